//! A model of a lowered command, read back as signatures and fields.

use rustc_hash::FxHashMap;

use super::lower::{Lowered, NUMBER, has_integers};
use super::program::{Op, Program, SigId, Term};
use super::syntax::{Kinship, Multiplicity};
use crate::logic::{Atom, Model, RelId, TupleSet};

/// How atoms are named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Naming {
    /// By their most specific signature, and numbered without gaps.
    BySignature,
    /// As the scope made them, which tells the renamings of an instance apart.
    ByScope,
}

/// A signature as answers show it.
pub(crate) struct SigOutline {
    pub name: String,
    /// As places in [`Outline::sigs`].
    pub parents: Vec<usize>,
    pub children: Vec<usize>,
    /// Which of `builtin`, `abstract`, `one`, `lone`, `some`, `private`, `meta`, `exact`, `enum`,
    /// `var` and `subset` it is.
    pub marks: Vec<&'static str>,
    /// It is built in, or a device of a built-in module.
    pub hidden: bool,
}

/// A field as answers show it.
pub(crate) struct FieldOutline {
    pub name: String,
    pub owner: usize,
    /// The signatures of its columns, for each product in its type.
    pub types: Vec<Vec<usize>>,
    pub variable: bool,
    pub private: bool,
}

/// The declarations of a model. The first signature is `univ`.
pub(crate) struct Outline {
    pub sigs: Vec<SigOutline>,
    pub fields: Vec<FieldOutline>,
}

/// The values of the signatures and fields of an [`Outline`] in one state.
pub(crate) struct State {
    pub sigs: Vec<TupleSet>,
    pub fields: Vec<TupleSet>,
}

impl State {
    /// The value of what defines a meta field: a signature, a field before it, or a union of those.
    fn definition(&self, term: &Term) -> TupleSet {
        match (&term.op, &term.operands[..]) {
            (Op::Sig(sig), _) => self.sigs[sig.0].clone(),
            (Op::Field(field), _) => self.fields[field.0].clone(),
            (Op::Binary(_), [a, b]) => self.definition(a).union(&self.definition(b)),
            _ => TupleSet::empty(term.ty.arity()),
        }
    }
}

/// An instance.
pub(crate) struct Solution {
    pub atoms: Vec<String>,
    /// The most specific signature of each atom.
    pub homes: Vec<usize>,
    pub states: Vec<State>,
    /// The state that follows the last.
    pub loops_to: usize,
    pub witnesses: Vec<(String, TupleSet)>,
}

impl Program {
    /// The signatures and fields.
    pub fn outline(&self) -> Outline {
        let places = |sigs: &[SigId]| sigs.iter().map(|sig| sig.0).collect();
        let sigs = self.sigs.iter().enumerate().map(|(index, sig)| {
            let (qualifiers, built_in) = (sig.qualifiers, SigId(index).is_built_in());
            let marks = [
                ("builtin", built_in),
                ("abstract", qualifiers.is_abstract),
                ("one", qualifiers.multiplicity == Some(Multiplicity::One)),
                ("lone", qualifiers.multiplicity == Some(Multiplicity::Lone)),
                ("some", qualifiers.multiplicity == Some(Multiplicity::Some)),
                ("private", qualifiers.private),
                ("meta", sig.meta),
                ("exact", sig.kinship == Kinship::Equals),
                ("enum", qualifiers.is_enum && !sig.meta),
                ("var", qualifiers.variable),
                ("subset", sig.is_subset()),
            ];
            let device = qualifiers.private && sig.span.source > 0 && sig.name.ends_with("/Ord");
            SigOutline {
                name: sig.name.clone(),
                parents: places(&sig.parents),
                children: places(&sig.children),
                marks: marks.iter().filter(|mark| mark.1).map(|mark| mark.0).collect(),
                hidden: built_in || sig.meta || device,
            }
        });
        let fields = self.fields.iter().map(|field| {
            let products = field.bound.ty.products.iter().map(|product| {
                let columns = product.iter().map(|&column| self.sig_of(column).0);
                [field.owner.0].into_iter().chain(columns).collect()
            });
            let mut types: Vec<Vec<usize>> = products.collect();
            if types.is_empty() {
                types.push(vec![SigId::UNIV.0; field.ty.arity()]);
            }
            FieldOutline {
                name: field.name.clone(),
                owner: field.owner.0,
                types,
                variable: field.variable,
                private: field.private,
            }
        });
        Outline { sigs: sigs.collect(), fields: fields.collect() }
    }
}

impl Lowered {
    /// What a model of the problem says.
    pub fn solution(&self, program: &Program, model: &Model, naming: Naming) -> Solution {
        let state = |state: usize| {
            let value = |copies: &Vec<RelId>| {
                Some(model.value(*copies.get(state).or(copies.first())?).clone())
            };
            let sigs = self.sigs.iter().filter_map(value).collect();
            let mut now = State { sigs, fields: Vec::new() };
            for (field, copies) in program.fields.iter().zip(&self.fields) {
                let meta = || now.sigs[field.owner.0].product(&now.definition(&field.bound));
                now.fields.push(value(copies).unwrap_or_else(meta));
            }
            now
        };
        let states: Vec<State> = (0..self.states as usize).map(state).collect();
        let mut homes = vec![SigId::UNIV.0; self.universe.names.len()];
        for (index, sig) in program.sigs.iter().enumerate().filter(|(_, sig)| !sig.is_subset()) {
            for &atom in states.iter().flat_map(|state| state.sigs[index].flat()) {
                let home = &mut homes[atom as usize];
                if index != SigId::INDEX.0 && program.sigs[*home].column.contains(sig.column) {
                    *home = index;
                }
            }
        }
        let mut atoms = self.universe.names.clone();
        let mut numbers = vec![0; program.sigs.len()];
        for (name, &home) in atoms.iter_mut().zip(&homes) {
            if naming == Naming::BySignature && !SigId(home).is_built_in() {
                *name = format!("{}${}", program.sigs[home].name, numbers[home]);
                numbers[home] += 1;
            }
        }
        let loops_to = self.back.map_or(0, |back| model.value(back).flat()[0] as usize);
        let mut solution =
            Solution { atoms, homes, states, loops_to, witnesses: self.witnesses(model) };
        if self.universe.is_binary {
            self.read_digits(program, &mut solution);
        }
        solution
    }

    /// Gives each integer that is used an atom, in the place of its digits.
    fn read_digits(&self, program: &Program, solution: &mut Solution) {
        let Solution { atoms, homes, states, witnesses, .. } = solution;
        let mut numbers = FxHashMap::default();
        let mut atom_of = |digits: &mut dyn Iterator<Item = Atom>| {
            let value: i64 = digits.filter_map(|atom| self.universe.digit(atom)).sum();
            *numbers.entry(value).or_insert_with(|| {
                atoms.push(value.to_string());
                homes.push(SigId::INT.0);
                atoms.len() as Atom - 1
            })
        };
        let fields =
            states.iter_mut().flat_map(|state| state.fields.iter_mut().zip(&program.fields));
        for (value, _) in fields.filter(|(_, field)| has_integers(field)) {
            let (tuples, last) = (Vec::from_iter(value.iter()), value.arity() - 1);
            let mut flat = Vec::new();
            for row in tuples.chunk_by(|a, b| a[..last] == b[..last]) {
                flat.extend_from_slice(&row[0][..last]);
                flat.push(atom_of(&mut row.iter().map(|tuple| tuple[last])));
            }
            *value = TupleSet::from_flat(last + 1, flat);
        }
        for (name, value) in witnesses.iter_mut().filter(|(name, _)| name.starts_with(NUMBER)) {
            name.remove(0);
            *value = TupleSet::of_atoms([atom_of(&mut value.flat().iter().copied())]);
        }
    }

    /// The witnesses that the user named, except those that differ from state to state.
    fn witnesses(&self, model: &Model) -> Vec<(String, TupleSet)> {
        let mut witnesses = model.witnesses.clone();
        witnesses.sort_by_key(|(var, _)| *var);
        witnesses.dedup();
        let mut named: Vec<(String, TupleSet)> = Vec::new();
        for group in witnesses.chunk_by(|a, b| a.0 == b.0) {
            let ([(var, value)], logic) = (group, &self.problem.logic) else { continue };
            let stem = &logic.variables[var.index()].name;
            let numbered = (2..).map(|number| format!("{stem}${number}"));
            let mut names = [stem.clone()].into_iter().chain(numbered);
            let free = names.find(|name| named.iter().all(|(taken, _)| taken != name));
            named.extend(free.filter(|_| !stem.is_empty()).map(|name| (name, value.clone())));
        }
        named
    }
}
