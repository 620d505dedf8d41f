//! Finding the parameters that are only handed on, and never reach the tree.
//!
//! Closure conversion leaves many of them, and each would multiply the calls that saturation tells
//! apart. The search marks terms from the bodies down, and visits each once.

use super::grammar::Head;
use super::scheme::{Rule, TermId};

/// Fills in [`Rule::needed`].
pub(super) fn mark(rules: &mut [Rule]) {
    // A parameter that some partial application leaves open is part of a function's type.
    let mut supplied: Vec<usize> = rules.iter().map(|rule| rule.arity).collect();
    for term in rules.iter().flat_map(|rule| &rule.terms) {
        if let Head::Rule(callee) = term.head {
            supplied[callee.index()] = supplied[callee.index()].min(term.arguments.len());
        }
    }
    let mut open = Vec::new();
    for (index, rule) in rules.iter().enumerate() {
        let parameters =
            (supplied[index]..rule.arity).map(|position| TermId::parameter(position as u32));
        open.extend(parameters.chain([rule.body]).map(|term| (index, term)));
    }
    let mut marked: Vec<Vec<bool>> =
        rules.iter().map(|rule| vec![false; rule.terms.len()]).collect();
    // For each parameter, the arguments that are needed as soon as it is.
    let mut waiting: Vec<Vec<Vec<_>>> =
        rules.iter().map(|rule| vec![Vec::new(); rule.arity]).collect();
    while let Some((index, at)) = open.pop() {
        if std::mem::replace(&mut marked[index][at.index()], true) {
            continue;
        }
        let term = rules[index].term(at);
        if let Head::Variable(position) = term.head {
            open.push((index, TermId::parameter(position)));
            open.append(&mut waiting[index][position as usize]);
        }
        for (position, &argument) in term.arguments.iter().enumerate() {
            match term.head {
                Head::Rule(callee) if !marked[callee.index()][position] => {
                    waiting[callee.index()][position].push((index, argument));
                }
                _ => open.push((index, argument)),
            }
        }
    }
    for (rule, mut marked) in rules.iter_mut().zip(marked) {
        marked.truncate(rule.arity);
        rule.needed = marked;
    }
}
