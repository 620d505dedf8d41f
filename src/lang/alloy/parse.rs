//! From text to the paragraphs of a file.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use super::dialect;
use super::syntax::{Claim, Command, Decl, Expr, File, Form, Function, Kinship, Limit, Macro};
use super::syntax::{Multiplicity, Name, Open, Qualifiers, Sig, Target};
use crate::formats::{Diagnostic, Source};
use crate::span::Span;

#[derive(pest_derive::Parser)]
#[grammar = "lang/alloy/grammar.pest"]
struct Grammar;

pub(super) type Pair<'a> = pest::iterators::Pair<'a, Rule>;
pub(super) type Parsed<T> = Result<T, Diagnostic>;

/// The most syntax errors that one file is searched for; each costs a further pass of the parser.
const MAX_SYNTAX_ERRORS: usize = 20;

/// Reads a user's file, as Alloy 6 or failing that as Alloy 4. `index` numbers it in spans.
///
/// The choice is provisional: only the whole program shows which names are declared.
pub(super) fn file(source: &Source, index: u32) -> Result<File, Vec<Diagnostic>> {
    let (code, reader) =
        (dialect::code(source).map_err(|e| vec![e])?, Reader::new(source, index, 0));
    let modern = match Grammar::parse(Rule::file, &code) {
        Ok(pairs) => return reader.file(pairs),
        Err(error) => error,
    };
    let disguised = dialect::as_alloy_4(&code);
    match Grammar::parse(Rule::file, &disguised) {
        Ok(pairs) => Ok(File { legacy: true, ..reader.file(pairs)? }),
        Err(old)
            if offset(&old) > offset(&modern) && dialect::undeclared_keywords(&code).is_empty() =>
        {
            Err(syntax_errors(source, index, &disguised))
        }
        Err(_) => Err(syntax_errors(source, index, &code)),
    }
}

/// Reads a user's file as Alloy 4, if it can be.
pub(super) fn old_file(source: &Source, index: u32) -> Option<File> {
    let disguised = dialect::as_alloy_4(&dialect::code(source).ok()?);
    let pairs = Grammar::parse(Rule::file, &disguised).ok()?;
    Some(File { legacy: true, ..Reader::new(source, index, 0).file(pairs).ok()? })
}

/// The syntax errors of `code`, which stands for the text of `source`. After each, reading resumes
/// at the next line that starts a paragraph.
pub(super) fn syntax_errors(source: &Source, index: u32, code: &str) -> Vec<Diagnostic> {
    const STARTERS: [&str; 8] = ["sig", "enum", "fact", "pred", "fun", "assert", "run", "check"];
    const QUALIFIERS: [&str; 6] = ["abstract", "one", "lone", "some", "private", "var"];
    let (mut errors, mut base, mut tokens) = (Vec::new(), 0, dialect::tokens(code));
    while errors.len() < MAX_SYNTAX_ERRORS
        && let Err(error) = Grammar::parse(Rule::file, &code[base..])
    {
        errors.push(Reader::new(source, index, base).syntax_error(&error));
        let starts = |&(at, _): &(usize, &str)| {
            let mut words = dialect::tokens(&code[at..]).map(|token| token.1);
            at > base + offset(&error)
                && code[..at].trim_end_matches([' ', '\t']).ends_with('\n')
                && words
                    .find(|word| !QUALIFIERS.contains(word))
                    .is_some_and(|word| STARTERS.contains(&word) && words.next() != Some("/"))
        };
        let Some((next, _)) = tokens.find(starts) else { break };
        base = next;
    }
    errors
}

/// Reads the paragraphs in one part of a built-in module.
pub(super) fn part(source: &Source, index: u32, range: Range<usize>) -> Parsed<File> {
    let reader = Reader::new(source, index, range.start);
    let pairs = Grammar::parse(Rule::file, &source.text[range]);
    let file = reader.file(pairs.map_err(|error| reader.syntax_error(&error))?);
    file.map_err(|mut errors| errors.swap_remove(0))
}

/// Reads a text that is one expression; as Alloy 4, if `legacy`.
pub(super) fn expression(source: &Source, index: u32, legacy: bool) -> Parsed<Expr> {
    let reader = Reader::new(source, index, 0);
    let code = if legacy { dialect::as_alloy_4(&source.text) } else { source.text.clone() };
    let mut pairs = Grammar::parse(Rule::query, &code).map_err(|e| reader.syntax_error(&e))?;
    reader.expr(pairs.next().expect("a query has an item"))
}

fn offset(error: &pest::error::Error<Rule>) -> usize {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    at
}

/// The parts of a pair, to be taken in order.
pub(super) struct Parts<'a>(std::iter::Peekable<pest::iterators::Pairs<'a, Rule>>);

impl<'a> Parts<'a> {
    pub fn of(pair: Pair<'a>) -> Parts<'a> {
        Parts(pair.into_inner().peekable())
    }

    /// The next part, if it is of this rule.
    pub fn accept(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.next_if(|pair| pair.as_rule() == rule)
    }

    pub fn has(&mut self, rule: Rule) -> bool {
        self.accept(rule).is_some()
    }

    /// The next part, which the grammar guarantees.
    pub fn demand(&mut self) -> Pair<'a> {
        self.0.next().expect("the grammar has this part")
    }

    /// The part after a keyword.
    pub fn past_keyword(&mut self) -> Pair<'a> {
        self.demand();
        self.demand()
    }
}

/// Turns pairs into syntax.
pub(super) struct Reader<'a> {
    pub source: &'a Source,
    index: u32,
    /// Where in the source the parsed text begins.
    base: usize,
    pub nesting: Cell<u32>,
    pub uses_seq: Cell<bool>,
    pub uses_meta: Cell<bool>,
    pub juxtaposed: RefCell<Vec<Span>>,
}

impl<'a> Reader<'a> {
    fn new(source: &'a Source, index: u32, base: usize) -> Reader<'a> {
        let (nesting, uses_seq, uses_meta, juxtaposed) = Default::default();
        Reader { source, index, base, nesting, uses_seq, uses_meta, juxtaposed }
    }

    pub fn span(&self, pair: &Pair) -> Span {
        let at = |offset: usize| (self.base + offset) as u32;
        let span = pair.as_span();
        Span { source: self.index, start: at(span.start()), end: at(span.end()) }
    }

    pub fn text(&self, pair: &Pair) -> &'a str {
        let span = self.span(pair);
        &self.source.text[span.start as usize..span.end as usize]
    }

    pub fn error<T>(&self, pair: &Pair, message: impl Into<String>) -> Parsed<T> {
        Err(self.source.error_at(self.span(pair), message))
    }

    pub fn name(&self, pair: Pair) -> Name {
        Name { text: self.text(&pair).to_owned(), span: self.span(&pair) }
    }

    fn names(&self, pair: Option<Pair>) -> Vec<Name> {
        pair.into_iter().flat_map(Pair::into_inner).map(|name| self.name(name)).collect()
    }

    fn syntax_error(&self, error: &pest::error::Error<Rule>) -> Diagnostic {
        let start = self.base + offset(error);
        let rest = &self.source.text[start..];
        let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
            return self.source.error(start..start, "this is nested too deeply");
        };
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let token = &rest[..word.max(rest.chars().next().map_or(0, char::len_utf8))];
        let found = match token {
            _ if rest.starts_with("/*") => "a comment that is never closed".to_owned(),
            "" => "the end of the file".to_owned(),
            _ => format!("`{}`", token.escape_debug()).replace("\\'", "'").replace("\\\"", "\""),
        };
        let wanted = |rule| positives.contains(&rule);
        let expected = match () {
            _ if wanted(Rule::EOI) || wanted(Rule::header) => "a paragraph, such as `sig` or `run`",
            _ if wanted(Rule::infix) && wanted(Rule::close) => "an operator or `}`",
            _ if wanted(Rule::infix) => "an operator or the end of the expression",
            _ if wanted(Rule::close) && wanted(Rule::item) => "a formula or `}`",
            _ if [Rule::chain, Rule::prefix, Rule::bound, Rule::item].into_iter().any(wanted) => {
                "an expression"
            }
            _ if wanted(Rule::close) => "a declaration or `}`",
            _ if wanted(Rule::defined) => "`:` and a bound",
            _ if wanted(Rule::block) || wanted(Rule::kinship) => "`{`",
            _ if wanted(Rule::number) || wanted(Rule::limit) => "a number",
            _ if wanted(Rule::sig_word) => "`sig`",
            _ if wanted(Rule::verb) => "`run` or `check`",
            _ => "a name",
        };
        let message = format!("expected {expected}, found {found}");
        let error = self.source.error(start..start + token.len(), message);
        match token {
            "'" => error.help("in Alloy 6 `'` means the next state, and is no part of a name"),
            _ if dialect::is_contested(token) => error.help(format!("Alloy 6 reserves `{token}`")),
            _ => error,
        }
    }

    fn file(&self, pairs: pest::iterators::Pairs<Rule>) -> Result<File, Vec<Diagnostic>> {
        let mut file = File::default();
        let errors: Vec<Diagnostic> =
            pairs.filter_map(|pair| self.paragraph(pair, &mut file).err()).collect();
        if !errors.is_empty() {
            return Err(errors);
        }
        file.juxtaposed = self.juxtaposed.take();
        Ok(File { uses_seq: self.uses_seq.get(), uses_meta: self.uses_meta.get(), ..file })
    }

    fn paragraph(&self, pair: Pair, file: &mut File) -> Parsed<()> {
        self.nesting.set(0);
        let (rule, span) = (pair.as_rule(), self.span(&pair));
        let mut parts = Parts::of(pair);
        match rule {
            Rule::header => {
                file.name = self.name(parts.past_keyword()).text;
                while let Some(mut parameter) = parts.accept(Rule::parameter).map(Parts::of) {
                    let exactly = parameter.has(Rule::exactly);
                    file.parameters.push((self.name(parameter.demand()), exactly));
                }
            }
            Rule::open => file.opens.push(Open {
                private: parts.has(Rule::private),
                path: self.name(parts.past_keyword()),
                arguments: self.names(parts.accept(Rule::names)),
                alias: parts.accept(Rule::as_word).map(|_| self.name(parts.demand())),
            }),
            Rule::sig => file.sigs.push(self.sig(parts)?),
            Rule::enumeration => file.sigs.extend(self.enumeration(parts)),
            Rule::fact => file.facts.push(self.claim(parts)?),
            Rule::assertion => file.assertions.push(self.claim(parts)?),
            Rule::function => file.functions.push(self.function(parts)?),
            Rule::definition => file.macros.push(Macro {
                private: parts.has(Rule::private),
                name: self.name(parts.past_keyword()),
                parameters: self.names(parts.accept(Rule::names)),
                body: self.sequence(parts.0)?,
            }),
            Rule::command => file.commands.push(self.command(parts, span)?),
            _ => {}
        }
        Ok(())
    }

    fn sig(&self, mut parts: Parts) -> Parsed<Sig> {
        let mut sig = Sig::default();
        while !parts.has(Rule::sig_word) {
            let (word, qualifiers) = (parts.demand(), &mut sig.qualifiers);
            match word.as_str() {
                "abstract" => qualifiers.is_abstract = true,
                "private" => qualifiers.private = true,
                "var" => qualifiers.variable = true,
                text if text == "set" || qualifiers.multiplicity.is_some() => {
                    return self.error(&word, "a signature takes one of `lone`, `one` and `some`");
                }
                text => qualifiers.multiplicity = Some(super::precedence::multiplicity(text)),
            }
        }
        sig.names = self.names(parts.accept(Rule::names));
        if let Some(mut parents) = parts.accept(Rule::parents).map(Parts::of) {
            let word = parents.demand();
            sig.parents = parents.0.map(|parent| self.name(parent)).collect();
            sig.kinship = match word.as_str() {
                "in" => Kinship::In,
                "=" => Kinship::Equals,
                _ if sig.parents.len() == 1 => Kinship::Extends,
                _ => return self.error(&word, "a signature extends just one other"),
            };
        }
        sig.fields = self.decls(parts.accept(Rule::decls))?;
        parts.demand();
        sig.fact = parts.accept(Rule::block).map(|block| self.expr(block)).transpose()?;
        Ok(sig)
    }

    fn enumeration(&self, mut parts: Parts) -> [Sig; 2] {
        let plain = Qualifiers { private: parts.has(Rule::private), ..Qualifiers::default() };
        let name = self.name(parts.past_keyword());
        let members = Sig {
            names: self.names(parts.accept(Rule::names)),
            qualifiers: Qualifiers { multiplicity: Some(Multiplicity::One), ..plain },
            parents: vec![name.clone()],
            ..Sig::default()
        };
        let qualifiers = Qualifiers { is_abstract: true, is_enum: true, ..plain };
        [Sig { names: vec![name], qualifiers, ..Sig::default() }, members]
    }

    fn claim(&self, mut parts: Parts) -> Parsed<Claim> {
        parts.demand();
        let name = parts.accept(Rule::name).or_else(|| parts.accept(Rule::string));
        Ok(Claim { name: name.map(|name| self.name(name)), body: self.expr(parts.demand())? })
    }

    fn function(&self, mut parts: Parts) -> Parsed<Function> {
        let private = parts.has(Rule::private);
        let word = parts.demand();
        let mut parameters = Vec::new();
        if let Some(receiver) = parts.accept(Rule::receiver) {
            let Name { text, span } = self.name(Parts::of(receiver).demand());
            parameters.push(Decl {
                names: vec![Name { text: "this".into(), span }],
                bound: self.node(Form::Name(text), Vec::new(), span)?,
                variable: false,
                private: false,
                disjoint: false,
                apart: false,
                defined: false,
            });
        }
        let name = self.name(parts.demand());
        parameters.extend(self.decls(parts.accept(Rule::decls))?);
        let result = parts.accept(Rule::bound).map(|bound| self.expr(bound)).transpose()?;
        if result.is_some() != (word.as_str() == "fun") {
            return self
                .error(&word, "a `fun` declares its result after `:`, and a `pred` does not");
        }
        Ok(Function { name, private, parameters, result, body: self.expr(parts.demand())? })
    }

    fn decls(&self, pair: Option<Pair>) -> Parsed<Vec<Decl>> {
        pair.into_iter().flat_map(Pair::into_inner).map(|decl| self.decl(decl)).collect()
    }

    pub fn decl(&self, pair: Pair) -> Parsed<Decl> {
        let mut parts = Parts::of(pair);
        let (mut variable, mut private) = (false, false);
        loop {
            match () {
                _ if parts.has(Rule::var) => variable = true,
                _ if parts.has(Rule::private) => private = true,
                _ => break,
            }
        }
        Ok(Decl {
            variable,
            private,
            disjoint: parts.has(Rule::disj),
            names: self.names(parts.accept(Rule::names)),
            defined: parts.has(Rule::defined),
            apart: parts.has(Rule::apart),
            bound: self.expr(parts.demand())?,
        })
    }

    fn command(&self, mut parts: Parts, span: Span) -> Parsed<Command> {
        let follows = parts.has(Rule::follows);
        let label = parts.accept(Rule::label).map(|label| self.name(Parts::of(label).demand()));
        let check = parts.demand().as_str() == "check";
        let first = parts.accept(Rule::name).map(|name| self.name(name));
        let second = parts.accept(Rule::name).map(|name| self.name(name));
        let target = match second.or_else(|| first.clone()) {
            Some(name) if parts.0.peek().is_none_or(|next| next.as_rule() != Rule::block) => {
                Target::Named(name)
            }
            _ => Target::Block(self.expr(parts.demand())?),
        };
        let label = label.or(first).map(|name| name.text);
        let (mut overall, mut limits, mut scope) = (None, Vec::new(), Vec::new());
        for part in parts.accept(Rule::scope).into_iter().flat_map(Pair::into_inner) {
            scope.push(self.text(&part).split_whitespace().collect::<Vec<_>>().join(" "));
            match part.as_rule() {
                Rule::number => overall = Some(self.size(part)?),
                Rule::limit => {
                    limits.push(self.limit(Parts::of(part))?);
                    scope.last_mut().into_iter().for_each(|entry| entry.push(','));
                }
                _ => {}
            }
        }
        let scope = scope.join(" ").trim_end_matches(',').to_owned();
        let expect = parts.accept(Rule::expect).map(|pair| Parts::of(pair).past_keyword());
        let expect = expect.map(|number| self.size(number)).transpose()?.map(|number| number > 0);
        Ok(Command { label, check, follows, target, overall, limits, scope, expect, span })
    }

    fn limit(&self, mut parts: Parts) -> Parsed<Limit> {
        let inner = |pair: Pair| pair.into_inner().next().map(|n| self.size(n)).transpose();
        Ok(Limit {
            exactly: parts.has(Rule::exactly),
            number: self.size(parts.demand())?,
            up_to: parts.accept(Rule::up_to).map(inner).transpose()?,
            stride: parts.accept(Rule::stride).map(inner).transpose()?.flatten(),
            subject: self.name(parts.demand()),
        })
    }

    fn size(&self, pair: Pair) -> Parsed<u32> {
        u32::try_from(self.number(&pair)?).or_else(|_| self.error(&pair, "this cannot be negative"))
    }

    pub fn number(&self, pair: &Pair) -> Parsed<i64> {
        let text = pair.as_str().replace(|c: char| c == '_' || c.is_whitespace(), "");
        let radix = [("0x", 16), ("0b", 2)]
            .into_iter()
            .find(|(mark, _)| text.trim_start_matches('-').starts_with(mark));
        let value = match radix {
            Some((mark, radix)) => i32::from_str_radix(&text.replacen(mark, "", 1), radix),
            None => text.parse(),
        };
        value.map(i64::from).or_else(|_| self.error(pair, "this number does not fit in 32 bits"))
    }
}
