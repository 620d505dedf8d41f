//! Mace4's symbols with a fixed meaning, under `arithmetic`, `integer_ring` and `order_domain`.
//!
//! Under each of these the atoms are the integers from 0 on, and a weight gives each its number.

use super::lower::Lowerer;
use super::syntax::{Checked, Complaint, Head, Tree};
use crate::lang::application::apply;
use crate::logic::{
    Arithmetic, Comparison, Expr, Logic, Named, Node, Quantifier, SortId, WeightId,
};

const DOMAIN: SortId = SortId(0);
/// Each equivalence around a division doubles the formulas in it. No puzzle comes near this many.
const MAX_FORMULAS: usize = 100_000;

/// The symbols that `arithmetic` evaluates to integers, with their arities.
const OPERATIONS: [(&str, usize); 9] = [
    ("+", 2),
    ("*", 2),
    ("/", 2),
    ("mod", 2),
    ("min", 2),
    ("max", 2),
    ("-", 1),
    ("abs", 1),
    ("domain_size", 0),
];

impl Lowerer {
    /// Whether the tree is an operation on integers.
    pub(super) fn is_integer(&self, tree: &Tree) -> bool {
        self.builtins.arithmetic
            && matches!(&tree.head, Head::Symbol(name)
                if OPERATIONS.contains(&(name, tree.operands.len())))
    }

    /// Whether the tree compares integers. A numeral that is compared need not be an atom.
    pub(super) fn is_comparison(&self, tree: &Tree) -> bool {
        let is_number = |side: &Tree| self.is_integer(side) || matches!(side.head, Head::Object(_));
        self.builtins.arithmetic
            && tree.operands.len() == 2
            && match &tree.head {
                Head::Equal => tree.operands.iter().any(is_number),
                Head::Symbol(name) => ["<", "<=", ">", ">="].contains(&name.as_str()),
                _ => false,
            }
    }

    /// Whether the tree has a division or a remainder.
    pub(super) fn divides(&self, tree: &Tree) -> bool {
        let is_division = matches!(&tree.head, Head::Symbol(name) if name == "/" || name == "mod");
        self.builtins.arithmetic
            && (is_division && self.is_integer(tree)
                || tree.operands.iter().any(|operand| self.divides(operand)))
    }

    /// A comparison of this polarity. Where it divides by zero, neither it nor its negation makes a
    /// clause true, unless it equates a term to itself.
    pub(super) fn comparison(&mut self, tree: &Tree, positive: bool) -> Checked<Expr> {
        let mut defined = Vec::new();
        let left = self.integer(&tree.operands[0], &mut defined)?;
        let right = self.integer(&tree.operands[1], &mut defined)?;
        let logic = self.logic().at(tree.span);
        let holds = match &tree.head {
            Head::Symbol(sign) => compare(logic, sign, left, right),
            _ if left == right => return Ok(logic.constant(true)),
            _ => logic.make(Node::Compare(Comparison::Equal, left, right)),
        };
        let defined = logic.and(defined);
        Ok(if positive { logic.and([defined, holds]) } else { logic.implies(defined, holds) })
    }

    /// An equivalence as two implications, in which each side has both polarities.
    pub(super) fn both_ways(&mut self, tree: &Tree, positive: bool) -> Checked<Expr> {
        if self.formulas.len() > MAX_FORMULAS {
            let message = "the equivalences around this division are nested beyond the limit";
            return Err(Complaint::new(tree.span, message));
        }
        let mut ways = Vec::new();
        for (from, to) in [(0, 1), (1, 0)] {
            let premise = self.formula(&tree.operands[from], !positive)?;
            let conclusion = self.formula(&tree.operands[to], positive)?;
            ways.push(self.logic().at(tree.span).implies(premise, conclusion));
        }
        Ok(self.logic().and(ways))
    }

    /// The value of a term. `defined` gains the conditions under which it has one.
    pub(super) fn integer(&mut self, tree: &Tree, defined: &mut Vec<Expr>) -> Checked<Expr> {
        let name = match &tree.head {
            Head::Symbol(name) if self.is_integer(tree) => name,
            Head::Object(digits) => {
                let too_large = |_| Complaint::new(tree.span, "this number is beyond the limit");
                let value = digits.parse().map_err(too_large)?;
                return Ok(self.logic().make(Node::Literal(value)));
            }
            _ => {
                let term = self.term(tree)?;
                return Ok(number(self.logic(), term));
            }
        };
        let operands = tree.operands.iter().map(|operand| self.integer(operand, defined));
        let operands = operands.collect::<Checked<Vec<_>>>()?;
        let logic = self.logic().at(tree.span);
        let zero = logic.make(Node::Literal(0));
        let choose = |logic: &mut Logic, (a, b), then, otherwise| {
            let less = compare(logic, "<", a, b);
            logic.make(Node::IfThenElse(less, then, otherwise))
        };
        Ok(match (name.as_str(), &operands[..]) {
            ("-", &[a]) => calculate(logic, Arithmetic::Subtract, zero, a),
            ("abs", &[a]) => {
                let negative = calculate(logic, Arithmetic::Subtract, zero, a);
                choose(logic, (a, zero), negative, a)
            }
            ("+", &[a, b]) => calculate(logic, Arithmetic::Add, a, b),
            ("*", &[a, b]) => calculate(logic, Arithmetic::Multiply, a, b),
            ("min", &[a, b]) => choose(logic, (a, b), a, b),
            ("max", &[a, b]) => choose(logic, (a, b), b, a),
            (_, &[a, b]) => {
                let by_zero = logic.make(Node::Compare(Comparison::Equal, b, zero));
                defined.push(logic.not(by_zero));
                if name == "/" {
                    return Ok(calculate(logic, Arithmetic::Divide, a, b));
                }
                // A remainder takes the sign of its divisor.
                let rest = calculate(logic, Arithmetic::Modulo, a, b);
                let lowered = calculate(logic, Arithmetic::Add, rest, b);
                let negative = choose(logic, (zero, rest), lowered, rest);
                choose(logic, (b, zero), negative, rest)
            }
            _ => size(logic),
        })
    }

    /// Adds the axioms that fix the symbols of `integer_ring` and `order_domain`.
    pub(super) fn define_builtins(&mut self) {
        let ring =
            [("+", 2), ("*", 2), ("-", 1), ("--", 2)].map(|(sign, arity)| (sign, arity, true));
        let ring = ring.into_iter().filter(|_| self.builtins.integer_ring);
        let order = [("<", 2, false), ("<=", 2, false)];
        let order = order.into_iter().filter(|_| self.builtins.order_domain);
        for (sign, arity, is_term) in ring.chain(order).collect::<Vec<_>>() {
            let Some(symbol) = self.signature.find(sign).cloned() else { continue };
            if symbol.arguments.len() != arity || symbol.result.is_some() != is_term {
                continue;
            }
            let head = self.logic().relation(symbol.relation);
            let span = self.logic().span(head);
            let (binders, variables): (Vec<_>, Vec<_>) =
                ["x", "y"][..arity].iter().map(|name| self.bind(name, DOMAIN, span)).unzip();
            let logic = self.logic();
            let applied = apply(logic, head, &variables, arity);
            let right = number(logic, variables[arity - 1]);
            let left =
                if arity == 2 { number(logic, variables[0]) } else { logic.make(Node::Literal(0)) };
            let body = if is_term {
                let operation = match sign {
                    "+" => Arithmetic::Add,
                    "*" => Arithmetic::Multiply,
                    _ => Arithmetic::Subtract,
                };
                let (value, modulus) = (calculate(logic, operation, left, right), size(logic));
                let value = calculate(logic, Arithmetic::Modulo, value, modulus);
                Node::Equal(applied, logic.make(Node::AtomsOf(WeightId(0), DOMAIN, value)))
            } else {
                Node::Iff(applied, compare(logic, sign, left, right))
            };
            let formula = binders.into_iter().rfold(logic.make(body), |body, binder| {
                logic.make(Node::Atoms(Quantifier::All, binder, body))
            });
            let name = format!("the built-in {sign}");
            self.signature.spec.axioms.push(Named { name, formula, span });
        }
    }
}

fn number(logic: &mut Logic, atom: Expr) -> Expr {
    logic.make(Node::Weigh(WeightId(0), atom))
}

fn size(logic: &mut Logic) -> Expr {
    let atoms = logic.make(Node::Univ(DOMAIN));
    logic.make(Node::Count(atoms))
}

fn calculate(logic: &mut Logic, operation: Arithmetic, a: Expr, b: Expr) -> Expr {
    logic.make(Node::Arithmetic(operation, a, b))
}

fn compare(logic: &mut Logic, sign: &str, a: Expr, b: Expr) -> Expr {
    let (low, high) = if ["<", ">="].contains(&sign) { (a, b) } else { (b, a) };
    let less = logic.make(Node::Compare(Comparison::Less, low, high));
    logic.signed(less, sign.len() == 1)
}
