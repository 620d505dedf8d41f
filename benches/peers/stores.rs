//! stores

use crate::harness::{Bench, Outcome};

/// Runs the suite.
pub fn run(_: &mut Bench) -> Outcome {
    Err("not built yet".into())
}
