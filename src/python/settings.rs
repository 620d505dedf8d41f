//! The keyword arguments of a verb, as a question for the library.

use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use pyo3::prelude::*;

use super::Graph;
use crate::api::{Diagnostic, GraphOptions, Options, Question, Session, Spec, host};

/// The dictionary that `python/remo/_options.py` makes, with every key.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(super) struct Settings {
    only: Vec<String>,
    scope: Vec<(String, u32, u32)>,
    graph: Option<Py<Graph>>,
    graph_file: Option<PathBuf>,
    fill: Vec<String>,
    word: Option<String>,
    tree: Option<String>,
    given: Option<String>,
    given_file: Option<PathBuf>,
    engine: Option<String>,
    solver: Option<String>,
    method: Option<String>,
    certify: bool,
    core: bool,
    smallest: bool,
    no_overflow: bool,
    labelled: bool,
    by: Option<String>,
    probability: Vec<(String, String)>,
    unroll: Option<u32>,
    treewidth: Option<u8>,
    pathwidth: Option<u8>,
    timeout: Option<f64>,
    jobs: Option<u16>,
    max_memory: Option<u64>,
}

impl Settings {
    /// The limits, with the program's defaults. Time counts from now.
    pub fn session(&self) -> Session {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let session = Session::new()
            .jobs(self.jobs.map_or_else(cores, usize::from))
            .max_memory(self.max_memory.unwrap_or_else(host::default_ceiling));
        let timeout = self.timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        timeout.into_iter().fold(session, Session::timeout)
    }

    pub fn question<'a>(
        &self,
        spec: &'a Spec,
        session: &Session,
    ) -> Result<Question<'a>, Diagnostic> {
        let mut question = spec.question().session(session).options(self.options()?);
        question = self.only.iter().fold(question, |question, pattern| question.only(pattern));
        for (name, least, most) in &self.scope {
            question = question.scope(name, *least..=*most);
        }
        if let Some(graph) = &self.graph {
            question = question.graph(&graph.get().0);
        } else if let Some(path) = &self.graph_file {
            question = question.graph_file(path, &GraphOptions::default())?;
        }
        for fill in &self.fill {
            question = question.fill(fill.parse().map_err(Diagnostic::new)?);
        }
        question = self.word.as_deref().into_iter().try_fold(question, Question::word)?;
        question = self.tree.as_deref().into_iter().try_fold(question, Question::tree)?;
        question = self.given.as_deref().into_iter().try_fold(question, Question::given)?;
        self.given_file.iter().try_fold(question, |question, path| question.given_file(path, None))
    }

    fn options(&self) -> Result<Options, Diagnostic> {
        Ok(Options {
            engine: choice("engine", &self.engine)?.unwrap_or_default(),
            solver: choice("solver", &self.solver)?,
            method: choice("method", &self.method)?,
            certify: self.certify,
            core: self.core,
            smallest: self.smallest,
            no_overflow: self.no_overflow,
            labelled: self.labelled,
            by: self.by.clone(),
            probabilities: self.probability.clone(),
            unroll: self.unroll,
            treewidth: self.treewidth,
            pathwidth: self.pathwidth,
            with_graph: true,
            ..Options::default()
        })
    }
}

/// The value of this name, which is the command line's.
fn choice<T: ValueEnum>(option: &str, name: &Option<String>) -> Result<Option<T>, Diagnostic> {
    let value = |name: &String| {
        T::from_str(name, true).map_err(|_| {
            let known = T::value_variants().iter().filter_map(T::to_possible_value);
            let known: Vec<String> = known.map(|value| value.get_name().to_owned()).collect();
            let error = Diagnostic::new(format!("there is no {option} `{name}`"));
            error.help(format!("use one of {}", known.join(", ")))
        })
    };
    name.as_ref().map(value).transpose()
}
