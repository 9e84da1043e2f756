//! Whether an equation follows from the rules.

use dpo_category::Budget;
use dpo_jungle::eval::{Evaluator, Options};
use dpo_jungle::{System, Term, TermGraph};

use super::completion::{Orientation, complete, unfailing};
use super::confluence::{self, Subject};
use super::termination::Prover;
use crate::effort::Effort;
use crate::terms::proof::{Confluence, Proof, Validity};

/// The steps that normalizing may take.
const STEPS: usize = 100_000;
/// How many orders completion may try.
const ATTEMPTS: usize = 20;

fn normal_forms(
    system: &System,
    sides: [&Term; 2],
    effort: Effort,
    budget: &Budget,
) -> Option<[TermGraph; 2]> {
    system.check_plain().ok()?;
    let mut evaluator = Evaluator::new(system, Options::default()).ok()?;
    let budget = budget.clone().with_steps(effort.scale(STEPS) as u64);
    let [one, other] = sides.map(|side| {
        Some(
            evaluator
                .evaluate(&TermGraph::tree(side), &budget)
                .ok()?
                .normal_form()
                .ok()?
                .collapse(),
        )
    });
    Some([one?, other?])
}

pub(crate) fn validity(system: &System, sides: [&Term; 2], budget: &Budget) -> Option<Proof> {
    let mut termination = Prover::new(system, budget);
    let mut confluent = None::<Confluence>;
    let shallow = sides
        .iter()
        .all(|side| side.depth() <= crate::terms::DEEPEST_RULE);
    let validity = Effort::levels(budget).find_map(|effort| {
        match normal_forms(system, sides, effort, budget) {
            Some([one, other]) if one == other => return Some(Validity::Same(one)),
            Some(forms) => {
                confluent = confluent
                    .take()
                    .or_else(|| confluence::decide(system, &mut termination, effort, budget)?.ok());
                if let Some(proof) = confluent.take() {
                    return Some(Validity::Different(forms, proof));
                }
            }
            None => {}
        }
        let joined = (shallow && system.check_plain().is_ok())
            .then(|| Subject::new(system, effort, budget)?.join(sides))
            .flatten();
        let completed = || {
            let completion = complete(
                system,
                &Orientation::default(),
                effort.scale(ATTEMPTS),
                budget,
            )
            .ok()?;
            let forms = normal_forms(&completion.system, sides, effort, budget)?;
            Some(Validity::Completed(Box::new(completion), forms))
        };
        let unfailing = || shallow.then(|| unfailing::decide(system, sides, effort, budget))?;
        joined
            .map(Validity::Joined)
            .or_else(completed)
            .or_else(unfailing)
    })?;
    Some(Proof::Equation(sides.map(Term::clone), validity))
}
