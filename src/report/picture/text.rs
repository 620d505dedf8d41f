//! Users' names as text in a picture: made safe, wrapped and measured.

use std::borrow::Cow;

use super::geometry::Point;

/// The characters after which a label is wrapped.
const COLUMNS: usize = 26;
/// The most lines of a label. Its whole text shows when the pointer rests on it.
const MAX_LINES: usize = 8;

/// The text without the characters that XML forbids or that no one can see.
pub(super) fn visible(text: &str) -> Cow<'_, str> {
    let is_hidden =
        |c: char| (c.is_control() && c != '\n' && c != '\t') || c == '\u{fffe}' || c == '\u{ffff}';
    if text.contains(is_hidden) { text.replace(is_hidden, "\u{fffd}").into() } else { text.into() }
}

/// The text as it is written in SVG and HTML, between tags or in an attribute.
pub(super) fn markup(text: &str) -> Cow<'_, str> {
    quick_xml::escape::escape(visible(text))
}

/// The width of a line in a common sans-serif font of this size, rather too much than too little.
pub(super) fn width(line: &str, size: f64) -> f64 {
    let ems = |c: char| match c {
        'i' | 'j' | 'l' | 'I' | '.' | ',' | ':' | ';' | '\'' | '|' | ' ' => 0.31,
        'f' | 't' | 'r' | '(' | ')' | '[' | ']' | '-' | '!' | '/' => 0.41,
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '\u{2e80}'.. => 1.0,
        'A'..='Z' | '<' | '>' | '=' | '+' | '&' | '#' => 0.76,
        _ => 0.63,
    };
    size * line.chars().map(ems).sum::<f64>()
}

/// The lines of a label, broken at spaces where it has any.
pub(super) fn wrap(text: &str) -> Vec<String> {
    wrap_at(text, COLUMNS)
}

/// The first line of a label.
pub(super) fn clipped(text: &str) -> String {
    match &wrap(text)[..] {
        [first, _, ..] => format!("{first}…"),
        lines => lines.concat(),
    }
}

/// The lines of a text, of at most so many characters.
pub(super) fn wrap_at(text: &str, columns: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for mut rest in text.lines() {
        while !rest.is_empty() {
            if lines.len() == MAX_LINES {
                lines[MAX_LINES - 1] += " …";
                return lines;
            }
            let end = match rest.char_indices().nth(columns) {
                Some((limit, _)) => rest[..limit].rfind(' ').map_or(limit, |space| space + 1),
                None => rest.len(),
            };
            lines.push(rest[..end].trim_end().to_owned());
            rest = &rest[end..];
        }
    }
    lines
}

/// The distance between the lines of a font of this size.
pub(super) fn leading(size: f64) -> f64 {
    size + 2.0
}

/// The width and height of some lines.
pub(super) fn extent(lines: &[String], size: f64) -> Point {
    let widest = lines.iter().map(|line| width(line, size)).fold(0.0, f64::max);
    Point::new(widest, leading(size) * lines.len() as f64)
}
