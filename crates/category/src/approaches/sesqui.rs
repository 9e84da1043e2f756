//! Sesqui-pushout rewriting (Corradini, Heindel, Hermann and König 2006).

use super::{FinalComplements, Obstacle};
use crate::{Budget, Matching, Pushouts, Refusal, Rule, Step};

/// Applies `rule` at `matched`: a final pullback complement on the left, a pushout on the right.
///
/// Where the left leg misses an item, that is deleted with all that points to it. Where it hits an
/// item several times ([`Rule::cloning`]), that is copied with all that points to it.
///
/// # Errors
///
/// If the match is refused, the complement does not exist or is infinite, or the budget runs out.
///
/// # Examples
///
/// ```
/// use dpo_category::approaches::sesqui_pushout;
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::{Budget, Rule};
///
/// // Clone a node. Its loop becomes four edges.
/// let graphs = Structures::plain();
/// let [one, two] = [1, 2].map(|nodes| graphs.unlabelled(Structure::graph(nodes, [])));
/// let host = graphs.unlabelled(Structure::graph(1, [[0, 0]]));
/// let rule = Rule::cloning(graphs.morphism(&two, &one, vec![0, 0])?, graphs.morphism(&two, &two, vec![0, 1])?)?;
/// let step = sesqui_pushout(&graphs, &rule, &graphs.morphism(&one, &host, vec![0])?, &Budget::default())?;
/// assert_eq!(step.result().labels().len(), 2 + 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn sesqui_pushout<C: FinalComplements + Pushouts + Matching>(
    category: &C,
    rule: &Rule<C::Morphism>,
    matched: &C::Morphism,
    budget: &Budget,
) -> Result<Step<C::Morphism>, Refusal<Obstacle>> {
    rule.check_kind(category, matched)?;
    for (index, condition) in rule.conditions().iter().enumerate() {
        if !condition.holds_within(category, matched, rule.matching(), budget)? {
            return Err(Refusal::Condition(index));
        }
    }
    let context = category.final_complement(rule.left(), matched, budget)?;
    Ok(Step::glue(category, rule.span(), matched, context)?)
}
