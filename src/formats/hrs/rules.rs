//! The `%BEGING` section. Terms are read without recursion, and lambdas become rules of their own.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Reader;
use super::lexer::{Kind, Token};
use crate::formats::Diagnostic;
use crate::hors::MAX_ARITY;
use crate::hors::grammar::{Application, Head, Production, RuleId};
use crate::span::Span;

/// Reads the section into the reader's grammar.
pub(super) fn read(reader: &mut Reader) -> Result<(), Diagnostic> {
    reader.lexer.section("%BEGING", "`%BEGING`")?;
    let (nonterminals, bound, scopes) = Default::default();
    let mut rules = Rules { reader, nonterminals, bound, scopes, lambdas: 0 };
    rules.rule()?;
    while rules.reader.lexer.next.kind == Kind::Nonterminal {
        rules.rule()?;
    }
    reader.lexer.section("%ENDG", "a rule, whose name starts with a capital, or `%ENDG`")?;
    let (undefined, defined): (Vec<_>, Vec<_>) =
        reader.grammar.rules.iter().partition(|rule| rule.terms.is_empty());
    undefined.first().map_or(Ok(()), |rule| {
        let error =
            reader.error(rule.span, format!("undefined nonterminal: `{}` has no rule", rule.name));
        Err(error.suggest(&rule.name, defined.iter().map(|rule| rule.name.as_str())))
    })
}

struct Rules<'r, 'a> {
    reader: &'r mut Reader<'a>,
    nonterminals: FxHashMap<&'a str, RuleId>,
    /// The variable that each name stands for.
    bound: FxHashMap<&'a str, u32>,
    /// The rule that is being read, then the lambdas that are open within it.
    scopes: Vec<Scope<'a>>,
    /// How many lambdas the rule has had.
    lambdas: usize,
}

struct Scope<'a> {
    head: Token<'a>,
    /// Its own variables; those of the scopes around it have smaller numbers.
    parameters: std::ops::Range<u32>,
    captured: BTreeSet<u32>,
    /// What its parameters' names stood for outside.
    hidden: Vec<(&'a str, Option<u32>)>,
    terms: Vec<Application>,
}

/// A body, or a term in parentheses, as far as it has been read.
#[derive(Default)]
struct Group {
    opening: Span,
    /// How many lambdas end with it.
    lambdas: usize,
    term: Option<Application>,
}

impl<'a> Rules<'_, 'a> {
    fn rule(&mut self) -> Result<(), Diagnostic> {
        let name = self
            .reader
            .lexer
            .expect(Kind::Nonterminal, "a rule, whose name starts with a capital")?;
        let id = self.nonterminal(name);
        let earlier = &self.reader.grammar.rules[id.index()];
        if !earlier.terms.is_empty() {
            let line = self.reader.line(earlier.span);
            let message = format!("`{}` already has a rule, on line {line}", name.text);
            return Err(self
                .reader
                .error(name.span, message)
                .help("write a choice with a terminal such as `br`"));
        }
        if id == RuleId::START && self.reader.lexer.next.kind == Kind::Name {
            let message =
                format!("`{}` is the start symbol, and cannot have parameters", name.text);
            return Err(self.reader.error(name.span, message));
        }
        self.lambdas = 0;
        self.enter(name)?;
        let body = self.body()?;
        self.reader.grammar.rules[id.index()] = self.leave(name.text.to_owned(), body);
        Ok(())
    }

    fn nonterminal(&mut self, name: Token<'a>) -> RuleId {
        let rules = &mut self.reader.grammar.rules;
        *self.nonterminals.entry(name.text).or_insert_with(|| {
            rules.push(Production {
                name: name.text.to_owned(),
                span: name.span,
                ..Production::default()
            });
            RuleId(rules.len() as u32 - 1)
        })
    }

    /// Reads parameters and the arrow after them, and opens their scope.
    fn enter(&mut self, head: Token<'a>) -> Result<(), Diagnostic> {
        let first = self.reader.grammar.variables.len() as u32;
        let mut hidden = Vec::new();
        while let Some(name) = self.reader.lexer.accept(Kind::Name)? {
            let variable = self.reader.grammar.variables.len() as u32;
            self.reader.grammar.variables.push(name.text.to_owned());
            if self.bound.get(name.text).is_some_and(|&earlier| earlier >= first) {
                let message =
                    format!("two parameters are called `{}`; the name means the first", name.text);
                self.reader.warn(name.span, message);
            } else {
                hidden.push((name.text, self.bound.insert(name.text, variable)));
            }
        }
        if head.kind == Kind::Fun && hidden.is_empty() {
            return Err(self.reader.lexer.unexpected("a parameter"));
        }
        self.reader.lexer.expect(Kind::Arrow, "a parameter or `->`")?;
        let parameters = first..self.reader.grammar.variables.len() as u32;
        self.scopes.push(Scope {
            head,
            parameters,
            captured: BTreeSet::new(),
            hidden,
            terms: Vec::new(),
        });
        Ok(())
    }

    /// Closes the innermost scope. The variables that it captured become its first parameters.
    fn leave(&mut self, name: String, body: Application) -> Production {
        self.emit(body);
        let Scope { head, parameters, captured, hidden, terms } =
            self.scopes.pop().expect("a scope is open");
        for (name, outside) in hidden {
            match outside {
                Some(variable) => self.bound.insert(name, variable),
                None => self.bound.remove(name),
            };
        }
        Production {
            name,
            span: head.span,
            parameters: captured.into_iter().chain(parameters).collect(),
            terms,
        }
    }

    /// Adds a complete term to the innermost scope.
    fn emit(&mut self, term: Application) -> u32 {
        let scope = self.scopes.last_mut().expect("a scope is open");
        if let Head::Variable(variable) = term.head
            && variable < scope.parameters.start
        {
            scope.captured.insert(variable);
        }
        scope.terms.push(term);
        scope.terms.len() as u32 - 1
    }

    /// Reads a term and the period after it.
    fn body(&mut self) -> Result<Application, Diagnostic> {
        let (mut group, mut outer) = (Group::default(), Vec::new());
        loop {
            let token = self.reader.lexer.next;
            let alone = |head| Application { head, arguments: Vec::new(), span: token.span };
            let atom = match token.kind {
                Kind::Number => alone(Head::Number(self.reader.lexer.number("a number")?.0 as u32)),
                Kind::Nonterminal | Kind::Name => {
                    self.reader.lexer.take()?;
                    alone(self.name(token))
                }
                Kind::Open => {
                    self.reader.lexer.take()?;
                    outer.push(std::mem::replace(
                        &mut group,
                        Group { opening: token.span, ..Group::default() },
                    ));
                    continue;
                }
                Kind::Fun if group.term.is_none() => {
                    self.reader.lexer.take()?;
                    self.enter(token)?;
                    group.lambdas += 1;
                    continue;
                }
                Kind::Case if group.term.is_none() => {
                    self.reader.lexer.take()?;
                    match self.reader.lexer.number("the number of branches")? {
                        (0, span) => {
                            return Err(self.reader.error(span, "a `_case` needs a branch"));
                        }
                        (width, _) => alone(Head::Case(width as u32)),
                    }
                }
                Kind::Close if !outer.is_empty() => {
                    let inner =
                        std::mem::replace(&mut group, outer.pop().expect("a group is open"));
                    self.close(inner)?
                }
                Kind::Period if outer.is_empty() => return self.close(group),
                _ => return Err(self.misplaced(&group, !outer.is_empty())),
            };
            match &mut group.term {
                Some(function) => function.arguments.push(self.emit(atom)),
                None => group.term = Some(atom),
            }
        }
    }

    fn name(&mut self, token: Token<'a>) -> Head {
        if token.kind == Kind::Nonterminal {
            Head::Rule(self.nonterminal(token))
        } else if let Some(&variable) = self.bound.get(token.text) {
            Head::Variable(variable)
        } else {
            Head::Terminal(self.reader.terminal(token))
        }
    }

    /// Takes the token that ends a group, and gives the group's term.
    fn close(&mut self, group: Group) -> Result<Application, Diagnostic> {
        let mut term = group.term.ok_or_else(|| self.reader.lexer.unexpected("a term"))?;
        if let Head::Case(width) = term.head
            && term.arguments.len() <= width as usize
        {
            let given = term.arguments.len().saturating_sub(1);
            let message = format!(
                "wrong arity: `_case {width}` takes a number and {width} branches, but has {given}"
            );
            return Err(self.reader.error(term.span, message));
        }
        for _ in 0..group.lambdas {
            term = self.lift(term)?;
        }
        self.reader.lexer.take()?;
        Ok(term)
    }

    /// Makes the innermost lambda a rule, and gives its application to what it captured.
    fn lift(&mut self, body: Application) -> Result<Application, Diagnostic> {
        self.lambdas += 1;
        let own = self.scopes.last().map_or(0, |scope| scope.parameters.len());
        let rule = self.leave(format!("{}'fun{}", self.scopes[0].head.text, self.lambdas), body);
        let span = rule.span;
        if rule.parameters.len() > MAX_ARITY {
            return Err(self
                .reader
                .error(span, format!("this `_fun` has more than {MAX_ARITY} variables")));
        }
        let arguments = rule.parameters[..rule.parameters.len() - own]
            .iter()
            .map(|&variable| {
                self.emit(Application {
                    head: Head::Variable(variable),
                    arguments: Vec::new(),
                    span,
                })
            })
            .collect();
        let rules = &mut self.reader.grammar.rules;
        rules.push(rule);
        Ok(Application { head: Head::Rule(RuleId(rules.len() as u32 - 1)), arguments, span })
    }

    /// The error for a token that cannot go on with a term.
    fn misplaced(&self, group: &Group, nested: bool) -> Diagnostic {
        let (lexer, token) = (&self.reader.lexer, self.reader.lexer.next);
        match token.kind {
            Kind::Comma => self.reader.error(token.span, "pairs and `_dcons` are not supported"),
            Kind::Fun | Kind::Case => self.reader.error(
                token.span,
                format!("a `{}` that is an argument needs parentheses", token.text),
            ),
            _ if group.term.is_none() => lexer.unexpected("a term"),
            Kind::Period if nested => {
                self.reader.error(group.opening, "this parenthesis is never closed")
            }
            _ if nested => lexer.unexpected("an argument or `)`"),
            Kind::Arrow => lexer
                .unexpected("an argument or `.`")
                .help("the rule before this one may lack its period"),
            _ => lexer.unexpected("an argument or `.`"),
        }
    }
}
