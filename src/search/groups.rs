//! The stores that hold the automorphisms of the values chosen so far.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Stop};
use crate::perm::{self, Group, Store, StoreKind};

/// The bytes of stores that are kept for reuse.
const MAX_BYTES: usize = 8 << 20;

/// Stores by the generators of their groups. The same few groups come up again and again.
pub(super) struct Groups<'a> {
    kind: StoreKind,
    budget: &'a Budget,
    stores: FxHashMap<Vec<u8>, Rc<dyn Store>>,
    bytes: usize,
}

impl<'a> Groups<'a> {
    pub fn new(kind: StoreKind, budget: &'a Budget) -> Groups<'a> {
        Groups { kind, budget, stores: FxHashMap::default(), bytes: 0 }
    }

    /// The store of the group that the permutations, laid end to end, generate.
    pub fn store(&mut self, degree: usize, generators: &[u8]) -> Result<Rc<dyn Store>, Stop> {
        let key = [generators, &[degree as u8]].concat();
        if let Some(known) = self.stores.get(&key) {
            return Ok(known.clone());
        }
        let build = || {
            let mut store = self.kind.build(degree)?;
            let group = Group::generated(degree, generators.chunks_exact(degree.max(1)))?;
            store.set_to_group(&group, &|| self.budget.poll().is_ok())?;
            Ok(store)
        };
        let store: Rc<dyn Store> = build().map_err(|error| refusal(error, self.budget))?.into();
        if self.bytes > MAX_BYTES {
            self.report();
        }
        self.bytes += store.bytes();
        self.stores.insert(key, store.clone());
        Ok(store)
    }

    /// Tells of the stores, and forgets them.
    fn report(&mut self) {
        let stats = self.budget.stats();
        let largest = self.stores.values().max_by_key(|store| store.bytes());
        stats.set("store", self.kind);
        stats.add("stores built", self.stores.len() as u64);
        stats.max(
            "states of the largest store",
            largest.and_then(|store| store.states()).unwrap_or(0),
        );
        stats.max("bytes of the largest store", largest.map_or(0, |store| store.bytes() as u64));
        self.stores.clear();
        self.bytes = 0;
    }
}

impl Drop for Groups<'_> {
    fn drop(&mut self) {
        self.report();
    }
}

/// The stop that stands behind a store's error.
pub(super) fn refusal(error: perm::Error, budget: &Budget) -> Stop {
    budget.poll().err().unwrap_or_else(|| Stop::Limit(error.to_string()))
}
