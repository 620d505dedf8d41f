//! Graphs, their tree decompositions and their HR terms.

pub(crate) mod decomposition;
mod hypergraph;
pub(crate) mod term;

pub(crate) use hypergraph::{Attribute, Graph};
