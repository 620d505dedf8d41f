//! The one typed logic that every front end lowers to and every engine reads.
//!
//! A [`Logic`] is a hash-consed DAG over n-ary relations whose columns have sorts. It holds no
//! sizes. [`Bounds`] give each sort its atoms and each relation a lower and an upper bound, and a
//! [`Problem`] adds the constraints. The plain [`Evaluator`] is the meaning of all of it.

mod bounds;
mod build;
mod canonical;
pub(crate) mod circuit;
pub(crate) mod clausal;
mod cost;
mod dag;
mod eval;
mod expand;
mod functions;
mod interchangeable;
mod model;
mod node;
mod normal;
mod polarity;
mod problem;
#[cfg(test)]
pub(crate) mod random;
mod rewrite;
mod spec;
mod temporal;
mod text;
mod tuples;

pub(crate) use bounds::{Block, Bound, Bounds};
pub(crate) use canonical::{Canonical, Labeller, Points, canonical};
pub(crate) use dag::{Kind, Logic, MAX_DEPTH, Relation, Role, Sort};
pub(crate) use eval::Evaluator;
pub(crate) use functions::Functions;
pub(crate) use model::Model;
pub(crate) use node::{Arithmetic, Binder, Columns, Comparison, Expr, Node, Quantifier};
pub(crate) use node::{RelId, SortId, VarId, WeightId, wrap};
pub(crate) use normal::{Normal, Wanted};
pub(crate) use problem::{Count, Objective, Problem, Sense, Shard};
pub(crate) use spec::{Function, Growth, Named, NamedAtom, Numbering, Spec, Structure, Symbol};
pub(crate) use temporal::{Operator, TemporalProblem, Tense};
pub(crate) use tuples::{Atom, TupleSet};
