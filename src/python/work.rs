//! Work on a thread of its own, while Python's thread lets others run and heeds Ctrl-C.
//!
//! The thread owns all that it uses, so an interrupted call returns at once and does not wait for
//! the engines to notice.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::api::{Diagnostic, Error, Session};

pyo3::import_exception!(remo._errors, InputError);
pyo3::import_exception!(remo._errors, LimitError);

/// How often signals are looked for: too short a wait to be felt.
const TICK: Duration = Duration::from_millis(50);
/// How far an enumeration may run ahead of its reader, so that neither waits for each model.
const AHEAD: usize = 64;
/// The layout of a picture runs on this stack; the library starts deeper ones for its own work.
const STACK: usize = 16 << 20;

/// The whole text, the message, the place and the help of a diagnostic.
pub(super) type Described = (String, String, Option<(String, usize, usize)>, Option<String>);

pub(super) fn describe(it: &Diagnostic) -> Described {
    let place = it.place().map(|(file, line, column)| (file.to_owned(), line, column));
    (it.to_string(), it.message().to_owned(), place, it.suggestion().map(str::to_owned))
}

/// The exception for an error.
pub(super) fn raised(error: Error) -> PyErr {
    match error {
        Error::Input(error) => {
            InputError::new_err((Vec::from_iter(error.all().iter().map(describe)),))
        }
        Error::Limit(reason) => LimitError::new_err(reason),
    }
}

/// What the work gives: an item, its end, or its failure.
type Message<T> = Result<Option<T>, Error>;

/// Work that gives items, and is cancelled when this is dropped.
pub(super) struct Work<T> {
    session: Session,
    messages: Mutex<Receiver<Message<T>>>,
    /// Those that have not been passed on as warnings.
    notes: Arc<Mutex<Vec<String>>>,
}

impl<T: Send + 'static> Work<T> {
    /// Starts `work`. Its second argument takes an item, and tells whether more are wanted.
    pub fn start(
        session: Session,
        work: impl FnOnce(&Session, &(dyn Fn(T) -> bool + Sync)) -> Result<(), Error> + Send + 'static,
    ) -> PyResult<Work<T>> {
        let ((sender, receiver), notes) =
            (mpsc::sync_channel(AHEAD), Arc::<Mutex<Vec<_>>>::default());
        let heard = notes.clone();
        let listener = move |note: &str| {
            heard.lock().unwrap_or_else(PoisonError::into_inner).push(note.to_owned())
        };
        let own = session.clone().on_note(listener);
        std::thread::Builder::new().stack_size(STACK).spawn(move || {
            let result = work(&own, &|item| sender.send(Ok(Some(item))).is_ok());
            // Nobody may be listening any more.
            let _ = sender.send(result.map(|()| None));
        })?;
        Ok(Work { session, messages: Mutex::new(receiver), notes })
    }

    /// The next item, or none at the end; it must not be called after that.
    pub fn next(&self, py: Python<'_>) -> PyResult<Option<T>> {
        loop {
            let message = py.detach(|| {
                self.messages.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(TICK)
            });
            let notes =
                std::mem::take(&mut *self.notes.lock().unwrap_or_else(PoisonError::into_inner));
            for note in notes {
                py.import("remo._errors")?.call_method1("warn", (note,))?;
            }
            match message {
                Ok(message) => return message.map_err(raised),
                Err(RecvTimeoutError::Timeout) => {
                    py.check_signals().inspect_err(|_| self.session.cancel())?
                }
                Err(RecvTimeoutError::Disconnected) => return Err(fault()),
            }
        }
    }
}

impl<T> Drop for Work<T> {
    fn drop(&mut self) {
        self.session.cancel();
    }
}

/// The one result of some work.
pub(super) fn wait_for<T: Send + 'static>(
    py: Python<'_>,
    session: Session,
    work: impl FnOnce(&Session) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let work = Work::start(session, |session, send| work(session).map(send).map(drop))?;
    work.next(py)?.ok_or_else(fault)
}

/// The thread has panicked, and has said why.
fn fault() -> PyErr {
    PyRuntimeError::new_err(
        "an internal fault in remo, please report it with the text on standard error",
    )
}
