//! Compiling a problem to an automaton, and reading a model from the labels of a run.

use rustc_hash::FxHashMap;

use super::cases::Clause;
use super::compile::{Compiler, Input, Machine};
use super::form::{Form, Price, too_costly};
use super::formula::{
    Budgets, Core, EDGES, Linear, Set, SetId, Traits, Translator, VERTICES, repeated,
};
use super::labelling::{Element, Labelling};
use super::letter::Label;
use super::meters::Meters;
use crate::budget::Stop;
use crate::graph::Graph;
use crate::logic::{Model, Node, Objective, Problem, RelId, Role, Sense, SortId, VarId};

/// Whether one value of the unknowns must have just one run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Runs {
    Unique,
    Any,
}

/// What a machine is made from.
pub(super) struct Request<'a> {
    /// Its relations are sets of vertices and edges, each free or constant.
    pub problem: &'a Problem,
    pub traits: Traits<'a>,
    pub clauses: &'a [Clause],
    /// What is optimised; or with unique runs, what they are counted by.
    pub objective: Option<Objective>,
    pub runs: Runs,
}

/// What the bits of a machine's labels mean.
#[derive(Debug, Default)]
pub(super) struct Goal {
    /// The bits of given sets.
    pub given: Labelling,
    /// What is to be least.
    pub cost: Form,
    /// The sums that are tracked beside the machine.
    pub meters: Meters,
    pub unknowns: Vec<(RelId, Label)>,
    pub witnesses: Vec<(VarId, Label)>,
}

impl Request<'_> {
    /// Fails with [`Stop::Unsupported`] at a place that is not monadic.
    pub fn compile(self) -> Result<(Goal, Machine), Stop> {
        let Request { problem, traits, clauses, objective, runs } = self;
        let graph = traits.graph;
        let mut translator = Translator::on_graphs(&problem.logic, traits);
        let (mut conjuncts, mut opened, mut budgets) = (Vec::new(), Vec::new(), Budgets::default());
        for &clause in clauses {
            conjuncts.push(match clause {
                Clause::Open(binder, single) => {
                    let (var, within) = translator.open(binder, single)?;
                    opened.push((Some(binder.var), var));
                    within
                }
                Clause::Assert(formula, truth) => {
                    translator.constraint(formula, truth, &mut budgets)?
                }
            });
        }
        let value = objective.map(|objective| translator.linear(objective.value)).transpose()?;
        let mut sums = std::mem::take(&mut budgets.sums);
        sums.push(value.unwrap_or_default());
        for (var, definition) in translator.name_summands(&mut sums) {
            opened.push((None, var));
            conjuncts.push(definition);
        }
        let mut formula = translator.core.and(&conjuncts);
        if runs == Runs::Any {
            let is_single = |set: SetId, core: &Core| match core[set] {
                Set::Relation(id) => problem.bounds.relations[id.index()]
                    .constant()
                    .is_some_and(|set| set.len() == 1),
                Set::Var(var) => core[var].single,
                _ => false,
            };
            formula = translator.with_guesses(formula, is_single);
        }

        let core = &translator.core;
        let (mut goal, mut compiler) = (Goal::default(), Compiler::new(core));
        let mut bits: FxHashMap<Set, Label> = FxHashMap::default();
        goal.declare_given(problem, graph, core, &mut compiler)?;
        for id in problem.bounds.open() {
            let relation = &problem.logic.relations[id.index()];
            let is_read = core.sets().any(|set| *set == Set::Relation(id));
            match relation.columns[..] {
                _ if relation.role != Role::Unknown || !is_read && runs == Runs::Any => {}
                [sort] => {
                    let bit = compiler.unknown(Input::Relation(id), sort)?;
                    goal.unknowns.push((id, bit));
                    bits.insert(Set::Relation(id), bit);
                }
                _ => return Err(refusal(problem, id)),
            }
        }
        for (source, var) in opened {
            let bit = compiler.unknown(Input::Var(var), core[var].sort)?;
            goal.witnesses.extend(source.map(|source| (source, bit)));
            bits.insert(Set::Var(var), bit);
        }
        for summand in sums.iter().flat_map(|sum| &sum.summands) {
            let set = &core[summand.set];
            if !matches!(set, Set::All(_) | Set::Relation(_)) && !bits.contains_key(set) {
                bits.insert(set.clone(), compiler.report(summand.set)?);
            }
        }
        let forms = sums.iter().map(|sum| priced(problem, core, sum, &bits));
        let mut forms = forms.collect::<Result<Vec<Form>, Stop>>()?;
        let visible =
            forms.iter().flat_map(|form| &form.prices).fold(0, |all, price| all | price.bit);
        let prices = forms.clone();
        let alike = |a, b| prices.iter().all(|form| form.of_bit(a).eq(form.of_bit(b)));
        let value = forms.pop().expect("the objective is the last sum");
        let by = objective.filter(|_| runs == Runs::Unique).map(|_| &value);
        goal.meters = Meters::new(problem, &forms, budgets.conditions, by)?;
        goal.cost = value.times(sign(objective));
        Ok((goal, compiler.finish(formula, runs == Runs::Any, visible, alike)?))
    }
}

/// Why the engine does not take an unknown.
pub(super) fn refusal(problem: &Problem, id: RelId) -> Stop {
    let logic = &problem.logic;
    let mut parts = logic.reachable(problem.constraints.iter().copied()).into_iter();
    let mention = parts.find(|&part| *logic.node(part) == Node::Relation(id));
    let name = &logic.relations[id.index()].name;
    Stop::Unsupported {
        span: mention.map(|part| logic.span(part)).unwrap_or_default(),
        reason: format!(
            "the automaton engine cannot take the relation `{name}`: its unknowns must be sets"
        ),
    }
}

/// A sum over named sets, as prices on the bits of those that are not known.
fn priced(
    problem: &Problem,
    core: &Core,
    sum: &Linear,
    bits: &FxHashMap<Set, Label>,
) -> Result<Form, Stop> {
    let mut form = Form { constant: sum.constant, prices: Vec::new() };
    for summand in &sum.summands {
        let (sort, bit) = (core.sort(summand.set), bits.get(&core[summand.set]).copied());
        let price =
            Price { bit: bit.unwrap_or(0), sort, weight: summand.weight, factor: summand.factor };
        let add = |sum: i128, atom: u32| sum.checked_add(price.of(problem, atom));
        let paid = match core[summand.set] {
            _ if bit.is_some() => {
                form.add(price);
                continue;
            }
            Set::All(_) => (0..problem.bounds.sizes[sort.index()]).try_fold(form.constant, add),
            Set::Relation(id) => problem.bounds.relations[id.index()]
                .lower
                .flat()
                .iter()
                .copied()
                .try_fold(form.constant, add),
            _ => unreachable!("the sets of a sum have names"),
        };
        form.constant = paid.ok_or_else(too_costly)?;
    }
    Ok(form)
}

impl Goal {
    fn give(&mut self, sort: SortId, atoms: impl IntoIterator<Item = u32>, bit: Label) {
        atoms.into_iter().for_each(|atom| *self.given.at(Element { sort, atom }) |= bit);
    }

    /// Gives a bit to each set that the core reads from the graph or the bounds.
    fn declare_given(
        &mut self,
        problem: &Problem,
        graph: Option<&Graph>,
        core: &Core,
        compiler: &mut Compiler<'_>,
    ) -> Result<(), Stop> {
        for set in core.sets() {
            let (input, sort, atoms) = match (set, graph) {
                (&Set::Relation(id), _) => match problem.bounds.relations[id.index()].constant() {
                    Some(value) => (
                        Input::Relation(id),
                        problem.logic.relations[id.index()].columns[0],
                        value.flat().to_vec(),
                    ),
                    None => continue,
                },
                (&Set::Loops(role), Some(graph)) => {
                    let returns = |ends: &&[u32]| match role {
                        Role::Adj => ends.iter().all(|end| *end == ends[0]),
                        _ => ends.first() == ends.last(),
                    };
                    let loops = graph.edges().filter(returns).filter_map(|ends| ends.first());
                    (Input::Loops(role), VERTICES, loops.copied().collect())
                }
                (&Set::Repeats(role), Some(graph)) => {
                    (Input::Repeats(role), EDGES, repeated(graph, role))
                }
                (Set::First, _) => (Input::First, VERTICES, vec![0]),
                _ => continue,
            };
            if !atoms.is_empty() {
                self.give(sort, atoms, compiler.given(input)?);
            }
        }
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

/// What a cost is multiplied by to give the objective's value.
pub(super) fn sign(objective: Option<Objective>) -> i128 {
    if objective.is_some_and(|objective| objective.sense == Sense::Maximize) { -1 } else { 1 }
}
