//! alloy
