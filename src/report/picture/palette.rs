//! The colours of groups and layers, which are the same in all the frames of a picture.

use rustc_hash::FxHashMap;

use super::{Drawing, edges};
use crate::formats::theme::Colour;

/// Colours for lines, from Okabe and Ito's palette for colour-blind readers and then Tol's.
const INKS: [&str; 10] = [
    "#0072b2", "#d55e00", "#009e73", "#aa4499", "#b8860b", "#332288", "#882255", "#2f9bd6",
    "#6b7a12", "#7a4b2a",
];
/// Pale kin of the first inks.
const FILLS: [&str; 8] =
    ["#b9dcf7", "#fcd9a5", "#b7e6cf", "#f0c4e0", "#f6ee9c", "#cfcaf0", "#f7c0b5", "#d3dcb0"];
/// The colour of text and outlines, and of arrows without a layer.
pub(super) const PLAIN_INK: &str = "#30363d";
/// The colour of captions.
pub(super) const QUIET_INK: &str = "#57606a";
/// The colour of a declared structure, and of what is gone.
pub(super) const FAINT_INK: &str = "#7d8590";

/// The colours and the numbers of layers and groups.
#[derive(Default)]
pub(super) struct Palette {
    /// All that a page can hide.
    switches: FxHashMap<String, usize>,
    inks: FxHashMap<String, &'static str>,
    /// The fill of a node, and that of a dot.
    fills: FxHashMap<String, [&'static str; 2]>,
}

/// A theme's colour as a fill, and as an ink.
fn themed(colour: Colour) -> [&'static str; 2] {
    match colour {
        Colour::White => ["#ffffff", "#afb8c1"],
        Colour::Gray => ["#dde1e6", FAINT_INK],
        Colour::Black => ["#a8b0b9", "#000000"],
        Colour::Red => ["#f7b1a6", "#cf222e"],
        Colour::Green => [FILLS[2], INKS[2]],
        Colour::Blue => [FILLS[0], INKS[0]],
        Colour::Yellow => [FILLS[4], INKS[4]],
    }
}

/// The nth of any number of pale colours. Hues advance by the golden angle, and so stay apart.
pub(super) fn shade(nth: usize) -> String {
    let channel = |phase: f64| {
        let angle = (210.0 + 137.5 * nth as f64 - phase).to_radians();
        (222.0 + 30.0 * angle.cos()) as u8
    };
    format!("#{:02x}{:02x}{:02x}", channel(0.0), channel(120.0), channel(240.0))
}

impl Palette {
    /// Gives colours and numbers to the names in a drawing that have none yet.
    pub fn add(&mut self, drawing: &Drawing) {
        self.fills.extend(drawing.fills.iter().map(|(name, it)| (name.clone(), themed(*it))));
        self.inks.extend(drawing.inks.iter().map(|(name, it)| (name.clone(), themed(*it)[1])));
        for group in drawing.nodes.iter().map(|node| &node.group) {
            if !group.is_empty() && !self.fills.contains_key(group) {
                let at = self.fills.len() % FILLS.len();
                self.fills.insert(group.clone(), [FILLS[at], INKS[at]]);
            }
        }
        for layer in drawing.arrows.iter().map(|arrow| &arrow.layer) {
            if !layer.is_empty() && !edges::is_structure(layer) && !self.inks.contains_key(layer) {
                self.inks.insert(layer.clone(), INKS[self.inks.len() % INKS.len()]);
            }
        }
        for layer in drawing.layers() {
            if !layer.is_empty() && !self.switches.contains_key(layer) {
                self.switches.insert(layer.clone(), self.switches.len());
            }
        }
    }

    /// The colour of a layer.
    pub fn ink(&self, layer: &str) -> &'static str {
        self.inks.get(layer).unwrap_or(if layer.is_empty() { &PLAIN_INK } else { &FAINT_INK })
    }

    /// The colour of a group. A dot is too small for a pale one.
    pub fn fill(&self, group: &str, is_dot: bool) -> &'static str {
        self.fills.get(group).map_or("#ffffff", |colours| colours[usize::from(is_dot)])
    }

    /// The number by which a page hides a relation.
    pub fn switch(&self, name: &str) -> Option<usize> {
        self.switches.get(name).copied()
    }
}
