//! What differs from one step of time to the next: marked in the drawing, and listed in words.

use rustc_hash::{FxHashMap, FxHashSet};

use super::drawing::{Arrow, Change, Drawing, Line};
use crate::solve::{Instance, Table};

/// The most tuples of one relation that are listed.
const MAX_LISTED: usize = 12;

/// Marks what is new in `now`, and adds a shadow of each arrow and line that is gone.
pub(super) fn mark(before: &Drawing, now: &mut Drawing) {
    let places: FxHashMap<_, usize> = now.nodes.iter().map(|node| node.atom).zip(0..).collect();
    let kept = |node: usize| places.get(&before.nodes[node].atom).copied();
    now.nodes.iter_mut().for_each(|node| node.change = Change::New);
    for (at, old) in before.nodes.iter().enumerate() {
        let Some(node) = kept(at).map(|node| &mut now.nodes[node]) else { continue };
        node.change = Change::Kept;
        mark_lines(&old.lines, &mut node.lines);
    }
    mark_lines(&before.facts, &mut now.facts);
    let key = |arrow: &Arrow| (arrow.layer.clone(), arrow.meaning.clone());
    let real = before.arrows.iter().filter(|arrow| arrow.change != Change::Gone);
    let old: FxHashSet<_> = real.clone().map(key).collect();
    let new: FxHashSet<_> = now.arrows.iter().map(key).collect();
    for arrow in now.arrows.iter_mut().filter(|arrow| !old.contains(&key(arrow))) {
        arrow.change = Change::New;
    }
    for arrow in real.filter(|arrow| !new.contains(&key(arrow))) {
        let Some((from, to)) = kept(arrow.from).zip(kept(arrow.to)) else { continue };
        now.arrows.push(Arrow { from, to, change: Change::Gone, ..arrow.clone() });
    }
    for (old, table) in before.tables.iter().zip(&mut now.tables) {
        for (old, cell) in old.rows.iter().flatten().zip(table.rows.iter_mut().flatten()) {
            cell.change = if old.text == cell.text { Change::Kept } else { Change::New };
        }
    }
}

fn mark_lines(before: &[Line], now: &mut Vec<Line>) {
    let real = before.iter().filter(|line| line.change != Change::Gone);
    let is_same = |a: &Line, b: &Line| a.layer == b.layer && a.name == b.name;
    for line in now.iter_mut() {
        if !real.clone().any(|old| is_same(old, line) && old.values == line.values) {
            line.change = Change::New;
        }
    }
    let gone: Vec<&Line> = real.filter(|old| !now.iter().any(|line| is_same(old, line))).collect();
    now.extend(gone.into_iter().map(|line| Line { change: Change::Gone, ..line.clone() }));
}

/// A line for each type or relation that differs, such as `inbox + N0→Id1 − N1→Id1`.
pub(super) fn list(before: &Instance, now: &Instance) -> Vec<String> {
    let [old, new] = [before, now].map(|it| Vec::from_iter(it.types.iter().chain(&it.relations)));
    let describe = |table: &&Table| {
        let old = old.iter().find(|old| old.name == table.name && old.arity == table.arity)?;
        let mut line = table.name.clone();
        for (sign, model, has, lacks) in [('+', now, table, old), ('−', before, old, table)] {
            let others = FxHashSet::from_iter(lacks.cells.chunks(lacks.arity));
            let mut tuples = has.cells.chunks(has.arity).filter(|tuple| !others.contains(tuple));
            for tuple in tuples.by_ref().take(MAX_LISTED) {
                let names =
                    Vec::from_iter(tuple.iter().map(|&atom| &*model.shown()[atom as usize]));
                line += &format!(" {sign} {}", names.join("→"));
            }
            if let more @ 1.. = tuples.count() {
                line += &format!(" {sign} {more} more");
            }
        }
        (line != table.name).then_some(line)
    };
    new.iter().filter_map(describe).collect()
}
