//! Notes on what in a graph is more likely an accident of its file than meant.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::Graph;

impl Graph {
    /// A note if all edges, or nearly all, are listed once from each end. Two-way streets are.
    pub fn note_on_doubled_edges(&self) -> Option<String> {
        // Most graphs are ruled out by one pass without any table.
        let pairs = || self.edges().filter(|ends| ends.len() == 2 && ends[0] != ends[1]);
        let (count, rising) = pairs().fold((0usize, 0usize), |(count, rising), ends| {
            (count + 1, rising + usize::from(ends[0] < ends[1]))
        });
        let mutual = |count: usize, found: usize| count > 0 && 2 * found > count;
        if !mutual(count, 2 * rising.min(count - rising)) {
            return None;
        }
        // A sample of the edges is enough to rule out the rest.
        const SAMPLE: usize = 64;
        let mut sample: Vec<[u32; 2]> =
            pairs().step_by(count.div_ceil(SAMPLE)).map(|ends| [ends[1], ends[0]]).collect();
        sample.sort_unstable();
        if !pairs().any(|ends| sample.binary_search(&[ends[0], ends[1]]).is_ok()) {
            return None;
        }
        let mut sorted: Vec<[u32; 2]> = pairs().map(|ends| [ends[0], ends[1]]).collect();
        sorted.sort_unstable();
        let is_mutual = |&&[tail, head]: &&[u32; 2]| sorted.binary_search(&[head, tail]).is_ok();
        let found = sorted.iter().filter(is_mutual).count();
        let which = match found == count {
            true => "every edge is".to_owned(),
            false => format!("{found} of the {count} edges are"),
        };
        mutual(count, found).then(|| {
            format!(
                "{which} listed in both directions, which makes parallel edges; \
                 --simple keeps one of each"
            )
        })
    }

    /// A note if two names differ only by letter case or width, by blanks or by a trailing stop.
    ///
    /// Single letters are left alone: `a` and `A` are often meant.
    pub fn note_on_like_names(&self) -> Option<String> {
        let is_plain = |byte: u8| byte.is_ascii_lowercase() || byte.is_ascii_digit();
        let fold = |name: &str| {
            let name = name.trim_end_matches(['.', ',', ';', ' ']);
            let name = match name.is_ascii() {
                true => name.to_ascii_lowercase(),
                false => name.nfkc().collect::<String>().to_lowercase(),
            };
            name.split_whitespace().collect::<Vec<_>>().join(" ")
        };
        let names = || self.names.iter().map(|name| &**name);
        let (mut folded, mut pairs) = (FxHashMap::default(), Vec::new());
        for name in names().filter(|name| !name.bytes().all(is_plain)) {
            pairs.extend(folded.insert(fold(name), name).map(|other| (other, name)));
        }
        if !folded.is_empty() {
            let plain = names().filter(|name| name.bytes().all(is_plain));
            pairs.extend(plain.filter_map(|name| Some((name, *folded.get(name)?))));
        }
        pairs.retain(|(first, second)| first.chars().count().max(second.chars().count()) > 1);
        let (first, second) = pairs.first()?;
        let more = match pairs.len() {
            1 => String::new(),
            count => format!(" ({count} pairs of names are so alike)"),
        };
        Some(format!("`{first}` and `{second}` are two vertices{more}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_from_both_ends_are_noted() {
        let note = |edges: &[[u32; 2]]| {
            let mut graph = Graph::with_vertices(4);
            edges.iter().for_each(|ends| graph.add_edge(ends));
            graph.note_on_doubled_edges().unwrap_or_default()
        };
        assert!(note(&[[0, 1], [1, 2], [1, 0], [2, 1], [3, 3]]).starts_with("every edge"));
        assert!(note(&[[0, 1], [1, 2], [1, 0], [2, 1], [2, 3]]).starts_with("4 of the 5"));
        assert_eq!(note(&[[0, 1], [1, 0], [2, 1], [2, 3], [3, 0]]) + &note(&[]), "");
    }

    #[test]
    fn like_names_are_noted() {
        let note = |names: &[&str]| {
            let mut graph = Graph::with_vertices(names.len() as u32);
            graph.names = names.iter().map(|&name| name.into()).collect();
            graph.note_on_like_names()
        };
        assert_eq!(note(&["Elm", "fir", "elm"]).unwrap(), "`elm` and `Elm` are two vertices");
        assert!(note(&["Main St", "Main  St."]).is_some());
        assert!(note(&["Elm", "\u{ff25}lm"]).is_some());
        assert_eq!(note(&["a", "A", "Elm", "Elms"]), None);
    }
}
