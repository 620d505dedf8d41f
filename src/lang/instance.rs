//! Models in the user's own names, the same for every language and engine.

use std::sync::Arc;

/// A named set of tuples.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Table {
    pub name: String,
    pub arity: usize,
    /// The tuples end to end, as positions in [`Instance::atoms`].
    pub cells: Vec<u32>,
}

/// The relations that a picture needs and a reader does not: a structure that was given, or that
/// can be told from the atoms' names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Backdrop {
    pub in_text: &'static [&'static str],
    pub in_json: &'static [&'static str],
}

/// The types and relations that are declared as more than sets of tuples, by their names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Notation {
    /// The total functions with one column of results. A constant is one without arguments.
    pub functions: Vec<String>,
    /// The constants whose atoms have no better name than theirs.
    pub eponyms: Vec<String>,
    /// The sets that stand for truth values.
    pub propositions: Vec<String>,
    /// The types that are declared with an order. Their atoms ascend in it, unless a relation
    /// whose name ends in `/next` says otherwise.
    pub ordered: Vec<String>,
    /// The types whose atoms are listed in their declaration.
    pub enums: Vec<String>,
    /// The coordinates of the first atoms, which are a given graph's vertices; `y` grows downwards.
    pub places: Vec<Option<[i32; 2]>>,
}

/// A model in the user's own names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Instance {
    /// The names of the atoms of all types, shared by the models of an enumeration.
    pub(crate) atoms: Arc<Vec<String>>,
    /// What people call them, where a given graph's attribute says so.
    pub(crate) labels: Option<Arc<Vec<String>>>,
    /// The atoms of each type or signature.
    pub(crate) types: Vec<Table>,
    pub(crate) relations: Vec<Table>,
    /// The values of the outermost quantifiers.
    pub(crate) witnesses: Vec<Table>,
    pub(crate) backdrop: Backdrop,
    pub(crate) notation: Arc<Notation>,
}

impl Instance {
    /// The names of the atoms in text and pictures.
    pub(crate) fn shown(&self) -> &Vec<String> {
        self.labels.as_ref().unwrap_or(&self.atoms)
    }
}

/// A run of a system, or the states of a temporal instance.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Trace {
    pub states: Vec<Instance>,
    /// The state that follows the last, if the trace is a lasso.
    pub loops_to: Option<usize>,
}
