//! From the monadic core to minimal automata on words and trees.
//!
//! This is the construction of Büchi, and of Thatcher and Wright: a product for each connective,
//! and a projection for each quantifier. A variable for one position has a track like any set, and
//! the inputs on which that track is not a singleton must not cost states. On words, the variable
//! is the first position of its track, as in MONA. On trees, where "first" would cost states of its
//! own, every automaton is restricted to singletons.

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

/// Makes the automata of formulas over one alphabet, sharing the work between them.
pub(super) struct Compiler<'a> {
    core: &'a Core,
    logic: &'a Logic,
    symbols: &'a [Symbol],
    tracks: Tracks,
    store: Store<'a>,
    formulas: FxHashMap<FormulaId, Handle>,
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
        let mut parts = Vec::new();
        for &code in codes {
            parts.push(self.well_formed(code)?);
        }
        for &(formula, truth) in formulas {
            let automaton = self.formula(formula)?;
            parts.push(if truth { automaton } else { !automaton });
        }
        Ok(self.conjoin(parts)?.automaton())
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

    fn formula(&mut self, formula: FormulaId) -> Result<Handle, Stop> {
        if let Some(known) = self.formulas.get(&formula) {
            return Ok(known.clone());
        }
        let automaton = match self.core[formula] {
            Formula::True => self.store.constant(true),
            Formula::Not(inner) => return Ok(!self.formula(inner)?),
            Formula::And(ref conjuncts) => {
                let mut parts = Vec::new();
                for &conjunct in conjuncts {
                    let part = self.restricted(conjunct)?;
                    if part.verdict() == Some(false) {
                        return Ok(part);
                    }
                    parts.push(part);
                }
                self.conjoin(parts)?
            }
            Formula::Iff(a, b) => {
                let (a, b) = (self.formula(a)?, self.formula(b)?);
                let both = self.store.iff(&a, &b)?;
                self.restrict(both)?
            }
            Formula::Count(set, test) => {
                let counted = self.count(set, test)?;
                self.restrict(counted)?
            }
            Formula::Exists(..) => self.exists(formula)?,
            Formula::Connected { .. } | Formula::Forest { .. } => {
                return Err(Stop::Fault("a graph predicate in a spec without a graph".into()));
            }
        };
        if self.remembered > MAX_REMEMBERED {
            (self.formulas, self.remembered) = Default::default();
        }
        self.remembered += automaton.size();
        self.formulas.insert(formula, automaton.clone());
        Ok(automaton)
    }

    /// A run of quantifiers is one projection, so the automata in between are never built.
    fn exists(&mut self, mut formula: FormulaId) -> Result<Handle, Stop> {
        let mut hidden = Vec::new();
        while let Formula::Exists(var, body) = self.core[formula] {
            hidden.extend(self.tracks.of.get(&Owner::Var(var)));
            formula = body;
        }
        let mut body = self.restricted(formula)?;
        if self.store.shape == Shape::Word {
            body = self.with_singles(body, Test::SOME, |track| hidden.contains(&track))?;
        }
        self.store.project(&body, &hidden)
    }

    /// The automaton of a formula; on trees, one that accepts only singletons for single positions.
    fn restricted(&mut self, formula: FormulaId) -> Result<Handle, Stop> {
        let automaton = self.formula(formula)?;
        if matches!(self.core[formula], Formula::Not(_)) {
            self.restrict(automaton)
        } else {
            Ok(automaton)
        }
    }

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
