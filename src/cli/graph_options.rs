//! The options that say what a graph's file does not say of itself.

use std::path::PathBuf;

use crate::api::{DecimalMark, GraphFile, GraphFormat};

/// Every verb that reads a graph has these.
#[derive(clap::Args)]
pub(super) struct FileReading {
    /// The graph file's format, where its name and content do not tell it
    #[arg(long, value_enum, value_name = "NAME", hide_short_help = true)]
    format: Option<GraphFormat>,
    /// The columns of a table that hold each edge's ends: their names, or numbers from 1
    #[arg(long, value_name = "FROM,TO", value_parser = ends)]
    ends: Option<[String; 2]>,
    /// A table of the graph's vertices and their attributes
    #[arg(long, value_name = "FILE")]
    pub vertices: Option<PathBuf>,
    /// The attribute that names the graph's vertices, in JSON too
    #[arg(long, value_name = "ATTRIBUTE")]
    names: Option<String>,
    /// The decimal mark of the graph's weights, where 1,250 or 1.250 leaves it open
    #[arg(long, value_enum, value_name = "MARK", hide_short_help = true)]
    decimal: Option<DecimalMark>,
}

fn ends(text: &str) -> Result<[String; 2], &'static str> {
    let ends = text.split_once(',').filter(|(from, to)| !from.is_empty() && !to.is_empty());
    ends.map(|(from, to)| [from.to_owned(), to.to_owned()]).ok_or("expected FROM,TO")
}

impl FileReading {
    /// The same for the library.
    pub fn options(&self) -> GraphFile {
        GraphFile {
            format: self.format,
            ends: self.ends.clone(),
            vertices: self.vertices.clone(),
            names: self.names.clone(),
            decimal: self.decimal,
        }
    }

    /// One of these options that is on the command line.
    pub fn first_given(&self) -> Option<&'static str> {
        let given = [
            ("--format", self.format.is_some()),
            ("--ends", self.ends.is_some()),
            ("--vertices", self.vertices.is_some()),
            ("--names", self.names.is_some()),
            ("--decimal", self.decimal.is_some()),
        ];
        given.into_iter().find_map(|(option, is_given)| is_given.then_some(option))
    }
}
