//! The depth-first walk of the tables' search tree.

use super::Tables;
use super::decisions::Decisions;
use super::dominance::{Dominance, Frontier};
use super::layout::Cell;
use super::order::Order;
use super::propagate::{self, Propagator};
use super::residue::Residue;
use crate::budget::{Budget, Stop};
use crate::logic::Model;
use crate::logic::clausal::Mask;
use crate::search::results::{Goal, Halt, Results};
use crate::search::space::Space;
use crate::search::split::{Branch, Tree};

/// A place to come back to.
#[derive(Clone, Copy, Default)]
struct Mark {
    propagator: propagate::Mark,
    decisions: (usize, usize),
    residue: (usize, usize),
}

/// A node with the values that are still to be tried for its cell.
#[derive(Clone, Copy)]
struct Choice {
    cell: Cell,
    left: Mask,
    mark: Mark,
    frontier: Frontier,
    /// The number of cells that may be open.
    open: usize,
}

/// What a node turns out to be.
enum Node {
    Dead,
    Model,
    Open(Choice),
}

/// One thread's place in the tree.
pub(super) struct Walker<'a> {
    tables: &'a Tables,
    space: &'a Space<'a>,
    budget: &'a Budget,
    propagator: Propagator<'a>,
    decisions: Decisions<'a>,
    dominance: Dominance<'a>,
    order: Order,
    residue: Option<Residue<'a>>,
    /// The root after its first propagation: `None` before it, and `Some(None)` if that failed.
    root: Option<Option<Mark>>,
    /// Whether each class must be reached just once.
    exact: bool,
    visited: u64,
    pruned: u64,
    isomorphs: u64,
    /// The walk ends at a limit after this many nodes.
    pub patience: u64,
}

impl Tree for Walker<'_> {
    fn open(&mut self, branch: &Branch) -> Result<Option<Vec<Branch>>, Stop> {
        Ok(match self.enter(branch)? {
            Node::Dead => Some(Vec::new()),
            Node::Model => None,
            Node::Open(Choice { cell, left, .. }) => {
                let child = |value| [branch, &[(cell as u64) << 8 | u64::from(value)][..]].concat();
                Some(crate::logic::clausal::members(left).map(child).collect())
            }
        })
    }

    fn explore(&mut self, branch: &Branch, results: &mut Results<'_>) -> Result<(), Halt> {
        self.exact = !matches!(results.goal, Goal::Find(_));
        let (mut node, mut path) = (self.enter(branch)?, Vec::new());
        loop {
            match node {
                Node::Open(choice) => path.push(choice),
                Node::Model if matches!(results.goal, Goal::Count) => {
                    results.count_class(&self.dominance.factors)?;
                }
                Node::Model => results.take(1, || self.model())?,
                Node::Dead => {}
            }
            while path.pop_if(|choice| choice.left == 0).is_some() {}
            let Some(choice) = path.last_mut() else { return Ok(()) };
            let value = choice.left.trailing_zeros() as u8;
            choice.left &= choice.left - 1;
            self.undo(choice.mark);
            node = match self.decide(choice.cell, value)? {
                true => {
                    self.examine(choice.frontier, choice.mark.propagator.assigned, choice.open)?
                }
                false => Node::Dead,
            };
        }
    }
}

impl<'a> Walker<'a> {
    /// With `witnesses`, the witnesses that are needed are decided too, which suits a refutation.
    pub fn new(
        tables: &'a Tables,
        space: &'a Space<'a>,
        witnesses: bool,
        budget: &'a Budget,
    ) -> Walker<'a> {
        let (layout, bounds) = (&tables.layout, &space.problem.bounds);
        let decisions = Decisions::new(layout, bounds);
        Walker {
            tables,
            space,
            budget,
            propagator: Propagator::new(&tables.theory, layout, &tables.plans, budget),
            dominance: Dominance::new(layout, &decisions, budget),
            order: Order::new(layout, bounds, &decisions, witnesses),
            residue: Residue::new(space, layout, budget),
            decisions,
            root: None,
            exact: true,
            visited: 0,
            pruned: 0,
            isomorphs: 0,
            patience: space.options.patience.unwrap_or(u64::MAX),
        }
    }

    fn model(&self) -> Model {
        self.tables.layout.model(self.space.problem, &self.propagator.cells.values)
    }

    fn mark(&self) -> Mark {
        Mark {
            propagator: self.propagator.mark(),
            decisions: self.decisions.mark(),
            residue: self.residue.as_ref().map(Residue::mark).unwrap_or_default(),
        }
    }

    fn undo(&mut self, mark: Mark) {
        self.propagator.undo(mark.propagator);
        self.decisions.undo(mark.decisions);
        self.residue.iter_mut().for_each(|residue| residue.undo(mark.residue));
    }

    /// Goes from the root to the end of a branch.
    fn enter(&mut self, branch: &Branch) -> Result<Node, Stop> {
        if self.root.is_none() {
            let (layout, propagator) = (&self.tables.layout, &mut self.propagator);
            let possible = propagator.start().is_ok()
                && self.residue.as_mut().is_none_or(|each| each.start(layout, &propagator.cells));
            self.root = Some((self.settle(possible)?).then(|| self.mark()));
        }
        let Some(Some(root)) = self.root else { return Ok(Node::Dead) };
        self.undo(root);
        for &decision in branch {
            let (cell, value) = ((decision >> 8) as Cell, decision as u8);
            self.decisions.begin(cell);
            if !self.decide(cell, value)? {
                return Ok(Node::Dead);
            }
        }
        self.examine(Frontier::default(), 0, self.order.len())
    }

    /// Gives a cell a value and propagates; `false` if no model is left.
    fn decide(&mut self, cell: Cell, value: u8) -> Result<bool, Stop> {
        self.decisions.decide(cell, value);
        let possible = self.propagator.cells.narrow(cell, 1 << value).is_ok();
        let possible = self.settle(possible)?;
        self.order.record(cell, possible);
        Ok(possible)
    }

    fn settle(&mut self, mut possible: bool) -> Result<bool, Stop> {
        self.visited += 1;
        if self.visited > self.patience {
            return Err(Stop::Limit("the trial on the tables has ended".into()));
        }
        while possible {
            possible = self.propagator.propagate().is_ok();
            let Some(residue) = self.residue.as_mut().filter(|_| possible) else { break };
            let before = self.propagator.cells.trail.len();
            possible = residue.exchange(&mut self.propagator.cells)?.is_ok();
            if self.propagator.cells.trail.len() == before {
                break;
            }
        }
        self.pruned += u64::from(!possible);
        self.budget.poll().map(|()| possible)
    }

    /// Tests a node that has been propagated, and chooses its cell.
    fn examine(&mut self, parent: Frontier, since: usize, mut open: usize) -> Result<Node, Stop> {
        let cell = self.order.choose(&mut open, &self.propagator, &self.decisions);
        if cell.is_none() && !self.exact {
            return Ok(Node::Model);
        }
        let cells = &self.propagator.cells;
        let frontier =
            self.dominance.test(&self.decisions, cells, (parent, since), cell.is_none())?;
        self.isomorphs += u64::from(frontier.is_none());
        Ok(match (frontier, cell) {
            (None, _) => Node::Dead,
            (_, None) => Node::Model,
            (Some(frontier), Some(cell)) => {
                let left = self.decisions.begin(cell) & cells.domains[cell];
                Node::Open(Choice { cell, left, mark: self.mark(), frontier, open })
            }
        })
    }
}

impl Drop for Walker<'_> {
    fn drop(&mut self) {
        let stats = self.budget.stats();
        stats.add("intervals visited", self.visited);
        stats.add("intervals pruned", self.pruned);
        stats.add("isomorphs rejected", self.isomorphs);
    }
}
