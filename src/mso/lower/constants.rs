//! What the graph fixes, evaluated beforehand: `#V`, `T.adj.adj`, `w(e) <= 99`, `#(v.adj)`.
//!
//! A closed integer or set becomes its value, and a formula about one atom a given set. An integer
//! about one atom becomes a choice among its values, by a given set for each bit of their ranks.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lowered, Selector, given, logic};
use crate::budget::{Budget, Stop};
use crate::logic::{
    Arithmetic, Atom, Binder, Evaluator, Expr, Kind, Model, Node, Problem, SortId, TupleSet, VarId,
    WeightId,
};

use crate::mso::cases::{self, Clause};

/// The evaluator's steps for one expression, for each atom and tuple of the problem: enough to look
/// a few edges far from each vertex, but nothing quadratic in a large graph.
const PASSES: u64 = 64;
/// The steps that it has however small the problem is. The tests have few, to meet the automata too.
const LEAST_STEPS: u64 = if cfg!(test) { 0 } else { 100_000 };
/// The most values of an integer about one atom. Each is a case of the comparison around it.
const MAX_VALUES: usize = 256;

/// The most different weights in a sum near one atom. Each has its own counter at every vertex.
const MAX_WEIGHTS: usize = 8;
/// The body of a sum is taken apart to this depth. That is done without sharing.
const MAX_DEPTH: u32 = 8;

/// What an expression has in it.
#[derive(Clone, Copy, Default)]
struct Contents {
    unknown: bool,
    /// An operator that looks beyond one atom's own sets.
    look: bool,
    /// One that looks at the whole graph.
    survey: bool,
    /// A quantifier over sets.
    sets: bool,
}

struct Folder<'a> {
    problem: &'a mut Problem,
    selector: Option<Selector<'a>>,
    budget: &'a Budget,
    contents: FxHashMap<Expr, Contents>,
    set_variables: FxHashSet<VarId>,
    /// The outermost existential variables, beneath which sets are to have witnesses too.
    witnessed: FxHashSet<VarId>,
    done: FxHashMap<Expr, Expr>,
}

impl Lowered<'_> {
    pub(super) fn fold_constants(
        &mut self,
        selector: Option<Selector<'_>>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (roots, (contents, set_variables, done)) = (self.roots(), Default::default());
        let opened =
            |clause| if let Clause::Open(binder, _) = clause { Some(binder.var) } else { None };
        let witnessed =
            cases::split(&self.problem, true).into_iter().flatten().filter_map(opened).collect();
        let mut folder = Folder {
            problem: &mut self.problem,
            selector,
            budget,
            contents,
            set_variables,
            witnessed,
            done,
        };
        for part in folder.problem.logic.reachable(roots.iter().copied()) {
            if let Node::Subsets(_, binder, _) = folder.problem.logic.node(part) {
                folder.set_variables.insert(binder.var);
            }
        }
        let roots = roots.into_iter().map(|root| folder.fold(root)).collect::<Result<_, _>>()?;
        self.set_roots(roots);
        Ok(())
    }
}

impl Folder<'_> {
    fn make(&mut self, node: Node) -> Expr {
        logic(self.problem).make(node)
    }

    fn contents(&mut self, expr: Expr) -> Contents {
        if let Some(&known) = self.contents.get(&expr) {
            return known;
        }
        let node = self.problem.logic.node(expr);
        let survey = matches!(
            node,
            Node::Closure(_) | Node::Connected { .. } | Node::Forest { .. } | Node::Subsets(..)
        );
        let mut contents = Contents {
            unknown: matches!(node, Node::Relation(id) if self.problem.bounds.relations[id.index()].constant().is_none()),
            look: survey
                || matches!(
                    node,
                    Node::Join(..) | Node::Count(_) | Node::Weigh(..) | Node::AtomsOf(..)
                )
                || !node.binders().is_empty(),
            survey,
            sets: matches!(node, Node::Subsets(..)),
        };
        for operand in node.operands() {
            let inner = self.contents(operand);
            contents.unknown |= inner.unknown;
            contents.look |= inner.look;
            contents.survey |= inner.survey;
            contents.sets |= inner.sets;
        }
        self.contents.insert(expr, contents);
        contents
    }

    /// The one variable of an expression, if that stands for an atom and the graph fixes the rest.
    fn only_atom(&mut self, expr: Expr) -> Option<(VarId, SortId)> {
        let &[var] = self.problem.logic.free(expr) else { return None };
        let sort = self.problem.logic.variables[var.index()].columns[0];
        (!self.set_variables.contains(&var) && !self.contents(expr).unknown).then_some((var, sort))
    }

    fn fold(&mut self, expr: Expr) -> Result<Expr, Stop> {
        if let Some(&known) = self.done.get(&expr) {
            return Ok(known);
        }
        let span = self.problem.logic.span(expr);
        logic(self.problem).at(span);
        let known = self.known(expr)?;
        let restated = if known.is_none() { self.restated(expr)? } else { None };
        let folded = match (known, restated) {
            (Some(known), _) => known,
            (_, Some(restated)) => self.fold(restated)?,
            _ => {
                let node = self.problem.logic.node(expr).clone();
                let parts = node.operands().into_iter().map(|part| self.fold(part));
                let mut parts = parts.collect::<Result<Vec<_>, _>>()?.into_iter();
                logic(self.problem)
                    .at(span)
                    .make(node.map_operands(|old| parts.next().unwrap_or(old)))
            }
        };
        self.done.insert(expr, folded);
        Ok(folded)
    }

    /// An integer in terms that the automata know.
    fn restated(&mut self, integer: Expr) -> Result<Option<Expr>, Stop> {
        Ok(match *self.problem.logic.node(integer) {
            Node::Count(term) => self.by_complement(term),
            Node::Weigh(table, set) => self.by_weight(table, set),
            Node::Sum(binder, body) => {
                let one = self.make(Node::Literal(1));
                self.sum(binder, one, body, MAX_DEPTH)?
            }
            _ => None,
        })
    }

    /// The sum of `factor` times `body`, as sizes and weights. The graph fixes the factor.
    fn sum(
        &mut self,
        binder: Binder,
        factor: Expr,
        body: Expr,
        depth: u32,
    ) -> Result<Option<Expr>, Stop> {
        let is_fixed = |this: &mut Self, part: Expr| {
            !this.contents(part).unknown
                && this.problem.logic.free(part).iter().all(|&var| var == binder.var)
        };
        let times =
            |this: &mut Self, part| this.make(Node::Arithmetic(Arithmetic::Multiply, factor, part));
        let Some(depth) = depth.checked_sub(1) else { return Ok(None) };
        let (operation, parts) = match self.problem.logic.node(body).clone() {
            _ if is_fixed(self, body) => {
                let (amount, sort) =
                    (times(self, body), self.problem.logic.columns(binder.domain)[0]);
                let amounts =
                    self.each((binder.var, sort), |evaluator| evaluator.integer(amount))?;
                let table = amounts.and_then(|amounts| {
                    amounts.into_iter().map(|it| it.try_into().ok().map(Some)).collect()
                });
                let (Some(table), weights) = (table, &mut self.problem.bounds.weights) else {
                    return Ok(None);
                };
                weights.push(table);
                let table = WeightId(weights.len() as u32 - 1);
                return Ok(Some(self.make(Node::Weigh(table, binder.domain))));
            }
            Node::Arithmetic(Arithmetic::Multiply, a, b)
                if is_fixed(self, a) || is_fixed(self, b) =>
            {
                let (fixed, other) = if is_fixed(self, a) { (a, b) } else { (b, a) };
                let factor = times(self, fixed);
                return self.sum(binder, factor, other, depth);
            }
            Node::Arithmetic(operation @ (Arithmetic::Add | Arithmetic::Subtract), a, b) => {
                (operation, [(binder, a), (binder, b)])
            }
            Node::IfThenElse(condition, a, b) => (
                Arithmetic::Add,
                [(a, true), (b, false)].map(|(value, truth)| {
                    let condition = logic(self.problem).signed(condition, truth);
                    (
                        Binder {
                            domain: self.make(Node::Comprehension([binder].into(), condition)),
                            ..binder
                        },
                        value,
                    )
                }),
            ),
            Node::Count(set)
                if self.problem.logic.arity(set) == 1
                    && self.problem.logic.literal(factor).is_some() =>
            {
                let (member, always) =
                    (logic(self.problem).bind("x", set).0, self.make(Node::Constant(true)));
                let pairs = self.make(Node::Comprehension([binder, member].into(), always));
                let size = self.make(Node::Count(pairs));
                return Ok(Some(times(self, size)));
            }
            _ => return Ok(None),
        };
        let [a, b] = parts.map(|(binder, part)| self.sum(binder, factor, part, depth));
        Ok(a?.zip(b?).map(|(a, b)| self.make(Node::Arithmetic(operation, a, b))))
    }

    /// The weight of a set near one atom, by the number of its members of each weight.
    fn by_weight(&mut self, table: WeightId, set: Expr) -> Option<Expr> {
        self.problem.logic.free(set).iter().find(|var| !self.set_variables.contains(var))?;
        let weights = self.problem.bounds.weights[table.index()].clone();
        let mut distinct: Vec<i64> =
            weights.iter().flatten().copied().filter(|&it| it != 0).collect();
        distinct.sort_unstable();
        distinct.dedup();
        (distinct.len() <= MAX_WEIGHTS).then_some(())?;
        let mut sum = self.make(Node::Literal(0));
        for weight in distinct {
            let atoms = (0..).zip(&weights).filter(|(_, own)| **own == Some(weight)).map(|it| it.0);
            let alike =
                given(self.problem, self.problem.logic.columns(set)[0], TupleSet::of_atoms(atoms));
            let members = self.make(Node::Intersection(set, alike));
            let share = Node::Arithmetic(
                Arithmetic::Multiply,
                self.make(Node::Literal(weight)),
                self.make(Node::Count(members)),
            );
            let share = self.make(share);
            sum = self.make(Node::Arithmetic(Arithmetic::Add, sum, share));
        }
        Some(sum)
    }

    /// `#(v.adj - S)` as `#(v.adj) - #(v.adj & S)`, so that one counter serves both sides of a
    /// comparison between them.
    fn by_complement(&mut self, term: Expr) -> Option<Expr> {
        let logic = self.problem.logic.clone();
        let (whole, part) = match *logic.node(term) {
            Node::Difference(whole, part) => (whole, part),
            Node::Intersection(a, b) => {
                [(a, b), (b, a)].into_iter().find_map(|(whole, rest)| match *logic.node(rest) {
                    Node::Difference(all, part) if matches!(logic.node(all), Node::Univ(_)) => {
                        Some((whole, part))
                    }
                    _ => None,
                })?
            }
            _ => return None,
        };
        drop(logic);
        self.only_atom(whole)
            .filter(|_| self.contents(part).unknown && self.problem.logic.free(part).is_empty())?;
        let inside = self.make(Node::Intersection(whole, part));
        let [whole, inside] = [whole, inside].map(|set| self.make(Node::Count(set)));
        Some(self.make(Node::Arithmetic(Arithmetic::Subtract, whole, inside)))
    }

    /// What `work` makes of an evaluator, unless that takes too long.
    fn evaluate<T>(
        &self,
        work: impl FnOnce(&mut Evaluator<'_>) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let Problem { logic, bounds, .. } = &*self.problem;
        let model = Model::new(bounds.relations.iter().map(|bound| bound.lower.clone()).collect());
        let atoms: u64 = bounds.sizes.iter().copied().map(u64::from).sum();
        let tuples: u64 = model.relations.iter().map(|value| value.len() as u64).sum();
        let evaluator = Evaluator::new(logic, bounds, &model, self.budget);
        match work(&mut evaluator.limited(LEAST_STEPS + PASSES * (atoms + tuples))) {
            Err(Stop::Limit(_)) => Ok(None),
            value => value.map(Some),
        }
    }

    /// The value of an expression for each atom.
    fn each<T>(
        &self,
        (var, sort): (VarId, SortId),
        value: impl Fn(&mut Evaluator<'_>) -> Result<T, Stop>,
    ) -> Result<Option<Vec<T>>, Stop> {
        self.evaluate(|evaluator| {
            let at = |atom: Atom| {
                evaluator.assign(var, TupleSet::of_atoms([atom]));
                value(evaluator)
            };
            (0..self.problem.bounds.sizes[sort.index()]).map(at).collect()
        })
    }

    /// That a variable is one of these atoms.
    fn member(&mut self, (var, sort): (VarId, SortId), atoms: TupleSet) -> Expr {
        let (atom, set) = (self.make(Node::Var(var)), given(self.problem, sort, atoms));
        self.make(Node::Subset(atom, set))
    }

    /// What stands for an expression, if it is one that the graph fixes.
    fn known(&mut self, expr: Expr) -> Result<Option<Expr>, Stop> {
        let Contents { unknown: false, look: true, survey, sets } = self.contents(expr) else {
            return Ok(None);
        };
        let (is_closed, atom) = (self.problem.logic.free(expr).is_empty(), self.only_atom(expr));
        Ok(match (self.problem.logic.kind(expr).clone(), atom) {
            (Kind::Integer, _) if is_closed => {
                let value = self.evaluate(|evaluator| evaluator.integer(expr))?;
                value
                    .and_then(|value| value.try_into().ok())
                    .map(|value| self.make(Node::Literal(value)))
            }
            (Kind::Term(columns), _) if is_closed && columns.len() == 1 => {
                let value = self.evaluate(|evaluator| evaluator.term(expr))?;
                value.map(|value| given(self.problem, columns[0], value))
            }
            (Kind::Formula, Some((var, _))) if sets && self.witnessed.contains(&var) => None,
            (Kind::Formula, Some(atom)) => {
                let selected = if survey { self.select(atom, expr)? } else { None };
                let atoms = match selected {
                    None => self.each(atom, |evaluator| evaluator.formula(expr))?.map(|truths| {
                        TupleSet::of_atoms((0..).zip(truths).filter(|it| it.1).map(|it| it.0))
                    }),
                    selected => selected,
                };
                atoms.map(|atoms| self.member(atom, atoms))
            }
            (Kind::Integer, Some(atom)) => {
                let values = self.each(atom, |evaluator| evaluator.integer(expr))?;
                values.and_then(|values| self.choice(atom, &values))
            }
            _ => None,
        })
    }

    /// The atoms that satisfy a formula, by one run of its automaton for all of them.
    fn select(
        &mut self,
        (var, sort): (VarId, SortId),
        formula: Expr,
    ) -> Result<Option<TupleSet>, Stop> {
        let binder = Binder { var, domain: self.make(Node::Univ(sort)) };
        match self.selector.map(|select| select(self.problem, binder, formula)) {
            None | Some(Err(Stop::Unsupported { .. } | Stop::Limit(_))) => Ok(None),
            Some(atoms) => atoms.map(Some),
        }
    }

    /// An integer that has these values at the atoms.
    fn choice(&mut self, atom: (VarId, SortId), values: &[i128]) -> Option<Expr> {
        let mut distinct = values.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        (distinct.len() <= MAX_VALUES).then_some(())?;
        let ranks: Vec<usize> =
            values.iter().map(|value| distinct.partition_point(|it| it < value)).collect();
        let literal = |&value: &i128| Some(self.make(Node::Literal(value.try_into().ok()?)));
        let mut layer: Vec<Expr> = distinct.iter().map(literal).collect::<Option<_>>()?;
        for bit in 0..layer.len().next_power_of_two().ilog2() {
            let high = (0..).zip(&ranks).filter(|(_, rank)| *rank >> bit & 1 == 1).map(|it| it.0);
            let is_high = self.member(atom, TupleSet::of_atoms(high));
            layer = layer
                .chunks(2)
                .map(|two| self.make(Node::IfThenElse(is_high, two[two.len() - 1], two[0])))
                .collect();
        }
        layer.pop().or_else(|| Some(self.make(Node::Literal(0))))
    }
}
