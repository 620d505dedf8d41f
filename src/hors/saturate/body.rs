//! Typing the body of a full application, as far as it matters, without recursion.

use smallvec::SmallVec;

use super::{Call, CallId, Frame, Round, Wait};
use crate::hors::derive::Derived;
use crate::hors::environment::BindingId;
use crate::hors::flow::Functions;
use crate::hors::grammar::{Head, RuleId};
use crate::hors::labels::{Prefix, Step};
use crate::hors::scheme::{Rule, Term, TermId};
use crate::hors::sorts::{Sort, SortId};
use crate::hors::types::{Goal, Row, Set, Sets};
use crate::hors::widen::{Argument, Widened, widen};

/// The tree arguments that a function must have for even the typed ones to be widened. With fewer,
/// their combinations cost less than the types that widening asks for.
const MANY_TREES: usize = 5;

/// A term whose arguments are being typed.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    term: TermId,
    /// The first argument that has been neither typed nor skipped.
    next: usize,
    prefix: Prefix,
}

impl Cursor {
    pub fn at(term: TermId) -> Cursor {
        Cursor { term, next: 0, prefix: Prefix::default() }
    }
}

/// The head of an application.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Function {
    Rule(RuleId),
    Parameter(SortId, Set),
}

/// The running call, and where the types of its terms are.
#[derive(Clone, Copy)]
struct Site<'a> {
    call: CallId,
    rule: &'a Rule,
    base: usize,
}

/// What a term needs next.
enum Progress {
    /// The types of the argument at this position.
    Argument(usize),
    Done(Set),
}

impl<'a> Round<'a, '_> {
    /// Runs the full application on top of the stack, and learns from it.
    pub(super) fn type_body(&mut self) -> Result<(), Wait> {
        let &Frame { call, values: base, cursors, .. } = self.frames.last().expect("it is running");
        let site = Site { call, rule: self.derived.scheme.rule(self.get(call).rule), base };
        while let Some(&(mut cursor)) = self.cursors[cursors..].last() {
            let term = site.rule.term(cursor.term);
            let progress = match term.head {
                Head::Rule(rule) => self.application(site, &mut cursor, Function::Rule(rule))?,
                Head::Variable(position) => {
                    let parameter = TermId::parameter(position);
                    let (sort, value) =
                        (site.rule.term(parameter).sort, self.least(site, parameter));
                    self.application(site, &mut cursor, Function::Parameter(sort, value))?
                }
                Head::Terminal(label) => loop {
                    let (values, position) = (&self.values[base..], cursor.next);
                    let child =
                        |at: usize| values[term.arguments[at].index()].unwrap_or(Set::EMPTY);
                    cursor.next += 1;
                    match self.labels.step(
                        &mut self.derived.types,
                        label,
                        &mut cursor.prefix,
                        position,
                        child,
                    ) {
                        Step::Done(value) => break Progress::Done(value),
                        Step::Read if self.value(site, term.arguments[position]).is_none() => {
                            break Progress::Argument(position);
                        }
                        Step::Read | Step::Skip => {}
                    }
                },
                Head::Number(number) => {
                    Progress::Done(self.derived.types.set([Goal::Number(number).into()]))
                }
                Head::Case(_) => self.case(site, term),
            };
            self.cursors.pop();
            match progress {
                Progress::Done(value) => self.values[base + cursor.term.index()] = Some(value),
                Progress::Argument(position) => {
                    self.cursors.extend([cursor, Cursor::at(term.arguments[position])])
                }
            }
        }
        self.learn(site);
        self.values.truncate(base);
        Ok(())
    }

    fn value(&self, site: Site, term: TermId) -> Option<Set> {
        self.values[site.base + term.index()]
    }

    fn least(&self, site: Site, term: TermId) -> Set {
        self.value(site, term).unwrap_or(Set::EMPTY)
    }

    fn case(&self, site: Site, term: &Term) -> Progress {
        let Some(number) = self.value(site, term.arguments[0]) else {
            return Progress::Argument(0);
        };
        let Some(number) = self.derived.types.number(number) else {
            return Progress::Done(Set::EMPTY);
        };
        self.value(site, term.arguments[number + 1])
            .map_or(Progress::Argument(number + 1), Progress::Done)
    }

    /// Goes on with the application of a nonterminal or a parameter.
    fn application(
        &mut self,
        site: Site,
        cursor: &mut Cursor,
        function: Function,
    ) -> Result<Progress, Wait> {
        let (scheme, term) = (self.derived.scheme, site.rule.term(cursor.term));
        let full = !matches!(scheme.sorts.get(term.sort), Sort::Arrow(..));
        let needed = |position: usize| match function {
            Function::Rule(rule) => scheme.rule(rule).needed[position],
            Function::Parameter(..) => true,
        };
        let widening = self.widening && full;
        let widens =
            |at: TermId| widening && scheme.sorts.get(site.rule.term(at).sort) == Sort::Tree;
        while let Some(&at) = term.arguments.get(cursor.next) {
            cursor.next += 1;
            if self.value(site, at).is_none() && needed(cursor.next - 1) && !widens(at) {
                return Ok(Progress::Argument(cursor.next - 1));
            }
        }
        let many = term.arguments.len() >= MANY_TREES
            && term.arguments.iter().filter(|&&at| widens(at)).count() >= MANY_TREES;
        let argument = |(position, &at): (usize, &TermId)| match self.value(site, at) {
            _ if !needed(position) => Argument::Exact(Set::EMPTY),
            Some(value) if many && widens(at) => Argument::Tree(value),
            Some(value) => Argument::Exact(value),
            None => Argument::Pending,
        };
        let arguments: SmallVec<[Argument; 16]> =
            term.arguments.iter().enumerate().map(argument).collect();
        let key: Sets = arguments.iter().map(|argument| argument.key()).collect();
        let key = self.derived.types.row(&key);
        if many || arguments.contains(&Argument::Pending) {
            return self.widest(site.call, function, &arguments, key);
        }
        self.exact(site.call, function, key, (!full).then_some(term.sort)).map(Progress::Done)
    }

    /// Types a full application through the widest one that has the same result.
    fn widest(
        &mut self,
        reader: CallId,
        function: Function,
        arguments: &[Argument],
        key: Row,
    ) -> Result<Progress, Wait> {
        let mut known = self.widened.get(&(function, key)).copied();
        loop {
            match known {
                Some(Widened::Needs(position)) => return Ok(Progress::Argument(position)),
                Some(Widened::To { arguments, result }) => {
                    let value = self.exact(reader, function, arguments, None)?;
                    if self.derived.types.entails(result, value) {
                        return Ok(Progress::Done(result));
                    }
                }
                None => {}
            }
            let Derived { types, environment, all_states, .. } = &mut *self.derived;
            let most: Sets = arguments.iter().map(|argument| argument.most(*all_states)).collect();
            let fitting = match function {
                Function::Rule(rule) => environment.types(types, rule, &most, BindingId::END),
                Function::Parameter(_, value) => types.fitting(value, &most),
            };
            let widened = widen(types, &fitting, arguments, *all_states);
            self.widened.insert((function, key), widened);
            known = Some(widened);
        }
    }

    /// The types of a function applied to just these arguments; `rest` is the sort of a partial one.
    fn exact(
        &mut self,
        reader: CallId,
        function: Function,
        arguments: Row,
        rest: Option<SortId>,
    ) -> Result<Set, Wait> {
        let (sort, value) = match function {
            Function::Parameter(sort, value) => (sort, value),
            Function::Rule(rule) => {
                let callee = self.call(rule, arguments, rest);
                return self.read(reader, callee);
            }
        };
        if let Some(&known) = self.applications.get(&(sort, value, arguments)) {
            return Ok(known);
        }
        let types = &mut self.derived.types;
        let result = types.apply(value, &Sets::from_slice(types.sets(arguments)));
        self.applications.insert((sort, value, arguments), result);
        let source = self.flow.place(Functions::Typed(sort, value));
        match rest.map(|rest| self.flow.place(Functions::Typed(rest, result))) {
            Some(place) => self.flow.link(types, source, arguments, place),
            None => self.flow.demand(types, source, arguments),
        }
        self.spread();
        Ok(result)
    }

    /// Learns a type for each goal that the body has and the environment does not give the call.
    fn learn(&mut self, site: Site) {
        let body = self.least(site, site.rule.body);
        let &mut Call { rule, arguments, value, .. } = self.get(site.call);
        if self.derived.types.entails(value, body) {
            return;
        }
        let known = self.derived.apply(rule, arguments);
        let of = |term: TermId| self.values[site.base + term.index()].unwrap_or(Set::EMPTY);
        for index in 0..self.derived.types.members(body).len() {
            let found = self.derived.types.members(body)[index];
            if !self.derived.types.has(known, found) {
                self.derived.learn(rule, found.goal, of);
                self.work += 1;
            }
        }
        let value = self.derived.types.union(known, body);
        self.revise(site.call, value);
    }
}
