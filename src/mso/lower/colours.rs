//! Types beside the graph, written out: a function from `V` to k colours becomes k sets.
//!
//! A term is cut into *slices*, one for each choice of atoms in its columns of such types. A slice
//! is a term over the remaining columns, or a formula if there are none. An unknown that has only
//! colours is kept at the first vertex: each of its slices is a set that has that vertex or none.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lowered, Slice, declare, given, is_colour, logic};
use crate::budget::{Budget, Stop};
use crate::logic::{
    Arithmetic, Atom, Binder, Bound, Columns, Expr, Logic, Node, Problem, Quantifier, RelId,
    SortId, TupleSet, VarId,
};
use crate::mso::formula::VERTICES;
use crate::mso::goal::refusal;

/// The most atoms of one type: a label has no more bits.
const MAX_COLOURS: u32 = 64;
/// The most slices of one term, and the most subsets that a quantifier is written out for.
const MAX_SLICES: u64 = 4096;
/// The most slices in all. Nested quantifiers multiply them.
const MAX_WORK: usize = 200_000;

struct Slicer<'a> {
    problem: &'a mut Problem,
    budget: &'a Budget,
    /// The expressions in which some term has a colour.
    coloured: FxHashSet<Expr>,
    relations: FxHashMap<(RelId, Vec<Atom>), Expr>,
    /// The value of each variable over colours, with a bit for each.
    values: FxHashMap<VarId, u64>,
    /// By an expression, its colours and the values of its variables.
    done: FxHashMap<(Expr, Vec<Atom>, Vec<u64>), Expr>,
}

impl Lowered<'_> {
    pub(super) fn write_out_colours(&mut self, budget: &Budget) -> Result<(), Stop> {
        let (roots, original) = (self.roots(), self.original);
        let (coloured, relations, values, done) = Default::default();
        let mut slicer =
            Slicer { problem: &mut self.problem, budget, coloured, relations, values, done };
        for part in original.logic.reachable(roots.iter().copied()) {
            let operands = original.logic.node(part).operands();
            if original.logic.columns(part).iter().any(is_colour)
                || operands.iter().any(|it| slicer.coloured.contains(it))
            {
                slicer.coloured.insert(part);
            }
        }
        for (id, relation) in original.logic.relation_ids().zip(&original.logic.relations) {
            if relation.columns.iter().any(is_colour) {
                slicer.declare(id, &mut self.slices).ok_or_else(|| refusal(original, id))?;
            }
        }
        let roots =
            roots.into_iter().map(|root| slicer.slice(root, &[])).collect::<Result<_, _>>()?;
        self.set_roots(roots);
        Ok(())
    }
}

/// The number of columns that are colours.
fn colours_in(columns: &[SortId]) -> usize {
    columns.iter().filter(|sort| is_colour(sort)).count()
}

impl Slicer<'_> {
    fn logic(&mut self) -> &mut Logic {
        logic(self.problem)
    }

    fn make(&mut self, node: Node) -> Expr {
        self.logic().make(node)
    }

    fn columns(&self, term: Expr) -> Columns {
        self.problem.logic.columns(term).into()
    }

    fn refuse<T>(&self, expr: Expr, what: &str) -> Result<T, Stop> {
        let reason = format!("the automaton engine cannot take {what}");
        Err(Stop::Unsupported { span: self.problem.logic.span(expr), reason })
    }

    /// Every choice of atoms for the columns that are colours, unless there are too many.
    fn choices(&self, columns: &[SortId]) -> Option<Vec<Vec<Atom>>> {
        let colours: Vec<SortId> = columns.iter().copied().filter(is_colour).collect();
        let sizes = self.problem.bounds.dimensions(&colours);
        let few = self.problem.bounds.cells(&colours) <= MAX_SLICES
            && sizes.iter().all(|&size| size <= MAX_COLOURS);
        few.then(|| match sizes[..] {
            [] => vec![Vec::new()],
            _ => TupleSet::full(&sizes).iter().map(<[Atom]>::to_vec).collect(),
        })
    }

    fn choices_at(&self, place: Expr, columns: &[SortId]) -> Result<Vec<Vec<Atom>>, Stop> {
        self.choices(columns)
            .map_or_else(|| self.refuse(place, "so large a type beside a graph"), Ok)
    }

    /// Replaces a relation by its slices, if those are sets.
    fn declare(&mut self, id: RelId, slices: &mut Vec<Slice>) -> Option<()> {
        let relation = self.problem.logic.relations[id.index()].clone();
        let (columns, nothing) = (&relation.columns, TupleSet::empty(relation.columns.len()));
        let bound = std::mem::replace(
            &mut self.problem.bounds.relations[id.index()],
            Bound::exactly(nothing),
        );
        let place = columns.iter().position(|sort| !is_colour(sort));
        let has_vertices = self.problem.bounds.sizes[0] > 0 || bound.constant().is_some();
        (columns.len() - colours_in(columns) <= 1 && (place.is_some() || has_vertices))
            .then_some(())?;
        for colours in self.choices(columns)? {
            let cut = |tuples: &TupleSet| {
                let fits = |tuple: &&[Atom]| {
                    tuple
                        .iter()
                        .zip(columns)
                        .filter(|it| is_colour(it.1))
                        .map(|it| it.0)
                        .eq(&colours)
                };
                TupleSet::of_atoms(
                    tuples.iter().filter(fits).map(|tuple| place.map_or(0, |at| tuple[at])),
                )
            };
            let upper =
                bound.upper.as_ref().map(cut).or(place.is_none().then(|| TupleSet::of_atoms([0])));
            let own = Bound { lower: cut(&bound.lower), upper };
            let (sort, known) = (place.map_or(VERTICES, |at| columns[at]), own.constant().cloned());
            let set = declare(self.problem, format!("{}{colours:?}", relation.name), sort, own);
            let term = self.logic().relation(set);
            let slice = match (known, place) {
                (Some(value), None) => self.logic().constant(!value.is_empty()),
                (Some(value), Some(_)) => given(self.problem, sort, value),
                (None, None) => self.make(Node::Some(term)),
                (None, Some(_)) => term,
            };
            self.relations.insert((id, colours.clone()), slice);
            slices.push(Slice { relation: id, colours, set });
        }
        Some(())
    }

    /// The slice of a term at some colours; or, without colours, a formula or an integer.
    fn slice(&mut self, expr: Expr, colours: &[Atom]) -> Result<Expr, Stop> {
        if !self.coloured.contains(&expr) {
            return Ok(expr);
        }
        let values = self.problem.logic.free(expr).iter().filter_map(|var| self.values.get(var));
        let key = (expr, colours.to_vec(), values.copied().collect());
        if let Some(&known) = self.done.get(&key) {
            return Ok(known);
        } else if self.done.len() > MAX_WORK {
            return self.refuse(expr, "a formula that unfolds to this size");
        }
        self.budget.poll()?;
        let span = self.problem.logic.span(expr);
        self.logic().at(span);
        let slice = match self.problem.logic.arity(expr) {
            0 => self.statement(expr)?,
            _ => self.term(expr, colours)?,
        };
        self.done.insert(key, slice);
        Ok(slice)
    }

    fn slices(&mut self, term: Expr) -> Result<Vec<Expr>, Stop> {
        let choices = self.choices_at(term, &self.columns(term))?;
        choices.iter().map(|colours| self.slice(term, colours)).collect()
    }

    fn is_formula(&self, slice: Expr) -> bool {
        self.problem.logic.arity(slice) == 0
    }

    /// The slice of a term that has no tuple.
    fn nothing(&mut self, term: Expr) -> Expr {
        let columns: Columns = self.columns(term).into_iter().filter(|it| !is_colour(it)).collect();
        self.make(if columns.is_empty() { Node::Constant(false) } else { Node::Empty(columns) })
    }

    fn union(&mut self, a: Expr, b: Expr) -> Expr {
        self.make(if self.is_formula(a) { Node::Or([a, b].into()) } else { Node::Union(a, b) })
    }

    fn product(&mut self, a: Expr, b: Expr) -> Expr {
        let node = match (self.is_formula(a), self.is_formula(b)) {
            (true, true) => Node::And([a, b].into()),
            (true, false) => Node::IfThenElse(a, b, self.nothing(b)),
            (false, true) => Node::IfThenElse(b, a, self.nothing(a)),
            (false, false) => Node::Product(a, b),
        };
        self.make(node)
    }

    fn some(&mut self, slice: Expr) -> Expr {
        if self.is_formula(slice) { slice } else { self.make(Node::Some(slice)) }
    }

    fn term(&mut self, term: Expr, colours: &[Atom]) -> Result<Expr, Stop> {
        let (node, columns) = (self.problem.logic.node(term).clone(), self.columns(term));
        let is_formula = colours.len() == columns.len();
        let made = match node {
            Node::Relation(id) => return Ok(self.relations[&(id, colours.to_vec())]),
            Node::Var(var) => Node::Constant(self.values[&var] >> colours[0] & 1 == 1),
            Node::Empty(_) => return Ok(self.nothing(term)),
            Node::Univ(_) => Node::Constant(true),
            Node::Iden(_) => Node::Constant(colours[0] == colours[1]),
            Node::Union(a, b) | Node::Intersection(a, b) | Node::Difference(a, b) => {
                let (a, b) = (self.slice(a, colours)?, self.slice(b, colours)?);
                match node {
                    Node::Union(..) => return Ok(self.union(a, b)),
                    Node::Intersection(..) if is_formula => Node::And([a, b].into()),
                    Node::Intersection(..) => Node::Intersection(a, b),
                    _ if is_formula => Node::And([a, self.logic().not(b)].into()),
                    _ => Node::Difference(a, b),
                }
            }
            Node::Product(a, b) => return self.join([a, b], 0, colours, term),
            Node::Join(a, b, matched) => return self.join([a, b], matched.into(), colours, term),
            Node::Permute(inner, order) => {
                let (mut coloured, mut others) = (Vec::new(), Vec::new());
                for (&from, sort) in order.iter().zip(&columns) {
                    if is_colour(sort) {
                        coloured.push((from, colours[coloured.len()]))
                    } else {
                        others.push(from)
                    }
                }
                coloured.sort_unstable();
                let inner =
                    self.slice(inner, &coloured.iter().map(|it| it.1).collect::<Vec<_>>())?;
                let rank = |from: &u8| others.iter().filter(|other| *other < from).count() as u8;
                Node::Permute(inner, others.iter().map(rank).collect())
            }
            Node::Restrict(inner, column, set) => {
                let (inner, before) =
                    (self.slice(inner, colours)?, colours_in(&columns[..column.into()]));
                if is_colour(&columns[usize::from(column)]) {
                    let inside = self.slice(set, &colours[before..=before])?;
                    return Ok(self.product(inside, inner));
                }
                Node::Restrict(inner, column - before as u8, self.slice(set, &[])?)
            }
            Node::Closure(inner) if colours.is_empty() => Node::Closure(self.slice(inner, &[])?),
            Node::Closure(inner) if is_formula && colours.len() == 2 => {
                return self.closure(inner, colours);
            }
            Node::Comprehension(binders, body) => {
                return self.comprehension(&binders, body, colours);
            }
            Node::IfThenElse(condition, a, b) => Node::IfThenElse(
                self.slice(condition, &[])?,
                self.slice(a, colours)?,
                self.slice(b, colours)?,
            ),
            _ => return self.refuse(term, "this term over a graph and another type"),
        };
        Ok(self.make(made))
    }

    /// A join on so many columns; a product is one on none.
    fn join(
        &mut self,
        [a, b]: [Expr; 2],
        matched: usize,
        colours: &[Atom],
        term: Expr,
    ) -> Result<Expr, Stop> {
        let (left, middle) = (self.columns(a), self.columns(b));
        let (ours, theirs) = colours.split_at(colours_in(&left[..left.len() - matched]));
        let (shared, mut all) = (matched - colours_in(&middle[..matched]), self.nothing(term));
        for via in self.choices_at(term, &middle[..matched])? {
            let (a, b) =
                (self.slice(a, &[ours, &via].concat())?, self.slice(b, &[&via, theirs].concat())?);
            let slice = match shared {
                0 => self.product(a, b),
                _ if self.is_formula(all) => {
                    let both = self.make(Node::Intersection(a, b));
                    self.some(both)
                }
                _ => self.make(Node::Join(a, b, shared as u8)),
            };
            all = self.union(all, slice);
        }
        Ok(all)
    }

    /// Warshall's algorithm, on formulas.
    fn closure(&mut self, relation: Expr, colours: &[Atom]) -> Result<Expr, Stop> {
        let mut cells = self.slices(relation)?;
        let size = cells.len().isqrt();
        for via in 0..size {
            for cell in 0..cells.len() {
                let through =
                    self.product(cells[cell / size * size + via], cells[via * size + cell % size]);
                cells[cell] = self.union(cells[cell], through);
            }
        }
        Ok(cells[colours[0] as usize * size + colours[1] as usize])
    }

    /// Runs `work` while a variable has a value.
    fn binding<T>(&mut self, var: VarId, value: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.values.insert(var, value);
        let result = work(self);
        self.values.extend(outer.map(|outer| (var, outer)));
        result
    }

    fn comprehension(
        &mut self,
        binders: &[Binder],
        body: Expr,
        colours: &[Atom],
    ) -> Result<Expr, Stop> {
        let (outer, mut colours) = (self.values.clone(), colours.iter());
        let (mut kept, mut conditions) = (Vec::new(), Vec::new());
        for &Binder { var, domain } in binders {
            match is_colour(&self.columns(domain)[0]).then(|| colours.next()).flatten() {
                Some(&colour) => {
                    conditions.push(self.slice(domain, &[colour])?);
                    self.values.insert(var, 1 << colour);
                }
                None => kept.push(Binder { var, domain: self.slice(domain, &[])? }),
            }
        }
        conditions.push(self.slice(body, &[])?);
        self.values = outer;
        let body = self.logic().and(conditions);
        Ok(if kept.is_empty() { body } else { self.make(Node::Comprehension(kept.into(), body)) })
    }

    fn sum(&mut self, parts: Vec<Expr>) -> Expr {
        let add = |sum, part| self.make(Node::Arithmetic(Arithmetic::Add, sum, part));
        parts.into_iter().reduce(add).unwrap_or_else(|| self.make(Node::Literal(0)))
    }

    fn only_if(&mut self, condition: Expr, value: Expr) -> Expr {
        let zero = self.make(Node::Literal(0));
        self.make(Node::IfThenElse(condition, value, zero))
    }

    /// A formula or an integer.
    fn statement(&mut self, expr: Expr) -> Result<Expr, Stop> {
        let node = self.problem.logic.node(expr).clone();
        let mut parts = Vec::new();
        Ok(match node {
            _ if node.operands().iter().all(|&part| colours_in(&self.columns(part)) == 0) => {
                for part in node.operands() {
                    parts.push(self.slice(part, &[])?);
                }
                let (mut parts, span) = (parts.into_iter(), self.problem.logic.span(expr));
                self.logic().at(span).make(node.map_operands(|old| parts.next().unwrap_or(old)))
            }
            Node::Subset(a, b) | Node::Equal(a, b) => {
                for (a, b) in self.slices(a)?.into_iter().zip(self.slices(b)?) {
                    parts.push(match (&node, self.is_formula(a)) {
                        (Node::Subset(..), true) => self.logic().implies(a, b),
                        (Node::Subset(..), false) => self.make(Node::Subset(a, b)),
                        (_, true) => self.make(Node::Iff(a, b)),
                        (_, false) => self.make(Node::Equal(a, b)),
                    });
                }
                self.logic().and(parts)
            }
            Node::Some(term) | Node::Lone(term) | Node::One(term) => {
                let slices = self.slices(term)?;
                if slices.len() > 4 * MAX_COLOURS as usize && !matches!(node, Node::Some(_)) {
                    return self.refuse(term, "a choice among so many colours");
                }
                let occupied: Vec<Expr> = slices.iter().map(|&slice| self.some(slice)).collect();
                if !matches!(node, Node::Lone(_)) {
                    parts.push(self.logic().or(&occupied));
                }
                for (index, &slice) in
                    slices.iter().enumerate().filter(|_| !matches!(node, Node::Some(_)))
                {
                    for &earlier in &occupied[..index] {
                        let both = self.logic().and([earlier, occupied[index]]);
                        parts.push(self.logic().not(both));
                    }
                    parts.extend((!self.is_formula(slice)).then(|| self.make(Node::Lone(slice))));
                }
                self.logic().and(parts)
            }
            Node::Count(term) => {
                let one = self.make(Node::Literal(1));
                for slice in self.slices(term)? {
                    parts.push(if self.is_formula(slice) {
                        self.only_if(slice, one)
                    } else {
                        self.make(Node::Count(slice))
                    });
                }
                self.sum(parts)
            }
            Node::Atoms(_, binder, body)
            | Node::Subsets(_, binder, body)
            | Node::Sum(binder, body) => self.quantified(expr, binder, body)?,
            _ => return self.refuse(expr, "weights on a type beside the graph"),
        })
    }

    /// A quantifier or a sum over colours, or over their sets.
    fn quantified(&mut self, expr: Expr, binder: Binder, body: Expr) -> Result<Expr, Stop> {
        let (node, domain) = (self.problem.logic.node(expr).clone(), self.slices(binder.domain)?);
        let values: Vec<u64> = match node {
            Node::Subsets(..) if self.columns(binder.domain).len() > 1 => {
                return self.refuse(expr, "a quantifier over relations, only over sets");
            }
            Node::Subsets(..) if domain.len() as u32 > MAX_SLICES.ilog2() => {
                return self.refuse(expr, "the subsets of so large a type");
            }
            Node::Subsets(..) => (0..1 << domain.len()).collect(),
            _ => (0..domain.len()).map(|colour| 1 << colour).collect(),
        };
        let mut parts = Vec::new();
        for value in values {
            let within: Vec<Expr> =
                crate::mso::letter::ones(value).map(|colour| domain[colour]).collect();
            let within = self.logic().and(within);
            if self.problem.logic.truth(within) == Some(false) {
                continue;
            }
            let body = self.binding(binder.var, value, |this| this.slice(body, &[]))?;
            parts.push(match node {
                Node::Atoms(Quantifier::All, ..) | Node::Subsets(Quantifier::All, ..) => {
                    self.logic().implies(within, body)
                }
                Node::Sum(..) => self.only_if(within, body),
                _ => self.logic().and([within, body]),
            });
        }
        Ok(match node {
            Node::Atoms(Quantifier::All, ..) | Node::Subsets(Quantifier::All, ..) => {
                self.logic().and(parts)
            }
            Node::Sum(..) => self.sum(parts),
            _ => self.logic().or(parts),
        })
    }
}
