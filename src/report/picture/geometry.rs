//! Points, boxes and the packing of boxes into rows.

use std::fmt;
use std::ops::{Add, Mul, Sub};

/// A place, a direction or a size, in pixels; `y` grows downwards.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub const fn new(x: f64, y: f64) -> Point {
        Point { x, y }
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    pub fn dot(self, other: Point) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// The same direction with length 1; to the right, if there is no direction.
    pub fn unit(self) -> Point {
        if self.length() < 1e-9 { Point::new(1.0, 0.0) } else { self * (1.0 / self.length()) }
    }

    /// A quarter turn.
    pub fn normal(self) -> Point {
        Point::new(-self.y, self.x)
    }

    /// The larger of each coordinate.
    pub fn max(self, other: Point) -> Point {
        Point::new(self.x.max(other.x), self.y.max(other.y))
    }

    /// The smaller of each coordinate.
    pub fn min(self, other: Point) -> Point {
        Point::new(self.x.min(other.x), self.y.min(other.y))
    }
}

impl Add for Point {
    type Output = Point;

    fn add(self, other: Point) -> Point {
        Point::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Point;

    fn sub(self, other: Point) -> Point {
        Point::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Point;

    fn mul(self, factor: f64) -> Point {
        Point::new(self.x * factor, self.y * factor)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1},{:.1}", self.x, self.y)
    }
}

/// The radius of the corners of a node of this size: a small node is a disc.
pub(super) fn corner(size: Point) -> f64 {
    (size.x.min(size.y) / 2.0).min(16.0)
}

/// Where the ray from a node's centre through `toward` leaves the node.
pub(super) fn border(centre: Point, size: Point, toward: Point) -> Point {
    let (direction, radius) = ((toward - centre).unit(), corner(size));
    let is_inside = |distance: f64| {
        let at = Point::new(direction.x.abs(), direction.y.abs()) * distance;
        (at - size * 0.5 + Point::new(radius, radius)).max(Point::default()).length() <= radius
    };
    let (mut inside, mut outside) = (0.0, size.length());
    for _ in 0..14 {
        let middle = (inside + outside) / 2.0;
        *(if is_inside(middle) { &mut inside } else { &mut outside }) = middle;
    }
    centre + direction * outside
}

/// Places boxes in rows, in their order. The result is their top left corners and the whole size.
pub(super) fn pack(sizes: &[Point], gap: f64) -> (Vec<Point>, Point) {
    /// A row may always be this wide.
    const PAGE: f64 = 900.0;
    let area: f64 = sizes.iter().map(|size| (size.x + gap) * (size.y + gap)).sum();
    let limit = sizes.iter().map(|size| size.x).fold(PAGE.max((1.6 * area).sqrt()), f64::max);
    let (mut at, mut whole) = (Point::default(), Point::default());
    let place = |&size: &Point| {
        if at.x > 0.0 && at.x + size.x > limit {
            at = Point::new(0.0, whole.y + gap);
        }
        let corner = at;
        whole = whole.max(corner + size);
        at.x += size.x + gap;
        corner
    };
    (sizes.iter().map(place).collect(), whole)
}
