//! Quantifier elimination in conjunctive queries, from the leaves of the query inward.
//!
//! An atom that is tied to just one other becomes an image, as in Yannakakis's algorithm for acyclic
//! queries. An inequality does not count as a tie: `x` has a neighbour in `A` other than `u` if it
//! has two, or has one while `u` is none. An edge between two vertices becomes a tie of those.
//! The one cyclic query that is eliminated is the clique.

use super::query::{Atom, Case, Cases, Literal, MAX_CASES, Query, Tie};
use super::{Core, EDGES, Formula, SetId, Step, Test, VERTICES};
use crate::logic::Role;

/// The most inequalities at one atom. Each triples the cases.
const MAX_EXCLUDED: usize = 4;
/// The largest clique that gets letters. Its vertices are tried in its sets in every order.
const MAX_CLIQUE: usize = 6;

impl Literal {
    /// Whether it makes its atoms neighbours.
    fn is_guard(&self) -> bool {
        self.holds && matches!(self.tie, Tie::Role(_) | Tie::Edge(_))
    }

    fn other(&self, atom: Atom) -> Atom {
        self.atoms[usize::from(self.atoms[0] == atom)]
    }

    fn is_between(&self, [a, b]: [Atom; 2]) -> bool {
        self.atoms == [a, b] || self.atoms == [b, a]
    }

    /// The role between a vertex and an edge.
    fn incidence(&self) -> Option<Role> {
        match self.tie {
            Tie::Role(role @ (Role::Inc | Role::Src | Role::Dst)) => Some(role),
            _ => None,
        }
    }
}

impl Core {
    /// The edges whose first (0) or last (1) end lies in a set.
    pub(super) fn ending(&mut self, end: usize, vertices: SetId) -> SetId {
        if self[vertices] == super::Set::All(VERTICES) {
            return self.uniform(EDGES, true);
        }
        let step = Step { role: [Role::Src, Role::Dst][end], backward: true };
        self.image(EDGES, step, vertices, Test::SOME)
    }

    /// Those of the edges that lead from the first set of vertices to the second.
    pub(super) fn leading(&mut self, edges: SetId, [from, to]: [SetId; 2]) -> SetId {
        let parts = [edges, self.ending(0, from), self.ending(1, to)];
        self.intersection(EDGES, &parts)
    }
}

impl Query<'_, '_> {
    /// Equivalent cases without bound atoms.
    pub fn eliminate(&mut self, mut open: Vec<Case>) -> Cases {
        let mut done = Vec::new();
        while let Some(case) = open.pop() {
            self.spend()?;
            let Some(case) = self.tidy(case) else { continue };
            if case.bound.is_empty() {
                done.push(case);
                (done.len() <= MAX_CASES).then_some(())?;
                continue;
            }
            // Each level of images beneath another costs a guess, so the centre goes last.
            let mut order = case.bound.clone();
            order.sort_by_key(|&atom| (self.atoms[atom].1, self.atoms[atom].0 == VERTICES));
            let leaf = order.iter().find_map(|&atom| self.without_leaf(&case, atom));
            let edge =
                leaf.or_else(|| order.iter().find_map(|&atom| self.without_edge(&case, atom)));
            open.extend(edge.or_else(|| self.without_clique(&case))?);
        }
        Some(done)
    }

    /// The case with its equalities used up and its ties merged, unless it is contradictory.
    pub fn tidy(&mut self, mut case: Case) -> Option<Case> {
        let is_bound = |case: &Case, atom: &Atom| case.bound.contains(atom);
        while let Some(&Literal { atoms: [a, b], .. }) = case.literals.iter().find(|it| {
            it.tie == Tie::Same
                && it.holds
                && it.atoms[0] != it.atoms[1]
                && it.atoms.iter().any(|atom| is_bound(&case, atom))
        }) {
            let (old, new) = if is_bound(&case, &a) { (a, b) } else { (b, a) };
            case.bound.retain(|&atom| atom != old);
            let atoms = case.literals.iter_mut().flat_map(|literal| &mut literal.atoms);
            let atoms = atoms.chain(case.members.iter_mut().map(|member| &mut member.0));
            atoms.filter(|atom| **atom == old).for_each(|atom| *atom = new);
        }
        for mut literal in std::mem::take(&mut case.literals) {
            let [a, b] = literal.atoms;
            match literal.tie {
                Tie::Labels(formula, vars) if a == b => {
                    let formula = self.translator.core.signed(formula, literal.holds);
                    match self.lift(formula, vars, VERTICES, &mut |_, _, set| set) {
                        Some(set) => case.members.push((a, set)),
                        None => case.literals.push(literal),
                    }
                    continue;
                }
                tie if a == b && literal.holds == (tie == Tie::Same) => continue,
                _ if a == b => return None,
                Tie::Same | Tie::Role(Role::Adj) => literal.atoms.sort_unstable(),
                _ => {}
            }
            if case.literals.contains(&Literal { holds: !literal.holds, ..literal }) {
                return None;
            }
            if !case.literals.contains(&literal) {
                case.literals.push(literal);
            }
        }
        while let Some(merged) =
            (0..case.literals.len()).find_map(|at| self.merged(&case.literals, at))
        {
            case.literals = merged?;
        }
        for atom in 0..case.members.len() {
            let range = self.range(&case, case.members[atom].0);
            (!self.translator.core.is_empty(range)).then_some(())?;
        }
        let others = self.translator.core.and(&case.others);
        (others != self.translator.core.constant(false)).then_some(case)
    }

    /// The literals with one fewer, if a guard absorbs another on its atoms. `Some(None)` if it
    /// contradicts one.
    fn merged(&mut self, literals: &[Literal], at: usize) -> Option<Option<Vec<Literal>>> {
        let guard = Some(literals[at]).filter(Literal::is_guard)?;
        for (index, other) in literals.iter().enumerate() {
            if index == at || !other.is_between(guard.atoms) {
                continue;
            }
            let implied = matches!(
                (guard.tie, other.tie),
                (Tie::Role(Role::Src | Role::Dst), Tie::Role(Role::Inc))
                    | (Tie::Role(Role::Arc) | Tie::Edge(_), Tie::Role(Role::Adj))
            );
            let mut rest = literals.to_vec();
            match other.tie {
                Tie::Same if other.holds => return Some(None),
                _ if implied && !other.holds => return Some(None),
                Tie::Same => {}
                _ if implied => {}
                _ => match self.both(guard, *other) {
                    Some(edges) if edges.iter().all(|&set| self.translator.core.is_empty(set)) => {
                        return Some(None);
                    }
                    Some(edges) => rest[at].tie = Tie::Edge(edges),
                    None => continue,
                },
            }
            rest.remove(index);
            return Some(Some(rest));
        }
        None
    }

    /// The edges, in each direction, that make a guard and another literal on its atoms true.
    fn both(&mut self, guard: Literal, other: Literal) -> Option<[SetId; 2]> {
        let ours = self.edges(guard, guard.atoms[0])?;
        let theirs = match other.tie {
            Tie::Labels(formula, vars) => {
                let turned = usize::from(other.atoms != guard.atoms);
                let mut lift = |direction: usize| {
                    self.lift(formula, vars, EDGES, &mut |core, side, set| {
                        core.ending(side ^ turned ^ direction, set)
                    })
                };
                [lift(0)?, lift(1)?]
            }
            _ => self.edges(other, guard.atoms[0])?,
        };
        // Two ties are about one edge only if no second edge could serve.
        let core = &self.translator.core;
        let one_way = (0..2).any(|side| core.is_empty(ours[side]) && core.is_empty(theirs[side]));
        let role = if one_way { Role::Arc } else { Role::Adj };
        (matches!(other.tie, Tie::Labels(..)) || self.traits().is_simple(role)).then_some(())?;
        let core = &mut self.translator.core;
        Some([0, 1].map(|side| {
            let theirs = if other.holds { theirs[side] } else { core.complement(theirs[side]) };
            core.intersection(EDGES, &[ours[side], theirs])
        }))
    }

    /// A tie between two vertices as the edges that leave `from` and those that enter it.
    pub fn edges(&mut self, literal: Literal, from: Atom) -> Option<[SetId; 2]> {
        (!self.traits().hyperedges).then_some(())?;
        let [none, all] = [false, true].map(|full| self.translator.core.uniform(EDGES, full));
        let [forward, backward] = match literal.tie {
            Tie::Role(Role::Adj) => [all, all],
            Tie::Role(Role::Arc) => [all, none],
            Tie::Edge(edges) => edges,
            _ => return None,
        };
        Some(if literal.atoms[0] == from { [forward, backward] } else { [backward, forward] })
    }

    /// The edges with two different ends.
    pub fn proper(&mut self) -> SetId {
        let loops = self.traits().loops;
        let core = &mut self.translator.core;
        let (step, vertices) =
            (Step { role: Role::Inc, backward: false }, core.uniform(VERTICES, true));
        if loops {
            core.image(EDGES, step, vertices, Test::AtLeast(2))
        } else {
            core.uniform(EDGES, true)
        }
    }

    /// The case without an atom, and the literals that mention it.
    fn split(&mut self, case: &Case, atom: Atom) -> (Case, Vec<Literal>) {
        let mut rest = case.clone();
        rest.bound.retain(|&other| other != atom);
        rest.members.retain(|member| member.0 != atom);
        let own = rest.literals.extract_if(.., |literal| literal.atoms.contains(&atom)).collect();
        (rest, own)
    }

    /// Eliminates an atom that has at most one guard, and otherwise only single atoms to avoid.
    fn without_leaf(&mut self, case: &Case, atom: Atom) -> Cases {
        let (range, (rest, own)) = (self.range(case, atom), self.split(case, atom));
        let (guards, excluded): (Vec<Literal>, Vec<Literal>) =
            own.into_iter().partition(Literal::is_guard);
        (guards.len() <= 1 && excluded.len() <= MAX_EXCLUDED).then_some(())?;
        let guard = guards.first().copied();
        let cases = match excluded[..] {
            [avoided @ Literal { tie: Tie::Role(Role::Inc), .. }]
                if self.atoms[atom].0 == EDGES =>
            {
                self.avoiding_vertex(atom, range, guard?, avoided.other(atom))?
            }
            _ => {
                excluded.iter().all(|it| it.tie == Tie::Same && !it.holds).then_some(())?;
                let excluded: Vec<Atom> = excluded.iter().map(|it| it.other(atom)).collect();
                self.at_least(1, (atom, range, guard), &excluded)?
            }
        };
        if let Some(guard) = guard {
            let depth = self.atoms[atom].1 + u32::from(self.atoms[guard.other(atom)].0 == VERTICES);
            let known = &mut self.atoms[guard.other(atom)].1;
            *known = depth.max(*known);
        }
        Some(cases.into_iter().map(|case| case.and(&rest)).collect())
    }

    /// So many values of an atom lie in a range and satisfy the guard, apart from the excluded.
    fn at_least(
        &mut self,
        least: u32,
        leaf: (Atom, SetId, Option<Literal>),
        excluded: &[Atom],
    ) -> Cases {
        let (atom, range, guard) = leaf;
        let Some((&first, later)) = excluded.split_first() else {
            return Some(vec![match guard {
                None => Case::other(self.translator.core.count(range, Test::AtLeast(least))),
                Some(guard) => {
                    Case::member(guard.other(atom), self.around(guard, atom, range, least)?)
                }
            }]);
        };
        let mut reasons = vec![Case::member(first, self.translator.core.complement(range))];
        reasons.extend(later.iter().map(|&other| Case::tied(Tie::Same, [first, other], true)));
        reasons.extend(guard.map(|guard| {
            Case::tied(guard.tie, guard.atoms.map(|it| if it == atom { first } else { it }), false)
        }));
        let mut cases = self.at_least(least + 1, leaf, later)?;
        for enough in self.at_least(least, leaf, later)? {
            cases.extend(reasons.iter().map(|reason| enough.clone().and(reason)));
        }
        Some(cases)
    }

    /// The values of a guard's other atom for which at least so many of `atom` lie in the range.
    fn around(&mut self, guard: Literal, atom: Atom, range: SetId, least: u32) -> Option<SetId> {
        let centre = guard.other(atom);
        if let Tie::Role(role) = guard.tie {
            let step = Step { role, backward: role != Role::Adj && guard.atoms[1] == atom };
            return Some(self.translator.core.image(
                self.atoms[centre].0,
                step,
                range,
                Test::AtLeast(least),
            ));
        }
        (least == 1 || self.traits().is_simple(Role::Adj)).then_some(())?;
        let (edges, proper) = (self.edges(guard, centre)?, self.proper());
        let core = &mut self.translator.core;
        let [leaving, entering] = [0, 1].map(|side| {
            let parts = [edges[side], proper, core.ending(1 - side, range)];
            core.intersection(EDGES, &parts)
        });
        let shares: Vec<SetId> = (0..=least)
            .map(|out| {
                let both = [(Role::Src, leaving, out), (Role::Dst, entering, least - out)].map(
                    |(role, of, share)| {
                        core.image(
                            VERTICES,
                            Step { role, backward: false },
                            of,
                            Test::AtLeast(share),
                        )
                    },
                );
                core.intersection(VERTICES, &both)
            })
            .collect();
        Some(core.union(VERTICES, &shares))
    }

    /// Some edge at the guard's vertex lies in the range and does not touch another vertex. In a
    /// simple graph that excludes one edge at most.
    fn avoiding_vertex(
        &mut self,
        edge: Atom,
        range: SetId,
        guard: Literal,
        avoided: Atom,
    ) -> Cases {
        self.traits().is_simple(Role::Adj).then_some(())?;
        let pair = [guard.other(edge), avoided];
        let apart = Case::tied(Tie::Same, pair, false);
        let between = Case::tied(self.joining(range, [guard.incidence()?, Role::Inc]), pair, false);
        let [one, two] = [1, 2].map(|least| self.around(guard, edge, range, least));
        Some(vec![
            apart.clone().and(&Case::member(pair[0], two?)),
            apart.and(&between).and(&Case::member(pair[0], one?)),
        ])
    }

    /// The tie between two different vertices that have these roles in some edge of the range.
    fn joining(&mut self, range: SetId, [first, second]: [Role; 2]) -> Tie {
        let [none, all] = [false, true].map(|full| self.translator.core.uniform(EDGES, full));
        let edges = [[Role::Dst, Role::Src], [Role::Src, Role::Dst]]
            .map(|unfit| if first == unfit[0] || second == unfit[1] { none } else { range });
        match edges {
            _ if edges == [all, all] => Tie::Role(Role::Adj),
            _ if edges == [all, none] => Tie::Role(Role::Arc),
            _ => Tie::Edge(edges),
        }
    }

    /// Eliminates a bound vertex with its neighbours, if they are a clique and tied to nothing else.
    fn without_clique(&mut self, case: &Case) -> Cases {
        self.traits().graph?;
        let first = case.bound[0];
        let ties = case.literals.iter().filter(|literal| literal.atoms.contains(&first));
        let atoms: Vec<Atom> = ties.map(|literal| literal.other(first)).chain([first]).collect();
        let (mut rest, mut ties, mut sets) = (case.clone(), Vec::new(), Vec::new());
        for &atom in &atoms {
            rest.bound.contains(&atom).then_some(())?;
            sets.push(self.range(case, atom));
            let own;
            (rest, own) = self.split(&rest, atom);
            ties.extend(own);
        }
        let is_side = |it: &Literal| {
            it.holds
                && it.tie == Tie::Role(Role::Adj)
                && it.atoms.iter().all(|atom| atoms.contains(atom))
        };
        let is_complete =
            2 * ties.len() == atoms.len() * (atoms.len() - 1) && ties.iter().all(is_side);
        (is_complete && (3..=MAX_CLIQUE).contains(&atoms.len())).then_some(())?;
        sets.sort_unstable();
        rest.others.push(self.translator.core.intern(Formula::Clique(sets.into())));
        Some(vec![rest])
    }

    /// Eliminates an edge that is tied to two vertices, and to nothing else.
    fn without_edge(&mut self, case: &Case, edge: Atom) -> Cases {
        let (range, (rest, own)) = (self.range(case, edge), self.split(case, edge));
        let [a, b] = own[..] else { return None };
        (self.atoms[edge].0 == EDGES && a.holds && b.holds && !self.traits().hyperedges)
            .then_some(())?;
        let (roles, pair) = ([a.incidence()?, b.incidence()?], [a.other(edge), b.other(edge)]);
        let different = Case::tied(self.joining(range, roles), pair, true);
        let mut at_one = range;
        if roles[0] != roles[1] && !roles.contains(&Role::Inc) {
            let proper = self.proper();
            let loops = self.translator.core.complement(proper);
            at_one = self.translator.core.intersection(EDGES, &[range, loops]);
        }
        let narrower = if roles[0] == Role::Inc { b } else { a };
        let touched = Case::member(pair[0], self.around(narrower, edge, at_one, 1)?);
        Some(vec![different.and(&rest), Case::tied(Tie::Same, pair, true).and(&touched).and(&rest)])
    }
}
