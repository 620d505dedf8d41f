//! Seeded random specs in the forms that have a translation or a pruning of their own.

use super::random::Writer;

impl Writer {
    /// A set of vertices without an image.
    fn vertices(&mut self) -> &'static str {
        self.pick(&["S", "S", "G", "V", "(V - S)", "(S + G)", "(S & G)"])
    }

    fn edges(&mut self) -> &'static str {
        self.pick(&["F", "F", "E", "(E - F)", "(F & S.inc)"])
    }

    fn comparison(&mut self) -> &'static str {
        self.pick(&["<", "<=", "=", "!=", ">", ">="])
    }

    fn connective(&mut self) -> &'static str {
        self.pick(&["&&", "&&", "||", "=>", "<=>"])
    }

    /// A literal about two of the vertices `a`, `b` and `c`, or about one and an edge `e` or `f`.
    fn literal(&mut self, names: &[&str]) -> String {
        let (x, y) = (self.pick(names), self.pick(names));
        let (sign, known) = (self.pick(&["", "", "!"]), if self.directed { 3 } else { 1 });
        let text = match (x < "e", y < "e") {
            (true, _) if x == y => format!("{x} in {}", self.vertices()),
            _ if x == y => format!("{x} in {}", self.edges()),
            (true, true) => self
                .pick(&["adj(X, Y)", "X = Y", "adj(X, Y)", "arc(X, Y)", "arc(X, Y)"][..known + 2])
                .into(),
            (true, false) => self.pick(&["inc(X, Y)", "src(Y, X)", "dst(Y, X)"][..known]).into(),
            (false, true) => self.pick(&["inc(Y, X)", "src(X, Y)", "dst(X, Y)"][..known]).into(),
            _ => self.pick(&["X = Y", "some inc.X & inc.Y", "some (inc.X).adj & inc.Y"]).into(),
        };
        format!("{sign}({})", text.replace('X', x).replace('Y', y))
    }

    /// Up to three quantifiers over atoms, and then literals.
    pub fn first_order(&mut self) -> String {
        let mut names = ["a", "b", "c", "e", "f"];
        self.random.shuffle(&mut names);
        let (names, mut text) = (&names[..self.random.usize(2..4)], String::new());
        for &name in names {
            let range = if name < "e" { self.vertices() } else { self.edges() };
            text += &format!("{} {name}: {range} | ", self.pick(&["all", "all", "some", "no"]));
        }
        text += &self.literal(names);
        for _ in 0..self.random.u8(1..4) {
            text += &format!(" {} {}", self.connective(), self.literal(names));
        }
        text
    }

    /// That some sets have a triangle or a clique of four, or have none.
    pub fn cliques(&mut self) -> String {
        let [a, b, c, d] =
            [(); 4].map(|()| self.pick(&["S", "S", "(V - S)", "(S + G)", "S.adj", "V"]));
        let fourth = if self.random.u8(..4) == 0 {
            format!(" && some {d} & a.adj & b.adj & c.adj")
        } else {
            String::new()
        };
        format!(
            "{} a: {a}, b: {b}, c: {c} | adj(a, b) && adj(b, c) && adj(c, a){fourth}",
            self.pick(&["no", "no", "some"])
        )
    }

    /// A relation on vertices that lies within `adj` and the identity.
    fn local(&mut self) -> String {
        let (from, to, edges) = (self.vertices(), self.vertices(), self.edges());
        let (step, tips) = match self.directed && self.random.bool() {
            true => ("arc", "src(e, u) && dst(e, v)"),
            false => (
                "adj",
                self.pick(&["inc(u, e) && inc(v, e)", "inc.e = u + v", "u != v && u + v in inc.e"]),
            ),
        };
        match self.random.u8(..6) {
            0 => format!("({step} & {from} * {to})"),
            1 => format!("({step} & {from} * {from})"),
            2 => format!("{{u: {from}, v: {to} | {step}(u, v) || u = v && u in S}}"),
            3 => format!("(inc . {{e: {edges}, f: {edges} | e = f}} . ~inc)"),
            _ => format!("{{u: V, v: V | some e: {edges} | {tips}}}"),
        }
    }

    /// A statement about the closure or the size of such a relation.
    pub fn paths(&mut self) -> String {
        let (step, from, to) = (self.local(), self.vertices(), self.vertices());
        let (star, sign) = (self.pick(&["*", "+"]), self.pick(&["", "!"]));
        let text = match self.random.u8(..9) {
            0 => format!("acyclic({step})"),
            1 => format!("{to} in {from}.{star}{step}"),
            2 => format!("{to} in G.{star}{step}"),
            3 => format!("some {to} & {star}{step}.{from}"),
            4 => format!("all a, b: {from} | b in a.{star}{step}"),
            5 => format!("{from} * {from} in {star}{step}"),
            6 => format!("some a: {from} | {from} in a.{star}{step}"),
            7 => format!("no a: {from} | a in a.+{step}"),
            _ => format!("#{step} {} {}", self.comparison(), self.random.u8(..6)),
        };
        format!("{sign}({text})")
    }

    /// A linear term.
    pub fn sum(&mut self) -> String {
        let (vertices, edges) = (self.set(0, 1), self.edges());
        match self.random.u8(..12) {
            0 => format!("w({vertices})"),
            1 => format!("c({edges})"),
            2 => format!("#{edges} - 2 * #({vertices})"),
            3 => format!("(if some {edges} then 3 else #({vertices}))"),
            4 => format!("(sum v: {vertices} | #(v.adj) * w(v))"),
            5 => format!("(sum v: V | if v in {vertices} then w(v) else 2)"),
            6 => format!("(sum v: {} | #(v.adj & S))", self.vertices()),
            7 => format!("#({vertices}) % 3"),
            8 => self.random.u8(2..8).to_string(),
            _ => format!("#({vertices})"),
        }
    }

    /// Budgets and balances, among other formulas.
    pub fn budgets(&mut self) -> String {
        let budget = format!("{} {} {}", self.sum(), self.comparison(), self.sum());
        match self.random.u8(..4) {
            0 => format!("{budget} {} ({})", self.connective(), self.budgets()),
            1 => format!("{budget} {} {}", self.connective(), self.formula(1)),
            _ => budget,
        }
    }

    /// A statement about each atom, of which the graph fixes a part.
    pub fn constants(&mut self) -> String {
        let (how, range, edges) = (self.comparison(), self.vertices(), self.edges());
        match self.random.u8(..9) {
            0 => format!("all e: {edges} | c(e) {how} 1"),
            1 => format!("all v: {range} | 2 * #(v.adj & S) {how} #(v.adj)"),
            2 => format!("all v: {range} | #(v.adj & S) {how} #(v.adj - S)"),
            3 => format!("all v: {range} | #(v.inc & F) {how} w(v)"),
            4 => format!("all v: {range} | #(v.adj & S) {how} #(v.inc & F)"),
            5 => "S in {v: V | !connected(V - v)} + G".into(),
            6 => "F = {e: E | !connected(V, E - e) || forest(G, E - e)}".into(),
            7 => format!("all v: {range} | w(v.inc.~inc & S) {how} 1"),
            _ => format!("2 * #S {how} #V - #(G.adj)"),
        }
    }

    /// A partition among other conjuncts.
    pub fn partitions(&mut self) -> String {
        let (vertices, edges) =
            (self.pick(&["V", "V", "(S + G)"]), self.pick(&["F", "F", "F", "E"]));
        let shape = self.pick(&[
            "connected(X)",
            "forest(X)",
            "connected(X) && forest(X)",
            "connected(X) && connected(V - S)",
        ]);
        let other = self.pick(&[
            "true",
            "all v: V | #(v.inc & F) <= 2",
            "all v: V | #(v.inc & F) = 2",
            "#F % 2 = 1",
            "S + S.adj = V",
        ]);
        format!("{} && {other}", shape.replace('X', &format!("{vertices}, {edges}")))
    }

    /// A sort, and a statement that says the same of each of its sets `A`, `B` and `C`.
    pub fn interchangeable(&mut self) -> (&'static str, String) {
        let on_vertices = [
            "no X.adj & X",
            "some X && connected(X)",
            "some X.adj & Y",
            "forest(X)",
            "#X % 2 = 1",
            "X in Y.adj + Z.adj",
            "some X => one Y + Z",
            "#X + #Y + #Z >= 4",
        ];
        let on_edges =
            ["all v: V | lone v.inc & X", "connected(V, X + Y)", "inc.X = V", "forest(V, X)"];
        let (sort, statements) =
            if self.random.u8(..4) == 0 { ("E", &on_edges[..]) } else { ("V", &on_vertices[..]) };
        let statement =
            format!("({}) && ({}) && no X & Y", self.pick(statements), self.pick(statements));
        let each = ["ABC", "ACB", "BAC", "BCA", "CAB", "CBA"].map(|names| {
            statement.replace('X', &names[..1]).replace('Y', &names[1..2]).replace('Z', &names[2..])
        });
        (sort, each.join(" && "))
    }

    /// A statement about `paint : V * K`, `Used : K` and `clash : K * K`.
    pub fn colours(&mut self) -> String {
        let statements = [
            "function(paint)",
            "all u, v: V | adj(u, v) => u.paint != v.paint",
            "no adj & paint . ~paint",
            "all k: K | connected(paint.k)",
            "all k: Used | #(paint.k) <= 2",
            "Used = V.paint",
            "~paint . adj . paint in clash",
            "all v: V | lone v.paint && v.paint + v.adj.paint = K",
            "some k: K | paint.k = G",
            "#(G.paint) >= 2",
            "one paint",
            "acyclic(clash) && some Used.+clash",
            "all X: set K | some X => some paint.X",
            "all j, k: K | #(paint.j) <= #(paint.k) + 1",
            "some {v: V, k: Used | k in v.adj.paint} - paint",
            "all e: E | #((inc.e).paint) = 2",
        ];
        let parts = [(); 2].map(|()| self.pick(&statements));
        format!("({}) {} ({})", parts[0], self.connective(), parts[1])
    }
}
