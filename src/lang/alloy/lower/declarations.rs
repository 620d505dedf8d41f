//! The constraints that declarations imply: the hierarchy, scopes, bounds and multiplicities.

use smallvec::smallvec;

use super::{Built, Lowering, Origin, Value, column, project};
use crate::lang::alloy::program::{FieldId, LocalId, Op, SigId, Term};
use crate::lang::alloy::syntax::{Binary, Kinship, Multiplicity, Unary};
use crate::logic::{Comparison, Expr, Logic, Node, Quantifier};

/// That a relation lies in a bound. A product is split by columns, so that it is never built.
fn contained(logic: &mut Logic, relation: Expr, bound: Expr) -> Expr {
    let Node::Product(left, right) = *logic.node(bound) else {
        return logic.make(Node::Subset(relation, bound));
    };
    let (front, back) = (logic.arity(left), logic.arity(right));
    let sides = [(0, back, left), (front, 0, right)].map(|(front, back, bound)| {
        let side = project(logic, relation, front, back);
        contained(logic, side, bound)
    });
    logic.and(sides)
}

impl Lowering<'_> {
    /// Requires a formula of the structure in every state.
    fn require_throughout(&mut self, formula: Value) -> Built<()> {
        self.require(Origin::Structure, |this| Ok(this.throughout(&formula)))
    }

    pub(super) fn constrain_sigs(&mut self) -> Built<()> {
        for id in self.program.declared() {
            let (sig, value) = (&self.program[id], self.sig(id));
            if sig.is_subset() {
                let parents: Vec<Value> =
                    sig.parents.iter().map(|&parent| self.sig(parent)).collect();
                let whole = sig.kinship == Kinship::Equals;
                let parents = self.union_of(&parents);
                let formula =
                    self.binary(if whole { Node::Equal } else { Node::Subset }, &value, &parents);
                self.require_throughout(formula)?;
            } else {
                self.constrain_children(id, &value)?;
                self.constrain_size(id, &value)?;
            }
            if let Some(mark) = sig
                .qualifiers
                .multiplicity
                .filter(|_| !self.plan.exact[id.0] || self.plan.sizes[id.0] != 1)
            {
                let origin =
                    Origin::Fact(format!("the multiplicity of sig {}", sig.name), sig.span);
                let formula = self.has(mark, &value);
                self.require(origin, |this| Ok(this.throughout(&formula)))?;
            }
        }
        Ok(())
    }

    /// Children lie in their parent and apart, and no atom ever moves among them or out to it.
    fn constrain_children(&mut self, id: SigId, value: &Value) -> Built<()> {
        let sig = &self.program[id];
        if sig.children.is_empty() {
            return Ok(());
        }
        let mut children: Vec<Value> = sig.children.iter().map(|&child| self.sig(child)).collect();
        let together = self.union_of(&children);
        let formula = self.binary(
            if sig.is_covered() { Node::Equal } else { Node::Subset },
            &together,
            value,
        );
        self.require_throughout(formula)?;
        // Exact children have atoms of their own.
        let mut exact = sig.children.iter().map(|child| self.plan.exact[child.0]);
        children.retain(|_| exact.next() == Some(false));
        if self.changes(&together) && !sig.is_covered() {
            children.push(self.binary(Node::Difference, value, &together));
        }
        let ever: Vec<Value> = children.iter().map(|child| smallvec![self.ever(child)]).collect();
        let formula = self.pairwise_disjoint(&ever).0;
        self.require_throughout(formula)
    }

    /// That no two relations share a tuple, and their union if there are any.
    pub(super) fn pairwise_disjoint(&mut self, parts: &[Value]) -> (Value, Value) {
        if parts.len() <= 1 {
            return (self.all_of(&[]), parts.first().cloned().unwrap_or_default());
        }
        let (left, right) = parts.split_at(parts.len() / 2);
        let (left, right) = (self.pairwise_disjoint(left), self.pairwise_disjoint(right));
        let apart = self.disjoint(&left.1, &right.1);
        (self.all_of(&[left.0, right.0, apart]), self.binary(Node::Union, &left.1, &right.1))
    }

    fn constrain_size(&mut self, id: SigId, value: &Value) -> Built<()> {
        let size = self.plan.sizes[id.0];
        if self.universe.upper[id.0].len() <= size as usize {
            return Ok(());
        }
        let ever = self.ever(value);
        let (count, beyond) = (Node::Count(ever), Node::Literal(i64::from(size) + 1));
        let fits = match size {
            1 => Node::Lone(ever),
            _ => Node::Compare(Comparison::Less, self.logic.make(count), self.logic.make(beyond)),
        };
        let formula = self.fixed(fits);
        self.require_throughout(formula)
    }

    pub(super) fn constrain_field(&mut self, id: FieldId) -> Built<()> {
        let field = &self.program[id];
        if self.program[field.owner].meta {
            return Ok(());
        }
        let (whole, owner) = (self.field(id)?, self.sig(field.owner));
        let owners = self.lift(&[&whole], |logic, x| column(logic, x[0], false));
        let formula = self.binary(Node::Subset, &owners, &owner);
        self.require_throughout(formula)?;
        let origin = Origin::Fact(format!("the declaration of field {}", field.name), field.span);
        let dependent = field.defined || mentions(&field.bound, field.this);
        if !dependent {
            self.require(Origin::Structure, |this| {
                let bound = this.value(&field.bound)?;
                let formula = this.lift(&[&whole, &bound], |logic, x| {
                    let values = project(logic, x[0], 1, 0);
                    contained(logic, values, x[1])
                });
                Ok(this.throughout(&formula))
            })?;
        }
        self.require(origin, |this| {
            let mut parts = Vec::new();
            for &earlier in &field.disjoint_from {
                let earlier = this.field(earlier)?;
                parts.push(this.disjoint(&earlier, &whole));
            }
            if field.apart {
                let values = this.lift(&[&whole], |logic, x| project(logic, x[0], 1, 0));
                let unshared = |this: &mut Self, owners: &Value| Ok(this.unary(Node::Lone, owners));
                parts.push(this.for_each_tuple(&values, &whole, true, &unshared)?);
            }
            let shared = this.all_of(&parts);
            let each = this.for_each_owner(field.owner, field.this, |this| {
                let own = this.join(&this.locals[field.this.0].clone(), &whole);
                if field.defined {
                    let value = this.value(&field.bound)?;
                    return Ok(this.binary(Node::Equal, &own, &value));
                }
                if dependent {
                    this.within(&own, &field.bound)
                } else {
                    this.marks(&own, &field.bound)
                }
            })?;
            let shared = this.throughout(&shared);
            Ok(this.logic.and([each, shared]))
        })
    }

    /// That a formula about `local` holds of each atom of a signature, in every state.
    pub(super) fn for_each_owner(
        &mut self,
        sig: SigId,
        local: LocalId,
        body: impl FnOnce(&mut Self) -> Built,
    ) -> Built<Expr> {
        let owners = self.sig(sig);
        let formula = if self.plan.exact[sig.0] && self.plan.sizes[sig.0] == 1 {
            self.locals[local.0] = owners;
            body(self)?
        } else {
            let variable = self.variable(String::new(), owners, true);
            self.locals[local.0] = variable.value.clone();
            let body = body(self)?;
            self.quantify(Quantifier::All, &[variable], body)
        };
        Ok(self.throughout(&formula))
    }

    /// That a relation has as many tuples as the multiplicity asks.
    pub(super) fn has(&mut self, mark: Multiplicity, relation: &Value) -> Value {
        match mark {
            Multiplicity::Set => self.all_of(&[]),
            Multiplicity::Some => self.unary(Node::Some, relation),
            Multiplicity::Lone => self.unary(Node::Lone, relation),
            Multiplicity::One => self.unary(Node::One, relation),
        }
    }

    /// That a relation lies in a bound and keeps its multiplicities.
    pub(super) fn within(&mut self, relation: &Value, bound: &Term) -> Built {
        let extent = self.value(bound)?;
        let inside = self.lift(&[relation, &extent], |logic, x| {
            super::integers::same(logic, x[0], x[1]).unwrap_or_else(|| contained(logic, x[0], x[1]))
        });
        if !bound.is_marked() {
            return Ok(inside);
        }
        let marks = self.marks(relation, bound)?;
        Ok(self.all_of(&[inside, marks]))
    }

    /// That a relation, which lies in a bound, keeps its multiplicities.
    pub(super) fn marks(&mut self, relation: &Value, bound: &Term) -> Built {
        let counted = |this: &mut Self, image: &Value, mark, inner: &Term| {
            let parts = [this.has(mark, image), this.marks(image, inner)?];
            Ok(this.all_of(&parts))
        };
        let mut parts = Vec::new();
        match (&bound.op, &bound.operands[..]) {
            (&Op::Marked(mark), [inner]) => return counted(self, relation, mark, inner),
            (&Op::Binary(Binary::Arrow(before, after)), [left, right]) => {
                for (side, last, mark, other) in
                    [(left, false, after, right), (right, true, before, left)]
                {
                    if mark != Multiplicity::Set || other.is_marked() {
                        let tuples = self.value(side)?;
                        let body =
                            |this: &mut Self, image: &Value| counted(this, image, mark, other);
                        parts.push(self.for_each_tuple(&tuples, relation, last, &body)?);
                    }
                }
            }
            (Op::Unary(Unary::Seq), [items]) => {
                let (indices, next) = (self.sig(SigId::INDEX), self.successor());
                let body =
                    |this: &mut Self, item: &Value| counted(this, item, Multiplicity::Lone, items);
                parts.push(self.for_each_tuple(&indices, relation, false, &body)?);
                let used = self.lift(&[relation], |logic, x| column(logic, x[0], false));
                let earlier = self.join(&next, &used);
                let earlier = self.binary(Node::Intersection, &earlier, &indices);
                parts.push(self.binary(Node::Subset, &earlier, &used));
            }
            _ => {}
        }
        Ok(self.all_of(&parts))
    }

    /// That `body` holds of the image under `relation` of each of the tuples, which match its first
    /// columns, or its `last`.
    fn for_each_tuple(
        &mut self,
        tuples: &Value,
        relation: &Value,
        last: bool,
        body: &dyn Fn(&mut Self, &Value) -> Built,
    ) -> Built {
        let atoms = self.lift(&[tuples], |logic, x| column(logic, x[0], last));
        let variable = self.variable(String::new(), atoms, true);
        let image = |this: &mut Self, of: &Value| {
            if last { this.join(of, &variable.value) } else { this.join(&variable.value, of) }
        };
        let rest = image(self, relation);
        let formula = if self.logic.arity(tuples[0]) == 1 {
            body(self, &rest)?
        } else {
            let tuples = image(self, tuples);
            self.for_each_tuple(&tuples, &rest, last, body)?
        };
        Ok(self.quantify(Quantifier::All, &[variable], formula))
    }
}

fn mentions(term: &Term, local: LocalId) -> bool {
    matches!(term.op, Op::Local(used) if used == local) || term.parts().any(|p| mentions(p, local))
}
