//! Pictures as SVG, with plain attributes only, so that every viewer shows them alike.

use std::io::{self, Write};

use super::document::{Document, PLAIN_INK, Palette, distinct};
use super::geometry::{Point, corner, pack};
use super::layout::{ENTRY, Route};
use super::scene::{NAME_FONT, SMALL_FONT, Scene, mark_lines};
use super::text::{self, markup};
use super::{Arrow, Node};

const MARGIN: f64 = 16.0;
const HEADING_FONT: f64 = 15.0;
const LINE: f64 = 20.0;
/// The most frames of a section; a page has room for more.
const MAX_FRAMES: usize = 200;
/// The most characters of a line of a note, and the most lines.
const MAX_NOTE: (usize, usize) = (120, 12);
const QUIET_INK: &str = "#57606a";

/// A part of the picture with its size, drawn from the origin.
struct Block {
    size: Point,
    content: Vec<u8>,
}

/// Writes every section, with its frames in rows, and a legend.
pub(super) fn write(out: &mut dyn Write, document: &Document<'_>) -> io::Result<()> {
    let mut whole = Block::empty();
    for section in &document.sections {
        let mut frames = Vec::new();
        for (scene, frame) in Scene::all(section, MAX_FRAMES).iter().zip(&section.frames) {
            let mut block = Block::empty();
            for line in [&frame.caption, &scene.drawing.title] {
                block.add_line(line, 12.0, QUIET_INK)?;
            }
            let mut content = Vec::new();
            draw(&mut content, scene, &document.palette)?;
            block
                .add(&Block { size: scene.size(), content }, Point::new(0.0, block.size.y + 4.0))?;
            frames.push(block);
        }
        let mut block = Block::empty();
        block.add_line(&section.heading(), HEADING_FONT, PLAIN_INK)?;
        let all = section.frames.len();
        let cut = format!("only the first {MAX_FRAMES} of {all} are shown; an .html page has more");
        let notes = section.notes.iter().flat_map(|note| note.lines()).take(MAX_NOTE.1);
        for note in notes.chain((all > MAX_FRAMES).then_some(cut.as_str())) {
            block.add_line(&shortened(note), 12.0, QUIET_INK)?;
        }
        block.add(&Block::rows(&frames, 36.0)?, Point::new(0.0, block.size.y + 6.0))?;
        let gap = if whole.content.is_empty() { 0.0 } else { LINE };
        whole.add(&block, Point::new(0.0, whole.size.y + gap))?;
    }
    let legend = legend(document)?;
    if !legend.is_empty() {
        whole.add(&Block::rows(&legend, 14.0)?, Point::new(0.0, whole.size.y + 20.0))?;
    }
    open(out, whole.size)?;
    writeln!(out, "<title>{}</title>", markup(document.title()))?;
    out.write_all(&whole.content)?;
    writeln!(out, "</svg>")
}

/// Writes one scene as an `svg` element.
pub(super) fn write_scene(out: &mut dyn Write, scene: &Scene, palette: &Palette) -> io::Result<()> {
    open(out, scene.size())?;
    draw(out, scene, palette)?;
    writeln!(out, "</svg>")
}

fn open(out: &mut dyn Write, size: Point) -> io::Result<()> {
    let (width, height) = ((size.x + 2.0 * MARGIN).ceil(), (size.y + 2.0 * MARGIN).ceil());
    let extent = format!(r#"width="{width}" height="{height}""#);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" {extent} viewBox="-{MARGIN} -{MARGIN} {width} {height}" font-family="Helvetica,Arial,sans-serif">
<rect x="-{MARGIN}" y="-{MARGIN}" {extent} fill="white"/>"#
    )
}

fn shortened(line: &str) -> String {
    line.char_indices()
        .nth(MAX_NOTE.0)
        .map_or(line.to_owned(), |(end, _)| line[..end].to_owned() + "…")
}

impl Block {
    fn empty() -> Block {
        Block { size: Point::default(), content: Vec::new() }
    }

    fn rows(blocks: &[Block], gap: f64) -> io::Result<Block> {
        let (corners, _) = pack(&Vec::from_iter(blocks.iter().map(|block| block.size)), gap);
        let mut whole = Block::empty();
        blocks.iter().zip(corners).try_for_each(|(block, corner)| whole.add(block, corner))?;
        Ok(whole)
    }

    fn add(&mut self, block: &Block, corner: Point) -> io::Result<()> {
        self.size = self.size.max(corner + block.size);
        writeln!(self.content, r#"<g transform="translate({corner})">"#)?;
        self.content.extend(&block.content);
        writeln!(self.content, "</g>")
    }

    /// Adds a line of text at the bottom, unless it is empty.
    fn add_line(&mut self, line: &str, font: f64, ink: &str) -> io::Result<()> {
        if line.is_empty() {
            return Ok(());
        }
        let baseline = self.size.y + font;
        self.size = Point::new(self.size.x.max(text::width(line, font)), self.size.y + LINE);
        let style = format!(r#"font-size="{font}" fill="{ink}""#);
        writeln!(self.content, r#"<text y="{baseline}" {style}>{}</text>"#, markup(line))
    }
}

/// An entry for each group and each layer.
fn legend(document: &Document<'_>) -> io::Result<Vec<Block>> {
    let frames = document.sections.iter().flat_map(|section| &section.frames);
    let drawings = frames.map(|frame| &*frame.drawing);
    let groups = distinct(drawings.clone().flat_map(|d| &d.nodes).map(|node| &node.group));
    let layers = distinct(drawings.flat_map(|d| &d.arrows).map(|arrow| &arrow.layer));
    let palette = &document.palette;
    let swatch = |group| {
        let paint = format!(r#"fill="{}" stroke="{PLAIN_INK}""#, palette.fill(group));
        (group, format!(r#"<rect y="1" width="20" height="14" rx="7" {paint}/>"#))
    };
    let stroke = |layer| {
        (layer, format!(r#"<path d="M0,8h20" stroke="{}" stroke-width="3"/>"#, palette.ink(layer)))
    };
    let entry = |(name, sample): (&str, String)| {
        let (mut block, mut words) = (Block::empty(), Block::empty());
        block.content = sample.into_bytes();
        words.add_line(&shortened(name), 12.0, PLAIN_INK)?;
        block.add(&words, Point::new(26.0, 0.0)).map(|()| block)
    };
    groups.into_iter().map(swatch).chain(layers.into_iter().map(stroke)).map(entry).collect()
}

fn draw(out: &mut dyn Write, scene: &Scene, palette: &Palette) -> io::Result<()> {
    let nodes = &scene.drawing.nodes;
    writeln!(out, r#"<g text-anchor="middle" font-size="{SMALL_FONT}">"#)?;
    for (at, arrow) in scene.drawing.arrows.iter().enumerate() {
        let (from, to) = (&nodes[arrow.from].label, &nodes[arrow.to].label);
        let name = if arrow.label.is_empty() { &arrow.layer } else { &arrow.label };
        let hint = format!("{from} {} {to}  {name}", if arrow.undirected { "–" } else { "→" });
        let (switch, ink) = (switch(palette, &arrow.layer), palette.ink(&arrow.layer));
        write!(
            out,
            r#"<g class="arrow"{switch} fill="{ink}"><title>{}</title>"#,
            markup(hint.trim_end())
        )?;
        draw_arrow(out, arrow, scene.route(at), ink)?;
        writeln!(out, "</g>")?;
    }
    for (at, node) in nodes.iter().enumerate() {
        let hint = [&node.label].into_iter().chain(&node.marks).map(String::as_str);
        let hint = Vec::from_iter(hint).join("\n");
        write!(out, r#"<g class="node" fill="{PLAIN_INK}"><title>{}</title>"#, markup(&hint))?;
        draw_node(out, node, scene.place(at), palette)?;
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</g>")
}

/// The attribute by which a page finds what belongs to a relation.
pub(super) fn switch(palette: &Palette, name: &str) -> String {
    palette.switch(name).map_or_else(String::new, |number| format!(r#" data-relation="{number}""#))
}

fn draw_arrow(out: &mut dyn Write, arrow: &Arrow, route: &Route, ink: &str) -> io::Result<()> {
    let (mut points, width) = (route.points.clone(), if arrow.emphasised { 3.2 } else { 1.4 });
    if !arrow.undirected
        && let [.., before, tip] = &mut points[..]
    {
        let base = draw_head(out, *tip, (*tip - *before).unit(), 6.5 + 1.6 * width)?;
        (*before, *tip) = (*before + (base - *tip) * 0.5, base);
    }
    write!(out, r#"<path fill="none" stroke="{ink}" stroke-width="{width}" d="M{}C"#, points[0])?;
    points[1..].iter().try_for_each(|point| write!(out, " {point}"))?;
    write!(out, r#""/>"#)?;
    let lines = text::wrap(&arrow.label);
    let top = route.label.y - text::extent(&lines, SMALL_FONT).y / 2.0;
    let halo = r#" stroke="white" stroke-width="3" stroke-linejoin="round" paint-order="stroke""#;
    let mut at = Point::new(route.label.x, top);
    lines.iter().try_for_each(|line| draw_line(out, line, &mut at, SMALL_FONT, halo))
}

/// Draws the head of an arrow. The result is the middle of its base.
fn draw_head(out: &mut dyn Write, tip: Point, direction: Point, length: f64) -> io::Result<Point> {
    let (base, wing) = (tip - direction * length, direction.normal() * (0.42 * length));
    write!(out, r#"<path d="M{tip}L{} {}z"/>"#, base + wing, base - wing).map(|()| base)
}

/// Draws a line of text below `top`, and moves that down.
fn draw_line(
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

fn draw_node(
    out: &mut dyn Write,
    node: &Node,
    (centre, size): (Point, Point),
    palette: &Palette,
) -> io::Result<()> {
    let fill = palette.fill(&node.group);
    for inset in [0.0, 3.0].into_iter().take(1 + usize::from(node.emphasised)) {
        let (Point { x, y }, radius) =
            (centre - size * 0.5 + Point::new(inset, inset), corner(size) - inset);
        let (width, height) = (size.x - 2.0 * inset, size.y - 2.0 * inset);
        write!(
            out,
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}" fill="{fill}" stroke="{PLAIN_INK}"/>"#
        )?;
    }
    if node.initial {
        let tip = centre - Point::new(size.x / 2.0, 0.0);
        let base = draw_head(out, tip, Point::new(1.0, 0.0), 9.0)?;
        let start = tip - Point::new(ENTRY, 0.0);
        write!(out, r#"<path stroke="{PLAIN_INK}" stroke-width="1.4" d="M{start}L{base}"/>"#)?;
    }
    let (name, marks) = (text::wrap(&node.label), mark_lines(node));
    let height = text::extent(&name, NAME_FONT).y + text::extent(&marks, SMALL_FONT).y;
    let mut top = centre - Point::new(0.0, height / 2.0);
    let style = format!(r#" font-size="{NAME_FONT}""#);
    name.iter().try_for_each(|line| draw_line(out, line, &mut top, NAME_FONT, &style))?;
    marks.iter().zip(&node.marks).try_for_each(|(line, mark)| {
        let style = format!(r#" font-style="italic"{}"#, switch(palette, mark));
        draw_line(out, line, &mut top, SMALL_FONT, &style)
    })
}
