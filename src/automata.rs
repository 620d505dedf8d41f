//! The automaton core: the constructions of [`lazy`], ways to store automata, and their minimisation.

pub(crate) mod acyclic;
pub(crate) mod explicit;
mod interner;
pub(crate) mod lazy;
pub(crate) mod lts;
pub(crate) mod partition;
pub(crate) mod symbolic;
pub(crate) mod term;

pub(crate) use interner::Interner;
