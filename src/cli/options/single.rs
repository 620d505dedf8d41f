//! The options of the verbs that look for one model, and the files that they write.

use std::path::{Path, PathBuf};

use crate::api::{Diagnostic, Options, Outcome, Question, host, write_file};
use crate::cli::context::Context;
use crate::cli::status::{Failure, Status};

/// The options of `check` and `find`.
#[derive(clap::Args)]
#[command(next_help_heading = "Engines")]
pub(in crate::cli) struct Single {
    /// Where there is no model, name the axioms that this needs
    #[arg(long)]
    core: bool,
    /// Write the problem for a SAT solver instead of solving it
    #[arg(long, value_name = "FILE")]
    dimacs: Option<PathBuf>,
    /// Write the problem with its objective for a MaxSAT solver instead of solving it
    #[arg(long, value_name = "FILE", conflicts_with_all = ["dimacs", "aiger"])]
    wcnf: Option<PathBuf>,
    /// Write a temporal command for a hardware model checker instead of solving it (.aig, or .aag as text)
    #[arg(long, value_name = "FILE", conflicts_with = "dimacs", help_heading = "Alloy models")]
    aiger: Option<PathBuf>,
    /// Shrink each instance to the fewest atoms
    #[arg(long, help_heading = "Alloy models")]
    smallest: bool,
    /// Write the instance as Alloy's XML; without FILE, print that instead of the answer
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    #[arg(help_heading = "Alloy models")]
    xml: Option<PathBuf>,
}

impl Single {
    fn prints_xml(&self) -> bool {
        self.xml.as_deref() == Some(Path::new("-"))
    }

    /// Whether the answer is printed, and nothing is [exported](Single::export) in its place.
    pub fn is_answer(&self) -> bool {
        self.dimacs.is_none() && self.wcnf.is_none() && self.aiger.is_none() && !self.prints_xml()
    }

    /// The library's options, as far as these set them. Refuses those that would do harm.
    pub fn options(&self, context: &Context) -> Result<Options, Diagnostic> {
        let is_model = |path: &Option<PathBuf>| {
            let extension = path.as_deref().and_then(Path::extension).unwrap_or_default();
            ["als", "md"].iter().any(|model| extension.eq_ignore_ascii_case(model))
        };
        if is_model(&self.xml) {
            return Err(Diagnostic::new("--xml would write over a model"));
        } else if is_model(&self.aiger) {
            return Err(Diagnostic::new("--aiger would write over a model"));
        } else if self.prints_xml() && context.common.json {
            return Err(Diagnostic::new("--xml needs a file, since --json takes standard output"));
        }
        let (core, smallest, xml) = (self.core, self.smallest, self.xml.is_some());
        Ok(Options { core, smallest, xml, ..Options::default() })
    }

    /// Writes what is asked for in the place of the answer, if anything is.
    pub fn export(
        &self,
        question: &Question<'_>,
        is_check: bool,
        context: &Context,
    ) -> Result<Option<Status>, Failure> {
        if let Some(path) = self.dimacs.as_ref().or(self.wcnf.as_ref()).or(self.aiger.as_ref()) {
            let (format, bytes) = match self.dimacs {
                Some(_) => ("dimacs", question.dimacs(is_check)?.into_bytes()),
                None if self.wcnf.is_some() && is_check => {
                    return Err(Diagnostic::new("--wcnf is for `find`").into());
                }
                None if self.wcnf.is_some() => ("wcnf", question.wcnf()?.into_bytes()),
                None => {
                    ("aiger", question.aiger(path.extension().is_some_and(|end| end == "aig"))?)
                }
            };
            write_file(path, |out| out.write_all(&bytes))?;
            if context.common.json && path != Path::new("-") {
                context.print(|out| writeln!(out, "{}", host::written_json(format, path)))?;
            }
            return Ok(Some(Status::Success));
        } else if self.prints_xml() {
            let (outcome, mut xml) = (question.find()?, self.xml_files());
            xml.save(&outcome, true, context);
            return xml.finish().map(|()| Some(Status::of(outcome.is_failure())));
        }
        Ok(None)
    }

    /// The writer for `--xml`.
    pub fn xml_files(&self) -> XmlFiles<'_> {
        XmlFiles { path: self.xml.as_deref(), is_first: true, error: None }
    }
}

/// Writes the first instance to the file of `--xml`, and each later one beside it.
pub(in crate::cli) struct XmlFiles<'a> {
    path: Option<&'a Path>,
    is_first: bool,
    error: Option<Diagnostic>,
}

impl XmlFiles<'_> {
    /// Writes the outcome's instance. The lack of one is worth a note if no other outcome follows.
    pub fn save(&mut self, outcome: &Outcome, is_only: bool, context: &Context) {
        let Some(path) = self.path else { return };
        let Some(xml) = outcome.xml() else {
            if is_only {
                let (name, verdict) = (outcome.name(), outcome.verdict());
                context
                    .note(&format!("{name}: {verdict}, so there is no instance to write as XML"));
            }
            return;
        };
        let path = match (std::mem::take(&mut self.is_first), outcome.command()) {
            (false, Some(command)) => path.with_extension(format!("{command}.xml")),
            _ => path.to_owned(),
        };
        let failed = write_file(&path, |out| out.write_all(xml.as_bytes())).err();
        self.error = self.error.take().or(failed);
    }

    /// Fails if a file could not be written.
    pub fn finish(self) -> Result<(), Failure> {
        self.error.map_or(Ok(()), |error| Err(error.into()))
    }
}
