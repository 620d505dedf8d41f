//! IC3, or property-directed reachability (Bradley, 2011; Eén, Mishchenko and Brayton, 2011).
//!
//! A cube that leads to the target is blocked in a frame once the frame before has no step into it.
//! It is first widened fact by fact, blocking on the way some of the states that prevent that
//! (Hassan, Bradley and Somenzi, 2013), and its images under the symmetries are tried too. Blocked
//! cubes move up where they can. Two equal frames are an inductive invariant; a property that is
//! inductive by itself gives that in the second frame.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::FxHashSet;

use super::frames::Frames;
use super::lift::Lifter;
use super::system::{Cube, Fact, System};
use crate::budget::{Budget, Stop};
use crate::sat;

/// How many states in a row are blocked for the sake of dropping one fact; the paper's figure.
const MAX_OBSTACLES: usize = 3;
/// How many images of a cube are tried. Each costs one question, where finding it anew costs dozens;
/// but a cube that mentions many atoms has more images than a proof needs.
const MAX_IMAGES: usize = 1000;

/// Whether a bit can become true.
pub(super) enum Reach {
    /// The states outside these cubes are an inductive invariant in which it is false.
    Never(Vec<Cube>),
    /// The states from an initial one to one where it is true.
    Path(Vec<Cube>),
}

/// A cube of states that lead to the target, with the place of the next such cube on the way.
struct Obligation {
    cube: Cube,
    towards: Option<usize>,
}

pub(super) struct Ic3 {
    frames: Frames,
    lifter: Lifter,
    /// Whether predecessors are lifted [carefully](Lifter::lift), since a path has proved spurious.
    careful: bool,
    /// By bit, the number of blocked cubes that have it. Those with few are dropped first.
    activity: Vec<u32>,
    budget: Budget,
}

impl Ic3 {
    pub fn new(system: System, options: &sat::Options, budget: &Budget) -> Result<Ic3, Stop> {
        let (activity, frames) =
            (vec![0; system.bits.len()], Frames::new(system, options, budget)?);
        Ok(Ic3 {
            frames,
            lifter: Lifter::default(),
            careful: false,
            activity,
            budget: budget.clone(),
        })
    }

    pub fn system(&mut self) -> &mut System {
        &mut self.frames.system
    }

    /// Adds bits that only watch the others, which keeps all that has been learnt.
    pub fn extend(&mut self, add: fn(&mut System) -> usize) -> Result<usize, Stop> {
        let bit = add(self.system());
        self.activity.resize(self.frames.system.bits.len(), 0);
        self.frames.reload()?;
        Ok(bit)
    }

    /// `explored` hears the number of frames whenever it grows.
    pub fn reach(&mut self, bit: usize, explored: &dyn Fn(usize)) -> Result<Reach, Stop> {
        loop {
            if let Some(cubes) = self.block(vec![Fact::new(bit, true)])? {
                match self.replay(&cubes)? {
                    Some(path) => return Ok(Reach::Path(path)),
                    None if self.careful => {
                        return Err(Stop::Fault("a path of IC3 is none".into()));
                    }
                    None => self.careful = true,
                }
                continue;
            }
            self.frames.grow();
            explored(self.frames.top());
            if let Some(level) = self.propagate()? {
                return Ok(Reach::Never(self.frames.blocked[level..].concat()));
            }
        }
    }

    /// A path of states through the cubes.
    fn replay(&mut self, cubes: &[Cube]) -> Result<Option<Vec<Cube>>, Stop> {
        let mut path = Vec::new();
        for cube in cubes {
            let state = match path.last() {
                Some(last) => self.frames.successor(last, cube)?,
                None => self.frames.initial_state(cube)?,
            };
            let Some(state) = state else { return Ok(None) };
            path.push(state);
        }
        Ok(Some(path))
    }

    /// After a step into the cube was found, a cube of states that have one.
    fn predecessors(&mut self, cube: &Cube) -> Cube {
        let step = self.frames.step();
        self.lifter.lift(&mut self.frames.system, &step, cube, self.careful)
    }

    /// Blocks the target in the last frame, or gives cubes that lead to it from an initial state.
    fn block(&mut self, target: Cube) -> Result<Option<Vec<Cube>>, Stop> {
        let mut obligations = vec![Obligation { cube: target, towards: None }];
        // The lowest level first, and there the latest obligation.
        let mut queue = BinaryHeap::from([(Reverse(self.frames.top()), 0)]);
        let mut is_new = true;
        while let Some((Reverse(level), index)) = queue.pop() {
            let cube = obligations[index].cube.clone();
            if std::mem::take(&mut is_new) && self.frames.is_initial(&cube)? {
                let way = std::iter::successors(Some(index), |&at| obligations[at].towards);
                return Ok(Some(way.map(|at| obligations[at].cube.clone()).collect()));
            }
            let reached = match self.frames.covered(&cube, level) {
                Some(reached) => reached,
                None if self.enters(&cube, level)? => {
                    let earlier =
                        Obligation { cube: self.predecessors(&cube), towards: Some(index) };
                    queue
                        .extend([(Reverse(level), index), (Reverse(level - 1), obligations.len())]);
                    obligations.push(earlier);
                    is_new = true;
                    continue;
                }
                None => self.learn(&cube, level, true)?,
            };
            if reached < self.frames.top() {
                queue.push((Reverse(reached + 1), index));
            }
        }
        Ok(None)
    }

    /// Whether the cube fails to be inductive relative to the frame before `level`.
    fn enters(&mut self, cube: &[Fact], level: usize) -> Result<bool, Stop> {
        let mut facts = cube.to_vec();
        facts.sort_by_key(|fact| Reverse(self.activity[fact.bit()]));
        self.frames.enters(&facts, level, true)
    }

    /// Widens a cube that was just found to have no way in, and blocks it as far up as it can be.
    fn learn(&mut self, cube: &Cube, mut level: usize, thorough: bool) -> Result<usize, Stop> {
        let mut cube = self.frames.reason(cube)?;
        let (mut order, mut kept) = (cube.clone(), Vec::new());
        order.sort_by_key(|fact| self.activity[fact.bit()]);
        for fact in order {
            let Ok(place) = cube.binary_search(&fact) else { continue };
            let wider = [&cube[..place], &cube[place + 1..]].concat();
            match self.shrink_to_inductive(wider, level, &kept, thorough)? {
                Some(wider) => cube = wider,
                None => kept.push(fact),
            }
        }
        while level < self.frames.top() && !self.enters(&cube, level + 1)? {
            level += 1;
        }
        cube.iter().for_each(|fact| self.activity[fact.bit()] += 1);
        self.frames.block(cube.clone(), level);
        self.block_images(cube, level)?;
        Ok(level)
    }

    /// A part of the cube, with all the `kept` facts, that can be blocked at the level.
    fn shrink_to_inductive(
        &mut self,
        mut cube: Cube,
        level: usize,
        kept: &[Fact],
        thorough: bool,
    ) -> Result<Option<Cube>, Stop> {
        let mut obstacles = 0;
        while !self.frames.is_initial(&cube)? {
            if !self.enters(&cube, level)? {
                return self.frames.reason(&cube).map(Some);
            } else if !thorough {
                break;
            }
            let step = self.frames.step();
            if obstacles < MAX_OBSTACLES && level > 1 {
                let obstacle = self.predecessors(&cube);
                if !self.frames.is_initial(&obstacle)? && !self.enters(&obstacle, level - 1)? {
                    self.learn(&obstacle, level - 1, false)?;
                    obstacles += 1;
                    continue;
                }
            }
            // Any inductive part must also exclude the state that the step came from.
            let shared = |fact: &Fact| step[fact.bit()][0] == fact.value();
            if cube.iter().any(|fact| !shared(fact) && kept.contains(fact)) {
                break;
            }
            cube.retain(shared);
            obstacles = 0;
        }
        Ok(None)
    }

    /// Blocks the renamings of a blocked cube. Each is checked, so no symmetry is taken on trust.
    fn block_images(&mut self, cube: Cube, level: usize) -> Result<(), Stop> {
        let (mut seen, mut pending) =
            (FxHashSet::from_iter([cube.clone()]), VecDeque::from([cube]));
        while let Some(cube) = pending.pop_front().filter(|_| seen.len() < MAX_IMAGES) {
            for swap in 0..self.frames.system.symmetries.len() {
                let Some(image) = self.frames.system.image(&cube, swap) else { continue };
                if seen.insert(image.clone())
                    && self.frames.covered(&image, level).is_none()
                    && !self.frames.is_initial(&image)?
                    && !self.enters(&image, level)?
                {
                    self.frames.block(image.clone(), level);
                    pending.push_back(image);
                }
            }
        }
        Ok(())
    }

    /// Moves blocked cubes up, and gives the level of a frame that then equals the next.
    fn propagate(&mut self) -> Result<Option<usize>, Stop> {
        for level in 1..self.frames.top() {
            for cube in self.frames.blocked[level].clone() {
                if self.frames.blocked[level].contains(&cube)
                    && !self.frames.enters(&cube, level + 1, false)?
                {
                    let reason = self.frames.reason(&cube)?;
                    self.frames.block(reason, level + 1);
                }
            }
            if self.frames.blocked[level].is_empty() {
                return Ok(Some(level));
            }
        }
        Ok(None)
    }
}

impl Drop for Ic3 {
    fn drop(&mut self) {
        self.budget.stats().add("ic3 questions", self.frames.questions);
        self.budget.stats().max("ic3 frames", self.frames.top() as u64);
    }
}
