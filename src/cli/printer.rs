//! The four kinds of answer, on standard output and in the file of `--output`.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, mpsc};

use super::console::Stage;
use super::context::Context;
use super::status::{Failure, Status};
use crate::api::{Diagnostic, Error, Instance, Outcome, Picture, Spec, Style, Tally};
use crate::api::{host, write_file};

/// The most models in a picture.
const MAX_PICTURED: u64 = 1000;

/// Prints the answers about one spec.
#[derive(Clone, Copy)]
pub(super) struct Printer<'a> {
    pub context: &'a Context,
    pub spec: &'a Spec,
}

/// How to list models.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Listing {
    /// Stop after this many.
    pub limit: Option<u64>,
    /// Write graph6, whatever the output's name.
    pub graph6: bool,
    /// The list is one shard, so it is no failure if it is empty.
    pub partial: bool,
}

/// Takes each outcome of a list, and may end it.
type Each<'a> = &'a mut (dyn FnMut(Outcome) -> ControlFlow<()> + Send);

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
        self.context.style(form == Form::Json)
    }

    fn screen(self) -> Form {
        if self.context.common.json { Form::Json } else { Form::Text }
    }

    /// The file of `--output` and its form. Asked before any work, so that a slip wastes none.
    fn file(self, allowed: &[Form]) -> Result<Option<(&'a Path, Form)>, Diagnostic> {
        let Some(path) = self.context.output() else { return Ok(None) };
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let form = match extension.to_str() {
            _ if Picture::suits(path) => Some(Form::Picture),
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

    fn draw(self, picture: Picture, path: &Path) -> Result<(), Diagnostic> {
        picture.with_view(self.context.view.get_or_init(Default::default))?.save(path)
    }

    fn done(self, status: Status) -> Result<Status, Failure> {
        self.context.console.enter(Stage::Done(status));
        Ok(status)
    }

    /// Prints a list of outcomes as `work` hands them over. If it fails on an input after some of
    /// them, the list is still ended and saved.
    pub fn outcomes(
        self,
        work: impl FnOnce(Each<'_>) -> Result<(), Error>,
    ) -> Result<Status, Failure> {
        let (file, console) = (self.file(&[Form::Picture])?, &self.context.console);
        let style = self.style(self.screen());
        let (mut kept, mut failures, mut printed) = (Vec::new(), Vec::new(), Ok(()));
        let result = work(&mut |outcome| {
            failures.push(outcome.is_failure());
            printed = console.result(style, &outcome);
            kept.extend(file.map(|_| outcome));
            if printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        printed?;
        let empty = failures.is_empty();
        if empty || matches!(result, Err(Error::Limit(_))) {
            result.clone()?;
        }
        console.write(Stage::Saving, |out| style.end_results(out, empty, None))?;
        match file {
            Some((path, Form::Picture)) => self.draw(self.spec.picture(kept), path)?,
            Some((path, form)) => write_file(path, |out| {
                for (index, outcome) in kept.iter().enumerate() {
                    self.style(form).result(out, outcome, index == 0)?;
                }
                self.style(form).end_results(out, empty, None)
            })?,
            None => {}
        }
        result?;
        let failed = failures.contains(&Some(true));
        self.done(Status::of((failed || !failures.contains(&None)).then_some(failed)))
    }

    /// Prints the one outcome that `work` gives, as the answer of `find`.
    pub fn found(self, work: impl FnOnce() -> Result<Outcome, Failure>) -> Result<Status, Failure> {
        let file = self.file(&[Form::Picture])?;
        let outcome = work()?;
        self.context
            .console
            .write(Stage::Saving, |out| self.style(self.screen()).only(out, &outcome))?;
        let status = Status::of(outcome.is_failure());
        match file {
            Some((path, Form::Picture)) => self.draw(self.spec.picture(vec![outcome]), path)?,
            Some((path, form)) => write_file(path, |out| self.style(form).only(out, &outcome))?,
            None => {}
        }
        self.done(status)
    }

    /// Prints the count that `work` gives. A count of 0 is negative, unless it is `partial`: a shard's.
    pub fn count(
        self,
        partial: bool,
        work: impl FnOnce() -> Result<Tally, Error>,
    ) -> Result<Status, Failure> {
        let file = self.file(&[])?;
        let tally = work()?;
        self.context
            .console
            .write(Stage::Saving, |out| self.style(self.screen()).tally(out, &tally))?;
        if let Some((path, form)) = file {
            write_file(path, |out| self.style(form).tally(out, &tally))?;
        }
        let none = tally.labelled().bits() == 0 && !partial;
        self.done(Status::of(tally.stopped().is_none().then_some(none)))
    }

    /// Streams the models that `work` gives to its sink, to `--output` or else to standard output.
    pub fn models(
        self,
        listing: Listing,
        work: impl FnOnce(Sink<'_>) -> Result<(), Error>,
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
        self.done(Status::of(Some(count == 0 && !listing.partial && listing.limit != Some(0))))
    }

    fn render(self, form: Form, number: u64, model: &Instance) -> Result<Vec<u8>, Failure> {
        if form == Form::Graph6 {
            return Ok(model.to_graph6()?);
        }
        let mut bytes = Vec::with_capacity(1024);
        if form == Form::Text {
            let comment = if self.context.common.interpretation { "% " } else { "" };
            writeln!(bytes, "{comment}model {number}")?;
        }
        self.style(form).model(&mut bytes, model)?;
        Ok(bytes)
    }

    fn picture_models(
        self,
        path: &Path,
        listing: Listing,
        work: impl FnOnce(Sink<'_>) -> Result<(), Error>,
    ) -> Result<Fed, Failure> {
        let (sender, receiver) = mpsc::channel();
        let limit = listing.limit.unwrap_or(u64::MAX).min(MAX_PICTURED + 1);
        let (count, result) =
            feed(Some(limit), work, |_, model| sender.send(model).map_err(|_| abandoned()));
        if let Err(error @ Failure::Input(_)) = result {
            return Err(error);
        }
        if count > MAX_PICTURED {
            self.context
                .note(&format!("a picture has a limit of {MAX_PICTURED} models; there are more"));
        }
        self.context.console.enter(Stage::Saving);
        let models: Vec<Instance> = receiver.try_iter().take(MAX_PICTURED as usize).collect();
        let count = models.len() as u64;
        self.draw(self.spec.picture_of_models(models), path)?;
        Ok((count, result))
    }

    /// A list that is cut short is kept only if it replaces no file.
    fn save_models(
        self,
        path: &Path,
        form: Form,
        listing: Listing,
        work: impl FnOnce(Sink<'_>) -> Result<(), Error>,
    ) -> Result<Fed, Failure> {
        const BATCH: usize = 1 << 16;
        let replaces = path.is_file();
        let (sender, receiver) = mpsc::sync_channel::<Option<Vec<u8>>>(4);
        std::thread::scope(|scope| {
            let writer = host::spawn(scope, move || {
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
            let send = |bytes| sender.send(bytes).map_err(|_| abandoned());
            let (count, result) = feed(listing.limit, work, |number, model| {
                let bytes = self.render(form, number, &model)?;
                let mut batch = batch.lock().map_err(|_| abandoned())?;
                batch.extend_from_slice(&bytes);
                if batch.len() < BATCH { Ok(()) } else { send(Some(std::mem::take(&mut batch))) }
            });
            self.context.console.enter(Stage::Saving);
            let keep = match &result {
                Ok(()) | Err(Failure::Output(_)) => true,
                Err(failure) => matches!(failure, Failure::Stopped(_)) && !replaces,
            };
            if keep {
                // The writer reports whatever made it leave early.
                let _ = send(batch.into_inner().ok()).and_then(|()| send(None));
            }
            drop(sender);
            match host::join(writer) {
                Err(error) if keep => return Err(error.into()),
                Err(_) if replaces => {
                    self.context.note(&format!("{} is left as it was", path.display()))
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
    work: impl FnOnce(Sink<'_>) -> Result<(), Error>,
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
    (count.into_inner().min(limit), failure.into_inner().map_or(result.map_err(Failure::from), Err))
}

/// The failure of a list whose taker has left. That reports its own reason.
fn abandoned() -> Failure {
    io::Error::from(io::ErrorKind::BrokenPipe).into()
}
