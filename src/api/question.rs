//! A spec with all that is said beyond it, and the verbs that answer it.

mod another;
#[cfg(feature = "serve")]
pub(super) mod topic;

use std::ops::{ControlFlow, RangeInclusive};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::{
    Diagnostic, Engine, Error, Explanation, Fill, Graph, GraphOptions, Instance, Options, Outcome,
};
use super::{Scope, Session, Spec, Tally, Value};
use crate::formats::{Files, Source};
use crate::lang::Kind;
use crate::lang::given::Given;
use crate::logic::Structure;
use crate::solve;
use crate::solve::bounded::{Inputs, Refusal, read_positions};

/// A spec with its sizes, its structure, an engine and limits.
#[derive(Clone, Debug)]
#[must_use]
pub struct Question<'a> {
    spec: &'a Spec,
    selection: Vec<String>,
    inputs: Inputs,
    options: Options,
    session: Session,
    timeout: Option<Duration>,
}

impl<'a> Question<'a> {
    pub(super) fn new(spec: &'a Spec) -> Question<'a> {
        let (selection, inputs, options, session, timeout) = Default::default();
        Question { spec, selection, inputs, options, session, timeout }
    }

    /// Works in this session, whose threads and ceiling on memory replace any set before.
    pub fn session(self, session: &Session) -> Self {
        Question { session: session.clone(), ..self }
    }

    /// Sets all the options, the engine among them.
    pub fn options(self, options: Options) -> Self {
        Question { options, ..self }
    }

    /// Asks only about the properties or commands that the patterns given here name. A pattern is a
    /// name in which `*` matches anything, or a place in the file from 0.
    pub fn only(mut self, pattern: &str) -> Self {
        self.selection.push(pattern.to_owned());
        self
    }

    /// Sets the sizes of a type or a signature.
    pub fn scope(mut self, name: &str, sizes: RangeInclusive<u32>) -> Self {
        self.inputs.scopes.push(Scope { name: name.to_owned(), sizes });
        self
    }

    /// Fixes the graph of a `graph` or `digraph` spec.
    pub fn graph(mut self, graph: &Graph) -> Self {
        self.inputs.graph = Some(graph.given_to(self.spec.structure()));
        self
    }

    /// Fixes it to the graph in a file, whose edges have directions if the spec's do.
    pub fn graph_file(self, path: &Path, options: &GraphOptions) -> Result<Self, Diagnostic> {
        let &Structure::Graph { directed } = self.spec.structure() else {
            return Err(Diagnostic::new("--graph needs a spec with a `graph` or `digraph` line"));
        };
        let graph = self.session.read_graph(path, &GraphOptions { directed, ..options.clone() })?;
        Ok(self.graph(&graph))
    }

    /// Fills a set from an attribute of the graph: `"S=selected".parse()`, or `S=colour:red`.
    pub fn fill(mut self, fill: Fill) -> Self {
        self.inputs.fills.push(fill);
        self
    }

    /// Fixes the word of a `word` spec: `abba`, or `idle token idle`.
    pub fn word(mut self, letters: &str) -> Result<Self, Diagnostic> {
        self.inputs.positions = Some(read_positions(self.spec.structure(), letters, false)?);
        Ok(self)
    }

    /// Fixes the tree of a `tree` spec: `f(c, g(c))`.
    pub fn tree(mut self, term: &str) -> Result<Self, Diagnostic> {
        self.inputs.positions = Some(read_positions(self.spec.structure(), term, true)?);
        Ok(self)
    }

    /// Fixes the types and relations that a model has, as [`Instance::to_json`] or
    /// [`Outcome::to_json`] writes it, or as Alloy's XML has it.
    ///
    /// A `trace` without `loops_to` fixes only how the trace begins.
    pub fn given(mut self, json: &str) -> Result<Self, Diagnostic> {
        let source = Source::new("the given model", json);
        let given = self.session.run(|_, files| Given::read(&source, None, files.notify))?;
        self.inputs.given = Some(Arc::new(given));
        Ok(self)
    }

    /// The same from a file. Of an answer with several models, it takes that of `property`.
    pub fn given_file(mut self, path: &Path, property: Option<&str>) -> Result<Self, Diagnostic> {
        let given = self.session.run(|_, files| {
            let source = files.read(path, Files::MAX_DATA)?;
            Given::read(&source, property, files.notify)
                .map_err(|error| Kind::Model.blame(&source, error))
        })?;
        self.inputs.given = Some(Arc::new(given));
        Ok(self)
    }

    /// Chooses the engine.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.options.engine = engine;
        self
    }

    /// Allows this many threads to work at once.
    pub fn jobs(self, jobs: usize) -> Self {
        Question { session: self.session.jobs(jobs), ..self }
    }

    /// Gives up after this long, counted from each asking.
    pub fn timeout(self, timeout: Duration) -> Self {
        Question { timeout: Some(timeout), ..self }
    }

    /// Gives up once the whole process holds this many bytes.
    pub fn max_memory(self, bytes: u64) -> Self {
        Question { session: self.session.max_memory(bytes), ..self }
    }

    /// The names of the properties or commands that it asks about, in the file's order.
    pub fn names(&self) -> Result<Vec<String>, Diagnostic> {
        let (all, chosen) = (self.spec.names(), solve::select(&self.spec.0, &self.selection)?);
        Ok(chosen.into_iter().map(|at| all[at].clone()).collect())
    }

    /// Those of the names that [`prove`](Question::prove) answers: of commands, the temporal checks.
    pub fn provable_names(&self) -> Result<Vec<String>, Diagnostic> {
        let provable = self.session.run(|_, _| solve::provable(&self.spec.0, &self.selection))?;
        let all = self.spec.names();
        Ok(provable.into_iter().map(|at| all[at].clone()).collect())
    }

    /// The verdict on each property, with a smallest counterexample where it fails; or on each
    /// command.
    ///
    /// A property whose check reaches a limit has the verdict [`Unknown`](crate::Verdict::Unknown).
    pub fn check(&self) -> Result<Vec<Outcome>, Error> {
        collected(|each| self.check_each(each))
    }

    /// The same, with each outcome shown to `each` as soon as it is known, until that breaks off.
    pub fn check_each(
        &self,
        mut each: impl FnMut(Outcome) -> ControlFlow<()> + Send,
    ) -> Result<(), Error> {
        self.ask(|question| question.check(&mut each))
    }

    /// The verdict on each property at every size; or on each temporal check of an Alloy model,
    /// within its scope, for traces of any length.
    ///
    /// ```
    /// let spec = remo::Spec::parse("word { a, b }  property p: some a || some b")?;
    /// assert_eq!(spec.question().prove()?[0].verdict(), remo::Verdict::Holds);
    /// # Ok::<(), remo::Error>(())
    /// ```
    pub fn prove(&self) -> Result<Vec<Outcome>, Error> {
        collected(|each| self.prove_each(each))
    }

    /// The same, with each outcome shown to `each` as soon as it is known, until that breaks off.
    pub fn prove_each(
        &self,
        mut each: impl FnMut(Outcome) -> ControlFlow<()> + Send,
    ) -> Result<(), Error> {
        self.ask(|question| question.prove(&mut each))
    }

    /// A smallest model, or a best one if the spec has an objective. Of commands, the outcome of
    /// the first.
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
        self.ask(|question| question.find())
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
        let tally = self.count_until_limit()?;
        tally.stopped.clone().map_or(Ok(tally), |reason| Err(Error::Limit(reason)))
    }

    /// The same, but a count that a limit [stops](Tally::stopped) is of the models seen by then.
    pub fn count_until_limit(&self) -> Result<Tally, Error> {
        self.ask(|question| question.count())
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
        self.enumerate_in_parallel(&|model| {
            let (visit, flow) = &mut *visitor.lock().unwrap_or_else(PoisonError::into_inner);
            (*flow)?;
            *flow = visit(model);
            *flow
        })
    }

    /// The same from each working thread at once. A few models may still follow a break.
    pub fn enumerate_in_parallel(
        &self,
        visit: &(dyn Fn(Instance) -> ControlFlow<()> + Sync),
    ) -> Result<(), Error> {
        self.ask(|question| question.enumerate(visit))
    }

    /// The value of a term, a formula or an integer in the model that is [given](Question::given).
    ///
    /// ```
    /// let spec = remo::Spec::parse("type A = 1..3  rel R : A * A  property p: symmetric(R)")?;
    /// let counterexample = spec.question().check()?[0].to_json();
    /// let size = spec.question().given(&counterexample)?.evaluate("#(R - ~R)")?;
    /// assert_eq!(size, remo::Value::Integer(1));
    /// # Ok::<(), remo::Error>(())
    /// ```
    pub fn evaluate(&self, term: &str) -> Result<Value, Error> {
        self.value_of(term, None)
    }

    /// The same in a state of the given trace, counted from 0. A lasso goes round its loop.
    ///
    /// ```
    /// use remo::{Spec, Value};
    ///
    /// let spec = Spec::parse("var sig On {}  run { no On and after always one On }")?;
    /// let trace = spec.question().given(&spec.question().find()?.to_json())?;
    /// assert_eq!(trace.evaluate("#On")?, Value::Integer(0));
    /// assert_eq!(trace.evaluate_at("#On", 1)?, Value::Integer(1));
    /// # Ok::<(), remo::Error>(())
    /// ```
    pub fn evaluate_at(&self, term: &str, state: usize) -> Result<Value, Error> {
        self.value_of(term, Some(state))
    }

    fn value_of(&self, term: &str, state: Option<usize>) -> Result<Value, Error> {
        let term = Files::default().decode("<term>".into(), term.into())?;
        self.ask(|question| question.evaluate(&term, state))
    }

    /// A problem for a MaxSAT solver, in weighted CNF, whose cheapest solutions are the models that
    /// `find` would call best. Its first line says how the objective follows from the cost.
    pub fn wcnf(&self) -> Result<String, Error> {
        self.ask(|question| question.wcnf())
    }

    /// For each property or command, or for the axioms: the normal form, the engine that would run
    /// and why, and the lines that would cost most. Nothing is solved.
    ///
    /// ```
    /// let spec = remo::Spec::parse("graph  set D : V  axiom all v: V | some u: D | adj(u, v)")?;
    /// let explained = spec.question().scope("V", 5..=5).explain()?;
    /// assert!(explained[0].to_string().contains("V in "));
    /// # Ok::<(), remo::Error>(())
    /// ```
    pub fn explain(&self) -> Result<Vec<Explanation>, Error> {
        self.ask(|question| question.explain())
    }

    /// A problem for a SAT solver, in DIMACS form, that is satisfiable exactly if `check` would
    /// find a counterexample; or, without `counterexamples`, if `find` would find a model.
    pub fn dimacs(&self, counterexamples: bool) -> Result<String, Error> {
        self.ask(|question| question.dimacs(counterexamples))
    }

    /// The first command, which must be temporal, as a circuit for a hardware model checker, in the
    /// AIGER format: `binary`, or as text.
    pub fn aiger(&self, binary: bool) -> Result<Vec<u8>, Error> {
        self.ask(|question| question.aiger(binary))
    }

    fn ask<T: Send>(
        &self,
        verb: impl FnOnce(solve::Question<'_>) -> Result<T, Refusal> + Send,
    ) -> Result<T, Error> {
        let session = self.timeout.into_iter().fold(self.session.clone(), Session::timeout);
        let answer = session.run(|budget, files| {
            let (notify, with_graph) = (Some(files.notify), self.options.with_graph);
            verb(solve::Question {
                document: &self.spec.0,
                selection: &self.selection,
                inputs: &Inputs { notify, with_graph, ..self.inputs.clone() },
                options: &self.options,
                jobs: session.thread_count(),
                timeout: session.time_limit(),
                budget,
            })
        });
        Ok(answer?)
    }
}

fn collected(
    ask: impl FnOnce(solve::Each<'_>) -> Result<(), Error>,
) -> Result<Vec<Outcome>, Error> {
    let mut outcomes = Vec::new();
    ask(&mut |outcome| {
        outcomes.push(outcome);
        ControlFlow::Continue(())
    })?;
    Ok(outcomes)
}
