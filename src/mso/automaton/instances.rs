//! The automata on graphs as instances of the core's interface, for its constructions to work on.
//!
//! They lie in one slice, so each instance borrows the part of it that its automaton is made of.

use std::ops::Deref;

use smallvec::{SmallVec, smallvec};

use super::{Guesser, Kind, Node, Part, SINKS, State, TRUE};
use crate::automata::lazy::{Acceptance, Automaton, Children, Factors, Hiding, Members};
use crate::automata::lazy::{Operands, Product, Projection, Subsets};
use crate::budget::{Budget, Stop};
use crate::mso::letter::{Action, Letter, subsets};

/// The ranked alphabet of HR terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    Read(Letter),
    /// The parallel composition of two graphs with as many slots.
    Join,
}

#[inline]
fn sink(state: State) -> Option<bool> {
    (state < SINKS).then_some(state == TRUE)
}

/// One automaton of a slice, not complemented.
pub(super) struct Whole<'a>(pub &'a [Node], pub usize);

impl Acceptance for Whole<'_> {
    type State = State;
    type Output = bool;

    fn accepts(&self, state: &State) -> bool {
        let (nodes, node) = (self.0, &self.0[self.1]);
        let words = node.words(*state);
        match &node.kind {
            Kind::Product(by, parts) => Product(*by, Parts(parts, nodes, ())).accepts(words),
            Kind::Exists(guesser) => Subsets::new(Rows(&**guesser, nodes, ())).accepts(words),
            Kind::Single => !words.is_empty(),
            Kind::Count(counter) => counter.accepts(words),
            Kind::Partition(_) => true,
            Kind::Clique(_) => false,
            Kind::Closure(closure) => closure.accepts(),
        }
    }

    #[inline]
    fn verdict(&self, state: &State) -> Option<bool> {
        sink(*state)
    }
}

/// The factors of a product, with the automata that they are among, and a budget if they step.
pub(super) struct Parts<'a, N, B>(pub &'a [Part], pub N, pub B);

impl<N: Deref<Target = [Node]>, B> Operands for Parts<'_, N, B> {
    type Output = bool;

    fn accepts(&self, factor: usize, state: State) -> bool {
        self.0[factor].accepts(&self.1, state)
    }

    #[inline]
    fn verdict(&self, _: usize, state: State) -> Option<bool> {
        sink(state)
    }
}

impl Factors for Parts<'_, &mut [Node], &Budget> {
    type Letter = Symbol;
    type Tuple = SmallVec<[State; 8]>;

    #[inline]
    fn tuple(&self) -> Self::Tuple {
        smallvec![0; self.0.len()]
    }

    fn initial(&mut self, factor: usize, mut each: impl FnMut(&State)) {
        each(&self.0[factor].start(self.1));
    }

    #[inline]
    fn step(
        &mut self,
        factor: usize,
        (&left, right): Children<'_, State>,
        symbol: Symbol,
        mut each: impl FnMut(&State),
    ) -> Result<(), Stop> {
        each(&match symbol {
            Symbol::Read(letter) => self.0[factor].step(self.1, left, letter, self.2)?,
            Symbol::Join => self.0[factor].join(self.1, left, *right.unwrap_or(&left), self.2)?,
        });
        Ok(())
    }
}

/// The rows of a [`Guesser`], as a deterministic automaton whose letters hold the guessed bits.
pub(super) struct Rows<G, N, B>(pub G, pub N, pub B);

/// Rows that can take steps.
type Moving<'a> = Rows<&'a mut Guesser, &'a mut [Node], &'a Budget>;

impl Moving<'_> {
    /// The automaton of the existential quantifier.
    pub fn determinised(self) -> Subsets<Projection<Self, Guessed>> {
        let guessed = Guessed(self.0.guesses.vertices | self.0.guesses.edges);
        Subsets::new(Projection(self, guessed))
    }
}

impl<G: Deref<Target = Guesser>, N: Deref<Target = [Node]>, B> Acceptance for Rows<G, N, B> {
    type State = u32;
    type Output = bool;

    fn accepts(&self, row: &u32) -> bool {
        self.0.accepts(&self.1, *row)
    }

    /// The guesses to come are taken to be well chosen.
    fn verdict(&self, row: &u32) -> Option<bool> {
        self.0.is_won(&self.1, *row).then_some(true)
    }
}

impl Automaton for Moving<'_> {
    type Letter = Symbol;

    fn initial(&mut self, each: impl FnMut(&u32)) {
        self.0.start(self.1).iter().for_each(each);
    }

    fn step(
        &mut self,
        (left, right): Children<'_, u32>,
        symbol: Symbol,
        each: impl FnMut(&u32),
    ) -> Result<(), Stop> {
        let (children, mut rows) = ((&[*left][..], right.map(std::slice::from_ref)), Vec::new());
        self.step_all(children, symbol, &mut rows)?;
        rows.iter().for_each(each);
        Ok(())
    }
}

impl Members for Moving<'_> {
    fn step_all(
        &mut self,
        (left, right): Children<'_, [u32]>,
        symbol: Symbol,
        targets: &mut Vec<u32>,
    ) -> Result<(), Stop> {
        let Rows(guesser, nodes, budget) = self;
        match symbol {
            Symbol::Read(letter) => guesser.follow(nodes, left, letter, budget, targets),
            Symbol::Join => {
                let (sides, mut seen) =
                    ([left, right.unwrap_or(left)], rustc_hash::FxHashSet::default());
                guesser.join(nodes, sides, [0, 0], budget, |_, _, row| _ = seen.insert(row))?;
                targets.extend(seen);
                Ok(())
            }
        }
    }

    /// Only forgetting and joining bring rows with the same labels together.
    fn normalise(&mut self, rows: &mut Vec<u32>, last: Option<Symbol>) {
        if let Some(Symbol::Join | Symbol::Read(Letter { action: Action::Forget, .. })) = last {
            self.0.drop_subsumed(self.1, rows);
        }
    }
}

/// Hides these bits of the labels.
pub(super) struct Guessed(u64);

impl<'a> Hiding<Moving<'a>> for Guessed {
    fn erase(&self, symbol: Symbol) -> Symbol {
        match symbol {
            Symbol::Read(letter) => {
                Symbol::Read(Letter { label: letter.label & !self.0, ..letter })
            }
            Symbol::Join => symbol,
        }
    }

    fn lifts(
        &self,
        rows: &mut Moving<'a>,
        visible: Symbol,
        mut each: impl FnMut(&mut Moving<'a>, Symbol) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let Symbol::Read(letter) = visible else { return each(rows, visible) };
        let labelled = |label| Symbol::Read(Letter { label, ..letter });
        match letter.action {
            Action::Vertex(_) => (rows.0.entrances(rows.1, letter.label, rows.2)?.into_iter())
                .try_for_each(|(label, _)| each(rows, labelled(label))),
            Action::Edge { .. } => subsets(rows.0.guesses.edges)
                .try_for_each(|guess| each(rows, labelled(letter.label | guess))),
            _ => each(rows, visible),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::automata::lazy::tests::check;
    use crate::automata::term::{Position, Term};
    use crate::mso::tests::machine;

    /// The pairs that may be edges. Vertices 2 and 3 lie on different sides of a join.
    const PAIRS: [[usize; 2]; 5] = [[2, 0], [2, 1], [3, 0], [3, 1], [0, 1]];

    /// The HR term of the graph with some of the pairs, in which some vertices are labelled.
    fn spell(edges: usize, set: usize) -> Term<(Symbol, bool)> {
        let vertex =
            |at: usize| Letter { action: Action::Vertex(0), label: (set >> at & 1) as u64 };
        let link = |pair: usize, to| {
            (edges >> pair & 1 == 1)
                .then(|| Action::Link { from: 0, to, adj: true, arc: false }.into())
        };
        let (forget, mut positions) = (Some(Action::Forget.into()), Vec::new());
        let read = |positions: &mut Vec<Position<_>>,
                    mut last: Option<u32>,
                    letters: &[Option<Letter>]| {
            for &letter in letters.iter().flatten() {
                positions.push(Position {
                    label: (Symbol::Read(letter), false),
                    children: [last, None],
                });
                last = Some(positions.len() as u32 - 1);
            }
            last
        };
        let children = [0, 1].map(|side| {
            let [u, v, own] = [0, 1, 2 + side].map(|at| Some(vertex(at)));
            read(
                &mut positions,
                None,
                &[v, u, own, link(2 * side, 1), link(2 * side + 1, 2), forget],
            )
        });
        let join = Some(positions.len() as u32);
        positions.push(Position { label: (Symbol::Join, true), children });
        read(&mut positions, join, &[link(4, 1), forget, forget]);
        Term(positions)
    }

    #[test]
    fn constructions_on_graph_terms_agree_with_sets() {
        let terms: Vec<_> = (0..32 * 16).map(|case| spell(case / 16, case % 16)).collect();
        let beside = |case: usize| {
            let edges = (0..5).filter(|pair| (case / 16) >> pair & 1 == 1).map(|pair| PAIRS[pair]);
            edges.fold(0, |all, [u, v]| all | (case >> u & 1) << v | (case >> v & 1) << u)
        };
        let those = |keep: &dyn Fn(usize) -> bool| {
            (0..terms.len()).filter(|&it| keep(it)).collect::<BTreeSet<_>>()
        };
        let total = those(&|case| beside(case) == 15);
        let induced = those(&|case| (beside(case) & case).count_ones() == 2);
        let budget = Budget::default();
        let automaton = |side: usize| {
            let machine = Box::leak(Box::new(machine(["S.adj = V", "#(S.adj & S) = 2"][side])));
            Rows(&mut machine.top, &mut machine.nodes[..], &budget)
        };
        check(automaton, Guessed(1), &terms, [&total, &induced]);
    }
}
