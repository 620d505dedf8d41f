//! Improving a model on a wide graph by solving narrow subgraphs exactly, with the automaton engine.
//!
//! The subgraph holds all that the best model uses, and as much else as its width allows, so its
//! best model can differ from the old one everywhere at once; Cook and Seymour merge tours so. What
//! is left out keeps its old value. Whether that gives a model of the whole depends on the spec: a
//! connected subgraph survives new edges, and an independent set new vertices. Nothing is assumed.
//! The evaluator judges each result, and the ways of leaving out that succeed are drawn more often.

mod narrow;

use std::time::{Duration, Instant};

use super::{Gap, Task};
use crate::budget::{Budget, Stop};
use crate::graph::Graph;
use crate::graph::decomposition::{self, Decomposition, Heuristic};
use crate::logic::{Atom, Bound, Model, Node, Problem, RelId, Role, SortId, TupleSet};
use crate::mso;

const VERTICES: SortId = SortId(0);
const EDGES: SortId = SortId(1);
const FIRST_WIDTH: u32 = 3;
/// The rounds without a gain after which subgraphs get wider.
const PATIENCE: u32 = 6;
/// A subgraph may take this long, and a share of all the time so far besides.
const LEAST_TIME: Duration = Duration::from_millis(300);
const TIME_SHARE: u32 = 8;
/// The evaluator's steps for each atom, which are enough for several passes over the graph.
const STEPS_PER_ATOM: u64 = 300;
/// What a way is credited with for a gain, for a model that is no better, and for no model.
const CREDITS: [f64; 3] = [1.0, 0.1, 0.001];

/// A way to leave atoms out.
struct Way {
    sort: SortId,
    /// The unknown set whose members stay, or whose non-members do. Without one, any atom may go.
    set: Option<(RelId, bool)>,
    width: u32,
    /// Its rounds since its last gain or change of width.
    idle: u32,
    /// A running mean of its credits.
    credit: f64,
}

pub(super) struct Subgraphs<'a> {
    task: Task<'a>,
    graph: &'a Graph,
    incident: Vec<Vec<u32>>,
    /// How unwelcome each edge is to the objective; positive.
    lengths: Vec<f64>,
    /// The sort of each table of weights that is in use.
    weighed: Vec<(usize, SortId)>,
    ways: Vec<Way>,
    spent: Duration,
    random: fastrand::Rng,
}

/// For vertices and for edges, the number that each has in a subgraph.
type Numbers = [Vec<Option<Atom>>; 2];

impl<'a> Subgraphs<'a> {
    /// The search, if the automaton engine takes the problem.
    pub fn new(task: Task<'a>, graph: &'a Graph) -> Option<Subgraphs<'a>> {
        mso::admits(task.problem, graph, Some(task.objective), false, task.budget).ok()?;
        let Problem { logic, bounds, constraints } = task.problem;
        let weighed = |roots: Vec<_>| {
            let table = |expr| match *logic.node(expr) {
                Node::Weigh(table, set) => Some((table.index(), logic.columns(set)[0])),
                Node::AtomsOf(table, sort, _) => Some((table.index(), sort)),
                _ => None,
            };
            let mut tables = Vec::from_iter(logic.reachable(roots).into_iter().filter_map(table));
            tables.sort_unstable();
            tables.dedup();
            tables
        };
        let mut lengths = vec![0.0; graph.edge_count() as usize];
        // Of several tables the last leads, as the high digits of a long decimal do.
        if let Some(&(table, _)) =
            weighed(vec![task.objective.value]).iter().rfind(|t| t.1 == EDGES)
        {
            let cost = |weight: &Option<i64>| task.sign() as f64 * weight.unwrap_or(0) as f64;
            lengths = bounds.weights[table].iter().map(cost).collect();
        }
        let least = lengths.iter().copied().fold(0.0, f64::min);
        lengths.iter_mut().for_each(|length| *length += 0.5 - least);
        let way = |sort, set| Way { sort, set, width: FIRST_WIDTH, idle: 0, credit: CREDITS[0] };
        let mut ways = Vec::new();
        for id in bounds.open() {
            if let [sort @ (VERTICES | EDGES)] = logic.relations[id.index()].columns[..] {
                ways.extend([true, false].map(|members| way(sort, Some((id, members)))));
            }
        }
        if ways.iter().all(|way| way.sort != EDGES) {
            ways.push(way(EDGES, None));
        }
        let weighed = weighed(constraints.iter().copied().chain([task.objective.value]).collect());
        let (incident, random) = (graph.incident_edges(), fastrand::Rng::with_seed(0));
        (graph.edge_count() > 0 && graph.edges().all(|ends| !ends.is_empty())).then_some(
            Subgraphs {
                task,
                graph,
                incident,
                lengths,
                weighed,
                ways,
                spent: Duration::ZERO,
                random,
            },
        )
    }

    /// Solves one subgraph. Tells whether there is a way left to go on.
    pub fn step(&mut self, gap: &mut Gap) -> Result<bool, Stop> {
        let mut luck = self.random.f64() * self.ways.iter().map(|way| way.credit).sum::<f64>();
        let is_drawn = |way: &Way| {
            luck -= way.credit;
            luck <= 0.0
        };
        let at = self.ways.iter().position(is_drawn).unwrap_or(0);
        let (start, ceiling) = (Instant::now(), gap.ceiling);
        let result = self.solve(at, gap);
        self.spent += start.elapsed();
        self.task.budget.poll()?;
        let way = &mut self.ways[at];
        let credit = match result {
            Ok(_) if gap.ceiling < ceiling => CREDITS[0],
            Ok(true) => CREDITS[1],
            Ok(false) => CREDITS[2],
            Err(fault @ Stop::Fault(_)) => return Err(fault),
            Err(_) if way.width > 2 => {
                (way.width, way.idle) = (way.width - 1, 0);
                CREDITS[2]
            }
            Err(_) => {
                self.ways.remove(at);
                return Ok(!self.ways.is_empty());
            }
        };
        way.credit = (way.credit + 3.0 * credit) / 4.0;
        way.idle = if gap.ceiling < ceiling { 0 } else { way.idle + 1 };
        if way.idle >= PATIENCE && (result == Ok(true) || gap.best.is_none()) {
            (way.width, way.idle) = (way.width + 1, 0);
        }
        Ok(true)
    }

    /// Solves a subgraph of one way, and tells whether that gave a model that is no worse.
    fn solve(&mut self, way: usize, gap: &mut Gap) -> Result<bool, Stop> {
        let Task { problem, objective, .. } = self.task;
        let limit = LEAST_TIME + self.spent / TIME_SHARE;
        let budget = self.task.budget.with_own_stats().within(limit);
        let base = gap.best.clone().unwrap_or_else(|| self.first_base(way));
        let Some((numbers, graph, decomposition)) = self.narrow(way, &base, &budget)? else {
            return Ok(false);
        };
        // The whole graph is the automaton engine's own business.
        if graph.edge_count() == self.graph.edge_count() {
            return Err(Stop::Cancelled);
        }
        self.task.budget.stats().add("subgraphs", 1);
        self.task.budget.stats().max("width of subgraphs", decomposition.width().into());
        let problem_of_part = self.restrict(&numbers, &graph);
        let question = mso::Question {
            problem: &problem_of_part,
            graph: &graph,
            decomposition: &decomposition,
            jobs: 1,
        };
        let Some((found, _)) = mso::optimise(question, objective, &budget)? else {
            return Ok(false);
        };
        let model = self.lift(&found, base, &numbers);
        let steps = STEPS_PER_ATOM
            * (10_000 + problem.bounds.sizes.iter().map(|&n| u64::from(n)).sum::<u64>());
        let cost = self.task.cost(&model)?;
        let is_good = cost <= gap.ceiling && problem.accepts(&model, steps, self.task.budget)?;
        if is_good {
            gap.offer(model, cost)?;
        }
        Ok(is_good)
    }

    /// The values of what is left out while there is no model: those that let every atom go.
    fn first_base(&self, way: usize) -> Model {
        let Problem { logic, bounds, .. } = self.task.problem;
        let mut base = Model::new(bounds.relations.iter().map(|it| it.lower.clone()).collect());
        if let Some((id, false)) = self.ways[way].set {
            base.relations[id.index()] = bounds.upper(logic, id);
        }
        base
    }

    /// A subgraph with all that the way keeps of `base`, unless that alone is too wide.
    fn narrow(
        &mut self,
        way: usize,
        base: &Model,
        budget: &Budget,
    ) -> Result<Option<(Numbers, Graph, Decomposition)>, Stop> {
        let Way { sort, set, width, .. } = self.ways[way];
        let Problem { logic, bounds, .. } = self.task.problem;
        let is_kept = |atom| set.is_some_and(|(id, stay)| base.value(id).contains(&[atom]) == stay);
        let kept: Vec<bool> = (0..bounds.sizes[sort.index()]).map(is_kept).collect();
        let mut chooser = narrow::Chooser {
            graph: self.graph,
            incident: &self.incident,
            width,
            random: &mut self.random,
            budget,
        };
        let (vertices, mut edges, needed) = if sort == VERTICES {
            let Some(vertices) = chooser.vertices(&kept)? else { return Ok(None) };
            let is_within = |e: &u32| self.graph.ends(*e).iter().all(|&end| vertices[end as usize]);
            let edges = Vec::from_iter((0..self.graph.edge_count()).filter(is_within));
            let needed = edges.len();
            (vertices, edges, needed)
        } else {
            let on_vertices = |id: &RelId| logic.relations[id.index()].columns[..] == [VERTICES];
            let sets = || logic.relation_ids().filter(on_vertices);
            let given = sets().flat_map(|id| bounds.relations[id.index()].lower.flat());
            let chosen = sets().flat_map(|id| base.value(id).flat());
            let (edges, needed) = chooser.edges(&kept, &self.lengths, given, chosen);
            (vec![true; self.incident.len()], edges, needed)
        };
        let options =
            decomposition::Options { heuristic: Heuristic::MinFill, ..Default::default() };
        loop {
            let (numbers, graph) = self.subgraph(&vertices, &edges);
            let decomposition = decomposition::decompose_with(&graph, options, budget)?;
            // What must stay may be a little wider than is aimed at.
            if decomposition.width() <= width + if edges.len() == needed { 2 } else { 0 } {
                return Ok(Some((numbers, graph, decomposition)));
            } else if edges.len() == needed {
                return Ok(None);
            }
            edges.truncate(needed + (edges.len() - needed) * 2 / 3);
        }
    }

    fn subgraph(&self, vertices: &[bool], edges: &[u32]) -> (Numbers, Graph) {
        let mut graph = Graph::default();
        graph.directed = self.graph.directed;
        let of_vertices = Vec::from_iter(vertices.iter().map(|is| is.then(|| graph.add_vertex())));
        let mut of_edges = vec![None; self.graph.edge_count() as usize];
        edges.iter().for_each(|&edge| of_edges[edge as usize] = Some(0));
        for (ends, number) in self.graph.edges().zip(&mut of_edges).filter(|it| it.1.is_some()) {
            *number = Some(graph.edge_count());
            graph.add_edge(&Vec::from_iter(ends.iter().filter_map(|&v| of_vertices[v as usize])));
        }
        ([of_vertices, of_edges], graph)
    }

    /// The problem on a subgraph.
    fn restrict(&self, numbers: &Numbers, graph: &Graph) -> Problem {
        let mut part = self.task.problem.clone();
        let Problem { logic, bounds, .. } = &mut part;
        bounds.blocks.clear();
        bounds.sizes[..2].copy_from_slice(&[graph.vertex_count(), graph.edge_count()]);
        for (relation, bound) in logic.relations.iter().zip(&mut bounds.relations) {
            let rename = |tuples: &TupleSet| renamed(tuples, &relation.columns, numbers);
            *bound = match relation.role {
                // These have no column of edges by which to lose those that are left out.
                role @ (Role::Adj | Role::Arc) if !bound.lower.is_empty() => {
                    Bound::exactly(role.on_edges(graph.edges()))
                }
                _ => Bound { lower: rename(&bound.lower), upper: bound.upper.as_ref().map(rename) },
            };
        }
        for &(table, sort) in self.weighed.iter().filter(|table| table.1.0 < 2) {
            let mut numbers = numbers[sort.index()].iter();
            bounds.weights[table].retain(|_| numbers.next().is_some_and(Option::is_some));
        }
        part
    }

    /// `base` with the values that a model of a subgraph gives to the atoms of that.
    fn lift(&self, found: &Model, mut base: Model, numbers: &Numbers) -> Model {
        let Problem { logic, bounds, .. } = self.task.problem;
        let originals: Numbers = numbers.each_ref().map(|numbers| {
            (0..).zip(numbers).filter(|(_, new)| new.is_some()).map(|(old, _)| Some(old)).collect()
        });
        for id in bounds.open() {
            let columns = &logic.relations[id.index()].columns;
            let inside = renamed(&renamed(base.value(id), columns, numbers), columns, &originals);
            let new = renamed(found.value(id), columns, &originals);
            base.relations[id.index()] = base.value(id).difference(&inside).union(&new);
        }
        Model::new(base.relations)
    }
}

/// The tuples whose vertices and edges all have new numbers, with those. Order is kept.
fn renamed(tuples: &TupleSet, columns: &[SortId], numbers: &Numbers) -> TupleSet {
    let mut atoms = Vec::new();
    for tuple in tuples.iter() {
        let start = atoms.len();
        atoms.extend(columns.iter().zip(tuple).filter_map(|(sort, &atom)| {
            numbers.get(sort.index()).map_or(Some(atom), |numbers| numbers[atom as usize])
        }));
        if atoms.len() < start + tuple.len() {
            atoms.truncate(start);
        }
    }
    TupleSet::from_sorted(tuples.arity(), &atoms)
}
