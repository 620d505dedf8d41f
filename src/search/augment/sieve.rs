//! The constraints that are no clauses, tested on many extensions of one structure at once.
//!
//! They are grounded to one circuit. For each level it is relaxed: the cells of later points are
//! open, and what is left says whether the first points may still grow into a model. A hereditary
//! constraint, however it is worded, so becomes the same constraint on those points; a bound on
//! degrees becomes a bound with room for the points to come. Each level's circuit is
//! [bit-sliced](crate::search::sliced), with an extension in each lane.

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::{Level, Partial};
use crate::budget::{Budget, Stop};
use crate::logic::circuit::{Circuit, Lit, Op};
use crate::logic::{Expr, Node};
use crate::search::ground::{Context, Purpose, Translator};
use crate::search::interval::Literal;
use crate::search::matrix::ones;
use crate::search::sliced::{
    Evaluation, LANES, Lanes, Relaxation, Sliced, compile, in_all_copies, spare,
};
use crate::search::space::Space;

/// The work of grounding, and again of compiling: about a second each, and a few tens of megabytes.
/// A circuit beyond that is no faster than the program over bit matrices.
const MAX_WORK: usize = 1 << 23;

/// The compiled constraints. Bit `b` of level `l` is input `l * width + b`.
#[derive(Debug, Default)]
pub(super) struct Sieve {
    /// For each level, what its structures must satisfy beyond what their parents did.
    filters: Vec<Option<Sliced>>,
    /// The constraints on an interval: each bit has an input for "may be set", and one for "may be clear".
    whole: Option<Sliced>,
    /// The same for the constraints that depend only on how many bits are set.
    totals: Option<Sliced>,
    /// Whether the last level's filters leave nothing to the program.
    pub is_complete: bool,
}

impl Sieve {
    /// The sieve for as many of the space's remaining conjuncts as can be grounded.
    pub fn new(space: &Space<'_>, levels: &[Level], budget: &Budget) -> Sieve {
        if space.remaining.is_empty() || !space.options.prune {
            return Sieve { is_complete: space.remaining.is_empty(), ..Sieve::default() };
        }
        Sieve::compile(space, levels, budget).unwrap_or_default()
    }

    fn compile(space: &Space<'_>, levels: &[Level], budget: &Budget) -> Option<Sieve> {
        let meanings = levels.iter().flat_map(|level| &level.meanings);
        let aliases: FxHashMap<_, _> = meanings
            .filter_map(|meaning| {
                Some((*meaning.cells.get(1)?, Literal::new(meaning.cells[0], true)))
            })
            .collect();
        let context = Context {
            logic: &space.logic,
            bounds: &space.problem.bounds,
            unknowns: &space.unknowns,
            interval: &space.root,
            functions: &[],
            aliases: &aliases,
            budget,
        };
        let mut translator = Translator::new(context, Purpose::Evaluation, 0);
        let inputs = |level: &Level| -> Vec<Lit> {
            let cells = level.meanings.iter().map(|meaning| meaning.cells.first());
            cells.map(|cell| cell.map_or(Lit::FALSE, |&cell| translator.cell(cell))).collect()
        };
        let inputs: Vec<Vec<Lit>> = levels.iter().map(inputs).collect();
        let bits: Vec<Lit> =
            inputs.iter().flatten().copied().filter(|bit| !bit.is_constant()).collect();
        let (mut gates, mut totals, mut work_left) = (Vec::new(), Vec::new(), MAX_WORK);
        for &conjunct in &space.remaining {
            // One that is too large leaves some work to the others.
            let allowed = work_left / 4 * 3;
            translator.work_left = allowed;
            let gate = translator.formula(conjunct);
            gates.extend(gate);
            totals
                .extend(gate.filter(|_| is_about_total(conjunct, &bits, context, &mut translator)));
            work_left -= allowed - translator.work_left;
        }
        let (is_complete, mut circuit) = (gates.len() == space.remaining.len(), translator.circuit);
        let (root, totals) = (circuit.all(gates), circuit.all(totals));
        let (mut filters, mut checked, mut work_left) =
            (Vec::new(), FxHashSet::default(), MAX_WORK);
        for count in 1..=levels.len() {
            let open: FxHashSet<usize> =
                inputs[count..].iter().flatten().map(|bit| bit.node()).collect();
            let may = |bit: Lit| if open.contains(&bit.node()) { Lit::TRUE } else { bit };
            let mut relaxation = Relaxation::new(may, true);
            let relaxed = relaxation.may(root, &mut circuit);
            work_left = work_left.checked_sub(relaxation.work())?;
            let mut checks = circuit.conjuncts(relaxed);
            checks.retain(|&check| checked.insert(check));
            // The lanes differ only at the new point. Decided last, it would make each lane that
            // fails there wait for a search of everything in between.
            // A forbidden witness must work whatever the open cells are, so the later points leave
            // it little choice and go first too. A wanted one is free there, and they stay last.
            let searches = || checks.iter().filter(|&&check| circuit.op(check) == Op::Exists);
            let forbids = searches().count() > 0 && searches().all(|check| !check.is_positive());
            let urgent = count as u32 - 1..if forbids { u32::MAX } else { count as u32 };
            let is_urgent = |input: Lit| {
                let (_, sort, atom) = translator.lateness[&input];
                space.points.point(sort, atom).is_some_and(|point| urgent.contains(&point))
            };
            filters.push(match checks.is_empty() {
                true => None,
                false => Some(compile(
                    &mut circuit,
                    &inputs[..count],
                    checks,
                    &is_urgent,
                    &mut work_left,
                    budget,
                )?),
            });
        }
        let [whole, totals] =
            [root, totals].map(|gate| on_intervals(gate, &inputs, &mut circuit, budget));
        Some(Sieve { filters, whole, totals, is_complete })
    }

    /// One thread's test of the extensions at a level, if there is anything to test.
    pub fn filter<'a>(&'a self, point: usize, budget: &'a Budget) -> Option<Filter<'a>> {
        let evaluation = Evaluation::new(self.filters.get(point)?.as_ref()?, budget);
        Some(Filter { evaluation, path: Vec::new() })
    }

    /// A test of intervals against all constraints, or against those on the total alone.
    pub fn prober<'a>(&'a self, only_totals: bool, budget: &'a Budget) -> Prober<'a> {
        let program = if only_totals { &self.totals } else { &self.whole };
        Prober(program.as_ref().map(|program| Evaluation::new(program, budget)))
    }
}

/// Whether a formula sees the bits only through sizes in which they all weigh the same.
fn is_about_total(
    expr: Expr,
    bits: &[Lit],
    context: Context<'_>,
    translator: &mut Translator<'_>,
) -> bool {
    /// Parts are looked at without sharing, and a bound on a total is short.
    const MAX_DEPTH: u32 = 16;
    match *context.logic.node(expr) {
        _ if context.logic.depth(expr) > MAX_DEPTH => false,
        Node::Count(term) => translator.term(term).is_some_and(|matrix| {
            let mut weights = FxHashMap::<Lit, i64>::from_iter(bits.iter().map(|&bit| (bit, 0)));
            let known = matrix.iter().filter(|cell| !cell.1.is_constant()).all(|&(_, gate)| {
                let weight = weights.get_mut(&Lit::of_node(gate.node()));
                weight.map(|weight| *weight += if gate.is_positive() { 1 } else { -1 }).is_some()
            });
            known && weights.values().min() == weights.values().max()
        }),
        ref node @ (Node::Not(_)
        | Node::And(_)
        | Node::Or(_)
        | Node::Compare(..)
        | Node::Literal(_)
        | Node::Arithmetic(..)
        | Node::Wrap(..)) => {
            node.operands().into_iter().all(|part| is_about_total(part, bits, context, translator))
        }
        _ => false,
    }
}

/// The program that tells whether the gate may be true in an interval.
fn on_intervals(
    gate: Lit,
    inputs: &[Vec<Lit>],
    circuit: &mut Circuit,
    budget: &Budget,
) -> Option<Sliced> {
    let (mut rails, mut may) = (Vec::new(), FxHashMap::default());
    for &bit in inputs.iter().flatten() {
        for value in [bit, !bit] {
            rails.push(circuit.input());
            may.insert(value, rails[rails.len() - 1]);
        }
    }
    let relaxed =
        Relaxation::new(|bit| may.get(&bit).copied().unwrap_or(bit), true).may(gate, circuit);
    let checks = Some(circuit.conjuncts(relaxed)).filter(|checks| !checks.is_empty())?;
    compile(circuit, &[rails], checks, &|_| false, &mut { MAX_WORK }, budget)
}

/// The evaluation of one level's filter.
pub(super) struct Filter<'a> {
    evaluation: Evaluation<'a>,
    /// The extensions of the earlier points, as far as their stages have run.
    path: Vec<u64>,
}

impl Filter<'_> {
    /// The lanes of those extensions that pass. The last of `levels` is theirs, and `profiles`
    /// are those of the points before it.
    pub fn sift(
        &mut self,
        levels: &[Level],
        profiles: &[u64],
        extensions: impl ExactSizeIterator<Item = u64>,
    ) -> Result<Lanes, Stop> {
        let (point, width) = (levels.len() - 1, levels[0].meanings.len());
        let extension = |earlier: usize| profiles[earlier] & levels[earlier].bits;
        let kept = (0..self.path.len()).take_while(|&at| self.path[at] == extension(at)).count();
        self.path.truncate(kept);
        for (earlier, level) in levels[..point].iter().enumerate().skip(kept) {
            for bit in ones(level.bits) {
                let value = Lanes::from(extension(earlier) >> bit & 1).wrapping_neg();
                self.evaluation.set(earlier * width + bit, value);
            }
            self.evaluation.run(earlier, !0, spare(1))?;
            self.path.push(extension(earlier));
        }
        debug_assert!((1..=LANES).contains(&extensions.len()));
        let spare = spare(extensions.len());
        let (alive, mut columns) = (Lanes::MAX >> (LANES - extensions.len()), [[0u64; 2]; 64]);
        for (lane, extension) in extensions.enumerate() {
            ones(extension).for_each(|bit| columns[bit][lane / 64 % 2] |= 1 << (lane % 64));
        }
        for bit in ones(levels[point].bits) {
            let [low, high] = columns[bit].map(Lanes::from);
            self.evaluation.set(point * width + bit, in_all_copies(high << 64 | low, spare));
        }
        Ok(self.evaluation.run(point, in_all_copies(alive, spare), spare)? & alive)
    }
}

/// A test of many intervals at once.
pub(super) struct Prober<'a>(Option<Evaluation<'a>>);

impl Prober<'_> {
    /// For each of `count` intervals, `false` if it has no model. `values` gives an interval's
    /// decided bits at a level.
    pub fn may_hold(
        &mut self,
        levels: &[Level],
        count: usize,
        values: impl Fn(usize, usize) -> Partial,
    ) -> Result<Vec<bool>, Stop> {
        let Some(evaluation) = &mut self.0 else { return Ok(vec![true; count]) };
        let (mut answers, width) = (Vec::new(), levels[0].meanings.len());
        for first in (0..count).step_by(LANES) {
            let lanes = (count - first).min(LANES);
            for (point, level) in levels.iter().enumerate() {
                let mut rails = [[Lanes::MAX; 2]; 64];
                for lane in 0..lanes {
                    let Partial { set, clear } = values(first + lane, point);
                    ones(clear & level.bits).for_each(|bit| rails[bit][0] &= !(1 << lane));
                    ones(set & level.bits).for_each(|bit| rails[bit][1] &= !(1 << lane));
                }
                for (input, &rail) in (2 * point * width..).zip(rails[..width].as_flattened()) {
                    evaluation.set(input, rail);
                }
            }
            let passed = evaluation.run(0, Lanes::MAX >> (LANES - lanes), 0)?;
            answers.extend((0..lanes).map(|lane| passed >> lane & 1 == 1));
        }
        Ok(answers)
    }
}
