//! The same category with another M or N.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::inherit::inherit_searches;
use crate::{
    Category, Complement, Complements, Construction, Cospan, Error, Initial, MatchKind, Morphism,
    Overlaps, Pullbacks, Pushouts, Refusal, Span, Visitor,
};

/// A category with another class M of left legs, or another class N of matches.
///
/// A class replaces that of the base. It must hold all isomorphisms and be closed under composition, and M must hold
/// only injective morphisms. The law kit tests that, and whether the classes are fit for rewriting.
///
/// The base makes complements only along its own M. Along any other morphism they are [not known](Error::NotKnown).
///
/// ```
/// use dpo_category::combinators::WithClasses;
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::{Category, Rewriting, Rule};
///
/// // Only injective morphisms are matches, so a rule on two nodes does not apply to one.
/// let graphs = Structures::plain();
/// let [one, two] = [1, 2].map(|nodes| graphs.unlabelled(Structure::graph(nodes, [])));
/// let rule = Rule::new(&graphs, graphs.identity(&two), graphs.identity(&two))?;
/// assert_eq!(graphs.try_steps(&rule, &one)?.len(), 1);
///
/// let strict = WithClasses::new(graphs).with_n(Structures::is_injective);
/// assert_eq!(strict.try_steps(&rule, &one)?.len(), 0);
/// # Ok::<(), dpo_category::Error>(())
/// ```
pub struct WithClasses<C: Category> {
    base: C,
    m: Option<Class<C>>,
    n: Option<Class<C>>,
    has_pushouts_along_m: bool,
}

type Class<C> = Arc<dyn Fn(&C, &<C as Category>::Morphism) -> bool + Send + Sync>;

impl<C: Category> WithClasses<C> {
    /// `base`, so far with its own classes.
    pub fn new(base: C) -> Self {
        Self {
            base,
            m: None,
            n: None,
            has_pushouts_along_m: false,
        }
    }

    /// Takes as M the morphisms for which `class` holds. It is also given the base.
    pub fn with_m(
        mut self,
        class: impl Fn(&C, &C::Morphism) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.m = Some(Arc::new(class));
        self
    }

    /// Takes as N the morphisms for which `class` holds. It is also given the base.
    ///
    /// The class may look at the whole host, so no list of conflicts is [exact](crate::theory::Pairs::exact).
    pub fn with_n(
        mut self,
        class: impl Fn(&C, &C::Morphism) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.n = Some(Arc::new(class));
        self
    }

    /// Claims that each morphism in M has a pushout with each in N, and is stable under it, where the base cannot tell.
    /// The conflicts of rules with both legs in M can then be [exact](crate::theory::Pairs::exact). The law kit tests
    /// the claim.
    pub fn with_pushouts_along_m(mut self) -> Self {
        self.has_pushouts_along_m = true;
        self
    }

    /// The category underneath.
    pub fn base(&self) -> &C {
        &self.base
    }
}

impl<C: Category + Clone> Clone for WithClasses<C> {
    fn clone(&self) -> Self {
        Self {
            base: self.base.clone(),
            m: self.m.clone(),
            n: self.n.clone(),
            has_pushouts_along_m: self.has_pushouts_along_m,
        }
    }
}

impl<C: Category + fmt::Debug> fmt::Debug for WithClasses<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WithClasses")
            .field("base", &self.base)
            .finish_non_exhaustive()
    }
}

impl<C: Category> Category for WithClasses<C> {
    type Object = C::Object;
    type Morphism = C::Morphism;

    fn identity(&self, object: &C::Object) -> C::Morphism {
        self.base.identity(object)
    }

    fn compose(&self, f: &C::Morphism, g: &C::Morphism) -> Result<C::Morphism, Error> {
        self.base.compose(f, g)
    }

    fn is_in_m(&self, f: &C::Morphism) -> bool {
        match &self.m {
            Some(class) => class(&self.base, f),
            None => self.base.is_in_m(f),
        }
    }

    fn is_injective(&self, f: &C::Morphism) -> bool {
        self.base.is_injective(f)
    }

    fn is_match(&self, f: &C::Morphism) -> bool {
        match &self.n {
            Some(class) => class(&self.base, f),
            None => self.base.is_match(f),
        }
    }
}

inherit_searches!(WithClasses<C>);

impl<C: Pushouts> Pushouts for WithClasses<C> {
    fn has_all_pushouts(&self) -> bool {
        self.base.has_all_pushouts()
    }

    fn has_pushouts_along(&self, leg: &Self::Morphism) -> bool {
        // What the base knows is about its own matches.
        self.base.has_all_pushouts()
            || (self.n.is_none() && self.base.has_pushouts_along(leg))
            || (self.has_pushouts_along_m && self.is_in_m(leg))
    }

    fn is_local(&self, leg: &Self::Morphism) -> bool {
        // A given N may look at the whole host.
        if self.n.is_some() {
            return false;
        }
        // M is stable under pushouts, so gluing along it merges nothing in the host.
        let embeds_host = self.has_pushouts_along_m && self.is_in_m(leg);
        self.base.is_local(leg) || (embeds_host && self.base.is_local(&self.identity(leg.domain())))
    }

    fn no_pushout_means_no_cocone(&self) -> bool {
        self.base.no_pushout_means_no_cocone()
    }

    fn pushout(&self, f: &C::Morphism, g: &C::Morphism) -> Result<Cospan<C::Morphism>, Error> {
        self.base.pushout(f, g)
    }

    fn pushout_mediator(
        &self,
        pushout: &Cospan<C::Morphism>,
        cocone: &Cospan<C::Morphism>,
    ) -> Result<C::Morphism, Error> {
        self.base.pushout_mediator(pushout, cocone)
    }
}

impl<C: Pullbacks> Pullbacks for WithClasses<C> {
    fn pullback(&self, f: &C::Morphism, g: &C::Morphism) -> Result<Span<C::Morphism>, Error> {
        self.base.pullback(f, g)
    }

    fn pullback_mediator(
        &self,
        pullback: &Span<C::Morphism>,
        cone: &Span<C::Morphism>,
    ) -> Result<C::Morphism, Error> {
        self.base.pullback_mediator(pullback, cone)
    }
}

impl<C: Complements> Complements for WithClasses<C> {
    type Violation = C::Violation;

    fn complement(
        &self,
        left: &C::Morphism,
        matched: &C::Morphism,
    ) -> Result<Complement<C::Morphism>, Refusal<C::Violation>> {
        if !self.is_in_m(left) {
            return Err(Error::NotInM.into());
        }
        if !self.base.is_in_m(left) {
            return Err(Refusal::Construction(Error::NotKnown {
                construction: Construction::Complement,
                reason: "the left leg is not in the class M of the base category".into(),
            }));
        }
        self.base.complement(left, matched)
    }
}

impl<C: Initial> Initial for WithClasses<C> {
    fn initial_morphism(&self, object: &C::Object) -> C::Morphism {
        self.base.initial_morphism(object)
    }
}

impl<C: Overlaps> Overlaps for WithClasses<C> {
    fn for_each_overlap(
        &self,
        left: &C::Morphism,
        right: &C::Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<C::Morphism>>,
    ) -> ControlFlow<()> {
        // The base prunes by its gluing condition, which says nothing about legs outside its M.
        let [left, right] = [left, right].map(|leg| {
            if self.base.is_in_m(leg) {
                leg.clone()
            } else {
                self.base.identity(leg.codomain())
            }
        });
        self.base.for_each_overlap(&left, &right, kind, visit)
    }

    fn boundary(&self, object: &C::Object) -> C::Morphism {
        let boundary = self.base.boundary(object);
        if self.is_in_m(&boundary) {
            boundary
        } else {
            self.identity(object)
        }
    }
}
