//! Types of nonterminals, indexed by what they ask of their arguments.

use smallvec::SmallVec;

use super::grammar::RuleId;
use super::types::{Set, Type, Types};

/// A position in an environment; bindings are numbered as they are added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct BindingId(pub u32);

impl BindingId {
    /// Later than every binding.
    pub const END: BindingId = BindingId(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A nonterminal and one of its types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Binding {
    pub rule: RuleId,
    pub has: Type,
}

/// A list of bindings, with a trie of premises for each nonterminal.
#[derive(Debug)]
pub(super) struct Environment {
    bindings: Vec<Binding>,
    /// The roots come first, in the order of the rules.
    nodes: Vec<Node>,
}

#[derive(Clone, Debug, Default)]
struct Node {
    edges: SmallVec<[(Set, u32); 2]>,
    ending: SmallVec<[BindingId; 4]>,
}

impl Environment {
    pub fn new(rules: usize) -> Environment {
        Environment { bindings: Vec::new(), nodes: vec![Node::default(); rules] }
    }

    pub fn bindings(&self) -> &[Binding] {
        &self.bindings
    }

    pub fn get(&self, id: BindingId) -> Binding {
        self.bindings[id.index()]
    }

    pub fn add(&mut self, types: &Types, binding: Binding) {
        let mut at = binding.rule.index();
        for &premise in types.sets(binding.has.premises) {
            let known = self.nodes[at].edges.iter().rfind(|&&(set, _)| set == premise);
            at = known.map(|&(_, next)| next as usize).unwrap_or_else(|| {
                let next = self.nodes.len();
                self.nodes[at].edges.push((premise, next as u32));
                self.nodes.push(Node::default());
                next
            });
        }
        self.nodes[at].ending.push(BindingId(self.bindings.len() as u32));
        self.bindings.push(binding);
    }

    /// The types of a nonterminal, before `end`, that ask no more than some first arguments have.
    pub fn types(
        &self,
        types: &Types,
        rule: RuleId,
        arguments: &[Set],
        end: BindingId,
    ) -> Vec<Type> {
        self.fitting(types, rule, arguments, end).iter().map(|&id| self.get(id).has).collect()
    }

    /// The binding before `end` that gives an application a type and asks least for it.
    pub fn justify(
        &self,
        types: &Types,
        rule: RuleId,
        arguments: &[Set],
        wanted: Type,
        end: BindingId,
    ) -> Option<BindingId> {
        (self.fitting(types, rule, arguments, end).into_iter())
            .filter(|&id| types.yields(self.get(id).has, arguments, wanted))
            .min_by_key(|&id| (types.weight(self.get(id).has, arguments.len()), id))
    }

    fn fitting(
        &self,
        types: &Types,
        rule: RuleId,
        arguments: &[Set],
        end: BindingId,
    ) -> SmallVec<[BindingId; 16]> {
        let mut found = SmallVec::new();
        let mut open = SmallVec::<[(u32, u32); 16]>::from_slice(&[(rule.0, 0)]);
        while let Some((at, depth)) = open.pop() {
            let node = &self.nodes[at as usize];
            found.extend(node.ending.iter().copied().filter(|&id| id < end));
            let argument = arguments.get(depth as usize);
            for &(premise, next) in &node.edges {
                if argument.is_none_or(|&given| types.entails(given, premise)) {
                    open.push((next, depth + 1));
                }
            }
        }
        found
    }
}
