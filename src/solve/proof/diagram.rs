//! An automaton in the user's own names, ready to be drawn.

use std::collections::BTreeMap;

use crate::automata::explicit::Nfa;
use crate::automata::term::Shape;
use crate::budget::Stop;
use crate::logic::{RelId, Spec};
use crate::regular::{Monadic, Prover};

/// The most labels that a picture is given.
const MAX_LABELS: usize = 20_000;

/// The state of a node's left child, of its right child on trees, and of the node.
pub(crate) type Move = (u32, Option<u32>, u32);

/// A deterministic automaton whose initial state is 0. A move that is missing rejects.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagram {
    pub title: String,
    pub accepting: Vec<bool>,
    /// The letters of each move.
    pub moves: BTreeMap<Move, Vec<String>>,
}

impl Diagram {
    /// The minimal automaton of the models in which a property holds.
    ///
    /// A label is a choice of symbols, and then the unknown sets that the position is in, or with
    /// `-` is not in. What it does not name is free.
    pub(super) fn of_property(
        spec: &Spec,
        monadic: &Monadic<'_>,
        prover: &mut Prover<'_>,
        property: usize,
    ) -> Result<Diagram, Stop> {
        let automaton = prover.automaton(property, true)?;
        let (shape, rejecting) = (monadic.shape, automaton.sink(false).filter(|&sink| sink > 0));
        let number = |state: u32| state - u32::from(rejecting.is_some_and(|sink| sink < state));
        let states = || (0..automaton.states() as u32).filter(|&state| Some(state) != rejecting);
        let (mut moves, mut room) = (BTreeMap::<Move, Vec<String>>::new(), MAX_LABELS);
        for (left, right) in states().flat_map(|state| shape.shell(state)) {
            let too_many = || Stop::Limit(format!("it has over {MAX_LABELS} transitions"));
            let paths = automaton.transitions(left, right, room).ok_or_else(too_many)?;
            room -= paths.len();
            let mut choices = BTreeMap::<_, Vec<u32>>::new();
            for (cube, target) in paths.into_iter().filter(|&(_, target)| Some(target) != rejecting)
            {
                let (symbols, sets) = prover.read(&cube);
                choices.entry((target, sets)).or_default().extend(symbols);
            }
            for ((target, sets), symbols) in
                choices.into_iter().filter(|(_, symbols)| !symbols.is_empty())
            {
                let right = (shape == Shape::Tree).then(|| number(right));
                moves
                    .entry((number(left), right, number(target)))
                    .or_default()
                    .push(label(spec, monadic, symbols, &sets));
            }
        }
        let accepting = states().map(|state| automaton.is_accepting(state)).collect();
        Ok(Diagram { title: spec.properties[property].name.clone(), accepting, moves })
    }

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

fn label(
    spec: &Spec,
    monadic: &Monadic<'_>,
    mut symbols: Vec<u32>,
    sets: &[(RelId, bool)],
) -> String {
    symbols.sort_unstable();
    let names: Vec<&str> =
        symbols.iter().map(|&symbol| &*monadic.symbols[symbol as usize].name).collect();
    let choice = (names.len() < monadic.symbols.len() || sets.is_empty()).then(|| names.join("|"));
    let stated = |&(set, inside): &(RelId, bool)| {
        format!("{}{}", if inside { "" } else { "-" }, spec.logic.relations[set.index()].name)
    };
    choice.into_iter().chain(sets.iter().map(stated)).collect::<Vec<_>>().join(" ")
}
