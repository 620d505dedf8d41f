//! The group that some permutations generate.
//!
//! Sims's stabiliser chain, kept as in Knuth's "Efficient representation of perm groups" (1991).
//! Level `k` is the subgroup that fixes the points below `k`. For each point that it can send `k`
//! to, it keeps one element that does. Every element of the group is one product of these, a factor
//! from each level, so membership and order need no listing. The base is always 0, 1, 2 and so on,
//! because a store reads images in that order.

use num_bigint::BigUint;

use super::{Error, MAX_DEGREE, Store, StoreKind, Word, members};

/// The most images that are listed into a store that holds each element apart.
const MAX_LISTED: u64 = 1 << 30;

/// A permutation group, as a stabiliser chain.
///
/// ```
/// use remo::perm::{Group, StoreKind};
///
/// let swap: Vec<u8> = [1, 0].into_iter().chain(2..30).collect();
/// let turn: Vec<u8> = (1..30).chain([0]).collect();
/// let group = Group::generated(30, [swap, turn])?;
/// assert_eq!(group.order().to_string(), "265252859812191058636308480000000");
///
/// let store = group.store(StoreKind::Automaton)?;
/// assert_eq!(store.count(), group.order());
/// assert!(store.bytes() < 10_000);
/// # Ok::<(), remo::perm::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Group {
    levels: Vec<Level>,
}

#[derive(Clone, Debug)]
struct Level {
    generators: Vec<Word>,
    /// The points that this level's own point can be sent to.
    orbit: u64,
    /// An element and its inverse for each other point of the orbit, and the position of each.
    transversal: Vec<[Word; 2]>,
    positions: Word,
}

impl Level {
    #[inline]
    fn sending_to(&self, point: u8) -> &[Word; 2] {
        &self.transversal[usize::from(self.positions[usize::from(point)])]
    }
}

impl Group {
    pub(super) const IDENTITY: Word = {
        let mut identity = [0; MAX_DEGREE];
        let mut point = 0;
        while point < MAX_DEGREE {
            identity[point] = point as u8;
            point += 1;
        }
        identity
    };

    /// The smallest group that has these permutations.
    pub fn generated(
        degree: usize,
        generators: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Group, Error> {
        super::check_degree(degree, MAX_DEGREE)?;
        let mut group = Group::trivial(degree);
        for generator in generators {
            let generator = generator.as_ref();
            if generator.len() != degree || !super::is_permutation(generator) {
                return Err(Error::NotAPermutation);
            }
            group.extend(generator);
        }
        Ok(group)
    }

    /// The number of points that are permuted.
    pub fn degree(&self) -> usize {
        self.levels.len()
    }

    /// The number of elements.
    pub fn order(&self) -> BigUint {
        self.levels.iter().map(|level| level.orbit.count_ones()).product()
    }

    /// Whether the slice is an element.
    pub fn contains(&self, permutation: &[u8]) -> bool {
        permutation.len() == self.degree()
            && super::is_permutation(permutation)
            && self.has(0, widened(permutation))
    }

    /// The elements in a new store. Only the automaton is built without listing them.
    pub fn store(&self, kind: StoreKind) -> Result<Box<dyn Store>, Error> {
        let mut store = kind.build(self.degree())?;
        store.set_to_group(self, &|| true)?;
        Ok(store)
    }

    /// The identity alone. The degree must be at most [`MAX_DEGREE`].
    pub(crate) fn trivial(degree: usize) -> Group {
        let level = |point: usize| Level {
            generators: Vec::new(),
            orbit: 1u64 << point,
            transversal: Vec::new(),
            positions: [0; MAX_DEGREE],
        };
        Group { levels: (0..degree).map(level).collect() }
    }

    /// Adds a generator, which must be a permutation of the group's degree.
    pub(crate) fn extend(&mut self, generator: &[u8]) {
        self.add_generator(0, widened(generator));
    }

    /// Elements that generate the group, none of which the earlier ones generate.
    pub(super) fn generators(&self) -> &[Word] {
        self.levels.first().map_or(&[], |level| &level.generators)
    }

    /// Bytes that are equal exactly for equal groups: the least element of each coset of the chain.
    pub(crate) fn key(&self) -> Vec<u8> {
        let mut key = Vec::new();
        for depth in 0..self.degree() {
            for point in members(self.orbit(depth)).skip(1) {
                let element = self.branch(depth, &Group::IDENTITY, point).1;
                key.extend_from_slice(&self.least_in_coset(depth + 1, &element)[..self.degree()]);
            }
        }
        key
    }

    /// The points that `depth` can be sent to while the points below it are fixed.
    #[inline]
    pub(super) fn orbit(&self, depth: usize) -> u64 {
        self.levels[depth].orbit
    }

    /// For a point of [`orbit`](Group::orbit): its image under `element`, and an element that has
    /// that image at `depth` and agrees with `element` before it.
    #[inline]
    pub(super) fn branch(&self, depth: usize, element: &Word, point: u8) -> (u8, Word) {
        let next = match usize::from(point) == depth {
            true => *element,
            false => self.compose(element, &self.levels[depth].sending_to(point)[0]),
        };
        (element[usize::from(point)], next)
    }

    /// The least element that agrees with `element` before `depth`.
    pub(super) fn least_in_coset(&self, depth: usize, element: &Word) -> Word {
        let mut least = *element;
        for depth in depth..self.degree() {
            let point = members(self.orbit(depth)).min_by_key(|&point| least[usize::from(point)]);
            if let Some(point) = point.filter(|&point| usize::from(point) != depth) {
                least = self.branch(depth, &least, point).1;
            }
        }
        least
    }

    /// Replaces a store's contents by inserting each element.
    pub(super) fn list_into(
        &self,
        store: &mut (impl Store + ?Sized),
        proceed: &dyn Fn() -> bool,
    ) -> Result<(), Error> {
        assert_eq!(store.degree(), self.degree(), "the group has another degree");
        store.clear();
        let times_orbit =
            |size: u64, level: &Level| size.saturating_mul(level.orbit.count_ones().into());
        if self.levels.iter().fold(self.degree() as u64, times_orbit) > MAX_LISTED {
            return Err(Error::TooLarge);
        }
        self.list_from(0, &Group::IDENTITY, &mut |element| {
            store.insert(element);
            if store.bytes() > super::MAX_BYTES {
                return Err(Error::TooLarge);
            }
            if proceed() { Ok(()) } else { Err(Error::Stopped) }
        })
    }

    fn list_from(
        &self,
        from: usize,
        element: &Word,
        take: &mut impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let branches = |&depth: &usize| !self.orbit(depth).is_power_of_two();
        let Some(depth) = (from..self.degree()).find(branches) else {
            return take(&element[..self.degree()]);
        };
        members(self.orbit(depth)).try_for_each(|point| {
            self.list_from(depth + 1, &self.branch(depth, element, point).1, take)
        })
    }

    /// Whether level `from` has an element that fixes the points below `from`.
    fn has(&self, from: usize, mut element: Word) -> bool {
        for (depth, level) in self.levels.iter().enumerate().skip(from) {
            let image = element[depth];
            if level.orbit >> image & 1 == 0 {
                return false;
            }
            if usize::from(image) != depth {
                element = self.compose(&level.sending_to(image)[1], &element);
            }
        }
        true
    }

    fn add_generator(&mut self, depth: usize, generator: Word) {
        if self.has(depth, generator) {
            return;
        }
        self.levels[depth].generators.push(generator);
        let known = self.levels[depth].transversal.len();
        self.add_element(depth, generator);
        for position in 0..known {
            let product = self.compose(&generator, &self.levels[depth].transversal[position][0]);
            self.add_element(depth, product);
        }
    }

    /// Extends a level's orbit by an element, or else passes its Schreier generator down.
    fn add_element(&mut self, depth: usize, element: Word) {
        let (level, image) = (&self.levels[depth], element[depth]);
        if usize::from(image) == depth {
            return self.add_generator(depth + 1, element);
        }
        if level.orbit >> image & 1 == 1 {
            return self
                .add_generator(depth + 1, self.compose(&level.sending_to(image)[1], &element));
        }
        let inverse = inverse(self.degree(), &element);
        let level = &mut self.levels[depth];
        level.orbit |= 1 << image;
        level.positions[usize::from(image)] = level.transversal.len() as u8;
        level.transversal.push([element, inverse]);
        for position in 0..level.generators.len() {
            self.add_element(
                depth,
                self.compose(&self.levels[depth].generators[position], &element),
            );
        }
    }

    #[inline]
    fn compose(&self, outer: &Word, inner: &Word) -> Word {
        compose(self.degree(), outer, inner)
    }
}

/// `inner` and then `outer`.
#[inline]
pub(super) fn compose(degree: usize, outer: &Word, inner: &Word) -> Word {
    let mut product = Group::IDENTITY;
    for (image, &middle) in product.iter_mut().zip(&inner[..degree]) {
        *image = outer[usize::from(middle) % MAX_DEGREE];
    }
    product
}

#[inline]
pub(super) fn inverse(degree: usize, element: &Word) -> Word {
    let mut inverse = Group::IDENTITY;
    for (point, &image) in (0..).zip(&element[..degree]) {
        inverse[usize::from(image) % MAX_DEGREE] = point;
    }
    inverse
}

pub(super) fn widened(permutation: &[u8]) -> Word {
    let mut word = Group::IDENTITY;
    word[..permutation.len()].copy_from_slice(permutation);
    word
}
