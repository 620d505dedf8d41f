//! Orderly search: models are decided cell by cell, and only the leader of each class survives.
//!
//! This is Read's and Faradzhev's method (1978), with the test applied to partial assignments. It
//! takes relations of any arity and any number of atoms, and it suits functions, whose rows it
//! decides one at a time. As in ReMo the unknowns come one after another, and each is reduced by the
//! automorphisms of those before it, which a store holds.

mod leader;
mod sequence;

use std::rc::Rc;

use super::groups::Groups;
use super::interval::Literal;
use super::results::{Goal, Halt, Results};
use super::space::{Cursor, Space};
use super::split::{Branch, Strategy, Tree};
use crate::budget::{Budget, Stop};
use crate::logic::{Labeller, Problem, TupleSet};
use crate::perm::Store;
use leader::LexLeaderTest;
pub(super) use sequence::Sequence;

impl Strategy for Sequence {
    fn tree<'a>(&'a self, space: &'a Space<'a>, budget: &'a Budget) -> Box<dyn Tree + 'a> {
        Box::new(Orderly {
            space,
            sequence: self,
            budget,
            cursor: Cursor::new(space, budget),
            labeller: Labeller::default(),
            stores: Groups::new(space.options.store, budget),
            groups: Vec::new(),
            exact: true,
        })
    }
}

/// The renamings that are left to a stage.
enum Renamings {
    None,
    Stored(Rc<dyn Store>),
    All,
}

/// How far the items are decided.
#[derive(Clone, Copy, Default)]
struct Frontier {
    item: usize,
    /// The stages whose groups are known; the last of them is being decided.
    stages: usize,
}

/// What a node of the tree turns out to be.
enum Node {
    Dead,
    Model,
    Open(Literal, Frontier),
}

struct Orderly<'a> {
    space: &'a Space<'a>,
    sequence: &'a Sequence,
    budget: &'a Budget,
    cursor: Cursor<'a>,
    labeller: Labeller,
    stores: Groups<'a>,
    groups: Vec<Renamings>,
    /// Whether each class must be reached just once.
    exact: bool,
}

impl Tree for Orderly<'_> {
    fn open(&mut self, branch: &Branch) -> Result<Option<Vec<Branch>>, Stop> {
        let with = |choice: Literal| [branch, &[choice.0.into()][..]].concat();
        self.cursor.reset();
        Ok(match self.enter(sequence::literals(branch), Frontier::default())? {
            Node::Dead => Some(Vec::new()),
            Node::Model => None,
            Node::Open(choice, _) => Some(vec![with(choice), with(!choice)]),
        })
    }

    fn explore(&mut self, branch: &Branch, results: &mut Results<'_>) -> Result<(), Halt> {
        self.exact = !matches!(results.goal, Goal::Find(_));
        self.cursor.reset();
        let mut node = self.enter(sequence::literals(branch), Frontier::default())?;
        // The second choices that are still to try, each with the way back to its node.
        let mut pending: Vec<(Literal, Frontier, usize)> = Vec::new();
        loop {
            match node {
                Node::Open(choice, frontier) => {
                    pending.push((!choice, frontier, self.cursor.mark()));
                    node = self.enter([choice], frontier)?;
                    continue;
                }
                Node::Model => self.deliver(results)?,
                Node::Dead => {}
            }
            let Some((choice, frontier, mark)) = pending.pop() else { return Ok(()) };
            self.cursor.undo(mark);
            node = self.enter([choice], frontier)?;
        }
    }
}

impl Orderly<'_> {
    /// Makes choices, narrows the interval and tests it.
    fn enter(
        &mut self,
        choices: impl IntoIterator<Item = Literal>,
        mut frontier: Frontier,
    ) -> Result<Node, Stop> {
        if !self.cursor.assume(choices) || !self.cursor.settle()? {
            return Ok(Node::Dead);
        }
        let (items, before) = (&self.sequence.items, frontier.item);
        let open = (before..items.len())
            .find_map(|at| Some((at, items[at].choice(&self.cursor.interval)?)));
        frontier.item = open.map_or(items.len(), |(at, _)| at);
        if open.is_none() && !self.cursor.is_model()? {
            return Ok(Node::Dead);
        }
        self.groups.truncate(frontier.stages);
        for stage in frontier.stages.saturating_sub(1)..self.sequence.ends.len() {
            if stage == self.groups.len() {
                let group = self.group(stage)?;
                self.groups.push(group);
            }
            let whole = frontier.item >= self.sequence.ends[stage];
            let wanted = match (whole, open) {
                (true, None) => self.exact,
                (true, Some(_)) => true,
                (false, _) => {
                    self.space.options.eliminate_isomorphs
                        && self.is_worth_testing(before, frontier.item)
                }
            };
            if wanted && !self.is_leader(stage, whole && self.exact)? {
                self.cursor.counters.isomorphs += 1;
                return Ok(Node::Dead);
            }
            if !whole {
                break;
            }
        }
        frontier.stages = self.groups.len();
        Ok(open.map_or(Node::Model, |(_, choice)| Node::Open(choice, frontier)))
    }

    /// Among many atoms a test costs too much to follow every cell, so it follows every atom.
    fn is_worth_testing(&self, before: usize, now: usize) -> bool {
        let items = &self.sequence.items;
        before < now && (!self.sequence.is_wide() || items[before].need != items[now].need)
    }

    fn is_leader(&self, stage: usize, exact: bool) -> Result<bool, Stop> {
        let group = match &self.groups[stage] {
            Renamings::None => return Ok(true),
            Renamings::Stored(store) => Some(&**store),
            Renamings::All => None,
        };
        let (sequence, interval) = (self.sequence, &self.cursor.interval);
        LexLeaderTest {
            sequence,
            points: &self.space.points,
            interval,
            items: sequence.stage(stage),
            group,
            exact,
            budget: self.budget,
        }
        .is_leader()
    }

    /// The automorphisms of the unknowns before a stage.
    fn group(&mut self, stage: usize) -> Result<Renamings, Stop> {
        let Sequence { places, place_of, staged, .. } = self.sequence;
        let Some(order) = staged else {
            return Ok(if places.is_empty() { Renamings::None } else { Renamings::All });
        };
        if let Some(Renamings::None) = self.groups.last() {
            return Ok(Renamings::None);
        }
        self.label(&order[stage..])?;
        let on_places = |images: &[u32]| {
            places
                .iter()
                .map(|place| place_of[images[place.point as usize] as usize] as u8)
                .collect::<Vec<u8>>()
        };
        let generators: Vec<u8> = self.labeller.generators().flat_map(on_places).collect();
        Ok(if generators.is_empty() {
            Renamings::None
        } else {
            Renamings::Stored(self.stores.store(places.len(), &generators)?)
        })
    }

    /// Has the labeller find the automorphisms of all unknowns but the `ignored`.
    fn label(&mut self, ignored: &[usize]) -> Result<(), Stop> {
        let Problem { logic, bounds, .. } = self.space.problem;
        let mut model = self.space.model(self.cursor.interval.plane(true));
        for unknown in ignored.iter().map(|&index| &self.space.unknowns[index]) {
            model.relations[unknown.relation.index()] = TupleSet::empty(unknown.dimensions.len());
        }
        self.cursor.counters.labellings += 1;
        self.labeller.label_model(logic, bounds, &self.space.points, &model, 0, self.budget)
    }

    fn deliver(&mut self, results: &mut Results<'_>) -> Result<(), Halt> {
        if matches!(results.goal, Goal::Count)
            && !matches!(self.groups.last(), Some(Renamings::None))
        {
            self.label(&[])?;
            return results.count_class(self.labeller.order_factors());
        }
        results.take(1, || self.space.model(self.cursor.interval.plane(true)))
    }
}
