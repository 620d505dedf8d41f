//! Intersection types, interned so that comparing two is comparing numbers.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::automaton::State;
use crate::automata::Interner;

/// The type of a tree or of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Goal {
    /// A tree that is accepted from this state.
    State(State),
    Number(u32),
    /// A number whose computation never ends.
    Never,
}

/// `S1 -> ... -> Sn -> goal`: given arguments with all the types in each `Si`, it has the goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Type {
    pub goal: Goal,
    pub premises: Row,
}

impl From<Goal> for Type {
    fn from(goal: Goal) -> Type {
        Type { goal, premises: Row::EMPTY }
    }
}

impl From<State> for Type {
    fn from(state: State) -> Type {
        Goal::State(state).into()
    }
}

/// An intersection of types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Set(u32);

impl Set {
    pub const EMPTY: Set = Set(0);

    /// No set: in a row that is only a key, it marks an argument that has not been typed.
    pub(super) const PENDING: Set = Set(u32::MAX);
}

/// A sequence of intersections: the premises of a type, or the types of some arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Row(u32);

impl Row {
    pub const EMPTY: Row = Row(0);
}

/// A row that is not interned.
pub(super) type Sets = SmallVec<[Set; 16]>;

/// When one type stands for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    /// Only if they are equal.
    Discrete,
    /// Also if it asks less of its arguments. A set then keeps only its strongest members.
    Subtyping,
}

/// All the sets and rows that have been met.
#[derive(Debug)]
pub(crate) struct Types {
    order: Order,
    sets: Interner<Type>,
    rows: Interner<Set>,
    entailments: RefCell<FxHashMap<(Set, Set), bool>>,
}

impl Types {
    pub(super) fn new(order: Order) -> Types {
        let (mut sets, mut rows) = (Interner::default(), Interner::default());
        sets.intern(&[]);
        rows.intern(&[]);
        Types { order, sets, rows, entailments: RefCell::default() }
    }

    /// The types of an intersection, ordered by goal.
    pub fn members(&self, set: Set) -> &[Type] {
        self.sets.get(set.0)
    }

    /// The intersections of a row.
    pub fn sets(&self, row: Row) -> &[Set] {
        self.rows.get(row.0)
    }

    pub(super) fn row(&mut self, sets: &[Set]) -> Row {
        Row(self.rows.intern(sets))
    }

    /// The row of some sets followed by those of `rest`.
    pub(super) fn join(&mut self, first: &[Set], rest: Row) -> Row {
        let mut sets = Sets::from_slice(first);
        sets.extend_from_slice(self.sets(rest));
        self.row(&sets)
    }

    pub(super) fn set(&mut self, members: impl IntoIterator<Item = Type>) -> Set {
        let mut members: SmallVec<[Type; 16]> = members.into_iter().collect();
        members.sort_unstable();
        members.dedup();
        if self.order == Order::Subtyping {
            let strongest = |rivals: &[Type], weak: Type| {
                !rivals.iter().any(|&strong| strong != weak && self.implies(strong, weak))
            };
            members = (members.chunk_by(|a, b| a.goal == b.goal))
                .flat_map(|rivals| rivals.iter().copied().filter(|&each| strongest(rivals, each)))
                .collect();
        }
        Set(self.sets.intern(&members))
    }

    /// What is left of a type after `count` arguments.
    pub(super) fn after(&mut self, function: Type, count: usize) -> Type {
        match &self.sets(function.premises)[count..] {
            _ if count == 0 => function,
            [] => function.goal.into(),
            rest => Type { premises: self.row(&Sets::from_slice(rest)), ..function },
        }
    }

    /// The types of the application of a function to some of its arguments.
    pub(super) fn apply(&mut self, function: Set, arguments: &[Set]) -> Set {
        self.results(self.fitting(function, arguments), arguments.len())
    }

    /// The types of a function that ask no more than some first arguments have.
    pub(super) fn fitting(&self, function: Set, arguments: &[Set]) -> Vec<Type> {
        let fits = |each: &Type| self.satisfy(arguments, self.sets(each.premises));
        self.members(function).iter().copied().filter(fits).collect()
    }

    /// The types of both.
    pub(super) fn union(&mut self, one: Set, other: Set) -> Set {
        if self.entails(other, one) {
            other
        } else {
            self.set([self.members(one), self.members(other)].concat())
        }
    }

    /// The intersection of what is left of these types after `count` arguments.
    pub(super) fn results(&mut self, mut functions: Vec<Type>, count: usize) -> Set {
        for function in &mut functions {
            *function = self.after(*function, count);
        }
        self.set(functions)
    }

    /// Whether a function of this type, applied to the arguments, has the type `wanted`.
    pub(super) fn yields(&self, function: Type, arguments: &[Set], wanted: Type) -> bool {
        let (first, rest) = self.sets(function.premises).split_at(arguments.len());
        function.goal == wanted.goal
            && self.satisfy(arguments, first)
            && self.satisfy(self.sets(wanted.premises), rest)
    }

    /// The member of `function` that [`yields`](Types::yields) a type and asks least for it.
    pub(super) fn justify(&self, function: Set, arguments: &[Set], wanted: Type) -> Option<Type> {
        let members = self.with_goal(function, wanted.goal).iter().copied();
        let fitting = members.filter(|&each| self.yields(each, arguments, wanted));
        fitting.min_by_key(|&each| self.weight(each, arguments.len()))
    }

    /// How many types the first `count` arguments must have.
    pub(super) fn weight(&self, function: Type, count: usize) -> usize {
        self.sets(function.premises)[..count].iter().map(|&set| self.members(set).len()).sum()
    }

    /// Whether whatever has all the types of `set` has this one.
    pub(super) fn has(&self, set: Set, wanted: impl Into<Type>) -> bool {
        let wanted = wanted.into();
        self.members(set).binary_search(&wanted).is_ok()
            || self.order == Order::Subtyping
                && wanted.premises != Row::EMPTY
                && self.with_goal(set, wanted.goal).iter().any(|&each| self.implies(each, wanted))
    }

    /// Whether whatever has all the types of `given` has those of `wanted`.
    #[inline]
    pub(super) fn entails(&self, given: Set, wanted: Set) -> bool {
        wanted == Set::EMPTY
            || given == wanted
            || given != Set::EMPTY && self.compare(given, wanted)
    }

    /// The number that a term with these types evaluates to.
    pub(super) fn number(&self, set: Set) -> Option<usize> {
        let Goal::Number(number) = self.members(set).first()?.goal else { return None };
        Some(number as usize)
    }

    fn compare(&self, given: Set, wanted: Set) -> bool {
        let members = self.members(wanted);
        if let &[only] = members
            && only.premises == Row::EMPTY
        {
            return self.has(given, only);
        }
        if let Some(&known) = self.entailments.borrow().get(&(given, wanted)) {
            return known;
        }
        let entailed = members.iter().all(|&each| self.has(given, each));
        self.entailments.borrow_mut().insert((given, wanted), entailed);
        entailed
    }

    /// Whether each argument entails its premise.
    pub(super) fn satisfy(&self, arguments: &[Set], premises: &[Set]) -> bool {
        arguments.iter().zip(premises).all(|(&given, &wanted)| self.entails(given, wanted))
    }

    /// Subtyping between two types that have the same goal.
    fn implies(&self, strong: Type, weak: Type) -> bool {
        self.satisfy(self.sets(weak.premises), self.sets(strong.premises))
    }

    fn with_goal(&self, set: Set, goal: Goal) -> &[Type] {
        let members = self.members(set);
        let members = &members[members.partition_point(|each| each.goal < goal)..];
        &members[..members.partition_point(|each| each.goal == goal)]
    }
}
