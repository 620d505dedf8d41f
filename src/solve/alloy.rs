//! The commands of an Alloy model.
