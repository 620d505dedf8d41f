//! Going from one answer to the next.

use super::Question;
use crate::api::{Error, Outcome, Variation};

impl Question<'_> {
    /// Another model for the property or command of `from`, or none if all have been seen. It is
    /// isomorphic neither to that of `from` nor to one of the `others`, and under an objective it
    /// is as good. The outcomes must come from this question, with
    /// [`landmarks`](crate::Options::landmarks), and it must be about just one property or command.
    ///
    /// ```
    /// let spec = remo::Spec::parse("type A = 2  set S : A  property p: S = A")?;
    /// let mut options = remo::Options::default();
    /// options.landmarks = true;
    /// let question = spec.question().options(options);
    /// let mut seen = question.check()?;
    /// while let Some(next) = question.another(&seen[0], remo::Variation::Any, &seen)? {
    ///     seen.push(next);
    /// }
    /// assert_eq!(seen.len(), 2);
    /// # Ok::<(), remo::Error>(())
    /// ```
    pub fn another<'o>(
        &self,
        from: &'o Outcome,
        variation: Variation,
        others: impl IntoIterator<Item = &'o Outcome>,
    ) -> Result<Option<Outcome>, Error> {
        let seen = [from].into_iter().chain(others);
        let seen = Vec::from_iter(seen.filter_map(|outcome| outcome.details.landmark.as_deref()));
        self.ask(|question| question.another(from, variation, &seen))
    }
}
