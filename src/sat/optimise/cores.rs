//! Lower bounds from unsatisfiable cores: the OLL algorithm (Morgado, Dodaro and Marques-Silva).
//!
//! The cost is a weighted sum of *soft* literals, and the solver assumes that all are false. Of a
//! core, at least one is true: its least weight moves into the lower bound, and the outputs "at
//! least 2", "at least 3" and so on of a totalizer over the core become soft literals of that weight.
//!
//! Heavy literals are assumed first (stratification), which gives models on the way. Totalizers
//! wait until no disjoint core is left. Cores are shrunk, and a literal that would cost more than
//! the gap is wide is made false for good (hardening).

use super::Gap;
use super::encoding::{Answer, Encoding, Stepper};
use crate::budget::Stop;
use crate::sat::circuit::Lit;

/// The most calls that are spent on shrinking one core.
const MAX_SHRINKING: usize = 30;

/// A literal that costs its weight if it is true.
struct Soft {
    lit: Lit,
    weight: i128,
    /// The totalizer's output that is to become soft once this one has been in a core.
    next: Option<Output>,
}

/// Whether at least `count` of a totalizer's inputs hold, with what that costs.
#[derive(Clone, Copy)]
struct Output {
    node: usize,
    count: usize,
    weight: i128,
}

/// A node of a totalizer. Its outputs are made as they are needed, and only implied by the inputs.
struct Node {
    children: Option<[usize; 2]>,
    inputs: usize,
    outputs: Vec<Lit>,
}

pub(super) struct Cores {
    solver: Stepper,
    softs: Vec<Soft>,
    nodes: Vec<Node>,
    /// The cores that have no totalizer yet, each with its weight.
    waiting: Vec<(Vec<Lit>, i128)>,
    /// Every wanted model costs this, and the weights of its soft literals besides.
    floor: i128,
    /// The least weight that is assumed.
    stratum: i128,
}

impl Cores {
    pub fn new(encoding: &mut Encoding<'_>) -> Result<Cores, Stop> {
        let (mut softs, mut floor) = (Vec::new(), 0);
        for (lit, weight) in encoding.cost.parts() {
            match lit {
                Lit::TRUE => floor += weight,
                _ => softs.push(Soft { lit, weight, next: None }),
            }
        }
        let (solver, nodes, waiting) = (Stepper::new(encoding)?, Vec::new(), Vec::new());
        Ok(Cores { solver, softs, nodes, waiting, floor, stratum: i128::MAX })
    }

    /// One call of the solver, and what follows from it.
    pub fn step(&mut self, encoding: &mut Encoding<'_>, gap: &mut Gap) -> Result<(), Stop> {
        let slack = gap.ceiling.saturating_sub(self.floor);
        for soft in self.softs.extract_if(.., |soft| soft.weight == 0 || soft.weight >= slack) {
            if soft.weight > 0 {
                self.solver.require_any(&[!soft.lit], encoding)?;
            }
        }
        // Nothing is assumed until there is a model, and then that call is not worth making.
        if self.stratum == i128::MAX && gap.ceiling < i128::MAX {
            self.lower_stratum();
        }
        let assumed = (0..self.softs.len()).filter(|&at| self.softs[at].weight >= self.stratum);
        let mut core: Vec<usize> = assumed.collect();
        match self.solver.solve(&self.assumptions(&core), encoding, gap)? {
            Answer::Refuted => {
                core.retain(|&at| self.solver.failed(!self.softs[at].lit));
                self.shrink(&mut core, encoding)?;
                if core.is_empty() {
                    gap.raise(i128::MAX);
                    return Ok(());
                }
                self.charge(&core, encoding)?;
            }
            Answer::Model(_) if !self.waiting.is_empty() => self.relax(encoding)?,
            Answer::Model(cost) if !self.lower_stratum() && cost != self.floor => {
                return Err(Stop::Fault("the solver's model misses its objective".into()));
            }
            Answer::Model(_) | Answer::Open => {}
        }
        gap.raise(self.floor);
        Ok(())
    }

    fn assumptions(&self, softs: &[usize]) -> Vec<Lit> {
        softs.iter().map(|&at| !self.softs[at].lit).collect()
    }

    /// Takes in the next weights, down to half of the greatest. Tells whether there were any.
    fn lower_stratum(&mut self) -> bool {
        let weights = self.softs.iter().map(|soft| soft.weight);
        let next = weights.filter(|weight| (1..self.stratum).contains(weight)).max();
        next.inspect(|weight| self.stratum = weight / 2 + 1).is_some()
    }

    /// Leaves out what the core does not need, the lightest first: its least weight is what it gains.
    fn shrink(&mut self, core: &mut Vec<usize>, encoding: &mut Encoding<'_>) -> Result<(), Stop> {
        core.sort_by_key(|&at| self.softs[at].weight);
        let mut needed = 0;
        for _ in 0..MAX_SHRINKING {
            if core.len() <= 2 || needed >= core.len() {
                break;
            }
            let left_out = core.remove(needed);
            if self.solver.refutes(&self.assumptions(core), encoding)? {
                let has_failed = |at: &usize| self.solver.failed(!self.softs[*at].lit);
                needed = core[..needed].iter().filter(|at| has_failed(at)).count();
                core.retain(has_failed);
            } else {
                core.insert(needed, left_out);
                needed += 1;
            }
        }
        Ok(())
    }

    /// Moves the least weight of a core into the floor.
    fn charge(&mut self, core: &[usize], encoding: &mut Encoding<'_>) -> Result<(), Stop> {
        let weight = core.iter().map(|&at| self.softs[at].weight).min().unwrap_or(0);
        let lits: Vec<Lit> = core.iter().map(|&at| self.softs[at].lit).collect();
        self.floor += weight;
        encoding.task.budget.stats().add("cores", 1);
        for &at in core {
            self.softs[at].weight -= weight;
            if let Some(output) = self.softs[at].next.take() {
                self.soften(output, encoding)?;
            }
        }
        self.solver.require_any(&lits, encoding)?;
        self.waiting.extend((lits.len() > 1).then_some((lits, weight)));
        Ok(())
    }

    /// Gives each waiting core its totalizer, and passes over the counts that are quickly forced.
    fn relax(&mut self, encoding: &mut Encoding<'_>) -> Result<(), Stop> {
        for (lits, weight) in std::mem::take(&mut self.waiting) {
            let (node, mut count) = (self.totalizer(&lits), 2);
            while let Some(lit) = self.output(node, count, encoding)?
                && self.solver.refutes(&[!lit], encoding)?
            {
                self.solver.require_any(&[lit], encoding)?;
                (self.floor, count) = (self.floor + weight, count + 1);
            }
            self.soften(Output { node, count, weight }, encoding)?;
        }
        Ok(())
    }

    fn soften(&mut self, output: Output, encoding: &mut Encoding<'_>) -> Result<(), Stop> {
        let Output { node, count, weight } = output;
        let next = Some(Output { count: count + 1, ..output });
        let lit = self.output(node, count, encoding)?;
        self.softs.extend(lit.map(|lit| Soft { lit, weight, next }));
        Ok(())
    }

    fn totalizer(&mut self, lits: &[Lit]) -> usize {
        let (left, right) = lits.split_at(lits.len() / 2);
        let children = (lits.len() > 1).then(|| [self.totalizer(left), self.totalizer(right)]);
        let outputs = if children.is_none() { lits.to_vec() } else { Vec::new() };
        self.nodes.push(Node { children, inputs: lits.len(), outputs });
        self.nodes.len() - 1
    }

    /// A literal that holds if `count` of a node's inputs do, unless it has fewer.
    fn output(
        &mut self,
        node: usize,
        count: usize,
        encoding: &mut Encoding<'_>,
    ) -> Result<Option<Lit>, Stop> {
        while let Node { children: Some([left, right]), inputs, ref outputs } = self.nodes[node]
            && outputs.len() < count.min(inputs)
        {
            let (total, sum) = (outputs.len() + 1, encoding.translator.circuit.input());
            for ours in 0..=total {
                let mut at_least = |child, count| match count {
                    0 => Ok(Some(Lit::TRUE)),
                    _ => self.output(child, count, encoding),
                };
                if let (Some(a), Some(b)) = (at_least(left, ours)?, at_least(right, total - ours)?)
                {
                    self.solver.require_any(&[!a, !b, sum], encoding)?;
                }
            }
            self.nodes[node].outputs.push(sum);
        }
        Ok(self.nodes[node].outputs.get(count - 1).copied())
    }
}
