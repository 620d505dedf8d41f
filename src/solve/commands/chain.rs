//! A `run` that goes on from the model of the one before it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::longest;
use super::search::{Attempt, Search};
use crate::budget::Stop;
use crate::lang::commands::{Encoding, Frame};
use crate::logic::{Atom, Bound, Bounds, Model, Problem, TupleSet};

impl Search<'_> {
    /// The frame's problem, with a model that extends that of `base` if there is one.
    pub(super) fn extend<'f>(
        self,
        base: &Attempt<'_>,
        frame: &'f dyn Frame,
    ) -> Result<Attempt<'f>, Stop> {
        let states = base.states.min(longest(frame));
        let encoding = self.encode_whole(frame, self.how(states))?;
        let within = |base_model: &Model| extension(&*base.encoding, base_model, &*encoding);
        let found = match base.found.as_ref().and_then(|found| within(&found.model)) {
            Some(bounds) => self.solve(&Problem { bounds, ..encoding.problem().clone() })?,
            None => None,
        };
        Ok(Attempt { encoding, states, found })
    }
}

/// The bounds of `later` within which the atoms of a model of `earlier` keep just their tuples.
/// Relations and atoms are matched by name. `None` if the model does not fit.
fn extension(earlier: &dyn Encoding, model: &Model, later: &dyn Encoding) -> Option<Bounds> {
    let places: FxHashMap<&String, Atom> = later.atoms().iter().zip(0..).collect();
    let place = |&atom: &Atom| places.get(&earlier.atoms()[atom as usize]).copied();
    let relations = earlier.problem().logic.relations.iter().zip(&model.relations);
    let on_atoms = relations.filter(|(relation, _)| relation.columns[0].index() == 0);
    let values: FxHashMap<&String, &TupleSet> =
        on_atoms.map(|(r, value)| (&r.name, value)).collect();
    let present = earlier.atoms_in(model);
    let old: FxHashSet<Atom> = present.iter().map(place).collect::<Option<_>>()?;
    let (logic, mut bounds) = (&later.problem().logic, later.problem().bounds.clone());
    for id in later.problem().bounds.open() {
        let Some(value) = values.get(&logic.relations[id.index()].name) else { continue };
        let atoms = value.flat().iter().map(place).collect::<Option<Vec<Atom>>>()?;
        let (value, upper) = (TupleSet::from_flat(value.arity(), atoms), bounds.upper(logic, id));
        let new = upper.filter(|tuple| !tuple.iter().all(|atom| old.contains(atom)));
        let (lower, within) = (bounds.relations[id.index()].lower.union(&value), new.union(&value));
        if !value.is_subset(&upper) || !lower.is_subset(&within) {
            return None;
        }
        bounds.relations[id.index()] = Bound { lower, upper: Some(within) };
    }
    bounds.blocks.clear();
    Some(bounds)
}
