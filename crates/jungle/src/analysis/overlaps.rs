//! Critical pairs of term rewriting.

use dpo_category::{Budget, Limit};

use super::index::LeftSides;
use crate::{Substitution, System, Term, TermRule, Variable};

/// Two steps from the most general term in which one left side overlaps another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TermPair {
    /// The rule applied at the root, and the rule applied at `position`.
    pub rules: [usize; 2],
    /// The position of the overlap in the left side of the first rule.
    pub position: usize,
    /// The term that both rewrite.
    pub peak: Term,
    /// The result of each rule.
    pub results: [Term; 2],
}

impl TermPair {
    /// The overlap of `inner` at this position of the left side of `outer`, if there is one. `rules` is only recorded.
    /// The rules may share variables, since they are renamed apart. [`term_pairs`] gives all overlaps of a system.
    ///
    /// # Errors
    ///
    /// If the unifier is too large to write down.
    ///
    /// # Panics
    ///
    /// If the left side of `outer` has no such position.
    pub fn of(
        outer: &TermRule,
        inner: &TermRule,
        position: usize,
        rules: [usize; 2],
    ) -> Option<Result<Self, Limit>> {
        let part = Some(outer.left.at(position))
            .filter(|part| part.head().symbol().is_some() && part.head() == inner.left.head())?;
        let offset = outer
            .left
            .variable_bound()
            .max(outer.right.variable_bound());
        let [left, right] = [&inner.left, &inner.right]
            .map(|side| side.rename(|variable| Variable(variable.0 + offset)));
        Some(Substitution::unifier(part, left.root())?.map(|unifier| {
            let replaced = outer.left.replace(position, right.root());
            let [peak, one, other] = Term::standardize(
                [&outer.left, &outer.right, &replaced]
                    .map(|term| unifier.apply(term.root()))
                    .each_ref(),
            );
            Self {
                rules,
                position,
                peak,
                results: [one, other],
            }
        }))
    }
}

/// The critical pairs of `system`, found lazily. An overlap at the root appears in both orders. Conditions are ignored.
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
/// let pair = term_pairs(&system, &budget).next().unwrap()?;
/// assert_eq!(pair.peak, fa);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn term_pairs<'a>(
    system: &'a System,
    budget: &'a Budget,
) -> impl Iterator<Item = Result<TermPair, Limit>> + 'a {
    let index = LeftSides::new(system);
    let places = system
        .rules()
        .iter()
        .enumerate()
        .flat_map(|(first, outer)| {
            let parts = outer.left.root().subterms().enumerate();
            parts.map(move |(position, part)| (first, position, part))
        });
    // At its own root a rule needs another one to overlap.
    let defined = places.filter(|&(_, position, part)| {
        system.rules_for(part.head()).len() > usize::from(position == 0)
    });
    defined.flat_map(move |(first, position, part)| {
        let others = index
            .agreeing(part)
            .into_iter()
            .filter(move |&second| position > 0 || second != first);
        let pairs = others.filter_map(move |second| match budget.check() {
            Ok(()) => TermPair::of(
                &system.rules()[first],
                &system.rules()[second],
                position,
                [first, second],
            ),
            Err(limit) => Some(Err(limit)),
        });
        budget.check().err().map(Err).into_iter().chain(pairs)
    })
}
