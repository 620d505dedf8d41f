//! Warnings about statements that have a meaning, but probably not the intended one.
//!
//! They are read off the typed expressions that the statements use. Nothing is said about the body
//! of a def with parameters, which may be quite right in another use.

use std::mem::discriminant;

use rustc_hash::FxHashSet;

use super::expand::Expander;
use super::lower::Lowerer;
use super::mistake::Mistake;
use super::syntax::{Amount, Binding, Operator};
use super::typed::{Id, Item, Op, Typed};
use super::types::Known;
use crate::logic::{Expr, Node, RelId, Role};

/// The warnings about all that has been lowered, which may not be the whole spec.
pub(super) fn warnings(
    expander: &mut Expander<'_>,
    lowerer: &Lowerer,
    is_whole: bool,
) -> Vec<Mistake> {
    let ids = (0..expander.typed.items.len() as u32).map(Id);
    let used: Vec<Id> = ids.filter(|&id| lowerer.lowered(id).is_some()).collect();
    let shapes = shapes(&expander.typed, &used);
    let mut found = Vec::new();
    if is_whole {
        found.extend(undeclared_operations(expander, &used, &shapes));
        found.extend(undeclared_functions(&expander.typed, &used, &shapes));
    }
    // A law such as `r & -r = 0` states on purpose what would otherwise be a slip.
    let typed = &expander.typed;
    let is_equation = |&&id: &&Id| matches!(typed[id].op, Op::Operator(Operator::Equal));
    let sides: FxHashSet<Id> =
        used.iter().filter(is_equation).flat_map(|&id| typed[id].operands.clone()).collect();
    let atoms = expander.scope.atoms.iter().filter(|atom| atom.declared);
    let check = Redundancy { typed, lowerer, atoms: atoms.map(|atom| atom.relation).collect() };
    for &id in used.iter().filter(|&&id| !typed[id].place.is_generic && !sides.contains(&id)) {
        found.extend(check.of(id).map(|message| Mistake::new(typed[id].place.span, message)));
    }
    found
}

/// How much a term looks like an element of an algebra.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Other,
    /// One atom, a set that is said to have one, or a relation applied to such terms.
    Element,
    /// Such terms under `+`, `-` or `*` in their own meanings.
    Compound,
}

/// The shape of every expression, by its index.
fn shapes(typed: &Typed<'_>, used: &[Id]) -> Vec<Shape> {
    let mut shapes = vec![Shape::Other; typed.items.len()];
    for &id in used {
        if let Op::Operator(Operator::Has(Amount::One)) = typed[id].op
            && let Op::Unknown { is_set: true, .. } = typed[typed[id].operands[0]].op
        {
            shapes[typed[id].operands[0].0 as usize] = Shape::Element;
        }
    }
    for &id in used {
        let Item { op, ref operands, ty, .. } = typed[id];
        let elements = |ids: &[Id]| ids.iter().all(|id| shapes[id.0 as usize] != Shape::Other);
        let is_atom = matches!(typed.types.known(ty), Known::Atom(_));
        shapes[id.0 as usize] = match op {
            Op::Operator(Operator::Plus | Operator::Minus | Operator::Times)
                if elements(operands) =>
            {
                Shape::Compound
            }
            Op::Apply if is_atom && elements(&operands[1..]) && is_unknown(typed, operands[0]) => {
                Shape::Element
            }
            _ if is_atom && typed.is_single(id) => Shape::Element,
            _ => continue,
        };
    }
    shapes
}

fn is_unknown(typed: &Typed<'_>, id: Id) -> bool {
    matches!(typed[id].op, Op::Unknown { relation, .. }
        if typed.logic.relations[relation.index()].role == Role::Unknown)
}

/// `+`, `-` or `*` where an operation was probably meant: once for each sign.
///
/// That is so if the sign has an operation on these types, or in an equation such as `x + y = z` or
/// `x + y = y + x`. One such as `x + y = u + v`, with nothing on both sides, compares two pairs.
fn undeclared_operations(
    expander: &mut Expander<'_>,
    used: &[Id],
    shapes: &[Shape],
) -> Vec<Mistake> {
    let Expander { scope, typed, .. } = expander;
    let (mut found, mut signs) = (Vec::new(), Vec::new());
    let shape = |id: Id| shapes[id.0 as usize];
    let sign_of = |op| if let Op::Operator(operator) = op { operator.sign() } else { None };
    for &id in used {
        let (op, operands) = (typed[id].op, typed[id].operands.clone());
        let suspect = match (op, &operands[..]) {
            (Op::Operator(Operator::Equal | Operator::NotEqual), &[a, b]) => {
                match (shape(a), shape(b)) {
                    (Shape::Compound, Shape::Element) => a,
                    (Shape::Element, Shape::Compound) => b,
                    (Shape::Compound, Shape::Compound)
                        if !leaves(typed, a).is_disjoint(&leaves(typed, b)) =>
                    {
                        a
                    }
                    _ => continue,
                }
            }
            _ if shape(id) == Shape::Compound
                && sign_of(op).is_some_and(|sign| {
                    scope.operations.find(sign, &operands, typed).is_some()
                }) =>
            {
                id
            }
            _ => continue,
        };
        let Some(sign) = sign_of(typed[suspect].op).filter(|sign| !signs.contains(sign)) else {
            continue;
        };
        signs.push(sign);
        let meaning = match sign {
            '+' => "the union",
            '-' => "the difference",
            _ => "the product",
        };
        let message = format!("`{sign}` is {meaning} of sets here, and not an operation");
        let warning = Mistake::new(typed[suspect].place.span, message);
        found.push(warning.help(scope.operations.advice(sign, typed)));
    }
    found
}

/// The variables and unknown sets in a term.
fn leaves(typed: &Typed<'_>, term: Id) -> FxHashSet<Id> {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![term]);
    while let Some(id) = pending.pop() {
        if seen.insert(id) && !matches!(typed[id].op, Op::Variable { .. }) {
            pending.extend(&typed[id].operands);
        }
    }
    seen.retain(|&id| {
        matches!(typed[id].op, Op::Variable { .. } | Op::Unknown { is_set: true, .. })
    });
    seen
}

/// Each `rel` whose applications are equated or nested like a function's, while the spec says
/// nothing that could bound their sizes.
fn undeclared_functions(typed: &Typed<'_>, used: &[Id], shapes: &[Shape]) -> Vec<Mistake> {
    // Whatever is counted, turned round as in `~r . r <= id`, tested for a whole tuple or defined
    // by an equation may be a function already. Users come after their operands.
    let mut bounded = vec![false; typed.items.len()];
    for &id in used.iter().rev() {
        let Item { op, ref operands, ty, .. } = typed[id];
        let bounds_all = bounded[id.0 as usize]
            || matches!(
                op,
                Op::Operator(Operator::Has(Amount::One | Amount::Lone))
                    | Op::Operator(Operator::Count | Operator::Converse)
                    | Op::Binding(Binding::Has(Amount::One | Amount::Lone))
            );
        let is_formula = typed.types.known(ty) == Known::Formula;
        for &operand in operands {
            let whole = is_formula && matches!(typed[operand].op, Op::Unknown { .. });
            bounded[operand.0 as usize] |= bounds_all || whole;
        }
    }
    let mut found = Vec::new();
    for &id in used {
        let values = match typed[id].op {
            Op::Operator(Operator::Equal | Operator::NotEqual) => &typed[id].operands[..],
            Op::Apply => &typed[id].operands[1..],
            _ => continue,
        };
        if values.iter().any(|value| shapes[value.0 as usize] != Shape::Element) {
            continue;
        }
        for &value in values.iter().filter(|&&value| matches!(typed[value].op, Op::Apply)) {
            let head = typed[value].operands[0];
            let Op::Unknown { relation, .. } = typed[head].op else { continue };
            if typed.is_function(head) || std::mem::replace(&mut bounded[head.0 as usize], true) {
                continue;
            }
            let name = &typed.logic.relations[relation.index()].name;
            let message = format!("`{name}` is applied as a function, but nothing makes it one");
            let help = format!("declare it with `fun`, or add `axiom function({name})`");
            found.push(Mistake::new(typed[value].place.span, message).help(help));
        }
    }
    found
}

/// Finds terms that are always empty, and operands and comparisons that say nothing.
struct Redundancy<'t, 'a> {
    typed: &'t Typed<'a>,
    lowerer: &'t Lowerer,
    /// The atoms of enums.
    atoms: FxHashSet<RelId>,
}

impl Redundancy<'_, '_> {
    fn of(&self, id: Id) -> Option<&'static str> {
        let Item { op, ref operands, .. } = self.typed[id];
        let &[left, right] = &operands[..] else { return None };
        // What is said with `0` or `1` written out is said on purpose.
        if [left, right].iter().any(|&side| matches!(self.typed[side].op, Op::Constant(_))) {
            return None;
        }
        let (a, b) = (self.lowerer.lowered(left)?, self.lowerer.lowered(right)?);
        if self.typed.logic.arity(a) == 0 || self.typed.logic.arity(b) == 0 {
            return None;
        }
        let is_type = |side: Id| matches!(self.typed[side].op, Op::Sort(_));
        // Sides that only fold to the same, as in `r + r = r`, are not written the same.
        let [left_op, right_op] = [left, right].map(|side| discriminant(&self.typed[side].op));
        let (same, apart) = (a == b && left_op == right_op, self.are_disjoint(a, b));
        let Op::Operator(operator) = op else { return None };
        Some(match operator {
            Operator::Intersection if apart => {
                "this intersection is always empty: its sides have nothing in common"
            }
            Operator::Minus if same || is_type(right) => "this difference is always empty",
            Operator::Minus if apart => {
                "the right operand is redundant: it has nothing in common with the left"
            }
            Operator::Plus | Operator::Intersection if same => {
                "one operand is redundant: both are the same"
            }
            Operator::Plus if is_type(left) || is_type(right) => {
                "one operand is redundant: the other is the whole type"
            }
            Operator::Equal
            | Operator::NotEqual
            | Operator::In
            | Operator::NotIn
            | Operator::AtMost
                if same =>
            {
                "this comparison is redundant: both sides are the same"
            }
            Operator::In | Operator::NotIn | Operator::AtMost if is_type(right) => {
                "this comparison is redundant: the right side is the whole type"
            }
            Operator::Equal
            | Operator::NotEqual
            | Operator::In
            | Operator::NotIn
            | Operator::AtMost
                if apart && self.typed.is_single(left) =>
            {
                "this comparison is redundant: its sides have nothing in common"
            }
            _ => return None,
        })
    }

    /// Whether two terms are different named atoms, different letters, or complements.
    fn are_disjoint(&self, a: Expr, b: Expr) -> bool {
        let logic = &self.typed.logic;
        let lacks = |x: Expr, y: Expr| matches!(*logic.node(x), Node::Difference(_, z) if z == y);
        let (&Node::Relation(x), &Node::Relation(y)) = (logic.node(a), logic.node(b)) else {
            return lacks(a, b) || lacks(b, a);
        };
        let roles = [x, y].map(|relation| logic.relations[relation.index()].role);
        let letters = matches!(
            roles,
            [Role::Letter(_), Role::Letter(_)] | [Role::NextLetter(_), Role::NextLetter(_)]
        );
        x != y && (letters || self.atoms.contains(&x) && self.atoms.contains(&y))
    }
}
