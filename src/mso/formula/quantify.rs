//! Quantifiers: pushed inward, and over atoms replaced by set terms where that is possible.
//!
//! Every quantifier that stays costs a subset construction. But most quantifiers over atoms only
//! look around: `all v | v in D || some v.adj & D` says that the set `-D & -(D.adj)` is empty. So
//! the body is *abstracted*: turned into the set of the atoms that satisfy it. That succeeds for
//! the formulas of graded modal logic, in which each count follows one step from one variable.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Core, Formula, FormulaId, Set, SetId, Step, Test, Translator, Var};
use crate::budget::Stop;
use crate::logic::{Expr, Role};

/// The most conditions that a set is split on. Each may double the cases.
const MAX_CONDITIONS: usize = 8;

impl Translator<'_> {
    /// A formula that says that some value of the variable satisfies the body.
    pub(super) fn exists(&mut self, var: Var, body: FormulaId) -> FormulaId {
        if let Some(&known) = self.quantified.get(&(var, body)) {
            return known;
        }
        let (inside, mut outside): (Vec<_>, Vec<_>) = (self.core.conjuncts(body).into_iter())
            .partition(|&part| self.core.free(part).contains(&var));
        outside.push(self.exists_in_all(var, &inside));
        let result = self.core.and(&outside);
        self.quantified.insert((var, body), result);
        result
    }

    /// The same for a conjunction whose parts all mention the variable.
    fn exists_in_all(&mut self, var: Var, parts: &[FormulaId]) -> FormulaId {
        let (body, single) = (self.core.and(parts), self.core[var].single);
        if !single && parts.is_empty() {
            return body;
        }
        if single && let Some(set) = self.abstracted(var, body) {
            return self.core.count(set, Test::SOME);
        }
        if single
            && let Some(direct) =
                self.some_source(var, parts).or_else(|| self.exists_by_query(var, body))
        {
            return direct;
        }
        if let Formula::Not(denied) = self.core[body]
            && let Formula::And(denials) = self.core[denied].clone()
        {
            let case = |&denial: &FormulaId| {
                let case = self.core.not(denial);
                self.exists(var, case)
            };
            let cases: Vec<FormulaId> = denials.iter().map(case).collect();
            return self.core.or(&cases);
        }
        // An atom goes inside a set's quantifier, where it may yet be abstracted.
        for (index, &part) in parts.iter().enumerate() {
            if let Formula::Exists(set, inner) = self.core[part]
                && single
                && !self.core[set].single
                && !self.core.free(body).contains(&set)
            {
                let opened = [&parts[..index], &[inner], &parts[index + 1..]].concat();
                let opened = self.core.and(&opened);
                let inner = self.exists(var, opened);
                return self.exists(set, inner);
            }
        }
        self.core.intern(Formula::Exists(var, body))
    }

    /// A term of one column as sets, each under a condition. Exactly one of those holds.
    ///
    /// `{u: v.adj | u in S <=> v in S}` is no set term, but it is one if `v in S`, and one if not.
    pub(super) fn set_cases(&mut self, term: Expr) -> Result<Vec<(FormulaId, SetId)>, Stop> {
        let (whole, always) = (self.set(term)?, self.core.constant(true));
        let stands_in =
            matches!(self.core[whole], Set::Var(var) if self.definitions.contains_key(&var));
        let atom = self.atoms(self.logic.columns(term))[0];
        let split = match stands_in {
            true => {
                self.holds(term, &[atom]).map(|inside| self.split(atom, inside, MAX_CONDITIONS))?
            }
            false => None,
        };
        Ok(split.unwrap_or_else(|| vec![(always, whole)]))
    }

    /// Shannon's expansion on the parts of a formula that do not mention the atom.
    fn split(
        &mut self,
        atom: Var,
        formula: FormulaId,
        room: usize,
    ) -> Option<Vec<(FormulaId, SetId)>> {
        if let Some(set) = self.abstracted(atom, formula) {
            return Some(vec![(self.core.constant(true), set)]);
        }
        let (condition, mut cases) = (self.core.part_without(atom, formula)?, Vec::new());
        for truth in [true, false] {
            let value = self.core.constant(truth);
            let rest = self.core.assume(formula, &mut FxHashMap::from_iter([(condition, value)]));
            let condition = self.core.signed(condition, truth);
            for (further, set) in self.split(atom, rest, room.checked_sub(1)?)? {
                cases.push((self.core.and(&[condition, further]), set));
            }
        }
        Some(cases)
    }

    /// The set of the values of `atom` that satisfy the formula, if it needs no quantifier.
    pub(super) fn abstracted(&mut self, atom: Var, formula: FormulaId) -> Option<SetId> {
        if let Some(&known) = self.abstractions.get(&(atom, formula)) {
            return known;
        }
        let result = self.abstract_anew(atom, formula);
        self.abstractions.insert((atom, formula), result);
        result
    }

    fn abstract_anew(&mut self, atom: Var, formula: FormulaId) -> Option<SetId> {
        let sort = self.core[atom].sort;
        match self.core[formula].clone() {
            Formula::True => Some(self.core.uniform(sort, true)),
            Formula::Not(inner) => {
                let inner = self.abstracted(atom, inner)?;
                Some(self.core.complement(inner))
            }
            Formula::And(parts) => {
                let parts = parts.iter().map(|&part| self.abstracted(atom, part));
                let parts: Vec<SetId> = parts.collect::<Option<_>>()?;
                Some(self.core.intersection(sort, &parts))
            }
            Formula::Iff(a, b) => {
                let (a, b) = (self.abstracted(atom, a)?, self.abstracted(atom, b)?);
                let otherwise = self.core.complement(b);
                Some(self.core.choice(a, b, otherwise))
            }
            Formula::Count(set, test) => match self.core.count_around(atom, set, test) {
                None if test == Test::SOME => self.walk_back(atom, set),
                found => found,
            },
            _ => None,
        }
    }

    /// Abstracts "the set is not empty" by undoing the last step from the atom: `x.r.s` meets `T`
    /// just when `x.r` meets `s.T`.
    fn walk_back(&mut self, atom: Var, set: SetId) -> Option<SetId> {
        let (near, mut others): (Vec<_>, Vec<_>) = (self.core.factors(set).into_iter())
            .partition(|&factor| self.core.free_in(factor).contains(&atom));
        let [near] = near[..] else { return None };
        let core = &mut self.core;
        let target = core.intersection(core.sort(set), &others);
        let cases = match core[near] {
            Set::Image { step, of, test: Test::SOME } => {
                others = vec![core.image(core.sort(of), step.reversed(), target, Test::SOME)];
                vec![of]
            }
            Set::Not(neither) if matches!(core[neither], Set::And(_)) => {
                core.factors(neither).into_iter().map(|part| core.complement(part)).collect()
            }
            _ => return None,
        };
        let meets = |&case: &SetId| {
            let both = core.intersection(core.sort(case), &[&others[..], &[case]].concat());
            core.count(both, Test::SOME)
        };
        let cases: Vec<FormulaId> = cases.iter().map(meets).collect();
        let any = core.or(&cases);
        self.abstracted(atom, any)
    }
}

impl Core {
    /// An operand of the formula's connectives that does not mention the atom.
    fn part_without(&self, atom: Var, formula: FormulaId) -> Option<FormulaId> {
        let (mut pending, mut seen) = (vec![formula], FxHashSet::default());
        while let Some(part) = pending.pop() {
            match self[part] {
                _ if !seen.insert(part) => {}
                Formula::Not(inner) => pending.push(inner),
                _ if !self.free(part).contains(&atom) => return Some(part),
                Formula::And(ref parts) => pending.extend(parts),
                Formula::Iff(a, b) => pending.extend([a, b]),
                _ => {}
            }
        }
        None
    }

    /// The formula with some operands of its connectives replaced: those that `done` maps at first.
    fn assume(
        &mut self,
        formula: FormulaId,
        done: &mut FxHashMap<FormulaId, FormulaId>,
    ) -> FormulaId {
        if let Some(&known) = done.get(&formula) {
            return known;
        }
        let result = match self[formula].clone() {
            Formula::Not(inner) => {
                let inner = self.assume(inner, done);
                self.not(inner)
            }
            Formula::And(parts) => {
                let parts: Vec<_> = parts.iter().map(|&part| self.assume(part, done)).collect();
                self.and(&parts)
            }
            Formula::Iff(a, b) => {
                let [a, b] = [a, b].map(|side| self.assume(side, done));
                self.iff(a, b)
            }
            _ => formula,
        };
        done.insert(formula, result);
        result
    }

    /// Abstracts a count of a set that holds at most the atom and its neighbours by one step.
    fn count_around(&mut self, atom: Var, set: SetId, test: Test) -> Option<SetId> {
        let (itself, sort, counted) = (self.var(atom), self[atom].sort, self.sort(set));
        let around = self.only_step(atom, set)?;
        let mut part = |own: bool, neighbour: bool| {
            let mut values = FxHashMap::from_iter([(itself, self.uniform(sort, own))]);
            values.extend(around.map(|(image, _)| (image, self.uniform(counted, neighbour))));
            self.replace(set, &mut values)
        };
        let (far, own, near) = (part(false, false), part(true, false), part(false, true));
        if !self.is_empty(far) {
            return None;
        }
        if let Some((_, step)) = around
            && test != Test::SOME
            && !matches!(step.role, Role::Inc | Role::Adj | Role::Src | Role::Dst | Role::Arc)
        {
            return None;
        }
        let mut neighbours = |test: Test| match around {
            Some((_, step)) => self.image(sort, step.reversed(), near, test),
            None => self.uniform(sort, test.passes(0)),
        };
        let without = neighbours(test);
        if counted != sort {
            return Some(without);
        }
        let with = neighbours(match test {
            Test::AtLeast(bound) => Test::AtLeast(bound - 1),
            Test::Exactly(bound) => Test::Exactly(bound - 1),
            Test::Residue { modulus, rest } => {
                Test::Residue { modulus, rest: (rest + modulus - 1) % modulus }
            }
        });
        Some(self.choice(own, with, without))
    }

    /// The one image of the atom in a Boolean term, if it has one; `None` if the term mentions the
    /// atom in any other way than that and by itself.
    fn only_step(&self, atom: Var, set: SetId) -> Option<Option<(SetId, Step)>> {
        let (mut pending, mut seen, mut found) = (vec![set], FxHashSet::default(), None);
        while let Some(set) = pending.pop() {
            match &self[set] {
                _ if !self.free_in(set).contains(&atom) || !seen.insert(set) => {}
                Set::Var(var) if *var == atom => {}
                Set::Not(inner) => pending.push(*inner),
                Set::And(parts) => pending.extend(parts),
                &Set::Image { step, of, test: Test::SOME }
                    if self[of] == Set::Var(atom) && found.is_none() =>
                {
                    found = Some((set, step));
                }
                _ => return None,
            }
        }
        Some(found)
    }
}
