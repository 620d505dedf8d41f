//! How each type and relation is shown: as the user says, else as the theme does, else by its shape.
//!
//! Without a theme an operation is a table. Numbers, and the atoms of an ordered type or an enum
//! that have no fields, are values: they get no nodes, and relations to them are attributes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::view::{Role, View};
use crate::formats::theme::{Rule, Settings};
use crate::report::operation::Grid;
use crate::solve::{Instance, Table};

/// How one relation or set is shown.
pub(super) struct Treatment {
    pub role: Role,
    /// It is drawn, and is an attribute too.
    pub is_both: bool,
    /// It is symmetric in every still, and so has lines for arrows.
    pub is_undirected: bool,
    pub settings: Settings,
}

/// The choices that hold in all the stills of a model, so that they look alike.
pub(super) struct Roles<'a> {
    view: &'a View,
    /// The types whose atoms are values.
    values: FxHashSet<&'a str>,
    relations: FxHashMap<&'a str, Treatment>,
}

impl<'a> Roles<'a> {
    /// The roles for these stills.
    pub fn new(stills: &[&'a Instance], view: &'a View) -> Roles<'a> {
        let mut tables: FxHashMap<&str, Vec<&Table>> = FxHashMap::default();
        for table in stills.iter().flat_map(|still| still.relations.iter().chain(&still.witnesses))
        {
            tables.entry(&table.name).or_default().push(table);
        }
        let tabled = tabled(stills[0], &tables, view);
        let mut this = Roles { view, values: Default::default(), relations: Default::default() };
        if view.theme.is_none() {
            this.values = values(stills[0], &tables, &tabled, view);
        }
        let types = stills.iter().flat_map(|still| &still.types);
        let atoms = |keep: &dyn Fn(&str) -> bool| -> FxHashSet<u32> {
            let kept = types.clone().filter(|kind| keep(&kind.name));
            kept.flat_map(|kind| &kind.cells).copied().collect()
        };
        let typed = atoms(&|name| name != "Int");
        let unseen = atoms(&|name| this.is_value(name) || view.role(name) == Some(Role::Hidden));
        let is_value = |atom: &u32| !typed.contains(atom) || unseen.contains(atom);
        for (&name, tables) in &tables {
            let settings = this.settings(stills[0], tables[0]);
            let is_set = tables.iter().all(|table| table.arity == 1);
            let mut tuples = tables.iter().flat_map(|table| table.cells.chunks(table.arity));
            let holds_values = tuples.clone().next().is_some()
                && tuples.all(|tuple| is_value(&tuple[0]) || is_value(&tuple[tuple.len() - 1]));
            let (has_arrows, is_attribute) = (settings.visible != Some(false), settings.attribute);
            let usual = match is_attribute == Some(true) {
                _ if tabled.contains(name) => Role::Table,
                _ if is_set => Role::Drawn,
                true if !has_arrows => Role::Attribute,
                false if !has_arrows => Role::Hidden,
                _ if holds_values => Role::Attribute,
                _ => Role::Drawn,
            };
            let chosen = view.role(name).filter(|&role| role != Role::Table);
            let treatment = Treatment {
                role: chosen.unwrap_or(usual),
                is_both: chosen.is_none() && usual == Role::Drawn && is_attribute == Some(true),
                is_undirected: name != "arc" && is_symmetric(tables),
                settings,
            };
            this.relations.insert(name, treatment);
        }
        this
    }

    /// How a relation, a set or a variable of the stills is shown.
    pub fn of(&self, table: &Table) -> &Treatment {
        &self.relations[&*table.name]
    }

    /// Whether a tuple that can have no arrow is left out, as in Alloy, and not made an attribute.
    pub fn is_themed(&self) -> bool {
        self.view.theme.is_some()
    }

    /// Whether the atoms of a type are values.
    pub fn is_value(&self, kind: &str) -> bool {
        self.values.contains(kind)
    }

    /// The settings of each atom that has any, with the name of the type or set that colours it.
    /// Smaller types override larger ones, sets override types, and the user overrides all.
    pub fn atoms<'m>(&self, model: &'m Instance) -> FxHashMap<u32, (Settings, &'m str)> {
        let mut all: FxHashMap<u32, (Settings, &str)> = FxHashMap::default();
        let mut types: Vec<&Table> = model.types.iter().collect();
        types.sort_by_key(|kind| {
            let is_home = |&atom: &u32| kind.name == stem(&model.atoms[atom as usize]);
            (std::cmp::Reverse(kind.cells.len()), kind.cells.first().is_some_and(is_home))
        });
        if let Some(theme) = &self.view.theme {
            let rule = |name: &str| theme.types.iter().rfind(|rule| rule.name == name);
            let mut base = theme.node.clone();
            rule("univ").inspect(|rule| base.overlay(&rule.settings));
            for kind in &types {
                for &atom in &kind.cells {
                    let (settings, source) = all.entry(atom).or_insert((base.clone(), &kind.name));
                    let Some(Rule { settings: own, .. }) = rule(&kind.name) else { continue };
                    settings.overlay(own);
                    if kind.name == stem(&model.atoms[atom as usize]) {
                        settings.label.clone_from(&own.label);
                    }
                    *source = if own.colour.is_some() { &kind.name } else { source };
                }
            }
            let sets = model.relations.iter().chain(&model.witnesses);
            for set in sets.filter(|set| set.arity == 1 && self.of(set).role != Role::Hidden) {
                let own = &self.of(set).settings;
                for atom in &set.cells {
                    let Some((settings, source)) = all.get_mut(atom) else { continue };
                    settings.overlay(own);
                    *source = if own.colour.is_some() { &set.name } else { source };
                }
            }
        }
        for kind in types {
            let hidden = self.is_value(&kind.name).then_some(Role::Hidden);
            let Some(role) = self.view.role(&kind.name).or(hidden) else { continue };
            for &atom in &kind.cells {
                let (settings, _) = all.entry(atom).or_default();
                settings.visible = Some(role != Role::Hidden);
                settings.hide_unconnected = None;
            }
        }
        all
    }

    /// What the theme says of a table. It calls a variable `$x`, or `$command_x`.
    fn settings(&self, model: &Instance, table: &Table) -> Settings {
        let Some(theme) = &self.view.theme else { return Settings::default() };
        let is_variable = model.witnesses.iter().any(|witness| witness.name == table.name);
        let (owner, field) = table.name.rsplit_once('.').unwrap_or(("", &table.name));
        let names = |rule: &&Rule| match rule.name.strip_prefix('$') {
            Some(rest) => {
                let before = rest.strip_suffix(field).filter(|_| is_variable);
                before.is_some_and(|before| before.is_empty() || before.ends_with('_'))
            }
            // A theme names a relation by the columns that its projection leaves.
            None => {
                let is_owner = |name: &String| name == owner;
                rule.name == field
                    && (owner.is_empty()
                        || rule.owner.as_ref().is_none_or(is_owner)
                        || theme.projection.iter().any(is_owner))
            }
        };
        let (mut settings, rules) = match table.arity {
            1 => (Settings::default(), &theme.sets),
            _ => (theme.edge.clone(), &theme.relations),
        };
        for rule in rules.iter().filter(names) {
            settings.overlay(&rule.settings);
            settings.label = rule.settings.label.clone().or(settings.label.take());
        }
        settings
    }
}

/// An atom's name without its number.
pub(super) fn stem(name: &str) -> &str {
    let cut = name.rsplit_once('$').map(|(stem, _)| stem);
    cut.unwrap_or_else(|| name.trim_end_matches(|c: char| c.is_ascii_digit()))
}

fn is_symmetric(tables: &[&Table]) -> bool {
    let is_closed = |table: &&Table| {
        let pairs = FxHashSet::from_iter(table.cells.chunks_exact(2));
        pairs.iter().all(|pair| pairs.contains(&[pair[1], pair[0]][..]))
    };
    let is_proper = |table: &&Table| table.cells.chunks_exact(2).any(|pair| pair[0] != pair[1]);
    tables.iter().all(|table| table.arity == 2 && is_closed(table)) && tables.iter().any(is_proper)
}

/// The relations that are shown as tables: operations, and beside them functions on their atoms.
fn tabled<'a>(
    model: &Instance,
    tables: &FxHashMap<&'a str, Vec<&Table>>,
    view: &View,
) -> FxHashSet<&'a str> {
    let mut names = FxHashSet::default();
    let mut carrier = FxHashSet::default();
    for is_unary in [false, true] {
        for (&name, tables) in tables.iter().filter(|(_, all)| (all[0].arity == 2) == is_unary) {
            let grids = tables.iter().map(|table| Grid::of_function(model, table));
            let Some(grids) = grids.collect::<Option<Vec<Grid<'_>>>>() else { continue };
            let is_declared = model.notation.functions.iter().any(|known| known == name);
            let is_usual = match is_unary {
                true => tables[0].cells.iter().all(|atom| carrier.contains(atom)),
                false => is_declared || grids.iter().all(Grid::is_operation),
            };
            let usual = is_usual && view.theme.is_none();
            if view.role(name).map_or(usual, |role| role == Role::Table) {
                names.insert(name);
                carrier.extend(tables[0].cells.iter().filter(|_| !is_unary).copied());
            }
        }
    }
    names
}

/// The types that need no nodes: those that only tables mention, and ordered ones without fields.
fn values<'a>(
    model: &'a Instance,
    tables: &FxHashMap<&str, Vec<&Table>>,
    tabled: &FxHashSet<&str>,
    view: &View,
) -> FxHashSet<&'a str> {
    let notation = &model.notation;
    if tabled.is_empty() && notation.ordered.is_empty() && notation.enums.is_empty() {
        return FxHashSet::default();
    }
    let [mut firsts, mut lasts, mut in_tables] = <[FxHashSet<u32>; 3]>::default();
    for table in tables.values().flatten().filter(|table| table.arity > 1) {
        if tabled.contains(&*table.name) {
            in_tables.extend(&table.cells);
        } else if !table.name.ends_with("/next") {
            let is_forced = view.role(&table.name) == Some(Role::Drawn);
            for tuple in table.cells.chunks(table.arity) {
                firsts.insert(tuple[0]);
                (if is_forced { &mut firsts } else { &mut lasts }).insert(tuple[table.arity - 1]);
            }
        }
    }
    let is_value = |kind: &&Table| {
        let meets = |atoms: &FxHashSet<u32>| kind.cells.iter().any(|atom| atoms.contains(atom));
        let is_ordered = notation.ordered.iter().chain(&notation.enums).any(|it| *it == kind.name);
        let is_tabled = || kind.cells.iter().all(|atom| in_tables.contains(atom));
        view.role(&kind.name).is_none()
            && !kind.cells.is_empty()
            && !meets(&firsts)
            && if meets(&lasts) { is_ordered } else { is_tabled() }
    };
    model.types.iter().filter(is_value).map(|kind| kind.name.as_str()).collect()
}
