//! Running the heuristics on each component, and keeping the cheapest result.
//!
//! Sweeps come first: they are the quickest, and a narrow path that meets the lower bound ends the
//! search, as does a long one that is unbeaten on samples. Otherwise safe reductions shrink the
//! component to a kernel, the greedy rules and a sweep each order the kernel, and the best order is
//! refined by restarts and annealing. That last stage gets a fixed fraction of the work that the
//! tables are expected to take, so it is short where it cannot pay. The least width is then sought
//! exactly on a small kernel, and with extra effort by annealing. Work is counted, never timed:
//! the same graph always gets the same decomposition.

use super::Decomposition;
use super::adjacency::{Adjacency, positions};
use super::cost::{PATH_DISCOUNT, Prices};
use super::eliminate::{Elimination, Rule};
use super::exact;
use super::forest::Forest;
use super::refine::{self, Round};
use super::sweep::{self, Sweep};
use super::tighten;
use crate::budget::{Budget, Stop};
use crate::graph::Graph;

/// A way to find a decomposition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Heuristic {
    /// All of the others, with reductions and local search; the cheapest result is kept
    #[default]
    Auto,
    /// Eliminate the vertex that adds the fewest edges
    MinFill,
    /// Eliminate the vertex with the fewest neighbours
    MinDegree,
    /// A path, in breadth-first order
    BreadthFirst,
    /// A path, keeping the frontier small
    Sweep,
}

/// How a decomposition is searched for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub heuristic: Heuristic,
    /// Multiplies the work that is spent on improvement.
    pub effort: u32,
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Options {
        Options { heuristic: Heuristic::Auto, effort: 1, seed: 0 }
    }
}

/// The vertices from which the lower bound is computed.
const SAMPLE: u32 = 400;
/// A graph with this many vertices is swept just once.
const LARGE: u32 = 20_000;
/// A path this narrow is cheap enough to keep as soon as its width is known to be the least.
const NARROW: u32 = 4;
/// Table entries that one move of improvement may be spent on saving.
const ENTRIES_PER_MOVE: f64 = 16.0;
/// The most moves for a whole graph, beyond a few for each vertex.
const MAX_MOVES: i64 = 2_000_000;
/// The moves for each vertex that a unit of extra effort spends on the width alone.
const MOVES_PER_VERTEX: i64 = 15_000;
/// Up to this many vertices, the least width is sought whatever the tables would cost.
const SMALL: u32 = 24;
/// The work of that search, which is some hundredths of a second, and its share on larger graphs.
const MAX_COMPARISONS: i64 = 20_000_000;
const ENTRIES_PER_COMPARISON: f64 = 4.0;
/// The rounds without a gain after which improvement ends.
const PATIENCE: i64 = 40;

/// A decomposition by the heuristic that `options` name.
pub(crate) fn decompose_with(
    graph: &Graph,
    options: Options,
    budget: &Budget,
) -> Result<Decomposition, Stop> {
    budget.stats().begin("decomposing");
    let Some(adjacency) = Adjacency::of(graph, budget)?.filter(|graph| graph.len() > 0) else {
        return Ok(Decomposition::trivial(graph.vertex_count()));
    };
    let mut search = Search {
        options,
        budget,
        random: fastrand::Rng::with_seed(options.seed),
        moves_left: (MAX_MOVES + 4 * i64::from(adjacency.len())) * i64::from(options.effort),
    };
    let mut whole = Decomposition::default();
    for (component, originals) in adjacency.components() {
        whole.chain(&search.component(&component)?, |vertex| originals[vertex as usize]);
        budget.stats().advance(u64::from(component.len()));
    }
    let is_better = |given: &&Decomposition| {
        is_cheaper((given.width(), given.cost()), (whole.width(), whole.cost()))
            && given.validate(graph).is_ok()
    };
    let given = graph.candidate.as_ref().filter(|_| options.heuristic == Heuristic::Auto);
    Ok(given.filter(is_better).cloned().unwrap_or(whole))
}

struct Search<'a> {
    options: Options,
    budget: &'a Budget,
    random: fastrand::Rng,
    moves_left: i64,
}

impl Search<'_> {
    /// Decomposes a connected graph that is numbered breadth first.
    fn component(&mut self, graph: &Adjacency) -> Result<Decomposition, Stop> {
        self.budget.poll()?;
        let count = graph.len();
        if (0..count).all(|vertex| graph.around(vertex).len() as u32 == count - 1) {
            return Ok(Decomposition::trivial(count));
        }
        let rule = match self.options.heuristic {
            Heuristic::Auto => return self.cheapest(graph),
            Heuristic::BreadthFirst => return breadth_first(graph).decomposition(self.budget),
            Heuristic::Sweep => return self.path(graph, 0, u32::MAX)?.decomposition(self.budget),
            Heuristic::MinFill => Rule::MinFill,
            Heuristic::MinDegree => Rule::MinDegree,
        };
        Ok(self.greedy(graph, rule, u32::MAX)?.decomposition())
    }

    fn cheapest(&mut self, graph: &Adjacency) -> Result<Decomposition, Stop> {
        let prefix = graph.induced(0..SAMPLE.min(graph.len()));
        let lower_bound = Elimination::lower_bound(&prefix, self.budget)?;
        // A wide sweep is slow, so it waits until it is known that a tree is no narrower.
        let first_limit = 2 * lower_bound + 2;
        let mut path = self.path(graph, lower_bound, first_limit)?;
        let settled = path.width <= lower_bound.min(NARROW)
            || path.width <= first_limit && self.wins_its_samples(graph, &path, lower_bound)?;
        if !settled {
            let mut tree = self.tree(graph, lower_bound, path.width)?;
            if path.width > first_limit && tree.width + 1 > first_limit {
                path = self.path(graph, lower_bound, tree.width + 1)?;
            }
            let to_beat = path.cost * PATH_DISCOUNT;
            if tree.cost < 16.0 * path.cost {
                tree = self.improve(graph, tree, lower_bound, to_beat)?;
            }
            let wants_least = graph.len() <= SMALL || self.options.effort > 1;
            let width = tree.width.min(path.width);
            if let Some(found) = self.narrower(graph, &tree, lower_bound, width)? {
                let improved = self.improve(graph, found.clone(), found.width, f64::MAX)?;
                tree = if improved.width <= found.width { improved } else { found };
            }
            let narrower = tree.width < path.width && (wants_least || tree.cost < 4.0 * path.cost);
            if narrower || (tree.cost < to_beat && tree.width <= path.width) {
                return Ok(tree.decomposition());
            }
        }
        path.decomposition(self.budget)
    }

    /// Whether a path is long, and no greedy tree is narrower or cheaper on any of its samples.
    fn wins_its_samples(
        &self,
        graph: &Adjacency,
        path: &Sweep,
        lower_bound: u32,
    ) -> Result<bool, Stop> {
        let samples = if self.options.effort > 1 { Vec::new() } else { path.samples() };
        for sample in &samples {
            let (mut width, mut cost) = (0, 0.0);
            for (part, _) in graph.induced(sample.vertices.iter().copied()).components() {
                let tree = self.tree(&part, lower_bound, sample.width)?;
                (width, cost) = (tree.width.max(width), tree.cost + cost);
            }
            if width < sample.width || cost < sample.cost * PATH_DISCOUNT {
                return Ok(false);
            }
        }
        Ok(!samples.is_empty())
    }

    /// The cheapest of a few sweeps, each from the end of the one before. The greedy ones are given
    /// up beyond `max_width`.
    fn path(&self, graph: &Adjacency, lower_bound: u32, max_width: u32) -> Result<Sweep, Stop> {
        let mut start = graph.len() - 1;
        let mut best: Option<Sweep> = None;
        for _ in 0..if graph.len() < LARGE { 3 } else { 1 } {
            let max_width = best.as_ref().map_or(max_width, |best| best.width);
            let Some(sweep) = sweep::greedy(graph, start, max_width, self.budget)? else { break };
            start = sweep.end();
            if sweep.width <= lower_bound {
                return Ok(sweep);
            }
            best = best.filter(|best| best.cost <= sweep.cost).or(Some(sweep));
        }
        let layered = breadth_first(graph);
        Ok(best.filter(|best| best.width <= layered.width).unwrap_or(layered))
    }

    /// The cheapest greedy elimination after the safe reductions, unless `path_width` is far less.
    fn tree(&self, graph: &Adjacency, lower_bound: u32, path_width: u32) -> Result<Forest, Stop> {
        let rule = Rule::Safe { lower_bound: lower_bound.max(2) };
        let mut reduction = Elimination::new(graph, rule, self.budget)?;
        reduction.run(u32::MAX, self.budget)?;
        let (kernel, originals) = reduction.remainder();
        let mut order = reduction.into_order();
        if kernel.len() > 0 {
            let mut best = self.greedy(&kernel, Rule::MinDegree, path_width + 2)?;
            // Where the least degree fails by far, the fill is dear to count and no better.
            if best.width <= 8 * refine::MAX_WIDTH || path_width <= refine::MAX_WIDTH {
                let max_degree = best.width.min(path_width) + 2;
                keep(&mut best, self.greedy(&kernel, Rule::MinFill, max_degree)?);
            }
            if best.width <= refine::MAX_WIDTH && kernel.len() < graph.len() - graph.len() / 8 {
                let swept = self.path(&kernel, lower_bound, best.width + 1)?;
                if swept.width <= best.width + 1 {
                    let order = swept.elimination_order();
                    keep(&mut best, Forest::eliminating(&kernel, &order, self.budget)?);
                }
            }
            order.extend(best.order.iter().map(|&vertex| originals[vertex as usize]));
        }
        Forest::eliminating(graph, &order, self.budget)
    }

    fn greedy(&self, graph: &Adjacency, rule: Rule, max_degree: u32) -> Result<Forest, Stop> {
        let mut elimination = Elimination::new(graph, rule, self.budget)?;
        elimination.run(max_degree, self.budget)?;
        Forest::eliminating(graph, &elimination.into_order(), self.budget)
    }

    /// A forest that is narrower than `width`, if a search for the least width finds one.
    fn narrower(
        &mut self,
        graph: &Adjacency,
        start: &Forest,
        lower_bound: u32,
        mut width: u32,
    ) -> Result<Option<Forest>, Stop> {
        let effort = i64::from(self.options.effort);
        if width <= lower_bound
            || effort == 0
            || effort == 1 && graph.len() > 4 * exact::MAX_VERTICES
        {
            return Ok(None);
        }
        let rule = Rule::Safe { lower_bound: lower_bound.max(2) };
        let mut reduction = Elimination::new(graph, rule, self.budget)?;
        reduction.run(u32::MAX, self.budget)?;
        let (kernel, originals) = reduction.remainder();
        let (first, mut best) = (reduction.into_order(), None);
        let budget = self.budget;
        let mut offer = |order: Vec<u32>, width: &mut u32| {
            let rest = order.iter().map(|&vertex| originals[vertex as usize]);
            let order = Vec::from_iter(first.iter().copied().chain(rest));
            let forest = Forest::eliminating(graph, &order, budget)?;
            let is_narrower = forest.width < *width;
            if is_narrower {
                (*width, best) = (forest.width, Some(forest));
            }
            Ok::<_, Stop>(is_narrower)
        };
        if effort > 1 && (SMALL..=tighten::MAX_VERTICES).contains(&kernel.len()) {
            let steps = positions(&start.order, graph.len());
            let mut order = Vec::from_iter(0..kernel.len());
            order.sort_by_key(|&vertex| steps[originals[vertex as usize] as usize]);
            let moves = effort * MAX_MOVES.min(MOVES_PER_VERTEX * i64::from(kernel.len()));
            let random = &mut self.random;
            if let Some(order) =
                tighten::narrower_order(&kernel, &order, lower_bound, moves, random, budget)?
            {
                offer(order, &mut width)?;
            }
        }
        let mut work = effort
            * match kernel.len() {
                ..=SMALL => MAX_COMPARISONS,
                _ => MAX_COMPARISONS.min((start.cost / ENTRIES_PER_COMPARISON) as i64),
            };
        while width > lower_bound
            && (1..=exact::MAX_VERTICES).contains(&kernel.len())
            && let Some(order) = exact::order_within(&kernel, width - 1, &mut work, budget)?
            && offer(order, &mut width)?
        {}
        Ok(best)
    }

    /// Refines a forest until that has taken its share of what the tables would cost.
    fn improve(
        &mut self,
        graph: &Adjacency,
        start: Forest,
        lower_bound: u32,
        to_beat: f64,
    ) -> Result<Forest, Stop> {
        let (count, effort) = (i64::from(graph.len()), i64::from(self.options.effort));
        // The latest forest may have paid for narrower bags that have not lowered the width yet.
        let (mut best, mut latest, mut spent, mut idle) = (start, None, 0, 0);
        while best.order.len() == count as usize && best.width <= refine::MAX_WIDTH {
            let worth = (best.cost.min(to_beat) / ENTRIES_PER_MOVE) as i64;
            let allowed = (worth.saturating_mul(effort) - spent).min(self.moves_left);
            if allowed < 5 * count || idle >= PATIENCE * effort {
                break;
            }
            let current: &Forest = latest.as_ref().unwrap_or(&best);
            let prices = Prices { aim: lower_bound.max(best.width - 1) };
            // Rebuilding the forest takes about as long as this many moves.
            let mut moves = allowed - 3 * count;
            let order = Round::new(graph, current, prices).run(
                &mut moves,
                &mut self.random,
                self.budget,
            )?;
            spent += allowed - moves;
            self.moves_left -= allowed - moves;
            idle += 1;
            if let Some(order) = order {
                let before = best.cost;
                latest = keep(&mut best, Forest::eliminating(graph, &order, self.budget)?);
                idle *= i64::from((best.cost / before - 1.0).abs() < 0.02);
            }
        }
        Ok(best)
    }
}

/// Compares widths with their costs. Many formulas grow faster than the model, so width counts extra.
fn is_cheaper((width, cost): (u32, f64), than: (u32, f64)) -> bool {
    let wider = (i64::from(width) - i64::from(than.0)).clamp(-64, 64);
    cost * 2f64.powi(wider as i32) < than.1
}

/// Keeps the cheaper forest. The result is `other`, if that is not the one.
fn keep(best: &mut Forest, other: Forest) -> Option<Forest> {
    if !is_cheaper((other.width, other.cost), (best.width, best.cost)) {
        return Some(other);
    }
    *best = other;
    None
}

/// The breadth-first sweep from the far end of a connected graph.
fn breadth_first(graph: &Adjacency) -> Sweep {
    Sweep::new(graph, graph.breadth_first(graph.len() - 1))
}
