//! From the logic to a circuit, by the method of Kodkod (Torlak and Jackson).
//!
//! A term becomes a sparse matrix of literals, a formula a literal and an integer a weighted sum.
//! Quantifiers over atoms are expanded. An expression that can be met again is remembered by the
//! values of its free variables.

mod formula;
mod integer;
mod skolem;
mod symmetry;
mod temporal;
mod term;
mod tighten;
mod view;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::circuit::{Circuit, Lit};
use super::matrix::{Key, Matrix, Packing};
use super::number::Number;
use super::paths::Digraph;
use crate::budget::{Budget, Stop};
use crate::logic::{
    Atom, Bounds, Expr, Functions, Logic, Model, Node, Problem, RelId, TupleSet, VarId,
};
use crate::span::Span;
use skolem::Witnesses;
use temporal::Instances;
pub(crate) use temporal::{Label, Leaf, Propositional, ground};

/// What the circuit is for, which decides how symmetries are best broken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    OneModel,
    EveryClass,
    /// No symmetry is broken here, since the solver tests canonicity.
    Leaders,
}

/// An expression with the [identities](Binding::identity) of its free variables.
type Occurrence = (Expr, SmallVec<[u32; 4]>);

/// The value of a variable.
#[derive(Clone, Default)]
struct Binding {
    /// The atom itself, or for any other value a number that no atom and no other value has.
    identity: u32,
    value: Rc<Matrix>,
}

/// What is known of an expression before it is translated.
#[derive(Clone, Copy, Default)]
struct Profile {
    users: u8,
    /// It may be met again with the same values of its free variables.
    recurs: bool,
    /// The size of its [view](view::View), or 0 if it is best written out.
    view_size: u8,
    /// It reads only constant relations, and has no variable.
    is_constant: bool,
}

/// What has been translated.
#[derive(Default)]
struct Memo {
    terms: FxHashMap<Occurrence, Rc<Matrix>>,
    formulas: FxHashMap<Occurrence, Lit>,
    integers: FxHashMap<Occurrence, Rc<Number>>,
    /// By the bits of a vertex and the cells of a relation: its graph, and perhaps its closure.
    graphs: FxHashMap<(usize, Vec<(Key, Lit)>), usize>,
    closures: Vec<(Rc<Digraph>, Option<Rc<Matrix>>)>,
    functions: Functions,
}

/// A problem on its way into a circuit.
pub(super) struct Translator<'a> {
    logic: &'a Logic,
    bounds: &'a Bounds,
    budget: &'a Budget,
    pub circuit: Circuit,
    packing: Packing,
    profiles: Vec<Profile>,
    /// The open relations, whose cells are constants and inputs, and the constants used so far.
    relations: Vec<Option<Rc<Matrix>>>,
    bindings: Vec<Binding>,
    singletons: Vec<Option<Rc<Matrix>>>,
    last_identity: u32,
    /// How many quantifier gates enclose what is being translated.
    quantifiers: u32,
    /// A quantifier over the subsets of at most this many tuples is expanded.
    pub max_expanded: usize,
    /// See [`Options::is_rival`](super::Options::is_rival).
    pub is_rival: bool,
    /// The body of each quantifier gate.
    origins: Vec<(Lit, Expr)>,
    memo: Memo,
    witnesses: Witnesses,
    /// Only for a temporal problem.
    instances: Option<Instances<'a>>,
}

/// The literals of a problem.
pub(super) struct Roots {
    /// The constraints that are not optional, with those that break symmetries.
    pub required: Lit,
    /// One for each optional constraint.
    pub optional: Vec<Lit>,
}

impl<'a> Translator<'a> {
    /// Gives the open relations their inputs. `extra` may be translated besides the constraints.
    pub fn new(
        problem: &'a Problem,
        extra: &[Expr],
        budget: &'a Budget,
    ) -> Result<Translator<'a>, Stop> {
        let (logic, bounds) = (&*problem.logic, &problem.bounds);
        let mut translator = Translator {
            logic,
            bounds,
            budget,
            circuit: Circuit::new(),
            packing: Packing::new(bounds.sizes.iter().copied().max().unwrap_or(0)),
            profiles: vec![Profile::default(); logic.len()],
            relations: vec![None; bounds.relations.len()],
            bindings: vec![Binding::default(); logic.variables.len()],
            singletons: Vec::new(),
            last_identity: u32::MAX,
            quantifiers: 0,
            max_expanded: 3,
            is_rival: false,
            origins: Vec::new(),
            memo: Memo::default(),
            witnesses: Witnesses::new(bounds),
            instances: None,
        };
        translator.survey(problem.constraints.iter().chain(extra).copied())?;
        for relation in bounds.open() {
            translator.relations[relation.index()] = Some(Rc::new(translator.unknown(relation)?));
        }
        Ok(translator)
    }

    /// Translates the constraints. Those at the `optional` positions are left to the caller.
    pub fn constraints(
        &mut self,
        constraints: &[Expr],
        optional: &[usize],
        purpose: Purpose,
    ) -> Result<Roots, Stop> {
        let is_required = |position: &usize| !optional.contains(position);
        let positions = || (0..constraints.len()).filter(is_required);
        let facts = self.conjuncts(positions().map(|position| constraints[position]));
        let orders = match purpose {
            Purpose::OneModel => self.orders(&facts)?,
            Purpose::EveryClass | Purpose::Leaders => Vec::new(),
        };
        self.tighten(&facts, &orders)?;
        if purpose == Purpose::OneModel {
            self.witnesses.allow_fixing(&orders);
        }
        // The last constraint is the negated property, whose witnesses gain most from being fixed.
        let mut lits = vec![Lit::TRUE; constraints.len()];
        for (position, &constraint) in constraints.iter().enumerate().rev() {
            lits[position] = self.goal(constraint, position + 1 == constraints.len())?;
            if lits[position] == Lit::FALSE && is_required(&position) {
                let optional = vec![Lit::TRUE; optional.len()];
                return Ok(Roots { required: Lit::FALSE, optional });
            }
        }
        let mut required: Vec<Lit> = positions().map(|position| lits[position]).collect();
        required.append(&mut self.witnesses.demands);
        required.push(self.ordered(&orders)?);
        required.push(self.lex_leaders(constraints, &orders, purpose)?);
        let optional = optional.iter().map(|&position| lits[position]).collect();
        // The solver needs the room.
        self.memo = Memo::default();
        Ok(Roots { required: self.circuit.all(required), optional })
    }

    /// The open relations with their cells.
    pub fn unknowns(&self) -> impl Iterator<Item = (RelId, &Rc<Matrix>)> {
        self.bounds.open().filter_map(|id| Some((id, self.relations[id.index()].as_ref()?)))
    }

    /// Each tuple that an open relation may have, with its literal.
    pub fn tuples(&self) -> impl Iterator<Item = (RelId, Vec<Atom>, Lit)> {
        self.unknowns().flat_map(move |(id, matrix)| {
            let arity = self.logic.relations[id.index()].columns.len();
            matrix
                .cells()
                .map(move |(key, lit)| (id, self.packing.unpack(key, arity).collect(), lit))
        })
    }

    /// Where the quantifier of a gate was written.
    pub fn origin(&self, gate: Lit) -> Span {
        let found = self.origins.iter().find(|origin| origin.0 == gate);
        found.map(|origin| self.logic.span(origin.1)).unwrap_or_default()
    }

    /// The model in which the inputs have these values.
    pub fn model(&self, value: impl Fn(Lit) -> bool) -> Model {
        let tuples = |matrix: &Matrix, arity: usize| {
            let keys = matrix.cells().filter(|&(_, lit)| value(lit)).map(|(key, _)| key);
            let atoms: Vec<_> = keys.flat_map(|key| self.packing.unpack(key, arity)).collect();
            TupleSet::from_sorted(arity, &atoms)
        };
        let mut relations: Vec<TupleSet> =
            self.bounds.relations.iter().map(|bound| bound.lower.clone()).collect();
        for (id, matrix) in self.unknowns() {
            relations[id.index()] = tuples(matrix, relations[id.index()].arity());
        }
        let arity = |var: VarId| self.logic.variables[var.index()].columns.len();
        let found = self.witnesses.named.iter().filter(|witness| value(witness.valid));
        let witnesses = found.map(|found| (found.var, tuples(&found.value, arity(found.var))));
        Model { relations, witnesses: witnesses.collect() }
    }

    fn survey(&mut self, roots: impl Iterator<Item = Expr> + Clone) -> Result<(), Stop> {
        let logic = self.logic;
        roots.clone().for_each(|root| self.profiles[root.index()].recurs = true);
        for expr in logic.reachable(roots) {
            self.check_arity(logic.arity(expr))?;
            let node = logic.node(expr);
            let scope = logic.free(expr).len() + node.binders().len();
            for operand in node.operands() {
                let profile = &mut self.profiles[operand.index()];
                profile.users = profile.users.saturating_add(1);
                profile.recurs |= profile.users > 1 || logic.free(operand).len() < scope;
                profile.recurs |= logic.free(operand).is_empty();
            }
            self.profiles[expr.index()].view_size = self.view_size(node);
            self.profiles[expr.index()].is_constant = match node {
                Node::Relation(id) => self.bounds.relations[id.index()].constant().is_some(),
                Node::Var(_) => false,
                _ => node.operands().iter().all(|part| self.profiles[part.index()].is_constant),
            };
        }
        // A term in a view is asked for whenever the view is built.
        for (index, profile) in self.profiles.clone().into_iter().enumerate() {
            if profile.view_size > 0 {
                let operands = logic.node(Expr(index as u32)).operands();
                operands.iter().for_each(|operand| self.profiles[operand.index()].recurs = true);
            }
        }
        Ok(())
    }

    fn check_arity(&self, arity: usize) -> Result<(), Stop> {
        let limit = self.packing.max_arity();
        if arity <= limit {
            return Ok(());
        }
        Err(Stop::Limit(format!(
            "a term has {arity} columns; with this many atoms the SAT engine's limit is {limit}"
        )))
    }

    fn unknown(&mut self, relation: RelId) -> Result<Matrix, Stop> {
        let bound = &self.bounds.relations[relation.index()];
        let columns = &self.logic.relations[relation.index()].columns;
        self.check_arity(columns.len())?;
        let cells = bound.upper.as_ref().map_or(self.bounds.cells(columns), |all| all.len() as u64);
        Matrix::reserve(cells, self.budget)?;
        let mut matrix = Matrix::default();
        for tuple in self.bounds.upper(self.logic, relation).iter() {
            self.budget.poll()?;
            let lit = if bound.lower.contains(tuple) { Lit::TRUE } else { self.circuit.input() };
            matrix.push(self.packing.pack(tuple.iter().copied()), lit);
        }
        Ok(matrix)
    }

    fn relation(&mut self, relation: RelId) -> Rc<Matrix> {
        let (packing, value) = (self.packing, &self.bounds.relations[relation.index()].lower);
        let cells = value.iter().map(|tuple| (packing.pack(tuple.iter().copied()), Lit::TRUE));
        self.relations[relation.index()].get_or_insert_with(|| Rc::new(cells.collect())).clone()
    }

    fn occurrence(&self, expr: Expr) -> Occurrence {
        let identity = |var: &VarId| self.bindings[var.index()].identity;
        (expr, self.logic.free(expr).iter().map(identity).collect())
    }

    /// The remembered translation of an expression, or else that of `translate`.
    #[inline]
    fn remembered<T: Clone>(
        &mut self,
        expr: Expr,
        table: fn(&mut Memo) -> &mut FxHashMap<Occurrence, T>,
        translate: impl FnOnce(&mut Self, &'a Node) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        self.circuit.poll(self.budget)?;
        let node = self.logic.node(expr);
        if !self.profiles[expr.index()].recurs {
            return translate(self, node);
        }
        let occurrence = self.occurrence(expr);
        if let Some(known) = table(&mut self.memo).get(&occurrence) {
            return Ok(known.clone());
        }
        let result = translate(self, node)?;
        table(&mut self.memo).insert(occurrence, result.clone());
        Ok(result)
    }

    fn bind_atom(&mut self, var: VarId, atom: Key) {
        let index = atom as usize;
        if index >= self.singletons.len() {
            self.singletons.resize(index + 1, None);
        }
        let make = || Rc::new(Matrix::from_iter([(atom, Lit::TRUE)]));
        let value = self.singletons[index].get_or_insert_with(make).clone();
        self.bindings[var.index()] = Binding { identity: atom as u32, value };
    }

    fn bind(&mut self, var: VarId, value: Rc<Matrix>) {
        self.last_identity -= 1;
        self.bindings[var.index()] = Binding { identity: self.last_identity, value };
    }
}
