//! Quotients and comparisons of systems.
