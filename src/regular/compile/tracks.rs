//! The order of the tracks.
//!
//! A decision diagram is small when the tracks that depend on each other are neighbours: `X1 = Y1`
//! up to `Xn = Yn` takes `n` nodes in the order `X1 Y1 X2 Y2`, and `2^n` with all `X` first. So the
//! formula is read from left to right, and each new set goes just after the last one that was
//! mentioned. Single positions come first of all, since a test of one mostly ends at once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sets::looks_up;
use crate::automata::symbolic::Track;
use crate::logic::{Logic, RelId, Role};
use crate::mso::formula::{Core, Formula, FormulaId, Set, SetId, Var};
use crate::regular::code::Code;

/// What a track holds, other than a bit of a letter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    Var(Var),
    Unknown(RelId),
    /// The guess of a set that depends on what lies above.
    Image(SetId),
}

pub(super) struct Tracks {
    /// The tracks below this hold single positions.
    pub singles: Track,
    /// The letter of a position; the letter after a step follows it.
    pub letter: Code,
    pub of: FxHashMap<Owner, Track>,
}

struct Reader<'a> {
    core: &'a Core,
    logic: &'a Logic,
    formulas: FxHashSet<FormulaId>,
    sets: FxHashSet<SetId>,
    singles: Vec<Owner>,
    /// The order of the other owners, as a list that starts at `None`.
    next: FxHashMap<Option<Owner>, Option<Owner>>,
    last: Option<Owner>,
}

impl Tracks {
    pub fn new(core: &Core, logic: &Logic, letters: u32, roots: &[FormulaId]) -> Tracks {
        let mut reader = Reader {
            core,
            logic,
            formulas: FxHashSet::default(),
            sets: FxHashSet::default(),
            singles: Vec::new(),
            next: FxHashMap::from_iter([(None, None)]),
            last: None,
        };
        roots.iter().for_each(|&root| reader.formula(root));
        let letter = Code { first: reader.singles.len() as Track, letters };
        let sets = std::iter::successors(reader.next[&None], |&owner| reader.next[&Some(owner)]);
        let of =
            reader.singles.iter().copied().zip(0..).chain(sets.zip(letter.following().end()..));
        Tracks { singles: letter.first, letter, of: of.collect() }
    }
}

impl Reader<'_> {
    fn formula(&mut self, formula: FormulaId) {
        if !self.formulas.insert(formula) {
            return;
        }
        match &self.core[formula] {
            Formula::Not(inner) | Formula::Exists(_, inner) => self.formula(*inner),
            Formula::And(parts) => parts.iter().for_each(|&part| self.formula(part)),
            Formula::Iff(a, b) => [a, b].into_iter().for_each(|&side| self.formula(side)),
            Formula::Count(set, _) => self.set(*set),
            Formula::True
            | Formula::Connected { .. }
            | Formula::Forest { .. }
            | Formula::Paths(..)
            | Formula::Clique(_) => {}
        }
    }

    fn set(&mut self, set: SetId) {
        let is_new = self.sets.insert(set);
        match self.core[set] {
            Set::Var(var) if self.core[var].single => {
                self.singles.extend(is_new.then_some(Owner::Var(var)))
            }
            Set::Var(var) => self.mention(Owner::Var(var)),
            Set::Relation(relation)
                if self.logic.relations[relation.index()].role == Role::Unknown =>
            {
                self.mention(Owner::Unknown(relation));
            }
            Set::Not(inner) => self.set(inner),
            Set::And(ref parts) if is_new => parts.iter().for_each(|&part| self.set(part)),
            Set::Image { step, of, .. } => {
                self.set(of);
                if looks_up(step) {
                    self.mention(Owner::Image(set));
                }
            }
            _ => {}
        }
    }

    fn mention(&mut self, owner: Owner) {
        if !self.next.contains_key(&Some(owner)) {
            let following = self.next.insert(self.last, Some(owner)).flatten();
            self.next.insert(Some(owner), following);
        }
        self.last = Some(owner);
    }
}
