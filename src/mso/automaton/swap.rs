//! Symmetries of a machine: the swap of two bits, as a map on its states.
//!
//! A swap takes each gate to a gate, and so each automaton to the one that is built alike on the
//! swapped gates. It is a symmetry if that takes the whole machine to itself.

use rustc_hash::FxHashMap;

use super::{Guesser, Kind, Node, Part, SINKS, State};
use crate::mso::cells::{Cells, Circuit, Gate};
use crate::mso::formula::{Paths, Test};
use crate::mso::letter::Label;

const UNKNOWN: u32 = u32::MAX;

/// How an automaton is built. Equal signatures mean states that correspond word for word.
#[derive(PartialEq, Eq, Hash)]
enum Signature {
    Product(bool, Vec<(u32, bool)>),
    Count([usize; 2], Test, Label),
    Partition([usize; 2], u8),
    Closure(Vec<[usize; 2]>, Paths),
    Clique(Vec<[usize; 2]>),
    /// Only the automaton with this number.
    Itself(usize),
}

/// The way from the states of one automaton to those of its image.
#[derive(Debug)]
struct Route {
    from: usize,
    to: usize,
    /// For each factor of the image, the position of its original and the route from that.
    factors: Vec<(usize, usize)>,
    /// The images so far.
    states: Vec<State>,
    cells: Vec<u32>,
}

/// A swap of two bits that keeps a machine as it is.
#[derive(Debug)]
pub(crate) struct Swap {
    bits: Label,
    /// The image of each of the compiler's gates, if there is one.
    gates: Vec<Option<usize>>,
    routes: Vec<Route>,
    /// The route of the machine's body, and the images of its own cells so far.
    body: usize,
    cells: Vec<u32>,
}

impl Swap {
    /// The swap of two bits, if it is a symmetry. `gates` are all that the circuits are cut from.
    pub fn new(bits: Label, gates: &[Gate], top: &Guesser, nodes: &[Node]) -> Option<Swap> {
        let (ids, mut images): (FxHashMap<&Gate, usize>, Vec<Option<usize>>) =
            (gates.iter().zip(0..).collect(), Vec::new());
        for gate in gates {
            let image = match *gate {
                Gate::All => Some(Gate::All),
                Gate::Bit(bit) => Some(Gate::Bit(swapped(bit, bits))),
                Gate::Not(inner) => images[inner].map(Gate::Not),
                Gate::And(ref parts) => parts
                    .iter()
                    .map(|&part| images[part])
                    .collect::<Option<Vec<_>>>()
                    .map(Gate::and),
                Gate::Image { step, of, test } => {
                    images[of].map(|of| Gate::Image { step, of, test })
                }
            };
            images.push(image.and_then(|image| ids.get(&image).copied()));
        }
        let own = &top.cells.circuit;
        (roots(own, &|gate| images[gate]) == roots(own, &Some)).then_some(())?;
        own.reports
            .iter()
            .all(|&(gate, _)| images[own.ids[gate]] == Some(own.ids[gate]))
            .then_some(())?;
        let mut numbers = FxHashMap::default();
        let plain = signatures(nodes, 0, &Some, &mut numbers);
        let moved = signatures(nodes, bits, &|gate| images[gate], &mut numbers);
        let mut swap = Swap { bits, gates: images, routes: Vec::new(), body: 0, cells: Vec::new() };
        swap.body = swap.route(nodes, [top.body.node; 2], [&moved, &plain])?;
        Some(swap)
    }

    fn route(
        &mut self,
        nodes: &[Node],
        [from, to]: [usize; 2],
        numbers @ [moved, plain]: [&[Option<u32>]; 2],
    ) -> Option<usize> {
        (moved[from] == plain[to]).then_some(())?;
        if let Some(known) =
            self.routes.iter().position(|route| [route.from, route.to] == [from, to])
        {
            return Some(known);
        }
        let (mut left, mut factors): (Vec<(usize, &Part)>, _) =
            (nodes[from].kind.factors().iter().enumerate().collect(), Vec::new());
        for image in nodes[to].kind.factors() {
            let fits = |(_, part): &(usize, &Part)| {
                moved[part.node] == plain[image.node] && part.complemented == image.complemented
            };
            let (position, part) = left.remove(left.iter().position(fits)?);
            factors.push((position, self.route(nodes, [part.node, image.node], numbers)?));
        }
        self.routes.push(Route { from, to, factors, states: Vec::new(), cells: Vec::new() });
        Some(self.routes.len() - 1)
    }

    /// The image of a row that [`Guesser::unpack`] has written.
    pub fn apply(
        &mut self,
        top: &mut Guesser,
        nodes: &mut [Node],
        row: &[u32],
        image: &mut Vec<u32>,
    ) {
        image.clear();
        match row[0] {
            state @ ..UNKNOWN => image.push(self.state(nodes, self.body, state)),
            UNKNOWN => {
                image.push(UNKNOWN);
                self.factors(nodes, self.body, &row[1..], image);
            }
        }
        for &cell in &row[image.len()..] {
            if *known(&mut self.cells, cell) == UNKNOWN {
                let (label, counters) =
                    carried(&top.cells, cell, &top.cells.circuit, self.bits, &self.gates);
                self.cells[cell as usize] = top.cells.intern(label, counters);
            }
            image.push(self.cells[cell as usize]);
        }
    }

    fn factors(&mut self, nodes: &mut [Node], route: usize, words: &[u32], image: &mut Vec<u32>) {
        for at in 0..self.routes[route].factors.len() {
            let (position, inner) = self.routes[route].factors[at];
            image.push(self.state(nodes, inner, words[position]));
        }
    }

    #[inline]
    fn state(&mut self, nodes: &mut [Node], route: usize, state: State) -> State {
        match self.routes[route].states.get(state as usize) {
            _ if state < SINKS => state,
            Some(&image) if image != UNKNOWN => image,
            _ => self.state_anew(nodes, route, state),
        }
    }

    fn state_anew(&mut self, nodes: &mut [Node], route: usize, state: State) -> State {
        let Route { from, to, .. } = self.routes[route];
        let mut words = nodes[from].words(state).to_vec();
        if let Kind::Product(..) = nodes[from].kind {
            let original = std::mem::take(&mut words);
            self.factors(nodes, route, &original, &mut words);
        }
        for word in words.iter_mut().skip(1) {
            let (Kind::Count(ours), Kind::Count(theirs)) = (&nodes[from].kind, &nodes[to].kind)
            else {
                break;
            };
            let image = known(&mut self.routes[route].cells, *word);
            if *image == UNKNOWN {
                let (label, counters) =
                    carried(&ours.cells, *word, &theirs.cells.circuit, self.bits, &self.gates);
                let Kind::Count(theirs) = &mut nodes[to].kind else {
                    unreachable!("it was matched")
                };
                *image = theirs.cells.intern(label, counters);
            }
            *word = *image;
        }
        let image = nodes[to].states.intern(&words) + SINKS;
        *known(&mut self.routes[route].states, state) = image;
        image
    }
}

impl Guesser {
    /// Writes a row with the states of the body's factors spelt out, so that swaps can be tried on
    /// it without making a state for each.
    pub fn unpack(&self, nodes: &[Node], row: u32, words: &mut Vec<u32>) {
        words.clear();
        match (self.state(row), &nodes[self.body.node]) {
            (state @ SINKS.., node @ Node { kind: Kind::Product(..), .. }) => {
                words.push(UNKNOWN);
                words.extend_from_slice(node.words(state));
            }
            (state, _) => words.push(state),
        }
        words.extend_from_slice(self.slots(row));
    }

    /// The row that was written so.
    pub fn pack(&mut self, nodes: &mut [Node], words: &mut [u32]) -> u32 {
        let node = &mut nodes[self.body.node];
        let factors = if words[0] == UNKNOWN {
            node.kind.factors().len()
        } else {
            return self.intern(words);
        };
        words[factors] = node.states.intern(&words[1..=factors]) + SINKS;
        self.intern(&words[factors..])
    }
}

fn known(images: &mut Vec<u32>, original: u32) -> &mut u32 {
    images.resize(images.len().max(original as usize + 1), UNKNOWN);
    &mut images[original as usize]
}

/// A label with two bits exchanged.
fn swapped(label: Label, bits: Label) -> Label {
    if (label & bits).count_ones() == 1 { label ^ bits } else { label }
}

/// The label and counters that a cell has in the image of its circuit.
fn carried(
    cells: &Cells,
    cell: u32,
    image: &Circuit,
    bits: Label,
    gates: &[Option<usize>],
) -> (Label, Vec<u32>) {
    let counter = |&gate: &usize| {
        let original = gates[gate].and_then(|it| cells.circuit.ids.binary_search(&it).ok());
        cells.counters(cell)[original.expect("a swap is its own inverse")]
    };
    (swapped(cells[cell].label, bits), image.ids.iter().map(counter).collect())
}

fn roots(circuit: &Circuit, image: &impl Fn(usize) -> Option<usize>) -> Option<[usize; 2]> {
    Some([image(circuit.ids[circuit.vertices])?, image(circuit.ids[circuit.edges])?])
}

/// A number for the signature of each automaton under a swap, if that can be followed.
fn signatures(
    nodes: &[Node],
    bits: Label,
    image: &impl Fn(usize) -> Option<usize>,
    numbers: &mut FxHashMap<Signature, u32>,
) -> Vec<Option<u32>> {
    let mut all: Vec<Option<u32>> = Vec::new();
    for (index, node) in nodes.iter().enumerate() {
        let signature = || {
            Some(match &node.kind {
                Kind::Product(by, parts) => {
                    let parts = parts.iter().map(|part| Some((all[part.node]?, part.complemented)));
                    let mut parts = parts.collect::<Option<Vec<_>>>()?;
                    parts.sort_unstable();
                    Signature::Product(matches!(by, crate::automata::lazy::Connective::And), parts)
                }
                Kind::Count(counter) => Signature::Count(
                    roots(&counter.cells.circuit, image)?,
                    counter.test,
                    swapped(counter.anchors, bits),
                ),
                Kind::Partition(partition) => {
                    Signature::Partition(roots(&partition.circuit, image)?, partition.shape as u8)
                }
                Kind::Closure(closure) => Signature::Closure(
                    closure.sets.iter().map(|set| roots(set, image)).collect::<Option<_>>()?,
                    closure.kind,
                ),
                Kind::Clique(clique) => Signature::Clique(
                    clique.sets.iter().map(|set| roots(set, image)).collect::<Option<_>>()?,
                ),
                Kind::Single | Kind::Exists(_) => {
                    (node.alphabet.bits & bits == 0).then_some(Signature::Itself(index))?
                }
            })
        };
        let (signature, next) = (signature(), numbers.len() as u32);
        all.push(signature.map(|signature| *numbers.entry(signature).or_insert(next)));
    }
    all
}
