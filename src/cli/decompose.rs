//! `remo decompose`.

use std::path::{Path, PathBuf};

use super::{Context, Failure, Status};
use crate::formats::{self, Files, write_file};
use crate::graph::decomposition::{Heuristic, Options, decompose_with};

/// Find a tree decomposition of a graph
#[derive(clap::Args)]
pub(super) struct Args {
    /// The graph: .gr, .hgr, .col, .g6, .s6, .graphml, .gml, .dot, an edge list or .csv
    graph: PathBuf,
    /// Drop loops and repeated edges
    #[arg(long)]
    simple: bool,
    /// Validate and use this decomposition, in PACE .td form
    #[arg(long, value_name = "FILE", conflicts_with_all = ["heuristic", "effort", "seed"])]
    td: Option<PathBuf>,
    /// How the decomposition is found
    #[arg(long, value_enum, default_value_t)]
    heuristic: Heuristic,
    /// Work this many times as long on improving it
    #[arg(long, value_name = "N", default_value_t = 1)]
    effort: u32,
    /// The seed of the local search
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let read = |path: &Path| context.files.read(path, Files::MAX_DATA);
    let mut graph = formats::graph::read(&read(&args.graph)?)?;
    if args.simple {
        graph = graph.simple(false);
    }
    let options = Options { heuristic: args.heuristic, effort: args.effort, seed: args.seed };
    let decomposition = match &args.td {
        Some(path) => formats::graph::read_decomposition(&read(path)?, &graph)?,
        None => decompose_with(&graph, options, &context.budget)?,
    };
    let summary = serde_json::json!({
        "vertices": graph.vertex_count(),
        "edges": graph.edge_count(),
        "width": decomposition.width(),
        "bags": decomposition.len(),
        "joins": decomposition.joins(),
        "cost": decomposition.cost(),
    });
    write_file(Path::new("-"), |out| match context.common.json {
        true => writeln!(out, "{summary}"),
        false => formats::graph::write_decomposition(out, &graph, &decomposition),
    })?;
    Ok(Status::Success)
}
