//! Alloy models, lowered to the one logic.
//!
//! [`load`] parses a file and its modules and resolves their names into a [`Program`]. Each command
//! then gets a [`Plan`], which fixes its scopes, and [`lower`] turns a plan into a problem.

mod dialect;
mod library;
mod lower;
mod modules;
mod parse;
mod precedence;
mod program;
mod resolve;
mod scope;
mod solution;
mod survey;
mod syntax;
mod types;
mod universe;

pub(crate) use dialect::resembles;
pub(crate) use lower::{Lowered, Options, Origin, lower};
pub(crate) use program::Program;
pub(crate) use resolve::load;
pub(crate) use scope::Plan;
pub(crate) use solution::{Naming, Outline, Solution};
