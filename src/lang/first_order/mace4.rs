//! The input files of McCune's Mace4: commands, and lists of formulas.

mod formulas;
mod lexer;
mod operators;
mod options;
mod terms;

use super::MAX_ERRORS;
use super::syntax::{Checked, Complaint, Head, Item, Problem, Statement, Tree};
use crate::formats::Source;
use crate::span::Span;
use lexer::Lexer;
use operators::Operators;
use terms::{Form, Term};

/// Mace4 never tries a domain of one element.
const FIRST_SIZE: u32 = 2;

/// Whether a line of the text ends a list.
pub(super) fn resembles(source: &Source) -> bool {
    source.text.lines().any(|line| line.trim_start().starts_with("end_of_list"))
}

/// How formulas are written at the end of a file.
#[derive(Clone, Debug)]
pub(super) struct Notation {
    operators: Operators,
    prolog_style: bool,
}

impl Notation {
    /// Reads one term or formula, with or without its period.
    pub fn query(&self, text: &str, source: u32) -> Checked<Tree> {
        let ended = format!("{}\n.", text.trim_end().trim_end_matches('.'));
        let mut lexer = Lexer::new(&ended, source);
        let tokens = lexer.sentence(&self.operators).unwrap_or_else(|| Ok(Vec::new()))?;
        if tokens.last().is_none_or(|period| period.span.end as usize != ended.len()) {
            let span = tokens.last().map_or(Span { source, start: 0, end: 0 }, |last| last.span);
            return Err(Complaint::new(span, "expected one term or formula"));
        }
        let term = terms::read(&tokens, &self.operators)?;
        let mut tree = formulas::formula(&term, &self.operators)?;
        formulas::mark_variables(&mut tree, self.prolog_style, &mut Vec::new());
        Ok(tree)
    }
}

/// Reads a file. `notify` hears of the options that are not followed.
pub(super) fn read(source: &Source, notify: &dyn Fn(&str)) -> (Problem, Notation) {
    let mut reader = Reader {
        problem: Problem { has_numerals: true, ..Problem::new(FIRST_SIZE) },
        notation: Notation { operators: Operators::standard(), prolog_style: false },
        list: None,
        conditions: Vec::new(),
        notify,
        text: &source.text,
        counted: (0, 1),
    };
    let mut lexer = Lexer::new(&source.text, 0);
    while let Some(tokens) = lexer.sentence(&reader.notation.operators) {
        let term = tokens.and_then(|tokens| terms::read(&tokens, &reader.notation.operators));
        match term.and_then(|term| reader.sentence(&term)) {
            Err(error) if !reader.is_skipping() => reader.problem.errors.push(error),
            _ => {}
        }
        if reader.problem.errors.len() == MAX_ERRORS {
            break;
        }
    }
    let Reader { mut problem, notation, list, conditions, .. } = reader;
    if problem.errors.is_empty() {
        let list = list.map(|(_, span)| Complaint::new(span, "this list has no `end_of_list.`"));
        let open =
            conditions.last().map(|&(_, span)| Complaint::new(span, "this has no `end_if.`"));
        problem.errors.extend(list.or(open));
    }
    for item in &mut problem.items {
        if let Item::Statement(Statement { formula, .. }) = item {
            formulas::mark_variables(formula, notation.prolog_style, &mut Vec::new());
        }
    }
    (problem, notation)
}

/// What the members of a list are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum List {
    Assumptions,
    Goals,
    /// Lists of terms that differ from each other.
    Distinct,
    /// Hints, weights and whatever else only guides Prover9.
    Ignored,
}

struct Reader<'a> {
    problem: Problem,
    notation: Notation,
    /// The list that is open, with its heading's place.
    list: Option<(List, Span)>,
    /// For each open `if`, whether it is meant for Mace4, and its place.
    conditions: Vec<(bool, Span)>,
    notify: &'a dyn Fn(&str),
    text: &'a str,
    /// An offset and its line: counting goes on from there.
    counted: (usize, usize),
}

impl Reader<'_> {
    fn is_skipping(&self) -> bool {
        self.conditions.iter().any(|&(holds, _)| !holds)
    }

    fn sentence(&mut self, term: &Term<'_>) -> Checked<()> {
        let heading = match (term.symbol, &term.arguments[..]) {
            ("formulas" | "clauses", [name]) if name.symbol == "goals" => Some(List::Goals),
            ("formulas" | "clauses", [name]) if name.symbol == "hints" => Some(List::Ignored),
            ("formulas" | "clauses", [_]) => Some(List::Assumptions),
            ("list" | "terms", [name]) if name.symbol == "distinct" => Some(List::Distinct),
            ("list" | "terms", [_]) => Some(List::Ignored),
            _ => None,
        };
        match (term.symbol, &term.arguments[..], self.list) {
            ("if", [program], None) => self.conditions.push((program.symbol == "Mace4", term.span)),
            ("end_if", [], None) => {
                let stray = || Complaint::new(term.span, "this `end_if` has no `if`");
                self.conditions.pop().ok_or_else(stray)?;
            }
            _ if self.is_skipping() => {}
            ("end_of_list", [], Some(_)) => self.list = None,
            // Mace4 would take the heading for a formula, and the goals for assumptions.
            ("formulas", [_], Some((_, open))) => {
                self.list = heading.map(|list| (list, term.span));
                return Err(Complaint::new(
                    open,
                    "this list has no `end_of_list.` before the next",
                ));
            }
            (.., Some((list, _))) => self.member(list, term)?,
            _ => match heading {
                Some(list) => self.list = Some((list, term.span)),
                None => self.command(term)?,
            },
        }
        Ok(())
    }

    fn member(&mut self, list: List, term: &Term<'_>) -> Checked<()> {
        let operators = &self.notation.operators;
        let (kind, formula) = match list {
            List::Ignored => return Ok(()),
            List::Assumptions => ("assumption", formulas::formula(term, operators)?),
            List::Goals => ("goal", formulas::formula(term, operators)?),
            List::Distinct if term.form == Form::List => {
                let members = term.arguments.iter().map(|each| formulas::element(each, operators));
                ("list", Tree::new(Head::Distinct, members.collect::<Checked<_>>()?, term.span))
            }
            List::Distinct => {
                return Err(Complaint::new(term.span, "expected a list, as in `[a, b, c].`"));
            }
        };
        let (offset, line) = &mut self.counted;
        *line += self.text[*offset..term.span.start as usize].matches('\n').count();
        *offset = term.span.start as usize;
        let name =
            formulas::label(term, operators).unwrap_or_else(|| format!("{kind} on line {line}"));
        let statement = Statement { name, is_goal: list == List::Goals, formula };
        self.problem.items.push(Item::Statement(statement));
        Ok(())
    }
}
