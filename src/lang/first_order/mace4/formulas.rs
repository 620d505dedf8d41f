//! From Mace4's terms to formulas.

use super::super::syntax::{Checked, Complaint, Head, MAX_NESTING, Tree};
use super::operators::{Logical, Operators};
use super::terms::{Form, Term};
use crate::logic::Quantifier;

/// The formula that a term spells. Every name in it is still a symbol: see [`mark_variables`].
pub(super) fn formula(term: &Term<'_>, operators: &Operators) -> Checked<Tree> {
    let logical = operators.logical(term.symbol);
    let formulas = || term.arguments.iter().map(|part| formula(part, operators)).collect();
    let tree = |head, operands: Checked<Vec<Tree>>| Ok(Tree::new(head, operands?, term.span));
    let sides = || term.arguments.iter().map(|side| element(side, operators)).collect();
    match (logical, &term.arguments[..]) {
        (_, [variable, body]) if term.form == Form::Quantified => {
            let quantifier =
                if logical == Some(Logical::All) { Quantifier::All } else { Quantifier::Some };
            let head = Head::Bind(quantifier, variable.symbol.to_owned(), None);
            tree(head, formula(body, operators).map(|body| vec![body]))
        }
        (Some(Logical::Attribute), [inner, _]) => formula(inner, operators),
        (Some(Logical::Truth(value)), []) => tree(Head::Truth(value), Ok(Vec::new())),
        (Some(Logical::Not), [_]) => tree(Head::Not, formulas()),
        (Some(Logical::And), [_, _, ..]) => tree(Head::And, formulas()),
        (Some(Logical::Or), [_, _, ..]) => tree(Head::Or, formulas()),
        (Some(Logical::Iff), [_, _]) => tree(Head::Iff, formulas()),
        (Some(Logical::Implies), [_, _]) => tree(Head::Implies, formulas()),
        (Some(Logical::ImpliedBy), [conclusion, premise]) => {
            let parts = [premise, conclusion].into_iter().map(|part| formula(part, operators));
            tree(Head::Implies, parts.collect())
        }
        (Some(Logical::Equal), [_, _]) => tree(Head::Equal, sides()),
        (Some(Logical::NotEqual), [_, _]) => tree(Head::Equal, sides()).map(Tree::negated),
        _ => element(term, operators),
    }
}

/// A term below a predicate, where even `&` and `-` are function symbols.
pub(super) fn element(term: &Term<'_>, operators: &Operators) -> Checked<Tree> {
    let parts = term.arguments.iter().map(|part| element(part, operators));
    let mut parts = parts.collect::<Checked<Vec<_>>>()?;
    let tree =
        |symbol: &str, operands| Tree::new(Head::Symbol(symbol.to_owned()), operands, term.span);
    let is_chain = parts.len() > 2
        && matches!(operators.logical(term.symbol), Some(Logical::And | Logical::Or));
    let (link, last) = match term.form {
        Form::Quantified => {
            return Err(Complaint::new(term.span, "expected a term, found a formula"));
        }
        Form::Application if is_chain => (term.symbol, parts.pop()),
        Form::Application => return Ok(tree(term.symbol, parts)),
        Form::List => ("$cons", None),
        Form::ListWithTail => ("$cons", parts.pop()),
    };
    let last = last.unwrap_or_else(|| tree("$nil", Vec::new()));
    let nested = parts.into_iter().rev().take(MAX_NESTING as usize + 1);
    let whole = nested.fold(last, |rest, member| tree(link, vec![member, rest]));
    if height(&whole) > MAX_NESTING { Err(Complaint::too_deep(term.span)) } else { Ok(whole) }
}

fn height(tree: &Tree) -> u32 {
    tree.operands.iter().map(|operand| height(operand) + 1).max().unwrap_or(0)
}

/// The first `label` among a formula's attributes, or else its first `answer`.
pub(super) fn label(term: &Term<'_>, operators: &Operators) -> Option<String> {
    let (mut attributes, mut rest) = (Vec::new(), term);
    while let (Some(Logical::Attribute), [first, more]) =
        (operators.logical(rest.symbol), &rest.arguments[..])
    {
        attributes.push(first);
        rest = more;
    }
    attributes.push(rest);
    ["label", "answer"].into_iter().find_map(|kind| {
        let mut found = attributes[1..].iter().filter(|attribute| attribute.symbol == kind);
        let name = found.find_map(|attribute| attribute.arguments.first()?.constant())?;
        Some(name.trim_matches('"').to_owned())
    })
}

/// Tells variables and numerals from constants, which is done last: the style holds for all the file.
///
/// A free variable starts with a letter from `u` to `z`, or in Prolog's style with a capital.
pub(super) fn mark_variables(tree: &mut Tree, prolog_style: bool, bound: &mut Vec<String>) {
    let outer = bound.len();
    match &mut tree.head {
        Head::Bind(_, name, _) => bound.push(name.clone()),
        Head::Symbol(name) if tree.operands.is_empty() => {
            let initials = if prolog_style { 'A'..='Z' } else { 'u'..='z' };
            if bound.contains(name) || name.starts_with(|c| initials.contains(&c)) {
                tree.head = Head::Variable(std::mem::take(name));
            } else if name.bytes().all(|c| c.is_ascii_digit()) {
                let digits = name.trim_start_matches('0');
                tree.head = Head::Object(if digits.is_empty() { "0" } else { digits }.to_owned());
            }
        }
        _ => {}
    }
    tree.operands.iter_mut().for_each(|operand| mark_variables(operand, prolog_style, bound));
    bound.truncate(outer);
}
