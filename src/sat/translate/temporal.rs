//! From first-order temporal logic to propositional: each instance of a stand-in becomes an input.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Translator;
use crate::budget::{Budget, Stop};
use crate::logic::{Atom, Expr, Node, Operator, RelId, TemporalProblem, Tense};
use crate::sat::circuit::{Circuit, Lit};

/// The most tuples whose subsets are written out; a transition relation cannot be refined.
const MAX_EXPANDED: usize = 10;

/// A tuple of a relation, or a stand-in (by its own relation) with the atoms of its variables.
pub(crate) type Label = (RelId, SmallVec<[Atom; 4]>);

/// What an input of a [`Propositional`] formula means, unless it is the same in all states.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Leaf {
    /// It may have any value in each state.
    Changing,
    /// Its operands precede it.
    Operator(Operator<Lit>),
}

/// A formula of linear temporal logic with past operators, as a circuit.
pub(crate) struct Propositional {
    pub circuit: Circuit,
    pub root: Lit,
    pub leaves: FxHashMap<Lit, Leaf>,
    /// Inputs with what they stand for. One input may stand for several things.
    pub labels: Vec<(Lit, Label)>,
}

/// The instances of the stand-ins so far.
pub(super) struct Instances<'a> {
    operators: &'a FxHashMap<Expr, Operator>,
    inputs: FxHashMap<Operator<Lit>, Lit>,
    labels: Vec<(Lit, Label)>,
}

/// The problem with its quantifiers expanded. No symmetry is broken.
pub(crate) fn ground(temporal: &TemporalProblem, budget: &Budget) -> Result<Propositional, Stop> {
    let TemporalProblem { problem, changing, operators, .. } = temporal;
    let operands = operators.values().flat_map(|operator| [operator.guard, operator.goal]);
    let operands: Vec<Expr> = operands.collect();
    let mut translator = Translator::new(problem, &operands, budget)?;
    let (inputs, labels) = Default::default();
    translator.instances = Some(Instances { operators, inputs, labels });
    // Closures are then made of plain gates.
    translator.quantifiers = 1;
    translator.max_expanded = MAX_EXPANDED;
    // Only a quantifier over sets needs a witness. Expanding the others keeps all symmetry.
    let root = translator.every(problem.constraints.iter(), |this, &constraint| {
        let mut parts = problem.logic.reachable([constraint]).into_iter();
        match parts.any(|part| matches!(problem.logic.node(part), Node::Subsets(..))) {
            true => this.goal(constraint, false),
            false => this.formula(constraint),
        }
    })?;
    if let Some(&(gate, _)) = translator.origins.iter().find(|origin| !origin.0.is_constant()) {
        let reason = "this quantifier ranges over too many sets for traces of any length".into();
        return Err(Stop::Unsupported { span: translator.origin(gate), reason });
    }
    let Instances { inputs, labels: of_operators, .. } =
        translator.instances.take().expect("they were set above");
    let mut leaves: FxHashMap<Lit, Leaf> =
        inputs.into_iter().map(|(operator, input)| (input, Leaf::Operator(operator))).collect();
    let cells = |id: RelId| translator.relations[id.index()].iter().flat_map(|cells| cells.lits());
    for copies in changing {
        leaves.extend(cells(copies[0]).map(|cell| (cell, Leaf::Changing)));
        for (goal, cell) in copies.windows(2).flat_map(|pair| cells(pair[0]).zip(cells(pair[1]))) {
            let next = Operator { tense: Tense::Next, guard: Lit::TRUE, goal };
            leaves.insert(cell, Leaf::Operator(next));
        }
    }
    leaves.remove(&Lit::TRUE);
    let tuples = translator.tuples().filter(|tuple| !tuple.2.is_constant());
    let labels = tuples.map(|(id, atoms, cell)| (cell, (id, atoms.into()))).chain(of_operators);
    let labels = labels.collect();
    let Translator { mut circuit, witnesses, .. } = translator;
    let root = circuit.all(witnesses.demands.into_iter().chain([root]));
    Ok(Propositional { circuit, root, leaves, labels })
}

impl Translator<'_> {
    /// The input for a formula, if that is a stand-in.
    pub(super) fn instance(&mut self, formula: Expr) -> Result<Option<Lit>, Stop> {
        let operator = self.instances.as_ref().and_then(|known| known.operators.get(&formula));
        let Some(&Operator { tense, guard, goal }) = operator else { return Ok(None) };
        let goal = self.formula(goal)?;
        if goal == Lit::FALSE || goal == Lit::TRUE && tense != Tense::Previous {
            return Ok(Some(goal));
        }
        let (operator, label) =
            (Operator { tense, guard: self.formula(guard)?, goal }, self.label(formula));
        let instances = self.instances.as_mut().expect("it has the operator");
        let input = *instances.inputs.entry(operator).or_insert_with(|| self.circuit.input());
        instances.labels.extend(label.map(|label| (input, label)));
        Ok(Some(input))
    }

    /// `None` if the value of a variable is not a known atom.
    fn label(&self, stand_in: Expr) -> Option<Label> {
        let mut first = stand_in;
        let relation = loop {
            match *self.logic.node(first) {
                Node::Relation(relation) => break relation,
                ref node => first = node.operands()[0],
            }
        };
        let atom = |&var| self.varies(var).then(|| self.bindings[var.index()].identity);
        Some((relation, self.logic.free(stand_in).iter().map(atom).collect::<Option<_>>()?))
    }
}
