//! Each verb on each shape of document.

use std::ops::ControlFlow;
use std::time::Duration;

use super::bounded::{self, Inputs, Refusal, Solver, Space};
use super::commands::Runner;
use super::treewidth::Family;
use super::{Explanation, Landmark, Variation};
use super::{Instance, Options, Outcome, Tally, Value, proof, scheme, selection, szs, treewidth};
use crate::budget::{Budget, Stop};
use crate::formats::system::SystemFile;
use crate::formats::{Diagnostic, Files, Source};
use crate::lang::commands::{Commands, Fixed};
use crate::lang::{Content, Document, Text, Theory};
use crate::logic::{Kind, Objective, Sense, Spec, Structure};

/// Takes each outcome as soon as it is known, and may end the work.
pub(crate) type Each<'a> = &'a mut (dyn FnMut(Outcome) -> ControlFlow<()> + Send);

/// Takes each model of an enumeration, from any thread, and may end it.
pub(crate) type Sink<'a> = &'a (dyn Fn(Instance) -> ControlFlow<()> + Sync);

/// A document with everything that is said beyond it.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub document: &'a Document,
    /// The patterns that choose properties or commands.
    pub selection: &'a [String],
    pub inputs: &'a Inputs,
    pub options: &'a Options,
    pub jobs: usize,
    /// The time limit of the budget, if it has one.
    pub timeout: Option<Duration>,
    pub budget: &'a Budget,
}

/// Which statements of a theory a verb is about, beside the axioms.
#[derive(Clone, Copy, PartialEq, Eq)]
enum About {
    Properties,
    Objective,
    Models,
    /// The properties and the objective.
    All,
    /// The term of `--by` stands in the place of the objective.
    Count,
}

/// The shapes of document that have models within bounds.
enum Bounded<'a> {
    Theory(&'a Theory),
    Commands(Runner<'a>),
}

impl<'a> Question<'a> {
    /// The verdict on each property within the scopes, or on each command.
    pub fn check(self, each: Each<'_>) -> Result<(), Refusal> {
        let theory = match self.bounded()? {
            Bounded::Commands(runner) => return runner.answer_all(self.jobs, each),
            Bounded::Theory(theory) => theory,
        };
        if proof::is_system(&theory.spec) && !self.inputs.gives_structure() {
            return self.check_system(theory, each);
        } else if proof::is_system(&theory.spec) {
            self.inputs.note("only the given configuration is checked, not those that follow it");
        }
        self.solve(theory, About::Properties, |solver| {
            let text = self.text(theory);
            let is_whole = theory.spec.properties.len() == 1;
            solver.check_each(&mut |mut outcome| {
                szs::add_status(&mut outcome, text, is_whole, solver.is_complete(), self.budget);
                each(outcome)
            });
            Ok(())
        })
    }

    /// A smallest or a best model; of commands, the outcome of the first.
    pub fn find(self) -> Result<Outcome, Refusal> {
        match self.bounded()? {
            Bounded::Commands(runner) => runner.answer_first(),
            Bounded::Theory(theory) => self.solve(theory, About::Objective, |solver| {
                let (mut outcome, text) = (solver.find(), self.text(theory));
                szs::add_status(&mut outcome, text, true, solver.is_complete(), self.budget);
                Ok(outcome)
            }),
        }
    }

    /// Another model for the first property or command, or else of the axioms.
    pub fn another(
        self,
        from: &Outcome,
        variation: Variation,
        seen: &[&Landmark],
    ) -> Result<Option<Outcome>, Refusal> {
        let Some(landmark) = &from.details.landmark else {
            let error = Diagnostic::new("this outcome has no model that another could follow");
            return Err(error.help("ask `check` or `find` with the option `landmarks`").into());
        };
        let about = if from.name.is_empty() { About::Objective } else { About::Properties };
        match self.bounded()? {
            Bounded::Commands(runner) => runner.another((from, landmark), variation, seen),
            // All of such a model is its configuration.
            Bounded::Theory(_) if matches!(variation, Variation::State(_)) => Ok(None),
            Bounded::Theory(theory) => self.solve(theory, about, |it| Ok(it.another(from, seen)?)),
        }
    }

    /// The number of models, or of those that were seen before a limit.
    pub fn count(self) -> Result<Tally, Refusal> {
        match self.bounded()? {
            Bounded::Commands(_) if self.options.by.is_some() => {
                Err(self.is_not_for("--by", "count each value with a command of its own"))
            }
            Bounded::Commands(_) if !self.options.probabilities.is_empty() => {
                Err(self.is_not_for("--probability", "it goes with the sets of a .remo spec"))
            }
            Bounded::Commands(runner) => runner.count(),
            Bounded::Theory(theory) => self.solve(theory, About::Count, |solver| {
                solver.require_end("a count")?;
                let tally = match self.options.probabilities.is_empty() {
                    true => solver.count(),
                    false => solver.probability()?,
                };
                self.blame(solver, tally.stopped.is_some());
                Ok(tally)
            }),
        }
    }

    /// One model of each class, or every model.
    pub fn enumerate(self, sink: Sink<'_>) -> Result<(), Refusal> {
        let unconfirmed = match self.bounded()? {
            Bounded::Commands(runner) => runner.enumerate(sink)?,
            Bounded::Theory(theory) => self.solve(theory, About::Models, |solver| {
                let listed = solver.enumerate(self.options.labelled, sink);
                self.blame(solver, listed.is_err());
                Ok(listed?)
            })?,
        };
        if unconfirmed > 0 {
            self.inputs.note(&format!(
                "unconfirmed: {unconfirmed} of the models are too large to be checked a second time"
            ));
        }
        Ok(())
    }

    /// A weighted CNF whose cheapest solutions are the best models.
    pub fn wcnf(self) -> Result<String, Refusal> {
        match self.bounded()? {
            Bounded::Commands(_) => Err(Diagnostic::new(super::bounded::NEEDS_OBJECTIVE).into()),
            Bounded::Theory(theory) => self.solve(theory, About::Objective, |solver| {
                solver.wcnf().map_err(|refusal| match refusal {
                    Refusal::Stopped(stop) => self.refuse(stop),
                    other => other,
                })
            }),
        }
    }

    /// Notes the dearest lines of a count or a list that was stopped.
    fn blame(self, solver: Solver<'_>, is_stopped: bool) {
        if let Some(note) = is_stopped.then(|| solver.blame_axioms()).flatten() {
            self.inputs.note(&note);
        }
    }

    /// What would be done with each property or command, or with the axioms.
    pub fn explain(self) -> Result<Vec<Explanation>, Refusal> {
        match self.bounded()? {
            Bounded::Commands(runner) => runner.explain(),
            Bounded::Theory(theory) if proof::is_system(&theory.spec) => {
                Err(self.is_not_for("`remo explain`", "`remo prove --stats` shows its methods"))
            }
            Bounded::Theory(theory) => self.solve(theory, About::All, |solver| {
                solver.explain().map_err(|stop| self.refuse(stop))
            }),
        }
    }

    /// A DIMACS problem whose solutions are the counterexamples, or else the models.
    pub fn dimacs(self, counterexamples: bool) -> Result<String, Refusal> {
        let about = if counterexamples { About::Properties } else { About::Objective };
        match self.bounded()? {
            Bounded::Commands(runner) => runner.dimacs(),
            Bounded::Theory(theory) => self.solve(theory, about, |solver| {
                solver.require_end("--dimacs")?;
                solver.dimacs().map_err(|stop| self.refuse(stop))
            }),
        }
    }

    /// The traces of a temporal command in the AIGER format, binary or as text.
    pub fn aiger(self, binary: bool) -> Result<Vec<u8>, Refusal> {
        match self.bounded()? {
            Bounded::Commands(runner) => runner.aiger(binary),
            Bounded::Theory(_) => {
                Err(self.is_not_for("--aiger", "it goes with a temporal Alloy model"))
            }
        }
    }

    /// The value of a term, a formula or an integer in the given model, or in a state of its trace.
    pub fn evaluate(self, query: &Source, state: Option<usize>) -> Result<Value, Refusal> {
        match self.bounded()? {
            Bounded::Commands(runner) => runner.evaluate(query, state.unwrap_or(0)),
            Bounded::Theory(theory) => {
                let mut inputs = self.inputs.clone();
                if let Some(state) = state {
                    let error = || Diagnostic::new("a state needs a trace from --given");
                    let given = self.inputs.given.as_ref().ok_or_else(error)?;
                    inputs.given = Some(given.state(state)?.clone().into());
                }
                bounded::evaluate(self.text(theory), &theory.spec, &inputs, query, self.budget)
            }
        }
    }

    /// The verdict on each property at every size.
    pub fn prove(self, each: Each<'_>) -> Result<(), Refusal> {
        let (options, budget) = (self.options, self.budget);
        let is_graph = |theory: &Theory| matches!(theory.spec.structure, Structure::Graph { .. });
        if let Content::Theory(theory) = &self.document.content {
            self.refuse_further_types(theory)?;
        }
        match &self.document.content {
            Content::Theory(theory) if is_graph(theory) => self.prove_for_graphs(theory, each),
            _ if options.treewidth.or(options.pathwidth).is_some() => {
                Err(Diagnostic::new("--treewidth and --pathwidth are for graph specs").into())
            }
            Content::Theory(theory) => self.prove_for_terms(theory, each),
            Content::Commands(_) if options.method.is_some() => {
                Err(self.is_not_for("--method", "it goes with a parameterised system"))
            }
            Content::Commands(commands) => {
                let chosen = selection::provable(self.document, self.selection)?;
                Runner { chosen, any_length: true, ..self.runner(&**commands)? }
                    .answer_all(self.jobs, each)
            }
            Content::System(file) => {
                let properties = self.keep_chosen(&file.properties)?;
                let (alphabet, system) = (file.alphabet.clone(), file.system.clone());
                let file = SystemFile { alphabet, system, properties };
                hand_over(proof::prove_file(&file, self.proof_options(), budget), each);
                Ok(())
            }
            Content::Scheme(file) => {
                selection::select(self.document, self.selection)?;
                hand_over([scheme::prove(file, options, budget)], each);
                Ok(())
            }
        }
    }

    /// A theory with `init` and `step`, on all runs at the given sizes.
    fn check_system(self, theory: &Theory, each: Each<'_>) -> Result<(), Refusal> {
        let sizes = match &self.inputs.scopes[..] {
            [scope] if scope.name == "P" && !scope.sizes.is_empty() && *scope.sizes.start() > 0 => {
                scope.sizes.clone()
            }
            _ => {
                let error = Diagnostic::new("a system is checked at the sizes of one scope of `P`");
                let help = "use --scope P=1..6, or `remo prove` for every size";
                return Err(error.help(help).into());
            }
        };
        self.refuse_further_types(theory)?;
        let spec = self.spec(theory, About::Properties)?;
        let outcomes = proof::check_system(self.text(theory), &spec, sizes, self.budget);
        hand_over(outcomes.map_err(|stop| self.refuse(stop))?, each);
        Ok(())
    }

    fn prove_for_graphs(self, theory: &Theory, each: Each<'_>) -> Result<(), Refusal> {
        let (options, spec) = (self.options, self.spec(theory, About::Properties)?);
        if options.method.is_some() {
            return Err(Diagnostic::new("--method is for systems, not for graphs").into());
        }
        let width = match (options.treewidth, options.pathwidth) {
            (Some(width), None) | (None, Some(width)) if width <= Family::MAX_WIDTH => width,
            _ => {
                let error =
                    Diagnostic::new("a proof about graphs needs --treewidth K or --pathwidth K");
                let help = format!(
                    "K is at most {}; no program can decide every property for all graphs",
                    Family::MAX_WIDTH
                );
                return Err(error.help(help).into());
            }
        };
        let directed = spec.structure == Structure::Graph { directed: true };
        let family = Family { width, path: options.pathwidth.is_some(), directed };
        let outcomes = treewidth::prove(self.text(theory), &spec, family, self.budget);
        hand_over(outcomes.map_err(|stop| self.refuse(stop))?, each);
        Ok(())
    }

    /// A theory of words or trees, or a system of them.
    fn prove_for_terms(self, theory: &Theory, each: Each<'_>) -> Result<(), Refusal> {
        let (text, spec) = (self.text(theory), self.spec(theory, About::Properties)?);
        if spec.structure == Structure::Types {
            let name = text.name();
            let message =
                format!("{name} declares no word, tree or graph, so no automaton decides it");
            let help = "`remo check` tries all models within the sizes of its types";
            return Err(Diagnostic::new(message).help(help).into());
        } else if self.options.method.is_some() && !proof::is_system(&spec) {
            let message = "--method is for systems, and the spec has no `init` or `step`";
            return Err(Diagnostic::new(message).into());
        }
        proof::prove_spec(text, &spec, self.proof_options(), self.budget, |outcomes| {
            hand_over(outcomes, each)
        })
        .map_err(|stop| self.refuse(stop))
    }

    /// The automata for every size know only the sorts of the structure, and no atom by its name.
    /// Those for graphs also take colours of one size.
    fn refuse_further_types(self, theory: &Theory) -> Result<(), Diagnostic> {
        let (spec, text) = (&theory.spec, self.text(theory));
        let is_graph = matches!(spec.structure, Structure::Graph { .. });
        let declared = spec
            .sizes
            .iter()
            .flatten()
            .filter(|(sizes, _)| !is_graph || sizes.start() != sizes.end());
        let atoms = spec.atoms.iter().filter(|atom| !is_graph || !atom.declared);
        match declared.map(|sizes| sizes.1).chain(atoms.map(|atom| atom.span)).next() {
            Some(span) if is_graph => Err(text.error_at(
                span,
                "a proof for all graphs takes no range of sizes, and no named vertex",
            )),
            Some(span) if spec.structure != Structure::Types => Err(text
                .error_at(span, "a proof or a system takes no further type, and no named atom")
                .help("declare a set for each value")),
            _ => Ok(()),
        }
    }

    fn proof_options(self) -> proof::Options {
        let (method, draw) = (self.options.method.unwrap_or_default(), self.options.automata);
        proof::Options { method, jobs: self.jobs, timeout: self.timeout, draw }
    }

    fn bounded(self) -> Result<Bounded<'a>, Refusal> {
        match &self.document.content {
            Content::Theory(theory) => match self.options.first_for_commands() {
                Some(option) => Err(self.is_not_for(option, "it goes with an Alloy model")),
                None => Ok(Bounded::Theory(theory)),
            },
            Content::Commands(commands) => self.runner(&**commands).map(Bounded::Commands),
            Content::System(_) | Content::Scheme(_) => {
                Err(self.is_not_for("this verb", "`remo prove` takes it"))
            }
        }
    }

    fn runner(self, commands: &'a dyn Commands) -> Result<Runner<'a>, Refusal> {
        let Question { document, inputs, options, budget, .. } = self;
        if inputs.graph.is_some() || inputs.positions.is_some() || !inputs.fills.is_empty() {
            return Err(self.is_not_for("a graph, word or tree", "--given fixes relations"));
        }
        Ok(Runner {
            commands,
            sources: &document.sources,
            chosen: selection::select(document, self.selection)?,
            fixed: Fixed { scopes: &inputs.scopes, given: inputs.given.as_deref() },
            engines: options.engines(self.jobs)?,
            options,
            notify: inputs.notify.unwrap_or(|_| {}),
            budget: budget.clone(),
            any_length: false,
            busy: 0.into(),
        })
    }

    fn solve<T>(
        self,
        theory: &Theory,
        about: About,
        answer: impl FnOnce(Solver<'_>) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let engines = self.options.engines(self.jobs)?;
        let spec = self.spec(theory, about)?;
        let space = Space::new(self.text(theory), spec, self.inputs, self.budget)?;
        let solver = Solver::new(&space, &engines, self.options, self.budget)?;
        if let Some((notify, note)) =
            self.inputs.notify.and_then(|notify| Some((notify, solver.exclusion()?)))
        {
            notify(&note);
        }
        answer(solver)
    }

    /// The theory without the statements that the verb is not about.
    fn spec(self, theory: &Theory, about: About) -> Result<Spec, Diagnostic> {
        let mut properties = self.keep_chosen(&theory.spec.properties)?;
        properties.retain(|_| matches!(about, About::Properties | About::All));
        let objective =
            theory.spec.objective.filter(|_| matches!(about, About::Objective | About::All));
        let mut spec = match &self.options.by {
            Some(term) if about == About::Count => self.with_term(theory, term)?,
            _ => Spec { objective, ..theory.spec.clone() },
        };
        if matches!(about, About::Models | About::Count) {
            spec.growth.enough = None;
        }
        Ok(Spec { properties, ..spec })
    }

    /// The theory with an integer term for its objective.
    fn with_term(self, theory: &Theory, term: &str) -> Result<Spec, Diagnostic> {
        let term = Files::default().decode("--by".into(), term.into())?;
        let (spec, value) = theory.syntax.query(&self.document.sources, &term, &|_| None)?;
        if *spec.logic.kind(value) != Kind::Integer {
            let error = term.error(0..term.text.len(), "expected an integer");
            return Err(
                error.help("`#t` is the size of a term, and `if f then 1 else 0` tests a formula")
            );
        }
        let objective = Some(Objective { sense: Sense::Minimize, value });
        Ok(Spec { objective, objective_places: 0, ..spec })
    }

    fn keep_chosen<T: Clone>(self, all: &[T]) -> Result<Vec<T>, Diagnostic> {
        let chosen = selection::select(self.document, self.selection)?;
        Ok(chosen.into_iter().map(|at| all[at].clone()).collect())
    }

    fn text<'b>(self, theory: &'b Theory) -> Text<'b>
    where
        'a: 'b,
    {
        Text { sources: &self.document.sources, syntax: &*theory.syntax }
    }

    fn is_not_for(self, what: &str, help: &str) -> Refusal {
        let Document { noun, sources, .. } = self.document;
        let message = format!("{} is {noun}, to which {what} does not apply", sources[0].name);
        Diagnostic::new(message).help(help).into()
    }

    fn refuse(self, stop: Stop) -> Refusal {
        Refusal::within(&self.document.sources, stop)
    }
}

fn hand_over(outcomes: impl IntoIterator<Item = Outcome>, each: Each<'_>) {
    let _ = outcomes.into_iter().try_for_each(each);
}
