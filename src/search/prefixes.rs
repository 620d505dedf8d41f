//! The walk of all renamings, which needs no store since its states follow from the prefix.

use crate::perm::Step;

/// Shows the visitor each permutation that keeps every point in its block, in lexicographic order
/// and after its prefixes. Tells whether the walk reached its end. The degree has no limit.
pub(super) fn walk_within_blocks(blocks: &[u32], visit: &mut impl FnMut(&[u32]) -> Step) -> bool {
    let (mut prefix, mut used) = (Vec::with_capacity(blocks.len()), vec![false; blocks.len()]);
    let mut next = 0;
    loop {
        let fits =
            |&image: &usize| !used[image] && blocks.get(prefix.len()) == Some(&blocks[image]);
        if let Some(image) = (next..blocks.len()).find(fits) {
            prefix.push(image as u32);
            used[image] = true;
            match visit(&prefix) {
                Step::Stop => return false,
                Step::Continue => next = 0,
                Step::Prune => next = blocks.len(),
            }
        } else {
            let Some(last) = prefix.pop() else { return true };
            used[last as usize] = false;
            next = last as usize + 1;
        }
    }
}
