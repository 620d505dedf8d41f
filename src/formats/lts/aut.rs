//! Aldebaran files, as CADP and mCRL2 write them.
//!
//! The header is `des (root, transitions, states)`, and each further line is `(from, label, to)`.
//! A label may be quoted, and may hold commas and brackets either way, so it is whatever lies
//! between a line's first comma and its last.

use std::io::{self, Write};

use super::names::{Numbering, dense};
use super::{Kind, MAX_STATES, System, lines, number};
use crate::automata::lts::Edge;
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
    for line in lines {
        let malformed = || source.error_in(line, "expected a transition `(from, label, to)`");
        let [from, written, to] = triple(line).ok_or_else(malformed)?;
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
    writeln!(out, "des ({},{},{})", root.unwrap_or(0), lts.transition_count(), lts.states())?;
    lts.transitions().try_for_each(|(from, edge)| {
        writeln!(out, "({from},\"{}\",{})", labels[edge.label as usize], edge.state)
    })
}
