//! What the clauses say of their symbols: which are functions, total, and one to one in a row.

use smallvec::SmallVec;

use super::{Clause, FALSE, Literal, MAX_ARITY, Mask, Origin, Symbol, SymbolId, TRUE, TermId};
use super::{Terms, Theory, UNDEFINED, atoms_below, column_of};
use crate::logic::{Node, Problem, RelId};

/// A total function that takes no value twice while one argument varies and the others stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Injection {
    pub symbol: SymbolId,
    pub position: usize,
}

/// A set that holds every atom in one column of a relation.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Guard {
    relation: SymbolId,
    column: usize,
    set: SymbolId,
}

/// Whether an unknown of three or more columns may be joined with its own image. It is a quick test
/// that spares most problems the clausal form.
pub(super) fn nests_a_relation(Problem { logic, bounds, constraints }: &Problem) -> bool {
    let is_wide = |id: &RelId| logic.relations[id.index()].columns.len() > 2;
    let wide: Vec<RelId> = bounds.open().filter(is_wide).take(64).collect();
    if wide.is_empty() || bounds.sizes.iter().any(|&size| size > super::MAX_ATOMS) {
        return false;
    }
    let parts = logic.reachable(constraints.iter().copied());
    let (mut reads, mut variables) = (vec![0u64; logic.len()], vec![0; logic.variables.len()]);
    // The first pass finds what the domains of the variables read.
    parts.iter().chain(&parts).any(|&part| {
        let node = logic.node(part);
        for binder in node.binders() {
            variables[binder.var.index()] = reads[binder.domain.index()];
        }
        reads[part.index()] = match *node {
            Node::Relation(id) => wide.binary_search(&id).map_or(0, |at| 1 << at),
            Node::Var(var) => variables[var.index()],
            _ => node.operands().iter().fold(0, |all, operand| all | reads[operand.index()]),
        };
        matches!(*node, Node::Join(a, b, _) if reads[a.index()] & reads[b.index()] != 0)
    })
}

/// Each relation as a predicate.
pub(super) fn predicates(problem: &Problem) -> Vec<Symbol> {
    let Problem { logic, bounds, .. } = problem;
    let predicate = |id: RelId| {
        let range = |(column, &sort): (usize, &crate::logic::SortId)| {
            let all = atoms_below(bounds.sizes[sort.index()]);
            let upper = bounds.relations[id.index()].upper.as_ref();
            (sort, upper.map_or(all, |upper| column_of(upper, column)))
        };
        let arguments = logic.relations[id.index()].columns.iter().enumerate().map(range).collect();
        Symbol { origin: Origin::Relation(id, None), arguments, sort: None, values: FALSE | TRUE }
    };
    logic.relation_ids().map(predicate).collect()
}

/// Makes a partial function of each predicate that has at most one atom in a column, given the
/// others. Of several such columns it takes the last.
pub(super) fn find_functions(problem: &Problem, theory: &Theory, symbols: &mut [Symbol]) {
    let guards: Vec<_> = theory.clauses.iter().filter_map(|each| theory.guard(each)).collect();
    let functional = |clause| theory.functional(clause, &guards);
    let found: Vec<_> = theory.clauses.iter().filter_map(functional).collect();
    for (id, symbol) in problem.logic.relation_ids().zip(symbols) {
        let own = found.iter().filter(|found| found.0 == id.index()).map(|found| found.1).max();
        let last = symbol.arguments.len() - 1;
        let output = match problem.bounds.relations[id.index()].constant() {
            Some(value) => {
                let rows = value.iter().map(|tuple| &tuple[..last]);
                (last > 0 && rows.is_sorted_by(|a, b| a < b)).then_some(last)
            }
            None => own,
        };
        if let Some(column) = output {
            let (sort, values) = symbol.arguments.remove(column);
            (symbol.sort, symbol.values) = (Some(sort), values | 1 << UNDEFINED);
            symbol.origin = Origin::Relation(id, output);
        }
    }
}

/// Takes from each symbol's values those that a clause denies it on all its arguments.
pub(super) fn find_totality(theory: &Theory, symbols: &mut [Symbol]) {
    for clause in &theory.clauses {
        if let Some((symbol, values)) = theory.range_of(clause)
            && let Some(symbol) = symbols.get_mut(symbol)
        {
            symbol.values &= values;
        }
    }
}

/// The symbol of two applications that differ in one argument, its position, and the two there.
fn differ_once(terms: &Terms, a: TermId, b: TermId) -> Option<(SymbolId, usize, Literal)> {
    let symbol = terms.head(a).filter(|&symbol| terms.head(b) == Some(symbol))?;
    let mut differing = (terms.arguments(a).iter().zip(terms.arguments(b)).enumerate())
        .filter(|(_, (x, y))| x != y);
    let (position, (&x, &y)) = differing.next()?;
    differing.next().is_none().then_some((
        symbol,
        position,
        Literal::Equal(x.min(y), x.max(y), true),
    ))
}

impl Theory {
    /// Whether the arguments of an application, but for one, are different variables that cover the
    /// symbol's ranges.
    fn is_general(&self, term: TermId, clause: &Clause, except: Option<usize>) -> bool {
        let (terms, arguments) = (&self.terms, self.terms.arguments(term));
        let Some(symbol) = terms.head(term) else { return false };
        let mut seen = SmallVec::<[TermId; MAX_ARITY]>::new();
        let ranges = &terms.symbols[symbol].arguments;
        (0..arguments.len()).filter(|&at| Some(at) != except).all(|at| {
            let (argument, fresh) = (arguments[at], !seen.contains(&arguments[at]));
            seen.push(argument);
            let covers = ranges[at].1 & !terms.values(argument, &clause.ranges) == 0;
            fresh && terms.is_variable(argument) && covers
        })
    }

    /// The guard of a clause `!r(x, y) || S(x)`.
    fn guard(&self, clause: &Clause) -> Option<Guard> {
        let (tuple, member) = match clause.literals[..] {
            [Literal::In(tuple, FALSE), Literal::In(member, TRUE)]
            | [Literal::In(member, TRUE), Literal::In(tuple, FALSE)] => (tuple, member),
            _ => return None,
        };
        self.guards(tuple, member).next().filter(|_| self.is_general(tuple, clause, None))
    }

    /// The guards that would make `member` true wherever `tuple` is.
    fn guards(&self, tuple: TermId, member: TermId) -> impl Iterator<Item = Guard> {
        let terms = &self.terms;
        (0..).zip(terms.arguments(tuple)).filter_map(move |(column, &argument)| {
            (terms.arguments(member) == [argument]).then_some(())?;
            Some(Guard { relation: terms.head(tuple)?, column, set: terms.head(member)? })
        })
    }

    /// The predicate and column of a clause `!r(x, y) || !r(x, z) || y = z`. It may also ask that the
    /// atoms lie in sets that are known to hold them, as Alloy's declarations do.
    fn functional(&self, clause: &Clause, known: &[Guard]) -> Option<(SymbolId, usize)> {
        let denied = |literal: &Literal| match *literal {
            Literal::In(term, FALSE) => Some(term),
            _ => None,
        };
        let is_implied = |member: TermId| {
            let tuples = clause.literals.iter().filter_map(denied);
            let mut tuples = tuples.filter(|&tuple| self.terms.arguments(tuple).len() > 1);
            tuples.any(|tuple| self.guards(tuple, member).any(|guard| known.contains(&guard)))
        };
        let mut literals = clause.literals.clone();
        literals.retain(|literal| !denied(literal).is_some_and(is_implied));
        let [Literal::In(a, FALSE), Literal::In(b, FALSE), same] = literals[..] else {
            return None;
        };
        let (symbol, column, equal) = differ_once(&self.terms, a, b)?;
        let general = |term| self.is_general(term, clause, None);
        (same == equal && general(a) && general(b)).then_some((symbol, column))
    }

    /// The symbol and values of a clause `f(x, y) in values`.
    pub fn range_of(&self, clause: &Clause) -> Option<(SymbolId, Mask)> {
        let [Literal::In(term, values)] = clause.literals[..] else { return None };
        let symbol = self.terms.head(term).filter(|_| self.is_general(term, clause, None))?;
        self.terms.symbols[symbol].sort.map(|_| (symbol, values))
    }

    /// Whether the injection is also onto.
    pub fn is_bijection(&self, Injection { symbol, position }: Injection) -> bool {
        let symbol = &self.terms.symbols[symbol];
        symbol.arguments[position].1.count_ones() == symbol.values.count_ones()
    }

    /// Finds the injections, and drops the clauses that they say.
    pub(super) fn find_injections(&mut self) {
        let (mut found, mut kept, mut idle) = (Vec::new(), Vec::new(), Vec::new());
        for clause in &self.clauses {
            let (cancellation, surjection) = (self.cancellation(clause), self.surjection(clause));
            found.extend(cancellation.or(surjection));
            idle.extend(surjection.and_then(|onto| self.idle_witness(clause, onto)));
            kept.extend(cancellation.is_none().then(|| clause.clone()));
        }
        kept.retain(|clause| idle.iter().all(|&witness| !self.applies(clause, witness)));
        self.clauses = kept;
        for injection in found {
            if self.terms.symbols[injection.symbol].is_total()
                && !self.injections.contains(&injection)
            {
                self.injections.push(injection);
            }
        }
    }

    /// The injection of a clause `f(x, y) != f(x, z) || y = z`, which says no more than that.
    fn cancellation(&self, clause: &Clause) -> Option<Injection> {
        let [same, Literal::Equal(a, b, false)] = clause.literals[..] else { return None };
        let (symbol, position, equal) = differ_once(&self.terms, a, b)?;
        let is_exact = |term| {
            let ranges = self.terms.symbols[symbol].arguments.iter().map(|argument| argument.1);
            let own = self.terms.arguments(term).iter();
            self.is_general(term, clause, None)
                && own.map(|&argument| self.terms.values(argument, &clause.ranges)).eq(ranges)
        };
        let total = self.terms.symbols[symbol].is_total();
        (total && same == equal && is_exact(a) && is_exact(b))
            .then_some(Injection { symbol, position })
    }

    /// The injection of a clause that says that each row takes every value, which on finitely many
    /// atoms is the same: `f(x, t) = z` for any term `t`, or for a witness that is always defined.
    fn surjection(&self, clause: &Clause) -> Option<Injection> {
        let terms = &self.terms;
        let is_equation = |literal: &Literal| matches!(literal, Literal::Equal(.., true));
        let (equations, guards): (Vec<_>, Vec<_>) =
            clause.literals.iter().copied().partition(is_equation);
        let [Literal::Equal(value, applied, _)] = equations[..] else { return None };
        let (symbol, arguments) = (terms.head(applied)?, terms.arguments(applied));
        let covered = terms.symbols[symbol].values & !terms.values(value, &clause.ranges) == 0;
        let position = (0..arguments.len()).find(|&position| {
            let others =
                || (0..arguments.len()).filter(|&at| at != position).map(|at| arguments[at]);
            let chosen = match guards[..] {
                [] => true,
                [Literal::Equal(variable, witness, false)] => {
                    variable == arguments[position]
                        && variable != value
                        && others().all(|other| other != variable)
                        && self.is_always_chosen(witness, variable, clause)
                }
                _ => false,
            };
            chosen
                && others().all(|other| other != value)
                && self.is_general(applied, clause, Some(position))
        })?;
        let injection = Injection { symbol, position };
        (terms.is_variable(value) && covered && self.is_bijection(injection)).then_some(injection)
    }

    /// Whether the symbol occurs in the clause.
    pub fn applies(&self, clause: &Clause, symbol: SymbolId) -> bool {
        let mut within = self.terms.within_clause(clause).into_iter();
        within.any(|term| self.terms.head(term) == Some(symbol))
    }

    /// The witness of a surjection, if its clauses say no more than that the rows are permutations.
    fn idle_witness(&self, clause: &Clause, onto: Injection) -> Option<SymbolId> {
        let terms = &self.terms;
        let (mut guard, mut equation) = (None, None);
        for literal in &clause.literals {
            let Literal::Equal(variable, term, equal) = *literal else { return None };
            *(if equal { &mut equation } else { &mut guard }) = Some((variable, term));
        }
        let ((chosen, witness), (value, applied)) = (guard?, equation?);
        let (symbol, of) = (&terms.symbols[onto.symbol], |term| terms.values(term, &clause.ranges));
        let arguments = terms.arguments(applied).iter();
        let is_exact = symbol.is_total()
            && of(value) == symbol.values
            && arguments.clone().map(|&each| of(each)).eq(symbol.arguments.iter().map(|it| it.1));
        let mut rest = arguments.filter(|&&argument| argument != chosen).chain([&value]);
        let is_free = rest.all(|each| terms.arguments(witness).contains(each))
            && self.is_general(witness, clause, None);
        let witness = terms.head(witness)?;
        let says_no_more = |other: &Clause| {
            other == clause
                || !self.applies(other, witness)
                || self.range_of(other) == Some((witness, of(chosen)))
        };
        (is_exact
            && is_free
            && terms.symbols[witness].origin == Origin::Auxiliary
            && self.clauses.iter().all(says_no_more))
        .then_some(witness)
    }

    /// Whether the witness always has a value within the range of a variable that it does not use.
    fn is_always_chosen(&self, witness: TermId, variable: TermId, clause: &Clause) -> bool {
        let terms = &self.terms;
        let Some(symbol) = terms.head(witness) else { return false };
        let range = terms.values(variable, &clause.ranges);
        let within = |(of, values): (SymbolId, Mask)| of == symbol && values & !range == 0;
        let mut arguments = terms.arguments(witness).iter().zip(&terms.symbols[symbol].arguments);
        terms.is_variable(variable)
            && !terms.within([witness]).contains(&variable)
            && arguments.all(|(&each, (_, all))| terms.values(each, &clause.ranges) & !all == 0)
            && self.clauses.iter().filter_map(|other| self.range_of(other)).any(within)
    }
}
