//! JSON values that know their place in the file.

use rustc_hash::FxHashSet;
use serde_json::Value;

use crate::formats::{Diagnostic, Source};

/// One value of a file that is known to be well-formed JSON.
#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    source: &'a Source,
    text: &'a str,
}

impl<'a> Item<'a> {
    /// The whole file.
    pub fn root(source: &'a Source) -> Result<Item<'a>, Diagnostic> {
        let Err(error) = serde_json::from_str::<Value>(&source.text) else {
            return Ok(Item { source, text: source.text.trim() });
        };
        let lines = source.text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        Err(source.error(at..at + 1, format!("this is not JSON: {cause}")))
    }

    /// An error about this value.
    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        self.source.error_in(self.text, message)
    }

    pub fn string(self) -> Result<String, Diagnostic> {
        serde_json::from_str(self.text).map_err(|_| self.error("expected a string"))
    }

    pub fn number(self) -> Result<u64, Diagnostic> {
        self.text.parse().map_err(|_| self.error("expected the number of a state"))
    }

    pub fn elements(self) -> Result<Vec<Item<'a>>, Diagnostic> {
        self.parts('[').ok_or_else(|| self.error("expected a list"))
    }

    /// The keys of an object, which must differ, with their values.
    pub fn members(self) -> Result<Vec<(String, Item<'a>)>, Diagnostic> {
        let parts = self.parts('{').ok_or_else(|| self.error("expected an object"))?;
        let mut keys = FxHashSet::default();
        let member = |pair: &[Item<'a>]| match pair[0].string()? {
            key if keys.insert(key.clone()) => Ok((key, pair[1])),
            key => Err(pair[0].error(format!("the key {key:?} is given twice"))),
        };
        parts.chunks_exact(2).map(member).collect()
    }

    /// The values of keys that an object must have. It may have others.
    pub fn fields<const N: usize>(self, keys: [&str; N]) -> Result<[Item<'a>; N], Diagnostic> {
        let (members, mut values) = (self.members()?, [self; N]);
        for (key, value) in keys.into_iter().zip(&mut values) {
            let member = members.iter().find(|(name, _)| name == key);
            *value = member.ok_or_else(|| self.error(format!("this object has no key {key:?}")))?.1;
        }
        Ok(values)
    }

    /// What lies between the commas and colons of a value that starts with this bracket.
    fn parts(self, bracket: char) -> Option<Vec<Item<'a>>> {
        let inner = self.text.strip_prefix(bracket)?;
        let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
        let (mut quoted, mut escaped) = (false, false);
        for (at, byte) in inner.bytes().enumerate() {
            match byte {
                _ if escaped => escaped = false,
                b'\\' => escaped = true,
                b'"' => quoted = !quoted,
                _ if quoted => {}
                b'[' | b'{' => depth += 1,
                b']' | b'}' if depth > 0 => depth -= 1,
                b',' | b':' | b']' | b'}' if depth == 0 => {
                    let text = inner[start..at].trim();
                    parts.extend((!text.is_empty()).then_some(Item { text, ..self }));
                    start = at + 1;
                }
                _ => {}
            }
        }
        Some(parts)
    }
}
