//! Quantifiers, comprehensions and sums.

use smallvec::smallvec;

use super::{Built, Lowering, Value, integers};
use crate::lang::alloy::program::{Decl, Term};
use crate::lang::alloy::syntax::Binder;
use crate::logic::{self, Logic, Node, Quantifier, VarId};

/// A variable of the logic that is about to be bound.
pub(super) struct Variable {
    var: VarId,
    pub value: Value,
    domain: Value,
    /// What its declaration asks beyond the domain.
    guard: Value,
    /// It is one atom, not a subset.
    scalar: bool,
}

impl Lowering<'_> {
    /// A fresh variable. One without a name is never shown as a witness.
    pub(super) fn variable(&mut self, name: String, domain: Value, scalar: bool) -> Variable {
        let (binder, term) = self.logic.bind(name, domain[0]);
        if scalar {
            self.scalars.insert(binder.var);
        }
        Variable {
            var: binder.var,
            value: smallvec![term],
            domain,
            guard: self.all_of(&[]),
            scalar,
        }
    }

    /// Gives the declared names fresh variables.
    fn declare(&mut self, decls: &[Decl]) -> Built<Vec<Variable>> {
        let mut variables: Vec<Variable> = Vec::new();
        for decl in decls {
            let domain = self.value(&decl.bound)?;
            if decl.defined {
                self.locals[decl.local.0] = domain;
                continue;
            }
            let name = self.program[decl.local].clone();
            let mut variable = self.variable(name, domain, decl.is_atom());
            let mut guards = Vec::new();
            for earlier in &variables[variables.len() - decl.disjoint_from..] {
                guards.push(self.disjoint(&earlier.value, &variable.value));
            }
            if !variable.scalar {
                guards.push(self.marks(&variable.value, &decl.bound)?);
            }
            variable.guard = self.all_of(&guards);
            self.locals[decl.local.0] = variable.value.clone();
            variables.push(variable);
        }
        Ok(variables)
    }

    pub(super) fn quantify(
        &mut self,
        quantifier: Quantifier,
        variables: &[Variable],
        body: Value,
    ) -> Value {
        variables.iter().rfold(body, |body, variable| {
            let mut first = true;
            self.lift(&[&variable.domain, &variable.guard, &body], |logic, x| {
                let binder = logic::Binder { var: variable.var, domain: x[0] };
                let body = match quantifier {
                    Quantifier::All => logic.implies(x[1], x[2]),
                    Quantifier::Some => logic.and([x[1], x[2]]),
                };
                if variable.scalar {
                    return logic.make(Node::Atoms(quantifier, binder, body));
                }
                // The witness of a set cannot be found by trial, so each state's has its own name.
                let (binder, body) = if std::mem::take(&mut first) {
                    (binder, body)
                } else {
                    renamed(logic, binder, body)
                };
                logic.make(Node::Subsets(quantifier, binder, body))
            })
        })
    }

    pub(super) fn bind(&mut self, binder: Binder, decls: &[Decl], term: &Term) -> Built {
        let variables = self.declare(decls)?;
        let body = self.value(term)?;
        let scalars = !variables.is_empty() && variables.iter().all(|variable| variable.scalar);
        Ok(match binder {
            Binder::All => self.quantify(Quantifier::All, &variables, body),
            Binder::Some => self.quantify(Quantifier::Some, &variables, body),
            Binder::No => {
                let never = self.unary(Node::Not, &body);
                self.quantify(Quantifier::All, &variables, never)
            }
            Binder::Sum => self.sum(&variables, &body),
            Binder::Comprehension => self.comprehend(&variables, body),
            Binder::One | Binder::Lone if scalars => {
                let tuples = self.comprehend(&variables, body);
                self.unary(if binder == Binder::One { Node::One } else { Node::Lone }, &tuples)
            }
            Binder::One => {
                let only = self.only(&variables, decls, term)?;
                let body = self.all_of(&[body, only]);
                self.quantify(Quantifier::Some, &variables, body)
            }
            Binder::Lone => {
                let only = self.only(&variables, decls, term)?;
                let body = self.lift(&[&body, &only], |logic, x| logic.implies(x[0], x[1]));
                self.quantify(Quantifier::All, &variables, body)
            }
        })
    }

    /// That no values but those of `variables` satisfy the body.
    fn only(&mut self, variables: &[Variable], decls: &[Decl], body: &Term) -> Built {
        let rivals = self.declare(decls)?;
        let holds = self.value(body)?;
        let pairs = variables.iter().zip(&rivals);
        let same: Vec<Value> =
            pairs.map(|(a, b)| self.binary(Node::Equal, &a.value, &b.value)).collect();
        let same = self.all_of(&same);
        let body = self.lift(&[&holds, &same], |logic, x| logic.implies(x[0], x[1]));
        Ok(self.quantify(Quantifier::All, &rivals, body))
    }

    fn comprehend(&mut self, variables: &[Variable], body: Value) -> Value {
        let parts: Vec<Value> = variables.iter().map(|v| v.guard.clone()).chain([body]).collect();
        let body = self.all_of(&parts);
        let operands: Vec<&Value> = variables.iter().map(|v| &v.domain).chain([&body]).collect();
        self.lift(&operands, |logic, x| {
            let binders =
                variables.iter().zip(x).map(|(v, &domain)| logic::Binder { var: v.var, domain });
            logic.make(Node::Comprehension(binders.collect(), x[variables.len()]))
        })
    }

    fn sum(&mut self, variables: &[Variable], body: &Value) -> Value {
        let total = variables.iter().rfold(self.integer(body), |body, variable| {
            self.lift(&[&variable.domain, &variable.guard, &body], |logic, x| {
                let zero = logic.make(Node::Literal(0));
                let addend = integers::choose(logic, x[1], x[2], zero);
                logic.make(Node::Sum(logic::Binder { var: variable.var, domain: x[0] }, addend))
            })
        });
        self.wrapped_atom(&total)
    }
}

fn renamed(
    logic: &mut Logic,
    binder: logic::Binder,
    body: logic::Expr,
) -> (logic::Binder, logic::Expr) {
    let (fresh, term) = logic.bind("", binder.domain);
    (fresh, logic.substitute(body, binder.var, term))
}
