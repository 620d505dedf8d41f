//! Mace4's commands. Those that only steer its search, or Prover9's, are passed over.

use super::super::syntax::{Checked, Complaint};
use super::Reader;
use super::operators::Operator;
use super::terms::{Form, LOOSEST, Term};

/// The options that change what a file means.
const MEANINGFUL: [&str; 12] = [
    "prolog_style_variables",
    "arithmetic",
    "integer_ring",
    "order_domain",
    "iterate_primes",
    "iterate_nonprimes",
    "domain_size",
    "start_size",
    "end_size",
    "iterate_up_to",
    "increment",
    "iterate",
];

/// The operators that `set(arithmetic)` declares.
const ARITHMETIC: [(&str, &str, u32); 4] = [
    ("+", "infix_right", 490),
    ("*", "infix_right", 470),
    ("/", "infix", 460),
    ("mod", "infix", 460),
];

fn is_prime(size: u32) -> bool {
    size > 1 && (2..=size.isqrt()).all(|divisor| !size.is_multiple_of(divisor))
}

/// The symbol that a term is, without any quotes.
fn symbol<'a>(term: &Term<'a>) -> Checked<&'a str> {
    let wrong = || {
        Complaint::new(term.span, "expected a symbol").help("put signs in quotes, as in \"<+>\"")
    };
    term.constant()
        .map(|symbol| symbol.trim_matches('"'))
        .filter(|symbol| !symbol.is_empty())
        .ok_or_else(wrong)
}

fn number(term: &Term<'_>, range: std::ops::RangeInclusive<u32>) -> Checked<u32> {
    let value = term.constant().and_then(|digits| digits.parse().ok());
    value.filter(|value| range.contains(value)).ok_or_else(|| {
        Complaint::new(
            term.span,
            format!("expected a number from {} to {}", range.start(), range.end()),
        )
    })
}

impl Reader<'_> {
    /// Carries out a sentence that stands outside the lists.
    pub(super) fn command(&mut self, term: &Term<'_>) -> Checked<()> {
        match (term.symbol, &term.arguments[..]) {
            ("set" | "clear", [flag]) => self.flag(flag, term.symbol == "set"),
            ("assign", [name, value]) => self.parameter(name, value)?,
            ("op", [kind, symbols]) if kind.symbol == "ordinary" => self.declare(symbols, None)?,
            ("op", [_, kind, symbols]) if kind.symbol == "ordinary" => {
                self.declare(symbols, None)?
            }
            ("op", [precedence, kind, symbols]) => {
                let operator = Operator::new(kind.symbol, number(precedence, 1..=LOOSEST)?);
                let unknown = || {
                    Complaint::new(kind.span, format!("no operator is `{}`", kind.symbol)).help(
                        "there are infix, infix_left, infix_right, prefix, prefix_paren, postfix, \
                         postfix_paren and ordinary",
                    )
                };
                self.declare(symbols, Some(operator.ok_or_else(unknown)?))?;
            }
            ("redeclare", [operation, new]) => {
                if !self.notation.operators.redeclare(operation.symbol, symbol(new)?) {
                    let message = format!("`{}` cannot be redeclared", operation.symbol);
                    return Err(Complaint::new(operation.span, message));
                }
            }
            ("assoc_comm" | "commutative", [_]) => {
                let message =
                    format!("`{}` has no effect on models, here or in Mace4", term.symbol);
                self.problem
                    .warnings
                    .push(Complaint::new(term.span, message).help("state the laws as formulas"));
            }
            ("lex" | "function_order" | "predicate_order" | "relation_order" | "skolem", [_]) => {}
            ("end_of_list", []) => return Err(Complaint::new(term.span, "no list is open here")),
            _ => {
                return Err(Complaint::new(
                    term.span,
                    "expected a command or the heading of a list",
                )
                .help("formulas stand between `formulas(assumptions).` and `end_of_list.`"));
            }
        }
        Ok(())
    }

    fn declare(&mut self, symbols: &Term<'_>, operator: Option<Operator>) -> Checked<()> {
        let all = if symbols.form == Form::List {
            &symbols.arguments
        } else {
            std::slice::from_ref(symbols)
        };
        for each in all {
            self.notation.operators.declare(symbol(each)?, operator);
        }
        Ok(())
    }

    fn flag(&mut self, flag: &Term<'_>, value: bool) {
        let (builtins, sizes) = (&mut self.problem.builtins, &mut self.problem.sizes);
        match flag.symbol {
            "prolog_style_variables" => self.notation.prolog_style = value,
            "integer_ring" => builtins.integer_ring = value,
            "order_domain" => builtins.order_domain = value,
            "arithmetic" => {
                builtins.arithmetic = value;
                for (sign, kind, precedence) in ARITHMETIC.into_iter().filter(|_| value) {
                    self.notation.operators.declare(sign, Operator::new(kind, precedence));
                }
            }
            "iterate_primes" if value => sizes.sieve = Some(is_prime),
            "iterate_nonprimes" if value => sizes.sieve = Some(|size| !is_prime(size)),
            _ => self.pass_over(flag),
        }
    }

    fn parameter(&mut self, name: &Term<'_>, value: &Term<'_>) -> Checked<()> {
        let sizes = &mut self.problem.sizes;
        let size = |least| number(value, least..=i32::MAX as u32);
        let is_unlimited = value.symbol == "-" && value.arguments.len() == 1;
        match name.symbol {
            "domain_size" => {
                sizes.start = size(1)?;
                sizes.end = Some(sizes.start);
            }
            "start_size" => sizes.start = size(1)?,
            "end_size" | "iterate_up_to" if is_unlimited => sizes.end = None,
            "end_size" | "iterate_up_to" => sizes.end = Some(size(1)?),
            "increment" => sizes.increment = size(1)?,
            "iterate" => {
                sizes.sieve = match value.symbol {
                    "all" => None,
                    "evens" => Some(|size| size % 2 == 0),
                    "odds" => Some(|size| size % 2 == 1),
                    "primes" => Some(is_prime),
                    "nonprimes" => Some(|size| !is_prime(size)),
                    _ => {
                        let message = "expected all, evens, odds, primes or nonprimes";
                        return Err(Complaint::new(value.span, message));
                    }
                }
            }
            "max_seconds" | "max_seconds_per" if !is_unlimited => {
                (self.notify)(&format!(
                    "the file's `{}` is not applied: use --timeout",
                    name.symbol
                ));
                return Ok(());
            }
            _ => {
                self.pass_over(name);
                return Ok(());
            }
        }
        sizes.span = value.span;
        Ok(())
    }

    /// Warns only of an option that looks like a slip for one that matters.
    fn pass_over(&mut self, name: &Term<'_>) {
        let is_near = |known: &&str| (1..=2).contains(&strsim::osa_distance(known, name.symbol));
        if let Some(near) = MEANINGFUL.into_iter().find(is_near) {
            let warning = Complaint::new(name.span, format!("`{}` is no option", name.symbol));
            self.problem.warnings.push(warning.help(format!("did you mean `{near}`?")));
        }
    }
}
