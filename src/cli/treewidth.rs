//! `prove` on a graph spec, and `decompose --automaton`.

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::prove::refusal;
use super::{Context, Failure, Status};

use crate::formats::{Diagnostic, Files, Source, write_file};
use crate::graph::{Graph, decomposition::Decomposition};
use crate::logic::{Spec, Structure};
use crate::report::picture::{self, Arrow, Drawing, Node};
use crate::solve::treewidth::{self, Family, Sketch};

/// A picture of more transitions than this cannot be read.
const MAX_DRAWN: usize = 2000;

fn width() -> clap::builder::RangedI64ValueParser<u8> {
    clap::value_parser!(u8).range(..=i64::from(Family::MAX_WIDTH))
}

/// The options for graph specs; `prove` flattens them into its own.
#[derive(clap::Args)]
#[group(id = "width", multiple = false)]
pub(super) struct Args {
    /// Prove a graph spec for all simple graphs of at most this treewidth
    #[arg(long, value_name = "K", value_parser = width(), conflicts_with_all = ["method", "automaton"])]
    treewidth: Option<u8>,
    /// The same for pathwidth
    #[arg(long, value_name = "K", value_parser = width(), conflicts_with_all = ["method", "automaton"])]
    pathwidth: Option<u8>,
}

impl Args {
    /// Whether a width is given, which only a graph spec can use.
    pub fn is_given(&self) -> bool {
        self.treewidth.or(self.pathwidth).is_some()
    }
}

/// Proves the properties that are left in `spec`.
pub(super) fn run(
    source: &Source,
    spec: &Spec,
    args: &Args,
    context: &Context,
) -> Result<Status, Failure> {
    let Some(width) = args.treewidth.or(args.pathwidth) else {
        let error = Diagnostic::new("a proof about graphs needs --treewidth K or --pathwidth K");
        return Err(error.help("no program can decide every property for all graphs").into());
    };
    let directed = spec.structure == Structure::Graph { directed: true };
    let family = Family { width, path: args.pathwidth.is_some(), directed };
    let outcomes = treewidth::prove(source, spec, family, &context.budget);
    context.report(source, outcomes.map_err(|stop| refusal(source, stop))?)
}

/// Prints or draws the automata of a spec, as far as a graph reaches them.
pub(super) fn print_automaton(
    spec: &Path,
    graph: &Graph,
    decomposition: &Decomposition,
    context: &Context,
) -> Result<Status, Failure> {
    let source = context.files.read(spec, Files::MAX_TEXT)?;
    let spec = crate::lang::remo::parse(&source)?;
    if !matches!(spec.structure, Structure::Graph { .. }) {
        return Err(
            Diagnostic::new("--automaton needs a spec with a `graph` or `digraph` line").into()
        );
    }
    let automata = treewidth::automata(&spec, graph, decomposition, &context.budget)
        .map_err(|stop| refusal(&source, stop))?;
    let text = |out: &mut dyn Write| automata.iter().try_for_each(|one| write_text(out, one));
    match &context.common.output {
        Some(path) if picture::is_picture(path) => {
            let drawings: Vec<Drawing> = automata.iter().map(draw).collect::<Result<_, _>>()?;
            picture::write_drawings(path, &drawings)?;
        }
        Some(path) => write_file(path, |out| text(out))?,
        None if context.common.json => {}
        None => context.print(text)?,
    }
    if context.common.json {
        let sizes = |(title, sketch): &(String, Sketch)| json!({"name": title, "states": sketch.states.len(), "transitions": sketch.moves.len()});
        let automata: Vec<Value> = automata.iter().map(sizes).collect();
        context.print(|out| writeln!(out, "{}", json!({ "automata": automata })))?;
    }
    Ok(Status::Success)
}

fn write_text(out: &mut dyn Write, (title, sketch): &(String, Sketch)) -> io::Result<()> {
    writeln!(out, "automaton for the {title}")?;
    for (depth, part) in &sketch.parts {
        writeln!(out, "  {}{part}", "  ".repeat(*depth))?;
    }
    for (number, state) in sketch.states.iter().enumerate() {
        let accepting = if state.accepting { " accepting" } else { "" };
        writeln!(out, "  q{number} = [{}]{accepting}", state.slots.join(" "))?;
    }
    sketch.moves.iter().try_for_each(|step| {
        let with = step.with.map(|with| format!(" q{with}")).unwrap_or_default();
        writeln!(out, "  q{}{with} -> q{} on {}", step.from, step.to, step.letters)
    })
}

/// A join is an arrow from its left state that names the right one.
fn draw((title, sketch): &(String, Sketch)) -> Result<Drawing, Diagnostic> {
    if sketch.moves.len() > MAX_DRAWN {
        let message = format!("{} transitions are too many to draw", sketch.moves.len());
        return Err(Diagnostic::new(message).help("print them as text, or take a narrower graph"));
    }
    let nodes = sketch.states.iter().enumerate().map(|(number, state)| Node {
        label: format!("q{number}"),
        marks: state.slots.clone(),
        initial: number == 0,
        emphasised: state.accepting,
        ..Node::default()
    });
    let arrows = sketch.moves.iter().map(|step| Arrow {
        from: step.from as usize,
        to: step.to as usize,
        label: step.with.map_or_else(|| step.letters.clone(), |with| format!("join q{with}")),
        ..Arrow::default()
    });
    Ok(Drawing { title: title.clone(), nodes: nodes.collect(), arrows: arrows.collect() })
}
