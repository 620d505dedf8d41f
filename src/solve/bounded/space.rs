//! A spec with everything that is fixed about it, and the frames that are left.

mod atoms;
mod fixing;
mod weights;

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::engines::{History, Task, Winners};
use super::naming::Naming;
use super::open_graph::OpenGraph;
use super::{Fill, Given, GivenGraph, Refusal, Scope, positions, sizes};
use crate::budget::Budget;
use crate::lang::Text;
use crate::logic::{
    Block, Bound, Bounds, Expr, Logic, Node, Numbering, Problem, RelId, Role, SortId, Spec,
    Structure, Symbol, TupleSet,
};
use crate::span::Span;

/// What the user fixes beyond the spec.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs {
    pub scopes: Vec<Scope>,
    pub graph: Option<Arc<GivenGraph>>,
    pub fills: Vec<Fill>,
    /// The symbols of a word or a tree, in preorder.
    pub positions: Option<Vec<u32>>,
    pub given: Option<Arc<Given>>,
    /// Whether models carry a given graph along, as a picture needs.
    pub with_graph: bool,
    /// Tells the user of a guess that was made.
    pub notify: Option<fn(&str)>,
}

impl Inputs {
    /// Whether a structure or a model is given.
    pub fn gives_structure(&self) -> bool {
        self.given.is_some() || self.graph.is_some() || self.positions.is_some()
    }

    /// Tells the user of something that they might not expect.
    pub fn note(&self, note: &str) {
        self.notify.inspect(|notify| notify(note));
    }
}

/// What a spec ranges over.
pub(super) enum Ground {
    Types,
    Graph(Arc<GivenGraph>),
    Graphs(OpenGraph),
    /// One word or tree, by its symbols in preorder, or all of them.
    Positions(Option<Vec<u32>>),
}

/// The models of a spec within its scopes.
pub(crate) struct Space<'a> {
    pub(super) text: Text<'a>,
    /// Its logic has moved to `logic`, and its formulas are those of the encoding.
    pub(super) spec: Spec,
    pub(super) logic: Arc<Logic>,
    /// What the structure satisfies; these constraints come before the axioms.
    pub(super) facts: Vec<Expr>,
    /// The negation of each property.
    pub(super) negations: Vec<Expr>,
    pub(super) ground: Ground,
    pub(super) ranges: Vec<RangeInclusive<u32>>,
    /// The atoms of each sort whose names had to be written out.
    pub(super) names: Vec<Option<Vec<String>>>,
    /// The first atoms of each sort without such names: the spec names them, and none is renamed.
    pub(super) pinned: Vec<Vec<String>>,
    /// The relations that are the same in every frame.
    pub(super) constants: Vec<Option<TupleSet>>,
    weights: Vec<Vec<Option<i64>>>,
    pub(super) scaling: weights::Scaling,
    /// Whether a formula mentions each relation. A constant that none mentions is left empty.
    used: Vec<bool>,
    pub(super) naming: Naming,
    winners: Winners,
    places: OnceLock<FxHashMap<Expr, Vec<Span>>>,
}

impl<'a> Space<'a> {
    /// The space for the axioms, properties and objective that are left in `spec`.
    pub fn new(
        text: Text<'a>,
        mut spec: Spec,
        inputs: &Inputs,
        budget: &Budget,
    ) -> Result<Space<'a>, Refusal> {
        let mut logic = std::mem::take(&mut spec.logic);
        let reachable = logic.reachable(roots(&mut spec).map(|root| *root));
        let (mut used, mut weighed) =
            (vec![false; logic.relations.len()], vec![false; spec.weights.len()]);
        for &expr in &reachable {
            match *logic.node(expr) {
                Node::Relation(id) => used[id.index()] = true,
                Node::Weigh(id, _) if id.index() < weighed.len() => weighed[id.index()] = true,
                _ => {}
            }
        }
        let mut space = Space {
            text,
            logic: Arc::default(),
            facts: Vec::new(),
            negations: Vec::new(),
            ground: Ground::Types,
            ranges: Vec::new(),
            names: vec![None; logic.sorts.len()],
            pinned: vec![Vec::new(); logic.sorts.len()],
            constants: vec![None; logic.relations.len()],
            weights: vec![Vec::new(); spec.weights.len()],
            scaling: weights::Scaling::default(),
            used,
            naming: Naming::default(),
            winners: Winners::default(),
            places: OnceLock::new(),
            spec,
        };
        space.fix_ground(&mut logic, &reachable, inputs)?;
        space.fix_sizes(&logic, inputs)?;
        space.fix_growth(inputs);
        space.fix_atoms(&logic)?;
        space.fix_weights(&mut logic, &weighed, inputs)?;
        space.fix_constants(&logic, inputs, budget)?;
        space.naming = Naming::new(&space, &mut logic, inputs.with_graph);
        space.encode(&mut logic);
        space.negations =
            space.spec.properties.iter().map(|property| logic.not(property.formula)).collect();
        space.logic = Arc::new(logic);
        space.limit_cells()?;
        Ok(space)
    }

    /// Adds the facts of the structure, and rewrites the spec if it ranges over graphs.
    fn encode(&mut self, logic: &mut Logic) {
        match &mut self.ground {
            Ground::Graphs(graphs) => {
                self.facts = std::mem::take(&mut graphs.facts);
                for root in roots(&mut self.spec) {
                    *root =
                        logic.rewrite(*root, &mut graphs.replaced, &mut |_, _, rebuilt| rebuilt);
                }
            }
            Ground::Positions(None) => {
                self.facts = positions::one_symbol_each(logic, self.symbols().len())
            }
            _ => {}
        }
    }

    /// The letters of a word spec, or the symbols of a tree spec.
    pub(super) fn symbols(&self) -> &[Symbol] {
        match &self.spec.structure {
            Structure::Word(symbols) | Structure::Tree(symbols) => symbols,
            _ => &[],
        }
    }

    pub(super) fn is_directed(&self) -> bool {
        self.spec.structure == Structure::Graph { directed: true }
    }

    /// The given graph.
    pub(super) fn graph(&self) -> Option<&GivenGraph> {
        if let Ground::Graph(graph) = &self.ground { Some(graph) } else { None }
    }

    /// Whether the graph, word or tree is given.
    pub(super) fn has_fixed_structure(&self) -> bool {
        matches!(self.ground, Ground::Graph(_) | Ground::Positions(Some(_)))
    }

    /// The bounds of each frame, with the fewest atoms first.
    pub fn frames(&self) -> impl Iterator<Item = Bounds> {
        let only = self.spec.growth.only.as_ref();
        let is_tried = move |sizes: &Vec<u32>| only.is_none_or(|only| only.contains(&sizes[0]));
        sizes::ascending(&self.ranges).filter(is_tried).flat_map(move |sizes| {
            self.shapes(&sizes).map(move |arities| self.bounds(sizes.clone(), &arities))
        })
    }

    /// The bounds of a frame with the most atoms, or with a fair number where the sizes have no end.
    pub(super) fn largest_frame(&self) -> Option<Bounds> {
        /// About where the search for an algebra begins to take time.
        const FAIR: u32 = 8;
        let size = |range: &RangeInclusive<u32>| match self.is_open() {
            true => FAIR.max(*range.start()).min(*range.end()),
            false => *range.end(),
        };
        let sizes: Vec<u32> = self.ranges.iter().map(size).collect();
        let largest = self.shapes(&sizes).next().map(|arities| self.bounds(sizes, &arities));
        largest.or_else(|| self.frames().next())
    }

    /// The arities of the positions of each word or tree; one empty list for anything else.
    fn shapes(&self, sizes: &[u32]) -> Box<dyn Iterator<Item = Vec<u8>>> {
        let arity = |&label: &u32| self.symbols()[label as usize].arity;
        Box::new(std::iter::once(match (&self.ground, &self.spec.structure) {
            (Ground::Positions(Some(labels)), _) => labels.iter().map(arity).collect(),
            (_, Structure::Tree(symbols)) => return Box::new(positions::shapes(symbols, sizes[0])),
            (_, Structure::Word(_)) => vec![0; sizes[0] as usize],
            _ => Vec::new(),
        }))
    }

    fn bounds(&self, mut sizes: Vec<u32>, arities: &[u8]) -> Bounds {
        if let Ground::Graphs(graphs) = &self.ground {
            sizes[1] = graphs.pairs(sizes[0]).count() as u32;
        }
        let is_numbered = self.spec.numbering == Numbering::Integers;
        let is_renamed = |&sort: &usize| match self.spec.sizes[sort] {
            _ if self.names[sort].is_some() || is_numbered => false,
            Some(_) => sizes[sort] as usize > self.pinned[sort].len(),
            None => sort == 0 && matches!(self.ground, Ground::Graphs(_)),
        };
        let block = |sort: usize| Block {
            sort: SortId(sort as u32),
            atoms: self.pinned[sort].len() as u32..sizes[sort],
        };
        Bounds {
            blocks: (0..sizes.len()).filter(is_renamed).map(block).collect(),
            relations: self
                .logic
                .relation_ids()
                .map(|id| self.bound(id, &sizes, arities))
                .collect(),
            weights: if is_numbered { vec![self.numbers(sizes[0])] } else { self.weights.clone() },
            sizes,
        }
    }

    fn bound(&self, id: RelId, sizes: &[u32], arities: &[u8]) -> Bound {
        let relation = &self.logic.relations[id.index()];
        let (role, arity) = (relation.role, relation.columns.len());
        if let Some(Some(value)) = self.constants.get(id.index()) {
            return Bound::exactly(value.clone());
        }
        match &self.ground {
            Ground::Graphs(graphs) => {
                graphs.bound(&self.logic, id, sizes[0]).unwrap_or_else(|| Bound::free(arity))
            }
            _ if role == Role::Unknown => Bound::free(arity),
            Ground::Positions(labels)
                if self.used[id.index()] || !matches!(role, Role::Less | Role::Above) =>
            {
                positions::bound(role, self.symbols(), arities, labels.as_deref())
            }
            _ => Bound::exactly(TupleSet::empty(arity)),
        }
    }

    /// The facts and axioms within the bounds, followed by further constraints.
    pub(super) fn problem(&self, bounds: Bounds, further: &[Expr]) -> Problem {
        let axioms = self.spec.axioms.iter().map(|axiom| &axiom.formula);
        let constraints = self.facts.iter().chain(axioms).chain(further).copied().collect();
        Problem { logic: self.logic.clone(), bounds, constraints }
    }

    pub(super) fn task<'b>(&'b self, problem: &'b Problem) -> Task<'b> {
        let history = History { winners: &self.winners, question: &problem.constraints };
        let grows = self.ranges.iter().any(|range| range.start() < range.end());
        Task { graph: self.graph(), history: grows.then_some(history), ..problem.into() }
    }

    /// The sizes of one frame, in words.
    pub(super) fn describe(&self, sizes: &[u32]) -> String {
        self.describe_ranges(sizes.iter().map(|&size| size..=size))
    }

    /// The sizes of all frames, in words.
    pub(super) fn describe_all(&self) -> String {
        match self.spec.growth.only.as_deref() {
            _ if self.covers_every_size() => "every size".to_owned(),
            Some(only) => {
                let sizes: Vec<String> = only.iter().map(u32::to_string).collect();
                let sizes = match &sizes[..] {
                    [first @ .., _, last] if first.len() > 8 => {
                        format!("{}, ... {last}", first[..4].join(", "))
                    }
                    all => all.join(", "),
                };
                format!("{} = {sizes}", self.logic.sorts[0].name)
            }
            None => self.describe_ranges(self.ranges.iter().cloned()),
        }
    }

    fn describe_ranges(&self, ranges: impl Iterator<Item = RangeInclusive<u32>>) -> String {
        let is_told = |sort: usize| {
            (sort != 1 || !matches!(self.ground, Ground::Graphs(_)))
                && !self.spec.enums.contains(&SortId(sort as u32))
                || self.spec.enums.len() == self.ranges.len()
        };
        let told = self.logic.sorts.iter().zip(ranges).enumerate().filter(|told| is_told(told.0));
        let described = told.map(|(_, (sort, range))| match range.into_inner() {
            (least, most) if least == most => format!("{} = {least}", sort.name),
            (least, most) => format!("{} = {least}..{most}", sort.name),
        });
        described.collect::<Vec<_>>().join(", ")
    }

    /// The places in the source where exactly this formula is written.
    pub(super) fn places(&self, formula: Expr) -> impl Iterator<Item = Span> {
        let places = self.places.get_or_init(|| {
            let mut places: FxHashMap<Expr, Vec<Span>> = FxHashMap::default();
            for (written, span) in self.text.syntax.formulas(self.text.sources) {
                places.entry(self.encoded(written)).or_default().push(span);
            }
            places
        });
        places.get(&formula).into_iter().flatten().copied()
    }

    /// What stands for an expression of the spec.
    pub(super) fn encoded(&self, written: Expr) -> Expr {
        match &self.ground {
            Ground::Graphs(graphs) => graphs.replaced.get(&written).copied().unwrap_or(written),
            _ => self.scaling.replaced.get(&written).copied().unwrap_or(written),
        }
    }
}

/// The expressions that the questions are about.
fn roots(spec: &mut Spec) -> impl Iterator<Item = &mut Expr> {
    let formulas =
        spec.axioms.iter_mut().chain(&mut spec.properties).map(|named| &mut named.formula);
    formulas.chain(spec.objective.as_mut().map(|objective| &mut objective.value))
}
