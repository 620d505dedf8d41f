//! A model in the XML of Alloy's instances, whether Alloy or remo wrote it.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rustc_hash::FxHashMap;

use super::{Given, Rows};
use crate::formats::{Diagnostic, Source};
use crate::logic::Logic;

/// An element that holds atoms, as far as it has been read.
struct Open {
    kind: Kind,
    name: String,
    rows: Rows,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Sig,
    /// With the number of its signature's `ID`.
    Field(u64),
    Skolem,
    /// What every instance has, or what follows from the declarations.
    Ignored,
}

/// One `instance` element.
#[derive(Default)]
struct State {
    given: Given,
    sigs: FxHashMap<u64, String>,
    fields: Vec<(u64, String, Rows)>,
}

type Attributes = FxHashMap<String, String>;

/// Reads the file. A signature gets only the atoms that none of its extensions has.
pub(super) fn read(source: &Source) -> Result<Given, Diagnostic> {
    let mut reader = Reader::from_str(&source.text);
    reader.config_mut().expand_empty_elements = true;
    let (mut states, mut header, mut open) = (Vec::<State>::new(), Attributes::default(), None);
    let mut depth = 0_usize;
    loop {
        let at = reader.buffer_position() as usize;
        let malformed = |error: &dyn std::fmt::Display| {
            source.error(at..at + 1, format!("this is not well-formed XML: {error}"))
        };
        match reader.read_event().map_err(|error| malformed(&error))? {
            Event::Eof if depth > 0 => return Err(malformed(&"the file ends inside an element")),
            Event::Eof => break,
            Event::Start(element) => {
                depth += 1;
                let attributes = attributes(&element).map_err(|error| malformed(&error))?;
                match element.name().as_ref() {
                    "instance" => {
                        states.push(State::default());
                        header = attributes;
                    }
                    name => start(name, attributes, states.last_mut(), &mut open),
                }
            }
            Event::End(element) => {
                depth = depth.saturating_sub(1);
                if ["sig", "field", "skolem"].contains(&element.name().as_ref()) {
                    states.last_mut().zip(open.take()).into_iter().for_each(|(s, it)| s.add(it));
                }
            }
            _ => {}
        }
    }
    let named = |state: State| Given { file: source.name.clone(), ..state.finish() };
    let trace: Vec<Given> = states.into_iter().map(named).collect();
    let first = trace.first().cloned().ok_or_else(|| {
        Diagnostic::new(format!("{} is XML, and holds no instance of Alloy's", source.name))
    })?;
    let number = |key: &str| header.get(key).and_then(|text| text.parse::<u32>().ok());
    let by_length =
        number("looplength").and_then(|length| trace.len().checked_sub(length as usize));
    let loops_to = by_length.or(number("backloop").map(|state| state as usize));
    Ok(Given {
        loops_to: Some(loops_to.unwrap_or(usize::MAX).min(trace.len() - 1)),
        trace,
        is_xml: true,
        integer_width: number("bitwidth"),
        longest_sequence: number("maxseq"),
        ..first
    })
}

fn attributes(element: &BytesStart<'_>) -> Result<Attributes, quick_xml::Error> {
    let pairs = element.attributes().map(|attribute| {
        let attribute = attribute?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
        Ok((attribute.key.as_ref().to_owned(), value.into_owned()))
    });
    pairs.collect()
}

fn start(name: &str, mut values: Attributes, state: Option<&mut State>, open: &mut Option<Open>) {
    let label = values.remove("label").unwrap_or_default();
    let number = |key: &str| values.get(key).and_then(|text| text.parse().ok());
    let is_implied = ["builtin", "meta"].iter().any(|&mark| values.contains_key(mark));
    let kind = match (name, &mut *open) {
        ("sig" | "field", _) if is_implied && label != "String" => Kind::Ignored,
        ("sig", _) => Kind::Sig,
        ("field", _) => number("parentID").map_or(Kind::Ignored, Kind::Field),
        ("skolem", _) => Kind::Skolem,
        ("tuple", Some(open)) => return open.rows.push(Vec::new()),
        ("atom", Some(Open { kind: Kind::Sig, rows, .. })) => return rows.push(vec![label]),
        ("atom", Some(open)) => {
            return open.rows.last_mut().into_iter().for_each(|row| row.push(label.clone()));
        }
        _ => return,
    };
    let name = label.strip_prefix(if kind == Kind::Skolem { "$" } else { "this/" });
    let name = name.unwrap_or(&label).to_owned();
    if let (Kind::Sig, Some(state), Some(id)) = (kind, state, number("ID")) {
        state.sigs.insert(id, name.clone());
    }
    *open = Some(Open { kind, name, rows: Vec::new() });
}

impl Given {
    /// The model in the names of a spec. XML knows its sets as signatures and its relations as
    /// fields, and always has the signature `String`.
    pub(crate) fn for_spec(&self, logic: &Logic) -> Cow<'_, Given> {
        if !self.is_xml {
            return Cow::Borrowed(self);
        }
        let mut own = self.clone();
        for (name, _) in &mut own.relations {
            name.drain(..name.find('.').map_or(0, |dot| dot + 1));
        }
        for (name, atoms) in std::mem::take(&mut own.types) {
            if logic.relations.iter().any(|relation| relation.name == name) {
                own.relations.push((name, atoms.into_iter().map(|atom| vec![atom]).collect()));
            } else if name != "String" || !atoms.is_empty() {
                own.types.push((name, atoms));
            }
        }
        Cow::Owned(own)
    }
}

impl State {
    fn add(&mut self, Open { kind, name, rows }: Open) {
        match kind {
            Kind::Sig => self.given.types.push((name, rows.concat())),
            Kind::Field(owner) => self.fields.push((owner, name, rows)),
            Kind::Skolem => self.given.witnesses.push((name, rows)),
            Kind::Ignored => {}
        }
    }

    /// Each field is named with its signature, which may come after it in the file.
    fn finish(mut self) -> Given {
        let named = |(owner, name, rows): (u64, String, Rows)| {
            Some((format!("{}.{name}", self.sigs.get(&owner)?), rows))
        };
        self.given.relations = self.fields.into_iter().filter_map(named).collect();
        self.given
    }
}
