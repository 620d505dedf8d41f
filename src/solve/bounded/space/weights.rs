//! A given graph's weights, which may be decimal, as the integers that the engines take.
//!
//! Each weight is multiplied by the power of ten that makes all its values whole. Every number of
//! the spec is then too large by some power of ten, its *places*; where two numbers are added or
//! compared, the one with fewer places is multiplied to match. So no engine rounds.

use rustc_hash::FxHashMap;

use super::{Inputs, Space, roots};
use crate::formats::Diagnostic;
use crate::logic::{Arithmetic, Expr, Kind, Logic, Node, WeightId};

/// Values whose magnitudes sum to less than this leave room in 64 bits for a few factors.
const MAX_TOTAL: i128 = 1 << 56;
/// Larger decimal values are split into two tables at this power of ten.
const SPLIT: u32 = 15;
/// The largest power of ten that a literal holds.
const MAX_POWER: u32 = 18;

/// How a weight's tables stand to its values.
#[derive(Clone, Copy, Default)]
struct Scale {
    places: u32,
    /// The table of the digits above [`SPLIT`], if one table cannot hold them all.
    high: Option<WeightId>,
}

/// The spec's expressions over whole weights.
#[derive(Default)]
pub(in crate::solve::bounded) struct Scaling {
    /// What stands for each expression of the spec. It is empty if all weights are whole.
    pub replaced: FxHashMap<Expr, Expr>,
    /// The places of the spec's numbers, where they have any.
    places: FxHashMap<Expr, u32>,
}

impl Scaling {
    /// The power of ten by which what stands for a number of the spec is too large.
    pub fn places(&self, written: Expr) -> u32 {
        self.places.get(&written).copied().unwrap_or(0)
    }

    fn rewrite(&mut self, logic: &mut Logic, scales: &[Scale], written: Expr) -> Expr {
        if let Some(&known) = self.replaced.get(&written) {
            return known;
        }
        let node = logic.node(written).clone();
        let parts = node.operands();
        parts.iter().for_each(|&part| _ = self.rewrite(logic, scales, part));
        let each = parts.iter().map(|&part| self.places(part));
        let is_product = matches!(node, Node::Arithmetic(Arithmetic::Multiply, ..));
        let common = if is_product { each.sum() } else { each.max().unwrap_or(0) };
        let span = logic.span(written);
        let logic = logic.at(span);
        let node = node.map_operands(|part| match self.replaced[&part] {
            new if is_product || *logic.kind(part) != Kind::Integer => new,
            new => shifted(logic, new, common - self.places(part)),
        });
        let mut new = logic.make(node.clone());
        let places = match node {
            Node::Weigh(weight, set) => {
                let Scale { places, high } = scales[weight.index()];
                if let Some(high) = high {
                    let high = logic.make(Node::Weigh(high, set));
                    let high = shifted(logic, high, SPLIT);
                    new = logic.make(Node::Arithmetic(Arithmetic::Add, high, new));
                }
                places
            }
            Node::Arithmetic(Arithmetic::Divide, ..) => 0,
            _ => common,
        };
        if places > 0 && *logic.kind(new) == Kind::Integer {
            self.places.insert(written, places);
        }
        self.replaced.insert(written, new);
        new
    }
}

/// The number times `10^places`.
fn shifted(logic: &mut Logic, number: Expr, places: u32) -> Expr {
    if places == 0 {
        return number;
    }
    let step = places.min(MAX_POWER);
    let factor = logic.make(Node::Literal(10_i64.pow(step)));
    let product = logic.make(Node::Arithmetic(Arithmetic::Multiply, factor, number));
    shifted(logic, product, places - step)
}

impl Space<'_> {
    /// Reads the weights that the spec uses, and rewrites it if some are decimal.
    pub(super) fn fix_weights(
        &mut self,
        logic: &mut Logic,
        weighed: &[bool],
        inputs: &Inputs,
    ) -> Result<(), Diagnostic> {
        let mut scales = vec![Scale::default(); weighed.len()];
        for id in (0..weighed.len()).filter(|&id| weighed[id]) {
            let (attribute, sort) = &self.spec.weights[id];
            let graph = self.graph().ok_or_else(|| {
                Diagnostic::new(format!(
                    "the weight `{attribute}` comes from a graph's file: give one with --graph"
                ))
            })?;
            let scaled = graph.weights(*sort, attribute, &|note| inputs.note(note))?;
            let table = |part: fn(i128) -> i128| -> Vec<Option<i64>> {
                scaled.units.iter().map(|units| units.map(|units| part(units) as i64)).collect()
            };
            let sizes = scaled.units.iter().flatten().map(|units| units.abs());
            let fits = match scaled.places {
                0 => sizes.max() <= Some(i64::MAX.into()),
                _ => sizes.sum::<i128>() < MAX_TOTAL,
            };
            scales[id].places = scaled.places;
            if fits {
                self.weights[id] = table(|units| units);
            } else {
                scales[id].high = Some(WeightId(self.weights.len() as u32));
                self.weights[id] = table(|units| units % 10_i128.pow(SPLIT));
                self.weights.push(table(|units| units / 10_i128.pow(SPLIT)));
            }
        }
        if scales.iter().any(|scale| scale.places > 0 || scale.high.is_some()) {
            let objective = self.spec.objective;
            for root in roots(&mut self.spec) {
                *root = self.scaling.rewrite(logic, &scales, *root);
            }
            self.spec.objective_places += objective.map_or(0, |it| self.scaling.places(it.value));
        }
        Ok(())
    }
}
