//! Large neighbourhood search: all but a part of the best model is fixed, and that part is solved.
//!
//! The part is a few balls of the given graph, or else some atoms at random, and a tuple is free if
//! it has one of those atoms. The rest goes into the bounds, so the translation folds it away, also
//! in sums. Parts grow while they are solved in a few steps, and shrink when they are not.

use std::collections::VecDeque;

use super::{Exact, Gap, Task};
use crate::budget::Stop;
use crate::graph::Graph;
use crate::logic::{Atom, Bound, Model, Problem, SortId};

/// The atoms of the first part.
const FIRST_SIZE: f64 = 16.0;
/// The largest share of the atoms; a larger part is no easier than the whole.
const MAX_SHARE: f64 = 0.6;
/// A part is given up after this many steps, or this many that ran out of conflicts.
const MAX_STEPS: u32 = 400;
const MAX_UNSETTLED: u32 = 2;
/// Three parts in four come to be solved.
const GROWTH: f64 = 1.08;
const SHRINKAGE: f64 = 0.8;

pub(super) struct Neighbourhoods<'a> {
    task: Task<'a>,
    /// The given graph, with the edges at each vertex.
    graph: Option<(&'a Graph, Vec<Vec<u32>>)>,
    /// The vertices, or else the atoms, of the next part.
    size: f64,
    random: fastrand::Rng,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(task: Task<'a>, graph: Option<&'a Graph>) -> Neighbourhoods<'a> {
        let graph = graph.map(|graph| (graph, graph.incident_edges()));
        Neighbourhoods { task, graph, size: FIRST_SIZE, random: fastrand::Rng::with_seed(0) }
    }

    /// Solves one part. Tells whether the problem has atoms enough for parts.
    pub fn step(&mut self, gap: &mut Gap) -> Result<bool, Stop> {
        let sizes = &self.task.problem.bounds.sizes;
        let atoms = if self.graph.is_some() { sizes[0] } else { sizes.iter().sum() };
        let most = MAX_SHARE * f64::from(atoms);
        let Some(best) = gap.best.as_ref().filter(|_| most >= 2.0) else { return Ok(false) };
        self.size = self.size.clamp(2.0, most);
        let free = self.choose(best);
        let (problem, budget) = (self.around(best, &free), self.task.budget.with_own_stats());
        // Nothing is proved from a part, so its refutations need no certificate.
        let options = crate::sat::Options { certify: false, ..self.task.options.clone() };
        let task = Task { problem: &problem, options: &options, budget: &budget, ..self.task };
        let mut part = Gap::below(gap.ceiling + 1);
        let mut exact = Exact::new(task, &mut part)?;
        for _ in 0..MAX_STEPS {
            if part.is_closed() || exact.encoding.unsettled >= MAX_UNSETTLED {
                break;
            } else if exact.encoding.unsettled == 0 || !exact.descend(&mut part)? {
                exact.raise(&mut part)?;
            }
        }
        self.size *= if part.is_closed() { GROWTH } else { SHRINKAGE };
        self.task.budget.stats().add("neighbourhoods", 1);
        part.best.map_or(Ok(()), |model| gap.offer(model, part.ceiling)).map(|()| true)
    }

    /// For each sort, the atoms of the next part.
    fn choose(&mut self, best: &Model) -> Vec<Vec<bool>> {
        let Problem { logic, bounds, .. } = self.task.problem;
        let sizes = &bounds.sizes;
        let mut free: Vec<Vec<bool>> =
            sizes.iter().map(|&size| vec![false; size as usize]).collect();
        let Some((graph, incident)) = &self.graph else {
            let share = self.size / f64::from(sizes.iter().sum::<u32>());
            free.iter_mut().flatten().for_each(|is_free| *is_free = self.random.f64() < share);
            return free;
        };
        // Several balls let a budget move from one place to another, and some start where it is spent.
        let sets =
            bounds.open().filter(|id| logic.relations[id.index()].columns[..] == [SortId(0)]);
        let members: Vec<Atom> = sets.flat_map(|id| best.value(id).flat()).copied().collect();
        let balls = [1, 1, 2, 4, 16][self.random.usize(..5)];
        let (mut queue, mut left) = (VecDeque::new(), self.size as u32);
        while left > 0 {
            if queue.is_empty() {
                queue.extend((0..balls).map(|_| match self.random.choice(&members) {
                    Some(&member) if self.random.u8(..3) == 0 => member,
                    _ => self.random.u32(..graph.vertex_count()),
                }));
            }
            let vertex = queue.pop_front().unwrap_or(0) as usize;
            if !std::mem::replace(&mut free[0][vertex], true) {
                left -= 1;
                let known = queue.len();
                for &edge in &incident[vertex] {
                    free[1][edge as usize] = true;
                    queue.extend(graph.ends(edge));
                }
                // So that a hub's first neighbours are not the only ones ever to be taken.
                for at in known..queue.len() {
                    queue.swap(at, self.random.usize(known..=at));
                }
            }
        }
        free
    }

    /// The problem in which only the tuples with a free atom may differ from the model.
    fn around(&self, model: &Model, free: &[Vec<bool>]) -> Problem {
        let Problem { logic, bounds, .. } = self.task.problem;
        let mut part = self.task.problem.clone();
        part.bounds.blocks.clear();
        for id in bounds.open() {
            let columns = &logic.relations[id.index()].columns;
            // A relation on a spec's own types alone is small beside the graph, and stays free.
            let is_aside = self.graph.is_some() && columns.iter().all(|sort| sort.0 > 1);
            let is_free = |tuple: &[Atom]| {
                is_aside || columns.iter().zip(tuple).any(|(s, &a)| free[s.index()][a as usize])
            };
            let kept = model.value(id).filter(|tuple| !is_free(tuple));
            let lower = kept.union(&bounds.relations[id.index()].lower);
            let upper = Some(lower.union(&bounds.upper(logic, id).filter(is_free)));
            part.bounds.relations[id.index()] = Bound { lower, upper };
        }
        part
    }
}
