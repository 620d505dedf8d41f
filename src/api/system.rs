//! Transition systems, acceptors and rooted graphs: their quotients and comparisons.

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Algorithm, Diagnostic, Error, GraphFile, Picture, Session, Verdict, write_file};
use crate::formats::Files;
use crate::formats::lts::{self, Format, Hints, Kind, read_partition};
use crate::report::{diagrams, figures};
use crate::solve::bisimulation::{self, Difference, Reduced};

/// A transition system (`.aut`), an acceptor (`.att`) or a graph, read for bisimulation.
///
/// ```
/// use remo::{Session, Verdict};
///
/// let session = Session::new();
/// let read = |name: &str| session.read_system(name.as_ref(), &Default::default());
/// let (early, late) = (read("specs/data/choose-early.aut")?, read("specs/data/choose-late.aut")?);
/// assert_eq!(early.clone().compare(late, None, &session)?.verdict(), Verdict::Fails);
/// assert_eq!(early.reduce(None, &session)?.size().0, 4);
/// # Ok::<(), remo::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct System {
    name: String,
    system: lts::System,
}

/// How to read a system. Each field is the option of that name on the command line.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SystemOptions {
    /// The state to start from, in the place of the file's initial one.
    pub root: Option<String>,
    /// A file with an initial partition: one block a line, as the names of its states.
    pub partition: Option<PathBuf>,
    /// The vertex attribute of a graph whose values are the initial partition.
    pub partition_by: Option<String>,
    /// The edge attribute of a graph that labels its edges, or `none`.
    pub label: Option<String>,
    /// Follow each edge of an undirected graph only from its first end to its second.
    pub directed: bool,
    /// The label of an acceptor that reads no letter, or `none`.
    pub epsilon: Option<String>,
    /// What a graph's file does not say of itself.
    pub file: GraphFile,
}

impl Session {
    /// Reads a system. `-` is standard input.
    pub fn read_system(&self, path: &Path, options: &SystemOptions) -> Result<System, Diagnostic> {
        self.run(|budget, files| {
            budget.stats().begin("reading");
            let system = read(path, options, files)?;
            budget.stats().add("states", system.lts.states().into());
            budget.stats().add("transitions", system.lts.transition_count() as u64);
            Ok(System { name: path.display().to_string(), system })
        })
    }
}

fn read(path: &Path, options: &SystemOptions, files: Files) -> Result<lts::System, Diagnostic> {
    let hints = Hints {
        epsilon: options.epsilon.as_deref(),
        label: options.label.as_deref(),
        colour: options.partition_by.as_deref(),
        directed: options.directed,
    };
    let source = files.read(path, Files::MAX_DATA)?;
    let mut system = options.file.with(&files, |graph| {
        let read = lts::System::read(&source, hints, graph, files.notify);
        read.map_err(|error| crate::lang::Kind::System.blame(&source, error))
    })?;
    drop(source);
    let (name, refuse) = (path.display(), |message: String| Err(Diagnostic::new(message)));
    if options.partition_by.is_some() && !matches!(system.kind, Kind::Graph { .. }) {
        return refuse(format!("--partition-by names an attribute of a graph, and {name} is none"));
    }
    if let Some(root) = &options.root {
        system.root = system.names.finder(system.lts.states())(root);
        if system.root.is_none() {
            return refuse(format!("--root: {name} has no state `{root}`"));
        }
    }
    match &options.partition {
        Some(_) if system.acceptor().is_some() => {
            return refuse(format!("{name} is an acceptor, which takes no --partition"));
        }
        Some(blocks) => read_partition(&files.read(blocks, Files::MAX_DATA)?, &mut system)?,
        None => {}
    }
    Ok(system)
}

impl System {
    /// The numbers of its states and transitions.
    pub fn size(&self) -> (u32, usize) {
        (self.system.lts.states(), self.system.lts.transition_count())
    }

    /// Refuses a file whose extension names a format that could not hold this system's quotient.
    pub fn fits(&self, path: &Path) -> Result<(), Diagnostic> {
        output_format(&self.system, path).map(drop)
    }

    /// The quotient by the largest bisimulation; of an acceptor, the minimal automaton. Without an
    /// algorithm, it is Hopcroft's if the system is deterministic, and else Paige and Tarjan's.
    pub fn reduce(
        self,
        algorithm: Option<Algorithm>,
        session: &Session,
    ) -> Result<Quotient, Error> {
        self.suit(algorithm)?;
        let System { name, system } = self;
        let reduced = session.run(|budget, _| bisimulation::reduce(system, algorithm, budget))?;
        Ok(Quotient { name, reduced })
    }

    /// Whether two systems are bisimilar, or two acceptors take the same words.
    pub fn compare(
        self,
        other: System,
        algorithm: Option<Algorithm>,
        session: &Session,
    ) -> Result<Comparison, Error> {
        self.suit(algorithm).and(other.suit(algorithm))?;
        let names = [self.name.clone(), other.name.clone()];
        let systems = [self.rooted()?, other.rooted()?];
        let [are_acceptors, second] = systems.each_ref().map(|one| one.acceptor().is_some());
        if are_acceptors != second {
            let (is, is_not) = (&names[usize::from(second)], &names[usize::from(!second)]);
            return Err(Diagnostic::new(format!("{is} is an acceptor and {is_not} is not")).into());
        }
        let difference = session.run(|budget, _| bisimulation::compare(systems, algorithm, budget));
        Ok(Comparison { names, are_acceptors, difference: difference? })
    }

    /// Refuses an algorithm that does not take this system.
    fn suit(&self, algorithm: Option<Algorithm>) -> Result<(), Diagnostic> {
        let System { name, system } = self;
        let is_picky = algorithm == Some(Algorithm::Hopcroft) && system.acceptor().is_none();
        let Some((state, label)) = is_picky.then(|| system.lts.choice()).flatten() else {
            return Ok(());
        };
        let (state, label) = (system.names.of(state), &system.labels[label as usize]);
        let error = Diagnostic::new(format!(
            "Hopcroft's algorithm needs a deterministic system, and in {name} state {state} has \
             two edges labelled \"{label}\""
        ));
        Err(error.help("use --algorithm paige-tarjan"))
    }

    /// A graph without a root gets its only vertex, or the only one that no edge enters.
    fn rooted(self) -> Result<lts::System, Diagnostic> {
        let System { name, mut system } = self;
        if system.root.is_some() || system.acceptor().is_some() {
            return Ok(system);
        }
        let (lts, states) = (&system.lts, system.lts.states());
        let mut is_entered = vec![false; states as usize];
        lts.transitions().for_each(|(_, edge)| is_entered[edge.state as usize] = states > 1);
        let source = (0..states).find(|&state| !is_entered[state as usize]);
        system.root =
            source.filter(|&root| lts.reachable([root], |_| true).len() == states as usize);
        let error = || Diagnostic::new(format!("{name} has no evident root"));
        system.root.map(|_| system).ok_or_else(|| error().help("name one with --root"))
    }
}

/// The format to write in, or none for a picture.
fn output_format(system: &lts::System, path: &Path) -> Result<Option<Format>, Diagnostic> {
    let own = system.format();
    match (own, Format::named(path).filter(|_| !has_extension(path, "txt"))) {
        (Format::Graph(_), named @ Some(Format::Graph(_))) => Ok(named),
        (Format::Graph(_), Some(Format::Aut)) if system.root.is_some() => Ok(Some(Format::Aut)),
        _ if Picture::suits(path) => Ok(None),
        (_, Some(named)) if named != own => {
            let message = format!("{} names a format that cannot hold the result", path.display());
            let help = "use the input's extension, or .svg, .dot or .html for a picture";
            Err(Diagnostic::new(message).help(help))
        }
        _ => Ok(Some(own)),
    }
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// A smallest system that is equivalent to another.
pub struct Quotient {
    name: String,
    reduced: Reduced,
}

impl Quotient {
    /// The numbers of its states and transitions.
    pub fn size(&self) -> (u32, usize) {
        (self.reduced.system.lts.states(), self.reduced.system.lts.transition_count())
    }

    /// The name of each state of the input that matters, with that of its block.
    pub fn blocks(&self) -> impl Iterator<Item = (String, String)> {
        self.reduced.blocks()
    }

    /// Writes it in the input's format.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.reduced.system.write(out, self.reduced.system.format())
    }

    /// Writes or draws it, as the extension says. After `.gz` it is compressed.
    pub fn save(&self, path: &Path) -> Result<(), Diagnostic> {
        let system = &self.reduced.system;
        let Some(format) = output_format(system, path)? else { return self.picture()?.save(path) };
        write_file(path, |out| {
            if !has_extension(path, "gz") {
                return system.write(out, format);
            }
            let packer = flate2::write::GzEncoder::new(out, flate2::Compression::fast());
            let mut packed = io::BufWriter::new(packer);
            system.write(&mut packed, format)?;
            packed.into_inner()?.finish().map(drop)
        })
    }

    /// Its picture, unless it is too large for one.
    pub fn picture(&self) -> Result<Picture, Diagnostic> {
        diagrams::system(format!("{}, reduced", self.name), &self.reduced.system).map(Picture::from)
    }

    /// Its size, as the program prints it with `--json`; perhaps with the [blocks](Self::blocks).
    pub fn to_json(&self, with_blocks: bool) -> String {
        figures::quotient_json(&self.reduced, with_blocks)
    }
}

/// Whether two systems are equivalent. It displays as the program prints it.
#[derive(Debug)]
pub struct Comparison {
    names: [String; 2],
    are_acceptors: bool,
    difference: Option<Difference>,
}

impl Comparison {
    /// `Holds` if they are equivalent, and else `Fails`.
    pub fn verdict(&self) -> Verdict {
        if self.difference.is_none() { Verdict::Holds } else { Verdict::Fails }
    }

    /// A Hennessy-Milner formula that only the first of two systems satisfies.
    pub fn formula(&self) -> Option<&str> {
        if let Some(Difference::Formula(formula)) = &self.difference { Some(formula) } else { None }
    }

    /// A shortest word that only one of two acceptors takes, and which of them, 0 or 1.
    pub fn word(&self) -> Option<(&[String], usize)> {
        let Some(Difference::Word { letters, accepted_by }) = &self.difference else { return None };
        Some((letters, *accepted_by))
    }

    /// The answer as the program prints it with `--json`.
    pub fn to_json(&self) -> String {
        figures::comparison_json(self.difference.as_ref())
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let difference = self.difference.as_ref();
        f.write_str(&figures::comparison_text(difference, &self.names, self.are_acceptors))
    }
}
