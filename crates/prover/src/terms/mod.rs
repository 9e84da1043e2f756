//! The provers for terms and term graphs: a search finds a proof, and a checker that shares nothing with it accepts it.

mod check;
pub(crate) mod proof;
mod search;

use dpo_category::Budget;
use dpo_jungle::{System, Term, TermError};

use crate::verdict::{Evidence, Verdict};
use proof::Proof;
pub use search::completion::{CompletionError, Orientation};

/// The provers recurse on the depth of a rule, so they take none deeper than this.
const DEEPEST_RULE: usize = 1000;

/// What is rewritten.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// Terms.
    #[default]
    Term,
    /// Collapsed trees, with evaluation and folding steps (Plump 1993, Definition 6.5).
    Graph,
}

fn is_too_deep(system: &System) -> bool {
    system
        .rules()
        .iter()
        .any(|rule| rule.left.depth().max(rule.right.depth()) > DEEPEST_RULE)
}

fn refuse_conditions(system: &System) -> Result<(), TermError> {
    if system.rules().iter().all(|rule| rule.conditions.is_empty()) {
        Ok(())
    } else {
        system.check_plain()
    }
}

fn decide(system: &System, budget: &Budget, search: impl FnOnce() -> Option<Proof>) -> Verdict {
    if is_too_deep(system) {
        return Verdict::maybe(
            &format!("A rule is nested more than {DEEPEST_RULE} deep."),
            budget,
        );
    }
    match search() {
        Some(proof) => Verdict::checked(
            proof.answer(),
            check::proof(system, &proof, budget),
            || proof.explain(system),
            budget,
        )
        .with(Evidence::Terms(Box::new(proof))),
        None => Verdict::maybe("Every method was tried, and none applies.", budget),
    }
}

/// Whether every derivation is finite. Fails on conditional rules, and in the graph model on any that is not executable.
///
/// Without a limit of time, the search can take minutes before it answers MAYBE.
///
/// ```
/// # use dpo_category::Budget;
/// # use dpo_jungle::*;
/// # use dpo_prover::{Answer, Model, Orientation, complete, confluence, proof::Proof, termination, validity};
/// # let mut signature = dpo_jungle::Signature::default();
/// # let f = signature.add_unsorted("f", 1)?;
/// # let [a, b] = [Term::from(signature.add_unsorted("a", 0)?), Term::from(signature.add_unsorted("b", 0)?)];
/// # let x = Term::from(signature.add_variable("x"));
/// # let [fa, fx] = [&a, &x].map(|argument| Term::apply(f, [argument]));
/// # let mut system = System::new(signature);
/// # system.add_rule(TermRule::new(fa.clone(), a.clone()))?;
/// # system.add_rule(TermRule::new(a.clone(), b.clone()))?;
/// # let budget = Budget::default();
/// // The system has the rules f(a) → a and a → b. `fa` is f(a), and `fx` is f(x).
/// let verdict = termination(&system, Model::Term, &budget)?;
/// assert!(matches!(verdict.proof(), Some(Proof::Terminating(_))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn termination(system: &System, model: Model, budget: &Budget) -> Result<Verdict, TermError> {
    if model == Model::Term {
        refuse_conditions(system)
    } else {
        system.check_plain()
    }?;
    Ok(decide(system, budget, || {
        search::termination(system, model, budget)
    }))
}

/// Whether every derivation is finite that rewrites only redexes with no other inside. Fails on conditional rules.
///
/// ```
/// # use dpo_jungle::*;
/// # let mut signature = dpo_jungle::Signature::default();
/// # let f = signature.add_unsorted("f", 1)?;
/// # let [a, b] = [Term::from(signature.add_unsorted("a", 0)?), Term::from(signature.add_unsorted("b", 0)?)];
/// # let fa = Term::apply(f, [&a]);
/// # let mut system = System::new(signature);
/// # system.add_rule(TermRule::new(fa.clone(), fa))?;
/// # system.add_rule(TermRule::new(a, b))?;
/// // The system has the rules f(a) → f(a) and a → b.
/// let verdict = dpo_prover::innermost_termination(&system, &Default::default())?;
/// assert_eq!(verdict.answer, dpo_prover::Answer::Yes);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn innermost_termination(system: &System, budget: &Budget) -> Result<Verdict, TermError> {
    refuse_conditions(system)?;
    Ok(decide(system, budget, || {
        search::innermost_termination(system, budget)
    }))
}

/// Whether every derivation has only finitely many steps by other rules than those with the indices `weak`. Fails on
/// conditional rules.
///
/// ```
/// # use dpo_jungle::*;
/// # let mut signature = dpo_jungle::Signature::default();
/// # let f = signature.add_unsorted("f", 1)?;
/// # let [a, b] = [Term::from(signature.add_unsorted("a", 0)?), Term::from(signature.add_unsorted("b", 0)?)];
/// # let fa = Term::apply(f, [&a]);
/// # let mut system = System::new(signature);
/// # system.add_rule(TermRule::new(fa.clone(), fa))?;
/// # system.add_rule(TermRule::new(a, b))?;
/// // The system has the rules f(a) → f(a) and a → b.
/// let verdict = dpo_prover::relative_termination(&system, &[0], &Default::default())?;
/// assert_eq!(verdict.answer, dpo_prover::Answer::Yes);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn relative_termination(
    system: &System,
    weak: &[usize],
    budget: &Budget,
) -> Result<Verdict, TermError> {
    refuse_conditions(system)?;
    Ok(decide(system, budget, || {
        search::relative_termination(system, weak, budget)
    }))
}

/// Whether all derivations from one start can be brought together. Fails unless the system is
/// [plain](System::check_plain).
///
/// Without a limit of time, the search can take minutes before it answers MAYBE.
///
/// ```
/// # use dpo_category::Budget;
/// # use dpo_jungle::*;
/// # use dpo_prover::{Answer, Model, Orientation, complete, confluence, proof::Proof, termination, validity};
/// # let mut signature = dpo_jungle::Signature::default();
/// # let f = signature.add_unsorted("f", 1)?;
/// # let [a, b] = [Term::from(signature.add_unsorted("a", 0)?), Term::from(signature.add_unsorted("b", 0)?)];
/// # let x = Term::from(signature.add_variable("x"));
/// # let [fa, fx] = [&a, &x].map(|argument| Term::apply(f, [argument]));
/// # let mut system = System::new(signature);
/// # system.add_rule(TermRule::new(fa.clone(), a.clone()))?;
/// # system.add_rule(TermRule::new(a.clone(), b.clone()))?;
/// # let budget = Budget::default();
/// // The system has the rules f(a) → a and a → b. `fa` is f(a), and `fx` is f(x).
/// assert_eq!(confluence(&system, Model::Term, &budget)?.answer, Answer::No);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn confluence(system: &System, model: Model, budget: &Budget) -> Result<Verdict, TermError> {
    system.check_plain()?;
    Ok(decide(system, budget, || {
        search::confluence(system, model, budget)
    }))
}

/// Whether the equation between two terms holds in all models of the rules. Fails on conditional rules, and unless the
/// terms are well-formed and of one sort.
///
/// Without a limit of time, the search can take minutes before it answers MAYBE.
///
/// ```
/// # use dpo_category::Budget;
/// # use dpo_jungle::*;
/// # use dpo_prover::{Answer, Model, Orientation, complete, confluence, proof::Proof, termination, validity};
/// # let mut signature = dpo_jungle::Signature::default();
/// # let f = signature.add_unsorted("f", 1)?;
/// # let [a, b] = [Term::from(signature.add_unsorted("a", 0)?), Term::from(signature.add_unsorted("b", 0)?)];
/// # let x = Term::from(signature.add_variable("x"));
/// # let [fa, fx] = [&a, &x].map(|argument| Term::apply(f, [argument]));
/// # let mut system = System::new(signature);
/// # system.add_rule(TermRule::new(fa.clone(), a.clone()))?;
/// # system.add_rule(TermRule::new(a.clone(), b.clone()))?;
/// # let budget = Budget::default();
/// // The system has the rules f(a) → a and a → b. `fa` is f(a), and `fx` is f(x).
/// assert_eq!(validity(&system, [&fa, &b], &budget)?.answer, Answer::Yes);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn validity(system: &System, sides: [&Term; 2], budget: &Budget) -> Result<Verdict, TermError> {
    refuse_conditions(system)?;
    System::new(system.signature().clone()).add_rule(dpo_jungle::TermRule::new(
        sides[0].clone(),
        sides[1].clone(),
    ))?;
    Ok(decide(system, budget, || {
        search::validity(system, sides, budget)
    }))
}

/// Knuth-Bendix completion of the rules, taken as equations. The result is checked to terminate, to join its critical
/// pairs and the equations, and to follow from the equations.
///
/// It need not end, so give it a budget.
///
/// # Errors
///
/// If an equation cannot be oriented, or at a limit.
///
/// # Examples
///
/// ```
/// # use dpo_category::Budget;
/// # use dpo_jungle::*;
/// # use dpo_prover::{Answer, Model, Orientation, complete, confluence, proof::Proof, termination, validity};
/// # let mut signature = dpo_jungle::Signature::default();
/// # let f = signature.add_unsorted("f", 1)?;
/// # let [a, b] = [Term::from(signature.add_unsorted("a", 0)?), Term::from(signature.add_unsorted("b", 0)?)];
/// # let x = Term::from(signature.add_variable("x"));
/// # let [fa, fx] = [&a, &x].map(|argument| Term::apply(f, [argument]));
/// # let mut system = System::new(signature);
/// # system.add_rule(TermRule::new(fa.clone(), a.clone()))?;
/// # system.add_rule(TermRule::new(a.clone(), b.clone()))?;
/// # let budget = Budget::default();
/// // The system has the rules f(a) → a and a → b. `fa` is f(a), and `fx` is f(x).
/// assert_eq!(complete(&system, &Orientation::default(), &budget)?.rules().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn complete(
    equations: &System,
    orientation: &Orientation,
    budget: &Budget,
) -> Result<System, CompletionError> {
    refuse_conditions(equations)?;
    if is_too_deep(equations) {
        return Err(CompletionError::TooDeep(DEEPEST_RULE));
    }
    let completion = search::completion::complete(equations, orientation, usize::MAX, budget)?;
    check::completion(equations, &completion, budget).map_err(|why| {
        budget.check().map_or_else(
            |limit| CompletionError::Unfinished(limit, None),
            |()| CompletionError::Rejected(why),
        )
    })?;
    Ok(completion.system)
}
