//! The automaton: `%BEGINA`, or `%BEGINR` and `%BEGINATA`.

use rustc_hash::FxHashMap;

use super::Reader;
use super::lexer::{Kind, Token};
use crate::formats::Diagnostic;
use crate::hors::grammar::TerminalId;
use crate::hors::{Automaton, Formula, MAX_ARITY, State};
use crate::span::Span;

/// The deepest nesting of parentheses in a formula.
const MAX_NESTING: usize = 200;

/// As a target in `%BEGINA`, the state that accepts every tree.
const TOP: &str = "top";

/// Reads the automaton, and gives the grammar's terminals the arities that it declares.
pub(super) fn read(reader: &mut Reader) -> Result<Automaton, Diagnostic> {
    let deterministic = reader.lexer.at_section("%BEGINA");
    let automaton = Automaton { deterministic, ..Automaton::default() };
    let (states, declared) = Default::default();
    let mut lines = Transitions { reader, automaton, states, declared };
    if deterministic {
        lines.section("%BEGINA", "%ENDA", Transitions::deterministic)?;
    } else if lines.reader.lexer.at_section("%BEGINR") {
        lines.section("%BEGINR", "%ENDR", Transitions::arity)?;
        lines.check_declared()?;
        lines.section("%BEGINATA", "%ENDATA", Transitions::alternating)?;
    } else {
        return Err(lines
            .reader
            .lexer
            .unexpected("an automaton: `%BEGINA`, or `%BEGINR` and `%BEGINATA`"));
    }
    Ok(lines.automaton)
}

struct Transitions<'r, 'a> {
    reader: &'r mut Reader<'a>,
    automaton: Automaton,
    states: FxHashMap<&'a str, State>,
    /// Where each terminal was first given an arity.
    declared: FxHashMap<TerminalId, Span>,
}

impl<'a> Transitions<'_, 'a> {
    /// Reads one or more lines between two keywords.
    fn section(
        &mut self,
        begin: &str,
        end: &str,
        line: fn(&mut Self) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        self.reader.lexer.section(begin, &format!("`{begin}`"))?;
        line(self)?;
        while self.reader.lexer.next.kind == Kind::Name {
            line(self)?;
        }
        self.reader.lexer.section(end, &format!("a name in lower case or `{end}`"))
    }

    fn state(&mut self, name: Token<'a>) -> State {
        let states = &mut self.automaton.states;
        *self.states.entry(name.text).or_insert_with(|| {
            states.push(name.text.to_owned());
            State(states.len() as u32 - 1)
        })
    }

    fn declare(&mut self, name: Token<'a>, arity: usize) -> Result<TerminalId, Diagnostic> {
        let terminal = self.reader.terminal(name);
        let first = *self.declared.entry(terminal).or_insert(name.span);
        let known = *self.reader.grammar.terminals[terminal.index()].arity.get_or_insert(arity);
        let message = if arity > MAX_ARITY {
            format!("a terminal may have at most {MAX_ARITY} children")
        } else if known != arity {
            let line = self.reader.line(first);
            format!(
                "wrong arity: `{}` has arity {arity} here, but {known} on line {line}",
                name.text
            )
        } else {
            return Ok(terminal);
        };
        Err(self.reader.error(name.span, message))
    }

    /// The state and the terminal before an arrow.
    fn left_side(&mut self) -> Result<(Token<'a>, Token<'a>), Diagnostic> {
        let state = self.reader.lexer.expect(Kind::Name, "a state, in lower case")?;
        let label = self.reader.lexer.expect(Kind::Name, "a terminal, in lower case")?;
        self.reader.lexer.expect(Kind::Arrow, "`->`")?;
        Ok((state, label))
    }

    fn deterministic(&mut self) -> Result<(), Diagnostic> {
        let (from, label) = self.left_side()?;
        let state = self.state(from);
        let (mut demands, mut arity) = (Vec::new(), 0);
        while let Some(target) = self.reader.lexer.accept(Kind::Name)? {
            if target.text != TOP {
                demands.push(Formula::Child(arity, self.state(target)));
            }
            arity += 1;
        }
        self.reader.lexer.expect(Kind::Period, "a state or `.`")?;
        let terminal = self.declare(label, arity)?;
        if from.text == TOP && !self.automaton.transitions.keys().any(|&(other, _)| other == state)
        {
            let message = "as a target, `top` accepts every tree, whatever its own transitions are";
            self.reader.warn(from.span, message.to_owned());
        }
        match self.automaton.transitions.get_mut(&(state, terminal)) {
            Some(Formula::All(earlier)) if *earlier != demands => {
                earlier.append(&mut demands);
                let message = format!(
                    "`{} {}` has a second transition; both must hold",
                    from.text, label.text
                );
                self.reader.warn(from.span, message);
            }
            _ => _ = self.automaton.transitions.insert((state, terminal), Formula::All(demands)),
        }
        Ok(())
    }

    fn arity(&mut self) -> Result<(), Diagnostic> {
        let name = self.reader.lexer.expect(Kind::Name, "a terminal, in lower case")?;
        self.reader.lexer.expect(Kind::Arrow, "`->`")?;
        let (arity, _) = self.reader.lexer.number("an arity")?;
        self.reader.lexer.expect(Kind::Period, "`.`")?;
        self.declare(name, arity).map(drop)
    }

    fn check_declared(&self) -> Result<(), Diagnostic> {
        let (missing, declared): (Vec<_>, Vec<_>) =
            self.reader.grammar.terminals.iter().partition(|symbol| symbol.arity.is_none());
        missing.first().map_or(Ok(()), |symbol| {
            let message = format!(
                "undefined name: `{}` is not a parameter, and has no arity in `%BEGINR`",
                symbol.name
            );
            let known = declared.iter().map(|symbol| symbol.name.as_str());
            Err(self.reader.error(symbol.span, message).suggest(&symbol.name, known))
        })
    }

    fn alternating(&mut self) -> Result<(), Diagnostic> {
        let (from, label) = self.left_side()?;
        let (state, terminal) = (self.state(from), self.reader.terminal(label));
        let arity = self.reader.grammar.terminals[terminal.index()].arity;
        let formula = self.disjunction(arity.unwrap_or(MAX_ARITY), 0)?;
        self.reader.lexer.expect(Kind::Period, "`/\\`, `\\/` or `.`")?;
        if arity.is_none() {
            self.reader.warn(
                label.span,
                format!("`{}` has no arity, and is not in the scheme", label.text),
            );
        } else if *self
            .automaton
            .transitions
            .entry((state, terminal))
            .or_insert_with(|| formula.clone())
            != formula
        {
            let message = format!(
                "`{} {}` has a second transition; only the first counts",
                from.text, label.text
            );
            self.reader.warn(from.span, message);
        }
        Ok(())
    }

    fn disjunction(&mut self, arity: usize, depth: usize) -> Result<Formula, Diagnostic> {
        let mut choices = Vec::new();
        while choices.is_empty() || self.reader.lexer.accept(Kind::Or)?.is_some() {
            let mut parts = vec![self.atom(arity, depth)?];
            while self.reader.lexer.accept(Kind::And)?.is_some() {
                parts.push(self.atom(arity, depth)?);
            }
            choices.push(if parts.len() == 1 { parts.remove(0) } else { Formula::All(parts) });
        }
        Ok(if choices.len() == 1 { choices.remove(0) } else { Formula::Any(choices) })
    }

    fn atom(&mut self, arity: usize, depth: usize) -> Result<Formula, Diagnostic> {
        if let Some(name) = self.reader.lexer.accept(Kind::Name)? {
            if !["true", "false"].contains(&name.text) {
                let message = format!(
                    "`{0}` alone counts as `false`; a child is read with `(1,{0})`",
                    name.text
                );
                self.reader.warn(name.span, message);
            }
            return Ok(if name.text == "true" { Formula::TRUE } else { Formula::FALSE });
        }
        let opening = self.reader.lexer.expect(Kind::Open, "`true`, `false` or `(`")?;
        let formula = if self.reader.lexer.next.kind == Kind::Number {
            let (child, span) = self.reader.lexer.number("a child")?;
            if !(1..=arity).contains(&child) {
                let message = format!(
                    "wrong arity: there is no child {child}; the terminal has {arity}, counted from 1"
                );
                return Err(self.reader.error(span, message));
            }
            self.reader.lexer.expect(Kind::Comma, "`,`")?;
            let state = self.reader.lexer.expect(Kind::Name, "a state, in lower case")?;
            Formula::Child(child - 1, self.state(state))
        } else if depth == MAX_NESTING {
            return Err(self.reader.error(
                opening.span,
                format!("a formula may be nested at most {MAX_NESTING} deep"),
            ));
        } else {
            self.disjunction(arity, depth + 1)?
        };
        self.reader.lexer.expect(Kind::Close, "`)`")?;
        Ok(formula)
    }
}
