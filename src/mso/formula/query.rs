//! First-order formulas on graphs as unions of conjunctive queries.
//!
//! Abstraction takes one quantifier at a time, in the order in which they were written. Where that
//! fails, the formula is opened into cases, each a conjunction of literals about numbered atoms, so
//! that [`eliminate`](super::eliminate) can take the quantifiers in an order that works.

use rustc_hash::FxHashMap;

use super::{Formula, FormulaId, Set, SetId, Step, Test, Translator, Var};
use crate::logic::{Role, SortId};

/// The most cases of one formula. Each becomes a few gates that every vertex is put through.
pub(super) const MAX_CASES: usize = 256;
/// The most subformulas that one attempt opens. They are opened without sharing.
const FUEL: u32 = 20_000;
/// A condition on the labels of two vertices is split into cases if it has at most this many tests.
/// With more there may be exponentially many, so it is checked on the edges instead.
const MAX_SPLIT: usize = 4;

/// An atom of a query.
pub(super) type Atom = usize;

/// A way in which two atoms are related.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tie {
    Same,
    /// From the relation's first column to its second. The atoms differ.
    Role(Role),
    /// Two different vertices are joined by an edge of the first set in this direction, or by one of
    /// the second set in the other.
    Edge([SetId; 2]),
    /// A Boolean combination of conditions on each of two variables, which stand for the atoms.
    Labels(FormulaId, [Var; 2]),
}

/// That two atoms are tied, or that they are not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Literal {
    pub tie: Tie,
    pub atoms: [Atom; 2],
    pub holds: bool,
}

/// A conjunction, in which some atoms are existentially quantified.
#[derive(Clone, Debug, Default)]
pub(super) struct Case {
    pub bound: Vec<Atom>,
    pub members: Vec<(Atom, SetId)>,
    pub literals: Vec<Literal>,
    /// The conjuncts that mention no atom.
    pub others: Vec<FormulaId>,
}

/// A disjunction. `None` stands for a formula that cannot be brought into this form.
pub(super) type Cases = Option<Vec<Case>>;

impl Case {
    pub fn member(atom: Atom, set: SetId) -> Case {
        Case { members: vec![(atom, set)], ..Case::default() }
    }

    pub fn tied(tie: Tie, atoms: [Atom; 2], holds: bool) -> Case {
        Case { literals: vec![Literal { tie, atoms, holds }], ..Case::default() }
    }

    pub fn other(formula: FormulaId) -> Case {
        Case { others: vec![formula], ..Case::default() }
    }

    pub fn and(mut self, other: &Case) -> Case {
        self.bound.extend(&other.bound);
        self.members.extend(&other.members);
        self.literals.extend(&other.literals);
        self.others.extend(&other.others);
        self
    }
}

/// One attempt on one formula.
pub(super) struct Query<'t, 'a> {
    pub translator: &'t mut Translator<'a>,
    /// The sort of each atom, and how many quantifiers over vertices have been folded into it.
    pub atoms: Vec<(SortId, u32)>,
    /// The atom of each variable that has been opened.
    scope: FxHashMap<Var, Atom>,
    fuel: u32,
}

impl Translator<'_> {
    /// A formula without quantifiers over atoms that says that some value satisfies the body.
    pub(super) fn exists_by_query(&mut self, var: Var, body: FormulaId) -> Option<FormulaId> {
        self.is_only_atom(var, body).then_some(())?;
        let mut query = Query::new(self, &[])?;
        let cases = query.quantified(var, body)?;
        let cases = query.eliminate(cases)?;
        let cases: Vec<FormulaId> = cases.iter().map(|case| self.core.and(&case.others)).collect();
        Some(self.core.or(&cases))
    }

    /// The set of the values of `atom` that satisfy the formula.
    pub(super) fn set_by_query(&mut self, atom: Var, formula: FormulaId) -> Option<SetId> {
        self.is_only_atom(atom, formula).then_some(())?;
        let mut query = Query::new(self, &[atom])?;
        let cases = query.open(formula, true)?;
        let cases = query.eliminate(cases)?;
        query.as_set(0, &cases)
    }

    /// With a second atom free, the enclosing quantifier will have a better view.
    fn is_only_atom(&self, var: Var, formula: FormulaId) -> bool {
        self.core.free(formula).iter().all(|&free| free == var || !self.core[free].single)
    }
}

impl<'t, 'a> Query<'t, 'a> {
    /// A query whose first atoms are these variables. There is none on words and trees.
    pub fn new(translator: &'t mut Translator<'a>, free: &[Var]) -> Option<Self> {
        translator.traits.as_ref()?;
        let atoms = free.iter().map(|&var| (translator.core[var].sort, 0)).collect();
        Some(Query {
            translator,
            atoms,
            scope: free.iter().copied().zip(0..).collect(),
            fuel: FUEL,
        })
    }

    fn atom(&mut self, sort: SortId) -> Atom {
        self.atoms.push((sort, 0));
        self.atoms.len() - 1
    }

    fn opened(&self, free: &[Var]) -> Vec<Var> {
        free.iter().copied().filter(|var| self.scope.contains_key(var)).collect()
    }

    /// Counts a step of the attempt.
    pub fn spend(&mut self) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1)?;
        Some(())
    }

    /// The cases of a formula, or of its negation.
    pub fn open(&mut self, formula: FormulaId, truth: bool) -> Cases {
        self.spend()?;
        match self.opened(self.translator.core.free(formula))[..] {
            [] => return Some(vec![Case::other(self.translator.core.signed(formula, truth))]),
            [var] => {
                if let Some(set) = self.translator.abstracted(var, formula) {
                    return self.member(self.scope[&var], set, truth);
                }
            }
            [a, b] if self.is_about_labels(formula, [a, b]) => {
                let atoms = [a, b].map(|var| self.scope[&var]);
                return Some(vec![Case::tied(Tie::Labels(formula, [a, b]), atoms, truth)]);
            }
            _ => {}
        }
        let positive = match self.translator.core[formula].clone() {
            Formula::Not(inner) => return self.open(inner, !truth),
            Formula::And(parts) => {
                let parts = parts.iter().map(|&part| self.open(part, truth));
                let parts = parts.collect::<Option<_>>()?;
                return self.connect(parts, truth);
            }
            Formula::Iff(a, b) => {
                let mut side = |first| {
                    let both = vec![self.open(a, first)?, self.open(b, first == truth)?];
                    self.connect(both, true)
                };
                let sides = vec![side(true)?, side(false)?];
                return self.connect(sides, false);
            }
            Formula::Exists(var, body) if self.translator.core[var].single => {
                self.quantified(var, body)?
            }
            Formula::Count(set, Test::SOME) => {
                let atom = self.atom(self.translator.core.sort(set));
                bind(atom, self.member(atom, set, true)?)
            }
            _ => return None,
        };
        if truth { Some(positive) } else { self.negate(positive) }
    }

    fn quantified(&mut self, var: Var, body: FormulaId) -> Cases {
        let atom = self.atom(self.translator.core[var].sort);
        let outer = self.scope.insert(var, atom);
        let cases = self.open(body, true);
        self.scope.remove(&var);
        self.scope.extend(outer.map(|outer| (var, outer)));
        Some(bind(atom, cases?))
    }

    /// The cases in which an atom is in a set, or is not.
    fn member(&mut self, atom: Atom, set: SetId, truth: bool) -> Cases {
        self.spend()?;
        if self.opened(self.translator.core.free_in(set)).is_empty() {
            let set = if truth { set } else { self.translator.core.complement(set) };
            return Some(vec![Case::member(atom, set)]);
        }
        match self.translator.core[set].clone() {
            Set::Var(var) => {
                Some(vec![Case::tied(Tie::Same, [atom, *self.scope.get(&var)?], truth)])
            }
            Set::Not(inner) => self.member(atom, inner, !truth),
            Set::And(parts) => {
                let parts = parts.iter().map(|&part| self.member(atom, part, truth));
                let parts = parts.collect::<Option<_>>()?;
                self.connect(parts, truth)
            }
            Set::Image { step: Step { role, backward }, of, test: Test::SOME } => {
                let from = self.atom(self.translator.core.sort(of));
                let step = Case::tied(
                    Tie::Role(role),
                    if backward { [atom, from] } else { [from, atom] },
                    true,
                );
                let cases = self.member(from, of, true)?;
                let cases = bind(from, cases.into_iter().map(|case| case.and(&step)).collect());
                if truth { Some(cases) } else { self.negate(cases) }
            }
            _ => None,
        }
    }

    /// The conjunction (`all`) or the disjunction of the parts.
    fn connect(&mut self, parts: Vec<Vec<Case>>, all: bool) -> Cases {
        let mut cases = if all { vec![Case::default()] } else { Vec::new() };
        for mut part in parts {
            if all {
                let pairs = cases.iter().flat_map(|a| part.iter().map(|b| a.clone().and(b)));
                cases = pairs.filter_map(|case| self.tidy(case)).collect();
            } else {
                cases.append(&mut part);
            }
            (cases.len() <= MAX_CASES).then_some(())?;
        }
        Some(cases)
    }

    fn negate(&mut self, cases: Vec<Case>) -> Cases {
        let cases = self.eliminate(cases)?;
        let first = cases.iter().find_map(|case| case.members.first());
        if let Some(&(atom, _)) = first
            && let Some(set) = self.as_set(atom, &cases)
        {
            return Some(vec![Case::member(atom, self.translator.core.complement(set))]);
        }
        let core = &mut self.translator.core;
        let denials = cases.iter().map(|case| {
            let ties = case.literals.iter().map(|it| Case::tied(it.tie, it.atoms, !it.holds));
            let mut denials: Vec<Case> = ties.collect();
            denials.extend(
                case.members.iter().map(|&(atom, set)| Case::member(atom, core.complement(set))),
            );
            denials.extend(case.others.iter().map(|&other| Case::other(core.not(other))));
            denials
        });
        let denials = denials.collect();
        self.connect(denials, true)
    }

    /// The values of an atom in some of the cases, if they speak of nothing else.
    fn as_set(&mut self, atom: Atom, cases: &[Case]) -> Option<SetId> {
        let mut sets = Vec::new();
        for case in cases {
            let alone = case.members.iter().all(|&(other, _)| other == atom);
            (alone && case.literals.is_empty() && case.others.is_empty()).then_some(())?;
            sets.push(self.range(case, atom));
        }
        Some(self.translator.core.union(self.atoms[atom].0, &sets))
    }

    /// The set that a case puts an atom in.
    pub fn range(&mut self, case: &Case, atom: Atom) -> SetId {
        let sets: Vec<SetId> =
            case.members.iter().filter(|it| it.0 == atom).map(|it| it.1).collect();
        self.translator.core.intersection(self.atoms[atom].0, &sets)
    }

    /// Whether the formula is a large Boolean combination of conditions on either of two vertices.
    fn is_about_labels(&mut self, formula: FormulaId, vars: [Var; 2]) -> bool {
        let mut tests = 0;
        let vertices = vars.iter().all(|&var| self.translator.core[var].sort == super::VERTICES);
        let mut count = |_: &mut super::Core, _, set| {
            tests += 1;
            set
        };
        vertices
            && !self.traits().hyperedges
            && self.lift(formula, vars, super::VERTICES, &mut count).is_some()
            && tests > MAX_SPLIT
    }

    /// A condition on two variables as a set of this sort. `place` gives the set of a condition on
    /// the first or the second.
    pub fn lift(
        &mut self,
        formula: FormulaId,
        vars: [Var; 2],
        sort: SortId,
        place: &mut impl FnMut(&mut super::Core, usize, SetId) -> SetId,
    ) -> Option<SetId> {
        self.spend()?;
        let free = vars.map(|var| self.translator.core.free(formula).contains(&var));
        if free[0] != free[1] {
            let side = usize::from(free[1]);
            let set = self.translator.abstracted(vars[side], formula)?;
            return Some(place(&mut self.translator.core, side, set));
        }
        match self.translator.core[formula].clone() {
            Formula::Not(inner) => {
                let inner = self.lift(inner, vars, sort, place)?;
                Some(self.translator.core.complement(inner))
            }
            Formula::And(parts) => {
                let parts = parts.iter().map(|&part| self.lift(part, vars, sort, place));
                let parts: Vec<SetId> = parts.collect::<Option<_>>()?;
                Some(self.translator.core.intersection(sort, &parts))
            }
            Formula::Iff(a, b) => {
                let (a, b) = (self.lift(a, vars, sort, place)?, self.lift(b, vars, sort, place)?);
                let otherwise = self.translator.core.complement(b);
                Some(self.translator.core.choice(a, b, otherwise))
            }
            _ => None,
        }
    }

    /// What is known of the graph.
    pub fn traits(&self) -> &super::Traits<'a> {
        self.translator.traits.as_ref().expect("a query is about a graph")
    }
}

fn bind(atom: Atom, mut cases: Vec<Case>) -> Vec<Case> {
    cases.iter_mut().for_each(|case| case.bound.push(atom));
    cases
}
