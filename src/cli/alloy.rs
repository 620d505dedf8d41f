//! `check`, `find`, `enumerate` and `count` on an Alloy model.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;

use super::context::Listing;
use super::options::Settings;
use super::{Context, Failure, Status};
use crate::formats::{Diagnostic, Source, write_file};
use crate::lang::alloy::{self, Plan, Program};
use crate::logic::Count;
use crate::report::alloy::write_xml;
use crate::report::answer::is_failure;
use crate::solve::alloy::{Analyzer, Answer, Options};
use crate::solve::{Outcome, Tally, Verdict};
use crate::threads;

/// The options for Alloy models; each of the four verbs flattens them into its own.
#[derive(clap::Args)]
#[group(id = "alloy")]
#[command(next_help_heading = "Alloy models")]
pub(super) struct Args {
    /// Just this command: its label, or its place in the file from 0
    #[arg(long, value_name = "N|LABEL")]
    command: Option<String>,
    /// Exclude instances that exist only because an integer wrapped
    #[arg(long)]
    no_overflow: bool,
    /// Shrink each instance to the fewest atoms
    #[arg(long)]
    smallest: bool,
    /// Write the instance as Alloy's XML; without FILE, print that instead of the answer
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    xml: Option<PathBuf>,
}

/// Which verb was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verb {
    Check,
    Find,
    Enumerate { labelled: bool, limit: Option<u64> },
    Count,
}

/// Whether the file is an Alloy model, by its extension or else its content.
pub(super) fn recognises(source: &Source) -> bool {
    match source.extension().as_str() {
        "als" | "md" => true,
        "remo" | "json" | "hrs" => false,
        _ => alloy::resembles(source),
    }
}

/// Runs the verb.
pub(super) fn run(
    verb: Verb,
    source: Source,
    args: &Args,
    settings: &Settings,
    context: &Context,
) -> Result<Status, Failure> {
    args.vet(verb, context)?;
    let program = &alloy::load(source, &context.files)?;
    program.notes.iter().for_each(|note| (context.files.notify)(note));
    let options =
        Options { no_overflow: args.no_overflow, smallest: args.smallest, core: settings.core };
    let (budget, outline, engines) =
        (&context.budget.child(), program.outline(), settings.engines());
    let analyzer = &Analyzer { program, outline, engines, options, budget };
    let mut chosen = choose(program, args.command.as_deref())?;
    let printer = context.printer(&program.sources[0]);
    let only_xml = args.xml.as_deref() == Some(Path::new("-"));
    if chosen.len() > 1 && (verb != Verb::Check || only_xml || settings.dimacs.is_some()) {
        chosen.truncate(1);
        let name = &program.commands[chosen[0]].name;
        (context.files.notify)(&format!(
            "this is about the command {name}; --command picks another"
        ));
    }
    if chosen.len() > 1 {
        return check_all(analyzer, &chosen, args.xml.as_deref(), context);
    }
    let plans = program.plans(chosen[0])?;
    let (plan, one_problem) = (&plans[0], !matches!(verb, Verb::Check | Verb::Find));
    if plans.len() > 1 && (one_problem || settings.dimacs.is_some()) {
        let error = Diagnostic::new("this command has a growing scope, so it is several problems");
        return Err(error.help("give it one size").into());
    }
    if let Some(path) = &settings.dimacs {
        let text = analyzer.dimacs(plan)?;
        write_file(path, |out| out.write_all(text.as_bytes()))?;
        if context.common.json && path != Path::new("-") {
            let answer = serde_json::json!({"dimacs": path.to_string_lossy()});
            context.print(|out| writeln!(out, "{answer}"))?;
        }
        return Ok(Status::Success);
    }
    let answer = || {
        let answer = analyzer.answer(&plans);
        args.xml.as_deref().map(|path| save_xml(program, &answer, path, context)).transpose()?;
        Ok::<Outcome, Failure>(answer.outcome)
    };
    let partial = settings.sat.shard.parts > 1;
    match verb {
        _ if only_xml => Ok(match is_failure(&answer()?) {
            Some(true) => Status::Negative,
            Some(false) => Status::Success,
            None => Status::Unknown,
        }),
        Verb::Check => {
            let mut failure = None;
            let outcome = std::iter::once_with(|| answer().map_err(|error| failure = Some(error)).ok());
            let status = printer.outcomes(outcome.flatten());
            failure.map_or(status, Err)
        }
        Verb::Find => printer.found(answer),
        Verb::Count => printer.count(partial, || {
            plan.notes.iter().for_each(|note| (context.files.notify)(note));
            let mut total = Count::default();
            let stopped = analyzer.count(plan, &mut total).err().map(|stop| stop.to_string());
            Ok(Tally { classes: Some(total.classes), labelled: total.labelled, stopped })
        }),
        Verb::Enumerate { labelled, limit } => {
            printer.models(Listing { limit, graph6: false, partial }, |sink| {
                plan.notes.iter().for_each(|note| (context.files.notify)(note));
                if analyzer.enumerate(plan, labelled, sink)? {
                    (context.files.notify)(
                        "some instances exist only because an integer wrapped; --no-overflow excludes them",
                    );
                }
                Ok(())
            })
        }
    }
}

impl Args {
    /// The first of these options that was given.
    pub fn first_used(&self) -> Option<&'static str> {
        let used = [
            ("--command", self.command.is_some()),
            ("--no-overflow", self.no_overflow),
            ("--smallest", self.smallest),
            ("--xml", self.xml.is_some()),
        ];
        used.into_iter().find_map(|(name, given)| given.then_some(name))
    }

    /// Refuses options that would be ignored or do harm.
    fn vet(&self, verb: Verb, context: &Context) -> Result<(), Diagnostic> {
        let xml = self.xml.as_deref();
        let extension = xml.and_then(Path::extension).unwrap_or_default().to_ascii_lowercase();
        Err(Diagnostic::new(match () {
            _ if !matches!(verb, Verb::Check | Verb::Find) && (self.smallest || xml.is_some()) => {
                "--smallest and --xml are about one instance, so they go with `check` or `find`"
            }
            _ if extension == "als" || extension == "md" => "--xml would write over a model",
            _ if xml == Some(Path::new("-")) && context.common.json => {
                "--xml needs a file, since --json takes standard output"
            }
            _ => return Ok(()),
        }))
    }
}

/// The places of the commands that `--command` names; without it, all.
fn choose(program: &Program, wanted: Option<&str>) -> Result<Vec<usize>, Diagnostic> {
    let all = 0..program.commands.len();
    let Some(wanted) = wanted else { return Ok(all.collect()) };
    let named =
        |&index: &usize| program.commands[index].name == wanted || wanted.parse() == Ok(index);
    let chosen: Vec<usize> = all.filter(named).collect();
    if chosen.is_empty() {
        let each =
            program.commands.iter().enumerate().map(|(n, command)| format!("{n} {}", command.name));
        let error =
            Diagnostic::new(format!("{} has no command `{wanted}`", program.sources[0].name));
        return Err(error.help(format!("it has {}", each.collect::<Vec<_>>().join(", "))));
    }
    Ok(chosen)
}

fn save_xml(
    program: &Program,
    answer: &Answer,
    path: &Path,
    context: &Context,
) -> Result<(), Diagnostic> {
    let Some((plan, solution)) = &answer.instance else {
        let Outcome { name, verdict, .. } = &answer.outcome;
        (context.files.notify)(&format!(
            "{name}: {verdict}, so there is no instance to write as XML"
        ));
        return Ok(());
    };
    write_file(path, |out| write_xml(out, program, plan, solution))
}

/// Answers the commands on several threads, and prints them in order.
///
/// A command with an error of its own does not hold up the others; the first error ends the run.
fn check_all(
    analyzer: &Analyzer,
    chosen: &[usize],
    xml: Option<&Path>,
    context: &Context,
) -> Result<Status, Failure> {
    let program = analyzer.program;
    let plans: Vec<Result<Vec<Plan>, Diagnostic>> =
        chosen.iter().map(|&index| program.plans(index)).collect();
    let mut error = plans.iter().find_map(|plans| plans.as_ref().err()).cloned();
    let answer = |place: usize| match &plans[place] {
        Ok(plans) => analyzer.answer(plans),
        Err(error) => {
            let name = &program.commands[chosen[place]].name;
            Answer {
                outcome: Outcome::new(name, Verdict::Unknown, error.message()),
                instance: None,
            }
        }
    };
    let (senders, receivers): (Vec<_>, Vec<_>) = chosen.iter().map(|_| mpsc::channel()).unzip();
    let senders: Vec<_> =
        senders.into_iter().map(|sender| std::sync::Mutex::new(Some(sender))).collect();
    let next = AtomicUsize::new(0);
    // A worker owns the sender of its command, so that its panic cannot leave the printer waiting.
    let claim = || {
        let place = next.fetch_add(1, Relaxed);
        Some((place, senders.get(place)?.lock().ok()?.take()?))
    };
    let status = std::thread::scope(|scope| {
        for _ in 0..context.jobs().min(chosen.len()) {
            threads::spawn(scope, || {
                while claim().is_some_and(|(place, sender)| sender.send(answer(place)).is_ok()) {}
            });
        }
        let mut written = false;
        let answers = receivers.into_iter().map_while(|receiver| receiver.recv().ok());
        let outcomes = answers.map(|answer: Answer| {
            if let (Some(path), Some((plan, _))) = (xml, &answer.instance) {
                let later = std::mem::replace(&mut written, true);
                let path = if later {
                    path.with_extension(format!("{}.xml", plan.command))
                } else {
                    path.into()
                };
                error = error.take().or(save_xml(program, &answer, &path, context).err());
            }
            answer.outcome
        });
        let status = context.report(&program.sources[0], outcomes);
        analyzer.budget.cancel();
        status
    });
    error.map_or(status, |error| Err(error.into()))
}
