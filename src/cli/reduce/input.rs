//! The options that `reduce` and `compare` share, and reading a system with them.

use std::path::Path;

use crate::automata::partition::Algorithm;
use crate::cli::Context;
use crate::formats::lts::{Hints, Kind, System, read_partition};
use crate::formats::{Diagnostic, Files};

/// How to read a system, and how to refine it.
#[derive(clap::Args)]
pub(in crate::cli) struct Input {
    /// How to refine [default: hopcroft if the system is deterministic, else paige-tarjan]
    #[arg(long, value_enum)]
    pub algorithm: Option<Algorithm>,
    /// The vertex attribute of a graph whose values are the initial partition
    #[arg(long, value_name = "ATTRIBUTE", conflicts_with = "partition")]
    partition_by: Option<String>,
    /// The edge attribute of a graph that labels its edges, or `none` [default: label]
    #[arg(long, value_name = "ATTRIBUTE")]
    label: Option<String>,
    /// Follow each edge of an undirected graph only from its first end to its second
    #[arg(long)]
    directed: bool,
    /// The label of an acceptor that reads no letter, or `none` [default: <eps>, or 0 among numbers]
    #[arg(long, value_name = "LABEL")]
    epsilon: Option<String>,
}

impl Input {
    /// Reads a system, with another root and an initial partition if they are given.
    pub fn read(
        &self,
        path: &Path,
        root: Option<&str>,
        partition: Option<&Path>,
        context: &Context,
    ) -> Result<System, Diagnostic> {
        context.budget.stats().begin("reading");
        let hints = Hints {
            epsilon: self.epsilon.as_deref(),
            label: self.label.as_deref(),
            colour: self.partition_by.as_deref(),
            directed: self.directed,
        };
        let mut system =
            System::read(&context.files.read(path, Files::MAX_DATA)?, hints, context.files.notify)?;
        let (name, is_acceptor) = (path.display(), system.acceptor().is_some());
        let refuse = |message: String| Err(Diagnostic::new(message));
        if self.partition_by.is_some() && !matches!(system.kind, Kind::Graph { .. }) {
            return refuse(format!(
                "--partition-by names an attribute of a graph, and {name} is none"
            ));
        }
        if let Some(root) = root {
            system.root = system.names.finder(system.lts.states())(root);
            if system.root.is_none() {
                return refuse(format!("--root: {name} has no state `{root}`"));
            }
        }
        match partition {
            Some(_) if is_acceptor => {
                return refuse(format!("{name} is an acceptor, which takes no --partition"));
            }
            Some(blocks) => {
                read_partition(&context.files.read(blocks, Files::MAX_DATA)?, &mut system)?
            }
            None => {}
        }
        let needs_determinism = self.algorithm == Some(Algorithm::Hopcroft) && !is_acceptor;
        if let Some((state, label)) = needs_determinism.then(|| system.lts.choice()).flatten() {
            let error = Diagnostic::new(format!(
                "Hopcroft's algorithm needs a deterministic system, and in {name} state {} has two edges labelled \"{}\"",
                system.names.of(state),
                system.labels[label as usize]
            ));
            return Err(error.help("use --algorithm paige-tarjan"));
        }
        context.budget.stats().add("states", system.lts.states().into());
        context.budget.stats().add("transitions", system.lts.transition_count() as u64);
        Ok(system)
    }
}
