//! Labelled transition systems and acceptors, written out.
