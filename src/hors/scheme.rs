//! A well-sorted scheme in the form that every algorithm works on.
//!
//! Each rule takes all the arguments of its sort, so its body is a tree or a number. Terminals and
//! `_case` are applied in full and give no function; other uses of them call an added rule.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::grammar::{Grammar, Head, Production, RuleId, TerminalId};
use super::sorts::{self, Sort, SortError, SortId, Sorting, Sorts};

/// A position in the terms of one rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TermId(u32);

impl TermId {
    pub fn parameter(position: u32) -> TermId {
        TermId(position)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

type Arguments = SmallVec<[TermId; 4]>;

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub head: Head,
    pub arguments: Arguments,
    pub sort: SortId,
}

#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub name: String,
    pub arity: usize,
    /// The parameters, then every other distinct subterm after its arguments.
    pub terms: Vec<Term>,
    pub body: TermId,
    /// For each parameter, false if it is known not to matter to the tree.
    pub needed: Vec<bool>,
}

impl Rule {
    pub fn term(&self, id: TermId) -> &Term {
        &self.terms[id.index()]
    }
}

/// A label of the generated tree.
#[derive(Clone, Debug)]
pub(crate) struct Terminal {
    pub name: String,
    pub arity: usize,
}

/// Rules that generate one tree, which may be infinite.
#[derive(Clone, Debug)]
pub(crate) struct Scheme {
    pub(super) rules: Vec<Rule>,
    pub(super) sorts: Sorts,
    /// Every number in the scheme, in order.
    pub(super) numbers: Vec<u32>,
    pub terminals: Vec<Terminal>,
    /// The highest order of a rule.
    pub order: u32,
}

impl Scheme {
    /// Infers the sorts of a grammar whose first rule has no parameters.
    pub fn new(grammar: &Grammar) -> Result<Scheme, SortError> {
        let sorting = sorts::infer(grammar)?;
        let mut lowering = Lowering {
            grammar,
            sorting: &sorting,
            positions: vec![0; grammar.variables.len()],
            added: Vec::new(),
            wrappers: FxHashMap::default(),
        };
        let mut rules: Vec<Rule> = grammar
            .rules
            .iter()
            .enumerate()
            .map(|(index, rule)| lowering.rule(index, rule))
            .collect();
        rules.append(&mut lowering.added);
        super::needed::mark(&mut rules);
        let terminals = (grammar.terminals.iter().zip(&sorting.terminals))
            .map(|(symbol, &sort)| Terminal {
                name: symbol.name.clone(),
                arity: sorting.sorts.spine(sort).count(),
            })
            .collect();
        let number = |term: &Term| if let Head::Number(n) = term.head { Some(n) } else { None };
        let mut numbers: Vec<u32> =
            rules.iter().flat_map(|rule| &rule.terms).filter_map(number).collect();
        numbers.sort_unstable();
        numbers.dedup();
        Ok(Scheme { rules, sorts: sorting.sorts, numbers, terminals, order: sorting.order })
    }

    /// The name of a nonterminal.
    pub fn name(&self, rule: RuleId) -> &str {
        &self.rule(rule).name
    }

    pub(super) fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }
}

/// The terms of a rule while it is being built.
struct Body<'a> {
    sorts: &'a Sorts,
    arity: usize,
    terms: Vec<Term>,
    shared: FxHashMap<(Head, Arguments), TermId>,
}

impl<'a> Body<'a> {
    fn new(sorts: &'a Sorts, sort: SortId) -> Body<'a> {
        let parameter = |(position, (sort, _))| Term {
            head: Head::Variable(position),
            arguments: Arguments::new(),
            sort,
        };
        let terms: Vec<Term> = (0..).zip(sorts.spine(sort)).map(parameter).collect();
        Body { sorts, arity: terms.len(), terms, shared: FxHashMap::default() }
    }

    fn parameters_from(&self, first: usize) -> Arguments {
        (first as u32..self.arity as u32).map(TermId).collect()
    }

    fn apply(&mut self, head: Head, head_sort: SortId, arguments: Arguments) -> TermId {
        if let (Head::Variable(position), true) = (head, arguments.is_empty()) {
            return TermId(position);
        }
        *self.shared.entry((head, arguments)).or_insert_with_key(|(_, arguments)| {
            let sort = self.sorts.after(head_sort, arguments.len());
            self.terms.push(Term { head, arguments: arguments.clone(), sort });
            TermId(self.terms.len() as u32 - 1)
        })
    }

    fn finish(self, name: String, body: TermId) -> Rule {
        Rule { name, arity: self.arity, terms: self.terms, body, needed: Vec::new() }
    }
}

struct Lowering<'a> {
    grammar: &'a Grammar,
    sorting: &'a Sorting,
    /// The position of each variable among the parameters of the current rule.
    positions: Vec<u32>,
    /// The rules that follow the grammar's own.
    added: Vec<Rule>,
    wrappers: FxHashMap<TerminalId, RuleId>,
}

impl Lowering<'_> {
    fn rule(&mut self, index: usize, rule: &Production) -> Rule {
        let sorts = &self.sorting.sorts;
        let mut body = Body::new(sorts, self.sorting.rules[index]);
        for (position, &variable) in (0..).zip(&rule.parameters) {
            self.positions[variable as usize] = position;
        }
        let mut lowered: Vec<TermId> = Vec::with_capacity(rule.terms.len());
        for (term, &sort) in rule.terms.iter().zip(&self.sorting.heads[index]) {
            let mut arguments: Arguments =
                term.arguments.iter().map(|&argument| lowered[argument as usize]).collect();
            if lowered.len() + 1 == rule.terms.len() {
                arguments.extend(body.parameters_from(rule.parameters.len()));
            }
            let takes_more = |count| matches!(sorts.get(sorts.after(sort, count)), Sort::Arrow(..));
            let head = match term.head {
                Head::Variable(variable) => Head::Variable(self.positions[variable as usize]),
                Head::Terminal(terminal) if takes_more(arguments.len()) => {
                    Head::Rule(self.wrap_terminal(terminal, sort))
                }
                Head::Case(width) if takes_more(width as usize + 1) => {
                    Head::Rule(self.wrap_case(width, sort, &rule.name))
                }
                head => head,
            };
            lowered.push(body.apply(head, sort, arguments));
        }
        body.finish(rule.name.clone(), *lowered.last().expect("a rule has a body"))
    }

    /// Adds `A x y -> a x y`, under the terminal's own name.
    fn wrap_terminal(&mut self, terminal: TerminalId, sort: SortId) -> RuleId {
        if let Some(&known) = self.wrappers.get(&terminal) {
            return known;
        }
        let mut body = Body::new(&self.sorting.sorts, sort);
        let root = body.apply(Head::Terminal(terminal), sort, body.parameters_from(0));
        let rule =
            self.add(body.finish(self.grammar.terminals[terminal.index()].name.clone(), root));
        self.wrappers.insert(terminal, rule);
        rule
    }

    /// Adds `C n f g x -> _case 2 n (f x) (g x)`.
    fn wrap_case(&mut self, width: u32, sort: SortId, within: &str) -> RuleId {
        let mut body = Body::new(&self.sorting.sorts, sort);
        let rest = body.parameters_from(width as usize + 1);
        let branch_sort = body.terms[1].sort;
        let branches =
            (1..=width).map(|f| body.apply(Head::Variable(f), branch_sort, rest.clone()));
        let arguments: Arguments = std::iter::once(TermId(0)).chain(branches).collect();
        let ground = body.terms[arguments[1].index()].sort;
        let root = body.apply(Head::Case(width), ground, arguments);
        self.add(body.finish(format!("{within}'case{}", self.added.len() + 1), root))
    }

    fn add(&mut self, rule: Rule) -> RuleId {
        self.added.push(rule);
        RuleId((self.grammar.rules.len() + self.added.len() - 1) as u32)
    }
}
