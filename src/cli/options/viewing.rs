//! The options that say how models are drawn.

use std::path::{Path, PathBuf};

use crate::api::{Diagnostic, Session, View};

/// How to draw models.
#[derive(clap::Args)]
#[command(next_help_heading = "Pictures")]
pub(in crate::cli) struct Viewing {
    /// Draw as this theme of Alloy's says, or `none` [default: the .thm file named like the spec]
    #[arg(long, value_name = "FILE")]
    theme: Option<PathBuf>,
    /// Make a drawing for each atom of this type, or of `none`; repeatable [default: time]
    #[arg(long, value_name = "TYPE")]
    project: Vec<String>,
    /// Leave out this type, set or relation; repeatable
    #[arg(long, value_name = "NAME")]
    hide: Vec<String>,
    /// Write this relation within its nodes; repeatable
    #[arg(long, value_name = "RELATION")]
    attribute: Vec<String>,
    /// Draw this relation as arrows, or this type as nodes; repeatable
    #[arg(long, value_name = "NAME")]
    draw: Vec<String>,
}

impl Viewing {
    /// The file of the theme for a spec, if it has one.
    pub fn theme(&self, spec: &Path) -> Option<PathBuf> {
        match &self.theme {
            Some(path) => Some(path.clone()).filter(|path| path != Path::new("none")),
            None => Some(spec.with_extension("thm")).filter(|path| path.is_file()),
        }
    }

    /// Reads the theme, and puts the options over it.
    pub fn view(&self, spec: &Path, session: &Session) -> Result<View, Diagnostic> {
        let theme = self.theme(spec).map(|path| session.read_theme(path)).transpose()?;
        let mut view = theme.unwrap_or_default();
        if !self.project.is_empty() {
            view = view.project(self.project.iter().filter(|name| *name != "none"));
        }
        view = self.draw.iter().fold(view, |view, name| view.draw(name));
        view = self.attribute.iter().fold(view, |view, name| view.attribute(name));
        Ok(self.hide.iter().fold(view, |view, name| view.hide(name)))
    }
}
