//! Alloy models, lowered to the one logic.
//!
//! [`load`] parses a file and its modules and resolves their names into a [`Program`]. Each command
//! then gets a [`Plan`], which fixes its scopes, and [`lower`] turns a plan into a problem.

mod dialect;
mod front;
mod given;
mod instance;
mod library;
mod lower;
mod modules;
mod parse;
mod precedence;
mod program;
mod query;
mod rescope;
mod resolve;
mod scope;
mod solution;
mod survey;
mod syntax;
mod types;
mod universe;
mod xml;

pub(crate) use front::FRONT_END;
#[cfg(feature = "lsp")]
pub(crate) use resolve::index::index;

#[cfg(test)]
mod tests {
    use super::lower::{Options, lower};
    use super::resolve::load;
    use crate::budget::Budget;
    use crate::formats::{Files, Source, fuzz};

    fn lines_of_errors(model: &str) -> Vec<usize> {
        let errors = load(Source::new("m.als", model), &Files::default()).unwrap_err().all();
        errors.iter().map(|error| error.place().unwrap().1).collect()
    }

    #[test]
    fn every_error_is_given_once_and_none_follows_from_another() {
        let names = "sig A { f: Bee, g: A }
            pred p[x: Sea] { some x }
            fact { some f and p[A]
                some h
                A = g }
            assert a { no Dee }
            check a for 2 Eff";
        assert_eq!(lines_of_errors(names), [1, 2, 4, 5, 6, 7]);
        let syntax = "sig A { f A }\none sig B {}\nfact { some A &\n}\nrun { ) }\nrun {}";
        assert_eq!(lines_of_errors(syntax), [1, 4, 5]);
    }

    #[test]
    fn no_mutant_makes_the_front_end_panic() {
        let samples = [
            include_str!("../../specs/alloy/clique.als"),
            include_str!("../../specs/alloy/folders.als"),
            include_str!("../../specs/alloy/library.als"),
            include_str!("../../specs/alloy/lock.als"),
            include_str!("../../specs/alloy/rules/field_dep.als"),
            include_str!("../../specs/alloy/rules/int_div.als"),
            include_str!("../../specs/alloy/rules/macro.als"),
            include_str!("../../specs/alloy/rules/meta.als"),
            include_str!("../../specs/alloy/rules/ord_sub.als"),
            include_str!("../../specs/alloy/rules/overload.als"),
            include_str!("../../specs/alloy/rules/string.als"),
            include_str!("../../specs/alloy/rules/t_basic.als"),
        ];
        let options = Options {
            states: 2,
            no_overflow: true,
            shortest_spelling: true,
            goal_by_line: true,
            depth: 2,
            ..Options::default()
        };
        fuzz::mutants("mutant.als", &samples, |source| {
            let Ok(program) = load(source.clone(), &Files::default()) else { return };
            let plans =
                program.commands.iter().enumerate().flat_map(|(at, it)| program.plans(at, it));
            for plan in plans.flatten().filter(|plan| plan.sizes.iter().all(|&size| size < 20)) {
                if let Ok(lowered) = lower(&program, &plan, options, &Budget::default()) {
                    assert_eq!(lowered.origins.len(), lowered.problem.constraints.len());
                }
            }
        });
    }
}
