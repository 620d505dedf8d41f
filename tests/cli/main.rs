//! The `remo` program, run as a user runs it.

mod algebra;
mod alloy;
mod another;
mod bisimulation;
mod bounded;
mod classes;
mod explain;
mod first_order;
mod graph_files;
mod graph_questions;
mod limits;
mod manual;
mod perms;
mod pictures;
mod proofs;
mod schemes;
#[cfg(feature = "serve")]
mod serve;
mod support;
