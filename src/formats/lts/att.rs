//! Unweighted acceptors in the text form of AT&T and OpenFst.
//!
//! A line is an arc, `from to label`, or an accepting state; the first line's state is initial.
//! `fstprint` writes the label twice unless it is told `--acceptor`, and a weight may follow either
//! kind of line. A weight other than 0, or an output that differs from its input, is refused, since
//! minimising without it would change the meaning.

use std::io::{self, Write};

use super::names::{Numbering, dense};
use super::{Kind, System, lines, number};
use crate::automata::lts::Edge;
use crate::formats::{Diagnostic, Source};

/// What OpenFst, foma and HFST call the label that reads no letter.
const EPSILONS: [&str; 4] = ["<eps>", "<epsilon>", "@0@", "@_EPSILON_SYMBOL_@"];

fn is_number(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The first fields of a trimmed line.
#[inline]
fn fields(mut line: &str) -> [Option<&str>; 6] {
    let mut fields = [None; 6];
    for field in &mut fields {
        let Some(end) = line.bytes().position(|byte| byte.is_ascii_whitespace()) else {
            *field = Some(line);
            break;
        };
        *field = Some(&line[..end]);
        line = line[end + 1..].trim_ascii_start();
    }
    fields
}

/// Whether a text has labelled arcs between numbers and an accepting state, which no edge list has.
pub(super) fn recognise(text: &str) -> bool {
    let (mut has_arc, mut has_final) = (false, false);
    let fits = lines(text).all(|line| {
        let mut fields = line.split_ascii_whitespace();
        let starts_well = fields.by_ref().take(2).all(is_number);
        let (is_arc, is_final) = (fields.next().is_some(), is_number(line));
        (has_arc, has_final) = (has_arc || is_arc, has_final || is_final);
        starts_well && (is_arc || is_final)
    });
    fits && has_arc && has_final
}

pub(super) fn read(
    source: &Source,
    epsilon: Option<&str>,
    notify: fn(&str),
) -> Result<System, Diagnostic> {
    let state = |text| number(source, text, "the number of a state");
    let no_weight = |text: &str| match text.parse::<f64>() {
        Ok(0.0) => Ok(()),
        _ => Err(source.error_in(
            text,
            "weights other than 0, and outputs that differ from inputs, are not supported",
        )),
    };
    let (mut labels, mut transitions) = (Numbering::default(), Vec::new());
    // The initial state, and then the accepting ones.
    let mut marked = Vec::new();
    // An arc of four fields that repeats its label, and one that ends in a weight.
    let (mut doubled, mut weighted) = (None, None);
    for line in lines(&source.text) {
        let [from, to, label, fourth, fifth, extra] = fields(line);
        let from = state(from.unwrap_or(line))?;
        if marked.is_empty() {
            marked.push(from);
        }
        let Some((to, label)) = to.zip(label) else {
            // OpenFst gives this weight to a state that has no arc and does not accept.
            if !to.is_some_and(|weight| weight.parse() == Ok(f64::INFINITY)) {
                to.map_or(Ok(()), no_weight)?;
                marked.push(from);
            }
            continue;
        };
        match (fourth, fifth, extra) {
            (None, ..) => {}
            (_, _, Some(extra)) => {
                return Err(source.error_in(extra, "an arc has at most five fields"));
            }
            (Some("0"), None, _) if label == "0" => {}
            (Some(output), weight, _) if output == label => {
                weight.map_or(Ok(()), no_weight)?;
                doubled = doubled.or(Some(output));
            }
            (Some(weight), None, _) => {
                no_weight(weight)?;
                weighted = weighted.or(Some(weight));
            }
            (Some(output), ..) => {
                return Err(source.error_in(
                    output,
                    "this output differs from its input, so this is no acceptor",
                ));
            }
        }
        transitions.push((from, Edge { label: labels.number(label), state: state(to)? }));
    }
    if let Some((_, output)) = doubled.zip(weighted) {
        return Err(
            source.error_in(output, "this output differs from its input, so this is no acceptor")
        );
    }

    let epsilon = find_epsilon(source, &labels.texts, epsilon, notify)?;
    let (lts, names) = dense(transitions, &mut marked, 0);
    let mut accepting = vec![false; lts.states() as usize];
    marked.iter().skip(1).for_each(|&state| accepting[state as usize] = true);
    let kind = Kind::Acceptor { accepting, epsilon, doubled: doubled.is_some() };
    Ok(System::new(kind, lts, labels.texts, names, marked.first().copied()))
}

/// The label that reads no letter: the given one, else a well-known name, else 0 among numbers.
fn find_epsilon(
    source: &Source,
    labels: &[String],
    given: Option<&str>,
    notify: fn(&str),
) -> Result<Option<u32>, Diagnostic> {
    let position = |name: &str| labels.iter().position(|label| label == name).map(|at| at as u32);
    if let Some(name) = given {
        return Ok(position(name));
    }
    if let [first, second, ..] =
        EPSILONS.into_iter().filter(|name| position(name).is_some()).collect::<Vec<_>>()[..]
    {
        let error = Diagnostic::new(format!("{} has both `{first}` and `{second}`", source.name));
        return Err(error.help("name the empty word with --epsilon"));
    }
    let zero = position("0").filter(|_| labels.iter().all(|label| is_number(label)));
    if zero.is_some() {
        notify(&format!(
            "in {}, label 0 is the empty word, as in OpenFst; `--epsilon none` makes it a letter",
            source.name
        ));
    }
    Ok(zero.or_else(|| EPSILONS.into_iter().find_map(position)))
}

/// The initial state must be 0, so that it comes first.
pub(super) fn write(out: &mut dyn Write, system: &System) -> io::Result<()> {
    let Kind::Acceptor { accepting, doubled, .. } = &system.kind else {
        return Err(io::Error::other("only an acceptor can be written in this form"));
    };
    for (state, &accepts) in (0..).zip(accepting) {
        for edge in system.lts.edges(state) {
            match (&system.labels[edge.label as usize], doubled) {
                (label, true) => writeln!(out, "{state}\t{}\t{label}\t{label}", edge.state)?,
                (label, false) => writeln!(out, "{state}\t{}\t{label}", edge.state)?,
            }
        }
        if accepts {
            writeln!(out, "{state}")?;
        }
    }
    Ok(())
}
