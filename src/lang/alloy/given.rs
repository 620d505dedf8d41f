//! A model file, read against a program: which signatures and fields it gives, and its atoms among
//! those of a plan.
//!
//! A signature that is given gets exactly its atoms for a scope. The built-in orders are left out
//! of an answer where the atoms are listed in that order, so here the list gives them.

mod placing;

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{FieldId, Op, Program, SigId};
use crate::formats::Diagnostic;
use crate::lang::given::{Given, Rows};
pub(super) use placing::Values;

/// What a table of the file is the value of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Subject {
    Sig(SigId),
    Field(FieldId),
}

/// The file's tables by their subjects, still in its own names for the atoms.
pub(super) struct Tables<'a> {
    pub program: &'a Program,
    pub given: &'a Given,
    /// A signature has the atoms of its extensions too.
    states: Vec<FxHashMap<Subject, Rows>>,
    /// The atoms of each order that is given, first to last.
    orders: Vec<Vec<String>>,
}

impl<'a> Tables<'a> {
    pub fn new(program: &'a Program, given: &'a Given) -> Result<Tables<'a>, Diagnostic> {
        let mut tables = Tables { program, given, states: Vec::new(), orders: Vec::new() };
        let names = tables.names();
        for state in given.states() {
            let types = state.types.iter().map(|(name, atoms)| (name, singletons(atoms)));
            let relations = state.relations.iter().map(|(name, rows)| (name, rows.clone()));
            let mut values = FxHashMap::default();
            for (name, rows) in types.chain(relations) {
                values.extend(tables.subject(&names, name)?.map(|subject| (subject, rows)));
            }
            let tops = program.declared().filter(|&sig| program[sig].is_top_level());
            tops.for_each(|sig| drop(gather(program, sig, &mut values)));
            tables.states.push(values);
        }
        program.field_ids().try_for_each(|field| tables.settle_order(field))?;
        Ok(tables)
    }

    /// The subject of each name; none for a name that several fields share.
    fn names(&self) -> FxHashMap<String, Option<Subject>> {
        let (program, mut names) = (self.program, FxHashMap::default());
        for (id, field) in program.field_ids().zip(&program.fields) {
            let (owner, subject) = (&program[field.owner].name, Some(Subject::Field(id)));
            names.entry(field.name.clone()).and_modify(|other| *other = None).or_insert(subject);
            names.insert(format!("{owner}.{}", field.name), subject);
            if self.ordered_by(id).is_some() {
                names.insert(format!("{}next", owner.trim_end_matches("Ord")), subject);
            }
        }
        for sig in program.declared().chain([SigId::STRING]) {
            names.insert(program[sig].name.clone(), Some(Subject::Sig(sig)));
        }
        names
    }

    fn subject(
        &self,
        names: &FxHashMap<String, Option<Subject>>,
        name: &str,
    ) -> Result<Option<Subject>, Diagnostic> {
        match names.get(name) {
            Some(Some(subject)) => Ok(Some(*subject)),
            Some(None) => {
                let error = self.given.error(format!("has `{name}`, and several fields do"));
                Err(error.help(format!("name its signature too, as in `A.{name}`")))
            }
            // Alloy has other names than ours for the orders that it opens by itself.
            None if name.split('.').next().is_some_and(|sig| sig.ends_with("/Ord")) => Ok(None),
            None => {
                let error = self.given.error(format!("has `{name}`, which the model lacks"));
                Err(error.suggest(name, names.keys().map(String::as_str)))
            }
        }
    }

    /// If the field is the `Next` of a built-in order: its `First`, and the ordered signature.
    fn ordered_by(&self, next: FieldId) -> Option<(FieldId, SigId)> {
        let (program, field) = (self.program, &self.program[next]);
        let first = FieldId(next.0.checked_sub(1)?);
        let is_device = program[field.owner].qualifiers.private && field.span.source > 0;
        if !is_device || field.name != "Next" || program[first].name != "First" {
            return None;
        }
        let bound = &program[first].bound;
        match bound.operands.first().unwrap_or(bound).op {
            Op::Sig(sig) => Some((first, sig)),
            _ => None,
        }
    }

    /// Gives an order's two fields their values, if its signature is given.
    fn settle_order(&mut self, next: FieldId) -> Result<(), Diagnostic> {
        let Some((first, sig)) = self.ordered_by(next) else { return Ok(()) };
        let (subjects, owner) = ([first, next].map(Subject::Field), self.program[next].owner);
        let listed = self.states[0].get(&subjects[1]).cloned();
        for state in &mut self.states {
            state.retain(|subject, _| {
                !subjects.contains(subject) && *subject != Subject::Sig(owner)
            });
        }
        // An enumeration is ordered as it is written.
        let Some(mut atoms) = self.atoms(sig).filter(|_| !self.program[sig].qualifiers.is_enum)
        else {
            return Ok(());
        };
        if let Some(rows) = listed {
            let name = &self.program[sig].name;
            let broken =
                || self.given.error(format!("does not put the atoms of `{name}` in a line"));
            atoms = line(&atoms, &rows).ok_or_else(broken)?;
        }
        let owner = format!("{}$0", self.program[owner].name);
        let row = |atoms: &[String]| [std::slice::from_ref(&owner), atoms].concat();
        let (head, steps) = (atoms.chunks(1).take(1).map(row), atoms.windows(2).map(row));
        self.states[0].extend(subjects.into_iter().zip([head.collect(), steps.collect()]));
        self.orders.push(atoms);
        Ok(())
    }

    /// The atoms that a signature has in any state, in the file's order, if it is given.
    pub fn atoms(&self, sig: SigId) -> Option<Vec<String>> {
        self.states[0].get(&Subject::Sig(sig))?;
        let rows = self.states.iter().filter_map(|state| state.get(&Subject::Sig(sig))).flatten();
        let mut seen = FxHashSet::default();
        Some(rows.flatten().filter(|&atom| seen.insert(atom)).cloned().collect())
    }

    /// The strings in the file, with their quotes.
    pub fn strings(&self) -> impl Iterator<Item = &String> {
        let tables = self.states.iter().flat_map(FxHashMap::values);
        let witnesses = self.given.witnesses.iter().map(|(_, rows)| rows);
        tables.chain(witnesses).flatten().flatten().filter(|atom| atom.starts_with('"'))
    }
}

fn singletons(atoms: &[String]) -> Rows {
    atoms.iter().map(|atom| vec![atom.clone()]).collect()
}

/// Adds to a signature the atoms of its extensions, and gives all that are known to be in it. An
/// abstract signature counts as given if all of its extensions are.
fn gather(program: &Program, sig: SigId, values: &mut FxHashMap<Subject, Rows>) -> Rows {
    let children = &program[sig].children;
    let below: Rows = children.iter().flat_map(|&child| gather(program, child, values)).collect();
    let is_given = |&child: &SigId| values.contains_key(&Subject::Sig(child));
    if !(is_given(&sig) || program[sig].is_covered() && children.iter().all(is_given)) {
        return below;
    }
    let own = values.entry(Subject::Sig(sig)).or_default();
    let known: FxHashSet<Vec<String>> = own.iter().cloned().collect();
    own.extend(below.into_iter().filter(|row| !known.contains(row)));
    own.clone()
}

/// The atoms in the order of the steps, which are the last two columns of `rows`.
fn line(atoms: &[String], rows: &Rows) -> Option<Vec<String>> {
    let steps = rows.iter().map(|row| row.last_chunk().map(|[from, to]| (from, to)));
    let next: FxHashMap<&String, &String> = steps.collect::<Option<_>>()?;
    let later: FxHashSet<&String> = next.values().copied().collect();
    let first = atoms.iter().find(|atom| !later.contains(atom));
    let walk = std::iter::successors(first, |atom| next.get(atom).copied());
    let line: Vec<String> = walk.take(atoms.len() + 1).cloned().collect();
    (line.len() == atoms.len() && rows.len() + 1 == atoms.len().max(1)).then_some(line)
}
