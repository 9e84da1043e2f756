//! Knuth-Bendix completion. Unless the order is given, many are tried, each for a while.

mod orders;
mod run;
pub(super) mod unfailing;

use dpo_category::{Budget, Limit};
use dpo_jungle::{System, TermError};

use crate::terms::proof::Completion;
pub use orders::Orientation;
use run::Stuck;

/// Why there is no convergent system.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CompletionError {
    /// Every order that was tried met an equation that it cannot orient. This is one of them.
    #[error("cannot orient {0}")]
    Unorientable(String),
    /// The budget ran out. Some of the orders may have failed on the equation given.
    #[error("{}{}", .0, .1.as_ref().map_or(String::new(), |equation| format!("; some orders could not orient {equation}")))]
    Unfinished(Limit, Option<String>),
    /// The input is unfit.
    #[error(transparent)]
    Input(#[from] TermError),
    /// An equation is nested deeper than this.
    #[error("an equation is nested more than {0} deep")]
    TooDeep(usize),
    /// The given weights make no order, since the symbol with this name weighs 0.
    #[error(
        "`{0}` cannot weigh 0: a constant must not, and a unary symbol only if it is the greatest"
    )]
    Weightless(String),
    /// A result was found, but the checker did not accept it.
    #[error("the result did not pass its check: {0}")]
    Rejected(String),
}

/// The search gives up after this many orders if every one has failed on an equation, not for lack of time.
const PATIENCE: usize = 2000;
/// The work, in symbols handled, of the shortest run.
const SHORTEST_RUN: usize = 30_000;

pub(crate) fn complete(
    equations: &System,
    orientation: &Orientation,
    most_orders: usize,
    budget: &Budget,
) -> Result<Completion, CompletionError> {
    let mut unorientable = None;
    let mut unfinished = false;
    for attempt in 0..if orientation.is_given() {
        1
    } else {
        most_orders
    } {
        let order = orientation.order(equations.signature(), attempt)?;
        // Run lengths follow the ruler sequence, so that each length gets about the same share of the time.
        let work = if orientation.is_given() {
            usize::MAX
        } else {
            SHORTEST_RUN << (2 * ((attempt + 1).trailing_zeros() / 2)).min(24)
        };
        let outcome = run::complete(equations, &order, work, false, budget)
            .and_then(|_| run::complete(equations, &order, usize::MAX, true, budget));
        match outcome {
            Ok((system, lemmas)) => {
                return Ok(Completion {
                    system,
                    order,
                    lemmas,
                });
            }
            Err(Stuck::Unorientable(equation)) => {
                let size = |sides: &[dpo_jungle::Term; 2]| sides[0].size() + sides[1].size();
                unorientable = unorientable.into_iter().chain([equation]).min_by_key(size);
            }
            Err(Stuck::Unfinished) => unfinished = true,
        }
        if budget.check().is_err() || (attempt >= PATIENCE && !unfinished) {
            break;
        }
    }
    let signature = equations.signature();
    let shown = unorientable
        .map(|[left, right]| format!("{} = {}", left.show(signature), right.show(signature)));
    Err(match (shown, budget.check()) {
        (Some(equation), _) if !unfinished => CompletionError::Unorientable(equation),
        (equation, limit) => {
            CompletionError::Unfinished(limit.err().unwrap_or(Limit::Steps), equation)
        }
    })
}
