//! Types, and their unification.
//!
//! A term's type is the shape of its tuples: an atom of a sort, or a pair of shapes. A relation is
//! a set of pairs. Operators with several readings try each one and undo it through a trail.

use super::MAX_ARITY;
use crate::logic::{Columns, Sort, SortId};

/// A type in a [`Types`] table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Type(u32);

/// What is known of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Known {
    Formula,
    Integer,
    Atom(SortId),
    Pair(Type, Type),
    /// Some term.
    Term,
    /// Some term, or an integer.
    Value,
    /// The same as another; [`Types::known`] never gives this.
    Link(Type),
}

impl Type {
    pub const FORMULA: Type = Type(0);
    pub const INTEGER: Type = Type(1);
}

/// The types of a spec.
pub(super) struct Types {
    table: Vec<Known>,
    trail: Vec<(Type, Known)>,
    /// The steps of unification so far.
    pub work: u64,
}

/// No type that is within the limit on arity has this many parts.
const MAX_PARTS: u32 = 8 * MAX_ARITY as u32;

impl Types {
    /// A table of the two types that are not terms.
    pub fn new() -> Types {
        Types { table: vec![Known::Formula, Known::Integer], trail: Vec::new(), work: 0 }
    }

    /// A new type.
    pub fn add(&mut self, known: Known) -> Type {
        self.table.push(known);
        Type(self.table.len() as u32 - 1)
    }

    /// The type of some term.
    pub fn term(&mut self) -> Type {
        self.add(Known::Term)
    }

    /// The type of pairs.
    pub fn pair(&mut self, left: Type, right: Type) -> Type {
        self.add(Known::Pair(left, right))
    }

    /// The type of tuples with these columns, paired from the left.
    pub fn tuple(&mut self, columns: &[SortId]) -> Type {
        let atoms: Vec<Type> = columns.iter().map(|&sort| self.add(Known::Atom(sort))).collect();
        atoms[1..].iter().fold(atoms[0], |tuple, &next| self.pair(tuple, next))
    }

    fn root(&self, mut ty: Type) -> Type {
        while let Known::Link(next) = self.table[ty.0 as usize] {
            ty = next;
        }
        ty
    }

    /// What is known of the type now.
    pub fn known(&self, ty: Type) -> Known {
        self.table[self.root(ty).0 as usize]
    }

    /// Makes two types equal, or changes nothing if they cannot be.
    pub fn unify(&mut self, a: Type, b: Type) -> bool {
        self.trail.clear();
        let unified = self.merge(a, b, &mut { MAX_PARTS });
        if !unified {
            self.undo();
        }
        unified
    }

    /// Whether the two types could be made equal.
    pub fn fits(&mut self, a: Type, b: Type) -> bool {
        let unified = self.unify(a, b);
        self.undo();
        unified
    }

    fn undo(&mut self) {
        while let Some((ty, old)) = self.trail.pop() {
            self.table[ty.0 as usize] = old;
        }
    }

    fn merge(&mut self, a: Type, b: Type, fuel: &mut u32) -> bool {
        self.work += 1;
        // The newer type is linked to the older, which keeps chains short.
        let (a, b) = (self.root(a), self.root(b));
        let (new, old) = if a.0 > b.0 { (a, b) } else { (b, a) };
        let (open, other) = match (self.known(new), self.known(old)) {
            _ if a == b => return true,
            (Known::Atom(x), Known::Atom(y)) => return x == y,
            (Known::Pair(p, q), Known::Pair(r, s)) if *fuel > 0 => {
                *fuel -= 1;
                return self.merge(p, r, fuel) && self.merge(q, s, fuel);
            }
            (_, Known::Formula) | (Known::Term, Known::Integer) => return false,
            (Known::Value, _) => (new, old),
            (_, Known::Value) => (old, new),
            (Known::Term, _) => (new, old),
            (_, Known::Term) => (old, new),
            _ => return false,
        };
        if self.leaves(other).is_none_or(|leaves| leaves.contains(&open)) {
            return false;
        }
        self.trail.push((open, self.known(open)));
        self.table[open.0 as usize] = Known::Link(other);
        true
    }

    /// The parts that are not pairs, from left to right, unless there are far too many.
    pub fn leaves(&self, ty: Type) -> Option<Vec<Type>> {
        let (mut leaves, mut pending) = (Vec::new(), vec![ty]);
        for _ in 0..MAX_PARTS {
            let Some(ty) = pending.pop() else { return Some(leaves) };
            match self.known(ty) {
                Known::Pair(left, right) => pending.extend([right, left]),
                _ => leaves.push(self.root(ty)),
            }
        }
        None
    }

    /// Whether nothing about the type is open.
    pub fn is_settled(&self, ty: Type) -> bool {
        let settled = |&leaf: &Type| !matches!(self.known(leaf), Known::Term | Known::Value);
        self.leaves(ty).is_some_and(|leaves| leaves.iter().all(settled))
    }

    /// The columns of a term whose type is settled.
    pub fn columns(&self, ty: Type) -> Option<Columns> {
        let sort = |leaf| if let Known::Atom(sort) = self.known(leaf) { Some(sort) } else { None };
        self.leaves(ty)?.into_iter().map(sort).collect()
    }

    /// The type in a user's words, with its article.
    pub fn describe(&self, ty: Type, sorts: &[Sort]) -> String {
        match self.known(ty) {
            Known::Formula => "a formula".to_owned(),
            Known::Integer => "an integer".to_owned(),
            Known::Atom(sort) => format!("a set of `{}`", sorts[sort.index()].name),
            Known::Pair(left, right) if self.leaves(ty).is_some() => {
                let (left, right) = (self.spell(left, sorts), self.spell(right, sorts));
                format!("a relation `{left} * {right}`")
            }
            _ => "a term".to_owned(),
        }
    }

    fn spell(&self, ty: Type, sorts: &[Sort]) -> String {
        match self.known(ty) {
            Known::Atom(sort) => sorts[sort.index()].name.clone(),
            Known::Pair(a, b) => format!("({} * {})", self.spell(a, sorts), self.spell(b, sorts)),
            _ => "_".to_owned(),
        }
    }
}
