//! Regular transition systems in the JSON form of dodo's benchmarks.
//!
//! A configuration is a word over `alphabet`. `initial` and each of `properties` are automata on
//! such words, the latter of the *bad* ones, and `transducer` is one on pairs `[old,new]`.

mod json;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::{Diagnostic, Source};
use crate::automata::explicit::{Nfa, Rule};
use crate::automata::term::Shape;
use crate::regular::{MAX_LETTERS, System};
use json::Item;

/// A system with the names of its letters and properties.
#[derive(Clone, Debug)]
pub(crate) struct SystemFile {
    pub alphabet: Vec<String>,
    pub system: System,
    /// The bad configurations of each property.
    pub properties: Vec<(String, Nfa)>,
}

/// Whether the file is a system, by its extension or else its content.
pub(crate) fn recognises(source: &Source) -> bool {
    let extension = source.extension();
    extension == "json" || (extension != "remo" && source.text.trim_start().starts_with('{'))
}

/// Reads a system.
pub(crate) fn parse(source: &Source) -> Result<SystemFile, Diagnostic> {
    let root = Item::root(source)?;
    let [alphabet, initial, transducer, properties] =
        root.fields(["alphabet", "initial", "transducer", "properties"])?;
    let mut letters = FxHashMap::default();
    let mut names = Vec::new();
    for letter in alphabet.elements()? {
        let name = letter.string()?;
        if letters.insert(name.clone(), names.len() as u32).is_some() {
            return Err(letter.error(format!("the letter {name:?} is listed twice")));
        }
        names.push(name);
    }
    if !(1..=MAX_LETTERS).contains(&names.len()) {
        return Err(alphabet.error(format!("an alphabet has from 1 to {MAX_LETTERS} letters")));
    }
    let letter = |item: Item<'_>| {
        let name = item.string()?;
        letters.get(&name).copied().ok_or_else(|| {
            item.error(format!("{name:?} is not in the alphabet"))
                .suggest(&name, names.iter().map(String::as_str))
        })
    };
    let pair = |item: Item<'_>| read_pair(item, &letters);
    let system = System {
        letters: names.len() as u32,
        initial: read_automaton(initial, &letter)?,
        step: read_automaton(transducer, &pair)?,
    };
    let property = |(name, bad)| Ok((name, read_automaton(bad, &letter)?));
    let properties = properties.members()?.into_iter().map(property).collect::<Result<_, _>>()?;
    Ok(SystemFile { alphabet: names, system, properties })
}

/// A letter may itself hold a comma, so each comma is tried as the one in the middle.
fn read_pair(item: Item<'_>, letters: &FxHashMap<String, u32>) -> Result<u32, Diagnostic> {
    let text = item.string()?;
    let inner =
        text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or_default();
    let letter = |name: &str| letters.get(name).or_else(|| letters.get(name.trim()));
    let mut readings = inner.match_indices(',').filter_map(|(at, _)| {
        Some(letter(&inner[..at])? * letters.len() as u32 + letter(&inner[at + 1..])?)
    });
    match (readings.next(), readings.next()) {
        (Some(pair), None) => Ok(pair),
        (Some(_), Some(_)) => {
            Err(item.error(format!("{text:?} can be read as more than one pair of letters")))
        }
        (None, _) => {
            Err(item
                .error(format!("{text:?} is not a pair `[old,new]` of letters of the alphabet")))
        }
    }
}

fn read_automaton(
    item: Item<'_>,
    letter: &dyn Fn(Item<'_>) -> Result<u32, Diagnostic>,
) -> Result<Nfa, Diagnostic> {
    let [states, initial, accepting, transitions] =
        item.fields(["states", "initialStates", "accepting", "transitions"])?;
    let mut numbers = FxHashMap::default();
    for state in states.elements()? {
        let fresh = numbers.len() as u32;
        numbers.entry(state.number()?).or_insert(fresh);
    }
    let state = |item: Item<'_>| {
        let number = item.number()?;
        numbers
            .get(&number)
            .copied()
            .ok_or_else(|| item.error(format!("{number} is not among this automaton's `states`")))
    };
    let list =
        |item: Item<'_>| item.elements()?.into_iter().map(state).collect::<Result<Vec<_>, _>>();
    let mut accepts = vec![false; numbers.len()];
    list(accepting)?.into_iter().for_each(|state| accepts[state as usize] = true);
    let mut rules = Vec::new();
    for transition in transitions.elements()? {
        let [source, read, targets] = transition.fields(["source", "letter", "target"])?;
        let (left, letter) = (state(source)?, letter(read)?);
        rules.extend(list(targets)?.into_iter().map(|target| Rule {
            left,
            right: 0,
            letter,
            target,
        }));
    }
    Ok(Nfa::new(Shape::Word, list(initial)?, accepts, rules))
}

/// An automaton in the form that [`parse`] reads. On trees, a `source` is the pair of the children.
pub(crate) fn automaton_to_json(automaton: &Nfa, alphabet: &[String]) -> Value {
    let transition = |rules: &[Rule]| {
        let Rule { left, right, letter, .. } = rules[0];
        let source =
            if automaton.shape() == Shape::Word { json!(left) } else { json!([left, right]) };
        let targets: Vec<u32> = rules.iter().map(|rule| rule.target).collect();
        json!({"source": source, "letter": alphabet[letter as usize], "target": targets})
    };
    let groups = automaton
        .rules()
        .chunk_by(|a, b| (a.left, a.right, a.letter) == (b.left, b.right, b.letter));
    let states = 0..automaton.states() as u32;
    json!({
        "alphabet": alphabet,
        "states": states.clone().collect::<Vec<_>>(),
        "initialStates": automaton.initial(),
        "accepting": states.filter(|&state| automaton.is_accepting(state)).collect::<Vec<_>>(),
        "transitions": groups.map(transition).collect::<Vec<_>>(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const TOKEN: &str = include_str!("../../specs/proof/token.json");

    fn refusal(from: &str, to: &str) -> (String, usize) {
        assert!(TOKEN.contains(from), "{from}");
        let error = parse(&Source::new("t.json", TOKEN.replacen(from, to, 1))).unwrap_err();
        (error.message().to_owned(), error.place().unwrap().1)
    }

    #[test]
    fn an_automaton_is_written_as_it_is_read() {
        let file = parse(&Source::new("t.json", TOKEN)).unwrap();
        let mut copy: Value = serde_json::from_str(TOKEN).unwrap();
        copy["initial"] = automaton_to_json(&file.properties[0].1, &file.alphabet);
        let copy = parse(&Source::new("t.json", copy.to_string())).unwrap();
        assert_eq!(copy.system.initial, file.properties[0].1);
    }

    #[test]
    fn mistakes_are_named_with_their_line() {
        for (from, to, cause, line) in [
            (r#"["idle", "token"]"#, r#"["idle", "idle"]"#, "listed twice", 2),
            (r#"["idle", "token"]"#, "[]", "from 1 to", 2),
            (r#"["idle", "token"],"#, r#"["idle", "token"]"#, "not JSON", 3),
            (r#""alphabet""#, r#""letters""#, "no key \"alphabet\"", 1),
            (r#""initialStates": [0]"#, r#""initialStates": [7]"#, "7 is not among", 4),
            (r#""initialStates": [0]"#, r#""initialStates": [-1]"#, "number of a state", 4),
            (r#""initialStates": [0]"#, r#""initialStates": 0"#, "expected a list", 4),
            (r#""initialStates""#, r#""states""#, "given twice", 4),
            (r#""letter": "token""#, r#""letter": "tokn""#, "not in the alphabet", 6),
            ("[token,idle]", "[token;idle]", "not a pair", 14),
        ] {
            let (message, found) = refusal(from, to);
            assert!(message.contains(cause) && found == line, "{message} in line {found}");
        }
    }

    #[test]
    fn letters_may_hold_commas_brackets_and_quotes() {
        let text = TOKEN.replace("idle", r#"a,]\"}:"#);
        let [odd, plain] = [&text, TOKEN].map(|text| parse(&Source::new("t.json", text)).unwrap());
        assert_eq!((&*odd.alphabet[0], odd.system.step), ("a,]\"}:", plain.system.step));
        let ambiguous = TOKEN.replace("idle", "a").replace("token", "a,a");
        let error = parse(&Source::new("t.json", ambiguous)).unwrap_err();
        assert!(error.message().contains("more than one pair"), "{error}");
    }

    #[test]
    fn mutants_are_read_or_refused() {
        crate::formats::fuzz::mutants("t.json", &[TOKEN], |source| drop(parse(source)));
    }
}
