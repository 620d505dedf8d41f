//! From first-order formulas to the logic.

use rustc_hash::FxHashSet;

use super::MAX_ERRORS;
use super::signature::{Signature, Symbol};
use super::syntax::{Builtins, Checked, Complaint, Head, Item, Problem, Statement, Tree};
use crate::lang::Constants;
use crate::lang::application::apply;
use crate::logic::{Binder, Expr, Logic, MAX_DEPTH, Named, Node, Numbering, Quantifier, SortId};
use crate::span::Span;

/// The most terms that are said to be distinct at once: each pair of them becomes a formula.
const MAX_DISTINCT: usize = 1000;

/// Lowers the items of one problem.
#[derive(Default)]
pub(super) struct Lowerer {
    pub signature: Signature,
    pub builtins: Builtins,
    /// Each formula, with the place where it is written.
    pub formulas: Vec<(Expr, Span)>,
    pub errors: Vec<Complaint>,
    pub warnings: Vec<Complaint>,
    /// One name may be a symbol of each arity, as in TPTP.
    overloads: bool,
    /// A query is being read, which declares nothing.
    is_query: bool,
    /// The variables in scope, innermost last.
    bound: Vec<(String, Expr)>,
    /// The free variables of the statement, in the order in which they occur.
    free: Vec<(String, Binder)>,
}

impl Lowerer {
    /// Lowers a problem, all but its sizes.
    pub fn new(problem: &Problem) -> Lowerer {
        let (builtins, overloads) = (problem.builtins, !problem.has_numerals);
        let mut lowerer = Lowerer { builtins, overloads, ..Lowerer::default() };
        if problem.has_numerals {
            lowerer.signature.domain();
            let is_plain = problem.builtins == Builtins::default();
            lowerer.signature.spec.numbering =
                if is_plain { Numbering::Numerals } else { Numbering::Integers };
        }
        let mut goals = FxHashSet::default();
        for item in &problem.items {
            if let Err(error) = lowerer.item(item, &mut goals) {
                lowerer.errors.push(error);
                if lowerer.errors.len() == MAX_ERRORS {
                    break;
                }
            }
        }
        lowerer.define_builtins();
        if lowerer.logic().sorts.is_empty() {
            lowerer.signature.domain();
        }
        lowerer
    }

    /// The logic that is being built.
    pub fn logic(&mut self) -> &mut Logic {
        &mut self.signature.spec.logic
    }

    fn item(&mut self, item: &Item, goals: &mut FxHashSet<String>) -> Checked<()> {
        let signature = &mut self.signature;
        match item {
            Item::Sort(name) => signature.declare_sort(name),
            Item::Symbol(name, arguments, result) => {
                let arguments = arguments.iter().map(|sort| signature.sort(sort));
                let arguments = arguments.collect::<Checked<_>>()?;
                let result = result.as_ref().map(|sort| signature.sort(sort)).transpose()?;
                signature.declare(&name.text, arguments, result, name.span)?;
            }
            Item::Statement(Statement { name, is_goal, formula: tree }) => {
                let formula = self.closed(tree, !is_goal)?;
                let (mut named, spec) = (
                    Named { name: name.clone(), formula, span: tree.span },
                    &mut self.signature.spec,
                );
                if !is_goal {
                    spec.axioms.push(named);
                    return Ok(());
                }
                // A property is asked for by its name.
                for number in 2.. {
                    if goals.insert(named.name.clone()) {
                        break;
                    }
                    named.name = format!("{name} ({number})");
                }
                spec.properties.push(named);
            }
        }
        Ok(())
    }

    /// The universal closure of a formula, which a model is to make `positive`.
    fn closed(&mut self, tree: &Tree, positive: bool) -> Checked<Expr> {
        self.bound.clear();
        self.free.clear();
        let mut formula = self.formula(tree, positive)?;
        while let Some((_, binder)) = self.free.pop() {
            formula =
                self.logic().at(tree.span).make(Node::Atoms(Quantifier::All, binder, formula));
        }
        self.formulas.push((formula, tree.span));
        self.shallow(formula, tree.span)
    }

    /// A term or a formula in the problem's symbols, and in those that `constants` knows.
    pub fn query(&mut self, tree: &Tree, constants: Constants<'_>) -> Checked<Expr> {
        self.is_query = true;
        let mut parts = vec![tree];
        for index in 0.. {
            let Some(&part) = parts.get(index) else { break };
            parts.extend(&part.operands);
        }
        for part in parts.into_iter().filter(|part| part.operands.is_empty()) {
            if let Head::Symbol(name) | Head::Variable(name) | Head::Object(name) = &part.head
                && self.signature.find(name).is_none()
                && !self.signature.has_object(name)
                && let Some(columns) = constants(name)
            {
                self.signature.borrow(name, columns[0]);
            }
        }
        self.free.clear();
        let is_term = match &tree.head {
            Head::Symbol(name) => self.signature.find(name).is_some_and(|s| s.result.is_some()),
            head => matches!(head, Head::Object(_) | Head::Variable(_)),
        };
        let value = match () {
            () if self.is_integer(tree) => self.integer(tree, &mut Vec::new())?,
            () if is_term => self.term(tree)?,
            () => return self.closed(tree, true),
        };
        match self.free.first() {
            Some((name, _)) => Err(Complaint::new(tree.span, format!("`{name}` has no value"))),
            None => Ok(value),
        }
    }

    fn shallow(&mut self, expr: Expr, span: Span) -> Checked<Expr> {
        if self.logic().depth(expr) > MAX_DEPTH { Err(Complaint::too_deep(span)) } else { Ok(expr) }
    }

    /// A formula of this polarity, which matters only where it divides by zero.
    pub fn formula(&mut self, tree: &Tree, positive: bool) -> Checked<Expr> {
        let Tree { head, operands, span } = tree;
        let formula = match head {
            _ if self.is_comparison(tree) => self.comparison(tree, positive)?,
            Head::Iff if self.divides(tree) => self.both_ways(tree, positive)?,
            Head::Truth(value) => self.logic().constant(*value),
            Head::Not | Head::And | Head::Or | Head::Implies | Head::Iff => {
                let flips = |at| at == 0 && matches!(head, Head::Not | Head::Implies);
                let parts = operands.iter().enumerate();
                let parts = parts.map(|(at, part)| self.formula(part, positive != flips(at)));
                let parts = parts.collect::<Checked<Vec<_>>>()?;
                let logic = self.logic().at(*span);
                match head {
                    Head::Not => logic.not(parts[0]),
                    Head::And => logic.and(parts),
                    Head::Or => logic.or(parts),
                    Head::Implies => logic.implies(parts[0], parts[1]),
                    _ => logic.make(Node::Iff(parts[0], parts[1])),
                }
            }
            Head::Equal => {
                let sides = self.alike(operands)?;
                self.logic().at(*span).make(Node::Equal(sides[0], sides[1]))
            }
            Head::Distinct => self.distinct(operands, *span)?,
            Head::Bind(quantifier, name, sort) => {
                let sort = match sort {
                    Some(sort) => self.signature.sort(sort)?,
                    None => self.signature.domain(),
                };
                let (binder, variable) = self.bind(name, sort, *span);
                self.bound.push((name.clone(), variable));
                let body = self.formula(&operands[0], positive)?;
                self.bound.pop();
                self.logic().at(*span).make(Node::Atoms(*quantifier, binder, body))
            }
            Head::Symbol(name) => self.application(name, tree, false)?,
            Head::Variable(name) => {
                return Err(Complaint::new(*span, format!("the variable `{name}` is no formula")));
            }
            Head::Object(name) => {
                return Err(Complaint::new(*span, format!("the element {name} is no formula")));
            }
        };
        self.formulas.push((formula, *span));
        Ok(formula)
    }

    fn distinct(&mut self, operands: &[Tree], span: Span) -> Checked<Expr> {
        if operands.len() > MAX_DISTINCT {
            return Err(Complaint::new(
                span,
                format!("this list is beyond the limit of {MAX_DISTINCT}"),
            ));
        }
        let terms = self.alike(operands)?;
        let (logic, mut parts) = (self.logic().at(span), Vec::new());
        for (later, &second) in terms.iter().enumerate() {
            for &first in &terms[..later] {
                let equal = logic.make(Node::Equal(first, second));
                parts.push(logic.not(equal));
            }
        }
        Ok(logic.and(parts))
    }

    /// Terms that must have one sort.
    fn alike(&mut self, trees: &[Tree]) -> Checked<Vec<Expr>> {
        let terms = trees.iter().map(|tree| self.term(tree)).collect::<Checked<Vec<_>>>()?;
        for (&term, tree) in terms.iter().zip(trees).skip(1) {
            let sort = self.logic().columns(terms[0])[0];
            self.expect(term, sort, tree.span)?;
        }
        Ok(terms)
    }

    fn expect(&mut self, term: Expr, sort: SortId, span: Span) -> Checked<()> {
        let logic = self.logic();
        let found = logic.columns(term)[0];
        if found == sort {
            return Ok(());
        }
        let [wanted, found] = [sort, found].map(|sort| &logic.sorts[sort.index()].name);
        let error =
            Complaint::new(span, format!("expected a term of `{wanted}`, found one of `{found}`"));
        Err(match wanted == "D" || found == "D" {
            true => error.help("a symbol or a variable without a type lies in `$i`, which is `D`"),
            false => error,
        })
    }

    /// A fresh variable over a sort.
    pub fn bind(&mut self, name: &str, sort: SortId, span: Span) -> (Binder, Expr) {
        let logic = self.logic().at(span);
        let domain = logic.make(Node::Univ(sort));
        logic.bind(name, domain)
    }

    /// The set of the one atom that a term stands for.
    pub fn term(&mut self, tree: &Tree) -> Checked<Expr> {
        match &tree.head {
            Head::Variable(name) => self.variable(name, tree.span),
            Head::Object(name) if self.is_query && !self.signature.has_object(name) => {
                self.application(name, tree, true)
            }
            Head::Object(name) => Ok(self.signature.object(name, tree.span)),
            Head::Symbol(name) if self.is_integer(tree) => Err(Complaint::new(
                tree.span,
                format!("`{name}` gives an integer here, which is no argument of a function"),
            )
            .help("name the value, as in `y = x + 1 -> p(y)`")),
            Head::Symbol(name) => self.application(name, tree, true),
            _ => Err(Complaint::new(tree.span, "expected a term, found a formula")),
        }
    }

    fn variable(&mut self, name: &str, span: Span) -> Checked<Expr> {
        if let Some(&(_, variable)) = self.bound.iter().rfind(|(known, _)| known == name) {
            return Ok(variable);
        } else if let Some(&(_, binder)) = self.free.iter().find(|(known, _)| known == name) {
            return Ok(self.logic().var(binder.var));
        } else if let Some(witness) =
            self.signature.find(name).filter(|s| self.is_query && s.arguments.is_empty())
        {
            let relation = witness.relation;
            return Ok(self.logic().relation(relation));
        } else if self.free.len() >= MAX_DEPTH as usize {
            return Err(Complaint::too_deep(span));
        }
        let sort = self.signature.domain();
        let (binder, variable) = self.bind(name, sort, span);
        self.free.push((name.to_owned(), binder));
        Ok(variable)
    }

    /// The symbol of a tree, which on its first use is declared over `D`.
    fn symbol(&mut self, name: &str, tree: &Tree, is_term: bool) -> Checked<Symbol> {
        let (count, span) = (tree.operands.len(), tree.span);
        let kind = |is_term, count| match (is_term, count) {
            (true, 0) => "a constant".to_owned(),
            (false, 0) => "a proposition".to_owned(),
            (true, _) => format!("a function of arity {count}"),
            (false, _) => format!("a predicate of arity {count}"),
        };
        match self.signature.find(name) {
            Some(known) if known.arguments.len() == count && known.result.is_some() == is_term => {
                Ok(known.clone())
            }
            Some(known) => {
                let before = kind(known.result.is_some(), known.arguments.len());
                let message =
                    format!("`{name}` is {} here, and {before} before", kind(is_term, count));
                if !self.overloads || known.arguments.len() == count {
                    return Err(Complaint::new(span, message));
                }
                let other = format!("{name}/{count}");
                if self.signature.find(&other).is_none() {
                    let help = format!("this one is a symbol of its own, `{other}`");
                    self.warnings.push(Complaint::new(span, message).help(help));
                }
                self.symbol(&other, tree, is_term)
            }
            None if self.is_query => Err(Complaint::new(span, format!("unknown symbol `{name}`"))),
            None => {
                let arguments = (0..count).map(|_| self.signature.domain()).collect();
                let result = is_term.then(|| self.signature.domain());
                self.signature.declare(name, arguments, result, span)
            }
        }
    }

    fn application(&mut self, name: &str, tree: &Tree, is_term: bool) -> Checked<Expr> {
        let symbol = self.symbol(name, tree, is_term)?;
        let mut arguments = Vec::with_capacity(tree.operands.len());
        for (operand, &sort) in tree.operands.iter().zip(&symbol.arguments) {
            let argument = self.term(operand)?;
            self.expect(argument, sort, operand.span)?;
            arguments.push(argument);
        }
        let logic = self.logic().at(tree.span);
        let head = logic.relation(symbol.relation);
        let is_variable = |&&argument: &&Expr| matches!(logic.node(argument), Node::Var(_));
        let singles = arguments.iter().take_while(is_variable).count();
        Ok(match arguments[..] {
            [] if is_term => head,
            [] => logic.make(Node::Some(head)),
            _ => apply(logic, head, &arguments, singles),
        })
    }
}
