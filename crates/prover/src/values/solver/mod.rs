//! Deciding claims.
//!
//! The procedure is complete for linear integer arithmetic with `min`, `max`, division by constants, types, and functions
//! of which only congruence is known. Each product of atoms counts as one integer unknown, and `axioms` says what is known
//! of those. `cases` splits the disjunctions, and `omega` solves the inequalities of each case. All work is counted, so an
//! answer does not depend on the machine.

mod axioms;
mod cases;
mod model;
mod omega;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use dpo_hypergraph::Value;

use super::{Claim, Sum};
pub(crate) use model::Model;

/// How many inequalities one decision may handle.
const WORK: usize = 200_000;
/// How often a model is corrected in its products and quotients.
const MOST_CORRECTIONS: usize = 32;

/// Whether some values satisfy claims.
#[derive(Debug)]
pub(crate) enum Decision {
    /// None do. The claims with these indices suffice to show that.
    Impossible(Vec<usize>),
    Possible(Model),
    OutOfWork,
}

/// What something rests on: the indices of given claims, and after those the depths of cases.
type Reasons = BTreeSet<usize>;

/// Why a search has no solution to show.
enum Stop {
    Contradiction(Reasons),
    OutOfWork,
}

/// The work that is left.
struct Work(usize);

impl Work {
    fn spend(&mut self, amount: usize) -> Result<(), Stop> {
        self.0 = self.0.checked_sub(amount).ok_or(Stop::OutOfWork)?;
        Ok(())
    }
}

impl Claim {
    /// Whether it is proved that no values satisfy it.
    pub(crate) fn is_impossible(&self) -> bool {
        let claims = std::slice::from_ref(self);
        let axioms = axioms::axioms(&axioms::atoms(claims));
        matches!(solve(claims, axioms), Decision::Impossible(_))
    }

    /// Values that satisfy it, if there are some. Its codes are those of these `constants`.
    pub(crate) fn decide(&self, constants: &[Value]) -> Decision {
        decide(std::slice::from_ref(self), constants)
    }
}

/// Values that satisfy all `claims`, or some of those that contradict each other. Their codes are those of these `constants`.
pub(crate) fn decide(claims: &[Claim], constants: &[Value]) -> Decision {
    let atoms = axioms::atoms(claims);
    let mut axioms = axioms::axioms(&atoms);
    let values = atoms.into_iter().map(Sum::atom);
    axioms.extend(values.map(|value| Claim::is_no_third_truth(&value, constants)));
    match solve(claims, axioms) {
        Decision::Possible(model) => Decision::Possible(model.with_constants(constants)),
        other => other,
    }
}

fn solve(claims: &[Claim], mut axioms: Vec<Claim>) -> Decision {
    let mut work = Work(WORK);
    for _ in 0..MOST_CORRECTIONS {
        let model = match cases::solve(claims, &axioms, &mut work) {
            Ok(model) => model,
            Err(Stop::Contradiction(reasons)) => {
                return Decision::Impossible(reasons.into_iter().collect());
            }
            Err(Stop::OutOfWork) => break,
        };
        let corrections = axioms::corrections(claims, &model);
        if corrections.is_empty() {
            return Decision::Possible(model);
        }
        axioms.extend(corrections);
    }
    Decision::OutOfWork
}
