//! The names that a `graph`, `digraph`, `word` or `tree` line declares.

use super::super::mistake::Mistake;
use super::super::syntax::{Declaration, Name};
use super::super::typed::{Op, Place, Typed};
use super::super::types::Known;
use super::{Declared, Meaning, Scope};
use crate::logic::{Role, SortId, Spec, Structure, Symbol};

impl<'a> Scope<'a> {
    /// Declares the structure, if this is its line. Its sorts come before all others.
    pub(super) fn declare_structure(
        &mut self,
        declaration: &'a Declaration<'a>,
        typed: &mut Typed<'a>,
        spec: &mut Spec,
    ) -> Declared {
        let Declaration::Structure { keyword, ref symbols } = *declaration else { return Ok(()) };
        if !typed.logic.sorts.is_empty() {
            let message = "a spec has only one `graph`, `digraph`, `word` or `tree`";
            return Err(Mistake::new(keyword.span, message));
        }
        let structure = match keyword.text {
            "graph" | "digraph" => self.declare_graph(keyword, typed),
            _ => self.declare_positions(keyword, symbols, typed),
        };
        spec.sizes = vec![None; typed.logic.sorts.len()];
        self.doubts_all |= structure.is_err();
        spec.structure = structure?;
        Ok(())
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
        let tests = [("connected", Meaning::Connected), ("forest", Meaning::Forest)];
        self.prelude.extend(tests.map(|(name, meaning)| (name, (meaning, keyword.span))));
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
    pub(super) fn declare_next_letters(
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
                    let (ty, place) = (typed.types.add(Known::Atom(SortId(0))), Place::at(span));
                    let id =
                        typed.add(Op::Unknown { relation, is_set: true }, Vec::new(), ty, place);
                    self.next_letters.insert(name, id);
                }
            }
            (Some(span), _) => {
                let mistake = Mistake::new(span, "only a `word` or `tree` spec describes a system");
                return Err(Mistake { is_echo: self.doubts_all, ..mistake });
            }
        }
        Ok(())
    }
}
