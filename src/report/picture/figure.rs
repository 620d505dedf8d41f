//! The nodes and arrows of a scene as SVG.

use std::io::{self, Write};

use super::drawing::{Arrow, Change, Form, Line, Meaning, Node};
use super::geometry::{Point, corner};
use super::layout::{ENTRY, Route};
use super::palette::{FAINT_INK, PLAIN_INK, Palette};
use super::scene::{NAME_FONT, SMALL_FONT, Scene, rows};
use super::text::{self, markup};
use crate::formats::theme::{Outline, Stroke};

/// The colour behind what is new in a step.
pub(super) const CHANGED: &str = "#fff170";
/// Keeps text legible where it crosses a line.
const HALO: &str =
    r#" stroke="white" stroke-width="3" stroke-linejoin="round" paint-order="stroke""#;

/// What a scene is drawn with.
#[derive(Clone, Copy)]
pub(super) struct Pen<'a> {
    pub palette: &'a Palette,
    /// Add the numbers by which the explorer lights parts up and drags nodes.
    pub is_live: bool,
}

impl Pen<'_> {
    /// The attribute by which a page finds what belongs to a relation.
    pub fn switch(self, name: &str) -> String {
        let number = self.palette.switch(name);
        number.map_or_else(String::new, |number| format!(r#" data-relation="{number}""#))
    }

    /// The attributes that say which tuples a part stands for, and how it has changed.
    pub fn meaning(self, meaning: &Meaning, change: Change) -> String {
        let spelt = |tuple: &[u32]| Vec::from_iter(tuple.iter().map(u32::to_string)).join(" ");
        let tuples = || Vec::from_iter(meaning.iter().map(|tuple| spelt(tuple))).join(",");
        match change {
            Change::Gone => " data-change=\"gone\"".to_owned(),
            _ if !self.is_live => String::new(),
            Change::New => format!(r#" data-change="new" data-tuples="{}""#, tuples()),
            Change::Kept => format!(r#" data-tuples="{}""#, tuples()),
        }
    }

    fn live(self, attributes: std::fmt::Arguments<'_>) -> String {
        if self.is_live { format!(" {attributes}") } else { String::new() }
    }

    /// Draws the nodes over the arrows, and what is emphasised over the rest.
    pub fn draw(self, out: &mut dyn Write, scene: &Scene) -> io::Result<()> {
        let (nodes, arrows) = (&scene.drawing.nodes, &scene.drawing.arrows);
        writeln!(out, r#"<g class="figure" text-anchor="middle" font-size="{SMALL_FONT}">"#)?;
        let mut order: Vec<usize> = (0..arrows.len()).collect();
        order.sort_by_key(|&at| arrows[at].emphasised);
        for (at, arrow) in order.into_iter().map(|at| (at, &arrows[at])) {
            let (from, to) = (&nodes[arrow.from].label, &nodes[arrow.to].label);
            let name = if arrow.label.is_empty() { &arrow.layer } else { &arrow.label };
            let hint = format!("{from} {} {to}  {name}", if arrow.undirected { "–" } else { "→" });
            let ink = self.palette.ink(&arrow.layer);
            let shadow = if arrow.change == Change::Gone { r#" opacity="0.35""# } else { "" };
            write!(
                out,
                r#"<g class="arrow"{}{}{} fill="{ink}"{shadow}><title>{}</title>"#,
                self.switch(&arrow.layer),
                self.meaning(&arrow.meaning, arrow.change),
                self.live(format_args!(r#"data-from="{}" data-to="{}""#, arrow.from, arrow.to)),
                markup(hint.trim_end())
            )?;
            draw_arrow(out, arrow, scene.route(at), ink)?;
            writeln!(out, "</g>")?;
        }
        let mut order: Vec<usize> = (0..nodes.len()).collect();
        order.sort_by_key(|&at| nodes[at].form != Form::Full && nodes[at].emphasised);
        for (at, node) in order.into_iter().map(|at| (at, &nodes[at])) {
            let lines = node.lines.iter().filter(|line| line.change != Change::Gone);
            let hint =
                Vec::from_iter([node.label.clone()].into_iter().chain(lines.map(Line::text)));
            let (centre, size) = scene.place(at);
            let atom = node.atom.iter().map(|&atom| smallvec::smallvec![atom]).collect();
            write!(
                out,
                r#"<g class="node"{}{} fill="{PLAIN_INK}"><title>{}</title>"#,
                self.meaning(&atom, node.change),
                self.live(format_args!(r#"data-node="{at}" data-box="{centre},{size}""#)),
                markup(&hint.join("\n"))
            )?;
            match node.form {
                Form::Full => self.draw_node(out, node, centre, size)?,
                _ => self.draw_dot(out, node, centre, size)?,
            }
            writeln!(out, "</g>")?;
        }
        writeln!(out, "</g>")
    }

    fn draw_dot(self, out: &mut dyn Write, node: &Node, at: Point, size: Point) -> io::Result<()> {
        let (Point { x, y }, radius) = (at, size.x / 2.0);
        let paint = match self.palette.fill(&node.group, true) {
            _ if node.group.is_empty() => format!(r#"fill="white" stroke="{FAINT_INK}""#),
            fill => format!(r#"fill="{fill}" stroke="white""#),
        };
        write!(out, r#"<circle class="body" cx="{x:.1}" cy="{y:.1}" r="{radius}" {paint}/>"#)?;
        if node.form == Form::LabelledDot {
            let weight = if node.emphasised { r#" font-weight="bold""# } else { "" };
            let mut top = at + Point::new(radius + 1.0, -radius - SMALL_FONT);
            let style = format!(r#" text-anchor="start"{weight}{HALO}"#);
            draw_text(out, &text::clipped(&node.label), &mut top, SMALL_FONT, &style)?;
        }
        Ok(())
    }

    fn draw_node(self, out: &mut dyn Write, node: &Node, at: Point, size: Point) -> io::Result<()> {
        if node.change == Change::New {
            let paint = format!(r#"fill="none" stroke="{CHANGED}" stroke-width="10""#);
            draw_outline(out, node.outline, at, size, 0.0, &paint)?;
        }
        let (fill, (width, dashes)) =
            (self.palette.fill(&node.group, false), line(node.stroke, 1.0));
        let paint = format!(r#"fill="{fill}" stroke="{PLAIN_INK}" stroke-width="{width}"{dashes}"#);
        draw_outline(out, node.outline, at, size, 0.0, &format!(r#"class="body" {paint}"#))?;
        if node.emphasised {
            draw_outline(out, node.outline, at, size, 3.0, &paint)?;
        }
        if node.initial {
            let tip = at - Point::new(size.x / 2.0, 0.0);
            let base = draw_head(out, tip, Point::new(1.0, 0.0), 9.0)?;
            let start = tip - Point::new(ENTRY, 0.0);
            write!(out, r#"<path stroke="{PLAIN_INK}" stroke-width="1.4" d="M{start}L{base}"/>"#)?;
        }
        let (name, rows) = (text::wrap(&node.label), rows(&node.lines));
        let below = text::leading(SMALL_FONT) * rows.len() as f64;
        let mut top = at - Point::new(0.0, (text::extent(&name, NAME_FONT).y + below) / 2.0);
        let style = format!(r#" font-size="{NAME_FONT}""#);
        name.iter().try_for_each(|line| draw_text(out, line, &mut top, NAME_FONT, &style))?;
        rows.iter().try_for_each(|(row, line)| self.draw_row(out, row, line, &mut top, SMALL_FONT))
    }

    /// Draws one row of a line, centred below `top`, and moves that down.
    pub fn draw_row(
        self,
        out: &mut dyn Write,
        row: &str,
        line: &Line,
        top: &mut Point,
        font: f64,
    ) -> io::Result<()> {
        let (switch, meaning) =
            (self.switch(&line.layer), self.meaning(&line.meaning, line.change));
        write!(out, r#"<g class="line"{switch}{meaning}>"#)?;
        if line.change == Change::New || self.is_live {
            let (width, height) = (text::width(row, font), text::leading(font));
            let (x, y) = (top.x - width / 2.0, top.y);
            let fill = if line.change == Change::New { CHANGED } else { "none" };
            let frame = format!(r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height}""#);
            write!(out, r#"<rect {frame} rx="3" fill="{fill}"/>"#)?;
        }
        let mut style = if line.is_mark() { r#" font-style="italic""# } else { "" }.to_owned();
        if line.change == Change::Gone {
            style += r#" opacity="0.45" text-decoration="line-through""#;
        }
        draw_text(out, row, top, font, &style)?;
        write!(out, "</g>")
    }
}

/// The width of a stroke, and its dashes as an attribute.
fn line(stroke: Stroke, width: f64) -> (f64, &'static str) {
    match stroke {
        Stroke::Solid => (width, ""),
        Stroke::Dashed => (width, r#" stroke-dasharray="6 4""#),
        Stroke::Dotted => (width, r#" stroke-dasharray="1.5 3""#),
        Stroke::Bold => (2.0 * width, ""),
    }
}

fn draw_outline(
    out: &mut dyn Write,
    outline: Outline,
    centre: Point,
    size: Point,
    inset: f64,
    paint: &str,
) -> io::Result<()> {
    let half = size * 0.5 - Point::new(inset, inset);
    let (x, y, slant) = (half.x, half.y, half.x - 8.0);
    let corners: &[(f64, f64)] = match outline {
        Outline::Hexagon => {
            &[(-x, 0.0), (-slant, -y), (slant, -y), (x, 0.0), (slant, y), (-slant, y)]
        }
        Outline::House => &[(-x, 8.0 - y), (0.0, -y), (x, 8.0 - y), (x, y), (-x, y)],
        Outline::Trapezoid => &[(-slant, -y), (slant, -y), (x, y), (-x, y)],
        Outline::Parallelogram => &[(-slant, -y), (x, -y), (slant, y), (-x, y)],
        Outline::Round | Outline::Box => {
            let radius = if outline == Outline::Box { 1.0 } else { corner(size) - inset };
            let (Point { x, y }, Point { x: width, y: height }) = (centre - half, half * 2.0);
            return write!(
                out,
                r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}" {paint}/>"#
            );
        }
    };
    let points = corners.iter().map(|&(x, y)| (centre + Point::new(x, y)).to_string());
    write!(out, r#"<polygon points="{}" {paint}/>"#, Vec::from_iter(points).join(" "))
}

fn draw_arrow(out: &mut dyn Write, arrow: &Arrow, route: &Route, ink: &str) -> io::Result<()> {
    let stroke = if arrow.change == Change::Gone { Stroke::Dashed } else { arrow.stroke };
    let (width, dashes) = line(stroke, if arrow.emphasised { 3.2 } else { 1.4 });
    let (mut points, mut head) = (route.points.clone(), Vec::new());
    if !arrow.undirected
        && let [.., before, tip] = &mut points[..]
    {
        let base = draw_head(&mut head, *tip, (*tip - *before).unit(), 6.5 + 1.6 * width)?;
        (*before, *tip) = (*before + (base - *tip) * 0.5, base);
    }
    let rest: String = points[1..].iter().map(|point| format!(" {point}")).collect();
    let curve = format!(r#"fill="none" d="M{}C{rest}""#, points[0]);
    if arrow.change == Change::New {
        write!(out, r#"<path class="glow" stroke="{CHANGED}" stroke-width="8" {curve}/>"#)?;
    }
    write!(out, r#"<path class="shaft" stroke="{ink}" stroke-width="{width}"{dashes} {curve}/>"#)?;
    out.write_all(&head)?;
    let lines = text::wrap(&arrow.label);
    let mut top = route.label - Point::new(0.0, text::extent(&lines, SMALL_FONT).y / 2.0);
    lines.iter().try_for_each(|line| draw_text(out, line, &mut top, SMALL_FONT, HALO))
}

/// Draws the head of an arrow. The result is the middle of its base.
fn draw_head(out: &mut dyn Write, tip: Point, direction: Point, length: f64) -> io::Result<Point> {
    let (base, wing) = (tip - direction * length, direction.normal() * (0.42 * length));
    write!(out, r#"<path class="head" d="M{tip}L{} {}z"/>"#, base + wing, base - wing)
        .map(|()| base)
}

/// Draws a line of text below `top`, and moves that down.
fn draw_text(
    out: &mut dyn Write,
    line: &str,
    top: &mut Point,
    font: f64,
    style: &str,
) -> io::Result<()> {
    let baseline = top.y + 0.93 * font;
    top.y += text::leading(font);
    write!(out, r#"<text x="{:.1}" y="{baseline:.1}"{style}>{}</text>"#, top.x, markup(line))
}
