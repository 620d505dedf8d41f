//! Making a drawing small enough to lay out and to read.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Arrow, Drawing};

const MAX_NODES: usize = 1500;
const MAX_ARROWS: usize = 5000;

/// The drawing with one arrow for those that differ only in their labels, cut to the limits.
/// Its title says what was cut, and is otherwise empty.
pub(super) fn legible(drawing: &Drawing) -> Drawing {
    let kept = neighbourhood(drawing);
    let number: FxHashMap<usize, usize> = kept.iter().copied().zip(0..).collect();
    let nodes = kept.iter().map(|&node| drawing.nodes[node].clone()).collect();
    let (mut arrows, mut shown) = (Vec::<Arrow>::new(), 0);
    let mut labelled = FxHashMap::default();
    for arrow in &drawing.arrows {
        let (Some(&from), Some(&to)) = (number.get(&arrow.from), number.get(&arrow.to)) else {
            continue;
        };
        let key = (from, to, &arrow.layer, arrow.undirected, arrow.emphasised);
        match (!arrow.label.is_empty()).then(|| labelled.entry(key)) {
            Some(Entry::Occupied(known)) => {
                let first: &mut Arrow = &mut arrows[*known.get()];
                first.label.extend([", ", &arrow.label]);
            }
            _ if arrows.len() == MAX_ARROWS => continue,
            entry => {
                entry.map(|entry| entry.or_insert(arrows.len()));
                arrows.push(Arrow { from, to, ..arrow.clone() });
            }
        }
        shown += 1;
    }
    let (all_nodes, all_arrows) = (drawing.nodes.len(), drawing.arrows.len());
    let mut title = String::new();
    if kept.len() < all_nodes || shown < all_arrows {
        title = format!(
            "cut to {} of {all_nodes} nodes and {shown} of {all_arrows} arrows; a .dot file has all",
            kept.len()
        );
    }
    Drawing { title, nodes, arrows }
}

/// The nodes to keep, ascending: those nearest to the first that is initial or emphasised.
fn neighbourhood(drawing: &Drawing) -> Vec<usize> {
    let count = drawing.nodes.len();
    if count <= MAX_NODES {
        return (0..count).collect();
    }
    let mut around = vec![smallvec::SmallVec::<[u32; 4]>::new(); count];
    for arrow in &drawing.arrows {
        around[arrow.from].push(arrow.to as u32);
        around[arrow.to].push(arrow.from as u32);
    }
    let initial = drawing.nodes.iter().position(|node| node.initial);
    let first = initial.or_else(|| drawing.nodes.iter().position(|node| node.emphasised));
    let mut starts = first.into_iter().chain(0..count);
    let (mut kept, mut seen, mut queue) = (Vec::new(), vec![false; count], VecDeque::new());
    while kept.len() < MAX_NODES {
        let Some(node) = queue.pop_front().or_else(|| starts.next()) else { break };
        if !std::mem::replace(&mut seen[node], true) {
            kept.push(node);
            queue.extend(around[node].iter().map(|&other| other as usize));
        }
    }
    kept.sort_unstable();
    kept
}
