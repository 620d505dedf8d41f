//! The atoms of a command, and which of them each signature must and may hold.
//!
//! An exact signature has atoms of its own, and a top-level one that is not exact has a pool. Every
//! other signature draws on those of its nearest such ancestor. So where an atom comes from can be
//! told from the signatures that it is in, and each batch is exactly one class of interchangeable
//! atoms.

use std::ops::Range;

use super::program::{Program, SigId};
use super::scope::Plan;
use crate::logic::{Atom, TupleSet};

/// The atoms of the signatures, then the integers in ascending order, then the strings.
pub(super) struct Universe {
    /// Each atom's name, by the signature that it was made for.
    pub names: Vec<String>,
    pub lower: Vec<TupleSet>,
    pub upper: Vec<TupleSet>,
    pub batches: Vec<Range<Atom>>,
    /// In binary, the digits from the lowest to the sign, and then the mark of an integer.
    pub integers: Range<Atom>,
    pub is_binary: bool,
}

impl Universe {
    pub fn new(program: &Program, plan: &Plan) -> Universe {
        let lower = vec![TupleSet::empty(1); program.sigs.len()];
        let (names, batches, integers) = Default::default();
        let mut universe = Universe {
            names,
            upper: lower.clone(),
            lower,
            batches,
            integers,
            is_binary: plan.is_binary,
        };
        for sig in program.declared().filter(|&sig| program[sig].is_top_level()) {
            universe.allot(program, plan, sig);
            universe.share(program, plan, sig);
        }
        let (start, half) = (universe.size(), 1i64 << plan.width >> 1);
        match plan.is_binary {
            true => universe.names.extend((0..=plan.width).map(|place| format!("$digit{place}"))),
            false => universe.names.extend((-half..half).map(|value| value.to_string())),
        }
        universe.integers = start..universe.size();
        let indices = match plan.is_binary {
            true => start..start,
            false => start + half as Atom..start + half as Atom + plan.longest_sequence,
        };
        universe.names.extend_from_slice(&plan.literals);
        let fresh = (0..).map(|number| format!("\"String{number}\""));
        let fresh = fresh.filter(|name| !plan.literals.contains(name));
        universe.add_batch(fresh.take(plan.padding as usize));
        for (sig, atoms) in [
            (SigId::UNIV, 0..universe.size()),
            (SigId::INT, universe.integers.clone()),
            (SigId::INDEX, indices),
            (SigId::STRING, universe.integers.end..universe.size()),
        ] {
            universe.upper[sig.0] = TupleSet::of_atoms(atoms);
            universe.lower[sig.0] = universe.upper[sig.0].clone();
        }
        let mut subsets: Vec<bool> = program.sigs.iter().map(|sig| sig.is_subset()).collect();
        program.declared().for_each(|sig| universe.bound_subset(program, sig, &mut subsets));
        universe
    }

    pub fn size(&self) -> Atom {
        self.names.len() as Atom
    }

    /// The integer that an atom stands for.
    pub fn weight(&self, atom: Atom) -> Option<i64> {
        let zero = (self.integers.start + self.integers.end) / 2;
        (!self.is_binary && self.integers.contains(&atom))
            .then(|| i64::from(atom) - i64::from(zero))
    }

    /// The value of an atom that is a digit in two's complement.
    pub fn digit(&self, atom: Atom) -> Option<i64> {
        let Range { start, end } = self.integers;
        let sign = if atom + 2 == end { -1 } else { 1 };
        (self.is_binary && (start..end - 1).contains(&atom)).then(|| sign << (atom - start))
    }

    fn add_batch(&mut self, names: impl Iterator<Item = String>) -> TupleSet {
        let start = self.size();
        self.names.extend(names);
        self.batches.push(start..self.size());
        TupleSet::of_atoms(start..self.size())
    }

    /// Makes the atoms of a signature and its descendants.
    fn allot(&mut self, program: &Program, plan: &Plan, id: SigId) {
        let sig = &program[id];
        sig.children.iter().for_each(|&child| self.allot(program, plan, child));
        let certain = union(&self.lower, &sig.children);
        self.upper[id.0] = certain.clone();
        if plan.exact[id.0] || sig.is_top_level() {
            let numbers = 0..plan.sizes[id.0] as usize - certain.len();
            let own = self.add_batch(numbers.map(|number| format!("{}${number}", sig.name)));
            self.upper[id.0] = certain.union(&own);
        }
        self.lower[id.0] = if plan.exact[id.0] { self.upper[id.0].clone() } else { certain };
    }

    /// Offers the atoms that no child is certain of to each child that has room.
    fn share(&mut self, program: &Program, plan: &Plan, id: SigId) {
        let children = &program[id].children;
        let spare = self.upper[id.0].difference(&union(&self.lower, children));
        for &child in children {
            if plan.sizes[child.0] as usize > self.lower[child.0].len() {
                self.upper[child.0] = self.upper[child.0].union(&spare);
            }
            self.share(program, plan, child);
        }
        if program[id].is_covered() && !plan.exact[id.0] {
            self.upper[id.0] = union(&self.upper, children);
        }
    }

    fn bound_subset(&mut self, program: &Program, id: SigId, pending: &mut [bool]) {
        if std::mem::take(&mut pending[id.0]) {
            let parents = &program[id].parents;
            parents.iter().for_each(|&parent| self.bound_subset(program, parent, pending));
            self.upper[id.0] = union(&self.upper, parents);
        }
    }
}

fn union(bounds: &[TupleSet], sigs: &[SigId]) -> TupleSet {
    TupleSet::of_atoms(sigs.iter().flat_map(|sig| bounds[sig.0].flat()).copied())
}
