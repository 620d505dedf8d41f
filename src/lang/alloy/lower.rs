//! From a planned command to a problem of the logic.
//!
//! All atoms share one sort. An expression lowers to a [`Value`]: one term or formula for each
//! position of the trace, or just one if it never changes.

mod binary;
mod binders;
mod bounds;
mod declarations;
mod expression;
mod integers;
mod query;
mod recursion;
mod temporal;
mod unbounded;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::program::{FieldId, Op, Program, Term};
use super::scope::Plan;
use super::universe::Universe;
use crate::budget::{Budget, Stop};
use crate::lang::Written;
pub(crate) use crate::lang::commands::How as Options;
use crate::logic::{Block, Bound, Bounds, Expr, Logic, MAX_DEPTH, Node, Problem, RelId, Role};
use crate::logic::{SortId, TupleSet, VarId};
use crate::span::Span;
use binary::StandIns;
pub(super) use binary::{NUMBER, has_integers};
pub(super) use query::lower_query;
use recursion::{Call, Recursion};
use unbounded::Timeline;
pub(super) use unbounded::lower_unbounded;

const ATOMS: SortId = SortId(0);

type Value = SmallVec<[Expr; 4]>;
type Built<T = Value> = Result<T, Stop>;

/// Where a constraint comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The hierarchy, the columns of the fields, the scopes or the lasso.
    Structure,
    /// A fact or a multiplicity, with the words that name it.
    Fact(String, Span),
    /// The command.
    Goal(Span),
}

/// A command as a problem, with the way back from its models.
pub(crate) struct Lowered {
    pub problem: Problem,
    /// For each constraint.
    pub origins: Vec<Origin>,
    /// The constraints that have arithmetic, over integers that do not wrap.
    pub unwrapped: Vec<Expr>,
    /// What a `check` asserts, and each formula that the user's files have for a `check`.
    pub assertion: Option<Written>,
    pub written: Vec<Written>,
    /// The number of atoms that the signatures have in any state.
    pub size: Expr,
    /// Whether a constraint may depend on a recursive call that is too deep.
    pub is_cut: bool,
    /// Whether integers are in binary, and a variable ranges over all of them.
    pub quantifies_digits: bool,
    /// The number of states of the lasso.
    pub states: u32,
    pub(super) universe: Universe,
    /// The relations of each signature: one, or one for each state.
    pub(super) sigs: Vec<Vec<RelId>>,
    /// Likewise; none for the field of a meta signature.
    pub(super) fields: Vec<Vec<RelId>>,
    /// The set of the one state that follows the last.
    pub(super) back: Option<RelId>,
}

/// Lowers a plan of the program.
pub(crate) fn lower(
    program: &Program,
    plan: &Plan,
    options: Options,
    budget: &Budget,
) -> Result<Lowered, Stop> {
    let mut lowering = Lowering::new(program, plan, options, budget)?;
    if plan.is_binary {
        lowering.admit_binary()?;
    }
    lowering.constrain_all()?;
    lowering.finish()
}

struct Lowering<'a> {
    program: &'a Program,
    plan: &'a Plan,
    options: Options,
    budget: &'a Budget,
    universe: Universe,
    logic: Logic,
    bounds: Bounds,
    sigs: Vec<Vec<RelId>>,
    fields: Vec<Vec<RelId>>,
    /// The atoms that are in some signature, with the integers and strings: Alloy's `univ`.
    live: Value,
    /// Whether no atom ever enters or leaves `univ`, so that every value lies within it.
    is_closed: bool,
    /// Only on a trace of any length.
    timeline: Option<Timeline>,
    /// The relation `fun/next`, once it is used.
    successor: Option<Expr>,
    back: Option<RelId>,
    /// For each state, that it follows the last one.
    loops_to: Vec<Expr>,
    locals: Vec<Value>,
    /// For each local, whether `let` bound it to a number rather than a set.
    numeric: Vec<bool>,
    /// The variables that are single atoms.
    scalars: FxHashSet<VarId>,
    /// The result of each call, and `may_wrap`.
    calls: FxHashMap<Call, (Value, bool)>,
    recursion: Recursion,
    /// Only where integers are in binary.
    stand_ins: StandIns,
    wrapping: bool,
    /// Whether the constraint being built has an integer that may wrap.
    may_wrap: bool,
    constraints: Vec<(Origin, Expr)>,
    unwrapped: Vec<Expr>,
    assertion: Option<Written>,
    written: Vec<Written>,
}

impl<'a> Lowering<'a> {
    fn new(
        program: &'a Program,
        plan: &'a Plan,
        options: Options,
        budget: &'a Budget,
    ) -> Built<Self> {
        plan.check_atoms().map_err(Stop::Limit)?;
        let universe = Universe::new(program, plan);
        let mut logic = Logic::default();
        logic.add_sort("univ");
        let weights = vec![(0..universe.size()).map(|atom| universe.weight(atom)).collect()];
        let batches = universe.batches.iter().filter(|atoms| atoms.len() > 1);
        let blocks = batches.map(|atoms| Block { sort: ATOMS, atoms: atoms.clone() }).collect();
        let bounds =
            Bounds { sizes: vec![universe.size()], relations: Vec::new(), blocks, weights };
        Ok(Lowering {
            program,
            plan,
            options,
            budget,
            universe,
            logic,
            bounds,
            sigs: Vec::new(),
            fields: Vec::new(),
            live: Value::new(),
            is_closed: true,
            timeline: None,
            successor: None,
            back: None,
            loops_to: Vec::new(),
            locals: vec![Value::new(); program.locals.len()],
            numeric: vec![false; program.locals.len()],
            scalars: FxHashSet::default(),
            calls: FxHashMap::default(),
            recursion: Recursion::default(),
            stand_ins: StandIns::default(),
            wrapping: true,
            may_wrap: false,
            constraints: Vec::new(),
            unwrapped: Vec::new(),
            assertion: None,
            written: Vec::new(),
        })
    }

    fn constrain_all(&mut self) -> Built<()> {
        self.declare_lasso();
        let settled = self.declare_relations()?;
        self.constrain_sigs()?;
        self.program.field_ids().try_for_each(|field| self.constrain_field(field))?;
        self.constrain_facts(&settled)?;
        if self.options.shortest_spelling {
            self.forbid_longer_spellings()?;
        }
        self.constrain_goal()
    }

    fn finish(mut self) -> Built<Lowered> {
        let (program, is_cut) = (self.program, self.settle_cuts());
        let quantifies_digits = self.plan.is_binary && self.rewrite_in_binary()?;
        let top_level = program.declared().filter(|&sig| program[sig].is_top_level());
        let sizes = top_level.map(|sig| {
            let ever = self.sig(sig);
            let ever = self.ever(&ever);
            self.logic.make(Node::Count(ever))
        });
        let sizes = sizes.collect();
        let add = |a, b| Node::Arithmetic(crate::logic::Arithmetic::Add, a, b);
        let size = balanced(&mut self.logic, sizes, add, Node::Literal(0));
        let (origins, constraints) = self.constraints.into_iter().unzip();
        let problem = Problem { logic: Arc::new(self.logic), bounds: self.bounds, constraints };
        let Lowering { universe, sigs, fields, back, unwrapped, assertion, written, .. } = self;
        Ok(Lowered {
            problem,
            origins,
            unwrapped,
            assertion,
            written,
            size,
            is_cut,
            quantifies_digits,
            states: self.options.states,
            universe,
            sigs,
            fields,
            back,
        })
    }

    fn add_relation(&mut self, name: String, sort: SortId, bound: Bound) -> RelId {
        let columns = vec![sort; bound.lower.arity()];
        self.bounds.relations.push(bound);
        self.logic.add_relation(name, &columns, Role::Unknown)
    }

    fn constant(&mut self, name: String, sort: SortId, tuples: TupleSet) -> Expr {
        let relation = self.add_relation(name, sort, Bound::exactly(tuples));
        self.logic.relation(relation)
    }

    /// Adds the constraint that `build` gives; where an integer may wrap, it is built twice.
    fn require(&mut self, origin: Origin, build: impl Fn(&mut Self) -> Built<Expr>) -> Built<()> {
        self.may_wrap = false;
        let first_variable = self.logic.variables.len();
        let mut formula = build(self)?;
        if self.may_wrap {
            let variables = first_variable..self.logic.variables.len();
            self.wrapping = false;
            let unwrapped = build(self)?;
            self.wrapping = true;
            if self.options.no_overflow {
                // The witnesses to show are those that rely on no wrapping.
                self.logic.variables[variables].iter_mut().for_each(|var| var.name.clear());
                formula = self.logic.and([formula, unwrapped]);
            } else {
                self.unwrapped.push(unwrapped);
            }
        }
        if self.logic.depth(formula) > MAX_DEPTH {
            return Err(Stop::Limit(format!(
                "a formula is more than {MAX_DEPTH} deep when expanded"
            )));
        }
        if self.logic.truth(formula) != Some(true) {
            self.constraints.push((origin, formula));
        }
        Ok(())
    }

    fn constrain_facts(&mut self, settled: &[FieldId]) -> Built<()> {
        for fact in &self.program.facts {
            for part in conjuncts(&fact.body) {
                if bounds::ordered_by(fact, part)
                    .is_some_and(|(_, [first, _])| settled.contains(&first))
                {
                    continue;
                }
                self.require(Origin::Fact(fact.name.clone(), part.span), |this| {
                    match fact.owner {
                        Some((sig, local)) => {
                            this.for_each_owner(sig, local, |this| this.value(part))
                        }
                        None => Ok(this.value(part)?[0]),
                    }
                })?;
            }
        }
        Ok(())
    }

    fn constrain_goal(&mut self) -> Built<()> {
        let command = &self.program.commands[self.plan.command];
        let mut body = &command.body;
        while let (Op::Call(id), []) = (&body.op, &body.operands[..]) {
            body = self.program[*id].body.as_ref().expect("a called function is resolved");
        }
        let parts =
            if self.options.goal_by_line && !command.check { conjuncts(body) } else { vec![body] };
        parts.into_iter().try_for_each(|part| {
            self.require(Origin::Goal(part.span), |this| {
                let formula = this.value(part)?[0];
                if command.check && (this.wrapping || this.options.no_overflow) {
                    this.assertion = Some(Written { formula, span: part.span, state: None });
                }
                Ok(this.logic.signed(formula, !command.check))
            })
        })
    }

    /// Applies an operator of the logic at each position.
    fn lift(
        &mut self,
        operands: &[&Value],
        mut f: impl FnMut(&mut Logic, &[Expr]) -> Expr,
    ) -> Value {
        let length = operands.iter().map(|operand| operand.len()).max().unwrap_or(1);
        let mut here: SmallVec<[Expr; 4]> = SmallVec::new();
        let value = (0..length).map(|position| {
            here.clear();
            here.extend(operands.iter().map(|value| temporal::at(value, position, self.options)));
            f(&mut self.logic, &here)
        });
        temporal::compact(value.collect(), self.options)
    }

    fn unary(&mut self, node: impl Fn(Expr) -> Node, a: &Value) -> Value {
        self.lift(&[a], |logic, x| logic.make(node(x[0])))
    }

    fn binary(&mut self, node: impl Fn(Expr, Expr) -> Node, a: &Value, b: &Value) -> Value {
        self.lift(&[a, b], |logic, x| logic.make(node(x[0], x[1])))
    }

    fn join(&mut self, a: &Value, b: &Value) -> Value {
        self.lift(&[a, b], |logic, x| logic.join(x[0], x[1]))
    }

    fn all_of(&mut self, parts: &[Value]) -> Value {
        self.lift(&parts.iter().collect::<Vec<_>>(), |logic, parts| logic.and(parts))
    }

    fn union_of(&mut self, sets: &[Value]) -> Value {
        self.lift(&sets.iter().collect::<Vec<_>>(), |logic, sets| union(logic, sets.to_vec()))
    }

    fn disjoint(&mut self, a: &Value, b: &Value) -> Value {
        let shared = self.binary(Node::Intersection, a, b);
        self.lift(&[&shared], |logic, x| logic.no(x[0]))
    }

    fn fixed(&mut self, node: Node) -> Value {
        smallvec![self.logic.make(node)]
    }
}

fn conjuncts(formula: &Term) -> Vec<&Term> {
    let mut parts = Vec::new();
    formula.conjuncts(&mut parts);
    parts
}

/// The operands combined in a tree of logarithmic depth; `neutral` if there are none.
fn balanced(
    logic: &mut Logic,
    mut parts: Vec<Expr>,
    node: fn(Expr, Expr) -> Node,
    neutral: Node,
) -> Expr {
    while parts.len() > 1 {
        let pair = |two: &[Expr]| two.get(1).map_or(two[0], |&b| logic.make(node(two[0], b)));
        parts = parts.chunks(2).map(pair).collect();
    }
    parts.pop().unwrap_or_else(|| logic.make(neutral))
}

fn union(logic: &mut Logic, sets: Vec<Expr>) -> Expr {
    balanced(logic, sets, Node::Union, Node::Empty(smallvec![ATOMS]))
}

/// The relation without its first `front` and its last `back` columns.
fn project(logic: &mut Logic, mut relation: Expr, front: usize, back: usize) -> Expr {
    let any = logic.make(Node::Univ(ATOMS));
    for _ in 0..front {
        relation = logic.join(any, relation);
    }
    for _ in 0..back {
        relation = logic.join(relation, any);
    }
    relation
}

/// The atoms in the first column, or in the `last`.
fn column(logic: &mut Logic, relation: Expr, last: bool) -> Expr {
    let others = logic.arity(relation) - 1;
    if last { project(logic, relation, others, 0) } else { project(logic, relation, 0, others) }
}
