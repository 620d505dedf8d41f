//! Flow analysis: which arguments each partial application may still be given.
//!
//! A function is abstracted to its sort, which already separates the places that cannot exchange
//! functions, and its intersection of types. Applying a parameter puts a *demand*, the types of the
//! arguments, on that abstraction. Demands travel back to the partial applications of nonterminals
//! that have had it, and each pair of the two is a call that saturation must look at. This is the
//! 0-CFA of the lecture notes' set `Inh`, refined by types as in Ramsay, Neatherway and Ong's Preface.

use rustc_hash::{FxHashMap, FxHashSet};

use super::grammar::RuleId;
use super::sorts::SortId;
use super::types::{Row, Set, Sets, Types};

/// Something that demands are put on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Functions {
    /// All the functions of a sort that have exactly these types.
    Typed(SortId, Set),
    /// All the applications of a nonterminal to this many arguments.
    Partial(RuleId, usize),
}

/// The number of some [`Functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PlaceId(u32);

#[derive(Debug, Default)]
struct Place {
    demands: Vec<Row>,
    /// The places whose functions give these, and after which arguments.
    sources: Vec<(PlaceId, Row)>,
}

/// The demands so far, closed under their travel.
#[derive(Debug, Default)]
pub(super) struct Flow {
    numbers: FxHashMap<Functions, PlaceId>,
    places: Vec<Place>,
    demands: FxHashSet<(PlaceId, Row)>,
    links: FxHashSet<(PlaceId, PlaceId, Row)>,
    /// The places that have gained a demand, for the caller to drain.
    pub grown: Vec<PlaceId>,
}

impl Flow {
    pub fn place(&mut self, functions: Functions) -> PlaceId {
        *self.numbers.entry(functions).or_insert_with(|| {
            self.places.push(Place::default());
            PlaceId(self.places.len() as u32 - 1)
        })
    }

    /// The demands on a place, oldest first.
    pub fn demands(&self, place: PlaceId) -> &[Row] {
        &self.places[place.0 as usize].demands
    }

    /// Records that the functions of a place are applied to all their arguments.
    pub fn demand(&mut self, types: &mut Types, place: PlaceId, arguments: Row) {
        let mut travelling = vec![(place, arguments)];
        while let Some((place, arguments)) = travelling.pop() {
            if self.demands.insert((place, arguments)) {
                self.grown.push(place);
                let Place { demands, sources } = &mut self.places[place.0 as usize];
                demands.push(arguments);
                let back = |&(source, first)| (source, concatenate(types, first, arguments));
                travelling.extend(sources.iter().map(back));
            }
        }
    }

    /// Records that a function of `source`, applied to the arguments `first`, is one of `place`.
    pub fn link(&mut self, types: &mut Types, source: PlaceId, first: Row, place: PlaceId) {
        if self.links.insert((source, place, first)) {
            self.places[place.0 as usize].sources.push((source, first));
            for index in 0..self.demands(place).len() {
                let arguments = concatenate(types, first, self.demands(place)[index]);
                self.demand(types, source, arguments);
            }
        }
    }
}

/// The arguments of one row, then those of another.
pub(super) fn concatenate(types: &mut Types, first: Row, rest: Row) -> Row {
    if first == Row::EMPTY { rest } else { types.join(&Sets::from_slice(types.sets(first)), rest) }
}
