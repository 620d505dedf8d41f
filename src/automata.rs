//! The one automaton core.

pub(crate) mod acyclic;
pub(crate) mod explicit;
mod interner;
pub(crate) mod lts;
pub(crate) mod partition;
pub(crate) mod symbolic;
pub(crate) mod term;

pub(crate) use interner::Interner;
