//! Formulas that grow with a number.

use super::syntax::Syntax;

/// A formula for each `n`, with its free sets.
pub struct Family {
    pub name: &'static str,
    pub tree: bool,
    /// The values of `n` to run.
    pub sizes: [usize; 2],
    formula: fn(Syntax, usize) -> (Vec<String>, String),
}

impl Family {
    /// The file for one `n`.
    pub fn text(&self, syntax: Syntax, n: usize) -> String {
        let (free, formula) = (self.formula)(syntax, n);
        syntax.file(self.tree, &free, &formula)
    }
}

pub const FAMILIES: [Family; 9] = [
    Family {
        name: "words: n-th position from the end",
        tree: false,
        sizes: [15, 17],
        formula: from_the_end,
    },
    Family {
        name: "words: length modulo n primes",
        tree: false,
        sizes: [3, 4],
        formula: remainders,
    },
    Family {
        name: "words: Horn chain of n sets",
        tree: false,
        sizes: [14, 16],
        formula: horn_chain,
    },
    Family {
        name: "words: sums of n numbers in two orders",
        tree: false,
        sizes: [12, 24],
        formula: sums,
    },
    Family { name: "words: n pigeons", tree: false, sizes: [5, 6], formula: pigeons },
    Family {
        name: "words: n alternating quantifiers",
        tree: false,
        sizes: [12, 24],
        formula: alternation,
    },
    Family {
        name: "trees: marked nodes n levels apart",
        tree: true,
        sizes: [8, 9],
        formula: levels_apart,
    },
    Family { name: "trees: n incomparable nodes", tree: true, sizes: [7, 8], formula: antichain },
    Family {
        name: "trees: n sets that each node passes down",
        tree: true,
        sizes: [9, 10],
        formula: inheritance,
    },
];

fn names(stem: &str, n: usize) -> Vec<String> {
    (0..n).map(|index| format!("{stem}{index}")).collect()
}

fn pairs(names: &[String]) -> impl Iterator<Item = (&str, &str)> {
    (0..names.len()).flat_map(move |j| (0..j).map(move |i| (&*names[i], &*names[j])))
}

fn first(s: Syntax, x: &str) -> String {
    s.not(s.some(&["w"], s.less("w", x)))
}

fn last(s: Syntax, x: &str) -> String {
    s.not(s.some(&["w"], s.less(x, "w")))
}

/// The `n`-th position from the end is not in `A`. The automaton has `2^n` states.
fn from_the_end(s: Syntax, n: usize) -> (Vec<String>, String) {
    let body = s.and([s.member("x", "A"), s.after("x", "y", n - 1), last(s, "y")]);
    (vec!["A".into()], s.not(s.some(&["x", "y"], body)))
}

/// The length is not a multiple of all of the first `n` odd primes. The automaton is one long cycle.
fn remainders(s: Syntax, n: usize) -> (Vec<String>, String) {
    let multiple = |&prime: &usize| {
        let marked = |step| s.some(&["y"], s.and([s.after("x", "y", step), s.member("y", "X")]));
        let ends = s.some(&["y"], s.and([s.after("x", "y", prime - 1), last(s, "y")]));
        let goes_on = s.implies(s.member("x", "X"), s.or([marked(prime), ends]));
        s.some(
            &["X"],
            s.and([
                s.some(&["x"], s.and([first(s, "x"), s.member("x", "X")])),
                s.all(&["x"], goes_on),
            ]),
        )
    };
    (Vec::new(), s.not(s.and([3, 5, 7, 11, 13, 17][..n].iter().map(multiple))))
}

/// Some set holds each set of a chain if it holds the one before, unless the two are equal.
fn horn_chain(s: Syntax, n: usize) -> (Vec<String>, String) {
    let sets = names("X", n);
    let link = |pair: &[String]| {
        s.implies(
            s.and([s.subset(&pair[0], "Y"), s.not(s.equal(&pair[0], &pair[1]))]),
            s.subset(&pair[1], "Y"),
        )
    };
    (Vec::new(), s.some(&["Y"], s.all(&sets, s.and(sets.windows(2).map(link)))))
}

/// Ripple-carry adders give the same sum from the left and from the right.
fn sums(s: Syntax, n: usize) -> (Vec<String>, String) {
    let plus = |a: &str, b: &str, sum: &str| {
        let [a, b, carry, sum] = [a, b, "C", sum].map(|set| move || s.member("x", set));
        let most = s.or([s.and([a(), b()]), s.and([a(), carry()]), s.and([b(), carry()])]);
        let digit = s.all(&["x"], s.iff(sum(), s.iff(s.iff(a(), b()), carry())));
        let carries =
            s.all(&["x", "y"], s.implies(s.after("x", "y", 1), s.iff(s.member("y", "C"), most)));
        s.some(
            &["C"],
            s.and([s.all(&["x"], s.implies(first(s, "x"), s.not(carry()))), digit, carries]),
        )
    };
    let total = |terms: &[String], result: &str| {
        let mut partial = names("S", n);
        (partial[0], partial[n - 1]) = (terms[0].clone(), result.to_owned());
        let add = |sum, at: usize| {
            s.some(
                &partial[at - 1..at],
                s.and([sum, plus(&partial[at - 1], &terms[at], &partial[at])]),
            )
        };
        (2..n).fold(plus(&terms[0], &terms[1], &partial[1]), add)
    };
    let terms = names("A", n);
    let reversed: Vec<String> = terms.iter().rev().cloned().collect();
    let claim = s.implies(s.and([total(&terms, "L"), total(&reversed, "R")]), s.equal("L", "R"));
    ([terms, vec!["L".into(), "R".into()]].concat(), claim)
}

/// Of `n` different positions that `n - 1` sets cover, two share a set.
fn pigeons(s: Syntax, n: usize) -> (Vec<String>, String) {
    let (birds, holes) = (names("x", n), names("H", n - 1));
    let placed = birds.iter().map(|bird| s.or(holes.iter().map(|hole| s.member(bird, hole))));
    let ordered = birds.windows(2).map(|pair| s.less(&pair[0], &pair[1]));
    let share =
        |(a, b)| s.or(holes.iter().map(|hole| s.and([s.member(a, hole), s.member(b, hole)])));
    let claim =
        s.all(&birds, s.implies(s.and(ordered.chain(placed)), s.or(pairs(&birds).map(share))));
    (holes, claim)
}

/// Two players in turn choose a later position, each in the next set, and the second never is stuck.
fn alternation(s: Syntax, n: usize) -> (Vec<String>, String) {
    let (moves, sets) = (names("x", n + 1), names("A", n));
    let turn = |rest: String, at: usize| {
        let legal =
            s.and([s.less(&moves[at], &moves[at + 1]), s.member(&moves[at + 1], &sets[at])]);
        let chosen = &moves[at + 1..at + 2];
        if at.is_multiple_of(2) {
            s.all(chosen, s.implies(legal, rest))
        } else {
            s.some(chosen, s.and([legal, rest]))
        }
    };
    let game = (0..n).rev().fold(s.member(&moves[n], &sets[0]), turn);
    (sets, s.all(&moves[..1], game))
}

/// No node of `A` lies `n` levels above one of `B`. The automaton has `2^n` states.
fn levels_apart(s: Syntax, n: usize) -> (Vec<String>, String) {
    let nodes = names("x", n + 1);
    let descend = |below, at: usize| {
        s.some(&nodes[at + 1..at + 2], s.and([s.child(&nodes[at], &nodes[at + 1]), below]))
    };
    let path = (0..n).rev().fold(s.member(&nodes[n], "B"), descend);
    (
        vec!["A".into(), "B".into()],
        s.not(s.some(&nodes[..1], s.and([s.member(&nodes[0], "A"), path]))),
    )
}

/// Of any `n` nodes of `A`, two are equal or one is above another.
fn antichain(s: Syntax, n: usize) -> (Vec<String>, String) {
    let nodes = names("x", n);
    let related = |(a, b)| s.or([s.equal(a, b), s.above(a, b), s.above(b, a)]);
    let inside = s.and(nodes.iter().map(|node| s.member(node, "A")));
    (vec!["A".into()], s.all(&nodes, s.implies(inside, s.or(pairs(&nodes).map(related)))))
}

/// If children pass through `n` sets in a ring, every node below a member of one is in one.
fn inheritance(s: Syntax, n: usize) -> (Vec<String>, String) {
    let sets = names("A", n);
    let passes = |at: usize| {
        let premise = s.and([s.member("x", &sets[at]), s.child("x", "y")]);
        s.all(&["x", "y"], s.implies(premise, s.member("y", &sets[(at + 1) % n])))
    };
    let inside = |node| s.or(sets.iter().map(|set| s.member(node, set)));
    let kept = s.all(&["x", "y"], s.implies(s.and([inside("x"), s.above("x", "y")]), inside("y")));
    let claim = s.implies(s.and((0..n).map(passes)), kept);
    (sets, claim)
}
