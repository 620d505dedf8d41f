//! Proofs for all graphs of bounded width.
