//! Layout in layers, for directed drawings, after Sugiyama, Tagawa and Toda.
//!
//! Links that close a cycle are turned round, and each node gets a rank. Ranks are doubled, as in
//! Graphviz, so that every link has a waypoint between its ends, which holds its label and keeps
//! parallel links apart. Barycentre sweeps and swaps reduce the crossings. Then each layer in turn
//! moves as near to its neighbours as its order allows, which is an isotonic regression.

use super::geometry::{Point, border};
use super::layout::{Component, ENTRY, Layout, Link, Route, Side};

/// With more waypoints than this, layers would be neither quick nor readable.
const MAX_WAYPOINTS: usize = 40_000;
const NODE_GAP: f64 = 22.0;
const LINK_GAP: f64 = 12.0;
const RANK_GAP: f64 = 20.0;

/// A node or a waypoint.
#[derive(Clone, Default)]
struct Item {
    rank: usize,
    /// Its neighbours in the layer before, and in the layer after.
    sides: [Vec<usize>; 2],
    /// Its room before and after its centre within the layer, and its thickness.
    before: f64,
    after: f64,
    thickness: f64,
    across: f64,
}

struct Layers {
    /// The nodes, and then the waypoints.
    items: Vec<Item>,
    nodes: usize,
    layers: Vec<Vec<usize>>,
}

/// The layout, with the side that it has kept free for loops, unless it would be too large.
pub(super) fn arrange(component: &Component) -> Option<(Layout, Side)> {
    let ranks = ranks(component);
    let span = |link: &Link| 2 * ranks[link.from].abs_diff(ranks[link.to]);
    if component.links.iter().map(span).sum::<usize>() > MAX_WAYPOINTS {
        return None;
    }
    let items = ranks.iter().map(|&rank| Item { rank: 2 * rank, ..Item::default() }).collect();
    let mut this = Layers { items, nodes: ranks.len(), layers: Vec::new() };
    let chains: Vec<Vec<usize>> =
        component.links.iter().map(|l| this.chain(l.from, l.to)).collect();
    this.order();
    // Automata and chains read from left to right; all else from the top down.
    let is_chain =
        this.layers.len() > 3 && this.layers.iter().step_by(2).all(|layer| layer.len() == 1);
    let sideways = is_chain || component.shapes.iter().any(|shape| shape.initial);
    let side = if sideways { Side::Top } else { Side::Right };
    let turned = |point: Point| if sideways { Point::new(point.y, point.x) } else { point };
    for (node, shape) in component.shapes.iter().enumerate() {
        let (size, loops) = (turned(shape.size), component.loop_room(node, side));
        let labels = turned(component.loop_labels(node)).y;
        let item = &mut this.items[node];
        item.before = (size.x + NODE_GAP) / 2.0 + if sideways { loops } else { 0.0 };
        item.after = (size.x + NODE_GAP) / 2.0 + if sideways { 0.0 } else { loops };
        item.thickness = labels.max(size.y + if shape.initial { ENTRY } else { 0.0 });
    }
    // A label stands beside its link: above it, or to its right.
    for (link, chain) in component.links.iter().zip(&chains) {
        let (label, item) = (turned(link.label), &mut this.items[chain[chain.len() / 2]]);
        *(if sideways { &mut item.before } else { &mut item.after }) += label.x;
        item.thickness = label.y;
    }
    this.spread();
    let along = this.along();
    let place = |item: usize| Point::new(this.items[item].across, along[this.items[item].rank]);
    let centres: Vec<Point> = (0..this.nodes).map(|node| turned(place(node))).collect();
    let route = |(link, chain): (&Link, &Vec<usize>)| {
        let mut stops: Vec<Point> = chain.iter().map(|&item| place(item)).collect();
        let last = stops.len() - 1;
        let beside = (turned(link.label).x / 2.0 + 4.0) * if sideways { -1.0 } else { 1.0 };
        let label = turned(stops[chain.len() / 2] + Point::new(beside, 0.0));
        for (end, next, node) in [(0, 1, link.from), (last, last - 1, link.to)] {
            stops[end] = border(stops[end], turned(component.shapes[node].size), stops[next]);
        }
        Route { points: smooth(&stops).into_iter().map(turned).collect(), label }
    };
    let routes = component.links.iter().zip(&chains).map(route).collect();
    Some((Layout { centres, routes, size: Point::default() }, side))
}

/// A rank for each node, such that the ends of a link differ and most links point onwards.
fn ranks(component: &Component) -> Vec<usize> {
    let count = component.shapes.len();
    let (mut onward, mut entered) = (vec![Vec::new(); count], vec![0i64; count]);
    for link in &component.links {
        onward[link.from].push(link.to);
        entered[link.to] += 1;
    }
    let mut starts: Vec<usize> = (0..count).collect();
    starts.sort_by_key(|&node| (!component.shapes[node].initial, entered[node] > 0));
    // The reverse of a depth-first postorder is an order in which only the back links point back.
    let (mut order, mut seen) = (Vec::new(), vec![false; count]);
    for start in starts {
        let mut stack = Vec::from_iter((!seen[start]).then_some((start, 0)));
        while let Some((node, next)) = stack.pop() {
            seen[node] = true;
            match onward[node].get(next) {
                Some(&child) if seen[child] => stack.push((node, next + 1)),
                Some(&child) => stack.extend([(node, next + 1), (child, 0)]),
                None => order.push(node),
            }
        }
    }
    order.reverse();
    let mut position = vec![0; count];
    order.iter().enumerate().for_each(|(at, &node)| position[node] = at);
    let mut sides = vec![[Vec::new(), Vec::new()]; count];
    for link in &component.links {
        let forward = position[link.from] < position[link.to];
        sides[link.to][usize::from(!forward)].push(link.from);
        sides[link.from][usize::from(forward)].push(link.to);
    }
    let mut ranks = vec![0; count];
    for &node in &order {
        ranks[node] = sides[node][0].iter().map(|&above| ranks[above] + 1).max().unwrap_or(0);
    }
    for &node in order.iter().rev() {
        let [above, below] = &sides[node];
        if below.len() > above.len() && !component.shapes[node].initial {
            ranks[node] = below.iter().map(|&below| ranks[below] - 1).min().unwrap_or(0);
        }
    }
    ranks
}

/// Bézier curves through stops that advance in `y`, which never overshoot in `x`.
fn smooth(stops: &[Point]) -> Vec<Point> {
    let slope = |at: usize| (stops[at + 1].x - stops[at].x) / (stops[at + 1].y - stops[at].y);
    let tangent = |at: usize| {
        let (before, after) = (slope(at.saturating_sub(1)), slope(at.min(stops.len() - 2)));
        let mean = if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 };
        Point::new(mean, 1.0)
    };
    let curve = |at: usize| {
        let third = (stops[at + 1].y - stops[at].y) / 3.0;
        [stops[at] + tangent(at) * third, stops[at + 1] - tangent(at + 1) * third, stops[at + 1]]
    };
    [stops[0]].into_iter().chain((0..stops.len() - 1).flat_map(curve)).collect()
}

impl Layers {
    /// Adds the waypoints of a link. The result is its items, from its tail to its head.
    fn chain(&mut self, from: usize, to: usize) -> Vec<usize> {
        let forward = self.items[from].rank < self.items[to].rank;
        let (top, bottom) = if forward { (from, to) } else { (to, from) };
        let mut chain = vec![top];
        for rank in self.items[top].rank + 1..self.items[bottom].rank {
            chain.push(self.items.len());
            let (before, after) = (LINK_GAP / 2.0, LINK_GAP / 2.0);
            self.items.push(Item { rank, before, after, ..Item::default() });
        }
        chain.push(bottom);
        for pair in chain.windows(2) {
            self.items[pair[0]].sides[1].push(pair[1]);
            self.items[pair[1]].sides[0].push(pair[0]);
        }
        if !forward {
            chain.reverse();
        }
        chain
    }

    /// Orders each layer; `across` is then an item's position in its layer.
    fn order(&mut self) {
        let depth = self.items.iter().map(|item| item.rank + 1).max().unwrap_or(0);
        self.layers = vec![Vec::new(); depth];
        // A depth-first start draws a tree without any crossing.
        let mut seen = vec![false; self.items.len()];
        let mut stack: Vec<usize> = (0..self.nodes).rev().collect();
        stack.retain(|&node| self.items[node].sides[0].is_empty());
        while let Some(item) = stack.pop() {
            if !std::mem::replace(&mut seen[item], true) {
                self.layers[self.items[item].rank].push(item);
                stack.extend(self.items[item].sides[1].iter().rev());
            }
        }
        (0..depth).for_each(|rank| self.number(rank));
        let mut best = (self.crossings(), self.layers.clone());
        for round in 0..24 {
            if best.0 == 0 {
                break;
            }
            for step in 0..depth {
                let rank = if round % 2 == 0 { step } else { depth - 1 - step };
                let key = |&item: &usize| {
                    let Item { sides, across, .. } = &self.items[item];
                    let places = sides[round % 2].iter().map(|&other| self.items[other].across);
                    let count = places.len() as f64;
                    if count == 0.0 { *across } else { places.sum::<f64>() / count }
                };
                self.layers[rank].sort_by_cached_key(|item| (key(item) * 1024.0) as u64);
                self.number(rank);
            }
            (0..depth).for_each(|rank| self.swap_neighbours(rank, round % 4 >= 2));
            let crossings = self.crossings();
            if crossings < best.0 {
                best = (crossings, self.layers.clone());
            }
        }
        self.layers = best.1;
    }

    fn number(&mut self, rank: usize) {
        for (at, &item) in self.layers[rank].iter().enumerate() {
            self.items[item].across = at as f64;
        }
    }

    /// Swaps neighbours in a layer where that saves crossings or, if `on_ties`, costs none.
    fn swap_neighbours(&mut self, rank: usize, on_ties: bool) {
        for at in 1..self.layers[rank].len() {
            let [left, right] = [at - 1, at].map(|at| &self.items[self.layers[rank][at]]);
            let (mut saved, mut crossed) = (0, false);
            for (lefts, rights) in left.sides.iter().zip(&right.sides) {
                for (&first, &second) in
                    lefts.iter().flat_map(|a| rights.iter().map(move |b| (a, b)))
                {
                    let order = self.items[first].across.total_cmp(&self.items[second].across);
                    saved += order as i64;
                    crossed |= order.is_gt();
                }
            }
            if saved > 0 || (on_ties && crossed && saved == 0) {
                self.layers[rank].swap(at - 1, at);
            }
        }
        self.number(rank);
    }

    fn crossings(&self) -> usize {
        let inversions = |layer: &Vec<usize>| {
            let (mut sorted, mut count) = (Vec::new(), 0);
            for &item in layer {
                let ends = self.items[item].sides[1].iter().map(|&other| self.items[other].across);
                let place = |sorted: &[f64], end| sorted.partition_point(|&known| known <= end);
                count += ends.clone().map(|end| sorted.len() - place(&sorted, end)).sum::<usize>();
                ends.for_each(|end| sorted.insert(place(&sorted, end), end));
            }
            count
        };
        self.layers.iter().map(inversions).sum()
    }

    /// Gives each item its place within its layer.
    fn spread(&mut self) {
        self.items.iter_mut().for_each(|item| item.across = 0.0);
        let depth = self.layers.len();
        for round in 0..(400_000 / self.items.len()).clamp(20, 200) {
            for step in 0..depth {
                self.settle(if round % 2 == 0 { step } else { depth - 1 - step });
            }
        }
    }

    /// Moves a layer towards its neighbours by pooling adjacent violators. Long links pull harder.
    fn settle(&mut self, rank: usize) {
        // Runs of items that touch: their number, their weight, and their weighted wish.
        let mut runs: Vec<(usize, f64, f64)> = Vec::new();
        let (mut offsets, mut end) = (Vec::new(), 0.0);
        for &at in &self.layers[rank] {
            let item = &self.items[at];
            let offset = end + item.before;
            end = offset + item.after;
            offsets.push(offset);
            let mut run = (1, 1e-6, 1e-6 * (item.across - offset));
            for &other in item.sides.iter().flatten() {
                let weight = if at.min(other) >= self.nodes { 4.0 } else { 1.0 };
                run = (1, run.1 + weight, run.2 + weight * (self.items[other].across - offset));
            }
            while let Some(last) = runs.pop_if(|last| last.2 / last.1 > run.2 / run.1) {
                run = (last.0 + run.0, last.1 + run.1, last.2 + run.2);
            }
            runs.push(run);
        }
        let shifts = runs.iter().flat_map(|run| std::iter::repeat_n(run.2 / run.1, run.0));
        for ((&item, offset), shift) in self.layers[rank].iter().zip(offsets).zip(shifts) {
            self.items[item].across = offset + shift;
        }
    }

    /// The place of each layer. A gap grows with the links that slant across it.
    fn along(&self) -> Vec<f64> {
        let mut end = 0.0;
        let place = |layer: &Vec<usize>| {
            let items = layer.iter().map(|&item| &self.items[item]);
            let thickness = items.clone().map(|item| item.thickness).fold(0.0, f64::max);
            let slant = |item: &Item| {
                let ends = item.sides[1].iter().map(|&other| self.items[other].across);
                ends.map(|end| (end - item.across).abs()).fold(0.0, f64::max)
            };
            let centre = end + thickness / 2.0;
            end += thickness + (items.map(slant).fold(0.0, f64::max) / 3.0).clamp(RANK_GAP, 150.0);
            centre
        };
        self.layers.iter().map(place).collect()
    }
}
