//! Words and trees. Their positions are numbered in preorder, and are never renamed.
//!
//! The symbols in that order determine a tree, as in Polish notation, and their arities its shape.

use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Source};
use crate::logic::{Bound, Expr, Logic, Node, Role, SortId, Structure, Symbol, TupleSet};

/// The symbols of the word or tree that `text` spells, in preorder.
pub(crate) fn read_positions(
    structure: &Structure,
    text: &str,
    is_tree: bool,
) -> Result<Vec<u32>, Diagnostic> {
    match (structure, is_tree) {
        (Structure::Word(letters), false) => read_word(letters, &Source::new("--word", text)),
        (Structure::Tree(symbols), true) => read_tree(symbols, &Source::new("--tree", text)),
        (_, false) => Err(Diagnostic::new("--word needs a spec with a `word` line")),
        (_, true) => Err(Diagnostic::new("--tree needs a spec with a `tree` line")),
    }
}

fn symbol(symbols: &[Symbol], source: &Source, name: &str) -> Result<u32, Diagnostic> {
    let found = symbols.iter().position(|symbol| symbol.name == name);
    found.map(|index| index as u32).ok_or_else(|| {
        let known: Vec<&str> = symbols.iter().map(|symbol| symbol.name.as_str()).collect();
        let error = source.error_in(name, format!("the spec has no symbol `{name}`"));
        error.help(format!("it has {}; spaces or commas separate long names", known.join(", ")))
    })
}

/// Letters of one character need nothing between them.
fn read_word(letters: &[Symbol], source: &Source) -> Result<Vec<u32>, Diagnostic> {
    let short = letters.iter().any(|letter| letter.name.chars().count() == 1);
    let mut word = Vec::new();
    for part in
        source.text.split(|c: char| c == ',' || c.is_whitespace()).filter(|part| !part.is_empty())
    {
        if !short || letters.iter().any(|letter| letter.name == part) {
            word.push(symbol(letters, source, part)?);
            continue;
        }
        for letter in part.split_inclusive(|_| true) {
            word.push(symbol(letters, source, letter)?);
        }
    }
    if word.is_empty() { Err(Diagnostic::new("a word has at least one letter")) } else { Ok(word) }
}

fn read_tree(symbols: &[Symbol], source: &Source) -> Result<Vec<u32>, Diagnostic> {
    let mut rest = source.text.trim_start();
    let eat = |rest: &mut &str, sign: char, why: &Symbol| {
        let Some(after) = rest.strip_prefix(sign) else {
            let error = source.error_in(rest, format!("expected `{sign}`"));
            return Err(error.help(format!("the spec declares `{}/{}`", why.name, why.arity)));
        };
        *rest = after.trim_start();
        Ok(())
    };
    // The nodes whose bracket is open, with the children that each still lacks.
    let (mut preorder, mut open) = (Vec::new(), Vec::<(&Symbol, u8)>::new());
    loop {
        let end = rest.find(|c: char| "(),".contains(c) || c.is_whitespace()).unwrap_or(rest.len());
        if end == 0 {
            return Err(source.error_in(rest, "expected a symbol"));
        }
        let index = symbol(symbols, source, &rest[..end])?;
        let node = &symbols[index as usize];
        preorder.push(index);
        rest = rest[end..].trim_start();
        if node.arity > 0 {
            eat(&mut rest, '(', node)?;
            open.push((node, node.arity));
            continue;
        }
        rest = rest.strip_prefix("()").unwrap_or(rest).trim_start();
        while let Some((parent, _)) = open.pop_if(|&mut (_, lacking)| lacking == 1) {
            eat(&mut rest, ')', parent)?;
        }
        match open.last_mut() {
            Some((parent, lacking)) => {
                *lacking -= 1;
                eat(&mut rest, ',', parent)?;
            }
            None if rest.is_empty() => return Ok(preorder),
            None => return Err(source.error_in(rest, "the tree has ended before this")),
        }
    }
}

/// A word or tree as [`read_positions`] reads it.
pub(super) fn spell(symbols: &[Symbol], preorder: &[u32]) -> String {
    let short = symbols.iter().all(|symbol| symbol.name.chars().count() == 1);
    let (mut text, mut open) = (String::new(), Vec::new());
    for node in preorder.iter().map(|&index| &symbols[index as usize]) {
        text += &node.name;
        if node.arity > 0 {
            text.push('(');
            open.push(node.arity);
            continue;
        }
        while open.pop_if(|lacking| *lacking == 1).is_some() {
            text.push(')');
        }
        match open.last_mut() {
            Some(lacking) => {
                *lacking -= 1;
                text += ", ";
            }
            None if short => {}
            None => text.push(' '),
        }
    }
    text.trim_end().to_owned()
}

/// Whether these arities, in preorder, are those of one tree.
pub(super) fn is_tree(arities: &[u8]) -> bool {
    let pending = |pending: usize, &arity: &u8| Some(pending.checked_sub(1)? + usize::from(arity));
    arities.iter().try_fold(1, pending) == Some(0)
}

/// The arities in preorder of every tree with `size` nodes that the symbols can label.
pub(super) fn shapes(symbols: &[Symbol], size: u32) -> impl Iterator<Item = Vec<u8>> + use<> {
    let has = [0, 1, 2].map(|arity| symbols.iter().any(|symbol| symbol.arity == arity));
    // Whether `nodes` more nodes can make exactly `trees` trees.
    let possible = move |trees: u32, nodes: u32| match nodes.checked_sub(trees) {
        Some(inner) => inner == 0 || trees > 0 && (has[1] || has[2] && inner % 2 == 0),
        None => false,
    };
    let mut pending = vec![(Vec::new(), 1)];
    pending.retain(|_| possible(1, size));
    std::iter::from_fn(move || {
        loop {
            let (prefix, trees) = pending.pop()?;
            let Some(nodes) = (size - prefix.len() as u32).checked_sub(1) else {
                return Some(prefix);
            };
            for arity in (0..3_u8).rev().filter(|&arity| has[usize::from(arity)]) {
                let trees = trees - 1 + u32::from(arity);
                if possible(trees, nodes) {
                    pending.push(([&prefix[..], &[arity]].concat(), trees));
                }
            }
        }
    })
}

/// The formulas that say that each position holds exactly one symbol.
pub(super) fn one_symbol_each(logic: &mut Logic, symbols: usize) -> Vec<Expr> {
    let (mut facts, mut earlier) = (Vec::new(), logic.make(Node::Empty([SortId(0)][..].into())));
    for index in 0..symbols as u32 {
        let letter = logic.with_role(Role::Letter(index)).expect("each symbol has its set");
        let letter = logic.relation(letter);
        let shared = logic.make(Node::Intersection(earlier, letter));
        facts.push(logic.no(shared));
        earlier = logic.make(Node::Union(earlier, letter));
    }
    let all = logic.make(Node::Univ(SortId(0)));
    facts.push(logic.make(Node::Subset(all, earlier)));
    facts
}

/// Refuses an order on this many positions that would not fit in memory.
pub(super) fn reserve_order(size: u32, budget: &Budget) -> Result<(), Stop> {
    budget.reserve(8 * u64::from(size) * u64::from(size))
}

/// The bound of a relation of the structure. A word's arities are all 0.
pub(super) fn bound(
    role: Role,
    symbols: &[Symbol],
    arities: &[u8],
    labels: Option<&[u32]>,
) -> Bound {
    let size = arities.len() as u32;
    let positions =
        |keep: &dyn Fn(usize) -> bool| TupleSet::of_atoms((0..size).filter(|&p| keep(p as usize)));
    let pairs = |after: &dyn Fn(u32) -> std::ops::Range<u32>| {
        let pairs = (0..size).flat_map(|from| after(from).flat_map(move |to| [from, to]));
        Bound::exactly(TupleSet::from_flat(2, pairs.collect()))
    };
    // The position that follows each node's subtree.
    let mut ends = vec![0; arities.len()];
    for (node, &arity) in arities.iter().enumerate().rev() {
        ends[node] = (0..arity).fold(node as u32 + 1, |child, _| ends[child as usize]);
    }
    let child = |node: u32, nth: u8| {
        let child = || if nth == 1 { node + 1 } else { ends[node as usize + 1] };
        if arities[node as usize] >= nth { child()..child() + 1 } else { 0..0 }
    };
    match (role, labels) {
        (Role::Succ, _) => pairs(&|from| from + 1..size.min(from + 2)),
        (Role::Less, _) => pairs(&|from| from + 1..size),
        (Role::Left, _) => pairs(&|node| child(node, 1)),
        (Role::Right, _) => pairs(&|node| child(node, 2)),
        (Role::Above, _) => pairs(&|node| node + 1..ends[node as usize]),
        (Role::Letter(letter), Some(labels)) => Bound::exactly(positions(&|p| labels[p] == letter)),
        (Role::Letter(letter), None) => {
            let upper = positions(&|p| arities[p] == symbols[letter as usize].arity);
            Bound { lower: TupleSet::empty(1), upper: Some(upper) }
        }
        _ => Bound::exactly(TupleSet::empty(1)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn symbols(list: &[(&str, u8)]) -> Vec<Symbol> {
        list.iter().map(|&(name, arity)| Symbol { name: name.into(), arity }).collect()
    }

    #[test]
    fn shapes_follow_the_catalan_and_motzkin_numbers() {
        let counts = |list| {
            (1..=7)
                .map(|size| shapes(&symbols(list), size).filter(|s| is_tree(s)).count())
                .collect::<Vec<_>>()
        };
        assert_eq!(counts(&[("f", 2), ("c", 0)]), [1, 0, 1, 0, 2, 0, 5]);
        assert_eq!(counts(&[("f", 2), ("g", 1), ("c", 0)]), [1, 1, 2, 4, 9, 21, 51]);
        assert_eq!(counts(&[("c", 0)]), [1, 0, 0, 0, 0, 0, 0]);
    }

    #[test]
    fn a_tree_is_spelt_as_it_is_read() {
        let symbols = symbols(&[("f", 2), ("g", 1), ("c", 0)]);
        let read = |source: &Source| read_tree(&symbols, source);
        let text = "f(g(f(c, c)), g(c))";
        assert_eq!(spell(&symbols, &read(&Source::new("t", text)).unwrap()), text);
        for wrong in ["f(c)", "g(c, c)", "c c", "f(c, c", "", "h"] {
            assert!(read(&Source::new("t", wrong)).is_err(), "{wrong}");
        }
        crate::formats::fuzz::mutants("t", &[text], |source| {
            drop((read(source), read_word(&symbols, source)))
        });
    }
}
