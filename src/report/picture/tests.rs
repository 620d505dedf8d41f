//! Layouts keep things apart, and names stay text.
