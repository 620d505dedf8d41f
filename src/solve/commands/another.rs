//! Another model of a command: any other, one with another configuration, or a fork of a trace.
//!
//! A [`Variation`] names the part of a model that is to be new, and the part before it that is kept.
//! What is kept becomes bounds. The solver then runs through the values of the new part, until the
//! two parts together have a canonical form that no model seen so far has. Short traces come first.

use std::time::Instant;

use rustc_hash::FxHashSet;

use super::{Runner, longest};
use crate::budget::{Budget, Stop};
use crate::lang::commands::{Encoding, Frame, How};
use crate::logic::{Block, Bound, Bounds, Logic, Model, Problem, RelId, Role, TupleSet, canonical};
use crate::sat;
use crate::solve::bounded::{Engine, Refusal, verify};
use crate::solve::{Landmark, Outcome, Variation, Verdict};

/// Where traces of any length count, another may have this many states more than the present one.
const MAX_FURTHER_STATES: usize = 16;

/// The landmark of a model whose lasso goes back to this state.
pub(super) fn landmark(encoding: &dyn Encoding, model: &Model, loops_to: usize) -> Landmark {
    let (fixed, states) = encoding.declared();
    let values = |ids: &Vec<RelId>| ids.iter().map(|&id| model.value(id).clone()).collect();
    Landmark {
        // Any further sort is that of the states, whose number varies.
        sizes: encoding.problem().bounds.sizes[..1].to_vec(),
        fixed: values(&fixed),
        states: states.iter().map(values).collect(),
        loops_to,
        objective: None,
    }
}

/// What two models have in common exactly if they are isomorphic as far as the variation looks.
fn key(
    of: &Landmark,
    variation: Variation,
    blocks: &[Block],
    budget: &Budget,
) -> Result<Vec<u32>, Stop> {
    let (states, loops_to) = match variation {
        Variation::Any => of.shortest_spelling(),
        Variation::Configuration => (0, 0),
        Variation::State(state) => (state + 1, 0),
    };
    let values = of.fixed.iter().chain((0..states).flat_map(|state| of.state(state)));
    let (values, mut logic) = (Vec::from_iter(values.cloned()), Logic::default());
    let sort = logic.add_sort("");
    for value in &values {
        logic.add_relation("", &vec![sort; value.arity()], Role::Unknown);
    }
    let bounds = Bounds { blocks: blocks.to_vec(), ..Bounds::free(&logic, of.sizes.clone()) };
    let mut key = canonical(&logic, &bounds, &Model::new(values), budget)?.key;
    key.extend([states as u32, loops_to as u32]);
    Ok(key)
}

/// The problem with the kept part of `from` fixed, and the relations of the part that is to be new.
fn varied(encoding: &dyn Encoding, from: &Landmark, variation: Variation) -> (Problem, Vec<RelId>) {
    let (mut problem, (fixed, states)) = (encoding.problem().clone(), encoding.declared());
    let new = match variation {
        Variation::Any => None,
        Variation::Configuration => Some(fixed),
        Variation::State(state) => {
            let earlier = states[..state].iter().enumerate();
            let earlier = earlier.flat_map(|(step, ids)| ids.iter().zip(from.state(step)));
            for (id, value) in fixed.iter().zip(&from.fixed).chain(earlier) {
                problem.bounds.relations[id.index()] = Bound::exactly(TupleSet::clone(value));
            }
            problem.bounds.blocks.clear();
            // If the lasso ends just before that state, it is the loop that chooses it.
            states.get(state).cloned()
        }
    };
    let new = new.unwrap_or_else(|| problem.bounds.open().collect());
    (problem, new)
}

impl Runner<'_> {
    /// A model of the first chosen command, within the scope of `from`, that differs from all `seen`.
    pub fn another(
        &self,
        (from, landmark): (&Outcome, &Landmark),
        variation: Variation,
        seen: &[&Landmark],
    ) -> Result<Option<Outcome>, Refusal> {
        let (_, frames) = self.first()?;
        let is_own = |frame: &&dyn Frame| {
            frame.scope() == from.summary && frame.is_check() == (from.verdict == Verdict::Fails)
        };
        for frame in frames.iter().map(|frame| &**frame).filter(is_own) {
            if let Some(outcome) = self.another_in(frame, (from, landmark), variation, seen)? {
                return Ok(Some(outcome));
            }
        }
        Ok(None)
    }

    fn another_in(
        &self,
        frame: &dyn Frame,
        (before, from): (&Outcome, &Landmark),
        variation: Variation,
        seen: &[&Landmark],
    ) -> Result<Option<Outcome>, Stop> {
        let (search, budget) = (self.search(&self.budget), &self.budget);
        let least = if let Variation::State(state) = variation { state.max(1) } else { 1 };
        let most = match frame.is_unbounded() {
            true => from.states.len() + MAX_FURTHER_STATES,
            false => longest(frame) as usize,
        };
        for states in least..=most {
            budget.stats().begin(format!("{} at {states} states", before.name));
            let (shortest_spelling, start) = (variation == Variation::Any, Instant::now());
            let how = How { shortest_spelling, goal_by_line: false, ..search.how(states as u32) };
            let encoding = &*search.encode_whole(frame, how)?;
            let Bounds { blocks, sizes, .. } = &encoding.problem().bounds;
            if sizes[..1] != from.sizes {
                return Ok(None);
            }
            let alike = seen.iter().filter(|other| other.sizes == from.sizes);
            let known = alike.map(|other| key(other, variation, blocks, budget));
            let known: FxHashSet<Vec<u32>> = known.collect::<Result<_, _>>()?;
            let (problem, new) = varied(encoding, from, variation);
            let found = sat::find_other(&problem, &new, &self.engines.sat, budget, &|model| {
                let found = landmark(encoding, model, encoding.trace(model).loops_to.unwrap_or(0));
                Ok(!known.contains(&key(&found, variation, blocks, budget)?))
            })?;
            let Some(model) = found else { continue };
            let problem = encoding.problem();
            let checked = verify::confirm(problem, model, Engine::Sat, start.elapsed(), budget)?;
            let mut outcome = Outcome::new(&before.name, before.verdict, &before.summary);
            (outcome.expected, outcome.details.command) = (before.expected, before.details.command);
            search.present(frame, encoding, &checked, &mut outcome);
            return Ok(Some(outcome));
        }
        match frame.is_unbounded() {
            true => Err(Stop::Limit(format!("there is no other trace of up to {most} states"))),
            false => Ok(None),
        }
    }
}
