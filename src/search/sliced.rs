//! A circuit evaluated on many structures at once, one in each bit of a word.
//!
//! This is bit slicing: a gate is one instruction for all *lanes*. A set quantifier is a backtracking
//! search that the lanes make together, and leave as they succeed or fail. Each gate belongs to the
//! *stage* of the last input that it depends on, so it is evaluated again only when that changes.
//! Where the structures are fewer than the lanes, each is held in several *copies*, which take
//! different values for the last inputs of a search and so save its deepest levels.

mod compile;
mod relax;

pub(super) use compile::compile;
pub(super) use relax::Relaxation;

use crate::budget::{Budget, Stop};

/// A truth value for each lane.
pub(super) type Lanes = u128;
/// The number of lanes.
pub(super) const LANES: usize = Lanes::BITS as usize;

/// For each bit of a lane's number, from the highest, the lanes in which it is set.
const HALVES: [Lanes; 7] = {
    let (mut halves, mut at) = ([0; 7], 0);
    while at < 7 {
        halves[at] = !(Lanes::MAX / ((1 << (64 >> at)) + 1));
        at += 1;
    }
    halves
};

/// How often the lanes can be halved and still hold so many structures.
pub(super) fn spare(structures: usize) -> usize {
    (LANES / structures.next_power_of_two()).ilog2() as usize
}

/// Sets a lane in all `2^spare` copies if it is set in any.
#[inline]
pub(super) fn in_all_copies(lanes: Lanes, spare: usize) -> Lanes {
    (0..spare).fold(lanes, |lanes, at| {
        lanes | (lanes & HALVES[at]) >> (64 >> at) | (lanes & !HALVES[at]) << (64 >> at)
    })
}

/// Twice the number of an input or a gate, and one more for its negation.
type Wire = u32;

#[derive(Debug)]
enum Instruction {
    /// The result, and the two operands.
    And(Wire, Wire, Wire),
    /// The lanes in which this is false drop out.
    Check(Wire),
    Exists(Wire, Box<Search>),
}

/// What to do before any bound input has a value, and after each has got one.
#[derive(Debug)]
struct Search {
    entry: Vec<Instruction>,
    inputs: Vec<(Wire, Vec<Instruction>)>,
}

/// The instructions of each stage. Only the last has checks.
#[derive(Debug, Default)]
pub(super) struct Sliced {
    stages: Vec<Vec<Instruction>>,
    wires: usize,
}

/// The values of a program's wires.
pub(super) struct Evaluation<'a> {
    program: &'a Sliced,
    /// Each gate and its negation, in halves, which the compiler joins in vector registers.
    wires: Vec<[u64; 2]>,
    /// The number of halvings over which all wires are the same.
    spare: usize,
    budget: &'a Budget,
}

impl<'a> Evaluation<'a> {
    pub fn new(program: &'a Sliced, budget: &'a Budget) -> Evaluation<'a> {
        let wires = [[0; 2], [!0; 2]].repeat(program.wires / 2);
        Evaluation { program, wires, spare: 0, budget }
    }

    /// Gives the input with this number its values.
    #[inline]
    pub fn set(&mut self, input: usize, lanes: Lanes) {
        self.write(2 * input as Wire, lanes);
    }

    /// Runs a stage whose inputs are set and whose earlier stages have run, and gives the lanes
    /// that pass its checks. Only in those are its gates sure to be right. The inputs and `alive`
    /// are the same in `2^spare` copies.
    pub fn run(&mut self, stage: usize, alive: Lanes, spare: usize) -> Result<Lanes, Stop> {
        debug_assert_eq!(alive, in_all_copies(alive, spare));
        self.spare = spare;
        let passed = self.execute(&self.program.stages[stage], alive);
        self.budget.poll().map(|()| passed)
    }

    #[inline(always)]
    fn write(&mut self, wire: Wire, lanes: Lanes) {
        self.write_halves(wire, [lanes as u64, (lanes >> 64) as u64]);
    }

    #[inline(always)]
    fn write_halves(&mut self, wire: Wire, [low, high]: [u64; 2]) {
        let wires: &mut [[u64; 2]] = &mut self.wires;
        wires[wire as usize | 1] = [!low, !high];
        wires[wire as usize & !1] = [low, high];
    }

    #[inline(always)]
    fn read(&self, wire: Wire) -> [u64; 2] {
        self.wires[wire as usize]
    }

    #[inline(always)]
    fn execute(&mut self, instructions: &[Instruction], mut alive: Lanes) -> Lanes {
        for instruction in instructions {
            match *instruction {
                Instruction::And(out, a, b) => {
                    let (a, b) = (self.read(a), self.read(b));
                    self.write_halves(out, [a[0] & b[0], a[1] & b[1]]);
                }
                Instruction::Check(wire) => {
                    let [low, high] = self.read(wire);
                    alive &= Lanes::from(high) << 64 | Lanes::from(low);
                    if alive == 0 {
                        break;
                    }
                }
                Instruction::Exists(out, ref search) => {
                    let found = self.search(search, alive);
                    self.write(out, found);
                }
            }
        }
        alive
    }

    #[inline(never)]
    fn search(&mut self, search: &Search, alive: Lanes) -> Lanes {
        match self.execute(&search.entry, alive) {
            0 => 0,
            alive => self.branch(&search.inputs, alive),
        }
    }

    /// The lanes in which some values of the inputs pass all their checks. A spent budget ends it
    /// with any answer.
    fn branch(&mut self, inputs: &[(Wire, Vec<Instruction>)], alive: Lanes) -> Lanes {
        /// A search with fewer inputs left ends soon enough without a look at the budget.
        const SHORT: usize = 8;
        let Some(((input, instructions), rest)) = inputs.split_first() else { return alive };
        if inputs.len() <= self.spare {
            return self.spread(inputs, alive);
        }
        let mut waiting = alive;
        // Leaving an atom out first finds partitions before overlapping covers.
        for value in [0, !0] {
            if waiting == 0 || rest.len() >= SHORT && self.budget.poll().is_err() {
                break;
            }
            self.write(*input, value);
            let passed = self.execute(instructions, waiting);
            if passed != 0 {
                waiting &= !self.branch(rest, passed);
            }
        }
        alive & !waiting
    }

    /// The same for inputs so few that each choice of their values has a copy.
    fn spread(&mut self, inputs: &[(Wire, Vec<Instruction>)], mut alive: Lanes) -> Lanes {
        let spare = std::mem::take(&mut self.spare);
        for ((input, instructions), values) in inputs.iter().zip(HALVES) {
            self.write(*input, values);
            alive = self.execute(instructions, alive);
            if alive == 0 {
                break;
            }
        }
        self.spare = spare;
        if alive == 0 { 0 } else { in_all_copies(alive, spare) }
    }
}
