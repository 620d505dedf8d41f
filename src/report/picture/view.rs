//! The user's choices about how models are drawn.

use std::sync::Arc;

use crate::formats::theme::Theme;

/// How a type or a relation is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// As nodes, marks or arrows.
    Drawn,
    /// As lines within the nodes of its first column.
    Attribute,
    /// As a Cayley table.
    Table,
    Hidden,
}

/// How a [`Picture`](crate::Picture) draws models. What is not chosen here follows the
/// [theme](crate::Session::read_theme), or without one the shape of the model.
///
/// ```
/// let spec = remo::Spec::parse("type A = 1  type B = 1  rel f : A * B  axiom some f")?;
/// let view = remo::View::default().hide("B");
/// let picture = spec.picture(vec![spec.question().find()?]).with_view(&view)?;
/// assert!(picture.to_svg().contains("f: B0"));
/// # Ok::<(), remo::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct View {
    pub(crate) theme: Option<Arc<Theme>>,
    pub(crate) projected: Option<Vec<String>>,
    /// Of several for one name, the last counts.
    pub(crate) roles: Vec<(String, Role)>,
    /// The vertex in the middle of what is shown of a large graph.
    pub(crate) around: Option<String>,
    /// Show as much of a large graph as can be laid out, however small the witness is.
    pub(crate) whole: bool,
}

impl View {
    /// Makes a drawing for each atom of these types, and projects over no others.
    pub fn project<S: Into<String>>(self, types: impl IntoIterator<Item = S>) -> View {
        View { projected: Some(types.into_iter().map(Into::into).collect()), ..self }
    }

    /// Leaves out a relation, a set, or the nodes of a type.
    pub fn hide(self, name: &str) -> View {
        self.with_role(name, Role::Hidden)
    }

    /// Writes a relation within the nodes of its first column, in the place of arrows.
    pub fn attribute(self, name: &str) -> View {
        self.with_role(name, Role::Attribute)
    }

    /// Draws a relation as arrows, or a type as nodes.
    pub fn draw(self, name: &str) -> View {
        self.with_role(name, Role::Drawn)
    }

    fn with_role(mut self, name: &str, role: Role) -> View {
        self.roles.push((name.to_owned(), role));
        self
    }

    pub(super) fn role(&self, name: &str) -> Option<Role> {
        self.roles.iter().rfind(|(known, _)| known == name).map(|&(_, role)| role)
    }
}
