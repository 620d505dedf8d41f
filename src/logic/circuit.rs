//! A shared, simplifying Boolean circuit, to which the SAT and search engines ground formulas.
//!
//! Equal gates are one node, constants never become operands, and operands precede their gates.
//! Besides the plain gates there are some whose clauses depend on the polarity in which they are
//! needed. That polarity is known only when clauses are written, so the translation ignores it.

use std::hash::BuildHasher;
use std::ops::{Not, Range};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::budget::{Budget, Stop};

/// A node of a [`Circuit`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(u32);

/// A few literals.
pub(crate) type Lits = SmallVec<[Lit; 8]>;

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    #[inline]
    pub fn constant(value: bool) -> Lit {
        Lit::TRUE.signed(value)
    }

    #[inline]
    pub fn of_node(node: usize) -> Lit {
        Lit((node as u32) << 1)
    }

    #[inline]
    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub fn is_constant(self) -> bool {
        self.0 < 2
    }

    /// The literal itself if `positive`, else its negation.
    #[inline]
    pub fn signed(self, positive: bool) -> Lit {
        Lit(self.0 ^ u32::from(!positive))
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// What a node computes from its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Input,
    /// Its operands are sorted. The constant true is the one without operands.
    And,
    /// Condition, then, else.
    Ite,
    AtMostOne,
    /// Means its first operand. The second implies the first, can be made true whenever the first
    /// is, and has better clauses where the node must hold.
    Twin,
    /// Whether some values of the other operands, which are inputs, make the first one true.
    Exists,
    /// Has no value: it holds the arcs of the closure with this index.
    Arcs(u32),
    /// A cell of the closure that is its operand.
    Reach,
    /// Whether a graph is connected. The operands are its nodes, and then its links, whose ends
    /// have this index.
    Connected(u32),
}

#[derive(Clone, Copy, Debug)]
struct Gate {
    op: Op,
    start: u32,
    len: u32,
}

impl Gate {
    fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// The gates, with the table that finds a gate by its operands.
///
/// `C` is what an engine keeps of each [`Op::Arcs`].
pub(crate) struct Circuit<C = ()> {
    gates: Vec<Gate>,
    operands: Vec<Lit>,
    table: HashTable<(u32, Lit)>,
    pub closures: Vec<C>,
    /// For each [`Op::Connected`], the two nodes of each link.
    pub ends: Vec<std::rc::Rc<[[usize; 2]]>>,
}

impl<C> Circuit<C> {
    pub fn new() -> Self {
        let gates = vec![Gate { op: Op::And, start: 0, len: 0 }];
        let (operands, table, closures, ends) = Default::default();
        Circuit { gates, operands, table, closures, ends }
    }

    /// Fails once the budget is spent, or well before the circuit outgrows its indices.
    #[inline]
    pub fn poll(&self, budget: &Budget) -> Result<(), Stop> {
        if self.gates.len() + self.operands.len() > 1 << 30 {
            return Err(Stop::Limit("the circuit has passed its limit of 2^30 wires".into()));
        }
        budget.poll()
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.gates.len()
    }

    pub fn op(&self, lit: Lit) -> Op {
        self.gates[lit.node()].op
    }

    pub fn operands(&self, lit: Lit) -> &[Lit] {
        &self.operands[self.gates[lit.node()].range()]
    }

    /// The distinct gates whose conjunction a gate is, none of them a conjunction itself.
    pub fn conjuncts(&self, gate: Lit) -> Vec<Lit> {
        let (mut found, mut pending) = (Vec::new(), vec![gate]);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(gate) = pending.pop() {
            match gate.is_positive() && self.op(gate) == Op::And {
                _ if !seen.insert(gate) => {}
                true => pending.extend(self.operands(gate).iter().rev()),
                false => found.push(gate),
            }
        }
        found
    }

    /// A node that is never shared.
    pub fn fresh(&mut self, op: Op, operands: &[Lit]) -> Lit {
        let (start, len) = (self.operands.len() as u32, operands.len() as u32);
        self.operands.extend_from_slice(operands);
        self.gates.push(Gate { op, start, len });
        Lit::of_node(self.gates.len() - 1)
    }

    pub fn input(&mut self) -> Lit {
        self.fresh(Op::Input, &[])
    }

    fn shared(&mut self, op: Op, operands: &[Lit]) -> Lit {
        let hash = FxBuildHasher.hash_one((op, operands)) as u32;
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let same = |&(other, lit): &(u32, Lit)| {
            other == hash && self.op(lit) == op && self.operands(lit) == operands
        };
        if let Some(&(_, known)) = self.table.find(spread(hash), same) {
            return known;
        }
        let lit = self.fresh(op, operands);
        self.table.insert_unique(spread(hash), (hash, lit), |&(hash, _)| spread(hash));
        lit
    }

    #[inline]
    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        if a == Lit::TRUE || a == b {
            b
        } else if a == Lit::FALSE || a == !b {
            Lit::FALSE
        } else {
            self.and_distinct(a, b)
        }
    }

    /// Looks one level into `b`, the later node, for absorption and contradiction.
    fn and_distinct(&mut self, a: Lit, b: Lit) -> Lit {
        if self.op(b) == Op::And {
            let inner = self.operands(b);
            let position = inner.partition_point(|lit| lit.node() < a.node());
            match (inner.get(position), b.is_positive()) {
                (Some(&lit), true) if lit == a => return b,
                (Some(&lit), true) if lit == !a => return Lit::FALSE,
                (Some(&lit), false) if lit == !a => return a,
                (Some(&lit), false) if lit == a && inner.len() == 2 => {
                    return self.and(a, !inner[1 - position]);
                }
                _ => {}
            }
        }
        self.shared(Op::And, &[a, b])
    }

    #[inline]
    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn implies(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(a, !b)
    }

    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let mut lits: Lits = lits.into_iter().filter(|&lit| lit != Lit::TRUE).collect();
        if lits.len() > 2 {
            lits.sort_unstable();
            lits.dedup();
        }
        match lits[..] {
            [] => Lit::TRUE,
            [only] => only,
            [a, b] => self.and(a, b),
            [Lit::FALSE, ..] => Lit::FALSE,
            _ if lits.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => self.shared(Op::And, &lits),
        }
    }

    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(Lit::not))
    }

    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if !condition.is_positive() {
            self.ite(!condition, otherwise, then)
        } else if condition == Lit::TRUE || then == otherwise {
            then
        } else if then == Lit::TRUE || then == condition {
            self.or(condition, otherwise)
        } else if then == Lit::FALSE || then == !condition {
            self.and(!condition, otherwise)
        } else if otherwise == Lit::FALSE || otherwise == condition {
            self.and(condition, then)
        } else if otherwise == Lit::TRUE || otherwise == !condition {
            self.or(!condition, then)
        } else {
            let sign = then.is_positive();
            self.shared(Op::Ite, &[condition, then.signed(sign), otherwise.signed(sign)])
                .signed(sign)
        }
    }

    pub fn iff(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        self.ite(a, b, !b)
    }

    /// Whether at least two of the three hold.
    pub fn majority(&mut self, a: Lit, b: Lit, c: Lit) -> Lit {
        let mut lits = [a, b, c];
        lits.sort_unstable();
        let [a, b, c] = lits;
        if a.is_constant() {
            return if a == Lit::TRUE { self.or(b, c) } else { self.and(b, c) };
        }
        if a.node() == b.node() || b.node() == c.node() {
            return if a == !b {
                c
            } else if b == !c {
                a
            } else {
                b
            };
        }
        let pairs = [(a, b), (a, c), (b, c)];
        let (both, either) =
            (pairs.map(|(x, y)| self.and(x, y)), pairs.map(|(x, y)| self.or(x, y)));
        let (exact, sufficient) = (self.any(both), self.all(either));
        self.twin(exact, sufficient)
    }

    /// A literal that is listed twice counts twice.
    pub fn at_most_one(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let mut lits: Lits = lits.into_iter().filter(|&lit| lit != Lit::FALSE).collect();
        lits.sort_unstable();
        match lits[..] {
            [] | [_] => Lit::TRUE,
            [a, b] => !self.and(a, b),
            [Lit::TRUE, ..] => !self.any(lits[1..].iter().copied()),
            _ => self.shared(Op::AtMostOne, &lits),
        }
    }

    /// See [`Op::Twin`].
    pub fn twin(&mut self, exact: Lit, sufficient: Lit) -> Lit {
        if exact.is_constant() || exact == sufficient {
            exact
        } else if sufficient.is_constant() {
            sufficient
        } else {
            self.shared(Op::Twin, &[exact, sufficient])
        }
    }

    /// See [`Op::Exists`]. Nothing but `body` may use the `bound` inputs.
    pub fn exists(&mut self, body: Lit, bound: &[Lit]) -> Lit {
        if body.is_constant() || bound.is_empty() {
            return body;
        }
        self.fresh(Op::Exists, &[&[body], bound].concat())
    }
}
