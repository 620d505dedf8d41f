//! Transition systems in `.aut` form, acceptors in `.att` form, and graphs read as systems.

mod att;
mod aut;
mod graphs;
mod hml;
mod names;
mod partition;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::path::Path;

pub(crate) use hml::formula_text;
pub(crate) use names::Names;
pub(crate) use partition::read_partition;

use super::{Diagnostic, Source, graph};
use crate::automata::lts::{Acceptor, Lts};

/// The most states that a header may declare.
const MAX_STATES: u32 = 1_000_000_000;

/// A way to write a system down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Aut,
    Att,
    Graph(graph::Format),
}

impl Format {
    /// The format of a text: that of its extension, else that of its content.
    pub fn of(source: &Source) -> Format {
        let extension = source.extension();
        match Format::with_extension(&extension) {
            Some(Format::Graph(graph::Format::EdgeList)) | None if aut::recognise(&source.text) => {
                Format::Aut
            }
            Some(Format::Graph(graph::Format::EdgeList)) | None if att::recognise(&source.text) => {
                Format::Att
            }
            Some(Format::Graph(_)) | None => Format::Graph(graph::Format::of(source)),
            Some(format) => format,
        }
    }

    /// The format that the extension of `path` names, looking past `.gz`.
    pub fn named(path: &Path) -> Option<Format> {
        Format::with_extension(&Source::new(path.to_string_lossy(), "").extension())
    }

    fn with_extension(extension: &str) -> Option<Format> {
        match extension {
            "aut" => Some(Format::Aut),
            "att" => Some(Format::Att),
            _ => graph::Format::named(Path::new(&format!("graph.{extension}"))).map(Format::Graph),
        }
    }
}

/// What the user says of a file, where the file may not.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints<'a> {
    /// The label of an acceptor that reads no letter.
    pub epsilon: Option<&'a str>,
    /// The edge attribute of a graph that labels its edges.
    pub label: Option<&'a str>,
    /// The vertex attribute of a graph whose values are the initial blocks.
    pub colour: Option<&'a str>,
    /// A graph's edges have directions, whatever its file says.
    pub directed: bool,
}

/// What sort of system a file held, with what it takes to write one alike.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Process,
    Acceptor {
        accepting: Vec<bool>,
        epsilon: Option<u32>,
        /// Each label is written twice, as for a transducer.
        doubled: bool,
    },
    Graph {
        format: graph::Format,
        directed: bool,
        /// The names of the attributes that gave the labels and the colours.
        label: Option<String>,
        colour: Option<String>,
    },
}

/// A system with the names that its file gave.
#[derive(Clone, Debug)]
pub(crate) struct System {
    pub kind: Kind,
    pub lts: Lts,
    pub labels: Vec<String>,
    pub names: Names,
    /// A graph may have none, and nor has an acceptor without states.
    pub root: Option<u32>,
    /// Each state's block in the initial partition, and the names of the blocks. Block 0 holds the
    /// states that were given none.
    pub colours: Vec<u32>,
    pub colour_names: Vec<String>,
}

impl System {
    fn new(kind: Kind, lts: Lts, labels: Vec<String>, names: Names, root: Option<u32>) -> System {
        let colours = vec![0; lts.states() as usize];
        System { kind, lts, labels, names, root, colours, colour_names: vec![String::new()] }
    }

    /// Reads a system, and tells `notify` of each guess that was made. The options are for a graph.
    pub fn read(
        source: &Source,
        hints: Hints<'_>,
        options: graph::Options<'_>,
        notify: fn(&str),
    ) -> Result<System, Diagnostic> {
        let is_table = options.ends.is_some().then_some(graph::Format::EdgeList);
        match options.format.or(is_table).map_or_else(|| Format::of(source), Format::Graph) {
            Format::Aut => aut::read(source),
            Format::Att => att::read(source, hints.epsilon, notify),
            Format::Graph(_) => graphs::read(source, hints, options, notify),
        }
    }

    /// The format that it was read from.
    pub fn format(&self) -> Format {
        match self.kind {
            Kind::Process => Format::Aut,
            Kind::Acceptor { .. } => Format::Att,
            Kind::Graph { format, .. } => Format::Graph(format),
        }
    }

    /// Writes it in its own format, or a graph in any format of graphs.
    pub fn write(&self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        match format {
            Format::Aut => aut::write(out, self),
            Format::Att => att::write(out, self),
            Format::Graph(format) => graph::write(out, &graphs::to_graph(self, format), format),
        }
    }

    /// The automaton, if it is one.
    pub fn acceptor(&self) -> Option<Acceptor<'_>> {
        let Kind::Acceptor { accepting, epsilon, .. } = &self.kind else { return None };
        Some(Acceptor { lts: &self.lts, accepting, epsilon: *epsilon })
    }
}

/// The value of a state's number or of a count.
#[inline]
fn number(source: &Source, text: &str, what: &str) -> Result<u32, Diagnostic> {
    let (mut value, mut is_number) = (0u64, !text.is_empty());
    for byte in text.bytes() {
        is_number &= byte.is_ascii_digit();
        value = (10 * value + u64::from(byte & 15)).min(1 << 32);
    }
    match u32::try_from(value) {
        Ok(value) if is_number => Ok(value),
        _ if is_number => {
            Err(source.error_in(text, format!("{what} is past the limit of {}", u32::MAX)))
        }
        _ => Err(source.error_in(text, format!("expected {what}"))),
    }
}

/// The lines that are not blank, trimmed.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    let line = move |end| text[std::mem::replace(&mut start, end + 1)..end].trim_ascii();
    ends.map(line).filter(|line| !line.is_empty())
}
