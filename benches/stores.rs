//! Criterion benchmarks of the permutation stores.

fn main() {}
