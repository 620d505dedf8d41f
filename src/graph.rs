//! Graphs with their attributes, their tree decompositions and their HR terms.

mod accidents;
mod attribute;
mod coordinates;
pub(crate) mod decimal;
pub(crate) mod decomposition;
mod hypergraph;
mod simple;
pub(crate) mod term;

pub(crate) use attribute::Attribute;
pub(crate) use hypergraph::{Graph, composed};
pub use simple::Merge;
