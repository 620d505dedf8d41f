//! Formulas compiled to a flat program over the words of bit matrices.
//!
//! Each step has room for a lower and an upper value. A [`Machine`] evaluates a side of a step only
//! when it is asked for, and keeps it until a relation or variable under it changes. To learn
//! whether a formula *may* hold in an interval it reads positive occurrences on the upper bound and
//! negative ones on the lower: this is ReMo's pruning by monotonicity, for formulas of any sign.

mod formulas;
mod integers;
mod machine;
mod push;
mod terms;

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::interval::{MAX_WORDS, Unknown, index_of, too_large};
use super::matrix::{self, Join, Shape};
use crate::budget::{Budget, Stop};
use crate::logic::{Arithmetic, Binder, Bounds, Comparison, Expr, Kind, Logic, Node, Quantifier};
pub(super) use machine::Machine;

/// The number of a step.
type Id = usize;

/// A variable's step, and that of its domain.
#[derive(Clone, Copy, Debug)]
struct Loop {
    var: Id,
    domain: Id,
}

#[derive(Clone, Debug)]
enum Op {
    /// A constant or a variable: the machine never computes it.
    Input,
    /// An open relation, by its first word among all cells.
    Unknown(usize),
    Union(Id, Id),
    Intersection(Id, Id),
    Difference(Id, Id),
    Product(Id, Id),
    Join(Id, Id, Join),
    /// The bit that each row of the operand starts at in the result, and the step of its columns.
    Permute(Id, Box<[usize]>, usize),
    /// With the shape of half the columns.
    Closure(Id, Shape),
    Comprehension(Box<[Loop]>, Id),
    AtomsOf(usize, Id),
    Choice(Id, Id, Id),

    Not(Id),
    /// A conjunction if the flag is set, else a disjunction.
    Junction(bool, Box<[Id]>),
    Iff(Id, Id),
    Subset(Id, Id),
    Equal(Id, Id),
    /// At least one tuple if the first flag is set, and at most one if the second is.
    Size(Id, bool, bool),
    Compare(Comparison, Id, Id),
    /// Universal if the flag is set.
    Atoms(bool, Loop, Id),
    Subsets(bool, Loop, Id),

    Literal(i64),
    Count(Id),
    Weigh(usize, Id),
    Sum(Loop, Id),
    Arithmetic(Arithmetic, Id, Id),
    Wrap(u8, Id),
}

#[derive(Clone, Debug)]
struct Step {
    op: Op,
    shape: Shape,
    /// Its lower value starts at this word; its upper value and a scratch matrix follow.
    start: usize,
    words: usize,
    /// No value of an integer step lies further from 0.
    magnitude: i128,
    /// For an unknown or a variable, the flags of the steps over it, as words and their masks.
    dependents: Vec<(usize, u64)>,
}

/// The steps that some formulas need, operands first.
#[derive(Debug, Default)]
pub(super) struct Program {
    steps: Vec<Step>,
    roots: Vec<Id>,
    unknowns: Vec<Id>,
    /// The arena at the start, with the constants in place.
    words: Vec<u64>,
    weights: Vec<Vec<Option<i64>>>,
    has_set_quantifier: bool,
}

impl Program {
    /// Compiles formulas that [`lower`](super::lower::lower) has made.
    pub fn compile(
        logic: &Logic,
        bounds: &Bounds,
        unknowns: &[Unknown],
        formulas: &[Expr],
        budget: &Budget,
    ) -> Result<Program, Stop> {
        let mut logic = logic.clone();
        let mut exprs = logic.reachable(formulas.iter().copied());
        // A variable that its body does not use still needs a step.
        let bound: Vec<_> =
            exprs.iter().flat_map(|&expr| logic.node(expr).binders().to_vec()).collect();
        let variables: FxHashMap<_, _> =
            bound.iter().map(|binder| (binder.var, logic.var(binder.var))).collect();
        exprs.extend(variables.values());
        exprs.sort_unstable_by_key(|&expr| (!matches!(logic.node(expr), Node::Var(_)), expr));
        exprs.dedup();
        let ids: FxHashMap<Expr, Id> = exprs.iter().copied().zip(0..).collect();
        let compiler =
            Compiler { logic: &logic, bounds, unknowns, ids: &ids, variables: &variables };

        let mut program = Program { weights: bounds.weights.clone(), ..Program::default() };
        let mut start: usize = 0;
        for &expr in &exprs {
            let shape = compiler.shape(logic.columns(expr));
            let words = shape.words();
            if words > MAX_WORDS || start > MAX_WORDS {
                return Err(too_large());
            }
            let op = compiler.op(expr);
            let magnitude =
                if *logic.kind(expr) == Kind::Integer { program.magnitude(&op)? } else { 0 };
            program.has_set_quantifier |= matches!(op, Op::Subsets(..));
            program.steps.push(Step { op, shape, start, words, magnitude, dependents: Vec::new() });
            start += 3 * words;
        }
        budget.reserve(16 * start as u64)?;
        program.words = vec![0; start];
        let arena = Cell::from_mut(&mut program.words[..]).as_slice_of_cells();
        for (&expr, step) in exprs.iter().zip(&program.steps) {
            let (lower, upper) = arena[step.start..][..2 * step.words].split_at(step.words);
            compiler.fill_constant(expr, step.shape, lower);
            matrix::copy(upper, lower);
        }
        program.roots = formulas.iter().map(|formula| ids[formula]).collect();
        program.unknowns =
            (0..exprs.len()).filter(|&id| matches!(program.steps[id].op, Op::Unknown(_))).collect();
        program.link_dependents(&compiler, &exprs);
        Ok(program)
    }

    /// Whether there is no formula to evaluate.
    pub fn is_empty(&self) -> bool {
        self.roots.is_empty()
    }

    fn link_dependents(&mut self, compiler: &Compiler<'_>, exprs: &[Expr]) {
        let mut under: Vec<Vec<Id>> = Vec::with_capacity(exprs.len());
        for (id, &expr) in exprs.iter().enumerate() {
            let operands = compiler.logic.node(expr).operands();
            let mut unknowns: Vec<Id> = operands
                .iter()
                .flat_map(|operand| &under[compiler.ids[operand]])
                .copied()
                .collect();
            unknowns.sort_unstable();
            unknowns.dedup();
            let variables =
                compiler.logic.free(expr).iter().map(|var| compiler.ids[&compiler.variables[var]]);
            for input in unknowns.iter().copied().chain(variables).filter(|&input| input != id) {
                let (word, flags) = (id / 32, 3 << (id % 32 * 2));
                match self.steps[input].dependents.last_mut() {
                    Some((last, mask)) if *last == word => *mask |= flags,
                    _ => self.steps[input].dependents.push((word, flags)),
                }
            }
            unknowns.extend(matches!(self.steps[id].op, Op::Unknown(_)).then_some(id));
            under.push(unknowns);
        }
    }
}

struct Compiler<'a> {
    logic: &'a Logic,
    bounds: &'a Bounds,
    unknowns: &'a [Unknown],
    ids: &'a FxHashMap<Expr, Id>,
    variables: &'a FxHashMap<crate::logic::VarId, Expr>,
}

impl Compiler<'_> {
    fn shape(&self, columns: &[crate::logic::SortId]) -> Shape {
        Shape::of(&self.bounds.dimensions(columns))
    }

    fn op(&self, expr: Expr) -> Op {
        let id = |operand: &Expr| self.ids[operand];
        let looping = |binder: &Binder| Loop {
            var: id(&self.variables[&binder.var]),
            domain: id(&binder.domain),
        };
        match self.logic.node(expr) {
            Node::Relation(relation) => {
                let unknown = self.unknowns.iter().find(|unknown| unknown.relation == *relation);
                unknown.map_or(Op::Input, |unknown| Op::Unknown(unknown.start))
            }
            Node::Var(_) | Node::Empty(_) | Node::Univ(_) | Node::Iden(_) => Op::Input,
            Node::Union(a, b) => Op::Union(id(a), id(b)),
            Node::Intersection(a, b) => Op::Intersection(id(a), id(b)),
            Node::Difference(a, b) => Op::Difference(id(a), id(b)),
            Node::Product(a, b) => Op::Product(id(a), id(b)),
            Node::Join(a, b, matched) => {
                let (matched, targets) = self.logic.columns(*b).split_at(*matched as usize);
                let sources = &self.logic.columns(*a)[..self.logic.arity(*a) - matched.len()];
                let targets = (!targets.is_empty()).then(|| self.shape(targets).words());
                Op::Join(
                    id(a),
                    id(b),
                    Join {
                        sources: self.shape(sources).tuples(),
                        matched: self.shape(matched),
                        targets,
                    },
                )
            }
            Node::Permute(a, order) => {
                self.permute(id(a), &self.bounds.dimensions(self.logic.columns(*a)), order)
            }
            Node::Closure(a) => {
                Op::Closure(id(a), self.shape(&self.logic.columns(*a)[..self.logic.arity(*a) / 2]))
            }
            Node::Comprehension(binders, body) => {
                Op::Comprehension(binders.iter().map(looping).collect(), id(body))
            }
            Node::AtomsOf(table, _, integer) => Op::AtomsOf(table.index(), id(integer)),
            Node::IfThenElse(condition, a, b) => Op::Choice(id(condition), id(a), id(b)),
            Node::Constant(truth) => Op::Junction(*truth, Box::default()),
            Node::Not(a) => Op::Not(id(a)),
            Node::And(parts) => Op::Junction(true, parts.iter().map(id).collect()),
            Node::Or(parts) => Op::Junction(false, parts.iter().map(id).collect()),
            Node::Iff(a, b) => Op::Iff(id(a), id(b)),
            Node::Subset(a, b) => Op::Subset(id(a), id(b)),
            Node::Equal(a, b) => Op::Equal(id(a), id(b)),
            Node::Some(a) => Op::Size(id(a), true, false),
            Node::Lone(a) => Op::Size(id(a), false, true),
            Node::One(a) => Op::Size(id(a), true, true),
            Node::Compare(comparison, a, b) => Op::Compare(*comparison, id(a), id(b)),
            Node::Atoms(kind, binder, body) => {
                Op::Atoms(*kind == Quantifier::All, looping(binder), id(body))
            }
            Node::Subsets(kind, binder, body) => {
                Op::Subsets(*kind == Quantifier::All, looping(binder), id(body))
            }
            Node::Literal(value) => Op::Literal(*value),
            Node::Count(a) => Op::Count(id(a)),
            Node::Weigh(table, a) => Op::Weigh(table.index(), id(a)),
            Node::Sum(binder, body) => Op::Sum(looping(binder), id(body)),
            Node::Arithmetic(operation, a, b) => Op::Arithmetic(*operation, id(a), id(b)),
            Node::Wrap(width, a) => Op::Wrap(*width, id(a)),
            Node::Restrict(..) | Node::Connected { .. } | Node::Forest { .. } => {
                unreachable!("lowered away")
            }
        }
    }

    fn permute(&self, operand: Id, dimensions: &[u32], order: &[u8]) -> Op {
        // The bits that one more in each column of the operand moves a tuple by.
        let (mut moves, mut bits) = (vec![0; order.len()], 1);
        for (position, &column) in order.iter().rev().enumerate() {
            moves[column as usize] = bits;
            let size = dimensions[column as usize];
            bits *= if position == 0 { Shape::of(&[size]).stride * 64 } else { size as usize };
        }
        let mut starts = vec![0];
        for (&size, &bits) in dimensions.iter().zip(&moves).take(order.len() - 1) {
            starts = starts
                .iter()
                .flat_map(|start| (0..size as usize).map(move |atom| start + atom * bits))
                .collect();
        }
        Op::Permute(operand, starts.into(), moves[order.len() - 1])
    }

    fn fill_constant(&self, expr: Expr, shape: Shape, out: &matrix::Words) {
        match *self.logic.node(expr) {
            Node::Univ(_) => shape.fill(out),
            Node::Iden(_) => (0..shape.width)
                .for_each(|atom| matrix::set(out, shape.bit(atom * shape.width + atom))),
            Node::Relation(relation) => {
                let dimensions = self.bounds.dimensions(self.logic.columns(expr));
                for tuple in self.bounds.relations[relation.index()].lower.iter() {
                    matrix::set(out, shape.bit(index_of(&dimensions, tuple)));
                }
            }
            _ => {}
        }
    }
}
