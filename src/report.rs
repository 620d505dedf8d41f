//! Answers as text, JSON and pictures. No other module makes JSON of an answer.

pub(crate) mod answer;
pub(crate) mod diagrams;
pub(crate) mod explanation;
pub(crate) mod figures;
mod operation;
pub(crate) mod picture;
pub(crate) mod stores;
