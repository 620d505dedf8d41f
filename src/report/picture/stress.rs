//! Layout by stress, for undirected drawings: distances on the page follow those in the graph.
//!
//! The stress is minimised by stochastic gradient descent over all pairs (Zheng, Pawar and Goodman),
//! which takes time and memory in the square of the nodes. A small drawing gets several seeded
//! tries, and the one with the least stress and clutter is kept.

use rustc_hash::FxHashMap;

use super::geometry::{Point, border};
use super::layout::{Component, Layout, Link, Route, Side};

const GAP: f64 = 10.0;
/// Up to this many nodes may be put on a circle, which suits dense drawings.
const MAX_RING: usize = 12;
/// The distance between parallel links.
const BEND: f64 = 18.0;

/// Two nodes and their distance in the graph.
type Pair = (u16, u16, u16);

/// Lays out a component of at most 65,535 nodes.
pub(super) fn arrange(component: &Component) -> Layout {
    let count = component.shapes.len();
    let mut pairs = distances(component);
    let mut random = fastrand::Rng::with_seed(0);
    let tries = if count <= 40 && component.links.len() <= 100 { 6 } else { 1 };
    let mut layouts: Vec<Vec<Point>> =
        (0..tries).map(|_| descend(count, &mut pairs, &mut random)).collect();
    if count <= MAX_RING {
        layouts.push(ring(&layouts[0]));
    }
    let score = |places: &Vec<Point>| {
        let strain = |&(first, second, distance): &Pair| {
            let length = (places[usize::from(first)] - places[usize::from(second)]).length();
            (length / f64::from(distance) - 1.0).powi(2)
        };
        let clutter = if tries > 1 { clutter(places, &component.links) } else { 0 };
        ((pairs.iter().map(strain).sum::<f64>() + 0.2 * clutter as f64) * 1e3) as u64
    };
    let mut centres = layouts.into_iter().min_by_key(score).unwrap_or_default();
    level(&mut centres);
    let room = |node: usize| {
        component.shapes[node].size + Point::new(2.0 * component.loop_room(node, Side::Right), 0.0)
    };
    let mean = component.shapes.iter().map(|shape| shape.size.x).sum::<f64>() / count as f64;
    let label = component.links.iter().map(|link| link.label.x).fold(0.0, f64::max);
    let density = (component.links.len() as f64 / count as f64).clamp(1.0, 8.0);
    let are_dots = component.shapes[0].is_dot;
    let unit = mean + label + if are_dots { 10.0 * density } else { 22.0 + 16.0 * density };
    centres.iter_mut().for_each(|centre| *centre = *centre * unit);
    // Dots may touch, so that a crowded part does not blow up the whole.
    let slack = Point::new(GAP, GAP) * if are_dots { 0.8 } else { 0.0 };
    separate(&mut centres, &Vec::from_iter((0..count).map(|node| room(node) - slack)));
    Layout { routes: routes(component, &centres), centres, size: Point::default() }
}

fn distances(component: &Component) -> Vec<Pair> {
    let count = component.shapes.len();
    let mut around = vec![Vec::new(); count];
    for link in &component.links {
        around[link.from].push(link.to);
        around[link.to].push(link.from);
    }
    let mut pairs = Vec::with_capacity(count * count / 2);
    for start in 0..count {
        let (mut distance, mut queue) = (vec![u16::MAX; count], vec![start]);
        distance[start] = 0;
        for next in 0..count {
            let node = queue[next];
            for &other in &around[node] {
                if distance[other] == u16::MAX {
                    distance[other] = distance[node] + 1;
                    queue.push(other);
                }
            }
        }
        pairs.extend((0..start).map(|other| (start as u16, other as u16, distance[other])));
    }
    pairs
}

/// Places in units of one link.
fn descend(count: usize, pairs: &mut [Pair], random: &mut fastrand::Rng) -> Vec<Point> {
    let mut places: Vec<Point> =
        (0..count).map(|_| Point::new(random.f64(), random.f64())).collect();
    let diameter = pairs.iter().map(|pair| f64::from(pair.2)).fold(1.0, f64::max);
    let rounds = if count > 400 { 20 } else { 50 };
    let (first_step, last_step) = (diameter * diameter, if count > 400 { 0.1 } else { 0.01 });
    for round in 0..rounds {
        let step =
            first_step * (last_step / first_step).powf(f64::from(round) / f64::from(rounds - 1));
        if round == 0 || count <= 400 {
            random.shuffle(pairs);
        }
        for &(first, second, distance) in pairs.iter() {
            let (first, second) = (usize::from(first), usize::from(second));
            let (apart, distance) = (places[first] - places[second], f64::from(distance));
            let share = (step / (distance * distance)).min(1.0) / 2.0;
            let shift = apart * (share * (1.0 - distance / apart.length().max(1e-9)));
            places[first] = places[first] - shift;
            places[second] = places[second] + shift;
        }
    }
    places
}

/// The same nodes in the same order round their centre, on a circle.
fn ring(places: &[Point]) -> Vec<Point> {
    let centre = mean(places);
    let angle = |node: usize| (places[node].y - centre.y).atan2(places[node].x - centre.x);
    let step = std::f64::consts::TAU / places.len() as f64;
    let place = |node: usize| {
        let before = (0..places.len()).filter(|&other| (angle(other), other) < (angle(node), node));
        let (sine, cosine) = (step * before.count() as f64).sin_cos();
        Point::new(cosine, sine) * (0.45 / (step / 2.0).sin()).max(0.5)
    };
    (0..places.len()).map(place).collect()
}

fn mean(places: &[Point]) -> Point {
    places.iter().fold(Point::default(), |sum, &place| sum + place) * (1.0 / places.len() as f64)
}

/// The crossings, with several more for each node that lies on a link.
fn clutter(places: &[Point], links: &[Link]) -> usize {
    let straddles = |line: &Link, other: &Link| {
        let normal = (places[line.to] - places[line.from]).normal();
        let side = |node: usize| normal.dot(places[node] - places[line.from]);
        side(other.from) * side(other.to) < -1e-9
    };
    let pairs =
        links.iter().enumerate().flat_map(|(at, a)| links[..at].iter().map(move |b| (a, b)));
    let in_the_way = |link: &Link| {
        let line = places[link.to] - places[link.from];
        let is_on = |place: &&Point| {
            let offset = **place - places[link.from];
            (0.05..0.95).contains(&(offset.dot(line) / line.dot(line)))
                && offset.dot(line.unit().normal()).abs() < 0.2
        };
        places.iter().filter(is_on).count()
    };
    pairs.filter(|(first, second)| straddles(first, second) && straddles(second, first)).count()
        + 8 * links.iter().map(in_the_way).sum::<usize>()
}

/// Turns the places so that their longest axis is horizontal.
fn level(places: &mut [Point]) {
    let mean = mean(places);
    let (mut mixed, mut excess) = (0.0, 0.0);
    for Point { x, y } in places.iter().map(|&place| place - mean) {
        (mixed, excess) = (mixed + 2.0 * x * y, excess + x * x - y * y);
    }
    let (sine, cosine) = (mixed.atan2(excess) / 2.0).sin_cos();
    let axis = Point::new(cosine, sine);
    places
        .iter_mut()
        .for_each(|place| *place = Point::new(place.dot(axis), place.dot(axis.normal())));
}

/// Pushes overlapping boxes apart, and widens the whole while that is not enough.
fn separate(centres: &mut [Point], sizes: &[Point]) {
    let widest = sizes.iter().map(|size| size.x).fold(0.0, f64::max) + GAP;
    let mut order: Vec<usize> = (0..centres.len()).collect();
    for round in 1..=400 {
        order.sort_by(|&first, &second| centres[first].x.total_cmp(&centres[second].x));
        let mut moved = false;
        for (at, &first) in order.iter().enumerate() {
            for &second in &order[at + 1..] {
                let apart = centres[second] - centres[first];
                if apart.x > widest {
                    break;
                }
                let needed = (sizes[first] + sizes[second]) * 0.5 + Point::new(GAP, GAP);
                let overlap = (needed.x - apart.x.abs()).min(needed.y - apart.y.abs());
                if overlap > GAP / 2.0 {
                    let shift = apart.unit() * (overlap / 2.0);
                    (centres[first], centres[second]) =
                        (centres[first] - shift, centres[second] + shift);
                    moved = true;
                }
            }
        }
        if !moved {
            return;
        }
        if round % 10 == 0 {
            centres.iter_mut().for_each(|centre| *centre = *centre * 1.08);
        }
    }
}

/// Straight lines, but for parallel links and those that would run through another node.
fn routes(component: &Component, centres: &[Point]) -> Vec<Route> {
    let ends = |link: &Link| (link.from.min(link.to), link.from.max(link.to));
    let mut bundles: FxHashMap<(usize, usize), (f64, f64)> = FxHashMap::default();
    component.links.iter().for_each(|link| bundles.entry(ends(link)).or_default().0 += 1.0);
    let route = |link: &Link| {
        let (low, high) = ends(link);
        let line = centres[high] - centres[low];
        let (normal, middle) = (line.unit().normal(), centres[low] + line * 0.5);
        let is_clear = |&bend: &f64| {
            (0..centres.len()).filter(|&node| node != low && node != high).all(|node| {
                let (offset, size) = (centres[node] - centres[low], component.shapes[node].size);
                let along = offset.dot(line) / line.dot(line);
                let radius = (normal.x * size.x).hypot(normal.y * size.y) / 2.0 + 2.0;
                !(0.0..=1.0).contains(&along)
                    || (offset.dot(normal) - 4.0 * bend * along * (1.0 - along)).abs() > radius
            })
        };
        let bends = [0.0, 12.0, -12.0, 26.0, -26.0, 40.0, -40.0].into_iter();
        let detour = bends.filter(|_| !component.shapes[low].is_dot).find(is_clear);
        let (count, drawn) = bundles.entry((low, high)).or_default();
        let spacing = if component.shapes[low].is_dot { BEND / 5.0 } else { BEND }
            + (normal.x * link.label.x).abs()
            + (normal.y * link.label.y).abs() / 2.0;
        let bend = detour.unwrap_or(0.0) + (*drawn - (*count - 1.0) / 2.0) * spacing;
        *drawn += 1.0;
        let pull = middle + normal * (2.0 * bend);
        let [start, end] = [link.from, link.to]
            .map(|node| border(centres[node], component.shapes[node].size, pull));
        let control = |end: Point| end + (pull - end) * (2.0 / 3.0);
        let label = (start + end) * 0.25 + pull * 0.5;
        Route { points: vec![start, control(start), control(end), end], label }
    };
    component.links.iter().map(route).collect()
}
