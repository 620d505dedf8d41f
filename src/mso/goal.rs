//! Compiling a problem to an automaton, and reading a model from the labels of a run.

use rustc_hash::FxHashMap;

use super::compile::{Compiler, Input, Machine, VERTICES};
use super::formula::{Linear, Set, Translator, Var};
use super::letter::Label;
use crate::budget::Stop;
use crate::graph::Graph;
use crate::logic::{Binder, Expr, Logic, Model, Node, Objective, Problem, Quantifier};
use crate::logic::{RelId, Role, Sense, SortId, TupleSet, VarId, WeightId};

/// A disjunction is split, to show witnesses, into at most this many cases.
const MAX_CASES: usize = 16;
/// The most variables over atoms, and over sets, that get witnesses; each multiplies the states.
const MAX_OPEN: [usize; 2] = [4, 24];

/// A step in stating a problem.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Clause {
    /// An outer existential variable, over atoms if `true`, becomes an unknown.
    Open(Binder, bool),
    /// The formula has this truth.
    Assert(Expr, bool),
}

/// The constraints as they stand.
pub(super) fn plain(problem: &Problem) -> Vec<Clause> {
    problem.constraints.iter().map(|&constraint| Clause::Assert(constraint, true)).collect()
}

/// Cases of the constraints in which outer existential variables are unknowns: those over sets,
/// and if `atoms`, the others too. Every model of the problem is a model of some case.
pub(super) fn cases(problem: &Problem, atoms: bool) -> Vec<Vec<Clause>> {
    let mut splitter = Splitter { logic: &problem.logic, atoms, witnessed: FxHashMap::default() };
    let mut cases = vec![Vec::new()];
    for &constraint in problem.constraints.iter().rev() {
        splitter.split(constraint, true, &mut cases, MAX_CASES);
    }
    cases
}

struct Splitter<'a> {
    logic: &'a Logic,
    atoms: bool,
    witnessed: FxHashMap<(Expr, bool), bool>,
}

impl Splitter<'_> {
    /// Whether giving the formula this truth may take a witness.
    fn is_witnessed(&mut self, formula: Expr, truth: bool) -> bool {
        if let Some(&known) = self.witnessed.get(&(formula, truth)) {
            return known;
        }
        let found = match *self.logic.node(formula) {
            Node::Not(inner) => self.is_witnessed(inner, !truth),
            Node::And(ref parts) | Node::Or(ref parts) => {
                parts.iter().any(|&part| self.is_witnessed(part, truth))
            }
            Node::Atoms(..) if !self.atoms => false,
            Node::Atoms(quantifier, ..) | Node::Subsets(quantifier, ..) => {
                truth == (quantifier == Quantifier::Some)
            }
            _ => false,
        };
        self.witnessed.insert((formula, truth), found);
        found
    }

    /// Adds a formula to each case, leaving at most `room` cases.
    fn split(&mut self, formula: Expr, truth: bool, cases: &mut Vec<Vec<Clause>>, room: usize) {
        let node = self.logic.node(formula);
        let single = matches!(node, Node::Atoms(..));
        let has_room = |case: &Vec<Clause>| {
            let opened = case.iter().filter(|c| matches!(c, Clause::Open(_, s) if *s == single));
            opened.count() < MAX_OPEN[usize::from(!single)]
        };
        match *node {
            _ if !self.is_witnessed(formula, truth) => {}
            Node::Not(inner) => return self.split(inner, !truth, cases, room),
            Node::And(ref parts) | Node::Or(ref parts) if truth == matches!(node, Node::And(_)) => {
                return parts.iter().for_each(|&part| self.split(part, truth, cases, room));
            }
            Node::And(ref parts) | Node::Or(ref parts) if cases.len() * parts.len() <= room => {
                let before = std::mem::take(cases);
                for &part in parts {
                    let mut these = before.clone();
                    self.split(part, truth, &mut these, room / parts.len());
                    cases.append(&mut these);
                }
                return;
            }
            Node::Atoms(_, binder, body) | Node::Subsets(_, binder, body)
                if cases.iter().all(has_room) =>
            {
                cases.iter_mut().for_each(|case| case.push(Clause::Open(binder, single)));
                return self.split(body, truth, cases, room);
            }
            _ => {}
        }
        cases.iter_mut().for_each(|case| case.push(Clause::Assert(formula, truth)));
    }
}

/// A vertex or an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Element {
    pub sort: SortId,
    pub atom: u32,
}

/// A label for each vertex and for each edge. Those past the end of a list are 0.
#[derive(Clone, Debug, Default)]
pub(super) struct Labelling([Vec<Label>; 2]);

impl Labelling {
    pub fn get(&self, element: Element) -> Label {
        self.0[element.sort.index()].get(element.atom as usize).copied().unwrap_or(0)
    }

    /// The label of an element, to be changed.
    pub fn at(&mut self, element: Element) -> &mut Label {
        let (labels, atom) = (&mut self.0[element.sort.index()], element.atom as usize);
        labels.resize(labels.len().max(atom + 1), 0);
        &mut labels[atom]
    }

    fn members(&self, bit: Label) -> TupleSet {
        let atoms = self.0.iter().flat_map(|labels| (0..).zip(labels));
        TupleSet::of_atoms(atoms.filter(|&(_, label)| label & bit != 0).map(|(atom, _)| atom))
    }
}

/// What an atom with a bit adds to the cost.
#[derive(Clone, Copy, Debug)]
pub(super) struct Price {
    pub bit: Label,
    pub sort: SortId,
    pub factor: i128,
    pub weight: Option<WeightId>,
}

/// Whether one value of the unknowns must have just one run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Runs {
    Unique,
    Any,
}

/// What the bits of a machine's labels mean.
#[derive(Debug)]
pub(super) struct Goal {
    /// The bits of given sets.
    pub given: Labelling,
    /// The cost, which is to be least, is this constant and the prices.
    pub base_cost: i128,
    pub prices: Vec<Price>,
    pub unknowns: Vec<(RelId, Label)>,
    witnesses: Vec<(VarId, Label)>,
}

impl Goal {
    /// Compiles clauses of a problem. The graph only tells where its loops are.
    pub fn new(
        problem: &Problem,
        graph: &Graph,
        clauses: &[Clause],
        objective: Option<Objective>,
        runs: Runs,
    ) -> Result<(Goal, Machine), Stop> {
        let mut translator = Translator::new(&problem.logic);
        let (mut conjuncts, mut opened) = (Vec::new(), Vec::new());
        for &clause in clauses {
            conjuncts.push(match clause {
                Clause::Open(binder, single) => {
                    let (var, within) = translator.open(binder, single)?;
                    opened.push((Some(binder.var), var));
                    within
                }
                Clause::Assert(formula, truth) => {
                    let formula = translator.formula(formula)?;
                    translator.core.signed(formula, truth)
                }
            });
        }
        let mut cost = Linear::default();
        if let Some(objective) = objective {
            let (linear, named) = translator.objective(objective.value)?;
            opened.extend(named.iter().map(|&(var, _)| (None, var)));
            conjuncts.extend(named.iter().map(|&(_, definition)| definition));
            cost = linear;
        }
        let formula = translator.core.and(&conjuncts);

        let (core, sign) = (&translator.core, sign(objective));
        let mut compiler = Compiler::new(core);
        let (given, prices, unknowns, witnesses) = Default::default();
        let mut goal = Goal { given, base_cost: sign * cost.constant, prices, unknowns, witnesses };
        goal.declare_loops(graph, &mut compiler)?;
        let roots = problem.constraints.iter().copied().chain(objective.map(|o| o.value));
        goal.declare_relations(problem, roots, runs, &mut compiler)?;
        let mut bits: FxHashMap<Var, Label> = FxHashMap::default();
        for (source, var) in opened {
            bits.insert(var, compiler.unknown(Input::Var(var), core[var].sort)?);
            goal.witnesses.extend(source.map(|source| (source, bits[&var])));
        }
        for summand in cost.summands {
            let (factor, weight) = (sign * summand.factor, summand.weight);
            let mut price = Price { bit: 0, sort: core.sort(summand.set), factor, weight };
            match core[summand.set] {
                Set::Var(var) => price.bit = bits[&var],
                Set::Relation(id) => match goal.unknowns.iter().find(|(other, _)| *other == id) {
                    Some(&(_, bit)) => price.bit = bit,
                    None => {
                        goal.pay(problem, price, &problem.bounds.relations[id.index()].lower)?
                    }
                },
                _ => unreachable!("the sets of an objective have names"),
            }
            goal.prices.extend((price.bit != 0).then_some(price));
        }
        Ok((goal, compiler.finish(formula, runs == Runs::Any)?))
    }

    fn give(&mut self, sort: SortId, atoms: impl IntoIterator<Item = u32>, bit: Label) {
        atoms.into_iter().for_each(|atom| *self.given.at(Element { sort, atom }) |= bit);
    }

    fn declare_loops(&mut self, graph: &Graph, compiler: &mut Compiler<'_>) -> Result<(), Stop> {
        let returning =
            graph.edges().filter(|ends| !ends.is_empty() && ends.first() == ends.last());
        let returning: Vec<&[u32]> = returning.collect();
        if !returning.is_empty() {
            let loops = returning.iter().filter(|ends| ends.iter().all(|&end| end == ends[0]));
            self.give(
                VERTICES,
                loops.map(|ends| ends[0]),
                compiler.given(Input::Loops(Role::Adj))?,
            );
            let arcs = returning.iter().map(|ends| ends[0]);
            self.give(VERTICES, arcs, compiler.given(Input::Loops(Role::Arc))?);
        }
        Ok(())
    }

    /// Gives bits to the sets that the roots use, and to all unknowns if runs are to be unique.
    fn declare_relations(
        &mut self,
        problem: &Problem,
        roots: impl Iterator<Item = Expr>,
        runs: Runs,
        compiler: &mut Compiler<'_>,
    ) -> Result<(), Stop> {
        let Problem { logic, bounds, .. } = problem;
        let used = logic.reachable(roots);
        for (id, relation) in logic.relation_ids().zip(&logic.relations) {
            let mention = used.iter().find(|&&expr| *logic.node(expr) == Node::Relation(id));
            let (bound, input) = (&bounds.relations[id.index()], Input::Relation(id));
            let free = bound.lower.is_empty() && bound.upper.is_none();
            match (&relation.columns[..], bound.constant()) {
                _ if relation.role != Role::Unknown => {}
                (_, constant) if mention.is_none() && (constant.is_some() || runs == Runs::Any) => {
                }
                (&[sort], Some(set)) => {
                    self.give(sort, set.flat().to_vec(), compiler.given(input)?)
                }
                (&[sort], None) if free => self.unknowns.push((id, compiler.unknown(input, sort)?)),
                _ => {
                    let span = mention.map(|&expr| logic.span(expr)).unwrap_or_default();
                    let name = &relation.name;
                    let reason = format!("the automaton engine cannot take `{name}`, only sets");
                    return Err(Stop::Unsupported { span, reason });
                }
            }
        }
        Ok(())
    }

    /// Adds the price of a given set to the constant.
    fn pay(&mut self, problem: &Problem, price: Price, set: &TupleSet) -> Result<(), Stop> {
        let add = |sum: i128, &atom: &u32| sum.checked_add(price.of(problem, atom));
        self.base_cost = set.flat().iter().try_fold(self.base_cost, add).ok_or_else(too_costly)?;
        Ok(())
    }

    /// The model in which the atoms have these labels.
    pub fn model(&self, problem: &Problem, labels: &Labelling) -> Model {
        let lower = problem.bounds.relations.iter().map(|bound| bound.lower.clone());
        let mut model = Model::new(lower.collect());
        for &(id, bit) in &self.unknowns {
            model.relations[id.index()] = labels.members(bit);
        }
        model.witnesses = self.witnesses.iter().map(|&(v, bit)| (v, labels.members(bit))).collect();
        model
    }
}

impl Price {
    /// What one atom adds. A factor is below 2^64 and a weight at most 2^63, so it fits.
    pub fn of(&self, problem: &Problem, atom: u32) -> i128 {
        let weight = |table: WeightId| problem.bounds.weights[table.index()][atom as usize];
        self.factor * i128::from(self.weight.map_or(Some(1), weight).unwrap_or(0))
    }
}

/// What a cost is multiplied by to give the objective's value.
pub(super) fn sign(objective: Option<Objective>) -> i128 {
    if objective.is_some_and(|objective| objective.sense == Sense::Maximize) { -1 } else { 1 }
}

pub(super) fn too_costly() -> Stop {
    Stop::Limit("the objective's values are too large for the automaton engine".into())
}
