//! Minimal acyclic automata, built incrementally.
