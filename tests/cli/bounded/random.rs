//! Random spec texts, on which every engine, walk and store must agree with brute force.
//!
//! The brute force shares no code with the program. Each piece of text is made together with its
//! meaning, as a closure over matrices of bits.

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;

use super::{counts, with_spec};

/// A set of pairs of the atoms below 3: bit `3 * x + y` is the pair `(x, y)`. A set of atoms is
/// held as the pairs `(0, y)`.
type Bits = u16;

/// A model, with the values of the variables that are bound.
#[derive(Clone)]
struct World {
    size: usize,
    relation: Bits,
    set: Bits,
    variables: Vec<Bits>,
}

impl World {
    fn pairs(&self, keep: impl Fn(usize, usize) -> bool) -> Bits {
        let pairs = (0..self.size).flat_map(|x| (0..self.size).map(move |y| (x, y)));
        pairs.filter(|&(x, y)| keep(x, y)).map(|(x, y)| 1 << (3 * x + y)).sum()
    }

    fn compose(&self, a: Bits, b: Bits) -> Bits {
        self.pairs(|x, z| (0..self.size).any(|y| has(a, x, y) && has(b, y, z)))
    }

    fn converse(&self, a: Bits) -> Bits {
        self.pairs(|x, y| has(a, y, x))
    }

    fn closure(&self, a: Bits) -> Bits {
        (0..self.size).fold(a, |paths, _| paths | self.compose(paths, a))
    }

    fn with(&self, value: Bits) -> World {
        World { variables: [&self.variables[..], &[value]].concat(), ..self.clone() }
    }

    /// The least form that a renaming gives the model.
    fn canonical(&self) -> Option<(Bits, Bits)> {
        let orders = [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 0, 1], [1, 2, 0], [2, 1, 0]];
        let renamed = |to: &[usize; 3]| {
            (
                self.pairs(|x, y| has(self.relation, to[x], to[y])),
                self.pairs(|x, y| x == 0 && has(self.set, 0, to[y])),
            )
        };
        orders.iter().filter(|to| (self.size..3).all(|atom| to[atom] == atom)).map(renamed).min()
    }
}

fn has(bits: Bits, x: usize, y: usize) -> bool {
    bits >> (3 * x + y) & 1 == 1
}

type Piece<T> = (String, Rc<dyn Fn(&World) -> T>);

fn piece<T>(text: String, meaning: impl Fn(&World) -> T + 'static) -> Piece<T> {
    (format!("({text})"), Rc::new(meaning))
}

fn relation(random: &mut Rng, depth: u32, bound: usize) -> Piece<Bits> {
    if depth == 0 {
        return match random.u8(..5) {
            0 => piece("id[A]".into(), |w| w.pairs(|x, y| x == y)),
            _ => piece("R".into(), |w| w.relation),
        };
    }
    let [(s, a), (t, b)] =
        [depth - 1, random.u32(..depth)].map(|depth| relation(random, depth, bound));
    match random.u8(..10) {
        0 => piece(format!("{s} + {t}"), move |w| a(w) | b(w)),
        1 => piece(format!("{s} & {t}"), move |w| a(w) & b(w)),
        2 => piece(format!("{s} - {t}"), move |w| a(w) & !b(w)),
        3 => piece(format!("{s} ; {t}"), move |w| w.compose(a(w), b(w))),
        4 => piece(format!("~{s}"), move |w| w.converse(a(w))),
        5 => piece(format!("-{s}"), move |w| w.pairs(|_, _| true) & !a(w)),
        6 => piece(format!("+{s}"), move |w| w.closure(a(w))),
        7 => piece(format!("*{s}"), move |w| w.closure(a(w)) | w.pairs(|x, y| x == y)),
        8 => piece(format!("[{s}, R] . ~[{t}, ~R]"), move |w| {
            w.compose(a(w), w.converse(b(w))) & w.compose(w.relation, w.relation)
        }),
        _ => {
            let [(s, a), (t, b)] = [(); 2].map(|()| set(random, depth - 1, bound));
            piece(format!("{s} * {t}"), move |w| w.compose(w.converse(a(w)), b(w)))
        }
    }
}

fn set(random: &mut Rng, depth: u32, bound: usize) -> Piece<Bits> {
    if depth == 0 {
        return match random.usize(..bound + 1) {
            index if index < bound => piece(format!("v{index}"), move |w| w.variables[index]),
            _ => piece("S".into(), |w| w.set),
        };
    }
    let ((s, a), (t, r)) = (set(random, depth - 1, bound), relation(random, depth - 1, bound));
    match random.u8(..4) {
        0 => piece(format!("{s} . {t}"), move |w| w.compose(a(w), r(w))),
        1 => piece(format!("{t} . {s}"), move |w| w.compose(a(w), w.converse(r(w)))),
        2 => piece(format!("-{s}"), move |w| ((1 << w.size) - 1) & !a(w)),
        _ => {
            let (body, test) = formula(random, depth - 1, bound + 1);
            piece(format!("{{v{bound}: A | {body}}}"), move |w| {
                w.pairs(|x, y| x == 0 && test(&w.with(1 << y)))
            })
        }
    }
}

/// A word that asks for a number of elements, with its test.
type Amount = (&'static str, fn(usize) -> bool);

fn amount(random: &mut Rng, kinds: usize) -> Amount {
    let amounts: [Amount; 4] =
        [("some", |n| n > 0), ("no", |n| n == 0), ("one", |n| n == 1), ("lone", |n| n <= 1)];
    amounts[random.usize(..kinds)]
}

fn formula(random: &mut Rng, depth: u32, bound: usize) -> Piece<bool> {
    let choice = if depth == 0 { random.u8(..4) } else { random.u8(..11) };
    if choice < 4 {
        let term = if random.bool() { set } else { relation };
        let [(s, a), (t, b)] =
            [depth.min(1) + 1, random.u32(..=depth.min(1))].map(|depth| match (depth, bound) {
                (_, 0..3) => term(random, depth, bound),
                _ => term(random, 0, bound),
            });
        let (word, test) = amount(random, 4);
        return match choice {
            0 => piece(format!("{s} <= {t}"), move |w| a(w) & !b(w) == 0),
            1 => piece(format!("{s} != {t}"), move |w| a(w) != b(w)),
            2 => piece(format!("#{s} % 3 < #{t}"), move |w| {
                a(w).count_ones() % 3 < b(w).count_ones()
            }),
            _ => piece(format!("{word} {s}"), move |w| test(a(w).count_ones() as usize)),
        };
    }
    if choice < 8 {
        let [(s, f), (t, g)] = [(); 2].map(|()| formula(random, depth - 1, bound));
        return match choice {
            4 => piece(format!("{s} && !{t}"), move |w| f(w) && !g(w)),
            5 => piece(format!("{s} || {t}"), move |w| f(w) || g(w)),
            6 => piece(format!("{s} => {t}"), move |w| !f(w) || g(w)),
            _ => piece(format!("{s} <=> {t}"), move |w| f(w) == g(w)),
        };
    }
    let ((s, domain), (t, body)) = (set(random, 1, bound), formula(random, depth - 1, bound + 1));
    let (subsets, all) = (choice == 10, random.bool());
    let (word, test) = if all {
        ("all", (|n| n == 0) as fn(usize) -> bool)
    } else {
        amount(random, if subsets { 2 } else { 4 })
    };
    piece(format!("{word} v{bound}: {}{s} | {t}", if subsets { "set " } else { "" }), move |w| {
        let domain = domain(w);
        let values =
            (0..8_u16).filter(|value| value & !domain == 0 && (subsets || value.count_ones() == 1));
        test(values.filter(|&value| body(&w.with(value)) != all).count())
    })
}

fn worlds() -> impl Iterator<Item = World> {
    let all = (1..=3).flat_map(|size| {
        (0..512 << size).map(move |n| World {
            size,
            relation: n % 512,
            set: n / 512,
            variables: Vec::new(),
        })
    });
    all.filter(|world| world.relation & !world.pairs(|_, _| true) == 0)
}

#[test]
fn engines_walks_and_stores_agree_with_brute_force() {
    const SETTINGS: [&str; 8] = [
        "--engine auto",
        "--engine sat",
        "--walk ascending",
        "--walk descending --store trie",
        "--walk breadth",
        "--engine search --jobs 3",
        "--no-prune",
        "--no-symmetry",
    ];
    let rounds = std::env::var("REMO_FUZZ_ROUNDS").ok().and_then(|text| text.parse().ok());
    for seed in 0..rounds.unwrap_or(12) {
        let mut random = Rng::with_seed(seed);
        let [(axiom, allows), (property, holds)] = [(); 2].map(|()| formula(&mut random, 2, 0));
        let text =
            format!("type A = 1..3 rel R : A * A set S : A\naxiom {axiom}\nproperty p: {property}");
        let models: Vec<World> = worlds().filter(|world| allows(world)).collect();
        let classes: BTreeSet<_> =
            models.iter().map(|world| (world.size, world.canonical())).collect();
        let smallest = models.iter().find(|world| !holds(world)).map(|world| world.size);
        let scratch = with_spec(&text);
        for settings in SETTINGS {
            let run = scratch.remo(&format!("count s.remo --json {settings}"));
            assert_eq!(
                counts(&run),
                (classes.len().to_string(), models.len().to_string()),
                "{settings}\n{text}"
            );
            let run = scratch.remo(&format!("check s.remo --json {settings}"));
            let size = run.json()["results"][0]["model"]["types"]["A"].as_array().map(Vec::len);
            assert_eq!(
                (run.status, size),
                (smallest.is_some().into(), smallest),
                "{settings}\n{text}"
            );
        }
        let listed = scratch.remo("enumerate s.remo --json --labelled").out;
        assert_eq!(listed.lines().collect::<BTreeSet<_>>().len(), models.len(), "{text}");
    }
}
