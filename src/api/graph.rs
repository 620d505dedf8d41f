//! Graphs, their tree decompositions, and the later stages of Courcelle's pipeline.

mod parts;

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{
    DecimalMark, Diagnostic, Error, GraphFormat, Heuristic, Merge, Picture, Session, Spec, written,
};
use crate::formats::graph::Reading;
use crate::formats::{self, Files};
use crate::graph::term::{Placement, Term};
use crate::graph::{self, decomposition};
use crate::lang::{Content, Kind};
use crate::logic::Structure;
use crate::report::picture::Subject;
use crate::report::{diagrams, figures};
use crate::solve::bounded::{GivenGraph, Refusal};
use crate::solve::treewidth::{self, Sketch};
pub use parts::GraphParts;

/// A graph to ask about. Its decomposition is found once, and shared by its clones.
#[derive(Clone, Debug)]
pub struct Graph {
    pub(super) given: Arc<GivenGraph>,
    /// Whether the user supplied the decomposition.
    is_decomposed: bool,
}

/// How to read a graph. Each field is the option of that name on the command line.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GraphOptions {
    /// Drop loops and repeated edges.
    pub simple: bool,
    /// As `simple`, and combine the weights of repeated edges in this way.
    pub merge: Option<Merge>,
    /// An edge and its reverse are different, so neither repeats the other.
    pub directed: bool,
    /// A tree decomposition to use, in PACE form.
    pub td: Option<PathBuf>,
    /// What the file does not say of itself.
    pub file: GraphFile,
}

/// What a graph's file may not say of itself. Each field is the option of that name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GraphFile {
    /// Its format.
    pub format: Option<GraphFormat>,
    /// The columns of a table that hold the ends: their names, or their numbers from 1.
    pub ends: Option<[String; 2]>,
    /// A table of the vertices and their attributes.
    pub vertices: Option<PathBuf>,
    /// The vertex attribute that names the vertices.
    pub names: Option<String>,
    /// The decimal mark of its numbers.
    pub decimal: Option<DecimalMark>,
}

impl GraphFile {
    /// Reads the table of vertices, and gives `read` the options for the reader.
    pub(super) fn with<T>(
        &self,
        files: &Files,
        read: impl FnOnce(formats::graph::Options<'_>) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let table = self.vertices.as_deref().map(|path| files.read(path, Files::MAX_DATA));
        read(formats::graph::Options {
            format: self.format,
            ends: self.ends.as_ref().map(|ends| ends.each_ref().map(String::as_str)),
            vertices: table.transpose()?.as_ref(),
            names: self.names.as_deref(),
            mark: self.decimal,
        })
    }
}

impl Session {
    /// Reads a graph in any of the formats that the program takes. `-` is standard input.
    pub fn read_graph(&self, path: &Path, options: &GraphOptions) -> Result<Graph, Diagnostic> {
        self.run(|budget, files| {
            budget.stats().begin("reading the graph");
            let read = |path: &Path| files.read(path, Files::MAX_DATA);
            let source = read(path)?;
            let Reading { mut graph, format, mut notes } =
                options.file.with(&files, |options| {
                    formats::graph::read(&source, options).map_err(|error| Kind::Graph.blame(&source, error))
                })?;
            if options.directed {
                graph = graph.with_both_arcs();
                if !graph.directed && !format.is_table() && graph.edge_count() > 0 {
                    let name = &source.name;
                    notes.push(format!("{name} gives no directions, so each edge runs from the end that it names first"));
                }
            }
            drop(source);
            if options.simple || options.merge.is_some() {
                graph = graph.simple(options.directed, options.merge);
            } else if !options.directed {
                notes.extend(graph.note_on_doubled_edges());
            }
            notes.iter().for_each(|note| (files.notify)(note));
            let supplied = |path| formats::graph::read_decomposition(&read(path)?, &graph);
            let tree = options.td.as_deref().map(supplied).transpose()?;
            Ok(Graph::new(graph, tree))
        })
    }
}

impl Graph {
    fn new(graph: graph::Graph, tree: Option<decomposition::Decomposition>) -> Graph {
        Graph { is_decomposed: tree.is_some(), given: Arc::new(GivenGraph::new(graph, tree)) }
    }

    /// The graph for a spec. Where that has directions, an edge that stands for two arcs is two.
    pub(super) fn given_to(&self, structure: &Structure) -> Arc<GivenGraph> {
        let graph = &self.given.graph;
        if graph.two_way.is_empty() || *structure != (Structure::Graph { directed: true }) {
            return self.given.clone();
        }
        let tree = self.given.known_decomposition().cloned();
        Arc::new(GivenGraph::new(graph.clone().with_both_arcs(), tree))
    }

    /// Reads a graph in any of the formats that the program takes.
    pub fn read(path: impl AsRef<Path>) -> Result<Graph, Diagnostic> {
        Session::new().read_graph(path.as_ref(), &GraphOptions::default())
    }

    /// A tree decomposition: the one that was read with the graph, or else a new one.
    ///
    /// ```
    /// let ring = remo::Graph::from_edges(5, (0..5).map(|at| (at, (at + 1) % 5)))?;
    /// assert_eq!(ring.decompose(&Default::default(), &remo::Session::new())?.width(), 2);
    /// # Ok::<(), remo::Error>(())
    /// ```
    pub fn decompose(
        &self,
        options: &DecomposeOptions,
        session: &Session,
    ) -> Result<Decomposition, Error> {
        session.run(|budget, _| {
            let (graph, DecomposeOptions { heuristic, effort, seed, stage }) =
                (&self.given.graph, *options);
            let tree = match self.is_decomposed {
                true => self.given.decomposition(budget)?.clone(),
                false => {
                    let options = decomposition::Options { heuristic, effort, seed };
                    decomposition::decompose_with(graph, options, budget)?
                }
            };
            budget.stats().set("table entries expected", format_args!("{:.3e}", tree.cost()));
            let term =
                |stage| Term::new(graph, &tree, Placement::Early, budget).map(|t| (stage, t));
            let stage = stage.map(term).transpose()?;
            Ok(Decomposition { given: self.given.clone(), tree, stage })
        })
    }
}

/// How to decompose a graph. Each field is the option of that name on the command line.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DecomposeOptions {
    /// How the decomposition is found.
    pub heuristic: Heuristic,
    /// Work this many times as long on improving it.
    pub effort: u32,
    /// The seed of the local search.
    pub seed: u64,
    /// A later stage, to be written in the decomposition's place.
    pub stage: Option<Stage>,
}

impl Default for DecomposeOptions {
    fn default() -> DecomposeOptions {
        DecomposeOptions { heuristic: Heuristic::Auto, effort: 1, seed: 0, stage: None }
    }
}

/// What is made of a tree decomposition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The nice decomposition: leaf, introduce, edge, forget and join nodes.
    Nice,
    /// Each vertex's mark; the vertices of a bag have different ones.
    Marks,
    /// The HR term whose value is the graph.
    Term,
}

impl Stage {
    /// Its key in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Stage::Nice => "nice",
            Stage::Marks => "marks",
            Stage::Term => "term",
        }
    }
}

/// A tree decomposition of a graph. It displays as its width and size.
pub struct Decomposition {
    given: Arc<GivenGraph>,
    tree: decomposition::Decomposition,
    stage: Option<(Stage, Term)>,
}

impl Decomposition {
    /// The size of the largest bag, less one.
    pub fn width(&self) -> u32 {
        self.tree.width()
    }

    /// The vertices of each bag, numbered from 0, with the bag's parent unless it is a root.
    pub fn bags(&self) -> impl Iterator<Item = (&[u32], Option<u32>)> {
        (0..self.tree.len()).map(|bag| (self.tree.bag(bag), self.tree.parent(bag)))
    }

    /// Writes it in PACE form, or else the stage that was asked for.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let graph = &self.given.graph;
        match &self.stage {
            None => formats::graph::write_decomposition(out, graph, &self.tree),
            Some((Stage::Nice, term)) => term.write_nice(out, graph),
            Some((Stage::Marks, term)) => term.write_marks(out, graph),
            Some((Stage::Term, term)) => term.write(out, graph),
        }
    }

    /// Its sizes, as the program prints them with `--json`.
    pub fn to_json(&self) -> String {
        let stage = self.stage.as_ref().map(|(it, _)| (it.name(), written(|out| self.write(out))));
        let stage = stage.as_ref().map(|(key, text)| (*key, text.as_str()));
        figures::decomposition_json(&self.given.graph, &self.tree, stage)
    }

    /// The tree of bags.
    pub fn picture(&self) -> Picture {
        diagrams::decomposition(&self.given.graph, &self.tree).into()
    }

    /// The tree automata of a graph spec, as far as this decomposition reaches them.
    pub fn automata(&self, spec: &Spec, session: &Session) -> Result<Automata, Error> {
        let (Content::Theory(theory), Structure::Graph { .. }) =
            (&spec.0.content, spec.structure())
        else {
            let message = "--automaton needs a spec with a `graph` or `digraph` line";
            return Err(Diagnostic::new(message).into());
        };
        let graph = &self.given.graph;
        let made =
            session.run(|budget, _| treewidth::automata(&theory.spec, graph, &self.tree, budget));
        Ok(Automata(made.map_err(|stop| Refusal::within(&spec.0.sources, stop))?))
    }
}

impl fmt::Display for Decomposition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&figures::decomposition_summary(&self.tree))
    }
}

/// The automata for the counterexamples to each property of a graph spec, or for its models.
pub struct Automata(Vec<(String, Sketch)>);

impl Automata {
    /// Writes their states and transitions.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.0.iter().try_for_each(|automaton| figures::write_sketch(out, automaton))
    }

    /// Their sizes, as the program prints them with `--json`.
    pub fn to_json(&self) -> String {
        figures::sketches_json(&self.0)
    }

    /// Their picture, unless they are too large for one.
    pub fn picture(&self) -> Result<Picture, Diagnostic> {
        let drawings = self.0.iter().map(diagrams::sketch).collect::<Result<_, _>>()?;
        Ok(Picture::of(Subject::Drawings(drawings)))
    }
}
