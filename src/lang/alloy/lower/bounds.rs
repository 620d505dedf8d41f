//! The relations of signatures and fields, with their bounds.

use rustc_hash::FxHashMap;

use super::{ATOMS, Built, Lowering, Value, binary, conjuncts};
use crate::budget::Stop;
use crate::lang::alloy::program::{Fact, FieldId, Op, SigId, Term};
use crate::lang::alloy::syntax::{Binary, Kinship};
use crate::logic::{Atom, Block, Bound, RelId, TupleSet};

/// The most tuples that a field may be able to hold.
const MAX_TUPLES: u64 = 1 << 28;

/// The signature and the two fields, if this part of a signature's fact is
/// `pred/totalOrder[sig, first, next]`.
pub(super) fn ordered_by(fact: &Fact, part: &Term) -> Option<(SigId, [FieldId; 2])> {
    let (_, this) = fact.owner?;
    let own = |term: &Term| match (&term.op, &term.operands[..]) {
        (Op::Binary(Binary::Join), [left, right]) => match (&left.op, &right.op) {
            (Op::Local(local), Op::Field(field)) if *local == this => Some(*field),
            _ => None,
        },
        _ => None,
    };
    let (Op::TotalOrder, [set, first, next]) = (&part.op, &part.operands[..]) else { return None };
    let Op::Sig(sig) = set.op else { return None };
    Some((sig, [own(first)?, own(next)?]))
}

impl Lowering<'_> {
    /// Declares every signature and field, and gives the fields whose values are settled.
    pub(super) fn declare_relations(&mut self) -> Built<Vec<FieldId>> {
        let program = self.program;
        for (index, sig) in program.sigs.iter().enumerate() {
            let (lower, upper) = (&self.universe.lower[index], &self.universe.upper[index]);
            let bound = Bound { lower: lower.clone(), upper: Some(upper.clone()) };
            let relations = self.relations(&sig.name, bound, sig.qualifiers.variable);
            self.sigs.push(relations);
        }
        let roots = program[SigId::UNIV].children.iter().map(|&sig| self.sig(sig));
        let roots: Vec<Value> = roots.collect();
        self.live = self.union_of(&roots);
        self.is_closed = !self.changes(&self.live);
        let settled = self.settle_orders();
        for id in program.field_ids() {
            let (field, owner) = (&program[id], &program[program[id].owner]);
            let bound = match settled.get(&id) {
                _ if owner.meta => None,
                Some(value) => Some(Bound::exactly(value.clone())),
                None => Some(self.field_bound(id)?),
            };
            let name = format!("{}.{}", owner.name, field.name);
            let relations = bound.map(|bound| self.relations(&name, bound, field.variable));
            // A core may do without the multiplicity, so nothing must rest on it then.
            let is_digits = self.plan.is_binary && binary::has_integers(field);
            let is_function =
                binary::is_function(field) && !self.options.goal_by_line && !is_digits;
            for copy in relations.iter().flatten() {
                self.logic.relations[copy.index()].is_function = is_function;
            }
            self.fields.push(relations.unwrap_or_default());
        }
        Ok(settled.into_keys().collect())
    }

    fn relations(&mut self, name: &str, bound: Bound, variable: bool) -> Vec<RelId> {
        if !variable || self.timeline.is_some() {
            let relation = self.add_relation(name.to_owned(), ATOMS, bound);
            if let Some(timeline) = self.timeline.as_mut().filter(|_| variable) {
                timeline.changing.push(vec![relation]);
            }
            return vec![relation];
        }
        let states = 0..self.options.states;
        let copy = |state| self.add_relation(format!("{name}@{state}"), ATOMS, bound.clone());
        states.map(copy).collect()
    }

    pub(super) fn sig(&mut self, sig: SigId) -> Value {
        if sig == SigId::UNIV {
            return self.live.clone();
        }
        self.sigs[sig.0].iter().map(|&relation| self.logic.relation(relation)).collect()
    }

    fn field_bound(&self, id: FieldId) -> Built<Bound> {
        let (field, upper) = (&self.program[id], &self.universe.upper);
        let mut tuples = TupleSet::empty(field.ty.arity());
        for product in &field.bound.ty.products {
            let sigs = product.iter().map(|&column| self.program.sig_of(column));
            let columns: Vec<&TupleSet> =
                [field.owner].into_iter().chain(sigs).map(|s| &upper[s.0]).collect();
            let count =
                columns.iter().fold(1u64, |n, column| n.saturating_mul(column.len() as u64));
            if count > MAX_TUPLES {
                let name = &field.name;
                return Err(Stop::Limit(format!(
                    "`{name}` could hold more than {MAX_TUPLES} tuples"
                )));
            } else if count > 0 {
                self.budget.reserve(count * 16 * columns.len() as u64)?;
                let all = columns[1..].iter().fold(columns[0].clone(), |a, b| a.product(b));
                tuples = if tuples.is_empty() { all } else { tuples.union(&all) };
            }
        }
        Ok(Bound { lower: TupleSet::empty(tuples.arity()), upper: Some(tuples) })
    }

    /// The values of the total orders that can be fixed beforehand.
    ///
    /// An enumeration is ordered as written. Otherwise the atoms must be one whole block, which any
    /// order uses up: each class of instances has just one member in which they ascend.
    fn settle_orders(&mut self) -> FxHashMap<FieldId, TupleSet> {
        let (program, mut settled) = (self.program, FxHashMap::default());
        for fact in &program.facts {
            let orders =
                conjuncts(&fact.body).into_iter().filter_map(|part| ordered_by(fact, part));
            for (sig, fields) in orders {
                let owner = program[fields[0]].owner;
                let free = |field: &FieldId| {
                    let declared = &program[*field];
                    !declared.variable && declared.owner == owner && !settled.contains_key(field)
                };
                let sole = fact.owner.is_some_and(|(sig, _)| sig == owner)
                    && program[owner].is_singleton();
                let &[owner] = self.universe.lower[owner.0].flat() else { continue };
                if !sole || !fields.iter().all(free) {
                    continue;
                }
                let Some(atoms) = self.claim_order(sig) else { continue };
                let steps = atoms.windows(2).flat_map(|pair| [owner, pair[0], pair[1]]);
                settled.insert(fields[0], TupleSet::from_flat(2, vec![owner, atoms[0]]));
                settled.insert(fields[1], TupleSet::from_flat(3, steps.collect()));
            }
        }
        settled
    }

    /// The atoms of a signature whose order can be fixed. A subset signature that could be any part
    /// of one block becomes all of it, as in Alloy.
    fn claim_order(&mut self, id: SigId) -> Option<Vec<Atom>> {
        let (sig, upper) = (&self.program[id], &self.universe.upper[id.0]);
        let (atoms, certain) = (upper.flat(), self.universe.lower[id.0].len() == upper.len());
        let fills = sig.kinship == Kinship::In && sig.made_exact_by.is_some();
        if id.is_built_in() || atoms.is_empty() || !(certain || fills) {
            return None;
        }
        if atoms.len() > 1 && !sig.qualifiers.is_enum {
            let is_whole = |block: &Block| block.atoms.clone().eq(atoms.iter().copied());
            let whole = self.bounds.blocks.iter().position(is_whole)?;
            self.bounds.blocks.remove(whole);
        }
        self.bounds.relations[self.sigs[id.0][0].index()] = Bound::exactly(upper.clone());
        Some(atoms.to_vec())
    }
}
