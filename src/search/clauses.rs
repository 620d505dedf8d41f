//! Clauses over cells, propagated with two watched literals each.

use super::interval::{Interval, Literal};

/// A clause that watches a literal, with another of its literals that often satisfies it.
#[derive(Clone, Copy, Debug)]
struct Watch {
    blocker: Literal,
    /// Where the clause starts among the literals, and its length.
    start: u32,
    length: u32,
}

/// Clauses whose consequences are drawn as the interval narrows. Only those that watch a cell
/// that has changed are looked at, and undoing an assignment costs nothing here.
#[derive(Clone, Debug, Default)]
pub(super) struct Clauses {
    literals: Vec<Literal>,
    ends: Vec<u32>,
    /// For each literal, the clauses to visit when it turns false.
    watches: Vec<Vec<Watch>>,
    /// How much of the interval's trail has been propagated.
    head: usize,
}

impl Clauses {
    /// Adds a clause at the root of the search; `false` if nothing can satisfy it.
    pub fn add(&mut self, clause: &[Literal], interval: &mut Interval) -> bool {
        if clause.iter().any(|&literal| interval.has(literal)) {
            return true;
        }
        let start = self.literals.len();
        self.literals.extend(clause.iter().filter(|&&literal| !interval.has(!literal)));
        match self.literals[start..] {
            [] => false,
            [unit] => {
                self.literals.pop();
                interval.assign(unit)
            }
            [first, second, ..] => {
                let (start, length) = (start as u32, (self.literals.len() - start) as u32);
                self.ends.push(start + length);
                self.watches.resize_with(interval.plane(true).len() * 128, Vec::new);
                self.watches[first.0 as usize].push(Watch { blocker: second, start, length });
                self.watches[second.0 as usize].push(Watch { blocker: first, start, length });
                true
            }
        }
    }

    /// The number of clauses.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The clauses that the interval does not satisfy yet, each cut down to its open literals.
    pub fn open<'a>(&'a self, interval: &'a Interval) -> impl Iterator<Item = Vec<Literal>> + 'a {
        let starts = std::iter::once(&0).chain(&self.ends);
        let clauses = starts
            .zip(&self.ends)
            .map(|(&start, &end)| &self.literals[start as usize..end as usize]);
        clauses.filter(|clause| !clause.iter().any(|&literal| interval.has(literal))).map(
            |clause| clause.iter().copied().filter(|&literal| !interval.has(!literal)).collect(),
        )
    }

    /// Opens again what was assigned after the trail had this length.
    pub fn undo(&mut self, interval: &mut Interval, mark: usize) {
        interval.undo(mark);
        self.head = self.head.min(mark);
    }

    /// What `look` sees once the literals and their consequences hold; `None` if they cannot.
    pub fn supposing<T>(
        &mut self,
        interval: &mut Interval,
        literals: impl IntoIterator<Item = Literal>,
        look: impl FnOnce(&Interval) -> T,
    ) -> Option<T> {
        let mark = interval.trail().len();
        let possible = literals.into_iter().all(|literal| interval.assign(literal))
            && self.propagate(interval);
        let seen = possible.then(|| look(interval));
        self.undo(interval, mark);
        seen
    }

    /// Assigns the last open literal of each clause whose others are false; `false` on a conflict.
    pub fn propagate(&mut self, interval: &mut Interval) -> bool {
        while !self.watches.is_empty()
            && let Some(&assigned) = interval.trail().get(self.head)
        {
            self.head += 1;
            if !self.visit(!assigned, interval) {
                return false;
            }
        }
        true
    }

    fn visit(&mut self, falsified: Literal, interval: &mut Interval) -> bool {
        let mut watches = std::mem::take(&mut self.watches[falsified.0 as usize]);
        let mut consistent = true;
        watches.retain_mut(|watch| {
            if !consistent || interval.has(watch.blocker) {
                return true;
            }
            if watch.length > 2 {
                let clause = &mut self.literals[watch.start as usize..][..watch.length as usize];
                if clause[0] == falsified {
                    clause.swap(0, 1);
                }
                watch.blocker = clause[0];
                if interval.has(clause[0]) {
                    return true;
                }
                if let Some(other) = (2..clause.len()).find(|&at| !interval.has(!clause[at])) {
                    clause.swap(1, other);
                    self.watches[clause[1].0 as usize].push(*watch);
                    return false;
                }
            }
            consistent = interval.assign(watch.blocker);
            true
        });
        self.watches[falsified.0 as usize] = watches;
        consistent
    }
}
