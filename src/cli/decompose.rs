//! `remo decompose`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Context, Failure, Status, treewidth};
use crate::formats::{self, Diagnostic, Files, write_file};
use crate::graph::Graph;
use crate::graph::decomposition::{Decomposition, Heuristic, Options, decompose_with};
use crate::graph::term::{Placement, Term};
use crate::report::picture::{self, Arrow, Drawing, Node};

/// Find a tree decomposition of a graph, and print it or a later stage
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo decompose roads.gr -o roads.td
  remo decompose links.csv --simple --json
  remo decompose roads.gr --effort 100 -o bags.svg
  remo decompose roads.gr --td roads.td --term
  remo decompose roads.gr --automaton specs/dominating.remo")]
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
    #[command(flatten)]
    stage: Stage,
}

/// The later stages, of which one may be printed in place of the decomposition.
#[derive(clap::Args)]
#[group(multiple = false)]
struct Stage {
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

impl Stage {
    /// The key under which `--json` holds the stage, if one is asked for.
    fn key(&self) -> Option<&'static str> {
        let stages = [(self.nice, "nice"), (self.marks, "marks"), (self.term, "term")];
        stages.into_iter().find_map(|(asked, key)| asked.then_some(key))
    }
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let output = context.common.output.as_deref().filter(|&path| path != Path::new("-"));
    output.map_or(Ok(()), |path| check_output(path, args))?;
    let read = |path: &Path| context.files.read(path, Files::MAX_DATA);
    let mut graph = formats::graph::read(&read(&args.graph)?)?;
    if args.simple {
        graph = graph.simple(false);
    }
    let options = Options { heuristic: args.heuristic, effort: args.effort, seed: args.seed };
    let tree = match &args.td {
        Some(path) => formats::graph::read_decomposition(&read(path)?, &graph)?,
        None => decompose_with(&graph, options, &context.budget)?,
    };
    if let Some(spec) = &args.stage.automaton {
        return treewidth::print_automaton(spec, &graph, &tree, context);
    }
    let term =
        args.stage.key().map(|_| Term::new(&graph, &tree, Placement::Early, &context.budget));
    let term = term.transpose()?;
    let write_stage = |out: &mut dyn Write| match &term {
        None => formats::graph::write_decomposition(out, &graph, &tree),
        Some(term) if args.stage.nice => term.write_nice(out, &graph),
        Some(term) if args.stage.marks => term.write_marks(out, &graph),
        Some(term) => term.write(out, &graph),
    };
    let write_json = |out: &mut dyn Write| {
        let mut answer = serde_json::json!({
            "vertices": graph.vertex_count(),
            "edges": graph.edge_count(),
            "width": tree.width(),
            "bags": tree.len(),
            "joins": tree.joins(),
        });
        if let Some(key) = args.stage.key() {
            let mut text = Vec::new();
            write_stage(&mut text)?;
            answer[key] = String::from_utf8_lossy(&text).trim_end().into();
        }
        writeln!(out, "{answer}")
    };
    context.budget.stats().set("table entries expected", format_args!("{:.3e}", tree.cost()));
    match output {
        Some(path) if picture::is_picture(path) => {
            picture::write_drawings(path, &[drawing(&graph, &tree)])?;
        }
        Some(path) if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("json")) => {
            write_file(path, write_json)?;
        }
        Some(path) => write_file(path, write_stage)?,
        None => {}
    }
    context.print(|out| -> io::Result<()> {
        match output {
            _ if context.common.json => write_json(out),
            Some(_) => writeln!(out, "{}", summary(&tree)),
            None => write_stage(out),
        }
    })?;
    Ok(Status::Success)
}

/// Refuses a file that could not hold the answer, before any work is done.
fn check_output(path: &Path, args: &Args) -> Result<(), Diagnostic> {
    let refused = |why: &str| Diagnostic::new(format!("cannot write {}: {why}", path.display()));
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let real = |path: &Path| path.canonicalize().ok();
    if real(path).is_some_and(|path| Some(path) == real(&args.graph)) {
        Err(refused("it is the graph"))
    } else if let Some(key) = args.stage.key().filter(|_| picture::is_picture(path)) {
        Err(refused(&format!("--{key} is text")).help(format!("leave out --{key} for a picture")))
    } else if picture::is_picture(path)
        || ["", "td", "txt", "json", "term"].iter().any(|e| extension == *e)
    {
        Ok(())
    } else {
        Err(refused("a decomposition has no such form")
            .help("end the name in .td, .txt, .json, .dot, .svg or .html"))
    }
}

fn summary(tree: &Decomposition) -> String {
    let counted = |count, thing| format!("{count} {thing}{}", if count == 1 { "" } else { "s" });
    format!(
        "width {}, {}, {}",
        tree.width(),
        counted(tree.len(), "bag"),
        counted(tree.joins(), "join")
    )
}

/// The tree from its root down, with the widest bags emphasised.
fn drawing(graph: &Graph, tree: &Decomposition) -> Drawing {
    let largest = tree.width() as usize + 1;
    let is_uniform = (0..tree.len()).all(|bag| tree.bag(bag).len() == largest);
    let node = |bag| Node {
        label: Vec::from_iter(tree.bag(bag).iter().map(|&vertex| graph.name(vertex))).join(", "),
        emphasised: !is_uniform && tree.bag(bag).len() == largest,
        ..Node::default()
    };
    let arrow = |bag: u32| {
        Some(Arrow { from: tree.parent(bag)? as usize, to: bag as usize, ..Arrow::default() })
    };
    Drawing {
        title: format!("tree decomposition: {}", summary(tree)),
        nodes: (0..tree.len()).map(node).collect(),
        arrows: (0..tree.len()).filter_map(arrow).collect(),
    }
}
