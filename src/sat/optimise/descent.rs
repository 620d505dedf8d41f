//! Upper bounds by asking for a cheaper model again and again.
//!
//! Each success asks for twice the gain of the last; after a failure it starts again from a gain of 1.

use super::Gap;
use super::encoding::{Answer, Encoding, Stepper};
use crate::budget::Stop;
use crate::sat::number::Number;

/// The most literals in the cost. A solver learns nothing from the adders of a longer sum.
const MAX_TERMS: usize = 2000;

pub(super) struct Descent {
    solver: Stepper,
    gain: i128,
}

impl Descent {
    /// A descent, unless the cost is too long a sum.
    pub fn new(encoding: &mut Encoding<'_>) -> Result<Option<Descent>, Stop> {
        let solver = (encoding.cost.parts().count() <= MAX_TERMS).then(|| Stepper::new(encoding));
        Ok(solver.transpose()?.map(|solver| Descent { solver, gain: 1 }))
    }

    /// One call of the solver, for a model below the ceiling.
    pub fn step(&mut self, encoding: &mut Encoding<'_>, gap: &mut Gap) -> Result<(), Stop> {
        let ceiling = gap.ceiling.min(encoding.cost.high + 1);
        let target = (ceiling + 1 - self.gain).max(gap.floor + 1);
        let cheaper =
            encoding.translator.circuit.less(&encoding.cost, &Number::constant(target))?;
        match self.solver.solve(&[cheaper], encoding, gap)? {
            Answer::Model(cost) if cost >= target => {
                return Err(Stop::Fault("the solver's model misses its objective".into()));
            }
            Answer::Model(_) => self.gain = (2 * self.gain).min(1 << 120),
            Answer::Refuted => {
                gap.raise(if target > encoding.cost.high { i128::MAX } else { target });
                self.gain = 1;
            }
            Answer::Open => self.gain = (self.gain / 4).max(1),
        }
        Ok(())
    }
}
