//! Permutations, groups, and the stores that hold sets of permutations.

/// A way of storing permutations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum StoreKind {
    /// The minimal automaton
    Automaton,
    /// Shared prefixes, and shared suffixes of a fixed length
    Collapsed,
    /// Shared prefixes
    Prefix,
    /// The automaton of all permutations, with the stored ones marked
    Full,
    /// A trie of cycle notations
    Trie,
}
