//! The table of sorts, relations, variables and shared expressions.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Columns, Expr, Node, RelId, SortId, VarId};
use crate::span::Span;

/// Front ends refuse expressions deeper than this, so that passes over the DAG may recurse.
pub(crate) const MAX_DEPTH: u32 = 2000;

/// A sort of atoms.
#[derive(Clone, Debug)]
pub(crate) struct Sort {
    pub name: String,
    /// Its atoms are renamed along with those of another sort, as edges are with vertices.
    ///
    /// No open relation has a column of such a sort. A skolem relation that has one must stay out
    /// of symmetry breaking.
    pub follows: bool,
}

/// What a relation stands for, to the engines that know graphs, words and trees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// Anything that is not part of a declared structure.
    Unknown,
    Inc,
    Adj,
    Src,
    Dst,
    Arc,
    Succ,
    Less,
    Left,
    Right,
    Above,
    /// The positions that hold the symbol with this index.
    Letter(u32),
    /// The positions that hold it after a step.
    NextLetter(u32),
}

impl Role {
    /// The value of a graph's relation, given each edge's ends. A loop makes its vertex adjacent
    /// to itself.
    pub fn on_edges<'a>(self, edges: impl Iterator<Item = &'a [u32]>) -> super::TupleSet {
        let mut atoms = Vec::new();
        for (edge, ends) in (0..).zip(edges) {
            let (Some(&first), Some(&last)) = (ends.first(), ends.last()) else { continue };
            match self {
                Role::Inc => atoms.extend(ends.iter().flat_map(|&end| [end, edge])),
                Role::Src => atoms.extend([edge, first]),
                Role::Dst => atoms.extend([edge, last]),
                Role::Adj if ends.iter().any(|&end| end != first) => {
                    for &u in ends {
                        atoms.extend(ends.iter().filter(|&&v| v != u).flat_map(|&v| [u, v]));
                    }
                }
                _ => atoms.extend([first, last]),
            }
        }
        super::TupleSet::from_flat(2, atoms)
    }
}

/// The declaration of a relation.
#[derive(Clone, Debug)]
pub(crate) struct Relation {
    pub name: String,
    pub columns: Columns,
    pub role: Role,
    /// The front end promises that the constraints make it a [function](super::Functions).
    pub is_function: bool,
}

/// The declaration of a bound variable.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub columns: Columns,
}

/// The type of an expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Formula,
    Integer,
    Term(Columns),
}

#[derive(Clone, Debug)]
struct Entry {
    node: Node,
    kind: Kind,
    free: SmallVec<[VarId; 4]>,
    depth: u32,
    span: Span,
}

/// Declarations and expressions. Equal expressions are the same [`Expr`].
///
/// It only grows, so an engine may clone it and add to its copy. Operands must be well typed:
/// that is the front end's job, and is only asserted here.
#[derive(Clone, Debug, Default)]
pub(crate) struct Logic {
    pub sorts: Vec<Sort>,
    pub relations: Vec<Relation>,
    pub variables: Vec<Variable>,
    entries: Vec<Entry>,
    interned: FxHashMap<Node, Expr>,
    span: Span,
}

impl Logic {
    /// Declares a sort.
    pub fn add_sort(&mut self, name: impl Into<String>) -> SortId {
        self.sorts.push(Sort { name: name.into(), follows: false });
        SortId(self.sorts.len() as u32 - 1)
    }

    /// Declares a relation.
    pub fn add_relation(
        &mut self,
        name: impl Into<String>,
        columns: &[SortId],
        role: Role,
    ) -> RelId {
        self.relations.push(Relation {
            name: name.into(),
            columns: columns.into(),
            role,
            is_function: false,
        });
        RelId(self.relations.len() as u32 - 1)
    }

    /// Declares a fresh variable.
    pub fn add_variable(&mut self, name: impl Into<String>, columns: &[SortId]) -> VarId {
        self.variables.push(Variable { name: name.into(), columns: columns.into() });
        VarId(self.variables.len() as u32 - 1)
    }

    /// Every relation, in the order of declaration.
    pub fn relation_ids(&self) -> impl Iterator<Item = RelId> + use<> {
        (0..self.relations.len() as u32).map(RelId)
    }

    /// The relation that has this role in the declared structure.
    pub fn with_role(&self, role: Role) -> Option<RelId> {
        self.relation_ids().find(|id| self.relations[id.index()].role == role)
    }

    /// Sets the place that expressions made from now on come from.
    pub fn at(&mut self, span: Span) -> &mut Logic {
        self.span = span;
        self
    }

    /// The number of expressions; every [`Expr::index`] is below it.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The operator of an expression.
    pub fn node(&self, expr: Expr) -> &Node {
        &self.entries[expr.index()].node
    }

    /// The type of an expression.
    pub fn kind(&self, expr: Expr) -> &Kind {
        &self.entries[expr.index()].kind
    }

    /// The columns of a term; none for a formula or an integer.
    pub fn columns(&self, expr: Expr) -> &[SortId] {
        match self.kind(expr) {
            Kind::Term(columns) => columns,
            _ => &[],
        }
    }

    /// The number of columns.
    pub fn arity(&self, expr: Expr) -> usize {
        self.columns(expr).len()
    }

    /// The free variables, in ascending order.
    pub fn free(&self, expr: Expr) -> &[VarId] {
        &self.entries[expr.index()].free
    }

    /// The longest chain of operands below the expression, to hold against [`MAX_DEPTH`].
    pub fn depth(&self, expr: Expr) -> u32 {
        self.entries[expr.index()].depth
    }

    /// Where the expression was first written.
    pub fn span(&self, expr: Expr) -> Span {
        self.entries[expr.index()].span
    }

    /// The expressions that the roots depend on, roots included, operands before their users.
    pub fn reachable(&self, roots: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
        let mut seen = fixedbitset::FixedBitSet::with_capacity(self.len());
        let mut pending: Vec<Expr> = roots.into_iter().collect();
        while let Some(expr) = pending.pop() {
            if !seen.put(expr.index()) {
                pending.extend(self.node(expr).operands());
            }
        }
        seen.ones().map(|index| Expr(index as u32)).collect()
    }

    /// The expression for exactly this node; [`Logic::make`] simplifies first.
    pub(super) fn intern(&mut self, node: Node) -> Expr {
        if let Some(&known) = self.interned.get(&node) {
            return known;
        }
        let operands = node.operands();
        let mut free: SmallVec<[VarId; 4]> =
            operands.iter().flat_map(|&operand| self.free(operand)).copied().collect();
        if let Node::Var(var) = node {
            free.push(var);
        }
        free.sort_unstable();
        free.dedup();
        free.retain(|var| node.binders().iter().all(|binder| binder.var != *var));
        let depth = operands.iter().map(|&operand| self.depth(operand) + 1).max().unwrap_or(0);
        let expr = Expr(self.entries.len() as u32);
        let kind = self.kind_of(&node);
        self.entries.push(Entry { node: node.clone(), kind, free, depth, span: self.span });
        self.interned.insert(node, expr);
        expr
    }

    fn kind_of(&self, node: &Node) -> Kind {
        let term = |columns: &[SortId]| Kind::Term(columns.into());
        let same = |a: &Expr, b: &Expr| {
            debug_assert_eq!(self.kind(*a), self.kind(*b), "operands of {node:?}");
            self.kind(*a).clone()
        };
        match node {
            Node::Relation(id) => term(&self.relations[id.index()].columns),
            Node::Var(id) => term(&self.variables[id.index()].columns),
            Node::Empty(columns) => term(columns),
            Node::Univ(sort) | Node::AtomsOf(_, sort, _) => term(&[*sort]),
            Node::Iden(sort) => term(&[*sort, *sort]),
            Node::Union(a, b)
            | Node::Intersection(a, b)
            | Node::Difference(a, b)
            | Node::IfThenElse(_, a, b) => same(a, b),
            Node::Product(a, b) => term(&[self.columns(*a), self.columns(*b)].concat()),
            Node::Join(a, b, matched) => {
                let (left, last) = self.columns(*a).split_at(self.arity(*a) - *matched as usize);
                let (first, right) = self.columns(*b).split_at(*matched as usize);
                debug_assert!(
                    last == first && left.len() + right.len() > 0,
                    "operands of {node:?}"
                );
                term(&[left, right].concat())
            }
            Node::Permute(a, order) => {
                Kind::Term(order.iter().map(|&from| self.columns(*a)[from as usize]).collect())
            }
            Node::Restrict(a, ..) | Node::Closure(a) => self.kind(*a).clone(),
            Node::Comprehension(binders, _) => {
                Kind::Term(binders.iter().map(|binder| self.columns(binder.domain)[0]).collect())
            }
            Node::Subset(a, b) | Node::Equal(a, b) => {
                same(a, b);
                Kind::Formula
            }
            Node::Constant(_)
            | Node::Not(_)
            | Node::And(_)
            | Node::Or(_)
            | Node::Iff(..)
            | Node::Some(_)
            | Node::Lone(_)
            | Node::One(_)
            | Node::Compare(..)
            | Node::Atoms(..)
            | Node::Subsets(..)
            | Node::Connected { .. }
            | Node::Forest { .. } => Kind::Formula,
            Node::Literal(_)
            | Node::Count(_)
            | Node::Weigh(..)
            | Node::Sum(..)
            | Node::Arithmetic(..)
            | Node::Wrap(..) => Kind::Integer,
        }
    }
}
