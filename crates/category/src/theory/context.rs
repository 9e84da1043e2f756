//! The contexts in which a critical pair is a conflict (Ehrig, Golas, Habel, Lambers and Orejas 2012).
//!
//! With nested conditions, the smallest object of a pair does not decide whether it occurs: a context may satisfy a
//! condition of a rule, or break it. Shifting the conditions to that object says just which contexts do.

use super::{CriticalPair, shift, shift_over_rule};
use crate::{Condition, Error, Initial, Morphism, Overlaps, Rewriting, Rule};

/// The conditions of `rule` at `matched`, as a condition on the embeddings of its codomain.
fn conditions_at<C: Rewriting + Overlaps>(
    category: &C,
    rule: &Rule<C::Morphism>,
    matched: &C::Morphism,
) -> Result<Condition<C::Morphism>, Error> {
    let conditions = Condition::All(rule.conditions().to_vec());
    shift(category, &conditions, matched, rule.matching())
}

impl<M: Morphism> CriticalPair<M> {
    /// For a conflict of double pushouts between two of `rules`, a condition on its object `G`. Take an injective
    /// `G → X` along which both steps extend, as they do if nothing dangles. It satisfies the condition just if the conditions
    /// of both rules hold in `X`, and the first step there disables the second.
    ///
    /// Evaluate it with the second rule's kind of match. Both rules must have that kind.
    ///
    /// # Errors
    ///
    /// If the rules differ in their kind of match, if the first merges, or if a condition cannot be
    /// [shifted](shift_over_rule).
    ///
    /// # Panics
    ///
    /// If `rules` lacks one of the pair's rules.
    ///
    /// # Examples
    ///
    /// ```
    /// # use dpo_category::finite::{Structure, Structures};
    /// # use dpo_category::{theory::*, *};
    /// # let graphs = Structures::plain();
    /// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
    /// # let kind = MatchKind::Injective;
    /// // One rule deletes a loop, and the other needs one.
    /// let [node, once, twice] = [graph(1, &[]), graph(1, &[[0, 0]]), graph(1, &[[0, 0], [0, 0]])];
    /// let (same, looped) = (graphs.identity(&node), graphs.morphism(&node, &once, vec![0])?);
    /// let cut = Rule::new(&graphs, looped.clone(), same.clone())?;
    /// let need = Rule::new(&graphs, same.clone(), same)?.with_condition(Condition::require(looped))?;
    /// let rules = [cut, need].map(|rule| rule.with_matching(kind));
    ///
    /// let found = conflicts(&graphs, &rules, &Budget::default());
    /// let pair = found.pairs.iter().find(|pair| pair.kind == PairKind::DeleteRequire).unwrap();
    /// let context = pair.context(&graphs, &rules)?;
    ///
    /// // It is a conflict only where there is no second loop.
    /// let occurs = |host| context.holds(&graphs, &graphs.morphisms(pair.steps[0].host(), host, kind)[0], kind);
    /// assert!(occurs(&once) && !occurs(&twice));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn context<C>(&self, category: &C, rules: &[Rule<M>]) -> Result<Condition<M>, Error>
    where
        C: Rewriting<Morphism = M> + Overlaps + Initial,
    {
        let [first, second] = self.rules.map(|rule| &rules[rule]);
        let [one, other] = &self.steps;
        let kind = second.matching();
        if first.matching() != kind {
            return Err(Error::Mismatch);
        }
        let mut parts = vec![
            conditions_at(category, first, one.matched())?,
            conditions_at(category, second, other.matched())?,
        ];
        let late = one.follow(category, other.matched()).filter(|late| {
            kind.admits(category, late) && category.check_gluing(second.left(), late).is_ok()
        });
        // If the match is lost in the pair itself, no context brings it back.
        if let Some(late) = late {
            let track = one.track().clone();
            let back = Rule::new(category, track.right, track.left)?.with_matching(kind);
            let afterwards = conditions_at(category, second, &late)?;
            parts.push(!shift_over_rule(category, &afterwards, &back)?);
        }
        Ok(Condition::All(parts).simplified())
    }
}
