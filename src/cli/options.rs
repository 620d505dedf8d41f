//! The options that `check`, `find`, `enumerate` and `count` share.

use crate::{sat, search};

/// Which engine answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Engine {
    #[default]
    Auto,
    Search,
    Sat,
    Automaton,
}

/// The choices about engines, for `.remo` and Alloy files alike.
#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    pub engine: Engine,
    pub search: search::Options,
    pub sat: sat::Options,
    /// `--core`
    pub core: bool,
    /// `--dimacs FILE`
    pub dimacs: Option<std::path::PathBuf>,
}
