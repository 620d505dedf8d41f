//! What `explain` and an `unknown` say about the problems of a spec.

use super::Solver;
use crate::budget::Stop;
use crate::logic::{Expr, Named, Problem};
use crate::solve::Explanation;
use crate::solve::explanation::Subject;
use crate::span::Span;

impl Solver<'_> {
    /// An explanation of each property, or of the axioms if there is none, in the largest frame.
    pub fn explain(self) -> Result<Vec<Explanation>, Stop> {
        let (space, Some(bounds)) = (self.space, self.space.largest_frame()) else {
            return Err(Stop::Limit("the scopes leave no structure".into()));
        };
        let explain = |property: Option<&Named>, goal: &[Expr], verbs: &[&'static str]| {
            let problem = space.problem(bounds.clone(), goal);
            let title = (property.map_or("", |it| &it.name), space.describe(&bounds.sizes));
            self.subject(&problem, property, &self.spans(property)).explain(
                title,
                verbs,
                self.engines,
                self.budget,
            )
        };
        let properties = space.spec.properties.iter().zip(space.negations.chunks(1));
        let checks = properties.map(|(property, goal)| explain(Some(property), goal, &["check"]));
        let is_wanted = space.negations.is_empty() || space.spec.objective.is_some();
        checks.chain(is_wanted.then(|| explain(None, &[], &["find", "count"]))).collect()
    }

    /// The note on the dearest lines of a problem that was stopped.
    pub(super) fn blame(self, problem: &Problem, property: Option<&Named>) -> Option<String> {
        self.subject(problem, property, &self.spans(property)).blame()
    }

    /// The same for the axioms and the objective, in the largest frame.
    pub fn blame_axioms(self) -> Option<String> {
        self.blame(&self.space.problem(self.space.largest_frame()?, &[]), None)
    }

    fn subject<'b>(
        &'b self,
        problem: &'b Problem,
        property: Option<&Named>,
        spans: &'b [Option<Span>],
    ) -> Subject<'b> {
        let objective = self.space.spec.objective.filter(|_| property.is_none());
        Subject {
            task: self.space.task(problem),
            objective,
            sources: self.space.text.sources,
            spans,
        }
    }

    /// The places of the facts, the axioms, and the property or else the objective.
    fn spans(self, property: Option<&Named>) -> Vec<Option<Span>> {
        let (space, spec) = (self.space, &self.space.spec);
        let objective = spec.objective.map(|objective| space.logic.span(objective.value));
        let last = property.map(|it| it.span).or(objective.filter(|span| span.source == 0));
        let axioms = spec.axioms.iter().map(|axiom| Some(axiom.span));
        space.facts.iter().map(|_| None).chain(axioms).chain([last]).collect()
    }
}
