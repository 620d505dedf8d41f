//! The atoms of a model file as atoms of a plan, and its tables as their tuples.

use rustc_hash::FxHashMap;

use super::{Subject, Tables};
use crate::formats::Diagnostic;
use crate::lang::alloy::lower::Lowered;
use crate::lang::alloy::program::{Program, SigId};
use crate::lang::alloy::scope::Plan;
use crate::lang::alloy::universe::Universe;
use crate::lang::given::Rows;
use crate::logic::{Atom, Bound, TupleSet};

/// What a model file fixes, in the atoms of one plan.
pub(in crate::lang::alloy) struct Values {
    /// The name of each atom of the plan: the file's, if it has one.
    pub names: Vec<String>,
    /// The atoms that the file names, with their most specific signatures.
    pub homes: FxHashMap<Atom, SigId>,
    numbers: FxHashMap<String, Atom>,
    states: Vec<FxHashMap<Subject, TupleSet>>,
    loops_to: Option<usize>,
}

impl Tables<'_> {
    /// The values in a plan that has room for the file's atoms.
    pub(in crate::lang::alloy) fn values(&self, plan: &Plan) -> Result<Values, Diagnostic> {
        plan.check_atoms().map_err(Diagnostic::new)?;
        let universe = Universe::new(self.program, plan);
        let mut values = self.place_atoms(plan, &universe)?;
        for (now, state) in self.states.iter().enumerate() {
            let mut tuples = FxHashMap::default();
            for (&subject, rows) in state.iter().filter(|it| *it.0 != Subject::Sig(SigId::STRING)) {
                let value = self.tuples(subject, rows, &values, &universe)?;
                let (name, is_variable) = match subject {
                    Subject::Sig(sig) => {
                        (&self.program[sig].name, self.program[sig].qualifiers.variable)
                    }
                    Subject::Field(field) => {
                        (&self.program[field].name, self.program[field].variable)
                    }
                };
                let earlier = values.states.get(if is_variable { now.wrapping_sub(1) } else { 0 });
                let fault = match earlier.map(|state| state.get(&subject)) {
                    Some(None) => "and not in an earlier one",
                    Some(Some(first)) if !is_variable && *first != value => {
                        "changed, and it is not `var`"
                    }
                    _ => {
                        tuples.insert(subject, value);
                        continue;
                    }
                };
                return Err(self.given.error(format!("has `{name}` in state {now} {fault}")));
            }
            values.states.push(tuples);
        }
        Ok(values)
    }

    /// The most specific signature of each atom, with the atoms of an order in that order.
    pub fn homes(&self) -> Result<Vec<(String, SigId)>, Diagnostic> {
        let (program, mut homes) = (self.program, Vec::<(String, SigId)>::new());
        let mut places = FxHashMap::default();
        let ordered = self.orders.iter().flatten().map(|atom| (atom.clone(), SigId::UNIV));
        let sigs = program.declared().filter(|&sig| !program[sig].is_subset());
        let members =
            sigs.flat_map(|sig| self.atoms(sig).into_iter().flatten().map(move |a| (a, sig)));
        for (atom, sig) in ordered.chain(members) {
            let place = *places.entry(atom.clone()).or_insert(homes.len());
            match homes.get_mut(place) {
                None => homes.push((atom, sig)),
                Some((_, home)) if *home == SigId::UNIV || program.inherits(sig, *home) => {
                    *home = sig
                }
                Some((_, home)) if sig == SigId::UNIV || program.inherits(*home, sig) => {}
                Some((_, home)) => {
                    let (first, second) = (&program[*home].name, &program[sig].name);
                    let message =
                        format!("has {atom:?} in `{first}` and in `{second}`, which share no atom");
                    return Err(self.given.error(message));
                }
            }
        }
        homes.retain(|(_, home)| *home != SigId::UNIV);
        Ok(homes)
    }

    /// Each atom goes to the batch of the nearest signature, from its home up, that has one.
    fn place_atoms(&self, plan: &Plan, universe: &Universe) -> Result<Values, Diagnostic> {
        let (program, mut names) = (self.program, universe.names.clone());
        let made: FxHashMap<&str, Atom> =
            universe.names.iter().map(String::as_str).zip(0..).collect();
        // Integers, strings and the atom of a `one` signature are known by name without being listed.
        let mut numbers: FxHashMap<String, Atom> = FxHashMap::default();
        let singles = program.declared().filter(|&sig| program[sig].is_singleton());
        let singles = singles.filter(|&sig| self.atoms(sig).is_none());
        let singles = singles.flat_map(|sig| universe.lower[sig.0].flat().iter().copied());
        for atom in singles.chain(universe.integers.start..universe.size()) {
            numbers.insert(names[atom as usize].clone(), atom);
        }
        let (mut used, mut homes) = (vec![0; program.sigs.len()], FxHashMap::default());
        for (name, home) in self.homes()? {
            let known = numbers.get(&name).copied();
            if known.is_some_and(|atom| universe.lower[home.0].contains(&[atom])) {
                continue;
            }
            let mut ancestors =
                std::iter::successors(Some(home), |&sig| program[sig].parents.first().copied());
            let owner = ancestors.find(|&sig| plan.exact[sig.0] || program[sig].is_top_level());
            let owner = owner.expect("an extension has a top-level ancestor");
            let atom = made.get(&*format!("{}${}", program[owner].name, used[owner.0]));
            let &atom = atom.ok_or_else(|| {
                let error =
                    self.given.error(format!("has too many atoms in `{}`", program[home].name));
                error.help("list the atoms of its extensions too")
            })?;
            used[owner.0] += 1;
            names[atom as usize].clone_from(&name);
            numbers.insert(name, atom);
            homes.insert(atom, home);
        }
        Ok(Values { names, homes, numbers, states: Vec::new(), loops_to: self.given.loops_to })
    }

    fn tuples(
        &self,
        subject: Subject,
        rows: &Rows,
        values: &Values,
        universe: &Universe,
    ) -> Result<TupleSet, Diagnostic> {
        let program = self.program;
        let (name, ty) = match subject {
            Subject::Sig(sig) => (&program[sig].name, &program[sig].ty),
            Subject::Field(field) => (&program[field].name, &program[field].ty),
        };
        let sigs = |product: &[_]| product.iter().map(|&column| program.sig_of(column)).collect();
        let products: Vec<Vec<SigId>> = ty.products.iter().map(|product| sigs(product)).collect();
        let mut atoms = Vec::new();
        for row in rows {
            let tuple = values.tuple(row).map_err(|atom| {
                let error =
                    self.given.error(format!("has {atom:?} in `{name}`, and in no signature"));
                match atom.parse::<i64>() {
                    Ok(_) => error.help("for larger integers, raise their bits: --scope Int=8"),
                    Err(_) => error.help("list it under `types`"),
                }
            })?;
            let holds = |(sig, &atom): (&SigId, &Atom)| universe.upper[sig.0].contains(&[atom]);
            let fits =
                |sigs: &Vec<SigId>| sigs.len() == row.len() && sigs.iter().zip(&tuple).all(holds);
            if !products.iter().any(fits) {
                return Err(self.given.error(format!("has {row:?} in `{name}`, against its type")));
            }
            atoms.extend(tuple);
        }
        Ok(TupleSet::from_flat(ty.arity(), atoms))
    }
}

impl Values {
    /// The atoms with these names, or the first name that none has.
    pub fn tuple<'a>(&self, row: &'a [String]) -> Result<Vec<Atom>, &'a String> {
        row.iter().map(|name| self.numbers.get(name).copied().ok_or(name)).collect()
    }

    /// Makes constants of what is given.
    ///
    /// A value that its bound excludes makes the problem false. Named atoms are not interchangeable.
    pub fn impose(&self, program: &Program, lowered: &mut Lowered, with_var: bool) {
        let sigs = lowered.sigs.iter().enumerate().map(|(id, all)| (Subject::Sig(SigId(id)), all));
        let fields = program.field_ids().map(Subject::Field).zip(&lowered.fields);
        let (mut fixed, mut initial) = (Vec::new(), Vec::new());
        let is_var = |subject: &Subject| match *subject {
            Subject::Sig(sig) => program[sig].qualifiers.variable,
            Subject::Field(field) => program[field].variable,
        };
        for (subject, copies) in sigs.chain(fields) {
            let values = self.states.iter().map(|state| state.get(&subject).cloned());
            // On a trace of any length one copy stands for every state, and constraints for the first.
            let list = if with_var || !is_var(&subject) { &mut fixed } else { &mut initial };
            let known = copies.iter().zip(values).filter_map(|(&id, value)| Some((id, value?)));
            list.extend(known.take(if with_var { usize::MAX } else { 1 }));
        }
        initial.into_iter().for_each(|(relation, value)| lowered.require_value(relation, value));
        let starts = self.loop_starts(lowered.states as usize);
        let (bounds, mut is_possible) =
            (&mut lowered.problem.bounds, !with_var || !starts.is_empty());
        match lowered.back {
            Some(back) if starts.len() == 1 => fixed.push((back, starts)),
            Some(back) => bounds.relations[back.index()].upper = Some(starts),
            None => {}
        }
        for (relation, value) in fixed {
            let Bound { lower, upper } = &bounds.relations[relation.index()];
            is_possible &=
                lower.is_subset(&value) && upper.as_ref().is_none_or(|it| value.is_subset(it));
            bounds.relations[relation.index()] = Bound::exactly(value);
        }
        bounds
            .blocks
            .retain(|block| !block.atoms.clone().any(|atom| self.homes.contains_key(&atom)));
        if !is_possible {
            lowered.require(|logic| logic.constant(false));
        }
    }

    /// Where a lasso of this many states can loop to, if it is to spell the trace that is given.
    fn loop_starts(&self, states: usize) -> TupleSet {
        let known = self.states.len();
        if let Some(start) = self.loops_to.filter(|_| known == states) {
            return TupleSet::of_atoms([start as Atom]);
        }
        let fold = |at: usize, start, end| {
            if at < end { at } else { start + (at - start) % (end - start) }
        };
        // Two lassos that agree this far agree for ever, by the theorem of Fine and Wilf.
        let horizon = if self.loops_to.is_some() { 2 * (known + states) } else { known };
        let spells = |&start: &usize| {
            (states..horizon).all(|at| {
                let wanted = &self.states[self.loops_to.map_or(at, |own| fold(at, own, known))];
                let there = self.states.get(fold(at, start, states));
                wanted
                    .iter()
                    .all(|(subject, value)| there.and_then(|it| it.get(subject)) == Some(value))
            })
        };
        TupleSet::of_atoms((0..states).filter(spells).map(|start| start as Atom))
    }

    /// Gives the file's atoms their names back, and keeps the others' apart from those.
    pub fn rename(&self, atoms: &mut [String]) {
        for (atom, name) in (0..).zip(atoms) {
            if self.homes.contains_key(&atom) {
                name.clone_from(&self.names[atom as usize]);
            }
            while self
                .numbers
                .get(name)
                .is_some_and(|&other| other != atom && self.homes.contains_key(&other))
            {
                name.push('\'');
            }
        }
    }
}
