//! From the monadic core to minimal automata on words and trees.
//!
//! This is the construction of Büchi, and of Thatcher and Wright: a product for each connective,
//! and a projection for each quantifier. A variable for one position has a track like any set, and
//! the inputs on which that track is not a singleton must not cost states. On words, the variable
//! is the first position of its track, as in MONA. On trees, where "first" would cost states of its
//! own, every automaton is restricted to singletons.
//!
//! Quantifiers arrive pushed inward, which keeps the tracks few, but may cut a body off from the
//! conjuncts that would tame its subset construction. So a projection that proves costly is put off
//! until a negation needs it. One that is still open at the top is not needed for a counterexample.

mod sets;
mod store;
mod tracks;

use rustc_hash::FxHashMap;

use super::code::{Code, lookup};
use crate::automata::symbolic::{Cube, Dfa, Track};
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};
use crate::logic::{Logic, RelId, Symbol};
use crate::mso::formula::{Core, Formula, FormulaId, SetId, Test};
use store::{Handle, Observer, Store};
use tracks::{Owner, Tracks};

/// The automata of formulas are forgotten once they have this many transitions together.
const MAX_REMEMBERED: usize = 1 << 24;

/// Of the conjuncts that are left, this many compete to be next.
const WINDOW: usize = 256;

/// An automaton with existential quantifiers that are yet to be projected.
#[derive(Clone)]
struct Open {
    body: Handle,
    pending: Vec<Track>,
}

impl From<Handle> for Open {
    fn from(body: Handle) -> Open {
        Open { body, pending: Vec::new() }
    }
}

/// Makes the automata of formulas over one alphabet, sharing the work between them.
pub(super) struct Compiler<'a> {
    core: &'a Core,
    logic: &'a Logic,
    symbols: &'a [Symbol],
    tracks: Tracks,
    store: Store<'a>,
    formulas: FxHashMap<FormulaId, Open>,
    remembered: usize,
    sets: FxHashMap<SetId, Handle>,
}

impl<'a> Compiler<'a> {
    /// A compiler for the `roots` and their parts.
    pub fn new(
        core: &'a Core,
        logic: &'a Logic,
        (shape, symbols): (Shape, &'a [Symbol]),
        roots: &[FormulaId],
        budget: &'a Budget,
    ) -> Self {
        Compiler {
            core,
            logic,
            symbols,
            tracks: Tracks::new(core, logic, symbols.len() as u32, roots),
            store: Store::new(shape, budget),
            formulas: FxHashMap::default(),
            remembered: 0,
            sets: FxHashMap::default(),
        }
    }

    /// The tracks of a position's letter. Those of its letter after a step follow them.
    pub fn letter(&self) -> Code {
        self.tracks.letter
    }

    /// The unknown sets that the roots mention, with their tracks, in the order of declaration.
    pub fn unknowns(&self) -> Vec<(RelId, Track)> {
        let with_track =
            |relation| Some((relation, *self.tracks.of.get(&Owner::Unknown(relation))?));
        self.logic.relation_ids().filter_map(with_track).collect()
    }

    /// The words or trees on which each formula has the given truth. None is empty, and in each
    /// of the `codes` a tree's symbols have their arities.
    pub fn models(&mut self, formulas: &[(FormulaId, bool)], codes: &[Code]) -> Result<Dfa, Stop> {
        let open = self.open_models(formulas, codes)?;
        Ok(self.close(open)?.automaton())
    }

    /// The same, but perhaps with the values of some outer quantifiers on tracks of their own.
    pub fn witnessed_models(
        &mut self,
        formulas: &[(FormulaId, bool)],
        codes: &[Code],
    ) -> Result<Dfa, Stop> {
        Ok(self.open_models(formulas, codes)?.body.automaton())
    }

    fn open_models(
        &mut self,
        formulas: &[(FormulaId, bool)],
        codes: &[Code],
    ) -> Result<Open, Stop> {
        let mut parts = Vec::new();
        for &code in codes {
            parts.push(self.well_formed(code)?.into());
        }
        for &(formula, truth) in formulas {
            parts.push(self.signed(formula, truth)?);
        }
        self.conjoin_open(parts)
    }

    fn well_formed(&mut self, code: Code) -> Result<Handle, Stop> {
        // The state says whether there is a node; `None` is for a wrong number of children.
        let shape = self.store.shape;
        let step = |left: &Option<bool>, right: &Option<bool>, cube: &Cube| {
            if shape == Shape::Word {
                return Ok(Some(true));
            }
            let arity = self.symbols[code.read(|track| lookup(cube, track))? as usize].arity;
            Ok((*left == Some(arity > 0) && *right == Some(arity > 1)).then_some(true))
        };
        let automaton = Dfa::tabulate(
            shape,
            Some(false),
            step,
            |&state| state == Some(true),
            self.store.budget,
        )?;
        Ok(self.store.keep(automaton))
    }

    /// The automaton of a formula or of its negation.
    fn signed(&mut self, formula: FormulaId, truth: bool) -> Result<Open, Stop> {
        if let Formula::Not(inner) = self.core[formula] {
            return self.signed(inner, !truth);
        }
        let open = self.positive(formula)?;
        if truth {
            return Ok(open);
        }
        let closed = self.close(open)?;
        Ok(self.restrict(!closed)?.into())
    }

    fn closed(&mut self, formula: FormulaId) -> Result<Handle, Stop> {
        let open = self.signed(formula, true)?;
        self.close(open)
    }

    fn close(&mut self, open: Open) -> Result<Handle, Stop> {
        self.store.project(&open.body, &open.pending)
    }

    fn positive(&mut self, formula: FormulaId) -> Result<Open, Stop> {
        if let Some(known) = self.formulas.get(&formula) {
            return Ok(known.clone());
        }
        let open = match self.core[formula] {
            Formula::True => self.store.constant(true).into(),
            Formula::Not(inner) => self.signed(inner, false)?,
            Formula::And(ref conjuncts) => {
                let mut parts = Vec::new();
                for &conjunct in conjuncts {
                    let part = self.signed(conjunct, true)?;
                    if part.body.verdict() == Some(false) {
                        return Ok(part);
                    }
                    parts.push(part);
                }
                self.conjoin_open(parts)?
            }
            Formula::Iff(a, b) => {
                let (a, b) = (self.closed(a)?, self.closed(b)?);
                let both = self.store.iff(&a, &b)?;
                self.restrict(both)?.into()
            }
            Formula::Count(set, test) => {
                let counted = self.count(set, test)?;
                self.restrict(counted)?.into()
            }
            Formula::Exists(..) => self.exists(formula)?,
            Formula::Connected { .. }
            | Formula::Forest { .. }
            | Formula::Paths(..)
            | Formula::Clique(_) => {
                return Err(Stop::Fault("a graph predicate in a spec without a graph".into()));
            }
        };
        if self.remembered > MAX_REMEMBERED {
            (self.formulas, self.remembered) = Default::default();
        }
        self.remembered += open.body.size();
        self.formulas.insert(formula, open.clone());
        Ok(open)
    }

    /// A run of quantifiers is one projection, so the automata in between are never built.
    fn exists(&mut self, mut formula: FormulaId) -> Result<Open, Stop> {
        let mut hidden = Vec::new();
        while let Formula::Exists(var, body) = self.core[formula] {
            hidden.extend(self.tracks.of.get(&Owner::Var(var)));
            formula = body;
        }
        let Open { mut body, mut pending } = self.signed(formula, true)?;
        if self.store.shape == Shape::Word {
            body = self.with_singles(body, Test::SOME, |track| hidden.contains(&track))?;
        }
        pending.extend(hidden);
        Ok(self.store.project_if_cheap(&body, &pending)?.map_or(Open { body, pending }, Open::from))
    }

    /// The conjunction. A quantifier stays open unless another part has a use for its track.
    fn conjoin_open(&mut self, parts: Vec<Open>) -> Result<Open, Stop> {
        let (mut bodies, mut pending) = (Vec::new(), Vec::new());
        for (at, part) in parts.iter().enumerate() {
            let uses = |other: &Open, track| {
                other.body.tracks.contains(track) || other.pending.contains(track)
            };
            let is_shared = |track| {
                parts.iter().enumerate().any(|(index, other)| index != at && uses(other, track))
            };
            if part.pending.iter().any(is_shared) {
                bodies.push(self.close(part.clone())?);
            } else {
                bodies.push(part.body.clone());
                pending.extend(&part.pending);
            }
        }
        Ok(Open { body: self.conjoin(bodies)?, pending })
    }

    /// On trees, the automaton that also rejects unless each single position is a singleton.
    fn restrict(&mut self, automaton: Handle) -> Result<Handle, Stop> {
        if self.store.shape == Shape::Word {
            return Ok(automaton);
        }
        self.with_singles(automaton, Test::Exactly(1), |_| true)
    }

    /// Adds that the `chosen` tracks of single positions pass a test.
    fn with_singles(
        &mut self,
        automaton: Handle,
        test: Test,
        chosen: impl Fn(Track) -> bool,
    ) -> Result<Handle, Stop> {
        let mut valid = self.store.constant(true);
        for &track in
            automaton.tracks.iter().filter(|&&track| track < self.tracks.singles && chosen(track))
        {
            let marked = self.store.track(track);
            let passes = self.store.observe(&marked, Observer::Count(test))?;
            valid = self.store.and(&valid, &passes)?;
        }
        self.store.and(&automaton, &valid)
    }

    /// The product of all. The next part is the first of those that bring the fewest new tracks,
    /// since such a part mostly takes states away.
    fn conjoin(&mut self, mut parts: Vec<Handle>) -> Result<Handle, Stop> {
        parts.reverse();
        let mut all = parts.pop().unwrap_or_else(|| self.store.constant(true));
        loop {
            let new_tracks = |&at: &usize| {
                parts[at]
                    .tracks
                    .iter()
                    .filter(|track| all.tracks.binary_search(track).is_err())
                    .count()
            };
            let Some(next) = (0..parts.len()).rev().take(WINDOW).min_by_key(new_tracks) else {
                return Ok(all);
            };
            all = self.store.and(&all, &parts.remove(next))?;
        }
    }
}
