//! Projection: a model as one still for each atom of some types, as in Alloy's visualiser.
//!
//! A still keeps the tuples that have its atom in their first column of that type, and drops the
//! column. The states of a trace are one more axis of the same kind.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::View;
use crate::solve::{Instance, Table};

/// The endings of the names that people give to the type of time.
const NAMES_OF_TIME: [&str; 6] = ["time", "state", "tick", "step", "instant", "moment"];

/// The atoms of a tuple.
pub(super) type Tuple = SmallVec<[u32; 4]>;

/// A projected type, or the states of a trace.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    /// Empty for the states of a trace.
    pub name: String,
    pub steps: Vec<String>,
    /// Whether each step follows the one before, so that what changes is worth marking.
    pub is_ordered: bool,
}

/// A model at one step of each axis.
pub(super) struct Still<'a> {
    pub model: Cow<'a, Instance>,
    pub at: Vec<usize>,
    /// The sets, variables and subtypes that hold the projected atoms.
    pub remarks: Vec<String>,
}

/// The axes of a model or a trace. Time is the last, and so steps fastest.
#[derive(Default)]
pub(super) struct Projection {
    pub axes: Vec<Axis>,
    /// The axis and the step of each projected atom.
    slots: FxHashMap<u32, (usize, usize)>,
    /// The relations that merely order an axis.
    orders: Vec<String>,
}

impl Projection {
    /// The projection that the view asks for, or else that over the type of time.
    pub fn new(states: &[Instance], is_trace: bool, view: &View) -> Projection {
        let (first, mut this) = (&states[0], Projection::default());
        let chosen = view.projected.as_ref().or(view.theme.as_ref().map(|theme| &theme.projection));
        let mut types: Vec<&Table> = match chosen {
            Some(names) => first.types.iter().filter(|kind| names.contains(&kind.name)).collect(),
            None => Vec::from_iter(time(first).filter(|_| !is_trace)),
        };
        types.sort_by_cached_key(|kind| order(first, kind).is_some());
        for kind in types {
            let known = order(first, kind).filter(|_| states.len() == 1 || is_static(states, kind));
            let is_ordered = known.is_some();
            let (atoms, relation) = known.unwrap_or_else(|| (ever(states, &kind.name), None));
            if atoms.is_empty() || atoms.iter().any(|atom| this.slots.contains_key(atom)) {
                continue;
            }
            let axis = this.axes.len();
            this.slots.extend(atoms.iter().enumerate().map(|(step, &atom)| (atom, (axis, step))));
            this.orders.extend(relation.map(str::to_owned));
            let steps = atoms.iter().map(|&atom| first.shown()[atom as usize].clone()).collect();
            this.axes.push(Axis { name: kind.name.clone(), steps, is_ordered });
        }
        if is_trace {
            let steps = (0..states.len()).map(|state| format!("state {state}")).collect();
            this.axes.push(Axis { name: String::new(), steps, is_ordered: true });
        }
        this
    }

    /// The number of stills.
    pub fn len(&self) -> usize {
        self.axes.iter().fold(1, |count, axis| count.saturating_mul(axis.steps.len()))
    }

    /// The step on each axis of the still with this number.
    pub fn steps(&self, mut number: usize) -> Vec<usize> {
        let mut at = vec![0; self.axes.len()];
        for (step, axis) in at.iter_mut().zip(&self.axes).rev() {
            (*step, number) = (number % axis.steps.len(), number / axis.steps.len());
        }
        at
    }

    /// The still with this number. Every state of a trace has the witnesses of the first.
    pub fn still<'a>(&self, states: &'a [Instance], number: usize) -> Still<'a> {
        let at = self.steps(number);
        let is_trace = self.axes.last().is_some_and(|axis| axis.name.is_empty());
        let state = if is_trace { at[at.len() - 1] } else { 0 };
        let (mut model, mut remarks) = (Cow::Borrowed(&states[state]), Vec::new());
        if model.witnesses.is_empty() && !states[0].witnesses.is_empty() {
            model.to_mut().witnesses.clone_from(&states[0].witnesses);
        }
        if !self.slots.is_empty() {
            let Instance { types, relations, witnesses, .. } = model.to_mut();
            types.retain(|kind| self.axes.iter().all(|axis| axis.name != kind.name));
            relations.retain(|relation| !self.orders.contains(&relation.name));
            for tables in [types, relations, witnesses] {
                let parts = tables.iter().flat_map(|table| self.table(table, &at, &mut remarks));
                *tables = parts.collect();
            }
        }
        Still { model, at, remarks }
    }

    /// What is left of a tuple, and whether it belongs to the still.
    pub fn split(&self, tuple: &[u32], at: &[usize]) -> (Tuple, bool) {
        let (mut rest, mut belongs) = (Tuple::new(), true);
        let mut met = SmallVec::<[usize; 2]>::new();
        for &atom in tuple {
            match self.slots.get(&atom).filter(|(axis, _)| !met.contains(axis)) {
                Some(&(axis, step)) => {
                    met.push(axis);
                    belongs &= at[axis] == step;
                }
                None => rest.push(atom),
            }
        }
        (rest, belongs)
    }

    /// A table for each length that its tuples are left with: several, if a column mixes types.
    fn table(&self, table: &Table, at: &[usize], remarks: &mut Vec<String>) -> Vec<Table> {
        let mut parts: Vec<Table> = Vec::new();
        for tuple in table.cells.chunks(table.arity.max(1)) {
            let (rest, belongs) = self.split(tuple, at);
            if rest.is_empty() {
                remarks.extend(belongs.then(|| table.name.clone()));
                continue;
            }
            let known = parts.iter().position(|part| part.arity == rest.len());
            let part = known.unwrap_or_else(|| {
                parts.push(Table { name: table.name.clone(), arity: rest.len(), cells: vec![] });
                parts.len() - 1
            });
            parts[part].cells.extend(rest.iter().filter(|_| belongs));
        }
        if table.cells.is_empty() { vec![table.clone()] } else { parts }
    }
}

fn is_static(states: &[Instance], kind: &Table) -> bool {
    states.iter().all(|state| state.types.contains(kind))
}

/// The atoms that a type has in any state.
fn ever(states: &[Instance], name: &str) -> Vec<u32> {
    let tables = states.iter().flat_map(|state| &state.types).filter(|kind| kind.name == name);
    let mut atoms: Vec<u32> = tables.flat_map(|kind| &kind.cells).copied().collect();
    atoms.sort_unstable();
    atoms.dedup();
    atoms
}

/// The atoms of an ordered type from first to last, with the relation that says so if one does.
fn order<'a>(model: &'a Instance, kind: &Table) -> Option<(Vec<u32>, Option<&'a str>)> {
    let is_declared = model.notation.ordered.contains(&kind.name);
    // A declared order is among the relations only where the atoms do not ascend in it.
    let may_order = |table: &&Table| !is_declared || table.name.ends_with("/next");
    let mut candidates = model.relations.iter().filter(|table| table.arity == 2).filter(may_order);
    let spelt = candidates.find_map(|table| Some((line(table, &kind.cells)?, Some(&*table.name))));
    spelt.or_else(|| is_declared.then(|| (kind.cells.clone(), None)))
}

/// The atoms in a row, if the relation is the successor or the whole of a total order on them.
fn line(relation: &Table, atoms: &[u32]) -> Option<Vec<u32>> {
    let (count, tuples) = (atoms.len(), relation.cells.chunks_exact(2));
    let pairs: Vec<&[u32]> = tuples.filter(|pair| pair[0] != pair[1]).collect();
    let is_whole = 2 * pairs.len() == count * count.saturating_sub(1);
    if count < 2 || !(is_whole || pairs.len() == count - 1) {
        return None;
    }
    let mut before: FxHashMap<u32, usize> = atoms.iter().map(|&atom| (atom, 0)).collect();
    for pair in &pairs {
        before.get(&pair[0])?;
        *before.get_mut(&pair[1])? += 1;
    }
    let mut row = atoms.to_vec();
    row.sort_by_key(|atom| before[atom]);
    if is_whole {
        let ascends = pairs.iter().all(|pair| before[&pair[0]] < before[&pair[1]]);
        return ascends.then_some(row);
    }
    let next: FxHashMap<u32, u32> = pairs.iter().map(|pair| (pair[0], pair[1])).collect();
    let walk = std::iter::successors(Some(row[0]), |atom| next.get(atom).copied());
    Some(walk.take(count + 1).collect::<Vec<u32>>()).filter(|row| row.len() == count)
}

/// The ordered type that plays the part of time.
///
/// Each tuple that has one of its atoms has just one, at an end. Besides, it is named for time, or
/// something lasts through several of its atoms: that tells it from keys and priorities.
fn time(model: &Instance) -> Option<&Table> {
    let is_named = |kind: &&Table| {
        let name = kind.name.to_lowercase();
        NAMES_OF_TIME.iter().any(|word| name.trim_end_matches('s').ends_with(word))
    };
    let suits = |kind: &&Table| {
        let is_declared = model.notation.ordered.contains(&kind.name);
        if model.notation.enums.contains(&kind.name) || !(is_declared || is_named(kind)) {
            return false;
        }
        let Some((atoms, ordering)) = order(model, kind) else { return false };
        let atoms = FxHashSet::from_iter(atoms);
        let (mut is_used, mut lasts) = (false, false);
        let others = model.relations.iter().filter(|table| Some(&*table.name) != ordering);
        for table in others.filter(|table| table.arity > 1) {
            let mut rests = FxHashSet::default();
            for tuple in table.cells.chunks(table.arity) {
                let (last, count) = (table.arity - 1, tuple.iter().filter(|a| atoms.contains(a)));
                lasts |= match count.count() {
                    0 => continue,
                    1 if atoms.contains(&tuple[0]) => !rests.insert(&tuple[1..]),
                    1 if atoms.contains(&tuple[last]) => !rests.insert(&tuple[..last]) && last > 1,
                    _ => return false,
                };
                is_used = true;
            }
        }
        atoms.len() > 1 && is_used && (lasts || is_named(kind))
    };
    let suitable: Vec<&Table> = model.types.iter().filter(suits).collect();
    suitable.iter().copied().find(is_named).or(suitable.first().copied())
}
