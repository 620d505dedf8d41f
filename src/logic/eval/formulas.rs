//! The truth of formulas.

use super::{Evaluator, too_much_work};
use crate::budget::Stop;
use crate::logic::{Binder, Comparison, Expr, Node, Quantifier, TupleSet};

/// The pace of a quantifier is judged over this many atoms, which evens out those of high degree.
const BATCH: usize = 256;

/// What `connected` and `forest` ask about a subgraph.
struct Shape {
    components: usize,
    has_cycle: bool,
}

impl Evaluator<'_> {
    pub(super) fn compute_formula(&mut self, formula: Expr) -> Result<bool, Stop> {
        Ok(match *self.logic.node(formula) {
            Node::Constant(truth) => truth,
            Node::Not(a) => !self.formula(a)?,
            Node::And(ref parts) => self.all(parts, true)?,
            Node::Or(ref parts) => !self.all(parts, false)?,
            Node::Iff(a, b) => self.formula(a)? == self.formula(b)?,
            Node::Subset(a, b) => self.is_subset(a, b)?,
            Node::Equal(a, b) => self.term(a)? == self.term(b)?,
            Node::Some(a) => !self.term(a)?.is_empty(),
            Node::Lone(a) => self.term(a)?.len() <= 1,
            Node::One(a) => self.term(a)?.len() == 1,
            Node::Compare(Comparison::Equal, a, b) => self.integer(a)? == self.integer(b)?,
            Node::Compare(Comparison::Less, a, b) => self.integer(a)? < self.integer(b)?,
            Node::Atoms(quantifier, binder, body) => {
                let wanted = quantifier == Quantifier::Some;
                self.some_atom(binder, body, wanted)? == wanted
            }
            Node::Subsets(quantifier, binder, body) => {
                let wanted = quantifier == Quantifier::Some;
                self.some_subset(binder, body, wanted)? == wanted
            }
            Node::Connected { inc, vertices, edges } => {
                self.shape(inc, vertices, edges)?.components <= 1
            }
            Node::Forest { inc, vertices, edges } => !self.shape(inc, vertices, edges)?.has_cycle,
            ref other => unreachable!("{other:?} is no formula"),
        })
    }

    /// Whether every part has the `wanted` truth. A part that is too much work counts only if no
    /// other part settles the matter.
    pub(super) fn all(&mut self, parts: &[Expr], wanted: bool) -> Result<bool, Stop> {
        let mut result = Ok(true);
        for &part in parts {
            match self.formula(part) {
                Ok(truth) if truth == wanted => {}
                Ok(_) => return Ok(false),
                Err(limit @ Stop::Limit(_)) => result = Err(limit),
                Err(stop) => return Err(stop),
            }
        }
        result
    }

    fn is_subset(&mut self, part: Expr, whole: Expr) -> Result<bool, Stop> {
        let tuples = self.term(part)?;
        self.spend(tuples.len() as u64)?;
        if !tuples.is_empty() && !self.is_implicit(whole) {
            return Ok(tuples.is_subset(&self.term(whole)?));
        }
        for tuple in tuples.iter() {
            if !self.contains(whole, tuple)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The model's witnesses for the variable that lie within its domain.
    fn witnesses(&self, binder: Binder, domain: &TupleSet) -> Vec<TupleSet> {
        let fits = |value: &TupleSet| value.arity() == domain.arity() && value.is_subset(domain);
        let own =
            self.model.witnesses.iter().filter(|(var, value)| *var == binder.var && fits(value));
        own.map(|(_, value)| value.clone()).collect()
    }

    /// Whether one of the values gives the body the `wanted` truth.
    fn some_value(
        &mut self,
        binder: Binder,
        body: Expr,
        wanted: bool,
        values: impl IntoIterator<Item = TupleSet>,
    ) -> Result<bool, Stop> {
        for value in values {
            self.spend(1 + value.len() as u64)?;
            self.assign(binder.var, value);
            if self.formula(body)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn some_atom(&mut self, binder: Binder, body: Expr, wanted: bool) -> Result<bool, Stop> {
        let domain = self.term(binder.domain)?;
        let witnesses =
            self.witnesses(binder, &domain).into_iter().filter(|value| value.len() == 1);
        if self.some_value(binder, body, wanted, witnesses)? {
            return Ok(true);
        }
        let (allowed, mut left) = (self.steps_left, domain.len() as u64);
        for batch in domain.flat().chunks(BATCH) {
            let (before, atoms) =
                (self.steps_left, batch.chunks(1).map(|atom| TupleSet::from_sorted(1, atom)));
            if self.some_value(binder, body, wanted, atoms)? {
                return Ok(true);
            }
            // A loop that is quadratic in a large graph need not use up its steps to show that. The
            // first batch and the first part of the steps are no guide: they compute what is kept.
            let is_first = left == domain.len() as u64;
            left -= batch.len() as u64;
            let expected = (before - self.steps_left).saturating_mul(left / BATCH as u64);
            let average = (allowed - self.steps_left) / (domain.len() as u64 - left);
            let is_telling = !is_first && allowed - self.steps_left > allowed / 8;
            if is_telling && expected.min(average.saturating_mul(left)) > self.steps_left {
                return Err(too_much_work());
            }
        }
        Ok(false)
    }

    fn some_subset(&mut self, binder: Binder, body: Expr, wanted: bool) -> Result<bool, Stop> {
        let domain = self.term(binder.domain)?;
        if self.some_value(binder, body, wanted, self.witnesses(binder, &domain))? {
            return Ok(true);
        }
        if domain.len() >= 63 || 1 << domain.len() > self.steps_left {
            return Err(too_much_work());
        }
        let subset = |choice: u64| {
            let mut bits = (0..).map(|position| choice >> position & 1 == 1);
            domain.filter(|_| bits.next() == Some(true))
        };
        self.some_value(binder, body, wanted, (0..1 << domain.len()).map(subset))
    }

    /// Joins the ends of each edge that lies within `vertices`, by union and find.
    fn shape(&mut self, inc: Expr, vertices: Expr, edges: Expr) -> Result<Shape, Stop> {
        let (ends, vertices, edges) =
            (self.rotate(inc, 1)?, self.term(vertices)?, self.term(edges)?);
        self.spend((vertices.len() + edges.len()) as u64)?;
        let mut leaders: Vec<usize> = (0..vertices.len()).collect();
        let mut shape = Shape { components: vertices.len(), has_cycle: false };
        for edge in edges.iter() {
            let position = |end| vertices.flat().binary_search(&ends.tuple(end)[1]).ok();
            let inside: Option<Vec<usize>> = ends.starting_with(edge).map(position).collect();
            let inside = inside.unwrap_or_default();
            shape.has_cycle |= inside.len() == 1;
            for pair in inside.windows(2) {
                let (a, b) = (leader(&mut leaders, pair[0]), leader(&mut leaders, pair[1]));
                leaders[a.max(b)] = a.min(b);
                shape.has_cycle |= a == b;
                shape.components -= usize::from(a != b);
            }
        }
        Ok(shape)
    }
}

fn leader(leaders: &mut [usize], mut member: usize) -> usize {
    while leaders[member] != member {
        leaders[member] = leaders[leaders[member]];
        member = leaders[member];
    }
    member
}
