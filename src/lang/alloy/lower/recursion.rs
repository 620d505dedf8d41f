//! Calls, which are expanded in place, and recursion, which is unrolled to a depth.
//!
//! A call beyond that depth has an arbitrary value, and is *undefined*. As in Kleene's logic, so is
//! whatever depends on it, unless the branch is not taken or another operand settles the matter. A
//! defined value stays the same at every greater depth. So a model in which all constraints are
//! defined is a true one, and there is none if every assignment makes some constraint plainly false.

use rustc_hash::FxHashMap;

use super::{ATOMS, Built, Lowering, Origin, Value};
use crate::budget::Stop;
use crate::lang::alloy::program::FunctionId;
use crate::lang::commands::Cut;
use crate::logic::{Binder, Expr, Logic, Node, Quantifier, TupleSet};

/// The most calls that are expanded for a recursion. Two calls in a body double them at each level.
const MAX_CALLS: usize = 200_000;
/// The most calls that may be under way, each of which takes room on the stack.
const MAX_ACTIVE: usize = 1000;

/// Whether integers wrap, the recursive calls that are under way, the function and the arguments.
pub(super) type Call = (bool, u32, FunctionId, Vec<Value>);

/// The state of the unrolling.
#[derive(Default)]
pub(super) struct Recursion {
    /// The functions whose bodies are being lowered.
    active: Vec<FunctionId>,
    /// How many of them were active already.
    depth: u32,
    /// The terms that stand for calls that were too deep.
    pub cut: Vec<Expr>,
}

/// For each expression that has been met, the formula that says that it is undefined.
pub(super) struct Undefined<'a> {
    logic: &'a mut Logic,
    known: FxHashMap<Expr, Expr>,
}

impl Lowering<'_> {
    pub(super) fn call(&mut self, id: FunctionId, arguments: Vec<Value>) -> Built {
        let is_recursive = self.recursion.active.contains(&id);
        let depth = self.recursion.depth + u32::from(is_recursive);
        let key = (self.wrapping, depth, id, arguments);
        if let Some((result, may_wrap)) = self.calls.get(&key) {
            self.may_wrap |= may_wrap;
            return Ok(result.clone());
        } else if depth > self.options.depth {
            return Ok(self.cut_off(id));
        } else if is_recursive
            && (self.calls.len() > MAX_CALLS || self.recursion.active.len() > MAX_ACTIVE)
        {
            let name = &self.program[id].name;
            return Err(Stop::Limit(format!(
                "`{name}` makes too many calls at a depth of {depth}"
            )));
        }
        // The caller has the same locals, and goes on using them.
        let saved = is_recursive.then(|| (self.locals.clone(), self.numeric.clone()));
        let function = &self.program[id];
        let parameters = function.signature.iter().flat_map(|signature| &signature.parameters);
        for (parameter, argument) in parameters.zip(&key.3) {
            self.locals[parameter.local.0] = argument.clone();
        }
        let outside = std::mem::take(&mut self.may_wrap);
        let around = std::mem::replace(&mut self.recursion.depth, depth);
        self.recursion.active.push(id);
        let result = self.value(function.body.as_ref().expect("a called function is resolved"))?;
        self.recursion.active.pop();
        self.recursion.depth = around;
        self.calls.insert(key, (result.clone(), self.may_wrap));
        self.may_wrap |= outside;
        if let Some(saved) = saved {
            (self.locals, self.numeric) = saved;
        }
        Ok(result)
    }

    /// The value of a call that is too deep. Each state has its own, lest two be taken for equal.
    fn cut_off(&mut self, id: FunctionId) -> Value {
        let result = self.program[id].signature.as_ref().and_then(|known| known.result.as_ref());
        let arity = result.map(|result| result.ty.arity());
        let each = (0..self.options.states).map(|_| {
            let value = self.constant("$cut".into(), ATOMS, TupleSet::empty(arity.unwrap_or(1)));
            self.recursion.cut.push(value);
            if arity.is_some() { value } else { self.logic.make(Node::Some(value)) }
        });
        each.collect()
    }

    /// What tells where an expression is undefined.
    pub(super) fn undefined(&mut self) -> Undefined<'_> {
        let always = self.logic.constant(true);
        let known = self.recursion.cut.iter().map(|&value| (value, always)).collect();
        Undefined { logic: &mut self.logic, known }
    }

    /// Gives each constraint the meaning that the options ask for where it is undefined, and tells
    /// whether any can be.
    pub(super) fn settle_cuts(&mut self) -> bool {
        if self.recursion.cut.is_empty() {
            return false;
        }
        let (mut constraints, cut) = (std::mem::take(&mut self.constraints), self.options.cut);
        let (mut undefined, mut doubts) = (self.undefined(), Vec::new());
        for (_, constraint) in &mut constraints {
            let doubt = undefined.of(*constraint);
            let defined = undefined.logic.not(doubt);
            *constraint = match cut {
                Cut::Fails => undefined.logic.and([*constraint, defined]),
                Cut::Holds | Cut::Needed => undefined.logic.or([*constraint, doubt]),
            };
            doubts.push(doubt);
        }
        let doubt = self.logic.or(doubts);
        self.constraints = constraints;
        if self.options.cut == Cut::Needed {
            self.constraints.push((Origin::Structure, doubt));
        }
        self.logic.truth(doubt) != Some(false)
    }
}

impl Undefined<'_> {
    pub fn of(&mut self, expr: Expr) -> Expr {
        if let Some(&known) = self.known.get(&expr) {
            return known;
        }
        let node = self.logic.node(expr).clone();
        let doubts: Vec<Expr> = node.operands().into_iter().map(|part| self.of(part)).collect();
        let any = self.logic.or(&doubts);
        let doubt = match node {
            _ if self.logic.truth(any) == Some(false) => any,
            Node::And(ref parts) | Node::Or(ref parts) => {
                let all = matches!(node, Node::And(_));
                let each =
                    parts.iter().zip(doubts).map(|(&part, doubt)| self.open(part, doubt, all));
                let each: Vec<Expr> = each.chain([any]).collect();
                self.logic.and(each)
            }
            Node::IfThenElse(condition, ..) => {
                let taken = self.logic.make(Node::IfThenElse(condition, doubts[1], doubts[2]));
                self.logic.or([doubts[0], taken])
            }
            Node::Atoms(quantifier, binder, body) | Node::Subsets(quantifier, binder, body) => {
                let over =
                    if matches!(node, Node::Atoms(..)) { Node::Atoms } else { Node::Subsets };
                let open = self.open(body, doubts[1], quantifier == Quantifier::All);
                let parts = [(Quantifier::Some, doubts[1]), (Quantifier::All, open)];
                let parts = parts.map(|(which, body)| self.logic.make(over(which, binder, body)));
                let within = self.logic.and(parts);
                self.logic.or([doubts[0], within])
            }
            Node::Comprehension(..) | Node::Sum(..) => {
                let inner = |rest, (&binder, &domain): (&Binder, &Expr)| {
                    let some = self.logic.make(Node::Atoms(Quantifier::Some, binder, rest));
                    self.logic.or([domain, some])
                };
                node.binders().iter().zip(&doubts).rfold(doubts[doubts.len() - 1], inner)
            }
            _ => any,
        };
        self.known.insert(expr, doubt);
        doubt
    }

    /// That a part does not settle a conjunction (`all`) or a disjunction.
    fn open(&mut self, part: Expr, doubt: Expr, all: bool) -> Expr {
        let neutral = self.logic.signed(part, all);
        self.logic.or([doubt, neutral])
    }
}
