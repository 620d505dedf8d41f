//! Proofs for all graphs of bounded width, and the automata of a graph spec.

use std::sync::Arc;

use super::bounded::{Engine, Engines, GivenGraph, Inputs, Refusal, Solver, Space};
use super::{Options, Outcome, Verdict};
use crate::budget::{Budget, Stop};
use crate::graph::{Graph, decomposition::Decomposition};
use crate::lang::{Backdrop, Text};
use crate::logic::{Bound, Bounds, Named, Problem, Spec, TupleSet};
use crate::mso::{self, Question};
pub(crate) use crate::mso::{Family, Sketch};

/// A counterexample with at most this many vertices is confirmed without the automaton engine.
const SMALL: u32 = 12;

/// The axioms, and perhaps a negated property, on no graph in particular. Each other type has its
/// least size.
fn problem(spec: &Spec, property: Option<&Named>) -> Problem {
    let mut logic = spec.logic.clone();
    let negation = property.map(|property| logic.not(property.formula));
    let constraints = spec.axioms.iter().map(|axiom| axiom.formula).chain(negation).collect();
    let sizes = spec.sizes.iter().map(|sizes| sizes.as_ref().map_or(0, |sizes| *sizes.0.start()));
    let (mut bounds, mut named) =
        (Bounds::free(&logic, sizes.collect()), vec![0; logic.sorts.len()]);
    for atom in spec.atoms.iter().filter(|atom| atom.declared) {
        let next = &mut named[logic.relations[atom.relation.index()].columns[0].index()];
        bounds.relations[atom.relation.index()] = Bound::exactly(TupleSet::of_atoms([*next]));
        *next += 1;
    }
    Problem { logic: logic.into(), bounds, constraints }
}

/// The verdict on each property of a graph spec, for every graph of the family.
///
/// Fails at once with [`Stop::Unsupported`] if any of them is not monadic.
pub(crate) fn prove<'a>(
    text: Text<'a>,
    spec: &'a Spec,
    family: Family,
    budget: &'a Budget,
) -> Result<impl Iterator<Item = Outcome> + 'a, Stop> {
    for property in &spec.properties {
        mso::admits_family(&problem(spec, Some(property)), family, budget)?;
    }
    let measure = if family.path { "pathwidth" } else { "treewidth" };
    let scope = format!("every simple graph of {measure} at most {}", family.width);
    let mut vacuous = spec.axioms.is_empty().then_some(false);
    Ok(spec.properties.iter().map(move |property| {
        budget.stats().begin(format!("{}: states", property.name));
        let decided = match mso::smallest(&problem(spec, Some(property)), family, budget) {
            Ok(Some(graph)) => refute(text, spec, property, graph, budget),
            Ok(None) => Ok(Outcome::new(&property.name, Verdict::Holds, &scope)),
            Err(stop) => Err(stop),
        };
        let unknown = |stop: Stop| Outcome::new(&property.name, Verdict::Unknown, stop.to_string());
        let mut outcome = decided.unwrap_or_else(unknown);
        let has_no_model =
            || matches!(mso::smallest(&problem(spec, None), family, budget), Ok(None));
        if outcome.verdict == Verdict::Holds && *vacuous.get_or_insert_with(has_no_model) {
            outcome.mark_vacuous();
        }
        outcome
    }))
}

/// Checks a property on the graph that is claimed to refute it, which also explains the failure.
fn refute(
    text: Text<'_>,
    spec: &Spec,
    property: &Named,
    mut graph: Graph,
    budget: &Budget,
) -> Result<Outcome, Stop> {
    graph.names = (0..graph.vertex_count()).map(|vertex| format!("V{vertex}").into()).collect();
    let engine = if graph.vertex_count() <= SMALL { Engine::Sat } else { Engine::Auto };
    let graph = Some(Arc::new(GivenGraph::new(graph, None)));
    let inputs = Inputs { graph, with_graph: true, ..Inputs::default() };
    let spec = Spec { properties: vec![property.clone()], objective: None, ..spec.clone() };
    let stopped = |refusal| match refusal {
        Refusal::Input(error) => Stop::Fault(error.to_string()),
        Refusal::Stopped(stop) => stop,
    };
    let space = Space::new(text, spec, &inputs, budget).map_err(stopped)?;
    let engines = Engines { engine, ..Engines::default() };
    let options = Options::default();
    let solver =
        Solver::new(&space, &engines, &options, budget).map_err(|error| stopped(error.into()))?;
    let mut refuted = solver.check().find(|outcome| outcome.verdict != Verdict::Holds);
    // The graph is the answer here, and not something that the user gave.
    if let Some(model) = refuted.as_mut().and_then(|outcome| outcome.model.as_mut()) {
        model.backdrop = Backdrop::default();
    }
    refuted.ok_or_else(|| Stop::Fault("a counterexample graph has the property".into()))
}

/// As far as a graph reaches them, the automata for the counterexamples to each property, or for
/// the models if there is no property. Each comes with a title.
pub(crate) fn automata(
    spec: &Spec,
    graph: &Graph,
    decomposition: &Decomposition,
    budget: &Budget,
) -> Result<Vec<(String, Sketch)>, Stop> {
    let sketch = |property: Option<&Named>| {
        let question =
            Question { problem: &problem(spec, property), graph, decomposition, jobs: 1 };
        let title = property.map_or("models".into(), |p| format!("counterexamples to {}", p.name));
        Ok((title, mso::sketch(question, budget)?))
    };
    let properties = spec.properties.iter().map(Some);
    properties.chain(spec.properties.is_empty().then_some(None)).map(sketch).collect()
}
