//! What an editor asks of a text beside its diagnostics: its symbols, and what can be run in it.

use std::ops::{ControlFlow, RangeInclusive};
use std::path::Path;

use super::{Diagnostic, Error, Outcome, Session, Spec};
use crate::formats::Files;
use crate::lang::{self, Content};
use crate::logic::Structure;

pub(crate) use crate::lang::index::{Index, Kind, Lexeme, Symbol, SymbolId, touches};
pub(crate) use crate::span::Span;

/// The graphs that a task ranges over, since an editor gives none. There are 208 of them.
const GRAPH_SIZES: RangeInclusive<u32> = 1..=6;
/// Likewise, 238 digraphs.
const DIGRAPH_SIZES: RangeInclusive<u32> = 1..=4;
/// The positions of the words or trees among which a model is sought.
const POSITIONS: RangeInclusive<u32> = 1..=8;

/// The way in which a task is answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Verb {
    Check,
    /// An Alloy `run`.
    Run,
    Prove,
    Find,
}

impl Verb {
    /// As a lens says it.
    pub fn word(self) -> &'static str {
        match self {
            Verb::Check => "Check",
            Verb::Run => "Run",
            Verb::Prove => "Prove",
            Verb::Find => "Find a model",
        }
    }
}

/// A question that needs nothing but the spec.
#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub verb: Verb,
    /// The position and the name of its property or command; `None` for the axioms alone.
    pub subject: Option<(usize, String)>,
    /// The sizes that it gives to a structure.
    pub scope: Option<(&'static str, RangeInclusive<u32>)>,
}

impl Session {
    /// The text of a spec's file, as it is parsed.
    pub(crate) fn read_text(&self, path: &Path) -> Result<String, Diagnostic> {
        self.run(|_, files| Ok(files.read(path, Files::MAX_TEXT)?.text))
    }

    /// The symbol index of a text, as if that were in a file of this name.
    pub(crate) fn index(&self, name: &str, text: &str) -> Result<Index, Diagnostic> {
        self.run(|_, files| Ok(lang::index::index(files.decode(name.into(), text.into())?, &files)))
    }
}

impl Spec {
    /// One task for each property or command, and one for a model where the axioms ask for that.
    pub(crate) fn tasks(&self) -> Vec<Task> {
        let scope = match self.structure() {
            Structure::Types => None,
            Structure::Graph { directed } => {
                Some(("V", if *directed { DIGRAPH_SIZES } else { GRAPH_SIZES }))
            }
            Structure::Word(_) | Structure::Tree(_) => Some(("P", POSITIONS)),
        };
        let names = self.names();
        let verbs = match &self.0.content {
            Content::Commands(commands) => {
                let verb = |is_check| if is_check { Verb::Check } else { Verb::Run };
                commands.list().iter().map(|command| verb(command.is_check)).collect()
            }
            Content::Theory(_) if !matches!(scope, Some(("P", _))) => {
                vec![Verb::Check; names.len()]
            }
            _ => vec![Verb::Prove; names.len()],
        };
        let has_models = matches!(&self.0.content, Content::Theory(theory)
            if theory.spec.steps.is_empty() && !theory.spec.logic.sorts.is_empty());
        let find =
            has_models.then(|| Task { verb: Verb::Find, subject: None, scope: scope.clone() });
        let each = names.into_iter().enumerate().zip(verbs).map(|(subject, verb)| Task {
            verb,
            subject: Some(subject),
            scope: scope.clone().filter(|_| verb != Verb::Prove),
        });
        find.into_iter().chain(each).collect()
    }

    /// The answer to one of its tasks.
    pub(crate) fn perform(&self, task: &Task, session: &Session) -> Result<Outcome, Error> {
        let mut question = self.question().session(session);
        if let Some((sort, sizes)) = task.scope.clone() {
            question = question.scope(sort, sizes);
        }
        let Some((position, name)) = &task.subject else { return question.find() };
        // Commands may share a name, and TPTP's formulas may be named by numbers.
        let position = position.to_string();
        let question =
            question.only(if self.names().contains(&position) { name } else { &position });
        let mut answer = None;
        let keep = |outcome| {
            answer = Some(outcome);
            ControlFlow::Continue(())
        };
        match task.verb {
            Verb::Prove => question.prove_each(keep)?,
            _ => question.check_each(keep)?,
        }
        answer.ok_or_else(|| Error::Limit("there was no answer".into()))
    }
}
