//! AGREE rewriting (Corradini, Duval, Echahed, Prost and Ribeiro 2015).

use std::ops::ControlFlow;

use super::traits::not_applied;
use super::{Classifier, NotApplied, Obstacle, PbpoRule, Semantics, TypedStep};
use crate::{
    Budget, Category, Error, MatchKind, Morphism, Pushouts, Refusal, Span, Step, Stopped, Visitor,
};

/// A rule `L ← K → R` with an embedding `K → T`, which says how each copy may be connected to the
/// context. With the [classifier](Classifier::classifier) of `K` it is the sesqui-pushout rule.
///
/// ```
/// use dpo_category::approaches::AgreeRule;
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::{Budget, Category, Span};
///
/// // Keep a node, and of its edges only those that leave it. Node 1 stands for the context.
/// let graphs = Structures::plain();
/// let node = graphs.unlabelled(Structure::graph(1, []));
/// let allowed = graphs.unlabelled(Structure::graph(2, [[0, 1], [1, 1]]));
/// let keep = Span { left: graphs.identity(&node), right: graphs.identity(&node) };
/// let rule = AgreeRule::new(&graphs, keep, graphs.morphism(&node, &allowed, vec![0])?)?;
///
/// let path = graphs.unlabelled(Structure::graph(3, [[0, 1], [1, 2]]));
/// let done = rule.apply(&graphs, &graphs.morphism(&node, &path, vec![1])?, &Budget::default())?;
/// assert_eq!(done.step.result().structure(), &Structure::graph(3, [[1, 2]]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AgreeRule<M> {
    rule: Span<M>,
    embedding: M,
}

impl<M: Morphism> AgreeRule<M> {
    /// The rule with these legs and this embedding.
    ///
    /// # Errors
    ///
    /// Unless all three start at `K`, and the embedding is in M.
    pub fn new<C: Category<Morphism = M>>(
        category: &C,
        rule: Span<M>,
        embedding: M,
    ) -> Result<Self, Error> {
        Span::check(&rule.left, &rule.right)?;
        Span::check(&rule.left, &embedding)?;
        if !category.is_in_m(&embedding) {
            return Err(Error::NotInM);
        }
        Ok(Self { rule, embedding })
    }

    /// The rule in `category`, by a functor into it.
    ///
    /// # Errors
    ///
    /// Those of `functor`, and those of [`new`](Self::new) for the images.
    ///
    /// # Examples
    ///
    /// ```
    /// # use dpo_category::finite::{Structure, Structures};
    /// # use dpo_category::{approaches::*, *};
    /// # let graphs = Structures::plain();
    /// # let same = graphs.identity(&graphs.unlabelled(Structure::graph(1, [])));
    /// # let legs = Span { left: same.clone(), right: same.clone() };
    /// let rule = AgreeRule::new(&graphs, legs, same.clone())?;
    /// // Put it side by side with itself.
    /// let pairs = Product(graphs.clone(), graphs.clone());
    /// let twice = rule.map(&pairs, &|own| Ok::<_, Error>(pairs.morphism(own.clone(), own.clone())))?;
    /// assert!(twice.apply(&pairs, &pairs.morphism(same.clone(), same), &Budget::default()).is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn map<C: Category, E: From<Error>>(
        &self,
        category: &C,
        functor: &impl Fn(&M) -> Result<C::Morphism, E>,
    ) -> Result<AgreeRule<C::Morphism>, E> {
        let rule = Span {
            left: functor(&self.rule.left)?,
            right: functor(&self.rule.right)?,
        };
        Ok(AgreeRule::new(category, rule, functor(&self.embedding)?)?)
    }

    /// The step at `matched`. It is that of PBPO+ with `L' = T(L)`, where there is one adherence.
    ///
    /// # Errors
    ///
    /// If the match is not in M, the classifier of `L` is missing or infinite, or the budget runs out.
    pub fn apply<C>(
        &self,
        category: &C,
        matched: &M,
        budget: &Budget,
    ) -> Result<TypedStep<M>, Refusal<Obstacle>>
    where
        C: Classifier<Morphism = M, Object = M::Object> + Pushouts,
    {
        if !category.is_injective(matched) {
            return Err(Refusal::NotInjective);
        }
        if !category.is_in_m(matched) {
            return Err(Refusal::NotAMatch);
        }
        let left = self.rule.left.codomain();
        let unit = category.classifier(
            left,
            &[matched.codomain(), self.embedding.codomain()],
            budget,
        )?;
        let types = category.classify(&self.embedding, &self.rule.left, &unit, budget)?;
        let adherence = category.classify(matched, &category.identity(left), &unit, budget)?;
        let typed = PbpoRule::new(
            category,
            self.rule.clone(),
            [unit, self.embedding.clone()],
            types,
        )?;
        Ok(typed.apply(category, matched, &adherence)?)
    }
}

/// The [`Semantics`] of [`AgreeRule`]s in a category. Matches are in M, so they keep labels.
///
/// ```
/// use dpo_category::approaches::{Agree, AgreeRule};
/// use dpo_category::explore::{Options, RuleSystem, explore};
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::{Category, Span};
///
/// // Keep a node, and of its edges only those that leave it. Node 1 stands for the context.
/// let graphs = Structures::plain();
/// let node = graphs.unlabelled(Structure::graph(1, []));
/// let allowed = graphs.unlabelled(Structure::graph(2, [[0, 1], [1, 1]]));
/// let keep = Span { left: graphs.identity(&node), right: graphs.identity(&node) };
/// let rules = [AgreeRule::new(&graphs, keep, graphs.morphism(&node, &allowed, vec![0])?)?];
///
/// // A path keeps two edges, one or none.
/// let path = graphs.unlabelled(Structure::graph(3, [[0, 1], [1, 2]]));
/// let space = explore(&RuleSystem::new(&Agree(&graphs), &rules, path), &Options::default())?;
/// assert_eq!(space.states().len(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Agree<'a, C>(pub &'a C);

impl<C: Classifier + Pushouts> Semantics for Agree<'_, C> {
    type Object = C::Object;
    type Morphism = C::Morphism;
    type Category = C;
    type Rule = AgreeRule<C::Morphism>;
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
        let pattern = rule.rule.left.codomain();
        Ok(self
            .0
            .for_each_match_within(pattern, host, MatchKind::Injective, budget, visit)?)
    }

    fn step_at(
        &self,
        rule: &Self::Rule,
        matched: &Self::Match,
        budget: &Budget,
    ) -> Result<Step<C::Morphism>, NotApplied<Obstacle>> {
        let typed = rule.apply(self.0, matched, budget).map_err(not_applied)?;
        Ok(typed.step)
    }
}
