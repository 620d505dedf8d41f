//! The layout for augmentation: the cells of each point as the bits of one word.
//!
//! A point's *profile* has a bit for each cell that it is in. The cells between two points form
//! *layers*, each with a bit for the other point; the cells of one point follow the layers. An
//! *extension* is the profile of a new point towards the points before it.

use std::collections::BTreeMap;
use std::ops::Range;

use smallvec::SmallVec;

use super::degrees::{Degrees, degrees};
use super::sieve::Sieve;
use crate::budget::{Budget, Stop};
use crate::search::interval::{Cell, Interval, Literal};
use crate::search::matrix::ones;
use crate::search::space::Space;

/// The most points, so that a number of automorphisms fits 128 bits.
pub(super) const MAX_POINTS: usize = 32;
/// The most cells of one point alone, so that they fit in a colour beside its block.
const MAX_OWN_CELLS: usize = 48;

/// Values for some bits of an extension.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Partial {
    pub set: u64,
    pub clear: u64,
}

impl Partial {
    pub fn of(bit: usize, value: bool) -> Partial {
        Partial { set: u64::from(value) << bit, clear: u64::from(!value) << bit }
    }

    #[inline(always)]
    pub fn merge(&mut self, other: Partial) {
        self.set |= other.set;
        self.clear |= other.clear;
    }
}

/// What a bit of an extension stands for.
#[derive(Clone, Debug, Default)]
pub(super) struct Meaning {
    /// Two cells if the relation is symmetric.
    pub cells: SmallVec<[Cell; 2]>,
    /// The other point, or the new one itself for a cell of its own.
    pub other: usize,
    /// The layer in the new point's profile, and in the other's.
    pub layers: [usize; 2],
}

/// A clause whose last cells are decided at some level.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Clause {
    /// Whether it has a cell that the level just before decides.
    recent: bool,
    /// Its literals on earlier cells.
    pub earlier: SmallVec<[Literal; 2]>,
    /// The values of the extension that satisfy it.
    pub now: Partial,
}

/// The adding of one point.
#[derive(Clone, Debug, Default)]
pub(super) struct Level {
    /// The bits that an extension has.
    pub bits: u64,
    pub meanings: Vec<Meaning>,
    /// The bits whose unknown is walked downward.
    pub descending: u64,
    /// The earlier points of the new point's block.
    pub mates: Range<usize>,
    /// The most bits that one of them can gain.
    pub gain: u32,
    /// The first `inherited` of them ask the same of all structures with one parent.
    pub clauses: Vec<Clause>,
    pub inherited: usize,
    pub degrees: Degrees,
}

impl Level {
    /// The bits that an interval decides.
    #[inline]
    pub fn values(&self, interval: &Interval) -> Partial {
        let mut values = Partial::default();
        for bit in ones(self.bits) {
            let has = |value| {
                u64::from(interval.has(Literal::new(self.meanings[bit].cells[0], value))) << bit
            };
            values.merge(Partial { set: has(true), clear: has(false) });
        }
        values
    }

    /// The values of the cells that some bits of an extension stand for.
    #[inline]
    pub fn literals(&self, values: Partial) -> impl Iterator<Item = Literal> {
        ones(self.bits & (values.set | values.clear)).flat_map(move |bit| {
            let cells = self.meanings[bit].cells.iter();
            cells.map(move |&cell| Literal::new(cell, values.set >> bit & 1 == 1))
        })
    }
}

/// The layout of profiles, and the level of each point.
#[derive(Debug)]
pub(in crate::search) struct Plan {
    pub(super) levels: Vec<Level>,
    pub(super) layers: usize,
    /// The first bit of each layer: shifted by a point, all bits about that point.
    pub(super) column: u64,
    pub(super) sieve: Sieve,
}

/// The cells of one relation that differ only in which one or two points they have.
type Pattern = (usize, Vec<Column>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Column {
    Fixed(u32),
    /// The first point of the tuple or the second, with its block.
    Point(usize, u32),
}

/// The cells of each pattern that has an open one, by their points.
fn patterns(space: &Space<'_>) -> Option<BTreeMap<Pattern, BTreeMap<Vec<usize>, Cell>>> {
    /// More cells than this cannot fit in the profiles.
    const MAX_TUPLES: usize = 1 << 16;
    let mut patterns: BTreeMap<Pattern, BTreeMap<_, _>> = BTreeMap::new();
    for (index, unknown) in space.unknowns.iter().enumerate() {
        let sorts = &space.problem.logic.relations[unknown.relation.index()].columns;
        for tuple in (unknown.shape.tuples() <= MAX_TUPLES).then(|| unknown.tuples())?.iter() {
            let mut points: Vec<usize> = Vec::new();
            let mut column = |(&sort, &atom)| {
                let Some(point) = space.points.point(sort, atom) else {
                    return Column::Fixed(atom);
                };
                let rank =
                    points.iter().position(|&seen| seen == point as usize).unwrap_or(points.len());
                points.extend((rank == points.len()).then_some(point as usize));
                Column::Point(rank, space.points.blocks()[point as usize])
            };
            let columns = sorts.iter().zip(tuple).map(&mut column).collect();
            patterns.entry((index, columns)).or_default().insert(points, unknown.cell(tuple));
        }
    }
    patterns.retain(|_, cells| cells.values().any(|&cell| space.root.value(cell).is_none()));
    Some(patterns)
}

impl Plan {
    /// The plan, if every open cell has one or two points and a profile fits in a word.
    pub fn new(space: &Space<'_>, budget: &Budget) -> Result<Option<Plan>, Stop> {
        let Some(mut plan) = Plan::lay_out(space) else { return Ok(None) };
        plan.sieve = Sieve::new(space, &plan.levels, budget);
        let degrees = degrees(space, &plan.levels, plan.layers, &plan.sieve, budget)?;
        plan.levels.iter_mut().zip(degrees).for_each(|(level, degrees)| level.degrees = degrees);
        budget.poll().map(|()| Some(plan))
    }

    fn lay_out(space: &Space<'_>) -> Option<Plan> {
        let blocks = space.points.blocks();
        let size = Some(blocks.len()).filter(|size| (1..=MAX_POINTS).contains(size))?;
        let (mut root, mut clauses) = (space.root.clone(), space.clauses.clone());
        let mut implies =
            |a: Literal, b: Literal| clauses.supposing(&mut root, [a, !b], |_| ()).is_none();

        // Each cell with its unknown, its later point, its other point and its layer at both.
        let (mut pairs, mut singles) = (Vec::new(), Vec::new());
        let mut used: BTreeMap<Vec<u32>, usize> = BTreeMap::new();
        for ((unknown, _), cells) in &patterns(space)? {
            let (sample, &cell) = cells.first_key_value()?;
            let mut owners: Vec<u32> = sample.iter().map(|&point| blocks[point]).collect();
            owners.sort_unstable();
            let next = used.entry(owners).or_default();
            let slots = match sample[..] {
                [_] => [*next; 2],
                [a, b] => {
                    let symmetric = cells.get(&vec![b, a]).is_none_or(|&back| {
                        implies(Literal::new(cell, true), Literal::new(back, true))
                    });
                    [*next, *next + usize::from(!symmetric)]
                }
                _ => return None,
            };
            *next = slots[1] + 1;
            for (points, &cell) in cells {
                match points[..] {
                    [a, b] if a > b => pairs.push((cell, *unknown, a, b, slots)),
                    [a, b] => pairs.push((cell, *unknown, b, a, [slots[1], slots[0]])),
                    _ => singles.push((cell, *unknown, points[0], points[0], slots)),
                }
            }
        }
        let most = |points: usize| {
            used.iter()
                .filter(|(owners, _)| owners.len() == points)
                .map(|(_, &slots)| slots)
                .max()
                .unwrap_or(0)
        };
        let (layers, own) = (most(2), most(1));
        if layers * size + own > 64 || own > MAX_OWN_CELLS {
            return None;
        }

        let level = |point: usize| Level {
            meanings: vec![Meaning::default(); layers * size + own],
            mates: blocks.partition_point(|&block| block < blocks[point])..point,
            ..Level::default()
        };
        let mut levels: Vec<Level> = (0..size).map(level).collect();
        let mut places = BTreeMap::new();
        for (cell, unknown, point, other, slots) in pairs.into_iter().chain(singles) {
            let bit =
                if other == point { layers * size + slots[0] } else { slots[0] * size + other };
            let level = &mut levels[point];
            level.bits |= 1 << bit;
            level.descending |= u64::from(space.first_values[unknown]) << bit;
            let meaning = &mut level.meanings[bit];
            meaning.cells.push(cell);
            (meaning.other, meaning.layers) = (other, slots);
            places.insert(cell, (point, bit));
        }
        let column = (0..layers).map(|layer| 1 << (layer * size)).sum::<u64>();
        for level in levels.iter_mut().filter(|level| !level.mates.is_empty()) {
            let cells: Vec<Cell> = ones(level.bits & column << level.mates.start)
                .map(|bit| level.meanings[bit].cells[0])
                .collect();
            let mut excludes =
                |a: Cell, b: Cell| a == b || implies(Literal::new(a, true), Literal::new(b, false));
            let exclusive = cells.iter().all(|&a| cells.iter().all(|&b| excludes(a, b)));
            level.gain = cells.len().min(if exclusive { 1 } else { 64 }) as u32;
        }
        for clause in space.clauses.open(&space.root) {
            place_clause(&clause, &places, &mut levels);
        }
        for level in &mut levels {
            level.clauses.sort_unstable();
            level.clauses.dedup();
            level.inherited = level.clauses.partition_point(|clause| !clause.recent);
        }
        Some(Plan { levels, layers, column, sieve: Sieve::default() })
    }
}

/// Gives a clause to the level of its latest point.
fn place_clause(clause: &[Literal], places: &BTreeMap<Cell, (usize, usize)>, levels: &mut [Level]) {
    let place = |literal: &Literal| places[&literal.cell()];
    let last = clause.iter().map(|literal| place(literal).0).max().unwrap_or(0);
    let recent = clause.iter().any(|literal| place(literal).0 + 1 == last);
    let mut placed = Clause { recent, earlier: SmallVec::new(), now: Partial::default() };
    for literal in clause {
        match place(literal) {
            (point, bit) if point == last => placed.now.merge(Partial::of(bit, literal.value())),
            (point, bit) => placed
                .earlier
                .push(Literal::new(levels[point].meanings[bit].cells[0], literal.value())),
        }
    }
    placed.earlier.sort_unstable();
    placed.earlier.dedup();
    if placed.now.set & placed.now.clear == 0 {
        levels[last].clauses.push(placed);
    }
}
