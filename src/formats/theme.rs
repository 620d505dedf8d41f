//! Alloy's `.thm` themes: what to project over, and how to draw each type, set and relation.
//!
//! Fonts, palettes, weights and the direction of layout do not apply, and are passed over.

use super::xml::{self, Element, Handler, Text};
use super::{Diagnostic, Source};

/// The colours that a theme can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Colour {
    White,
    Gray,
    Black,
    Red,
    Green,
    Blue,
    Yellow,
}

/// The outline of a node. Each of Alloy's shapes is read as the nearest of these.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Outline {
    #[default]
    Round,
    Box,
    Hexagon,
    House,
    Trapezoid,
    Parallelogram,
}

/// How a line is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Stroke {
    #[default]
    Solid,
    Dashed,
    Dotted,
    Bold,
}

/// The settings of a node or an edge. One that is `None` is inherited.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    pub visible: Option<bool>,
    pub attribute: Option<bool>,
    pub hide_unconnected: Option<bool>,
    pub show_label: Option<bool>,
    pub number_atoms: Option<bool>,
    pub label: Option<String>,
    pub colour: Option<Colour>,
    pub outline: Option<Outline>,
    pub stroke: Option<Stroke>,
}

impl Settings {
    /// Takes on all that `other` sets but its label, which is never inherited.
    pub fn overlay(&mut self, other: &Settings) {
        *self = Settings {
            visible: other.visible.or(self.visible),
            attribute: other.attribute.or(self.attribute),
            hide_unconnected: other.hide_unconnected.or(self.hide_unconnected),
            show_label: other.show_label.or(self.show_label),
            number_atoms: other.number_atoms.or(self.number_atoms),
            label: self.label.take(),
            colour: other.colour.or(self.colour),
            outline: other.outline.or(self.outline),
            stroke: other.stroke.or(self.stroke),
        };
    }

    fn read(element: &Element<'_, '_>) -> Result<Settings, Diagnostic> {
        let flag = |name| element.choice(name, &["yes", "true"], &["no", "false"]);
        let word = |name| element.get(name).unwrap_or_default().trim().to_ascii_lowercase();
        Ok(Settings {
            visible: flag("visible")?,
            attribute: flag("attribute")?,
            hide_unconnected: flag("hideunconnected")?,
            show_label: flag("showlabel")?,
            number_atoms: flag("numberatoms")?,
            label: element.get("label").map(str::to_owned),
            colour: match &*word("color") {
                "white" => Some(Colour::White),
                "gray" => Some(Colour::Gray),
                "black" => Some(Colour::Black),
                "red" => Some(Colour::Red),
                "green" => Some(Colour::Green),
                "blue" => Some(Colour::Blue),
                "yellow" => Some(Colour::Yellow),
                _ => None,
            },
            outline: match word("shape").rsplit(' ').next().unwrap_or_default() {
                "ellipse" | "circle" | "egg" => Some(Outline::Round),
                "box" | "square" => Some(Outline::Box),
                "diamond" | "hexagon" | "octagon" => Some(Outline::Hexagon),
                "house" | "triangle" => Some(Outline::House),
                "trapezoid" => Some(Outline::Trapezoid),
                "parallelogram" => Some(Outline::Parallelogram),
                _ => None,
            },
            stroke: match &*word("style") {
                "solid" => Some(Stroke::Solid),
                "dashed" => Some(Stroke::Dashed),
                "dotted" => Some(Stroke::Dotted),
                "bold" => Some(Stroke::Bold),
                _ => None,
            },
        })
    }
}

/// The settings of one type, set or relation.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub name: String,
    /// The type of a relation's first column.
    pub owner: Option<String>,
    pub settings: Settings,
}

/// A theme.
#[derive(Clone, Debug, Default)]
pub(crate) struct Theme {
    pub projection: Vec<String>,
    /// The settings that all nodes inherit, and those of all edges.
    pub node: Settings,
    pub edge: Settings,
    pub types: Vec<Rule>,
    pub sets: Vec<Rule>,
    pub relations: Vec<Rule>,
}

#[derive(Default)]
struct Reader {
    theme: Theme,
    open: Vec<String>,
    /// Those of the `node` or `edge` element that is open.
    settings: Settings,
    has_view: bool,
}

/// Reads a theme.
pub(crate) fn read(source: &Source) -> Result<Theme, Diagnostic> {
    let mut reader = Reader::default();
    xml::walk(source, &mut reader)?;
    match reader.has_view {
        true => Ok(reader.theme),
        false => Err(source.error(0..1, "this is not a theme of Alloy's: it has no `<view>`")),
    }
}

impl<'a> Handler<'a> for Reader {
    fn start(&mut self, element: &Element<'a, '_>) -> Result<(), Diagnostic> {
        let name = || element.require("name").map(|name| name.trim_start_matches("this/").into());
        let rule =
            || name().map(|name| Rule { name, owner: None, settings: self.settings.clone() });
        let theme = &mut self.theme;
        match (self.open.last().map_or("", String::as_str), &*element.name) {
            (_, "view") => self.has_view = true,
            ("view", "defaultnode") => theme.node.overlay(&Settings::read(element)?),
            ("view", "defaultedge") => theme.edge.overlay(&Settings::read(element)?),
            ("view", "node" | "edge") => self.settings = Settings::read(element)?,
            ("projection", "type") => theme.projection.push(name()?),
            ("node", "type") => theme.types.push(rule()?),
            ("node", "set") => theme.sets.push(rule()?),
            ("edge", "relation") => theme.relations.push(rule()?),
            ("relation", "type") => {
                if let Some(Rule { owner: owner @ None, .. }) = theme.relations.last_mut() {
                    *owner = Some(name()?);
                }
            }
            _ => {}
        }
        self.open.push(element.name.clone());
        Ok(())
    }

    fn end(&mut self) -> Result<(), Diagnostic> {
        self.open.pop();
        Ok(())
    }

    fn text(&mut self) -> [Option<&mut Text>; 2] {
        [None, None]
    }
}
