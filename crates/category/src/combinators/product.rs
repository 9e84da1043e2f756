//! The product of two categories.

use std::ops::ControlFlow;

use crate::finite::write_number;
use crate::traits::try_search;
use crate::{
    Arrow, Budget, Canonical, Category, Complement, Complements, Cospan, Error, Initial, Limit,
    MatchKind, Matching, Morphism, Overlaps, Pullbacks, Pushouts, Refusal, Span, Visitor,
};

/// Pairs of objects and pairs of morphisms. It has each capability that both factors have.
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, explore::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// let pairs = Product(graphs.clone(), graphs.clone());
/// let host = (graph(2, &[]), graph(3, &[]));
/// assert_eq!(pairs.morphisms(&(graph(1, &[]), graph(1, &[])), &host, MatchKind::Any).len(), 2 * 3);
/// ```
#[derive(Clone, Debug)]
pub struct Product<A, B>(pub A, pub B);

/// The factor in which the gluing condition fails.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ProductViolation<V, W> {
    /// The first.
    #[error("in the first factor, {0}")]
    First(V),
    /// The second.
    #[error("in the second factor, {0}")]
    Second(W),
}

type Pair<F, G> = Arrow<(<F as Morphism>::Object, <G as Morphism>::Object), (F, G)>;

fn pair<F: Morphism, G: Morphism>(f: F, g: G) -> Pair<F, G> {
    let domain = (f.domain().clone(), g.domain().clone());
    let codomain = (f.codomain().clone(), g.codomain().clone());
    Arrow {
        domain,
        codomain,
        map: (f, g),
    }
}

fn cospans<F: Morphism, G: Morphism>(f: Cospan<F>, g: Cospan<G>) -> Cospan<Pair<F, G>> {
    Cospan {
        left: pair(f.left, g.left),
        right: pair(f.right, g.right),
    }
}

impl<A: Category, B: Category> Product<A, B> {
    /// The morphism with these two components.
    pub fn morphism(
        &self,
        first: A::Morphism,
        second: B::Morphism,
    ) -> <Self as Category>::Morphism {
        pair(first, second)
    }
}

impl<A: Category, B: Category> Category for Product<A, B> {
    type Object = (A::Object, B::Object);
    type Morphism = Arrow<Self::Object, (A::Morphism, B::Morphism)>;

    fn identity(&self, object: &Self::Object) -> Self::Morphism {
        pair(self.0.identity(&object.0), self.1.identity(&object.1))
    }

    fn compose(&self, f: &Self::Morphism, g: &Self::Morphism) -> Result<Self::Morphism, Error> {
        Ok(pair(
            self.0.compose(&f.map.0, &g.map.0)?,
            self.1.compose(&f.map.1, &g.map.1)?,
        ))
    }

    fn is_in_m(&self, f: &Self::Morphism) -> bool {
        self.0.is_in_m(&f.map.0) && self.1.is_in_m(&f.map.1)
    }

    fn is_injective(&self, f: &Self::Morphism) -> bool {
        self.0.is_injective(&f.map.0) && self.1.is_injective(&f.map.1)
    }

    fn is_match(&self, f: &Self::Morphism) -> bool {
        self.0.is_match(&f.map.0) && self.1.is_match(&f.map.1)
    }
}

impl<A: Pushouts, B: Pushouts> Pushouts for Product<A, B> {
    fn has_all_pushouts(&self) -> bool {
        self.0.has_all_pushouts() && self.1.has_all_pushouts()
    }

    fn has_pushouts_along(&self, leg: &Self::Morphism) -> bool {
        self.0.has_pushouts_along(&leg.map.0) && self.1.has_pushouts_along(&leg.map.1)
    }

    fn is_local(&self, leg: &Self::Morphism) -> bool {
        self.0.is_local(&leg.map.0) && self.1.is_local(&leg.map.1)
    }

    fn no_pushout_means_no_cocone(&self) -> bool {
        self.0.no_pushout_means_no_cocone() && self.1.no_pushout_means_no_cocone()
    }

    fn pushout(
        &self,
        f: &Self::Morphism,
        g: &Self::Morphism,
    ) -> Result<Cospan<Self::Morphism>, Error> {
        Ok(cospans(
            self.0.pushout(&f.map.0, &g.map.0)?,
            self.1.pushout(&f.map.1, &g.map.1)?,
        ))
    }

    fn pushout_mediator(
        &self,
        p: &Cospan<Self::Morphism>,
        q: &Cospan<Self::Morphism>,
    ) -> Result<Self::Morphism, Error> {
        let first = [p, q].map(|c| Cospan {
            left: c.left.map.0.clone(),
            right: c.right.map.0.clone(),
        });
        let second = [p, q].map(|c| Cospan {
            left: c.left.map.1.clone(),
            right: c.right.map.1.clone(),
        });
        Ok(pair(
            self.0.pushout_mediator(&first[0], &first[1])?,
            self.1.pushout_mediator(&second[0], &second[1])?,
        ))
    }
}

impl<A: Pullbacks, B: Pullbacks> Pullbacks for Product<A, B> {
    fn pullback(
        &self,
        f: &Self::Morphism,
        g: &Self::Morphism,
    ) -> Result<Span<Self::Morphism>, Error> {
        let first = self.0.pullback(&f.map.0, &g.map.0)?;
        let second = self.1.pullback(&f.map.1, &g.map.1)?;
        Ok(Span {
            left: pair(first.left, second.left),
            right: pair(first.right, second.right),
        })
    }

    fn pullback_mediator(
        &self,
        p: &Span<Self::Morphism>,
        q: &Span<Self::Morphism>,
    ) -> Result<Self::Morphism, Error> {
        let first = [p, q].map(|s| Span {
            left: s.left.map.0.clone(),
            right: s.right.map.0.clone(),
        });
        let second = [p, q].map(|s| Span {
            left: s.left.map.1.clone(),
            right: s.right.map.1.clone(),
        });
        Ok(pair(
            self.0.pullback_mediator(&first[0], &first[1])?,
            self.1.pullback_mediator(&second[0], &second[1])?,
        ))
    }
}

impl<A: Complements, B: Complements> Complements for Product<A, B> {
    type Violation = ProductViolation<A::Violation, B::Violation>;

    fn complement(
        &self,
        left: &Self::Morphism,
        matched: &Self::Morphism,
    ) -> Result<Complement<Self::Morphism>, Refusal<Self::Violation>> {
        let f = self
            .0
            .complement(&left.map.0, &matched.map.0)
            .map_err(|why| why.map(ProductViolation::First))?;
        let g = self
            .1
            .complement(&left.map.1, &matched.map.1)
            .map_err(|why| why.map(ProductViolation::Second))?;
        Ok(Complement {
            interface: pair(f.interface, g.interface),
            inclusion: pair(f.inclusion, g.inclusion),
        })
    }
}

impl<A: Matching, B: Matching> Matching for Product<A, B> {
    fn for_each_morphism(
        &self,
        pattern: &Self::Object,
        host: &Self::Object,
        visit: Visitor<'_, Self::Morphism>,
    ) -> ControlFlow<()> {
        self.0.for_each_morphism(&pattern.0, &host.0, &mut |f| {
            self.1
                .for_each_morphism(&pattern.1, &host.1, &mut |g| visit(pair(f.clone(), g)))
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
        try_search(
            |visit| {
                self.0
                    .for_each_match_within(&pattern.0, &host.0, kind, budget, visit)
            },
            |f| {
                self.1
                    .for_each_match_within(&pattern.1, &host.1, kind, budget, &mut |g| {
                        visit(pair(f.clone(), g))
                    })
            },
        )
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
        try_search(
            |visit| {
                self.0
                    .for_each_extension_within(&along.map.0, &matched.map.0, kind, budget, visit)
            },
            |f| {
                self.1.for_each_extension_within(
                    &along.map.1,
                    &matched.map.1,
                    kind,
                    budget,
                    &mut |g| visit(pair(f.clone(), g)),
                )
            },
        )
    }

    fn for_each_adherence(
        &self,
        matched: &Self::Morphism,
        typing: &Self::Morphism,
        over: &[Cospan<Self::Morphism>],
        budget: &Budget,
        visit: Visitor<'_, Self::Morphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        let split = |own: &Cospan<Self::Morphism>| {
            let (left, right) = (own.left.map.clone(), own.right.map.clone());
            (
                Cospan {
                    left: left.0,
                    right: right.0,
                },
                Cospan {
                    left: left.1,
                    right: right.1,
                },
            )
        };
        let over: (Vec<_>, Vec<_>) = over.iter().map(split).unzip();
        let second = |visit: Visitor<'_, B::Morphism>| {
            self.1
                .for_each_adherence(&matched.map.1, &typing.map.1, &over.1, budget, visit)
        };
        // If the second factor has none, all those of the first would be listed in vain.
        if second(&mut |_| ControlFlow::Break(()))?.is_continue() {
            return Ok(ControlFlow::Continue(()));
        }
        try_search(
            |visit| {
                self.0
                    .for_each_adherence(&matched.map.0, &typing.map.0, &over.0, budget, visit)
            },
            |f| second(&mut |g| visit(pair(f.clone(), g))),
        )
    }

    fn lift(&self, f: &Self::Morphism, through: &Self::Morphism) -> Option<Self::Morphism> {
        Some(pair(
            self.0.lift(&f.map.0, &through.map.0)?,
            self.1.lift(&f.map.1, &through.map.1)?,
        ))
    }

    fn isomorphism(&self, from: &Self::Object, to: &Self::Object) -> Option<Self::Morphism> {
        Some(pair(
            self.0.isomorphism(&from.0, &to.0)?,
            self.1.isomorphism(&from.1, &to.1)?,
        ))
    }
}

impl<A: Initial, B: Initial> Initial for Product<A, B> {
    fn initial_morphism(&self, object: &Self::Object) -> Self::Morphism {
        pair(
            self.0.initial_morphism(&object.0),
            self.1.initial_morphism(&object.1),
        )
    }
}

impl<A: Overlaps, B: Overlaps> Overlaps for Product<A, B> {
    fn for_each_overlap(
        &self,
        left: &Self::Morphism,
        right: &Self::Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Self::Morphism>>,
    ) -> ControlFlow<()> {
        self.0
            .for_each_overlap(&left.map.0, &right.map.0, kind, &mut |f| {
                self.1
                    .for_each_overlap(&left.map.1, &right.map.1, kind, &mut |g| {
                        visit(cospans(f.clone(), g))
                    })
            })
    }

    fn boundary(&self, object: &Self::Object) -> Self::Morphism {
        pair(self.0.boundary(&object.0), self.1.boundary(&object.1))
    }
}

impl<A: Canonical, B: Canonical> Canonical for Product<A, B> {
    fn canonical_key(&self, object: &Self::Object) -> Vec<u8> {
        let mut key = Vec::new();
        let first = self.0.canonical_key(&object.0);
        write_number(&mut key, first.len() as u64);
        [key, first, self.1.canonical_key(&object.1)].concat()
    }
}
