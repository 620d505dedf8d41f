//! Dropping loops and repeated edges, and combining the weights of the repeats.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::decimal::{Decimal, numbers};
use super::{Attribute, Graph};

/// How the weights of repeated edges combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Merge {
    /// The least
    Min,
    /// The greatest
    Max,
    /// Their sum
    Sum,
}

impl Merge {
    fn of(self, first: Decimal, second: Decimal) -> Option<Decimal> {
        match self {
            Merge::Min => Some(if second.is_below(first)? { second } else { first }),
            Merge::Max => Some(if first.is_below(second)? { second } else { first }),
            Merge::Sum => first.plus(second),
        }
    }
}

impl Graph {
    /// The graph without loops, and with only the first of each set of repeated edges.
    ///
    /// If `directed`, two edges in opposite directions do not repeat each other.
    /// `merge` combines each attribute of numbers on its own.
    pub fn simple(&self, directed: bool, merge: Option<Merge>) -> Graph {
        let (mut places, mut kept, mut repeats) = (FxHashMap::default(), Vec::new(), Vec::new());
        for (edge, ends) in (0..).zip(self.edges()) {
            let mut ends = SmallVec::<[u32; 4]>::from_slice(ends);
            if !directed {
                ends.sort_unstable();
            }
            ends.dedup();
            if ends.len() != 1 {
                match *places.entry(ends).or_insert(kept.len() as u32) {
                    place if place == kept.len() as u32 => kept.push(edge),
                    place => repeats.push((edge, place)),
                }
            }
        }
        let mut simple = self.with_edges(&kept);
        if !repeats.is_empty() {
            for (all, column) in self.edge_attributes.iter().zip(&mut simple.edge_attributes) {
                combine(all, column, &kept, &repeats, merge);
            }
        }
        simple
    }
}

/// Merges each repeat's value into its place in `column`, or else counts it if it differs.
fn combine(
    all: &Attribute,
    column: &mut Attribute,
    kept: &[u32],
    repeats: &[(u32, u32)],
    merge: Option<Merge>,
) {
    let parsed = numbers(all).ok();
    let number = |edge: u32| *parsed.as_ref()?.get(edge as usize)?;
    let merged = merge.filter(|_| parsed.is_some()).and_then(|merge| {
        let mut values: Vec<Option<Decimal>> = kept.iter().map(|&edge| number(edge)).collect();
        for &(edge, place) in repeats {
            let value = &mut values[place as usize];
            *value = match (*value, number(edge)) {
                (Some(first), Some(second)) => Some(merge.of(first, second)?),
                (first, second) => first.or(second),
            };
        }
        Some(values)
    });
    if let Some(values) = merged {
        column.values = values.iter().map(|value| value.map(|x| x.to_string().into())).collect();
        column.mark = super::decimal::Mark::Point;
        return;
    }
    let differs = |&&(edge, place): &&(u32, u32)| match parsed {
        Some(_) => number(edge) != number(kept[place as usize]),
        None => all.get(edge) != column.get(place),
    };
    column.conflicts += repeats.iter().filter(differs).count() as u32;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeated_edges_keep_the_first_weight_or_merge_them() {
        let mut graph = Graph::with_vertices(3);
        let mut weight = Attribute::named("Weight");
        let edges: [&[u32]; 7] = [&[0, 0], &[0, 1], &[1, 0], &[0, 1], &[2], &[2, 1, 0], &[0, 1, 2]];
        for ((edge, ends), value) in (0..).zip(edges).zip(["0", "1,5", "2", "-3", "4", "5", "5,0"])
        {
            graph.add_edge(ends);
            weight.set(edge, value);
        }
        graph.edge_attributes.push(weight);
        let weights = |directed, merge| {
            let simple = graph.simple(directed, merge);
            let weight = simple.edge_attribute("weight").unwrap();
            let values = Vec::from_iter(weight.values.iter().map(|text| text.as_deref().unwrap()));
            format!("{} ({})", values.join(" "), weight.conflicts)
        };
        assert_eq!(weights(false, None), "1,5 5 (2)");
        assert_eq!(weights(true, None), "1,5 2 5 5,0 (1)");
        assert_eq!(weights(false, Some(Merge::Min)), "-3 5 (0)");
        assert_eq!(weights(false, Some(Merge::Max)), "2 5 (0)");
        assert_eq!(weights(false, Some(Merge::Sum)), "0.5 10 (0)");
    }
}
