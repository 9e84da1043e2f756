//! Questions about the rules of a grammar, on all graphs. Each has a folder, and [`runs`] serves their counterexamples.

mod advice;
mod check;
mod confluence;
mod invariant;
mod runs;
mod termination;
#[cfg(test)]
mod tests;

use dpo_category::Budget;
use dpo_hypergraph::Unsupported;

use crate::checked::Checked;
use crate::verdict::{Answer, Evidence, Verdict};
use check::invariant::Preservation;
use confluence::Joins;

pub use confluence::{grammar_confluence, grammar_confluence_among};
pub use invariant::{Breach, Invariance, grammar_invariant};
pub use runs::{Run, RunStep};
pub use termination::{Loop, Measures, grammar_termination, grammar_termination_among};

/// How many levels of effort are tried.
const LEVELS: usize = 3;

/// Why a question about a grammar has its answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum GrammarProof {
    /// Measures that remove all rules, for each loop of the program.
    Terminating(Measures),
    /// A run that can go on for ever.
    Loop(Loop),
    /// Two runs from one graph that no further steps bring together. Mostly they end in different results.
    Peak([Run; 2]),
    /// The joins of all critical pairs, under their conditions and values.
    Joined(Joins),
    /// Why every step preserves a condition.
    Preserved(Preservation),
    /// One step, from a graph that satisfies a condition to one that does not.
    Breach(Breach),
}

fn out_of_scope(feature: &Unsupported, budget: &Budget) -> Verdict {
    Verdict::maybe(
        &format!(
            "The proofs hold only for double-pushout rewriting (dpo) with plain rules, but this grammar has {feature}; `explore` tells for one start graph."
        ),
        budget,
    )
}

/// The verdict on a counterexample that the checker has replayed. That replay is what is shown and kept.
fn refuted<T>(
    replayed: Checked<T>,
    explain: impl FnOnce(&T) -> String,
    proof: fn(T) -> GrammarProof,
    budget: &Budget,
) -> Verdict {
    match replayed {
        Ok(paths) => {
            Verdict::proved(Answer::No, explain(&paths)).with(Evidence::Grammar(proof(paths)))
        }
        Err(why) => Verdict::rejected(&why, budget),
    }
}
