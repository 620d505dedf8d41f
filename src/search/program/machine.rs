//! The state of a program's evaluation.

use std::cell::{Cell, RefCell};

use super::{Id, Op, Program};
use crate::budget::{Budget, Stop};
use crate::search::interval::Literal;
use crate::search::matrix::{self, Words, ones};

/// Which value of a step is meant: the least that the interval allows, or the greatest.
///
/// For a formula, the lower value says that it must hold, and the upper that it may.
pub(super) type Side = usize;
pub(super) const LOWER: Side = 0;
pub(super) const UPPER: Side = 1;
/// The matrix in which a step is told what is demanded of it.
pub(super) const SCRATCH: Side = 2;

/// Evaluates one program. It allocates nothing after it is made.
///
/// Once the budget is spent its loops end early with any value, so each entry point polls last.
pub(in crate::search) struct Machine<'a> {
    pub(super) program: &'a Program,
    pub(super) budget: &'a Budget,
    words: Vec<Cell<u64>>,
    /// Two bits a step: whether its lower and its upper value are current.
    current: Vec<Cell<u64>>,
    pub(super) ranges: Vec<Cell<(i128, i128)>>,
    /// [`UPPER`], or [`LOWER`] while a single model is loaded and the two sides are one.
    pub(super) top: Side,
    /// How many more demands may be pushed down in this pass.
    pub(super) fuel: Cell<usize>,
    pub(super) forced: RefCell<Vec<Literal>>,
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program, budget: &'a Budget) -> Machine<'a> {
        let machine = Machine {
            program,
            budget,
            words: program.words.iter().copied().map(Cell::new).collect(),
            current: vec![Cell::new(0); program.steps.len().div_ceil(32)],
            ranges: vec![Cell::new((0, 0)); program.steps.len()],
            top: UPPER,
            fuel: Cell::new(0),
            forced: RefCell::default(),
        };
        for (id, step) in program.steps.iter().enumerate() {
            if matches!(step.op, Op::Input | Op::Unknown(_)) {
                machine.refresh(id, LOWER);
                machine.refresh(id, UPPER);
            }
        }
        machine
    }

    /// Whether the formulas hold when exactly the `included` cells are in.
    #[inline]
    pub fn accepts(&mut self, included: &[u64]) -> Result<bool, Stop> {
        // A set quantifier searches intervals of its own, and so needs both sides.
        self.load(if self.program.has_set_quantifier { UPPER } else { LOWER }, |word| {
            [included[word]; 2]
        });
        self.roots_may_hold()
    }

    /// Whether the formulas may hold somewhere in the interval.
    pub fn may_hold(&mut self, included: &[u64], excluded: &[u64]) -> Result<bool, Stop> {
        self.load(UPPER, |word| [included[word], !excluded[word]]);
        self.roots_may_hold()
    }

    /// Values that every model in the interval gives to open cells; `None` if it has no model.
    pub fn narrow(
        &mut self,
        included: &[u64],
        excluded: &[u64],
    ) -> Result<Option<&[Literal]>, Stop> {
        /// Shared operands could be visited exponentially often; past this, pushing stops.
        const FUEL: usize = 1 << 22;
        self.load(UPPER, |word| [included[word], !excluded[word]]);
        self.forced.get_mut().clear();
        self.fuel.set(FUEL);
        let possible = self.program.roots.iter().all(|&root| self.require(root, true));
        self.budget.poll()?;
        Ok(possible.then_some(self.forced.get_mut()))
    }

    fn roots_may_hold(&self) -> Result<bool, Stop> {
        let possible = self.program.roots.iter().all(|&root| self.holds(root, self.top));
        self.budget.poll().map(|()| possible)
    }

    /// Copies in the bounds of the unknowns, and outdates what depends on those that changed.
    #[inline(always)]
    fn load(&mut self, top: Side, bounds: impl Fn(usize) -> [u64; 2]) {
        let switched = std::mem::replace(&mut self.top, top) != top;
        for &id in &self.program.unknowns {
            let Op::Unknown(first) = self.program.steps[id].op else { continue };
            let mut changes = 0;
            for (word, (lower, upper)) in
                (first..).zip(self.slot(id, LOWER).iter().zip(self.slot(id, UPPER)))
            {
                let [least, most] = bounds(word);
                changes |= lower.replace(least) ^ least | upper.replace(most) ^ most;
            }
            if switched || changes != 0 {
                self.outdate(id);
            }
        }
    }

    /// The words of a step, whether or not they are current.
    #[inline(always)]
    pub(super) fn slot(&self, id: Id, side: Side) -> &Words {
        let step = &self.program.steps[id];
        &self.words[step.start + side * step.words..][..step.words]
    }

    /// Marks a value as current, and tells whether it still has to be computed.
    #[inline(always)]
    pub(super) fn refresh(&self, id: Id, side: Side) -> bool {
        let (flags, flag) = (&self.current[id / 32], 1 << (id % 32 * 2 + side));
        flags.replace(flags.get() | flag) & flag == 0
    }

    /// Outdates every step over an unknown or a variable.
    #[inline]
    pub(super) fn outdate(&self, input: Id) {
        for &(word, mask) in &self.program.steps[input].dependents {
            self.current[word].update(|flags| flags & !mask);
        }
    }

    /// Gives a variable one atom.
    #[inline]
    pub(super) fn bind(&self, var: Id, atom: usize) {
        for side in [LOWER, UPPER] {
            let slot = self.slot(var, side);
            matrix::clear(slot);
            matrix::set(slot, atom);
        }
        self.outdate(var);
    }

    /// The atoms of a set, for as long as the budget lasts.
    #[inline]
    pub(super) fn atoms<'s>(&'s self, set: &'s Words) -> impl Iterator<Item = usize> + 's {
        let words = set.iter().enumerate().take_while(|_| self.budget.poll().is_ok());
        words.flat_map(|(position, word)| ones(word.get()).map(move |bit| position * 64 + bit))
    }
}
