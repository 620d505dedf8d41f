//! Sutcliffe's TPTP language: annotated formulas, and the files that they include.

mod formulas;
mod lexer;

use std::path::{Path, PathBuf};

use super::MAX_ERRORS;
use super::syntax::{Checked, Complaint, Head, Item, Name, Problem, Statement, Tree};
use crate::formats::{Files, Source};
use formulas::{Parser, unsupported};
use lexer::Kind;

/// More includes than any problem of the library has. It bounds the recursion over them.
const MAX_INCLUDES: usize = 1000;

/// The roles of formulas that are taken to be true.
const AXIOMS: [&str; 13] = [
    "axiom",
    "hypothesis",
    "definition",
    "assumption",
    "lemma",
    "theorem",
    "corollary",
    "negated_conjecture",
    "plain",
    "interpretation",
    "fi_domain",
    "fi_functors",
    "fi_predicates",
];

/// Whether the text starts with an annotated formula or an `include`.
pub(super) fn resembles(source: &Source) -> bool {
    let mut parser = Parser::new(&source.text, 0);
    ["cnf", "fof", "tff", "tcf", "thf", "include"].contains(&parser.advance().text)
        && parser.accept("(")
}

/// Reads one term or formula.
pub(super) fn query(text: &str, source: u32) -> Checked<Tree> {
    let mut parser = Parser::new(text, source);
    let tree = parser.formula()?;
    if parser.next.kind == Kind::End { Ok(tree) } else { Err(parser.expected("a connective")) }
}

/// Reads a problem, and gives it with its file and those that it includes.
pub(super) fn read(source: Source, files: &Files) -> (Problem, Vec<Source>) {
    let mut loader = Loader {
        files,
        sources: vec![source],
        open: Vec::new(),
        includes: 0,
        problem: Problem::new(1),
    };
    let items = loader.file(0);
    loader.problem.items = items.into_iter().map(|(_, item)| item).collect();
    (loader.problem, loader.sources)
}

/// What a sentence is.
enum Input {
    Annotated(String, Item),
    /// A file, and perhaps the names of the formulas that are wanted of it.
    Include(Name, Option<Vec<Name>>),
}

struct Loader<'a> {
    files: &'a Files,
    sources: Vec<Source>,
    /// The files that are being included, outermost first.
    open: Vec<PathBuf>,
    includes: usize,
    problem: Problem,
}

impl Loader<'_> {
    /// The items of a source and of its includes, with their names.
    fn file(&mut self, number: usize) -> Vec<(String, Item)> {
        let mut parser = Parser::new(&self.sources[number].text, number as u32);
        let mut inputs = Vec::new();
        while parser.next.kind != Kind::End && self.problem.errors.len() < MAX_ERRORS {
            match input(&mut parser, &mut self.problem.warnings) {
                Ok(input) => inputs.push(input),
                Err(error) => {
                    self.problem.errors.push(error);
                    while parser.next.kind != Kind::End && parser.advance().text != "." {}
                }
            }
        }
        let mut items = Vec::new();
        for input in inputs {
            match input {
                Input::Annotated(name, item) => items.push((name, item)),
                Input::Include(file, wanted) => match self.include(number, &file, wanted) {
                    Ok(included) => items.extend(included),
                    Err(error) => self.problem.errors.push(error),
                },
            }
        }
        items
    }

    fn include(
        &mut self,
        from: usize,
        file: &Name,
        wanted: Option<Vec<Name>>,
    ) -> Checked<Vec<(String, Item)>> {
        let wrong = |message: String| Complaint::new(file.span, message);
        let path = locate(&file.text, &self.sources[from]).ok_or_else(|| {
            wrong(format!("cannot find {}", file.text)).help(
                "it is sought beside this file, under $TPTP, and in the folders above this file",
            )
        })?;
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        self.includes += 1;
        if self.open.contains(&identity) {
            return Err(wrong(format!("{} includes itself", file.text)));
        } else if self.includes > MAX_INCLUDES {
            return Err(wrong(format!("a problem has a limit of {MAX_INCLUDES} includes")));
        }
        let source = self.files.read(&path, Files::MAX_TEXT);
        self.sources.push(source.map_err(|error| wrong(error.message().to_owned()))?);
        self.open.push(identity);
        let mut items = self.file(self.sources.len() - 1);
        self.open.pop();
        let Some(wanted) = wanted else { return Ok(items) };
        if let Some(missing) =
            wanted.iter().find(|name| items.iter().all(|item| item.0 != name.text))
        {
            let message = format!("{} has no formula `{}`", file.text, missing.text);
            return Err(Complaint::new(missing.span, message));
        }
        items.retain(|item| wanted.iter().any(|name| name.text == item.0));
        Ok(items)
    }
}

/// The path of an included file. The library's problems name theirs from its top folder.
fn locate(file: &str, from: &Source) -> Option<PathBuf> {
    let folder = Path::new(&from.name).parent().filter(|folder| *folder != Path::new(""));
    let folder = folder.unwrap_or(Path::new("."));
    let library = std::env::var_os("TPTP").map(PathBuf::from);
    let above = [folder.join(".."), folder.join("../..")];
    let folders = std::iter::once(folder.to_owned()).chain(library).chain(above);
    folders.map(|folder| folder.join(file)).find(|path| path.is_file())
}

fn name(parser: &mut Parser<'_>) -> Checked<Name> {
    if !matches!(parser.next.kind, Kind::Name | Kind::Number | Kind::Variable) {
        return Err(parser.expected("a name"));
    }
    let token = parser.advance();
    Ok(Name { text: token.name(), span: token.span })
}

fn input(parser: &mut Parser<'_>, warnings: &mut Vec<Complaint>) -> Checked<Input> {
    let language = parser.next;
    match language.text {
        "include" | "cnf" | "fof" | "tff" | "tcf" => parser.advance(),
        "thf" => return Err(unsupported(language.span, "higher-order logic (THF)")),
        "tpi" => return Err(unsupported(language.span, "the process language TPI")),
        _ => return Err(parser.expected("`cnf`, `fof`, `tff` or `include`")),
    };
    parser.expect("(")?;
    let first = name(parser)?;
    let input = if language.text == "include" {
        Input::Include(first, selection(parser)?)
    } else {
        parser.expect(",")?;
        parser.is_typed = language.text.starts_with('t');
        let item = annotated(parser, &first.text)?;
        if let Item::Statement(Statement { formula, .. }) = &item
            && language.text != "cnf"
        {
            warnings.extend(free_variable(formula, &mut Vec::new()));
        }
        Input::Annotated(first.text, item)
    };
    if parser.accept(",") {
        skip_until(parser, ")");
    }
    parser.expect(")")?;
    parser.expect(".").map(|()| input)
}

fn selection(parser: &mut Parser<'_>) -> Checked<Option<Vec<Name>>> {
    if !parser.accept(",") || parser.accept("*") {
        return Ok(None);
    }
    parser.expect("[")?;
    let mut names = Vec::new();
    while !parser.accept("]") {
        if !names.is_empty() {
            parser.expect(",")?;
        }
        names.push(name(parser)?);
    }
    Ok(Some(names))
}

/// A role and its formula.
fn annotated(parser: &mut Parser<'_>, label: &str) -> Checked<Item> {
    let role = name(parser)?;
    if parser.accept("-") {
        skip_until(parser, ",");
    }
    parser.expect(",")?;
    let is_goal = match role.text.as_str() {
        "type" => return parser.typing(),
        "conjecture" | "question" => true,
        other if AXIOMS.contains(&other) => false,
        "logic" => return Err(unsupported(role.span, "a non-classical logic")),
        other => {
            let error = Complaint::new(
                role.span,
                format!("the role `{other}` says nothing of a formula's truth"),
            );
            return Err(error.help("use `axiom` or `conjecture`"));
        }
    };
    Ok(Item::Statement(Statement { name: label.to_owned(), is_goal, formula: parser.formula()? }))
}

/// Passes over annotations, up to `end` outside any bracket.
fn skip_until(parser: &mut Parser<'_>, end: &str) {
    let mut open = 0_usize;
    while !matches!(parser.next.kind, Kind::End | Kind::Unclosed) && parser.next.text != "." {
        match parser.next.text {
            text if text == end && open == 0 => return,
            "(" | "[" => open += 1,
            ")" | "]" => open = open.saturating_sub(1),
            _ => {}
        }
        parser.advance();
    }
}

/// The warning about the first free variable: most often, a quantifier's body lacks its brackets.
fn free_variable<'a>(tree: &'a Tree, bound: &mut Vec<&'a str>) -> Option<Complaint> {
    let outer = bound.len();
    match &tree.head {
        Head::Variable(name) if !bound.contains(&name.as_str()) => {
            let warning =
                Complaint::new(tree.span, format!("`{name}` is free, and is taken as universal"));
            return Some(warning.help("a quantifier holds tightly: write `![X]: (p(X) => q(X))`"));
        }
        Head::Bind(_, name, _) => bound.push(name),
        _ => {}
    }
    let found = tree.operands.iter().find_map(|operand| free_variable(operand, bound));
    bound.truncate(outer);
    found
}
