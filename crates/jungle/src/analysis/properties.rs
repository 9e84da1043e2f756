//! Syntactic properties of a system.

use dpo_category::{Budget, Limit};

use super::term_pairs;
use crate::{Head, System};

/// What can be read off the rules.
///
/// ```
/// # use dpo_category::Budget;
/// # use dpo_jungle::{analysis::*, eval::*, *};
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
/// assert!(!dpo_jungle::analysis::Properties::of(&system, &budget)?.orthogonal);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Properties {
    /// No left side repeats a variable.
    pub left_linear: bool,
    /// No right side repeats a variable.
    pub right_linear: bool,
    /// Left-linear, and without critical pairs.
    pub orthogonal: bool,
    /// Left-linear, and the two results of each critical pair are equal.
    pub weakly_orthogonal: bool,
    /// No defined symbol occurs below the root of a left side.
    pub constructor_system: bool,
    /// Some rule is duplicating.
    pub duplicating: bool,
    /// Some rule is collapsing.
    pub collapsing: bool,
    /// Some rule has a condition. Conditions play no part in the other properties.
    pub conditional: bool,
}

impl Properties {
    /// The properties of `system`.
    pub fn of(system: &System, budget: &Budget) -> Result<Self, Limit> {
        let rules = || system.rules().iter();
        let left_linear = rules().all(|rule| rule.left.is_linear());
        let proper = left_linear && system.check_executable().is_ok();
        let mut orthogonal = proper;
        let mut weakly_orthogonal = proper;
        let mut pairs = term_pairs(system, budget);
        while weakly_orthogonal && let Some(pair) = pairs.next().transpose()? {
            orthogonal = false;
            weakly_orthogonal = pair.results[0] == pair.results[1];
        }
        let is_constructor = |head: Head| system.rules_for(head).is_empty();
        Ok(Self {
            left_linear,
            right_linear: rules().all(|rule| rule.right.is_linear()),
            orthogonal,
            weakly_orthogonal,
            constructor_system: rules()
                .all(|rule| rule.left.root().heads().skip(1).all(is_constructor)),
            duplicating: rules().any(|rule| rule.is_duplicating()),
            collapsing: rules().any(|rule| rule.is_collapsing()),
            conditional: rules().any(|rule| !rule.conditions.is_empty()),
        })
    }
}
