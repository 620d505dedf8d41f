//! Walking through the elements of an XML file, and escaping text for one.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::formats::decode::survives;
use crate::formats::{Diagnostic, Source};

/// An opening tag.
pub(super) struct Element<'a, 'b> {
    source: &'a Source,
    /// Its text in the source.
    pub at: &'a str,
    /// In lower case, without a namespace.
    pub name: String,
    attributes: Vec<(&'b str, Cow<'b, str>)>,
}

impl<'a, 'b> Element<'a, 'b> {
    fn new(source: &'a Source, at: &'a str, tag: &'b BytesStart<'_>) -> Result<Self, Diagnostic> {
        /// Repeats are found by comparing all pairs.
        const MAX_ATTRIBUTES: usize = 1000;
        let malformed = |error: &dyn std::error::Error| source.error_in(at, error.to_string());
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| malformed(&error))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            attributes.push((attribute.key.0, value.map_err(|error| malformed(&error))?));
            if attributes.len() > MAX_ATTRIBUTES {
                return Err(source.error_in(at, format!("more than {MAX_ATTRIBUTES} attributes")));
            }
        }
        Ok(Element {
            source,
            at,
            name: tag.local_name().into_inner().to_ascii_lowercase(),
            attributes,
        })
    }

    /// The value of an attribute, named in any letter case.
    pub fn get(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
        found.map(|(_, value)| &**value)
    }

    /// The value of an attribute that must be there.
    pub fn require(&self, name: &str) -> Result<&str, Diagnostic> {
        self.get(name).ok_or_else(|| self.source.error_in(self.at, format!("this has no `{name}`")))
    }

    /// Whether an attribute, if it is there, is one of the words for `yes` or one of those for `no`.
    pub fn choice(
        &self,
        name: &str,
        yes: &[&str],
        no: &[&str],
    ) -> Result<Option<bool>, Diagnostic> {
        let Some(value) = self.get(name).map(str::trim) else { return Ok(None) };
        let among = |words: &[&str]| words.iter().any(|word| value.eq_ignore_ascii_case(word));
        if among(yes) || among(no) {
            return Ok(Some(among(yes)));
        }
        Err(self.source.error_in(self.at, format!("`{name}` is `{}` or `{}`", yes[0], no[0])))
    }
}

/// The text within an element. Blanks at its ends are layout, unless they are written as references.
#[derive(Default)]
pub(super) struct Text {
    text: String,
    referenced: Option<Range<usize>>,
}

impl Text {
    fn push(&mut self, part: &str, is_reference: bool) {
        let start = self.referenced.as_ref().map_or(self.text.len(), |range| range.start);
        self.text.push_str(part);
        if is_reference {
            self.referenced = Some(start..self.text.len());
        }
    }

    /// The text without its layout.
    pub fn trimmed(&self) -> &str {
        let Some(kept) = &self.referenced else { return self.text.trim() };
        let start = self.text.len() - self.text.trim_start().len();
        &self.text[start.min(kept.start)..self.text.trim_end().len().max(kept.end)]
    }
}

/// What is told of each element.
pub(super) trait Handler<'a> {
    fn start(&mut self, element: &Element<'a, '_>) -> Result<(), Diagnostic>;

    fn end(&mut self) -> Result<(), Diagnostic>;

    /// The places that the current text is added to.
    fn text(&mut self) -> [Option<&mut Text>; 2];
}

/// Tells the handler of every element. Only XML's own entities are expanded.
pub(super) fn walk<'a>(
    source: &'a Source,
    handler: &mut impl Handler<'a>,
) -> Result<(), Diagnostic> {
    let mut reader = Reader::from_str(&source.text);
    reader.config_mut().expand_empty_elements = true;
    let mut open = Vec::new();
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| {
            let at = reader.error_position() as usize;
            source.error(at..at + 1, format!("this is not well-formed XML: {error}"))
        })?;
        let at = source.text.get(start..reader.buffer_position() as usize).unwrap_or(&source.text);
        let mut add = |part: &str, is_reference| {
            handler.text().into_iter().flatten().for_each(|text| text.push(part, is_reference));
        };
        match event {
            Event::Eof => break,
            Event::Start(tag) => {
                open.push(at);
                handler.start(&Element::new(source, at, &tag)?)?;
            }
            Event::End(_) => {
                open.pop();
                handler.end()?;
            }
            Event::Text(part) => add(&part, false),
            Event::CData(part) => add(&part, false),
            Event::GeneralRef(name) => {
                match (name.resolve_char_ref(), resolve_predefined_entity(&name)) {
                    (Ok(Some(character)), _) => add(character.encode_utf8(&mut [0; 4]), true),
                    (_, Some(entity)) => add(entity, true),
                    _ if handler.text().iter().all(Option::is_none) => {}
                    _ => return Err(source.error_in(at, "this entity is not one of XML's own")),
                }
            }
            _ => {}
        }
    }
    open.last().map_or(Ok(()), |at| Err(source.error_in(at, "this element is never closed")))
}

/// The name of the outermost element, in lower case; empty if there is none.
pub(super) fn root(text: &str) -> String {
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) => {
                return tag.local_name().into_inner().to_ascii_lowercase();
            }
            Ok(Event::Eof) | Err(_) => return String::new(),
            Ok(_) => {}
        }
    }
}

/// Text for an attribute or an element, with a reference for whatever a reader would change.
pub(super) fn escape(text: &str) -> io::Result<String> {
    let mut escaped = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        let is_outermost = at == 0 || at + c.len_utf8() == text.len();
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            ' ' if !is_outermost => escaped.push(c),
            '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}' => {
                return Err(io::Error::other(format!("XML cannot hold the text {text:?}")));
            }
            _ if c.is_whitespace() || !survives(c.encode_utf8(&mut [0; 4])) => {
                escaped.push_str(&format!("&#{};", u32::from(c)));
            }
            _ => escaped.push(c),
        }
    }
    Ok(escaped)
}
