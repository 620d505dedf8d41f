//! The options that fix sizes, a structure or a model beyond the spec.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use crate::api::{Diagnostic, Fill, GraphOptions, Merge, Question, Scope};
use crate::cli::graph_options::FileReading;

/// How a graph's file is read, for `--graph` and for `decompose`.
#[derive(clap::Args)]
pub(in crate::cli) struct GraphReading {
    /// Drop the graph's loops and repeated edges
    #[arg(long, requires = "graph")]
    simple: bool,
    /// As --simple, and combine the weights of repeated edges in this way
    #[arg(long, value_enum, value_name = "HOW", requires = "graph")]
    merge: Option<Merge>,
    /// Validate and use this tree decomposition of the graph, in PACE form
    #[arg(long, value_name = "FILE", requires = "graph")]
    td: Option<PathBuf>,
    #[command(flatten)]
    file: FileReading,
}

impl GraphReading {
    /// The same for the library.
    pub fn options(&self) -> GraphOptions {
        let (simple, merge, td) = (self.simple, self.merge, self.td.clone());
        GraphOptions { simple, merge, td, file: self.file.options(), ..GraphOptions::default() }
    }
}

/// What is fixed beyond the spec.
#[derive(clap::Args)]
#[command(next_help_heading = "Sizes and structures")]
pub(in crate::cli) struct Fixed {
    /// The size of a type or a signature, or a range of them: A=5, A=1..5; repeatable
    #[arg(long, value_name = "TYPE=SIZES")]
    scope: Vec<Scope>,
    /// Fix some types and relations to those of a model, or of an answer that holds one
    #[arg(long, value_name = "FILE")]
    given: Option<PathBuf>,
    /// Fix the graph
    #[arg(long, value_name = "FILE", group = "structure")]
    graph: Option<PathBuf>,
    #[command(flatten)]
    reading: GraphReading,
    /// Fill a set from an attribute of the graph: S=selected, S=colour:red; repeatable
    #[arg(long, value_name = "SET=ATTRIBUTE", requires = "graph")]
    fill: Vec<Fill>,
    /// Fix the word: abba, or 'idle token idle'
    #[arg(long, value_name = "LETTERS", group = "structure")]
    word: Option<String>,
    /// Fix the tree: 'f(c, g(c))'
    #[arg(long, value_name = "TERM", group = "structure")]
    tree: Option<String>,
}

impl Fixed {
    /// The files that are read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.given, &self.graph, &self.reading.td, &self.reading.file.vertices]
            .into_iter()
            .filter_map(Option::as_deref)
    }

    /// Reads the files. Of an answer with several models, `--given` takes that of `property`.
    ///
    /// The question is never dropped: the process ends with it, and freeing a large graph takes time.
    pub fn apply<'a>(
        &self,
        mut question: Question<'a>,
        property: Option<&str>,
    ) -> Result<ManuallyDrop<Question<'a>>, Diagnostic> {
        for Scope { name, sizes } in &self.scope {
            question = question.scope(name, sizes.clone());
        }
        if let Some(path) = &self.graph {
            question = question.graph_file(path, &self.reading.options())?;
        } else if let Some(option) = self.reading.file.first_given() {
            return Err(Diagnostic::new(format!("{option} needs --graph")));
        }
        question = self.fill.iter().cloned().fold(question, Question::fill);
        question = self.word.as_deref().into_iter().try_fold(question, Question::word)?;
        question = self.tree.as_deref().into_iter().try_fold(question, Question::tree)?;
        if let Some(path) = &self.given {
            question = question.given_file(path, property)?;
        }
        Ok(ManuallyDrop::new(question))
    }
}
