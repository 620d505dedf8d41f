//! `remo perms complement`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use bytesize::ByteSize;

use crate::budget::{Budget, Stop};
use crate::cli::{Context, Failure, Status};
use crate::formats::perms::{Hints, List, write_line};
use crate::formats::{Diagnostic, Files, write_file};
use crate::perm::{self, Group, Step, Store, StoreKind, Whole};
use crate::report::picture::{self, Arrow, Drawing, Node};

/// The images that a store is handed at once.
const BATCH: usize = 1 << 18;
/// The most states that are drawn.
const MAX_DRAWN: usize = 2000;

/// List, in order, the permutations that are not in a file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo perms complement avoid.txt
  remo perms complement generators.txt --generators --json
  remo perms complement avoid.txt --store prefix -o store.dot")]
pub(super) struct Args {
    /// One permutation a line, as images (2 3 1) or as cycles ((1 2 3)); `-` is standard input
    file: PathBuf,
    /// Where the permutations are kept
    #[arg(long, value_enum, default_value_t = StoreKind::Automaton)]
    store: StoreKind,
    /// Store the group that the file's permutations generate
    #[arg(long)]
    generators: bool,
    /// The length of the suffixes that the collapsed store shares
    #[arg(long, value_name = "LENGTH", default_value_t = 1)]
    suffix: usize,
    /// The number of points, if the file does not show it
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=perm::MAX_DEGREE as i64))]
    degree: Option<u8>,
    /// The first point; by default 0 if the file has a 0, else 1
    #[arg(long, value_name = "0|1", value_parser = clap::value_parser!(u8).range(0..=1))]
    from: Option<u8>,
    /// Read (2, 3, 1) as a list of images, and not as a cycle
    #[arg(long)]
    one_line: bool,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let source = context.files.read(&args.file, Files::MAX_DATA)?;
    let hints =
        Hints { degree: args.degree.map(usize::from), first: args.from, one_line: args.one_line };
    let list = List::survey(&source, hints)?;
    if list.may_be_tuples {
        (context.files.notify)(
            "each line is read as a cycle; --one-line reads it as a list of images",
        );
    }
    let budget = &context.budget;
    let store = fill(args, &list, budget)?;
    let stored = store.count();
    let complement = perm::factorial(list.degree) - &stored;
    let states = (context.common.json || context.common.stats).then(|| store.states()).flatten();
    let stats = budget.stats();
    stats.set("stored", &stored);
    stats.set("store bytes", store.bytes());
    states.inspect(|states| stats.set("states", states));

    let output = context.common.output.as_deref().filter(|&path| path != Path::new("-"));
    match output {
        Some(path) if picture::is_picture(path) => {
            picture::write_drawings(path, &[drawing(args, &*store, list.first)?])?
        }
        None if context.common.json => {}
        None => {
            let listed = context.print(|out| write_complement(out, &*store, list.first, budget));
            listed.map_err(|error| budget.poll().map_or_else(Failure::from, |()| error.into()))?;
        }
        Some(path) => {
            let listed = write_file(path, |out| write_complement(out, &*store, list.first, budget));
            listed.map_err(|error| budget.poll().map_or_else(Failure::from, |()| error.into()))?;
        }
    }
    if context.common.json {
        let answer = serde_json::json!({
            "degree": list.degree,
            "store": args.store.to_string(),
            "stored": stored.to_string(),
            "complement": complement.to_string(),
            "states": states,
            "bytes": store.bytes(),
        });
        context.print(|out| writeln!(out, "{answer}"))?;
    } else if output.is_some() {
        context.print(|out| writeln!(out, "{stored} stored, {complement} in the complement"))?;
    }
    Ok(Status::Success)
}

/// The store of the file's permutations, or of the group that they generate.
fn fill(args: &Args, list: &List<'_>, budget: &Budget) -> Result<Box<dyn Store>, Failure> {
    let explain = |stop| match (stop, budget.max_memory()) {
        (Stop::Memory, Some(max)) => Stop::Limit(format!(
            "the {} store would outgrow --max-memory {}",
            args.store,
            ByteSize(max).display().si()
        )),
        (stop, _) => stop,
    };
    let refuse = |error: perm::Error| {
        let error = Diagnostic::new(format!("--store {}: {error}", args.store));
        if args.store == StoreKind::Automaton { error } else { error.help("try --store automaton") }
    };
    budget.reserve(args.store.fixed_bytes(list.degree) as u64).map_err(explain)?;
    let mut store = args.store.build_with_suffix(list.degree, args.suffix).map_err(refuse)?;
    budget.stats().begin("storing permutations");
    if args.generators {
        let mut group = Group::trivial(list.degree);
        list.for_each(|generator| -> Result<(), Failure> {
            group.extend(generator);
            Ok(budget.poll()?)
        })?;
        let built = store.set_to_group(&group, &|| budget.poll().is_ok());
        budget.poll().map_err(explain)?;
        built.map_err(refuse)?;
        return Ok(store);
    }
    let mut batch = Vec::new();
    let mut flush = |batch: &mut Vec<u8>| -> Result<(), Failure> {
        store.insert_all(batch);
        budget.stats().advance((batch.len() / list.degree.max(1)) as u64);
        batch.clear();
        if store.bytes() > perm::MAX_BYTES {
            return Err(Stop::Limit(format!(
                "a store is limited to {}",
                ByteSize(perm::MAX_BYTES as u64)
            ))
            .into());
        }
        Ok(budget.reserve(store.bytes() as u64 / 4).map_err(explain)?)
    };
    list.for_each(|permutation| {
        batch.extend_from_slice(permutation);
        if batch.len() >= BATCH { flush(&mut batch) } else { Ok(()) }
    })?;
    flush(&mut batch)?;
    Ok(store)
}

fn write_complement(
    out: &mut dyn Write,
    store: &dyn Store,
    first: u8,
    budget: &Budget,
) -> io::Result<()> {
    let mut result = Ok(());
    store.walk_complement(&mut Whole(|permutation: &[u8]| {
        result = match budget.poll() {
            Ok(()) => write_line(out, permutation, first),
            Err(stop) => Err(io::Error::other(stop.to_string())),
        };
        if result.is_ok() { Step::Continue } else { Step::Stop }
    }));
    result
}

fn drawing(args: &Args, store: &dyn Store, first: u8) -> Result<Drawing, Diagnostic> {
    let too_large =
        || Diagnostic::new(format!("the store has more than {MAX_DRAWN} states, too many to draw"));
    let diagram = store.diagram(MAX_DRAWN).ok_or_else(too_large)?;
    let node = |(state, &emphasised): (usize, &bool)| Node {
        label: state.to_string(),
        initial: state == 0,
        emphasised,
        ..Node::default()
    };
    let arrow = |&(from, letter, to): &(usize, u8, usize)| Arrow {
        from,
        to,
        label: (letter + first).to_string(),
        ..Arrow::default()
    };
    Ok(Drawing {
        title: format!("{} store of {}", args.store, args.file.display()),
        nodes: diagram.accepting.iter().enumerate().map(node).collect(),
        arrows: diagram.transitions.iter().map(arrow).collect(),
    })
}
