//! Lemmas that a short search proves, by failing to find a model in which they are false.
//!
//! The axioms of a group do not say that its rows are permutations, nor that its unit is unique, but
//! a dozen nodes refute the opposite. The first lets the rows propagate. The second lets a witness be
//! decided early, like a constant, without any model being met twice.

use rustc_hash::FxHashMap;

use super::{Outcome, Tables};
use crate::budget::{Budget, Stop};
use crate::logic::Expr;
use crate::logic::clausal::{Clause, Injection, Literal, Origin, SymbolId, Term, TermId, Theory};
use crate::search::results::Goal;
use crate::search::space::Space;

/// The nodes that one proof may take. Those of the usual algebras take under a hundred.
const PATIENCE: u64 = 200;
/// The most proofs that are tried, so that a theory of many symbols does not spend long on them.
const MAX_ATTEMPTS: usize = 24;

/// Adds what can be proved; says whether there was anything.
pub(super) fn strengthen(
    theory: &mut Theory,
    space: &Space<'_>,
    budget: &Budget,
) -> Result<bool, Stop> {
    let Some(source) = theory.clauses.first().map(|clause| clause.source) else { return Ok(false) };
    let (mut attempts, mut changed) = (0..MAX_ATTEMPTS, false);
    // The constants of a negated claim would multiply each proof by their choices.
    let is_chosen = |symbol: &SymbolId| theory.terms.symbols[*symbol].origin == Origin::Skolem;
    let chosen: Vec<SymbolId> = (0..theory.terms.symbols.len()).filter(is_chosen).collect();
    let mut is_refuted = |mut opposite: Theory| -> Result<bool, Stop> {
        let mut clauses = std::mem::take(&mut opposite.clauses);
        let is_claim = |clause: &Clause| {
            clause.ranges.is_empty() && chosen.iter().any(|&each| opposite.applies(clause, each))
        };
        clauses.retain(|clause| !is_claim(clause));
        opposite.clauses = clauses;
        let tables = attempts.next().and_then(|_| Tables::new(opposite, space.problem));
        let Some(tables) = tables else { return Ok(false) };
        let stop = |_| std::ops::ControlFlow::Break(());
        Ok(matches!(
            tables.try_out(space, Goal::Find(&stop), true, PATIENCE, budget)?,
            Outcome::Finished(_)
        ))
    };
    for symbol in 0..theory.terms.symbols.len() {
        let needed = theory.clauses.iter().filter_map(|clause| theory.range_of(clause));
        let values = needed.filter(|range| range.0 == symbol).map(|range| range.1).next();
        if theory.terms.symbols[symbol].origin == Origin::Auxiliary
            && let Some(values) = values
            && is_refuted(with_two_witnesses(theory, symbol, values, source))?
        {
            let witness = &mut theory.terms.symbols[symbol];
            (witness.origin, witness.values) = (Origin::Skolem, values);
            theory.simplify();
            budget.stats().add("witnesses shown to be unique", 1);
            changed = true;
        }
    }
    for injection in possible_injections(theory, space) {
        if is_refuted(with_repeated_value(theory, injection, source))? {
            theory.injections.push(injection);
            budget.stats().add("cancellation laws proved", 1);
            changed = true;
        }
    }
    Ok(changed)
}

fn possible_injections(theory: &Theory, space: &Space<'_>) -> Vec<Injection> {
    let mut injections = Vec::new();
    for (symbol, declared) in theory.terms.symbols.iter().enumerate() {
        let is_open = match declared.origin {
            Origin::Relation(id, _) => {
                space.problem.bounds.relations[id.index()].constant().is_none()
            }
            origin => origin == Origin::Skolem,
        };
        for (position, (_, range)) in declared.arguments.iter().enumerate() {
            let fits = range.count_ones() <= declared.values.count_ones();
            let injection = Injection { symbol, position };
            if is_open && declared.is_total() && fits && !theory.injections.contains(&injection) {
                injections.push(injection);
            }
        }
    }
    injections
}

/// A fresh constant for each argument of a symbol.
fn some_arguments(theory: &mut Theory, symbol: SymbolId) -> Vec<TermId> {
    let arguments = theory.terms.symbols[symbol].arguments.clone();
    arguments.iter().map(|&(sort, range)| theory.terms.constant(sort, range)).collect()
}

fn add_fact(theory: &mut Theory, literal: Literal, source: Expr) {
    theory.clauses.push(Clause { ranges: Vec::new(), literals: vec![literal], source });
}

/// The theory in which some row has a value twice.
fn with_repeated_value(theory: &Theory, injection: Injection, source: Expr) -> Theory {
    let (mut theory, Injection { symbol, position }) = (theory.clone(), injection);
    let first = some_arguments(&mut theory, symbol);
    let (mut second, (sort, range)) =
        (first.clone(), theory.terms.symbols[symbol].arguments[position]);
    second[position] = theory.terms.constant(sort, range);
    add_fact(&mut theory, Literal::Equal(first[position], second[position], false), source);
    let [a, b] =
        [first, second].map(|each| theory.terms.make(Term::Application(symbol, each.into())));
    add_fact(&mut theory, Literal::Equal(a, b, true), source);
    theory
}

/// The theory in which two different atoms would do as the witness, on some arguments.
fn with_two_witnesses(theory: &Theory, witness: SymbolId, values: u64, source: Expr) -> Theory {
    let (original, mut theory) = (theory, theory.clone());
    let arguments = some_arguments(&mut theory, witness);
    let sort = theory.terms.symbols[witness].sort.expect("a witness is a function");
    let atoms = [(); 2].map(|()| theory.terms.constant(sort, values));
    add_fact(&mut theory, Literal::Equal(atoms[0], atoms[1], false), source);
    for (clause, atom) in
        original.clauses.iter().flat_map(|clause| atoms.map(|atom| (clause, atom)))
    {
        let terms = &mut theory.terms;
        let within = terms.within_clause(clause).into_iter();
        let applications: Vec<TermId> =
            within.filter(|&term| terms.head(term) == Some(witness)).collect();
        let [applied] = applications[..] else { continue };
        let (mut copy, mut done) = (clause.clone(), FxHashMap::from_iter([(applied, atom)]));
        for literal in &mut copy.literals {
            *literal = literal.map(|side| terms.replace(side, &mut done));
        }
        let pairs = terms.arguments(applied).iter().zip(&arguments);
        copy.literals.extend(pairs.map(|(&own, &chosen)| Literal::Equal(own, chosen, false)));
        theory.clauses.extend(terms.simplify(copy));
    }
    theory
}
