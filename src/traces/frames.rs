//! IC3's frames, and the solvers that answer its questions about them.
//!
//! Frame 0 is the initial states. Each later one lacks the cubes that are blocked at its level or
//! above, and has every state that can be reached in so many steps.

use super::system::{Cube, Fact, System};
use crate::budget::{Budget, Stop};
use crate::sat::{self, Literal, Oracle};

/// Each question about relative induction leaves a dead variable behind, which every later model
/// must assign. After so many, loading a new solver costs less.
const MAX_DEAD_VARIABLES: usize = 1000;

/// A solver with the literals of each bit, for this state and the next.
struct Loaded {
    oracle: Oracle,
    bits: Vec<[Literal; 2]>,
}

impl Loaded {
    fn new(system: &mut System, options: &sat::Options, budget: &Budget) -> Result<Loaded, Stop> {
        let (mut oracle, mut bits) = (Oracle::new(options, budget), Vec::new());
        for bit in &system.bits {
            let now = oracle.literal(bit.now, &mut system.circuit)?;
            bits.push([now, oracle.literal(bit.next, &mut system.circuit)?]);
        }
        Ok(Loaded { oracle, bits })
    }

    fn literal(&self, fact: Fact, next: bool) -> Literal {
        self.bits[fact.bit()][usize::from(next)] * if fact.value() { 1 } else { -1 }
    }

    fn literals(&self, cube: &[Fact], next: bool) -> Vec<Literal> {
        cube.iter().map(|&fact| self.literal(fact, next)).collect()
    }

    /// Excludes a cube of the present state wherever `switch` holds.
    fn exclude(&mut self, cube: &[Fact], switch: Literal) {
        let clause = cube.iter().map(|&fact| -self.literal(fact, false)).chain([-switch]);
        self.oracle.add(&clause.collect::<Vec<_>>());
    }

    fn state(&self, next: bool) -> Cube {
        let value = |pair: &[Literal; 2]| self.oracle.value(pair[usize::from(next)]);
        self.bits.iter().enumerate().map(|(bit, pair)| Fact::new(bit, value(pair))).collect()
    }
}

/// Whether every state of `small` is one of `large`.
pub(super) fn covers(large: &[Fact], small: &[Fact]) -> bool {
    let mut rest = small.iter();
    large.len() <= small.len()
        && large.iter().all(|fact| rest.find(|other| *other >= fact) == Some(fact))
}

pub(super) struct Frames {
    pub system: System,
    /// By level, the cubes that are blocked up to it and no further.
    pub blocked: Vec<Vec<Cube>>,
    pub questions: u64,
    steps: Loaded,
    /// By level, the literal that makes the present state one of that frame.
    switches: Vec<Literal>,
    /// A switch that is done with, but must not be turned off while the answer is being read.
    spent: Option<Literal>,
    dead_variables: usize,
    start: Loaded,
    /// By bit, the value that every initial state is known to give it.
    initial: Vec<Option<bool>>,
    options: sat::Options,
    budget: Budget,
}

impl Frames {
    /// Frame 0, and a frame 1 that has every state.
    pub fn new(
        mut system: System,
        options: &sat::Options,
        budget: &Budget,
    ) -> Result<Frames, Stop> {
        let options = sat::Options { certify: false, ..options.clone() };
        let mut frames = Frames {
            steps: Loaded::new(&mut system, &options, budget)?,
            start: Loaded::new(&mut system, &options, budget)?,
            system,
            blocked: vec![Vec::new(); 2],
            questions: 0,
            switches: Vec::new(),
            spent: None,
            dead_variables: 0,
            initial: Vec::new(),
            options,
            budget: budget.clone(),
        };
        frames.reload()?;
        Ok(frames)
    }

    /// Starts both solvers afresh, as is needed once the system has new bits.
    pub fn reload(&mut self) -> Result<(), Stop> {
        self.start = Loaded::new(&mut self.system, &self.options, &self.budget)?;
        let start = self.system.start();
        self.start.oracle.require(start, &mut self.system.circuit)?;
        // A bit is fixed if its other value is impossible; each model rules out many bits.
        let known = self.initial.len();
        let exists = self.start.oracle.solve(&[])?;
        let state = if exists { self.start.state(false) } else { Vec::new() };
        self.initial.extend(state.iter().skip(known).map(|fact| Some(fact.value())));
        for &fact in state.iter().skip(known) {
            if self.initial[fact.bit()].is_some()
                && self.initial_state(&[fact.opposite()])?.is_some()
            {
                for other in self.start.state(false) {
                    self.initial[other.bit()].take_if(|value| *value != other.value());
                }
            }
        }
        self.initial.resize(self.system.bits.len(), None);
        self.reload_steps()
    }

    fn reload_steps(&mut self) -> Result<(), Stop> {
        self.steps = Loaded::new(&mut self.system, &self.options, &self.budget)?;
        let (step, start) = (self.system.transition(), self.system.start());
        self.steps.oracle.require(step, &mut self.system.circuit)?;
        self.switches = vec![self.steps.oracle.variable()];
        let start = self.steps.oracle.literal(start, &mut self.system.circuit)?;
        self.steps.oracle.add(&[-self.switches[0], start]);
        for level in 1..self.blocked.len() {
            self.add_switch();
            self.blocked[level]
                .iter()
                .for_each(|cube| self.steps.exclude(cube, self.switches[level]));
        }
        (self.spent, self.dead_variables) = (None, 0);
        Ok(())
    }

    fn add_switch(&mut self) {
        let switch = self.steps.oracle.variable();
        self.steps.oracle.add(&[-self.switches[self.switches.len() - 1], switch]);
        self.switches.push(switch);
    }

    /// The level of the last frame.
    pub fn top(&self) -> usize {
        self.blocked.len() - 1
    }

    /// Adds a frame that has every state.
    pub fn grow(&mut self) {
        self.blocked.push(Vec::new());
        self.add_switch();
    }

    /// Blocks a cube up to a level, in the place of those that it covers.
    pub fn block(&mut self, cube: Cube, level: usize) {
        for cubes in &mut self.blocked[1..=level] {
            cubes.retain(|other| !covers(&cube, other));
        }
        self.steps.exclude(&cube, self.switches[level]);
        self.blocked[level].push(cube);
    }

    /// The highest level, from `least` on, at which a single blocked cube covers this one.
    pub fn covered(&self, cube: &[Fact], least: usize) -> Option<usize> {
        (least..=self.top()).rfind(|&level| self.blocked[level].iter().any(|c| covers(c, cube)))
    }

    /// Whether no initial state has the fact.
    pub fn is_never_initial(&self, fact: Fact) -> bool {
        self.initial[fact.bit()] == Some(!fact.value())
    }

    /// An initial state in the cube.
    pub fn initial_state(&mut self, cube: &[Fact]) -> Result<Option<Cube>, Stop> {
        let assumptions = self.start.literals(cube, false);
        Ok(self.start.oracle.solve(&assumptions)?.then(|| self.start.state(false)))
    }

    pub fn is_initial(&mut self, cube: &[Fact]) -> Result<bool, Stop> {
        let excluded = cube.iter().any(|&fact| self.is_never_initial(fact));
        Ok(!excluded && self.start.oracle.solve(&self.start.literals(cube, false))?)
    }

    fn ask(&mut self, assumptions: &[Literal]) -> Result<bool, Stop> {
        self.questions += 1;
        self.spent.take().into_iter().for_each(|switch| self.steps.oracle.add(&[-switch]));
        self.steps.oracle.solve(assumptions)
    }

    /// Whether the frame before `level` has a step into the cube. If `from_outside`, only a state
    /// outside the cube counts. The facts may be in any order; the earlier are preferred as reasons.
    pub fn enters(
        &mut self,
        cube: &[Fact],
        level: usize,
        from_outside: bool,
    ) -> Result<bool, Stop> {
        if self.dead_variables > MAX_DEAD_VARIABLES {
            self.reload_steps()?;
        }
        let mut assumptions = vec![self.switches[level - 1]];
        let switch = from_outside.then(|| self.steps.oracle.variable());
        if let Some(switch) = switch {
            self.steps.exclude(cube, switch);
            self.dead_variables += 1;
            assumptions.push(switch);
        }
        assumptions.extend(self.steps.literals(cube, true));
        let enters = self.ask(&assumptions)?;
        self.spent = switch;
        Ok(enters)
    }

    /// After a step [into a cube](Frames::enters) was found: both values of each bit.
    pub fn step(&self) -> Vec<[bool; 2]> {
        self.steps.bits.iter().map(|pair| pair.map(|bit| self.steps.oracle.value(bit))).collect()
    }

    /// After none was found: a part of the cube that has none either, and no initial state.
    pub fn reason(&mut self, cube: &[Fact]) -> Result<Cube, Stop> {
        let used = |fact: &Fact| self.steps.oracle.failed(self.steps.literal(*fact, true));
        let mut part: Cube = cube.iter().copied().filter(used).collect();
        if part.len() < cube.len() && self.is_initial(&part)? {
            match cube.iter().find(|&&fact| self.is_never_initial(fact)) {
                Some(&fact) => part.push(fact),
                None => {
                    let initial = self.is_initial(cube)?;
                    debug_assert!(!initial, "a cube with an initial state is never blocked");
                    let used =
                        |fact: &Fact| self.start.oracle.failed(self.start.literal(*fact, false));
                    part.extend(cube.iter().copied().filter(used));
                }
            }
        }
        part.sort_unstable();
        part.dedup();
        Ok(part)
    }

    /// A successor of a state that lies in the cube.
    pub fn successor(&mut self, state: &Cube, cube: &Cube) -> Result<Option<Cube>, Stop> {
        let assumptions = [self.steps.literals(state, false), self.steps.literals(cube, true)];
        Ok(self.ask(&assumptions.concat())?.then(|| self.steps.state(true)))
    }
}
