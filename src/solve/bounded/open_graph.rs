//! Graph specs over every simple graph of a size.
//!
//! The open relation is `adj`, or `arc` in a digraph. If the spec speaks of edges, `E` becomes the
//! sort of all pairs of vertices, of which the edges are those whose ends are adjacent. An unknown
//! with a column of edges is held with two columns of vertices in its place, so that renaming the
//! vertices is all there is to an isomorphism.

use rustc_hash::FxHashMap;

use crate::logic::{Bound, Columns, Expr, Logic, Node, RelId, Role, SortId, TupleSet};

const V: SortId = SortId(0);
const E: SortId = SortId(1);

/// How a graph spec is encoded.
pub(super) struct OpenGraph {
    directed: bool,
    /// The constant that gives each pair its two ends, if the spec speaks of edges.
    ends: Option<RelId>,
    /// What stands for each term of the spec that the encoding replaces.
    pub replaced: FxHashMap<Expr, Expr>,
    /// What every graph satisfies.
    pub facts: Vec<Expr>,
}

impl OpenGraph {
    /// Adds the encoding to the logic.
    pub fn new(logic: &mut Logic, directed: bool, has_edges: bool) -> OpenGraph {
        let mut graph =
            OpenGraph { directed, ends: None, replaced: FxHashMap::default(), facts: Vec::new() };
        let (adj, links) = (term(logic, Role::Adj), term(logic, graph.open_role()));
        let (reversed, same) = (logic.converse(links, 1), logic.make(Node::Iden(V)));
        if directed {
            graph.replaced.insert(adj, logic.make(Node::Union(links, reversed)));
        } else {
            graph.facts.push(logic.make(Node::Equal(links, reversed)));
        }
        let loops = logic.make(Node::Intersection(links, same));
        graph.facts.push(logic.no(loops));
        if has_edges {
            graph.encode_edges(logic, links);
        }
        graph
    }

    fn open_role(&self) -> Role {
        if self.directed { Role::Arc } else { Role::Adj }
    }

    fn encode_edges(&mut self, logic: &mut Logic, links: Expr) {
        logic.sorts[E.index()].follows = true;
        let has_edges = |id: &RelId| {
            let relation = &logic.relations[id.index()];
            relation.role == Role::Unknown && relation.columns.contains(&E)
        };
        let unknowns: Vec<RelId> = logic.relation_ids().filter(has_edges).collect();
        let ends = *self.ends.insert(logic.add_relation("ends", &[E, V, V], Role::Unknown));
        let ends = logic.relation(ends);
        let edges = logic.make(Node::Join(ends, links, 2));
        self.replaced.insert(logic.make(Node::Univ(E)), edges);
        let mut restricted = vec![(logic.make(Node::Iden(E)), 0), (term(logic, Role::Inc), 1)];
        if self.directed {
            restricted.extend([(term(logic, Role::Src), 0), (term(logic, Role::Dst), 0)]);
        }
        for (whole, column) in restricted {
            self.replaced.insert(whole, logic.make(Node::Restrict(whole, column, edges)));
        }
        for unknown in unknowns {
            let held = self.hold_on_vertices(logic, unknown, links, ends);
            self.replaced.insert(logic.relation(unknown), held);
        }
    }

    /// Declares the open relation that holds `unknown`, and gives the term that reads it back.
    fn hold_on_vertices(
        &mut self,
        logic: &mut Logic,
        unknown: RelId,
        links: Expr,
        ends: Expr,
    ) -> Expr {
        let declared = logic.relations[unknown.index()].clone();
        let widen = |&sort: &SortId| if sort == E { vec![V, V] } else { vec![sort] };
        let columns: Columns = declared.columns.iter().flat_map(widen).collect();
        let holder = logic.add_relation(declared.name, &columns, Role::Unknown);
        let holder = logic.relation(holder);
        let (mut value, mut allowed, mut at) = (holder, None, 0);
        // Each round takes the first column, or pair of them, to the back.
        for &sort in &declared.columns {
            let factor = if sort == E { links } else { logic.make(Node::Univ(sort)) };
            allowed = Some(allowed.map_or(factor, |left| logic.make(Node::Product(left, factor))));
            if sort == E {
                if !self.directed {
                    let mut order: Vec<u8> = (0..columns.len() as u8).collect();
                    order.swap(at, at + 1);
                    let swapped = logic.make(Node::Permute(holder, order.into()));
                    self.facts.push(logic.make(Node::Equal(holder, swapped)));
                }
                value = logic.make(Node::Join(ends, value, 2));
            }
            value = logic.converse(value, 1);
            at += logic.arity(factor);
        }
        self.facts.extend(allowed.map(|allowed| logic.make(Node::Subset(holder, allowed))));
        value
    }

    /// Whether `E` has atoms.
    pub fn has_edges(&self) -> bool {
        self.ends.is_some()
    }

    /// The ends of each atom of `E`. Those of a smaller size come first.
    pub fn pairs(&self, vertices: u32) -> impl Iterator<Item = [u32; 2]> + use<> {
        let (vertices, ways) =
            (if self.has_edges() { vertices } else { 0 }, 1 + usize::from(self.directed));
        let both = move |high| {
            (0..high).flat_map(move |low| [[low, high], [high, low]].into_iter().take(ways))
        };
        (0..vertices).flat_map(both)
    }

    /// The bound of a relation, unless it is an ordinary unknown.
    pub fn bound(&self, logic: &Logic, id: RelId, vertices: u32) -> Option<Bound> {
        let relation = &logic.relations[id.index()];
        let pairs = (0..).zip(self.pairs(vertices));
        let atoms: Vec<u32> = match relation.role {
            role if role == self.open_role() => return Some(Bound::free(2)),
            Role::Inc => pairs.flat_map(|(e, [u, v])| [u, e, v, e]).collect(),
            Role::Src => pairs.flat_map(|(e, [u, _])| [e, u]).collect(),
            Role::Dst => pairs.flat_map(|(e, [_, v])| [e, v]).collect(),
            _ if Some(id) == self.ends && self.directed => {
                pairs.flat_map(|(e, [u, v])| [e, u, v]).collect()
            }
            _ if Some(id) == self.ends => {
                pairs.flat_map(|(e, [u, v])| [e, u, v, e, v, u]).collect()
            }
            Role::Unknown if !relation.columns.contains(&E) => return None,
            _ => Vec::new(),
        };
        Some(Bound::exactly(TupleSet::from_flat(relation.columns.len(), atoms)))
    }
}

fn term(logic: &mut Logic, role: Role) -> Expr {
    let relation = logic.with_role(role).expect("the structure has this relation");
    logic.relation(relation)
}
