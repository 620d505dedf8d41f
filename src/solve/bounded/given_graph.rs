//! A given graph as constants, sets and weights.

use std::str::FromStr;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Stop};
use crate::formats::Diagnostic;
use crate::graph::decimal::{self, Decimal, Scaled, Unreadable};
use crate::graph::decomposition::{Decomposition, decompose};
use crate::graph::{Attribute, Graph, composed};
use crate::logic::{Role, SortId, TupleSet};

/// A graph, with its decomposition once that is needed.
#[derive(Debug)]
pub(crate) struct GivenGraph {
    pub graph: Graph,
    decomposition: OnceLock<Decomposition>,
    labels: OnceLock<Option<Vec<Box<str>>>>,
}

/// A set to fill from an attribute: `S=name` takes the atoms where it is true, `S=name:value`
/// those where it has that value.
#[derive(Clone, Debug)]
pub struct Fill {
    pub(crate) set: String,
    pub(crate) attribute: String,
    pub(crate) value: Option<String>,
}

impl FromStr for Fill {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Fill, &'static str> {
        let (set, from) =
            text.split_once('=').ok_or("expected SET=ATTRIBUTE or SET=ATTRIBUTE:VALUE")?;
        let (attribute, value) =
            from.split_once(':').map_or((from, None), |(name, value)| (name, Some(value)));
        Ok(Fill { set: set.into(), attribute: attribute.into(), value: value.map(String::from) })
    }
}

/// Whether a value is a whole number written with a fraction, as pandas does in a column with gaps.
fn is_same_number(value: &str, wanted: &str) -> bool {
    let whole = Decimal::parse_either(value).and_then(Decimal::whole);
    value.contains(['.', ',']) && whole.is_some() && whole == wanted.parse().ok()
}

impl GivenGraph {
    /// A graph, perhaps with the user's own decomposition.
    pub fn new(graph: Graph, decomposition: Option<Decomposition>) -> GivenGraph {
        GivenGraph {
            graph,
            decomposition: decomposition.map_or_else(OnceLock::new, OnceLock::from),
            labels: OnceLock::new(),
        }
    }

    /// The decomposition.
    pub fn decomposition(&self, budget: &Budget) -> Result<&Decomposition, Stop> {
        if let Some(known) = self.decomposition.get() {
            return Ok(known);
        }
        let found = decompose(&self.graph, budget)?;
        Ok(self.decomposition.get_or_init(|| found))
    }

    /// The decomposition, if there is one yet.
    pub fn known_decomposition(&self) -> Option<&Decomposition> {
        self.decomposition.get()
    }

    /// The width of the decomposition, if there is one yet.
    pub fn known_width(&self) -> Option<u32> {
        self.decomposition.get().map(Decomposition::width)
    }

    /// The value of one of the structure's relations. A loop makes its vertex adjacent to itself.
    pub(super) fn relation(&self, role: Role, budget: &Budget) -> Result<TupleSet, Stop> {
        let squared = |ends: &[u32]| (ends.len() as u64).pow(if role == Role::Adj { 2 } else { 1 });
        budget.reserve(16 * self.graph.edges().map(squared).sum::<u64>())?;
        Ok(role.on_edges(self.graph.edges()))
    }

    /// What people call the vertices, if the file has other names for them.
    pub fn labels(&self) -> Option<&[Box<str>]> {
        self.labels.get_or_init(|| self.graph.labels()).as_deref()
    }

    /// What a vertex is called: by people if `shown`, and else by its file.
    pub(super) fn vertex_name(&self, vertex: u32, shown: bool) -> String {
        match shown.then(|| self.labels()).flatten() {
            Some(labels) => labels[vertex as usize].to_string(),
            None => self.graph.name(vertex),
        }
    }

    /// A name for an edge: its ends.
    pub(super) fn edge_name(&self, edge: u32, directed: bool, shown: bool) -> String {
        let ends: Vec<String> =
            self.graph.ends(edge).iter().map(|&end| self.vertex_name(end, shown)).collect();
        ends.join(if directed { ">" } else { "-" })
    }

    /// The name of every edge. Those that would be the same are numbered from the second on.
    pub(super) fn edge_names(&self, directed: bool, shown: bool) -> Vec<String> {
        let edges = 0..self.graph.edge_count();
        let mut names = Vec::from_iter(edges.map(|edge| self.edge_name(edge, directed, shown)));
        let vertices = shown.then(|| self.labels()).flatten().unwrap_or(&self.graph.names);
        let mut uses: FxHashMap<&str, u32> = vertices.iter().map(|name| (&**name, 1)).collect();
        let number = |name| *uses.entry(name).and_modify(|uses| *uses += 1).or_insert(1);
        let numbers: Vec<u32> = names.iter().map(String::as_str).map(number).collect();
        for (name, number) in names.iter_mut().zip(numbers).filter(|&(_, number)| number > 1) {
            *name += &format!("#{number}");
        }
        names
    }

    fn atoms(&self, sort: SortId) -> (u32, &'static str) {
        match sort {
            SortId(0) => (self.graph.vertex_count(), "vertices"),
            _ => (self.graph.edge_count(), "edges"),
        }
    }

    /// An atom, for a message.
    pub(super) fn owner(&self, sort: SortId, atom: u32) -> String {
        match sort {
            SortId(0) => format!("vertex {}", self.vertex_name(atom, true)),
            _ => format!("edge {}", self.edge_name(atom, false, true)),
        }
    }

    fn attributes(&self, sort: SortId) -> &[Attribute] {
        if sort == SortId(0) { &self.graph.vertex_attributes } else { &self.graph.edge_attributes }
    }

    /// An attribute whose name is `name` but for a slip or a prefix. Short names are all alike.
    pub(super) fn like_attribute(&self, sort: SortId, name: &str) -> Option<&str> {
        let plain = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let is_like = |known: &&str| {
            let [a, b] = [name, known].map(plain);
            let shorter = a.len().min(b.len());
            let is_prefixed = |long: &str, short| long.strip_prefix("is") == Some(short);
            shorter >= 3
                && (strsim::osa_distance(&a, &b) <= 1 + shorter / 8
                    || is_prefixed(&a, &b)
                    || is_prefixed(&b, &a))
        };
        self.attributes(sort).iter().map(|attribute| &*attribute.name).find(is_like)
    }

    /// An attribute of the vertices or of the edges.
    pub(super) fn attribute(&self, sort: SortId, name: &str) -> Result<&Attribute, Diagnostic> {
        let find = |sort| match sort {
            SortId(0) => self.graph.vertex_attribute(name),
            _ => self.graph.edge_attribute(name),
        };
        find(sort).ok_or_else(|| {
            let known = Vec::from_iter(self.attributes(sort).iter().map(|it| it.name.as_str()));
            let other = SortId(1 - sort.0.min(1));
            let message = format!("the graph's {} have no attribute `{name}`", self.atoms(sort).1);
            Diagnostic::new(message).help(match self.like_attribute(sort, name) {
                Some(near) => format!("did you mean `{near}`? They have: {}", known.join(", ")),
                None if find(other).is_some() => format!("its {} have it", self.atoms(other).1),
                None if !known.is_empty() => format!("they have: {}", known.join(", ")),
                None if sort == SortId(0) => "they have: none; --vertices adds a table".to_owned(),
                None => "they have: none".to_owned(),
            })
        })
    }

    /// The atoms whose attribute has the wanted value, or else says yes.
    pub(super) fn members(
        &self,
        sort: SortId,
        attribute: &Attribute,
        wanted: Option<&str>,
    ) -> Result<TupleSet, Diagnostic> {
        let mut members = Vec::new();
        for atom in 0..self.atoms(sort).0 {
            let value = attribute.get(atom).unwrap_or("").trim();
            let inside = match (wanted, &value.to_lowercase()[..]) {
                (Some(wanted), _) => {
                    composed(value) == composed(wanted) || is_same_number(value, wanted)
                }
                (None, "1" | "true" | "yes" | "y" | "t" | "x") => true,
                (None, "" | "0" | "false" | "no" | "n" | "f") => false,
                (None, text) if decimal::MISSING.contains(&text) => false,
                (None, _) if is_same_number(value, "1") => true,
                (None, _) if is_same_number(value, "0") => false,
                (None, _) => {
                    let (name, owner) = (&attribute.name, self.owner(sort, atom));
                    let error = Diagnostic::new(format!(
                        "`{name}` of {owner} is `{value}`, which is neither true nor false"
                    ));
                    return Err(
                        error.help(format!("to pick one value, use --fill SET={name}:{value}"))
                    );
                }
            };
            members.extend(inside.then_some(atom));
        }
        Ok(TupleSet::of_atoms(members))
    }

    /// The number in each atom's attribute. `notify` hears of what the answer may rest on.
    pub(super) fn weights(
        &self,
        sort: SortId,
        name: &str,
        notify: &dyn Fn(&str),
    ) -> Result<Scaled, Diagnostic> {
        let ((count, plural), attribute) = (self.atoms(sort), self.attribute(sort, name)?);
        let scaled = decimal::numbers(attribute).and_then(|numbers| decimal::scale(&numbers));
        let mut scaled = scaled.map_err(|fault| {
            const MARK: &str = "say which is the decimal mark: --decimal point or --decimal comma";
            let (atom, flaw, help) = match fault {
                Unreadable::NoNumber(atom) => {
                    (atom, "is no number", "a weight is a finite number, such as 12, 2.5 or 1e-3")
                }
                Unreadable::Ambiguous(atom) => (atom, "may have a fraction or thousands", MARK),
                Unreadable::OtherMark(atom) => {
                    (atom, "has another decimal mark", "write all values with the same one")
                }
                Unreadable::TooLarge(atom) => (atom, "is too large", "a weight is below 2^96"),
            };
            let (owner, text) = (self.owner(sort, atom), attribute.get(atom).unwrap_or_default());
            Diagnostic::new(format!("`{name}` of {owner} is `{text}`, which {flaw}")).help(help)
        })?;
        scaled.units.resize(count as usize, None);
        let missing = scaled.units.iter().filter(|units| units.is_none()).count();
        if missing > 0 {
            notify(&format!(
                "`{name}` is missing for {missing} of the {count} {plural}, which weigh 0"
            ));
        }
        if scaled.rounded {
            let places = scaled.places;
            notify(&format!("`{name}` is rounded to {places} places: its sum has 28 digits"));
        }
        if attribute.conflicts > 0 {
            notify(&format!(
                "--simple merged edges that differ in `{name}`, and kept the first value; \
                 choose with --merge min, max or sum"
            ));
        }
        Ok(scaled)
    }
}
