//! Expressions as text, in the notation of specs as far as that goes.
//!
//! A restriction is written `S <: r` or `r :> S`, as in Alloy. The rare operators that no language
//! has a sign for are written as calls.

use super::{Arithmetic, Binder, Comparison, Expr, Logic, Node, Quantifier, RelId, SortId, VarId};

/// Where a text is cut off. Written out as a tree, a DAG may be exponentially long.
const MAX_LENGTH: usize = 600;

/// How tightly an operator holds its operands, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Binder,
    Iff,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Intersection,
    Product,
    Join,
    Prefix,
}

impl Logic {
    /// The expression on one line.
    pub fn text(&self, expr: Expr) -> String {
        let mut writer = Writer { logic: self, text: String::new() };
        writer.expr(expr, Level::Binder);
        if writer.text.len() > MAX_LENGTH {
            writer.text.push_str(" ...");
        }
        writer.text
    }
}

struct Writer<'a> {
    logic: &'a Logic,
    text: String,
}

impl<'a> Writer<'a> {
    fn word(&mut self, word: &str) {
        if self.text.len() <= MAX_LENGTH {
            self.text.push_str(word);
        }
    }

    /// Writes in brackets what holds less tightly than its place needs.
    fn at(&mut self, own: Level, needed: Level, write: impl FnOnce(&mut Self)) {
        let [open, close] = if own < needed { ["(", ")"] } else { ["", ""] };
        self.word(open);
        write(self);
        self.word(close);
    }

    /// An operator that groups to the left.
    fn infix(&mut self, parts: &[Expr], sign: &str, own: Level, needed: Level) {
        use Level::*;
        let tighter = match own {
            Binder | Iff => Or,
            Or => And,
            And => Not,
            Not | Comparison => Sum,
            Sum => Intersection,
            Intersection => Product,
            Product => Join,
            Join | Prefix => Prefix,
        };
        self.at(own, needed, |this| {
            for (position, &part) in parts.iter().enumerate() {
                this.word(if position > 0 { sign } else { "" });
                this.expr(part, if position > 0 || own == Iff { tighter } else { own });
            }
        });
    }

    fn prefix(&mut self, sign: &str, operand: Expr, own: Level, needed: Level) {
        self.at(own, needed, |this| {
            this.word(sign);
            this.expr(operand, if own == Level::Comparison { Level::Sum } else { Level::Prefix });
        });
    }

    fn call(&mut self, name: &str, arguments: &[Expr]) {
        self.word(name);
        self.word("(");
        for (position, &argument) in arguments.iter().enumerate() {
            self.word(if position > 0 { ", " } else { "" });
            self.expr(argument, Level::Binder);
        }
        self.word(")");
    }

    fn sorts(&self, columns: &[SortId]) -> String {
        let names = columns.iter().map(|sort| self.logic.sorts[sort.index()].name.as_str());
        names.collect::<Vec<_>>().join(" * ")
    }

    /// The factors of a product of sets.
    fn factors(&self, term: Expr) -> Option<Vec<Expr>> {
        match *self.logic.node(term) {
            Node::Product(a, b) => Some([self.factors(a)?, self.factors(b)?].concat()),
            _ => (self.logic.arity(term) == 1).then(|| vec![term]),
        }
    }

    /// The name of a relation with the sets that are joined to it, in order, if those are several.
    fn applied(&self, mut relation: Expr, to: Expr) -> Option<(String, Vec<Expr>)> {
        let mut arguments = self.factors(to)?;
        while let Node::Join(first, rest, 1) = *self.logic.node(relation)
            && self.logic.arity(first) == 1
        {
            arguments.insert(0, first);
            relation = rest;
        }
        let Node::Relation(id) = *self.logic.node(relation) else { return None };
        (arguments.len() > 1).then(|| (self.relation(id), arguments))
    }

    /// The same for a tuple of variables in a relation.
    fn member(&self, tuple: Expr, relation: Expr) -> Option<(String, Vec<Expr>)> {
        let is_variable = |&part: &Expr| matches!(self.logic.node(part), Node::Var(_));
        self.applied(relation, tuple).filter(|applied| applied.1.iter().all(is_variable))
    }

    /// A sign is put in brackets, and a dot, which would read as a join, becomes a slash.
    fn relation(&self, id: RelId) -> String {
        let name = self.logic.relations[id.index()].name.replace('.', "/");
        if name.starts_with(char::is_alphanumeric) { name } else { format!("({name})") }
    }

    /// A variable that a front end has made up may have no name.
    fn variable(&self, var: VarId) -> String {
        let name = &self.logic.variables[var.index()].name;
        if name.is_empty() { format!("_{}", var.0) } else { name.clone() }
    }

    /// The columns of the identity on tuples, if the term is that.
    fn identity(&self, term: Expr) -> Option<&'a [SortId]> {
        let Node::Permute(mut factors, ref order) = *self.logic.node(term) else { return None };
        while let Node::Product(rest, last) = *self.logic.node(factors) {
            matches!(self.logic.node(last), Node::Iden(_)).then_some(())?;
            factors = rest;
        }
        let half = order.len() / 2;
        let paired = order
            .iter()
            .enumerate()
            .all(|(at, &from)| usize::from(from) == 2 * (at % half) + at / half);
        (paired && matches!(self.logic.node(factors), Node::Iden(_)))
            .then(|| &self.logic.columns(term)[..half])
    }

    /// The variables, where neighbours with one domain share it, and then the body.
    fn bound(&mut self, binders: &[Binder], kind: &str, body: Expr) {
        for (position, group) in binders.chunk_by(|a, b| a.domain == b.domain).enumerate() {
            let names: Vec<String> = group.iter().map(|binder| self.variable(binder.var)).collect();
            self.word(if position > 0 { ", " } else { "" });
            self.word(&names.join(", "));
            self.word(kind);
            self.expr(group[0].domain, Level::Sum);
        }
        self.word(" | ");
        self.expr(body, Level::Binder);
    }

    fn quantified(&mut self, quantifier: Quantifier, first: Binder, mut body: Expr, atoms: bool) {
        let mut binders = vec![first];
        while let Node::Atoms(same, next, inner) = *self.logic.node(body)
            && (same, atoms) == (quantifier, true)
        {
            binders.push(next);
            body = inner;
        }
        self.word(if quantifier == Quantifier::All { "all " } else { "some " });
        self.bound(&binders, if atoms { ": " } else { ": set " }, body);
    }

    fn negation(&mut self, formula: Expr, needed: Level) {
        let (parts, sign) = match *self.logic.node(formula) {
            Node::Some(term) => return self.prefix("no ", term, Level::Comparison, needed),
            Node::Equal(a, b) | Node::Compare(Comparison::Equal, a, b) => ([a, b], " != "),
            Node::Compare(Comparison::Less, a, b) => ([a, b], " >= "),
            Node::Subset(a, b) if self.member(a, b).is_none() => ([a, b], " !in "),
            _ => return self.prefix("!", formula, Level::Not, needed),
        };
        self.infix(&parts, sign, Level::Comparison, needed);
    }

    fn arithmetic(&mut self, operation: Arithmetic, parts: &[Expr], needed: Level) {
        match operation {
            Arithmetic::Add => self.infix(parts, " + ", Level::Sum, needed),
            Arithmetic::Subtract => self.infix(parts, " - ", Level::Sum, needed),
            Arithmetic::Multiply => self.infix(parts, " * ", Level::Product, needed),
            Arithmetic::Modulo => self.infix(parts, " % ", Level::Product, needed),
            Arithmetic::Divide => self.call("div", parts),
            Arithmetic::Remainder => self.call("rem", parts),
            Arithmetic::ShiftLeft => self.call("shl", parts),
            Arithmetic::ShiftRight => self.call("sha", parts),
        }
    }

    fn expr(&mut self, expr: Expr, needed: Level) {
        use Level::{Comparison as Compared, Join, Prefix, Product, Sum};
        let logic = self.logic;
        if self.text.len() > MAX_LENGTH {
            return;
        }
        match *logic.node(expr) {
            Node::Relation(id) => self.word(&self.relation(id)),
            Node::Var(var) => self.word(&self.variable(var)),
            Node::Empty(ref columns) => self.word(&format!("0[{}]", self.sorts(columns))),
            Node::Univ(sort) => self.word(&self.sorts(&[sort])),
            Node::Iden(sort) => self.word(&format!("id[{}]", self.sorts(&[sort]))),
            Node::Constant(truth) => self.word(&truth.to_string()),
            Node::Literal(value) => self.word(&value.to_string()),
            Node::Union(a, b) => self.infix(&[a, b], " + ", Sum, needed),
            Node::Difference(a, b) => self.infix(&[a, b], " - ", Sum, needed),
            Node::Intersection(a, b) => self.infix(&[a, b], " & ", Level::Intersection, needed),
            Node::Product(a, b) => self.infix(&[a, b], " * ", Product, needed),
            Node::Join(a, b, matched)
                if logic.arity(a) == usize::from(matched)
                    && let Some((name, arguments)) = self.applied(b, a) =>
            {
                self.call(&name, &arguments);
            }
            Node::Subset(a, b) if let Some((name, arguments)) = self.member(a, b) => {
                self.call(&name, &arguments);
            }
            Node::Join(a, b, _) => self.infix(&[a, b], ".", Join, needed),
            Node::Permute(..) if let Some(columns) = self.identity(expr) => {
                self.word(&format!("id[{}]", self.sorts(columns)));
            }
            // A rotation of the columns is the converse of a relation between tuples.
            Node::Permute(a, ref order)
                if order.windows(2).all(|pair| (pair[0] + 1) % order.len() as u8 == pair[1]) =>
            {
                self.prefix("~", a, Prefix, needed);
            }
            Node::Permute(a, ref order) => self.call(&format!("columns{order:?}"), &[a]),
            Node::Restrict(a, 0, set) => self.infix(&[set, a], " <: ", Product, needed),
            Node::Restrict(a, column, set) if usize::from(column) + 1 == logic.arity(a) => {
                self.infix(&[a, set], " :> ", Product, needed);
            }
            Node::Restrict(a, column, set) => self.call(&format!("restrict[{column}]"), &[a, set]),
            Node::Closure(a) => self.prefix("+", a, Prefix, needed),
            Node::Count(a) => self.prefix("#", a, Prefix, needed),
            Node::Comprehension(ref binders, body) => {
                self.word("{");
                self.bound(binders, ": ", body);
                self.word("}");
            }
            Node::AtomsOf(_, _, integer) => self.call("atom", &[integer]),
            Node::Weigh(_, set) => self.call("weight", &[set]),
            Node::Wrap(width, integer) => self.call(&format!("wrap[{width}]"), &[integer]),
            Node::IfThenElse(condition, a, b) => self.at(Level::Binder, needed, |this| {
                for (word, part) in [("if ", condition), (" then ", a), (" else ", b)] {
                    this.word(word);
                    this.expr(part, Level::Iff);
                }
            }),
            Node::Not(inner) => self.negation(inner, needed),
            Node::And(ref parts) => self.infix(parts, " && ", Level::And, needed),
            Node::Or(ref parts) => self.infix(parts, " || ", Level::Or, needed),
            Node::Iff(a, b) => self.infix(&[a, b], " <=> ", Level::Iff, needed),
            Node::Subset(a, b) => self.infix(&[a, b], " in ", Compared, needed),
            Node::Equal(a, b) | Node::Compare(Comparison::Equal, a, b) => {
                self.infix(&[a, b], " = ", Compared, needed);
            }
            Node::Compare(Comparison::Less, a, b) => self.infix(&[a, b], " < ", Compared, needed),
            Node::Some(term) => self.prefix("some ", term, Compared, needed),
            Node::Lone(term) => self.prefix("lone ", term, Compared, needed),
            Node::One(term) => self.prefix("one ", term, Compared, needed),
            ref node @ (Node::Atoms(quantifier, binder, body)
            | Node::Subsets(quantifier, binder, body)) => {
                let atoms = matches!(node, Node::Atoms(..));
                self.at(Level::Binder, needed, |this| {
                    this.quantified(quantifier, binder, body, atoms);
                });
            }
            Node::Sum(binder, body) => self.at(Level::Binder, needed, |this| {
                this.word("sum ");
                this.bound(&[binder], ": ", body);
            }),
            Node::Connected { vertices, edges, .. } => self.call("connected", &[vertices, edges]),
            Node::Forest { vertices, edges, .. } => self.call("forest", &[vertices, edges]),
            Node::Arithmetic(operation, a, b) => self.arithmetic(operation, &[a, b], needed),
        }
    }
}
