//! Verdicts on recursion schemes.
