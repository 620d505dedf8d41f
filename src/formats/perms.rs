//! Lists of permutations.
