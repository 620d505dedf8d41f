//! The shapes of tables, numbered, and freed once nothing refers to them.
//!
//! On an irregular graph nearly every step makes a new shape, so keeping them all would take more
//! memory than the back-pointers do.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

#[derive(Default)]
struct Shape {
    rows: Box<[u32]>,
    hash: u64,
    holders: u32,
    permanent: bool,
}

/// Lists of rows. Equal lists that are held at the same time have one number.
#[derive(Default)]
pub(super) struct Shapes {
    shapes: Vec<Shape>,
    numbers: HashTable<u32>,
    free: Vec<u32>,
}

impl Shapes {
    /// The number of these rows, which stands until it is [released](Shapes::release).
    pub fn hold(&mut self, rows: Vec<u32>) -> u32 {
        let Shapes { shapes, numbers, free } = self;
        let hash = FxBuildHasher.hash_one(&rows);
        let known = numbers.find(hash, |&number| *shapes[number as usize].rows == rows).copied();
        let number = known.unwrap_or_else(|| {
            let number = free.pop().unwrap_or_else(|| {
                shapes.push(Shape::default());
                shapes.len() as u32 - 1
            });
            shapes[number as usize] = Shape { rows: rows.into(), hash, ..Shape::default() };
            numbers.insert_unique(hash, number, |&number| shapes[number as usize].hash);
            number
        });
        let shape = &mut shapes[number as usize];
        shape.holders += u32::from(!shape.permanent);
        number
    }

    /// Makes a number stand for good.
    pub fn keep(&mut self, number: u32) {
        self.shapes[number as usize].permanent = true;
    }

    /// Ends one hold on a shape.
    pub fn release(&mut self, number: u32) {
        let shape = &mut self.shapes[number as usize];
        if shape.permanent {
            return;
        }
        shape.holders -= 1;
        if shape.holders == 0 {
            let entry = self.numbers.find_entry(shape.hash, |&other| other == number);
            entry.expect("a shape that is held has its entry").remove();
            shape.rows = Box::default();
            self.free.push(number);
        }
    }

    pub fn rows(&self, number: u32) -> &[u32] {
        &self.shapes[number as usize].rows
    }

    /// A hash of the rows. Unlike the number, it is the same whenever they come again.
    pub fn hash(&self, number: u32) -> u64 {
        self.shapes[number as usize].hash
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_used_again_only_when_nothing_refers_to_it() {
        let mut shapes = Shapes::default();
        let [kept, twice, same] = [vec![1], vec![2, 3], vec![2, 3]].map(|rows| shapes.hold(rows));
        assert_eq!(twice, same);
        shapes.keep(kept);
        [kept, kept, twice].into_iter().for_each(|number| shapes.release(number));
        let other = shapes.hold(vec![4]);
        assert_eq!([kept, twice, other].map(|number| shapes.rows(number)[0]), [1, 2, 4]);
        shapes.release(twice);
        assert_eq!(shapes.hold(vec![5]), twice);
        let again = shapes.hold(vec![2, 3]);
        assert_eq!((shapes.rows(again), shapes.rows(twice)), (&[2, 3][..], &[5][..]));
    }
}
