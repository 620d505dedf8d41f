//! Making expressions: folding of constants, and the operators that are spelt with others.

use rustc_hash::FxHashSet;

use super::{Binder, Comparison, Expr, Kind, Logic, Node, Quantifier, RelId, SortId, VarId, wrap};

impl Logic {
    /// An expression that means what `node` means. Constants fold, and nested `And`s and `Or`s
    /// flatten; operands otherwise keep their order, so that a failing part can be named.
    pub fn make(&mut self, node: Node) -> Expr {
        match self.fold(&node) {
            Some(simpler) => simpler,
            None => self.intern(node),
        }
    }

    fn fold(&mut self, node: &Node) -> Option<Expr> {
        let empty = |expr: Expr| matches!(self.node(expr), Node::Empty(_));
        Some(match *node {
            Node::Union(a, b) if a == b || empty(b) => a,
            Node::Union(a, b) if empty(a) => b,
            Node::Intersection(a, b) if a == b || empty(a) => a,
            Node::Intersection(_, b) if empty(b) => b,
            Node::Difference(a, b) if empty(a) || empty(b) => a,
            Node::Permute(a, ref order) => return self.fold_permute(a, order),
            Node::Closure(a) if matches!(self.node(a), Node::Closure(_) | Node::Empty(_)) => a,
            Node::IfThenElse(condition, a, b) if *self.kind(a) == Kind::Formula => {
                let (then, otherwise) = (self.implies(condition, a), self.or([condition, b]));
                self.and([then, otherwise])
            }
            Node::IfThenElse(_, a, b) if a == b => a,
            Node::IfThenElse(condition, a, b) => [b, a][usize::from(self.truth(condition)?)],
            Node::Not(a) => match *self.node(a) {
                Node::Not(inner) => inner,
                Node::Constant(value) => self.constant(!value),
                _ => return None,
            },
            Node::And(ref parts) => self.connect(parts, true),
            Node::Or(ref parts) => self.connect(parts, false),
            Node::Iff(a, b) => match (self.truth(a), self.truth(b)) {
                (Some(value), _) => self.signed(b, value),
                (_, Some(value)) => self.signed(a, value),
                _ => return None,
            },
            Node::Subset(a, b) if a == b || empty(a) => self.constant(true),
            Node::Equal(a, b) if a == b => self.constant(true),
            Node::Subset(a, b) | Node::Equal(a, b) if empty(b) => self.no(a),
            Node::Equal(a, b) if empty(a) => self.no(b),
            Node::Some(a) | Node::One(a) if empty(a) => self.constant(false),
            Node::Lone(a) if empty(a) => self.constant(true),
            Node::Atoms(quantifier, _, body) | Node::Subsets(quantifier, _, body)
                if self.truth(body) == Some(quantifier == Quantifier::All) =>
            {
                body
            }
            Node::Compare(comparison, a, b) => {
                let (a, b) = (self.literal(a)?, self.literal(b)?);
                self.constant(if comparison == Comparison::Equal { a == b } else { a < b })
            }
            Node::Arithmetic(operation, a, b) => {
                let value = operation.apply(self.literal(a)?.into(), self.literal(b)?.into())?;
                self.intern(Node::Literal(value.try_into().ok()?))
            }
            Node::Wrap(width, a) => {
                let value = wrap(self.literal(a)?.into(), width);
                self.intern(Node::Literal(value.try_into().ok()?))
            }
            _ => return None,
        })
    }

    fn fold_permute(&mut self, operand: Expr, order: &[u8]) -> Option<Expr> {
        if order.is_sorted() {
            return Some(operand);
        }
        match self.node(operand) {
            Node::Iden(_) => Some(operand),
            Node::Permute(inner, first) => {
                let both = order.iter().map(|&column| first[column as usize]).collect();
                Some(self.make(Node::Permute(*inner, both)))
            }
            _ => None,
        }
    }

    /// The conjunction (`all`) or disjunction of the parts.
    fn connect(&mut self, parts: &[Expr], all: bool) -> Expr {
        let mut flat = Vec::with_capacity(parts.len());
        for &part in parts {
            match self.node(part) {
                Node::Constant(value) if *value == all => {}
                Node::Constant(_) => return part,
                Node::And(inner) if all => flat.extend_from_slice(inner),
                Node::Or(inner) if !all => flat.extend_from_slice(inner),
                _ => flat.push(part),
            }
        }
        let mut seen = FxHashSet::default();
        flat.retain(|&part| seen.insert(part));
        match flat[..] {
            [] => self.constant(all),
            [only] => only,
            _ if all => self.intern(Node::And(flat.into())),
            _ => self.intern(Node::Or(flat.into())),
        }
    }

    /// The value of a constant formula.
    pub fn truth(&self, formula: Expr) -> Option<bool> {
        if let Node::Constant(value) = *self.node(formula) { Some(value) } else { None }
    }

    /// The value of a literal integer.
    pub fn literal(&self, integer: Expr) -> Option<i64> {
        if let Node::Literal(value) = *self.node(integer) { Some(value) } else { None }
    }

    /// `true` or `false`.
    pub fn constant(&mut self, value: bool) -> Expr {
        self.intern(Node::Constant(value))
    }

    /// The term for a relation.
    pub fn relation(&mut self, relation: RelId) -> Expr {
        self.intern(Node::Relation(relation))
    }

    /// The term for a variable.
    pub fn var(&mut self, var: VarId) -> Expr {
        self.intern(Node::Var(var))
    }

    /// A fresh variable that ranges over `domain`, with the term that stands for it.
    pub fn bind(&mut self, name: impl Into<String>, domain: Expr) -> (Binder, Expr) {
        let columns = self.columns(domain).to_vec();
        let var = self.add_variable(name, &columns);
        (Binder { var, domain }, self.var(var))
    }

    /// Negation.
    pub fn not(&mut self, formula: Expr) -> Expr {
        self.make(Node::Not(formula))
    }

    /// The formula itself if `positive`, else its negation.
    pub fn signed(&mut self, formula: Expr, positive: bool) -> Expr {
        if positive { formula } else { self.not(formula) }
    }

    /// Conjunction.
    pub fn and(&mut self, parts: impl AsRef<[Expr]>) -> Expr {
        self.connect(parts.as_ref(), true)
    }

    /// Disjunction.
    pub fn or(&mut self, parts: impl AsRef<[Expr]>) -> Expr {
        self.connect(parts.as_ref(), false)
    }

    /// Implication, as a disjunction.
    pub fn implies(&mut self, premise: Expr, conclusion: Expr) -> Expr {
        let unless = self.not(premise);
        self.or([unless, conclusion])
    }

    /// The term has no tuple.
    pub fn no(&mut self, term: Expr) -> Expr {
        let some = self.make(Node::Some(term));
        self.not(some)
    }

    /// The join over one column.
    pub fn join(&mut self, left: Expr, right: Expr) -> Expr {
        self.make(Node::Join(left, right, 1))
    }

    /// The converse of a relation whose domain is its first `split` columns.
    pub fn converse(&mut self, term: Expr, split: usize) -> Expr {
        let order = (split..self.arity(term)).chain(0..split).map(|column| column as u8).collect();
        self.make(Node::Permute(term, order))
    }

    /// Every tuple over the columns.
    pub fn full(&mut self, columns: &[SortId]) -> Expr {
        let mut product = self.intern(Node::Univ(columns[0]));
        for &sort in &columns[1..] {
            let next = self.intern(Node::Univ(sort));
            product = self.make(Node::Product(product, next));
        }
        product
    }

    /// Every tuple that is not in the term.
    pub fn complement(&mut self, term: Expr) -> Expr {
        let columns = self.columns(term).to_vec();
        let full = self.full(&columns);
        self.make(Node::Difference(full, term))
    }

    /// The identity on tuples over the columns; it has twice as many.
    pub fn identity(&mut self, columns: &[SortId]) -> Expr {
        let mut product = self.intern(Node::Iden(columns[0]));
        for &sort in &columns[1..] {
            let next = self.intern(Node::Iden(sort));
            product = self.make(Node::Product(product, next));
        }
        let arity = 2 * columns.len() as u8;
        let order = (0..arity).step_by(2).chain((1..arity).step_by(2)).collect();
        self.make(Node::Permute(product, order))
    }

    /// The fork of two relations that share their first `shared` columns.
    pub fn fork(&mut self, left: Expr, right: Expr, shared: usize) -> Expr {
        let (ours, theirs) = (self.columns(left).to_vec(), self.columns(right).to_vec());
        let (any_ours, any_theirs) = (self.full(&ours[shared..]), self.full(&theirs[shared..]));
        let wide_left = self.make(Node::Product(left, any_theirs));
        let wide_right = self.make(Node::Product(right, any_ours));
        let end = theirs.len() + ours.len() - shared;
        let order = (0..shared).chain(theirs.len()..end).chain(shared..theirs.len());
        let aligned = self.make(Node::Permute(wide_right, order.map(|c| c as u8).collect()));
        self.make(Node::Intersection(wide_left, aligned))
    }
}
