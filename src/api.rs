//! The library's front door: a spec in, a question asked, an answer out.

mod answers;

use std::fmt;
use std::ops::{ControlFlow, RangeInclusive};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crate::budget::Budget;
use crate::formats::{self, Diagnostic, Files, Source};
use crate::solve::bounded::{
    Engine, Engines, Given, GivenGraph, Inputs, Refusal, Scope, Solver, Space, read_positions,
};
use crate::solve::{Instance, Outcome, Tally};
use crate::threads::with_deep_stack;
use crate::{graph, lang, logic, search};

/// Why a question has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The spec or another input is wrong.
    Input(Diagnostic),
    /// A limit was reached; the text names it.
    Limit(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Input(error) => error.fmt(f),
            Error::Limit(reason) => write!(f, "unknown: {reason}"),
        }
    }
}

impl std::error::Error for Error {}

impl From<Diagnostic> for Error {
    fn from(error: Diagnostic) -> Error {
        Error::Input(error)
    }
}

/// A spec in the `.remo` language.
///
/// ```
/// use remo::{Spec, Verdict};
///
/// let spec = Spec::parse("type A = 1..4  rel R : A * A  property p: transitive(R + ~R)")?;
/// let outcome = &spec.question().check()?[0];
/// assert_eq!(outcome.verdict(), Verdict::Fails);
/// assert_eq!(outcome.model().unwrap().atoms("A").unwrap(), ["A0", "A1"]);
/// # Ok::<(), remo::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Spec {
    source: Source,
    lowered: logic::Spec,
}

impl Spec {
    /// Reads a spec from its text.
    ///
    /// ```
    /// let error = remo::Spec::parse("type A = 3\naxiom some B").unwrap_err();
    /// assert_eq!(error.place(), Some(("<spec>", 2, 12)));
    /// ```
    pub fn parse(text: &str) -> Result<Spec, Diagnostic> {
        Spec::of(Files::default().decode("<spec>".into(), text.into())?)
    }

    /// Reads a spec from a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Spec, Diagnostic> {
        Spec::of(Files::default().read(path.as_ref(), Files::MAX_TEXT)?)
    }

    fn of(source: Source) -> Result<Spec, Diagnostic> {
        Ok(Spec { lowered: with_deep_stack(|| lang::remo::parse(&source))?, source })
    }

    /// A question about the spec as it stands, on one thread and without limits.
    pub fn question(&self) -> Question<'_> {
        Question {
            spec: self,
            inputs: Inputs::default(),
            engine: Engine::Auto,
            jobs: 1,
            timeout: None,
            max_memory: None,
        }
    }
}

/// A graph to ask about. Its decomposition is found once, and shared by its clones.
#[derive(Clone, Debug)]
pub struct Graph(Arc<GivenGraph>);

impl Graph {
    /// Reads a graph in any of the formats that the program takes.
    pub fn read(path: impl AsRef<Path>) -> Result<Graph, Diagnostic> {
        let source = Files::default().read(path.as_ref(), Files::MAX_DATA)?;
        Ok(Graph(Arc::new(GivenGraph::new(formats::graph::read(&source)?, None))))
    }

    /// The graph on the vertices `0..vertices` with these edges, each from its first end to its second.
    pub fn from_edges(
        vertices: u32,
        edges: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<Graph, Diagnostic> {
        let mut graph = graph::Graph::with_vertices(vertices);
        for (from, to) in edges {
            if from.max(to) >= vertices {
                return Err(Diagnostic::new(format!(
                    "the edge ({from}, {to}) has an end outside 0..{vertices}"
                )));
            }
            graph.add_edge(&[from, to]);
        }
        Ok(Graph(Arc::new(GivenGraph::new(graph, None))))
    }
}

/// A spec with its sizes, its structure, an engine and limits.
#[derive(Clone, Debug)]
#[must_use]
pub struct Question<'a> {
    spec: &'a Spec,
    inputs: Inputs,
    engine: Engine,
    jobs: usize,
    timeout: Option<Duration>,
    max_memory: Option<u64>,
}

impl Question<'_> {
    /// Sets the sizes of a type.
    pub fn scope(mut self, name: &str, sizes: RangeInclusive<u32>) -> Self {
        self.inputs.scopes.push(Scope { name: name.to_owned(), sizes });
        self
    }

    /// Fixes the graph of a `graph` or `digraph` spec.
    pub fn graph(mut self, graph: &Graph) -> Self {
        self.inputs.graph = Some(graph.0.clone());
        self
    }

    /// Fixes the word of a `word` spec: `abba`, or `idle token idle`.
    pub fn word(mut self, letters: &str) -> Result<Self, Diagnostic> {
        self.inputs.positions = Some(read_positions(&self.spec.lowered.structure, letters, false)?);
        Ok(self)
    }

    /// Fixes the tree of a `tree` spec: `f(c, g(c))`.
    pub fn tree(mut self, term: &str) -> Result<Self, Diagnostic> {
        self.inputs.positions = Some(read_positions(&self.spec.lowered.structure, term, true)?);
        Ok(self)
    }

    /// Fixes the types and relations that a model in JSON has, as [`Instance::to_json`] writes it.
    pub fn given(mut self, json: &str) -> Result<Self, Diagnostic> {
        self.inputs.given =
            Some(Arc::new(Given::read(&Source::new("the given model", json), None, |_| {})?));
        Ok(self)
    }

    /// Chooses the engine.
    pub fn engine(self, engine: Engine) -> Self {
        Question { engine, ..self }
    }

    /// Allows this many threads to work at once.
    pub fn jobs(self, jobs: usize) -> Self {
        Question { jobs: jobs.max(1), ..self }
    }

    /// Gives up after this long.
    pub fn timeout(self, timeout: Duration) -> Self {
        Question { timeout: Some(timeout), ..self }
    }

    /// Gives up once the whole process holds this many bytes.
    pub fn max_memory(self, bytes: u64) -> Self {
        Question { max_memory: Some(bytes), ..self }
    }

    /// The verdict on each property, with a smallest counterexample where it fails.
    ///
    /// A property whose check reaches a limit has the verdict [`Unknown`](crate::Verdict::Unknown).
    pub fn check(&self) -> Result<Vec<Outcome>, Error> {
        if crate::solve::proof::is_system(&self.spec.lowered) {
            return Err(
                Diagnostic::new("a spec with `init` and `step` is checked by the program").into()
            );
        }
        self.ask(logic::Spec { objective: None, ..self.spec.lowered.clone() }, |solver| {
            solver.check().collect()
        })
    }

    /// A smallest model, or a best one if the spec has an objective.
    ///
    /// ```
    /// use remo::{Graph, Spec};
    ///
    /// let cover = Spec::parse("graph  set C : V  axiom E in C.inc  minimize #C")?;
    /// let path = Graph::from_edges(3, [(0, 1), (1, 2)])?;
    /// let best = cover.question().graph(&path).find()?;
    /// assert_eq!(best.objective(), Some(1));
    /// assert_eq!(best.model().unwrap().tuples("C").unwrap(), [["1"]]);
    /// # Ok::<(), remo::Error>(())
    /// ```
    pub fn find(&self) -> Result<Outcome, Error> {
        self.ask(logic::Spec { properties: Vec::new(), ..self.spec.lowered.clone() }, |solver| {
            solver.find()
        })
    }

    /// The number of models.
    ///
    /// ```
    /// let posets = remo::Spec::parse("type A = 4  rel le : A * A  axiom partial_order(le)")?;
    /// let tally = posets.question().count()?;
    /// assert_eq!(tally.classes().unwrap().to_string(), "16");
    /// assert_eq!(tally.labelled().to_string(), "219");
    /// # Ok::<(), remo::Error>(())
    /// ```
    pub fn count(&self) -> Result<Tally, Error> {
        let tally = self.ask(self.axioms(), |solver| solver.count())?;
        tally.stopped.clone().map_or(Ok(tally), |reason| Err(Error::Limit(reason)))
    }

    /// Shows `visit` one model of each class, one at a time, until it breaks off.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let mut edges = Vec::new();
    /// remo::Spec::parse("graph")?.question().scope("V", 3..=3).enumerate(|graph| {
    ///     edges.push(graph.tuples("adj").unwrap().len() / 2);
    ///     ControlFlow::Continue(())
    /// })?;
    /// edges.sort();
    /// assert_eq!(edges, [0, 1, 2, 3]);
    /// # Ok::<(), remo::Error>(())
    /// ```
    pub fn enumerate(
        &self,
        visit: impl FnMut(Instance) -> ControlFlow<()> + Send,
    ) -> Result<(), Error> {
        let visitor = Mutex::new((visit, ControlFlow::Continue(())));
        let sink = |model| {
            let (visit, flow) = &mut *visitor.lock().unwrap_or_else(PoisonError::into_inner);
            (*flow)?;
            *flow = visit(model);
            *flow
        };
        let ended = self.ask(self.axioms(), |solver| solver.enumerate(false, &sink))?;
        ended.map_err(|stop| Error::Limit(stop.to_string()))
    }

    fn axioms(&self) -> logic::Spec {
        logic::Spec { properties: Vec::new(), objective: None, ..self.spec.lowered.clone() }
    }

    fn ask<T: Send>(
        &self,
        spec: logic::Spec,
        answer: impl FnOnce(Solver<'_>) -> T + Send,
    ) -> Result<T, Error> {
        let budget = Budget::new(self.timeout, self.max_memory);
        let search = search::Options { jobs: self.jobs, ..search::Options::default() };
        let engines = Engines { engine: self.engine, search, ..Engines::default() };
        with_deep_stack(|| match Space::new(&self.spec.source, spec, &self.inputs, &budget) {
            Ok(space) => Ok(answer(Solver::new(&space, &engines, &budget)?)),
            Err(Refusal::Input(error)) => Err(Error::Input(error)),
            Err(Refusal::Stopped(stop)) => Err(Error::Limit(stop.to_string())),
        })
    }
}
