//! `remo reduce`.

pub(super) mod input;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::{Context, Failure, Status};
use crate::formats::lts::{Format, System};
use crate::formats::{Diagnostic, write_file};
use crate::report::picture::{self, Arrow, Drawing, Node};
use crate::solve::bisimulation::reduce;

/// The most transitions that are printed on a terminal unasked.
const MAX_SHOWN: usize = 200;
/// The most states and transitions, together, that are drawn.
const MAX_DRAWN: usize = 10_000;

/// Merge the bisimilar states of a system or a graph, or minimise an acceptor
#[derive(clap::Args)]
#[command(after_help = "\
The result goes to standard output in the input's format, or to -o, which can also be a picture.

Examples:
  remo reduce protocol.aut -o small.aut --map blocks.tsv
  remo reduce words.att -o minimal.svg
  remo reduce sets.dot --root a --partition blocks.txt")]
pub(super) struct Args {
    /// A system (.aut), an acceptor (.att) or a graph; `-` is standard input
    file: PathBuf,
    /// Keep only what this state reaches [default: the file's initial state; all of a graph]
    #[arg(long, value_name = "STATE")]
    root: Option<String>,
    /// An initial partition: one block a line, as the names of its states
    #[arg(long, value_name = "FILE")]
    partition: Option<PathBuf>,
    /// Write each state and its block, with a tab between; with --json, `-` adds them to the answer
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    #[command(flatten)]
    input: input::Input,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let system =
        args.input.read(&args.file, args.root.as_deref(), args.partition.as_deref(), context)?;
    let stdout = Path::new("-");
    let output = context.common.output.as_deref();
    let format = output_format(&system, output.unwrap_or(stdout))?;
    let before = (system.lts.states(), system.lts.transition_count());
    let reduced = reduce(system, args.input.algorithm, &context.budget)?;
    let system = &reduced.system;
    let (states, transitions) = (system.lts.states(), system.lts.transition_count());

    let (json, map_is_printed) = (context.common.json, args.map.as_deref() == Some(stdout));
    let is_too_long = transitions > MAX_SHOWN && io::stdout().is_terminal();
    let usual = (!map_is_printed && !is_too_long).then_some(stdout);
    let target = output.or(usual).filter(|&path| !json || path != stdout);
    match (target, format) {
        (Some(path), Some(format)) if path == stdout => {
            context.print(|out| system.write(out, format))?
        }
        (Some(path), Some(format)) => write_system(path, system, format)?,
        (Some(path), None) => picture::write_drawings(path, &[drawing(system, &args.file)?])?,
        (None, _) => {}
    }
    if let Some(path) = args.map.as_deref().filter(|_| !(json && map_is_printed)) {
        write_file(path, |out| {
            reduced.blocks().try_for_each(|(state, block)| writeln!(out, "{state}\t{block}"))
        })?;
    }

    if json {
        let mut answer = serde_json::json!({ "states": states, "transitions": transitions });
        if map_is_printed {
            answer["blocks"] = reduced.blocks().collect();
        }
        context.print(|out| writeln!(out, "{answer}"))?;
        return Ok(Status::Success);
    }
    let hint = if target.is_none() && !map_is_printed { "; -o FILE writes them" } else { "" };
    let summary = format!(
        "states: {} -> {states}, transitions: {} -> {transitions}{hint}",
        before.0, before.1
    );
    if target == Some(stdout) || map_is_printed {
        (context.files.notify)(&summary);
    } else {
        context.print(|out| writeln!(out, "{summary}"))?;
    }
    Ok(Status::Success)
}

/// The format to write in, or none for a picture.
fn output_format(system: &System, path: &Path) -> Result<Option<Format>, Diagnostic> {
    let own = system.format();
    let is_plain_text =
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("txt"));
    match (own, Format::named(path).filter(|_| !is_plain_text)) {
        (Format::Graph(_), named @ Some(Format::Graph(_))) => Ok(named),
        (Format::Graph(_), Some(Format::Aut)) if system.root.is_some() => Ok(Some(Format::Aut)),
        _ if picture::is_picture(path) => Ok(None),
        (_, Some(named)) if named != own => {
            let error = Diagnostic::new(format!(
                "{} names a format that cannot hold the result",
                path.display()
            ));
            Err(error.help("use the input's extension, or .svg, .dot or .html for a picture"))
        }
        _ => Ok(Some(own)),
    }
}

fn write_system(path: &Path, system: &System, format: Format) -> Result<(), Diagnostic> {
    write_file(path, |out| {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
            return system.write(out, format);
        }
        let mut packed =
            io::BufWriter::new(flate2::write::GzEncoder::new(out, flate2::Compression::fast()));
        system.write(&mut packed, format)?;
        packed.into_inner()?.finish().map(drop)
    })
}

fn drawing(system: &System, input: &Path) -> Result<Drawing, Diagnostic> {
    if system.lts.states() as usize + system.lts.transition_count() > MAX_DRAWN {
        return Err(Diagnostic::new(format!(
            "the result has more than {MAX_DRAWN} states and transitions, too many to draw"
        )));
    }
    let node = |state: u32| Node {
        label: system.names.of(state),
        group: system.colour_names[system.colours[state as usize] as usize].clone(),
        initial: system.root == Some(state),
        emphasised: system.acceptor().is_some_and(|acceptor| acceptor.accepting[state as usize]),
        ..Node::default()
    };
    let arrows = system.lts.transitions().map(|(from, edge)| Arrow {
        from: from as usize,
        to: edge.state as usize,
        label: system.labels[edge.label as usize].clone(),
        ..Arrow::default()
    });
    let title = format!("{}, reduced", input.display());
    Ok(Drawing {
        title,
        nodes: (0..system.lts.states()).map(node).collect(),
        arrows: arrows.collect(),
    })
}
