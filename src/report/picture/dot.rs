//! Pictures as one DOT graph, with a cluster for each frame if there are several.

use std::io::{self, Write};

use super::document::Document;
use super::drawing::{Cell, Change, Drawing, Line};
use super::palette::Palette;
use super::{edges, text};
use crate::formats::graph::dot_string;

/// A label of these lines. Graphviz reads entities and escapes in it, so both are escaped.
fn label<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    let lines: Vec<&str> = lines.into_iter().filter(|line| !line.is_empty()).collect();
    dot_string(&text::visible(&lines.join("\n")).replace('&', "&amp;")).replace('\n', "\\n")
}

/// Writes every frame whole.
pub(super) fn write(out: &mut dyn Write, document: &Document<'_>) -> io::Result<()> {
    let frames = document.sections.iter().flat_map(|section| &section.frames);
    let drawings = frames.map(|frame| &*frame.drawing);
    let is_automaton = drawings.clone().flat_map(|d| &d.nodes).any(|node| node.initial);
    let directed = is_automaton || drawings.clone().flat_map(|d| &d.arrows).any(|a| !a.undirected);
    let clustered = drawings.count() > 1 || document.sections.len() > 1;
    writeln!(out, "{} {{", if directed { "digraph" } else { "graph" })?;
    let font = "fontname=\"Helvetica\"";
    writeln!(
        out,
        "  graph [{font}, labelloc=t{}];",
        if is_automaton { ", rankdir=LR" } else { "" }
    )?;
    writeln!(out, "  node [{font}, shape=box, style=\"rounded,filled\", width=0.4, height=0.4];")?;
    writeln!(out, "  edge [{font}, fontsize=11];")?;
    let mut first = 0;
    for (number, section) in document.sections.iter().enumerate() {
        let heading = section.heading();
        if section.frames.is_empty() {
            writeln!(
                out,
                "  verdict{number} [shape=plain, style=\"\", label={}];",
                label([&*heading])
            )?;
        }
        for (at, frame) in section.frames.iter().enumerate() {
            let notes = section.notes.iter().filter(|_| at == 0).map(String::as_str);
            let title = label([&*heading, &frame.caption].into_iter().chain(notes));
            if clustered {
                writeln!(out, "  subgraph cluster_{number}_{at} {{")?;
            }
            writeln!(out, "  label={title};")?;
            write_drawing(out, &frame.drawing, first, directed, &document.palette)?;
            first += frame.drawing.nodes.len() + 1;
            if clustered {
                writeln!(out, "  }}")?;
            }
        }
    }
    writeln!(out, "}}")
}

fn texts(lines: &[Line]) -> Vec<String> {
    lines.iter().filter(|line| line.change != Change::Gone).map(Line::text).collect()
}

/// Writes nodes, numbered from `first`, one more for the tables and facts, and arrows.
fn write_drawing(
    out: &mut dyn Write,
    drawing: &Drawing,
    first: usize,
    directed: bool,
    palette: &Palette,
) -> io::Result<()> {
    for (at, node) in (first..).zip(&drawing.nodes) {
        let lines = texts(&node.lines);
        let name = label([&node.label].into_iter().chain(&lines).map(String::as_str));
        let rings = if node.emphasised { ", peripheries=2" } else { "" };
        writeln!(
            out,
            "  n{at} [label={name}, fillcolor=\"{}\"{rings}];",
            palette.fill(&node.group, false)
        )?;
        if node.initial {
            writeln!(out, "  start{at} [shape=point, width=0.05];\n  start{at} -> n{at};")?;
        }
    }
    let row =
        |cells: &Vec<_>| Vec::from_iter(cells.iter().map(|Cell { text, .. }| &**text)).join("  ");
    let rows = drawing.tables.iter().flat_map(|table| &table.rows).map(row);
    let words: Vec<String> = rows.chain(texts(&drawing.facts)).collect();
    if !words.is_empty() {
        let (at, name) = (first + drawing.nodes.len(), label(words.iter().map(String::as_str)));
        writeln!(out, "  n{at} [shape=plain, style=\"\", label={name}];")?;
    }
    for arrow in drawing.arrows.iter().filter(|arrow| arrow.change != Change::Gone) {
        let (from, to, ink) = (first + arrow.from, first + arrow.to, palette.ink(&arrow.layer));
        let is_structure = edges::is_structure(&arrow.layer);
        let name =
            if arrow.label.is_empty() && !is_structure { &arrow.layer } else { &arrow.label };
        write!(out, "  n{from} {} n{to} [color=\"{ink}\"", if directed { "->" } else { "--" })?;
        if !name.is_empty() {
            write!(out, ", fontcolor=\"{ink}\", label={}", label([name.as_str()]))?;
        }
        let plain = if directed && arrow.undirected { ", dir=none" } else { "" };
        writeln!(out, "{plain}{}];", if arrow.emphasised { ", penwidth=3" } else { "" })?;
    }
    Ok(())
}
