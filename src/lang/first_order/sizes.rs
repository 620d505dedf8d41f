//! The sizes that a first-order problem is tried at.
//!
//! Without functions, and with no existential quantifier inside a universal one, a problem lies in
//! the Bernays-Schönfinkel class: any model shrinks to the atoms of its constants and witnesses. So
//! trying those sizes decides it.

use super::syntax::{Checked, Complaint, Problem};
use crate::logic::{Expr, Growth, Logic, Node, Numbering, Quantifier, Spec, VarId};

/// The most atoms of a sort whose size is open, which is the limit on a scope.
const MAX_SIZE: u32 = 10_000;
/// The most tuples of a relation that the engines take.
const MAX_CELLS: u64 = 1 << 26;

/// Gives `spec` its sizes.
pub(super) fn settle(problem: &Problem, spec: &mut Spec) -> Checked<()> {
    let (sizes, logic) = (&problem.sizes, &spec.logic);
    let widest = logic.relations.iter().map(|relation| relation.columns.len() as u32).max();
    let fits = |size: &u32| u64::from(*size).saturating_pow(widest.unwrap_or(1)) <= MAX_CELLS;
    let numerals = spec
        .atoms
        .iter()
        .filter_map(|atom| logic.relations[atom.relation.index()].name.parse::<u32>().ok());
    let needed = match problem.has_numerals {
        true => numerals.max().map_or(1, |largest| largest.saturating_add(1)),
        false => spec.atoms.len() as u32,
    };
    let limit = (1..=MAX_SIZE).take_while(fits).last().unwrap_or(1).max(sizes.start).max(needed);
    // An end beyond what the engines take is as good as none.
    let given = sizes.end.filter(|&end| end <= limit);
    let (start, end) = (sizes.start, given.unwrap_or(limit));
    let only = (sizes.increment > 1 || sizes.sieve.is_some()).then(|| {
        let all = (start..=end.min(MAX_SIZE)).step_by(sizes.increment as usize);
        all.filter(|&size| sizes.sieve.is_none_or(|sieve| sieve(size))).collect::<Vec<_>>()
    });
    if start > end || only.as_ref().is_some_and(Vec::is_empty) {
        let error = Complaint::new(sizes.span, "these options leave no size to try");
        return Err(error.help(format!("the sizes start at {start}, and end at {end}")));
    }
    let is_plain = given.is_none() && only.is_none() && spec.numbering != Numbering::Integers;
    let enough = is_plain.then(|| small_model(spec)).flatten();
    let enough = enough.map(|each| each.iter().map(|&size| size.max(start).max(needed)).collect());
    let enough = enough.filter(|each: &Vec<u32>| each.iter().all(|&size| size <= end));
    spec.sizes = vec![Some((start..=end, sizes.span)); logic.sorts.len()];
    spec.growth = Growth { is_open: given.is_none(), only, enough };
    Ok(())
}

/// For each sort, the number of constants and witnesses, if nothing else can need an atom.
fn small_model(spec: &Spec) -> Option<Vec<u32>> {
    let logic = &spec.logic;
    if spec.functions.iter().any(|function| function.arguments > 0) {
        return None;
    }
    let mut counter = Witnesses {
        logic,
        sizes: vec![0; logic.sorts.len()],
        constants: Vec::new(),
        fuel: 10_000_000,
    };
    let constants = spec.functions.iter().map(|function| function.relation);
    for relation in constants.chain(spec.atoms.iter().map(|atom| atom.relation)) {
        counter.sizes[logic.relations[relation.index()].columns[0].index()] += 1;
    }
    let axioms = spec.axioms.iter().map(|axiom| (axiom.formula, true));
    let mut formulas = axioms.chain(spec.properties.iter().map(|goal| (goal.formula, false)));
    formulas.try_for_each(|(formula, positive)| counter.visit(formula, positive))?;
    Some(counter.sizes)
}

/// Counts the existential quantifiers of formulas.
struct Witnesses<'a> {
    logic: &'a Logic,
    sizes: Vec<u32>,
    /// The existential variables in scope.
    constants: Vec<VarId>,
    /// How many more formulas may be visited: each `<=>` doubles those below it.
    fuel: u32,
}

impl Witnesses<'_> {
    /// `None` if a witness may depend on a universal variable.
    fn visit(&mut self, formula: Expr, positive: bool) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1)?;
        match self.logic.node(formula) {
            Node::Not(inner) => self.visit(*inner, !positive),
            Node::And(parts) | Node::Or(parts) => {
                parts.iter().try_for_each(|&part| self.visit(part, positive))
            }
            Node::Iff(a, b) => [(*a, true), (*a, false), (*b, true), (*b, false)]
                .into_iter()
                .try_for_each(|(side, sign)| self.visit(side, sign)),
            Node::Atoms(quantifier, binder, body)
                if (*quantifier == Quantifier::Some) == positive =>
            {
                let mut free = self.logic.free(formula).iter();
                free.all(|var| self.constants.contains(var)).then_some(())?;
                self.sizes[self.logic.columns(binder.domain)[0].index()] += 1;
                self.constants.push(binder.var);
                self.visit(*body, positive)?;
                self.constants.pop().map(drop)
            }
            Node::Atoms(_, _, body) => self.visit(*body, positive),
            _ => Some(()),
        }
    }
}
