//! The transitive closure of a transducer, by columns, subsets and saturation.
//!
//! Stack the runs of `m` steps on one configuration. Above each position lies a *column* of `m`
//! states of the transducer, and the columns of all heights are the states of an infinite
//! transducer for the closure. Its subset construction meets only regular sets of columns, which are
//! kept as minimal word automata over the transducer's states. To make the construction end, each
//! set is *saturated*: a copying state, after which the transducer changes nothing, may be put
//! anywhere in a column and need not be repeated, and neither changes what the set accepts from
//! there on. The method is that of Jonsson and Nilsson (2000), and on trees that of Abdulla, Jonsson,
//! Mahata and d'Orso (2002). It does not end if the closure is not regular, nor always if it is.

use rustc_hash::FxHashMap;

use super::{Safety, System};
use crate::automata::explicit::{Frontier, Nfa, Rule};
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};

/// The reachable configurations, as the image of the initial ones under the closure.
pub(super) fn invariant(question: &Safety, budget: &Budget) -> Result<Option<Nfa>, Stop> {
    let system = &question.system;
    let closed = System { step: closure(system, budget)?, ..system.clone() };
    let reachable = closed.after(&system.initial, budget)?;
    Ok((!reachable.meets(&question.bad, budget)?).then_some(reachable))
}

/// A deterministic transducer for any number of steps, none included.
fn closure(system: &System, budget: &Budget) -> Result<Nfa, Stop> {
    let step = &system.step;
    let copying = copying_states(system);
    let of_states = |states: Vec<u32>| {
        let loops = states.into_iter().map(|letter| Rule { left: 0, right: 0, letter, target: 0 });
        Nfa::new(Shape::Word, vec![0], vec![true], loops.collect())
    };
    let first = saturate(&of_states(step.initial().to_vec()), &copying, budget)?;
    let final_columns =
        of_states((0..step.states() as u32).filter(|&q| step.is_accepting(q)).collect());

    // A state is named by the number of its set of columns, and by whether it accepts.
    let mut numbers = FxHashMap::from_iter([(first.clone(), [0, 1])]);
    let mut sets = vec![first];
    let expand = |left: &[u32], right: &[u32], frontier: &mut Frontier| {
        for old in 0..system.letters {
            let children = [&sets[left[0] as usize], &sets[right[0] as usize]];
            for (new, columns) in successors(system, children, old, budget)? {
                let columns = saturate(&columns, &copying, budget)?;
                if !numbers.contains_key(&columns) {
                    let accepts = columns.meets(&final_columns, budget)?;
                    numbers.insert(columns.clone(), [sets.len() as u32, accepts.into()]);
                    sets.push(columns.clone());
                }
                frontier.reach(system.pair(old, new), &numbers[&columns]);
            }
        }
        Ok(())
    };
    Nfa::explore(system.shape(), [[0, 1]], expand, |name| name[1] == 1, budget)?.0.minimal(budget)
}

/// Whether each state lets the rest of the configuration only be copied.
fn copying_states(system: &System) -> Vec<bool> {
    let step = &system.step;
    let changes = |rule: &Rule| system.split(rule.letter).0 != system.split(rule.letter).1;
    // A state is `changed` if a term that reaches it changes a letter, as a sibling's might.
    let (mut changed, mut copying) = (vec![false; step.states()], vec![true; step.states()]);
    let mut stable = false;
    while !std::mem::replace(&mut stable, true) {
        for rule in step.rules() {
            if changes(rule) || step.children(rule).any(|child| changed[child as usize]) {
                stable &= std::mem::replace(&mut changed[rule.target as usize], true);
            }
            for (side, child) in step.children(rule).enumerate() {
                let sibling = step.children(rule).nth(1 - side);
                if changes(rule)
                    || !copying[rule.target as usize]
                    || sibling.is_some_and(|q| changed[q as usize])
                {
                    stable &= !std::mem::replace(&mut copying[child as usize], false);
                }
            }
        }
    }
    copying
}

/// The columns above a node whose letter is `old` at first, for each letter that it can end as.
///
/// Their automaton reads the columns of the children row by row, and holds the node's letter.
fn successors(
    system: &System,
    children: [&Nfa; 2],
    old: u32,
    budget: &Budget,
) -> Result<Vec<(u32, Nfa)>, Stop> {
    let tree = system.shape() == Shape::Tree;
    let no_child = [Rule { left: 0, right: 0, letter: 0, target: 0 }];
    let expand = |state: &[u32], _: &[u32], frontier: &mut Frontier| {
        for left in children[0].moves(state[0], 0) {
            for right in if tree { children[1].moves(state[1], 0) } else { &no_child } {
                for rule in system.step.moves(left.letter, right.letter) {
                    let (before, after) = system.split(rule.letter);
                    if before == state[2] {
                        frontier.reach(rule.target, &[left.target, right.target, after]);
                    }
                }
            }
        }
        Ok(())
    };
    let ends = |state: &[u32]| {
        children[0].is_accepting(state[0]) && (!tree || children[1].is_accepting(state[1]))
    };
    let (rows, names) = Nfa::explore(Shape::Word, [[0, 0, old]], expand, ends, budget)?;
    let ends_as = |state: u32, new: u32| rows.is_accepting(state) && names.get(state)[2] == new;
    let states = 0..rows.states() as u32;
    let columns = |new: u32| {
        let accepting: Vec<bool> = states.clone().map(|state| ends_as(state, new)).collect();
        accepting
            .contains(&true)
            .then(|| (new, Nfa::new(Shape::Word, vec![0], accepting, rows.rules().to_vec())))
    };
    Ok((0..system.letters).filter_map(columns).collect())
}

/// The least superset that has `x q y` whenever it has `x y` or `x q q y`, for each copying `q`.
fn saturate(columns: &Nfa, copying: &[bool], budget: &Budget) -> Result<Nfa, Stop> {
    let columns = columns.minimal(budget)?;
    let states = 0..columns.states() as u32;
    let mut rules = columns.rules().to_vec();
    for letter in (0..copying.len() as u32).filter(|&q| copying[q as usize]) {
        for left in states.clone() {
            budget.poll()?;
            let next = |&state: &u32| Some(columns.moves_on(state, 0, letter).first()?.target);
            let along = std::iter::successors(Some(left), next).take(columns.states());
            rules.extend(along.map(|target| Rule { left, right: 0, letter, target }));
        }
    }
    let accepting = states.map(|state| columns.is_accepting(state)).collect();
    Nfa::new(Shape::Word, columns.initial().to_vec(), accepting, rules).minimal(budget)
}
