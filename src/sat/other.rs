//! A model that passes a test on some of its relations, by projected enumeration.

use super::Options;
use super::session::Session;
use super::translate::Purpose;
use crate::budget::{Budget, Stop};
use crate::logic::{Model, Problem, RelId};

/// A model that `is_wanted`. That test must depend on no open relation but `relations`, and say the
/// same of isomorphic models. Each value of those relations is tried at most once.
pub(crate) fn find_other(
    problem: &Problem,
    relations: &[RelId],
    options: &Options,
    budget: &Budget,
    is_wanted: &dyn Fn(&Model) -> Result<bool, Stop>,
) -> Result<Option<Model>, Stop> {
    let mut session = Session::new(problem, None, options, budget)?;
    session.load(&[], Purpose::EveryClass)?;
    while session.solve(&[])? {
        let model = session.model();
        if is_wanted(&model)? {
            return Ok(Some(model));
        }
        session.exclude_values(|relation| relations.contains(&relation))?;
    }
    Ok(None)
}
