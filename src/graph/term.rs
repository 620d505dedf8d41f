//! Nice decompositions, marks and HR terms.
