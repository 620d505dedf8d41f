//! Proofs for every size: monadic formulas on words and trees, and parameterised systems.

mod abstraction;
mod certify;
mod closure;
mod code;
mod compile;
mod learning;
mod monadic;
mod portfolio;
mod reach;
mod system;
#[cfg(test)]
mod tests;
mod traps;
mod widening;

pub(crate) use monadic::{Label, LabelledSystem, Monadic, Prover};
pub use portfolio::Method;
pub(crate) use portfolio::{Finding, refute, verify};
pub(crate) use system::{MAX_LETTERS, Safety, System};
