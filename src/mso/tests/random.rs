//! Seeded random graph specs, graphs and decompositions.

use fastrand::Rng;

use crate::graph::{Graph, decomposition::Decomposition};

/// Writes monadic formulas about the sets `S` and `G` of vertices and `F` of edges.
pub(super) struct Writer {
    pub random: Rng,
    pub directed: bool,
    /// The names in scope, for vertices and for edges.
    names: [Vec<String>; 2],
    /// How many more quantifiers over sets there may be; the evaluator tries all their values.
    set_quantifiers: u32,
}

const SORTS: [&str; 2] = ["V", "E"];

impl Writer {
    pub fn new(seed: u64) -> Writer {
        let mut random = Rng::with_seed(seed);
        let names = [vec!["S".into(), "G".into()], vec!["F".into()]];
        Writer { directed: random.u8(..3) == 0, random, names, set_quantifiers: 2 }
    }

    /// The declarations that the formulas need.
    pub fn preamble(&self) -> String {
        let kind = if self.directed { "digraph" } else { "graph" };
        format!("{kind}\nset S : V\nset G : V\nset F : E\nweight w : V\nweight c : E\n")
    }

    pub fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.random.usize(..options.len())]
    }

    fn sort(&mut self) -> usize {
        usize::from(self.random.u8(..4) == 0)
    }

    /// Writes something with one more name in scope.
    fn binding(&mut self, sort: usize, write: impl FnOnce(&mut Self, &str) -> String) -> String {
        let name = format!("x{}", self.names[0].len() + self.names[1].len());
        self.names[sort].push(name.clone());
        let text = write(self, &name);
        self.names[sort].pop();
        text
    }

    pub fn set(&mut self, sort: usize, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        match self.random.u8(..if depth == 0 { 4 } else { 14 }) {
            0 => SORTS[sort].into(),
            1 => self.names[sort][self.names[sort].len() - 1].clone(),
            2..=4 => self.names[sort][self.random.usize(..self.names[sort].len())].clone(),
            5..=7 => {
                let operator = self.pick(&["+", "&", "-"]);
                format!("({} {operator} {})", self.set(sort, below), self.set(sort, below))
            }
            8 => self.binding(sort, |this, name| {
                format!("{{{name}: {} | {}}}", SORTS[sort], this.formula(below))
            }),
            9 => {
                let other = self.sort();
                format!("({} . {})", self.relation([sort, other], below), self.set(other, below))
            }
            _ => {
                let other = self.sort();
                format!("({} . {})", self.set(other, below), self.relation([other, sort], below))
            }
        }
    }

    fn relation(&mut self, [from, to]: [usize; 2], depth: u32) -> String {
        let (below, known) = (depth.saturating_sub(1), if self.directed { 3 } else { 1 });
        match self.random.u8(..if depth == 0 { 1 } else { 13 }) {
            1 if from == to => {
                format!("({}{})", self.pick(&["+", "*"]), self.relation([from, to], below))
            }
            2 if from == to => format!("id[{}]", SORTS[from]),
            3 => format!("(~{})", self.relation([to, from], below)),
            4 => format!("({} * {})", self.set(from, below), self.set(to, below)),
            5 => {
                let middle = self.sort();
                let first = self.relation([from, middle], below);
                format!("({first} . {})", self.relation([middle, to], below))
            }
            6 | 7 => {
                let (first, operator) =
                    (self.relation([from, to], below), self.pick(&["+", "&", "-"]));
                format!("({first} {operator} {})", self.relation([from, to], below))
            }
            _ => self
                .pick(
                    &[
                        [["adj", "arc", "arc"], ["inc", "(~src)", "(~dst)"]],
                        [["(~inc)", "src", "dst"], ["(~inc . inc)"; 3]],
                    ][from][to][..known],
                )
                .into(),
        }
    }

    fn size(&mut self, depth: u32) -> String {
        let sort = self.sort();
        let size = format!("#({})", self.set(sort, depth));
        match self.random.u8(..8) {
            0 | 1 => format!("{size} % {}", self.random.u8(1..4)),
            2 => format!("2 * {size} + #S"),
            3 => format!("({size} - #G) % 2"),
            _ => size,
        }
    }

    pub fn formula(&mut self, depth: u32) -> String {
        let (below, sort) = (depth.saturating_sub(1), self.sort());
        let (set_depth, other) = (depth.clamp(1, 2), self.sort());
        let amount = self.pick(&["no", "some", "some", "one", "lone"]);
        let text = match self.random.u8(..if depth == 0 { 5 } else { 18 }) {
            0 | 1 => format!("{amount} {}", self.set(sort, set_depth)),
            2 | 3 => {
                let operator = self.pick(&["in", "in", "="]);
                format!("{} {operator} {}", self.set(sort, below), self.set(sort, set_depth))
            }
            4 | 5 => {
                let (size, operator) =
                    (self.size(set_depth), self.pick(&["<", "<=", "=", "!=", ">"]));
                format!("{size} {operator} {}", self.random.u8(..4))
            }
            6 => {
                let shape = self.pick(&["connected", "forest"]);
                format!("{shape}({}, {})", self.set(0, below), self.set(1, below))
            }
            7 if self.random.bool() => format!("{amount} {}", self.relation([sort, other], 2)),
            7 => format!(
                "{} in {}",
                self.relation([sort, other], 1),
                self.relation([sort, other], 2)
            ),
            8..=10 => {
                let operator = self.pick(&["&&", "||", "=>", "<=>"]);
                format!("{} {operator} {}", self.formula(below), self.formula(below))
            }
            choice => {
                let subsets = choice > 14 && self.set_quantifiers > 0;
                self.set_quantifiers -= u32::from(subsets);
                let word =
                    self.pick(&["all", "some", "all", "no", "one"][..if subsets { 4 } else { 5 }]);
                let (kind, domain) =
                    (if subsets { "set " } else { "" }, self.set(sort, below.min(1)));
                self.binding(sort, |this, name| {
                    format!("{word} {name}: {kind}{domain} | {}", this.formula(below))
                })
            }
        };
        format!("({text})")
    }

    /// A small graph that may have loops, parallel edges and hyperedges, or no vertex at all.
    pub fn graph(&mut self) -> Graph {
        let vertices = self.random.u32(..6);
        let edges = self.random.u32(..=(2 * vertices).min(5));
        self.graph_of(vertices, edges)
    }

    /// A graph with at most so many edges. One in three is simple, and one may have hyperedges.
    pub fn graph_of(&mut self, vertices: u32, edges: u32) -> Graph {
        let (mut graph, kind) = (Graph::with_vertices(vertices), self.random.u8(..3));
        for _ in 0..edges {
            let count = [2, 2, 2, 2, 2, 2, 1, 3][self.random.usize(..6 + usize::from(kind))];
            let ends: Vec<u32> = (0..count).map(|_| self.random.u32(..vertices)).collect();
            let repeats = |old: &[u32]| ends.iter().all(|end| old.contains(end));
            if kind > 0 || ends[0] != ends[1] && !graph.edges().any(repeats) {
                graph.add_edge(&ends);
            }
        }
        graph
    }

    pub fn decomposition(&mut self, graph: &Graph) -> Decomposition {
        let mut order: Vec<u32> = (0..graph.vertex_count()).collect();
        self.random.shuffle(&mut order);
        Decomposition::from_elimination(graph, &order)
    }
}
