//! The atoms that renamings move, numbered across all sorts.

use crate::logic::{Atom, Bounds, Logic, Model, SortId, TupleSet};

/// The atoms of all blocks of two or more, numbered from 0, block after block.
#[derive(Clone, Debug, Default)]
pub(crate) struct Points {
    /// For each sort, the point of each atom up to its last movable one.
    numbers: Vec<Vec<Option<u32>>>,
    atoms: Vec<Atom>,
    blocks: Vec<u32>,
}

impl Points {
    /// The points of these bounds.
    pub fn of(bounds: &Bounds) -> Points {
        let mut points =
            Points { numbers: vec![Vec::new(); bounds.sizes.len()], ..Points::default() };
        for (index, block) in (0..).zip(bounds.blocks.iter().filter(|block| block.atoms.len() > 1))
        {
            let numbers = &mut points.numbers[block.sort.index()];
            numbers.resize(numbers.len().max(block.atoms.end as usize), None);
            for atom in block.atoms.clone() {
                numbers[atom as usize] = Some(points.atoms.len() as u32);
                points.atoms.push(atom);
                points.blocks.push(index);
            }
        }
        points
    }

    /// The point that an atom is, unless it is never renamed.
    #[inline]
    pub fn point(&self, sort: SortId, atom: Atom) -> Option<u32> {
        self.numbers[sort.index()].get(atom as usize).copied().flatten()
    }

    /// The block of each point, counting only the blocks that have points.
    pub fn blocks(&self) -> &[u32] {
        &self.blocks
    }

    /// The atom that a point is.
    pub fn atom(&self, point: u32) -> Atom {
        self.atoms[point as usize]
    }

    /// What becomes of an atom when each point is replaced by its image.
    pub fn image(&self, sort: SortId, atom: Atom, images: &[u32]) -> Atom {
        self.point(sort, atom).map_or(atom, |point| self.atom(images[point as usize]))
    }

    /// The tuples with each point replaced by its image.
    pub fn rename(&self, columns: &[SortId], tuples: &TupleSet, images: &[u32]) -> TupleSet {
        let image = |(&sort, &atom): (&SortId, &Atom)| self.image(sort, atom, images);
        TupleSet::from_flat(
            columns.len(),
            columns.iter().cycle().zip(tuples.flat()).map(image).collect(),
        )
    }

    /// The model with each point of its open relations replaced by its image.
    pub fn rename_model(
        &self,
        logic: &Logic,
        bounds: &Bounds,
        model: &Model,
        images: &[u32],
    ) -> Model {
        let mut relations = model.relations.clone();
        for relation in bounds.open() {
            let columns = &logic.relations[relation.index()].columns;
            relations[relation.index()] = self.rename(columns, model.value(relation), images);
        }
        Model::new(relations)
    }
}
