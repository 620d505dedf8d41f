//! Applying scopes, structures and model files to a spec, and refusing those that do not fit it.

use std::sync::Arc;

use super::super::open_graph::OpenGraph;
use super::super::{Given, GivenGraph, Refusal, positions};
use super::{Ground, Inputs, Space};
use crate::budget::Budget;
use crate::formats::Diagnostic;
use crate::logic::{Expr, Logic, RelId, Role, SortId, Structure};

/// The most atoms of a type whose size is a scope.
const MAX_SCOPE: u32 = 10_000;
/// The most vertices of the graphs in a scope.
const MAX_VERTICES: u32 = 1000;
/// The most tuples that an unknown relation may have or not.
const MAX_CELLS: u64 = 1 << 26;

type Fixed = Result<(), Diagnostic>;

impl Space<'_> {
    /// Settles what the spec ranges over.
    pub(super) fn fix_ground(
        &mut self,
        logic: &mut Logic,
        reachable: &[Expr],
        inputs: &Inputs,
    ) -> Fixed {
        let given = inputs.given.as_ref().map(|given| given.for_spec(logic));
        let given = given.as_deref();
        self.ground = match (&self.spec.structure, &inputs.graph) {
            (Structure::Graph { .. }, Some(graph)) => Ground::Graph(graph.clone()),
            (_, Some(_)) => {
                return Err(Diagnostic::new(
                    "--graph needs a spec with a `graph` or `digraph` line",
                ));
            }
            (Structure::Types, _) => Ground::Types,
            (&Structure::Graph { directed }, _) => {
                match given.map(|given| given.graph(directed)).transpose()?.flatten() {
                    Some((graph, edge_names)) => {
                        self.names[1] = edge_names;
                        Ground::Graph(Arc::new(GivenGraph::new(graph, None)))
                    }
                    None => {
                        let unknowns = logic
                            .relations
                            .iter()
                            .filter(|relation| relation.role == Role::Unknown);
                        let columns = unknowns.map(|relation| &relation.columns[..]);
                        let mut columns =
                            columns.chain(reachable.iter().map(|&expr| logic.columns(expr)));
                        let has_edges = columns.any(|columns| columns.contains(&SortId(1)));
                        drop(columns);
                        Ground::Graphs(OpenGraph::new(logic, directed, has_edges))
                    }
                }
            }
            _ => Ground::Positions(match given.filter(|_| inputs.positions.is_none()) {
                Some(given) => self.given_labels(given)?,
                None => inputs.positions.clone(),
            }),
        };
        Ok(())
    }

    fn given_labels(&self, given: &Given) -> Result<Option<Vec<u32>>, Diagnostic> {
        let labels = given.labels(self.symbols())?;
        if let Structure::Tree(symbols) = &self.spec.structure {
            let arities = |labels: &Vec<u32>| {
                labels.iter().map(|&label| symbols[label as usize].arity).collect::<Vec<_>>()
            };
            let partial = symbols.iter().any(|symbol| given.rows(&symbol.name).is_some());
            if labels.as_ref().map_or(partial, |labels| !positions::is_tree(&arities(labels))) {
                let error = given.error("does not describe a tree");
                return Err(error
                    .help("list the nodes of `P` in preorder, and give the set of every symbol"));
            }
        }
        Ok(labels)
    }

    /// Settles the sizes of each sort.
    pub(super) fn fix_sizes(&mut self, logic: &Logic, inputs: &Inputs) -> Fixed {
        let sort_named = |name: &str, error: Diagnostic| {
            let known = logic.sorts.iter().map(|sort| sort.name.as_str());
            let listed = error
                .help(format!("its types are {}", known.clone().collect::<Vec<_>>().join(", ")));
            known.clone().position(|known| known == name).ok_or_else(|| listed.suggest(name, known))
        };
        let mut fixed = match &self.ground {
            Ground::Graph(given) => {
                vec![Some(given.graph.vertex_count()), Some(given.graph.edge_count())]
            }
            Ground::Positions(Some(labels)) => vec![Some(labels.len() as u32)],
            _ => vec![None; logic.sorts.len()],
        };
        fixed.resize(logic.sorts.len(), None);
        for sort in self.spec.enums.clone() {
            let names = self.declared_atoms(logic, sort);
            fixed[sort.index()] = Some(names.len() as u32);
            self.names[sort.index()] = Some(names);
        }
        if let Some(given) = &inputs.given {
            let given = &*given.for_spec(logic);
            self.name_graph_atoms(logic, given);
            for (name, atoms) in &given.types {
                let sort = sort_named(
                    name,
                    given.error(format!("has a type `{name}` that the spec lacks")),
                )?;
                let size = *fixed[sort].get_or_insert(atoms.len() as u32);
                if size as usize != atoms.len() {
                    return Err(given.error(format!(
                        "gives `{name}` {} atoms, and it has {size}",
                        atoms.len()
                    )));
                } else if size == 0 && self.graph().is_none() {
                    return Err(
                        given.error(format!("gives `{name}` no atom, and a type has at least one"))
                    );
                }
                self.names[sort].get_or_insert_with(|| atoms.clone());
            }
        }
        let mut ranges = self
            .spec
            .sizes
            .iter()
            .map(|sizes| sizes.clone().map(|(range, span)| (range, Some(span))))
            .collect::<Vec<_>>();
        for scope in &inputs.scopes {
            let name = &scope.name;
            let sort = sort_named(
                name,
                Diagnostic::new(format!("--scope: the spec has no type `{name}`")),
            )?;
            let refusal = match fixed[sort] {
                _ if scope.sizes.is_empty() => "is an empty range".to_owned(),
                _ if *scope.sizes.start() == 0 => {
                    "starts at 0, and a type has at least one atom".to_owned()
                }
                Some(size) if !scope.sizes.contains(&size) => {
                    format!("does not fit the {size} atoms that are given")
                }
                None if sort == 1 && matches!(self.ground, Ground::Graphs(_)) => {
                    "cannot be set: use an axiom on `#E`".to_owned()
                }
                _ => {
                    ranges[sort] = Some((scope.sizes.clone(), None));
                    continue;
                }
            };
            return Err(Diagnostic::new(format!("the scope of `{name}` {refusal}")));
        }
        for (sort, (range, size)) in ranges.into_iter().zip(fixed).enumerate() {
            let of_graphs = sort == 0 && matches!(self.ground, Ground::Graphs(_));
            let limit = if of_graphs { MAX_VERTICES } else { MAX_SCOPE };
            self.ranges.push(match (size, range) {
                (Some(size), _) => size..=size,
                (None, Some((range, _))) if *range.end() <= limit => range,
                (None, Some((_, span))) => {
                    let message = format!(
                        "the scope of `{}` is beyond the limit of {limit} atoms",
                        logic.sorts[sort].name
                    );
                    return Err(span.map_or_else(
                        || Diagnostic::new(&message),
                        |span| self.text.error_at(span, &message),
                    ));
                }
                (None, None) if sort == 1 => 0..=0,
                (None, None) => return Err(self.lacks_structure()),
            });
        }
        Ok(())
    }

    fn lacks_structure(&self) -> Diagnostic {
        let (kind, help) = match self.spec.structure {
            Structure::Word(_) => {
                ("word", "give one with --word abba, or range over all with --scope P=1..6")
            }
            Structure::Tree(_) => {
                ("tree", "give one with --tree 'f(c, c)', or range over all with --scope P=1..6")
            }
            _ => ("graph", "give one with --graph FILE, or range over all with --scope V=1..6"),
        };
        Diagnostic::new(format!("{} is about a {kind}, and none is given", self.text.name()))
            .help(help)
    }

    /// Writes out the names of a given graph's atoms, as far as a model file may use them.
    fn name_graph_atoms(&mut self, logic: &Logic, given: &Given) {
        let Ground::Graph(graph) = &self.ground else { return };
        self.names[0] =
            Some((0..graph.graph.vertex_count()).map(|vertex| graph.graph.name(vertex)).collect());
        let mut on_edges =
            logic.relations.iter().filter(|relation| relation.columns.contains(&SortId(1)));
        let mentioned = given.atoms("E").is_some()
            || on_edges.any(|relation| given.rows(&relation.name).is_some());
        if mentioned && self.names[1].is_none() {
            self.names[1] = Some(graph.edge_names(self.is_directed(), false));
        }
    }

    /// Settles the relations that are the same in every frame.
    pub(super) fn fix_constants(
        &mut self,
        logic: &Logic,
        inputs: &Inputs,
        budget: &Budget,
    ) -> Result<(), Refusal> {
        let has_order = [Role::Less, Role::Above]
            .iter()
            .any(|&role| logic.with_role(role).is_some_and(|id| self.used[id.index()]));
        if has_order {
            positions::reserve_order(*self.ranges[0].end(), budget)?;
        }
        if let Ground::Graph(graph) = &self.ground {
            for (id, relation) in logic
                .relations
                .iter()
                .enumerate()
                .filter(|(_, relation)| relation.role != Role::Unknown)
            {
                if self.used[id] || inputs.with_graph {
                    self.constants[id] = Some(graph.relation(relation.role, budget)?);
                }
            }
        }
        if let Some(given) = &inputs.given {
            self.fix_given(logic, &given.for_spec(logic), budget)?;
        }
        Ok(self.fill_sets(logic, inputs)?)
    }

    fn relation_named(
        &self,
        logic: &Logic,
        name: &str,
        error: Diagnostic,
    ) -> Result<RelId, Diagnostic> {
        let known =
            logic.relations[..self.used.len()].iter().map(|relation| relation.name.as_str());
        let found = known.clone().position(|known| known == name);
        found.map(|id| RelId(id as u32)).ok_or_else(|| error.suggest(name, known))
    }

    fn fix_given(&mut self, logic: &Logic, given: &Given, budget: &Budget) -> Result<(), Refusal> {
        for (name, rows) in &given.relations {
            let id = self.relation_named(
                logic,
                name,
                given.error(format!("has a relation `{name}` that the spec lacks")),
            )?;
            let relation = &logic.relations[id.index()];
            let value = given.resolve((name, rows), &relation.columns, logic, &self.names)?;
            let expected = match (&self.ground, relation.role) {
                (Ground::Graphs(_), role)
                    if role != Role::Unknown || relation.columns.contains(&SortId(1)) =>
                {
                    None
                }
                (_, Role::Unknown)
                | (Ground::Types, _)
                | (Ground::Positions(None), Role::Letter(_)) => {
                    self.constants[id.index()] = Some(value);
                    continue;
                }
                (Ground::Graph(graph), role) => Some(graph.relation(role, budget)?),
                (Ground::Positions(labels), role)
                    if labels.is_some() || matches!(role, Role::Succ | Role::Less) =>
                {
                    let arities = self.shapes(&[*self.ranges[0].end()]).next().unwrap_or_default();
                    Some(positions::bound(role, self.symbols(), &arities, labels.as_deref()).lower)
                }
                _ => None,
            };
            // One direction of each edge is enough to give a graph.
            let both_ways = || value.union(&value.project(&[1, 0]));
            match expected {
                Some(expected)
                    if expected == value
                        || relation.role == Role::Adj && expected == both_ways() => {}
                Some(_) => {
                    return Err(given
                        .error(format!("gives a `{name}` that does not agree with the structure"))
                        .into());
                }
                None => {
                    return Err(given
                        .error(format!("gives `{name}` without the rest of the structure"))
                        .into());
                }
            }
        }
        Ok(())
    }

    /// Fills the sets that the user names, and those that have the name of an attribute.
    fn fill_sets(&mut self, logic: &Logic, inputs: &Inputs) -> Fixed {
        let Ground::Graph(graph) = &self.ground else {
            return if inputs.fills.is_empty() {
                Ok(())
            } else {
                Err(Diagnostic::new("--fill needs --graph"))
            };
        };
        let notify = inputs.notify.unwrap_or(|_| {});
        for fill in &inputs.fills {
            let no_set = || Diagnostic::new(format!("--fill: the spec has no set `{}`", fill.set));
            let id = self.relation_named(logic, &fill.set, no_set())?;
            let [sort @ SortId(0 | 1)] = logic.relations[id.index()].columns[..] else {
                return Err(no_set());
            };
            let attribute = graph.attribute(sort, &fill.attribute)?;
            let members = graph.members(sort, attribute, fill.value.as_deref())?;
            if members.is_empty() {
                notify(&format!("--fill leaves `{}` empty", fill.set));
            }
            self.constants[id.index()] = Some(members);
        }
        for (relation, constant) in logic.relations.iter().zip(&mut self.constants) {
            let (name, &[sort @ SortId(0 | 1)], None) =
                (&relation.name, &relation.columns[..], &constant)
            else {
                continue;
            };
            // A set `X` is not meant to be a drawing's coordinate `x`.
            let Some(attribute) = graph
                .attribute(sort, name)
                .ok()
                .filter(|found| found.name == *name || name.len() > 1)
            else {
                if let Some(near) = graph.like_attribute(sort, name) {
                    notify(&format!(
                        "`{name}` is an unknown; to fill it from the graph's attribute `{near}`, \
                         use --fill {name}={near}"
                    ));
                }
                continue;
            };
            *constant = graph.members(sort, attribute, None).ok();
            notify(&match constant {
                Some(_) => format!("`{name}` is filled from the graph's attribute of that name"),
                None => format!(
                    "`{name}` stays unknown: the attribute of that name is not true or false (see --fill)"
                ),
            });
        }
        Ok(())
    }

    /// Refuses an unknown that has too many tuples in the largest frame.
    pub(super) fn limit_cells(&self) -> Fixed {
        for (id, relation) in self.logic.relations.iter().enumerate() {
            let open = relation.role == Role::Unknown
                && self.constants.get(id).is_none_or(Option::is_none);
            let sizes =
                relation.columns.iter().map(|sort| u64::from(*self.ranges[sort.index()].end()));
            if open && relation.columns.len() > 1 && sizes.fold(1, u64::saturating_mul) > MAX_CELLS
            {
                let (name, sizes) = (&relation.name, self.describe_all());
                return Err(Diagnostic::new(format!(
                    "at {sizes}, `{name}` is beyond the limit of {MAX_CELLS} possible tuples"
                )));
            }
        }
        Ok(())
    }
}
