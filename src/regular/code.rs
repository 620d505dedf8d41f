//! Letters as numbers on a few tracks, which links explicit automata and symbolic ones.

use crate::automata::explicit::{Frontier, Nfa};
use crate::automata::symbolic::{Cube, Dfa, Track};
use crate::budget::{Budget, Stop};

/// The letters `0..letters` in binary, lowest bit first. A larger number means the last letter.
#[derive(Clone, Copy, Debug)]
pub(super) struct Code {
    pub first: Track,
    pub letters: u32,
}

impl Code {
    /// The track after its last.
    pub fn end(self) -> Track {
        self.first + self.letters.next_power_of_two().ilog2()
    }

    /// A code for the same letters on the tracks that follow.
    pub fn following(self) -> Code {
        Code { first: self.end(), ..self }
    }

    /// The value of a track under a letter, if it is one of this code's.
    pub fn bit(self, letter: u32, track: Track) -> Option<bool> {
        (self.first..self.end()).contains(&track).then(|| letter >> (track - self.first) & 1 == 1)
    }

    /// The letter on the tracks, or the first of them that is not known.
    pub fn read(self, bit: impl Fn(Track) -> Option<bool>) -> Result<u32, Track> {
        let add = |number, track| {
            Ok::<_, Track>(number | u32::from(bit(track).ok_or(track)?) << (track - self.first))
        };
        Ok((self.first..self.end()).try_fold(0, add)?.min(self.letters - 1))
    }
}

/// The value of a track in a cube.
pub(super) fn lookup(cube: &Cube, track: Track) -> Option<bool> {
    cube.iter().find(|&&(known, _)| known == track).map(|&(_, bit)| bit)
}

/// The symbolic automaton of an explicit one, whose letters `read` takes from the tracks.
pub(super) fn encode(
    automaton: &Nfa,
    read: impl Fn(&Cube) -> Result<u32, Track>,
    budget: &Budget,
) -> Result<Dfa, Stop> {
    let minimal = automaton.minimal(budget)?;
    let step = |left: &Option<u32>, right: &Option<u32>, cube: &Cube| match left.zip(*right) {
        Some((left, right)) => {
            Ok(minimal.moves_on(left, right, read(cube)?).first().map(|rule| rule.target))
        }
        None => Ok(None),
    };
    let accepts = |state: &Option<u32>| state.is_some_and(|state| minimal.is_accepting(state));
    Dfa::tabulate(minimal.shape(), minimal.initial().first().copied(), step, accepts, budget)
}

/// The minimal explicit automaton of a symbolic one, where `bit` spells each of `0..letters`.
pub(super) fn decode(
    automaton: &Dfa,
    letters: u32,
    bit: impl Fn(u32, Track) -> bool,
    budget: &Budget,
) -> Result<Nfa, Stop> {
    let rejecting = automaton.sink(false);
    let expand = |left: &[u32], right: &[u32], frontier: &mut Frontier| {
        for letter in 0..letters {
            let target = automaton.step(left[0], right[0], |track| bit(letter, track));
            if Some(target) != rejecting {
                frontier.reach(letter, &[target]);
            }
        }
        Ok(())
    };
    let accepts = |state: &[u32]| automaton.is_accepting(state[0]);
    Nfa::explore(automaton.shape(), [[0]], expand, accepts, budget)?.0.minimal(budget)
}
