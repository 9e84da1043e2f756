//! Sesqui-pushout rewriting (Corradini, Heindel, Hermann and König 2006).

use std::ops::ControlFlow;

use super::traits::not_applied;
use super::{Dangling, FinalComplements, NotApplied, Obstacle, Residual, Residuals, Semantics};
use crate::{Budget, Error, Matching, Pushouts, Refusal, Rule, Step, Stopped, Visitor};

/// Applies `rule` at `matched`: a final pullback complement on the left, a pushout on the right.
///
/// Where the left leg misses an item, that is deleted with all that points to it. Where it hits an
/// item several times ([`Rule::cloning`]), that is copied with all that points to it. Where it raises
/// a label, the item loses the difference.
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
    rule.check_conditions(category, matched, budget)??;
    let context = category.final_complement(rule.left(), matched, budget)?;
    Ok(Step::glue(category, rule.span(), matched, context)?)
}

/// The [`Semantics`] of [`sesqui_pushout`] in a category. A complement that is infinite is a
/// [failure](Error::Infinite), and not the absence of a step.
///
/// ```
/// use dpo_category::approaches::SesquiPushout;
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::program::{Control, Program};
/// use dpo_category::{Budget, Category, Derivation, Rule};
///
/// // Clone a node with a loop, twice. Each of the three nodes then has an edge to each.
/// let graphs = Structures::plain();
/// let [one, two] = [1, 2].map(|nodes| graphs.unlabelled(Structure::graph(nodes, [])));
/// let rules = [Rule::cloning(graphs.morphism(&two, &one, vec![0, 0])?, graphs.identity(&two))?];
/// let twice = Control::new(&Program::Sequence(vec![Program::Rule(0), Program::Rule(0)]), &[])?;
/// let mut derivation = Derivation::new(graphs.unlabelled(Structure::graph(1, [[0, 0]])));
/// twice.run(&SesquiPushout(&graphs), &rules, &mut derivation, &Budget::default())?;
/// assert_eq!(derivation.result().labels().len(), 3 + 9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct SesquiPushout<'a, C>(pub &'a C);

impl<C: FinalComplements + Pushouts + Matching> Semantics for SesquiPushout<'_, C> {
    type Object = C::Object;
    type Morphism = C::Morphism;
    type Category = C;
    type Rule = Rule<C::Morphism>;
    type Match = C::Morphism;
    type Violation = Obstacle;

    fn category(&self) -> &C {
        self.0
    }

    fn for_each_candidate(
        &self,
        rule: &Self::Rule,
        host: &C::Object,
        budget: &Budget,
        visit: Visitor<'_, Self::Match>,
    ) -> Result<ControlFlow<()>, Stopped> {
        Ok(rule.for_each_match(self.0, host, budget, visit)?)
    }

    fn step_at(
        &self,
        rule: &Self::Rule,
        matched: &Self::Match,
        budget: &Budget,
    ) -> Result<Step<C::Morphism>, NotApplied<Obstacle>> {
        sesqui_pushout(self.0, rule, matched, budget).map_err(not_applied)
    }
}

impl<C: FinalComplements + Pushouts + Matching> Residuals for SesquiPushout<'_, C> {
    fn dangling(&self) -> Dangling {
        Dangling::Deleted
    }

    fn deletion_wins(&self) -> bool {
        false
    }

    fn residual(
        &self,
        step: &Step<C::Morphism>,
        matched: &C::Morphism,
    ) -> Result<Residual<C::Morphism>, Error> {
        let category = self.0;
        // The pullback has an item for each copy of each matched item. So its leg to the pattern is an isomorphism
        // exactly if each has one copy.
        let copies = category.pullback(matched, &step.track().left)?;
        if !category.is_injective(&copies.left) {
            return Ok(Residual::Copied);
        }
        let Some(only_copy) = category.inverse(&copies.left) else {
            return Ok(Residual::Deleted);
        };
        // The step may have lowered a label above what the match asks for. The other step can raise it again, or merge it
        // into another item, and then the order matters.
        if !category.is_in_m(matched) && !category.is_in_m(&step.track().left) {
            let twice = category.pushout(matched, matched)?;
            let image = category.pullback(&twice.left, &twice.right)?.left;
            let rest = category.pullback(&image, &step.track().left)?.left;
            if category.inverse(&rest).is_none() {
                return Ok(Residual::Deleted);
            }
        }
        let in_context = category.compose(&only_copy, &copies.right)?;
        Ok(Residual::Kept(
            category.compose(&in_context, &step.track().right)?,
        ))
    }
}
