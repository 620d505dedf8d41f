//! From text to declarations, going on after each error.

mod expression;

use std::cell::Cell;
use std::iter::Peekable;

use pest::Parser;
use pest::iterators::{Pair, Pairs};

use super::mistake::{DECLARATIONS, Mistake};
use super::syntax::{Declaration, Def, Name, Phrase, Shape, Unknown};
use super::{MAX_ARITY, MAX_BRACKETS, MAX_DIAGNOSTICS, too_wide};
use crate::span::Span;

#[derive(pest_derive::Parser)]
#[grammar = "lang/remo/grammar.pest"]
struct Grammar;

type Read<T> = Result<T, Mistake>;

const TOO_LARGE: &str = "this number is beyond the limit";

/// What could be read of some texts.
#[derive(Default)]
pub(super) struct Syntax<'a> {
    pub declarations: Vec<Declaration<'a>>,
    /// Where each declaration lies.
    pub extents: Vec<Span>,
    pub mistakes: Vec<Mistake>,
    /// The stretches that were passed over after the mistakes.
    pub skipped: Vec<&'a str>,
}

/// The declarations of a text, whose spans get the number `source`.
pub(super) fn declarations(text: &str, source: u32) -> Syntax<'_> {
    let mut syntax = Syntax::default();
    if let Err(mistake) = Reader::new(source, 0).limit_brackets(text) {
        return Syntax { mistakes: vec![mistake], skipped: vec![text], ..syntax };
    }
    let mut at = 0;
    while at < text.len() && syntax.mistakes.len() < MAX_DIAGNOSTICS {
        let reader = Reader::new(source, at);
        let (end, result) = match reader.parse([Rule::first, Rule::first_without_if], text) {
            Ok(mut pairs) => {
                let Some(pair) = pairs.find(is_content) else { break };
                let mut extent = reader.span(&pair);
                let end = extent.end as usize;
                extent.end = extent.start + pair.as_str().trim_end().len() as u32;
                (end, reader.declaration(pair).map(|declaration| (declaration, extent)))
            }
            Err(mistake) => (resumption(text, at, mistake.span.start as usize), Err(mistake)),
        };
        match result {
            Ok((declaration, extent)) => {
                syntax.declarations.push(declaration);
                syntax.extents.push(extent);
            }
            Err(mistake) => {
                syntax.mistakes.push(mistake);
                syntax.skipped.push(&text[at..end]);
            }
        }
        at = end;
    }
    syntax
}

/// Where to go on after an error in the declaration at `start`: at the next line that opens one.
fn resumption(text: &str, start: usize, error: usize) -> usize {
    if text[error..].starts_with("/*") {
        return text.len();
    }
    let opens = |line: &str| {
        let word = line.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next();
        word.is_some_and(|word| DECLARATIONS.contains(&word))
    };
    // The line of the error counts, unless the declaration itself is opened on it.
    let line = text[..error].rfind('\n').map_or(0, |newline| newline + 1);
    let opened = line > start && text[start..line].lines().any(opens);
    let mut at = line;
    for (index, content) in text[line..].split_inclusive('\n').enumerate() {
        if (index > 0 || opened) && opens(content) {
            break;
        }
        at += content.len();
    }
    at
}

/// A text that is one term or formula.
pub(super) fn phrase(text: &str, source: u32) -> Read<Phrase<'_>> {
    let reader = Reader::new(source, 0);
    reader.limit_brackets(text)?;
    reader.expression(next(&mut reader.parse([Rule::query, Rule::query_without_if], text)?))
}

fn is_content(pair: &Pair<'_, Rule>) -> bool {
    use Rule::{
        EOI, arrow, bar, close_curly, close_round, close_square, colon, comma, equals, open_curly,
    };
    ![EOI, arrow, equals, colon, comma, bar, open_curly, close_curly, close_round, close_square]
        .contains(&pair.as_rule())
}

/// The parts of a rule, without punctuation.
fn parts(pair: Pair<'_, Rule>) -> Peekable<impl Iterator<Item = Pair<'_, Rule>>> {
    pair.into_inner().filter(is_content).peekable()
}

fn next<'a>(pairs: &mut impl Iterator<Item = Pair<'a, Rule>>) -> Pair<'a, Rule> {
    pairs.next().expect("the grammar has this part")
}

struct Reader {
    source: u32,
    /// Where in the text the parser starts.
    offset: usize,
    /// How many expressions are open.
    depth: Cell<u32>,
}

impl Reader {
    fn new(source: u32, offset: usize) -> Reader {
        Reader { source, offset, depth: Cell::new(0) }
    }

    /// Reads by the first of two rules that fits. The error is that of the one that gets further.
    fn parse<'a>(&self, rules: [Rule; 2], text: &'a str) -> Read<Pairs<'a, Rule>> {
        let attempt = |rule| {
            Grammar::parse(rule, &text[self.offset..])
                .map_err(|error| Mistake::of_syntax(&error, text, self.offset, self.source))
        };
        attempt(rules[0]).or_else(|first| {
            let further = |second: Mistake| match second.span.start > first.span.start {
                true => second,
                false => first,
            };
            attempt(rules[1]).map_err(further)
        })
    }

    /// Refuses brackets that are nested so deeply that the parser's recursion would be at risk.
    fn limit_brackets(&self, text: &str) -> Read<()> {
        let (bytes, mut at, mut open) = (text.as_bytes(), 0, 0_u32);
        let past = |from: usize, end: &str| {
            text[from..].find(end).map_or(text.len(), |found| from + found + end.len())
        };
        while at < bytes.len() {
            at = match bytes[at..] {
                [b'/', b'/', ..] => past(at + 2, "\n"),
                [b'/', b'*', ..] => past(at + 2, "*/"),
                [b'"', ..] => past(at + 1, "\""),
                [b'(' | b'[' | b'{', ..] if open == MAX_BRACKETS => {
                    let span = Span { source: self.source, start: at as u32, end: at as u32 + 1 };
                    let message = format!("brackets are nested beyond the limit of {MAX_BRACKETS}");
                    return Err(Mistake::new(span, message));
                }
                [b'(' | b'[' | b'{', ..] => {
                    open += 1;
                    at + 1
                }
                [b')' | b']' | b'}', ..] => {
                    open = open.saturating_sub(1);
                    at + 1
                }
                _ => at + 1,
            };
        }
        Ok(())
    }

    fn span(&self, pair: &Pair<'_, Rule>) -> Span {
        let (start, end) =
            (self.offset + pair.as_span().start(), self.offset + pair.as_span().end());
        Span { source: self.source, start: start as u32, end: end as u32 }
    }

    fn name<'a>(&self, pair: Pair<'a, Rule>) -> Name<'a> {
        Name { text: pair.as_str(), span: self.span(&pair) }
    }

    fn names<'a>(&self, pair: Pair<'a, Rule>) -> Vec<Name<'a>> {
        pair.into_inner().map(|name| self.name(name)).collect()
    }

    fn number<T: std::str::FromStr>(&self, pair: &Pair<'_, Rule>) -> Read<T> {
        let too_large = |_| Mistake::new(self.span(pair), TOO_LARGE);
        pair.as_str().parse().map_err(too_large)
    }

    fn declaration<'a>(&self, pair: Pair<'a, Rule>) -> Read<Declaration<'a>> {
        let rule = pair.as_rule();
        let mut parts = parts(pair);
        let keyword = self.name(next(&mut parts));
        Ok(match rule {
            Rule::types => {
                let names = self.names(next(&mut parts));
                let first = next(&mut parts);
                let last = parts.next().unwrap_or_else(|| first.clone());
                let span = Span { end: self.span(&last).end, ..self.span(&first) };
                let (least, most) = (self.number(&first)?, self.number(&last)?);
                Declaration::Types { names, least, most, span }
            }
            Rule::unknowns => Declaration::Unknowns {
                names: self.names(next(&mut parts)),
                shape: self.shape(next(&mut parts), &mut 0)?,
                kind: match keyword.text {
                    "set" => Unknown::Set,
                    "const" => Unknown::Constant,
                    _ => Unknown::Relation,
                },
            },
            Rule::functions => {
                let (names, columns) = (self.names(next(&mut parts)), &mut 0);
                let arguments = self.shape(next(&mut parts), columns)?;
                let shape =
                    Shape::Pair(Box::new((arguments, self.shape(next(&mut parts), columns)?)));
                Declaration::Unknowns { names, shape, kind: Unknown::Function }
            }
            Rule::enumeration => Declaration::Enum {
                name: self.name(next(&mut parts)),
                atoms: self.names(next(&mut parts)),
            },
            Rule::import => {
                let quoted = self.name(next(&mut parts));
                Declaration::Use { path: Name { text: quoted.text.trim_matches('"'), ..quoted } }
            }
            Rule::weights => {
                let (name, sort) = (self.name(next(&mut parts)), self.name(next(&mut parts)));
                let attribute = parts.next().map_or(name.text, |s| s.as_str().trim_matches('"'));
                Declaration::Weight { name, sort, attribute }
            }
            Rule::def => {
                let name = self.name(next(&mut parts));
                let parameters = parts.next_if(|part| part.as_rule() == Rule::names);
                let parameters = parameters.map_or_else(Vec::new, |names| self.names(names));
                Declaration::Def(Def { name, parameters, body: self.expression(next(&mut parts))? })
            }
            Rule::statement => {
                let name = parts.next_if(|part| part.as_rule() == Rule::name);
                let name = name.map(|name| self.name(name));
                Declaration::Statement { keyword, name, body: self.expression(next(&mut parts))? }
            }
            Rule::objective => {
                Declaration::Objective { keyword, body: self.expression(next(&mut parts))? }
            }
            _ => {
                let symbols = parts.map(|symbol| self.symbol(symbol, keyword.text == "tree"));
                Declaration::Structure { keyword, symbols: symbols.collect::<Read<_>>()? }
            }
        })
    }

    fn symbol<'a>(&self, pair: Pair<'a, Rule>, in_tree: bool) -> Read<(Name<'a>, u8)> {
        let mut parts = parts(pair);
        let name = self.name(next(&mut parts));
        let Some(arity) = parts.next() else {
            let missing = Mistake::new(name.span, "a tree's symbol needs its number of children")
                .help(format!("write `{0}/0`, `{0}/1` or `{0}/2`", name.text));
            return if in_tree { Err(missing) } else { Ok((name, 0)) };
        };
        match self.number(&arity)? {
            _ if !in_tree => Err(Mistake::new(self.span(&arity), "a letter has no children")),
            children @ 0..=2 => Ok((name, children)),
            _ => Err(Mistake::new(self.span(&arity), "a node has a limit of two children")),
        }
    }

    fn shape<'a>(&self, pair: Pair<'a, Rule>, columns: &mut usize) -> Read<Shape<'a>> {
        if pair.as_rule() == Rule::name {
            *columns += 1;
            let name = self.name(pair);
            return if *columns > MAX_ARITY {
                Err(too_wide(name.span))
            } else {
                Ok(Shape::Named(name))
            };
        }
        let mut parts = parts(pair);
        let first = self.shape(next(&mut parts), columns)?;
        parts.try_fold(first, |left, right| {
            Ok(Shape::Pair(Box::new((left, self.shape(right, columns)?))))
        })
    }
}
