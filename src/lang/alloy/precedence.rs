//! From the grammar's flat chains of operators to expression trees, by precedence climbing.

use super::dialect;
use super::parse::{Pair, Parsed, Parts, Reader, Rule};
use super::syntax::{Binary, Binder, Expr, Form, MAX_NESTING, Multiplicity, Unary};
use crate::logic::Arithmetic;
use crate::span::Span;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Else,
    Or,
    Iff,
    Implies,
    And,
    Until,
    Not,
    Compare,
    Test,
    Shift,
    Add,
    Multiply,
    Count,
    Override,
    Intersect,
    Arrow,
    Domain,
    Range,
    Join,
    Prime,
    Closure,
}

type Chain<'a> = std::iter::Peekable<pest::iterators::Pairs<'a, Rule>>;

/// The multiplicity that the text begins with; `set` if none.
pub(super) fn multiplicity(text: &str) -> Multiplicity {
    let words =
        [("some", Multiplicity::Some), ("lone", Multiplicity::Lone), ("one", Multiplicity::One)];
    words.iter().find(|(word, _)| text.starts_with(word)).map_or(Multiplicity::Set, |pair| pair.1)
}

fn prefix(text: &str) -> (Unary, Level) {
    match text {
        "!" | "not" => (Unary::Not, Level::Not),
        "always" => (Unary::Always, Level::Not),
        "eventually" => (Unary::Eventually, Level::Not),
        "after" => (Unary::After, Level::Not),
        "before" => (Unary::Before, Level::Not),
        "historically" => (Unary::Historically, Level::Not),
        "once" => (Unary::Once, Level::Not),
        "no" => (Unary::No, Level::Test),
        "seq" => (Unary::Seq, Level::Test),
        "#" => (Unary::Count, Level::Count),
        "sum" | "int" => (Unary::Sum, Level::Count),
        "~" => (Unary::Transpose, Level::Closure),
        "^" => (Unary::Closure, Level::Closure),
        "*" => (Unary::ReflexiveClosure, Level::Closure),
        _ => (Unary::Has(multiplicity(text)), Level::Test),
    }
}

fn is_negated(text: &str) -> bool {
    text.starts_with('!') || text.starts_with("not")
}

fn infix(text: &str) -> (Form, Level) {
    let arithmetic = Binary::Arithmetic;
    let (operator, level) = match text {
        "||" | "or" => return (Form::Or, Level::Or),
        "&&" | "and" => return (Form::And, Level::And),
        "else" => return (Form::IfElse, Level::Else),
        "." | "::" => (Binary::Join, Level::Join),
        "<=>" | "iff" => (Binary::Iff, Level::Iff),
        "=>" | "implies" => (Binary::Implies, Level::Implies),
        "until" => (Binary::Until, Level::Until),
        "releases" => (Binary::Releases, Level::Until),
        "since" => (Binary::Since, Level::Until),
        "triggered" => (Binary::Triggered, Level::Until),
        "<<" => (arithmetic(Arithmetic::ShiftLeft), Level::Shift),
        ">>" => (arithmetic(Arithmetic::ShiftRight), Level::Shift),
        ">>>" => (Binary::ShiftUnsigned, Level::Shift),
        "+" => (Binary::Union, Level::Add),
        "-" => (Binary::Difference, Level::Add),
        "fun/add" => (arithmetic(Arithmetic::Add), Level::Add),
        "fun/sub" => (arithmetic(Arithmetic::Subtract), Level::Add),
        "fun/mul" => (arithmetic(Arithmetic::Multiply), Level::Multiply),
        "fun/div" => (arithmetic(Arithmetic::Divide), Level::Multiply),
        "fun/rem" => (arithmetic(Arithmetic::Remainder), Level::Multiply),
        "++" => (Binary::Override, Level::Override),
        "&" => (Binary::Intersection, Level::Intersect),
        "<:" => (Binary::Domain, Level::Domain),
        ":>" => (Binary::Range, Level::Range),
        _ if !is_negated(text) && text.contains("->") => {
            let last = text.rsplit(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
            (Binary::Arrow(multiplicity(text), multiplicity(last)), Level::Arrow)
        }
        _ if text.ends_with("in") => (Binary::In, Level::Compare),
        _ if text.ends_with("=<") || text.ends_with("<=") => (Binary::AtMost, Level::Compare),
        _ if text.ends_with(">=") => (Binary::AtLeast, Level::Compare),
        _ if text.ends_with('=') => (Binary::Equal, Level::Compare),
        _ if text.ends_with('<') => (Binary::Less, Level::Compare),
        _ => (Binary::Greater, Level::Compare),
    };
    (Form::Binary(operator), level)
}

impl Reader<'_> {
    /// An expression whose place covers `span` and its operands.
    pub(super) fn node(&self, form: Form, operands: Vec<Expr>, mut span: Span) -> Parsed<Expr> {
        let mut depth = 0;
        for operand in &operands {
            depth = depth.max(operand.depth + 1);
            span.start = span.start.min(operand.span.start);
            span.end = span.end.max(operand.span.end);
        }
        if depth > MAX_NESTING {
            return Err(self.too_deep(span));
        }
        Ok(Expr { form, operands, span, depth })
    }

    fn too_deep(&self, span: Span) -> crate::formats::Diagnostic {
        self.source.error_at(span, format!("this is nested more than {MAX_NESTING} deep"))
    }

    fn unary(&self, operator: Unary, operand: Expr, span: Span) -> Parsed<Expr> {
        self.node(Form::Unary(operator), vec![operand], span)
    }

    /// Formulas separated by `;`, each one state later than the one before.
    pub(super) fn sequence<'a>(&self, parts: impl Iterator<Item = Pair<'a>>) -> Parsed<Expr> {
        let steps = parts.filter(|part| part.as_rule() != Rule::then).map(|part| self.expr(part));
        let mut steps = steps.collect::<Parsed<Vec<Expr>>>()?;
        let mut rest = steps.pop().expect("a sequence has a formula");
        while let Some(step) = steps.pop() {
            let span = rest.span;
            rest = self.node(Form::And, vec![step, self.unary(Unary::After, rest, span)?], span)?;
        }
        Ok(rest)
    }

    pub(super) fn expr(&self, pair: Pair) -> Parsed<Expr> {
        let span = self.span(&pair);
        let leaf = |form| self.node(form, Vec::new(), span);
        match pair.as_rule() {
            Rule::name | Rule::builtin => {
                let name = self.text(&pair);
                self.uses_meta.set(self.uses_meta.get() || name.contains('$'));
                self.uses_seq.set(self.uses_seq.get() || name.starts_with("seq/"));
                leaf(Form::Name(name.to_owned()))
            }
            Rule::whole => leaf(Form::Whole(self.name(Parts::of(pair).demand()).text)),
            Rule::number => leaf(Form::Number(self.number(&pair)?)),
            Rule::string => leaf(Form::Text(self.text(&pair).to_owned())),
            Rule::chain => self.climb(&mut pair.into_inner().peekable(), Level::Any),
            Rule::item | Rule::group => self.sequence(pair.into_inner()),
            Rule::bound => {
                let mut parts = Parts::of(pair);
                let mark = parts.accept(Rule::multiplicity);
                let bound = self.expr(parts.demand())?;
                let Some(mark) = mark else { return Ok(bound) };
                self.unary(Unary::Has(multiplicity(mark.as_str())), bound, self.span(&mark))
            }
            Rule::block => {
                let items = pair.into_inner().filter(|part| part.as_rule() == Rule::item);
                self.note_juxtaposed(items.clone());
                let mut items = items.map(|item| self.expr(item)).collect::<Parsed<Vec<_>>>()?;
                if items.len() == 1 {
                    Ok(items.remove(0))
                } else {
                    self.node(Form::And, items, span)
                }
            }
            Rule::binding => {
                let mut parts: Vec<Pair> = pair.into_inner().skip(1).collect();
                let mut body = self.expr(parts.pop().expect("a binding has a body"))?;
                while let (Some(value), Some(name)) = (parts.pop(), parts.pop()) {
                    let operands = vec![self.expr(value)?, body];
                    body = self.node(Form::Let(self.name(name)), operands, span)?;
                }
                Ok(body)
            }
            _ => self.binder(Parts::of(pair), span),
        }
    }

    /// Records the formulas of a block that start on the line where the one before them ends.
    fn note_juxtaposed<'a>(&self, items: impl Iterator<Item = Pair<'a>> + Clone) {
        for (earlier, later) in items.clone().zip(items.skip(1)) {
            // A pair takes in the spaces and comments that follow it.
            let last = dialect::tokens(earlier.as_str()).last().map_or(0, |token| token.0);
            let (from, span) = (self.span(&earlier).start as usize + last, self.span(&later));
            if !self.source.text.as_bytes()[from..span.start as usize].contains(&b'\n') {
                self.juxtaposed.borrow_mut().push(span);
            }
        }
    }

    fn binder(&self, mut parts: Parts, span: Span) -> Parsed<Expr> {
        let binder = match parts.accept(Rule::quantifier).map(|word| word.as_str()) {
            Some("all") => Binder::All,
            Some("no") => Binder::No,
            Some("some") => Binder::Some,
            Some("lone") => Binder::Lone,
            Some("one") => Binder::One,
            Some(_) => Binder::Sum,
            None => Binder::Comprehension,
        };
        let mut decls = Vec::new();
        while let Some(decl) = parts.accept(Rule::decl) {
            decls.push(self.decl(decl)?);
        }
        if decls.iter().map(|decl| decl.names.len()).sum::<usize>() > MAX_NESTING as usize {
            return Err(self.too_deep(span));
        }
        let guard =
            parts.accept(Rule::guard).map(|guard| self.expr(Parts::of(guard).past_keyword()));
        let mut body = match parts.accept(Rule::close) {
            Some(_) => self.node(Form::And, Vec::new(), span)?,
            None => self.expr(parts.demand())?,
        };
        if let Some(guard) = guard.transpose()? {
            let (place, mut operands) = (guard.span, vec![guard, body]);
            let form = match binder {
                Binder::All => Form::Binary(Binary::Implies),
                Binder::Sum => {
                    operands.push(self.node(Form::Number(0), Vec::new(), place)?);
                    Form::IfElse
                }
                _ => Form::And,
            };
            body = self.node(form, operands, place)?;
        }
        self.node(Form::Bind(binder, decls), vec![body], span)
    }

    /// The longest expression at the front of the chain whose operators bind tighter than `floor`.
    fn climb(&self, chain: &mut Chain, floor: Level) -> Parsed<Expr> {
        let first = chain.next().expect("an operand follows every operator");
        let span = self.span(&first);
        if self.nesting.replace(self.nesting.get() + 1) > MAX_NESTING {
            return Err(self.too_deep(span));
        }
        let mut left = if first.as_rule() == Rule::prefix {
            let (operator, level) = prefix(first.as_str());
            self.uses_seq.set(self.uses_seq.get() || operator == Unary::Seq);
            self.unary(operator, self.climb(chain, level)?, span)?
        } else {
            self.expr(first)?
        };
        let level = |pair: &Pair| match pair.as_rule() {
            Rule::infix => infix(pair.as_str()).1,
            Rule::prime => Level::Prime,
            _ => Level::Join,
        };
        while let Some(operator) = chain.next_if(|next| level(next) > floor) {
            let span = self.span(&operator);
            left = match operator.as_rule() {
                Rule::prime => self.unary(Unary::Prime, left, span)?,
                Rule::summed => self.unary(Unary::Sum, left, span)?,
                Rule::arguments => {
                    let arguments = operator.into_inner().map(|argument| self.expr(argument));
                    let operands = std::iter::once(Ok(left)).chain(arguments);
                    self.node(Form::Apply, operands.collect::<Parsed<_>>()?, span)?
                }
                _ => self.combine(left, &operator, chain)?,
            };
        }
        self.nesting.set(self.nesting.get() - 1);
        Ok(left)
    }

    /// Applies an infix operator to `left` and what follows it in the chain.
    fn combine(&self, left: Expr, operator: &Pair, chain: &mut Chain) -> Parsed<Expr> {
        let (span, (form, level)) = (self.span(operator), infix(operator.as_str()));
        // An operator that groups to the right reads its own kind as part of its right operand.
        let floor = match level {
            Level::Implies => Level::Iff,
            Level::Arrow => Level::Intersect,
            Level::Else => return self.error(operator, "this `else` follows no `implies`"),
            _ => level,
        };
        let mut operands = vec![left, self.climb(chain, floor)?];
        let mut repeats = |word: &dyn Fn(&str) -> bool| {
            let again = chain.next_if(|next| next.as_rule() == Rule::infix && word(next.as_str()));
            again.map(|_| self.climb(chain, floor)).transpose()
        };
        match form {
            Form::Binary(Binary::Implies) => {
                operands.extend(repeats(&|word| word == "else")?);
                self.node(if operands.len() == 3 { Form::IfElse } else { form }, operands, span)
            }
            Form::Binary(Binary::Union) => {
                while let Some(next) = repeats(&|word| word == "+")? {
                    operands.push(next);
                }
                self.balanced_union(operands)
            }
            Form::And | Form::Or => {
                while let Some(next) = repeats(&|word| infix(word).1 == level)? {
                    operands.push(next);
                }
                self.node(form, operands, span)
            }
            _ if is_negated(operator.as_str()) => {
                self.unary(Unary::Not, self.node(form, operands, span)?, span)
            }
            _ => self.node(form, operands, span),
        }
    }

    /// Tables written out as unions can have thousands of terms, which must not count as depth.
    fn balanced_union(&self, mut terms: Vec<Expr>) -> Parsed<Expr> {
        if terms.len() == 1 {
            return Ok(terms.remove(0));
        }
        let (span, right) = (terms[0].span, terms.split_off(terms.len().div_ceil(2)));
        let halves = vec![self.balanced_union(terms)?, self.balanced_union(right)?];
        self.node(Form::Binary(Binary::Union), halves, span)
    }
}
