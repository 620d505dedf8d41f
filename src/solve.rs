//! The library's front door: a question in, an engine chosen, an answer out.

pub(crate) mod alloy;
mod answer;
pub(crate) mod bisimulation;
pub(crate) mod bounded;
pub(crate) mod proof;
pub(crate) mod scheme;
pub(crate) mod treewidth;

pub use answer::{Instance, Outcome, Tally, Verdict};
pub(crate) use answer::{Table, Trace};
