//! The names that a spec declares.

use rustc_hash::FxHashMap;

use super::mistake::Mistake;
use super::syntax::{Declaration, Def, Form, Name, Phrase, Shape};
use super::typed::{Id, Op, Place, Typed};
use super::types::{Known, Type};
use super::{PRELUDE, too_deep};
use crate::logic::{MAX_DEPTH, Role, SortId, Spec, Structure, Symbol, WeightId};
use crate::span::Span;

/// What a name at the top level stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    Value(Id),
    Def(&'a Def<'a>),
    Weight(WeightId, SortId),
    Connected,
    Forest,
}

/// The names at the top level.
#[derive(Default)]
pub(super) struct Scope<'a> {
    own: FxHashMap<&'a str, Meaning<'a>>,
    prelude: FxHashMap<&'a str, Meaning<'a>>,
    /// The primed letters of a system.
    next_letters: FxHashMap<String, Id>,
}

type Declared = Result<(), Mistake>;

impl<'a> Scope<'a> {
    /// Collects the names, and gives `spec` its structure, sizes and weights.
    pub fn declare(
        declarations: &'a [Declaration<'a>],
        prelude: &'a [Declaration<'a>],
        typed: &mut Typed<'a>,
        spec: &mut Spec,
    ) -> Result<Scope<'a>, Mistake> {
        let mut scope = Scope::default();
        scope.prelude.extend(defs(prelude).map(|def| (def.name.text, Meaning::Def(def))));
        for declaration in declarations {
            scope.declare_sorts(declaration, typed, spec)?;
        }
        scope.declare_next_letters(declarations, typed, spec)?;
        for declaration in declarations {
            match declaration {
                Declaration::Unknowns { names, shape, is_set } => {
                    let ty = scope.shape(shape, typed)?;
                    if !is_set && !matches!(typed.types.known(ty), Known::Pair(..)) {
                        let mistake = Mistake::new(names[0].span, "a relation has two sides");
                        return Err(mistake.help("write `rel R : A * B`, or `set S : A`"));
                    }
                    for &name in names {
                        scope.relation(name, ty, Role::Unknown, *is_set, typed)?;
                    }
                }
                Declaration::Weight { name, sort, attribute } => {
                    if !matches!(spec.structure, Structure::Graph { .. }) {
                        let message = "weights come from a graph's file, and this is no graph spec";
                        return Err(Mistake::new(name.span, message));
                    }
                    let (id, sort) =
                        (WeightId(spec.weights.len() as u32), scope.sort(*sort, typed)?);
                    spec.weights.push(((*attribute).to_owned(), sort));
                    scope.insert(*name, Meaning::Weight(id, sort))?;
                }
                Declaration::Def(def) => scope.insert(def.name, Meaning::Def(def))?,
                _ => {}
            }
        }
        Ok(scope)
    }

    fn declare_sorts(
        &mut self,
        declaration: &Declaration<'a>,
        typed: &mut Typed<'a>,
        spec: &mut Spec,
    ) -> Declared {
        let mixed = |span| {
            let message =
                "a spec has either `type` lines or one `graph`, `digraph`, `word` or `tree`";
            Err(Mistake::new(span, message))
        };
        match *declaration {
            Declaration::Types { ref names, .. } if spec.structure != Structure::Types => {
                mixed(names[0].span)
            }
            Declaration::Types { least: 0, span, .. } => {
                Err(Mistake::new(span, "a type has at least one atom"))
            }
            Declaration::Types { least, most, span, .. } if least > most => {
                Err(Mistake::new(span, "this range is empty")
                    .help(format!("write `{most}..{least}`")))
            }
            Declaration::Types { ref names, least, most, span } => {
                names.iter().try_for_each(|&name| {
                    spec.sizes.push(Some((least..=most, span)));
                    self.add_sort(name, typed).map(drop)
                })
            }
            Declaration::Structure { keyword, .. } if !spec.sizes.is_empty() => mixed(keyword.span),
            Declaration::Structure { keyword, ref symbols } => {
                spec.structure = match keyword.text {
                    "graph" | "digraph" => self.declare_graph(keyword, typed)?,
                    _ => self.declare_positions(keyword, symbols, typed)?,
                };
                spec.sizes = vec![None; typed.logic.sorts.len()];
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn declare_graph(
        &mut self,
        keyword: Name<'a>,
        typed: &mut Typed<'a>,
    ) -> Result<Structure, Mistake> {
        let named = |text| Name { text, ..keyword };
        let (v, e) = (self.add_sort(named("V"), typed)?, self.add_sort(named("E"), typed)?);
        let directed = keyword.text == "digraph";
        let relations = [
            ("inc", v, e, Role::Inc),
            ("adj", v, v, Role::Adj),
            ("src", e, v, Role::Src),
            ("dst", e, v, Role::Dst),
            ("arc", v, v, Role::Arc),
        ];
        for &(name, from, to, role) in &relations[..if directed { 5 } else { 2 }] {
            let ty = typed.types.pair(from, to);
            self.relation(named(name), ty, role, false, typed)?;
        }
        self.prelude.extend([("connected", Meaning::Connected), ("forest", Meaning::Forest)]);
        Ok(Structure::Graph { directed })
    }

    fn declare_positions(
        &mut self,
        keyword: Name<'a>,
        symbols: &[(Name<'a>, u8)],
        typed: &mut Typed<'a>,
    ) -> Result<Structure, Mistake> {
        let named = |text| Name { text, ..keyword };
        let position = self.add_sort(named("P"), typed)?;
        let square = typed.types.pair(position, position);
        let relations: &[_] = match keyword.text {
            "word" => &[("succ", Role::Succ), ("less", Role::Less)],
            _ => &[("left", Role::Left), ("right", Role::Right), ("above", Role::Above)],
        };
        for &(name, role) in relations {
            self.relation(named(name), square, role, false, typed)?;
        }
        for (index, &(name, _)) in (0..).zip(symbols) {
            self.relation(name, position, Role::Letter(index), true, typed)?;
        }
        if symbols.iter().all(|&(_, arity)| arity > 0) {
            let mistake = Mistake::new(keyword.span, "no tree can be built: no symbol is a leaf");
            return Err(mistake.help("add one, such as `leaf/0`"));
        }
        let symbol = |&(name, arity): &(Name, u8)| Symbol { name: name.text.to_owned(), arity };
        let symbols = symbols.iter().map(symbol).collect();
        Ok(if keyword.text == "word" { Structure::Word(symbols) } else { Structure::Tree(symbols) })
    }

    /// A system has a primed copy of each letter.
    fn declare_next_letters(
        &mut self,
        declarations: &[Declaration<'a>],
        typed: &mut Typed<'a>,
        spec: &Spec,
    ) -> Declared {
        let first_move = declarations.iter().find_map(|declaration| match declaration {
            Declaration::Statement { keyword, .. } if ["init", "step"].contains(&keyword.text) => {
                Some(keyword.span)
            }
            _ => None,
        });
        match (first_move, &spec.structure) {
            (None, _) => {}
            (Some(span), Structure::Word(symbols) | Structure::Tree(symbols)) => {
                for (index, symbol) in (0..).zip(symbols) {
                    let name = format!("{}'", symbol.name);
                    let role = Role::NextLetter(index);
                    let relation = typed.logic.add_relation(&name, &[SortId(0)], role);
                    let (ty, place) =
                        (typed.types.add(Known::Atom(SortId(0))), Place { span, call: None });
                    let id =
                        typed.add(Op::Unknown { relation, is_set: true }, Vec::new(), ty, place);
                    self.next_letters.insert(name, id);
                }
            }
            (Some(span), _) => {
                return Err(Mistake::new(span, "only a `word` or `tree` spec describes a system"));
            }
        }
        Ok(())
    }

    fn insert(&mut self, name: Name<'a>, meaning: Meaning<'a>) -> Declared {
        if self.own.insert(name.text, meaning).is_some()
            || self.next_letters.contains_key(name.text)
        {
            return Err(Mistake::new(name.span, format!("`{}` is already declared", name.text)));
        }
        Ok(())
    }

    fn add_sort(&mut self, name: Name<'a>, typed: &mut Typed<'a>) -> Result<Type, Mistake> {
        let sort = typed.logic.add_sort(name.text);
        let ty = typed.types.add(Known::Atom(sort));
        let id = typed.add(Op::Sort(sort), Vec::new(), ty, Place { span: name.span, call: None });
        self.insert(name, Meaning::Value(id)).map(|()| ty)
    }

    /// Declares a relation whose type is settled.
    pub fn relation(
        &mut self,
        name: Name<'a>,
        ty: Type,
        role: Role,
        is_set: bool,
        typed: &mut Typed<'a>,
    ) -> Declared {
        let columns = typed.types.columns(ty).expect("a declared type is settled");
        let relation = typed.logic.add_relation(name.text, &columns, role);
        let place = Place { span: name.span, call: None };
        let id = typed.add(Op::Unknown { relation, is_set }, Vec::new(), ty, place);
        self.insert(name, Meaning::Value(id))
    }

    fn sort(&self, name: Name<'a>, typed: &Typed<'a>) -> Result<SortId, Mistake> {
        if let Some(&Meaning::Value(id)) = self.own.get(name.text)
            && let Op::Sort(sort) = typed[id].op
        {
            return Ok(sort);
        }
        let known = typed.logic.sorts.iter().map(|sort| sort.name.as_str());
        let mistake = Mistake::new(name.span, format!("`{}` is not a type", name.text));
        Err(mistake
            .help(format!("declare it, as in `type {} = 1..4`", name.text))
            .suggest(name.text, known))
    }

    /// The type that is written as `shape`.
    pub fn shape(&self, shape: &Shape<'a>, typed: &mut Typed<'a>) -> Result<Type, Mistake> {
        let known = match shape {
            Shape::Named(name) => Known::Atom(self.sort(*name, typed)?),
            Shape::Pair(pair) => {
                Known::Pair(self.shape(&pair.0, typed)?, self.shape(&pair.1, typed)?)
            }
        };
        Ok(typed.types.add(known))
    }

    /// What a name means where it is written. The prelude sees only its own.
    pub fn find(&self, name: &str, span: Span) -> Option<Meaning<'a>> {
        let own = self.own.get(name).filter(|_| span.source != PRELUDE);
        let next_letter = || self.next_letters.get(name).map(|&id| Meaning::Value(id));
        own.or_else(|| self.prelude.get(name)).copied().or_else(next_letter)
    }

    /// The complaint about a name that is neither here nor among `locals`.
    pub fn unknown(
        &self,
        name: &str,
        span: Span,
        locals: impl Iterator<Item = &'a str>,
    ) -> Mistake {
        let mistake = Mistake::new(span, format!("unknown name `{name}`"));
        if name.strip_suffix('\'').is_some_and(|plain| self.own.contains_key(plain)) {
            return mistake.help("only a letter can be primed, and only in a `step`");
        }
        let known = self.own.keys().chain(self.prelude.keys()).copied();
        mistake.suggest(name, known.chain(locals))
    }
}

/// The defs among the declarations.
pub(super) fn defs<'a>(declarations: &'a [Declaration<'a>]) -> impl Iterator<Item = &'a Def<'a>> {
    declarations.iter().filter_map(|declaration| match declaration {
        Declaration::Def(def) => Some(def),
        _ => None,
    })
}

/// Checks the names in every def, used or not, and that none is recursive.
pub(super) fn check_defs<'a>(scope: &Scope<'a>, declarations: &'a [Declaration<'a>]) -> Declared {
    let mut check = DefCheck { scope, finished: FxHashMap::default() };
    defs(declarations).try_for_each(|def| check.def(def, def.name.span, 0))
}

struct DefCheck<'s, 'a> {
    scope: &'s Scope<'a>,
    /// For each def that has been entered, whether it has been left.
    finished: FxHashMap<Span, bool>,
}

impl<'a> DefCheck<'_, 'a> {
    fn def(&mut self, def: &'a Def<'a>, used: Span, depth: u32) -> Declared {
        match self.finished.get(&def.name.span) {
            Some(true) => return Ok(()),
            Some(false) => {
                let mistake = Mistake::new(used, format!("`{}` is recursive", def.name.text));
                return Err(
                    mistake.help("a def cannot use itself; `+r` and `*r` repeat a relation")
                );
            }
            None => self.finished.insert(def.name.span, false),
        };
        distinct(&def.parameters)?;
        let mut locals = def.parameters.iter().map(|name| name.text).collect();
        self.phrase(&def.body, &mut locals, depth + 1)?;
        self.finished.insert(def.name.span, true);
        Ok(())
    }

    fn phrase(
        &mut self,
        phrase: &'a Phrase<'a>,
        locals: &mut Vec<&'a str>,
        depth: u32,
    ) -> Declared {
        if depth > 2 * MAX_DEPTH {
            return Err(too_deep(phrase.span));
        }
        let outer = locals.len();
        match &phrase.form {
            Form::Name(name) if locals.contains(name) => {}
            Form::Name(name) => match self.scope.find(name, phrase.span) {
                Some(Meaning::Def(def)) => self.def(def, phrase.span, depth)?,
                Some(_) => {}
                None => return Err(self.scope.unknown(name, phrase.span, locals.iter().copied())),
            },
            form => {
                let groups = if let Form::Binding(_, groups) = form { &groups[..] } else { &[] };
                for (index, operand) in phrase.operands.iter().enumerate() {
                    self.phrase(operand, locals, depth + 1)?;
                    let bound = groups.get(index).map_or(&[][..], |group| &group.names);
                    locals.extend(bound.iter().map(|name| name.text));
                }
            }
        }
        locals.truncate(outer);
        Ok(())
    }
}

/// Refuses a list that has a name twice.
pub(super) fn distinct(names: &[Name<'_>]) -> Declared {
    let mut seen = rustc_hash::FxHashSet::default();
    match names.iter().find(|name| !seen.insert(name.text)) {
        Some(name) => Err(Mistake::new(name.span, format!("`{}` is named twice", name.text))),
        None => Ok(()),
    }
}
