//! A question in, an engine chosen, a checked answer out. Nothing here knows a language.

mod answer;
pub(crate) mod bisimulation;
pub(crate) mod bounded;
mod commands;
pub(crate) mod explanation;
mod landmark;
mod options;
pub(crate) mod proof;
mod question;
pub(crate) mod scheme;
mod selection;
mod szs;
pub(crate) mod treewidth;

pub use crate::lang::Instance;
pub(crate) use crate::lang::{Table, Trace};
pub(crate) use answer::{Cause, Details};
pub use answer::{Outcome, Part, Place, Tally, Value, Verdict};
pub use explanation::Explanation;
pub(crate) use landmark::Landmark;
pub use landmark::Variation;
pub use options::Options;
pub(crate) use question::{Each, Question, Sink};
pub(crate) use selection::{names, provable, select};
