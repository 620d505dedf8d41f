//! The sign of each relation in a formula.
