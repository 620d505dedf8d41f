//! Proofs for all words and trees, and for parameterised systems.
