//! A gate for each tuple that a term may have, and one for a formula.
//!
//! Matrices are sparse and an expression is remembered by the values of its free variables, so the
//! work follows the ground instances that can matter, and not the sizes of the sorts.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::numbers::Number;
use crate::budget::Budget;
use crate::logic::circuit::{Circuit, Lit, Lits, Op};
use crate::logic::{Binder, Bounds, Expr, Logic, Node, Quantifier, RelId, SortId, VarId};
use crate::search::interval::{Cell, Interval, Literal, Unknown};

/// The tuples that a term may have, by ascending index, each with its gate.
pub(super) type Matrix = Rc<[(u32, Lit)]>;

/// What a circuit is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::search) enum Purpose {
    /// To be distributed into clauses. What they cannot say becomes an input that is no cell.
    Clauses,
    /// To be evaluated: it says exactly what the formula says.
    Evaluation,
}

/// What is known of a problem when it is grounded.
#[derive(Clone, Copy)]
pub(in crate::search) struct Context<'a> {
    pub logic: &'a Logic,
    pub bounds: &'a Bounds,
    pub unknowns: &'a [Unknown],
    pub interval: &'a Interval,
    /// The relations in which each row has exactly one cell.
    pub functions: &'a [RelId],
    /// Cells that are in exactly when a literal on another cell holds.
    pub aliases: &'a FxHashMap<Cell, Literal>,
    pub budget: &'a Budget,
}

#[derive(Clone)]
enum Value {
    Formula(Lit),
    Term(Matrix),
    Integer(Rc<Number>),
}

/// The values of an expression's free variables, each as a number.
type Identities = SmallVec<[u32; 4]>;

/// Translates formulas. Each method gives `None` once that has become too much work.
pub(in crate::search) struct Translator<'a> {
    pub(super) context: Context<'a>,
    pub(super) purpose: Purpose,
    pub circuit: Circuit,
    pub work_left: usize,
    inputs: FxHashMap<Cell, Lit>,
    /// The cell of each input that stands for one.
    pub(super) cells: FxHashMap<Lit, Cell>,
    /// The latest atom in the tuple of each bound input, after how late it comes in its sort.
    pub lateness: FxHashMap<Lit, (u64, SortId, u32)>,
    pub(super) variables: FxHashMap<VarId, (u32, Matrix)>,
    /// Every value of the expressions with at most two free variables, and the last of the others.
    known: FxHashMap<(Expr, [u32; 2]), Value>,
    last: FxHashMap<Expr, (Identities, Value)>,
}

impl<'a> Translator<'a> {
    pub fn new(context: Context<'a>, purpose: Purpose, work_left: usize) -> Translator<'a> {
        let (inputs, cells, lateness, variables, known, last) = Default::default();
        let circuit = Circuit::new();
        Translator {
            context,
            purpose,
            circuit,
            work_left,
            inputs,
            cells,
            lateness,
            variables,
            known,
            last,
        }
    }

    /// The gate that is true where the cell is in.
    pub fn cell(&mut self, cell: Cell) -> Lit {
        if let Some(value) = self.context.interval.value(cell) {
            return Lit::constant(value);
        }
        let alias = self.context.aliases.get(&cell).copied().unwrap_or(Literal::new(cell, true));
        let input = *self.inputs.entry(alias.cell()).or_insert_with(|| self.circuit.input());
        self.cells.insert(input, alias.cell());
        input.signed(alias.value())
    }

    pub fn formula(&mut self, formula: Expr) -> Option<Lit> {
        match self.value(formula, |this| this.translate_formula(formula).map(Value::Formula))? {
            Value::Formula(gate) => Some(gate),
            _ => unreachable!("it is a formula"),
        }
    }

    pub fn term(&mut self, term: Expr) -> Option<Matrix> {
        if let Node::Var(var) = self.context.logic.node(term) {
            return Some(self.variables[var].1.clone());
        }
        let translate = |this: &mut Self| {
            let mut cells = this.translate_term(term)?;
            this.spend(cells.len())?;
            cells.retain(|&(_, gate)| gate != Lit::FALSE);
            debug_assert!(cells.is_sorted_by(|a, b| a.0 < b.0));
            Some(Value::Term(cells.into()))
        };
        match self.value(term, translate)? {
            Value::Term(matrix) => Some(matrix),
            _ => unreachable!("it is a term"),
        }
    }

    pub(super) fn integer(&mut self, integer: Expr) -> Option<Rc<Number>> {
        let translate =
            |this: &mut Self| Some(Value::Integer(this.translate_integer(integer)?.into()));
        match self.value(integer, translate)? {
            Value::Integer(number) => Some(number),
            _ => unreachable!("it is an integer"),
        }
    }

    fn value(
        &mut self,
        expr: Expr,
        translate: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Option<Value> {
        /// What a node costs beside its tuples: two look-ups and an allocation.
        const NODE: usize = 4;
        let free = self.context.logic.free(expr);
        let identities: Identities = free.iter().map(|var| self.variables[var].0).collect();
        let key =
            (free.len() <= 2).then(|| (expr, [0, 1].map(|at| *identities.get(at).unwrap_or(&0))));
        let known = match &key {
            Some(key) => self.known.get(key),
            None => self.last.get(&expr).filter(|last| last.0 == identities).map(|last| &last.1),
        };
        if let Some(value) = known {
            return Some(value.clone());
        }
        self.spend(NODE)?;
        let value = translate(self)?;
        match key {
            Some(key) => drop(self.known.insert(key, value.clone())),
            None => drop(self.last.insert(expr, (identities, value.clone()))),
        }
        Some(value)
    }

    pub(super) fn spend(&mut self, work: usize) -> Option<()> {
        self.work_left = self.work_left.checked_sub(work)?;
        self.context.budget.poll().ok()
    }

    /// Gives a variable one atom.
    pub(super) fn bind(&mut self, var: VarId, atom: u32) -> Option<()> {
        self.variables.insert(var, (atom, Rc::new([(atom, Lit::TRUE)])));
        self.spend(1)
    }

    fn translate_formula(&mut self, formula: Expr) -> Option<Lit> {
        let logic = self.context.logic;
        Some(match *logic.node(formula) {
            Node::Constant(truth) => Lit::constant(truth),
            Node::Not(a) => !self.formula(a)?,
            Node::And(ref parts) => self.every(parts.iter(), |this, &part| this.formula(part))?,
            Node::Or(ref parts) => {
                !self.every(parts.iter(), |this, &part| Some(!this.formula(part)?))?
            }
            Node::Iff(a, b) => {
                let (a, b) = (self.formula(a)?, self.formula(b)?);
                let ways = [self.circuit.implies(a, b), self.circuit.implies(b, a)];
                self.circuit.all(ways)
            }
            Node::Subset(a, b) => self.subset(a, b)?,
            Node::Equal(a, b) => {
                self.every([(a, b), (b, a)].into_iter(), |this, (a, b)| this.subset(a, b))?
            }
            Node::Some(a) => self.some(a)?,
            Node::Lone(a) => self.lone(a)?,
            Node::One(a) => {
                let (some, lone) = (self.some(a)?, self.lone(a)?);
                self.circuit.and(some, lone)
            }
            Node::Atoms(quantifier, binder, body) => {
                let (all, domain) = (quantifier == Quantifier::All, self.term(binder.domain)?);
                let instance = |this: &mut Self, &(atom, member): &(u32, Lit)| {
                    this.bind(binder.var, atom)?;
                    let body = this.formula(body)?.signed(all);
                    Some(this.circuit.implies(member, body))
                };
                self.every(domain.iter(), instance)?.signed(all)
            }
            _ if self.purpose == Purpose::Clauses => self.circuit.input(),
            Node::Compare(comparison, a, b) => self.compare(comparison, a, b)?,
            Node::Subsets(quantifier, binder, body) => {
                let some = quantifier == Quantifier::Some;
                self.some_subset(binder, body, some)?.signed(some)
            }
            Node::Connected { inc, vertices, edges } => self.connected(inc, vertices, edges)?,
            Node::Forest { inc, vertices, edges } => self.forest(inc, vertices, edges)?,
            _ => return None,
        })
    }

    /// The conjunction over the items, which ends at the first that is false.
    fn every<T>(
        &mut self,
        items: impl Iterator<Item = T>,
        mut gate: impl FnMut(&mut Self, T) -> Option<Lit>,
    ) -> Option<Lit> {
        let mut gates = Lits::new();
        for item in items {
            match gate(self, item)? {
                Lit::FALSE => return Some(Lit::FALSE),
                gate => gates.push(gate),
            }
        }
        self.spend(gates.len())?;
        Some(self.circuit.all(gates))
    }

    fn subset(&mut self, part: Expr, whole: Expr) -> Option<Lit> {
        let (part, whole) = (self.term(part)?, self.term(whole)?);
        self.every(part.iter(), |this, &(index, gate)| {
            Some(this.circuit.implies(gate, at(&whole, index)))
        })
    }

    fn some(&mut self, term: Expr) -> Option<Lit> {
        let members = self.term(term)?;
        Some(self.circuit.any(members.iter().map(|member| member.1)))
    }

    /// Clauses want each pair apart; an evaluation is quicker along a chain.
    fn lone(&mut self, term: Expr) -> Option<Lit> {
        let (members, mut apart) = (self.term(term)?, Vec::new());
        let mut before = Lit::FALSE;
        for (position, &(_, member)) in members.iter().enumerate() {
            if self.purpose == Purpose::Clauses {
                self.spend(position)?;
                apart.extend(
                    members[..position].iter().map(|first| !self.circuit.and(first.1, member)),
                );
            } else {
                apart.push(!self.circuit.and(before, member));
                before = self.circuit.or(before, member);
            }
        }
        Some(self.circuit.all(apart))
    }

    /// Whether some subset gives the body this truth. Quantifiers that stand directly within it
    /// join it, so that one search decides all their sets atom by atom.
    fn some_subset(&mut self, binder: Binder, body: Expr, truth: bool) -> Option<Lit> {
        let domain = self.term(binder.domain)?;
        let sorts = self.context.logic.columns(binder.domain);
        let sizes = self.context.bounds.dimensions(sorts);
        let mut bound: Vec<Lit> = domain.iter().map(|_| self.circuit.input()).collect();
        let mut parts = Vec::new();
        for (&input, &(index, allowed)) in bound.iter().zip(domain.iter()) {
            let atoms = super::terms::atoms(&sizes, index);
            let share = |at: usize| (u64::from(atoms[at]) << 32) / u64::from(sizes[at]);
            let latest = (0..sorts.len()).map(|at| (share(at), sorts[at], atoms[at])).max()?;
            self.lateness.insert(input, latest);
            parts.push(self.circuit.implies(input, allowed));
        }
        // No other value of the variable has this first input; all empty values are the same.
        let identity = bound.first().map_or(0, |input| input.node() as u32);
        let members = domain.iter().zip(&bound).map(|(tuple, &input)| (tuple.0, input)).collect();
        self.variables.insert(binder.var, (identity, members));
        let body = self.formula(body)?.signed(truth);
        for part in self.circuit.conjuncts(body) {
            if part.is_positive() && self.circuit.op(part) == Op::Exists {
                let (&inner, inputs) = self.circuit.operands(part).split_first()?;
                parts.push(inner);
                bound.extend(inputs);
            } else {
                parts.push(part);
            }
        }
        bound.sort_unstable_by_key(|input| (self.lateness[input], *input));
        bound.dedup();
        let body = self.circuit.all(parts);
        Some(self.circuit.exists(body, &bound))
    }
}

/// The gate of the tuple with this index.
pub(super) fn at(matrix: &[(u32, Lit)], index: u32) -> Lit {
    matrix.binary_search_by_key(&index, |cell| cell.0).map_or(Lit::FALSE, |found| matrix[found].1)
}
