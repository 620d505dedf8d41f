//! The frames of a section, laid out.
//!
//! The states of a trace are laid out together, as the union of their drawings, so that nothing
//! moves from one state to the next but what changes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::document::Section;
use super::geometry::Point;
use super::layout::{self, Layout, Link, Route, Shape};
use super::{Drawing, Node, cut, text};

/// The size of the font of a node's label.
pub(super) const NAME_FONT: f64 = 13.0;
/// The size of the font of marks and of the labels of arrows.
pub(super) const SMALL_FONT: f64 = 11.0;
/// The most marks under one name.
const MAX_MARKS: usize = 8;
/// The most nodes and links in the union of a trace.
const MAX_UNION: usize = 8000;

/// A drawing with its layout.
pub(super) struct Scene {
    /// Its title says what was cut.
    pub drawing: Drawing,
    stage: Rc<(Vec<Shape>, Layout)>,
    /// The shape of each node, and the link of each arrow.
    shapes: Vec<usize>,
    links: Vec<usize>,
}

impl Scene {
    /// A scene for each of the first `limit` frames.
    pub fn all(section: &Section<'_>, limit: usize) -> Vec<Scene> {
        let frames = section.frames.iter().take(limit);
        let drawings: Vec<Drawing> = frames.map(|frame| cut::legible(&frame.drawing)).collect();
        let together = section.is_trace.then(|| Scene::together(&drawings)).flatten();
        let alone = |drawing| Scene::together(std::slice::from_ref(drawing));
        together.unwrap_or_else(|| drawings.iter().filter_map(alone).flatten().collect())
    }

    /// Scenes on one stage, unless that would be too crowded.
    fn together(drawings: &[Drawing]) -> Option<Vec<Scene>> {
        let (mut shapes, mut links) = (Vec::<Shape>::new(), Vec::<Link>::new());
        let (mut known_shapes, mut known_links) = (Union::default(), Union::default());
        let mut places = Vec::new();
        for drawing in drawings {
            let own_shapes = known_shapes.add(drawing.nodes.iter().map(|node| &node.label));
            shapes.resize(known_shapes.0.len(), Shape::default());
            for (node, &at) in drawing.nodes.iter().zip(&own_shapes) {
                shapes[at] = Shape { size: shapes[at].size.max(size(node)), initial: node.initial };
            }
            let ends =
                drawing.arrows.iter().map(|a| (own_shapes[a.from], own_shapes[a.to], &a.layer));
            let own_links = known_links.add(ends);
            for (arrow, &at) in drawing.arrows.iter().zip(&own_links) {
                if at == links.len() {
                    let (from, to) = (own_shapes[arrow.from], own_shapes[arrow.to]);
                    links.push(Link { from, to, label: Point::default(), directed: false });
                }
                let label = text::extent(&text::wrap(&arrow.label), SMALL_FONT);
                links[at].label = links[at].label.max(label);
                links[at].directed |= !arrow.undirected;
            }
            places.push((own_shapes, own_links));
        }
        if drawings.len() > 1 && 4 * shapes.len() + links.len() > MAX_UNION {
            return None;
        }
        let layout = layout::arrange(&shapes, &links);
        let stage = Rc::new((shapes, layout));
        let scene = |(drawing, (shapes, links)): (&Drawing, _)| Scene {
            drawing: drawing.clone(),
            stage: stage.clone(),
            shapes,
            links,
        };
        Some(drawings.iter().zip(places).map(scene).collect())
    }

    /// The width and height of the whole.
    pub fn size(&self) -> Point {
        self.stage.1.size
    }

    /// The centre and the size of a node.
    pub fn place(&self, node: usize) -> (Point, Point) {
        (self.stage.1.centres[self.shapes[node]], self.stage.0[self.shapes[node]].size)
    }

    /// Where an arrow runs.
    pub fn route(&self, arrow: usize) -> &Route {
        &self.stage.1.routes[self.links[arrow]]
    }
}

/// Numbers for the keys of several lists. A key that one list has twice gets two numbers.
struct Union<K>(FxHashMap<(K, usize), usize>);

impl<K> Default for Union<K> {
    fn default() -> Union<K> {
        Union(FxHashMap::default())
    }
}

impl<K: Copy + Eq + std::hash::Hash> Union<K> {
    fn add(&mut self, keys: impl Iterator<Item = K>) -> Vec<usize> {
        let mut seen = FxHashMap::default();
        let number = |key: K| {
            let (nth, next) =
                (*seen.entry(key).and_modify(|nth| *nth += 1).or_insert(0), self.0.len());
            *self.0.entry((key, nth)).or_insert(next)
        };
        keys.map(number).collect()
    }
}

/// The line under a node's name for each of its marks.
pub(super) fn mark_lines(node: &Node) -> Vec<String> {
    let line = |mark: &String| match &text::wrap(mark)[..] {
        [first, _, ..] => format!("{first}…"),
        lines => lines.concat(),
    };
    let more = node.marks.len().saturating_sub(MAX_MARKS);
    let rest = (more > 0).then(|| format!("and {more} more"));
    node.marks.iter().take(MAX_MARKS).map(line).chain(rest).collect()
}

fn size(node: &Node) -> Point {
    let name = text::extent(&text::wrap(&node.label), NAME_FONT);
    let marks = text::extent(&mark_lines(node), SMALL_FONT);
    Point::new(name.x.max(marks.x) + 16.0, name.y + marks.y + 14.0).max(Point::new(32.0, 32.0))
}
