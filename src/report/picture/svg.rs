//! Pictures as SVG, with plain attributes only, so that every viewer shows them alike.

use std::io::{self, Write};

use super::cayley;
use super::document::{Document, distinct};
use super::drawing::{Change, Form};
use super::figure::{CHANGED, Pen};
use super::geometry::{Point, pack};
use super::palette::{FAINT_INK, PLAIN_INK, QUIET_INK};
use super::scene::{NAME_FONT, Scene, rows};
use super::text::{self, markup};

const MARGIN: f64 = 16.0;
const HEADING_FONT: f64 = 15.0;
const LINE: f64 = 20.0;
/// The most frames of a section; a page has room for more.
const MAX_FRAMES: usize = 200;
/// The most facts below a drawing.
const MAX_FACTS: usize = 40;
/// The most characters of a line of a note, and the most lines.
const MAX_NOTE: (usize, usize) = (120, 12);

/// A part of the picture with its size, drawn from the origin.
struct Block {
    size: Point,
    content: Vec<u8>,
}

/// Writes every section, with its frames in rows, and a legend.
pub(super) fn write(out: &mut dyn Write, document: &Document<'_>) -> io::Result<()> {
    let (mut whole, mut has_dots) = (Block::empty(), false);
    let pen = Pen { palette: &document.palette, is_live: false };
    for section in &document.sections {
        let mut frames = Vec::new();
        let scenes = Scene::all(section, MAX_FRAMES, document.view);
        for (scene, frame) in scenes.iter().zip(&section.frames) {
            has_dots |= scene.drawing.nodes.iter().any(|node| node.form != Form::Full);
            let mut block = Block::empty();
            for line in [&frame.caption, &scene.drawing.title] {
                block.add_line(line, 12.0, QUIET_INK)?;
            }
            block.add(&Block::of_scene(scene, pen)?, Point::new(0.0, block.size.y + 4.0))?;
            frames.push(block);
        }
        if frames.len() > 1 {
            frames = frames.iter().map(Block::framed).collect::<io::Result<_>>()?;
        }
        let mut block = Block::empty();
        block.add_line(&section.heading(), HEADING_FONT, PLAIN_INK)?;
        let all = section.frames.len();
        let cut = format!("only the first {MAX_FRAMES} of {all} are shown; an .html page has more");
        let notes = section.notes.iter().flat_map(|note| note.lines()).take(MAX_NOTE.1);
        for note in notes.chain((all > MAX_FRAMES).then_some(cut.as_str())) {
            block.add_line(&shortened(note), 12.0, QUIET_INK)?;
        }
        block.add(&Block::rows(&frames, 12.0)?, Point::new(0.0, block.size.y + 6.0))?;
        let gap = if whole.content.is_empty() { 0.0 } else { LINE };
        whole.add(&block, Point::new(0.0, whole.size.y + gap))?;
    }
    let legend = legend(document, has_dots)?;
    if !legend.is_empty() {
        whole.add(&Block::rows(&legend, 14.0)?, Point::new(0.0, whole.size.y + 20.0))?;
    }
    open(out, whole.size)?;
    writeln!(out, "<title>{}</title>", markup(document.title()))?;
    out.write_all(&whole.content)?;
    writeln!(out, "</svg>")
}

/// Writes one scene as an `svg` element.
pub(super) fn write_scene(out: &mut dyn Write, scene: &Scene, pen: Pen<'_>) -> io::Result<()> {
    let block = Block::of_scene(scene, pen)?;
    open(out, block.size)?;
    out.write_all(&block.content)?;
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
    /// The tables of a scene beside its nodes, and its facts below them.
    fn of_scene(scene: &Scene, pen: Pen<'_>) -> io::Result<Block> {
        let mut parts = Vec::new();
        for table in &scene.drawing.tables {
            let mut content = Vec::new();
            parts.push(Block { size: cayley::draw(&mut content, table, pen)?, content });
        }
        if !scene.drawing.nodes.is_empty() {
            let mut content = Vec::new();
            pen.draw(&mut content, scene)?;
            parts.push(Block { size: scene.size(), content });
        }
        let (mut whole, mut facts) = (Block::rows(&parts, 28.0)?, Block::empty());
        let font = format!(r#"font-size="{NAME_FONT}" text-anchor="middle" fill="{PLAIN_INK}""#);
        write!(facts.content, "<g {font}>")?;
        for (row, line) in scene.drawing.facts.chunks(1).take(MAX_FACTS).flat_map(rows) {
            let width = text::width(&row, NAME_FONT);
            let mut top = Point::new(width / 2.0, facts.size.y);
            pen.draw_row(&mut facts.content, &row, &line, &mut top, NAME_FONT)?;
            facts.size = Point::new(facts.size.x.max(width), top.y + 3.0);
        }
        write!(facts.content, "</g>")?;
        if let more @ 1.. = scene.drawing.facts.len().saturating_sub(MAX_FACTS) {
            facts.add_line(&format!("and {more} more"), NAME_FONT, QUIET_INK)?;
        }
        if facts.size.y > 0.0 {
            whole.add(&facts, Point::new(0.0, whole.size.y + 14.0))?;
        }
        Ok(whole)
    }

    /// The same within a border, which tells it from its neighbours.
    fn framed(&self) -> io::Result<Block> {
        let padding = Point::new(12.0, 10.0);
        let size @ Point { x, y } = self.size + padding * 2.0;
        let paint = r##"rx="6" fill="none" stroke="#d0d7de""##;
        let content = format!(r#"<rect width="{x:.1}" height="{y:.1}" {paint}/>"#).into_bytes();
        let mut block = Block { size, content };
        block.add(self, padding).map(|()| block)
    }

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
fn legend(document: &Document<'_>, has_dots: bool) -> io::Result<Vec<Block>> {
    let frames = document.sections.iter().flat_map(|section| &section.frames);
    let drawings = frames.map(|frame| &*frame.drawing);
    let groups = distinct(drawings.clone().flat_map(|d| &d.nodes).map(|node| &node.group));
    let layers = distinct(drawings.clone().flat_map(|d| &d.arrows).map(|arrow| &arrow.layer));
    let palette = &document.palette;
    let swatch = |group| {
        let paint = format!(r#"fill="{}" stroke="{PLAIN_INK}""#, palette.fill(group, has_dots));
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
    let has = |change| {
        let mut lines = drawings.clone().flat_map(|d| &d.nodes).flat_map(|node| &node.lines);
        lines.any(|line| line.change == change)
            || drawings.clone().flat_map(|d| &d.arrows).any(|arrow| arrow.change == change)
    };
    let new = format!(r#"<rect y="1" width="20" height="14" rx="3" fill="{CHANGED}"/>"#);
    let gone = format!(r#"<path d="M0,8h20" stroke="{FAINT_INK}" stroke-dasharray="6 4"/>"#);
    let changes = [(Change::New, "new in this step", new), (Change::Gone, "gone", gone)];
    let changes =
        changes.into_iter().filter(|it| has(it.0)).map(|(_, name, sample)| (name, sample));
    let names = groups.into_iter().map(swatch).chain(layers.into_iter().map(stroke));
    names.chain(changes).map(entry).collect()
}
