//! The meaning of a scheme: its tree, unfolded node by node with no types at all.
//!
//! This is Krivine's machine. An argument is passed unevaluated, with the frame that it stands in.

use super::grammar::{Head, RuleId, TerminalId};
use super::scheme::{Scheme, TermId};

/// A term that has not been evaluated.
#[derive(Clone, Copy, Debug)]
pub(super) struct Thunk {
    pub frame: usize,
    pub term: TermId,
}

/// The arguments of every call so far. Each call also carries a `T`.
pub(super) struct Frames<'a, T> {
    scheme: &'a Scheme,
    frames: Vec<(RuleId, usize, T)>,
    arguments: Vec<Thunk>,
}

impl<'a, T: Copy> Frames<'a, T> {
    pub fn new(scheme: &'a Scheme) -> Self {
        Frames { scheme, frames: Vec::new(), arguments: Vec::new() }
    }

    /// Takes a rule's arguments from the top of the stack, and gives its body.
    pub fn call(&mut self, id: RuleId, tag: T, stack: &mut Vec<Thunk>) -> Thunk {
        let rule = self.scheme.rule(id);
        self.frames.push((id, self.arguments.len(), tag));
        self.arguments.extend(stack.drain(stack.len() - rule.arity..).rev());
        Thunk { frame: self.frames.len() - 1, term: rule.body }
    }

    /// Pushes the arguments of a term, the first on top, and gives its head.
    pub fn open(&self, thunk: Thunk, stack: &mut Vec<Thunk>) -> Head {
        let rule = self.scheme.rule(self.frames[thunk.frame].0);
        let term = rule.term(thunk.term);
        stack.extend(term.arguments.iter().rev().map(|&term| match term.index() {
            position if position < rule.arity => self.argument(thunk, position),
            _ => Thunk { term, ..thunk },
        }));
        term.head
    }

    /// What a parameter stands for within a thunk.
    pub fn argument(&self, thunk: Thunk, position: usize) -> Thunk {
        self.arguments[self.frames[thunk.frame].1 + position]
    }

    pub fn tag(&self, thunk: Thunk) -> T {
        self.frames[thunk.frame].2
    }
}

/// A scheme's tree, as far as it has been asked for.
pub(super) struct Unfolding<'a>(Frames<'a, ()>);

impl<'a> Unfolding<'a> {
    /// The machine, and the root of the tree.
    pub fn new(scheme: &'a Scheme) -> (Unfolding<'a>, Thunk) {
        let mut frames = Frames::new(scheme);
        let root = frames.call(RuleId::START, (), &mut Vec::new());
        (Unfolding(frames), root)
    }

    /// The label and the children of a node, unless finding them takes more than `fuel` steps.
    pub fn node(&mut self, mut thunk: Thunk, fuel: &mut u64) -> Option<(TerminalId, Vec<Thunk>)> {
        let mut stack = Vec::new();
        // The widths of the `_case`s that wait for a number; their branches are on the stack.
        let mut waiting = Vec::new();
        loop {
            *fuel = fuel.checked_sub(1)?;
            thunk = match self.0.open(thunk, &mut stack) {
                Head::Rule(rule) => self.0.call(rule, (), &mut stack),
                Head::Variable(position) => self.0.argument(thunk, position as usize),
                Head::Terminal(label) => return Some((label, stack.into_iter().rev().collect())),
                Head::Case(width) => {
                    waiting.push(width as usize);
                    stack.pop().expect("a `_case` has a number")
                }
                Head::Number(number) => {
                    let width = waiting.pop().expect("only a `_case` evaluates a number");
                    let branch = stack[stack.len() - 1 - number as usize];
                    stack.truncate(stack.len() - width);
                    branch
                }
            };
        }
    }
}
