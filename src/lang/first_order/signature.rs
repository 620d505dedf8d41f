//! The sorts and symbols of a problem, declared or met in its formulas.

use rustc_hash::FxHashMap;

use super::syntax::{Checked, Complaint, Name};
use crate::formats::nearest;
use crate::lang::application::is_function;
use crate::logic::{Columns, Expr, Function, Named, NamedAtom, Node, RelId, Role, SortId, Spec};
use crate::span::Span;

/// The most arguments of a symbol. With its result, that is the longest tuple of the engines.
const MAX_ARGUMENTS: usize = 15;
/// TPTP's name for the unsorted domain.
pub(super) const INDIVIDUALS: &str = "$i";

/// A function or a predicate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Symbol {
    pub relation: RelId,
    pub arguments: Columns,
    /// `None` for a predicate.
    pub result: Option<SortId>,
}

/// The names of a problem, and the spec that they are declared in.
#[derive(Default)]
pub(super) struct Signature {
    pub spec: Spec,
    sorts: FxHashMap<String, SortId>,
    symbols: FxHashMap<String, Symbol>,
    objects: FxHashMap<String, RelId>,
}

impl Signature {
    /// The unsorted domain, `D`. It exists only once something lies in it.
    pub fn domain(&mut self) -> SortId {
        match self.sorts.get(INDIVIDUALS) {
            Some(&sort) => sort,
            None => self.add_sort(INDIVIDUALS, "D"),
        }
    }

    fn add_sort(&mut self, key: &str, name: &str) -> SortId {
        let sort = self.spec.logic.add_sort(name);
        self.sorts.insert(key.to_owned(), sort);
        sort
    }

    /// Declares a sort, unless that has been done.
    pub fn declare_sort(&mut self, name: &Name) {
        if !self.sorts.contains_key(&name.text) {
            self.add_sort(&name.text, if name.text == "D" { "'D'" } else { &name.text });
        }
    }

    /// The sort of this name.
    pub fn sort(&mut self, name: &Name) -> Checked<SortId> {
        if name.text == INDIVIDUALS {
            return Ok(self.domain());
        }
        self.sorts.get(&name.text).copied().ok_or_else(|| {
            let help = match nearest(&name.text, self.sorts.keys().map(String::as_str)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("declare it first: `tff({0}_type, type, {0}: $tType).`", name.text),
            };
            Complaint::new(name.span, format!("`{}` is not a type", name.text)).help(help)
        })
    }

    /// The symbol of this name.
    pub fn find(&self, name: &str) -> Option<&Symbol> {
        self.symbols.get(name)
    }

    /// Declares a symbol with the axiom that gives it its shape. It may be declared alike again.
    pub fn declare(
        &mut self,
        name: &str,
        arguments: Columns,
        result: Option<SortId>,
        span: Span,
    ) -> Checked<Symbol> {
        if let Some(known) = self.symbols.get(name) {
            return match known.arguments == arguments && known.result == result {
                true => Ok(known.clone()),
                false => Err(Complaint::new(span, format!("`{name}` already has another type"))),
            };
        } else if arguments.len() > MAX_ARGUMENTS {
            let message = format!("`{name}` is beyond the limit of {MAX_ARGUMENTS} arguments");
            return Err(Complaint::new(span, message));
        }
        let mut columns: Columns = arguments.iter().copied().chain(result).collect();
        let is_proposition = columns.is_empty();
        if is_proposition {
            columns.push(if self.sorts.is_empty() { self.domain() } else { SortId(0) });
        }
        let logic = self.spec.logic.at(span);
        let relation = logic.add_relation(name, &columns, Role::Unknown);
        let term = logic.relation(relation);
        if result.is_some() {
            let formula = is_function(logic, term, arguments.len());
            self.spec.axioms.push(Named { name: format!("function {name}"), formula, span });
            self.spec.functions.push(Function { relation, arguments: arguments.len() });
        } else if is_proposition {
            let (none, all) = (logic.no(term), logic.full(&columns));
            let all = logic.make(Node::Subset(all, term));
            let formula = logic.or([none, all]);
            self.spec.axioms.push(Named { name: format!("proposition {name}"), formula, span });
            self.spec.propositions.push(relation);
        }
        let symbol = Symbol { relation, arguments, result };
        self.symbols.insert(name.to_owned(), symbol.clone());
        Ok(symbol)
    }

    /// Takes a relation that is no unknown for a constant of this name.
    pub fn borrow(&mut self, name: &str, sort: SortId) {
        let relation = self.spec.logic.add_relation(name, &[sort], Role::Unknown);
        let symbol = Symbol { relation, arguments: Columns::new(), result: Some(sort) };
        self.symbols.insert(name.to_owned(), symbol);
    }

    /// Whether the problem names this atom.
    pub fn has_object(&self, name: &str) -> bool {
        self.objects.contains_key(name)
    }

    /// The term for the atom of `D` that has this name.
    pub fn object(&mut self, name: &str, span: Span) -> Expr {
        if !self.has_object(name) {
            let sort = self.domain();
            let relation = self.spec.logic.add_relation(name, &[sort], Role::Unknown);
            self.spec.atoms.push(NamedAtom { relation, declared: true, span });
            self.objects.insert(name.to_owned(), relation);
        }
        self.spec.logic.at(span).relation(self.objects[name])
    }
}
