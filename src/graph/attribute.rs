//! The values that a file gives to vertices or to edges.

use super::decimal::Mark;

/// A column of values, one for each vertex or for each edge, as text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Attribute {
    pub name: String,
    pub values: Vec<Option<Box<str>>>,
    /// What its file says of the decimal mark.
    pub mark: Mark,
    /// The edges that were dropped as repeats although their value differed from the kept one's.
    pub conflicts: u32,
}

impl Attribute {
    /// An attribute that nothing has yet.
    pub fn named(name: &str) -> Attribute {
        Attribute { name: name.to_owned(), ..Attribute::default() }
    }

    /// The value of a vertex or an edge, if it has one.
    pub fn get(&self, index: u32) -> Option<&str> {
        self.values.get(index as usize)?.as_deref()
    }

    /// Gives a vertex or an edge its value.
    pub fn set(&mut self, index: u32, value: &str) {
        if self.values.len() <= index as usize {
            self.values.resize(index as usize + 1, None);
        }
        self.values[index as usize] = Some(value.into());
    }

    /// The column of the values at these places.
    pub(super) fn select(&self, places: &[u32]) -> Attribute {
        let values = places.iter().map(|&place| self.get(place).map(Box::from)).collect();
        Attribute { name: self.name.clone(), values, ..*self }
    }
}

/// The attribute with exactly this name, or else with this name in another letter case.
pub(super) fn find<'a>(attributes: &'a [Attribute], name: &str) -> Option<&'a Attribute> {
    let folded = |name: &str| super::composed(name).to_lowercase();
    let (exact, wanted) = (attributes.iter().find(|column| column.name == name), folded(name));
    exact.or_else(|| attributes.iter().find(|column| folded(&column.name) == wanted))
}
