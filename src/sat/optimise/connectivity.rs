//! `connected` as clauses that are added only when a model breaks them.
//!
//! Its circuit has a gate for each pair of neighbours that vertex elimination meets, which is too
//! many on a large graph, and hides the short reasons that make good cores. In its place, each
//! component of a model gives a *cut*: if one of its vertices and one outside are there, so is an
//! edge that leaves it.

use super::Task;
use crate::budget::Stop;
use crate::logic::{Atom, Evaluator, Expr, Model, Node, Problem, TupleSet};
use crate::sat::circuit::Lit;
use crate::sat::translate::Translator;

/// From this many ends of edges on, cuts take the circuit's place.
const MIN_ENDS: usize = 1000;

/// A constraint `connected(vertices, edges)` on a constant graph.
pub(super) struct Connectivity {
    vertices: Expr,
    edges: Expr,
    /// Pairs of a vertex and an edge, and the same the other way round.
    incident: TupleSet,
    ends: TupleSet,
}

/// What is paired with `atom`.
fn image(pairs: &TupleSet, atom: Atom) -> impl Iterator<Item = Atom> + Clone {
    pairs.starting_with(&[atom]).map(|at| pairs.tuple(at)[1])
}

impl Connectivity {
    /// The constraints that are to be translated, and those that are left to cuts.
    pub fn split(problem: &Problem) -> (Vec<Expr>, Vec<Connectivity>) {
        let min_ends = if cfg!(test) { 8 } else { MIN_ENDS };
        let (mut eager, mut lazy) = (Vec::new(), Vec::new());
        for constraint in &problem.constraints {
            let parts = match problem.logic.node(*constraint) {
                Node::And(parts) => parts,
                _ => std::slice::from_ref(constraint),
            };
            for &part in parts {
                match Connectivity::of(part, problem).filter(|it| it.ends.len() >= min_ends) {
                    Some(connectivity) => lazy.push(connectivity),
                    None => eager.push(part),
                }
            }
        }
        (if lazy.is_empty() { problem.constraints.clone() } else { eager }, lazy)
    }

    fn of(formula: Expr, Problem { logic, bounds, .. }: &Problem) -> Option<Connectivity> {
        let Node::Connected { inc, vertices, edges } = *logic.node(formula) else { return None };
        let Node::Relation(inc) = *logic.node(inc) else { return None };
        let incident = bounds.relations[inc.index()].constant()?.clone();
        Some(Connectivity { vertices, edges, ends: incident.project(&[1, 0]), incident })
    }

    /// Clauses that follow from the constraint and that the model breaks; none if it is connected.
    pub fn cuts(
        &self,
        model: &Model,
        Task { problem, budget, .. }: Task<'_>,
        translator: &mut Translator<'_>,
    ) -> Result<Vec<Vec<Lit>>, Stop> {
        let mut evaluator = Evaluator::new(&problem.logic, &problem.bounds, model, budget);
        let (components, owners) =
            self.components(&evaluator.term(self.vertices)?, &evaluator.term(self.edges)?);
        if components.len() <= 1 {
            return Ok(Vec::new());
        }
        let (vertices, edges) = (translator.term(self.vertices)?, translator.term(self.edges)?);
        let there = |vertex: Atom| vertices.get(vertex.into());
        // A vertex that is in every model makes a shorter clause.
        let anchor = |component: &Vec<Atom>| {
            component.iter().map(|&vertex| there(vertex)).min().unwrap_or(Lit::FALSE)
        };
        let anchors: Vec<Lit> = components.iter().map(anchor).collect();
        let mut ranked = Vec::from_iter(0..anchors.len());
        ranked.sort_by_key(|&at| anchors[at]);
        let mut cuts = Vec::new();
        for (at, component) in components.iter().enumerate() {
            let other = ranked[usize::from(ranked[0] == at)];
            let mut cut = vec![!anchors[at], !anchors[other]];
            let is_outside = |end: &Atom| owners.get(*end as usize) != Some(&Some(at));
            for edge in component.iter().flat_map(|&vertex| image(&self.incident, vertex)) {
                if image(&self.ends, edge).any(|end| is_outside(&end)) {
                    // The one end inside need not be asked for; of several, one may be absent.
                    let is_plain = image(&self.ends, edge).count() == 2;
                    let ends = image(&self.ends, edge).filter(|end| !is_plain || is_outside(end));
                    let parts = ends.map(there).chain([edges.get(edge.into())]);
                    cut.push(translator.circuit.all(parts));
                }
            }
            cuts.push(cut);
        }
        Ok(cuts)
    }

    /// The components of a model, and the number of each vertex's.
    fn components(
        &self,
        vertices: &TupleSet,
        edges: &TupleSet,
    ) -> (Vec<Vec<Atom>>, Vec<Option<usize>>) {
        let mut owners = vec![None; vertices.flat().last().map_or(0, |&last| last as usize + 1)];
        let is_within = |edge: &Atom| {
            edges.contains(&[*edge]) && image(&self.ends, *edge).all(|v| vertices.contains(&[v]))
        };
        let mut components = Vec::new();
        for &start in vertices.flat() {
            let (mut component, mut pending) = (Vec::new(), vec![start]);
            while let Some(vertex) = pending.pop() {
                if owners[vertex as usize].is_none() {
                    owners[vertex as usize] = Some(components.len());
                    component.push(vertex);
                    let links = image(&self.incident, vertex).filter(is_within);
                    pending.extend(links.flat_map(|edge| image(&self.ends, edge)));
                }
            }
            components.extend(Some(component).filter(|component| !component.is_empty()));
        }
        (components, owners)
    }
}
