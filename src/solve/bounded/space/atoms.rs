//! The atoms that a spec names, and sizes that grow without an end.

use super::{Ground, Inputs, Space};
use crate::formats::Diagnostic;
use crate::graph::composed;
use crate::logic::{Logic, NamedAtom, Numbering, SortId, TupleSet};

impl Space<'_> {
    /// Drops what the spec says of its sizes where the user sets them.
    pub(super) fn fix_growth(&mut self, inputs: &Inputs) {
        let growth = &mut self.spec.growth;
        let declared = self.spec.sizes.iter().map(|sizes| sizes.as_ref().map(|sizes| &sizes.0));
        let is_kept: Vec<bool> = declared.zip(&self.ranges).map(|(a, b)| a == Some(b)).collect();
        let is_set = !inputs.scopes.is_empty() || inputs.given.is_some();
        growth.is_open &= is_kept.contains(&true) && (!is_set || is_kept.len() > 1);
        if is_set {
            (growth.only, growth.enough) = (None, None);
        }
        for (range, &enough) in self.ranges.iter_mut().zip(growth.enough.iter().flatten()) {
            (*range, growth.is_open) = (*range.start()..=enough, false);
        }
    }

    /// Whether the last frame is only a limit of the engines, beyond which the question goes on.
    pub fn is_open(&self) -> bool {
        self.spec.growth.is_open
    }

    /// Whether what has no model in any frame has none of any size, finite or not.
    pub fn covers_every_size(&self) -> bool {
        self.spec.growth.enough.is_some()
    }

    /// The names of the atoms of a sort that the spec brings about.
    pub(super) fn declared_atoms(&self, logic: &Logic, sort: SortId) -> Vec<String> {
        let declared = self.spec.atoms.iter().filter(|atom| atom.declared);
        let relations = declared.map(|atom| &logic.relations[atom.relation.index()]);
        relations.filter(|it| it.columns[0] == sort).map(|it| it.name.clone()).collect()
    }

    /// Makes a constant of each named atom, and passes over the sizes that are too small for them.
    pub(super) fn fix_atoms(&mut self, logic: &Logic) -> Result<(), Diagnostic> {
        let is_numbered = self.spec.numbering != Numbering::None;
        let number = |name: &String| name.parse().unwrap_or(u32::MAX);
        for sort in (0..self.names.len()).filter(|&sort| self.names[sort].is_none()) {
            let mut names = self.declared_atoms(logic, SortId(sort as u32));
            let mut needed = names.len() as u32;
            if is_numbered {
                names.sort_by_key(number);
                needed = names.last().map_or(0, |last| number(last).saturating_add(1));
            }
            let (least, most) = self.ranges[sort].clone().into_inner();
            if needed > most {
                let sort = &logic.sorts[sort].name;
                let error = Diagnostic::new(format!(
                    "{} needs {needed} atoms of `{sort}`, and the scope has {most}",
                    self.text.name()
                ));
                return Err(error.help("each numeral or distinct object is an atom of its own"));
            } else if self.spec.numbering == Numbering::Integers {
                names = (0..needed).map(|atom| atom.to_string()).collect();
            }
            (self.ranges[sort], self.pinned[sort]) = (least.max(needed)..=most, names);
        }
        for atom in self.spec.atoms.clone() {
            let value = TupleSet::of_atoms([self.find_atom(logic, atom)?]);
            self.constants[atom.relation.index()] = Some(value);
        }
        Ok(())
    }

    fn find_atom(&self, logic: &Logic, atom: NamedAtom) -> Result<u32, Diagnostic> {
        let relation = &logic.relations[atom.relation.index()];
        let (name, sort) = (&relation.name, relation.columns[0].index());
        let of_graph;
        let names = match (&self.names[sort], &self.ground, sort) {
            (Some(names), ..) => names,
            (_, Ground::Graph(given), 0 | 1) => {
                of_graph = match sort {
                    0 => (0..given.graph.vertex_count()).map(|v| given.graph.name(v)).collect(),
                    _ => given.edge_names(self.is_directed(), false),
                };
                &of_graph
            }
            _ => &self.pinned[sort],
        };
        let wanted = composed(name);
        let among = |names: &[String]| names.iter().position(|known| composed(known) == wanted);
        let found = among(names).or_else(|| among(&self.labels(relation.columns[0])?));
        found.map(|index| index as u32).ok_or_else(|| {
            let message =
                format!("`{}` has no atom `{}`", logic.sorts[sort].name, name.escape_debug());
            let error = self.text.error_at(atom.span, message);
            match names.is_empty() {
                true => error.help("atoms have names in an `enum`, and with --graph or --given"),
                false => error.suggest(name, names.iter().map(String::as_str)),
            }
        })
    }

    /// The number of each of the first atoms of a numbered sort. Pinned atoms come first, and the
    /// others take the numbers that are left.
    pub(in crate::solve) fn numbers(&self, size: u32) -> Vec<Option<i64>> {
        let parsed = |names: &[String]| names.iter().map(|name| name.parse().ok()).collect();
        let mut numbers: Vec<Option<i64>> =
            parsed(self.names[0].as_ref().unwrap_or(&self.pinned[0]));
        let taken = numbers.clone();
        let left = (0..).map(Some).filter(|number| taken.binary_search(number).is_err());
        numbers.extend(left.take((size as usize).saturating_sub(taken.len())));
        numbers
    }
}
