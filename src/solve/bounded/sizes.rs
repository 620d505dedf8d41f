//! The sizes within some scopes, in the order of the total number of atoms.

use std::ops::RangeInclusive;

/// Every choice of one size from each range, with the smaller totals first.
pub(super) fn ascending(ranges: &[RangeInclusive<u32>]) -> impl Iterator<Item = Vec<u32>> {
    let least = ranges.iter().map(|range| *range.start()).collect();
    std::iter::successors(Some(least), |sizes: &Vec<u32>| next(ranges, sizes.clone()))
}

/// Moves an atom to an earlier type from the later ones, or else starts on the next total.
fn next(ranges: &[RangeInclusive<u32>], mut sizes: Vec<u32>) -> Option<Vec<u32>> {
    let mut spare = 0;
    for (index, range) in ranges.iter().enumerate().rev() {
        if spare > 0 && sizes[index] < *range.end() {
            sizes[index] += 1;
            return spread(ranges, sizes, index + 1, spare - 1);
        }
        spare += std::mem::replace(&mut sizes[index], *range.start()) - range.start();
    }
    spread(ranges, sizes, 0, spare + 1)
}

/// Adds `spare` atoms to the types from `first` on, filling the last ones first.
fn spread(
    ranges: &[RangeInclusive<u32>],
    mut sizes: Vec<u32>,
    first: usize,
    mut spare: u32,
) -> Option<Vec<u32>> {
    for (size, range) in sizes.iter_mut().zip(ranges).skip(first).rev() {
        let added = spare.min(range.end() - *size);
        (*size, spare) = (*size + added, spare - added);
    }
    (spare == 0).then_some(sizes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_choice_comes_once_and_totals_never_fall() {
        let all: Vec<Vec<u32>> = ascending(&[1..=4, 2..=2, 3..=5, 1..=2]).collect();
        assert_eq!(all.len(), 4 * 3 * 2);
        assert!(all.is_sorted_by(|a, b| (a.iter().sum::<u32>(), a) < (b.iter().sum(), b)));
        assert_eq!(ascending(&[]).count(), 1);
    }
}
