//! From models to instances: the atoms get their names.

use std::sync::{Arc, Mutex};

use super::space::Ground;
use super::{Space, positions};
use crate::budget::Budget;
use crate::lang::{Backdrop, Notation};
use crate::logic::{
    Bounds, Evaluator, Expr, Logic, Model, Node, Numbering, RelId, Role, SortId, Structure,
    TupleSet, VarId,
};
use crate::solve::{Instance, Table};

/// A word or tree of more symbols is not spelt out.
const MAX_SPELT: usize = 200;

/// What an instance shows.
#[derive(Default)]
pub(super) struct Naming {
    /// Each relation that is shown, with the term for its value.
    shown: Vec<(String, Expr)>,
    /// The term for the edges of a graph that is not given.
    edges: Option<Expr>,
    notation: Arc<Notation>,
    /// The names last used, with the number of atoms of each sort that they cover.
    atoms: Mutex<(Vec<u32>, Names)>,
}

impl Naming {
    /// Shows the unknowns, and as much of the structure as is needed to read them.
    pub fn new(space: &Space<'_>, logic: &mut Logic, with_graph: bool) -> Naming {
        let open_edges = matches!(&space.ground, Ground::Graphs(graphs) if graphs.has_edges());
        let (is_open, directed) = (matches!(space.ground, Ground::Graphs(_)), space.is_directed());
        let mut shown = Vec::new();
        for id in logic.relation_ids().take(space.constants.len()) {
            let relation = &logic.relations[id.index()];
            let shows = match relation.role {
                Role::Unknown | Role::Letter(_) | Role::Succ | Role::Left | Role::Right => true,
                role @ (Role::Adj | Role::Arc) => is_open && directed == (role == Role::Arc),
                role @ (Role::Inc | Role::Src | Role::Dst) => {
                    (if is_open { open_edges } else { with_graph })
                        && directed != (role == Role::Inc)
                }
                Role::Less | Role::Above | Role::NextLetter(_) => false,
            };
            if shows && space.spec.atoms.iter().all(|atom| atom.relation != id) {
                shown.push((relation.name.clone(), space.encoded(logic.relation(id))));
            }
        }
        let edges = open_edges.then(|| space.encoded(logic.make(Node::Univ(SortId(1)))));
        Naming {
            shown,
            edges,
            notation: Arc::new(notation(space, logic, with_graph)),
            atoms: Mutex::default(),
        }
    }
}

fn notation(space: &Space<'_>, logic: &Logic, with_graph: bool) -> Notation {
    let spec = &space.spec;
    let name = |id: &RelId| logic.relations[id.index()].name.clone();
    let columns = |id: RelId| &logic.relations[id.index()].columns;
    let functions =
        spec.functions.iter().filter(|it| columns(it.relation).len() == it.arguments + 1);
    let functions: Vec<RelId> = functions.map(|function| function.relation).collect();
    let is_eponym = |&&id: &&RelId| {
        let sort = columns(id)[0].index();
        let is_nameless = space.names[sort].is_none() && space.pinned[sort].is_empty();
        columns(id).len() == 1
            && spec.sizes[sort].is_some()
            && is_nameless
            && spec.numbering == Numbering::None
    };
    let drawn = space.graph().filter(|_| with_graph);
    Notation {
        eponyms: functions.iter().filter(is_eponym).map(name).collect(),
        functions: functions.iter().map(name).collect(),
        propositions: spec.propositions.iter().map(name).collect(),
        ordered: Vec::new(),
        enums: spec.enums.iter().map(|sort| logic.sorts[sort.index()].name.clone()).collect(),
        places: drawn.map(|given| given.graph.coordinates()).unwrap_or_default(),
    }
}

impl Space<'_> {
    /// The relations of an instance that the user already knows, or can tell from the atoms' names.
    fn backdrop(&self) -> Backdrop {
        let in_text: &[&str] = match self.spec.structure {
            Structure::Graph { directed: true } => &["src", "dst"],
            Structure::Graph { directed: false } => &["inc"],
            Structure::Word(_) => &["succ"],
            _ => &[],
        };
        Backdrop { in_text, in_json: if self.graph().is_some() { in_text } else { &[] } }
    }

    /// The name of an atom. A repeated edge of a given graph is not told from its twin.
    fn atom_name(&self, sort: SortId, atom: u32) -> String {
        let name = &self.logic.sorts[sort.index()].name;
        match (&self.names[sort.index()], &self.ground, sort.0) {
            (Some(names), ..) => names[atom as usize].clone(),
            (_, Ground::Graph(given), 0) => given.graph.name(atom),
            (_, Ground::Graph(given), 1) => given.edge_name(atom, self.is_directed(), false),
            (_, Ground::Graphs(graphs), 1) => {
                let ends = graphs.pairs(u32::MAX).nth(atom as usize).unwrap_or_default();
                ends.map(|end| self.atom_name(SortId(0), end)).join(if self.is_directed() {
                    ">"
                } else {
                    "-"
                })
            }
            _ if self.spec.numbering != Numbering::None => {
                self.numbers(atom + 1)[atom as usize].unwrap_or_default().to_string()
            }
            _ if (atom as usize) < self.pinned[sort.index()].len() => {
                self.pinned[sort.index()][atom as usize].clone()
            }
            _ if name.ends_with(|c: char| c.is_ascii_digit() || c == '_') => {
                format!("{name}_{atom}")
            }
            _ => format!("{name}{atom}"),
        }
    }

    /// The names of the first `size` atoms of a sort.
    pub(super) fn atom_names(&self, sort: SortId, size: u32) -> Vec<String> {
        match (&self.names[sort.index()], self.graph()) {
            (None, Some(given)) if sort == SortId(1) && size > 0 => {
                given.edge_names(self.is_directed(), false)
            }
            _ => (0..size).map(|atom| self.atom_name(sort, atom)).collect(),
        }
    }

    /// What people call the atoms of a sort, if a given graph has other names for them.
    pub(super) fn labels(&self, sort: SortId) -> Option<Vec<String>> {
        let (given, labels) = self.graph().and_then(|given| Some((given, given.labels()?)))?;
        match sort.0 {
            0 => Some(labels.iter().map(ToString::to_string).collect()),
            1 => Some(given.edge_names(self.is_directed(), true)),
            _ => None,
        }
    }

    /// A tuple in words.
    pub(super) fn tuple_name(&self, columns: &[SortId], tuple: &[u32]) -> String {
        let names = columns.iter().zip(tuple).map(|(&sort, &atom)| match (self.graph(), sort.0) {
            (Some(given), 0) => given.vertex_name(atom, true),
            (Some(given), 1) if given.labels().is_some() => {
                given.edge_name(atom, self.is_directed(), true)
            }
            _ => self.atom_name(sort, atom),
        });
        names.collect::<Vec<_>>().join(" -> ")
    }

    /// A model in the user's names, with the values of some variables.
    pub(super) fn instance(
        &self,
        bounds: &Bounds,
        model: &Model,
        witnesses: &[(VarId, TupleSet)],
    ) -> Instance {
        let (logic, unlimited) = (&*self.logic, std::cell::OnceCell::new());
        let mut evaluator = None;
        let mut value = |term: Expr| match *logic.node(term) {
            Node::Relation(id) => model.value(id).clone(),
            _ => {
                let new =
                    || Evaluator::new(logic, bounds, model, unlimited.get_or_init(Budget::default));
                evaluator.get_or_insert_with(new).term(term).expect("nothing limits the evaluator")
            }
        };
        let relations =
            self.naming.shown.iter().map(|(name, term)| (name, logic.columns(*term), value(*term)));
        let relations: Vec<_> = relations.collect();
        let edges = self.naming.edges.map(value);
        let witnesses = witnesses.iter().map(|(var, value)| {
            let variable = &logic.variables[var.index()];
            (&variable.name, &variable.columns[..], value.clone())
        });
        let witnesses: Vec<_> = witnesses.collect();
        let mut instance = self.tables(bounds, edges, &relations, &witnesses);
        // Variables of different quantifiers may share a name, and keys may not.
        for later in 1..instance.witnesses.len() {
            let (before, rest) = instance.witnesses.split_at_mut(later);
            while before.iter().any(|table| table.name == rest[0].name) {
                rest[0].name.push('\'');
            }
        }
        instance
    }

    /// The instance with these relations and witnesses. Edges are named only if one of them has some.
    pub(super) fn tables(
        &self,
        bounds: &Bounds,
        edges: Option<TupleSet>,
        relations: &[Valued<'_>],
        witnesses: &[Valued<'_>],
    ) -> Instance {
        let mut sizes = bounds.sizes.clone();
        let on_edges =
            relations.iter().chain(witnesses).any(|(_, columns, _)| columns.contains(&SortId(1)));
        let hides_edges = matches!(self.spec.structure, Structure::Graph { .. }) && !on_edges;
        if hides_edges {
            sizes[1] = 0;
        }
        let is_shown = |&(index, _): &(usize, &u32)| index != 1 || !hides_edges;
        // In an instance numbered atoms stand in their order, though pinned ones came first.
        let numbers = self.is_in_numerals().then(|| self.numbers(sizes[0]));
        let numbers = numbers.filter(|numbers| !numbers.is_sorted());
        let firsts: Vec<u32> = sizes
            .iter()
            .scan(0, |next, size| Some(std::mem::replace(next, *next + size)))
            .collect();
        let table = |(name, columns, value): &Valued<'_>| {
            let renumbered = numbers.as_ref().map(|numbers| {
                let number = |&atom: &u32| numbers[atom as usize].unwrap_or_default() as u32;
                TupleSet::from_flat(columns.len(), value.flat().iter().map(number).collect())
            });
            let cells =
                renumbered.as_ref().unwrap_or(value).flat().iter().zip(columns.iter().cycle());
            let cells = cells.map(|(atom, sort)| firsts[sort.index()] + atom).collect();
            Table { name: (*name).clone(), arity: columns.len(), cells }
        };
        let sort = |(index, &size): (usize, &u32)| {
            let (name, first) = (self.logic.sorts[index].name.clone(), firsts[index]);
            let cells = match edges.as_ref().filter(|_| index == 1) {
                Some(edges) => edges.flat().iter().map(|edge| first + edge).collect(),
                None => (first..first + size).collect(),
            };
            Table { name, arity: 1, cells }
        };
        let types = sizes.iter().enumerate().filter(is_shown).map(sort).collect();
        let (atoms, labels) = self.shared_names(sizes);
        Instance {
            types,
            relations: relations.iter().map(table).collect(),
            witnesses: witnesses.iter().map(table).collect(),
            atoms,
            labels,
            backdrop: self.backdrop(),
            notation: self.naming.notation.clone(),
        }
    }

    fn is_in_numerals(&self) -> bool {
        self.spec.numbering != Numbering::None && self.names[0].is_none()
    }

    fn shared_names(&self, sizes: Vec<u32>) -> Names {
        let mut last = self.naming.atoms.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        if last.0 != sizes {
            let sorts = || (0..).map(SortId).zip(&sizes);
            let names = |(sort, &size): (SortId, &u32)| match self.is_in_numerals() {
                // The tuples have been renumbered to this order.
                true => (0..size).map(|number| number.to_string()).collect(),
                false => self.atom_names(sort, size),
            };
            let labels = |(sort, size): (SortId, &u32)| {
                self.labels(sort)
                    .filter(|_| *size > 0)
                    .unwrap_or_else(|| self.atom_names(sort, *size))
            };
            let has_labels = self.graph().is_some_and(|given| given.labels().is_some());
            last.1 = (
                Arc::new(sorts().flat_map(names).collect()),
                has_labels.then(|| Arc::new(sorts().flat_map(labels).collect())),
            );
            last.0 = sizes;
        }
        last.1.clone()
    }

    /// The word or tree of a model, as `--word` or `--tree` would give it, unless it was given.
    pub(super) fn spelling(&self, model: &Model) -> Option<String> {
        let Ground::Positions(None) = self.ground else { return None };
        let mut labels = Vec::new();
        for letter in 0..self.symbols().len() as u32 {
            let positions = model.value(self.logic.with_role(Role::Letter(letter))?).flat();
            labels.extend(positions.iter().map(|&position| (position, letter)));
        }
        labels.sort_unstable();
        let labels: Vec<u32> = labels.into_iter().map(|(_, letter)| letter).collect();
        let kind = if let Structure::Word(_) = self.spec.structure { "word" } else { "tree" };
        (labels.len() <= MAX_SPELT)
            .then(|| format!("the {kind} is {}", positions::spell(self.symbols(), &labels)))
    }
}

/// The names of all atoms, and what people call them if that differs.
type Names = (Arc<Vec<String>>, Option<Arc<Vec<String>>>);

/// A name with its columns and its tuples.
pub(super) type Valued<'a> = (&'a String, &'a [SortId], TupleSet);
