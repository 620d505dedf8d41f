//! Seeded random problems and their brute-force answers, for testing the engines.

mod algebra;
mod facts;
mod reword;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::{
    Arithmetic, Binder, Block, Bound, Bounds, Comparison, Count, Expr, Logic, Model, Node,
    Objective,
};
use super::{Points, Problem, Quantifier, Role, Sense, SortId, TupleSet, WeightId};
use crate::budget::Budget;
pub(crate) use algebra::algebra;
pub(crate) use facts::with_facts;
pub(crate) use reword::reworded;

/// The most open cells of a problem, so that trying every model stays quick.
const MAX_CELLS: u64 = 10;

/// A small problem. Across seeds it uses every operator, fixed atoms, bounds and an empty sort.
pub(crate) fn problem(seed: u64) -> Problem {
    with_objective(seed).0
}

/// The same problem, with an integer to optimise.
pub(crate) fn with_objective(seed: u64) -> (Problem, Objective) {
    let mut generator = Generator::new(seed);
    let constraints = (0..generator.random.usize(1..3)).map(|_| generator.formula(3)).collect();
    let sense = if generator.random.bool() { Sense::Minimize } else { Sense::Maximize };
    let objective = Objective { sense, value: generator.integer(2) };
    (Problem { logic: generator.logic.into(), bounds: generator.bounds, constraints }, objective)
}

/// Every model, by trying every value of every relation on the plain evaluator.
pub(crate) fn models(problem: &Problem) -> Vec<Model> {
    let Problem { logic, bounds, .. } = problem;
    let lower = |id: super::RelId| &bounds.relations[id.index()].lower;
    let uppers: Vec<_> = logic.relation_ids().map(|id| (id, bounds.upper(logic, id))).collect();
    let cells: usize = uppers.iter().map(|(id, upper)| upper.len() - lower(*id).len()).sum();
    let model = |choice: u64| {
        let mut bits = (0..).map(|position| choice >> position & 1 == 1);
        let value = |(id, upper): &(_, TupleSet)| {
            upper.filter(|tuple| lower(*id).contains(tuple) || bits.next() == Some(true))
        };
        Model::new(uppers.iter().map(value).collect())
    };
    let budget = Budget::default();
    (0..1 << cells)
        .map(model)
        .filter(|model| problem.accepts(model, u64::MAX, &budget).unwrap())
        .collect()
}

/// The classes and the labelled models, by trying every renaming on every model.
pub(crate) fn count(problem: &Problem) -> Count {
    let points = Points::of(&problem.bounds);
    let blocks = points.blocks();
    let mut renamings = vec![Vec::new()];
    for block in blocks {
        let extend = |start: &Vec<u32>| {
            let free = (0..)
                .zip(blocks)
                .filter(|(image, other)| *other == block && !start.contains(image));
            free.map(|(image, _)| [start.as_slice(), &[image]].concat()).collect::<Vec<_>>()
        };
        renamings = renamings.iter().flat_map(extend).collect();
    }
    let (mut seen, mut count) = (FxHashSet::default(), Count::default());
    for model in models(problem) {
        count.labelled += 1u32;
        if !seen.contains(&model) {
            count.classes += 1u32;
            seen.extend(renamings.iter().map(|images| {
                points.rename_model(&problem.logic, &problem.bounds, &model, images)
            }));
        }
    }
    count
}

struct Generator {
    random: Rng,
    logic: Logic,
    bounds: Bounds,
    /// The relations, and the variables in scope.
    leaves: Vec<Expr>,
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let mut random = Rng::with_seed(seed);
        let mut logic = Logic::default();
        let sorts = [logic.add_sort("A"), logic.add_sort("B")];
        let sizes = vec![[2, 3, 3, 3, 4][random.usize(..5)], [0, 1, 2, 2, 2, 3][random.usize(..6)]];
        let mut bounds = Bounds::free(&logic, sizes);
        // Sometimes the first atom of A is never renamed, and the constant `first` names it.
        let fixed = u32::from(random.u8(..4) == 0);
        bounds.blocks[0] = Block { sort: sorts[0], atoms: fixed..bounds.sizes[0] };
        let weight = |sort: u32, atom: u32| {
            if sort == 0 && atom < fixed { Some(-2) } else { [Some(1), None][sort as usize] }
        };
        bounds.weights = (0..2)
            .map(|sort| (0..bounds.sizes[sort as usize]).map(|atom| weight(sort, atom)).collect())
            .collect();
        logic.add_relation("first", &sorts[..1], Role::Unknown);
        bounds.relations.push(Bound::exactly(TupleSet::of_atoms(0..fixed)));
        let mut cells = 0;
        for attempt in 0..12 {
            let arity = [1, 2, 2, 2, 2, 3][random.usize(..6)];
            let columns: Vec<SortId> =
                (0..arity).map(|_| sorts[usize::from(random.u8(..3) == 0)]).collect();
            let all = TupleSet::full(&bounds.dimensions(&columns));
            let diagonal =
                all.filter(|tuple| arity > 1 && columns[0] == columns[1] && tuple[0] == tuple[1]);
            let bound = match random.u8(..6) {
                0 => Bound { lower: diagonal, upper: None },
                1 => {
                    Bound { lower: TupleSet::empty(arity), upper: Some(all.difference(&diagonal)) }
                }
                _ => Bound::free(arity),
            };
            let open = (bound.upper.as_ref().unwrap_or(&all).len() - bound.lower.len()) as u64;
            if cells + open <= MAX_CELLS && logic.relations.len() < 4 {
                cells += open;
                logic.add_relation(format!("r{attempt}"), &columns, Role::Unknown);
                bounds.relations.push(bound);
            }
        }
        let leaves = logic.relation_ids().map(|id| logic.relation(id)).collect();
        Generator { random, logic, bounds, leaves }
    }

    fn sort(&mut self) -> SortId {
        SortId(u32::from(self.random.u8(..4) == 0))
    }

    /// Mostly the columns of some relation.
    fn columns(&mut self) -> Vec<SortId> {
        if self.random.u8(..3) == 0 {
            return (0..self.random.usize(1..3)).map(|_| self.sort()).collect();
        }
        let leaf = self.leaves[self.random.usize(..self.leaves.len())];
        self.logic.columns(leaf).to_vec()
    }

    /// Binds a variable over a term with these columns while `body` is made.
    fn within<T>(
        &mut self,
        columns: &[SortId],
        body: impl FnOnce(&mut Generator) -> T,
    ) -> (Binder, T) {
        let domain =
            if self.random.bool() { self.logic.full(columns) } else { self.term(columns, 1) };
        let (binder, variable) = self.logic.bind("x", domain);
        self.leaves.push(variable);
        let body = body(self);
        self.leaves.pop();
        (binder, body)
    }

    /// A relation or variable with these columns, or else one that is cut down to them.
    fn leaf(&mut self, columns: &[SortId]) -> Expr {
        let mut leaves = self.leaves.clone();
        self.random.shuffle(&mut leaves);
        for leaf in leaves {
            let own = self.logic.columns(leaf).to_vec();
            if own == columns {
                return leaf;
            }
            if own.ends_with(columns) && self.random.bool() {
                let key = self.leaf(&own[..own.len() - columns.len()]);
                return self.logic.make(Node::Join(key, leaf, (own.len() - columns.len()) as u8));
            }
        }
        match *columns {
            [a, b] if a == b => self.logic.make(Node::Iden(a)),
            _ => self.logic.full(columns),
        }
    }

    fn term(&mut self, columns: &[SortId], depth: u32) -> Expr {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(columns) };
        let arity = columns.len();
        let node = match self.random.u8(..18) {
            0 => Node::Union(self.term(columns, depth), self.term(columns, depth)),
            1 => Node::Intersection(self.term(columns, depth), self.term(columns, depth)),
            2 => Node::Difference(self.term(columns, depth), self.term(columns, depth)),
            3 => Node::Difference(self.logic.full(columns), self.term(columns, depth)),
            4 if arity > 1 => {
                let (left, right) = columns.split_at(self.random.usize(1..arity));
                Node::Product(self.term(left, depth), self.term(right, depth))
            }
            5..=7 => {
                let (left, right) = columns.split_at(self.random.usize(..=arity));
                let matched: Vec<SortId> = (0..1 + u8::from(arity < 3 && self.random.u8(..5) == 0))
                    .map(|_| self.sort())
                    .collect();
                let (left, right) = ([left, &matched].concat(), [&matched, right].concat());
                Node::Join(self.term(&left, depth), self.term(&right, depth), matched.len() as u8)
            }
            8 | 9 if arity > 1 => {
                let mut order: Vec<u8> = (0..arity as u8).collect();
                self.random.shuffle(&mut order);
                let mut inner = columns.to_vec();
                order.iter().zip(columns).for_each(|(&from, &sort)| inner[from as usize] = sort);
                Node::Permute(self.term(&inner, depth), order.into())
            }
            10 => {
                let column = self.random.usize(..arity);
                Node::Restrict(
                    self.term(columns, depth),
                    column as u8,
                    self.term(&[columns[column]], depth),
                )
            }
            11 | 12 if columns[..arity / 2] == columns[arity / 2..] => {
                Node::Closure(self.term(columns, depth))
            }
            13 if arity < 3 => {
                let (first, (second, body)) =
                    self.within(&columns[..1], |outer| match columns.get(1) {
                        Some(&sort) => {
                            let (second, body) =
                                outer.within(&[sort], |inner| inner.formula(depth));
                            (Some(second), body)
                        }
                        None => (None, outer.formula(depth)),
                    });
                Node::Comprehension(std::iter::once(first).chain(second).collect(), body)
            }
            14 => Node::IfThenElse(
                self.formula(0),
                self.term(columns, depth),
                self.term(columns, depth),
            ),
            15 if arity == 1 => {
                Node::AtomsOf(WeightId(columns[0].0), columns[0], self.integer(depth))
            }
            16 if self.random.u8(..4) == 0 => Node::Empty(columns.into()),
            _ => return self.leaf(columns),
        };
        self.logic.make(node)
    }

    fn formula(&mut self, depth: u32) -> Expr {
        let (columns, sort, below) = (self.columns(), self.sort(), depth.saturating_sub(1));
        let quantifier = if self.random.bool() { Quantifier::All } else { Quantifier::Some };
        let node = match self.random.u8(..if depth == 0 { 7 } else { 21 }) {
            0 | 1 => {
                Node::Subset(self.term(&columns, depth.max(1)), self.term(&columns, depth.max(1)))
            }
            2 => Node::Equal(self.term(&columns, depth.max(1)), self.term(&columns, depth)),
            3 => Node::Some(self.term(&columns, depth)),
            4 => Node::Subset(
                self.term(&columns, depth),
                self.logic.make(Node::Empty(columns.into())),
            ),
            5 => Node::Lone(self.term(&columns, depth)),
            6 => Node::One(self.term(&columns, depth)),
            7 | 8 => Node::Not(self.formula(depth)),
            9 => Node::And([self.formula(below), self.formula(below)].into()),
            10 | 11 => Node::Or([self.formula(below), self.formula(below)].into()),
            12 => Node::Iff(self.formula(below), self.formula(below)),
            13 => Node::Compare(Comparison::Less, self.integer(below), self.integer(below)),
            14 => Node::Compare(Comparison::Equal, self.integer(below), self.integer(below)),
            15..=17 => {
                let (binder, body) = self.within(&[sort], |inner| inner.formula(below));
                Node::Atoms(quantifier, binder, body)
            }
            18 | 19 => {
                let columns = if self.bounds.cells(&columns) <= 4 { columns } else { vec![sort] };
                let (binder, body) = self.within(&columns, |inner| inner.formula(below));
                Node::Subsets(quantifier, binder, body)
            }
            _ => {
                let other = self.sort();
                let (inc, vertices, edges) =
                    (self.term(&[sort, other], 1), self.term(&[sort], 1), self.term(&[other], 1));
                if self.random.bool() {
                    Node::Connected { inc, vertices, edges }
                } else {
                    Node::Forest { inc, vertices, edges }
                }
            }
        };
        self.logic.make(node)
    }

    fn integer(&mut self, depth: u32) -> Expr {
        use Arithmetic::*;
        let (columns, sort, below) = (self.columns(), self.sort(), depth.saturating_sub(1));
        let node = match self.random.u8(..if depth == 0 { 4 } else { 10 }) {
            0 => Node::Literal(self.random.i64(-2..5)),
            1 | 2 => Node::Count(self.term(&columns, depth.min(1))),
            3 => Node::Weigh(WeightId(sort.0), self.term(&[sort], 1)),
            4 => {
                let (binder, body) = self.within(&[sort], |inner| inner.integer(below));
                Node::Sum(binder, body)
            }
            5 => Node::Wrap(self.random.u8(1..4), self.integer(below)),
            6 => Node::IfThenElse(self.formula(0), self.integer(below), self.integer(below)),
            _ => {
                let operations = [
                    Add, Add, Subtract, Multiply, Divide, Remainder, Modulo, ShiftLeft, ShiftRight,
                ];
                let operation = operations[self.random.usize(..operations.len())];
                Node::Arithmetic(operation, self.integer(below), self.integer(0))
            }
        };
        self.logic.make(node)
    }
}
