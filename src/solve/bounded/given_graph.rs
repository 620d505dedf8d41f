//! A given graph as constants, sets and weights.

use std::str::FromStr;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Stop};
use crate::formats::Diagnostic;
use crate::graph::decomposition::{Decomposition, decompose};
use crate::graph::{Attribute, Graph};
use crate::logic::{Role, SortId, TupleSet};

/// A graph, with its decomposition once that is needed.
#[derive(Debug)]
pub(crate) struct GivenGraph {
    pub graph: Graph,
    decomposition: OnceLock<Decomposition>,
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

fn is_loop(ends: &[u32]) -> bool {
    ends.iter().all(|&end| end == ends[0])
}

impl GivenGraph {
    /// A graph, perhaps with the user's own decomposition.
    pub fn new(graph: Graph, decomposition: Option<Decomposition>) -> GivenGraph {
        GivenGraph {
            graph,
            decomposition: decomposition.map_or_else(OnceLock::new, OnceLock::from),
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
        let mut atoms = Vec::new();
        for (edge, ends) in (0..).zip(self.graph.edges()) {
            let (Some(&first), Some(&last)) = (ends.first(), ends.last()) else { continue };
            match role {
                Role::Inc => atoms.extend(ends.iter().flat_map(|&end| [end, edge])),
                Role::Src => atoms.extend([edge, first]),
                Role::Dst => atoms.extend([edge, last]),
                Role::Adj if !is_loop(ends) => {
                    for &u in ends {
                        atoms.extend(ends.iter().filter(|&&v| v != u).flat_map(|&v| [u, v]));
                    }
                }
                _ => atoms.extend([first, last]),
            }
        }
        Ok(TupleSet::from_flat(2, atoms))
    }

    /// A name for an edge: its ends.
    pub(super) fn edge_name(&self, edge: u32, directed: bool) -> String {
        let ends: Vec<String> =
            self.graph.ends(edge).iter().map(|&end| self.graph.name(end)).collect();
        ends.join(if directed { ">" } else { "-" })
    }

    /// The name of every edge. Those that would be the same are numbered from the second on.
    pub(super) fn edge_names(&self, directed: bool) -> Vec<String> {
        let mut names: Vec<String> =
            (0..self.graph.edge_count()).map(|edge| self.edge_name(edge, directed)).collect();
        let mut uses: FxHashMap<&str, u32> =
            self.graph.names.iter().map(|name| (&**name, 1)).collect();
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

    fn owner(&self, sort: SortId, atom: u32) -> String {
        match sort {
            SortId(0) => format!("vertex {}", self.graph.name(atom)),
            _ => format!("edge {}", self.edge_name(atom, false)),
        }
    }

    /// An attribute of the vertices or of the edges.
    pub(super) fn attribute(&self, sort: SortId, name: &str) -> Result<&Attribute, Diagnostic> {
        let (found, all) = match sort {
            SortId(0) => (self.graph.vertex_attribute(name), &self.graph.vertex_attributes),
            _ => (self.graph.edge_attribute(name), &self.graph.edge_attributes),
        };
        found.ok_or_else(|| {
            let known: Vec<&str> = all.iter().map(|attribute| attribute.name.as_str()).collect();
            let has = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
            let message = format!("the graph's {} have no attribute `{name}`", self.atoms(sort).1);
            Diagnostic::new(message).help(format!("they have: {has}"))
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
                (Some(wanted), _) => value == wanted,
                (None, "1" | "1.0" | "true" | "yes" | "y" | "t" | "x") => true,
                (None, "" | "0" | "0.0" | "false" | "no" | "n" | "f") => false,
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

    /// The integer in each atom's attribute. `notify` hears of atoms that have none.
    pub(super) fn weights(
        &self,
        sort: SortId,
        name: &str,
        notify: fn(&str),
    ) -> Result<Vec<Option<i64>>, Diagnostic> {
        let ((count, plural), attribute) = (self.atoms(sort), self.attribute(sort, name)?);
        let weight = |atom| {
            let Some(text) = attribute.get(atom).map(str::trim).filter(|text| !text.is_empty())
            else {
                return Ok(None);
            };
            // Many programs write every number with a fraction. `1.000` may be a thousand, though.
            let zeros = |(_, fraction): &(&str, &str)| {
                fraction.len() != 3 && fraction.bytes().all(|digit| digit == b'0')
            };
            let whole = text.split_once('.').filter(zeros).map_or(text, |(whole, _)| whole);
            whole.parse().map(Some).map_err(|_| {
                let message = format!(
                    "`{name}` of {} is `{text}`, which is not an integer",
                    self.owner(sort, atom)
                );
                Diagnostic::new(message)
                    .help("weights are integers of up to 64 bits: scale them first")
            })
        };
        let weights: Vec<Option<i64>> = (0..count).map(weight).collect::<Result<_, _>>()?;
        let missing = weights.iter().filter(|weight| weight.is_none()).count();
        if missing > 0 {
            notify(&format!(
                "`{name}` is missing for {missing} of the {count} {plural}, which weigh 0"
            ));
        }
        Ok(weights)
    }
}
