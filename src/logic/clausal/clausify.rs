//! From first-order formulas to clauses.
//!
//! A Skolem function would multiply the models by the choices of its values. So `some y | f(x, y)`
//! becomes "the auxiliary function `w` is defined at `x`", with the clauses of `w(x) = y => f(x, y)`.
//! Propagation strikes out the values of `w(x)` that are no witnesses, and nothing has to be chosen.

use rustc_hash::FxHashMap;

use super::formula::Formula;
use super::terms::Ranges;
use super::translate::Translator;
use super::{Clause, FALSE, Literal, MAX_ARITY, Mask, Origin, Symbol, TRUE, Term, TermId, Terms};
use super::{Theory, UNDEFINED};
use crate::logic::{Expr, Problem, SortId};

/// A disjunction is distributed over conjunctions while that gives at most this many clauses; beyond
/// it, a conjunction gets a name, which propagates as well but has a table to fill.
const MAX_DISTRIBUTED: usize = 24;
/// The most different terms of a clause, so that a word has a bit for each.
const MAX_TERMS: usize = 64;

/// The literals of each of some clauses.
type Disjunctions = Vec<Vec<Literal>>;

/// The theory of the conjuncts over these symbols, but for its injections.
pub(super) fn clausify(
    problem: &Problem,
    symbols: Vec<Symbol>,
    conjuncts: &[Expr],
    one_model: bool,
) -> Theory {
    let (mut terms, mut clauses, mut residue) = (Terms::new(symbols), Vec::new(), Vec::new());
    for &source in conjuncts {
        let declared = terms.symbols.len();
        let own = Translator::new(problem, &mut terms).formula(source).and_then(|formula| {
            let mut clausifier = Clausifier {
                terms: &mut terms,
                ranges: Ranges::new(),
                definitions: Vec::new(),
                constants: Vec::new(),
                taken: 0,
            };
            let main = clausifier.clauses(formula, one_model)?;
            clausifier.finish(main, source)
        });
        match own {
            Some(own) => clauses.extend(own),
            None => {
                terms.symbols.truncate(declared);
                residue.push(source);
            }
        }
    }
    Theory { terms, clauses, injections: Vec::new(), residue }
}

/// Clausifies one conjunct. Each method gives `None` where a symbol would need too many arguments.
struct Clausifier<'a> {
    terms: &'a mut Terms,
    /// Every variable met so far. Each is bound in one place.
    ranges: Ranges,
    /// The clauses that give the auxiliary symbols their meaning.
    definitions: Disjunctions,
    /// The Skolem constants, of which the sides of a disjunction use the same.
    constants: Vec<(SortId, Mask, TermId)>,
    /// How many of them are in use on the way to the formula at hand.
    taken: usize,
}

impl Clausifier<'_> {
    fn finish(self, main: Disjunctions, source: Expr) -> Option<Vec<Clause>> {
        let mut clauses = Vec::new();
        for literals in main.into_iter().chain(self.definitions) {
            let mut clause = Clause { ranges: self.ranges.clone(), literals, source };
            let within = self.terms.within_clause(&clause);
            clause.ranges.retain(|range| within.contains(&range.0));
            if let Some(clause) = self.terms.simplify(clause).filter(|new| !clauses.contains(new)) {
                (self.terms.within_clause(&clause).len() <= MAX_TERMS).then_some(())?;
                clauses.push(clause);
            }
        }
        Some(clauses)
    }

    /// `leading` says that an existential here may become a Skolem constant.
    fn clauses(&mut self, formula: Formula, leading: bool) -> Option<Disjunctions> {
        match formula {
            Formula::Literal(literal) => Some(vec![vec![literal]]),
            Formula::Connective(true, parts) => {
                let each = parts.into_iter().map(|part| self.clauses(part, leading));
                Some(each.collect::<Option<Vec<_>>>()?.concat())
            }
            Formula::Connective(false, parts) => self.distribute(parts, leading),
            Formula::Quantifier(true, ranges, body) => {
                self.ranges.extend(ranges);
                self.clauses(*body, false)
            }
            Formula::Quantifier(false, ranges, body) if leading => {
                let named = |(variable, range)| (variable, self.constant(variable, range));
                let mut done: FxHashMap<_, _> = ranges.into_iter().map(named).collect();
                let body = self.terms.substitute(*body, &mut done);
                self.clauses(body, true)
            }
            Formula::Quantifier(false, ranges, body) => self.witness(ranges, *body),
        }
    }

    fn distribute(&mut self, parts: Vec<Formula>, leading: bool) -> Option<Disjunctions> {
        let (mut product, start, mut end) = (vec![Vec::new()], self.taken, self.taken);
        for part in parts {
            let free = self.free(&part);
            self.taken = start;
            let mut own = self.clauses(part, leading)?;
            end = end.max(self.taken);
            if own.len() > 1 && product.len() * own.len() > MAX_DISTRIBUTED {
                let name = self.auxiliary(&free, None, FALSE | TRUE)?;
                self.define(Literal::In(name, FALSE), own);
                own = vec![vec![Literal::In(name, TRUE)]];
            }
            let extend = |left: &Vec<Literal>| -> Disjunctions {
                own.iter().map(|right| [&left[..], right].concat()).collect()
            };
            product = product.iter().flat_map(extend).collect();
        }
        self.taken = end;
        Some(product)
    }

    /// The one clause that says that the first of the variables has a witness.
    fn witness(&mut self, mut ranges: Ranges, body: Formula) -> Option<Disjunctions> {
        let (free, (variable, range)) = (self.free(&body), ranges.remove(0));
        let witness = self.auxiliary(&free, Some(self.sort(variable)), range | 1 << UNDEFINED)?;
        self.ranges.push((variable, range));
        let rest = self.terms.exists(ranges, body);
        let own = self.clauses(rest, false)?;
        self.define(Literal::Equal(witness, variable, false), own);
        Some(vec![vec![Literal::In(witness, range)]])
    }

    fn define(&mut self, unless: Literal, mut clauses: Disjunctions) {
        clauses.iter_mut().for_each(|clause| clause.push(unless));
        self.definitions.append(&mut clauses);
    }

    /// The variables of a formula that are bound around it.
    fn free(&self, formula: &Formula) -> Ranges {
        let within = self.terms.within_formula(formula);
        self.ranges.iter().copied().filter(|range| within.contains(&range.0)).collect()
    }

    fn sort(&self, variable: TermId) -> SortId {
        let Term::Variable(_, sort, _) = self.terms[variable] else { unreachable!("a variable") };
        sort
    }

    fn auxiliary(&mut self, free: &Ranges, sort: Option<SortId>, values: Mask) -> Option<TermId> {
        (free.len() <= MAX_ARITY).then_some(())?;
        let arguments =
            free.iter().map(|&(variable, range)| (self.sort(variable), range)).collect();
        let symbol = Symbol { origin: Origin::Auxiliary, arguments, sort, values };
        Some(self.terms.declare(symbol, free.iter().map(|range| range.0).collect()))
    }

    /// The next Skolem constant that is not in use and has this range.
    fn constant(&mut self, variable: TermId, range: Mask) -> TermId {
        let sort = self.sort(variable);
        let fits = |at: &usize| (self.constants[*at].0, self.constants[*at].1) == (sort, range);
        let at = (self.taken..self.constants.len()).find(fits).unwrap_or_else(|| {
            self.constants.push((sort, range, self.terms.constant(sort, range)));
            self.constants.len() - 1
        });
        self.taken = at + 1;
        self.constants[at].2
    }
}
