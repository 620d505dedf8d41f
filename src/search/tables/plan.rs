//! Plans that find the instances of a clause in which a given cell occurs.
//!
//! No instance is ever stored. When a cell gets its value, each application of its symbol in a
//! clause is matched against it: the arguments are matched downward through the cells that hold
//! them, as in E-matching, the variables that are left are looped over, and the other terms are
//! evaluated upward. An equation in k variables thus costs about n^(k-2) for each cell, however deep
//! it is. A loop is left as soon as a literal is true or two are undecided.

use smallvec::SmallVec;

use super::layout::Layout;
use crate::logic::clausal::{
    Clause, Literal, MAX_ARITY, Mask, SymbolId, Term, TermId, Terms, Theory,
};

/// The register that holds the value of a term of the clause. Register 0 always holds 0.
pub(super) type Register = u8;

/// A term that is looked up in a table.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lookup {
    pub start: u32,
    /// At the end, like those of a [`Place`](super::layout::Place).
    pub arguments: [Register; MAX_ARITY],
    pub target: Register,
    /// It has more than two arguments.
    pub wide: bool,
    /// The register already holds the value that the cell must have.
    pub required: bool,
    /// A bit for each side of a literal that is unknown if this term is.
    pub sides: u64,
}

/// A literal on registers.
#[derive(Clone, Copy, Debug)]
pub(super) enum Test {
    In(Register, Mask),
    Equal(Register, Register),
    Different(Register, Register),
}

/// What becomes of one argument of a cell that is matched.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binding {
    pub position: u8,
    pub register: Register,
    /// The register has its value already, and the argument must be that.
    pub compared: bool,
    /// The atoms that it may be.
    pub range: Mask,
}

/// Where a stage takes its alternatives from.
#[derive(Clone, Debug)]
pub(super) enum Source {
    /// The cell that has got its value; nothing at the start of the search.
    Given,
    /// Each atom of a variable's range.
    Range(Register, Mask),
    /// Each cell of the symbol that holds the register's value.
    Holders(SymbolId, Register),
}

/// One loop of a plan, with all that can be evaluated inside it.
#[derive(Clone, Debug)]
pub(super) struct Stage {
    pub source: Source,
    pub bindings: SmallVec<[Binding; 2]>,
    pub lookups: SmallVec<[Lookup; 4]>,
    pub tests: SmallVec<[Test; 2]>,
}

/// What all plans of a clause share.
#[derive(Debug)]
pub(super) struct Shape {
    /// The lookup of each register that has one.
    pub lookups: Vec<Lookup>,
    pub literals: Vec<Test>,
    /// The registers that always hold one atom.
    pub atoms: Vec<(Register, u8)>,
}

/// The nested loops over some instances of a clause.
#[derive(Debug)]
pub(super) struct Plan {
    pub clause: usize,
    /// The register of the term that the given cell is.
    pub given: Register,
    pub stages: Vec<Stage>,
}

/// The plans of a theory.
pub(super) struct Plans {
    pub shapes: Vec<Shape>,
    /// For each clause, the plan for all its instances.
    pub initial: Vec<Plan>,
    /// For each symbol, a plan for each of its applications.
    pub triggered: Vec<Vec<Plan>>,
}

impl Plans {
    pub fn new(theory: &Theory, layout: &Layout) -> Plans {
        let triggered = layout.tables.iter().map(|_| Vec::new()).collect();
        let mut plans = Plans { shapes: Vec::new(), initial: Vec::new(), triggered };
        for (index, clause) in theory.clauses.iter().enumerate() {
            let planner = Planner::new(&theory.terms, clause, layout);
            let plan = |given| Plan { clause: index, given, stages: planner.stages(given) };
            plans.initial.push(plan(0));
            for (register, &term) in (1..).zip(&planner.within) {
                if let Some(symbol) = theory.terms.head(term) {
                    plans.triggered[symbol].push(plan(register));
                }
            }
            plans.shapes.push(planner.shape);
        }
        plans
    }
}

impl Test {
    fn registers(self) -> [Register; 2] {
        match self {
            Test::In(only, _) => [only, only],
            Test::Equal(a, b) | Test::Different(a, b) => [a, b],
        }
    }
}

/// A set of registers other than 0.
type Registers = u64;

fn bit(register: Register) -> Registers {
    if register == 0 { 0 } else { 1 << (register - 1) }
}

struct Planner<'a> {
    terms: &'a Terms,
    clause: &'a Clause,
    /// The term of each register from 1 on.
    within: Vec<TermId>,
    shape: Shape,
}

/// How far a plan has come.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// The registers that have a value.
    bound: Registers,
    /// Those of them whose term has yet to be shown to have it.
    required: Registers,
    /// Those that had a value when the last stage was closed.
    tested: Registers,
}

impl<'a> Planner<'a> {
    fn new(terms: &'a Terms, clause: &'a Clause, layout: &Layout) -> Planner<'a> {
        let within = terms.within_clause(clause);
        let register = |term| within.binary_search(&term).map_or(0, |at| at as Register + 1);
        let test = |&literal: &Literal| match literal {
            Literal::In(term, values) => Test::In(register(term), layout.mask(values)),
            Literal::Equal(a, b, true) => Test::Equal(register(a), register(b)),
            Literal::Equal(a, b, false) => Test::Different(register(a), register(b)),
        };
        let mut shape = Shape {
            lookups: vec![Lookup::default(); within.len() + 1],
            literals: clause.literals.iter().map(test).collect(),
            atoms: Vec::new(),
        };
        for side in shape.literals.iter().flat_map(|literal| literal.registers()) {
            shape.lookups[side as usize].sides |= bit(side);
        }
        for &term in within.iter().rev() {
            let target = register(term);
            match &terms[term] {
                Term::Variable(..) => {}
                Term::Atom(atom) => {
                    shape.atoms.push((target, layout.mask(1 << atom).ilog2() as u8))
                }
                Term::Application(symbol, own) => {
                    let (mut arguments, sides) =
                        ([0; MAX_ARITY], shape.lookups[target as usize].sides);
                    for (place, &argument) in arguments[MAX_ARITY - own.len()..].iter_mut().zip(own)
                    {
                        *place = register(argument);
                        shape.lookups[*place as usize].sides |= sides;
                    }
                    let (start, wide) = (layout.tables[*symbol].start as u32, own.len() > 2);
                    shape.lookups[target as usize] =
                        Lookup { start, arguments, target, wide, required: false, sides };
                }
            }
        }
        Planner { terms, clause, within, shape }
    }

    fn term(&self, register: Register) -> TermId {
        self.within[register as usize - 1]
    }

    fn registers(&self) -> impl DoubleEndedIterator<Item = Register> + use<> {
        1..=self.within.len() as Register
    }

    fn range(&self, register: Register) -> Option<Mask> {
        let found = self.clause.ranges.iter().find(|range| range.0 == self.term(register));
        found.map(|range| range.1)
    }

    fn arguments(&self, register: Register) -> Registers {
        self.shape.lookups[register as usize].arguments.into_iter().fold(0, |all, r| all | bit(r))
    }

    fn stages(&self, given: Register) -> Vec<Stage> {
        let atoms = self.shape.atoms.iter().fold(0, |all, atom| all | bit(atom.0));
        let mut progress = Progress { bound: atoms | bit(given), ..Progress::default() };
        let mut stages = vec![self.stage(Source::Given, given, &mut progress)];
        while let Some((source, matched)) = self.next_source(progress) {
            if let Source::Range(variable, _) = source {
                progress.bound |= bit(variable);
            }
            stages.push(self.stage(source, matched, &mut progress));
        }
        stages
    }

    /// The next loop, with the register whose cell it matches or else 0.
    fn next_source(&self, progress: Progress) -> Option<(Source, Register)> {
        let is_open = |&register: &Register| progress.bound & bit(register) == 0;
        let variables =
            || self.registers().filter(is_open).filter_map(|r| Some((r, self.range(r)?)));
        if let Some(term) = self.registers().rfind(|&term| progress.required & bit(term) != 0) {
            // Along a row there are fewer cells to try than there may be holders of one value.
            let arguments = self.arguments(term);
            let last =
                variables().find(|&(variable, _)| arguments & !progress.bound == bit(variable));
            return Some(match last.filter(|_| arguments.count_ones() > 1) {
                Some((variable, range)) => (Source::Range(variable, range), 0),
                None => (Source::Holders(self.terms.head(self.term(term))?, term), term),
            });
        }
        let gain = |&(variable, _): &(Register, Mask)| {
            let mut after = Progress { bound: progress.bound | bit(variable), ..progress };
            self.lookups(&mut after).len()
        };
        variables()
            .rev()
            .max_by_key(gain)
            .map(|(variable, range)| (Source::Range(variable, range), 0))
    }

    fn stage(&self, source: Source, matched: Register, progress: &mut Progress) -> Stage {
        progress.required &= !bit(matched);
        let mut bindings = SmallVec::new();
        for (position, register) in (0..).zip(self.shape.lookups[matched as usize].arguments) {
            if register != 0 {
                let (compared, range) = (progress.bound & bit(register) != 0, self.range(register));
                bindings.push(Binding { position, register, compared, range: range.unwrap_or(!0) });
                progress.bound |= bit(register);
                progress.required |= if compared || range.is_some() { 0 } else { bit(register) };
            }
        }
        let lookups = self.lookups(progress);
        let is_new = |test: &Test| {
            let read = test.registers().into_iter().fold(0, |all, register| all | bit(register));
            read & !progress.bound == 0 && read & !progress.tested != 0
        };
        let tests = self.shape.literals.iter().copied().filter(is_new).collect();
        progress.tested = progress.bound;
        Stage { source, bindings, lookups, tests }
    }

    /// The terms whose arguments now have values.
    fn lookups(&self, progress: &mut Progress) -> SmallVec<[Lookup; 4]> {
        let mut lookups = SmallVec::new();
        for register in self.registers() {
            let required = progress.required & bit(register) != 0;
            if self.terms.head(self.term(register)).is_some()
                && (required || progress.bound & bit(register) == 0)
                && self.arguments(register) & !progress.bound == 0
            {
                lookups.push(Lookup { required, ..self.shape.lookups[register as usize] });
                progress.bound |= bit(register);
                progress.required &= !bit(register);
            }
        }
        lookups
    }
}
