//! The options that `reduce` and `compare` share.

use std::path::PathBuf;

use super::graph_options::FileReading;
use crate::api::{Algorithm, SystemOptions};

/// How to read a system, and how to refine it.
#[derive(clap::Args)]
pub(super) struct Input {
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
    #[command(flatten)]
    file: FileReading,
}

impl Input {
    /// The library's options, with another root and an initial partition if they are given.
    pub fn options(&self, root: Option<&String>, partition: Option<&PathBuf>) -> SystemOptions {
        SystemOptions {
            root: root.cloned(),
            partition: partition.cloned(),
            partition_by: self.partition_by.clone(),
            label: self.label.clone(),
            directed: self.directed,
            epsilon: self.epsilon.clone(),
            file: self.file.options(),
        }
    }
}
