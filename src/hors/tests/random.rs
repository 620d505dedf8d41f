//! Random scheme files that are well sorted by construction.

use fastrand::Rng;

/// The sorts of the arguments, and whether the result is a number.
#[derive(Clone, Debug, PartialEq)]
struct Sort(Vec<Sort>, bool);

const TREE: Sort = Sort(Vec::new(), false);
const NUMBER: Sort = Sort(Vec::new(), true);
const TERMINALS: [(&str, usize); 5] = [("c", 0), ("d", 0), ("a", 1), ("b", 1), ("br", 2)];

struct Generator {
    random: Rng,
    /// Everything that may head a term.
    names: Vec<(String, Sort)>,
    states: usize,
}

/// A file of up to seven rules and of order up to three.
pub(super) fn scheme(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let terminal = |(name, arity): (&str, usize)| (name.to_owned(), Sort(vec![TREE; arity], false));
    let mut generator =
        Generator { states: random.usize(1..4), random, names: TERMINALS.map(terminal).into() };
    let count = generator.random.usize(2..8);
    let rules: Vec<(String, Sort)> = (0..count)
        .map(|index| (format!("F{index}"), if index == 0 { TREE } else { generator.sort(3) }))
        .collect();
    generator.names.extend(rules.iter().cloned());
    let mut text = "%BEGING\n".to_owned();
    for (name, sort) in &rules {
        let parameters = generator.random.usize(..=2 * sort.0.len()).min(sort.0.len());
        text += &format!("{name}{}.\n", generator.abstraction(sort, parameters, 3));
    }
    text + "%ENDG\n" + &generator.automaton()
}

impl Generator {
    fn sort(&mut self, order: u32) -> Sort {
        match self.random.u8(..12) {
            0 => NUMBER,
            1 if order > 0 => Sort(vec![TREE; 5], false),
            _ if order == 0 => TREE,
            choice => {
                Sort((0..self.random.u8(..3)).map(|_| self.sort(order - 1)).collect(), choice == 2)
            }
        }
    }

    /// ` x y -> body`, which binds the first `count` arguments of a sort.
    fn abstraction(&mut self, sort: &Sort, count: usize, depth: u32) -> String {
        let outside = self.names.len();
        let mut text = String::new();
        for parameter in &sort.0[..count] {
            let name = format!("x{}", self.names.len());
            text += &format!(" {name}");
            self.names.extend(std::iter::repeat_n((name, parameter.clone()), 3));
        }
        let body = self.term(&Sort(sort.0[count..].to_vec(), sort.1), depth);
        self.names.truncate(outside);
        format!("{text} -> {body}")
    }

    fn term(&mut self, sort: &Sort, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        if depth > 0 && self.random.u8(..12) == 0 {
            let [number, first, second] = [&NUMBER, sort, sort].map(|sort| self.term(sort, below));
            return format!("(_case 2 {number} {first} {second})");
        }
        let fits = |(_, head): &&(String, Sort)| {
            head.1 == sort.1 && head.0.ends_with(&sort.0) && (depth > 0 || head == sort)
        };
        let heads: Vec<_> = self.names.iter().filter(fits).cloned().collect();
        match heads.get(self.random.usize(..heads.len() + usize::from(*sort != TREE))) {
            Some((name, head)) => {
                let arguments = &head.0[..head.0.len() - sort.0.len()];
                let arguments: String =
                    arguments.iter().map(|sort| format!(" {}", self.term(sort, below))).collect();
                format!("({name}{arguments})")
            }
            None if *sort == NUMBER => self.random.u8(..2).to_string(),
            None => {
                let count = self.random.usize(1..=sort.0.len());
                format!("(_fun{})", self.abstraction(sort, count, below))
            }
        }
    }

    fn automaton(&mut self) -> String {
        let (deterministic, mut lines) = (self.random.bool(), String::new());
        for state in 0..self.states {
            for (name, arity) in TERMINALS {
                let right = match deterministic {
                    true => (0..arity)
                        .map(|_| format!("q{} ", self.random.usize(..self.states)))
                        .collect(),
                    false => self.formula(arity, 2),
                };
                if lines.is_empty() || self.random.u8(..8) > 0 {
                    lines += &format!("q{state} {name} -> {right}.\n");
                }
            }
        }
        if deterministic {
            // A state that is never entered fixes every arity.
            let unused = TERMINALS
                .map(|(name, arity)| format!("unused {name} ->{}.\n", " top".repeat(arity)));
            return format!("%BEGINA\n{lines}{}%ENDA\n", unused.concat());
        }
        let arities = TERMINALS.map(|(name, arity)| format!("{name} -> {arity}.\n")).concat();
        format!("%BEGINR\n{arities}%ENDR\n%BEGINATA\n{lines}%ENDATA\n")
    }

    fn formula(&mut self, arity: usize, depth: u32) -> String {
        if arity == 0 {
            (self.random.u8(..4) > 0).to_string()
        } else if depth == 0 || self.random.bool() {
            format!("({},q{})", self.random.usize(1..=arity), self.random.usize(..self.states))
        } else {
            let [left, right] = [(); 2].map(|()| self.formula(arity, depth - 1));
            format!("({left} {} {right})", if self.random.bool() { "/\\" } else { "\\/" })
        }
    }
}
