//! Automata for set terms.
//!
//! The automaton of a set accepts where the root is a member. That serves for every term whose
//! members are decided by the subtree, or on words by the prefix. An image that depends on what lies
//! above is guessed on a track of its own. Once the set has been counted, each guess is checked
//! against its definition and projected away, the outermost first.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::Compiler;
use super::store::{Handle, Observer};
use super::tracks::Owner;
use crate::automata::symbolic::{Cube, Dfa};
use crate::automata::term::Shape;
use crate::budget::Stop;
use crate::logic::Role;
use crate::mso::formula::{Set, SetId, Step, Test};
use crate::regular::code::{Code, lookup};

/// Whether an image under the step is decided above its members.
pub(super) fn looks_up(step: Step) -> bool {
    step.backward == matches!(step.role, Role::Succ | Role::Less)
}

impl Compiler<'_> {
    /// The size of the set passes the test.
    pub(super) fn count(&mut self, set: SetId, test: Test) -> Result<Handle, Stop> {
        let mut factors = self.core.factors(set);
        let union = factors
            .iter()
            .enumerate()
            .find_map(|(at, &factor)| Some((at, self.wide_union(factor)?)));
        let Some((at, complements)) = union.filter(|_| test == Test::SOME) else {
            return self.count_within(&factors, None, test);
        };
        // One automaton for the union would remember all that any part needs, even after a verdict.
        factors.remove(at);
        let mut parts = Vec::new();
        for complement in complements {
            let some = self.count_within(&factors, Some(complement), test)?;
            parts.push(self.restrict(!some)?);
        }
        Ok(!self.conjoin(parts)?)
    }

    /// The complements of the parts, if the set is a union of several that need memory.
    fn wide_union(&self, set: SetId) -> Option<Vec<SetId>> {
        let Set::Not(inner) = self.core[set] else { return None };
        let parts = self.core.factors(inner);
        let remembering = parts.iter().filter(|&&part| !self.images(&[part]).is_empty());
        (remembering.take(3).count() == 3).then_some(parts)
    }

    /// The number of the members of all `factors` that are not in `without` passes the test.
    fn count_within(
        &mut self,
        factors: &[SetId],
        without: Option<SetId>,
        test: Test,
    ) -> Result<Handle, Stop> {
        let mut member = self.members(factors)?;
        if let Some(without) = without {
            let outside = !self.member(without)?;
            member = self.store.and(&member, &outside)?;
        }
        let mut counted = self.store.observe(&member, Observer::Count(test))?;
        for image in self.images(&[factors, without.as_slice()].concat()).into_iter().rev() {
            let guess = self.tracks.of.get(&Owner::Image(image)).copied();
            if let (Some(guess), &Set::Image { step, of, .. }) = (guess, &self.core[image])
                && counted.tracks.contains(&guess)
            {
                let defined = self.define(image, step, of)?;
                let checked = self.store.and(&counted, &defined)?;
                let checked = self.restrict(checked)?;
                counted = self.store.project(&checked, &[guess])?;
            }
        }
        self.restrict(counted)
    }

    /// The images within the sets, inner ones first.
    fn images(&self, sets: &[SetId]) -> BTreeSet<SetId> {
        let (mut open, mut seen, mut images) =
            (sets.to_vec(), FxHashSet::default(), BTreeSet::new());
        while let Some(set) = open.pop() {
            match &self.core[set] {
                _ if !seen.insert(set) => {}
                Set::Not(inner) => open.push(*inner),
                Set::And(parts) => open.extend(parts),
                Set::Image { of, .. } => {
                    images.insert(set);
                    open.push(*of);
                }
                _ => {}
            }
        }
        images
    }

    fn members(&mut self, factors: &[SetId]) -> Result<Handle, Stop> {
        match *factors {
            [] => Ok(self.store.constant(true)),
            [only] => self.member(only),
            _ => {
                let (first, second) = factors.split_at(factors.len() / 2);
                let (first, second) = (self.members(first)?, self.members(second)?);
                self.store.and(&first, &second)
            }
        }
    }

    fn member(&mut self, set: SetId) -> Result<Handle, Stop> {
        if let Some(known) = self.sets.get(&set) {
            return Ok(known.clone());
        }
        let member = match self.core[set] {
            Set::All(_) => self.store.constant(true),
            Set::Loops(_) | Set::Repeats(_) | Set::First => self.store.constant(false),
            Set::Var(var) => {
                let marked = self.store.track(self.tracks.of[&Owner::Var(var)]);
                if self.core[var].single && self.store.shape == Shape::Word {
                    let earlier = self.store.observe(&marked, Observer::Below)?;
                    self.store.and(&marked, &!earlier)?
                } else {
                    marked
                }
            }
            Set::Relation(relation) => match self.logic.relations[relation.index()].role {
                Role::Letter(letter) => self.holds_letter(self.tracks.letter, letter)?,
                Role::NextLetter(letter) => {
                    self.holds_letter(self.tracks.letter.following(), letter)?
                }
                _ => self.store.track(self.tracks.of[&Owner::Unknown(relation)]),
            },
            Set::Not(inner) => !self.member(inner)?,
            Set::And(ref parts) => self.members(parts)?,
            Set::Image { step, .. } if looks_up(step) => {
                self.store.track(self.tracks.of[&Owner::Image(set)])
            }
            Set::Image { step, of, .. } => {
                let observer = match step.role {
                    Role::Less | Role::Above => Observer::Below,
                    role => Observer::Child(role == Role::Right),
                };
                let of = self.member(of)?;
                self.store.observe(&of, observer)?
            }
        };
        self.sets.insert(set, member.clone());
        Ok(member)
    }

    fn holds_letter(&mut self, code: Code, letter: u32) -> Result<Handle, Stop> {
        let step =
            |_: &bool, _: &bool, cube: &Cube| Ok(code.read(|track| lookup(cube, track))? == letter);
        Ok(self.store.keep(Dfa::tabulate(
            self.store.shape,
            false,
            step,
            |&holds| holds,
            self.store.budget,
        )?))
    }

    /// The guess of an image is right: the root is no member, and each node says which of its
    /// children are.
    fn define(&mut self, image: SetId, step: Step, of: SetId) -> Result<Handle, Stop> {
        let (guess, mut passed_down) = (self.member(image)?, self.member(of)?);
        let transitive = matches!(step.role, Role::Less | Role::Above);
        if transitive {
            passed_down = !self.store.and(&!passed_down, &!guess.clone())?;
        }
        let (mut agrees, node) = (self.store.constant(true), self.store.constant(true));
        for is_right in
            [false, true].into_iter().take(if self.store.shape == Shape::Word { 1 } else { 2 })
        {
            let is_member = self.store.observe(&guess, Observer::Child(is_right))?;
            let as_due = if transitive || is_right == (step.role == Role::Right) {
                let exists = self.store.observe(&node, Observer::Child(is_right))?;
                let due = self.store.and(&exists, &passed_down)?;
                self.store.iff(&is_member, &due)?
            } else {
                !is_member
            };
            agrees = self.store.and(&agrees, &as_due)?;
        }
        let flawed = self.store.observe(&!agrees, Observer::Count(Test::SOME))?;
        self.store.and(&!flawed, &!guess)
    }
}
