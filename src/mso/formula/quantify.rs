//! Quantifiers: pushed inward, and over atoms replaced by set terms where that is possible.
//!
//! Every quantifier that stays costs a subset construction. But most quantifiers over atoms only
//! look around: `all v | v in D || some v.adj & D` says that the set `-D & -(D.adj)` is empty. So
//! the body is *abstracted*: turned into the set of the atoms that satisfy it. That succeeds for
//! the formulas of graded modal logic, in which each count follows one step from one variable.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Core, Formula, FormulaId, Set, SetId, Step, Test, Translator, Var};
use crate::logic::Role;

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
