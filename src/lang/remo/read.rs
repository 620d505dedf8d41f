//! From text to syntax: the grammar, and the precedence of operators.

use std::iter::Peekable;

use pest::Parser;
use pest::iterators::{Pair, Pairs};

use super::mistake::Mistake;
use super::syntax::{
    Amount, Binding, Constant, Declaration, Def, Form, Group, Name, Operator, Phrase, Shape,
};
use super::{MAX_ARITY, MAX_BRACKETS, too_deep, too_wide};
use crate::logic::MAX_DEPTH;
use crate::span::Span;

#[derive(pest_derive::Parser)]
#[grammar = "lang/remo/grammar.pest"]
struct Grammar;

type Read<T> = Result<T, Mistake>;

/// The declarations of a text, whose spans get the number `source`.
pub(super) fn declarations(text: &str, source: u32) -> Read<Vec<Declaration<'_>>> {
    let reader = Reader { source };
    let pairs = reader.parse(Rule::spec, text)?;
    pairs.filter(is_content).map(|pair| reader.declaration(pair)).collect()
}

/// A text that is one term or formula.
pub(super) fn phrase(text: &str, source: u32) -> Read<Phrase<'_>> {
    let reader = Reader { source };
    reader.expression(next(&mut reader.parse(Rule::query, text)?))
}

/// How tightly the operators hold their operands, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Body,
    Iff,
    Implies,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Intersection,
    Product,
    Join,
    Prefix,
}

fn infix(text: &str) -> (Operator, Level) {
    match text {
        "<=>" => (Operator::Iff, Level::Iff),
        "=>" => (Operator::Implies, Level::Implies),
        "||" => (Operator::Or, Level::Or),
        "&&" => (Operator::And, Level::And),
        "<=" => (Operator::AtMost, Level::Comparison),
        "in" => (Operator::In, Level::Comparison),
        "!in" => (Operator::NotIn, Level::Comparison),
        "=" => (Operator::Equal, Level::Comparison),
        "!=" => (Operator::NotEqual, Level::Comparison),
        "<" => (Operator::Less, Level::Comparison),
        ">" => (Operator::Greater, Level::Comparison),
        ">=" => (Operator::AtLeast, Level::Comparison),
        "+" => (Operator::Plus, Level::Sum),
        "-" => (Operator::Minus, Level::Sum),
        "&" => (Operator::Intersection, Level::Intersection),
        "*" => (Operator::Times, Level::Product),
        "%" => (Operator::Modulo, Level::Product),
        _ => (Operator::Join, Level::Join),
    }
}

fn prefix(text: &str) -> (Operator, Level) {
    match text {
        "~" => (Operator::Converse, Level::Prefix),
        "-" => (Operator::Negate, Level::Prefix),
        "+" => (Operator::Closure, Level::Prefix),
        "*" => (Operator::ReflexiveClosure, Level::Prefix),
        "#" => (Operator::Count, Level::Prefix),
        "!" => (Operator::Not, Level::Not),
        word => (Operator::Has(amount(word)), Level::Comparison),
    }
}

fn amount(word: &str) -> Amount {
    match word {
        "no" => Amount::No,
        "some" => Amount::Some,
        "one" => Amount::One,
        _ => Amount::Lone,
    }
}

fn is_content(pair: &Pair<'_, Rule>) -> bool {
    use Rule::{
        EOI, bar, close_curly, close_round, close_square, colon, comma, equals, open_curly,
    };
    ![EOI, equals, colon, comma, bar, open_curly, close_curly, close_round, close_square]
        .contains(&pair.as_rule())
}

/// The parts of a rule, without punctuation.
fn parts(pair: Pair<'_, Rule>) -> Peekable<impl Iterator<Item = Pair<'_, Rule>>> {
    pair.into_inner().filter(is_content).peekable()
}

fn next<'a>(pairs: &mut impl Iterator<Item = Pair<'a, Rule>>) -> Pair<'a, Rule> {
    pairs.next().expect("the grammar has this part")
}

fn build<'a>(form: Form<'a>, operands: Vec<Phrase<'a>>, span: Span) -> Read<Phrase<'a>> {
    let depth = operands.iter().map(|operand| operand.depth + 1).max().unwrap_or(0);
    if depth > MAX_DEPTH { Err(too_deep(span)) } else { Ok(Phrase { form, operands, span, depth }) }
}

struct Reader {
    source: u32,
}

impl Reader {
    fn parse<'a>(&self, rule: Rule, text: &'a str) -> Read<Pairs<'a, Rule>> {
        self.limit_brackets(text)?;
        Grammar::parse(rule, text).map_err(|error| Mistake::of_syntax(&error, text, self.source))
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
        let span = pair.as_span();
        Span { source: self.source, start: span.start() as u32, end: span.end() as u32 }
    }

    fn name<'a>(&self, pair: Pair<'a, Rule>) -> Name<'a> {
        Name { text: pair.as_str(), span: self.span(&pair) }
    }

    fn names<'a>(&self, pair: Pair<'a, Rule>) -> Vec<Name<'a>> {
        pair.into_inner().map(|name| self.name(name)).collect()
    }

    fn number<T: std::str::FromStr>(&self, pair: &Pair<'_, Rule>) -> Read<T> {
        let too_large = |_| Mistake::new(self.span(pair), "this number is beyond the limit");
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
                is_set: keyword.text == "set",
            },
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

    fn expression<'a>(&self, pair: Pair<'a, Rule>) -> Read<Phrase<'a>> {
        self.above(Level::Body, &mut pair.into_inner(), 0)
    }

    /// Reads operators for as long as they hold tighter than `floor`: precedence climbing.
    fn above<'a>(&self, floor: Level, run: &mut Pairs<'a, Rule>, depth: u32) -> Read<Phrase<'a>> {
        let mut left = self.operand(run, depth)?;
        while let Some(sign) = run.peek() {
            let (operator, level) = infix(sign.as_str());
            if level <= floor {
                break;
            }
            run.next();
            let right_floor = if operator == Operator::Implies { Level::Iff } else { level };
            let right = self.above(right_floor, run, depth + 1)?;
            let span = Span { end: right.span.end, ..left.span };
            let chains = matches!(operator, Operator::And | Operator::Or);
            if chains && matches!(left.form, Form::Operator(same) if same == operator) {
                (left.span, left.depth) = (span, left.depth.max(right.depth + 1));
                left.operands.push(right);
            } else {
                left = build(Form::Operator(operator), vec![left, right], span)?;
            }
        }
        Ok(left)
    }

    fn operand<'a>(&self, run: &mut Pairs<'a, Rule>, depth: u32) -> Read<Phrase<'a>> {
        let first = next(run);
        let start = self.span(&first);
        if depth > MAX_DEPTH {
            return Err(too_deep(start));
        }
        let (form, mut operands, level) = match first.as_rule() {
            Rule::prefix => {
                let (operator, level) = prefix(first.as_str());
                (Form::Operator(operator), Vec::new(), level)
            }
            Rule::quantifier => {
                let mut parts = parts(first);
                let binding = match next(&mut parts).as_str() {
                    "all" => Binding::All,
                    "sum" => Binding::Sum,
                    word => Binding::Has(amount(word)),
                };
                let (groups, domains) = self.groups(next(&mut parts))?;
                (Form::Binding(binding, groups), domains, Level::Body)
            }
            _ => return self.applied(self.primary(first)?, run),
        };
        let last = self.above(level, run, depth + 1)?;
        let span = Span { end: last.span.end, ..start };
        operands.push(last);
        build(form, operands, span)
    }

    fn applied<'a>(&self, head: Phrase<'a>, run: &mut Pairs<'a, Rule>) -> Read<Phrase<'a>> {
        if run.peek().is_none_or(|part| part.as_rule() != Rule::arguments) {
            return Ok(head);
        }
        let arguments = next(run);
        let span = Span { end: self.span(&arguments).end, ..head.span };
        let arguments = parts(arguments).map(|argument| self.expression(argument));
        build(Form::Apply, [Ok(head)].into_iter().chain(arguments).collect::<Read<_>>()?, span)
    }

    fn groups<'a>(&self, pair: Pair<'a, Rule>) -> Read<(Vec<Group<'a>>, Vec<Phrase<'a>>)> {
        let group = |pair| {
            let mut parts = parts(pair);
            let names = self.names(next(&mut parts));
            let subsets = parts.next_if(|part| part.as_rule() == Rule::set_word).is_some();
            Ok((Group { names, subsets }, self.expression(next(&mut parts))?))
        };
        pair.into_inner().map(group).collect()
    }

    fn primary<'a>(&self, pair: Pair<'a, Rule>) -> Read<Phrase<'a>> {
        let (rule, text, span) = (pair.as_rule(), pair.as_str(), self.span(&pair));
        let mut parts = parts(pair);
        match rule {
            Rule::name => build(Form::Name(text), Vec::new(), span),
            Rule::truth => build(Form::Operator(Operator::Truth(text == "true")), Vec::new(), span),
            Rule::constant => {
                let word = next(&mut parts);
                let constant = match word.as_rule() {
                    Rule::number => Constant::Number(self.number(&word)?),
                    _ => Constant::Identity,
                };
                let shape = parts.next().map(|shape| self.shape(shape, &mut 0)).transpose()?;
                // Without a type, the rule takes in the layout that follows.
                let span = if shape.is_some() { span } else { self.span(&word) };
                build(Form::Constant(constant, shape), Vec::new(), span)
            }
            Rule::comprehension => {
                let (groups, mut operands) = self.groups(next(&mut parts))?;
                operands.push(self.expression(next(&mut parts))?);
                build(Form::Binding(Binding::Comprehension, groups), operands, span)
            }
            _ => {
                let operator = if rule == Rule::fork { Operator::Fork } else { Operator::Pair };
                let mut first = self.expression(next(&mut parts))?;
                if parts.peek().is_none() {
                    first.span = span;
                }
                parts.try_fold(first, |left, right| {
                    build(Form::Operator(operator), vec![left, self.expression(right)?], span)
                })
            }
        }
    }
}
