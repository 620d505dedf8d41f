//! From the logic to the core.
//!
//! A term of any arity is read through one question: is this tuple of variables in it? Joins and
//! inclusions become quantifiers over atoms, and abstraction turns most of those back into sets.

use rustc_hash::FxHashMap;

use super::defined::Definition;
use super::local::Walk;
use super::{Core, Formula, FormulaId, Set, SetId, Step, Test, Traits, Var, Vars};
use crate::budget::Stop;
use crate::logic::{Binder, Expr, Logic, Node, Quantifier, RelId, Role, SortId, VarId};

/// A term is unfolded once for each tuple of variables, which can double at every definition.
const MAX_UNFOLDINGS: usize = 200_000;

/// Brings formulas of one logic into one [`Core`].
pub(crate) struct Translator<'a> {
    pub core: Core,
    pub(super) logic: &'a Logic,
    /// There are none on words and trees.
    pub(super) traits: Option<Traits<'a>>,
    /// What the logic's variables stand for at this point.
    scope: FxHashMap<VarId, Var>,
    /// By an expression, the tuple that it is asked about and the values of its free variables.
    formulas: FxHashMap<(Expr, Vars), FormulaId>,
    sets: FxHashMap<(Expr, Vars), SetId>,
    pub(super) quantified: FxHashMap<(Var, FormulaId), FormulaId>,
    pub(super) abstractions: FxHashMap<(Var, FormulaId), Option<SetId>>,
    pub(super) definitions: FxHashMap<Var, Definition>,
    pub(super) resolved: FxHashMap<FormulaId, FormulaId>,
}

impl<'a> Translator<'a> {
    /// A translator with an empty core.
    pub fn new(logic: &'a Logic) -> Self {
        Translator {
            core: Core::default(),
            logic,
            traits: None,
            scope: FxHashMap::default(),
            formulas: FxHashMap::default(),
            sets: FxHashMap::default(),
            quantified: FxHashMap::default(),
            abstractions: FxHashMap::default(),
            definitions: FxHashMap::default(),
            resolved: FxHashMap::default(),
        }
    }

    /// The same for formulas about graphs.
    pub fn on_graphs(logic: &'a Logic, traits: Traits<'a>) -> Self {
        Translator { traits: Some(traits), ..Translator::new(logic) }
    }

    /// The core's form of a formula, or [`Stop::Unsupported`] with the place that is not monadic.
    pub fn formula(&mut self, formula: Expr) -> Result<FormulaId, Stop> {
        let translated = self.holds(formula, &[])?;
        Ok(self.resolve(translated))
    }

    /// Leaves a quantifier's variable free in the formulas that follow.
    ///
    /// Gives its variable in the core, and the formula that keeps it within its domain.
    pub fn open(&mut self, binder: Binder, single: bool) -> Result<(Var, FormulaId), Stop> {
        let (var, within) = self.declare(binder, single)?;
        self.scope.insert(binder.var, var);
        Ok((var, self.resolve(within)))
    }

    pub(super) fn refuse<T>(&self, expr: Expr, what: &str) -> Result<T, Stop> {
        let reason = format!("the automaton engine cannot take {what}");
        Err(Stop::Unsupported { span: self.logic.span(expr), reason })
    }

    fn key(&self, expr: Expr, tuple: &[Var]) -> (Expr, Vars) {
        let values = self.logic.free(expr).iter().map(|var| self.scope[var]);
        (expr, tuple.iter().copied().chain(values).collect())
    }

    pub(super) fn atoms(&mut self, sorts: &[SortId]) -> Vars {
        sorts.iter().map(|&sort| self.core.variable(sort, true)).collect()
    }

    fn exists_all(&mut self, vars: &[Var], body: FormulaId) -> FormulaId {
        vars.iter().rev().fold(body, |body, &var| self.exists(var, body))
    }

    /// A fresh variable for a binder, with the formula that keeps it within its domain.
    fn declare(&mut self, binder: Binder, single: bool) -> Result<(Var, FormulaId), Stop> {
        let &[sort] = self.logic.columns(binder.domain) else {
            return self.refuse(binder.domain, "a quantifier over relations, only over sets");
        };
        let var = self.core.variable(sort, single);
        if single {
            return Ok((var, self.contains(binder.domain, &[var])?));
        }
        let (set, domain) = (self.core.var(var), self.set(binder.domain)?);
        Ok((var, self.core.subset(set, domain)))
    }

    /// Runs `work` while a variable of the logic stands for `value`.
    fn binding<T>(&mut self, var: VarId, value: Var, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.insert(var, value);
        let result = work(self);
        self.scope.extend(outer.map(|outer| (var, outer)));
        result
    }

    /// A formula, with no tuple; or that a term holds the tuple.
    pub(super) fn holds(&mut self, expr: Expr, tuple: &[Var]) -> Result<FormulaId, Stop> {
        let key = self.key(expr, tuple);
        if let Some(&known) = self.formulas.get(&key) {
            return Ok(known);
        }
        if self.formulas.len() > MAX_UNFOLDINGS {
            return self.refuse(expr, "a formula that unfolds to this size");
        }
        let result = if tuple.is_empty() { self.statement(expr) } else { self.unfold(expr, tuple) };
        self.formulas.insert(key, result.clone()?);
        result
    }

    fn statement(&mut self, formula: Expr) -> Result<FormulaId, Stop> {
        let node = self.logic.node(formula);
        Ok(match *node {
            Node::Constant(value) => self.core.constant(value),
            Node::Not(inner) => {
                let inner = self.holds(inner, &[])?;
                self.core.not(inner)
            }
            Node::And(ref parts) | Node::Or(ref parts) => {
                let parts = parts.iter().map(|&part| self.holds(part, &[]));
                let parts: Vec<FormulaId> = parts.collect::<Result<_, _>>()?;
                if let Node::And(_) = node { self.core.and(&parts) } else { self.core.or(&parts) }
            }
            Node::Iff(a, b) => {
                let (a, b) = (self.holds(a, &[])?, self.holds(b, &[])?);
                self.core.iff(a, b)
            }
            Node::Subset(a, b) => self.included(a, b)?,
            Node::Equal(a, b) => {
                let both_ways = [self.included(a, b)?, self.included(b, a)?];
                self.core.and(&both_ways)
            }
            Node::Some(term) => self.at_least(term, 1)?,
            Node::One(term) if self.logic.arity(term) == 1 => {
                self.counted_by_cases(term, Test::Exactly(1))?
            }
            Node::Lone(term) if self.logic.arity(term) == 1 => {
                let several = self.counted_by_cases(term, Test::AtLeast(2))?;
                self.core.not(several)
            }
            Node::One(term) | Node::Lone(term) => {
                let enough = self.at_least(term, u32::from(matches!(node, Node::One(_))))?;
                let several = self.at_least(term, 2)?;
                self.core.unless(enough, several)
            }
            Node::Compare(comparison, a, b) => self.compare(formula, comparison, a, b)?,
            Node::Atoms(quantifier, binder, body) | Node::Subsets(quantifier, binder, body) => {
                let positive = quantifier == Quantifier::Some;
                let (var, within) = self.declare(binder, matches!(node, Node::Atoms(..)))?;
                let body = self.binding(binder.var, var, |this| this.holds(body, &[]))?;
                let body = self.core.signed(body, positive);
                let body = self.core.and(&[within, body]);
                let some = self.exists(var, body);
                self.core.signed(some, positive)
            }
            Node::Connected { vertices, edges, .. } | Node::Forest { vertices, edges, .. } => {
                let (vertices, edges) = (self.set(vertices)?, self.set(edges)?);
                self.core.intern(match node {
                    Node::Forest { .. } => Formula::Forest { vertices, edges },
                    _ => Formula::Connected { vertices, edges },
                })
            }
            _ => unreachable!("{node:?} is not a formula"),
        })
    }

    fn included(&mut self, inner: Expr, outer: Expr) -> Result<FormulaId, Stop> {
        if let Some(tuple) = self.as_tuple(inner) {
            return self.contains(outer, &tuple);
        }
        let tuple = self.atoms(self.logic.columns(inner));
        let (inner, outer) = (self.contains(inner, &tuple)?, self.contains(outer, &tuple)?);
        let excess = self.core.unless(inner, outer);
        let some = self.exists_all(&tuple, excess);
        Ok(self.core.not(some))
    }

    /// The variables of a term that is one tuple of atoms.
    fn as_tuple(&self, term: Expr) -> Option<Vars> {
        match *self.logic.node(term) {
            Node::Var(var) => {
                self.core[self.scope[&var]].single.then(|| [self.scope[&var]][..].into())
            }
            Node::Product(a, b) => {
                Some(self.as_tuple(a)?.into_iter().chain(self.as_tuple(b)?).collect())
            }
            _ => None,
        }
    }

    fn counted_by_cases(&mut self, term: Expr, test: Test) -> Result<FormulaId, Stop> {
        let mut options = Vec::new();
        for (condition, set) in self.set_cases(term)? {
            let passes = self.core.count(set, test);
            options.push(self.core.and(&[condition, passes]));
        }
        Ok(self.core.or(&options))
    }

    /// The term has at least `bound` tuples, for a bound of at most 2.
    fn at_least(&mut self, term: Expr, bound: u32) -> Result<FormulaId, Stop> {
        let tuple = self.atoms(self.logic.columns(term));
        let inside = self.contains(term, &tuple)?;
        if bound < 2 {
            let some = self.exists_all(&tuple, inside);
            return Ok(if bound == 0 { self.core.constant(true) } else { some });
        }
        // Two tuples have a first column in which they differ.
        let mut cases = Vec::new();
        for (column, &atom) in tuple.iter().enumerate() {
            let continued = self.exists_all(&tuple[column + 1..], inside);
            let values = self.those(atom, continued);
            let several = self.core.count(values, Test::AtLeast(2));
            cases.push(self.exists_all(&tuple[..column], several));
        }
        Ok(self.core.or(&cases))
    }

    fn those(&mut self, atom: Var, body: FormulaId) -> SetId {
        self.abstracted(atom, body)
            .or_else(|| self.set_by_query(atom, body))
            .unwrap_or_else(|| self.stand_in(Definition::Those(atom, body)))
    }

    /// A term of one column.
    pub(super) fn set(&mut self, term: Expr) -> Result<SetId, Stop> {
        let key = self.key(term, &[]);
        if let Some(&known) = self.sets.get(&key) {
            return Ok(known);
        }
        let atom = self.core.variable(self.logic.columns(term)[0], true);
        let inside = self.holds(term, &[atom])?;
        let set = self.those(atom, inside);
        self.sets.insert(key, set);
        Ok(set)
    }

    /// The term holds the tuple. A set is translated once, however many atoms are tried in it.
    fn contains(&mut self, term: Expr, tuple: &[Var]) -> Result<FormulaId, Stop> {
        if let [atom] = *tuple {
            let set = self.set(term)?;
            let comprehension = matches!(self.core[set], Set::Var(var)
                if matches!(self.definitions.get(&var), Some(Definition::Those(..))));
            if !comprehension {
                return Ok(self.core.member(atom, set));
            }
        }
        self.holds(term, tuple)
    }

    fn unfold(&mut self, term: Expr, tuple: &[Var]) -> Result<FormulaId, Stop> {
        let (logic, node) = (self.logic, self.logic.node(term));
        Ok(match *node {
            Node::Relation(relation) => self.related(term, relation, tuple)?,
            Node::Var(var) => {
                let set = self.core.var(self.scope[&var]);
                self.core.member(tuple[0], set)
            }
            Node::Empty(_) => self.core.constant(false),
            Node::Univ(_) => self.core.constant(true),
            Node::Iden(_) => {
                let set = self.core.var(tuple[1]);
                self.core.member(tuple[0], set)
            }
            Node::Union(a, b) | Node::Intersection(a, b) | Node::Difference(a, b) => {
                let (a, b) = (self.contains(a, tuple)?, self.contains(b, tuple)?);
                match node {
                    Node::Union(..) => self.core.or(&[a, b]),
                    Node::Intersection(..) => self.core.and(&[a, b]),
                    _ => self.core.unless(a, b),
                }
            }
            Node::Product(a, b) => {
                let (left, right) = tuple.split_at(logic.arity(a));
                let both = [self.contains(a, left)?, self.contains(b, right)?];
                self.core.and(&both)
            }
            Node::Join(a, b, matched) => self.joined(a, b, matched.into(), tuple)?,
            Node::Permute(inner, ref order) => {
                let mut moved = Vars::from_slice(tuple);
                order.iter().zip(tuple).for_each(|(&from, &atom)| moved[from as usize] = atom);
                self.contains(inner, &moved)?
            }
            Node::Restrict(inner, column, set) => {
                let atom = tuple[column as usize];
                let both = [self.contains(inner, tuple)?, self.contains(set, &[atom])?];
                self.core.and(&both)
            }
            Node::Closure(_) if tuple.len() == 2 => {
                let from = self.core.variable(logic.columns(term)[0], true);
                let start = self.core.var(tuple[0]);
                let seed = self.core.member(from, start);
                self.reached((from, seed), term, false, tuple[1])?
            }
            Node::Closure(_) => return self.refuse(term, "the closure of a relation on pairs"),
            Node::Comprehension(ref binders, body) => self.satisfies(binders, body, tuple)?,
            Node::IfThenElse(condition, a, b) => {
                let condition = self.holds(condition, &[])?;
                let (a, b) = (self.contains(a, tuple)?, self.contains(b, tuple)?);
                let cases = [self.core.and(&[condition, a]), self.core.unless(b, condition)];
                self.core.or(&cases)
            }
            _ => return self.refuse(term, "a set that is chosen by weight"),
        })
    }

    fn related(&mut self, term: Expr, relation: RelId, tuple: &[Var]) -> Result<FormulaId, Stop> {
        let (core, role) = (&mut self.core, self.logic.relations[relation.index()].role);
        match *tuple {
            [atom] => {
                let set = core.intern_set(Set::Relation(relation), core[atom].sort);
                Ok(core.member(atom, set))
            }
            [from, to] if role != Role::Unknown => {
                let (from, sort) = (core.var(from), core[to].sort);
                let mut next = core.image(sort, Step { role, backward: false }, from, Test::SOME);
                if matches!(role, Role::Adj | Role::Arc)
                    && self.traits.as_ref().is_none_or(|it| it.loops)
                {
                    let loops = core.intern_set(Set::Loops(role), sort);
                    let stay = core.intersection(sort, &[from, loops]);
                    next = core.union(sort, &[next, stay]);
                }
                Ok(core.member(to, next))
            }
            _ => {
                let name = &self.logic.relations[relation.index()].name;
                self.refuse(term, &format!("the relation `{name}`: its unknowns must be sets"))
            }
        }
    }

    fn satisfies(
        &mut self,
        binders: &[Binder],
        body: Expr,
        tuple: &[Var],
    ) -> Result<FormulaId, Stop> {
        let Some((binder, later)) = binders.split_first() else { return self.holds(body, &[]) };
        let within = self.contains(binder.domain, &tuple[..1])?;
        let rest =
            self.binding(binder.var, tuple[0], |this| this.satisfies(later, body, &tuple[1..]))?;
        Ok(self.core.and(&[within, rest]))
    }

    fn joined(
        &mut self,
        a: Expr,
        b: Expr,
        matched: usize,
        tuple: &[Var],
    ) -> Result<FormulaId, Stop> {
        let middle = self.atoms(&self.logic.columns(b)[..matched]);
        if let ([from], [to]) = (&middle[..], tuple) {
            let backward = self.logic.arity(b) == 1;
            let (set, relation) = if backward { (b, a) } else { (a, b) };
            let seed = self.contains(set, &[*from])?;
            return self.reached((*from, seed), relation, backward, *to);
        }
        let (left, right) = tuple.split_at(self.logic.arity(a) - matched);
        let left = self.contains(a, &[left, &middle].concat())?;
        let right = self.contains(b, &[&middle, right].concat())?;
        let both = self.core.and(&[left, right]);
        Ok(self.exists_all(&middle, both))
    }

    /// The closure of a relation from the seed, if it follows the edges of a graph.
    fn walk(
        &mut self,
        (from, start): (Var, FormulaId),
        relation: Expr,
        backward: bool,
    ) -> Result<Option<Walk>, Stop> {
        let Some(sources) = self.traits.is_some().then(|| self.abstracted(from, start)).flatten()
        else {
            return Ok(None);
        };
        let pair = self.atoms(self.logic.columns(relation));
        let step = self.holds(relation, &pair)?;
        let pair = if backward { [pair[1], pair[0]] } else { [pair[0], pair[1]] };
        Ok(self.local(pair, step).map(|relation| Walk { relation, sources }))
    }

    /// A binary relation leads to `to` from some value of the seed's variable that satisfies its
    /// formula. Following the relation's structure lets a closure start from the whole set at once.
    fn reached(
        &mut self,
        seed: (Var, FormulaId),
        relation: Expr,
        backward: bool,
        to: Var,
    ) -> Result<FormulaId, Stop> {
        let (logic, (from, start)) = (self.logic, seed);
        if self.quantified.len() > MAX_UNFOLDINGS {
            return self.refuse(relation, "a formula that unfolds to this size");
        }
        match *logic.node(relation) {
            Node::Permute(inner, _) => self.reached(seed, inner, !backward, to),
            Node::Union(a, b) => {
                let first = self.reached(seed, a, backward, to)?;
                let second = self.reached(seed, b, backward, to)?;
                Ok(self.core.or(&[first, second]))
            }
            Node::Join(a, b, 1) if logic.arity(a) == 2 => {
                let middle = self.core.variable(logic.columns(b)[0], true);
                let (first, second) = if backward { (b, a) } else { (a, b) };
                let halfway = self.reached(seed, first, backward, middle)?;
                self.reached((middle, halfway), second, backward, to)
            }
            Node::Closure(inner) => {
                let sort = self.core[to].sort;
                let (bound, next) = (self.core.variable(sort, false), self.atoms(&[sort])[0]);
                let set = self.core.var(bound);
                let (was, is) = (self.core.member(from, set), self.core.member(next, set));
                let sources = self.core.or(&[start, was]);
                let stepped = self.reached((from, sources), inner, backward, next)?;
                let outside = self.core.unless(stepped, is);
                let leaks = self.exists(next, outside);
                let closed = self.core.not(leaks);
                let walk = self.walk(seed, inner, backward)?;
                let least = self.stand_in(Definition::Least(bound, closed, walk));
                Ok(self.core.member(to, least))
            }
            _ => {
                let pair = if backward { [to, from] } else { [from, to] };
                let step = self.holds(relation, &pair)?;
                let both = self.core.and(&[start, step]);
                Ok(self.exists(from, both))
            }
        }
    }
}
