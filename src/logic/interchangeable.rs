//! Interchangeable sets: colour classes, the branch sets of a minor.
//!
//! Two sets are interchangeable if swapping them leaves the formulas as they are, up to the order
//! and grouping of commutative operators, the names of bound variables and the symmetry of `adj`.
//! Each expression gets a number for its form under those laws, with and without the swap.

use rustc_hash::FxHashMap;

use super::{Arithmetic, Binder, Comparison, Expr, Logic, Node, Role, VarId};

/// The most expressions that are numbered in all. Each pair of sets that is tried costs a pass, and
/// a few dozen sets in a spec that a person writes stay far below this.
const MAX_WORK: usize = 1 << 19;

/// What the operands of a form are combined by.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Operator {
    /// A node without its operands and variables.
    Node(Node),
    /// A bound variable, by the number of binders around it that matter.
    Bound(u32),
    Not,
    /// A conjunction or an intersection.
    All,
    Sum,
    /// The neighbours of a set.
    Around,
    /// Two sets have a pair of `adj` between them.
    Touch,
    Some,
}

struct Numbering<'a> {
    logic: &'a Logic,
    forms: Vec<(Operator, Vec<u32>)>,
    numbers: FxHashMap<(Operator, Vec<u32>), u32>,
    levels: FxHashMap<VarId, u32>,
    swap: Option<[Expr; 2]>,
    done: FxHashMap<(Expr, Vec<u32>), u32>,
    work: usize,
}

impl Logic {
    /// The classes of two or more of the `sets` within which any permutation keeps the conjunction
    /// of the formulas with their truths, and each of the `fixed` expressions. A set is a relation
    /// or a free variable; only those that are `alike` are compared.
    pub fn interchangeable(
        &self,
        sets: &[Expr],
        alike: impl Fn(usize, usize) -> bool,
        formulas: &[(Expr, bool)],
        fixed: &[Expr],
    ) -> Vec<Vec<usize>> {
        let (forms, numbers, levels, done) = Default::default();
        let mut numbering =
            Numbering { logic: self, forms, numbers, levels, swap: None, done, work: 0 };
        let (mut classes, mut plain): (Vec<Vec<usize>>, _) = (Vec::new(), None);
        for (index, &set) in sets.iter().enumerate() {
            let class = classes.iter_mut().find(|class| {
                self.columns(set) == self.columns(sets[class[0]])
                    && alike(class[0], index)
                    && numbering.work < MAX_WORK
                    && *plain.get_or_insert_with(|| numbering.all(None, formulas, fixed))
                        == numbering.all(Some([set, sets[class[0]]]), formulas, fixed)
            });
            match class {
                Some(class) => class.push(index),
                None => classes.push(vec![index]),
            }
        }
        classes.retain(|class| class.len() > 1);
        classes
    }
}

impl Numbering<'_> {
    fn all(
        &mut self,
        swap: Option<[Expr; 2]>,
        formulas: &[(Expr, bool)],
        fixed: &[Expr],
    ) -> Vec<u32> {
        self.swap = swap;
        self.done.clear();
        let parts = formulas.iter().map(|&(formula, truth)| self.signed(formula, truth)).collect();
        let mut numbers = vec![self.flat(Operator::All, parts)];
        numbers.extend(fixed.iter().map(|&expr| self.number(expr)));
        numbers
    }

    fn form(&mut self, operator: Operator, operands: Vec<u32>) -> u32 {
        *self.numbers.entry((operator, operands)).or_insert_with_key(|form| {
            self.forms.push(form.clone());
            self.forms.len() as u32 - 1
        })
    }

    /// The operands of a form that has this operator.
    fn under(&self, operator: &Operator, number: u32) -> Option<&[u32]> {
        let (own, operands) = &self.forms[number as usize];
        (own == operator).then_some(operands)
    }

    fn not(&mut self, number: u32) -> u32 {
        match self.under(&Operator::Not, number) {
            Some(inner) => inner[0],
            None => self.form(Operator::Not, vec![number]),
        }
    }

    fn signed(&mut self, expr: Expr, positive: bool) -> u32 {
        let number = self.number(expr);
        if positive { number } else { self.not(number) }
    }

    /// The form of an associative and commutative operator.
    fn flat(&mut self, operator: Operator, operands: Vec<u32>) -> u32 {
        let mut flat = Vec::new();
        for operand in operands {
            // Shared sums would double in length at each level, so only short lists are opened.
            flat.extend(
                self.under(&operator, operand)
                    .filter(|inner| inner.len() < 4096)
                    .unwrap_or(&[operand]),
            );
        }
        self.work += flat.len();
        flat.sort_unstable();
        if operator == Operator::All {
            flat.dedup();
        }
        if let [only] = flat[..] { only } else { self.form(operator, flat) }
    }

    /// That a term is not empty.
    fn some(&mut self, term: u32) -> u32 {
        let factors = self.under(&Operator::All, term).unwrap_or_default().iter().copied();
        let (near, others): (Vec<u32>, Vec<u32>) =
            factors.partition(|&it| self.under(&Operator::Around, it).is_some());
        let [near] = near[..] else { return self.form(Operator::Some, vec![term]) };
        let (from, to) = (self.forms[near as usize].1[0], self.flat(Operator::All, others));
        self.form(Operator::Touch, vec![from.min(to), from.max(to)])
    }

    fn number(&mut self, expr: Expr) -> u32 {
        let level = |var| self.levels.get(var).copied().unwrap_or(0);
        let key = (expr, self.logic.free(expr).iter().map(level).collect::<Vec<_>>());
        if let Some(&known) = self.done.get(&key) {
            return known;
        }
        self.work += 1;
        let (binders, outer) =
            (self.logic.node(expr).binders(), key.1.iter().copied().max().unwrap_or(0));
        let number = match self.swap {
            Some([a, b]) if expr == a || expr == b => self.form(
                Operator::Node(self.logic.node(if expr == a { b } else { a }).clone()),
                Vec::new(),
            ),
            _ if binders.is_empty() => self.compute(expr),
            _ => self.binding(expr, binders, outer),
        };
        self.done.insert(key, number);
        number
    }

    fn binding(&mut self, expr: Expr, binders: &[Binder], outer: u32) -> u32 {
        let (saved, node, mut operands) = (self.levels.clone(), self.logic.node(expr), Vec::new());
        for (index, operand) in node.operands().into_iter().enumerate() {
            operands.push(self.number(operand));
            self.levels
                .extend(binders.get(index).map(|binder| (binder.var, outer + 1 + index as u32)));
        }
        self.levels = saved;
        let (nameless, blank) = (Binder { var: VarId(outer), domain: Expr(0) }, Expr(0));
        let operator = match *node {
            Node::Atoms(quantifier, ..) => Node::Atoms(quantifier, nameless, blank),
            Node::Subsets(quantifier, ..) => Node::Subsets(quantifier, nameless, blank),
            Node::Sum(..) => Node::Sum(nameless, blank),
            _ => Node::Comprehension([nameless].into(), blank),
        };
        self.form(Operator::Node(operator), operands)
    }

    fn compute(&mut self, expr: Expr) -> u32 {
        let (logic, node) = (self.logic, self.logic.node(expr));
        let is_adj = |term| matches!(logic.node(term), Node::Relation(id) if logic.relations[id.index()].role == Role::Adj);
        if let Node::Var(var) = node
            && let Some(&level) = self.levels.get(var)
        {
            return self.form(Operator::Bound(level), Vec::new());
        }
        let mut operands = |positive| -> Vec<u32> {
            node.operands().into_iter().map(|it| self.signed(it, positive)).collect()
        };
        match *node {
            Node::Not(inner) => self.signed(inner, false),
            Node::And(_) | Node::Intersection(..) | Node::Or(_) | Node::Union(..) => {
                let positive = matches!(node, Node::And(_) | Node::Intersection(..));
                let parts = operands(positive);
                let all = self.flat(Operator::All, parts);
                if positive { all } else { self.not(all) }
            }
            Node::Difference(a, b) | Node::Subset(a, b) => {
                let parts = vec![self.number(a), self.signed(b, false)];
                let rest = self.flat(Operator::All, parts);
                if matches!(node, Node::Difference(..)) {
                    return rest;
                }
                let some = self.some(rest);
                self.not(some)
            }
            Node::Some(term) => {
                let term = self.number(term);
                self.some(term)
            }
            Node::Arithmetic(Arithmetic::Add, ..) => {
                let parts = operands(true);
                self.flat(Operator::Sum, parts)
            }
            Node::Join(a, b, 1) if logic.arity(expr) == 1 && (is_adj(a) || is_adj(b)) => {
                let set = self.number(if is_adj(a) { b } else { a });
                self.form(Operator::Around, vec![set])
            }
            _ => {
                let mut parts = operands(true);
                if matches!(
                    node,
                    Node::Iff(..)
                        | Node::Equal(..)
                        | Node::Compare(Comparison::Equal, ..)
                        | Node::Arithmetic(Arithmetic::Multiply, ..)
                ) {
                    parts.sort_unstable();
                }
                self.form(Operator::Node(node.clone().map_operands(|_| Expr(0))), parts)
            }
        }
    }
}
