//! Random facts that fix or define a relation, which random formulas seldom do.

use fastrand::Rng;

use super::Generator;
use crate::logic::{Comparison, Node, Problem};

/// The problem with a few such facts among its constraints.
pub(crate) fn with_facts(problem: &Problem, seed: u64) -> Problem {
    let mut logic = (*problem.logic).clone();
    let leaves: Vec<_> = logic.relation_ids().map(|id| logic.relation(id)).collect();
    let (random, bounds) = (Rng::with_seed(seed), problem.bounds.clone());
    let mut generator = Generator { random, logic, bounds, leaves: leaves.clone() };
    let mut constraints = problem.constraints[1..].to_vec();
    for &relation in &leaves[1..] {
        let columns = generator.logic.columns(relation).to_vec();
        let fact = match generator.random.u8(..5) {
            0 | 1 if columns.len() == 1 => {
                let size = generator.logic.make(Node::Literal(generator.random.i64(0..3)));
                Node::Compare(Comparison::Equal, generator.logic.make(Node::Count(relation)), size)
            }
            2 => Node::Equal(relation, generator.term(&columns, 2)),
            3 => Node::Subset(relation, generator.term(&columns, 1)),
            _ => continue,
        };
        constraints.push(generator.logic.make(fact));
    }
    Problem { logic: generator.logic.into(), bounds: generator.bounds, constraints }
}
