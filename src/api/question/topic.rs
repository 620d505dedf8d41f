//! A question split into its properties or commands, each with the verb that answers it.

use super::Question;
use crate::api::{
    Diagnostic, Error, Options, Outcome, Picture, Session, Spec, Value, Verdict, View,
};
use crate::lang::Content;
use crate::logic::Structure;
use crate::report::answer::xml;
use crate::solve::{self, bounded::Inputs};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verb {
    Check,
    Find,
    Prove,
}

/// One property or command, or the search for a model, with all that a picture of it needs.
pub(crate) struct Topic {
    pub name: String,
    verb: Verb,
    spec: Spec,
    selection: Vec<String>,
    inputs: Inputs,
    options: Options,
}

impl Question<'_> {
    /// A topic for each chosen property or command, and for a spec within bounds one for its models.
    pub(crate) fn topics(&self) -> Result<Vec<Topic>, Diagnostic> {
        let (document, inputs) = (&self.spec.0, &self.inputs);
        let is_bounded = !inputs.scopes.is_empty() || inputs.gives_structure();
        let (verb, has_models) = match &document.content {
            Content::Commands(_) => (Verb::Check, false),
            Content::Theory(theory) => match theory.spec.structure {
                Structure::Word(_) | Structure::Tree(_) if !is_bounded => (Verb::Prove, false),
                _ => (Verb::Check, !solve::proof::is_system(&theory.spec)),
            },
            _ => (Verb::Prove, false),
        };
        let topic = |name: &str, verb, selection| Topic {
            name: name.to_owned(),
            verb,
            spec: self.spec.clone(),
            selection,
            inputs: inputs.clone(),
            options: Options {
                landmarks: true,
                with_graph: true,
                automata: verb == Verb::Prove,
                xml: matches!(document.content, Content::Commands(_)),
                ..self.options.clone()
            },
        };
        let names = self.spec.names();
        // A number that is itself a name would choose the wrong one.
        let pattern = |at: usize| Some(at.to_string()).filter(|number| !names.contains(number));
        let own =
            |at: usize| topic(&names[at], verb, vec![pattern(at).unwrap_or(names[at].clone())]);
        let chosen = solve::select(document, &self.selection)?.into_iter().map(own);
        Ok(chosen.chain(has_models.then(|| topic("a model", Verb::Find, Vec::new()))).collect())
    }
}

impl Topic {
    /// The question, in a session.
    pub fn question(&self, session: &Session) -> Question<'_> {
        let (selection, inputs) = (self.selection.clone(), self.inputs.clone());
        let question = Question { selection, inputs, ..Question::new(&self.spec) };
        question.session(session).options(self.options.clone())
    }

    /// The verdict, if so wanted with its core.
    pub fn answer(&self, session: &Session, core: bool) -> Result<Outcome, Error> {
        let question = self.question(session).options(Options { core, ..self.options.clone() });
        let outcomes = match self.verb {
            Verb::Find => return question.find(),
            Verb::Check => question.check()?,
            Verb::Prove => question.prove()?,
        };
        outcomes.into_iter().next().ok_or_else(|| Error::Limit("there is no answer".into()))
    }

    /// Whether a core would explain the outcome.
    pub fn has_core(&self, outcome: &Outcome) -> bool {
        let is_empty = matches!(outcome.verdict, Verdict::Holds | Verdict::None);
        is_empty && self.verb != Verb::Prove && outcome.model.is_none()
    }

    /// Whether [`Question::another`] goes on from the outcome.
    pub fn has_others(&self, outcome: &Outcome) -> bool {
        outcome.details.landmark.is_some() && outcome.verdict != Verdict::Holds
    }

    /// The value of a term in the outcome's model, or in a state of its trace.
    pub fn evaluate(
        &self,
        session: &Session,
        outcome: &Outcome,
        state: usize,
        term: &str,
    ) -> Result<Value, Error> {
        let mut question = self.question(session).options(Options::default());
        match (outcome.command(), outcome.states().get(state)) {
            (Some(_), Some(_)) => question.given(&outcome.to_json())?.evaluate_at(term, state),
            (Some(_), None) => question.given(&outcome.to_json())?.evaluate(term),
            (None, state) => {
                question.inputs.scopes.clear();
                let json = state.map_or_else(|| outcome.to_json(), |state| state.to_json());
                question.given(&json)?.evaluate(term)
            }
        }
    }

    /// The outcome's model or trace as Alloy's XML.
    pub fn xml(&self, outcome: &Outcome) -> Option<String> {
        let states =
            if outcome.trace.is_some() { outcome.states() } else { outcome.model.as_slice() };
        let own = outcome.xml().map(str::to_owned);
        own.or_else(|| (!states.is_empty()).then(|| xml::instances(&self.name, states)))
    }

    /// The picture of the outcome's model, or else of the automaton that proves it.
    pub fn picture(&self, outcome: &Outcome, view: View) -> Picture {
        let automaton = outcome.model.is_none().then(|| Picture::of_automata([outcome])).flatten();
        automaton.unwrap_or_else(|| self.spec.picture(vec![outcome.clone()]).with_any_view(view))
    }
}
