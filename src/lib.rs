//! A relational model finder.

mod automata;
mod budget;
#[doc(hidden)]
pub mod cli;
mod formats;
mod graph;
mod hors;
mod lang;
mod logic;
#[doc(hidden)]
pub mod memory;
mod mso;
pub mod perm;
mod regular;
mod report;
mod sat;
mod search;
mod solve;
mod span;
mod threads;
