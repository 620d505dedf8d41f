//! Building a large automaton without making it minimal at every turn.

use super::Automaton;
use crate::perm::Store;

/// Fills an [`Automaton`] from a long stream of permutations, in any order.
///
/// A state that a batch has touched is merged with its equals only once the memory has doubled,
/// and at the end. On millions of shuffled permutations that is several times faster than
/// [`Store::insert_all`], which leaves the automaton minimal after each batch.
///
/// ```
/// use remo::perm::{Automaton, Builder, Store};
///
/// let mut builder = Builder::new(Automaton::new(3)?);
/// builder.insert_all(&[2, 0, 1, 0, 1, 2]);
/// builder.insert_all(&[2, 0, 1]);
/// assert_eq!(builder.finish().count(), 2u8.into());
/// # Ok::<(), remo::perm::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Builder {
    automaton: Automaton,
    /// The words that its states took when it was last minimal.
    settled_size: usize,
}

impl Builder {
    /// Goes on from what the automaton holds.
    pub fn new(automaton: Automaton) -> Builder {
        Builder { settled_size: automaton.codes.size(), automaton }
    }

    /// Adds the permutations that lie end to end in `batch`.
    pub fn insert_all(&mut self, batch: &[u8]) {
        self.automaton.add_all(batch);
        if self.automaton.codes.size() > 2 * self.settled_size {
            self.settled();
        }
    }

    /// The bytes that it holds on the heap.
    pub fn bytes(&self) -> usize {
        self.automaton.bytes()
    }

    /// The minimal automaton of all that was added.
    pub fn finish(mut self) -> Automaton {
        self.settled();
        self.automaton
    }

    /// The same, without ending the stream.
    pub(in crate::perm) fn settled(&mut self) -> &mut Automaton {
        self.automaton.codes.settle();
        self.settled_size = self.automaton.codes.size();
        &mut self.automaton
    }
}
