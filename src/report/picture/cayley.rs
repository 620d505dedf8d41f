//! Functions as Cayley tables in a drawing, with a shade for each value.

use std::io::{self, Write};

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::drawing::{Cayley, Cell, Change};
use super::figure::{CHANGED, Pen};
use super::geometry::Point;
use super::palette::{PLAIN_INK, shade};
use super::projection::Tuple;
use super::scene::NAME_FONT;
use super::text::{self, markup};
use crate::report::operation::Grid;

const ROW: f64 = 30.0;

/// The table of the function `name`. `names` has those of the atoms.
pub(super) fn tabulate(name: &str, grid: &Grid<'_>, names: &[String]) -> Cayley {
    let mut shades: FxHashMap<u32, usize> = grid.columns.iter().copied().zip(0..).collect();
    let heading = |atoms: &[u32]| Cell {
        text: Vec::from_iter(atoms.iter().map(|&atom| &*names[atom as usize])).join(", "),
        meaning: atoms.iter().map(|&atom| smallvec![atom]).collect(),
        ..Cell::default()
    };
    // Leading arguments that never vary, such as the `one sig` that owns a field, are left out.
    let (first, last) = (grid.rows[0].0, grid.rows[grid.rows.len() - 1].0);
    let shared = first.iter().zip(last).take_while(|(a, b)| a == b).count();
    let shared = shared.min(first.len().saturating_sub(1));
    let corner = Cell { text: name.to_owned(), ..Cell::default() };
    let mut rows = vec![[corner].into_iter().chain(grid.columns.chunks(1).map(heading)).collect()];
    for (lead, values) in &grid.rows {
        let cell = |(&column, &value): (&u32, &u32)| {
            let next = shades.len();
            Cell {
                text: names[value as usize].clone(),
                shade: Some(*shades.entry(value).or_insert(next)),
                meaning: smallvec![Tuple::from_iter(lead.iter().copied().chain([column, value]))],
                change: Change::Kept,
            }
        };
        let cells = grid.columns.iter().zip(values).map(cell);
        rows.push([heading(&lead[shared..])].into_iter().chain(cells).collect());
    }
    Cayley { layer: name.to_owned(), rows }
}

/// Draws a table from the origin, and gives its size.
pub(super) fn draw(out: &mut dyn Write, table: &Cayley, pen: Pen<'_>) -> io::Result<Point> {
    let width = |cell: &Cell| text::width(&cell.text, NAME_FONT) + 14.0;
    let first = table.rows.iter().map(|row| width(&row[0])).fold(ROW, f64::max).ceil();
    let other = table.rows.iter().flat_map(|row| &row[1..]).map(width).fold(ROW, f64::max).ceil();
    let count = table.rows[0].len() - 1;
    let size = Point::new(first + other * count as f64, ROW * table.rows.len() as f64);
    let font = format!(r#"font-size="{NAME_FONT}" text-anchor="middle" fill="{PLAIN_INK}""#);
    writeln!(out, r#"<g class="cayley"{} {font}>"#, pen.switch(&table.layer))?;
    for (down, row) in table.rows.iter().enumerate() {
        for (across, cell) in row.iter().enumerate() {
            let (x, width) = match across.checked_sub(1) {
                Some(before) => (first + other * before as f64, other),
                None => (0.0, first),
            };
            let fill = cell.shade.map_or_else(|| "white".to_owned(), shade);
            let fill = if cell.change == Change::New { CHANGED } else { &fill };
            let weight = if cell.shade.is_none() { r#" font-weight="bold""# } else { "" };
            let y = ROW * down as f64;
            write!(
                out,
                r#"<g class="cell"{}><rect x="{x}" y="{y}" width="{width}" height="{ROW}" fill="{fill}" stroke="white"/><text x="{}" y="{}"{weight}>{}</text></g>"#,
                pen.meaning(&cell.meaning, cell.change),
                x + width / 2.0,
                y + ROW / 2.0 + 4.5,
                markup(&cell.text)
            )?;
        }
        writeln!(out)?;
    }
    let rules = format!("M0,{ROW}H{}M{first},0V{}", size.x, size.y);
    writeln!(out, r#"<path d="{rules}" stroke="{PLAIN_INK}"/></g>"#).map(|()| size)
}
