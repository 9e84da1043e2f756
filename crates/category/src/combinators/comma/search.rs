//! Matching in a comma category: a morphism of the right parts, then each of the left parts that fits it.

use std::ops::ControlFlow;

use super::{Comma, Pair, Square};
use crate::combinators::functors::{Functor, SourceMorphism};
use crate::traits::try_search;
use crate::{Arrow, Budget, Cospan, Limit, MatchKind, Matching, Search, Visitor};

impl<F, G> Comma<F, G>
where
    F: Functor<Source: Matching>,
    G: Functor<Source: Matching, Target = F::Target>,
{
    fn search(
        &self,
        search: &Search<'_, Square<F, G>>,
        visit: Visitor<'_, Square<F, G>>,
    ) -> Result<ControlFlow<()>, Limit> {
        let rights = search.part(|object| &object.right, |f| &f.map.1);
        let links = [&search.pattern.link, &search.host.link];
        try_search(
            |visit| self.right.for_each_candidate(&rights, links, visit),
            |right| self.search_over(search, &right, visit),
        )
    }

    /// Visits each result whose right part is `right`.
    fn search_over(
        &self,
        search: &Search<'_, Square<F, G>>,
        right: &SourceMorphism<G>,
        visit: Visitor<'_, Square<F, G>>,
    ) -> Result<ControlFlow<()>, Limit> {
        let Search { pattern, host, .. } = *search;
        let Ok(wanted) = self.after_link(pattern, right) else {
            return Ok(ControlFlow::Continue(()));
        };
        let source = self.left.source();
        let lefts = search.part(|object| &object.left, |f| &f.map.0);
        let mut found = |left| visit(Arrow::new(pattern, host, (left, right.clone())));
        if let Some(wanted) = self.left.preimage(&wanted)
            && let Some(through) = self.left.preimage(&host.link)
        {
            return source.for_each_lift(&lefts, [&wanted, &through], &mut found);
        }
        lefts.run(source, &mut |left| {
            if self.before_link(&left, host).as_ref() == Ok(&wanted) {
                found(left)
            } else {
                ControlFlow::Continue(())
            }
        })
    }
}

impl<F, G> Matching for Comma<F, G>
where
    F: Functor<Source: Matching>,
    G: Functor<Source: Matching, Target = F::Target>,
{
    fn for_each_morphism(
        &self,
        pattern: &Pair<F, G>,
        host: &Pair<F, G>,
        visit: Visitor<'_, Square<F, G>>,
    ) -> ControlFlow<()> {
        self.for_each_match(pattern, host, MatchKind::Any, visit)
    }

    fn for_each_match(
        &self,
        pattern: &Pair<F, G>,
        host: &Pair<F, G>,
        kind: MatchKind,
        visit: Visitor<'_, Square<F, G>>,
    ) -> ControlFlow<()> {
        Budget::unlimited(|budget| self.for_each_match_within(pattern, host, kind, budget, visit))
    }

    fn for_each_match_within(
        &self,
        pattern: &Pair<F, G>,
        host: &Pair<F, G>,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, Square<F, G>>,
    ) -> Result<ControlFlow<()>, Limit> {
        self.search(&Search::matches(pattern, host, kind, budget), visit)
    }

    fn for_each_extension(
        &self,
        along: &Square<F, G>,
        matched: &Square<F, G>,
        kind: MatchKind,
        visit: Visitor<'_, Square<F, G>>,
    ) -> ControlFlow<()> {
        Budget::unlimited(|budget| {
            self.for_each_extension_within(along, matched, kind, budget, visit)
        })
    }

    fn for_each_extension_within(
        &self,
        along: &Square<F, G>,
        matched: &Square<F, G>,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, Square<F, G>>,
    ) -> Result<ControlFlow<()>, Limit> {
        if along.domain != matched.domain {
            return Ok(ControlFlow::Continue(()));
        }
        self.search(&Search::extensions(along, matched, kind, budget), visit)
    }

    fn lift(&self, f: &Square<F, G>, through: &Square<F, G>) -> Option<Square<F, G>> {
        Cospan::check(f, through).ok()?;
        let left = self.left.source().lift(&f.map.0, &through.map.0)?;
        let right = self.right.source().lift(&f.map.1, &through.map.1)?;
        self.morphism(&f.domain, &through.domain, left, right).ok()
    }
}
