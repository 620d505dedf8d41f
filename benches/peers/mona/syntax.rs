//! The same monadic formula in remo's language and in MONA's.

/// Whose language to write. A variable for a position is in lower case, and one for a set is not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Remo,
    Mona,
}

impl Syntax {
    /// A file that asks whether the formula holds for all values of the free sets.
    pub fn file(self, tree: bool, free: &[String], formula: &str) -> String {
        let head = if tree {
            self.pick("tree { f/2, g/1, c/0 }", "m2l-tree;")
        } else {
            self.pick("word { a }", "m2l-str;")
        };
        let declare = |set| self.pick(format!("set {set} : P\n"), format!("var2 {set};\n"));
        let body = self.pick(format!("property p: {formula}"), format!("{formula};"));
        format!("{head}\n{}{body}\n", free.iter().map(declare).collect::<String>())
    }

    pub fn all(self, variables: &[impl AsRef<str>], body: String) -> String {
        self.quantify(["all", "all"], variables, body)
    }

    pub fn some(self, variables: &[impl AsRef<str>], body: String) -> String {
        self.quantify(["some", "ex"], variables, body)
    }

    pub fn and(self, parts: impl IntoIterator<Item = String>) -> String {
        format!("({})", Vec::from_iter(parts).join(self.pick(" && ", " & ")))
    }

    pub fn or(self, parts: impl IntoIterator<Item = String>) -> String {
        format!("({})", Vec::from_iter(parts).join(self.pick(" || ", " | ")))
    }

    pub fn not(self, formula: String) -> String {
        format!("{}({formula})", self.pick("!", "~"))
    }

    pub fn implies(self, premise: String, conclusion: String) -> String {
        format!("({premise} => {conclusion})")
    }

    pub fn iff(self, a: String, b: String) -> String {
        format!("({a} <=> {b})")
    }

    pub fn member(self, position: &str, set: &str) -> String {
        format!("({position} in {set})")
    }

    pub fn equal(self, a: &str, b: &str) -> String {
        format!("({a} = {b})")
    }

    pub fn subset(self, a: &str, b: &str) -> String {
        format!("({a} {} {b})", self.pick("in", "sub"))
    }

    /// On words, `y` is this many positions after `x`.
    pub fn after(self, x: &str, y: &str, steps: usize) -> String {
        self.pick(format!("({y} = {x}{})", ".succ".repeat(steps)), format!("({y} = {x} + {steps})"))
    }

    /// On words, `x` is before `y`.
    pub fn less(self, x: &str, y: &str) -> String {
        self.pick(format!("less({x}, {y})"), format!("({x} < {y})"))
    }

    /// On trees, `x` is a proper ancestor of `y`.
    pub fn above(self, x: &str, y: &str) -> String {
        self.pick(format!("above({x}, {y})"), format!("({x} < {y})"))
    }

    /// On trees, `y` is a child of `x`.
    pub fn child(self, x: &str, y: &str) -> String {
        self.pick(
            format!("(left({x}, {y}) || right({x}, {y}))"),
            format!("({y} = {x}.0 | {y} = {x}.1)"),
        )
    }

    fn quantify(
        self,
        [ours, theirs]: [&str; 2],
        variables: &[impl AsRef<str>],
        body: String,
    ) -> String {
        let names = variables.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
        let (domain, order) =
            if names.starts_with(char::is_lowercase) { ("P", 1) } else { ("set P", 2) };
        self.pick(
            format!("({ours} {names}: {domain} | {body})"),
            format!("({theirs}{order} {names}: {body})"),
        )
    }

    fn pick<T>(self, ours: T, theirs: T) -> T {
        if self == Syntax::Remo { ours } else { theirs }
    }
}
