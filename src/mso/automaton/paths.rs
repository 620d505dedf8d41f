//! The automata for reachability and acyclicity, which remember which marked vertices reach which.

use crate::mso::cells::Circuit;
use crate::mso::formula::Paths;
use crate::mso::letter::{Action, Letter, ones};

/// A state is the words of a [`Reach`].
#[derive(Debug)]
pub(crate) struct Closure {
    pub kind: Paths,
    /// The sets of [`Formula::Paths`](crate::mso::formula::Formula::Paths), without images.
    pub sets: Vec<Circuit>,
}

/// Masks of slots.
#[derive(Default)]
struct Reach {
    /// Those that paths may pass through.
    within: u64,
    /// Those that a source reaches. They take no part in the other masks.
    reached: u64,
    /// For each slot, the others that it reaches.
    onward: Vec<u64>,
    /// For each target that has not been reached, the slots that reach it. None holds another. If
    /// any target will do, there is just their union.
    wanted: Vec<u64>,
}

impl Reach {
    fn of(words: &[u32]) -> Reach {
        let mut masks = words[1..].chunks(2).map(|two| u64::from(two[0]) | u64::from(two[1]) << 32);
        let [within, reached] = [(); 2].map(|()| masks.next().unwrap_or(0));
        let onward = masks.by_ref().take(words[0] as usize).collect();
        Reach { within, reached, onward, wanted: masks.collect() }
    }

    fn write(&self, words: &mut Vec<u32>) {
        words.clear();
        words.push(self.onward.len() as u32);
        let masks =
            [&self.within, &self.reached].into_iter().chain(&self.onward).chain(&self.wanted);
        words.extend(masks.flat_map(|&mask| [mask as u32, (mask >> 32) as u32]));
    }

    fn change(&mut self, change: impl Fn(u64) -> u64) {
        let masks = [&mut self.within, &mut self.reached].into_iter().chain(&mut self.onward);
        masks.chain(&mut self.wanted).for_each(|mask| *mask = change(*mask));
    }

    fn open(&mut self, slot: usize) {
        let below = (1 << slot) - 1;
        self.change(|mask| mask & below | (mask & !below) << 1);
        self.onward.insert(slot, 0);
    }

    /// Draws the consequences, and gives the verdict if there is one.
    fn close(&mut self, kind: Paths) -> Option<bool> {
        let Reach { reached, onward, wanted, .. } = self;
        for via in 0..onward.len() {
            let beyond = onward[via];
            onward.iter_mut().for_each(|row| *row |= (*row >> via & 1) * beyond);
        }
        *reached = ones(*reached).fold(*reached, |all, slot| all | onward[slot]);
        for (slot, row) in onward.iter_mut().enumerate() {
            if kind == Paths::NoCycle && *row >> slot & 1 == 1 {
                return Some(false);
            }
            *row &= !*reached & !(1 << slot);
        }
        for mask in wanted.iter_mut() {
            *mask |= (0..)
                .zip(&*onward)
                .map(|(slot, row)| u64::from(row & *mask != 0) << slot)
                .sum::<u64>();
        }
        if kind == Paths::ToSome {
            let any = wanted.drain(..).fold(0, |all, mask| all | mask);
            // What leads to a target is as good as one.
            (0..)
                .zip(onward)
                .filter(|(slot, _)| any >> slot & 1 == 1)
                .for_each(|(_, row)| *row = 0);
            wanted.push(any);
            return (any & *reached != 0).then_some(true);
        }
        wanted.retain(|&mask| mask & *reached == 0);
        wanted.sort_unstable();
        for mask in std::mem::take(wanted) {
            if wanted.iter().all(|&smaller| smaller & !mask != 0) {
                wanted.push(mask);
            }
        }
        wanted.contains(&0).then_some(false)
    }
}

impl Closure {
    pub(super) fn step(&self, words: &mut Vec<u32>, letter: Letter) -> Option<bool> {
        let holds = |set: usize| self.sets[set].holds(self.sets[set].vertices, letter.label);
        let mut reach = Reach::of(words);
        match letter.action {
            Action::Vertex(slot) => {
                reach.open(slot.into());
                reach.within |= u64::from(holds(0)) << slot;
                reach.reached |= u64::from(holds(3)) << slot;
                reach.wanted.extend(holds(4).then_some(1 << slot));
            }
            Action::Edge { ends, source, target }
                if source != target && ends & !reach.within == 0 =>
            {
                reach.onward[usize::from(source)] |= u64::from(holds(1)) << target;
                reach.onward[usize::from(target)] |= u64::from(holds(2)) << source;
            }
            Action::Edge { .. } | Action::Link { .. } | Action::Clique(_) => {}
            Action::Spread(vacant) => ones(vacant).for_each(|slot| reach.open(slot)),
            Action::Forget => {
                reach.onward.remove(0);
                reach.change(|mask| mask >> 1);
            }
        }
        let verdict = reach.close(self.kind);
        reach.write(words);
        verdict
    }

    pub(super) fn join(&self, words: &mut Vec<u32>, other: &[u32]) -> Option<bool> {
        let (mut reach, other) = (Reach::of(words), Reach::of(other));
        reach.within |= other.within;
        reach.reached |= other.reached;
        reach.onward.iter_mut().zip(other.onward).for_each(|(row, more)| *row |= more);
        reach.wanted.extend(other.wanted);
        let verdict = reach.close(self.kind);
        reach.write(words);
        verdict
    }

    /// The verdict on a whole graph that has not reached a sink.
    pub(super) fn accepts(&self) -> bool {
        self.kind != Paths::ToSome
    }
}
