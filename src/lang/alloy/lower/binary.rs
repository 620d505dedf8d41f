//! Integers in binary, so that their cost follows the bit width and not its power of two.
//!
//! The universe then has no integers, but an atom for each digit. A field that gives its owner at
//! most one integer holds that integer's digits. The command is lowered as ever, with stand-ins for
//! `Int` and for such fields, and this pass rewrites the result. Each term is split by its *shapes*,
//! the sets of columns in which a tuple has integers. The tuples without any are a plain term. The
//! others are [generated](generate), and formulas about them become quantifiers and comparisons.
//!
//! A quantifier over `Int` becomes one over sets of digits. What cannot be said so, such as a field
//! with a set of integers or `#Int`, makes the pass give up.

mod generate;
mod shapes;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use super::{ATOMS, Built, Lowering, Origin, balanced};
use crate::budget::{Budget, Stop};
use crate::lang::alloy::program::{Field, Op, SigId, Term};
use crate::lang::alloy::syntax::{Binary, Multiplicity, Unary};
use crate::lang::alloy::types::Column;
use crate::logic::{Arithmetic, Binder, Bound, Bounds, Comparison, Expr, Functions, Logic, Node};
use crate::logic::{Quantifier, RelId, TupleSet, VarId, WeightId};
use generate::{Cell, Family, Slot};

/// The value of each digit, and the number of each atom.
const DIGITS: WeightId = WeightId(1);
const RANKS: WeightId = WeightId(2);

/// Why integers cannot be in binary.
fn refusal<T>(what: &str) -> Built<T> {
    Err(Stop::Limit(format!("integers this wide are kept in binary, which does not allow {what}")))
}

/// What a relation of the source stands for, if it has integers.
#[derive(Clone, Copy)]
enum StandIn {
    Integers,
    Successor,
    /// With the relation of its digits.
    Field(Expr),
    Indices,
}

/// The stand-ins so far.
#[derive(Default)]
pub(super) struct StandIns {
    meanings: FxHashMap<RelId, StandIn>,
    of_fields: FxHashMap<RelId, Expr>,
}

/// Whether the declaration allows each tuple of the other columns at most one atom in the last.
pub(super) fn is_function(field: &Field) -> bool {
    !field.defined && ends_in_one(&field.bound)
}

fn ends_in_one(bound: &Term) -> bool {
    use Multiplicity::{Lone, One};
    match (&bound.op, &bound.operands[..]) {
        (Op::Marked(One | Lone) | Op::Unary(Unary::Seq), _) => true,
        (Op::Binary(Binary::Arrow(_, One | Lone)), _) => true,
        (Op::Binary(Binary::Arrow(..)), [_, last]) | (Op::Marked(_), [last]) => ends_in_one(last),
        _ => false,
    }
}

/// Whether some column of the field may hold an integer.
pub(in crate::lang::alloy) fn has_integers(field: &Field) -> bool {
    field.ty.products.iter().flatten().any(may_be_integer)
}

fn may_be_integer(column: &Column) -> bool {
    column.contains(Column::INT) || Column::INT.contains(*column)
}

/// The pass over one problem. Its results have no stand-in, and a second pass leaves them alone.
struct Rewriter<'a> {
    logic: &'a mut Logic,
    bounds: &'a Bounds,
    budget: &'a Budget,
    stand_ins: FxHashMap<RelId, StandIn>,
    width: u8,
    /// The atoms that are no digits, the digits, and the one that says that there is an integer.
    atoms: Expr,
    digits: Expr,
    mark: Expr,
    /// Whether a variable has ranged over all integers.
    has_quantified: bool,
    functions: Functions,
    shapes: FxHashMap<Expr, shapes::Shapes>,
    done: FxHashMap<Expr, Expr>,
    /// For a variable over all integers, the latest variable that has its digits.
    heirs: FxHashMap<VarId, VarId>,
    fuel: u32,
}

impl Lowering<'_> {
    /// The term for one copy of a field.
    pub(super) fn field_copy(&mut self, field: &Field, relation: RelId) -> Expr {
        let real = self.logic.relation(relation);
        if !self.plan.is_binary || !has_integers(field) {
            return real;
        } else if let Some(&known) = self.stand_ins.of_fields.get(&relation) {
            return known;
        }
        let nothing = Bound::exactly(TupleSet::empty(field.ty.arity()));
        let stand_in = self.add_relation(format!("${}", relation.0), ATOMS, nothing);
        self.stand_ins.meanings.insert(stand_in, StandIn::Field(real));
        *self.stand_ins.of_fields.entry(relation).or_insert(self.logic.relation(stand_in))
    }

    /// Fails unless the only integers of the declarations are the values of functions.
    pub(super) fn admit_binary(&self) -> Built<()> {
        let program = self.program;
        for field in program.fields.iter().filter(|field| has_integers(field)) {
            let ends_in_integer = |product: &[Column]| matches!(product, [front @ .., Column::INT] if !front.iter().any(may_be_integer));
            let is_plain = field.ty.products.iter().all(|product| ends_in_integer(product));
            if !is_plain || !is_function(field) || program[field.owner].meta {
                let name = &field.name;
                return refusal(&format!(
                    "`{name}`: a field may only end in `one Int` or `lone Int`"
                ));
            }
        }
        match program
            .declared()
            .find(|&sig| program[sig].ty.products.iter().flatten().any(may_be_integer))
        {
            Some(sig) => refusal(&format!("`{}`, a signature of integers", program[sig].name)),
            None => Ok(()),
        }
    }

    /// Rewrites all that has been lowered, and tells whether a variable ranges over all integers.
    pub(super) fn rewrite_in_binary(&mut self) -> Built<bool> {
        let (digits, size) = (self.universe.integers.clone(), self.universe.size());
        let weights = (0..size).map(|atom| self.universe.digit(atom)).collect();
        self.bounds.weights.extend([weights, (0..size).map(|atom| Some(atom.into())).collect()]);
        let sets = [
            ("$atoms", TupleSet::of_atoms((0..size).filter(|atom| !digits.contains(atom)))),
            ("$digits", TupleSet::of_atoms(digits.start..digits.end - 1)),
            ("$mark", TupleSet::of_atoms([digits.end - 1])),
        ];
        let [atoms, digits, mark] = sets.map(|(name, set)| self.constant(name.into(), ATOMS, set));
        let mut stand_ins = std::mem::take(&mut self.stand_ins.meanings);
        stand_ins.insert(self.sigs[SigId::INT.0][0], StandIn::Integers);
        stand_ins.insert(self.sigs[SigId::INDEX.0][0], StandIn::Indices);
        if let Some(&Node::Relation(id)) = self.successor.map(|next| self.logic.node(next)) {
            stand_ins.insert(id, StandIn::Successor);
        }
        // Digits come only with the mark, so that each instance is one model.
        let mut fields: Vec<RelId> = self.stand_ins.of_fields.keys().copied().collect();
        fields.sort_unstable();
        for field in fields {
            let field = self.logic.relation(field);
            let [some, marked] = [digits, mark].map(|set| self.logic.join(field, set));
            self.constraints
                .insert(0, (Origin::Structure, self.logic.make(Node::Subset(some, marked))));
        }
        let (functions, shapes, done) = Default::default();
        let mut rewriter = Rewriter {
            logic: &mut self.logic,
            bounds: &self.bounds,
            budget: self.budget,
            stand_ins,
            width: self.plan.width,
            atoms,
            digits,
            mark,
            has_quantified: false,
            functions,
            shapes,
            done,
            heirs: FxHashMap::default(),
            fuel: generate::FUEL,
        };
        let formulas = self.constraints.iter_mut().map(|constraint| &mut constraint.1);
        let assertion = self.assertion.iter_mut().map(|assertion| &mut assertion.formula);
        for formula in formulas.chain(&mut self.unwrapped).chain(assertion) {
            *formula = rewriter.rewrite(*formula)?;
        }
        self.written.retain_mut(|written| {
            rewriter.done.get(&written.formula).map(|&new| written.formula = new).is_some()
        });
        Ok(rewriter.has_quantified)
    }
}

impl Rewriter<'_> {
    /// A formula or an integer; of a term, the tuples without integers.
    fn rewrite(&mut self, expr: Expr) -> Built<Expr> {
        if let Some(&known) = self.done.get(&expr) {
            return Ok(known);
        }
        self.budget.poll()?;
        let result = self.rebuild(expr)?;
        self.done.insert(expr, result);
        Ok(result)
    }

    /// The operator on its rewritten operands.
    fn plainly(&mut self, expr: Expr) -> Built<Expr> {
        let node = self.logic.node(expr).clone();
        let parts = node.operands().into_iter().map(|part| self.rewrite(part));
        let mut parts = parts.collect::<Built<Vec<Expr>>>()?.into_iter();
        let span = self.logic.span(expr);
        Ok(self.logic.at(span).make(node.map_operands(|part| parts.next().unwrap_or(part))))
    }

    fn rebuild(&mut self, expr: Expr) -> Built<Expr> {
        let node = self.logic.node(expr).clone();
        if matches!(self.logic.kind(expr), crate::logic::Kind::Term(_))
            && !self.shapes(expr)?.has(0)
        {
            return Ok(self.logic.make(Node::Empty(self.logic.columns(expr).into())));
        }
        Ok(match node {
            Node::Join(a, b, _) => {
                let (plain, through) = (self.plainly(expr)?, self.through_integers(a, b)?);
                through.map_or(plain, |through| self.logic.make(Node::Union(plain, through)))
            }
            Node::Some(term) if self.has_integers(term)? => {
                let (plain, families) = (self.plainly(expr)?, self.families(term, false)?);
                let some = self.quantify(Quantifier::Some, families, |this, _| {
                    Ok(this.logic.constant(true))
                })?;
                self.logic.or([plain, some])
            }
            Node::Subset(a, b) if self.has_integers(a)? => {
                let (plain, families) = (self.plainly(expr)?, self.families(a, false)?);
                let all =
                    self.quantify(Quantifier::All, families, |this, cells| this.member(b, cells))?;
                self.logic.and([plain, all])
            }
            Node::Equal(a, b) if self.has_integers(a)? || self.has_integers(b)? => {
                let both =
                    [Node::Subset(a, b), Node::Subset(b, a)].map(|node| self.logic.make(node));
                let both = self.logic.and(both);
                self.rewrite(both)?
            }
            Node::One(term) if self.has_integers(term)? => {
                let both = [Node::Some(term), Node::Lone(term)].map(|node| self.logic.make(node));
                let both = self.logic.and(both);
                self.rewrite(both)?
            }
            Node::Lone(term) if self.has_integers(term)? => {
                let families = self.families(term, true)?;
                self.quantify(Quantifier::All, families, |this, ours| {
                    let others = this.families(term, true)?;
                    this.quantify(Quantifier::All, others, |this, theirs| {
                        Ok(this.same(ours, theirs))
                    })
                })?
            }
            Node::Atoms(quantifier, binder, body) if self.has_integers(binder.domain)? => {
                let has_atoms = self.shapes(binder.domain)?.has(0);
                let plain = has_atoms.then(|| self.plainly(expr)).transpose()?;
                let families = self.families(binder.domain, false)?;
                self.hand_name_on(binder, &families);
                let rest = self.quantify(quantifier, families, |this, cells| {
                    this.with(body, binder, cells[0])
                })?;
                self.connect(quantifier, &Vec::from_iter(plain.into_iter().chain([rest])))
            }
            Node::Subsets(_, binder, _) if self.has_integers(binder.domain)? => {
                return refusal("a quantifier over sets of integers");
            }
            Node::Count(term) if self.has_integers(term)? => {
                let plain = self.plainly(expr)?;
                self.sum(plain, term, |this, _| Ok(this.logic.make(Node::Literal(1))))?
            }
            Node::Weigh(table, set) if table != DIGITS && table != RANKS => {
                let zero = self.logic.make(Node::Literal(0));
                self.sum(zero, set, |_, cells| Ok(cells[0].expr()))?
            }
            Node::Sum(binder, body) if self.has_integers(binder.domain)? => {
                let plain = self.plainly(expr)?;
                self.sum(plain, binder.domain, |this, cells| this.with(body, binder, cells[0]))?
            }
            _ => self.plainly(expr)?,
        })
    }

    /// The tuples of a join that have no integer, though they were matched on one.
    fn through_integers(&mut self, a: Expr, b: Expr) -> Built<Option<Expr>> {
        let (ours, theirs) = (self.logic.arity(a), self.logic.arity(b));
        if !self.shapes(a)?.has(1 << (ours - 1)) || !self.shapes(b)?.has(1) {
            return Ok(None);
        }
        let variables = (0..ours + theirs - 2).map(|_| self.logic.bind("", self.atoms));
        let (binders, terms): (Vec<Binder>, Vec<Expr>) = variables.unzip();
        let slots: Vec<Slot> =
            terms.into_iter().map(|atom| Slot::Known(Cell::Atom(atom))).collect();
        let families = self.join(a, b, &slots, true)?;
        let body =
            self.quantify(Quantifier::Some, families, |this, _| Ok(this.logic.constant(true)))?;
        Ok(Some(self.logic.make(Node::Comprehension(binders.into(), body))))
    }

    /// Lets the digits that stand for a variable be shown as its witness.
    fn hand_name_on(&mut self, binder: Binder, families: &[Family]) {
        if let [Family { binders, cells, .. }] = families
            && let [(digits, true)] = binders[..]
            && matches!(*self.logic.node(cells[0].expr()), Node::Weigh(DIGITS, _))
        {
            // In a trace the variable is met once for each state, and then no one value is shown.
            let (variables, earlier) =
                (&mut self.logic.variables, self.heirs.insert(binder.var, digits.var));
            match (earlier, &variables[binder.var.index()].name) {
                (Some(earlier), _) => variables[earlier.index()].name.clear(),
                (None, name) if name.is_empty() => {}
                (None, name) => variables[digits.var.index()].name = format!("{NUMBER}{name}"),
            }
        }
    }

    /// The expression with a value for its variable, rewritten.
    fn with(&mut self, body: Expr, binder: Binder, value: Cell) -> Built<Expr> {
        let body = self.assign(body, binder, value);
        self.rewrite(body)
    }

    fn assign(&mut self, body: Expr, binder: Binder, value: Cell) -> Expr {
        let term = match value {
            Cell::Atom(atom) => atom,
            Cell::Integer(integer) => self.logic.make(Node::AtomsOf(WeightId(0), ATOMS, integer)),
        };
        self.logic.substitute(body, binder.var, term)
    }

    fn connect(&mut self, quantifier: Quantifier, parts: &[Expr]) -> Expr {
        if quantifier == Quantifier::All { self.logic.and(parts) } else { self.logic.or(parts) }
    }

    /// That `body` holds of all tuples of the families, or of some.
    fn quantify(
        &mut self,
        quantifier: Quantifier,
        families: Vec<Family>,
        mut body: impl FnMut(&mut Self, &[Cell]) -> Built<Expr>,
    ) -> Built<Expr> {
        let mut parts = Vec::new();
        for Family { binders, guard, cells } in families {
            let holds = body(self, &cells)?;
            let inner = match quantifier {
                Quantifier::All => self.logic.implies(guard, holds),
                Quantifier::Some => self.logic.and([guard, holds]),
            };
            parts.push(binders.into_iter().rfold(inner, |inner, (binder, is_set)| {
                let over = if is_set { Node::Subsets } else { Node::Atoms };
                self.logic.make(over(quantifier, binder, inner))
            }));
        }
        Ok(self.connect(quantifier, &parts))
    }

    /// `start` plus an addend for each tuple with integers. A tuple that is generated several times
    /// counts in the first family that has it, and there for the first values of the variables.
    fn sum(
        &mut self,
        start: Expr,
        term: Expr,
        mut addend: impl FnMut(&mut Self, &[Cell]) -> Built<Expr>,
    ) -> Built<Expr> {
        let (zero, mut parts) = (self.logic.make(Node::Literal(0)), vec![start]);
        parts.retain(|&start| start != zero);
        for (index, family) in self.families(term, false)?.into_iter().enumerate() {
            if family.binders.iter().any(|&(_, is_set)| is_set) {
                return refusal("a count or a sum over all integers");
            }
            let mut rivals = self.families(term, false)?;
            rivals.truncate(index + 1);
            let precedes = self.precedes(&rivals[index], &family);
            rivals[index].guard = self.logic.and([rivals[index].guard, precedes]);
            let is_old = self.quantify(Quantifier::Some, rivals, |this, cells| {
                Ok(this.same(cells, &family.cells))
            })?;
            let (is_new, value) = (self.logic.not(is_old), addend(self, &family.cells)?);
            let counts = self.logic.and([family.guard, is_new]);
            let inner = self.logic.make(Node::IfThenElse(counts, value, zero));
            let binders = family.binders.into_iter();
            parts.push(
                binders
                    .rfold(inner, |inner, (binder, _)| self.logic.make(Node::Sum(binder, inner))),
            );
        }
        Ok(balanced(
            self.logic,
            parts,
            |a, b| Node::Arithmetic(Arithmetic::Add, a, b),
            Node::Literal(0),
        ))
    }

    /// That the variables of one copy of a family have lexicographically earlier atoms.
    fn precedes(&mut self, ours: &Family, theirs: &Family) -> Expr {
        let (logic, pairs) = (&mut *self.logic, ours.binders.iter().zip(&theirs.binders));
        pairs.rfold(logic.constant(false), |rest, (a, b)| {
            let [a, b] = [a, b].map(|(binder, _)| {
                let atom = logic.var(binder.var);
                logic.make(Node::Weigh(RANKS, atom))
            });
            let [less, equal] = [Comparison::Less, Comparison::Equal]
                .map(|how| logic.make(Node::Compare(how, a, b)));
            let ties = logic.and([equal, rest]);
            logic.or([less, ties])
        })
    }

    /// That two tuples are the same.
    fn same(&mut self, ours: &[Cell], theirs: &[Cell]) -> Expr {
        let each = ours.iter().zip(theirs).map(|pair| match pair {
            _ if pair.0 == pair.1 => self.logic.constant(true),
            (&Cell::Atom(a), &Cell::Atom(b)) => self.logic.make(Node::Subset(a, b)),
            (&Cell::Integer(a), &Cell::Integer(b)) => {
                self.logic.make(Node::Compare(Comparison::Equal, a, b))
            }
            _ => self.logic.constant(false),
        });
        let each: Vec<Expr> = each.collect();
        self.logic.and(each)
    }
}

/// Starts the name of a variable whose value is the digits of an integer.
pub(in crate::lang::alloy) const NUMBER: char = '#';
