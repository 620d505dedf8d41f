//! `remo prove`.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::{Context, Failure, Status, scheme, treewidth};
use crate::budget::Stop;
use crate::formats::{Diagnostic, Files, Source, system};
use crate::logic::{Spec, Structure};
use crate::report::picture::{self, Arrow, Drawing, Node};
use crate::solve::Outcome;
use crate::solve::proof::{self, Diagram, Method, Move, Options, Proof};

/// Decide whether each property holds at every size
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo prove theorems.remo
  remo prove mutex.remo --automaton invariant.svg
  remo prove protocol.json --method closure --timeout 60
  remo prove colouring.remo --treewidth 2
  remo prove scheme.hrs")]
pub(super) struct Args {
    /// A word, tree or graph spec, a system (.json) or a recursion scheme (.hrs)
    file: PathBuf,
    /// Prove just this property; repeatable
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    /// How to find an invariant of a system [default: auto]
    #[arg(long, value_enum)]
    method: Option<Method>,
    /// Draw each property's minimal automaton, or a system's invariants (.dot, .svg or .html)
    #[arg(long, value_name = "FILE")]
    automaton: Option<PathBuf>,
    #[command(flatten)]
    width: treewidth::Args,
    #[command(flatten)]
    scheme: scheme::Args,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    if args.automaton.as_ref().is_some_and(|path| !picture::is_picture(path)) {
        return Err(Diagnostic::new("--automaton writes a .dot, .svg or .html file").into());
    }
    let source = context.files.read(&args.file, Files::MAX_TEXT)?;
    let without_width = || match args.width.is_given() {
        true => Err(Diagnostic::new("--treewidth and --pathwidth are for graph specs")),
        false => Ok(()),
    };
    if scheme::recognises(&source) {
        without_width()?;
        return scheme::run(&source, &args.scheme, context);
    }
    let options = Options {
        method: args.method.unwrap_or_default(),
        jobs: context.jobs(),
        timeout: context.common.timeout,
        draw: args.automaton.is_some() || picture_output(context).is_some(),
    };
    if system::recognises(&source) {
        without_width()?;
        let mut file = system::parse(&source)?;
        choose(&mut file.properties, |(name, _)| name, &args.property)?;
        return report(&source, proof::prove_file(&file, options, &context.budget), args, context);
    }
    let mut spec = crate::lang::remo::parse(&source)?;
    choose(&mut spec.properties, |property| &property.name, &args.property)?;
    if !matches!(spec.structure, Structure::Graph { .. }) {
        without_width()?;
    }
    match spec.structure {
        Structure::Graph { .. } if args.method.is_some() || args.automaton.is_some() => {
            Err(Diagnostic::new("--method and --automaton are for words, trees and systems").into())
        }
        Structure::Graph { .. } => treewidth::run(&source, &spec, &args.width, context),
        Structure::Types => {
            let error = Diagnostic::new(format!(
                "{} declares no word, tree or graph, so no automaton decides it",
                source.name
            ));
            Err(error.help("`remo check` tries all models within the sizes of its types").into())
        }
        _ if args.method.is_some() && !proof::is_system(&spec) => {
            Err(Diagnostic::new("--method is for systems, and the spec has no `init` or `step`")
                .into())
        }
        _ => proof::prove_spec(&source, &spec, options, &context.budget, |proofs| {
            report(&source, proofs, args, context)
        })
        .map_err(|stop| refusal(&source, stop))?,
    }
}

/// `check` on a spec with `init` and `step`: all runs at the given sizes.
pub(super) fn check_system(
    source: &Source,
    spec: &Spec,
    sizes: RangeInclusive<u32>,
    context: &Context,
) -> Result<Status, Failure> {
    let outcomes = proof::check_system(source, spec, sizes, &context.budget);
    print(source, outcomes.map_err(|stop| refusal(source, stop))?, context)
}

/// A formula that is not monadic is bad input.
pub(super) fn refusal(source: &Source, stop: Stop) -> Failure {
    match stop {
        Stop::Unsupported { span, reason } => source.error_at(span, reason).into(),
        stop => stop.into(),
    }
}

/// The file of `--output`, if it takes nothing but pictures.
fn picture_output(context: &Context) -> Option<&Path> {
    let is_page = |path: &Path| {
        path.extension()
            .is_some_and(|end| end.eq_ignore_ascii_case("html") || end.eq_ignore_ascii_case("htm"))
    };
    context.common.output.as_deref().filter(|path| picture::is_picture(path) && !is_page(path))
}

/// Prints outcomes. A person sees a run as a line for each step, and not as a table for each.
fn print(
    source: &Source,
    outcomes: impl IntoIterator<Item = Outcome>,
    context: &Context,
) -> Result<Status, Failure> {
    let mut printer = context.printer(source);
    if !context.common.json {
        printer.hidden = &["succ"];
    }
    let in_full = context.common.json || context.common.output.is_some();
    printer.outcomes(
        outcomes
            .into_iter()
            .map(|outcome| Outcome { trace: outcome.trace.filter(|_| in_full), ..outcome }),
    )
}

/// Prints the outcomes as they arrive, and then draws their automata. These also go to the picture
/// of `--output` when there is no counterexample to show in it.
fn report(
    source: &Source,
    proofs: impl IntoIterator<Item = Proof>,
    args: &Args,
    context: &Context,
) -> Result<Status, Failure> {
    let mut drawings = Vec::new();
    let outcomes = proofs.into_iter().map(|Proof { outcome, diagram }| {
        drawings.extend(diagram.map(draw));
        outcome
    });
    let status = print(source, outcomes, context)?;
    match args
        .automaton
        .as_deref()
        .or(picture_output(context).filter(|_| status != Status::Negative))
    {
        Some(path) if drawings.is_empty() => {
            (context.files.notify)(&format!(
                "there is no automaton to write to {}",
                path.display()
            ));
        }
        Some(path) => picture::write_drawings(path, &drawings)?,
        None => {}
    }
    Ok(status)
}

/// A move of a tree automaton is an arrow from the left child's state that names the right child's.
fn draw(diagram: Diagram) -> Drawing {
    let node = |(state, &accepts): (usize, &bool)| Node {
        label: format!("q{state}"),
        initial: state == 0,
        emphasised: accepts,
        ..Node::default()
    };
    let arrow = |((left, right, target), letters): (Move, Vec<String>)| {
        let label = match right {
            Some(right) => format!("{} (q{left}, q{right})", letters.join(", ")),
            None => letters.join(", "),
        };
        Arrow { from: left as usize, to: target as usize, label, ..Arrow::default() }
    };
    Drawing {
        title: diagram.title,
        nodes: diagram.accepting.iter().enumerate().map(node).collect(),
        arrows: diagram.moves.into_iter().map(arrow).collect(),
    }
}

/// Keeps the properties that were asked for, of which there must be one.
fn choose<T>(
    properties: &mut Vec<T>,
    name: impl Fn(&T) -> &String,
    wanted: &[String],
) -> Result<(), Diagnostic> {
    if properties.is_empty() {
        return Err(Diagnostic::new("the file has no property to prove"));
    }
    super::options::choose(properties, name, wanted)
}
