//! A question over several sizes and properties as one DIMACS problem, or one size as weighted CNF.

use std::fmt::Write;

use super::{Refusal, Solver};
use crate::budget::Stop;
use crate::formats::Diagnostic;

/// Why there is no weighted CNF.
pub(crate) const NEEDS_OBJECTIVE: &str = "--wcnf needs a spec with `minimize` or `maximize`";

impl Solver<'_> {
    /// The weighted clauses of a spec with an objective and one frame.
    pub fn wcnf(self) -> Result<String, Refusal> {
        let objective = self.space.spec.objective;
        let objective = objective.ok_or_else(|| Diagnostic::new(NEEDS_OBJECTIVE))?;
        let mut problems = self.problems("translating", &[]);
        let (Some(problem), None) = (problems.next(), problems.next()) else {
            let message = format!("--wcnf needs one size, not {}", self.space.describe_all());
            return Err(Diagnostic::new(message).help("choose it with --scope").into());
        };
        let text = crate::sat::wcnf(&problem, objective, self.budget)?;
        Ok(match self.space.spec.objective_places {
            0 => text,
            places => text.replacen("objective", &format!("10^{places} * objective"), 1),
        })
    }

    /// A DIMACS problem that is satisfiable exactly if some property fails in some frame, or, where
    /// there is no property, if some frame has a model.
    pub fn dimacs(self) -> Result<String, Stop> {
        let names = self.space.spec.properties.iter().map(|property| property.name.as_str());
        let mut goals: Vec<_> = names.zip(self.space.negations.chunks(1)).collect();
        if goals.is_empty() {
            goals.push(("a model", &[]));
        }
        let mut parts = Vec::new();
        for (name, goal) in goals {
            for problem in self.problems("translating", goal) {
                let title = format!("{name} at {}", self.space.describe(&problem.bounds.sizes));
                parts.push((title, crate::sat::dimacs(&problem, self.budget)?));
            }
        }
        Ok(if parts.len() == 1 { parts.remove(0).1 } else { any_of(&parts) })
    }
}

/// The disjunction of DIMACS problems: each gets its own variables, and one more that selects it.
/// Its comments follow a line with that selector and its title.
fn any_of(parts: &[(String, String)]) -> String {
    let (mut comments, mut body, mut selectors) = (String::new(), String::new(), String::new());
    let (mut last, mut clauses) = (0, 1);
    for (title, text) in parts {
        let selector = last + 1;
        let shifted = |word: &str| word.parse::<i64>().ok().map(|it| it + it.signum() * selector);
        let _ = writeln!(comments, "c {selector} selects {}", title.escape_debug());
        for line in text.lines() {
            match line.split_once(' ') {
                Some(("p", sizes)) => {
                    let variables = sizes.split(' ').nth(1).and_then(shifted);
                    last = variables.unwrap_or(0).max(selector);
                }
                Some(("c", comment)) => {
                    let (word, tuple) = comment.split_once(' ').unwrap_or((comment, ""));
                    let literal = shifted(word).map_or(word.to_owned(), |it| it.to_string());
                    let _ = writeln!(comments, "c {literal} {tuple}");
                }
                _ => {
                    for literal in line.split(' ').filter_map(shifted).filter(|&it| it != 0) {
                        let _ = write!(body, "{literal} ");
                    }
                    let _ = writeln!(body, "-{selector} 0");
                    clauses += 1;
                }
            }
        }
        let _ = write!(selectors, "{selector} ");
    }
    format!("{comments}p cnf {last} {clauses}\n{body}{selectors}0\n")
}
