//! Layout by the coordinates that a graph's file gives.

use super::geometry::{Point, border};
use super::layout::{Layout, Link, Route, Shape};

/// The side of the square that the mean node has to itself: a dot, and one with a label.
const ROOM: [f64; 2] = [26.0, 80.0];
/// The least length of a map's longer side.
const MIN_SIDE: f64 = 640.0;
/// A node without coordinates is placed among its neighbours, in this many rounds.
const ROUNDS: usize = 30;

/// Lays out shapes of which some have places, with straight links.
pub(super) fn arrange(shapes: &[Shape], links: &[Link]) -> Layout {
    let known = shapes.iter().filter_map(|shape| shape.place);
    let low = known.clone().reduce(Point::min).unwrap_or_default();
    let extent = known.reduce(Point::max).unwrap_or_default() - low;
    let is_labelled = shapes.iter().all(|shape| shape.caption > 0.0);
    let side = MIN_SIDE.max(ROOM[usize::from(is_labelled)] * (shapes.len() as f64).sqrt());
    let scale = side / extent.x.max(extent.y).max(1.0);
    let margin = Point::new(16.0, 24.0);
    let place = |shape: &Shape| shape.place.map_or(extent * 0.5, |at| at - low) * scale + margin;
    let mut centres: Vec<Point> = shapes.iter().map(place).collect();
    for _ in 0..if shapes.iter().all(|shape| shape.place.is_some()) { 0 } else { ROUNDS } {
        let mut pulls = vec![(Point::default(), 0.0); shapes.len()];
        for (node, other) in links.iter().flat_map(|it| [(it.from, it.to), (it.to, it.from)]) {
            pulls[node] = (pulls[node].0 + centres[other], pulls[node].1 + 1.0);
        }
        for (node, (sum, count)) in pulls.into_iter().enumerate() {
            if shapes[node].place.is_none() && count > 0.0 {
                // A leaf would otherwise hide under its neighbour.
                let aside = if count == 1.0 { Point::new(7.0, 7.0) } else { Point::default() };
                centres[node] = sum * (1.0 / count) + aside;
            }
        }
    }
    let route = |&Link { from, to, .. }: &Link| {
        let [start, end] = [(from, to), (to, from)]
            .map(|(node, other)| border(centres[node], shapes[node].size, centres[other]));
        let (first, second) = match from == to {
            true => (start + Point::new(16.0, -14.0), end + Point::new(16.0, 14.0)),
            false => (start + (end - start) * (1.0 / 3.0), start + (end - start) * (2.0 / 3.0)),
        };
        Route { points: vec![start, first, second, end], label: (first + second) * 0.5 }
    };
    let corner = |(&centre, shape): (&Point, &Shape)| centre + Point::new(shape.caption, 0.0);
    let size = centres.iter().zip(shapes).map(corner).fold(Point::default(), Point::max) + margin;
    Layout { routes: links.iter().map(route).collect(), centres, size }
}
