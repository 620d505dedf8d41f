//! Making core sets and formulas, with the simplifications that need no search.

use rustc_hash::FxHashMap;

use super::{Core, Formula, FormulaId, Set, SetId, Step, Test, Var, Variable, Vars};
use crate::logic::SortId;

fn merged<'a>(lists: impl IntoIterator<Item = &'a [Var]>) -> Vars {
    let mut all: Vars = lists.into_iter().flatten().copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}

/// Sets.
impl Core {
    /// Declares a fresh variable.
    pub fn variable(&mut self, sort: SortId, single: bool) -> Var {
        self.variables.push(Variable { sort, single });
        Var(self.variables.len() as u32 - 1)
    }

    /// The set that a variable stands for.
    pub fn var(&mut self, var: Var) -> SetId {
        self.intern_set(Set::Var(var), self[var].sort)
    }

    /// A fresh set variable that counts as mentioning every variable of `scope` too.
    pub(super) fn dependent(&mut self, sort: SortId, scope: &[Var]) -> (Var, SetId) {
        let var = self.variable(sort, false);
        let set = self.var(var);
        self.sets[set.0 as usize].2 = merged([scope, &[var]]);
        (var, set)
    }

    pub(super) fn intern_set(&mut self, set: Set, sort: SortId) -> SetId {
        if let Some(&known) = self.set_ids.get(&set) {
            return known;
        }
        let free = match &set {
            Set::All(_) | Set::Relation(_) | Set::Loops(_) | Set::Repeats(_) | Set::First => {
                Vars::new()
            }
            Set::Var(var) => Vars::from_slice(&[*var]),
            Set::Not(inner) | Set::Image { of: inner, .. } => self.free_in(*inner).into(),
            Set::And(parts) => merged(parts.iter().map(|&part| self.free_in(part))),
        };
        let id = SetId(self.sets.len() as u32);
        self.sets.push((set.clone(), sort, free));
        self.set_ids.insert(set, id);
        id
    }

    /// Every atom of the sort, or none.
    pub fn uniform(&mut self, sort: SortId, full: bool) -> SetId {
        let all = self.intern_set(Set::All(sort), sort);
        if full { all } else { self.complement(all) }
    }

    pub(super) fn is_empty(&self, set: SetId) -> bool {
        matches!(self[set], Set::Not(inner) if matches!(self[inner], Set::All(_)))
    }

    pub(super) fn complement(&mut self, set: SetId) -> SetId {
        match self[set] {
            Set::Not(inner) => inner,
            _ => self.intern_set(Set::Not(set), self.sort(set)),
        }
    }

    pub(super) fn intersection(&mut self, sort: SortId, parts: &[SetId]) -> SetId {
        let mut flat: Vec<SetId> = parts.iter().flat_map(|&part| self.factors(part)).collect();
        flat.sort_unstable();
        flat.dedup();
        let denied = |&part: &SetId| match self[part] {
            Set::Not(inner) => self.factors(inner).iter().all(|one| flat.contains(one)),
            _ => false,
        };
        match flat[..] {
            _ if flat.iter().any(denied) => self.uniform(sort, false),
            [] => self.uniform(sort, true),
            [only] => only,
            _ => self.intern_set(Set::And(flat.into()), sort),
        }
    }

    pub(super) fn union(&mut self, sort: SortId, parts: &[SetId]) -> SetId {
        let outside: Vec<SetId> = parts.iter().map(|&part| self.complement(part)).collect();
        let neither = self.intersection(sort, &outside);
        self.complement(neither)
    }

    /// The atoms of `then` inside `condition`, and those of `otherwise` outside it.
    pub(super) fn choice(&mut self, condition: SetId, then: SetId, otherwise: SetId) -> SetId {
        let (sort, outside) = (self.sort(condition), self.complement(condition));
        if matches!(self[then], Set::All(_)) {
            return self.union(sort, &[condition, otherwise]);
        }
        let cases = [[condition, then], [outside, otherwise]];
        let cases = cases.map(|case| self.intersection(sort, &case));
        self.union(sort, &cases)
    }

    /// A [`Set::Image`] whose atoms have this sort.
    pub(super) fn image(&mut self, sort: SortId, step: Step, of: SetId, test: Test) -> SetId {
        match test {
            _ if self.is_empty(of) => self.uniform(sort, test.passes(0)),
            Test::AtLeast(0) => self.uniform(sort, true),
            Test::Exactly(0) => {
                let some = self.image(sort, step, of, Test::SOME);
                self.complement(some)
            }
            _ => self.intern_set(Set::Image { step, of, test }, sort),
        }
    }

    /// The set with some of its parts replaced: those that `done` maps at the start.
    pub(super) fn replace(&mut self, set: SetId, done: &mut FxHashMap<SetId, SetId>) -> SetId {
        if let Some(&known) = done.get(&set) {
            return known;
        }
        let result = match self[set].clone() {
            Set::Not(inner) => {
                let inner = self.replace(inner, done);
                self.complement(inner)
            }
            Set::And(parts) => {
                let parts: Vec<_> = parts.iter().map(|&part| self.replace(part, done)).collect();
                self.intersection(self.sort(set), &parts)
            }
            Set::Image { step, of, test } => {
                let of = self.replace(of, done);
                self.image(self.sort(set), step, of, test)
            }
            _ => set,
        };
        done.insert(set, result);
        result
    }
}

/// Formulas.
impl Core {
    pub(super) fn intern(&mut self, formula: Formula) -> FormulaId {
        if let Some(&known) = self.formula_ids.get(&formula) {
            return known;
        }
        let free = match &formula {
            Formula::True => Vars::new(),
            Formula::Not(inner) => self.free(*inner).into(),
            Formula::And(parts) => merged(parts.iter().map(|&part| self.free(part))),
            Formula::Iff(a, b) => merged([self.free(*a), self.free(*b)]),
            Formula::Count(set, _) => self.free_in(*set).into(),
            Formula::Exists(var, body) => {
                self.free(*body).iter().copied().filter(|other| other != var).collect()
            }
            Formula::Clique(sets) => merged(sets.iter().map(|&set| self.free_in(set))),
            Formula::Paths(_, sets) => merged(sets.map(|set| self.free_in(set))),
            Formula::Connected { vertices, edges } | Formula::Forest { vertices, edges } => {
                merged([self.free_in(*vertices), self.free_in(*edges)])
            }
        };
        let id = FormulaId(self.formulas.len() as u32);
        self.formulas.push((formula.clone(), free));
        self.formula_ids.insert(formula, id);
        id
    }

    /// `true` or `false`.
    pub fn constant(&mut self, value: bool) -> FormulaId {
        let truth = self.intern(Formula::True);
        self.signed(truth, value)
    }

    fn truth(&self, formula: FormulaId) -> Option<bool> {
        match self[formula] {
            Formula::True => Some(true),
            Formula::Not(inner) if self[inner] == Formula::True => Some(false),
            _ => None,
        }
    }

    /// Negation.
    pub fn not(&mut self, formula: FormulaId) -> FormulaId {
        match self[formula] {
            Formula::Not(inner) => inner,
            _ => self.intern(Formula::Not(formula)),
        }
    }

    /// The formula itself if `positive`, else its negation.
    pub fn signed(&mut self, formula: FormulaId, positive: bool) -> FormulaId {
        if positive { formula } else { self.not(formula) }
    }

    /// Conjunction.
    pub fn and(&mut self, parts: &[FormulaId]) -> FormulaId {
        let mut flat: Vec<_> = parts.iter().flat_map(|&part| self.conjuncts(part)).collect();
        flat.sort_unstable();
        flat.dedup();
        let denied = |&part: &FormulaId| match self[part] {
            Formula::Not(inner) => {
                self.conjuncts(inner).iter().all(|one| flat.binary_search(one).is_ok())
            }
            _ => false,
        };
        match flat[..] {
            _ if flat.iter().any(denied) => self.constant(false),
            [] => self.constant(true),
            [only] => only,
            _ => self.intern(Formula::And(flat.into())),
        }
    }

    /// Disjunction.
    pub fn or(&mut self, parts: &[FormulaId]) -> FormulaId {
        let denials: Vec<FormulaId> = parts.iter().map(|&part| self.not(part)).collect();
        let neither = self.and(&denials);
        self.not(neither)
    }

    /// The first formula and not the second.
    pub(super) fn unless(&mut self, kept: FormulaId, denied: FormulaId) -> FormulaId {
        let denial = self.not(denied);
        self.and(&[kept, denial])
    }

    pub(super) fn iff(&mut self, a: FormulaId, b: FormulaId) -> FormulaId {
        match (self.truth(a), self.truth(b)) {
            _ if a == b => self.constant(true),
            (Some(value), _) => self.signed(b, value),
            (_, Some(value)) => self.signed(a, value),
            _ => self.intern(Formula::Iff(a.min(b), a.max(b))),
        }
    }

    pub(super) fn count(&mut self, set: SetId, test: Test) -> FormulaId {
        match (test, &self[set]) {
            _ if self.is_empty(set) => self.constant(test.passes(0)),
            (_, &Set::Var(var)) if self[var].single => self.constant(test.passes(1)),
            (Test::AtLeast(0) | Test::Residue { modulus: 1, .. }, _) => self.constant(true),
            (Test::Exactly(0), _) => {
                let some = self.count(set, Test::SOME);
                self.not(some)
            }
            _ => self.intern(Formula::Count(set, test)),
        }
    }

    /// The atom that a variable stands for is in the set.
    pub(super) fn member(&mut self, element: Var, set: SetId) -> FormulaId {
        let single = self.var(element);
        let both = self.intersection(self.sort(set), &[single, set]);
        self.count(both, Test::SOME)
    }

    /// The first set lies within the second.
    pub(super) fn subset(&mut self, inner: SetId, outer: SetId) -> FormulaId {
        let outside = self.complement(outer);
        let excess = self.intersection(self.sort(inner), &[inner, outside]);
        self.count(excess, Test::Exactly(0))
    }

    /// The sets are the same.
    pub(super) fn equal(&mut self, a: SetId, b: SetId) -> FormulaId {
        let both_ways = [self.subset(a, b), self.subset(b, a)];
        self.and(&both_ways)
    }
}
