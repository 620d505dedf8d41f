//! The depth to which recursion is unrolled: deeper and deeper, until the depth changes nothing.

use super::search::{Attempt, Search};
use crate::budget::Stop;
use crate::lang::commands::{Cut, Encoding, Frame, How, MAX_RECURSION, deeper};
use crate::logic::TemporalProblem;

/// The depth that is tried first: enough for the default scope.
pub(super) const FIRST_DEPTH: u32 = 3;

impl Search<'_> {
    /// The frame's problem, with a model if it has one at any depth. Without a model, the encoding
    /// is one that has lost none.
    pub(super) fn attempt<'f>(
        self,
        frame: &'f dyn Frame,
        states: u32,
    ) -> Result<Attempt<'f>, Stop> {
        let mut how = self.how(states);
        loop {
            let strict = self.attempt_as(frame, how)?;
            if strict.found.is_some() || !strict.encoding.is_cut() {
                return Ok(strict);
            }
            let lenient = self.attempt_as(frame, How { cut: Cut::Holds, ..how })?;
            if lenient.found.is_none() {
                return Ok(lenient);
            }
            how.depth = self.deeper(how.depth, &*strict.encoding)?;
        }
    }

    /// An encoding whose models are all those of the frame.
    pub(super) fn encode_whole<'f>(
        self,
        frame: &'f dyn Frame,
        mut how: How,
    ) -> Result<Box<dyn Encoding + 'f>, Stop> {
        loop {
            let encoding = frame.encode(how, self.budget)?;
            let open = How { cut: Cut::Needed, ..how };
            if !encoding.is_cut() || self.attempt_as(frame, open)?.found.is_none() {
                return Ok(encoding);
            }
            how.depth = self.deeper(how.depth, &*encoding)?;
        }
    }

    /// The frame's traces of any length; without `goal`, those of its facts.
    pub(super) fn encode_unbounded(
        self,
        frame: &dyn Frame,
        goal: bool,
    ) -> Result<TemporalProblem, Stop> {
        let depth = self.options.unroll.unwrap_or(MAX_RECURSION);
        frame.encode_unbounded(How { depth, ..self.how(1) }, goal, self.budget)
    }

    /// A recursion that ends takes a step for each atom or integer as a rule, so by default one
    /// more than their number is the limit.
    fn deeper(self, depth: u32, encoding: &dyn Encoding) -> Result<u32, Stop> {
        let enough = MAX_RECURSION.min(encoding.atoms().len() as u32 + 1);
        deeper(depth, self.options.unroll.unwrap_or(enough)).ok_or_else(|| {
            Stop::Limit(format!(
                "a recursion may go more than {depth} calls deep, or never end; --unroll sets the depth"
            ))
        })
    }
}
