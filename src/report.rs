//! Answers as text, JSON and pictures; progress.

pub(crate) mod alloy;
pub(crate) mod answer;
pub(crate) mod picture;
pub(crate) mod stores;
