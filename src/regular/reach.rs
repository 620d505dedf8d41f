//! The reachable configurations of bounded size, and shortest runs to a bad one.
//!
//! A step keeps the size, so each size is a finite system whose reachable set a plain iteration
//! finds. The sets are automata, which hold millions of configurations, and all shapes of a tree, in
//! few states. Larger sizes are taken in bands, since neighbouring sizes share most of their states.

use std::ops::RangeInclusive;

use super::{Safety, System};
use crate::automata::explicit::Nfa;
use crate::automata::term::Term;
use crate::budget::{Budget, Stop};

/// What is known of the reachable configurations of one system. A stop loses only one iteration.
#[derive(Default)]
pub(super) struct Reach {
    /// By the first size of each band.
    bands: std::collections::BTreeMap<u32, Band>,
}

struct Band {
    found: Nfa,
    complete: bool,
}

/// The band that holds a size: one size below 16, then eight bands for each doubling.
fn band_of(size: u32) -> RangeInclusive<u32> {
    let low_bits = (1 << (size | 1).ilog2().saturating_sub(3)) - 1;
    size & !low_bits..=size | low_bits
}

impl Reach {
    /// Whether some run leads to the configuration.
    pub fn contains(
        &mut self,
        system: &System,
        term: &Term,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        Ok(self.band(system, term.size() as u32, budget)?.accepts(term))
    }

    /// A shortest run among those on the smallest size in `sizes` that has a run to a bad
    /// configuration. `cleared` follows the sizes that have none.
    pub fn counterexample(
        &mut self,
        question: &Safety,
        sizes: RangeInclusive<u32>,
        cleared: &mut Option<u32>,
        budget: &Budget,
    ) -> Result<Option<Vec<Term>>, Stop> {
        let mut size = cleared.map_or(*sizes.start(), |cleared| cleared + 1);
        while size <= *sizes.end() {
            let band = size..=*sizes.end().min(band_of(size).end());
            let reached = self.within(&question.system, &band, budget)?;
            if let Some(bad) = reached.intersection(&question.bad, budget)?.smallest()? {
                return shortest_run(question, bad.size() as u32, budget).map(Some);
            }
            self.bands.clear();
            *cleared = Some(*band.end());
            let Some(next) = band.end().checked_add(1) else { break };
            size = next;
        }
        Ok(None)
    }

    fn band(&mut self, system: &System, size: u32, budget: &Budget) -> Result<&Nfa, Stop> {
        self.within(system, &band_of(size), budget)
    }

    fn within(
        &mut self,
        system: &System,
        sizes: &RangeInclusive<u32>,
        budget: &Budget,
    ) -> Result<&Nfa, Stop> {
        use std::collections::btree_map::Entry;
        let band = match self.bands.entry(*sizes.start()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert(Band { found: system.initial_of(sizes, budget)?, complete: false })
            }
        };
        while !band.complete {
            let grown = system.grow(&band.found, budget)?;
            band.complete = grown == band.found;
            band.found = grown;
        }
        Ok(&band.found)
    }
}

/// A shortest run to a bad configuration of this size, given that there is one.
fn shortest_run(question: &Safety, size: u32, budget: &Budget) -> Result<Vec<Term>, Stop> {
    let Safety { system, bad } = question;
    let mut layers = Vec::new();
    let mut reached = system.initial_of(&(size..=size), budget)?;
    while !reached.meets(bad, budget)? {
        let grown = system.grow(&reached, budget)?;
        layers.push(std::mem::replace(&mut reached, grown));
    }
    layers.push(reached);
    let (mut run, mut wanted) = (Vec::new(), bad.clone());
    for layer in layers.iter().rev() {
        let found = layer.intersection(&wanted, budget)?.smallest()?;
        let found = found
            .ok_or_else(|| Stop::Fault("a reached configuration has no predecessor".into()))?;
        wanted = system.before(&Nfa::singleton(system.shape(), &found), budget)?;
        run.push(found);
    }
    run.reverse();
    Ok(run)
}
