//! A file of permutations in a store, and their complement.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;

use bytesize::ByteSize;
use num_bigint::BigUint;

use super::{Diagnostic, Error, Picture, Session, StoreKind};
use crate::budget::{Budget, Stop};
use crate::formats::Files;
use crate::formats::perms::{Hints, List, write_line};
use crate::lang::Kind;
use crate::perm::{self, Group, Step, Store, Whole};
use crate::report::{diagrams, figures};

/// The images that a store is handed at once: enough for sorting them to pay, within the cache.
const BATCH: usize = 1 << 18;

/// How to read and store permutations. Each field is the option of that name on the command line.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PermutationOptions {
    /// Where the permutations are kept.
    pub store: StoreKind,
    /// Store the group that the file's permutations generate.
    pub generators: bool,
    /// The length of the suffixes that the collapsed store shares.
    pub suffix: usize,
    /// The number of points, if the file does not show it.
    pub degree: Option<u8>,
    /// The first point, 0 or 1; by default 0 if the file has a 0.
    pub from: Option<u8>,
    /// Read `(2, 3, 1)` as a list of images, and not as a cycle.
    pub one_line: bool,
}

impl Default for PermutationOptions {
    fn default() -> PermutationOptions {
        let (generators, degree, from, one_line) = Default::default();
        let store = StoreKind::Automaton;
        PermutationOptions { store, generators, suffix: 1, degree, from, one_line }
    }
}

/// The permutations of a file, stored. It displays as their number and that of the others.
pub struct Permutations {
    name: String,
    kind: StoreKind,
    store: Box<dyn Store>,
    degree: usize,
    first: u8,
    stored: BigUint,
    session: Session,
}

impl Session {
    /// Reads permutations, one a line, as images or as cycles. `-` is standard input.
    pub fn read_permutations(
        &self,
        path: &Path,
        options: &PermutationOptions,
    ) -> Result<Permutations, Error> {
        let PermutationOptions { store: kind, degree, from, one_line, .. } = *options;
        let degree = degree.map(usize::from);
        if from > Some(1) || degree.is_some_and(|n| !(1..=perm::MAX_DEGREE).contains(&n)) {
            let message =
                format!("points start at 0 or 1, and there are 1 to {}", perm::MAX_DEGREE);
            return Err(Diagnostic::new(message).into());
        }
        self.run(|budget, files| {
            let source = files.read(path, Files::MAX_DATA)?;
            let list = List::survey(&source, Hints { degree, first: from, one_line })
                .map_err(|error| Kind::Permutations.blame(&source, error))?;
            if list.may_be_tuples {
                (files.notify)(
                    "each line is read as a cycle; --one-line reads it as a list of images",
                );
            }
            let store = fill(options, &list, budget)?;
            let (stored, name) = (store.count(), path.display().to_string());
            budget.stats().set("stored", &stored);
            budget.stats().set("store bytes", store.bytes());
            let (degree, first, session) = (list.degree, list.first, self.clone());
            Ok(Permutations { name, kind, store, degree, first, stored, session })
        })
    }
}

impl Permutations {
    /// The largest number of points.
    pub const MAX_DEGREE: usize = perm::MAX_DEGREE;

    /// The store, whose points are numbered from 0.
    pub fn store(&self) -> &dyn Store {
        &*self.store
    }

    /// The number of the store's states, if it has any. It goes among the session's counters too.
    pub fn states(&self) -> Option<u64> {
        self.store.states().inspect(|states| self.session.budget().stats().set("states", states))
    }

    fn complement(&self) -> BigUint {
        perm::factorial(self.degree) - &self.stored
    }

    /// Writes the permutations that are not stored, in order, one a line. It fails when the session
    /// is [past a limit](Session::overrun).
    pub fn write_complement(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut result = Ok(());
        self.store.walk_complement(&mut Whole(|permutation: &[u8]| {
            result = match self.session.budget().poll() {
                Ok(()) => write_line(out, permutation, self.first),
                Err(stop) => Err(io::Error::other(stop.to_string())),
            };
            if result.is_ok() { Step::Continue } else { Step::Stop }
        }));
        result
    }

    /// The store's picture, unless it is too large for one.
    pub fn picture(&self) -> Result<Picture, Diagnostic> {
        let title = format!("{} store of {}", self.kind, self.name);
        diagrams::store(title, &*self.store, self.first).map(Picture::from)
    }

    /// The sizes, as the program prints them with `--json`.
    pub fn to_json(&self) -> String {
        let counts = [&self.stored, &self.complement()];
        figures::permutations_json((self.kind, &*self.store), self.degree, counts)
    }
}

impl fmt::Display for Permutations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} stored, {} in the complement", self.stored, self.complement())
    }
}

/// The store of the file's permutations, or of the group that they generate.
fn fill(
    options: &PermutationOptions,
    list: &List<'_>,
    budget: &Budget,
) -> Result<Box<dyn Store>, Error> {
    let explain = |stop| match (stop, budget.max_memory()) {
        (Stop::Memory, Some(max)) => Stop::Limit(format!(
            "the {} store would outgrow --max-memory {}",
            options.store,
            ByteSize(max).display().si()
        )),
        (stop, _) => stop,
    };
    let refuse = |error: perm::Error| {
        let error = Diagnostic::new(format!("--store {}: {error}", options.store));
        if options.store == StoreKind::Automaton {
            error
        } else {
            error.help("try --store automaton")
        }
    };
    budget.reserve(options.store.fixed_bytes(list.degree) as u64).map_err(explain)?;
    let mut store = options.store.build_with_suffix(list.degree, options.suffix).map_err(refuse)?;
    budget.stats().begin("storing permutations");
    if options.generators {
        let mut group = Group::trivial(list.degree);
        list.for_each(|generator| -> Result<(), Error> {
            group.extend(generator);
            Ok(budget.poll()?)
        })?;
        let built = store.set_to_group(&group, &|| budget.poll().is_ok());
        budget.poll().map_err(explain)?;
        built.map_err(refuse)?;
        return Ok(store);
    }
    let mut batch = Vec::new();
    let mut flush = |batch: &mut Vec<u8>| -> Result<(), Error> {
        store.insert_all(batch);
        budget.stats().advance((batch.len() / list.degree.max(1)) as u64);
        batch.clear();
        if store.bytes() > perm::MAX_BYTES {
            return Err(Stop::Limit(format!(
                "a store is limited to {}",
                ByteSize(perm::MAX_BYTES as u64)
            ))
            .into());
        }
        Ok(budget.reserve(store.bytes() as u64 / 4).map_err(explain)?)
    };
    list.for_each(|permutation| {
        batch.extend_from_slice(permutation);
        if batch.len() >= BATCH { flush(&mut batch) } else { Ok(()) }
    })?;
    flush(&mut batch)?;
    Ok(store)
}
