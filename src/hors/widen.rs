//! Widening of tree arguments: a call is typed with more states in them, so that calls coincide.
//!
//! If a function gains no goal when a tree argument gains states, the call with the larger argument
//! answers for both. An argument that may have every state need not be typed at all, which skips the
//! branch that a Church boolean discards; and calls that differ only in states that do not matter
//! become one. The function's types so far say what matters. If they say too little, the wider call
//! teaches the missing type, and the question is asked again.

use smallvec::SmallVec;

use super::types::{Goal, Row, Set, Sets, Type, Types};

/// What is known of an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Argument {
    /// Its types are to be passed as they are.
    Exact(Set),
    /// A tree with these states, which may be given more.
    Tree(Set),
    /// A tree that has not been typed.
    Pending,
}

impl Argument {
    /// Tells it apart from the other arguments that one position can have.
    pub fn key(self) -> Set {
        if self == Argument::Pending { Set::PENDING } else { self.least() }
    }

    fn least(self) -> Set {
        match self {
            Argument::Exact(set) | Argument::Tree(set) => set,
            Argument::Pending => Set::EMPTY,
        }
    }

    /// The most that it could be widened to, where `all` has every state.
    pub fn most(self, all: Set) -> Set {
        if let Argument::Exact(set) = self { set } else { all }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Widened {
    /// The result depends on the pending argument at this position.
    Needs(usize),
    /// The function gives `result` on the true arguments, and no more on these.
    To { arguments: Row, result: Set },
}

/// Widens the arguments of a full application, given the types that fit them at their `most`.
pub(super) fn widen(
    types: &mut Types,
    fitting: &[Type],
    arguments: &[Argument],
    all: Set,
) -> Widened {
    let least: Sets = arguments.iter().map(|argument| argument.least()).collect();
    let reached = fitting.iter().filter(|each| types.satisfy(&least, types.sets(each.premises)));
    let reached: SmallVec<[Goal; 8]> = reached.map(|each| each.goal).collect();
    let result = types.set(reached.into_iter().map(Type::from));
    // Each type with another goal must be denied one state of one argument.
    let mut denied =
        SmallVec::<[SmallVec<[Type; 2]>; 8]>::from_elem(SmallVec::new(), arguments.len());
    for other in fitting.iter().filter(|each| !types.has(result, each.goal)) {
        let premises = types.sets(other.premises).iter().enumerate();
        let lacking = premises
            .filter(|&(position, _)| !matches!(arguments[position], Argument::Exact(_)))
            .flat_map(|(position, &set)| {
                types.members(set).iter().map(move |&state| (position, state))
            })
            .filter(|&(position, state)| !types.has(least[position], state));
        let cost = |&(position, state): &(usize, Type)| {
            (!denied[position].contains(&state), arguments[position] == Argument::Pending)
        };
        let (position, state) =
            lacking.min_by_key(cost).expect("the type does not fit the true arguments");
        if arguments[position] == Argument::Pending {
            return Widened::Needs(position);
        } else if !denied[position].contains(&state) {
            denied[position].push(state);
        }
    }
    let mut widest = Sets::new();
    for (argument, denied) in arguments.iter().zip(denied) {
        widest.push(if denied.is_empty() {
            argument.most(all)
        } else {
            let kept = types.members(all).iter().filter(|state| !denied.contains(state));
            types.set(kept.copied().collect::<SmallVec<[Type; 16]>>())
        });
    }
    Widened::To { arguments: types.row(&widest), result }
}
