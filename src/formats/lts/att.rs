//! Unweighted acceptors in the text form of AT&T and OpenFst.
//!
//! A line is an arc, `from to label`, or an accepting state; the first line's state is initial.
//! `fstprint` writes the label twice unless it is told `--acceptor`, and a weight may follow either
//! kind of line. A weight other than 0, or an output that differs from its input, is refused, since
//! minimising without it would change the meaning. `0 1 a 0` is a transducer's arc to OpenFst, unless
//! another arc shows that the file has single labels.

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

/// Whether a label is one of foma's and HFST's that stand for no single letter.
fn is_special(label: &str) -> bool {
    let is_flag =
        matches!(label.as_bytes(), [b'@', b'P' | b'N' | b'R' | b'D' | b'C' | b'U', b'.', .., b'@']);
    is_flag || ["@_IDENTITY_SYMBOL_@", "@_UNKNOWN_SYMBOL_@"].contains(&label)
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
    let no_acceptor = |output: &str| {
        let error =
            source.error_in(output, "this output differs from its input, so this is no acceptor");
        Err(error.help("if it is a weight, write it as 0.0 or leave it out"))
    };
    let (mut labels, mut transitions) = (Numbering::default(), Vec::new());
    // The initial state, and then each state that is said to accept or not, with which it is.
    let (mut marked, mut accepts) = (Vec::new(), Vec::new());
    // A fourth field that repeats a label and could be a weight, and one that could be an output.
    let (mut repeat, mut zero) = (None, None);
    let (mut doubled, mut single) = (false, false);
    for raw in source.text.split('\n') {
        let line = raw.trim_ascii();
        if line.is_empty() {
            continue;
        }
        let [from, to, label, fourth, fifth, extra] = fields(line);
        let from = state(from.unwrap_or(line))?;
        if marked.is_empty() {
            marked.push(from);
        }
        let Some((to, label)) = to.zip(label) else {
            if raw.split('\t').nth(2).is_some_and(|label| !label.is_empty()) {
                return Err(source.error_in(line, "a label that is a space needs a name"));
            }
            // OpenFst gives this weight to a state that does not accept, and the last word counts.
            let rejects = to.is_some_and(|weight| weight.parse() == Ok(f64::INFINITY));
            to.filter(|_| !rejects).map_or(Ok(()), no_weight)?;
            marked.push(from);
            accepts.push(!rejects);
            continue;
        };
        if label.starts_with('@') && is_special(label) {
            return Err(source.error_in(label, "wildcards and flag diacritics are not supported"));
        }
        match (fourth, fifth, extra) {
            (None, ..) => single = true,
            (_, _, Some(extra)) => {
                return Err(source.error_in(extra, "an arc has at most five fields"));
            }
            (Some("0"), None, _) if label == "0" => {}
            (Some(output), weight, _) if output == label => {
                weight.map_or(Ok(()), no_weight)?;
                doubled = true;
                repeat =
                    repeat
                        .or(Some(output)
                            .filter(|text| weight.is_none() && text.parse::<f64>().is_ok()));
            }
            (Some(weight), None, _) => {
                no_weight(weight)?;
                zero = zero.or(Some(weight).filter(|text| is_number(text)));
                single |= !is_number(weight);
            }
            (Some(output), ..) => return no_acceptor(output),
        }
        transitions.push((from, Edge { label: labels.number(label), state: state(to)? }));
    }
    // Only an acceptor has arcs with a single label, and there a fourth field is a weight.
    match (zero, repeat) {
        (Some(output), _) if doubled || !single => return no_acceptor(output),
        (_, Some(weight)) if single => no_weight(weight)?,
        _ => {}
    }

    let epsilon = find_epsilon(source, &labels.texts, epsilon, notify)?;
    let (lts, names) = dense(transitions, &mut marked, 0);
    let mut accepting = vec![false; lts.states() as usize];
    marked.iter().skip(1).zip(accepts).for_each(|(&state, is)| accepting[state as usize] = is);
    let kind = Kind::Acceptor { accepting, epsilon, doubled };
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
    let arc = |out: &mut dyn Write, from: u32, to: u32, label: &str| match doubled {
        true => writeln!(out, "{from}\t{to}\t{label}\t{label}"),
        false => writeln!(out, "{from}\t{to}\t{label}"),
    };
    let mut used = vec![false; system.labels.len()];
    for (state, &accepts) in (0..).zip(accepting) {
        for edge in system.lts.edges(state) {
            used[edge.label as usize] = true;
            arc(out, state, edge.state, &system.labels[edge.label as usize])?;
        }
        if accepts {
            writeln!(out, "{state}")?;
        }
    }
    // Among numbers alone, the letter 0 would be read as the empty word. One of the input's symbols
    // prevents that, on an arc to a dead state, which changes no language.
    let written =
        || system.labels.iter().zip(&used).filter(|(_, used)| **used).map(|(label, _)| label);
    if written().all(|label| is_number(label))
        && written().any(|label| label == "0")
        && let Some(symbol) = system.labels.iter().find(|label| !is_number(label))
    {
        arc(out, 0, system.lts.states(), symbol)?;
    }
    Ok(())
}
