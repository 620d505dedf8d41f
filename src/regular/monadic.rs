//! The questions about a word or tree spec that automata answer.

use super::code::{Code, decode};
use super::compile::Compiler;
use super::{MAX_LETTERS, System};
use crate::automata::explicit::Nfa;
use crate::automata::symbolic::{Cube, Dfa, Track};
use crate::automata::term::{Shape, Term};
use crate::budget::{Budget, Stop};
use crate::logic::{Named, RelId, Spec, Structure, Symbol};
use crate::mso::formula::{Core, FormulaId, Translator};

/// What one position holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub symbol: u32,
    /// The unknown sets that the position is in.
    pub sets: Vec<RelId>,
}

/// A word or tree spec in the monadic core.
pub(crate) struct Monadic<'a> {
    spec: &'a Spec,
    pub shape: Shape,
    pub symbols: &'a [Symbol],
    core: Core,
    axioms: Vec<FormulaId>,
    inits: Vec<FormulaId>,
    steps: Vec<FormulaId>,
    properties: Vec<FormulaId>,
}

/// Makes the automata of one spec.
pub(crate) struct Prover<'a> {
    spec: &'a Monadic<'a>,
    compiler: Compiler<'a>,
    unknowns: Vec<(RelId, Track)>,
    budget: &'a Budget,
}

/// A system whose letters are [`Label`]s.
pub(crate) struct LabelledSystem {
    pub system: System,
    pub labels: Vec<Label>,
}

impl<'a> Monadic<'a> {
    /// Fails with [`Stop::Unsupported`] at the first place that is not monadic.
    pub fn new(spec: &'a Spec) -> Result<Self, Stop> {
        let (shape, symbols) = match &spec.structure {
            Structure::Word(letters) => (Shape::Word, letters),
            Structure::Tree(symbols) => (Shape::Tree, symbols),
            _ => return Err(Stop::Fault("the spec declares no word or tree".into())),
        };
        let mut translator = Translator::new(&spec.logic);
        let mut translate = |formulas: &[Named]| {
            formulas
                .iter()
                .map(|named| translator.formula(named.formula))
                .collect::<Result<Vec<_>, _>>()
        };
        let (axioms, inits) = (translate(&spec.axioms)?, translate(&spec.inits)?);
        let (steps, properties) = (translate(&spec.steps)?, translate(&spec.properties)?);
        Ok(Monadic {
            spec,
            shape,
            symbols,
            core: translator.core,
            axioms,
            inits,
            steps,
            properties,
        })
    }
}

impl<'a> Prover<'a> {
    /// A prover that has made no automaton yet.
    pub fn new(spec: &'a Monadic<'a>, budget: &'a Budget) -> Self {
        let roots = [&spec.axioms[..], &spec.inits, &spec.steps, &spec.properties].concat();
        let compiler =
            Compiler::new(&spec.core, &spec.spec.logic, (spec.shape, spec.symbols), &roots, budget);
        Prover { spec, unknowns: compiler.unknowns(), compiler, budget }
    }

    /// The minimal automaton of the models in which the property has this truth.
    pub fn automaton(&mut self, property: usize, truth: bool) -> Result<Dfa, Stop> {
        self.models(&[(self.spec.properties[property], truth)], &[self.compiler.letter()])
    }

    /// Whether the axioms have a model.
    pub fn is_consistent(&mut self) -> Result<bool, Stop> {
        let models =
            self.compiler.witnessed_models(&self.with_axioms(&[]), &[self.compiler.letter()])?;
        Ok(models.verdict() != Some(false))
    }

    /// A counterexample with the fewest positions.
    pub fn counterexample(&mut self, property: usize) -> Result<Option<Term<Label>>, Stop> {
        let formulas = self.with_axioms(&[(self.spec.properties[property], false)]);
        let automaton = self.compiler.witnessed_models(&formulas, &[self.compiler.letter()])?;
        self.budget.stats().max("states of the final automaton", automaton.states() as u64);
        let label = |set: &Vec<Track>| Label {
            symbol: self.compiler.letter().read(|track| Some(set.contains(&track))).unwrap_or(0),
            sets: self
                .unknowns
                .iter()
                .filter(|(_, track)| set.contains(track))
                .map(|&(set, _)| set)
                .collect(),
        };
        Ok(automaton.smallest(self.budget)?.map(|term| term.map(label)))
    }

    /// The symbols that a cube of one of the automata allows, and what it says of the unknown sets.
    pub fn read(&self, cube: &Cube) -> (Vec<u32>, Vec<(RelId, bool)>) {
        let code = self.compiler.letter();
        let allowed =
            |&symbol: &u32| cube.iter().all(|&(track, bit)| code.bit(symbol, track) != Some(!bit));
        let stated =
            |&(set, track): &(RelId, Track)| Some((set, super::code::lookup(cube, track)?));
        (
            (0..code.letters).filter(allowed).collect(),
            self.unknowns.iter().filter_map(stated).collect(),
        )
    }

    /// The system of the spec's `init` and `step`.
    ///
    /// The unknown sets are parameters that no step changes. The axioms hold in every configuration.
    pub fn system(&mut self) -> Result<LabelledSystem, Stop> {
        let (old, letters) = (self.compiler.letter(), self.letters()?);
        let inits: Vec<_> = self.spec.inits.iter().map(|&init| (init, true)).collect();
        let (initial, models) = (self.models(&inits, &[old])?, self.models(&[], &[old])?);
        let (initial, models) = (self.explicit(&initial)?, self.explicit(&models)?);
        let mut step = Nfa::new(self.spec.shape, Vec::new(), Vec::new(), Vec::new());
        for &formula in &self.spec.steps {
            let automaton = self.models(&[(formula, true)], &[old, old.following()])?;
            // Only the symbol is chosen anew.
            let bit = |choice: u32, track| {
                old.following()
                    .bit(choice % old.letters, track)
                    .unwrap_or_else(|| self.bit(choice / old.letters, track))
            };
            let pair = |choice: u32| {
                let (before, symbol) = (choice / old.letters, choice % old.letters);
                before * letters + before - before % old.letters + symbol
            };
            step = step
                .union(&decode(&automaton, letters * old.letters, bit, self.budget)?.relabel(pair));
        }
        let (step, _) = models.product(&step, |pair| (pair % letters, pair), self.budget)?;
        // The deterministic form shares the copying states of the alternatives, but may be far larger.
        let step = step.trim();
        let step = Some(step.minimal(self.budget)?)
            .filter(|minimal| minimal.states() <= step.states())
            .unwrap_or(step);
        let label = |letter: u32| Label {
            symbol: letter % old.letters,
            sets: self
                .unknowns
                .iter()
                .filter(|&&(_, track)| self.bit(letter, track))
                .map(|&(set, _)| set)
                .collect(),
        };
        Ok(LabelledSystem {
            system: System { letters, initial, step },
            labels: (0..letters).map(label).collect(),
        })
    }

    /// The configurations of [`Prover::system`] in which the property is false.
    pub fn bad(&mut self, property: usize) -> Result<Nfa, Stop> {
        let automaton = self.automaton(property, false)?;
        self.explicit(&automaton)
    }

    fn models(&mut self, formulas: &[(FormulaId, bool)], codes: &[Code]) -> Result<Dfa, Stop> {
        self.compiler.models(&self.with_axioms(formulas), codes)
    }

    fn with_axioms(&self, formulas: &[(FormulaId, bool)]) -> Vec<(FormulaId, bool)> {
        self.spec
            .axioms
            .iter()
            .map(|&axiom| (axiom, true))
            .chain(formulas.iter().copied())
            .collect()
    }

    /// The number of a system's letters: a symbol, and then a bit for each unknown set.
    fn letters(&self) -> Result<u32, Stop> {
        let letters = self
            .unknowns
            .iter()
            .fold(self.spec.symbols.len(), |letters, _| letters.saturating_mul(2));
        if letters > MAX_LETTERS {
            return Err(Stop::Limit(format!(
                "a system may have at most {MAX_LETTERS} letters, and each unknown set doubles them"
            )));
        }
        Ok(letters as u32)
    }

    fn bit(&self, letter: u32, track: Track) -> bool {
        let code = self.compiler.letter();
        code.bit(letter % code.letters, track).unwrap_or_else(|| {
            let unknown = self.unknowns.iter().position(|&(_, own)| own == track);
            unknown.is_some_and(|unknown| (letter / code.letters) >> unknown & 1 == 1)
        })
    }

    fn explicit(&self, automaton: &Dfa) -> Result<Nfa, Stop> {
        decode(automaton, self.letters()?, |letter, track| self.bit(letter, track), self.budget)
    }
}
