//! Pictures as one page that needs nothing else: verdicts, drawings, tables and the spec.
//!
//! Users' names occur only as escaped text. The script sees numbers alone.

use std::io::{self, Write};

use super::document::{Document, Section, distinct};
use super::figure::Pen;
use super::palette::Palette;
use super::scene::Scene;
use super::svg;
use super::text::markup;
use crate::report::operation::{Grid, eponymous, truth};
use crate::solve::{Instance, Table};

/// The most rows of a table, and the most atoms of a set.
const MAX_ROWS: usize = 2000;

/// Writes the page.
pub(super) fn write(out: &mut dyn Write, document: &Document<'_>) -> io::Result<()> {
    let (title, style) = (markup(document.title()), include_str!("page.css"));
    writeln!(
        out,
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>"#
    )?;
    if document.source.is_some() {
        writeln!(out, "<h1>{title}</h1>")?;
    }
    if document.sections.len() > 1 {
        write!(out, "<nav>")?;
        for (at, section) in document.sections.iter().enumerate() {
            write!(out, r##"<a href="#section{at}">{}</a> "##, heading(section))?;
        }
        writeln!(out, "</nav>")?;
    }
    for (at, section) in document.sections.iter().enumerate() {
        let lasso = section.loops_to.map(|to| format!(r#" data-loop="{to}""#)).unwrap_or_default();
        writeln!(out, r#"<section id="section{at}"{lasso}>"#)?;
        write_section(out, section, document)?;
        writeln!(out, "</section>")?;
    }
    if let Some(source) = document.source {
        write!(out, r#"<details open><summary>Specification</summary><pre class="spec">"#)?;
        source.text.lines().try_for_each(|line| writeln!(out, "<span>{}</span>", markup(line)))?;
        writeln!(out, "</pre></details>")?;
    }
    writeln!(out, "<script>\n{}</script>\n</body>\n</html>", include_str!("page.js"))
}

fn heading(section: &Section<'_>) -> String {
    let badge =
        section.verdict.map(|word| format!(r#" <span class="verdict {word}">{word}</span>"#));
    format!("{}{}", markup(&section.name), badge.unwrap_or_default())
}

fn write_section(
    out: &mut dyn Write,
    section: &Section<'_>,
    document: &Document<'_>,
) -> io::Result<()> {
    writeln!(out, "<h2>{} <small>{}</small></h2>", heading(section), markup(&section.summary))?;
    if !section.notes.is_empty() {
        writeln!(out, r#"<pre class="notes">{}</pre>"#, markup(&section.notes.join("\n")))?;
    }
    if section.frames.is_empty() {
        return Ok(());
    }
    let pen = Pen { palette: &document.palette, is_live: false };
    write_controls(out, section, pen.palette)?;
    let scenes = Scene::all(section, usize::MAX, document.view);
    for (at, (scene, frame)) in scenes.iter().zip(&section.frames).enumerate() {
        let (caption, cut) = (markup(&frame.caption), markup(&scene.drawing.title));
        writeln!(out, r#"<div class="frame"{}><figure>"#, if at == 0 { "" } else { " hidden" })?;
        writeln!(out, r#"<figcaption>{caption} <em>{cut}</em></figcaption><div class="canvas">"#)?;
        svg::write_scene(out, scene, pen)?;
        let changes = markup(&frame.changes.join("\n")).into_owned();
        writeln!(out, r#"</div><pre class="changes">{changes}</pre></figure>"#)?;
        if let Some(still) = &frame.still {
            write_tables(out, &still.model, pen)?;
        }
        writeln!(out, "</div>")?;
    }
    Ok(())
}

fn write_controls(out: &mut dyn Write, section: &Section<'_>, palette: &Palette) -> io::Result<()> {
    write!(out, r#"<div class="controls">"#)?;
    if let last @ 1.. = section.frames.len() - 1 {
        let thing = section.unit;
        write!(
            out,
            r#"<button class="back">Previous {thing}</button><input class="slider" type="range" max="{last}" value="0" aria-label="{thing}" autocomplete="off"><button class="on">Next {thing}</button>"#
        )?;
    }
    let nodes = section.frames.iter().flat_map(|frame| &frame.drawing.nodes);
    let arrows = section.frames.iter().flat_map(|frame| &frame.drawing.arrows);
    let layers = distinct(arrows.map(|arrow| &arrow.layer));
    let marks = distinct(section.frames.iter().flat_map(|frame| frame.drawing.layers()));
    let lines = layers.iter().map(|&name| (name, Some(palette.ink(name))));
    let sets = marks.into_iter().filter(|name| !layers.contains(name)).map(|name| (name, None));
    for (name, ink) in lines.chain(sets) {
        let sample = ink.map(|ink| format!(r#"<i class="line" style="background:{ink}"></i>"#));
        let (number, sample) = (palette.switch(name).unwrap_or(0), sample.unwrap_or_default());
        let input =
            format!(r#"<input type="checkbox" value="{number}" checked autocomplete="off">"#);
        write!(out, "<label>{input}{sample}{}</label>", markup(name))?;
    }
    for group in distinct(nodes.map(|node| &node.group)) {
        let (fill, name) = (palette.fill(group, false), markup(group));
        write!(out, r#"<span><i class="disc" style="background:{fill}"></i>{name}</span>"#)?;
    }
    writeln!(out, "</div>")
}

/// Writes a table for each type, relation and variable.
pub(super) fn write_tables(out: &mut dyn Write, model: &Instance, pen: Pen<'_>) -> io::Result<()> {
    write!(out, r#"<div class="tables">"#)?;
    let names = eponymous(model).unwrap_or_else(|| model.shown().clone());
    let kinds = [("type ", &model.types), ("", &model.relations), ("with ", &model.witnesses)];
    for (kind, table) in kinds.iter().flat_map(|(kind, all)| all.iter().map(move |t| (kind, t))) {
        let (switch, name) = (pen.switch(&table.name), markup(&table.name));
        write!(out, r#"<div{switch}><table><caption><small>{kind}</small>{name}</caption>"#)?;
        match (Grid::of(model, table), truth(model, table)) {
            (Some(grid), _) if kind.is_empty() => write_grid(out, &grid, &names)?,
            (_, Some(value)) if kind.is_empty() => write!(out, "<tr><td>{value}</td></tr>")?,
            _ => write_rows(out, table, model)?,
        }
        writeln!(out, "</table></div>")?;
    }
    writeln!(out, "</div>")
}

fn write_grid(out: &mut dyn Write, grid: &Grid<'_>, names: &[String]) -> io::Result<()> {
    let cells = |tag: &str, atoms: &[u32]| -> String {
        atoms
            .iter()
            .map(|&atom| format!("<{tag}>{}</{tag}>", markup(&names[atom as usize])))
            .collect()
    };
    let corner = "<th></th>".repeat(grid.rows[0].0.len());
    write!(out, "<tr>{corner}{}</tr>", cells("th", &grid.columns))?;
    let mut rows = grid.rows.iter();
    rows.try_for_each(|(lead, values)| {
        write!(out, "<tr>{}{}</tr>", cells("th", lead), cells("td", values))
    })
}

fn write_rows(out: &mut dyn Write, table: &Table, model: &Instance) -> io::Result<()> {
    let arity = table.arity.max(1);
    let tuples = table.cells.chunks(arity);
    let remark = match tuples.len() {
        0 => Some("none".to_owned()),
        count => (count > MAX_ROWS).then(|| format!("and {} more", count - MAX_ROWS)),
    };
    for tuple in tuples.take(MAX_ROWS) {
        write!(out, "<tr>")?;
        tuple.iter().try_for_each(|&atom| {
            write!(out, "<td>{}</td>", markup(&model.shown()[atom as usize]))
        })?;
        write!(out, "</tr>")?;
    }
    remark
        .iter()
        .try_for_each(|text| write!(out, r#"<tr><td colspan="{arity}"><em>{text}</em></td></tr>"#))
}
