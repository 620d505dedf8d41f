//! The walk of all renamings, which needs no store since its states follow from the prefix.

use smallvec::{SmallVec, smallvec};

use super::matrix::ones;
use crate::perm::Step;

/// Shows the visitor each permutation that keeps every point in its block, in lexicographic order
/// and after its prefixes. Tells whether the walk reached its end. The degree has no limit.
///
/// A point that `twins` gives an earlier one is an image only after that one has been.
pub(super) fn walk_within_blocks(
    blocks: &[u32],
    twins: &[Option<usize>],
    visit: &mut impl FnMut(&[u32]) -> Step,
) -> bool {
    // The points that may be the next image, as bits; and the twin that waits for each.
    let mut ready: SmallVec<[u64; 4]> = smallvec![0; blocks.len().div_ceil(64)];
    let mut waiting: SmallVec<[Option<usize>; 16]> = smallvec![None; blocks.len()];
    for point in 0..blocks.len() {
        match twins.get(point).copied().flatten() {
            Some(earlier) => waiting[earlier] = Some(point),
            None => ready[point / 64] |= 1 << (point % 64),
        }
    }
    let toggle = |ready: &mut [u64], image: usize| {
        [image]
            .into_iter()
            .chain(waiting[image])
            .for_each(|point| ready[point / 64] ^= 1 << (point % 64));
    };
    let (mut prefix, mut next) = (Vec::with_capacity(blocks.len()), 0);
    loop {
        let block = blocks.get(prefix.len()).filter(|_| next < blocks.len());
        let from_next = |word: usize| {
            ones(ready[word] & u64::MAX << next.saturating_sub(word * 64))
                .map(move |bit| word * 64 + bit)
        };
        let fitting = |&block| {
            (next / 64..ready.len()).flat_map(from_next).find(|&image| blocks[image] == block)
        };
        if let Some(image) = block.and_then(fitting) {
            prefix.push(image as u32);
            toggle(&mut ready, image);
            match visit(&prefix) {
                Step::Stop => return false,
                Step::Continue => next = 0,
                Step::Prune => next = blocks.len(),
            }
        } else {
            let Some(last) = prefix.pop() else { return true };
            toggle(&mut ready, last as usize);
            next = last as usize + 1;
        }
    }
}
