//! What is wrong with a text, and the wording of syntax errors.

use pest::error::{Error, ErrorVariant, InputLocation};

use super::read::Rule;
use crate::formats::{Diagnostic, Source, nearest};
use crate::span::Span;

/// An error whose text is not yet at hand.
#[derive(Debug)]
pub(super) struct Mistake {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
    /// The outermost use of a def in whose body the error lies.
    pub call: Option<Span>,
    /// It only follows from another mistake, so the user is not told.
    pub is_echo: bool,
}

/// The words that open a declaration.
pub(super) const DECLARATIONS: [&str; 19] = [
    "type", "enum", "set", "rel", "fun", "const", "weight", "def", "use", "axiom", "property",
    "minimize", "maximize", "graph", "digraph", "word", "tree", "init", "step",
];

impl Mistake {
    /// An error at a place.
    pub fn new(span: Span, message: impl Into<String>) -> Mistake {
        Mistake { span, message: message.into(), help: None, call: None, is_echo: false }
    }

    /// Adds a suggestion.
    pub fn help(self, help: impl Into<String>) -> Mistake {
        Mistake { help: Some(help.into()), ..self }
    }

    /// Suggests the known name that is nearest to the wrong one.
    pub fn suggest<'a>(self, wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Mistake {
        match nearest(wrong, known) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// The mistake with its text, given the source that each span lies in.
    pub fn diagnostic<'a>(&self, source: impl Fn(Span) -> &'a Source) -> Diagnostic {
        let mut message = self.message.clone();
        if let Some(call) = self.call {
            let text = &source(call).text[call.start as usize..call.end as usize];
            let mut words = text.split(|c: char| c.is_whitespace() || "()".contains(c));
            let name = words.find(|word| !word.is_empty()).unwrap_or(text);
            let (line, _) = source(call).position(call.start as usize);
            message += &format!(", in the use of `{name}` on line {line}");
            if call.source != self.span.source && self.span.source != super::QUERY {
                message += &format!(" of {}", source(call).name);
            }
        }
        let error = source(self.span).error_at(self.span, message);
        self.help.iter().fold(error, Diagnostic::help)
    }

    /// The grammar's complaint about `text` from `offset` on, in a user's words.
    pub fn of_syntax(error: &Error<Rule>, text: &str, offset: usize, source: u32) -> Mistake {
        let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
        let start = offset + start;
        let found = token(&text[start..]);
        let before = text[..start].trim_end();
        let at = if found.is_empty() { before.len() } else { start };
        let span = Span { source, start: at as u32, end: (at + found.len()) as u32 };
        if text[start..].starts_with("/*") {
            return Mistake::new(span, "this comment is never closed").help("end it with `*/`");
        }
        let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
            return Mistake::new(span, "the nesting here is beyond the parser's limit");
        };
        let expected = expectation(positives);
        let shown = match found {
            "" => "the end of the text".to_owned(),
            _ => format!("`{}`", found.escape_debug()),
        };
        let mistake = Mistake::new(span, format!("expected {expected}, found {shown}"));
        let last = before.rsplit(|c: char| !c.is_alphanumeric()).next().unwrap_or("");
        match respelling(found).or_else(|| respelling(last)) {
            _ if expected == "`->`" => mistake
                .help("a function is declared `fun f : A * A -> A`, and a constant `const c : A`"),
            Some(help) => mistake.help(help),
            None if found == "all"
                && !text[start..]
                    .lines()
                    .next()
                    .is_some_and(|line| line.contains('|') && line.contains(':')) =>
            {
                mistake.help("a quantifier is written `all x: A | f`")
            }
            None if before.ends_with(';') => {
                mistake.help("`;` is composition; nothing ends a declaration")
            }
            None if follows_keyword(before) => {
                mistake.help("a colon follows the name, as in `property p: f`")
            }
            None if expected == "a name" && found.starts_with(char::is_alphabetic) => {
                mistake.help(format!("`{found}` is a reserved word: choose another name"))
            }
            None if expected.contains("declaration") && found.len() > 2 => {
                mistake.suggest(found, DECLARATIONS)
            }
            None if expected.starts_with("a term") => {
                mistake.help("an operand is missing before this")
            }
            None => mistake,
        }
    }
}

/// Whether the last word of `before` comes straight after a keyword that may take a name.
fn follows_keyword(before: &str) -> bool {
    let mut words = before.split_whitespace().rev();
    let plain =
        words.next().is_some_and(|word| word.chars().all(|c| c.is_alphanumeric() || c == '_'));
    plain && words.next().is_some_and(|word| ["axiom", "property"].contains(&word))
}

/// The word or the operator that `text` starts with.
fn token(text: &str) -> &str {
    let Some(first) = text.chars().next() else { return "" };
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let in_operator = |c: char| "<=>&|-!/\\".contains(c);
    let end = match first {
        c if in_word(c) => text.find(|c| !in_word(c)),
        c if in_operator(c) => text.find(|c| !in_operator(c)),
        c => Some(c.len_utf8()),
    };
    let token = &text[..end.unwrap_or(text.len())];
    token.char_indices().nth(40).map_or(token, |(cut, _)| &token[..cut])
}

fn expectation(rules: &[Rule]) -> String {
    let mut words: Vec<&str> = Vec::new();
    let operand =
        rules.iter().any(|rule| matches!(rule, Rule::expression | Rule::domain | Rule::prefix));
    if operand {
        return "a term or a formula".to_owned();
    }
    for rule in rules {
        let word = match rule {
            Rule::infix => "an operator",
            Rule::name
            | Rule::names
            | Rule::signs
            | Rule::group
            | Rule::groups
            | Rule::symbol
            | Rule::equation => "a name",
            Rule::arrow => "`->`",
            Rule::then_word => "`then`",
            Rule::else_word => "`else`",
            Rule::shape => "a type",
            Rule::number => "a number",
            Rule::string | Rule::quoted => "a quoted name",
            Rule::equals => "`=`",
            Rule::colon => "`:`",
            Rule::comma => "`,`",
            Rule::bar => "`|`",
            Rule::open_curly => "`{`",
            Rule::close_curly => "`}`",
            Rule::close_round => "`)`",
            Rule::close_square => "`]`",
            Rule::type_word => "a declaration",
            _ => continue,
        };
        if !words.contains(&word) {
            words.push(word);
        }
    }
    if words.is_empty() { "a declaration".to_owned() } else { words.join(" or ") }
}

/// How this language spells what others spell as `token`.
fn respelling(token: &str) -> Option<&'static str> {
    Some(match token {
        "and" | "∧" | "/\\" => "conjunction is written `&&`",
        "or" | "∨" | "\\/" => "disjunction is written `||`",
        "not" | "¬" => "negation is written `!`",
        "implies" | "⇒" | "→" | "==>" => "implication is written `=>`",
        "iff" | "⇔" | "↔" | "<->" => "equivalence is written `<=>`",
        "->" | "×" => {
            "a product is written `A * B`, an implication `f => g`, and a function `fun f : A -> B`"
        }
        "^" => "the transitive closure is written `+r`",
        "==" => "equality is written `=`",
        "∈" | "⊆" | "≤" => "inclusion is written `in` or `<=`",
        "∪" => "union is written `+`",
        "∩" => "intersection is written `&`",
        "forall" | "∀" => "write `all x: A | f`",
        "exists" | "∃" => "write `some x: A | f`",
        "sig" | "fact" | "pred" | "assert" => "an Alloy model needs the extension `.als`",
        _ => return None,
    })
}
