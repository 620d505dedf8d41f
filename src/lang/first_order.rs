//! First-order theories, in the languages of Mace4 and of TPTP.
//!
//! Each reader yields a [`syntax::Problem`], which is [lowered](lower) to the logic: a function
//! symbol becomes a total function that is applied by joins, and quantifiers stay quantifiers.

mod arithmetic;
mod front;
mod lower;
mod mace4;
mod signature;
mod sizes;
mod syntax;
#[cfg(test)]
mod tests;
mod tptp;

pub(crate) use front::{MACE4, TPTP};

/// The most errors that are reported of one file: nobody reads more.
const MAX_ERRORS: usize = 100;
