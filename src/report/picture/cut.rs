//! Making a drawing small enough to lay out and to read.
//!
//! A large graph is cut to the neighbourhood of its witness. Where the witness is all over it, or
//! the vertices have coordinates, they shrink to dots instead.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::View;
use super::drawing::{Arrow, Drawing, Form};

/// The most nodes and arrows that are laid out within a few seconds.
const MAX_LAID_OUT: (usize, usize) = (1500, 5000);
/// The most nodes with coordinates, and arrows, that a browser still pans smoothly.
const MAX_PLACED: (usize, usize) = (20_000, 60_000);
/// The most vertices whose names can be read on one screen.
const MAX_LABELLED: usize = 100;
/// A witness of up to this many vertices leaves room among those for its neighbours.
const MAX_SMALL_WITNESS: usize = 40;
/// The radius of a neighbourhood. Along a road, a larger one is too long for the screen.
const RADIUS: usize = 5;

/// The drawing with one arrow for those that differ only in their labels, cut to the limits.
/// Its title says what was cut, and is otherwise empty.
pub(super) fn legible(drawing: &Drawing, view: &View) -> Drawing {
    let (all_nodes, all_arrows) = (drawing.nodes.len(), drawing.arrows.len());
    let is_placed =
        2 * drawing.nodes.iter().filter(|node| node.place.is_some()).count() > all_nodes;
    let (most_nodes, most_arrows) = if is_placed { MAX_PLACED } else { MAX_LAID_OUT };
    let witness = witness(drawing);
    let is_small = (1..=MAX_SMALL_WITNESS).contains(&witness.len());
    let around = drawing.nodes.iter().position(|node| Some(&node.label) == view.around.as_ref());
    let (seeds, limit) = match &around {
        Some(_) => (around.as_slice(), MAX_LABELLED),
        None if drawing.is_graph && is_small && !view.whole => (&witness[..], MAX_LABELLED),
        None if 2 * witness.len() <= most_nodes => (&witness[..], most_nodes),
        None => (&witness[..1], most_nodes),
    };
    let kept = neighbourhood(drawing, seeds, limit, (limit == MAX_LABELLED).then_some(RADIUS));
    let mut cut = drawing.induced(&kept);
    if drawing.is_graph && (is_placed || kept.len() > MAX_LABELLED) {
        for (node, at) in cut.nodes.iter_mut().zip(&kept) {
            node.emphasised = !node.lines.is_empty();
            let is_chosen = is_small && witness.binary_search(at).is_ok();
            let is_labelled = kept.len() <= MAX_LABELLED || is_chosen;
            node.form = if is_labelled { Form::LabelledDot } else { Form::Dot };
        }
    }
    cut.nodes.iter_mut().for_each(|node| node.place = node.place.filter(|_| is_placed));
    let shown = merge_arrows(&mut cut, most_arrows);
    cut.title.clear();
    if kept.len() < all_nodes || shown < all_arrows {
        let centre = match around {
            Some(node) => format!(" around {}", drawing.nodes[node].label),
            None if drawing.is_graph && !witness.is_empty() => " around the witness".to_owned(),
            None => String::new(),
        };
        cut.title = format!(
            "cut to {} of {all_nodes} nodes and {shown} of {all_arrows} arrows{centre}; \
             a .dot file has all",
            kept.len()
        );
    }
    cut
}

/// Joins arrows that differ only in their labels, and keeps `limit`. Tells how many these stand for.
fn merge_arrows(drawing: &mut Drawing, limit: usize) -> usize {
    let (mut arrows, mut shown) = (Vec::<Arrow>::new(), 0);
    let mut labelled = FxHashMap::default();
    for arrow in &drawing.arrows {
        let Arrow { from, to, layer, undirected, emphasised, change, .. } = arrow;
        let key = (from, to, layer, undirected, emphasised, *change as u8);
        match (!arrow.label.is_empty()).then(|| labelled.entry(key)) {
            Some(Entry::Occupied(known)) => {
                let first: &mut Arrow = &mut arrows[*known.get()];
                first.label.extend([", ", &arrow.label]);
                first.meaning.extend(arrow.meaning.iter().cloned());
            }
            _ if arrows.len() == limit => continue,
            entry => {
                entry.map(|entry| entry.or_insert(arrows.len()));
                arrows.push(arrow.clone());
            }
        }
        shown += 1;
    }
    drawing.arrows = arrows;
    shown
}

/// The nodes that matter most, ascending: the initial state, or else those that are emphasised,
/// or else in a graph those that are in some set or on an edge that is.
fn witness(drawing: &Drawing) -> Vec<usize> {
    let nodes = &drawing.nodes;
    if let Some(initial) = nodes.iter().position(|node| node.initial) {
        return vec![initial];
    }
    let mut chosen: Vec<usize> = (0..nodes.len()).filter(|&at| nodes[at].emphasised).collect();
    if drawing.is_graph && chosen.is_empty() {
        chosen.extend((0..nodes.len()).filter(|&at| !nodes[at].lines.is_empty()));
        let lines = drawing.arrows.iter().filter(|arrow| arrow.emphasised);
        chosen.extend(lines.flat_map(|arrow| [arrow.from, arrow.to]));
    }
    chosen.sort_unstable();
    chosen.dedup();
    chosen
}

/// The `limit` nodes that are nearest to the seeds, ascending. Without a radius, other components
/// fill what room is left.
fn neighbourhood(
    drawing: &Drawing,
    seeds: &[usize],
    limit: usize,
    radius: Option<usize>,
) -> Vec<usize> {
    let count = drawing.nodes.len();
    if count <= limit {
        return (0..count).collect();
    }
    let mut around = vec![smallvec::SmallVec::<[u32; 4]>::new(); count];
    for arrow in &drawing.arrows {
        around[arrow.from].push(arrow.to as u32);
        around[arrow.to].push(arrow.from as u32);
    }
    let (mut kept, mut seen) = (Vec::new(), vec![false; count]);
    let mut others = (0..count).take_while(|_| radius.is_none()).map(|node| (node, 0));
    let mut queue = VecDeque::from_iter(seeds.iter().map(|&node| (node, 0)));
    while kept.len() < limit {
        let Some((node, distance)) = queue.pop_front().or_else(|| others.next()) else { break };
        if distance <= radius.unwrap_or(distance) && !std::mem::replace(&mut seen[node], true) {
            kept.push(node);
            queue.extend(around[node].iter().map(|&other| (other as usize, distance + 1)));
        }
    }
    kept.sort_unstable();
    kept
}
