//! The options that `check`, `find`, `enumerate` and `count` share, as a question for the library.

mod fixed;
mod single;
mod viewing;

use std::path::{Path, PathBuf};

use super::context::Context;
use super::status::Failure;
use super::watch;
use crate::api::{
    Diagnostic, Engine, Options, Picture, Question, SearchMethod, SolverKind, Spec, StoreKind, Walk,
};
pub(super) use fixed::{Fixed, GraphReading};
pub(super) use single::Single;
pub(super) use viewing::Viewing;

/// How to answer.
#[derive(clap::Args)]
#[command(next_help_heading = "Engines")]
struct Choice {
    /// Which engine answers; an option that belongs to one engine chooses it
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Search: how each isomorphism class is met once [default: auto]
    #[arg(long, value_enum, value_name = "METHOD")]
    search: Option<SearchMethod>,
    /// Search: the order of the walk [default: from the signs of each unknown]
    #[arg(long, value_enum)]
    walk: Option<Walk>,
    /// Search: where permutations are kept [default: automaton]
    #[arg(long, value_enum)]
    store: Option<StoreKind>,
    /// Search: do not cut intervals, to measure what that gives
    #[arg(long)]
    no_prune: bool,
    /// Search: visit every labelled model, to measure what symmetry gives
    #[arg(long)]
    no_symmetry: bool,
    /// Search: count by visiting each class, never by Burnside's lemma
    #[arg(long)]
    no_burnside: bool,
    /// SAT: the solver [default: the fastest that is built in]
    #[arg(long, value_enum)]
    solver: Option<SolverKind>,
    /// SAT: have a proof checker confirm each answer of "no model"
    #[arg(long)]
    certify: bool,
}

/// The options of the verbs that visit every model.
#[derive(clap::Args)]
pub(super) struct Split {
    /// Do only part I, from 0, of N parts that share no model
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(u64, u64)>,
}

impl Split {
    /// Whether this is one of several parts.
    pub fn is_partial(&self) -> bool {
        self.shard.is_some_and(|(_, parts)| parts > 1)
    }

    /// The library's options, as far as these set them.
    pub fn options(&self) -> Options {
        Options { shard: self.shard, ..Options::default() }
    }
}

fn shard(text: &str) -> Result<(u64, u64), &'static str> {
    let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
    numbers
        .filter(|(index, parts)| index < parts)
        .ok_or("expected I/N with I from 0 to N-1, as in 0/4")
}

/// A spec with the options that all four verbs have.
#[derive(clap::Args)]
pub(super) struct Asking {
    /// A .remo spec, an Alloy model, or a Mace4 or TPTP problem; - is standard input
    pub spec: PathBuf,
    /// Answer again whenever one of the files is saved
    #[arg(long)]
    watch: bool,
    /// Just this command: its label, in which * matches anything, or its place in the file from 0
    #[arg(long, value_name = "N|LABEL", help_heading = "Alloy models")]
    command: Vec<String>,
    /// Exclude instances that exist only because an integer wrapped
    #[arg(long, help_heading = "Alloy models")]
    no_overflow: bool,
    /// Nest at most so many recursive calls [default: as many as the scope needs]
    #[arg(long, value_name = "N", help_heading = "Alloy models")]
    unroll: Option<u32>,
    #[command(flatten)]
    pub fixed: Fixed,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    pub viewing: Viewing,
}

impl Asking {
    /// Reads the spec. Under `--watch` it answers until the user ends it, and gives none.
    pub fn read_or_watch(&self, context: &Context) -> Result<Option<Spec>, Failure> {
        let files: Vec<&Path> = std::iter::once(&*self.spec).chain(self.fixed.files()).collect();
        if files.iter().filter(|&&path| path == Path::new("-")).count() > usize::from(!self.watch) {
            return Err(Diagnostic::new("standard input can be read only once").into());
        } else if self.watch {
            return watch::run(&files, context).map(|()| None);
        }
        if context.output().is_some_and(Picture::suits) {
            let view = self.viewing.view(&self.spec, &context.session)?;
            context.view.get_or_init(|| view);
        }
        context.read_spec(&self.spec).map(Some)
    }

    /// The question with these options and the verb's `own`, before anything is [`Fixed`].
    pub fn question<'a>(
        &self,
        spec: &'a Spec,
        own: Options,
        context: &Context,
    ) -> Result<Question<'a>, Diagnostic> {
        let Choice {
            engine, walk, store, no_prune, no_symmetry, no_burnside, solver, certify, ..
        } = self.choice;
        let options = Options {
            engine,
            search: self.choice.search,
            walk,
            store,
            no_prune,
            no_symmetry,
            no_burnside,
            solver,
            certify,
            no_overflow: self.no_overflow,
            unroll: self.unroll,
            with_graph: context.output().is_some_and(Picture::suits),
            ..own
        };
        let question = spec.question().session(&context.session).options(options);
        let question = self.command.iter().fold(question, |question, label| question.only(label));
        question.names()?;
        Ok(question)
    }
}
