//! Relations within `adj`, as sets of edges: their sizes, and the paths that they make.
//!
//! The closure of such a relation has a direct automaton, where the general one needs a subset
//! construction. Said of all pairs, it is connectivity; said of no vertex and itself, acyclicity.

use rustc_hash::FxHashMap;

use super::defined::Definition;
use super::query::{Literal, Query, Tie};
use super::{EDGES, Formula, FormulaId, Paths, Set, SetId, Test, Translator, VERTICES, Var};
use crate::logic::Role;

/// A relation on vertices whose pairs are neighbours or equal.
#[derive(Clone, Copy)]
pub(super) struct Local {
    /// The vertices that are related to themselves.
    diagonal: SetId,
    /// Both vertices of every other pair lie here.
    within: SetId,
    /// The edges that give a pair from their first end to their last, and the other way round.
    edges: [SetId; 2],
    /// Parallel edges are alike in those sets.
    of_pairs: bool,
}

/// The closure of a local relation from some sources.
#[derive(Clone, Copy)]
pub(super) struct Walk {
    pub relation: Local,
    pub sources: SetId,
}

impl Translator<'_> {
    /// The relation that a formula makes of two variables, if it is local.
    pub(super) fn local(&mut self, pair: [Var; 2], formula: FormulaId) -> Option<Local> {
        pair.iter().all(|&var| self.core[var].sort == VERTICES).then_some(())?;
        let mut query = Query::new(self, &pair)?;
        let cases = query.open(formula, true)?;
        let (mut diagonal, mut steps, mut of_pairs) = (Vec::new(), Vec::new(), true);
        for mut case in query.eliminate(cases)? {
            case.others.is_empty().then_some(())?;
            if case.literals.iter().any(|it| it.tie == Tie::Same && it.holds) {
                case.bound.push(1);
                let Some(case) = query.tidy(case) else { continue };
                case.literals.is_empty().then_some(())?;
                diagonal.push(query.range(&case, 0));
            } else if let [guard @ Literal { holds: true, tie, .. }] = case.literals[..] {
                of_pairs &= matches!(tie, Tie::Role(_));
                steps.push((query.edges(guard, 0)?, [0, 1].map(|atom| query.range(&case, atom))));
            } else {
                return None;
            }
        }
        let core = &mut self.core;
        let mut ranges = steps.iter().flat_map(|step| step.1).map(|range| core.factors(range));
        let mut common = ranges.next().unwrap_or_default();
        ranges.for_each(|factors| common.retain(|factor| factors.contains(factor)));
        let mut edges = [Vec::new(), Vec::new()];
        for (sets, ranges) in steps {
            let [from, to] = ranges.map(|range| {
                let mut own = core.factors(range);
                own.retain(|factor| !common.contains(factor));
                core.intersection(VERTICES, &own)
            });
            edges[0].push(core.leading(sets[0], [from, to]));
            edges[1].push(core.leading(sets[1], [to, from]));
        }
        Some(Local {
            diagonal: core.union(VERTICES, &diagonal),
            within: core.intersection(VERTICES, &common),
            edges: edges.map(|sets| core.union(EDGES, &sets)),
            of_pairs,
        })
    }

    /// Sets whose sizes add up to that of a local relation.
    pub(super) fn pairs(&mut self, relation: Local) -> Option<[SetId; 3]> {
        let Local { diagonal, within, edges, of_pairs } = relation;
        let one_way = edges.iter().any(|&set| self.core.is_empty(set));
        let role = if one_way { Role::Arc } else { Role::Adj };
        let mut counted = Query::new(self, &[])?.proper();
        if !self.traits.as_ref()?.is_simple(role) {
            // A mixture of `adj` and `arc` would tell an edge from one in the other direction.
            let turned = self.core.turned(edges[0]);
            (of_pairs && (one_way || turned == edges[1])).then_some(())?;
            let repeats = self.core.intern_set(Set::Repeats(role), EDGES);
            let firsts = self.core.complement(repeats);
            counted = self.core.intersection(EDGES, &[counted, firsts]);
        }
        let counted = self.core.leading(counted, [within; 2]);
        let [forward, backward] = edges.map(|set| self.core.intersection(EDGES, &[set, counted]));
        Some([diagonal, forward, backward])
    }

    /// That a set is not empty, as a statement about paths, if the set is a monotone Boolean
    /// function of the closure that `reached` stands for.
    pub(super) fn by_paths(
        &mut self,
        set: SetId,
        reached: SetId,
        walk: Walk,
        rising: bool,
    ) -> Option<FormulaId> {
        let Walk { relation: Local { diagonal, within, edges, .. }, mut sources } = walk;
        self.core.is_pointwise(set, reached).then_some(())?;
        let core = &mut self.core;
        let given = |core: &mut super::Core, set, part, full| {
            let value = core.uniform(VERTICES, full);
            core.replace(set, &mut FxHashMap::from_iter([(part, value)]))
        };
        let [outside, inside] = [false, true].map(|full| given(core, set, reached, full));
        // The automata take paths of no edges too, which is harmless if the sources do not matter.
        if given(core, outside, sources, true) != given(core, inside, sources, true) {
            let (from, all) =
                (core.intersection(VERTICES, &[sources, within]), core.uniform(VERTICES, true));
            let mut first = vec![core.intersection(VERTICES, &[sources, diagonal])];
            let proper = Query::new(self, &[])?.proper();
            let core = &mut self.core;
            for (side, role) in [Role::Dst, Role::Src].into_iter().enumerate() {
                let taken = core.intersection(EDGES, &[edges[side], proper]);
                let taken = core.leading(taken, if side == 0 { [from, all] } else { [all, from] });
                let next =
                    core.image(VERTICES, super::Step { role, backward: false }, taken, Test::SOME);
                first.push(core.intersection(VERTICES, &[next, within]));
            }
            sources = core.union(VERTICES, &first);
        }
        let core = &mut self.core;
        let (always, targets) = if rising { (outside, inside) } else { (inside, outside) };
        let kind = if rising { Paths::ToSome } else { Paths::ToAll };
        let paths =
            core.intern(Formula::Paths(kind, [within, edges[0], edges[1], sources, targets]));
        let cases = [core.count(always, Test::SOME), core.signed(paths, rising)];
        Some(core.or(&cases))
    }

    /// That some vertex satisfies all the parts, where those speak of the paths from it.
    pub(super) fn some_source(&mut self, var: Var, parts: &[FormulaId]) -> Option<FormulaId> {
        let (mut ranges, mut others) = (Vec::new(), Vec::new());
        for &part in parts {
            match self.abstracted(var, part) {
                Some(range) => ranges.push(range),
                None => others.push(part),
            }
        }
        let [part] = others[..] else { return None };
        (self.core[var].sort == VERTICES).then_some(())?;
        let range = self.core.intersection(VERTICES, &ranges);
        match self.core[part] {
            Formula::Count(set, Test::SOME) => self.on_cycle(var, range, set),
            Formula::Not(inner) => {
                let together = self.together(var, range, inner)?;
                Some(self.core.not(together))
            }
            _ => {
                let both = [self.together(var, range, part)?, self.core.count(range, Test::SOME)];
                Some(self.core.and(&both))
            }
        }
    }

    /// Some vertex of the range lies in `set`, which is that vertex if it reaches itself.
    fn on_cycle(&mut self, var: Var, range: SetId, set: SetId) -> Option<FormulaId> {
        let itself = self.core.var(var);
        let (own, mut ranges): (Vec<SetId>, Vec<SetId>) = self
            .core
            .factors(set)
            .into_iter()
            .partition(|&it| self.core.free_in(it).contains(&var));
        let closure = match own[..] {
            [a, b] if a == itself => b,
            [a, b] if b == itself => a,
            _ => return None,
        };
        let Set::Var(closure) = self.core[closure] else { return None };
        let &Definition::Least(_, _, Some(walk)) = self.definitions.get(&closure)? else {
            return None;
        };
        let Local { diagonal, within, edges, .. } = walk.relation;
        let core = &mut self.core;
        ranges.extend(core.factors(range));
        let fixed = [diagonal, within, edges[0], edges[1]]
            .iter()
            .all(|&it| !core.free_in(it).contains(&var));
        (fixed
            && walk.sources == itself
            && ranges.iter().all(|it| core.factors(within).contains(it)))
        .then_some(())?;
        ranges.push(diagonal);
        let (short, none) = (core.intersection(VERTICES, &ranges), core.uniform(VERTICES, false));
        let acyclic =
            core.intern(Formula::Paths(Paths::NoCycle, [within, edges[0], edges[1], none, none]));
        let cases = [core.count(short, Test::SOME), core.not(acyclic)];
        Some(core.or(&cases))
    }

    /// The range lies in one component, if `paths` says that a vertex reaches the rest of it.
    fn together(&mut self, var: Var, range: SetId, paths: FormulaId) -> Option<FormulaId> {
        let Formula::Paths(Paths::ToAll, [within, edges, backward, sources, targets]) =
            self.core[paths]
        else {
            return None;
        };
        let core = &mut self.core;
        let (itself, none) = (core.var(var), core.uniform(VERTICES, false));
        let others = core
            .is_pointwise(targets, itself)
            .then(|| core.replace(targets, &mut FxHashMap::from_iter([(itself, none)])));
        let fixed = [within, edges, range].iter().all(|&it| !core.free_in(it).contains(&var));
        (fixed && edges == backward && sources == itself && others == Some(range)).then_some(())?;
        Some(self.one_component(range, within, edges))
    }

    /// The vertices of a set are one at most, or are linked by some edges within a set.
    fn one_component(&mut self, set: SetId, within: SetId, edges: SetId) -> FormulaId {
        let core = &mut self.core;
        if set == within {
            return core.intern(Formula::Connected { vertices: set, edges });
        }
        let var = core.variable(VERTICES, false);
        let vertices = core.var(var);
        let edges = core.leading(edges, [within; 2]);
        let parts =
            [core.subset(set, vertices), core.intern(Formula::Connected { vertices, edges })];
        let body = core.and(&parts);
        core.intern(Formula::Exists(var, body))
    }

    /// An equivalent formula for a machine that may have several runs on one model.
    ///
    /// Guessing a closed set is cheaper than following all paths, and guessing a connected set lets
    /// an optimisation keep only representative rows. `is_single` knows the given sets of one atom.
    pub fn with_guesses(
        &mut self,
        formula: FormulaId,
        is_single: impl Fn(SetId, &super::Core) -> bool,
    ) -> FormulaId {
        let mut conjuncts = self.core.conjuncts(formula);
        for conjunct in &mut conjuncts {
            let core = &mut self.core;
            match core[*conjunct] {
                Formula::Paths(Paths::ToAll, [within, edges, backward, sources, targets])
                    if edges == backward && is_single(sources, core) =>
                {
                    let all = core.union(VERTICES, &[sources, targets]);
                    *conjunct = self.one_component(all, within, edges);
                }
                Formula::Not(inner) => {
                    let Formula::Paths(
                        Paths::ToSome,
                        [within, forward, backward, sources, targets],
                    ) = core[inner]
                    else {
                        continue;
                    };
                    let var = core.variable(VERTICES, false);
                    let closed = core.var(var);
                    let beyond = core.complement(closed);
                    let [from, to] =
                        [closed, beyond].map(|side| core.intersection(VERTICES, &[side, within]));
                    let leaks =
                        [core.leading(forward, [from, to]), core.leading(backward, [to, from])];
                    let [out, back] = leaks.map(|leak| core.count(leak, Test::Exactly(0)));
                    let parts =
                        [core.subset(sources, closed), core.subset(targets, beyond), out, back];
                    let body = core.and(&parts);
                    *conjunct = core.intern(Formula::Exists(var, body));
                }
                _ => {}
            }
        }
        self.core.and(&conjuncts)
    }
}

impl super::Core {
    /// Whether `part`, a variable, occurs in the set under no image and in no stand-in's definition.
    fn is_pointwise(&self, set: SetId, part: SetId) -> bool {
        let Set::Var(var) = self[part] else { return false };
        let (mut pending, mut seen) = (vec![set], rustc_hash::FxHashSet::default());
        while let Some(set) = pending.pop() {
            match &self[set] {
                _ if set == part || !self.free_in(set).contains(&var) || !seen.insert(set) => {}
                Set::Not(inner) => pending.push(*inner),
                Set::And(parts) => pending.extend(parts),
                _ => return false,
            }
        }
        true
    }

    /// A Boolean term on edges with the conditions on their first and last ends exchanged.
    fn turned(&mut self, edges: SetId) -> SetId {
        match self[edges].clone() {
            Set::Not(inner) => {
                let inner = self.turned(inner);
                self.complement(inner)
            }
            Set::And(parts) => {
                let parts: Vec<SetId> = parts.iter().map(|&part| self.turned(part)).collect();
                self.intersection(EDGES, &parts)
            }
            Set::Image { step, of, .. } if step.role != Role::Inc => {
                self.ending(usize::from(step.role == Role::Src), of)
            }
            _ => edges,
        }
    }
}
