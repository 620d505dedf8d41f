//! An automaton in the user's own names, ready to be drawn.

use std::collections::BTreeMap;

use crate::automata::explicit::Nfa;
use crate::automata::term::Shape;

/// The state of a node's left child, of its right child on trees, and of the node.
pub(crate) type Move = (u32, Option<u32>, u32);

/// A deterministic automaton whose initial state is 0. A move that is missing rejects.
#[derive(Clone, Debug)]
pub(crate) struct Diagram {
    pub title: String,
    pub accepting: Vec<bool>,
    /// The letters of each move.
    pub moves: BTreeMap<Move, Vec<String>>,
}

impl Diagram {
    /// The diagram of a minimal explicit automaton.
    pub(super) fn of_rules(title: String, automaton: &Nfa, alphabet: &[String]) -> Diagram {
        let mut moves: BTreeMap<Move, Vec<String>> = BTreeMap::new();
        for rule in automaton.rules() {
            let right = (automaton.shape() == Shape::Tree).then_some(rule.right);
            moves
                .entry((rule.left, right, rule.target))
                .or_default()
                .push(alphabet[rule.letter as usize].clone());
        }
        let accepting = (0..automaton.states() as u32).map(|state| automaton.is_accepting(state));
        Diagram { title, accepting: accepting.collect(), moves }
    }
}
