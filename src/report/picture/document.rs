//! What a picture shows, whatever its form: sections, each with frames to step through.

use std::borrow::Cow;

use super::palette::Palette;
use super::projection::{Projection, Still};
use super::roles::Roles;
use super::{Drawing, View, changes, model};
use crate::formats::Source;
use crate::solve::{Instance, Outcome, Verdict};

/// The nodes and arrows after which a section gets no further frame.
const MAX_ITEMS: usize = 100_000;

/// A whole picture.
pub(super) struct Document<'a> {
    pub source: Option<&'a Source>,
    pub sections: Vec<Section<'a>>,
    pub palette: Palette,
    pub view: &'a View,
}

/// A verdict with its evidence, a list of models, or a drawing.
#[derive(Default)]
pub(super) struct Section<'a> {
    pub name: String,
    pub verdict: Option<Verdict>,
    pub summary: String,
    pub notes: Vec<String>,
    pub frames: Vec<Frame<'a>>,
    /// What a step from frame to frame is called.
    pub unit: &'static str,
    /// The frame that follows the last.
    pub loops_to: Option<usize>,
    items: usize,
}

/// One drawing, with the model that it shows.
pub(super) struct Frame<'a> {
    pub caption: String,
    pub drawing: Cow<'a, Drawing>,
    pub still: Option<Still<'a>>,
    /// What differs from the step before, in words.
    pub changes: Vec<String>,
    /// Whether it shows the same model as the frame before, whose atoms then keep their places.
    pub continues: bool,
}

impl<'a> Document<'a> {
    /// A section for each drawing.
    pub fn of_drawings(drawings: &'a [Drawing], view: &'a View) -> Document<'a> {
        let section = |drawing: &'a Drawing| Section {
            name: drawing.title.clone(),
            frames: vec![Frame {
                caption: String::new(),
                drawing: Cow::Borrowed(drawing),
                still: None,
                changes: Vec::new(),
                continues: false,
            }],
            ..Section::default()
        };
        Document::new(None, drawings.iter().map(section).collect(), view)
    }

    /// A section for each verdict.
    pub fn of_outcomes(source: &'a Source, all: &'a [Outcome], view: &'a View) -> Document<'a> {
        let sections = all.iter().map(|outcome| Section::of_outcome(outcome, view));
        Document::new(Some(source), sections.collect(), view)
    }

    /// One section with the frames of each model.
    pub fn of_models(source: &'a Source, models: &'a [Instance], view: &'a View) -> Document<'a> {
        let count = models.len();
        let name = format!("{count} model{}", if count == 1 { "" } else { "s" });
        let mut section = Section { name, unit: "model", ..Section::default() };
        for (at, model) in models.chunks(1).enumerate() {
            if section.items > MAX_ITEMS {
                section.notes.push(format!("only the first {at} of {count} are shown"));
                break;
            }
            let projection = Projection::new(model, false, view);
            section.show(model, &projection, &format!("model {} of {count}", at + 1), view);
        }
        Document::new(Some(source), vec![section], view)
    }

    fn new(source: Option<&'a Source>, sections: Vec<Section<'a>>, view: &'a View) -> Document<'a> {
        let mut palette = Palette::default();
        let frames = sections.iter().flat_map(|section| &section.frames);
        frames.for_each(|frame| palette.add(&frame.drawing));
        Document { source, sections, palette, view }
    }

    /// The name of the whole.
    pub fn title(&self) -> &str {
        let first = || self.sections.first().map_or("remo", |section| &section.name);
        self.source.map_or_else(first, |source| &source.name)
    }
}

/// The states of an outcome's trace, or else its model, with their projection.
pub(super) fn project<'a>(outcome: &'a Outcome, view: &View) -> (&'a [Instance], Projection) {
    match (outcome.trace.as_ref().filter(|trace| !trace.states.is_empty()), &outcome.model) {
        (Some(trace), _) => (&trace.states, Projection::new(&trace.states, true, view)),
        (None, Some(_)) => {
            (outcome.model.as_slice(), Projection::new(outcome.model.as_slice(), false, view))
        }
        (None, None) => (&[], Projection::default()),
    }
}

impl<'a> Section<'a> {
    fn of_outcome(outcome: &'a Outcome, view: &View) -> Section<'a> {
        let mut section = Section {
            name: outcome.name.clone(),
            verdict: Some(outcome.verdict),
            summary: outcome.summary.clone(),
            notes: outcome.notes.clone(),
            unit: "state",
            ..Section::default()
        };
        let (states, projection) = project(outcome, view);
        if states.is_empty() {
            return section;
        }
        section.show(states, &projection, "", view);
        let loops_to = outcome.trace.as_ref().and_then(|trace| trace.loops_to);
        if let Some(back) = loops_to.filter(|&back| back < states.len()) {
            for last in section.frames.iter_mut().skip(states.len() - 1).step_by(states.len()) {
                last.caption += &format!(", then back to state {back}");
            }
            section.loops_to = (section.frames.len() == states.len()).then_some(back);
        }
        section
    }

    /// Adds a frame for each still of one model or trace.
    fn show(&mut self, states: &'a [Instance], projection: &Projection, title: &str, view: &View) {
        let mut stills: Vec<Still<'a>> = Vec::new();
        while stills.len() < projection.len() && (stills.is_empty() || self.items <= MAX_ITEMS) {
            let still = projection.still(states, stills.len());
            let nodes: usize = still.model.types.iter().map(|kind| kind.cells.len()).sum();
            let tuples = still.model.relations.iter().map(|it| it.cells.len() / it.arity.max(1));
            // Laying out takes time in the square of the nodes.
            self.items += 1 + tuples.sum::<usize>() + nodes * (1 + nodes / 200);
            stills.push(still);
        }
        if stills.len() < projection.len() {
            let (shown, all) = (stills.len(), projection.len());
            self.notes.push(format!("only the first {shown} of {all} steps are shown"));
        }
        let models: Vec<&Instance> = stills.iter().map(|still| &*still.model).collect();
        let drawings = model::draw(&models, &Roles::new(&models, view), view);
        let is_timed = projection.axes.last().is_some_and(|axis| axis.is_ordered);
        for (number, (still, mut drawing)) in stills.into_iter().zip(drawings).enumerate() {
            let steps = projection.axes.iter().zip(&still.at).map(|(axis, &at)| &*axis.steps[at]);
            let parts = [title].into_iter().filter(|title| !title.is_empty()).chain(steps);
            let mut caption = Vec::from_iter(parts).join(", ");
            if !still.remarks.is_empty() {
                caption += &format!(" ({})", still.remarks.join(", "));
            }
            let mut listed = Vec::new();
            if let Some(Frame { drawing: old, still: Some(before), .. }) = self.frames.last()
                && is_timed
                && still.at.last() > Some(&0)
            {
                changes::mark(old, &mut drawing);
                listed = changes::list(&before.model, &still.model);
            }
            let (drawing, still, continues) = (Cow::Owned(drawing), Some(still), number > 0);
            self.frames.push(Frame { caption, drawing, still, changes: listed, continues });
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

/// The different names that are not empty, in the order of their first occurrence.
pub(super) fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    let mut seen = rustc_hash::FxHashSet::default();
    names.map(String::as_str).filter(|name| !name.is_empty() && seen.insert(*name)).collect()
}
