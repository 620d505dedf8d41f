//! The symmetry of the atoms, in a transition system.
//!
//! Where static relations arrange the atoms of a block, as in a ring, only arrangements that no swap
//! makes greater are kept: renaming a trace gives a trace. The swaps of every other block are handed
//! to IC3, which tries the images of each clause that it learns.

use rustc_hash::FxHashMap;

use super::system::{Role, System};
use crate::budget::{Budget, Stop};
use crate::logic::circuit::Lit;
use crate::logic::{Atom, Block};
use crate::sat::Label;

/// How many cells a swap compares. The rest matter only if all of these tie.
const COMPARED_CELLS: usize = 40;
/// How far apart swapped atoms may be. A proof pays for each arrangement that is left, so all pairs
/// are swapped in the small blocks that can be proved at all.
const REACH: Atom = 6;

/// Adds the lex-leader constraints and the swaps.
pub(super) fn exploit(system: &mut System, blocks: &[Block], budget: &Budget) -> Result<(), Stop> {
    let named = system.bits.iter().enumerate().flat_map(|(index, bit)| {
        bit.labels.iter().map(move |label| ((bit.role, label.clone()), index))
    });
    let places: FxHashMap<(Role, Label), usize> = named.collect();
    let statics = system.bits.iter().enumerate().filter(|(_, bit)| bit.is_static());
    let mut cells: Vec<(usize, Label)> =
        statics.filter_map(|(index, bit)| Some((index, bit.labels.first()?.clone()))).collect();
    cells.sort_by_key(|(_, (_, atoms))| atoms.len());
    for Block { atoms, .. } in blocks {
        let arranges = |tuple: &[Atom]| tuple.len() > 1 && tuple.iter().any(|a| atoms.contains(a));
        let arranged = cells.iter().any(|(_, (_, tuple))| arranges(tuple));
        let reach = if arranged { REACH } else { 1 };
        let highs = |low| (low + 1..atoms.end.min(low + reach + 1)).map(move |high| (low, high));
        for (low, high) in atoms.clone().flat_map(highs) {
            budget.poll()?;
            let swap =
                |&atom: &Atom| if atom == low || atom == high { low + high - atom } else { atom };
            let image = |role, (relation, tuple): &Label| {
                places.get(&(role, (*relation, tuple.iter().map(swap).collect()))).copied()
            };
            if !arranged {
                let images = system.bits.iter().enumerate().map(|(index, bit)| {
                    bit.labels.first().map_or(Some(index), |label| image(bit.role, label))
                });
                system.symmetries.push(images.collect());
                continue;
            }
            let pairs = cells.iter().map(|(cell, label)| {
                (*cell, image(Role::Value, label).expect("a renaming keeps the bounds"))
            });
            let place = |bit: usize| (system.bits[bit].labels[0].1.len(), bit);
            let pairs = pairs.filter(|&(cell, image)| place(cell) < place(image));
            let pairs: Vec<(usize, usize)> = pairs.take(COMPARED_CELLS).collect();
            let leads = pairs.into_iter().rev().fold(Lit::TRUE, |rest, (cell, image)| {
                let (cell, image) = (system.bits[cell].now, system.bits[image].now);
                let (if_set, if_clear) =
                    (system.circuit.or(!image, rest), system.circuit.and(!image, rest));
                system.circuit.ite(cell, if_set, if_clear)
            });
            system.always(leads);
        }
    }
    Ok(())
}
