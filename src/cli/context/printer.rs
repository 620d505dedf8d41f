//! The four kinds of answer, on standard output and in the file of `--output`.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, mpsc};

use super::console::Stage;
use super::{Context, Failure, Status};
use crate::budget::Stop;
use crate::formats::{Diagnostic, Source, graph, write_file};
use crate::report::answer::{Style, graph_of, is_failure};
use crate::report::picture;
use crate::solve::{Instance, Outcome, Tally};
use crate::threads;

/// The most models in a picture.
const MAX_PICTURED: u64 = 1000;

/// Prints the answers about one source.
#[derive(Clone, Copy)]
pub(in crate::cli) struct Printer<'a> {
    pub context: &'a Context,
    pub source: &'a Source,
    /// The relations that only a picture shows.
    pub hidden: &'a [&'a str],
}

/// How to list models.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::cli) struct Listing {
    /// Stop after this many.
    pub limit: Option<u64>,
    /// Write graph6, whatever the output's name.
    pub graph6: bool,
    /// The list is one shard, so it is no failure if it is empty.
    pub partial: bool,
}

/// Takes each model of an enumeration, from any thread, and may end it.
type Sink<'a> = &'a (dyn Fn(Instance) -> ControlFlow<()> + Sync);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Text,
    Json,
    Graph6,
    Picture,
}

impl<'a> Printer<'a> {
    fn style(self, form: Form) -> Style<'a> {
        Style { json: form == Form::Json, hidden: self.hidden }
    }

    fn screen(self) -> Form {
        if self.context.common.json { Form::Json } else { Form::Text }
    }

    /// The file of `--output` and its form. Asked before any work, so that a slip wastes none.
    fn file(self, allowed: &[Form]) -> Result<Option<(&'a Path, Form)>, Diagnostic> {
        let output = self.context.common.output.as_deref();
        let Some(path) = output.filter(|&path| path != Path::new("-")) else { return Ok(None) };
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let form = match extension.to_str() {
            _ if picture::is_picture(path) => Some(Form::Picture),
            Some("json" | "jsonl" | "ndjson") => Some(Form::Json),
            Some("g6") => Some(Form::Graph6),
            Some("txt") => Some(Form::Text),
            Some("") => Some(self.screen()),
            _ => None,
        };
        let refused =
            |why: &str| Diagnostic::new(format!("cannot write {}: {why}", path.display()));
        let form =
            form.filter(|form| matches!(form, Form::Text | Form::Json) || allowed.contains(form));
        let form = form.ok_or_else(|| {
            let pictures =
                if allowed.contains(&Form::Picture) { ", .dot, .svg, .html" } else { "" };
            let graphs = if allowed.contains(&Form::Graph6) { ", .g6" } else { "" };
            refused("this answer has no such form")
                .help(format!("end the name in .txt, .json{pictures}{graphs}"))
        })?;
        match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            Some(_) => Err(refused("its folder does not exist")),
            None => Ok(Some((path, form))),
        }
    }

    fn done(self, status: Status) -> Result<Status, Failure> {
        self.context.console.enter(Stage::Done(status));
        Ok(status)
    }

    /// Prints a list of outcomes as they arrive.
    pub fn outcomes(self, outcomes: impl IntoIterator<Item = Outcome>) -> Result<Status, Failure> {
        let (file, console) = (self.file(&[Form::Picture])?, &self.context.console);
        let style = self.style(self.screen());
        let (mut kept, mut empty, mut failed, mut unknown) = (Vec::new(), true, false, false);
        console.enter(Stage::Results { empty, failed });
        for outcome in outcomes {
            failed |= is_failure(&outcome) == Some(true);
            unknown |= is_failure(&outcome).is_none();
            let stage = Stage::Results { empty: false, failed };
            console.write(stage, |out| style.result(out, &outcome, empty))?;
            empty = false;
            kept.extend(file.map(|_| outcome));
        }
        console.write(Stage::Saving, |out| style.end_results(out, empty, None))?;
        match file {
            Some((path, Form::Picture)) => picture::write_outcomes(path, self.source, &kept)?,
            Some((path, form)) => write_file(path, |out| {
                for (index, outcome) in kept.iter().enumerate() {
                    self.style(form).result(out, outcome, index == 0)?;
                }
                self.style(form).end_results(out, empty, None)
            })?,
            None => {}
        }
        self.done(status((failed || !unknown).then_some(failed)))
    }

    /// Prints the one outcome that `work` gives, as the answer of `find`.
    pub fn found(self, work: impl FnOnce() -> Result<Outcome, Failure>) -> Result<Status, Failure> {
        let file = self.file(&[Form::Picture])?;
        let outcome = work()?;
        self.context
            .console
            .write(Stage::Saving, |out| self.style(self.screen()).only(out, &outcome))?;
        let status = status(is_failure(&outcome));
        match file {
            Some((path, Form::Picture)) => picture::write_outcomes(path, self.source, &[outcome])?,
            Some((path, form)) => write_file(path, |out| self.style(form).only(out, &outcome))?,
            None => {}
        }
        self.done(status)
    }

    /// Prints the count that `work` gives. A count of 0 is negative, unless it is `partial`: a shard's.
    pub fn count(
        self,
        partial: bool,
        work: impl FnOnce() -> Result<Tally, Failure>,
    ) -> Result<Status, Failure> {
        let file = self.file(&[])?;
        let tally = work()?;
        self.context
            .console
            .write(Stage::Saving, |out| self.style(self.screen()).tally(out, &tally))?;
        if let Some((path, form)) = file {
            write_file(path, |out| self.style(form).tally(out, &tally))?;
        }
        let none = tally.labelled.bits() == 0 && !partial;
        self.done(status(tally.stopped.is_none().then_some(none)))
    }

    /// Streams the models that `work` gives to its sink, to `--output` or else to standard output.
    pub fn models(
        self,
        listing: Listing,
        work: impl FnOnce(Sink<'_>) -> Result<(), Failure>,
    ) -> Result<Status, Failure> {
        let file = self.file(&[Form::Picture, Form::Graph6])?;
        let form = |form| if listing.graph6 { Form::Graph6 } else { form };
        let console = &self.context.console;
        console.enter(Stage::Free);
        let (count, result) = match file {
            Some((path, Form::Picture)) => self.picture_models(path, listing, work)?,
            Some((path, named)) => self.save_models(path, form(named), listing, work)?,
            None => feed(listing.limit, work, |number, model| {
                Ok(console.stream(&self.render(form(self.screen()), number, &model)?)?)
            }),
        };
        console.write(Stage::Free, |_| io::Result::Ok(()))?;
        if file.is_some() || form(self.screen()) == Form::Text || result.is_err() && count > 0 {
            let so_far = if result.is_ok() { "" } else { " so far" };
            if !matches!(result, Err(Failure::Input(_) | Failure::Output(_))) {
                self.context.complain(&format_args!(
                    "{count} {}{so_far}",
                    if count == 1 { "model" } else { "models" }
                ));
            }
        }
        result?;
        self.done(status(Some(count == 0 && !listing.partial && listing.limit != Some(0))))
    }

    fn render(self, form: Form, number: u64, model: &Instance) -> Result<Vec<u8>, Failure> {
        let mut bytes = Vec::with_capacity(1024);
        if form == Form::Graph6 {
            let graph = graph_of(model).ok_or_else(|| {
                Diagnostic::new("graph6 holds simple graphs, and a model is not one")
                    .help("use a `graph` spec, or one relation that is symmetric and irreflexive")
            })?;
            graph::write_graph6(&mut bytes, &graph)?;
            return Ok(bytes);
        }
        if form == Form::Text {
            writeln!(bytes, "model {number}")?;
        }
        self.style(form).model(&mut bytes, model)?;
        Ok(bytes)
    }

    fn picture_models(
        self,
        path: &Path,
        listing: Listing,
        work: impl FnOnce(Sink<'_>) -> Result<(), Failure>,
    ) -> Result<Fed, Failure> {
        let (sender, receiver) = mpsc::channel();
        let limit = listing.limit.unwrap_or(u64::MAX).min(MAX_PICTURED + 1);
        let (count, result) = feed(Some(limit), work, |_, model| {
            sender.send(model).map_err(|_| Stop::Cancelled.into())
        });
        if let Err(error @ Failure::Input(_)) = result {
            return Err(error);
        }
        if count > MAX_PICTURED {
            (self.context.files.notify)(&format!(
                "a picture has a limit of {MAX_PICTURED} models; there are more"
            ));
        }
        self.context.console.enter(Stage::Saving);
        let models: Vec<Instance> = receiver.try_iter().take(MAX_PICTURED as usize).collect();
        picture::write_models(path, self.source, &models)?;
        Ok((models.len() as u64, result))
    }

    /// A list that is cut short is kept only if it replaces no file.
    fn save_models(
        self,
        path: &Path,
        form: Form,
        listing: Listing,
        work: impl FnOnce(Sink<'_>) -> Result<(), Failure>,
    ) -> Result<Fed, Failure> {
        const BATCH: usize = 1 << 16;
        let replaces = path.is_file();
        let (sender, receiver) = mpsc::sync_channel::<Option<Vec<u8>>>(4);
        std::thread::scope(|scope| {
            let writer = threads::spawn(scope, move || {
                write_file(path, |out| {
                    loop {
                        match receiver
                            .recv()
                            .map_err(|_| io::Error::other("the list is not whole"))?
                        {
                            Some(bytes) => out.write_all(&bytes)?,
                            None => return Ok(()),
                        }
                    }
                })
            });
            let batch = Mutex::new(Vec::new());
            let send = |bytes| sender.send(bytes).map_err(|_| Failure::from(Stop::Cancelled));
            let (count, result) = feed(listing.limit, work, |number, model| {
                let bytes = self.render(form, number, &model)?;
                let mut batch = batch.lock().map_err(|_| Stop::Cancelled)?;
                batch.extend_from_slice(&bytes);
                if batch.len() < BATCH { Ok(()) } else { send(Some(std::mem::take(&mut batch))) }
            });
            self.context.console.enter(Stage::Saving);
            let keep = match &result {
                Ok(()) | Err(Failure::Stopped(Stop::Cancelled)) => true,
                Err(failure) => matches!(failure, Failure::Stopped(_)) && !replaces,
            };
            if keep {
                // The writer reports whatever made it leave early.
                let _ = send(batch.into_inner().ok()).and_then(|()| send(None));
            }
            drop(sender);
            match threads::join(writer) {
                Err(error) if keep => return Err(error.into()),
                Err(_) if replaces => {
                    (self.context.files.notify)(&format!("{} is left as it was", path.display()))
                }
                _ => {}
            }
            Ok((count, result))
        })
    }
}

/// How many models were taken, and how their enumeration ended.
type Fed = (u64, Result<(), Failure>);

/// Hands the first `limit` models of `work` to `take`, numbered from 1, until it fails.
fn feed(
    limit: Option<u64>,
    work: impl FnOnce(Sink<'_>) -> Result<(), Failure>,
    take: impl Fn(u64, Instance) -> Result<(), Failure> + Sync,
) -> Fed {
    let (limit, count, failure) = (limit.unwrap_or(u64::MAX), AtomicU64::new(0), OnceLock::new());
    let result = work(&|model| {
        let number = count.fetch_add(1, Relaxed) + 1;
        if number <= limit
            && let Err(error) = take(number, model)
        {
            failure.get_or_init(|| error);
        }
        let more = number < limit && failure.get().is_none();
        if more { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    (count.into_inner().min(limit), failure.into_inner().map_or(result, Err))
}

fn status(failed: Option<bool>) -> Status {
    match failed {
        Some(true) => Status::Negative,
        Some(false) => Status::Success,
        None => Status::Unknown,
    }
}
