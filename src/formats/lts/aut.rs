//! Aldebaran files, as CADP and mCRL2 write them.
//!
//! The header is `des (root, transitions, states)`, and each further line is `(from, label, to)`.
//! A label may be quoted, and may hold commas and brackets either way, so it is whatever lies
//! between a line's first comma and its last. A quoted label without quotes of its own may span lines.

use std::io::{self, Write};

use super::names::{Numbering, dense};
use super::{Kind, MAX_STATES, System, lines, number};
use crate::automata::lts::Edge;
use crate::formats::decode::survives;
use crate::formats::graph::cannot_hold;
use crate::formats::{Diagnostic, Source};

/// What follows the word `des`, if the line is a header.
fn after_keyword(line: &str) -> Option<&str> {
    let (keyword, rest) = line.split_at_checked(3)?;
    (keyword.eq_ignore_ascii_case("des") && rest.trim_start().starts_with('('))
        .then(|| rest.trim_start())
}

/// Whether a text starts with the header.
pub(super) fn recognise(text: &str) -> bool {
    lines(text).next().and_then(after_keyword).is_some()
}

/// The three parts of `(first, middle, last)`.
#[inline]
fn triple(text: &str) -> Option<[&str; 3]> {
    let inner = text.strip_prefix('(')?.strip_suffix(')')?;
    let first = inner.bytes().position(|byte| byte == b',')?;
    let last = inner.bytes().rposition(|byte| byte == b',').filter(|&last| last > first)?;
    Some([
        inner[..first].trim_ascii(),
        inner[first + 1..last].trim_ascii(),
        inner[last + 1..].trim_ascii(),
    ])
}

fn is_open(label: &str) -> bool {
    label.strip_prefix('"').is_some_and(|rest| !rest.ends_with('"'))
}

/// A line with one quote, together with the lines up to the next quote, where its label ends.
fn continued<'a>(
    source: &'a Source,
    line: &'a str,
    rest: &mut impl Iterator<Item = &'a str>,
) -> &'a str {
    let offset = |part: &str| part.as_ptr() as usize - source.text.as_ptr() as usize;
    if line.matches('"').count() != 1 {
        return line;
    }
    let last = rest.find(|next| next.contains('"')).filter(|last| last.matches('"').count() == 1);
    last.map_or(line, |last| &source.text[offset(line)..offset(last) + last.len()])
}

pub(super) fn read(source: &Source) -> Result<System, Diagnostic> {
    let mut lines = lines(&source.text);
    let header = lines.next().unwrap_or(&source.text);
    let no_header =
        || source.error_in(header, "expected the header `des (root, transitions, states)`");
    let [root, transitions_text, states_text] =
        after_keyword(header).and_then(triple).ok_or_else(no_header)?;
    let expected = number(source, transitions_text, "the number of transitions")? as usize;
    let states = number(source, states_text, "the number of states")?;
    if states > MAX_STATES {
        return Err(
            source.error_in(states_text, format!("a system has at most {MAX_STATES} states"))
        );
    }
    let state = |text| match number(source, text, "the number of a state")? {
        state if state < states => Ok(state),
        state => Err(source.error_in(
            text,
            format!("there is no state {state}: the header declares {states}, from 0"),
        )),
    };
    let mut root = [state(root)?];

    let mut labels = Numbering::default();
    let mut transitions = Vec::with_capacity(expected.min(source.text.len() / "(0,a,0)\n".len()));
    while let Some(mut line) = lines.next() {
        let mut parts = triple(line);
        if parts.is_none_or(|[_, label, _]| is_open(label)) {
            line = continued(source, line, &mut lines);
            parts = triple(line);
        }
        let malformed = || source.error_in(line, "expected a transition `(from, label, to)`");
        let [from, written, to] = parts.ok_or_else(malformed)?;
        let label = match written.strip_prefix('"') {
            Some(opened) => opened
                .strip_suffix('"')
                .ok_or_else(|| source.error_in(written, "this label's quote is not closed"))?,
            None if written.is_empty() => return Err(malformed()),
            None => written,
        };
        transitions.push((state(from)?, Edge { label: labels.number(label), state: state(to)? }));
    }
    if transitions.len() != expected {
        let message = format!(
            "the header declares {expected} transitions, and the file has {}",
            transitions.len()
        );
        return Err(source.error_in(transitions_text, message));
    }
    let (lts, names) = dense(transitions, &mut root, states);
    Ok(System::new(Kind::Process, lts, labels.texts, names, Some(root[0])))
}

pub(super) fn write(out: &mut dyn Write, system: &System) -> io::Result<()> {
    let System { lts, labels, root, .. } = system;
    let is_torn = |label: &&String| label.contains('\n') && label.contains('"') || !survives(label);
    if let Some(label) = labels.iter().find(is_torn) {
        return Err(cannot_hold("the label", label));
    }
    if let Some(&colour) = system.colours.iter().find(|&&colour| colour != system.colours[0])
        && system.kind != Kind::Process
    {
        return Err(cannot_hold("the block", &system.colour_names[colour as usize]));
    }
    writeln!(out, "des ({},{},{})", root.unwrap_or(0), lts.transition_count(), lts.states())?;
    lts.transitions().try_for_each(|(from, edge)| {
        writeln!(out, "({from},\"{}\",{})", labels[edge.label as usize], edge.state)
    })
}
