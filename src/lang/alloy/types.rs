//! Alloy's types: unions of products of signatures.
//!
//! They exist to tell overloaded names apart, after Edwards, Jackson and Torlak ("A type system for
//! object models", 2004). Signatures are numbered in preorder, so that each is an interval, and two
//! of them are either nested or disjoint.

use smallvec::{SmallVec, smallvec};

/// The most columns that a relation may have.
pub(super) const MAX_ARITY: usize = 31;

/// A signature with its descendants, as an interval of the preorder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Column {
    pub start: u32,
    pub end: u32,
}

impl Column {
    pub const UNIV: Column = Column { start: 0, end: u32::MAX };
    /// It holds `seq/Int`.
    pub const INT: Column = Column { start: 1, end: 3 };

    pub fn contains(self, other: Column) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    fn meet(self, other: Column) -> Option<Column> {
        let (start, end) = (self.start.max(other.start), self.end.min(other.end));
        (start < end).then_some(Column { start, end })
    }
}

pub(super) type Product = SmallVec<[Column; 4]>;

fn meet(a: &[Column], b: &[Column]) -> Option<Product> {
    if a.len() == b.len() { a.iter().zip(b).map(|(a, b)| a.meet(*b)).collect() } else { None }
}

/// What an expression may be. Only one that is still overloaded has several arities.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Type {
    /// Bit `n` allows arity `n`, even with no product of it; bit 0 allows a formula.
    shapes: u64,
    pub products: Vec<Product>,
}

impl Type {
    pub const FORMULA: Type = Type { shapes: 1, products: Vec::new() };

    /// The type of an empty relation.
    pub fn empty(arity: usize) -> Type {
        Type { shapes: 1 << arity, products: Vec::new() }
    }

    pub fn of(columns: &[Column]) -> Type {
        Type { shapes: 1 << columns.len(), products: vec![columns.into()] }
    }

    pub fn int() -> Type {
        Type::of(&[Column::INT])
    }

    /// Whether nothing has this type.
    pub fn is_void(&self) -> bool {
        self.shapes == 0
    }

    pub fn is_formula(&self) -> bool {
        self.shapes & 1 == 1
    }

    pub fn has_arity(&self, arity: usize) -> bool {
        self.shapes >> arity & 1 == 1
    }

    /// The largest arity; 0 for a formula.
    pub fn arity(&self) -> usize {
        self.shapes.checked_ilog2().unwrap_or(0) as usize
    }

    fn arities(&self) -> impl Iterator<Item = usize> {
        (1..=self.arity()).filter(|&arity| self.has_arity(arity))
    }

    fn add(&mut self, product: Product) {
        let covers = |a: &[Column], b: &[Column]| {
            a.len() == b.len() && (0..a.len()).all(|at| a[at].contains(b[at]))
        };
        self.shapes |= 1 << product.len();
        let (new, mut covers_some) = (&product[..], false);
        for known in &self.products {
            if covers(known, new) {
                return;
            }
            covers_some |= covers(new, known);
        }
        if covers_some {
            self.products.retain(|known| !covers(new, known));
        }
        self.products.push(product);
    }

    fn gather(shapes: u64, products: impl IntoIterator<Item = Product>) -> Type {
        let mut gathered = Type { shapes, products: Vec::new() };
        products.into_iter().for_each(|product| gathered.add(product));
        gathered
    }

    fn pairs<'a>(&'a self, other: &'a Type) -> impl Iterator<Item = (&'a Product, &'a Product)> {
        self.products.iter().flat_map(move |a| other.products.iter().map(move |b| (a, b)))
    }

    fn keep(&self, shapes: u64) -> Type {
        let kept = self.products.iter().filter(|product| shapes >> product.len() & 1 == 1);
        Type { shapes: self.shapes & shapes, products: kept.cloned().collect() }
    }

    /// The part that is a relation.
    pub fn relations(&self) -> Type {
        self.keep(!1)
    }

    pub fn with_arity(&self, arity: usize) -> Type {
        self.keep(1 << arity)
    }

    /// The part whose shapes `other` has too.
    pub fn shaped_like(&self, other: &Type) -> Type {
        self.keep(other.shapes)
    }

    pub fn shares_shape(&self, other: &Type) -> bool {
        self.shapes & other.shapes != 0
    }

    pub fn overlaps(&self, other: &Type) -> bool {
        self.shapes & other.shapes & 1 == 1 || self.pairs(other).any(|(a, b)| meet(a, b).is_some())
    }

    /// Whether it is a set that can have members, all of them in the signature.
    pub fn lies_in(&self, sig: Column) -> bool {
        let inside = |product: &Product| sig.contains(product[0]);
        self.shapes == 2 && !self.products.is_empty() && self.products.iter().all(inside)
    }

    /// Either type, whatever their shapes.
    pub fn merge(&self, other: &Type) -> Type {
        let mut merged = Type { shapes: self.shapes | other.shapes, ..self.clone() };
        other.products.iter().for_each(|product| merged.add(product.clone()));
        merged
    }

    /// The merge of them all.
    pub fn any_of(types: &[&Type]) -> Type {
        let shapes = types.iter().fold(0, |shapes, ty| shapes | ty.shapes);
        Type::gather(shapes, types.iter().flat_map(|ty| &ty.products).cloned())
    }

    pub fn union(&self, other: &Type) -> Type {
        self.merge(other).keep(self.shapes & other.shapes)
    }

    pub fn intersection(&self, other: &Type) -> Type {
        Type::gather(self.shapes & other.shapes, self.pairs(other).filter_map(|(a, b)| meet(a, b)))
    }

    /// The shapes of results that have all columns of both operands but `dropped`.
    fn summed_shapes(&self, other: &Type, dropped: usize) -> u64 {
        self.arities().fold(0, |shapes, a| shapes | (other.shapes & !1) << a >> dropped) & !1
    }

    pub fn product(&self, other: &Type) -> Type {
        let products = self.pairs(other).map(|(a, b)| a.iter().chain(b).copied().collect());
        Type::gather(self.summed_shapes(other, 0), products)
    }

    pub fn join(&self, other: &Type) -> Type {
        let joined = self.pairs(other).filter_map(|(a, b)| Some(join(a, b)?.0));
        Type::gather(self.summed_shapes(other, 2), joined)
    }

    pub fn transpose(&self) -> Type {
        let pairs = self.products.iter().filter(|product| product.len() == 2);
        Type::gather(self.shapes & 4, pairs.map(|pair| smallvec![pair[1], pair[0]]))
    }

    pub fn closure(&self) -> Type {
        let step = self.with_arity(2);
        let mut paths = step.clone();
        loop {
            let longer = paths.merge(&paths.join(&step));
            if longer == paths {
                return paths;
            }
            paths = longer;
        }
    }

    /// The relation with its first column, or its `last`, kept within the set.
    pub fn restrict(&self, set: &Type, last: bool) -> Type {
        let restricted = self.pairs(set).filter_map(|(a, b)| restrict(a, b, last));
        Type::gather(if set.has_arity(1) { self.shapes & !1 } else { 0 }, restricted)
    }

    /// The parts of two operands that can add to the part of the result that is `wanted`.
    ///
    /// `trace` gives the parts for one product of each of the three. Where no part can add to it,
    /// only the arities choose: the result has all the operands' columns but `dropped`.
    fn relevant(
        operands: [&Type; 2],
        wanted: &Type,
        dropped: usize,
        trace: impl Fn(&Product, &Product, &Product) -> Option<[Product; 2]>,
    ) -> [Type; 2] {
        let [left, right] = operands;
        let mut parts = <[Type; 2]>::default();
        let any = wanted.arities().map(|arity| smallvec![Column::UNIV; arity]).collect();
        for goals in [&wanted.products, &any] {
            for (a, b) in left.pairs(right) {
                for [a, b] in goals.iter().filter_map(|goal| trace(a, b, goal)) {
                    parts[0].add(a);
                    parts[1].add(b);
                }
            }
            if !parts[0].is_void() {
                return parts;
            }
        }
        for a in left.arities() {
            for b in right.arities().filter(|b| wanted.has_arity(a + b - dropped)) {
                parts = [parts[0].merge(&left.with_arity(a)), parts[1].merge(&right.with_arity(b))];
            }
        }
        parts
    }

    pub fn relevant_to_join(&self, right: &Type, wanted: &Type) -> [Type; 2] {
        Type::relevant([self, right], wanted, 2, |a, b, goal| {
            let (joined, middle) = join(a, b)?;
            let used = meet(&joined, goal)?;
            let (front, back) = used.split_at(a.len() - 1);
            Some([[front, &[middle]].concat().into(), [&[middle], back].concat().into()])
        })
    }

    pub fn relevant_to_product(&self, right: &Type, wanted: &Type) -> [Type; 2] {
        Type::relevant([self, right], wanted, 0, |a, b, goal| {
            let (front, back) = goal.split_at_checked(a.len())?;
            Some([meet(a, front)?, meet(b, back)?])
        })
    }

    /// The parts of this relation and of the set.
    pub fn relevant_to_restriction(&self, set: &Type, last: bool, wanted: &Type) -> [Type; 2] {
        Type::relevant([self, &set.with_arity(1)], wanted, 1, |a, b, goal| {
            let used = meet(&restrict(a, b, last)?, goal)?;
            let end = used[if last { used.len() - 1 } else { 0 }];
            Some([used, smallvec![end]])
        })
    }

    /// The pairs that lie on a path between the ends of a wanted pair; failing those, all pairs.
    pub fn relevant_to_closure(&self, wanted: &Type) -> Type {
        let (steps, paths, wanted) = (self.with_arity(2), self.closure(), wanted.with_arity(2));
        let linked = |from: Column, to: Column| {
            from.meet(to).is_some() || paths.overlaps(&Type::of(&[from, to]))
        };
        let used = steps.pairs(&wanted).filter(|(s, w)| linked(w[0], s[0]) && linked(s[1], w[1]));
        let used = Type::gather(0, used.map(|(step, _)| step.clone()));
        if used.is_void() { steps } else { used }
    }
}

/// The join of two products, and the column on which they meet.
fn join(a: &Product, b: &Product) -> Option<(Product, Column)> {
    let (last, front) = a.split_last()?;
    let middle = last.meet(b[0]).filter(|_| a.len() + b.len() > 2)?;
    Some((front.iter().chain(&b[1..]).copied().collect(), middle))
}

fn restrict(relation: &Product, set: &Product, last: bool) -> Option<Product> {
    let column = if last { relation.len() - 1 } else { 0 };
    let mut restricted = relation.clone();
    restricted[column] = relation[column].meet(set[0]).filter(|_| set.len() == 1)?;
    Some(restricted)
}
