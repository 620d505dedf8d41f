//! The order in which cells are decided and compared.

use smallvec::SmallVec;

use crate::logic::{SortId, TupleSet};
use crate::perm::StoreKind;
use crate::search::interval::{Cell, Interval, Literal, Unknown};
use crate::search::space::Space;
use crate::search::split::Branch;

/// A cell, or a whole row of a function.
#[derive(Clone, Debug)]
pub(super) struct Item {
    /// Its cell, or its row's first.
    pub cell: Cell,
    /// The same if each of its points were atom 0.
    base: Cell,
    /// The place of each of its points, and the cells that one atom more moves it by.
    moves: SmallVec<[(u32, u32); 3]>,
    /// How many places a renaming must have filled to have an image for it.
    pub need: usize,
    /// The value that is tried first, and that makes a model the leader of its class.
    pub first: bool,
    /// For a row, the sort and number of the function's values.
    pub values: Option<(SortId, usize)>,
}

impl Item {
    /// Its cell with the point at each place replaced by the `atom` for that place.
    #[inline]
    pub fn renamed(&self, atom: impl Fn(usize) -> u32) -> Cell {
        self.moves.iter().fold(self.base, |cell, &(place, step)| {
            cell + atom(place as usize) as usize * step as usize
        })
    }

    /// The choice to try first, unless the item is decided.
    pub fn choice(&self, interval: &Interval) -> Option<Literal> {
        let mut cells = self.cell..self.cell + self.values.map_or(1, |(_, count)| count);
        cells
            .find(|&cell| interval.value(cell).is_none())
            .map(|cell| Literal::new(cell, self.first))
    }
}

/// A point's position in the renamings. Blocks take turns, so that all come into play early.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub point: u32,
    pub atom: u32,
    pub block: u32,
}

/// The items of all unknowns, stage after stage, and within a stage by what they need.
///
/// With a store, each unknown is a stage, and only the automorphisms of the earlier stages rename
/// it. Where no store can hold those groups there is one stage, under all renamings.
#[derive(Debug)]
pub(in crate::search) struct Sequence {
    pub(super) items: Vec<Item>,
    /// Where each stage's items end.
    pub(super) ends: Vec<usize>,
    /// The unknown of each stage, if there are stores.
    pub(super) staged: Option<Vec<usize>>,
    pub(super) places: Vec<Place>,
    /// The place of each point.
    pub(super) place_of: Vec<u32>,
    /// For each place, the items that can change when its point is renamed.
    pub(super) touching: Vec<Vec<u32>>,
}

impl Sequence {
    pub fn new(space: &Space<'_>) -> Sequence {
        let blocks = space.points.blocks();
        let mut places: Vec<Place> = (0..)
            .zip(blocks)
            .map(|(point, &block)| Place { point, atom: space.points.atom(point), block })
            .collect();
        places.sort_by_key(|place| {
            place.point as usize - blocks.partition_point(|&block| block < place.block)
        });
        let mut place_of = vec![0; places.len()];
        (0..).zip(&places).for_each(|(at, place)| place_of[place.point as usize] = at);

        // Small unknowns first: they break symmetry at little cost.
        let mut order: Vec<usize> = (0..space.unknowns.len()).collect();
        order.sort_by_key(|&index| space.unknowns[index].shape.tuples());
        let staged = has_stores(space) && !order.is_empty();
        let (mut items, mut ends) = (Vec::new(), Vec::new());
        for stage in order.chunks(if staged { 1 } else { order.len().max(1) }) {
            let start = items.len();
            for &index in stage {
                add_items(
                    space,
                    &space.unknowns[index],
                    space.first_values[index],
                    &place_of,
                    &mut items,
                );
            }
            items[start..].sort_by_key(|item| item.need);
            ends.push(items.len());
        }
        let mut touching = vec![Vec::new(); places.len()];
        for (index, item) in (0..).zip(&items) {
            match item.values {
                Some(_) => touching.iter_mut().for_each(|items| items.push(index)),
                None => {
                    item.moves.iter().for_each(|&(place, _)| touching[place as usize].push(index))
                }
            }
        }
        Sequence { items, ends, staged: staged.then_some(order), places, place_of, touching }
    }

    /// Whether there are so many atoms that each test for the leader is dear.
    pub(super) fn is_wide(&self) -> bool {
        self.places.len() > 24
    }

    /// The items of a stage.
    pub(super) fn stage(&self, stage: usize) -> &[Item] {
        &self.items[stage.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[stage]]
    }
}

/// The literals that a branch stands for.
pub(super) fn literals(branch: &Branch) -> impl Iterator<Item = Literal> {
    branch.iter().map(|&literal| Literal(literal as u32))
}

/// Whether the chosen kind of store can hold every group of renamings at a fair cost.
fn has_stores(space: &Space<'_>) -> bool {
    /// The automaton of a group may have a state for each set of points.
    const MAX_POINTS: usize = 14;
    /// The other stores list each element; the trie and the full one go through all permutations.
    const MAX_LISTED_POINTS: usize = 8;
    let limit =
        if space.options.store == StoreKind::Automaton { MAX_POINTS } else { MAX_LISTED_POINTS };
    space.options.eliminate_isomorphs && (1..=limit).contains(&space.points.blocks().len())
}

fn add_items(
    space: &Space<'_>,
    unknown: &Unknown,
    first: bool,
    place_of: &[u32],
    items: &mut Vec<Item>,
) {
    let sorts = &space.problem.logic.relations[unknown.relation.index()].columns;
    let arity = sorts.len();
    let values = space
        .functions
        .contains(&unknown.relation)
        .then(|| (sorts[arity - 1], unknown.shape.width));
    let mut dimensions = unknown.dimensions.clone();
    if values.is_some() {
        dimensions[arity - 1] = 1;
    }
    for tuple in TupleSet::full(&dimensions).iter() {
        let cell = unknown.cell(tuple);
        let mut item = Item { cell, base: cell, moves: SmallVec::new(), need: 0, first, values };
        for column in 0..arity - usize::from(values.is_some()) {
            if let Some(point) = space.points.point(sorts[column], tuple[column]) {
                item.moves.push((place_of[point as usize], unknown.step(column)));
                item.base -= tuple[column] as usize * unknown.step(column) as usize;
                item.need = item.need.max(place_of[point as usize] as usize + 1);
            }
        }
        // A cell that the root decides is the same in every model, so it never tells two apart.
        if item.choice(&space.root).is_some() {
            items.push(item);
        }
    }
}
