//! Seeded random problems and their brute-force answers, for testing the engines.
