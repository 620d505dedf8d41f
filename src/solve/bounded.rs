//! Questions about a `.remo` spec within a scope or on a given structure.
