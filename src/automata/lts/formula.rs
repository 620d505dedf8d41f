//! Hennessy-Milner formulas that tell two states apart.
//!
//! If `k` steps first part two states, one of them has a move that the other can only answer with
//! states that fewer steps part from its target. The formula asserts that move, with an operand
//! against each answer (Cleaveland, 1990). Taking `k` from refinement by rounds makes its depth the
//! least possible (Martens and Groote, 2023). Subformulas are shared, since written out they can be
//! exponentially many, and nothing here recurses, since a formula can be as deep as a system is long.

use rustc_hash::FxHashMap;

use super::{Edge, Lts};
use crate::automata::partition::Depths;
use crate::budget::{Budget, Stop};

/// How many moves are weighed for the one that needs the fewest operands.
const MOVES_TRIED: usize = 8;

/// A formula as a graph of subformulas, the first of which is the whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Formula {
    pub nodes: Vec<Node>,
}

/// A subformula. Operands are positions in [`Formula::nodes`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// The state has this colour, or with `negated` it has another.
    Colour { colour: u32, negated: bool },
    /// With `every`: after each such step some operand holds. Without: after some step all hold.
    Step { every: bool, label: u32, operands: Vec<u32> },
}

impl Formula {
    /// A formula of least depth that holds in the first state and not in the second, if any does.
    pub fn distinguishing(
        lts: &Lts,
        colours: &[u32],
        pair: [u32; 2],
        budget: &Budget,
    ) -> Result<Option<Formula>, Stop> {
        let depths = Depths::until_apart(lts, colours, pair, budget)?;
        let Some(whole) = Task::new(&depths, pair) else { return Ok(None) };
        let (mut tasks, mut nodes) = (vec![whole], Vec::new());
        let mut known = FxHashMap::default();
        while let Some(&task) = tasks.get(nodes.len()) {
            budget.poll()?;
            if task.depth == 0 {
                let [ours, theirs] = task.states.map(|state| colours[state as usize]);
                nodes.push(Node::Colour {
                    colour: if ours == 0 { theirs } else { ours },
                    negated: ours == 0,
                });
                continue;
            }
            let (every, label, answers) = task.best_move(lts, &depths);
            let number = |answer: Task| {
                *known.entry(answer.blocks).or_insert_with(|| {
                    tasks.push(answer);
                    tasks.len() as u32 - 1
                })
            };
            nodes.push(Node::Step {
                every,
                label,
                operands: answers.into_iter().map(number).collect(),
            });
        }
        Ok(Some(Formula { nodes }.without_repeats(&tasks)))
    }

    /// Whether the formula holds in a state, by its definition.
    pub fn holds(
        &self,
        lts: &Lts,
        colours: &[u32],
        state: u32,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let mut values = FxHashMap::default();
        // Each question with how many of its targets, and of the next one's operands, are passed.
        let mut open = vec![((0, state), 0, 0)];
        while let Some((question, target, operand)) = open.pop() {
            budget.poll()?;
            let value = match self.nodes[question.0 as usize] {
                Node::Colour { colour, negated } => {
                    (colours[question.1 as usize] == colour) != negated
                }
                Node::Step { every, label, ref operands } => {
                    match (lts.labelled(question.1, label).get(target), operands.get(operand)) {
                        (None, _) => every,
                        (Some(_), None) => !every,
                        (Some(&Edge { state: next, .. }), Some(&inner)) => {
                            match values.get(&(inner, next)) {
                                None => open
                                    .extend([(question, target, operand), ((inner, next), 0, 0)]),
                                Some(&value) if value == every => {
                                    open.push((question, target + 1, 0))
                                }
                                Some(_) => open.push((question, target, operand + 1)),
                            }
                            continue;
                        }
                    }
                }
            };
            values.insert(question, value);
        }
        Ok(values[&(0, state)])
    }

    /// Merges equal subformulas, which different pairs of states often have.
    fn without_repeats(mut self, tasks: &[Task]) -> Formula {
        let mut order: Vec<usize> = (0..tasks.len()).collect();
        order.sort_by_key(|&node| tasks[node].depth);
        let mut first_equal = vec![0; tasks.len()];
        let mut known = FxHashMap::default();
        for position in order {
            if let Node::Step { operands, .. } = &mut self.nodes[position] {
                operands.iter_mut().for_each(|operand| *operand = first_equal[*operand as usize]);
                operands.sort_unstable();
                operands.dedup();
            }
            first_equal[position] =
                *known.entry(self.nodes[position].clone()).or_insert(position as u32);
        }
        self
    }
}

/// Two states to tell apart.
#[derive(Clone, Copy)]
struct Task {
    states: [u32; 2],
    /// The steps that it takes, and the blocks of that depth, for which one formula serves.
    depth: u32,
    blocks: [u32; 2],
}

impl Task {
    fn new(depths: &Depths, states: [u32; 2]) -> Option<Task> {
        let depth = depths.between(states)?;
        Some(Task { states, depth, blocks: states.map(|state| depths.block(state, depth)) })
    }

    /// Whether the move is the second state's, its label, and a task for each kind of answer.
    fn best_move(&self, lts: &Lts, depths: &Depths) -> (bool, u32, Vec<Task>) {
        let kind = |edge: &Edge| (edge.label, depths.block(edge.state, self.depth - 1));
        let moves = self.states.map(|state| {
            let mut edges = lts.edges(state).to_vec();
            edges.sort_by_cached_key(kind);
            edges.dedup_by_key(|edge| kind(edge));
            edges
        });
        let unanswered = |side: usize| {
            let others = &moves[1 - side];
            let is_new =
                move |edge: &&Edge| others.binary_search_by_key(&kind(edge), kind).is_err();
            moves[side].iter().filter(is_new).take(MOVES_TRIED).map(move |edge| (side, edge))
        };
        let weighed = unanswered(0).chain(unanswered(1)).map(|(side, edge)| {
            let pair = |answer| if side == 0 { [edge.state, answer] } else { [answer, edge.state] };
            let answers = lts.successors(self.states[1 - side], edge.label);
            let mut tasks: Vec<Task> =
                answers.filter_map(|answer| Task::new(depths, pair(answer))).collect();
            tasks.sort_by_key(|task| task.blocks);
            tasks.dedup_by_key(|task| task.blocks);
            (side == 1, edge.label, tasks)
        });
        weighed.min_by_key(|(.., tasks)| tasks.len()).expect("parted states differ in some move")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::partition::{Algorithm, coarsest};

    fn depth(formula: &Formula, node: u32) -> u32 {
        match &formula.nodes[node as usize] {
            Node::Colour { .. } => 0,
            Node::Step { operands, .. } => {
                1 + operands.iter().map(|&operand| depth(formula, operand)).max().unwrap_or(0)
            }
        }
    }

    #[test]
    fn states_that_are_not_bisimilar_get_a_formula_of_least_depth() {
        for seed in 0..500 {
            let (mut random, budget) = (fastrand::Rng::with_seed(seed), Budget::default());
            let lts = Lts::random(&mut random, false);
            let rare = |_| u32::from(seed % 2 == 0 && random.u8(..8) == 0) * random.u32(1..3);
            let colours: Vec<u32> = (0..lts.states()).map(rare).collect();
            let blocks = coarsest(&lts, &colours, Algorithm::Naive, &budget).unwrap().block_of;
            let depths = Depths::until_apart(&lts, &colours, [0, 0], &budget).unwrap();
            for other in 0..lts.states() {
                let formula = Formula::distinguishing(&lts, &colours, [0, other], &budget).unwrap();
                assert_eq!(formula.is_none(), blocks[0] == blocks[other as usize]);
                if let Some(formula) = formula {
                    let values =
                        [0, other].map(|state| formula.holds(&lts, &colours, state, &budget));
                    assert_eq!(values, [Ok(true), Ok(false)], "seed {seed}");
                    assert_eq!(Some(depth(&formula, 0)), depths.between([0, other]));
                }
            }
        }
    }
}
