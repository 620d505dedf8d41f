//! From typed expressions to the logic. Pairs flatten into columns.

use rustc_hash::FxHashMap;

use super::mistake::Mistake;
use super::syntax::{Amount, Binding, Constant, Operator};
use super::typed::{Id, Item, Op, Reading, Typed};
use super::types::{Known, Type};
use super::{MAX_ARITY, too_deep, too_wide};
use crate::lang::application::{apply, product};
use crate::logic::{
    Arithmetic, Binder, Comparison, Expr, Kind, Logic, MAX_DEPTH, Node, Quantifier, Role, SortId,
};
use crate::span::Span;

/// The largest power of ten that a literal holds.
const MAX_PLACES: u32 = 18;

type Lowered = Result<Expr, Mistake>;

/// Lowers the statements of one spec.
#[derive(Default)]
pub(super) struct Lowerer {
    done: FxHashMap<Id, Expr>,
    /// What each variable binds: one binder for a subset, else one for each column.
    binders: FxHashMap<Id, Vec<Binder>>,
    /// Each formula, with the place where it is written.
    pub formulas: Vec<(Expr, Span)>,
    /// For each number that is not whole, the power of ten by which its expression is too large.
    places: FxHashMap<Id, u32>,
    depth: u32,
}

impl Lowerer {
    /// The logic for a statement whose readings have all been decided.
    pub fn statement(&mut self, typed: &mut Typed<'_>, id: Id) -> Lowered {
        self.depth = 0;
        self.lower(typed, id)
    }

    /// The logic for an expression, if a statement has used it.
    pub fn lowered(&self, id: Id) -> Option<Expr> {
        self.done.get(&id).copied()
    }

    /// The number of decimal places that the logic for this number is shifted by.
    pub fn places(&self, id: Id) -> u32 {
        self.places.get(&id).copied().unwrap_or(0)
    }

    /// Notes the places of a number, and shifts its operands to the same places where they must be.
    fn align(
        &mut self,
        typed: &mut Typed<'_>,
        id: Id,
        operands: &mut [Expr],
    ) -> Result<(), Mistake> {
        let Item { op, ty, place, operands: ref ids, .. } = typed[id];
        let is_number = typed.types.known(ty) == Known::Integer;
        let each: Vec<u32> = ids.iter().map(|&id| self.places(id)).collect();
        let places = match op {
            Op::Constant(Constant::Decimal(_, places)) => places,
            Op::Operator(Operator::Times) => each.iter().sum(),
            _ => each.iter().copied().max().unwrap_or(0),
        };
        if places == 0 {
            return Ok(());
        } else if places > MAX_PLACES {
            return Err(
                place.mistake(format!("a number has a limit of {MAX_PLACES} decimal places"))
            );
        } else if is_number {
            self.places.insert(id, places);
        }
        let logic = typed.logic.at(place.span);
        for (operand, own) in operands.iter_mut().zip(each) {
            let is_factor = matches!(op, Op::Operator(Operator::Times));
            if own < places && !is_factor && *logic.kind(*operand) == Kind::Integer {
                let factor = logic.make(Node::Literal(10_i64.pow(places - own)));
                *operand = logic.make(Node::Arithmetic(Arithmetic::Multiply, factor, *operand));
            }
        }
        Ok(())
    }

    fn lower(&mut self, typed: &mut Typed<'_>, id: Id) -> Lowered {
        if let Some(&known) = self.done.get(&id) {
            return Ok(known);
        }
        let Item { op, place, ty, .. } = typed[id];
        if self.depth > 2 * MAX_DEPTH {
            return Err(too_deep(place.span));
        }
        self.depth += 1;
        let ids = typed[id].operands.clone();
        let mut operands =
            ids.iter().map(|&id| self.lower(typed, id)).collect::<Result<Vec<_>, _>>()?;
        self.depth -= 1;
        if typed.types.leaves(ty).is_none_or(|leaves| leaves.len() > MAX_ARITY) {
            return Err(place.blame(too_wide(place.span)));
        }
        self.align(typed, id, &mut operands)?;
        let domain = ids.first().map_or(0, |&first| domain_width(typed, typed[first].ty));
        let logic = typed.logic.at(place.span);
        let expr = match op {
            Op::Sort(sort) => logic.make(Node::Univ(sort)),
            Op::Unknown { relation, .. } => logic.relation(relation),
            Op::Constant(constant) => lower_constant(typed, id, constant)?,
            Op::Variable { name, subsets } => {
                let (binders, value) = bind(logic, name, operands[0], subsets);
                self.binders.insert(id, binders);
                value
            }
            Op::Binding(binding) => self.binding(typed, binding, id, operands[ids.len() - 1])?,
            Op::Operator(operator) => lower_operator(logic, operator, &operands, domain),
            Op::Join(reading) => {
                let matched = match reading {
                    Reading::Composition => logic.arity(operands[0]) - domain,
                    Reading::Image => logic.arity(operands[0]),
                    Reading::Preimage => logic.arity(operands[1]),
                };
                logic.make(Node::Join(operands[0], operands[1], matched as u8))
            }
            Op::Apply => {
                let single = |&id: &Id| matches!(typed[id].op, Op::Variable { subsets: false, .. });
                let singles = ids[1..].iter().take_while(|id| single(id)).count();
                apply(&mut typed.logic, operands[0], &operands[1..], singles)
            }
            Op::Weigh(weight) => logic.make(Node::Weigh(weight, operands[0])),
            Op::Connected | Op::Forest => {
                let inc = logic.with_role(Role::Inc).expect("a graph has `inc`");
                let (inc, vertices) = (logic.relation(inc), operands[0]);
                let edges = operands.get(1).copied().unwrap_or_else(|| logic.full(&[SortId(1)]));
                logic.make(match op {
                    Op::Forest => Node::Forest { inc, vertices, edges },
                    _ => Node::Connected { inc, vertices, edges },
                })
            }
        };
        if typed.logic.depth(expr) > MAX_DEPTH {
            return Err(too_deep(place.span));
        }
        if ty == Type::FORMULA {
            self.formulas.push((expr, place.span));
        }
        self.done.insert(id, expr);
        Ok(expr)
    }

    fn binding(&self, typed: &mut Typed<'_>, binding: Binding, id: Id, body: Expr) -> Lowered {
        let (_, variables) = typed[id].operands.split_last().expect("a binding has a body");
        let mut binders = Vec::new();
        for &variable in variables {
            let subsets = matches!(typed[variable].op, Op::Variable { subsets: true, .. });
            binders.extend(self.binders[&variable].iter().map(|&binder| (binder, subsets)));
        }
        let span = typed[id].place.span;
        let logic = &mut typed.logic;
        let quantify = |logic: &mut Logic, quantifier| {
            binders.iter().rfold(body, |body, &(binder, subsets)| match subsets {
                true => logic.make(Node::Subsets(quantifier, binder, body)),
                false => logic.make(Node::Atoms(quantifier, binder, body)),
            })
        };
        Ok(match binding {
            Binding::All => quantify(logic, Quantifier::All),
            Binding::Has(amount @ (Amount::Some | Amount::No)) => {
                let some = quantify(logic, Quantifier::Some);
                logic.signed(some, amount == Amount::Some)
            }
            Binding::Sum => {
                binders.iter().rfold(body, |body, &(binder, _)| sum(logic, binder, body))
            }
            _ if binders.len() > MAX_ARITY => return Err(too_wide(span)),
            _ => {
                let binders = binders.iter().map(|&(binder, _)| binder).collect();
                let tuples = logic.make(Node::Comprehension(binders, body));
                if let Binding::Has(amount) = binding { has(logic, amount, tuples) } else { tuples }
            }
        })
    }
}

/// The number of columns on the left side of a relation.
fn domain_width(typed: &Typed<'_>, ty: Type) -> usize {
    match typed.types.known(ty) {
        Known::Pair(left, _) => typed.types.leaves(left).map_or(0, |leaves| leaves.len()),
        _ => 0,
    }
}

/// What inference has left open is a relation on the only sort.
fn lower_constant(typed: &mut Typed<'_>, id: Id, constant: Constant) -> Lowered {
    let Item { ty, place, .. } = typed[id];
    let types = &mut typed.types;
    if let (Known::Integer, Constant::Number(value) | Constant::Decimal(value, _)) =
        (types.known(ty), constant)
    {
        return Ok(typed.logic.make(Node::Literal(value)));
    }
    if typed.logic.sorts.len() == 1 && !types.is_settled(ty) {
        let only = types.add(Known::Atom(SortId(0)));
        let square = types.pair(only, only);
        if !matches!(types.known(ty), Known::Pair(..)) {
            types.unify(ty, square);
        }
        for leaf in types.leaves(ty).unwrap_or_default() {
            types.unify(leaf, only);
        }
    }
    let Some(columns) = types.columns(ty) else {
        let sort = typed.logic.sorts.first().map_or("A", |sort| &sort.name);
        let example = match constant {
            Constant::Identity => format!("id[{sort}]"),
            Constant::Number(value) => format!("{value}[{sort} * {sort}]"),
            Constant::Decimal(..) => format!("1[{sort} * {sort}]"),
        };
        let mistake = place.mistake("the type of this constant cannot be inferred");
        return Err(mistake.help(format!("give it one, as in `{example}`")));
    };
    Ok(match constant {
        Constant::Number(0) | Constant::Decimal(..=10, _) => typed.logic.make(Node::Empty(columns)),
        Constant::Number(_) | Constant::Decimal(..) => typed.logic.full(&columns),
        Constant::Identity => typed.logic.identity(&columns[..columns.len() / 2]),
    })
}

/// The binders of a variable, and the term that stands for it.
fn bind(logic: &mut Logic, name: &str, domain: Expr, subsets: bool) -> (Vec<Binder>, Expr) {
    let columns = logic.columns(domain).to_vec();
    if subsets || columns.len() == 1 {
        let (binder, value) = logic.bind(name, domain);
        return (vec![binder], value);
    }
    // The last column ranges over what completes the others to a tuple of the domain.
    let (mut binders, mut atoms, mut rest) = (Vec::new(), Vec::new(), domain);
    for (index, &sort) in columns.iter().enumerate() {
        let last = index + 1 == columns.len();
        let range = if last { rest } else { logic.make(Node::Univ(sort)) };
        let (binder, atom) = logic.bind(format!("{name}.{}", index + 1), range);
        if !last {
            rest = logic.join(atom, rest);
        }
        binders.push(binder);
        atoms.push(atom);
    }
    (binders, product(logic, &atoms))
}

/// A sum. One that is linear in weights becomes weights and counts, which every engine takes.
fn sum(logic: &mut Logic, binder: Binder, body: Expr) -> Expr {
    let varies = |logic: &Logic, expr| logic.free(expr).contains(&binder.var);
    let node = match *logic.node(body) {
        _ if !varies(logic, body) => {
            let count = logic.make(Node::Count(binder.domain));
            if logic.literal(body) == Some(1) {
                return count;
            }
            Node::Arithmetic(Arithmetic::Multiply, body, count)
        }
        Node::Weigh(weight, set) if *logic.node(set) == Node::Var(binder.var) => {
            Node::Weigh(weight, binder.domain)
        }
        Node::Arithmetic(operation @ (Arithmetic::Add | Arithmetic::Subtract), a, b)
            if logic.depth(body) <= 8 =>
        {
            Node::Arithmetic(operation, sum(logic, binder, a), sum(logic, binder, b))
        }
        Node::Arithmetic(Arithmetic::Multiply, a, b) if !varies(logic, a) || !varies(logic, b) => {
            let (factor, varying) = if varies(logic, a) { (b, a) } else { (a, b) };
            Node::Arithmetic(Arithmetic::Multiply, factor, sum(logic, binder, varying))
        }
        Node::IfThenElse(condition, a, b) if !varies(logic, a) && !varies(logic, b) => {
            let [then, otherwise] = [(a, true), (b, false)].map(|(value, positive)| {
                let condition = logic.signed(condition, positive);
                let domain = logic.make(Node::Comprehension([binder].into(), condition));
                sum(logic, Binder { domain, ..binder }, value)
            });
            if logic.literal(b) == Some(0) {
                return then;
            }
            Node::Arithmetic(Arithmetic::Add, then, otherwise)
        }
        _ => Node::Sum(binder, body),
    };
    logic.make(node)
}

fn has(logic: &mut Logic, amount: Amount, term: Expr) -> Expr {
    match amount {
        Amount::No => logic.no(term),
        Amount::Some => logic.make(Node::Some(term)),
        Amount::One => logic.make(Node::One(term)),
        Amount::Lone => logic.make(Node::Lone(term)),
    }
}

/// `domain` is the number of columns on the left side of the first operand.
fn lower_operator(logic: &mut Logic, operator: Operator, operands: &[Expr], domain: usize) -> Expr {
    use Operator as O;
    if let O::Truth(value) = operator {
        return logic.constant(value);
    }
    let (a, b) = (operands[0], operands[operands.len() - 1]);
    let integers = *logic.kind(a) == Kind::Integer;
    let node = match operator {
        O::Converse => return logic.converse(a, domain),
        O::Negate if integers => {
            Node::Arithmetic(Arithmetic::Subtract, logic.make(Node::Literal(0)), a)
        }
        O::Negate => return logic.complement(a),
        O::Closure => Node::Closure(a),
        O::ReflexiveClosure => {
            let side = logic.columns(a)[..domain].to_vec();
            Node::Union(logic.make(Node::Closure(a)), logic.identity(&side))
        }
        O::Count => Node::Count(a),
        O::Has(amount) => return has(logic, amount, a),
        O::Not => Node::Not(a),
        O::Fork => return logic.fork(a, b, domain),
        O::Times if integers => Node::Arithmetic(Arithmetic::Multiply, a, b),
        O::Times | O::Pair => Node::Product(a, b),
        O::Modulo => Node::Arithmetic(Arithmetic::Modulo, a, b),
        O::Intersection => Node::Intersection(a, b),
        O::Plus if integers => Node::Arithmetic(Arithmetic::Add, a, b),
        O::Plus => Node::Union(a, b),
        O::Minus if integers => Node::Arithmetic(Arithmetic::Subtract, a, b),
        O::Minus => Node::Difference(a, b),
        O::AtMost if integers => Node::Not(logic.make(Node::Compare(Comparison::Less, b, a))),
        O::AtMost | O::In => Node::Subset(a, b),
        O::NotIn => Node::Not(logic.make(Node::Subset(a, b))),
        O::Equal if integers => Node::Compare(Comparison::Equal, a, b),
        O::Equal => Node::Equal(a, b),
        O::NotEqual => Node::Not(lower_operator(logic, O::Equal, operands, domain)),
        O::Less => Node::Compare(Comparison::Less, a, b),
        O::Greater => Node::Compare(Comparison::Less, b, a),
        O::AtLeast => Node::Not(logic.make(Node::Compare(Comparison::Less, a, b))),
        O::And => return logic.and(operands),
        O::Or => return logic.or(operands),
        O::Implies => return logic.implies(a, b),
        O::Iff => Node::Iff(a, b),
        O::If => Node::IfThenElse(a, operands[1], b),
        O::Truth(_) | O::Join | O::Declared(_) => unreachable!("{operator:?} is lowered elsewhere"),
    };
    logic.make(node)
}
