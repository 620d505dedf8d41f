//! Expressions, by precedence climbing over the flat runs that the grammar yields.

use pest::iterators::{Pair, Pairs};

use super::super::syntax::{Amount, Binding, Constant, Form, Group, Operator, Phrase};
use super::super::{MAX_BRACKETS, Mistake, too_deep};
use super::{Read, Reader, Rule, next, parts};
use crate::logic::MAX_DEPTH;
use crate::span::Span;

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
        "." | ";" => (Operator::Join, Level::Join),
        sign => (Operator::Declared(char::from(sign.as_bytes()[0])), Level::Product),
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

fn build<'a>(form: Form<'a>, operands: Vec<Phrase<'a>>, span: Span) -> Read<Phrase<'a>> {
    let depth = operands.iter().map(|operand| operand.depth + 1).max().unwrap_or(0);
    if depth > MAX_DEPTH { Err(too_deep(span)) } else { Ok(Phrase { form, operands, span, depth }) }
}

/// The text between the quotes, in which a backslash may escape a quote or a backslash.
fn unquote(quoted: &str) -> String {
    let mut chars = quoted[1..quoted.len() - 1].chars().peekable();
    let unescaped = || match chars.next()? {
        '\\' => chars.next_if(|c| matches!(c, '"' | '\\')).or(Some('\\')),
        plain => Some(plain),
    };
    std::iter::from_fn(unescaped).collect()
}

impl Reader {
    pub(super) fn expression<'a>(&self, pair: Pair<'a, Rule>) -> Read<Phrase<'a>> {
        self.above(Level::Body, &mut pair.into_inner())
    }

    /// Reads operators for as long as they hold tighter than `floor`: precedence climbing.
    fn above<'a>(&self, floor: Level, run: &mut Pairs<'a, Rule>) -> Read<Phrase<'a>> {
        self.depth.set(self.depth.get() + 1);
        let mut left = self.operand(run)?;
        while let Some(sign) = run.peek() {
            let (operator, level) = infix(sign.as_str());
            if level <= floor {
                break;
            }
            run.next();
            let right_floor = if operator == Operator::Implies { Level::Iff } else { level };
            let right = self.above(right_floor, run)?;
            let span = Span { end: right.span.end, ..left.span };
            let chains = matches!(operator, Operator::And | Operator::Or);
            if chains && matches!(left.form, Form::Operator(same) if same == operator) {
                (left.span, left.depth) = (span, left.depth.max(right.depth + 1));
                left.operands.push(right);
            } else {
                left = build(Form::Operator(operator), vec![left, right], span)?;
            }
        }
        self.depth.set(self.depth.get() - 1);
        Ok(left)
    }

    fn operand<'a>(&self, run: &mut Pairs<'a, Rule>) -> Read<Phrase<'a>> {
        let first = next(run);
        let start = self.span(&first);
        if self.depth.get() > MAX_DEPTH + MAX_BRACKETS {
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
            Rule::local => {
                let equation = |pair| {
                    let mut sides = parts(pair);
                    Ok((self.name(next(&mut sides)), self.expression(next(&mut sides))?))
                };
                let (names, values) = parts(first).skip(1).map(equation).collect::<Read<_>>()?;
                (Form::Let(names), values, Level::Body)
            }
            Rule::choice => {
                let inner = parts(first).filter(|part| part.as_rule() == Rule::expression);
                let operands = inner.map(|part| self.expression(part)).collect::<Read<_>>()?;
                (Form::Operator(Operator::If), operands, Level::Body)
            }
            _ => return self.applied(self.primary(first)?, run),
        };
        let last = self.above(level, run)?;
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
            let disjoint = parts.next_if(|part| part.as_rule() == Rule::disj_word).is_some();
            let names = self.names(next(&mut parts));
            let subsets = parts.next_if(|part| part.as_rule() == Rule::set_word).is_some();
            Ok((Group { names, subsets, disjoint }, self.expression(next(&mut parts))?))
        };
        pair.into_inner().map(group).collect()
    }

    fn primary<'a>(&self, pair: Pair<'a, Rule>) -> Read<Phrase<'a>> {
        let (rule, text, span) = (pair.as_rule(), pair.as_str(), self.span(&pair));
        let mut parts = parts(pair);
        match rule {
            Rule::name => build(Form::Name(text), Vec::new(), span),
            Rule::truth => build(Form::Operator(Operator::Truth(text == "true")), Vec::new(), span),
            Rule::decimal => {
                let (whole, fraction) = text.split_once('.').expect("a decimal has a point");
                let digits = [whole, fraction].concat().parse().ok();
                let digits = digits.ok_or_else(|| Mistake::new(span, super::TOO_LARGE))?;
                let constant = Constant::Decimal(digits, fraction.len() as u32);
                build(Form::Constant(constant, None), Vec::new(), span)
            }
            Rule::atom => {
                let (sort, name) = (self.name(next(&mut parts)), next(&mut parts).as_str());
                let name = if name.starts_with('"') { unquote(name) } else { name.to_owned() };
                build(Form::Atom(sort, name), Vec::new(), span)
            }
            Rule::operation => {
                let sign = char::from(next(&mut parts).as_str().as_bytes()[0]);
                build(Form::Operation(sign), Vec::new(), span)
            }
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
