//! Word and tree automata with symbolic transitions.
