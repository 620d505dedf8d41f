//! The names that a spec declares.

mod structure;

use rustc_hash::{FxHashMap, FxHashSet};

use super::PRELUDE;
use super::mistake::Mistake;
use super::operations::Operations;
use super::read::Syntax;
use super::syntax::{Declaration, Def, Name, Shape, Unknown};
use super::typed::{Id, Op, Place, Typed};
use super::types::{Known, Type};
use crate::logic::{Function, NamedAtom, Role, SortId, Spec, Structure, WeightId};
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

/// The names at the top level, each with the place of its declaration.
#[derive(Default)]
pub(super) struct Scope<'a> {
    own: FxHashMap<&'a str, (Meaning<'a>, Span)>,
    prelude: FxHashMap<&'a str, (Meaning<'a>, Span)>,
    /// The primed letters of a system.
    next_letters: FxHashMap<String, Id>,
    pub operations: Operations,
    /// The unknowns of `fun` and `const` lines, by the place of their names.
    pub functions: FxHashMap<Span, Id>,
    /// Each atom that is named, with its term.
    pub atoms: Vec<NamedAtom>,
    atom_terms: FxHashMap<(SortId, String), Id>,
    /// The names that a faulty declaration may have been meant to declare.
    doubtful: FxHashSet<&'a str>,
    /// A faulty declaration could have declared any name.
    doubts_all: bool,
}

type Declared = Result<(), Mistake>;

impl<'a> Scope<'a> {
    fn with_prelude(prelude: &'a [Declaration<'a>]) -> Scope<'a> {
        let entry = |def: &'a Def<'a>| (def.name.text, (Meaning::Def(def), def.name.span));
        Scope { prelude: defs(prelude).map(entry).collect(), ..Scope::default() }
    }

    /// The names of a finished spec, whose logic `typed` goes on with.
    pub fn adopt(
        spec: &'a Spec,
        prelude: &'a [Declaration<'a>],
        typed: &mut Typed<'a>,
    ) -> Scope<'a> {
        let (mut scope, place) = (Scope::with_prelude(prelude), Place::default());
        (typed.logic, scope.atoms) = (spec.logic.clone(), spec.atoms.clone());
        for (relation, declared) in spec.logic.relation_ids().zip(&spec.logic.relations) {
            let (name, columns) = (declared.name.as_str(), &declared.columns);
            let function = spec.functions.iter().find(|function| function.relation == relation);
            let (op, ty) =
                (Op::Unknown { relation, is_set: columns.len() == 1 }, typed.types.tuple(columns));
            let id = typed.add(op, Vec::new(), ty, place);
            let is_atom = spec.atoms.iter().any(|atom| atom.relation == relation);
            if is_atom || function.is_some() {
                typed.promise(id);
            }
            if is_atom {
                scope.atom_terms.insert((columns[0], name.to_owned()), id);
            } else if function.is_some() && name.len() == 1 && columns.len() > 1 {
                scope.operations.adopt(Name { text: name, span: place.span }, id, typed);
            }
            scope.own.insert(name, (Meaning::Value(id), place.span));
        }
        for (sort, declared) in (0..).map(SortId).zip(&spec.logic.sorts) {
            let ty = typed.types.add(Known::Atom(sort));
            let id = typed.add(Op::Sort(sort), Vec::new(), ty, place);
            scope.own.insert(&declared.name, (Meaning::Value(id), place.span));
        }
        scope
    }

    /// Collects the names, and gives `spec` its structure, sizes, functions and weights.
    pub fn declare(
        syntax: &'a Syntax<'a>,
        prelude: &'a [Declaration<'a>],
        typed: &mut Typed<'a>,
        spec: &mut Spec,
        mistakes: &mut Vec<Mistake>,
    ) -> Scope<'a> {
        let mut scope = Scope::with_prelude(prelude);
        for skipped in &syntax.skipped {
            let words = skipped.split(|c: char| !c.is_alphanumeric() && !"_'".contains(c));
            scope.doubtful.extend(words);
        }
        let wide = ["use", "graph", "digraph", "word", "tree"];
        scope.doubts_all = wide.iter().any(|word| scope.doubtful.contains(word));
        let passes = [Scope::declare_structure, Scope::declare_sorts, Scope::declare_terms];
        for (round, pass) in passes.into_iter().enumerate() {
            for declaration in &syntax.declarations {
                if let Err(mistake) = pass(&mut scope, declaration, typed, spec) {
                    scope.doubtful.extend(declaration.names().iter().map(|name| name.text));
                    mistakes.push(mistake);
                }
            }
            if round == 0 {
                mistakes
                    .extend(scope.declare_next_letters(&syntax.declarations, typed, spec).err());
            }
        }
        scope
    }

    fn declare_sorts(
        &mut self,
        declaration: &'a Declaration<'a>,
        typed: &mut Typed<'a>,
        spec: &mut Spec,
    ) -> Declared {
        match *declaration {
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
            Declaration::Enum { name, ref atoms } => {
                let (sort, size) = (SortId(spec.sizes.len() as u32), atoms.len() as u32);
                spec.sizes.push(Some((size..=size, name.span)));
                spec.enums.push(sort);
                self.add_sort(name, typed)?;
                atoms.iter().try_for_each(|&atom| {
                    let id = self.atom(sort, atom.text, atom.span, true, typed);
                    self.insert(atom, Meaning::Value(id))
                })
            }
            _ => Ok(()),
        }
    }

    fn declare_terms(
        &mut self,
        declaration: &'a Declaration<'a>,
        typed: &mut Typed<'a>,
        spec: &mut Spec,
    ) -> Declared {
        match declaration {
            Declaration::Unknowns { names, shape, kind } => {
                let ty = self.shape(shape, typed)?;
                if *kind == Unknown::Relation && !matches!(typed.types.known(ty), Known::Pair(..)) {
                    let mistake = Mistake::new(names[0].span, "a relation has two sides");
                    return Err(mistake.help("write `rel R : A * B`, or `set S : A`"));
                }
                names.iter().try_for_each(|&name| self.unknown_term(name, ty, *kind, typed, spec))
            }
            Declaration::Weight { name, sort, attribute } => {
                let (id, sort_id) = (WeightId(spec.weights.len() as u32), self.sort(*sort, typed)?);
                if !matches!(spec.structure, Structure::Graph { .. }) {
                    let message = "weights come from a graph's file, and this is no graph spec";
                    return Err(Mistake::new(name.span, message));
                } else if spec.sizes[sort_id.index()].is_some() {
                    return Err(Mistake::new(sort.span, "only `V` and `E` have weights"));
                }
                spec.weights.push(((*attribute).to_owned(), sort_id));
                self.insert(*name, Meaning::Weight(id, sort_id))
            }
            Declaration::Def(def) => self.insert(def.name, Meaning::Def(def)),
            _ => Ok(()),
        }
    }

    fn unknown_term(
        &mut self,
        name: Name<'a>,
        ty: Type,
        kind: Unknown,
        typed: &mut Typed<'a>,
        spec: &mut Spec,
    ) -> Declared {
        let is_set = matches!(kind, Unknown::Set | Unknown::Constant);
        let id = match Operations::is_sign(name.text) {
            true => self.operations.declare(name, ty, typed)?,
            false => self.relation(name, ty, Role::Unknown, is_set, typed)?,
        };
        let arguments = match (kind, typed.types.known(ty)) {
            (Unknown::Constant, _) => 0,
            (Unknown::Function, Known::Pair(left, _)) => {
                typed.types.leaves(left).map_or(0, |leaves| leaves.len())
            }
            _ => return Ok(()),
        };
        let Op::Unknown { relation, .. } = typed[id].op else { unreachable!("it was just added") };
        spec.functions.push(Function { relation, arguments });
        typed.promise(id);
        self.functions.insert(name.span, id);
        Ok(())
    }

    /// The term for the atom of this name, which is `declared` here or else given by a file.
    pub fn atom(
        &mut self,
        sort: SortId,
        name: &str,
        span: Span,
        declared: bool,
        typed: &mut Typed<'a>,
    ) -> Id {
        *self.atom_terms.entry((sort, name.to_owned())).or_insert_with(|| {
            let relation = typed.logic.add_relation(name, &[sort], Role::Unknown);
            self.atoms.push(NamedAtom { relation, declared, span });
            let (ty, place) = (typed.types.add(Known::Atom(sort)), Place::at(span));
            let id = typed.add(Op::Unknown { relation, is_set: true }, Vec::new(), ty, place);
            typed.promise(id);
            id
        })
    }

    fn insert(&mut self, name: Name<'a>, meaning: Meaning<'a>) -> Declared {
        if self.own.contains_key(name.text) || self.next_letters.contains_key(name.text) {
            return Err(Mistake::new(name.span, format!("`{}` is already declared", name.text)));
        }
        self.own.insert(name.text, (meaning, name.span));
        Ok(())
    }

    fn add_sort(&mut self, name: Name<'a>, typed: &mut Typed<'a>) -> Result<Type, Mistake> {
        let sort = typed.logic.add_sort(name.text);
        let ty = typed.types.add(Known::Atom(sort));
        let id = typed.add(Op::Sort(sort), Vec::new(), ty, Place::at(name.span));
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
    ) -> Result<Id, Mistake> {
        let columns = typed.types.columns(ty).expect("a declared type is settled");
        let relation = typed.logic.add_relation(name.text, &columns, role);
        let id = typed.add(Op::Unknown { relation, is_set }, Vec::new(), ty, Place::at(name.span));
        self.insert(name, Meaning::Value(id)).map(|()| id)
    }

    /// The sort of this name.
    pub fn sort(&self, name: Name<'a>, typed: &Typed<'a>) -> Result<SortId, Mistake> {
        if let Some(&(Meaning::Value(id), _)) = self.own.get(name.text)
            && let Op::Sort(sort) = typed[id].op
        {
            return Ok(sort);
        }
        let known = typed.logic.sorts.iter().map(|sort| sort.name.as_str());
        let mistake = Mistake::new(name.span, format!("`{}` is not a type", name.text));
        Err(Mistake { is_echo: self.doubts(name.text), ..mistake }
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
        own.or_else(|| self.prelude.get(name)).map(|entry| entry.0).or_else(next_letter)
    }

    /// The spec's own names and then the prelude's, each with the place of its declaration.
    #[cfg(feature = "lsp")]
    pub fn names(&self) -> impl Iterator<Item = (&'a str, Meaning<'a>, Span)> {
        self.own.iter().chain(&self.prelude).map(|(&name, &(meaning, span))| (name, meaning, span))
    }

    /// Whether a faulty declaration may have been meant to declare the name.
    pub fn doubts(&self, name: &str) -> bool {
        self.doubts_all || self.doubtful.contains(name)
    }

    /// The complaint about a name that is neither here nor among `locals`.
    pub fn unknown(
        &self,
        name: &str,
        span: Span,
        locals: impl Iterator<Item = &'a str>,
    ) -> Mistake {
        let mistake = Mistake::new(span, format!("unknown name `{name}`"));
        if self.doubts(name) {
            return Mistake { is_echo: true, ..mistake };
        } else if name == "if" {
            return mistake.help("a choice is written `if f then a else b`");
        } else if name.strip_suffix('\'').is_some_and(|plain| self.own.contains_key(plain)) {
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

/// Refuses a list that has a name twice.
pub(super) fn distinct(names: &[Name<'_>]) -> Declared {
    let mut seen = FxHashSet::default();
    match names.iter().find(|name| !seen.insert(name.text)) {
        Some(name) => Err(Mistake::new(name.span, format!("`{}` is named twice", name.text))),
        None => Ok(()),
    }
}
