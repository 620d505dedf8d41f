//! Learning an invariant, after Chen, Hong, Lin and Rümmer (2017).
//!
//! The learner is after the reachable set, whose members can be decided one size at a time. It
//! stops at the first hypothesis that is safe and inductive, often long before the reachable set
//! itself, and it does stop whenever that set is regular. States are the leaves of a discrimination
//! tree (Kearns and Vazirani), whose inner nodes are contexts; a wrongly judged term adds one state,
//! found by a binary search (Rivest and Schapire). Words are the case in which no node has a sibling.

use rustc_hash::FxHashMap;

use super::reach::Reach;
use super::{Safety, System};
use crate::automata::Interner;
use crate::automata::explicit::{Nfa, Rule};
use crate::automata::term::Term;
use crate::budget::{Budget, Stop};

/// The number of a shared term: [`EMPTY`], or a letter above two earlier terms.
type TermId = u32;

const EMPTY: TermId = 0;

/// A node of a context, on the way from its hole to its root.
#[derive(Clone, Copy)]
struct Frame {
    letter: u32,
    /// The side that the hole is on.
    side: usize,
    sibling: TermId,
}

/// A node of the discrimination tree.
enum Sieve {
    /// Terms go to the second branch if this context makes them reachable.
    Test(Vec<Frame>, [usize; 2]),
    /// The state of the terms that get here, if any has.
    Leaf(Option<u32>),
}

/// What has been learnt about one system. A stop loses little of it.
pub(super) struct Learner {
    reach: Reach,
    terms: Interner,
    sieves: Vec<Sieve>,
    /// The term that stands for each state.
    access: Vec<TermId>,
    /// How far down the discrimination tree each term has come.
    sifted: FxHashMap<TermId, usize>,
}

impl Default for Learner {
    fn default() -> Learner {
        let mut terms = Interner::default();
        terms.intern(&[]);
        let sieves = vec![Sieve::Test(Vec::new(), [1, 2]), Sieve::Leaf(None), Sieve::Leaf(None)];
        Learner {
            reach: Reach::default(),
            terms,
            sieves,
            access: Vec::new(),
            sifted: FxHashMap::default(),
        }
    }
}

impl Learner {
    /// A safe set that no step leaves, unless a bad configuration is reachable.
    pub fn invariant(&mut self, question: &Safety, budget: &Budget) -> Result<Option<Nfa>, Stop> {
        let Safety { system, bad } = question;
        loop {
            let hypothesis = self.hypothesis(system, budget)?;
            let inside = hypothesis.minimal(budget)?;
            let outside = inside.complement(system.letters, budget)?.trim();
            let missed = system.initial.intersection(&outside, budget)?.smallest()?;
            let unsafe_ = inside.intersection(bad, budget)?.smallest()?;
            let from_inside =
                inside.product(&system.step, |pair| (system.split(pair).0, pair), budget)?.0.trim();
            let leaving = outside
                .product(&from_inside, |pair| (system.split(pair).1, pair), budget)?
                .0
                .smallest()?;
            // The smallest flaw asks about the smallest configurations.
            let size = [&missed, &unsafe_, &leaving].into_iter().flatten().map(Term::size).min();
            let smallest = |flaw: Option<Term>| flaw.filter(|flaw| Some(flaw.size()) == size);
            let wrong = if let Some(missed) = smallest(missed) {
                missed
            } else if let Some(unsafe_) = smallest(unsafe_) {
                if self.reach.contains(system, &unsafe_, budget)? {
                    return Ok(None);
                }
                unsafe_
            } else if let Some(step) = leaving {
                let old = step.map(|&pair| system.split(pair).0);
                if self.reach.contains(system, &old, budget)? {
                    step.map(|&pair| system.split(pair).1)
                } else {
                    old
                }
            } else {
                return Ok(Some(inside));
            };
            self.split(system, &hypothesis, &wrong, budget)?;
        }
    }

    /// The complete deterministic automaton that the discrimination tree describes.
    fn hypothesis(&mut self, system: &System, budget: &Budget) -> Result<Nfa, Stop> {
        let initial = self.sift(system, EMPTY, budget)?;
        let (mut rules, mut accepting) = (Vec::new(), Vec::new());
        while let Some(&term) = self.access.get(accepting.len()) {
            for (left, right) in system.shape().shell(accepting.len() as u32) {
                budget.poll()?;
                for letter in 0..system.letters {
                    let term = self.terms.intern(&[
                        letter,
                        self.access[left as usize],
                        self.access[right as usize],
                    ]);
                    rules.push(Rule {
                        left,
                        right,
                        letter,
                        target: self.sift(system, term, budget)?,
                    });
                }
            }
            accepting.push(self.reachable(system, term, &[], budget)?);
        }
        Ok(Nfa::new(system.shape(), vec![initial], accepting, rules))
    }

    /// The state of a term, which is new if no term has reached its leaf before.
    fn sift(&mut self, system: &System, term: TermId, budget: &Budget) -> Result<u32, Stop> {
        loop {
            let at = *self.sifted.entry(term).or_insert(0);
            match &mut self.sieves[at] {
                Sieve::Leaf(state) => {
                    return Ok(*state.get_or_insert_with(|| {
                        self.access.push(term);
                        self.access.len() as u32 - 1
                    }));
                }
                Sieve::Test(context, branches) => {
                    let (context, branches) = (context.clone(), *branches);
                    let branch =
                        branches[usize::from(self.reachable(system, term, &context, budget)?)];
                    self.sifted.insert(term, branch);
                }
            }
        }
    }

    /// Adds a state, given a term that the hypothesis judges wrongly.
    ///
    /// Replace the subterms, in postorder, by the terms that stand for their states. With none
    /// replaced the truth differs from the hypothesis, and with all replaced it agrees. Where it
    /// changes, a context tells a term from the one that stands for it.
    fn split(
        &mut self,
        system: &System,
        hypothesis: &Nfa,
        wrong: &Term,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut states = Vec::new();
        wrong.fold(0, |&letter, &left, &right| {
            let state = hypothesis.moves_on(left, right, letter)[0].target;
            states.push(state);
            state
        });
        let guess = hypothesis.accepts(wrong);
        let (mut differs, mut agrees) = (0, wrong.size());
        while agrees - differs > 1 {
            let middle = (differs + agrees) / 2;
            let whole = self.replaced(wrong, &states[..middle]).pop().unwrap_or(EMPTY);
            *if self.reachable(system, whole, &[], budget)? == guess {
                &mut agrees
            } else {
                &mut differs
            } = middle;
        }
        let parts = self.replaced(wrong, &states[..differs]);
        let (mut context, mut hole) = (Vec::new(), differs as u32);
        for (above, position) in (0..).zip(&wrong.0).skip(agrees) {
            if let Some(side) = position.children.iter().position(|&child| child == Some(hole)) {
                let sibling =
                    position.children[1 - side].map_or(EMPTY, |child| parts[child as usize]);
                context.push(Frame { letter: position.label, side, sibling });
                hole = above;
            }
        }
        let (state, leaves) = (states[differs], self.sieves.len());
        let leaf = self.sifted[&self.access[state as usize]];
        self.sieves[leaf] = Sieve::Test(context, [leaves, leaves + 1]);
        self.sieves
            .extend([false, true].map(|branch| Sieve::Leaf((branch == guess).then_some(state))));
        self.sifted.insert(self.access[state as usize], leaves + usize::from(guess));
        Ok(())
    }

    /// The subterm at each position, once the first ones are replaced by those of their `states`.
    fn replaced(&mut self, term: &Term, states: &[u32]) -> Vec<TermId> {
        let mut parts = Vec::new();
        term.fold(EMPTY, |&letter, &left, &right| {
            let stand_in = states.get(parts.len()).map(|&state| self.access[state as usize]);
            let part = stand_in.unwrap_or_else(|| self.terms.intern(&[letter, left, right]));
            parts.push(part);
            part
        });
        parts
    }

    fn reachable(
        &mut self,
        system: &System,
        term: TermId,
        context: &[Frame],
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let whole = context.iter().fold(term, |below, frame| {
            let mut node = [frame.letter, frame.sibling, frame.sibling];
            node[1 + frame.side] = below;
            self.terms.intern(&node)
        });
        let term = Term::unfold(whole, |id| match *self.terms.get(id) {
            [letter, left, right] => Some((letter, [Some(left), Some(right)])),
            _ => None,
        });
        self.reach.contains(system, &term, budget)
    }
}
