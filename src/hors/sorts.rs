//! Inference of simple sorts.
//!
//! Every argument and every body gives one equation, and union-find solves them in almost linear
//! time. There is no occurs check: one search for a cycle follows, and only if it finds one are the
//! equations solved again, by bisection, to blame the first that closes it.
//!
//! Two arrows that no equation joins keep different numbers even when they look alike. A function
//! can then only reach places that have its own [`SortId`], which makes the solution a flow analysis
//! too (Steensgaard's, by unification).

use rustc_hash::FxHashMap;

use super::grammar::{Application, Grammar, Head, Production, Symbol};
use crate::span::Span;

/// The most arguments of one function, and the most branches of one `_case`.
pub(crate) const MAX_ARITY: usize = 4096;

/// The highest order of a sort. Only the work on types recurses, and no deeper than this.
const MAX_ORDER: u32 = 100;

/// A sort, and a class of the places between which functions may flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct SortId(u32);

const TREE: SortId = SortId(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Tree,
    Number,
    Arrow(SortId, SortId),
}

/// Why a grammar has no sorts.
#[derive(Debug)]
pub(crate) struct SortError {
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Copy, Debug)]
enum Cell {
    Open,
    Same(SortId),
    Known(Sort),
}

/// A union-find forest of sorts. One that is left open counts as the sort of trees.
#[derive(Clone, Debug)]
pub(super) struct Sorts(Vec<Cell>);

impl Sorts {
    pub fn get(&self, sort: SortId) -> Sort {
        match self.cell(self.class(sort)) {
            Cell::Known(Sort::Arrow(from, to)) => Sort::Arrow(self.class(from), self.class(to)),
            Cell::Known(ground) => ground,
            _ => Sort::Tree,
        }
    }

    /// The one number that all the sorts equated with this one share.
    pub fn class(&self, mut sort: SortId) -> SortId {
        while let Cell::Same(next) = self.cell(sort) {
            sort = next;
        }
        sort
    }

    /// For each argument that a function takes, its sort and the sort that remains after it.
    pub fn spine(&self, mut sort: SortId) -> impl Iterator<Item = (SortId, SortId)> {
        std::iter::from_fn(move || {
            let Sort::Arrow(from, to) = self.get(sort) else { return None };
            sort = to;
            Some((from, to))
        })
    }

    /// The sort that remains after `count` arguments, or after all if there are fewer.
    pub fn after(&self, sort: SortId, count: usize) -> SortId {
        self.spine(sort).take(count).last().map_or(self.class(sort), |(_, rest)| rest)
    }

    fn cell(&self, sort: SortId) -> Cell {
        self.0[sort.0 as usize]
    }

    fn add(&mut self, cell: Cell) -> SortId {
        self.0.push(cell);
        SortId(self.0.len() as u32 - 1)
    }

    fn function(&mut self, from: impl DoubleEndedIterator<Item = SortId>, to: SortId) -> SortId {
        from.rev().fold(to, |to, from| self.add(Cell::Known(Sort::Arrow(from, to))))
    }

    fn compress(&mut self, mut sort: SortId) -> SortId {
        let class = self.class(sort);
        while let Cell::Same(next) = self.cell(sort) {
            self.0[sort.0 as usize] = Cell::Same(class);
            sort = next;
        }
        class
    }

    fn unify(&mut self, left: SortId, right: SortId) -> bool {
        let mut pairs = smallvec::SmallVec::<[_; 8]>::from_slice(&[(left, right)]);
        while let Some((left, right)) = pairs.pop() {
            let (left, right) = (self.compress(left), self.compress(right));
            let (lost, kept) = match (self.cell(left), self.cell(right)) {
                _ if left == right => continue,
                (_, Cell::Open) => (right, left),
                (Cell::Open, _) => (left, right),
                (Cell::Known(Sort::Arrow(a, b)), Cell::Known(Sort::Arrow(c, d))) => {
                    pairs.extend([(a, c), (b, d)]);
                    (right, left)
                }
                (Cell::Known(a), Cell::Known(b)) if a == b => (right, left),
                _ => return false,
            };
            self.0[lost.0 as usize] = Cell::Same(kept);
        }
        true
    }

    /// The order and arity of each class, unless some sort contains itself.
    fn measure(&mut self) -> Option<Vec<(u32, u32)>> {
        let all = (0..self.0.len() as u32).map(SortId);
        all.clone().for_each(|sort| _ = self.compress(sort));
        let mut sizes = vec![(0, 0); self.0.len()];
        let (mut entered, mut left) = (vec![false; sizes.len()], vec![false; sizes.len()]);
        let mut stack: Vec<_> = all.filter(|&s| self.class(s) == s).map(|s| (s, false)).collect();
        while let Some((sort, leaving)) = stack.pop() {
            let at = sort.0 as usize;
            let Sort::Arrow(from, to) = self.get(sort) else { continue };
            if leaving {
                let ((inner, _), (order, arity)) = (sizes[from.0 as usize], sizes[to.0 as usize]);
                (sizes[at], left[at]) = ((order.max(inner + 1), arity + 1), true);
            } else if !std::mem::replace(&mut entered[at], true) {
                stack.extend([(sort, true), (from, false), (to, false)]);
            } else if !left[at] {
                return None;
            }
        }
        Some(sizes)
    }

    /// The sort in the usual notation, cut short after `room` arrows.
    fn show(&self, sort: SortId, room: &mut u32) -> String {
        match self.cell(self.class(sort)) {
            Cell::Known(Sort::Tree) => "o".to_owned(),
            Cell::Known(Sort::Number) => "int".to_owned(),
            Cell::Known(Sort::Arrow(..)) if *room == 0 => "...".to_owned(),
            Cell::Known(Sort::Arrow(from, to)) => {
                *room -= 1;
                match (self.get(from), self.show(from, room), self.show(to, room)) {
                    (Sort::Arrow(..), from, to) => format!("({from}) -> {to}"),
                    (_, from, to) => format!("{from} -> {to}"),
                }
            }
            _ => "_".to_owned(),
        }
    }
}

/// The sorts of everything in a grammar.
pub(super) struct Sorting {
    pub sorts: Sorts,
    pub rules: Vec<SortId>,
    /// For each rule, the sort of the head of each of its terms.
    pub heads: Vec<Vec<SortId>>,
    pub terminals: Vec<SortId>,
    /// The highest order of a rule.
    pub order: u32,
}

struct Equation<'a> {
    expected: SortId,
    found: SortId,
    rule: &'a Production,
    /// A term and the position of one of its arguments; none for the rule's body.
    argument: Option<(&'a Application, usize)>,
}

/// Infers the sorts, with trees for whatever is left open.
pub(super) fn infer(grammar: &Grammar) -> Result<Sorting, SortError> {
    let (mut sorting, equations) = pose(grammar);
    let unsolved = sorting.sorts.clone();
    let solve = |equations: &[Equation]| {
        let mut sorts = unsolved.clone();
        let solved = equations.iter().all(|each| sorts.unify(each.expected, each.found));
        solved.then(|| sorts.measure()).flatten().map(|sizes| (sorts, sizes))
    };
    let Some((sorts, sizes)) = solve(&equations) else {
        let counts: Vec<usize> = (1..equations.len()).collect();
        let good = counts.partition_point(|&count| solve(&equations[..count]).is_some());
        let (before, _) = solve(&equations[..good]).expect("the bisection has solved these");
        return Err(blame(grammar, &equations[good], before));
    };
    sorting.sorts = sorts;
    for (index, rule) in grammar.rules.iter().enumerate() {
        let size = |sort| sizes[sorting.sorts.class(sort).0 as usize];
        let own = (sorting.rules[index], rule.span);
        let used =
            sorting.heads[index].iter().zip(&rule.terms).map(|(&sort, term)| (sort, term.span));
        for (sort, span) in used.chain([own]) {
            let (order, arity) = size(sort);
            if order > MAX_ORDER || arity as usize > MAX_ARITY + 1 {
                let message = format!(
                    "this has order {order} and {arity} arguments; \
                     the limits are {MAX_ORDER} and {MAX_ARITY}"
                );
                return Err(SortError { span, message });
            }
        }
        sorting.order = sorting.order.max(size(own.0).0);
    }
    check_terminals(grammar, &sorting)?;
    check_numbers(grammar, &sorting)?;
    Ok(sorting)
}

/// Gives everything a sort that may be open, and lists the equations in the order of the text.
fn pose(grammar: &Grammar) -> (Sorting, Vec<Equation<'_>>) {
    let mut sorts = Sorts(vec![Cell::Known(Sort::Tree)]);
    let variables: Vec<_> = grammar.variables.iter().map(|_| sorts.add(Cell::Open)).collect();
    let terminal = |symbol: &Symbol| match symbol.arity {
        Some(arity) => sorts.function(std::iter::repeat_n(TREE, arity), TREE),
        None => sorts.add(Cell::Open),
    };
    let terminals: Vec<_> = grammar.terminals.iter().map(terminal).collect();
    let (mut rules, mut bodies) = (Vec::new(), Vec::new());
    for rule in &grammar.rules {
        let body = if rules.is_empty() { TREE } else { sorts.add(Cell::Open) };
        rules.push(sorts.function(rule.parameters.iter().map(|&v| variables[v as usize]), body));
        bodies.push(body);
    }
    let mut in_text: Vec<_> = grammar.rules.iter().enumerate().collect();
    in_text.sort_by_key(|(_, rule)| rule.span.start);
    let (mut heads, mut equations) = (vec![Vec::new(); rules.len()], Vec::new());
    for (index, rule) in in_text {
        let mut results: Vec<SortId> = Vec::with_capacity(rule.terms.len());
        for term in &rule.terms {
            let mut expected = match term.head {
                Head::Rule(rule) => rules[rule.index()],
                Head::Terminal(terminal) => terminals[terminal.index()],
                Head::Variable(variable) => variables[variable as usize],
                Head::Number(_) => sorts.add(Cell::Known(Sort::Number)),
                Head::Case(width) => {
                    let (number, any) =
                        (sorts.add(Cell::Known(Sort::Number)), sorts.add(Cell::Open));
                    let branches = std::iter::repeat_n(any, width as usize);
                    sorts.function(std::iter::once(number).chain(branches), any)
                }
            };
            heads[index].push(expected);
            for (position, &argument) in term.arguments.iter().enumerate() {
                let rest = sorts.add(Cell::Open);
                let found = sorts.add(Cell::Known(Sort::Arrow(results[argument as usize], rest)));
                equations.push(Equation {
                    expected,
                    found,
                    rule,
                    argument: Some((term, position)),
                });
                expected = rest;
            }
            results.push(expected);
        }
        let found = *results.last().expect("a rule has a body");
        equations.push(Equation { expected: bodies[index], found, rule, argument: None });
    }
    (Sorting { sorts, rules, heads, terminals, order: 0 }, equations)
}

/// Says why an equation cannot be added to the solution of those before it.
fn blame(grammar: &Grammar, equation: &Equation, sorts: Sorts) -> SortError {
    let &Equation { expected, found, rule, argument } = equation;
    let circular = sorts.clone().unify(expected, found);
    let mismatch = |what: String, found, expected| {
        if circular {
            return format!("ill-sorted: {what} would need a sort that contains itself");
        }
        let [found, expected] = [found, expected].map(|sort| sorts.show(sort, &mut 12));
        format!("ill-sorted: {what} has sort `{found}`, but `{expected}` is expected")
    };
    let Some((term, position)) = argument else {
        let message = mismatch(format!("the body of `{}`", rule.name), found, expected);
        return SortError { span: rule.terms.last().map_or(rule.span, |body| body.span), message };
    };
    let head = match term.head {
        Head::Rule(rule) => grammar.rules[rule.index()].name.clone(),
        Head::Terminal(terminal) => grammar.terminals[terminal.index()].name.clone(),
        Head::Variable(variable) => grammar.variables[variable as usize].clone(),
        Head::Number(number) => number.to_string(),
        Head::Case(width) => format!("_case {width}"),
    };
    if !circular && !matches!(sorts.get(expected), Sort::Arrow(..)) {
        let (plural, given) = (if position == 1 { "" } else { "s" }, term.arguments.len());
        let message = format!(
            "wrong arity: `{head}` takes {position} argument{plural}, but is given {given}"
        );
        return SortError { span: term.span, message };
    }
    let first = |sort| sorts.spine(sort).next().map_or(sort, |(from, _)| from);
    let what = format!("argument {} of `{head}`", position + 1);
    let span = rule.terms[term.arguments[position] as usize].span;
    SortError { span, message: mismatch(what, first(found), first(expected)) }
}

/// A terminal without a declared arity must still build a tree from trees.
fn check_terminals(
    grammar: &Grammar,
    Sorting { sorts, terminals, .. }: &Sorting,
) -> Result<(), SortError> {
    for (symbol, &sort) in grammar.terminals.iter().zip(terminals) {
        let mut parts =
            sorts.spine(sort).map(|(from, _)| from).chain([sorts.after(sort, usize::MAX)]);
        if parts.any(|part| sorts.get(part) != Sort::Tree) {
            let message = format!(
                "ill-sorted: `{}` is not bound, so it is a terminal and builds a tree from trees, \
                 but it is used with sort `{}`",
                symbol.name,
                sorts.show(sort, &mut 12)
            );
            return Err(SortError { span: symbol.span, message });
        }
    }
    Ok(())
}

/// Every `_case` that a number may reach must have a branch for it.
fn check_numbers(
    grammar: &Grammar,
    Sorting { sorts, heads, .. }: &Sorting,
) -> Result<(), SortError> {
    let terms =
        || grammar.rules.iter().zip(heads).flat_map(|(rule, heads)| rule.terms.iter().zip(heads));
    let mut narrowest = FxHashMap::default();
    for (term, &sort) in terms() {
        if let (Head::Case(width), Sort::Arrow(number, _)) = (term.head, sorts.get(sort)) {
            let known = narrowest.entry(number).or_insert(width);
            *known = width.min(*known);
        }
    }
    for (term, &sort) in terms() {
        if let Head::Number(number) = term.head
            && let Some(width) = narrowest.get(&sorts.class(sort)).filter(|&&width| width <= number)
        {
            let message = format!(
                "{number} may reach a `_case {width}`, whose branches are numbered 0 to {}",
                width - 1
            );
            return Err(SortError { span: term.span, message });
        }
    }
    Ok(())
}
