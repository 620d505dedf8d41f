//! A picture of one outcome as JSON for the explorer: its frames, and the choices in its view.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::document::{Document, Section, distinct, project};
use super::drawing::Form;
use super::figure::Pen;
use super::projection::Projection;
use super::roles::Roles;
use super::scene::Scene;
use super::view::Role;
use super::{Picture, Subject, View, edges, html, svg};
use crate::report::operation::Grid;
use crate::solve::{Instance, Table};

/// The most tuples that light up.
const MAX_LIT: usize = 100_000;

const ROLES: [(Role, &str); 4] = [
    (Role::Drawn, "drawn"),
    (Role::Attribute, "attribute"),
    (Role::Table, "table"),
    (Role::Hidden, "hidden"),
];

fn word(role: Role) -> &'static str {
    ROLES.iter().find(|known| known.0 == role).map_or("", |known| known.1)
}

impl View {
    /// The view with the explorer's choices over it. What is not understood is passed over.
    pub(crate) fn with_choices(mut self, choices: &Value) -> View {
        if choices["plain"] == true {
            self.theme = None;
        }
        if let Some(names) = choices["project"].as_array() {
            self = self.project(names.iter().filter_map(Value::as_str));
        }
        for (name, chosen) in choices["roles"].as_object().into_iter().flatten() {
            let role = ROLES.iter().find(|known| *chosen == known.1);
            self.roles.extend(role.map(|known| (name.clone(), known.0)));
        }
        let around = choices["around"].as_str().map(str::to_owned);
        View { around, whole: choices["whole"] == true, ..self }
    }

    /// Whether it has a theme.
    pub(crate) fn is_themed(&self) -> bool {
        self.theme.is_some()
    }
}

fn text(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("memory can be written");
    String::from_utf8_lossy(&bytes).into_owned()
}

impl Picture {
    /// The picture in a view that may name what it no longer has.
    pub(crate) fn with_any_view(self, view: View) -> Picture {
        Picture { view, ..self }
    }

    fn projected(&self) -> (&[Instance], Projection) {
        match &self.subject {
            Subject::Outcomes(_, outcomes) => project(&outcomes[0], &self.view),
            _ => (&[], Projection::default()),
        }
    }

    /// The frames of the first section, with the types and relations that can be chosen.
    pub(crate) fn to_live(&self) -> Value {
        let document = self.document();
        let (section, (states, projection)) = (&document.sections[0], self.projected());
        let pen = Pen { palette: &document.palette, is_live: true };
        let scenes = Scene::all(section, usize::MAX, &self.view);
        let frames = scenes.iter().zip(&section.frames).map(|(scene, frame)| {
            let still = frame.still.as_ref();
            json!({
                "caption": frame.caption,
                "cut": scene.drawing.title,
                "remarks": still.map_or(&[][..], |still| &still.remarks),
                "changes": frame.changes,
                "svg": text(|out| svg::write_scene(out, scene, pen)),
                "tables": still.map(|it| text(|out| html::write_tables(out, &it.model, pen))),
            })
        });
        let axes = projection.axes.iter().map(|it| json!({"name": it.name, "steps": it.steps}));
        let nodes = || scenes.iter().flat_map(|scene| &scene.drawing.nodes);
        let has_dots = nodes().any(|node| node.form != Form::Full);
        let group = |name| json!({"name": name, "colour": pen.palette.fill(name, has_dots)});
        let is_cut = scenes.iter().any(|scene| !scene.drawing.title.is_empty());
        json!({
            "frames": Vec::from_iter(frames),
            "axes": Vec::from_iter(axes),
            "notes": section.notes,
            "groups": Vec::from_iter(distinct(nodes().map(|it| &it.group)).into_iter().map(group)),
            "isLarge": scenes.first().is_some_and(|it| it.drawing.is_graph && (is_cut || has_dots)),
            "types": states.first().map_or(Vec::new(), |it| types(it, section, &projection)),
            "relations": relations(&document, section),
        })
    }

    /// The tuples of a value that belong to a frame, spelt as that frame's SVG spells them.
    pub(crate) fn lit(&self, value: &crate::solve::Value, frame: usize) -> Vec<String> {
        let ((states, projection), tuples) = (self.projected(), value.tuples());
        let at = projection.steps(frame);
        let state = if states.len() > 1 { at[at.len() - 1] } else { 0 };
        let Some((model, tuples)) = states.get(state).zip(tuples) else { return Vec::new() };
        let numbers: FxHashMap<&str, u32> =
            model.atoms.iter().map(String::as_str).zip(0..).collect();
        let spelt = |tuple: &Vec<&str>| {
            let atoms: Option<Vec<u32>> = tuple.iter().map(|it| numbers.get(it).copied()).collect();
            let (rest, belongs) = projection.split(&atoms?, &at);
            let rest = Vec::from_iter(rest.iter().map(u32::to_string));
            (belongs && !rest.is_empty()).then(|| rest.join(" "))
        };
        tuples.iter().filter_map(spelt).take(MAX_LIT).collect()
    }
}

fn types(model: &Instance, section: &Section<'_>, projection: &Projection) -> Vec<Value> {
    let nodes = section.frames.iter().flat_map(|frame| &frame.drawing.nodes);
    let drawn = FxHashSet::from_iter(nodes.filter_map(|node| node.atom));
    let is_listed = |kind: &&Table| kind.name != "E" || edges::Edges::of(model).is_none();
    let entry = |kind: &Table| {
        json!({
            "name": kind.name,
            "count": kind.cells.len(),
            "isShown": kind.cells.is_empty() || kind.cells.iter().any(|atom| drawn.contains(atom)),
            "isProjected": projection.axes.iter().any(|axis| axis.name == kind.name),
        })
    };
    model.types.iter().filter(is_listed).map(entry).collect()
}

fn relations(document: &Document<'_>, section: &Section<'_>) -> Vec<Value> {
    let stills = section.frames.iter().filter_map(|frame| frame.still.as_ref());
    let models: Vec<&Instance> = stills.map(|still| &*still.model).collect();
    let Some(&model) = models.first() else { return Vec::new() };
    let (roles, has_edges) =
        (Roles::new(&models, document.view), edges::Edges::of(model).is_some());
    let arrows = section.frames.iter().flat_map(|frame| &frame.drawing.arrows);
    let (layers, mut seen) = (distinct(arrows.map(|arrow| &arrow.layer)), FxHashSet::default());
    let entry = |table: &Table| {
        let allows = |&role: &Role| match role {
            Role::Attribute => table.arity > 1,
            Role::Table => Grid::of_function(model, table).is_some(),
            Role::Drawn | Role::Hidden => true,
        };
        json!({
            "name": table.name,
            "role": word(roles.of(table).role),
            "roles": Vec::from_iter(ROLES.iter().map(|it| it.0).filter(allows).map(word)),
            "colour": layers.contains(&&*table.name).then(|| document.palette.ink(&table.name)),
        })
    };
    let tables = model.relations.iter().chain(&model.witnesses);
    let tables =
        tables.filter(|it| !edges::is_implied(model, it, has_edges) && seen.insert(&it.name));
    tables.map(entry).collect()
}
