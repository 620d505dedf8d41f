//! The lex-leader test: whether a renaming makes the values chosen so far come earlier in the walk.
//!
//! The renamings are walked as a tree of prefixes beside the items. A prefix fixes the images of
//! the first items; as soon as those come later than the items themselves, everything that starts
//! with the prefix is left out. This is the intersection of an automaton with backtracking that the
//! ReMo thesis proposes. A renaming that ties to the end is an automorphism, and shows that the
//! rest of its subtree repeats the identity's.

use std::cmp::Ordering;

use super::sequence::{Item, Sequence};
use crate::budget::{Budget, Stop};
use crate::logic::{Points, SortId};
use crate::perm::{Step, Store};
use crate::search::interval::{Cell, Interval};
use crate::search::prefixes::walk_within_blocks;

/// The work after which a test stops to find twins, and then starts again with them.
const EASY: usize = 3000;
/// The work after which a test of a partial assignment gives up: missing an isomorph only costs time.
const HARD: usize = 30_000;

/// One comparison of the items with their images.
pub(super) struct LexLeaderTest<'a> {
    pub sequence: &'a Sequence,
    pub points: &'a Points,
    pub interval: &'a Interval,
    pub items: &'a [Item],
    /// `None` stands for all renamings.
    pub group: Option<&'a dyn Store>,
    /// Whether the answer must be certain; all items are then decided.
    pub exact: bool,
    pub budget: &'a Budget,
}

/// How far a prefix gets.
enum Outcome {
    /// Its images come earlier.
    Earlier,
    /// They come later, or an open cell hides what they do.
    Nothing,
    /// They are equal before this item, which needs a longer prefix.
    Waits(usize),
    /// They are equal as far as the items are decided.
    Ties,
}

enum Ending {
    Leader,
    Beaten,
    OutOfWork,
}

impl LexLeaderTest<'_> {
    /// `false` if some renaming comes earlier.
    pub fn is_leader(&self) -> Result<bool, Stop> {
        let mut ending =
            if self.sequence.is_wide() { Ending::OutOfWork } else { self.walk(&[], EASY) };
        if let Ending::OutOfWork = ending {
            ending = self.walk(&self.twins()?, if self.exact { usize::MAX } else { HARD });
        }
        self.budget.poll().map(|()| !matches!(ending, Ending::Beaten))
    }

    /// Walks the renamings that use each point only after its earlier twin, if `twins` gives one.
    fn walk(&self, twins: &[Option<usize>], mut work: usize) -> Ending {
        let degree = self.sequence.places.len();
        let trust_ties = self.exact || !twins.is_empty();
        let mut reached = smallvec::SmallVec::<[usize; 17]>::from_elem(0, degree + 1);
        let mut used_at = smallvec::SmallVec::<[usize; 16]>::from_elem(0, degree);
        let mut images = smallvec::SmallVec::<[usize; 16]>::from_elem(0, degree);
        // Longer prefixes than this repeat the identity's; longer than that, they come earlier.
        let (mut repeated_after, mut earlier_after) = (usize::MAX, usize::MAX);
        let mut ending = Ending::Leader;
        let mut visit = |length: usize, image: usize| {
            if length > repeated_after {
                return Step::Prune;
            }
            repeated_after = usize::MAX;
            if length <= earlier_after {
                earlier_after = usize::MAX;
                (images[length - 1], used_at[image]) = (image, length - 1);
                let prefix = &images[..length];
                let label = |place: usize| {
                    Some(used_at[place]).filter(|&at| prefix.get(at) == Some(&place))
                };
                if twins.get(image).copied().flatten().is_some_and(|twin| label(twin).is_none()) {
                    return Step::Prune;
                }
                match self.advance(reached[length - 1], prefix, label, &mut work) {
                    _ if work == 0 || self.budget.poll().is_err() => {
                        ending = Ending::OutOfWork;
                        return Step::Stop;
                    }
                    Outcome::Earlier => earlier_after = length,
                    Outcome::Waits(item) => reached[length] = item,
                    Outcome::Nothing => return Step::Prune,
                    Outcome::Ties => {
                        let moved =
                            prefix.iter().enumerate().position(|(place, &image)| place != image);
                        repeated_after =
                            moved.filter(|_| trust_ties).map_or(usize::MAX, |place| place + 1);
                        return Step::Prune;
                    }
                }
            }
            // A store may show a prefix that leads nowhere, so only a whole renaming is proof.
            if earlier_after != usize::MAX && length == degree {
                ending = Ending::Beaten;
                return Step::Stop;
            }
            Step::Continue
        };
        match self.group {
            Some(store) => store
                .walk(&mut |prefix: &[u8]| visit(prefix.len(), prefix[prefix.len() - 1].into())),
            None => {
                let blocks: Vec<u32> =
                    self.sequence.places.iter().map(|place| place.block).collect();
                walk_within_blocks(&blocks, twins, &mut |prefix| {
                    visit(prefix.len(), prefix[prefix.len() - 1] as usize)
                })
            }
        };
        ending
    }

    /// Compares items with their images from `start` on. `label` inverts the prefix.
    #[inline]
    fn advance(
        &self,
        start: usize,
        prefix: &[usize],
        label: impl Fn(usize) -> Option<usize>,
        work: &mut usize,
    ) -> Outcome {
        let places = &self.sequence.places;
        *work = work.saturating_sub(1);
        for (position, item) in self.items.iter().enumerate().skip(start) {
            if item.need > prefix.len() {
                return Outcome::Waits(position);
            }
            *work = work.saturating_sub(1);
            let source = item.renamed(|place| places[prefix[place]].atom);
            let order = match item.values {
                None => match (self.interval.value(source), self.interval.value(item.cell)) {
                    (_, None) => return Outcome::Ties,
                    (None, _) => return Outcome::Nothing,
                    (Some(image), Some(own)) => (image != item.first).cmp(&(own != item.first)),
                },
                Some((sort, count)) => {
                    let (own, decided) = self.least_value(item.cell, count);
                    let (value, true) = self.least_value(source, count) else {
                        return if decided { Outcome::Nothing } else { Outcome::Ties };
                    };
                    let order = match self.place(sort, value).map(|place| (place, label(place))) {
                        Some((_, Some(label))) => places[label].atom.cmp(&own),
                        // The value has no name yet. It will get one that the prefix has not used.
                        Some((place, None)) => match self
                            .place(sort, own)
                            .filter(|&own| places[own].block == places[place].block)
                        {
                            Some(own) if own >= prefix.len() => return Outcome::Waits(position),
                            Some(_) => Ordering::Greater,
                            None => value.cmp(&own),
                        },
                        None => value.cmp(&own),
                    };
                    if !decided && order.is_ge() {
                        return Outcome::Ties;
                    }
                    order
                }
            };
            match order {
                Ordering::Less => return Outcome::Earlier,
                Ordering::Greater => return Outcome::Nothing,
                Ordering::Equal => {}
            }
        }
        // An exact tie is only an automorphism once the renaming is known to exist.
        if self.exact && prefix.len() < places.len() {
            Outcome::Waits(self.items.len())
        } else {
            Outcome::Ties
        }
    }

    #[inline]
    fn place(&self, sort: SortId, atom: u32) -> Option<usize> {
        self.points.point(sort, atom).map(|point| self.sequence.place_of[point as usize] as usize)
    }

    /// The least value that a function's row may still take, and whether it has taken it.
    #[inline]
    fn least_value(&self, row: Cell, count: usize) -> (u32, bool) {
        let words = row / 64..(row + count).div_ceil(64);
        let allowed = self.interval.plane(false)[words]
            .iter()
            .enumerate()
            .find(|&(_, &excluded)| excluded != u64::MAX);
        let value =
            allowed.map_or(0, |(word, excluded)| word * 64 + excluded.trailing_ones() as usize);
        (value as u32, self.interval.value(row + value) == Some(true))
    }

    /// For each place, the last earlier one that can be exchanged with it without any change.
    fn twins(&self) -> Result<Vec<Option<usize>>, Stop> {
        let places = &self.sequence.places;
        let exchangeable = |a: usize, b: usize| {
            let swap = |place: usize| {
                places[if place == a {
                    b
                } else if place == b {
                    a
                } else {
                    place
                }]
                .atom
            };
            let touched = self.sequence.touching[a].iter().chain(&self.sequence.touching[b]);
            touched.map(|&index| &self.sequence.items[index as usize]).all(|item| {
                let source = item.renamed(swap);
                match item.values {
                    None => self.interval.value(source) == self.interval.value(item.cell),
                    Some((sort, count)) => {
                        let is_kept = |value: u32| {
                            let image = self.place(sort, value).map_or(value, swap);
                            self.interval.value(source + image as usize)
                                == self.interval.value(item.cell + value as usize)
                        };
                        // In a row that stays where it is, only the two atoms' own cells can move.
                        let own = places[a].atom;
                        if source == item.cell {
                            own as usize >= count || is_kept(own)
                        } else {
                            (0..count as u32).all(is_kept)
                        }
                    }
                }
            })
        };
        let mut lasts: Vec<usize> = Vec::new();
        let twin = |place: usize| {
            self.budget.poll()?;
            let found = lasts.iter().position(|&last| {
                places[last].block == places[place].block && exchangeable(last, place)
            });
            let twin = found.map(|class| lasts.swap_remove(class));
            lasts.push(place);
            Ok(twin)
        };
        (0..places.len()).map(twin).collect()
    }
}
