//! Why a formula has its truth in a model: the values of its outer variables, and the part to blame.

use crate::budget::{Budget, Stop};
use crate::formats::Source;
use crate::lang::Written;
use crate::logic::{
    Binder, Evaluator, Expr, Logic, Model, Node, Problem, Quantifier, SortId, TupleSet, VarId,
};
use crate::solve::{Outcome, Part, Place};

/// The values of outer variables.
pub(crate) type Witnesses = Vec<(VarId, TupleSet)>;

/// The most elements whose subsets are tried when the engine named none.
const MAX_TRIED: usize = 16;
/// The most tuples that are quoted as the cause.
const MAX_QUOTED: usize = 4;

/// The values of the outer existential variables of formulas that are true in the model.
pub(super) fn witnesses(
    problem: &Problem,
    model: &Model,
    formulas: impl IntoIterator<Item = Expr>,
    budget: &Budget,
) -> Witnesses {
    let mut walk = Walk::new(problem, model, budget);
    formulas.into_iter().for_each(|formula| walk.descend(formula, true, false));
    walk.witnesses
}

/// The way from the logic back to the user's words.
pub(crate) struct Wording<'a> {
    pub sources: &'a [Source],
    /// The places where exactly this formula is written.
    pub places: &'a dyn Fn(Expr) -> Vec<Written>,
    pub tuple_name: &'a dyn Fn(&[SortId], &[u32]) -> String,
}

/// The values of the outer variables of a property that is false. `outcome` gets the failing part.
pub(crate) fn failure(
    wording: Wording<'_>,
    problem: &Problem,
    model: &Model,
    property: Written,
    budget: &Budget,
    outcome: &mut Outcome,
) -> Witnesses {
    let mut walk = Walk::new(problem, model, budget);
    walk.descend(property.formula, false, true);
    // The deepest formula on the path that the user wrote, where it stands in the one around it.
    let (mut part, mut truth, mut around) = (property, false, None);
    for (depth, &(formula, value)) in walk.path.iter().enumerate() {
        let mut written = (wording.places)(formula);
        // `eventually p` is false in no one state, though it unrolls to a disjunction of them.
        if let (Some((&Node::Or(_), false)), Some(now)) = (around, part.state) {
            let is_written = !written.is_empty();
            written.retain(|it| it.state.is_none_or(|state| state == now));
            if is_written && written.is_empty() {
                walk.path.truncate(depth);
                break;
            }
        }
        let inside = written.iter().find(|Written { span, .. }| {
            span.source == part.span.source
                && part.span.start <= span.start
                && span.end <= part.span.end
        });
        // A def leads to another place. `no t` does not, though `some t` may be written elsewhere.
        let is_negated = matches!(around, Some((Node::Not(_), _)));
        if let Some(&found) = inside.or(written.first().filter(|_| !is_negated)) {
            (part, truth) = (Written { state: found.state.or(part.state), ..found }, value);
        }
        around = Some((problem.logic.node(formula), value));
    }
    let Written { span, state, .. } = part;
    let text = one_line(
        &wording.sources[span.source as usize].text[span.start as usize..span.end as usize],
    );
    let place = Place::of(wording.sources, span);
    let file = if place.is_in_module { format!("{}, ", place.file) } else { String::new() };
    let mut note = format!("`{text}` ({file}line {}) is {truth}", place.start.0);
    note.extend(state.map(|state| format!(" in state {state}")));
    if let Some((term, tuples)) = walk.cause().filter(|(_, tuples)| !tuples.is_empty()) {
        let columns = problem.logic.columns(term);
        let quote = |tuple| (wording.tuple_name)(columns, tuple);
        let quoted: Vec<String> = tuples.iter().take(MAX_QUOTED).map(quote).collect();
        let more = if tuples.len() > MAX_QUOTED { ", ..." } else { "" };
        note += &format!(", because of {}{more}", quoted.join(", "));
    }
    outcome.notes.push(note);
    outcome.details.failing_part = Some(Part { text, place, value: truth, state });
    walk.witnesses
}

/// The text without its line breaks, and without the comments that those end.
fn one_line(text: &str) -> String {
    let code = text.lines().map(|line| {
        let comment = ["//", "-- "].into_iter().filter_map(|opening| line.find(opening)).min();
        &line[..comment.unwrap_or(line.len())]
    });
    code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

/// A descent through a formula. Wherever the evaluator gives up, the descent just ends.
struct Walk<'a> {
    logic: &'a Logic,
    model: &'a Model,
    evaluator: Evaluator<'a>,
    witnesses: Witnesses,
    /// Ever smaller parts with their truths, each of which accounts for the one before.
    path: Vec<(Expr, bool)>,
    visited: rustc_hash::FxHashSet<Expr>,
}

impl<'a> Walk<'a> {
    fn new(problem: &'a Problem, model: &'a Model, budget: &'a Budget) -> Walk<'a> {
        let steps = super::verify::steps_for(problem);
        let evaluator =
            Evaluator::new(&problem.logic, &problem.bounds, model, budget).limited(steps);
        let (witnesses, path, visited) = Default::default();
        Walk { logic: &problem.logic, model, evaluator, witnesses, path, visited }
    }

    /// Follows a formula that is known to have this truth.
    fn descend(&mut self, formula: Expr, truth: bool, blame: bool) {
        if blame {
            self.path.push((formula, truth));
        } else if !self.visited.insert(formula) {
            return;
        }
        let node = self.logic.node(formula);
        match *node {
            Node::Not(inner) => self.descend(inner, !truth, blame),
            // Every part has this truth. The last is the conclusion, if this is an implication.
            Node::And(ref parts) | Node::Or(ref parts) if matches!(node, Node::And(_)) == truth => {
                for (index, &part) in parts.iter().enumerate() {
                    self.descend(part, truth, blame && !truth && index + 1 == parts.len());
                }
            }
            Node::And(ref parts) | Node::Or(ref parts) => {
                let shows = |&&part: &&Expr| self.evaluator.formula(part) == Ok(truth);
                if let Some(&part) = parts.iter().find(shows) {
                    self.descend(part, truth, blame);
                }
            }
            Node::Atoms(quantifier, binder, body) | Node::Subsets(quantifier, binder, body)
                if (quantifier == Quantifier::Some) == truth =>
            {
                let subsets = matches!(node, Node::Subsets(..));
                if let Ok(Some(value)) = self.choose(binder, subsets, body, truth) {
                    self.witnesses.push((binder.var, value));
                    self.descend(body, truth, blame);
                }
            }
            _ => {}
        }
    }

    /// Assigns the variable a value that gives the body its truth: the engine's, if that will do.
    fn choose(
        &mut self,
        binder: Binder,
        subsets: bool,
        body: Expr,
        truth: bool,
    ) -> Result<Option<TupleSet>, Stop> {
        let domain = self.evaluator.term(binder.domain)?;
        let offered = self.model.witnesses.iter().filter(|(var, _)| *var == binder.var);
        for (_, value) in offered.filter(|(_, value)| value.is_subset(&domain)) {
            self.evaluator.assign(binder.var, value.clone());
            if self.evaluator.formula(body) != Ok(!truth) {
                return Ok(Some(value.clone()));
            }
        }
        let choices = match subsets {
            true if domain.len() > MAX_TRIED => 0,
            true => 1 << domain.len(),
            false => domain.len(),
        };
        for choice in 0..choices {
            let mut bits = (0..).map(|position| choice >> position & 1 == 1);
            let value = match subsets {
                true => domain.filter(|_| bits.next() == Some(true)),
                false => TupleSet::from_sorted(1, domain.tuple(choice)),
            };
            self.evaluator.assign(binder.var, value.clone());
            if self.evaluator.formula(body)? == truth {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    /// The tuples that give the last formula of the path its truth, with a term of their type.
    fn cause(&mut self) -> Option<(Expr, TupleSet)> {
        let &(formula, truth) = self.path.last()?;
        let mut term = |term| self.evaluator.term(term).ok();
        match (self.logic.node(formula), truth) {
            (&Node::Subset(a, b), false) => Some((a, term(a)?.difference(&term(b)?))),
            (&Node::Equal(a, b), false) => {
                let (left, right) = (term(a)?, term(b)?);
                Some((a, left.difference(&right).union(&right.difference(&left))))
            }
            (&Node::Some(a), true) | (&(Node::Lone(a) | Node::One(a)), false) => {
                Some((a, term(a)?))
            }
            _ => None,
        }
    }
}
