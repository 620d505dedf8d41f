//! Alloy's instances as the tables that every answer is made of.

use std::sync::Arc;

use super::solution::{Outline, Solution};
use crate::lang::{Instance, Notation, Table};
use crate::logic::TupleSet;

fn table(name: impl Into<String>, tuples: &TupleSet) -> Table {
    Table { name: name.into(), arity: tuples.arity(), cells: tuples.flat().to_vec() }
}

/// A field's name, with its signature's where it would be ambiguous.
fn label(outline: &Outline, index: usize) -> String {
    let field = &outline.fields[index];
    let shared = outline.fields.iter().filter(|other| other.name == field.name).count() > 1
        || outline.sigs.iter().any(|sig| sig.name == field.name);
    if shared {
        format!("{}.{}", outline.sigs[field.owner].name, field.name)
    } else {
        field.name.clone()
    }
}

/// One state's signatures and fields, each with whether it is `var`. Subset signatures are relations.
fn tables(outline: &Outline, solution: &Solution, state: usize) -> [Vec<(Table, bool)>; 2] {
    let (state, mut types, mut relations) = (&solution.states[state], Vec::new(), Vec::new());
    for (sig, atoms) in outline.sigs.iter().zip(&state.sigs).filter(|(sig, _)| !sig.hidden) {
        let list = if sig.marks.contains(&"subset") { &mut relations } else { &mut types };
        list.push((table(&sig.name, atoms), sig.marks.contains(&"var")));
    }
    for (index, (field, tuples)) in outline.fields.iter().zip(&state.fields).enumerate() {
        let owner = &outline.sigs[field.owner];
        if !owner.hidden {
            relations.push((table(label(outline, index), tuples), field.variable));
        } else if !owner.marks.contains(&"meta")
            && tuples.arity() == 3
            && !ascends(solution, tuples)
        {
            let name = format!("{}next", owner.name.trim_end_matches("Ord"));
            relations.push((table(name, &tuples.project(&[1, 2])), false));
        }
    }
    [types, relations]
}

/// Whether an order, with its owner in front, can be read off its atoms' numbers.
fn ascends(solution: &Solution, order: &TupleSet) -> bool {
    let home = |atom: u32| solution.homes[atom as usize];
    order.iter().all(|step| step[1] + 1 == step[2] && home(step[1]) == home(step[2]))
}

/// The signatures that are ordered, and those that are enumerations.
fn notation(outline: &Outline) -> Arc<Notation> {
    let orders = outline.fields.iter().filter(|field| outline.sigs[field.owner].hidden);
    let steps = orders.flat_map(|field| &field.types).filter(|columns| columns.len() == 3);
    let enums = outline.sigs.iter().filter(|sig| sig.marks.contains(&"enum"));
    Arc::new(Notation {
        ordered: steps.map(|columns| outline.sigs[columns[1]].name.clone()).collect(),
        enums: enums.map(|sig| sig.name.clone()).collect(),
        ..Notation::default()
    })
}

/// An instance for each state. The first has the witnesses.
pub(super) fn states(outline: &Outline, solution: &Solution) -> Vec<Instance> {
    let (atoms, notation) = (Arc::new(solution.atoms.clone()), notation(outline));
    let state = |index| {
        let plain = |list: Vec<(Table, bool)>| list.into_iter().map(|(table, _)| table).collect();
        let [types, relations] = tables(outline, solution, index).map(plain);
        let witnesses = solution.witnesses.iter().filter(|_| index == 0);
        let witnesses = witnesses.map(|(name, value)| table(name, value)).collect();
        let (atoms, notation) = (atoms.clone(), notation.clone());
        Instance { atoms, types, relations, witnesses, notation, ..Instance::default() }
    };
    (0..solution.states.len()).map(state).collect()
}

/// The instance as one model, without witnesses. In a trace, what is `var` gets a first column of
/// states, and `$next` is the lasso.
pub(super) fn whole(outline: &Outline, mut solution: Solution, temporal: bool) -> Instance {
    let [mut types, mut relations] = tables(outline, &solution, 0);
    if temporal {
        let (first, count) = (solution.atoms.len() as u32, solution.states.len() as u32);
        let changing = |state: u32| {
            let all = tables(outline, &solution, state as usize).into_iter().flatten();
            all.filter(|(_, variable)| *variable).map(|(table, _)| table)
        };
        let widen = |table: Table| Table { arity: table.arity + 1, cells: Vec::new(), ..table };
        let mut timed: Vec<Table> = changing(0).map(widen).collect();
        for state in 0..count {
            for (all, now) in timed.iter_mut().zip(changing(state)) {
                let tuples = now.cells.chunks(now.arity);
                all.cells.extend(tuples.flat_map(|tuple| [&[first + state], tuple].concat()));
            }
        }
        // A `var` signature, as a type, has the atoms that it has in any state.
        for ((kind, _), all) in types.iter_mut().filter(|(_, variable)| *variable).zip(&timed) {
            *kind = table(&all.name, &TupleSet::of_atoms(all.cells.chunks(2).map(|pair| pair[1])));
        }
        relations.retain(|(_, variable)| !variable);
        relations.extend(timed.into_iter().map(|table| (table, true)));
        let later = (1..count).chain([solution.loops_to as u32]);
        let steps = (first..).zip(later).flat_map(|(state, next)| [state, first + next]);
        relations.push((table("$next", &TupleSet::from_flat(2, steps.collect())), false));
        types.push((table("$State", &TupleSet::of_atoms(first..first + count)), false));
        solution.atoms.extend((0..count).map(|state| format!("$State{state}")));
    }
    let [types, relations] =
        [types, relations].map(|list| list.into_iter().map(|pair| pair.0).collect());
    let (atoms, notation) = (Arc::new(solution.atoms), notation(outline));
    Instance { atoms, types, relations, notation, ..Instance::default() }
}
