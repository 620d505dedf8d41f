//! `remo decompose`.

use std::path::{Path, PathBuf};

use super::context::Context;
use super::options::GraphReading;
use super::status::{Failure, Status};
use crate::api::{Automata, DecomposeOptions, Diagnostic, Heuristic, Picture, Stage, write_file};

/// Find a tree decomposition of a graph, and print it or a later stage
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo decompose roads.gr -o roads.td
  remo decompose links.csv --simple --json
  remo decompose roads.gr --effort 100 -o bags.svg
  remo decompose roads.gr --td roads.td --term
  remo decompose roads.gr --automaton specs/dominating.remo")]
pub(super) struct Args {
    /// The graph: GraphML, GML, DOT, PACE, DIMACS, CSV, an edge list or another of --format
    graph: PathBuf,
    #[command(flatten)]
    reading: GraphReading,
    /// How the decomposition is found
    #[arg(long, value_enum, default_value_t, conflicts_with = "td")]
    heuristic: Heuristic,
    /// Work this many times as long on improving it
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "td")]
    effort: u32,
    /// The seed of the local search
    #[arg(long, value_name = "N", default_value_t = 0, conflicts_with = "td")]
    seed: u64,
    #[command(flatten)]
    stages: Stages,
}

/// The later stages, of which one may be printed in place of the decomposition.
#[derive(clap::Args)]
#[group(multiple = false)]
struct Stages {
    /// Print the nice decomposition: leaf, introduce, edge, forget and join nodes
    #[arg(long)]
    nice: bool,
    /// Print each vertex's mark; the vertices of a bag have different ones
    #[arg(long)]
    marks: bool,
    /// Print the HR term whose value is the graph
    #[arg(long)]
    term: bool,
    /// Print the part of a graph spec's tree automaton that this graph reaches
    #[arg(long, value_name = "SPEC")]
    automaton: Option<PathBuf>,
}

impl Stages {
    fn stage(&self) -> Option<Stage> {
        let stages =
            [(self.nice, Stage::Nice), (self.marks, Stage::Marks), (self.term, Stage::Term)];
        stages.into_iter().find_map(|(asked, stage)| asked.then_some(stage))
    }
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let (output, session) = (context.output(), &context.session);
    output.map_or(Ok(()), |path| check_output(path, args))?;
    let Args { heuristic, effort, seed, .. } = *args;
    let options = DecomposeOptions { heuristic, effort, seed, stage: args.stages.stage() };
    let graph = session.read_graph(&args.graph, &args.reading.options())?;
    let tree = graph.decompose(&options, session)?;
    if let Some(spec) = &args.stages.automaton {
        return print_automata(&tree.automata(&context.read_spec(spec)?, session)?, context);
    }
    match output {
        Some(path) if Picture::suits(path) => tree.picture().save(path)?,
        Some(path) if context.output_ends_in("json") => {
            write_file(path, |out| writeln!(out, "{}", tree.to_json()))?
        }
        Some(path) => write_file(path, |out| tree.write(out))?,
        None => {}
    }
    context.print(|out| match output {
        _ if context.common.json => writeln!(out, "{}", tree.to_json()),
        Some(_) => writeln!(out, "{tree}"),
        None => tree.write(out),
    })?;
    Ok(Status::Success)
}

fn print_automata(automata: &Automata, context: &Context) -> Result<Status, Failure> {
    match context.output() {
        Some(path) if Picture::suits(path) => automata.picture()?.save(path)?,
        Some(path) => write_file(path, |out| automata.write(out))?,
        None if context.common.json => {}
        None => context.print(|out| automata.write(out))?,
    }
    if context.common.json {
        context.print(|out| writeln!(out, "{}", automata.to_json()))?;
    }
    Ok(Status::Success)
}

/// Refuses a file that could not hold the answer, before any work is done.
fn check_output(path: &Path, args: &Args) -> Result<(), Diagnostic> {
    let refused = |why: &str| Diagnostic::new(format!("cannot write {}: {why}", path.display()));
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let real = |path: &Path| path.canonicalize().ok();
    if real(path).is_some_and(|path| Some(path) == real(&args.graph)) {
        Err(refused("it is the graph"))
    } else if let Some(key) = args.stages.stage().map(Stage::name).filter(|_| Picture::suits(path))
    {
        Err(refused(&format!("--{key} is text")).help(format!("leave out --{key} for a picture")))
    } else if Picture::suits(path)
        || ["", "td", "txt", "json", "term"].iter().any(|e| extension == *e)
    {
        Ok(())
    } else {
        Err(refused("a decomposition has no such form")
            .help("end the name in .td, .txt, .json, .dot, .svg or .html"))
    }
}
