//! The coslice under an object: graphs with a fixed interface.

use std::ops::ControlFlow;

use crate::{
    Arrow, Budget, Category, Complement, Complements, Cospan, Error, Flaw, Initial, Limit,
    MatchKind, Matching, Morphism, Overlaps, Pullbacks, Pushouts, Refusal, Span, Visitor,
};

/// The coslice `I / C`. An object is a morphism `I → G`, which marks items of `G`; a morphism is one of `C` that keeps
/// the marks. Every rule holds the whole interface, so no step deletes a marked item.
///
/// It has keys if `C` is [concrete](crate::finite::Concrete). `S` says how the interface is split, for [`Cospans`].
///
/// ```
/// use dpo_category::Canonical;
/// use dpo_category::combinators::Coslice;
/// use dpo_category::finite::{Structure, Structures};
///
/// // An edge that leaves the point is not one that enters it.
/// let graphs = Structures::plain();
/// let [node, edge] = [Structure::graph(1, []), Structure::graph(2, [[0, 1]])].map(|graph| graphs.unlabelled(graph));
/// let [leaving, entering] = [graphs.morphism(&node, &edge, vec![0])?, graphs.morphism(&node, &edge, vec![1])?];
/// let pointed = Coslice::new(graphs, node);
/// assert_ne!(pointed.canonical_key(&leaving), pointed.canonical_key(&entering));
/// # Ok::<(), dpo_category::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Coslice<C: Category, S = ()> {
    base: C,
    interface: C::Object,
    split: S,
}

/// The cospans `I → G ← O` between two fixed objects: graphs with inputs and outputs, which rewriting keeps.
///
/// Such a cospan is one morphism out of the sum `I + O`, so this is a [`Coslice`].
///
/// ```
/// use dpo_category::combinators::Cospans;
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::{Cospan, MatchKind, Matching};
///
/// let graphs = Structures::plain();
/// let [node, edge] = [Structure::graph(1, []), Structure::graph(2, [[0, 1]])].map(|graph| graphs.unlabelled(graph));
/// let circuits = Cospans::between(graphs.clone(), &node, &node)?;
/// let [source, target] = [graphs.morphism(&node, &edge, vec![0])?, graphs.morphism(&node, &edge, vec![1])?];
/// let forth = circuits.cospan(&Cospan { left: source.clone(), right: target.clone() })?;
/// let back = circuits.cospan(&Cospan { left: target, right: source.clone() })?;
/// assert_eq!(circuits.morphisms(&forth, &back, MatchKind::Any), []);
/// assert_eq!(circuits.legs(&forth)?.left, source);
/// # Ok::<(), dpo_category::Error>(())
/// ```
pub type Cospans<C> = Coslice<C, Cospan<<C as Category>::Morphism>>;

type Marked<C> = Arrow<<C as Category>::Morphism, <C as Category>::Morphism>;

impl<C: Category> Coslice<C> {
    /// The coslice of `base` under `interface`.
    pub fn new(base: C, interface: C::Object) -> Self {
        Self {
            base,
            interface,
            split: (),
        }
    }
}

impl<C: Pushouts + Initial> Cospans<C> {
    /// The cospans of `base` from `inputs` to `outputs`.
    ///
    /// # Errors
    ///
    /// If the two have no sum.
    pub fn between(base: C, inputs: &C::Object, outputs: &C::Object) -> Result<Self, Error> {
        let split = base.pushout(
            &base.initial_morphism(inputs),
            &base.initial_morphism(outputs),
        )?;
        Ok(Self {
            base,
            interface: split.apex().clone(),
            split,
        })
    }

    /// The object with these legs.
    ///
    /// # Errors
    ///
    /// Unless they go from the inputs and the outputs to one object.
    pub fn cospan(&self, legs: &Cospan<C::Morphism>) -> Result<C::Morphism, Error> {
        self.split.check_feet(legs)?;
        self.base.pushout_mediator(&self.split, legs)
    }

    /// The two legs of `object`.
    ///
    /// # Errors
    ///
    /// Unless it starts at the interface.
    pub fn legs(&self, object: &C::Morphism) -> Result<Cospan<C::Morphism>, Error> {
        Ok(Cospan {
            left: self.base.compose(&self.split.left, object)?,
            right: self.base.compose(&self.split.right, object)?,
        })
    }
}

impl<C: Category, S> Coslice<C, S> {
    /// The category underneath.
    pub fn base(&self) -> &C {
        &self.base
    }

    /// The object that marks items.
    pub fn interface(&self) -> &C::Object {
        &self.interface
    }

    /// `map` as a morphism between two objects.
    ///
    /// # Errors
    ///
    /// Unless it takes the marks of `domain` to those of `codomain`.
    pub fn morphism(
        &self,
        domain: &C::Morphism,
        codomain: &C::Morphism,
        map: C::Morphism,
    ) -> Result<Marked<C>, Error> {
        let onward = self.inherit(domain, map)?;
        if onward.codomain != *codomain {
            return Err(Flaw::Marks.into());
        }
        Ok(onward)
    }

    /// `map` as a morphism out of an object, whose marks its codomain inherits.
    ///
    /// # Errors
    ///
    /// Unless `domain` starts at the interface, and `map` where `domain` ends.
    pub fn inherit(&self, domain: &C::Morphism, map: C::Morphism) -> Result<Marked<C>, Error> {
        if *domain.domain() != self.interface {
            return Err(Error::NotAnObject(format!(
                "{domain:?} does not start at the interface"
            )));
        }
        Ok(Arrow {
            domain: domain.clone(),
            codomain: self.base.compose(domain, &map)?,
            map,
        })
    }

    /// Marks the apex of a cospan by its feet, if they agree.
    fn mark_apex(
        &self,
        legs: Cospan<C::Morphism>,
        [left, right]: [&C::Morphism; 2],
    ) -> Result<Cospan<Marked<C>>, Error> {
        let left = self.inherit(left, legs.left)?;
        let right = self.morphism(right, &left.codomain, legs.right)?;
        Ok(Cospan { left, right })
    }
}

impl<C: Category, S> Category for Coslice<C, S> {
    type Object = C::Morphism;
    type Morphism = Marked<C>;

    fn identity(&self, object: &C::Morphism) -> Marked<C> {
        Arrow::new(object, object, self.base.identity(object.codomain()))
    }

    fn compose(&self, f: &Marked<C>, g: &Marked<C>) -> Result<Marked<C>, Error> {
        if f.codomain != g.domain {
            return Err(Error::Mismatch);
        }
        let map = self.base.compose(&f.map, &g.map)?;
        Ok(Arrow::new(&f.domain, &g.codomain, map))
    }

    fn is_in_m(&self, f: &Marked<C>) -> bool {
        self.base.is_in_m(&f.map)
    }

    fn is_injective(&self, f: &Marked<C>) -> bool {
        self.base.is_injective(&f.map)
    }

    fn is_match(&self, f: &Marked<C>) -> bool {
        self.base.is_match(&f.map)
    }
}

impl<C: Pushouts, S> Pushouts for Coslice<C, S> {
    fn has_all_pushouts(&self) -> bool {
        self.base.has_all_pushouts()
    }

    fn has_pushouts_along(&self, leg: &Self::Morphism) -> bool {
        self.base.has_pushouts_along(&leg.map)
    }

    fn is_local(&self, leg: &Self::Morphism) -> bool {
        self.base.is_local(&leg.map)
    }

    fn no_pushout_means_no_cocone(&self) -> bool {
        self.base.no_pushout_means_no_cocone()
    }

    fn pushout(&self, f: &Marked<C>, g: &Marked<C>) -> Result<Cospan<Marked<C>>, Error> {
        Span::check(f, g)?;
        let legs = self.base.pushout(&f.map, &g.map)?;
        self.mark_apex(legs, [&f.codomain, &g.codomain])
    }

    fn pushout_mediator(
        &self,
        pushout: &Cospan<Marked<C>>,
        cocone: &Cospan<Marked<C>>,
    ) -> Result<Marked<C>, Error> {
        let [from, to] = [pushout, cocone].map(|legs| legs.map(|leg| leg.map.clone()));
        let map = self.base.pushout_mediator(&from, &to)?;
        self.morphism(pushout.apex(), cocone.apex(), map)
    }
}

impl<C: Pullbacks, S> Pullbacks for Coslice<C, S> {
    fn pullback(&self, f: &Marked<C>, g: &Marked<C>) -> Result<Span<Marked<C>>, Error> {
        Cospan::check(f, g)?;
        let legs = self.base.pullback(&f.map, &g.map)?;
        let feet = Span {
            left: f.domain.clone(),
            right: g.domain.clone(),
        };
        let apex = self.base.pullback_mediator(&legs, &feet)?;
        Ok(Span {
            left: Arrow::new(&apex, &f.domain, legs.left),
            right: Arrow::new(&apex, &g.domain, legs.right),
        })
    }

    fn pullback_mediator(
        &self,
        pullback: &Span<Marked<C>>,
        cone: &Span<Marked<C>>,
    ) -> Result<Marked<C>, Error> {
        let [to, from] = [pullback, cone].map(|legs| legs.map(|leg| leg.map.clone()));
        let map = self.base.pullback_mediator(&to, &from)?;
        self.morphism(cone.apex(), pullback.apex(), map)
    }
}

impl<C: Complements, S> Complements for Coslice<C, S> {
    type Violation = C::Violation;

    fn complement(
        &self,
        left: &Marked<C>,
        matched: &Marked<C>,
    ) -> Result<Complement<Marked<C>>, Refusal<C::Violation>> {
        if left.codomain != matched.domain {
            return Err(Error::Mismatch.into());
        }
        let context = self.base.complement(&left.map, &matched.map)?;
        let interface = self.inherit(&left.domain, context.interface)?;
        Ok(Complement {
            inclusion: Arrow::new(&interface.codomain, &matched.codomain, context.inclusion),
            interface,
        })
    }
}

impl<C: Matching, S> Matching for Coslice<C, S> {
    fn for_each_morphism(
        &self,
        pattern: &C::Morphism,
        host: &C::Morphism,
        visit: Visitor<'_, Marked<C>>,
    ) -> ControlFlow<()> {
        self.for_each_match(pattern, host, MatchKind::Any, visit)
    }

    fn for_each_match(
        &self,
        pattern: &C::Morphism,
        host: &C::Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Marked<C>>,
    ) -> ControlFlow<()> {
        Budget::unlimited(|budget| self.for_each_match_within(pattern, host, kind, budget, visit))
    }

    fn for_each_match_within(
        &self,
        pattern: &C::Morphism,
        host: &C::Morphism,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, Marked<C>>,
    ) -> Result<ControlFlow<()>, Limit> {
        self.base
            .for_each_extension_within(pattern, host, kind, budget, &mut |map| {
                visit(Arrow::new(pattern, host, map))
            })
    }

    fn for_each_extension(
        &self,
        along: &Marked<C>,
        matched: &Marked<C>,
        kind: MatchKind,
        visit: Visitor<'_, Marked<C>>,
    ) -> ControlFlow<()> {
        Budget::unlimited(|budget| {
            self.for_each_extension_within(along, matched, kind, budget, visit)
        })
    }

    fn for_each_extension_within(
        &self,
        along: &Marked<C>,
        matched: &Marked<C>,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, Marked<C>>,
    ) -> Result<ControlFlow<()>, Limit> {
        if along.domain != matched.domain {
            return Ok(ControlFlow::Continue(()));
        }
        // The marks lie in the common domain, so every extension keeps them.
        self.base
            .for_each_extension_within(&along.map, &matched.map, kind, budget, &mut |map| {
                visit(Arrow::new(&along.codomain, &matched.codomain, map))
            })
    }

    fn for_each_adherence(
        &self,
        matched: &Marked<C>,
        typing: &Marked<C>,
        over: &[Cospan<Marked<C>>],
        budget: &Budget,
        visit: Visitor<'_, Marked<C>>,
    ) -> Result<ControlFlow<()>, Limit> {
        if matched.domain != typing.domain {
            return Ok(ControlFlow::Continue(()));
        }
        let in_base = |own: &Cospan<Marked<C>>| Cospan {
            left: own.left.map.clone(),
            right: own.right.map.clone(),
        };
        let over: Vec<_> = over.iter().map(in_base).collect();
        self.base
            .for_each_adherence(&matched.map, &typing.map, &over, budget, &mut |map| {
                visit(Arrow::new(&matched.codomain, &typing.codomain, map))
            })
    }

    fn lift(&self, f: &Marked<C>, through: &Marked<C>) -> Option<Marked<C>> {
        Cospan::check(f, through).ok()?;
        let map = self.base.lift(&f.map, &through.map)?;
        self.morphism(&f.domain, &through.domain, map).ok()
    }
}

impl<C: Category, S> Initial for Coslice<C, S> {
    fn initial_morphism(&self, object: &C::Morphism) -> Marked<C> {
        Arrow::new(&self.base.identity(&self.interface), object, object.clone())
    }
}

impl<C: Overlaps, S> Overlaps for Coslice<C, S> {
    fn for_each_overlap(
        &self,
        left: &Marked<C>,
        right: &Marked<C>,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Marked<C>>>,
    ) -> ControlFlow<()> {
        self.base
            .for_each_overlap(&left.map, &right.map, kind, &mut |overlap| {
                self.mark_apex(overlap, [&left.codomain, &right.codomain])
                    .map_or(ControlFlow::Continue(()), &mut *visit)
            })
    }
}
