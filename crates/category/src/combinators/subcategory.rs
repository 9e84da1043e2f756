//! The objects that satisfy a predicate.

use std::fmt;
use std::marker::PhantomData;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::inherit::{inherit_searches, pushout_in_part};
use crate::{
    Category, Complement, Complements, Construction, Cospan, Error, Initial, MatchKind, Morphism,
    Overlaps, Pullbacks, Pushouts, Refusal, Span, Visitor,
};

/// The full subcategory of the objects that satisfy a predicate, its *members*. It has the objects, morphisms, M, N
/// and gluing condition of its base. The predicate must give one answer for isomorphic objects.
///
/// A pushout, pullback or complement of the base that is a member is also one of the subcategory. One that is no
/// member settles nothing: among the graphs of at most one node, two nodes side by side become one. The result is
/// then [`Error::NotKnown`], which stops a run or a search. So say what the predicate is closed under:
///
/// | Call | Claim | Gives |
/// | --- | --- | --- |
/// | [`closed_under_subobjects`](Self::closed_under_subobjects) | A part of a member is a member | [`Initial`], [`Overlaps`] |
/// | [`downward_closed`](Self::downward_closed) | Whatever maps to a member is a member | The same, and [`Error::NoPushout`] |
/// | [`closed_under_pushouts`](Self::closed_under_pushouts) | Gluing members gives a member | [`Pushouts::has_all_pushouts`] |
/// | [`with_reflection`](Self::with_reflection) | Each object has a best quotient that is a member | The same, with other pushouts |
///
/// The law kit tests these claims.
///
/// ```
/// use dpo_category::combinators::Subcategory;
/// use dpo_category::finite::{Labelled, Structure, Structures};
/// use dpo_category::{Error, Pushouts};
///
/// fn has_no_loop(graph: &Labelled<()>) -> bool {
///     let graph = graph.structure();
///     (0..graph.len()).all(|item| !matches!(graph.links(item), [from, to] if from == to))
/// }
///
/// // To glue the ends of an edge would make a loop.
/// let graphs = Structures::plain();
/// let graph = |nodes, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// let ends = graphs.morphism(&graph(2, &[]), &graph(2, &[[0, 1]]), vec![0, 1])?;
/// let glue = graphs.morphism(&graph(2, &[]), &graph(1, &[]), vec![0, 0])?;
///
/// let loopless = Subcategory::new(graphs.clone(), "loopless", has_no_loop);
/// assert!(matches!(loopless.pushout(&ends, &glue), Err(Error::NotKnown { .. })));
///
/// // A loop maps only to loops, so no other graph can stand in.
/// assert!(matches!(loopless.downward_closed().pushout(&ends, &glue), Err(Error::NoPushout(_))));
/// # Ok::<(), Error>(())
/// ```
pub struct Subcategory<C: Category, K = Unclosed> {
    base: C,
    adjective: String,
    predicate: Predicate<C::Object>,
    outside: Outside<C::Morphism>,
    closure: PhantomData<K>,
}

/// Marks a [`Subcategory`] in which a part of a member may be no member.
#[derive(Clone, Copy, Debug)]
pub struct Unclosed;

/// Marks a [`Subcategory`] in which every part of a member is a member.
#[derive(Clone, Copy, Debug)]
pub struct Hereditary;

type Predicate<O> = Arc<dyn Fn(&O) -> bool + Send + Sync>;
type Reflection<M> = Arc<dyn Fn(&<M as Morphism>::Object) -> M + Send + Sync>;

/// What it means that a pushout of the base is no member.
#[derive(Clone)]
enum Outside<M: Morphism> {
    Nothing,
    /// It is said never to happen.
    FalseClaim,
    NoPushout,
    Reflect(Reflection<M>),
}

impl<M: Morphism> Outside<M> {
    /// Whether each pushout of the base gives one of the subcategory.
    fn keeps_pushouts(&self) -> bool {
        match self {
            Self::FalseClaim | Self::Reflect(_) => true,
            Self::Nothing | Self::NoPushout => false,
        }
    }
}

impl<C: Category> Subcategory<C> {
    /// The objects of `base` that satisfy `predicate`. Messages call them by `adjective`, such as "acyclic".
    pub fn new(
        base: C,
        adjective: impl Into<String>,
        predicate: impl Fn(&C::Object) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self {
            base,
            adjective: adjective.into(),
            predicate: Arc::new(predicate),
            outside: Outside::Nothing,
            closure: PhantomData,
        }
    }
}

impl<C: Category, K> Subcategory<C, K> {
    /// Claims that the domain of an injective morphism into a member is a member.
    ///
    /// Critical pairs need this: a conflict in a member shows in the part that the two matches cover.
    pub fn closed_under_subobjects(self) -> Subcategory<C, Hereditary> {
        Subcategory {
            base: self.base,
            adjective: self.adjective,
            predicate: self.predicate,
            outside: self.outside,
            closure: PhantomData,
        }
    }

    /// Claims that the domain of any morphism into a member is a member, as for acyclic graphs.
    ///
    /// The base's pushout maps into every cocone. So if it is no member, no cocone is, and there is no pushout.
    pub fn downward_closed(mut self) -> Subcategory<C, Hereditary> {
        self.outside = Outside::NoPushout;
        self.closed_under_subobjects()
    }

    /// Claims that the base's pushout of members is a member.
    pub fn closed_under_pushouts(mut self) -> Self {
        self.outside = Outside::FalseClaim;
        self
    }

    /// Follows each pushout of the base that is no member by `reflection`, as simple graphs merge parallel edges.
    ///
    /// For an object `X` it must give a surjective morphism to a member, through which every morphism from `X` to a
    /// member factors.
    pub fn with_reflection(
        mut self,
        reflection: impl Fn(&C::Object) -> C::Morphism + Send + Sync + 'static,
    ) -> Self {
        self.outside = Outside::Reflect(Arc::new(reflection));
        self
    }

    /// The category underneath.
    pub fn base(&self) -> &C {
        &self.base
    }

    /// What its members are called.
    pub fn adjective(&self) -> &str {
        &self.adjective
    }

    /// Whether `object` is a member.
    pub fn contains(&self, object: &C::Object) -> bool {
        (self.predicate)(object)
    }

    /// Members have the type of all objects, so a caller can pass any. That must not read as "no step".
    fn check_ends(&self, morphisms: [&C::Morphism; 2]) -> Result<(), Error> {
        let mut ends = morphisms.iter().flat_map(|f| [f.domain(), f.codomain()]);
        match ends.find(|object| !self.contains(object)) {
            Some(object) => Err(Error::NotAnObject(format!(
                "{object:?} is not {}",
                self.adjective
            ))),
            None => Ok(()),
        }
    }

    fn not_known(&self, construction: Construction) -> Error {
        Error::NotKnown {
            construction,
            reason: format!("that of the base category is not {}", self.adjective),
        }
    }
}

impl<C: Category + Clone, K> Clone for Subcategory<C, K> {
    fn clone(&self) -> Self {
        Self {
            base: self.base.clone(),
            adjective: self.adjective.clone(),
            predicate: Arc::clone(&self.predicate),
            outside: self.outside.clone(),
            closure: PhantomData,
        }
    }
}

impl<C: Category + fmt::Debug, K> fmt::Debug for Subcategory<C, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subcategory")
            .field("base", &self.base)
            .field("adjective", &self.adjective)
            .finish_non_exhaustive()
    }
}

impl<C: Category, K> Category for Subcategory<C, K> {
    type Object = C::Object;
    type Morphism = C::Morphism;

    fn identity(&self, object: &C::Object) -> C::Morphism {
        self.base.identity(object)
    }

    fn compose(&self, f: &C::Morphism, g: &C::Morphism) -> Result<C::Morphism, Error> {
        self.base.compose(f, g)
    }

    fn is_in_m(&self, f: &C::Morphism) -> bool {
        self.base.is_in_m(f)
    }

    fn is_injective(&self, f: &C::Morphism) -> bool {
        self.base.is_injective(f)
    }

    fn is_match(&self, f: &C::Morphism) -> bool {
        self.base.is_match(f)
    }
}

inherit_searches!(Subcategory<C, K>);

impl<C: Pushouts, K> Pushouts for Subcategory<C, K> {
    fn has_all_pushouts(&self) -> bool {
        self.outside.keeps_pushouts() && self.base.has_all_pushouts()
    }

    fn has_pushouts_along(&self, leg: &Self::Morphism) -> bool {
        // Along an identity nothing is added, so the result is the host.
        *leg == self.identity(leg.domain())
            || (self.outside.keeps_pushouts() && self.base.has_pushouts_along(leg))
    }

    fn is_local(&self, leg: &Self::Morphism) -> bool {
        // One merge of a reflection may call for another, anywhere in the host.
        let may_reflect =
            matches!(self.outside, Outside::Reflect(_)) && *leg != self.identity(leg.domain());
        !may_reflect && self.base.is_local(leg)
    }

    fn no_pushout_means_no_cocone(&self) -> bool {
        true
    }

    fn pushout(&self, f: &C::Morphism, g: &C::Morphism) -> Result<Cospan<C::Morphism>, Error> {
        self.check_ends([f, g])?;
        let glued = pushout_in_part(&self.base, f, g)?;
        if self.contains(glued.apex()) {
            return Ok(glued);
        }
        match &self.outside {
            Outside::Nothing | Outside::FalseClaim => Err(self.not_known(Construction::Pushout)),
            Outside::NoPushout => Err(Error::NoPushout(format!(
                "the glued object is not {}",
                self.adjective
            ))),
            Outside::Reflect(reflection) => {
                let onto = reflection(glued.apex());
                if !self.contains(onto.codomain()) {
                    return Err(Error::NotAnObject(format!(
                        "the reflection gives {:?}, which is not {}",
                        onto.codomain(),
                        self.adjective
                    )));
                }
                Ok(Cospan {
                    left: self.base.compose(&glued.left, &onto)?,
                    right: self.base.compose(&glued.right, &onto)?,
                })
            }
        }
    }

    fn pushout_mediator(
        &self,
        pushout: &Cospan<C::Morphism>,
        cocone: &Cospan<C::Morphism>,
    ) -> Result<C::Morphism, Error> {
        self.base.pushout_mediator(pushout, cocone)
    }
}

impl<C: Pullbacks, K> Pullbacks for Subcategory<C, K> {
    fn pullback(&self, f: &C::Morphism, g: &C::Morphism) -> Result<Span<C::Morphism>, Error> {
        self.check_ends([f, g])?;
        let span = self.base.pullback(f, g)?;
        if !self.contains(span.apex()) {
            return Err(self.not_known(Construction::Pullback));
        }
        Ok(span)
    }

    fn pullback_mediator(
        &self,
        pullback: &Span<C::Morphism>,
        cone: &Span<C::Morphism>,
    ) -> Result<C::Morphism, Error> {
        self.base.pullback_mediator(pullback, cone)
    }
}

impl<C: Complements, K> Complements for Subcategory<C, K> {
    type Violation = C::Violation;

    fn complement(
        &self,
        left: &C::Morphism,
        matched: &C::Morphism,
    ) -> Result<Complement<C::Morphism>, Refusal<C::Violation>> {
        self.check_ends([left, matched])?;
        let context = self.base.complement(left, matched)?;
        if !self.contains(context.inclusion.domain()) {
            return Err(self.not_known(Construction::Complement).into());
        }
        Ok(context)
    }
}

impl<C: Initial> Initial for Subcategory<C, Hereditary> {
    fn initial_morphism(&self, object: &C::Object) -> C::Morphism {
        self.base.initial_morphism(object)
    }
}

impl<C: Overlaps> Overlaps for Subcategory<C, Hereditary> {
    fn for_each_overlap(
        &self,
        left: &C::Morphism,
        right: &C::Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<C::Morphism>>,
    ) -> ControlFlow<()> {
        self.base
            .for_each_overlap(left, right, kind, &mut |overlap| {
                if self.contains(overlap.apex()) {
                    visit(overlap)
                } else {
                    ControlFlow::Continue(())
                }
            })
    }

    fn boundary(&self, object: &C::Object) -> C::Morphism {
        self.base.boundary(object)
    }
}
