//! Places for boxes and curves for links: each component on its own, and then all side by side.

use super::geometry::{Point, border, pack};
use super::{layered, map, stress};

/// The length of the arrow that points at an initial state.
pub(super) const ENTRY: f64 = 22.0;
/// How far the first loop of a node reaches, and how much further each next one.
const LOOP: (f64, f64) = (26.0, 9.0);

/// The most nodes among which a ring is sought, by trying every path.
const MAX_RING: usize = 8;

/// A node to be placed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shape {
    pub size: Point,
    pub initial: bool,
    pub is_dot: bool,
    /// The width of the label beside a dot.
    pub caption: f64,
    /// Its coordinates in its graph's file.
    pub place: Option<Point>,
}

/// An arrow to be routed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub from: usize,
    pub to: usize,
    /// The size of its label.
    pub label: Point,
    pub directed: bool,
}

/// Where a link runs.
#[derive(Clone, Debug, Default)]
pub(super) struct Route {
    /// A start and then three points for each cubic Bézier curve.
    pub points: Vec<Point>,
    /// The centre of the label.
    pub label: Point,
}

/// A connected drawing without its loops.
#[derive(Default)]
pub(super) struct Component {
    pub shapes: Vec<Shape>,
    pub links: Vec<Link>,
    /// For each node, the sizes of the labels of its loops.
    pub loops: Vec<Vec<Point>>,
}

/// The side of a node on which its loops are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
    Top,
}

/// The places of all shapes and links.
#[derive(Default)]
pub(super) struct Layout {
    pub centres: Vec<Point>,
    pub routes: Vec<Route>,
    pub size: Point,
}

impl Component {
    fn reach(&self, node: usize) -> f64 {
        self.loops[node].len().checked_sub(1).map_or(0.0, |more| LOOP.0 + LOOP.1 * more as f64)
    }

    /// The size of the labels of a node's loops, one below the other.
    pub fn loop_labels(&self, node: usize) -> Point {
        let stack = |all: Point, label: &Point| Point::new(all.x.max(label.x), all.y + label.y);
        self.loops[node].iter().fold(Point::default(), stack)
    }

    /// The room that a node's loops and their labels take beyond it, on this side.
    pub fn loop_room(&self, node: usize, side: Side) -> f64 {
        let labels = self.loop_labels(node);
        self.reach(node) + if side == Side::Top { labels.y } else { labels.x }
    }

    fn route_loop(&self, node: usize, nth: usize, centre: Point, side: Side) -> Route {
        let size = self.shapes[node].size;
        let (out, half) = match side {
            Side::Left => (Point::new(-1.0, 0.0), size.x / 2.0),
            Side::Right => (Point::new(1.0, 0.0), size.x / 2.0),
            Side::Top => (Point::new(0.0, -1.0), size.y / 2.0),
        };
        let (reach, spread) = (LOOP.0 + LOOP.1 * nth as f64, 16.0 + 7.0 * nth as f64);
        let foot =
            |sign: f64| border(centre, size, centre + out * half + out.normal() * (sign * 8.0));
        let pull = |sign: f64| centre + out * (half + 1.2 * reach) + out.normal() * (sign * spread);
        let (all, own) = (self.loop_labels(node), self.loops[node][nth]);
        let above: f64 = self.loops[node][..nth].iter().map(|label| label.y).sum();
        let label = centre
            + out * (half + self.reach(node))
            + match side {
                Side::Left | Side::Right => {
                    Point::new(out.x * own.x / 2.0, above + (own.y - all.y) / 2.0)
                }
                Side::Top => Point::new(0.0, -above - own.y / 2.0),
            };
        Route { points: vec![foot(-1.0), pull(-1.0), pull(1.0), foot(1.0)], label }
    }

    /// Whether one cycle runs through all of a few nodes, none of which is initial.
    fn is_ring(&self) -> bool {
        fn closes(links: &[Link], path: &mut Vec<usize>, count: usize) -> bool {
            let last = path[path.len() - 1];
            let mut onward: Vec<usize> =
                links.iter().filter(|link| link.from == last).map(|link| link.to).collect();
            onward.sort_unstable();
            onward.dedup();
            onward.into_iter().any(|next| {
                if path.contains(&next) {
                    return next == 0 && path.len() == count;
                }
                path.push(next);
                let closed = closes(links, path, count);
                path.pop();
                closed
            })
        }
        (3..=MAX_RING).contains(&self.shapes.len())
            && self.shapes.iter().all(|shape| !shape.initial)
            && closes(&self.links, &mut vec![0], self.shapes.len())
    }

    /// Layers suit directions; without them, or in a ring, distances say more. Layers keep one
    /// side free for loops, and distances both the left and the right.
    fn arrange(&self) -> (Layout, Option<Side>) {
        let directed = self.links.iter().filter(|link| link.directed).count();
        let flows = 2 * directed >= self.links.len() && !self.shapes[0].is_dot && !self.is_ring();
        let layers = flows.then(|| layered::arrange(self)).flatten();
        layers.map_or_else(|| (stress::arrange(self), None), |(layout, side)| (layout, Some(side)))
    }
}

/// Lays out a drawing with its top left corner at the origin.
pub(super) fn arrange(shapes: &[Shape], links: &[Link]) -> Layout {
    if shapes.iter().any(|shape| shape.place.is_some()) {
        return map::arrange(shapes, links);
    }
    let mut whole = Layout {
        centres: vec![Point::default(); shapes.len()],
        routes: vec![Route::default(); links.len()],
        size: Point::default(),
    };
    let parts = components(shapes.len(), links);
    let mut local = vec![0; shapes.len()];
    let mut boxes = Vec::new();
    for (nodes, own_links) in &parts {
        nodes.iter().enumerate().for_each(|(at, &node)| local[node] = at);
        let mut component = Component {
            shapes: nodes.iter().map(|&node| shapes[node]).collect(),
            links: Vec::new(),
            loops: vec![Vec::new(); nodes.len()],
        };
        let (loops, plain): (Vec<usize>, Vec<usize>) =
            own_links.iter().partition(|&&link| links[link].from == links[link].to);
        let renamed = |link: Link| Link { from: local[link.from], to: local[link.to], ..link };
        component.links = plain.iter().map(|&link| renamed(links[link])).collect();
        loops.iter().for_each(|&at| component.loops[local[links[at].from]].push(links[at].label));
        let (layout, side) = component.arrange();
        nodes.iter().zip(&layout.centres).for_each(|(&node, &at)| whole.centres[node] = at);
        plain.iter().zip(layout.routes).for_each(|(&link, route)| whole.routes[link] = route);
        let middle = layout.centres.iter().map(|at| at.x).sum::<f64>() / nodes.len() as f64;
        let mut drawn = vec![0; nodes.len()];
        for link in loops {
            let node = local[links[link].from];
            let outer = if layout.centres[node].x < middle { Side::Left } else { Side::Right };
            let side = side.unwrap_or(outer);
            whole.routes[link] =
                component.route_loop(node, drawn[node], layout.centres[node], side);
            drawn[node] += 1;
        }
        boxes.push(whole.bounds(shapes, links, nodes, own_links));
    }
    let sizes: Vec<Point> = boxes.iter().map(|&(low, high)| high - low).collect();
    let corners;
    (corners, whole.size) = pack(&sizes, 22.0);
    for (((nodes, own_links), (low, _)), corner) in parts.iter().zip(boxes).zip(corners) {
        let shift = |point: &mut Point| *point = *point + corner - low;
        nodes.iter().for_each(|&node| shift(&mut whole.centres[node]));
        for &link in own_links {
            let Route { points, label } = &mut whole.routes[link];
            points.iter_mut().chain([label]).for_each(shift);
        }
    }
    whole
}

impl Layout {
    /// The top left and bottom right corners of some nodes and links.
    fn bounds(
        &self,
        shapes: &[Shape],
        links: &[Link],
        nodes: &[usize],
        own: &[usize],
    ) -> (Point, Point) {
        let (mut low, mut high) = (self.centres[nodes[0]], self.centres[nodes[0]]);
        let mut cover = |centre: Point, size: Point| {
            (low, high) = (low.min(centre - size * 0.5), high.max(centre + size * 0.5));
        };
        for &node in nodes {
            let entry = Point::new(if shapes[node].initial { ENTRY } else { 0.0 }, 0.0);
            cover(self.centres[node] - entry * 0.5, shapes[node].size + entry);
            let caption = Point::new(shapes[node].caption, 0.0);
            cover(self.centres[node] + caption, Point::default());
        }
        for &link in own {
            cover(self.routes[link].label, links[link].label);
            self.routes[link].points.iter().for_each(|&point| cover(point, Point::default()));
        }
        (low, high)
    }
}

/// The nodes and the links of each component, those with more nodes first.
fn components(count: usize, links: &[Link]) -> Vec<(Vec<usize>, Vec<usize>)> {
    let mut leader: Vec<usize> = (0..count).collect();
    let find = |leader: &mut [usize], mut node: usize| {
        while leader[node] != node {
            leader[node] = leader[leader[node]];
            node = leader[node];
        }
        node
    };
    for link in links {
        let (first, second) = (find(&mut leader, link.from), find(&mut leader, link.to));
        leader[first.max(second)] = first.min(second);
    }
    let mut parts = vec![(Vec::new(), Vec::new()); count];
    (0..count).for_each(|node| parts[find(&mut leader, node)].0.push(node));
    (0..links.len()).for_each(|link| parts[find(&mut leader, links[link].from)].1.push(link));
    parts.retain(|(nodes, _)| !nodes.is_empty());
    parts.sort_by_key(|(nodes, _)| std::cmp::Reverse(nodes.len()));
    parts
}
