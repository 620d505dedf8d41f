//! What the explorer knows: the files as they were last read, and the answers so far.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::Project;
use crate::api::host::Topic;
use crate::api::{Diagnostic, Error, Outcome, Session, View};

/// How far a topic has come.
pub(super) enum Stage {
    /// It starts when a thread is free, or at once if the user has asked for it.
    Waiting {
        is_urgent: bool,
    },
    Running,
    Done(Duration),
    Failed(Error),
}

/// A topic with its answers.
pub(super) struct Row {
    pub topic: Arc<Topic>,
    pub stage: Stage,
    /// The verdict, and then each further model that was asked for.
    pub outcomes: Vec<Arc<Outcome>>,
}

/// Some work that is under way.
pub(super) struct Task {
    id: u64,
    pub row: usize,
    pub label: &'static str,
    pub session: Session,
    pub start: Instant,
}

/// All that belongs to one reading of the files.
#[derive(Default)]
pub(super) struct State {
    /// The number of that reading, from 1. A request about an earlier one is refused.
    pub generation: u64,
    pub is_loading: bool,
    /// The name and the text of the spec and of its modules.
    pub sources: Vec<(String, String)>,
    pub diagnostics: Vec<Diagnostic>,
    pub view: View,
    pub rows: Vec<Row>,
    pub tasks: Vec<Task>,
    tasks_begun: u64,
}

impl State {
    /// Cancels the work on one row, or on all.
    pub fn stop(&mut self, only: Option<usize>) {
        let is_meant = |row| only.is_none_or(|only| only == row);
        self.tasks.iter().filter(|task| is_meant(task.row)).for_each(|task| task.session.cancel());
        for (_, row) in self.rows.iter_mut().enumerate().filter(|(at, _)| is_meant(*at)) {
            if let Stage::Waiting { .. } = row.stage {
                row.stage = Stage::Failed(Error::Limit("stopped".into()));
            }
        }
    }
}

/// The project with its state.
pub(super) struct Workspace<'a> {
    pub project: Project<'a>,
    /// What the readers had to say of the files.
    pub notes: Arc<Mutex<Vec<String>>>,
    state: Mutex<State>,
}

/// A task, which is listed until this is dropped. Nobody may drop it while holding the state.
pub(super) struct Ticket<'a> {
    state: &'a Mutex<State>,
    id: u64,
    pub session: Session,
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        lock(self.state).tasks.retain(|task| task.id != self.id);
    }
}

/// A panic leaves nothing half written that the next request could not live with.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The result of some work, whose panic is reported and does not end the server.
pub(super) fn survive<T>(work: impl FnOnce() -> T) -> Result<T, Diagnostic> {
    let fault =
        |_| Diagnostic::new("internal fault, please report it: the terminal has the details");
    catch_unwind(AssertUnwindSafe(work)).map_err(fault)
}

impl<'a> Workspace<'a> {
    /// A workspace in which nothing has been read yet.
    pub fn new(mut project: Project<'a>) -> Workspace<'a> {
        /// More notes than this are not read by anybody.
        const MAX_NOTES: usize = 20;
        let notes = Arc::<Mutex<Vec<String>>>::default();
        let heard = notes.clone();
        project.session = project.session.on_note(move |note| {
            let mut notes = lock(&heard);
            if notes.len() < MAX_NOTES && notes.iter().all(|known| known != note) {
                notes.push(note.to_owned());
            }
        });
        Workspace {
            project,
            notes,
            state: Mutex::new(State { is_loading: true, ..State::default() }),
        }
    }

    /// The state, which is held only briefly.
    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Lists a task, and gives it a session with the whole of the limits.
    pub fn begin(&self, state: &mut State, row: usize, label: &'static str) -> Ticket<'_> {
        let session = self.project.session.child();
        let session = self.project.timeout.into_iter().fold(session, Session::timeout);
        state.tasks_begun += 1;
        let (id, start) = (state.tasks_begun, Instant::now());
        state.tasks.push(Task { id, row, label, session: session.clone(), start });
        Ticket { state: &self.state, id, session }
    }
}
