//! What a picture shows, whatever its form: sections, each with frames to step through.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{Drawing, model};
use crate::formats::Source;
use crate::solve::{Instance, Outcome, Verdict};

/// The nodes and arrows after which a section gets no further frame.
const MAX_ITEMS: usize = 100_000;

/// Colours for lines, from Okabe and Ito's palette for colour-blind readers and then Tol's.
const INKS: [&str; 10] = [
    "#0072b2", "#d55e00", "#009e73", "#aa4499", "#b8860b", "#332288", "#882255", "#2f9bd6",
    "#6b7a12", "#7a4b2a",
];
const FILLS: [&str; 8] =
    ["#b9dcf7", "#fcd9a5", "#b7e6cf", "#f0c4e0", "#f6ee9c", "#cfcaf0", "#f7c0b5", "#d3dcb0"];
/// The colour of text and outlines, and of arrows without a layer.
pub(super) const PLAIN_INK: &str = "#30363d";

/// A whole picture.
pub(super) struct Document<'a> {
    pub source: Option<&'a Source>,
    pub sections: Vec<Section<'a>>,
    pub palette: Palette,
}

/// A verdict with its evidence, a list of models, or a drawing.
#[derive(Default)]
pub(super) struct Section<'a> {
    pub name: String,
    pub verdict: Option<Verdict>,
    pub summary: String,
    pub notes: Vec<String>,
    pub frames: Vec<Frame<'a>>,
    /// Whether the frames are the states of a trace, in which an atom keeps its place.
    pub is_trace: bool,
    /// The frame that follows the last.
    pub loops_to: Option<usize>,
}

/// One drawing, with the model that it shows.
pub(super) struct Frame<'a> {
    pub caption: String,
    pub drawing: Cow<'a, Drawing>,
    pub model: Option<&'a Instance>,
}

impl<'a> Document<'a> {
    /// A section for each drawing.
    pub fn of_drawings(drawings: &'a [Drawing]) -> Document<'a> {
        let section = |drawing: &'a Drawing| Section {
            name: drawing.title.clone(),
            frames: vec![Frame {
                caption: String::new(),
                drawing: Cow::Borrowed(drawing),
                model: None,
            }],
            ..Section::default()
        };
        Document::new(None, drawings.iter().map(section).collect())
    }

    /// A section for each verdict.
    pub fn of_outcomes(source: &'a Source, outcomes: &'a [Outcome]) -> Document<'a> {
        Document::new(Some(source), outcomes.iter().map(Section::of_outcome).collect())
    }

    /// One section with a frame for each model.
    pub fn of_models(source: &'a Source, models: &'a [Instance]) -> Document<'a> {
        let count = models.len();
        let name = format!("{count} model{}", if count == 1 { "" } else { "s" });
        let mut section = Section { name, ..Section::default() };
        section.show(models, |at| format!("model {} of {count}", at + 1));
        Document::new(Some(source), vec![section])
    }

    fn new(source: Option<&'a Source>, sections: Vec<Section<'a>>) -> Document<'a> {
        let mut palette = Palette::default();
        sections.iter().flat_map(|section| &section.frames).for_each(|frame| palette.add(frame));
        Document { source, sections, palette }
    }

    /// The name of the whole.
    pub fn title(&self) -> &str {
        let first = || self.sections.first().map_or("remo", |section| &section.name);
        self.source.map_or_else(first, |source| &source.name)
    }
}

impl<'a> Section<'a> {
    fn of_outcome(outcome: &'a Outcome) -> Section<'a> {
        let mut section = Section {
            name: outcome.name.clone(),
            verdict: Some(outcome.verdict),
            summary: outcome.summary.clone(),
            notes: outcome.notes.clone(),
            ..Section::default()
        };
        let Some(trace) = outcome.trace.as_ref().filter(|trace| !trace.states.is_empty()) else {
            section.show(outcome.model.as_slice(), |_| String::new());
            return section;
        };
        let last = trace.states.len() - 1;
        section.show(&trace.states, |at| match trace.loops_to {
            Some(back) if at == last => format!("state {at}, then back to state {back}"),
            _ => format!("state {at}"),
        });
        section.is_trace = true;
        section.loops_to = trace.loops_to.filter(|&to| to <= last && section.frames.len() > last);
        section
    }

    fn show(&mut self, models: &'a [Instance], caption: impl Fn(usize) -> String) {
        let mut items = 0;
        for (at, model) in models.iter().enumerate() {
            if items > MAX_ITEMS {
                return self
                    .notes
                    .push(format!("only the first {at} of {} are shown", models.len()));
            }
            let drawing = model::draw(model);
            // Laying out takes time in the square of the nodes.
            items += drawing.arrows.len() + drawing.nodes.len() * (1 + drawing.nodes.len() / 200);
            let drawing = Cow::Owned(drawing);
            self.frames.push(Frame { caption: caption(at), drawing, model: Some(model) });
        }
    }

    /// The name, the verdict and the summary, on one line.
    pub fn heading(&self) -> String {
        let mut heading = self.name.clone();
        if let Some(verdict) = self.verdict {
            heading += if heading.is_empty() { "" } else { ": " };
            heading += &verdict.to_string();
        }
        if self.summary.is_empty() { heading } else { format!("{heading} ({})", self.summary) }
    }
}

/// Numbers for the names of layers and groups, so that each has one colour in all frames.
#[derive(Default)]
pub(super) struct Palette {
    /// The layers and the marks: all that can be hidden.
    switches: FxHashMap<String, usize>,
    inks: FxHashMap<String, usize>,
    fills: FxHashMap<String, usize>,
}

fn number(known: &mut FxHashMap<String, usize>, name: &str) {
    if !name.is_empty() && !known.contains_key(name) {
        known.insert(name.to_owned(), known.len());
    }
}

impl Palette {
    fn add(&mut self, frame: &Frame<'_>) {
        for node in &frame.drawing.nodes {
            number(&mut self.fills, &node.group);
            node.marks.iter().for_each(|mark| number(&mut self.switches, mark));
        }
        for arrow in &frame.drawing.arrows {
            number(&mut self.switches, &arrow.layer);
            if !model::STRUCTURE.contains(&arrow.layer.as_str()) {
                number(&mut self.inks, &arrow.layer);
            }
        }
    }

    /// The colour of a layer.
    pub fn ink(&self, layer: &str) -> &'static str {
        let plain = if layer.is_empty() { PLAIN_INK } else { "#7d8590" };
        self.inks.get(layer).map_or(plain, |at| INKS[at % INKS.len()])
    }

    /// The colour of a group.
    pub fn fill(&self, group: &str) -> &'static str {
        self.fills.get(group).map_or("#ffffff", |at| FILLS[at % FILLS.len()])
    }

    /// The number by which a page hides a layer or a mark.
    pub fn switch(&self, name: &str) -> Option<usize> {
        self.switches.get(name).copied()
    }
}

/// The different names that are not empty, in the order of their first occurrence.
pub(super) fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    let mut seen = rustc_hash::FxHashSet::default();
    names.map(String::as_str).filter(|name| !name.is_empty() && seen.insert(*name)).collect()
}
