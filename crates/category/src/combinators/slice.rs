//! The slice over an object: typing by a type graph.

use std::ops::ControlFlow;

use super::inherit::pushout_in_part;
use crate::{
    Arrow, Budget, Category, Complement, Complements, Cospan, Error, Flaw, Initial, Limit,
    MatchKind, Matching, Morphism, Overlaps, Pullbacks, Pushouts, Refusal, Span, Visitor,
};

/// The slice `C / T`. An object is a typing `G → T`; a morphism is one of `C` that respects the typings.
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, explore::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// // Bipartite graphs are those that are typed by one edge. Its two ends never match each other.
/// let types = graph(2, &[[0, 1]]);
/// let bipartite = Slice::new(graphs.clone(), types.clone());
/// let source = graphs.morphism(&graph(1, &[]), &types, vec![0])?;
/// assert_eq!(bipartite.morphisms(&source, &graphs.identity(&types), MatchKind::Any).len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Slice<C: Category> {
    base: C,
    types: C::Object,
}

type Typed<C> = Arrow<<C as Category>::Morphism, <C as Category>::Morphism>;

impl<C: Category> Slice<C> {
    /// The slice of `base` over `types`.
    pub fn new(base: C, types: C::Object) -> Self {
        Self { base, types }
    }

    /// The category underneath.
    pub fn base(&self) -> &C {
        &self.base
    }

    /// The object of types.
    pub fn types(&self) -> &C::Object {
        &self.types
    }

    /// `map` as a morphism between two typings; it must respect them.
    pub fn morphism(
        &self,
        domain: &C::Morphism,
        codomain: &C::Morphism,
        map: C::Morphism,
    ) -> Result<Typed<C>, Error> {
        if *codomain.codomain() != self.types || self.base.compose(&map, codomain)? != *domain {
            return Err(Flaw::Typing.into());
        }
        Ok(Arrow::new(domain, codomain, map))
    }

    /// `map` as a morphism into a typing, which its domain inherits.
    pub fn inherit(&self, codomain: &C::Morphism, map: C::Morphism) -> Result<Typed<C>, Error> {
        Ok(Arrow {
            domain: self.base.compose(&map, codomain)?,
            codomain: codomain.clone(),
            map,
        })
    }
}

impl<C: Pushouts> Slice<C> {
    /// Types the apex of a jointly epic cospan by the typings of its feet.
    fn type_apex(
        &self,
        cover: Cospan<C::Morphism>,
        feet: [&C::Morphism; 2],
    ) -> Result<Cospan<Typed<C>>, Error> {
        let apex = self.base.pushout_mediator(
            &cover,
            &Cospan {
                left: feet[0].clone(),
                right: feet[1].clone(),
            },
        )?;
        Ok(Cospan {
            left: self.morphism(feet[0], &apex, cover.left)?,
            right: self.morphism(feet[1], &apex, cover.right)?,
        })
    }
}

impl<C: Category> Category for Slice<C> {
    type Object = C::Morphism;
    type Morphism = Typed<C>;

    fn identity(&self, object: &Self::Object) -> Self::Morphism {
        Arrow::new(object, object, self.base.identity(object.domain()))
    }

    fn compose(&self, f: &Self::Morphism, g: &Self::Morphism) -> Result<Self::Morphism, Error> {
        if f.codomain != g.domain {
            return Err(Error::Mismatch);
        }
        Ok(Arrow::new(
            &f.domain,
            &g.codomain,
            self.base.compose(&f.map, &g.map)?,
        ))
    }

    fn is_in_m(&self, f: &Self::Morphism) -> bool {
        self.base.is_in_m(&f.map)
    }

    fn is_injective(&self, f: &Self::Morphism) -> bool {
        self.base.is_injective(&f.map)
    }

    fn is_match(&self, f: &Self::Morphism) -> bool {
        self.base.is_match(&f.map)
    }
}

impl<C: Pushouts> Pushouts for Slice<C> {
    fn has_all_pushouts(&self) -> bool {
        self.base.has_all_pushouts()
    }

    fn has_pushouts_along(&self, leg: &Self::Morphism) -> bool {
        self.base.has_pushouts_along(&leg.map)
    }

    fn is_local(&self, leg: &Self::Morphism) -> bool {
        self.base.is_local(&leg.map)
    }

    fn pushout(
        &self,
        f: &Self::Morphism,
        g: &Self::Morphism,
    ) -> Result<Cospan<Self::Morphism>, Error> {
        Span::check(f, g)?;
        self.type_apex(
            pushout_in_part(&self.base, &f.map, &g.map)?,
            [&f.codomain, &g.codomain],
        )
    }

    fn pushout_mediator(
        &self,
        p: &Cospan<Self::Morphism>,
        q: &Cospan<Self::Morphism>,
    ) -> Result<Self::Morphism, Error> {
        let [from, to] = [p, q].map(|c| Cospan {
            left: c.left.map.clone(),
            right: c.right.map.clone(),
        });
        self.morphism(p.apex(), q.apex(), self.base.pushout_mediator(&from, &to)?)
    }
}

impl<C: Pullbacks> Pullbacks for Slice<C> {
    fn pullback(
        &self,
        f: &Self::Morphism,
        g: &Self::Morphism,
    ) -> Result<Span<Self::Morphism>, Error> {
        Cospan::check(f, g)?;
        let span = self.base.pullback(&f.map, &g.map)?;
        Ok(Span {
            left: self.inherit(&f.domain, span.left)?,
            right: self.inherit(&g.domain, span.right)?,
        })
    }

    fn pullback_mediator(
        &self,
        p: &Span<Self::Morphism>,
        q: &Span<Self::Morphism>,
    ) -> Result<Self::Morphism, Error> {
        let [to, from] = [p, q].map(|s| Span {
            left: s.left.map.clone(),
            right: s.right.map.clone(),
        });
        self.morphism(q.apex(), p.apex(), self.base.pullback_mediator(&to, &from)?)
    }
}

impl<C: Complements> Complements for Slice<C> {
    type Violation = C::Violation;

    fn complement(
        &self,
        left: &Self::Morphism,
        matched: &Self::Morphism,
    ) -> Result<Complement<Self::Morphism>, Refusal<Self::Violation>> {
        if left.codomain != matched.domain {
            return Err(Error::Mismatch.into());
        }
        let context = self.base.complement(&left.map, &matched.map)?;
        let inclusion = self.inherit(&matched.codomain, context.inclusion)?;
        Ok(Complement {
            interface: self.inherit(&inclusion.domain, context.interface)?,
            inclusion,
        })
    }
}

impl<C: Matching> Matching for Slice<C> {
    fn for_each_morphism(
        &self,
        pattern: &Self::Object,
        host: &Self::Object,
        visit: Visitor<'_, Self::Morphism>,
    ) -> ControlFlow<()> {
        self.for_each_match(pattern, host, MatchKind::Any, visit)
    }

    fn for_each_match(
        &self,
        pattern: &Self::Object,
        host: &Self::Object,
        kind: MatchKind,
        visit: Visitor<'_, Self::Morphism>,
    ) -> ControlFlow<()> {
        self.base
            .for_each_match(pattern.domain(), host.domain(), kind, &mut |map| {
                self.morphism(pattern, host, map)
                    .map_or(ControlFlow::Continue(()), &mut *visit)
            })
    }

    fn for_each_match_within(
        &self,
        pattern: &Self::Object,
        host: &Self::Object,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, Self::Morphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        let [from, to] = [pattern, host].map(Morphism::domain);
        self.base
            .for_each_match_within(from, to, kind, budget, &mut |map| {
                self.morphism(pattern, host, map)
                    .map_or(ControlFlow::Continue(()), &mut *visit)
            })
    }

    fn for_each_extension(
        &self,
        along: &Self::Morphism,
        matched: &Self::Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Self::Morphism>,
    ) -> ControlFlow<()> {
        Budget::unlimited(|budget| {
            self.for_each_extension_within(along, matched, kind, budget, visit)
        })
    }

    fn for_each_extension_within(
        &self,
        along: &Self::Morphism,
        matched: &Self::Morphism,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, Self::Morphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        self.base
            .for_each_extension_within(&along.map, &matched.map, kind, budget, &mut |map| {
                self.morphism(&along.codomain, &matched.codomain, map)
                    .map_or(ControlFlow::Continue(()), &mut *visit)
            })
    }

    fn for_each_adherence(
        &self,
        matched: &Self::Morphism,
        typing: &Self::Morphism,
        over: &[Cospan<Self::Morphism>],
        budget: &Budget,
        visit: Visitor<'_, Self::Morphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        let (host, types) = (&matched.codomain, &typing.codomain);
        let in_base = over.iter().map(|own| Cospan {
            left: own.left.map.clone(),
            right: own.right.map.clone(),
        });
        let own = Cospan {
            left: host.clone(),
            right: types.clone(),
        };
        let over: Vec<_> = in_base.chain([own]).collect();
        self.base
            .for_each_adherence(&matched.map, &typing.map, &over, budget, &mut |map| {
                self.morphism(host, types, map)
                    .map_or(ControlFlow::Continue(()), &mut *visit)
            })
    }

    fn lift(&self, f: &Self::Morphism, through: &Self::Morphism) -> Option<Self::Morphism> {
        self.morphism(
            &f.domain,
            &through.domain,
            self.base.lift(&f.map, &through.map)?,
        )
        .ok()
    }
}

impl<C: Initial> Initial for Slice<C> {
    fn initial_morphism(&self, object: &Self::Object) -> Self::Morphism {
        Arrow::new(
            &self.base.initial_morphism(&self.types),
            object,
            self.base.initial_morphism(object.domain()),
        )
    }
}

impl<C: Overlaps + Pushouts> Overlaps for Slice<C> {
    fn for_each_overlap(
        &self,
        left: &Self::Morphism,
        right: &Self::Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Self::Morphism>>,
    ) -> ControlFlow<()> {
        self.base
            .for_each_overlap(&left.map, &right.map, kind, &mut |overlap| {
                self.type_apex(overlap, [&left.codomain, &right.codomain])
                    .map_or(ControlFlow::Continue(()), &mut *visit)
            })
    }

    fn boundary(&self, object: &Self::Object) -> Self::Morphism {
        self.inherit(object, self.base.boundary(object.domain()))
            .unwrap_or_else(|_| self.identity(object))
    }
}
