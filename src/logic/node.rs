//! The operators of the logic.

use smallvec::SmallVec;

macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl $name {
            /// The position in the table that this index belongs to.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index! {
    /// A term, formula or integer of a [`Logic`](super::Logic). Operands precede what uses them.
    Expr
}
index! {
    /// A sort. Its atoms are numbered from 0, apart from those of other sorts.
    SortId
}
index! {
    /// A relation: an unknown, or a constant where its two bounds agree.
    RelId
}
index! {
    /// A bound variable. It is never bound again inside its own binder.
    VarId
}
index! {
    /// A table of [`Bounds::weights`](super::Bounds::weights), which gives atoms integer values.
    WeightId
}

/// The sort of each column of a relation; there is at least one.
pub(crate) type Columns = SmallVec<[SortId; 4]>;

/// A variable with the term that it ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Binder {
    pub var: VarId,
    pub domain: Expr,
}

/// Universal or existential.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Quantifier {
    All,
    Some,
}

/// A comparison of integers. The other four are built by swapping and negating.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Equal,
    Less,
}

/// An operation on unbounded integers; [`Arithmetic::apply`] defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// Truncates toward zero. `x / 0` is -1, 0 or 1 for a positive, zero or negative `x`.
    Divide,
    /// Has the dividend's sign. `x rem 0` is `x`.
    Remainder,
    /// Is never negative, but `x mod 0` is `x`.
    Modulo,
    /// Times two to the power of the right operand, which is clamped to `0..=62`.
    ShiftLeft,
    /// Divided by that power, rounding down.
    ShiftRight,
}

impl Arithmetic {
    /// The result, unless it outgrows 128 bits.
    pub fn apply(self, a: i128, b: i128) -> Option<i128> {
        match self {
            Arithmetic::Add => a.checked_add(b),
            Arithmetic::Subtract => a.checked_sub(b),
            Arithmetic::Multiply => a.checked_mul(b),
            Arithmetic::Divide if b == 0 => Some(-a.signum()),
            Arithmetic::Divide => a.checked_div(b),
            Arithmetic::Remainder | Arithmetic::Modulo if b == 0 => Some(a),
            Arithmetic::Remainder => a.checked_rem(b),
            Arithmetic::Modulo => a.checked_rem_euclid(b),
            Arithmetic::ShiftLeft => a.checked_mul(1 << b.clamp(0, 62)),
            Arithmetic::ShiftRight => Some(a >> b.clamp(0, 62)),
        }
    }
}

/// `value` reduced to two's complement of `width` bits (at most 64); 0 for a width of 0.
pub(crate) fn wrap(value: i128, width: u8) -> i128 {
    if width == 0 { 0 } else { value << (128 - width) >> (128 - width) }
}

/// One operator with its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    // Terms.
    Relation(RelId),
    /// One atom, or under [`Node::Subsets`] any relation.
    Var(VarId),
    Empty(Columns),
    /// Every atom of the sort.
    Univ(SortId),
    Iden(SortId),
    Union(Expr, Expr),
    Intersection(Expr, Expr),
    /// Also the complement, as the difference from [`Logic::full`](super::Logic::full).
    Difference(Expr, Expr),
    Product(Expr, Expr),
    /// Matches the last `k` columns of the left with the first `k` of the right, and drops them.
    Join(Expr, Expr, u8),
    /// Column `i` of the result is column `order[i]` of the operand: converse, and its n-ary kin.
    Permute(Expr, SmallVec<[u8; 8]>),
    /// The tuples of the first operand whose given column lies in the second, a set.
    Restrict(Expr, u8, Expr),
    /// Transitive closure, of a relation of arity `2k` read as one on `k`-tuples.
    Closure(Expr),
    /// The tuples of atoms that satisfy the formula. A domain may use earlier variables.
    Comprehension(Box<[Binder]>, Expr),
    /// The set of the atoms whose weight equals the integer.
    AtomsOf(WeightId, SortId, Expr),
    /// A formula choosing between two terms or two integers.
    IfThenElse(Expr, Expr, Expr),

    // Formulas.
    Constant(bool),
    Not(Expr),
    And(Box<[Expr]>),
    Or(Box<[Expr]>),
    Iff(Expr, Expr),
    Subset(Expr, Expr),
    Equal(Expr, Expr),
    /// At least one tuple.
    Some(Expr),
    /// At most one tuple.
    Lone(Expr),
    /// Exactly one tuple.
    One(Expr),
    Compare(Comparison, Expr, Expr),
    /// A quantifier over the atoms of a set.
    Atoms(Quantifier, Binder, Expr),
    /// A quantifier over the subsets of a term of any arity.
    Subsets(Quantifier, Binder, Expr),
    /// The `edges` whose ends under `inc` all lie in `vertices` connect them. True of no vertices.
    Connected {
        inc: Expr,
        vertices: Expr,
        edges: Expr,
    },
    /// Those edges form no cycle: none has just one end, and their incidence graph is acyclic.
    Forest {
        inc: Expr,
        vertices: Expr,
        edges: Expr,
    },

    // Integers, which never overflow.
    Literal(i64),
    /// The number of tuples.
    Count(Expr),
    /// The sum of the weights of a set's atoms; an atom without a weight adds nothing.
    Weigh(WeightId, Expr),
    /// The sum of an integer over the atoms of a set.
    Sum(Binder, Expr),
    Arithmetic(Arithmetic, Expr, Expr),
    /// The integer reduced to two's complement of this many bits, at most 64; see [`wrap`].
    Wrap(u8, Expr),
}

impl Node {
    /// The variables that this node binds, with their domains.
    pub fn binders(&self) -> &[Binder] {
        match self {
            Node::Comprehension(binders, _) => binders,
            Node::Atoms(_, binder, _) | Node::Subsets(_, binder, _) | Node::Sum(binder, _) => {
                std::slice::from_ref(binder)
            }
            _ => &[],
        }
    }

    /// The operands, domains first.
    pub fn operands(&self) -> SmallVec<[Expr; 4]> {
        let mut operands = SmallVec::new();
        self.clone().map_operands(|operand| {
            operands.push(operand);
            operand
        });
        operands
    }

    /// The same operator on other operands, which are visited in the order of [`Node::operands`].
    pub fn map_operands(mut self, mut f: impl FnMut(Expr) -> Expr) -> Node {
        let mut visit = |operand: &mut Expr| *operand = f(*operand);
        match &mut self {
            Node::Relation(_)
            | Node::Var(_)
            | Node::Empty(_)
            | Node::Univ(_)
            | Node::Iden(_)
            | Node::Constant(_)
            | Node::Literal(_) => {}
            Node::Permute(a, _)
            | Node::Closure(a)
            | Node::AtomsOf(_, _, a)
            | Node::Not(a)
            | Node::Some(a)
            | Node::Lone(a)
            | Node::One(a)
            | Node::Count(a)
            | Node::Weigh(_, a)
            | Node::Wrap(_, a) => visit(a),
            Node::Union(a, b)
            | Node::Intersection(a, b)
            | Node::Difference(a, b)
            | Node::Product(a, b)
            | Node::Join(a, b, _)
            | Node::Restrict(a, _, b)
            | Node::Iff(a, b)
            | Node::Subset(a, b)
            | Node::Equal(a, b)
            | Node::Compare(_, a, b)
            | Node::Arithmetic(_, a, b)
            | Node::Atoms(_, Binder { domain: a, .. }, b)
            | Node::Subsets(_, Binder { domain: a, .. }, b)
            | Node::Sum(Binder { domain: a, .. }, b) => [a, b].into_iter().for_each(visit),
            Node::IfThenElse(a, b, c)
            | Node::Connected { inc: a, vertices: b, edges: c }
            | Node::Forest { inc: a, vertices: b, edges: c } => {
                [a, b, c].into_iter().for_each(visit)
            }
            Node::And(parts) | Node::Or(parts) => parts.iter_mut().for_each(visit),
            Node::Comprehension(binders, body) => {
                binders.iter_mut().for_each(|binder| visit(&mut binder.domain));
                visit(body);
            }
        }
        self
    }
}
