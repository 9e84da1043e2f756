//! Rules.

use std::ops::ControlFlow;

use crate::{
    Budget, Category, Condition, Error, Limit, MatchKind, Matching, Morphism, Refusal, Span,
    Visitor,
};

/// A rule `L ← K → R` (Plump 1993, 3.3). The left leg is in M; the right leg may identify items.
///
/// ```
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::{Category, Morphism, Rewriting, Rule};
///
/// // Delete an edge, and keep its ends.
/// let graphs = Structures::plain();
/// let ends = graphs.unlabelled(Structure::graph(2, []));
/// let edge = graphs.unlabelled(Structure::graph(2, [[0, 1]]));
/// let cut = Rule::new(&graphs, graphs.morphism(&ends, &edge, vec![0, 1])?, graphs.identity(&ends))?;
///
/// let path = graphs.unlabelled(Structure::graph(3, [[0, 1], [1, 2]]));
/// let steps = graphs.try_steps(&cut, &path)?;
/// assert_eq!(steps[0].result().structure(), &Structure::graph(3, [[1, 2]]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule<M> {
    left: M,
    right: M,
    kind: MatchKind,
    conditions: Vec<Condition<M>>,
}

impl<M: Morphism> Rule<M> {
    /// The rule with legs `left: K → L` and `right: K → R`, for any match and without conditions.
    pub fn new<C: Category<Morphism = M>>(category: &C, left: M, right: M) -> Result<Self, Error> {
        let rule = Self::cloning(left, right)?;
        if !category.is_in_m(&rule.left) {
            return Err(Error::NotInM);
        }
        Ok(rule)
    }

    /// Like [`new`](Self::new), but the left leg may hit an item several times, or raise a label. Only
    /// the [sesqui-pushout](crate::approaches::SesquiPushout) applies such a rule.
    ///
    /// # Errors
    ///
    /// Unless the legs have one domain.
    pub fn cloning(left: M, right: M) -> Result<Self, Error> {
        Span::check(&left, &right)?;
        Ok(Self {
            left,
            right,
            kind: MatchKind::Any,
            conditions: Vec::new(),
        })
    }

    /// The same rule, for matches of this kind.
    pub fn with_matching(self, kind: MatchKind) -> Self {
        Self { kind, ..self }
    }

    /// The same rule with one more application condition, which must be over `L`.
    pub fn with_condition(mut self, condition: Condition<M>) -> Result<Self, Error> {
        if !condition.is_over(self.left.codomain()) {
            return Err(Error::Mismatch);
        }
        match condition {
            Condition::All(parts) => self.conditions.extend(parts),
            other => self.conditions.push(other),
        }
        Ok(self)
    }

    /// `K → L`.
    pub fn left(&self) -> &M {
        &self.left
    }

    /// `K → R`.
    pub fn right(&self) -> &M {
        &self.right
    }

    /// The kind of its matches.
    pub fn matching(&self) -> MatchKind {
        self.kind
    }

    /// Its application conditions, all of which must hold.
    pub fn conditions(&self) -> &[Condition<M>] {
        &self.conditions
    }

    /// The rule `R ← K → L`, without conditions.
    ///
    /// # Errors
    ///
    /// [`Error::Irreversible`] unless the right leg is in M.
    pub fn reversed<C: Category<Morphism = M>>(&self, category: &C) -> Result<Self, Error> {
        if !category.is_in_m(&self.right) {
            return Err(Error::Irreversible);
        }
        Ok(Self::cloning(self.right.clone(), self.left.clone())?.with_matching(self.kind))
    }

    /// The rule in another category, by a functor.
    ///
    /// # Errors
    ///
    /// Those of `functor`, a mismatch if it is none, or [`Error::Opaque`] if a condition is a function.
    pub fn map<N: Morphism, E: From<Error>>(
        &self,
        functor: &impl Fn(&M) -> Result<N, E>,
    ) -> Result<Rule<N>, E> {
        let mut rule =
            Rule::cloning(functor(&self.left)?, functor(&self.right)?)?.with_matching(self.kind);
        for condition in &self.conditions {
            rule = rule.with_condition(condition.map(functor)?)?;
        }
        Ok(rule)
    }

    pub(crate) fn span(&self) -> Span<M> {
        Span {
            left: self.left.clone(),
            right: self.right.clone(),
        }
    }

    /// Fails unless `matched` is a match of the rule's kind.
    pub(crate) fn check_kind<C: Category<Morphism = M>, V>(
        &self,
        category: &C,
        matched: &M,
    ) -> Result<(), Refusal<V>> {
        if !self.kind.admits(category, matched) {
            return Err(Refusal::NotInjective);
        }
        if !category.is_match(matched) {
            return Err(Refusal::NotAMatch);
        }
        Ok(())
    }

    /// Refuses `matched` at the first condition that it breaks, unless the budget runs out before.
    pub(crate) fn check_conditions<C: Matching<Morphism = M>, V>(
        &self,
        category: &C,
        matched: &M,
        budget: &Budget,
    ) -> Result<Result<(), Refusal<V>>, Limit> {
        for (index, condition) in self.conditions.iter().enumerate() {
            if !condition.holds_within(category, matched, self.kind, budget)? {
                return Ok(Err(Refusal::Condition(index)));
            }
        }
        Ok(Ok(()))
    }

    /// Visits each morphism of the rule's kind from `L` to `host`.
    pub(crate) fn for_each_match<C: Matching<Morphism = M, Object = M::Object>>(
        &self,
        category: &C,
        host: &M::Object,
        budget: &Budget,
        visit: Visitor<'_, M>,
    ) -> Result<ControlFlow<()>, Limit> {
        category.for_each_match_within(self.left.codomain(), host, self.kind, budget, visit)
    }

    /// The same rule with only its plain negative conditions.
    #[must_use]
    pub fn negative_part(&self) -> Self {
        let conditions = self
            .conditions
            .iter()
            .filter(|part| part.forbidden().is_some())
            .cloned()
            .collect();
        Self {
            left: self.left.clone(),
            right: self.right.clone(),
            kind: self.kind,
            conditions,
        }
    }

    pub(crate) fn without_conditions(&self) -> Self {
        Self {
            left: self.left.clone(),
            right: self.right.clone(),
            kind: self.kind,
            conditions: Vec::new(),
        }
    }
}
