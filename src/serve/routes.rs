//! The answer to each request. No path in a request is ever a path on the disk.

use std::sync::Arc;

use serde_json::{Value, json};

use super::http::{Request, Response};
use super::status;
use super::workspace::{Stage, State, Ticket, Workspace, lock};
use crate::api::host::Topic;
use crate::api::{Error, Outcome, Picture, Variation, View};

/// The most models that are kept for one topic.
const MAX_MODELS: usize = 1000;
/// The most characters of a value that are shown.
const MAX_VALUE: usize = 20_000;
/// What a task that looks for another model is called.
const SEEKING: &str = "looking for another";

const PAGE: [(&str, &str, &str); 10] = [
    ("", "text/html", include_str!("page/index.html")),
    ("explorer.css", "text/css", include_str!("page/explorer.css")),
    ("api.js", "text/javascript", include_str!("page/api.js")),
    ("canvas.js", "text/javascript", include_str!("page/canvas.js")),
    ("dom.js", "text/javascript", include_str!("page/dom.js")),
    ("evaluator.js", "text/javascript", include_str!("page/evaluator.js")),
    ("legend.js", "text/javascript", include_str!("page/legend.js")),
    ("main.js", "text/javascript", include_str!("page/main.js")),
    ("source.js", "text/javascript", include_str!("page/source.js")),
    ("stage.js", "text/javascript", include_str!("page/stage.js")),
];

type Answer = Result<Response, Response>;

/// Answers a request that the guard has admitted.
pub(super) fn respond(route: &str, request: &Request, workspace: &Workspace<'_>) -> Answer {
    let missing = || Response::refusal(404, "there is no such thing here");
    let body = match (&*request.method, route) {
        ("GET", "status") => {
            let notes = lock(&workspace.notes).clone();
            return Ok(Response::json(&status::status(&workspace.state(), &notes)));
        }
        ("GET", "sources") => return Ok(Response::json(&json!(workspace.state().sources))),
        ("GET", _) => {
            let &(_, kind, text) = PAGE.iter().find(|file| file.0 == route).ok_or_else(missing)?;
            return Ok(Response::new(kind, text));
        }
        ("POST", _) => serde_json::from_slice::<Value>(&request.body)
            .map_err(|error| Response::refusal(400, &format!("the body is not JSON: {error}")))?,
        _ => return Err(Response::refusal(405, "only GET and POST are answered")),
    };
    let asked = Asked { body: &body, workspace };
    match route {
        "run" => asked.run(),
        "stop" => asked.stop(),
        "draw" => asked.draw(),
        "another" => asked.another(),
        "core" => asked.core(),
        "evaluate" => asked.evaluate(),
        "save" => asked.save(),
        _ => Err(missing()),
    }
}

/// The body of a request.
#[derive(Clone, Copy)]
struct Asked<'a, 'b> {
    body: &'a Value,
    workspace: &'a Workspace<'b>,
}

/// The outcome that a request is about.
struct Subject {
    row: usize,
    topic: Arc<Topic>,
    outcome: Arc<Outcome>,
    view: View,
}

impl Subject {
    fn picture(&self) -> Picture {
        self.topic.picture(&self.outcome, self.view.clone())
    }
}

/// A limit, or a mistake in a term, is an answer like any other.
fn failure(error: &Error) -> Answer {
    let message = match error {
        Error::Input(error) => {
            [error.message()].into_iter().chain(error.suggestion()).collect::<Vec<_>>().join("\n")
        }
        limit => limit.to_string(),
    };
    Ok(Response::json(&json!({ "error": message })))
}

impl<'a> Asked<'a, '_> {
    fn number(self, key: &str) -> Option<usize> {
        self.body[key].as_u64().and_then(|number| number.try_into().ok())
    }

    /// The row that is meant, unless the files have been read again since the page saw it.
    fn row(self, state: &State) -> Result<usize, Response> {
        if self.body["generation"] != state.generation {
            return Err(Response::refusal(409, "the spec has changed"));
        }
        let row = self.number("row").filter(|&row| row < state.rows.len());
        row.ok_or_else(|| Response::refusal(400, "there is no such row"))
    }

    fn subject(self, state: &State) -> Result<Subject, Response> {
        let row = self.row(state)?;
        let outcome = self.number("instance").and_then(|at| state.rows[row].outcomes.get(at));
        Ok(Subject {
            row,
            topic: state.rows[row].topic.clone(),
            outcome: outcome
                .ok_or_else(|| Response::refusal(409, "there is no such model"))?
                .clone(),
            view: state.view.clone().with_choices(&self.body["view"]),
        })
    }

    /// The subject, with a task for some work on it that the user can watch and stop.
    fn begin(self, label: &'static str) -> Result<(Subject, Ticket<'a>), Response> {
        let mut state = self.workspace.state();
        let subject = self.subject(&state)?;
        if label == SEEKING
            && state.tasks.iter().any(|it| (it.row, it.label) == (subject.row, label))
        {
            return Err(Response::refusal(409, "another model is being looked for already"));
        }
        let ticket = self.workspace.begin(&mut state, subject.row, label);
        Ok((subject, ticket))
    }

    fn run(self) -> Answer {
        let mut state = self.workspace.state();
        let at = self.row(&state)?;
        let row = &mut state.rows[at];
        if !matches!(row.stage, Stage::Running) {
            (row.stage, row.outcomes) = (Stage::Waiting { is_urgent: true }, Vec::new());
        }
        Ok(Response::json(&json!({})))
    }

    fn stop(self) -> Answer {
        self.workspace.state().stop(self.number("row"));
        Ok(Response::json(&json!({})))
    }

    fn draw(self) -> Answer {
        let subject = self.subject(&self.workspace.state())?;
        let outcome = status::outcome(&subject.topic, &subject.outcome);
        Ok(Response::json(&json!({"outcome": outcome, "picture": subject.picture().to_live()})))
    }

    fn another(self) -> Answer {
        let (Subject { row, topic, outcome, .. }, ticket) = self.begin(SEEKING)?;
        let variation = match (self.body["vary"].as_str(), self.number("state")) {
            (Some("any"), _) => Variation::Any,
            (Some("configuration"), _) => Variation::Configuration,
            (Some("state"), Some(state)) => Variation::State(state),
            _ => return Err(Response::refusal(400, "there is no such variation")),
        };
        let seen = {
            let state = self.workspace.state();
            state.rows[self.row(&state)?].outcomes.clone()
        };
        if seen.len() >= MAX_MODELS {
            return failure(&Error::Limit(format!("{MAX_MODELS} models are kept at most")));
        }
        let others = seen.iter().map(|other| &**other);
        let found = match topic.question(&ticket.session).another(&outcome, variation, others) {
            Ok(found) => found,
            Err(error) => return failure(&error),
        };
        let mut state = self.workspace.state();
        self.row(&state)?;
        let outcomes = &mut state.rows[row].outcomes;
        if outcomes.first().zip(seen.first()).is_none_or(|(now, then)| !Arc::ptr_eq(now, then)) {
            return Err(Response::refusal(409, "the question has been asked again"));
        }
        let instance = found.as_ref().map(|_| outcomes.len());
        outcomes.extend(found.map(Arc::new));
        Ok(Response::json(&json!({ "instance": instance })))
    }

    fn core(self) -> Answer {
        let (subject, ticket) = self.begin("finding the core")?;
        match subject.topic.answer(&ticket.session, true) {
            Ok(outcome) if outcome.verdict() == subject.outcome.verdict() => {
                let marks = status::marks(&outcome);
                Ok(Response::json(&json!({"marks": marks, "notes": outcome.notes()})))
            }
            Ok(outcome) => failure(&Error::Limit(outcome.summary().to_owned())),
            Err(error) => failure(&error),
        }
    }

    fn evaluate(self) -> Answer {
        let (subject, ticket) = self.begin("evaluating")?;
        let term = self.body["term"].as_str().unwrap_or_default();
        let [state, frame] = ["state", "frame"].map(|key| self.number(key).unwrap_or(0));
        let session = ticket.session.clone().on_note(|_| {});
        match subject.topic.evaluate(&session, &subject.outcome, state, term) {
            Ok(value) => {
                let (mut text, lit) = (value.to_string(), subject.picture().lit(&value, frame));
                if let Some((end, _)) = text.char_indices().nth(MAX_VALUE) {
                    text.replace_range(end.., " …");
                }
                Ok(Response::json(&json!({"text": text, "lit": lit})))
            }
            Err(error) => failure(&error),
        }
    }

    fn save(self) -> Answer {
        let subject = self.subject(&self.workspace.state())?;
        let text = match self.body["form"].as_str() {
            Some("svg") => Some(subject.picture().to_svg()),
            Some("html") => Some(subject.picture().to_html()),
            Some("dot") => Some(subject.picture().to_dot()),
            Some("json") => Some(subject.outcome.to_json() + "\n"),
            Some("xml") => subject.topic.xml(&subject.outcome),
            _ => None,
        };
        let text = text.ok_or_else(|| Response::refusal(400, "this answer has no such form"))?;
        Ok(Response::json(&json!({ "text": text })))
    }
}
