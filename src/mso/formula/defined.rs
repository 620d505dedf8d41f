//! Closures and comprehensions: sets that stand in as variables until a quantifier defines them.
//!
//! The quantifier is added last, around each count that uses the set. By then the quantifiers over
//! atoms have been abstracted, so `all v | v in S.+adj` needs one set variable and no alternation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::local::Walk;
use super::{Formula, FormulaId, Set, SetId, Test, Translator, Var};

/// What a stand-in means.
#[derive(Clone, Copy)]
pub(super) enum Definition {
    /// The least value of the set variable that satisfies the formula; and the same as
    /// paths, if it follows edges.
    Least(Var, FormulaId, Option<Walk>),
    /// All the values of the atom variable that satisfy the formula.
    Those(Var, FormulaId),
}

/// How the truth of a formula moves as a set in it grows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sign {
    Rising,
    Falling,
    Mixed,
}

impl Translator<'_> {
    /// The stand-in for a defined set.
    pub(super) fn stand_in(&mut self, definition: Definition) -> SetId {
        let (Definition::Least(bound, body, _) | Definition::Those(bound, body)) = definition;
        let scope: Vec<Var> =
            self.core.free(body).iter().copied().filter(|&var| var != bound).collect();
        let (var, set) = self.core.dependent(self.core[bound].sort, &scope);
        self.definitions.insert(var, definition);
        set
    }

    /// An equivalent formula without stand-ins.
    pub(super) fn resolve(&mut self, formula: FormulaId) -> FormulaId {
        if !self.core.free(formula).iter().any(|var| self.definitions.contains_key(var)) {
            return formula;
        }
        if let Some(&known) = self.resolved.get(&formula) {
            return known;
        }
        let result = match self.core[formula].clone() {
            Formula::True => formula,
            Formula::Not(inner) => {
                let inner = self.resolve(inner);
                self.core.not(inner)
            }
            Formula::And(parts) => {
                let parts: Vec<FormulaId> = parts.iter().map(|&part| self.resolve(part)).collect();
                self.core.and(&parts)
            }
            Formula::Iff(a, b) => {
                let (a, b) = (self.resolve(a), self.resolve(b));
                self.core.iff(a, b)
            }
            Formula::Exists(var, body) => {
                let body = self.resolve(body);
                self.exists(var, body)
            }
            Formula::Count(set, Test::AtLeast(_)) => self.define(formula, &[set], Sign::Rising),
            Formula::Count(set, _) => self.define(formula, &[set], Sign::Mixed),
            Formula::Clique(sets) => self.define(formula, &sets, Sign::Rising),
            Formula::Paths(_, sets) => self.define(formula, &sets, Sign::Mixed),
            Formula::Connected { vertices, edges } | Formula::Forest { vertices, edges } => {
                self.define(formula, &[vertices, edges], Sign::Mixed)
            }
        };
        self.resolved.insert(formula, result);
        result
    }

    /// Resolves a statement about `sets`, starting with one of their stand-ins.
    fn define(&mut self, statement: FormulaId, sets: &[SetId], sign: Sign) -> FormulaId {
        let Some((var, sign)) = self.first_stand_in(sets, sign) else { return statement };
        let (stand_in, sort) = (self.core.var(var), self.core[var].sort);
        if let Definition::Least(_, _, Some(walk)) = self.definitions[&var]
            && let Formula::Count(set, Test::SOME) = self.core[statement]
            && sign != Sign::Mixed
            && let Some(paths) = self.by_paths(set, stand_in, walk, sign == Sign::Rising)
        {
            return self.resolve(paths);
        }
        let (bound, condition) = match self.definitions[&var] {
            Definition::Least(bound, closed, _) if sign != Sign::Mixed => (bound, closed),
            Definition::Least(..) => {
                let copy = self.core.variable(sort, false);
                let set = self.core.var(copy);
                (copy, self.core.equal(set, stand_in))
            }
            Definition::Those(atom, body) => {
                let copy = self.core.variable(sort, false);
                let set = self.core.var(copy);
                let inside = self.core.member(atom, set);
                let agrees = self.core.iff(inside, body);
                let differs = self.core.not(agrees);
                let wrong = self.exists(atom, differs);
                (copy, self.core.not(wrong))
            }
        };
        // What rises with the least closed set holds of it just when it holds of every closed set.
        let every = sign == Sign::Rising && matches!(self.definitions[&var], Definition::Least(..));
        let value = self.core.var(bound);
        let statement = self.restated(statement, stand_in, value);
        let statement = self.core.signed(statement, !every);
        let body = self.core.and(&[condition, statement]);
        let body = self.resolve(body);
        let some = self.exists(bound, body);
        self.core.signed(some, !every)
    }

    /// A statement about sets, with one set in the place of another.
    fn restated(&mut self, statement: FormulaId, old: SetId, new: SetId) -> FormulaId {
        let core = &mut self.core;
        let done = &mut FxHashMap::from_iter([(old, new)]);
        match core[statement] {
            Formula::Count(set, test) => {
                let set = core.replace(set, done);
                core.count(set, test)
            }
            Formula::Connected { vertices, edges } | Formula::Forest { vertices, edges } => {
                let [vertices, edges] = [vertices, edges].map(|set| core.replace(set, done));
                core.intern(match core[statement] {
                    Formula::Forest { .. } => Formula::Forest { vertices, edges },
                    _ => Formula::Connected { vertices, edges },
                })
            }
            Formula::Clique(ref sets) => {
                let sets = sets.clone().iter().map(|&set| core.replace(set, done)).collect();
                core.intern(Formula::Clique(sets))
            }
            Formula::Paths(kind, sets) => {
                let sets = sets.map(|set| core.replace(set, done));
                core.intern(Formula::Paths(kind, sets))
            }
            _ => unreachable!("only these formulas hold sets"),
        }
    }

    /// The latest stand-in in the sets, which no other there depends on, with its sign.
    fn first_stand_in(&self, sets: &[SetId], sign: Sign) -> Option<(Var, Sign)> {
        let mut pending: Vec<(SetId, Sign)> = sets.iter().map(|&set| (set, sign)).collect();
        let (mut seen, mut found) = (FxHashSet::default(), None);
        while let Some((set, sign)) = pending.pop() {
            match &self.core[set] {
                _ if !seen.insert((set, sign)) => {}
                Set::Var(var) if self.definitions.contains_key(var) => match found {
                    Some((known, _)) if known > *var => {}
                    Some((known, _)) if known == *var => found = Some((known, Sign::Mixed)),
                    _ => found = Some((*var, sign)),
                },
                Set::Not(inner) => pending.push(match sign {
                    Sign::Rising => (*inner, Sign::Falling),
                    Sign::Falling => (*inner, Sign::Rising),
                    Sign::Mixed => (*inner, sign),
                }),
                Set::And(parts) => pending.extend(parts.iter().map(|&part| (part, sign))),
                Set::Image { of, test: Test::AtLeast(_), .. } => pending.push((*of, sign)),
                Set::Image { of, .. } => pending.push((*of, Sign::Mixed)),
                _ => {}
            }
        }
        found
    }
}
