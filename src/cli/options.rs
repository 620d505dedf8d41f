//! The options that `check`, `find`, `enumerate` and `count` share.

mod watch;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Context, Failure, Status, alloy};
use crate::budget::Stop;
use crate::formats::{Diagnostic, Files, Source, graph, write_file};
use crate::logic::{Shard, Spec, Structure};
use crate::perm::StoreKind;
use crate::report::picture;
pub(super) use crate::solve::bounded::Engine;
use crate::solve::bounded::{
    Engines, Fill, Given, GivenGraph, Inputs, Refusal, Scope, Solver, Space, read_positions,
};
use crate::{sat, search};

/// The choices about engines, for `.remo` and Alloy files alike.
#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    pub engine: Engine,
    pub search: search::Options,
    pub sat: sat::Options,
    /// `--core`
    pub core: bool,
    /// `--dimacs FILE`
    pub dimacs: Option<PathBuf>,
}

impl Settings {
    /// The engines as they are set.
    pub fn engines(&self) -> Engines {
        Engines { engine: self.engine, search: self.search.clone(), sat: self.sat.clone() }
    }
}

/// What is fixed beyond the spec.
#[derive(clap::Args)]
#[command(next_help_heading = "Sizes and structures")]
pub(super) struct Fixed {
    /// The size of a type, or a range of them: A=5, A=1..5; repeatable
    #[arg(long, value_name = "TYPE=SIZES")]
    pub scope: Vec<Scope>,
    /// Fix some types and relations to those of a JSON model, or of an answer that holds one
    #[arg(long, value_name = "FILE")]
    pub given: Option<PathBuf>,
    /// Fix the graph
    #[arg(long, value_name = "FILE", group = "structure")]
    pub graph: Option<PathBuf>,
    /// Drop the graph's loops and repeated edges
    #[arg(long, requires = "graph")]
    simple: bool,
    /// Use this tree decomposition of the graph, in PACE form
    #[arg(long, value_name = "FILE", requires = "graph")]
    pub td: Option<PathBuf>,
    /// Fill a set from an attribute of the graph: S=selected, S=colour:red; repeatable
    #[arg(long, value_name = "SET=ATTRIBUTE", requires = "graph")]
    fill: Vec<Fill>,
    /// Fix the word: abba, or 'idle token idle'
    #[arg(long, value_name = "LETTERS", group = "structure")]
    word: Option<String>,
    /// Fix the tree: 'f(c, g(c))'
    #[arg(long, value_name = "TERM", group = "structure")]
    tree: Option<String>,
}

impl Fixed {
    /// Whether a structure or a model is given.
    pub fn gives_structure(&self) -> bool {
        self.given.is_some() || self.graph.is_some() || self.word.is_some() || self.tree.is_some()
    }

    /// Reads the files. Of an answer with several models, `--given` takes that of `property`.
    pub fn read(
        &self,
        spec: &Spec,
        property: Option<&str>,
        context: &Context,
    ) -> Result<Inputs, Diagnostic> {
        let (files, structure) = (context.files, &spec.structure);
        let given =
            |path: &Path| Given::read(&files.read(path, Files::MAX_DATA)?, property, files.notify);
        let positions = self.word.as_ref().or(self.tree.as_ref());
        Ok(Inputs {
            scopes: self.scope.clone(),
            graph: self
                .graph
                .as_deref()
                .map(|path| self.read_graph(path, structure, files))
                .transpose()?,
            fills: self.fill.clone(),
            positions: positions
                .map(|text| read_positions(structure, text, self.tree.is_some()))
                .transpose()?,
            given: self.given.as_deref().map(given).transpose()?.map(Arc::new),
            with_graph: context.common.output.as_deref().is_some_and(picture::is_picture),
            notify: Some(files.notify),
        })
    }

    fn read_graph(
        &self,
        path: &Path,
        structure: &Structure,
        files: Files,
    ) -> Result<Arc<GivenGraph>, Diagnostic> {
        let &Structure::Graph { directed } = structure else {
            return Err(Diagnostic::new("--graph needs a spec with a `graph` or `digraph` line"));
        };
        let mut graph = graph::read(&files.read(path, Files::MAX_DATA)?)?;
        if self.simple {
            graph = graph.simple(directed);
        }
        let read =
            |path: &Path| graph::read_decomposition(&files.read(path, Files::MAX_DATA)?, &graph);
        let decomposition = self.td.as_deref().map(read).transpose()?;
        Ok(Arc::new(GivenGraph::new(graph, decomposition)))
    }
}

/// How to answer.
#[derive(clap::Args)]
#[command(next_help_heading = "Engines")]
struct Choice {
    /// Which engine answers; an option that belongs to one engine chooses it
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Search: the order of the walk [default: from the signs of each unknown]
    #[arg(long, value_enum)]
    walk: Option<search::Walk>,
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
    solver: Option<sat::SolverKind>,
    /// SAT: have a proof checker confirm each answer of "no model"
    #[arg(long)]
    certify: bool,
}

/// The options of the verbs that look for one model.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Engines")]
pub(super) struct Single {
    /// Where there is no model, name the axioms that this needs
    #[arg(long)]
    core: bool,
    /// Write the problem for a SAT solver instead of solving it
    #[arg(long, value_name = "FILE")]
    dimacs: Option<PathBuf>,
}

/// The options of the verbs that visit every model.
#[derive(clap::Args)]
pub(super) struct Split {
    /// Do only part I, from 0, of N parts that share no model
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
}

impl Split {
    /// Whether this is one of several parts.
    pub fn is_partial(&self) -> bool {
        self.shard.is_some_and(|shard| shard.parts > 1)
    }
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
    let shard = numbers.map(|(index, parts)| Shard { index, parts });
    shard
        .filter(|shard| shard.index < shard.parts)
        .ok_or("expected I/N with I from 0 to N-1, as in 0/4")
}

/// The options that only some of the verbs have.
#[derive(Clone, Copy, Default)]
pub(super) struct Own<'a> {
    pub single: Option<&'a Single>,
    pub split: Option<&'a Split>,
    /// One that is in use and does not apply to an Alloy model, with what to use instead.
    pub not_for_alloy: Option<(&'a str, &'a str)>,
}

/// A spec with the options that all four verbs have.
#[derive(clap::Args)]
pub(super) struct Question {
    /// A .remo spec or an Alloy model; - is standard input
    pub spec: PathBuf,
    /// Answer again whenever one of the files is saved
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    alloy: alloy::Args,
    #[command(flatten)]
    pub fixed: Fixed,
    #[command(flatten)]
    choice: Choice,
}

/// A `.remo` spec, ready to be asked about.
pub(super) struct Asked<'a> {
    pub source: Source,
    pub spec: Spec,
    question: &'a Question,
    settings: Settings,
    context: &'a Context,
}

impl Question {
    fn settings(&self, own: Own<'_>, context: &Context) -> Result<Settings, Diagnostic> {
        let shard = own.split.and_then(|split| split.shard).unwrap_or_default();
        let Choice { engine, walk, store, no_prune, no_symmetry, no_burnside, solver, certify } =
            self.choice;
        let tunes_search =
            walk.is_some() || store.is_some() || no_prune || no_symmetry || no_burnside;
        let engine = match engine {
            Engine::Auto if certify || solver.is_some() => Engine::Sat,
            Engine::Auto if tunes_search => Engine::Search,
            engine => engine,
        };
        if certify && engine != Engine::Sat {
            return Err(Diagnostic::new("--certify needs the SAT engine"));
        } else if shard.parts > 1 && engine == Engine::Automaton {
            return Err(Diagnostic::new("the automaton engine does not split its work by --shard"));
        }

        let search = search::Options {
            walk,
            store: store.unwrap_or(StoreKind::Automaton),
            prune: !no_prune,
            eliminate_isomorphs: !no_symmetry,
            burnside: !no_burnside && engine == Engine::Auto,
            jobs: context.jobs(),
            shard,
            ..search::Options::default()
        };
        let sat = sat::Options { solver, certify, shard };
        let Single { core, dimacs } = own.single.cloned().unwrap_or_default();
        Ok(Settings { engine, search, sat, core, dimacs })
    }

    /// Reads the spec, and has `answer` answer if it is a `.remo` one.
    pub fn ask(
        &self,
        verb: alloy::Verb,
        own: Own<'_>,
        context: &Context,
        answer: impl FnOnce(Asked<'_>) -> Result<Status, Failure>,
    ) -> Result<Status, Failure> {
        let Fixed { given, graph, td, .. } = &self.fixed;
        let files: Vec<&Path> = [Some(&self.spec), given.as_ref(), graph.as_ref(), td.as_ref()]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
            .collect();
        if files.iter().filter(|&&path| path == Path::new("-")).count() > usize::from(!self.watch) {
            return Err(Diagnostic::new("standard input can be read only once").into());
        } else if self.watch {
            return watch::run(&files, context);
        }
        let settings = self.settings(own, context)?;
        let source = context.files.read(&self.spec, Files::MAX_TEXT)?;
        if alloy::recognises(&source) {
            let fixes = self.fixed.gives_structure() || !self.fixed.scope.is_empty();
            let fixing = (
                "a scope or a structure on the command line",
                "put the scope in the model's command",
            );
            if let Some((option, help)) = fixes.then_some(fixing).or(own.not_for_alloy) {
                return Err(Diagnostic::new(format!("{option} is only for .remo specs"))
                    .help(help)
                    .into());
            }
            return alloy::run(verb, source, &self.alloy, &settings, context);
        }
        if let Some(option) = self.alloy.first_used() {
            return Err(Diagnostic::new(format!("{option} is only for Alloy models")).into());
        }
        let mut spec = crate::lang::remo::parse(&source)?;
        spec.properties.retain(|_| verb == alloy::Verb::Check);
        spec.objective = spec.objective.filter(|_| verb == alloy::Verb::Find);
        answer(Asked { source, spec, question: self, settings, context })
    }
}

impl Asked<'_> {
    /// Reads the other files, and has `answer` print what the solver says.
    pub fn solve(
        self,
        answer: impl FnOnce(Solver<'_>, super::context::Printer<'_>) -> Result<Status, Failure>,
    ) -> Result<Status, Failure> {
        let Asked { source, spec, question, settings, context } = self;
        let inputs = question.fixed.read(&spec, None, context)?;
        let (space, engines) =
            (Space::new(&source, spec, &inputs, &context.budget)?, settings.engines());
        let solver = Solver::new(&space, &engines, &context.budget)?.with_cores(settings.core);
        if let Some(path) = &settings.dimacs {
            let text = solver.dimacs().map_err(|stop| match stop {
                Stop::Unsupported { span, reason } => source.error_at(span, reason).into(),
                stop => Failure::from(stop),
            })?;
            write_file(path, |out| out.write_all(text.as_bytes()))?;
            if context.common.json && path != Path::new("-") {
                context.print(|out| {
                    writeln!(out, "{}", serde_json::json!({"dimacs": path.to_string_lossy()}))
                })?;
            }
            return Ok(Status::Success);
        }
        let mut printer = context.printer(&source);
        printer.hidden = space.backdrop(context.common.json);
        let status = answer(solver, printer);
        // The process is about to end, and freeing a large graph takes time.
        std::mem::forget((space, inputs));
        status
    }
}

/// Keeps the properties that `--property` names, or all of them if it names none.
pub(super) fn choose<T>(
    properties: &mut Vec<T>,
    name: impl Fn(&T) -> &String,
    wanted: &[String],
) -> Result<(), Diagnostic> {
    let known = || properties.iter().map(|property| name(property).as_str());
    if let Some(wrong) = wanted.iter().find(|&wanted| known().all(|known| known != wanted)) {
        let error = Diagnostic::new(format!("the file has no property `{wrong}`"));
        let listed = error.help(format!("it has {}", known().collect::<Vec<_>>().join(", ")));
        return Err(listed.suggest(wrong, known()));
    }
    properties.retain(|property| wanted.is_empty() || wanted.contains(name(property)));
    Ok(())
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Failure {
        match refusal {
            Refusal::Input(error) => Failure::Input(error),
            Refusal::Stopped(stop) => Failure::Stopped(stop),
        }
    }
}
