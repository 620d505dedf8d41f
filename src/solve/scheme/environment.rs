//! A type environment as text.

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Stop};
use crate::formats::hrs::SchemeFile;
use crate::hors::{Certificate, Goal, Set, Type};

/// A longer intersection gets a name. Written out in full, types can be exponentially long.
const LONGEST_INLINE: usize = 48;

/// Lines such as `T1 = q0 /\ q1` and `F : T1 -> q0`.
#[derive(Default)]
pub(super) struct Listing {
    pub abbreviations: Vec<String>,
    pub bindings: Vec<String>,
}

impl Listing {
    pub fn of(
        file: &SchemeFile,
        certificate: &Certificate,
        budget: &Budget,
    ) -> Result<Listing, Stop> {
        let (listing, shown) = Default::default();
        let mut writer = Writer { states: &file.automaton.states, certificate, listing, shown };
        for binding in certificate.bindings() {
            budget.poll()?;
            let line =
                format!("{} : {}", file.scheme.name(binding.rule), writer.function(binding.has));
            writer.listing.bindings.push(line);
        }
        Ok(writer.listing)
    }
}

struct Writer<'a> {
    states: &'a [String],
    certificate: &'a Certificate,
    listing: Listing,
    shown: FxHashMap<Set, String>,
}

impl Writer<'_> {
    fn function(&mut self, function: Type) -> String {
        let premises = self.certificate.types.sets(function.premises);
        let mut parts: Vec<String> = premises.iter().map(|&set| self.intersection(set)).collect();
        parts.push(match function.goal {
            Goal::State(state) => self.states[state.0 as usize].clone(),
            Goal::Number(number) => number.to_string(),
            Goal::Never => "Never".to_owned(),
        });
        parts.join(" -> ")
    }

    fn intersection(&mut self, set: Set) -> String {
        if let Some(known) = self.shown.get(&set) {
            return known.clone();
        }
        let bracket = |text: String| if text.contains(' ') { format!("({text})") } else { text };
        let members = self.certificate.types.members(set);
        let members: Vec<String> =
            members.iter().map(|&member| bracket(self.function(member))).collect();
        let mut text = if members.is_empty() { "Top".to_owned() } else { members.join(" /\\ ") };
        if text.len() > LONGEST_INLINE {
            let name = format!("T{}", self.listing.abbreviations.len() + 1);
            self.listing.abbreviations.push(format!("{name} = {text}"));
            text = name;
        }
        self.shown.insert(set, text.clone());
        text
    }
}
