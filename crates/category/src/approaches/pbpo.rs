//! PBPO+ rewriting (Overbeek, Endrullis and Rosset 2021).

use std::convert::Infallible;
use std::ops::ControlFlow;

use super::traits::is_pullback;
use super::{NotApplied, Semantics};
use crate::traits::try_search;
use crate::{
    Budget, Complement, Error, Limit, MatchKind, Matching, Morphism, Pullbacks, Pushouts, Span,
    Step, Stopped, Visitor,
};

/// A rule that also says what becomes of the context. `L'` is the left side with types for all
/// around it, and `K'` says how often each type is copied.
///
/// ```text
///     L  ←── K ──→ R
///     ↓      ↓
///     L' ←── K'
/// ```
///
/// ```
/// use dpo_category::approaches::PbpoRule;
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::{Budget, Category, Initial, Morphism, Span};
///
/// // Match nothing, and delete every edge: the types have a loop, and their copies have none.
/// let graphs = Structures::plain();
/// let types = graphs.unlabelled(Structure::graph(1, [[0, 0]]));
/// let copies = graphs.unlabelled(Structure::graph(1, []));
/// let nothing = graphs.identity(graphs.initial_morphism(&types).domain());
/// let rule = PbpoRule::new(
///     &graphs,
///     Span { left: nothing.clone(), right: nothing },
///     [graphs.initial_morphism(&types), graphs.initial_morphism(&copies)],
///     graphs.morphism(&copies, &types, vec![0])?,
/// )?;
/// let path = graphs.unlabelled(Structure::graph(3, [[0, 1], [1, 2]]));
/// let steps = rule.steps(&graphs, &graphs.initial_morphism(&path), &Budget::default())?;
/// assert_eq!(steps[0].step.result().structure(), &Structure::graph(3, []));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PbpoRule<M> {
    rule: Span<M>,
    left_typing: M,
    interface_typing: M,
    types: M,
}

/// A step whose context is typed: of PBPO+ or of AGREE.
///
/// ```text
///     L  ←── K  ──→ R
///     ↓      ↓      ↓
///     G  ←── D  ──→ H
///     ↓      ↓
///     L' ←── K'
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypedStep<M> {
    /// The upper two rows.
    pub step: Step<M>,
    /// `G → L'`.
    pub adherence: M,
    /// `D → K'`.
    pub typing: M,
    /// `K' → L'`.
    pub types: M,
}

impl<M: Morphism> PbpoRule<M> {
    /// The rule with the legs `rule`, the typings `L → L'` and `K → K'`, and `types: K' → L'`.
    ///
    /// # Errors
    ///
    /// Unless the typing of `L` is injective and the square is a pullback. The typing need not be in M: a label in `L`
    /// is a lower bound on what is matched, and the one in `L'` an upper bound.
    pub fn new<C>(
        category: &C,
        rule: Span<M>,
        [left_typing, interface_typing]: [M; 2],
        types: M,
    ) -> Result<Self, Error>
    where
        C: Pullbacks<Morphism = M> + Matching,
    {
        Span::check(&rule.left, &rule.right)?;
        if !category.is_injective(&left_typing) {
            return Err(Error::Undefined(
                "the typing of the left side is not injective".into(),
            ));
        }
        let square = Span {
            left: rule.left.clone(),
            right: interface_typing.clone(),
        };
        if !is_pullback(category, &square, [&left_typing, &types])? {
            return Err(Error::Undefined(
                "the square of the rule is not a pullback".into(),
            ));
        }
        Ok(Self {
            rule,
            left_typing,
            interface_typing,
            types,
        })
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
    /// let rule = PbpoRule::new(&graphs, legs, [same.clone(), same.clone()], same.clone())?;
    /// // Put it side by side with itself.
    /// let pairs = Product(graphs.clone(), graphs.clone());
    /// let twice = rule.map(&pairs, &|own| Ok::<_, Error>(pairs.morphism(own.clone(), own.clone())))?;
    /// assert_eq!(twice.steps(&pairs, &pairs.morphism(same.clone(), same), &Budget::default())?.len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn map<C: Pullbacks + Matching, E: From<Error>>(
        &self,
        category: &C,
        functor: &impl Fn(&M) -> Result<C::Morphism, E>,
    ) -> Result<PbpoRule<C::Morphism>, E> {
        let rule = Span {
            left: functor(&self.rule.left)?,
            right: functor(&self.rule.right)?,
        };
        let typings = [
            functor(&self.left_typing)?,
            functor(&self.interface_typing)?,
        ];
        Ok(PbpoRule::new(
            category,
            rule,
            typings,
            functor(&self.types)?,
        )?)
    }

    /// Whether `adherence` takes the match, and nothing else, to the image of `L`.
    fn is_strong<C>(&self, category: &C, matched: &M, adherence: &M) -> Result<bool, Error>
    where
        C: Pullbacks<Morphism = M, Object = M::Object> + Matching,
    {
        let square = Span {
            left: matched.clone(),
            right: category.identity(matched.domain()),
        };
        is_pullback(category, &square, [adherence, &self.left_typing])
    }

    /// Visits each strong adherence `G → L'` at `matched`.
    ///
    /// In general, finding one is as hard as colouring a graph. In the ready categories it takes time linear in `G` if `L'`
    /// has one context node of each sort, or if `G` has no cycle, in either direction, outside the match.
    ///
    /// # Errors
    ///
    /// A limit, or a failed construction.
    pub fn for_each_adherence<C>(
        &self,
        category: &C,
        matched: &M,
        budget: &Budget,
        visit: Visitor<'_, M>,
    ) -> Result<ControlFlow<()>, Stopped>
    where
        C: Pullbacks<Morphism = M, Object = M::Object> + Matching,
    {
        Span::check(matched, &self.left_typing)?;
        let typing = &self.left_typing;
        try_search(
            |visit| Ok(category.for_each_adherence(matched, typing, &[], budget, visit)?),
            |adherence| {
                Ok(if self.is_strong(category, matched, &adherence)? {
                    visit(adherence)
                } else {
                    ControlFlow::Continue(())
                })
            },
        )
    }

    /// The step at `matched` with this adherence.
    ///
    /// # Errors
    ///
    /// Unless the adherence is strong.
    pub fn apply<C>(&self, category: &C, matched: &M, adherence: &M) -> Result<TypedStep<M>, Error>
    where
        C: Pullbacks<Morphism = M, Object = M::Object> + Pushouts + Matching,
    {
        if !self.is_strong(category, matched, adherence)? {
            return Err(Error::Undefined("the adherence is not strong".into()));
        }
        let context = category.pullback(adherence, &self.types)?;
        let cone = Span {
            left: category.compose(&self.rule.left, matched)?,
            right: self.interface_typing.clone(),
        };
        let complement = Complement {
            interface: category.pullback_mediator(&context, &cone)?,
            inclusion: context.left,
        };
        Ok(TypedStep {
            step: Step::glue(category, self.rule.clone(), matched, complement)?,
            adherence: adherence.clone(),
            typing: context.right,
            types: self.types.clone(),
        })
    }

    /// A step for each strong adherence at `matched` whose pushout exists. There can be exponentially many, and the
    /// step limit bounds them.
    ///
    /// # Errors
    ///
    /// A limit, or a failed construction.
    pub fn steps<C>(
        &self,
        category: &C,
        matched: &M,
        budget: &Budget,
    ) -> Result<Vec<TypedStep<M>>, Stopped>
    where
        C: Pullbacks<Morphism = M, Object = M::Object> + Pushouts + Matching,
    {
        let mut steps = Vec::new();
        let _ = try_search(
            |visit| self.for_each_adherence(category, matched, budget, visit),
            |adherence| {
                let step = match self.apply(category, matched, &adherence) {
                    Err(Error::NoPushout(_)) => return Ok(ControlFlow::Continue(())),
                    other => other?,
                };
                if steps.len() as u64 >= budget.max_steps() {
                    return Err(Limit::Steps.into());
                }
                steps.push(step);
                Ok(ControlFlow::Continue(()))
            },
        )?;
        Ok(steps)
    }
}

/// A match of a [`PbpoRule`]. The adherence belongs to it, since another one can give another result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StrongMatch<M> {
    /// `L → G`.
    pub matched: M,
    /// `G → L'`, which takes the match and nothing else to the image of `L`.
    pub adherence: M,
}

/// The [`Semantics`] of [`PbpoRule`]s in a category. There is one step for each [`StrongMatch`].
///
/// ```
/// use dpo_category::approaches::{PbpoPlus, PbpoRule};
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::{Budget, Category, Derivation, Initial, Matching, Morphism, Span};
///
/// // Delete a node that no edge enters, with the edges that leave it. Node 1 is the type of all others.
/// let graphs = Structures::plain();
/// let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// let [node, types, rest] = [graph(1, &[]), graph(2, &[[0, 1], [1, 1]]), graph(1, &[[0, 0]])];
/// let left = graphs.initial_morphism(&node);
/// let rules = [PbpoRule::new(
///     &graphs,
///     Span { right: graphs.identity(left.domain()), left },
///     [graphs.morphism(&node, &types, vec![0])?, graphs.initial_morphism(&rest)],
///     graphs.morphism(&rest, &types, vec![1, 3])?,
/// )?];
///
/// // A lasso loses its tail, and keeps its cycle.
/// let mut derivation = Derivation::new(graph(4, &[[0, 1], [1, 2], [2, 3], [3, 2]]));
/// derivation.normalize(&PbpoPlus(&graphs), &rules, &Budget::default())?;
/// assert!(graphs.isomorphism(derivation.result(), &graph(2, &[[0, 1], [1, 0]])).is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct PbpoPlus<'a, C>(pub &'a C);

impl<C: Pullbacks + Pushouts + Matching> Semantics for PbpoPlus<'_, C> {
    type Object = C::Object;
    type Morphism = C::Morphism;
    type Category = C;
    type Rule = PbpoRule<C::Morphism>;
    type Match = StrongMatch<C::Morphism>;
    type Violation = Infallible;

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
        let category = self.0;
        let pattern = rule.left_typing.domain();
        // A strong match is a pullback of the typing of `L`, which is injective. So no other can be strong.
        let kind = MatchKind::Injective;
        try_search(
            |visit| Ok(category.for_each_match_within(pattern, host, kind, budget, visit)?),
            |matched| {
                rule.for_each_adherence(category, &matched, budget, &mut |adherence| {
                    let matched = matched.clone();
                    visit(StrongMatch { matched, adherence })
                })
            },
        )
    }

    fn step_at(
        &self,
        rule: &Self::Rule,
        matched: &Self::Match,
        _: &Budget,
    ) -> Result<Step<C::Morphism>, NotApplied<Infallible>> {
        Ok(rule
            .apply(self.0, &matched.matched, &matched.adherence)?
            .step)
    }
}
