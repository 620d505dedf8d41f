//! Labelled tuples of points: the structures that the labeller works on.

use smallvec::SmallVec;

/// Says whether a structure has a tuple: it is given the label and the points.
pub(crate) trait Membership: Fn(u32, &[u32]) -> bool {}

impl<F: Fn(u32, &[u32]) -> bool> Membership for F {}

/// A pair, with what each end adds to the other's signature.
#[derive(Clone, Copy, Debug)]
struct Pair {
    ends: [u32; 2],
    label: u32,
    forward: u64,
    backward: u64,
}

/// A set of labelled tuples, none of them added twice.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tuples {
    pairs: Vec<Pair>,
    /// Every other tuple, as its label, its length and its points.
    others: Vec<u32>,
}

/// Spreads a number over a word (the finaliser of SplitMix64).
#[inline]
pub(super) fn scramble(value: u64) -> u64 {
    let value = (value ^ 0x9e37_79b9_7f4a_7c15).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 29).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 32
}

impl Tuples {
    pub(super) fn clear(&mut self) {
        self.pairs.clear();
        self.others.clear();
    }

    /// Adds a tuple.
    #[inline]
    pub fn add(&mut self, label: u32, points: &[u32]) {
        match *points {
            [] => {}
            [a, b] => {
                let forward = scramble(label.into()) | 1;
                self.pairs.push(Pair {
                    ends: [a, b],
                    label,
                    forward,
                    backward: forward.rotate_left(31) ^ 1 << 31 | 1,
                });
            }
            _ => self.others.extend([label, points.len() as u32].iter().chain(points)),
        }
    }

    /// Adds a pair in both directions at once. Every pair with this label must be added this way.
    #[inline]
    pub fn add_undirected(&mut self, label: u32, ends: [u32; 2]) {
        let forward = scramble(label.into()) | 1;
        self.pairs.push(Pair { ends, label, forward, backward: forward });
    }

    fn others(&self) -> impl Iterator<Item = (u32, &[u32])> {
        let mut rest = &self.others[..];
        std::iter::from_fn(move || {
            let (&[label, length], tail) = rest.split_first_chunk()?;
            let points;
            (points, rest) = tail.split_at(length as usize);
            Some((label, points))
        })
    }

    /// Sets each point's signature to a hash of its tuples, seen through the points' `colours`.
    #[inline]
    pub(super) fn sign(&self, colours: &[u64], signatures: &mut [u64]) {
        signatures.fill(0);
        for pair in &self.pairs {
            let (a, b) = (pair.ends[0] as usize, pair.ends[1] as usize);
            signatures[a] = signatures[a].wrapping_add(colours[b].wrapping_mul(pair.forward));
            signatures[b] = signatures[b].wrapping_add(colours[a].wrapping_mul(pair.backward));
        }
        for (label, points) in self.others() {
            let mix = |hash: u64, &point: &u32| scramble(hash ^ colours[point as usize]);
            let mut hash = points.iter().fold(u64::from(label), mix);
            for &point in points {
                signatures[point as usize] = signatures[point as usize].wrapping_add(hash);
                hash = hash.rotate_left(17).wrapping_mul(0x2545_f491_4f6c_dd1d);
            }
        }
    }

    /// Whether the permutation takes every tuple to a tuple.
    pub(super) fn kept_by(&self, images: &[u32], holds: &impl Membership) -> bool {
        let pair_kept = |pair: &Pair| {
            let image = [images[pair.ends[0] as usize], images[pair.ends[1] as usize]];
            image == pair.ends || holds(pair.label, &image)
        };
        let other_kept = |(label, points): (u32, &[u32])| {
            let image: SmallVec<[u32; 8]> =
                points.iter().map(|&point| images[point as usize]).collect();
            *image == *points || holds(label, &image)
        };
        self.pairs.iter().all(pair_kept) && self.others().all(other_kept)
    }

    /// All tuples under a labelling, written out and sorted.
    pub(super) fn written_out(&self, positions: &[u32]) -> Vec<(u32, Vec<u32>)> {
        let rename = |points: &[u32]| {
            points.iter().map(|&point| positions[point as usize]).collect::<Vec<_>>()
        };
        let mut all: Vec<_> =
            self.others().map(|(label, points)| (label, rename(points))).collect();
        for pair in &self.pairs {
            let mut ends = rename(&pair.ends);
            if pair.forward == pair.backward {
                ends.sort_unstable();
            }
            all.push((pair.label, ends));
        }
        all.sort_unstable();
        all
    }
}
