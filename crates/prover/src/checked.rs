//! What the checkers of proofs have in common.

use dpo_category::Budget;

/// Why a proof is not accepted.
pub(crate) type Checked<T = ()> = Result<T, String>;

pub(crate) fn ensure(holds: bool, otherwise: &str) -> Checked {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

pub(crate) fn in_time(budget: &Budget) -> Checked {
    budget.check().map_err(|limit| limit.to_string())
}
