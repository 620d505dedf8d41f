//! Hennessy-Milner formulas as text, in the notation of mCRL2.

use crate::automata::lts::{Formula, Node};

/// A formula of more operators than this names the subformulas that it repeats.
const LONGEST_PLAIN: usize = 200;

enum Piece<'a> {
    Text(&'a str),
    Operand(u32),
}

/// The formula on one line, followed by a line `where X1 = ...` for each subformula that it names.
pub(crate) fn formula_text(formula: &Formula, labels: &[String], colours: &[String]) -> String {
    let named = repeated(formula);
    let name = |node| named.binary_search(&node).ok().map(|position| format!("X{}", position + 1));
    let mut text = String::new();
    for top in [0].into_iter().chain(named.iter().copied()) {
        if let Some(name) = name(top) {
            text += &format!("\n  where {name} = ");
        }
        let mut pieces = vec![Piece::Operand(top)];
        while let Some(piece) = pieces.pop() {
            match piece {
                Piece::Text(part) => text += part,
                Piece::Operand(node) => match name(node).filter(|_| node != top) {
                    Some(name) => text += &name,
                    None => {
                        open(&formula.nodes[node as usize], labels, colours, &mut text, &mut pieces)
                    }
                },
            }
        }
    }
    text
}

/// Writes the start of a subformula, and pushes the rest in reverse.
fn open(
    node: &Node,
    labels: &[String],
    colours: &[String],
    text: &mut String,
    pieces: &mut Vec<Piece<'_>>,
) {
    match *node {
        Node::Colour { colour, negated } => {
            *text += &format!("{}{{{}}}", if negated { "!" } else { "" }, colours[colour as usize]);
        }
        Node::Step { every, label, ref operands } => {
            let [left, right, joint, unit] =
                if every { ["[", "]", " || ", "false"] } else { ["<", ">", " && ", "true"] };
            let (before, after) = match operands.len() {
                0 => (unit, ""),
                1 => ("", ""),
                _ => ("(", ")"),
            };
            text.extend([left, &labels[label as usize], right, before]);
            pieces.push(Piece::Text(after));
            for (position, &operand) in operands.iter().enumerate().rev() {
                pieces.push(Piece::Operand(operand));
                pieces.extend((position > 0).then_some(Piece::Text(joint)));
            }
        }
    }
}

/// The subformulas that get a name, ascending: none if the formula is short when written out.
fn repeated(formula: &Formula) -> Vec<u32> {
    let operands = |node: u32| match &formula.nodes[node as usize] {
        Node::Step { operands, .. } => &operands[..],
        Node::Colour { .. } => &[],
    };
    let mut unwritten = vec![0];
    let written =
        std::iter::from_fn(|| unwritten.pop().map(|node| unwritten.extend(operands(node))));
    if written.take(LONGEST_PLAIN + 1).count() <= LONGEST_PLAIN {
        return Vec::new();
    }
    let mut uses = vec![0u32; formula.nodes.len()];
    let mut fresh = vec![0];
    while let Some(node) = fresh.pop() {
        for &operand in operands(node) {
            uses[operand as usize] += 1;
            fresh.extend((uses[operand as usize] == 1).then_some(operand));
        }
    }
    (0..uses.len() as u32)
        .filter(|&node| uses[node as usize] > 1 && !operands(node).is_empty())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each level has the next one twice, once under each label.
    fn doubling(levels: u32) -> String {
        let step =
            |every, label, operands: &[u32]| Node::Step { every, label, operands: operands.into() };
        let level = |at| {
            [step(false, 0, &[at + 1, at + 2]), step(true, 0, &[at + 3]), step(true, 1, &[at + 3])]
        };
        let mut nodes: Vec<Node> = (0..levels).flat_map(|number| level(3 * number)).collect();
        nodes.push(Node::Colour { colour: 0, negated: true });
        formula_text(&Formula { nodes }, &["a".into(), "b".into()], &["red".into()])
    }

    #[test]
    fn a_long_formula_names_what_it_repeats() {
        assert_eq!(doubling(1), "<a>([a]!{red} && [b]!{red})");
        let long = doubling(100);
        assert!(
            long.starts_with("<a>([a]X1 && [b]X1)\n  where X1 = <a>([a]X2 && [b]X2)\n"),
            "{long}"
        );
        assert_eq!(long.lines().count(), 100);
    }
}
