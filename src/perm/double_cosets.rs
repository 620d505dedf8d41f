//! One renaming of each double coset, as the complement of the permutations to avoid.
//!
//! Let `H` be the automorphisms of the values chosen so far, and `K` those of the next value. The
//! renamings `p` and `hpk` of that value give isomorphic models (Bourg's thesis, section 4.3), so
//! only the least of each double coset `HpK` is wanted. The store of the others starts as the union
//! of two automata: the permutations that are not least in `Hp`, and those not least in `pK`. Each
//! member of its complement is then tested against both groups together, and one that fails is
//! inserted. After one whole walk, the complement has exactly one member of each double coset.

use num_bigint::BigUint;
use smallvec::SmallVec;

use super::automaton::Effort;
use super::group::{compose, inverse, widened};
use super::stabilisers::Stabilisers;
use super::{Automaton, Error, Group, MAX_DEGREE, Step, Store, StoreKind, Word, members};

/// The stores other than the automaton hold each permutation apart. Past 10! of them, which take
/// the trie seconds and tens of megabytes, the automaton stands in.
const MAX_LISTED: u32 = 3_628_800;
/// The images that wait to be inserted during one walk; later failures are just found again.
const MAX_PENDING: usize = 1 << 22;

/// `avoided` in a store of the given kind, which need not hold what leaves the `blocks`.
pub(crate) fn store_of_avoided(
    avoided: Automaton,
    blocks: &[u32],
    kind: StoreKind,
    proceed: &dyn Fn() -> bool,
) -> Result<Box<dyn Store>, Error> {
    let sizes = blocks.chunk_by(|a, b| a == b).map(<[u32]>::len);
    if kind == StoreKind::Automaton
        || blocks.len() > kind.max_degree()
        || sizes.map(super::factorial).product::<BigUint>() > MAX_LISTED.into()
    {
        return Ok(Box::new(avoided));
    }
    let mut store = kind.build(blocks.len())?;
    let finished = avoided.walk(&mut |prefix: &[u8]| {
        if !keeps_block(blocks, prefix) {
            return Step::Prune;
        }
        if prefix.len() == blocks.len() {
            store.insert(prefix);
        }
        if proceed() { Step::Continue } else { Step::Stop }
    });
    if finished { Ok(store) } else { Err(Error::Stopped) }
}

/// Whether the last image of a prefix is in the block of its point.
#[inline]
pub(crate) fn keeps_block(blocks: &[u32], prefix: &[u8]) -> bool {
    let last = prefix.len() - 1;
    blocks[last] == blocks[usize::from(prefix[last])]
}

/// The group `H`, which acts on a renaming's images.
pub(crate) struct Left {
    stabilisers: Stabilisers,
    avoided: Automaton,
    order: BigUint,
}

impl Left {
    /// Builds the automaton of a group's side.
    pub fn new(group: &Group, effort: Effort<'_>) -> Result<Left, Error> {
        let mut stabilisers = Stabilisers::of(group);
        let avoided = Automaton::beyond_least_on_the_left(&mut stabilisers, effort)?;
        Ok(Left { stabilisers, avoided, order: group.order() })
    }

    /// The number of elements.
    pub fn order(&self) -> &BigUint {
        &self.order
    }

    /// About the bytes on the heap.
    pub fn bytes(&self) -> usize {
        self.stabilisers.bytes() + self.avoided.bytes()
    }
}

/// The group `K`, which acts on a renaming's points.
pub(crate) struct Right {
    group: Group,
    avoided: Automaton,
    /// The points whose orbit in the chain has another.
    branching: u64,
}

impl Right {
    /// Builds the automaton of a group's side. The group keeps the `blocks`, which are ascending.
    pub fn new(group: Group, blocks: &[u32], effort: Effort<'_>) -> Result<Right, Error> {
        let orbits: Vec<u64> = (0..group.degree()).map(|depth| group.orbit(depth)).collect();
        let avoided = Automaton::beyond_least_on_the_right(blocks, &orbits, effort)?;
        let branches = |(depth, orbit): (usize, &u64)| u64::from(!orbit.is_power_of_two()) << depth;
        Ok(Right { branching: orbits.iter().enumerate().map(branches).sum(), group, avoided })
    }

    /// The number of elements.
    pub fn order(&self) -> BigUint {
        self.group.order()
    }
}

/// The automorphisms of all values once the last is renamed by `p`: `H` meet `pKp⁻¹`.
#[derive(Default)]
pub(crate) struct Stabiliser {
    /// Numbers whose product is its order.
    pub factors: SmallVec<[u32; 16]>,
    /// Its generators, end to end.
    pub generators: Vec<u8>,
}

/// The caller's side of [`DoubleCosets::walk`].
pub(crate) trait Renamer {
    /// Sees each prefix after its own prefixes, whole permutations too. It must treat the members
    /// of a double coset alike: none, or each, is let pass whole.
    fn enter(&mut self, prefix: &[u8]) -> Step;

    /// Takes the permutation that has just passed, as the least of its double coset.
    fn take(&mut self, stabiliser: &Stabiliser) -> Step;
}

/// The permutations to avoid for one pair of groups.
pub(crate) struct DoubleCosets {
    avoided: Box<dyn Store>,
}

impl DoubleCosets {
    /// Starts the store from the automata of the two sides.
    pub fn new(
        (left, right): (&Left, &Right),
        blocks: &[u32],
        kind: StoreKind,
        proceed: &dyn Fn() -> bool,
    ) -> Result<DoubleCosets, Error> {
        let avoided = store_of_avoided(left.avoided.union(&right.avoided), blocks, kind, proceed)?;
        Ok(DoubleCosets { avoided })
    }

    /// The store of the permutations to avoid.
    pub fn avoided(&self) -> &dyn Store {
        &*self.avoided
    }

    /// Shows the renamer the least permutation of each double coset that it lets pass, in order.
    /// The groups and blocks are those that it was made for. Tells whether it reached the end.
    pub fn walk(
        &mut self,
        (left, right): (&mut Left, &Right),
        blocks: &[u32],
        renamer: &mut impl Renamer,
    ) -> bool {
        let (mut stabiliser, mut repeats) = (Stabiliser::default(), Vec::new());
        let finished = self.avoided.walk_complement(&mut |prefix: &[u8]| {
            if !keeps_block(blocks, prefix) {
                return Step::Prune;
            }
            let step = renamer.enter(prefix);
            if step != Step::Continue || prefix.len() < blocks.len() {
                return step;
            }
            if is_least(prefix, &mut left.stabilisers, right, &mut stabiliser) {
                return renamer.take(&stabiliser);
            }
            if repeats.len() < MAX_PENDING {
                repeats.extend_from_slice(prefix);
            }
            Step::Continue
        });
        self.avoided.insert_all(&repeats);
        finished
    }
}

/// Whether a permutation that is least in `Hp` and in `pK` is least in `HpK`; if so, `stabiliser`
/// becomes its own.
///
/// It searches the tree of `K`, and brings each image down to the least of its orbit in `H`, as in
/// Linton's "Finding the smallest image of a set" (2004). A branch that ties to the end is an
/// automorphism, so the rest of that branch repeats the identity's, which has been searched.
fn is_least(
    permutation: &[u8],
    left: &mut Stabilisers,
    right: &Right,
    stabiliser: &mut Stabiliser,
) -> bool {
    stabiliser.factors.clear();
    stabiliser.generators.clear();
    if right.branching == 0 || left.moved(Stabilisers::WHOLE) == 0 {
        return true;
    }
    let (degree, mut chain) = (permutation.len(), [Stabilisers::WHOLE; MAX_DEGREE + 1]);
    for (depth, &image) in permutation.iter().enumerate() {
        chain[depth + 1] = left.fixing(chain[depth], image);
    }
    let own = widened(permutation);
    let search = Search { own: &own, chain: &chain, left, right: &right.group };
    // Where nothing of `H` is left, being least in `pK` says all.
    let open = members(right.branching).map(usize::from);
    let depths: SmallVec<[usize; 16]> =
        open.take_while(|&depth| left.moved(chain[depth]) != 0).collect();
    for &depth in depths.iter().rev() {
        let mut orbit = 1;
        for point in members(right.group.orbit(depth)).skip(1) {
            match search.branch(depth, &own, point) {
                Outcome::Less => return false,
                Outcome::Greater => {}
                Outcome::Ties(k) => {
                    orbit += 1;
                    let h = compose(degree, &own, &compose(degree, &k, &inverse(degree, &own)));
                    stabiliser.generators.extend_from_slice(&h[..degree]);
                }
            }
        }
        stabiliser.factors.extend((orbit > 1).then_some(orbit));
    }
    true
}

/// How the least of some elements of the double coset compares with the permutation.
enum Outcome {
    Less,
    Greater,
    /// One of them equals it, by this element of `K`.
    Ties(Word),
}

struct Search<'a> {
    own: &'a Word,
    /// The subgroup of `H` that fixes the images before each depth.
    chain: &'a [usize],
    left: &'a Stabilisers,
    right: &'a Group,
}

impl Search<'_> {
    /// Searches the elements that agree with `element`, and so with `own`, before `depth`, and in
    /// which `K` brings `point` there.
    fn branch(&self, depth: usize, element: &Word, point: u8) -> Outcome {
        let (degree, image) = (self.right.degree(), element[usize::from(point)]);
        match self.left.least(self.chain[depth], image).cmp(&self.own[depth]) {
            std::cmp::Ordering::Less => return Outcome::Less,
            std::cmp::Ordering::Greater => return Outcome::Greater,
            std::cmp::Ordering::Equal if depth + 1 == degree => {
                return Outcome::Ties(Group::IDENTITY);
            }
            std::cmp::Ordering::Equal => {}
        }
        let mut next = self.right.branch(depth, element, point).1;
        if image != self.own[depth] {
            next = compose(degree, self.left.to_least(self.chain[depth], image), &next);
        }
        for following in members(self.right.orbit(depth + 1)) {
            match self.branch(depth + 1, &next, following) {
                Outcome::Greater => {}
                Outcome::Less => return Outcome::Less,
                Outcome::Ties(rest) if usize::from(point) == depth => return Outcome::Ties(rest),
                Outcome::Ties(rest) => {
                    let first = self.right.branch(depth, &Group::IDENTITY, point).1;
                    return Outcome::Ties(compose(degree, &first, &rest));
                }
            }
        }
        Outcome::Greater
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::perm::Whole;

    const EFFORT: Effort<'_> = Effort { max_states: usize::MAX, proceed: &|| true };

    fn listed(walk: impl FnOnce(&mut dyn crate::perm::Visitor) -> bool) -> Vec<Vec<u8>> {
        let mut all = Vec::new();
        walk(&mut Whole(|permutation: &[u8]| {
            all.push(permutation.to_vec());
            Step::Continue
        }));
        all
    }

    fn elements(group: &Group) -> Vec<Vec<u8>> {
        listed(|visitor| Automaton::of_group(group).unwrap().walk(visitor))
    }

    #[derive(Default)]
    struct Collector(Vec<u8>, Vec<(Vec<u8>, u32, Vec<u8>)>);

    impl Renamer for Collector {
        fn enter(&mut self, prefix: &[u8]) -> Step {
            self.0 = prefix.to_vec();
            Step::Continue
        }

        fn take(&mut self, found: &Stabiliser) -> Step {
            let order =
                found.factors.iter().fold(1u32, |order, &factor| order.saturating_mul(factor));
            self.1.push((self.0.clone(), order, found.generators.clone()));
            Step::Continue
        }
    }

    #[test]
    fn the_complement_is_the_least_of_each_double_coset_in_every_store() {
        let kinds: &[StoreKind] = clap::ValueEnum::value_variants();
        for seed in 0..150 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (degree, split) = (random.usize(1..=6), random.usize(..3));
            let blocks: Vec<u32> = (0..degree).map(|point| u32::from(point >= split)).collect();
            let all = listed(|visitor| Automaton::new(degree).unwrap().walk_complement(visitor));
            let within = |p: &Vec<u8>| (1..=degree).all(|end| keeps_block(&blocks, &p[..end]));
            let all: Vec<Vec<u8>> = all.into_iter().filter(within).collect();
            let [h, k] = [(); 2].map(|()| {
                let involutions =
                    all.iter().filter(|p| p.iter().map(|&i| p[usize::from(i)]).is_sorted());
                let pool: Vec<_> =
                    if random.bool() { involutions.collect() } else { all.iter().collect() };
                let count = random.usize(..3);
                Group::generated(degree, random.choose_multiple(pool, count)).unwrap()
            });
            let (hs, ks) = (elements(&h), elements(&k));
            let after = |a: &[u8], b: &[u8]| Vec::from_iter(b.iter().map(|&i| a[usize::from(i)]));
            let (mut seen, mut expected) = (BTreeSet::new(), Vec::new());
            for p in &all {
                let before = seen.len();
                for hp in hs.iter().map(|h| after(h, p)) {
                    if !seen.contains(&hp) {
                        seen.extend(ks.iter().map(|k| after(&hp, k)));
                    }
                }
                let order = (hs.len() * ks.len()).checked_div(seen.len() - before);
                expected.extend(order.map(|order| (p.clone(), order as u32)));
            }
            let mut left = Left::new(&h, EFFORT).unwrap();
            let right = Right::new(k, &blocks, EFFORT).unwrap();
            let kind = kinds[seed as usize % kinds.len()];
            let mut cosets = DoubleCosets::new((&left, &right), &blocks, kind, &|| true).unwrap();
            let mut found = Collector::default();
            assert!(cosets.walk((&mut left, &right), &blocks, &mut found));
            for (_, order, generators) in &found.1 {
                let group = Group::generated(degree, generators.chunks(degree)).unwrap();
                assert_eq!(group.order(), (*order).into(), "seed {seed}");
                assert!(generators.chunks(degree).all(|generator| h.contains(generator)));
            }
            let found: Vec<_> = found.1.into_iter().map(|(p, order, _)| (p, order)).collect();
            assert_eq!(found, expected, "seed {seed}");
            let left_over = listed(|visitor| cosets.avoided().walk_complement(visitor));
            assert!(left_over.into_iter().filter(within).eq(expected.into_iter().map(|e| e.0)));
        }
    }

    #[test]
    fn the_automaton_of_forty_points_is_built_without_listing() {
        let swaps = |apart: u8| {
            let swap = move |a: u8| {
                (0..40).map(move |i| if i == a { a + 1 } else { i - u8::from(i == a + 1) })
            };
            Group::generated(
                40,
                (0..39).filter(|&a| a + 1 != apart).map(|a| Vec::from_iter(swap(a))),
            )
        };
        let blocks = [0; 40];
        let mut left = Left::new(&swaps(15).unwrap(), EFFORT).unwrap();
        let right = Right::new(swaps(10).unwrap(), &blocks, EFFORT).unwrap();
        let mut cosets =
            DoubleCosets::new((&left, &right), &blocks, StoreKind::Automaton, &|| true).unwrap();
        let mut found = Collector::default();
        cosets.walk((&mut left, &right), &blocks, &mut found);
        // Sets of 15 and of 10 atoms share from 0 to 10.
        assert_eq!(found.1.len(), 11);
    }
}
