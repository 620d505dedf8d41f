//! The stores side by side: build a set, and walk its whole complement (Bourg's thesis, chapter 8).
//!
//! The clock runs while a store is made, filled and walked, and stands while the input is
//! generated. Every store gets the same batches. The peak is that of the heap, as the allocator
//! counts it, and leaves the input out.

mod bits;
mod workload;

use std::fmt;
use std::time::{Duration, Instant};

pub use workload::Order;
pub(crate) use workload::Workload;

use super::{Automaton, Builder, MAX_BYTES, Step, Store, StoreKind, Visitor, Whole};
use crate::budget::{Budget, Stop};
use bits::Bits;

/// The largest degree whose whole complement is walked.
pub(crate) const MAX_DEGREE: usize = 12;

/// What is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Contender {
    Store(StoreKind),
    /// One bit for each permutation of the degree.
    Bits,
}

impl Contender {
    /// Every contender, in the order of the thesis.
    pub const ALL: [Contender; 6] = [
        Contender::Store(StoreKind::Trie),
        Contender::Store(StoreKind::Full),
        Contender::Store(StoreKind::Prefix),
        Contender::Store(StoreKind::Collapsed),
        Contender::Store(StoreKind::Automaton),
        Contender::Bits,
    ];
}

impl fmt::Display for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Contender::Store(kind) => kind.fmt(f),
            Contender::Bits => f.pad("bits"),
        }
    }
}

/// How to measure.
#[derive(Clone, Debug)]
pub(crate) struct Method {
    pub contenders: Vec<Contender>,
    /// The length of the suffixes that `collapsed` shares.
    pub suffix: usize,
    /// The permutations that a store is handed at once. At 1 the automaton is minimal after each.
    pub batch: usize,
    /// The turns of each contender, of which the fastest counts.
    pub rounds: u32,
    /// The bytes at which a store is given up.
    pub max_bytes: usize,
}

/// What one contender cost.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    pub build: Duration,
    pub walk: Duration,
    pub peak_bytes: u64,
    complement: Digest,
}

impl Cost {
    /// The time of building and walking.
    pub fn seconds(&self) -> f64 {
        (self.build + self.walk).as_secs_f64()
    }
}

/// The contenders on one workload in one order. One that outgrew the memory has no cost.
#[derive(Clone, Debug)]
pub(crate) struct Trial {
    pub set: String,
    pub degree: usize,
    pub percent: Option<f64>,
    pub order: Order,
    /// `None` for a whole search, whose `complement` is its number of classes.
    pub stored: Option<u64>,
    pub complement: u64,
    pub costs: Vec<(Contender, Option<Cost>)>,
}

impl Trial {
    /// What a contender cost, if it took part.
    pub fn cost_of(&self, contender: Contender) -> Option<Option<Cost>> {
        self.costs.iter().find(|cost| cost.0 == contender).map(|cost| cost.1)
    }
}

/// The length of a sequence of permutations, and a hash that depends on their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Digest {
    count: u64,
    hash: u64,
}

impl Digest {
    #[inline]
    fn add(&mut self, permutation: &[u8]) {
        // Three windows of four images cover every degree up to 12.
        let window = |bytes: Option<&[u8; 4]>| bytes.map_or(0, |&bytes| u32::from_le_bytes(bytes));
        let packed = match permutation.split_last_chunk() {
            Some((head, last)) if head.len() >= 4 => {
                let start = window(head.first_chunk()) << 4 | window(head.last_chunk());
                u64::from(start) << 32 | u64::from(window(Some(last)))
            }
            _ => permutation.iter().fold(0, |packed, &image| packed << 4 | u64::from(image)),
        };
        self.hash = (self.hash.rotate_left(23) ^ packed).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.count += 1;
    }
}

/// What the experiment needs of a contender.
trait Subject {
    fn fill(&mut self, batch: &[u8]);
    /// Ends the filling.
    fn seal(&mut self) {}
    fn walk_rest(&mut self, visitor: &mut dyn Visitor);
    fn held(&self) -> usize;
    fn reset(&mut self);
}

impl Subject for Box<dyn Store> {
    fn fill(&mut self, batch: &[u8]) {
        self.insert_all(batch);
    }

    fn walk_rest(&mut self, visitor: &mut dyn Visitor) {
        self.walk_complement(visitor);
    }

    fn held(&self) -> usize {
        self.bytes()
    }

    fn reset(&mut self) {
        self.clear();
    }
}

impl Subject for Builder {
    fn fill(&mut self, batch: &[u8]) {
        self.insert_all(batch);
    }

    fn seal(&mut self) {
        self.settled();
    }

    fn walk_rest(&mut self, visitor: &mut dyn Visitor) {
        self.settled().walk_complement(visitor);
    }

    fn held(&self) -> usize {
        self.bytes()
    }

    fn reset(&mut self) {
        self.settled().clear();
    }
}

impl Method {
    /// Measures each contender in turns, and fails unless all walked the same complement.
    pub fn trial(&self, workload: &Workload, order: Order, budget: &Budget) -> Result<Trial, Stop> {
        let mut costs: Vec<_> =
            self.contenders.iter().map(|&contender| (contender, None)).collect();
        let mut buffer =
            Vec::with_capacity(workload.degree * self.batch.min(workload.stored() as usize));
        let mut agreed = None;
        for round in 0..self.rounds {
            for (contender, best) in
                costs.iter_mut().filter(|(_, best)| round == 0 || best.is_some())
            {
                budget.stats().begin(format!("{}, {order}: {contender}", workload.name));
                let (cost, peak_bytes) = crate::memory::peak_during(|| {
                    self.run(*contender, workload, order, &mut buffer, budget)
                });
                let Some(cost) = cost? else { continue };
                let digest = cost.complement;
                if digest.count != workload.complement() || digest != *agreed.get_or_insert(digest)
                {
                    return Err(Stop::Fault(format!(
                        "`{contender}` has another complement of {}",
                        workload.name
                    )));
                }
                if best.is_none_or(|best: Cost| cost.seconds() < best.seconds()) {
                    *best = Some(Cost { peak_bytes, ..cost });
                }
            }
        }
        Ok(Trial {
            set: workload.name.clone(),
            degree: workload.degree,
            percent: workload.percent(),
            order,
            stored: Some(workload.stored()),
            complement: workload.complement(),
            costs,
        })
    }

    /// Measures a whole search with each store in turns, and fails unless all count the same.
    pub fn search_trial(
        &self,
        set: &str,
        degree: usize,
        count: impl Fn(StoreKind) -> Result<u64, Stop>,
    ) -> Result<Trial, Stop> {
        let (mut costs, mut agreed) = (Vec::new(), None);
        for &contender in &self.contenders {
            let Contender::Store(kind) = contender else { continue };
            let mut best: Option<Cost> = None;
            for _ in 0..self.rounds {
                let mut cost = Cost::default();
                let (classes, peak_bytes) =
                    crate::memory::peak_during(|| timed(&mut cost.walk, || count(kind)));
                let classes = classes?;
                if classes != *agreed.get_or_insert(classes) {
                    return Err(Stop::Fault(format!("`{contender}` has another count of {set}")));
                }
                if best.is_none_or(|best| cost.seconds() < best.seconds()) {
                    best = Some(Cost { peak_bytes, ..cost });
                }
            }
            costs.push((contender, best));
        }
        let (set, complement) = (set.to_owned(), agreed.unwrap_or(0));
        Ok(Trial {
            set,
            degree,
            percent: None,
            order: Order::Sorted,
            stored: None,
            complement,
            costs,
        })
    }

    fn run(
        &self,
        contender: Contender,
        workload: &Workload,
        order: Order,
        buffer: &mut Vec<u8>,
        budget: &Budget,
    ) -> Result<Option<Cost>, Stop> {
        let (mut cost, degree) = (Cost::default(), workload.degree);
        let limit = self.max_bytes.min(MAX_BYTES);
        if contender.fixed_bytes(degree) > limit {
            return Ok(None);
        }
        let mut subject = timed(&mut cost.build, || self.subject(contender, degree))?;
        for set in 0..workload.sets() {
            timed(&mut cost.build, || subject.reset());
            let mut input = workload.input(set, order);
            while input.next_batch(self.batch, buffer) {
                let before = subject.held();
                timed(&mut cost.build, || subject.fill(buffer));
                budget.poll()?;
                budget.stats().advance((buffer.len() / degree) as u64);
                if subject.held() > before && subject.held() > limit {
                    return Ok(None);
                }
            }
            timed(&mut cost.build, || subject.seal());
            let mut digest = cost.complement;
            let mut visitor = Whole(|permutation: &[u8]| {
                digest.add(permutation);
                if digest.count % 4096 == 0 && budget.poll().is_err() {
                    Step::Stop
                } else {
                    Step::Continue
                }
            });
            timed(&mut cost.walk, || subject.walk_rest(&mut visitor));
            budget.poll()?;
            cost.complement = digest;
        }
        Ok(Some(cost))
    }

    fn subject(&self, contender: Contender, degree: usize) -> Result<Box<dyn Subject>, Stop> {
        let Contender::Store(kind) = contender else { return Ok(Box::new(Bits::new(degree))) };
        let refused = |error: super::Error| Stop::Limit(error.to_string());
        if kind == StoreKind::Automaton && self.batch > 1 {
            return Ok(Box::new(Builder::new(Automaton::new(degree).map_err(refused)?)));
        }
        Ok(Box::new(kind.build_with_suffix(degree, self.suffix).map_err(refused)?))
    }
}

impl Contender {
    /// The bytes that it takes before anything is stored.
    fn fixed_bytes(self, degree: usize) -> usize {
        match self {
            Contender::Store(kind) => kind.fixed_bytes(degree),
            Contender::Bits => permutations(degree) as usize / 8,
        }
    }
}

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}

/// The number of permutations of a degree up to [`MAX_DEGREE`].
fn permutations(degree: usize) -> u32 {
    (1..=degree as u32).product()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_digest_sees_every_image() {
        for degree in 1..=MAX_DEGREE {
            let digest = |changed: usize| {
                let mut digest = Digest::default();
                digest.add(&Vec::from_iter((0..degree).map(|at| u8::from(at == changed))));
                digest
            };
            assert!((0..degree).all(|changed| digest(changed) != digest(degree)), "{degree}");
        }
    }

    #[test]
    fn all_contenders_agree_and_one_that_outgrows_the_memory_has_no_cost() {
        let method = Method {
            contenders: Contender::ALL.into(),
            suffix: 2,
            batch: 100,
            rounds: 2,
            max_bytes: 20_000,
        };
        for degree in 1..=7 {
            let workloads = Workload::subgroups(degree, 1).into_iter();
            for workload in workloads.chain([Workload::random(degree, 40.0, 1)]) {
                let trial = method.trial(&workload, Order::Shuffled, &Budget::default()).unwrap();
                let fits = |position: usize| trial.costs[position].1.is_some();
                assert!(fits(4) && fits(0) == (trial.stored < Some(2000)), "{trial:?}");
            }
        }
    }
}
