//! `remo prove`.

use std::path::{Path, PathBuf};

use super::context::Context;
use super::printer::Printer;
use super::status::{Failure, Status};
use crate::api::{Acceptance, Diagnostic, Method, Options, Picture};

/// Decide whether each property holds at every size
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo prove theorems.remo
  remo prove mutex.remo --automaton invariant.svg
  remo prove protocol.json --method closure --timeout 60
  remo prove colouring.remo --treewidth 2
  remo prove model.als
  remo prove scheme.hrs")]
pub(super) struct Args {
    /// A word, tree or graph spec, a system (.json), a recursion scheme (.hrs) or a temporal Alloy model
    file: PathBuf,
    /// Prove just this property or command, in whose name * matches anything; repeatable
    #[arg(long, visible_alias = "command", value_name = "NAME")]
    property: Vec<String>,
    /// How to find an invariant of a system [default: auto]
    #[arg(long, value_enum)]
    method: Option<Method>,
    /// Draw each property's minimal automaton, or a system's invariants (.dot, .svg or .html)
    #[arg(long, value_name = "FILE")]
    automaton: Option<PathBuf>,
    /// Exclude traces that exist only because an integer wrapped
    #[arg(long, help_heading = "Alloy models")]
    no_overflow: bool,
    #[command(flatten)]
    width: Width,
    #[command(flatten)]
    scheme: Schemes,
}

/// The options for graph specs.
#[derive(clap::Args)]
#[group(id = "width", multiple = false)]
struct Width {
    /// Prove a graph spec for all simple graphs of at most this treewidth
    #[arg(long, value_name = "K", conflicts_with_all = ["method", "automaton"])]
    treewidth: Option<u8>,
    /// The same for pathwidth
    #[arg(long, value_name = "K", conflicts_with_all = ["method", "automaton"])]
    pathwidth: Option<u8>,
}

/// The options for schemes.
#[derive(clap::Args)]
#[group(id = "scheme")]
#[command(next_help_heading = "Recursion schemes")]
struct Schemes {
    /// Which runs of the automaton count
    #[arg(long, value_enum, default_value_t)]
    acceptance: Runs,
    /// List the type environment that proves the verdict
    #[arg(long)]
    types: bool,
    /// Cut a counterexample after this many nodes
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = clap::value_parser!(u32).range(1..))]
    max_nodes: u32,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Runs {
    /// All, so infinite branches are accepted (safety)
    #[default]
    Trivial,
    /// Those that read finitely many nodes (reachability, termination)
    #[value(alias = "cotrivial")]
    CoTrivial,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    if args.automaton.as_deref().is_some_and(|path| !Picture::suits(path)) {
        return Err(Diagnostic::new("--automaton writes a .dot, .svg or .html file").into());
    }
    let spec = context.read_spec(&args.file)?;
    if spec.names().is_empty() {
        return Err(Diagnostic::new("the file has no property to prove").into());
    }
    let automata = args.automaton.is_some() || picture_output(context).is_some();
    let options = Options {
        method: args.method,
        automata,
        no_overflow: args.no_overflow,
        treewidth: args.width.treewidth,
        pathwidth: args.width.pathwidth,
        acceptance: match args.scheme.acceptance {
            Runs::Trivial => Acceptance::Trivial,
            Runs::CoTrivial => Acceptance::CoTrivial,
        },
        types: args.scheme.types,
        max_nodes: Some(args.scheme.max_nodes),
        ..Options::default()
    };
    let question = spec.question().session(&context.session).options(options);
    let question = args.property.iter().fold(question, |question, name| question.only(name));
    context.console.expect(&question.provable_names()?);
    let mut kept = Vec::new();
    let status = Printer { context, spec: &spec }.outcomes(|each| {
        question.prove_each(|outcome| {
            kept.extend(automata.then(|| outcome.clone()));
            each(outcome)
        })
    })?;
    // The automata also go to the picture of `--output`, when it has no counterexample to show.
    let spare = picture_output(context).filter(|_| status != Status::Negative);
    match (args.automaton.as_deref().or(spare), Picture::of_automata(&kept)) {
        (Some(path), Some(picture)) => picture.save(path)?,
        (Some(path), None) => {
            context.note(&format!("there is no automaton to write to {}", path.display()))
        }
        (None, _) => {}
    }
    Ok(status)
}

/// The file of `--output`, if it takes nothing but pictures.
fn picture_output(context: &Context) -> Option<&Path> {
    let is_page = ["html", "htm"].iter().any(|page| context.output_ends_in(page));
    context.output().filter(|path| Picture::suits(path) && !is_page)
}
