//! The commands that are running, each on a thread and in a session of its own, and their outcomes.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Sender;
use std::thread::Scope;
use std::time::{Duration, Instant};

use lsp_server::{RequestId, Response};
use serde_json::{Value, json};

use super::Event;
use super::client::{Client, Refusal};
use crate::api::editor::Task;
use crate::api::{Diagnostic, Error, Outcome, Session, Spec, host};

/// A task of a buffer, as that was when it was read.
#[derive(Clone)]
pub(super) struct Job {
    pub uri: String,
    pub spec: Spec,
    pub task: Task,
}

impl Job {
    /// That of its property or command.
    pub fn position(&self) -> Option<usize> {
        self.task.subject.as_ref().map(|subject| subject.0)
    }

    /// What the user knows it by.
    pub fn name(&self) -> &str {
        self.task.subject.as_ref().map_or("the axioms", |subject| &subject.1)
    }

    /// Whether both belong to one lens.
    fn is_at(&self, other: &Job) -> bool {
        self.uri == other.uri && self.position() == other.position()
    }
}

/// A job that has not ended.
pub(super) struct Run {
    pub job: Job,
    number: u64,
    /// The request that its outcome answers.
    request: RequestId,
    session: Session,
    start: Instant,
    progress: Progress,
}

#[derive(PartialEq, Eq)]
enum Progress {
    Hidden,
    /// The editor has been asked for a token.
    Asked(RequestId),
    Shown,
}

impl Run {
    /// That of its buffer.
    pub fn uri(&self) -> &str {
        &self.job.uri
    }

    /// Whether it was started by the request with this id.
    pub fn answers(&self, id: &Value) -> bool {
        json!(self.request) == *id
    }

    /// The token of its progress.
    pub fn token(&self) -> String {
        format!("remo/{}", self.number)
    }

    fn show(&self, client: &Client, progress: Value) {
        if self.progress == Progress::Shown {
            client.notify("$/progress", json!({ "token": self.token(), "value": progress }));
        }
    }
}

/// A run's thread is waited for, so one that is dropped must end.
impl Drop for Run {
    fn drop(&mut self) {
        self.session.cancel();
    }
}

/// What a run's thread sends as it ends.
pub(super) struct Finished {
    number: u64,
    result: Result<Outcome, Error>,
}

/// All runs, and the last outcome of each lens.
pub(super) struct Runs<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    events: Sender<Event>,
    session: Session,
    timeout: Option<Duration>,
    started: u64,
    running: Vec<Run>,
    outcomes: Vec<(Job, Outcome)>,
}

/// A verdict with its few words.
pub(super) fn verdict(outcome: &Outcome) -> String {
    match outcome.summary() {
        "" => outcome.verdict().to_string(),
        summary => format!("{} ({summary})", outcome.verdict()),
    }
}

impl<'scope, 'env> Runs<'scope, 'env> {
    /// No runs yet. Each will have the limits of `session`, and `timeout` from its start.
    pub fn new(
        scope: &'scope Scope<'scope, 'env>,
        events: Sender<Event>,
        session: Session,
        timeout: Option<Duration>,
    ) -> Self {
        let (started, running, outcomes) = Default::default();
        Runs { scope, events, session, timeout, started, running, outcomes }
    }

    /// How many have been started.
    pub fn count(&self) -> u64 {
        self.started
    }

    /// The jobs of a buffer that are running.
    pub fn jobs_of(&self, uri: &str) -> impl Iterator<Item = &Job> {
        self.running.iter().map(|run| &run.job).filter(move |job| job.uri == uri)
    }

    /// Whether the job's lens has a run, if only of an older text.
    pub fn is_running(&self, job: &Job) -> bool {
        self.running.iter().any(|run| run.job.is_at(job))
    }

    /// The outcome of the job, unless any of its texts has changed since.
    pub fn outcome(&self, job: &Job) -> Option<&Outcome> {
        let (old, outcome) = self.outcomes.iter().find(|(old, _)| old.is_at(job))?;
        old.spec.sources().eq(job.spec.sources()).then_some(outcome)
    }

    /// Starts a job, whose outcome will answer `request`.
    pub fn start(&mut self, job: Job, request: RequestId, client: &Client) -> Result<(), Refusal> {
        if self.is_running(&job) {
            return Err(Refusal::new(format!("{} is running already", job.name())));
        }
        self.started += 1;
        let session = self.timeout.into_iter().fold(self.session.child(), Session::timeout);
        let (number, start, progress) = (self.started, Instant::now(), Progress::Hidden);
        let mut run = Run { job, number, request, session, start, progress };
        let (job, session, events) = (run.job.clone(), run.session.clone(), self.events.clone());
        host::spawn(self.scope, move || {
            let result = catch_unwind(AssertUnwindSafe(|| job.spec.perform(&job.task, &session)));
            let result = result.unwrap_or_else(|_| Err(Diagnostic::new("remo has a fault").into()));
            drop(events.send(Event::Finished(Box::new(Finished { number, result }))));
        });
        if client.can("/window/workDoneProgress") {
            let asked =
                client.request("window/workDoneProgress/create", json!({ "token": run.token() }));
            run.progress = Progress::Asked(asked);
        }
        self.running.push(run);
        client.refresh_lenses();
        Ok(())
    }

    /// Starts to show the progress of the run whose token the editor has made.
    pub fn acknowledge(&mut self, response: &Response, client: &Client) {
        let asked = Progress::Asked(response.id.clone());
        let run = self.running.iter_mut().find(|run| run.progress == asked);
        if let (Some(run), Ok(_)) = (run, &response.response_result) {
            run.progress = Progress::Shown;
            let title = format!("{}: {}", run.job.task.verb.word(), run.job.name());
            run.show(client, json!({ "kind": "begin", "title": title, "cancellable": true }));
        }
    }

    /// Shows how far each run has come.
    pub fn report(&self, client: &Client) {
        for run in &self.running {
            let message =
                format!("{} s  {}", run.start.elapsed().as_secs(), run.session.progress().0);
            run.show(
                client,
                json!({ "kind": "report", "message": message.trim_end(), "cancellable": true }),
            );
        }
    }

    /// Has the runs that pass the test end soon, with the verdict `unknown`.
    pub fn stop(&self, test: impl Fn(&Run) -> bool) {
        self.running.iter().filter(|run| test(run)).for_each(|run| run.session.cancel());
    }

    /// Tells the user and the editor of a run's end.
    pub fn finish(&mut self, Finished { number, result }: Finished, client: &Client) {
        let Some(at) = self.running.iter().position(|run| run.number == number) else { return };
        let run = self.running.remove(at);
        run.show(client, json!({ "kind": "end" }));
        let name = run.job.name();
        let result = match result {
            Ok(outcome) => Ok(outcome),
            Err(Error::Limit(reason)) => Ok(Outcome::unknown(name, &reason)),
            Err(Error::Input(error)) => Err(error),
        };
        self.outcomes.retain(|(old, _)| !old.is_at(&run.job));
        let reply = match result {
            Ok(outcome) => {
                client.tell(&format!("{name}: {}", verdict(&outcome)));
                client.log(&outcome.to_string());
                let json = serde_json::from_str(&outcome.to_json());
                self.outcomes.push((run.job.clone(), outcome));
                json.map_err(|error| Refusal::new(error.to_string()))
            }
            Err(error) => {
                client.log(&error.to_string());
                Err(Refusal::new(format!("{name}: {}", error.message())))
            }
        };
        client.reply(run.request.clone(), reply);
        client.refresh_lenses();
    }
}
