//! The lex-leader test of SAT modulo symmetries (Kirchweger and Szeider, 2021), for any relations.
//!
//! The cells of the unknowns form a string, and only the greatest string of each class is kept. The
//! test looks for a renaming under which a partial assignment must give a greater string, and
//! answers with a clause. The string is cut into *rows*: cells that differ only in their last
//! point. The points that name a row are chosen by backtracking. The others are never tried one by
//! one, since the best that a renaming can do with a row is to move its true cells to the front.
//! That refines a partition, as in McKay's labelling, and automorphisms prune the test as they do there.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::propagator::Assignment;
use super::solver::Literal;
use crate::logic::{Atom, Points, Problem, RelId};

/// The most points, so that a set of them is a word.
const MAX_POINTS: usize = 64;
/// The most cells. A test may read them all, and with more it would cost more than it prunes.
const MAX_CELLS: u64 = 1 << 18;
/// The steps spent on a partial assignment. What this misses is found when more is assigned.
const PARTIAL_EFFORT: u32 = 1 << 7;
/// The steps, some milliseconds, spent on a model. One that then passes may be an isomorph.
const COMPLETE_EFFORT: u32 = 1 << 17;

/// The rows of one relation that differ only in their points.
struct Family {
    /// The number of each row, by its points as digits; row 0 has only false cells.
    rows: Vec<u32>,
}

/// A part of the string.
struct Segment {
    family: usize,
    points: SmallVec<[u8; 4]>,
    row: usize,
}

/// The string of a problem's cells.
pub(super) struct Canonicity {
    size: usize,
    /// A literal that is always true.
    truth: Literal,
    /// The points of each block.
    blocks: Vec<u64>,
    families: Vec<Family>,
    /// Each row has one for each point.
    cells: Vec<Literal>,
    /// The points that name rows, in the order in which they are chosen.
    order: Vec<u8>,
    /// For each number of chosen points, the rows that the last of them completes.
    segments: Vec<Vec<Segment>>,
}

#[inline]
fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(first)
    })
}

impl Canonicity {
    /// Whether the problem has symmetry, and is small enough for the test.
    pub fn suits(Problem { logic, bounds, .. }: &Problem) -> bool {
        let size = Points::of(bounds).blocks().len() as u64;
        let cells = |id: RelId| {
            let columns = &logic.relations[id.index()].columns;
            let upper = bounds.relations[id.index()].upper.as_ref();
            let tuples = upper.map_or_else(|| bounds.cells(columns), |upper| upper.len() as u64);
            tuples.max(size.saturating_pow(columns.len() as u32 - 1))
        };
        (2..=MAX_POINTS as u64).contains(&size)
            && bounds.open().map(cells).fold(0, u64::saturating_add) <= MAX_CELLS
    }

    /// `tuples` are those that the unknowns may have, each with its literal.
    pub fn new(
        problem: &Problem,
        truth: Literal,
        tuples: Vec<(RelId, Vec<Atom>, Literal)>,
    ) -> Canonicity {
        let points = Points::of(&problem.bounds);
        let (owners, size) = (points.blocks(), points.blocks().len());
        let mut blocks = vec![0; owners.last().map_or(0, |&last| last as usize + 1)];
        (0..size).for_each(|point| blocks[owners[point] as usize] |= 1 << point);
        // The cells of a pattern have the same atoms wherever they have no point.
        let mut patterns = BTreeMap::<_, BTreeMap<SmallVec<[u8; 4]>, Literal>>::new();
        for (relation, atoms, lit) in tuples {
            let sorts = problem.logic.relations[relation.index()].columns.iter();
            let found = sorts.zip(&atoms).map(|(&sort, &atom)| points.point(sort, atom));
            let moved: SmallVec<_> = found.clone().flatten().map(|point| point as u8).collect();
            let fixed = found.zip(&atoms).map(|(point, &atom)| point.is_none().then_some(atom));
            let pattern = (moved.len(), relation, fixed.collect::<Vec<_>>());
            patterns.entry(pattern).or_default().insert(moved, lit);
        }
        let (families, cells, order, segments) = Default::default();
        let mut this = Canonicity { size, truth, blocks, families, cells, order, segments };
        this.cells.resize(size, -truth);
        let mut segments = Vec::new();
        for (&(arity, ..), cells) in patterns.iter().filter(|pattern| pattern.0.0 > 0) {
            let tuples = cells.iter().map(|(points, &lit)| (points.clone(), lit));
            this.add_family(arity, tuples.clone(), &mut segments);
            // The columns of a digraph tell its points apart as well as its rows do.
            let is_directed = |(pair, lit): (SmallVec<[u8; 4]>, Literal)| {
                owners[usize::from(pair[0])] == owners[usize::from(pair[1])]
                    && cells.get(&[pair[1], pair[0]][..]).is_none_or(|to| to.abs() != lit.abs())
            };
            if arity == 2 && tuples.clone().any(is_directed) {
                let turned = tuples.map(|(pair, lit)| (pair.into_iter().rev().collect(), lit));
                this.add_family(arity, turned, &mut segments);
            }
        }
        // The blocks take turns, so that a row across blocks does not wait for a whole one.
        this.order = segments.iter().flat_map(|segment| segment.points.clone()).collect();
        let rank = |point: u8| {
            u32::from(point) - this.blocks[owners[usize::from(point)] as usize].trailing_zeros()
        };
        this.order.sort_unstable_by_key(|&point| (rank(point), point));
        this.order.dedup();
        this.segments.resize_with(this.order.len() + 1, Vec::new);
        for segment in segments {
            let last = this.order.iter().rposition(|point| segment.points.contains(point));
            this.segments[last.map_or(0, |last| last + 1)].push(segment);
        }
        this
    }

    fn add_family(
        &mut self,
        arity: usize,
        tuples: impl Iterator<Item = (SmallVec<[u8; 4]>, Literal)>,
        segments: &mut Vec<Segment>,
    ) {
        let (mut rows, mut listed) = (vec![0; self.size.pow(arity as u32 - 1)], BTreeMap::new());
        for (mut points, lit) in tuples {
            let last = points.pop().expect("the cell has a point");
            let row = &mut rows[self.index(points.iter().copied())];
            if *row == 0 {
                *row = (self.cells.len() / self.size) as u32;
                self.cells.resize(self.cells.len() + self.size, -self.truth);
            }
            self.cells[*row as usize * self.size + usize::from(last)] = lit;
            if lit.abs() != self.truth {
                listed.insert(points, *row as usize);
            }
        }
        let family = self.families.len();
        segments.extend(listed.into_iter().map(|(points, row)| Segment { family, points, row }));
        self.families.push(Family { rows });
    }

    fn index(&self, points: impl Iterator<Item = u8>) -> usize {
        points.fold(0, |index, point| index * self.size + usize::from(point))
    }

    #[inline]
    fn row(&self, row: usize) -> &[Literal] {
        &self.cells[row * self.size..][..self.size]
    }

    /// The row that a renaming puts in the place of a segment.
    fn image_of(&self, segment: &Segment, images: &[u8; MAX_POINTS]) -> usize {
        let points = segment.points.iter().map(|&point| images[usize::from(point)]);
        self.families[segment.family].rows[self.index(points)] as usize
    }

    /// The literals of the cells, some of them more than once.
    pub fn cells(&self) -> impl Iterator<Item = Literal> {
        self.cells.iter().copied()
    }

    /// A clause that every greatest string satisfies, and in which the assignment makes no literal
    /// true and leaves at most one open.
    pub fn refute(&self, values: &Assignment, is_complete: bool) -> Option<Vec<Literal>> {
        let identity = std::array::from_fn(|point| point as u8);
        let mut test = Test {
            string: self,
            assignment: values,
            values: vec![None; self.cells.len() / self.size],
            classes: self.blocks.iter().map(|&all| Class { places: all, points: all }).collect(),
            images: identity,
            orbits: identity,
            automorphisms: Vec::new(),
            effort: if is_complete { COMPLETE_EFFORT } else { PARTIAL_EFFORT },
        };
        let outcome = test.descend(0, Partition { first: 0, settled: 0 }, true);
        let clause = (outcome == Outcome::Greater).then(|| self.clause(&test.images, values))?;
        debug_assert!(clause.is_some(), "the test and the clause read the string alike");
        clause
    }

    /// Says that the renaming gives no greater string. A true cell of the image, or a false one
    /// of the string, is enough to keep the image from falling behind there.
    fn clause(&self, images: &[u8; MAX_POINTS], values: &Assignment) -> Option<Vec<Literal>> {
        let mut clause = Vec::new();
        for segment in self.segments.iter().flatten() {
            let image = self.row(self.image_of(segment, images));
            for (&ours, &point) in self.row(segment.row).iter().zip(images) {
                let theirs = image[usize::from(point)];
                match (values.value(ours), values.value(theirs)) {
                    _ if ours == theirs => {}
                    (Some(true), Some(true)) => clause.push(-theirs),
                    (_, Some(true)) => {
                        clause.extend([ours, -theirs]);
                        clause.sort_unstable();
                        clause.dedup();
                        return Some(clause);
                    }
                    (Some(false), _) => clause.push(ours),
                    _ => return None,
                }
            }
        }
        None
    }
}

/// Places in the string that are still to be shared out among as many points.
#[derive(Clone, Copy)]
struct Class {
    places: u64,
    points: u64,
}

/// A set of renamings: the `settled` places have their images, and the others lie in classes.
#[derive(Clone, Copy)]
struct Partition {
    /// Its classes are those from here to the top of the stack.
    first: usize,
    settled: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    /// The images are those of a renaming that gives a greater string.
    Greater,
    /// Some renaming gives the same string.
    Same,
    /// None that was tried is sure to give as much.
    Less,
}

/// One search for a greater string.
struct Test<'a> {
    string: &'a Canonicity,
    assignment: &'a Assignment,
    /// For each row that has been read, its true cells and its false ones.
    values: Vec<Option<[u64; 2]>>,
    /// The classes of the partitions along the path, the newest on top.
    classes: Vec<Class>,
    /// The point at each settled place.
    images: [u8; MAX_POINTS],
    /// The least point of each point's orbit.
    orbits: [u8; MAX_POINTS],
    /// For each, the points that it moves, and those that it takes to an earlier one.
    automorphisms: Vec<[u64; 2]>,
    effort: u32,
}

impl Test<'_> {
    #[inline]
    fn read(&mut self, row: usize) -> [u64; 2] {
        if let Some(known) = self.values[row] {
            return known;
        }
        let mut values = [0; 2];
        for (point, &cell) in self.string.row(row).iter().enumerate() {
            let value = self.assignment.value(cell);
            values[0] |= u64::from(value == Some(true)) << point;
            values[1] |= u64::from(value == Some(false)) << point;
        }
        *self.values[row].insert(values)
    }

    /// Compares the rows that the first `depth` points complete, and tries each choice of the next.
    fn descend(&mut self, depth: usize, mut partition: Partition, is_identity: bool) -> Outcome {
        for segment in &self.string.segments[depth] {
            match self.refine(segment, &mut partition) {
                Outcome::Same => {}
                Outcome::Less => return Outcome::Less,
                Outcome::Greater => {
                    self.complete(&partition);
                    return Outcome::Greater;
                }
            }
        }
        let Some(&place) = self.string.order.get(depth) else {
            if !is_identity {
                self.complete(&partition);
                self.note_automorphism();
            }
            return Outcome::Same;
        };
        if partition.settled >> place & 1 == 1 {
            return self.descend(depth + 1, partition, is_identity);
        }
        let ours = &self.classes[partition.first..];
        let at = ours.iter().position(|class| class.places >> place & 1 == 1);
        let class = self.classes.swap_remove(partition.first + at.expect("the place is open"));
        let top = self.classes.len();
        let chosen = self.string.order[..depth].iter().map(|&at| self.images[usize::from(at)]);
        let chosen = chosen.fold(0, |chosen, point| chosen | 1u64 << point);
        let keeping = self.automorphisms.iter().filter(|[moved, _]| moved & chosen == 0);
        let repeats = keeping.fold(0, |repeats, [_, lowered]| repeats | lowered);
        for point in members(class.points & !repeats) {
            if is_identity && usize::from(self.orbits[point]) != point {
                continue;
            }
            let Some(effort) = self.effort.checked_sub(1) else { break };
            self.effort = effort;
            let mut narrower = Partition { first: top, ..partition };
            self.classes.truncate(top);
            self.classes.extend_from_within(partition.first..);
            self.split(class, Class { places: 1 << place, points: 1 << point }, &mut narrower);
            match self.descend(depth + 1, narrower, is_identity && point == usize::from(place)) {
                Outcome::Less => {}
                // The rest of this subtree is an image of the identity's, which has been searched.
                Outcome::Same if is_identity => {}
                outcome => return outcome,
            }
        }
        if is_identity { Outcome::Same } else { Outcome::Less }
    }

    /// Adds a part of a class to the partition, and the rest.
    #[inline]
    fn split(&mut self, class: Class, part: Class, partition: &mut Partition) {
        let rest = Class { places: class.places ^ part.places, points: class.points ^ part.points };
        for class in [part, rest] {
            debug_assert_eq!(class.places.count_ones(), class.points.count_ones());
            if class.places.is_power_of_two() {
                self.images[class.places.trailing_zeros() as usize] =
                    class.points.trailing_zeros() as u8;
                partition.settled |= class.places;
            } else if class.places != 0 {
                self.classes.push(class);
            }
        }
    }

    /// Keeps the renamings that make the most of a row, and tells how that compares.
    fn refine(&mut self, segment: &Segment, partition: &mut Partition) -> Outcome {
        let image = self.string.image_of(segment, &self.images);
        let ([set, clear], [theirs, _]) = (self.read(segment.row), self.read(image));
        let (ours, image) = (self.string.row(segment.row), self.string.row(image));
        let open = !(set | clear) & u64::MAX >> (MAX_POINTS - self.string.size);
        let mut filled = 0;
        for place in members(partition.settled) {
            filled |= (theirs >> self.images[place] & 1) << place;
        }
        let coarser = std::mem::replace(&mut partition.first, self.classes.len())..partition.first;
        for at in coarser {
            let mut class = self.classes[at];
            let (points, mut later) = (class.points & theirs, class.places);
            (0..points.count_ones()).for_each(|_| later &= later - 1);
            filled |= class.places ^ later;
            // An open cell ties only with itself, so its point stays where it is.
            for place in members(later & open & class.points) {
                if ours[place] == image[place] {
                    self.images[place] = place as u8;
                    partition.settled |= 1 << place;
                    class.points ^= 1 << place;
                    class.places ^= 1 << place;
                }
            }
            self.split(class, Class { places: class.places & !later, points }, partition);
        }
        let ties = |&place: &usize| ours[place] == image[usize::from(self.images[place])];
        let tied = members(open & partition.settled).filter(ties);
        let tied = tied.fold(0, |tied, place| tied | 1 << place);
        let (ahead, behind) = (filled & !set, !filled & (set | open & !tied));
        match ahead.trailing_zeros().cmp(&behind.trailing_zeros()) {
            std::cmp::Ordering::Less => Outcome::Greater,
            std::cmp::Ordering::Equal => Outcome::Same,
            std::cmp::Ordering::Greater => Outcome::Less,
        }
    }

    /// Gives the places of each class its points, in order.
    fn complete(&mut self, partition: &Partition) {
        for class in &self.classes[partition.first..] {
            for (place, point) in members(class.places).zip(members(class.points)) {
                self.images[place] = point as u8;
            }
        }
    }

    /// With open cells the images may be no automorphism. That costs a clause at most.
    fn note_automorphism(&mut self) {
        let (size, mut masks) = (self.string.size, [0; 2]);
        for (point, &image) in self.images[..size].iter().enumerate() {
            masks[0] |= u64::from(usize::from(image) != point) << point;
            masks[1] |= u64::from(usize::from(image) < point) << point;
            let (a, b) = (self.orbits[point], self.orbits[usize::from(image)]);
            if a != b {
                let merged = self.orbits[..size].iter_mut().filter(|orbit| **orbit == a.max(b));
                merged.for_each(|orbit| *orbit = a.min(b));
            }
        }
        self.automorphisms.push(masks);
    }
}
