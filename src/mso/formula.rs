//! The monadic core: the few operators that automata are built for.
//!
//! A [`Translator`] brings the monadic part of the logic into this form, for graphs, words and
//! trees alike. What is left is sets, their images under the structure's relations, counting
//! against constants, and existential quantifiers that reach no further than they must.

mod budgets;
mod build;
mod defined;
mod eliminate;
mod integer;
mod local;
mod quantify;
mod query;
mod traits;
mod translate;

use std::ops::Index;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::logic::{RelId, Role, SortId};
pub(crate) use budgets::{Budgets, Condition};
pub(crate) use integer::{Linear, Summand};
pub(crate) use traits::{Traits, repeated};
pub(crate) use translate::Translator;

/// The sort of a graph's vertices.
pub(crate) const VERTICES: SortId = SortId(0);
/// The sort of its edges.
pub(crate) const EDGES: SortId = SortId(1);

/// A formula of a [`Core`]. Operands precede what uses them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FormulaId(u32);

/// A set term of a [`Core`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SetId(u32);

/// A variable of a [`Core`]. Several quantifiers may bind the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(u32);

/// What a variable ranges over.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    pub sort: SortId,
    /// The sets of exactly one atom, and not all sets.
    pub single: bool,
}

/// A relation of the structure, without the pairs of an atom and itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    pub role: Role,
    /// From the relation's second column to its first. Never set for [`Role::Adj`].
    pub backward: bool,
}

impl Step {
    fn reversed(self) -> Step {
        Step { role: self.role, backward: !self.backward && self.role != Role::Adj }
    }
}

/// A property of a number that a finite counter decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    AtLeast(u32),
    Exactly(u32),
    Residue { modulus: u32, rest: u32 },
}

impl Test {
    /// The test for a set that is not empty.
    pub const SOME: Test = Test::AtLeast(1);

    /// The sum of two counters, reduced to what the test can tell apart. Counters start at 0.
    pub fn add(self, a: u32, b: u32) -> u32 {
        match self {
            Test::AtLeast(bound) => (a + b).min(bound),
            Test::Exactly(bound) => (a + b).min(bound + 1),
            Test::Residue { modulus, .. } => (a + b) % modulus,
        }
    }

    /// Whether a counter passes as it stands.
    pub fn passes(self, counter: u32) -> bool {
        match self {
            Test::AtLeast(bound) => counter >= bound,
            Test::Exactly(bound) => counter == bound,
            Test::Residue { modulus, rest } => counter % modulus == rest,
        }
    }

    /// The verdict, if adding to the counter cannot change it.
    pub fn settled(self, counter: u32) -> Option<bool> {
        match self {
            Test::AtLeast(bound) if counter >= bound => Some(true),
            Test::Exactly(bound) if counter > bound => Some(false),
            _ => None,
        }
    }
}

/// A set of atoms of one sort.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Set {
    All(SortId),
    Var(Var),
    /// A relation of one column: an unknown, a given set or a letter.
    Relation(RelId),
    /// The vertices that `adj` or `arc` relates to themselves.
    Loops(Role),
    /// The edges that [`repeated`] lists.
    Repeats(Role),
    /// The first vertex of a given graph.
    First,
    Not(SetId),
    And(Box<[SetId]>),
    /// The atoms for which the number of members of `of` that step to them passes the test.
    ///
    /// On words and trees the test is always [`Test::SOME`].
    Image {
        step: Step,
        of: SetId,
        test: Test,
    },
}

/// A statement about sets.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    True,
    Not(FormulaId),
    And(Box<[FormulaId]>),
    Iff(FormulaId, FormulaId),
    /// The size of the set passes the test, whose bound is never 0.
    Count(SetId, Test),
    Exists(Var, FormulaId),
    Connected {
        vertices: SetId,
        edges: SetId,
    },
    Forest {
        vertices: SetId,
        edges: SetId,
    },
    /// A statement about directed paths, which may have no edge. The sets are the vertices that an
    /// edge may join, the edges that may be taken forward and backward, the sources and the targets.
    Paths(Paths, [SetId; 5]),
    /// Some different vertices of a given graph, one from each set, are adjacent to each other.
    Clique(Box<[SetId]>),
}

/// What is said of the paths in a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Paths {
    /// Each target is reached from a source.
    ToAll,
    /// Some target is.
    ToSome,
    /// No path through two or more vertices returns to its start.
    NoCycle,
}

/// Variables in ascending order.
type Vars = SmallVec<[Var; 4]>;

/// Variables, and hash-consed sets and formulas.
#[derive(Clone, Debug, Default)]
pub(crate) struct Core {
    variables: Vec<Variable>,
    sets: Vec<(Set, SortId, Vars)>,
    formulas: Vec<(Formula, Vars)>,
    set_ids: FxHashMap<Set, SetId>,
    formula_ids: FxHashMap<Formula, FormulaId>,
}

impl Core {
    /// The free variables of a formula, in ascending order.
    pub fn free(&self, formula: FormulaId) -> &[Var] {
        &self.formulas[formula.0 as usize].1
    }

    /// The variables of a set, in ascending order.
    pub fn free_in(&self, set: SetId) -> &[Var] {
        &self.sets[set.0 as usize].2
    }

    /// Every set that has been made.
    pub fn sets(&self) -> impl Iterator<Item = &Set> {
        self.sets.iter().map(|entry| &entry.0)
    }

    /// The sort of a set's atoms.
    pub fn sort(&self, set: SetId) -> SortId {
        self.sets[set.0 as usize].1
    }

    /// The formulas whose conjunction is this one.
    pub fn conjuncts(&self, formula: FormulaId) -> Vec<FormulaId> {
        match &self[formula] {
            Formula::True => Vec::new(),
            Formula::And(parts) => parts.to_vec(),
            _ => vec![formula],
        }
    }

    /// The sets whose intersection is this one.
    pub fn factors(&self, set: SetId) -> Vec<SetId> {
        match &self[set] {
            Set::All(_) => Vec::new(),
            Set::And(parts) => parts.to_vec(),
            _ => vec![set],
        }
    }
}

impl Index<FormulaId> for Core {
    type Output = Formula;

    fn index(&self, formula: FormulaId) -> &Formula {
        &self.formulas[formula.0 as usize].0
    }
}

impl Index<SetId> for Core {
    type Output = Set;

    fn index(&self, set: SetId) -> &Set {
        &self.sets[set.0 as usize].0
    }
}

impl Index<Var> for Core {
    type Output = Variable;

    fn index(&self, var: Var) -> &Variable {
        &self.variables[var.0 as usize]
    }
}
