//! The one automaton core.

pub(crate) mod acyclic;
mod interner;
pub(crate) mod lts;
pub(crate) mod partition;
pub(crate) mod symbolic;

pub(crate) use interner::Interner;
