//! The frames of a section, laid out.
//!
//! The stills of one model are laid out together, as the union of their drawings, so that nothing
//! moves from one step to the next but what changes.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::document::Section;
use super::drawing::{Drawing, Form, Line, Node};
use super::geometry::Point;
use super::layout::{self, Layout, Link, Route, Shape};
use super::{View, cut, text};
use crate::formats::theme::Outline;

/// The size of the font of a node's label.
pub(super) const NAME_FONT: f64 = 13.0;
/// The size of the font of marks and of the labels of arrows.
pub(super) const SMALL_FONT: f64 = 11.0;
/// The most marks and attributes under one name.
const MAX_LINES: usize = 16;
/// The characters after which an attribute is wrapped.
const ATTRIBUTE_COLUMNS: usize = 36;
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
    pub fn all(section: &Section<'_>, limit: usize, view: &View) -> Vec<Scene> {
        let (frames, mut scenes) = (&section.frames[..limit.min(section.frames.len())], Vec::new());
        for run in frames.chunk_by(|_, next| next.continues) {
            let drawings = Vec::from_iter(run.iter().map(|it| cut::legible(&it.drawing, view)));
            let alone = || drawings.chunks(1).filter_map(Scene::together).flatten().collect();
            scenes.extend(Scene::together(&drawings).unwrap_or_else(alone));
        }
        scenes
    }

    /// Scenes on one stage, unless that would be too crowded.
    fn together(drawings: &[Drawing]) -> Option<Vec<Scene>> {
        let (mut shapes, mut links) = (Vec::<Shape>::new(), Vec::<Link>::new());
        let (mut known_shapes, mut known_links) = (Union::default(), Union::default());
        let mut places = Vec::new();
        for drawing in drawings {
            let own_shapes = known_shapes.add(drawing.nodes.iter().map(|it| (it.atom, &it.label)));
            shapes.resize(known_shapes.0.len(), Shape::default());
            for (node, &at) in drawing.nodes.iter().zip(&own_shapes) {
                let own = shape(node);
                shapes[at] = Shape { size: shapes[at].size.max(own.size), ..own };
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

/// The rows of text of some lines, each with its line.
pub(super) fn rows(lines: &[Line]) -> Vec<(String, Cow<'_, Line>)> {
    let mut rows = Vec::new();
    for line in lines.iter().take(MAX_LINES) {
        let wrapped = match line.is_mark() {
            true => vec![text::clipped(&line.name)],
            false => text::wrap_at(&line.text(), ATTRIBUTE_COLUMNS),
        };
        rows.extend(wrapped.into_iter().map(|row| (row, Cow::Borrowed(line))));
    }
    if let more @ 1.. = lines.len().saturating_sub(MAX_LINES) {
        rows.push((format!("and {more} more"), Cow::default()));
    }
    rows
}

fn shape(node: &Node) -> Shape {
    let place = node.place.map(|[x, y]| Point::new(x.into(), y.into()));
    let mut shape = Shape { initial: node.initial, place, ..Shape::default() };
    if node.form == Form::Full {
        let name = text::extent(&text::wrap(&node.label), NAME_FONT);
        let rows = Vec::from_iter(rows(&node.lines).into_iter().map(|(row, _)| row));
        let below = text::extent(&rows, SMALL_FONT);
        let slants = if matches!(node.outline, Outline::Round | Outline::Box) { 0.0 } else { 8.0 };
        let size = Point::new(name.x.max(below.x) + 16.0 + slants, name.y + below.y + 14.0);
        shape.size = size.max(Point::new(32.0, 32.0));
    } else {
        shape.size = Point::new(1.0, 1.0) * if node.emphasised { 13.0 } else { 6.0 };
        shape.is_dot = true;
    }
    if node.form == Form::LabelledDot {
        shape.caption = text::width(&text::clipped(&node.label), SMALL_FONT);
    }
    shape
}
