//! Matching, overlaps and canonical forms of labelled structures.

use std::ops::ControlFlow;

use itertools::Itertools;

use super::{Labelled, Labels, Structures};
use crate::finite::{Function, Structure, write_number};
use crate::{
    Arrow, Budget, Canonical, CanonicalTypings, Cospan, Initial, Limit, MatchKind, Matching,
    Overlaps, Search, Visitor,
};

impl<L: Labels> Matching for Structures<L> {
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
        self.for_each_extension(
            &self.initial_morphism(pattern),
            &self.initial_morphism(host),
            kind,
            visit,
        )
    }

    fn for_each_match_within(
        &self,
        pattern: &Self::Object,
        host: &Self::Object,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, Self::Morphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        let [along, matched] = [pattern, host].map(|end| self.initial_morphism(end));
        self.for_each_extension_within(&along, &matched, kind, budget, visit)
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
        if along.domain != matched.domain {
            return Ok(ControlFlow::Continue(()));
        }
        let pattern = &along.codomain;
        let host = &matched.codomain;
        let fits =
            |item: usize, image: usize| self.is_below(&pattern.labels[item], &host.labels[image]);
        let given = [&along.map, &matched.map];
        pattern.structure.for_each_morphism_within(
            &host.structure,
            given,
            kind,
            &fits,
            budget,
            &mut |map| visit(Arrow::new(pattern, host, map)),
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
        if matched.domain != typing.domain {
            return Ok(ControlFlow::Continue(()));
        }
        let (host, types) = (&matched.codomain, &typing.codomain);
        let fits = |item: usize, image: usize| {
            over.iter()
                .all(|own| own.left.map[item] == own.right.map[image])
                && self.is_below(&host.labels[item], &types.labels[image])
        };
        let given = [&matched.map, &typing.map];
        host.structure
            .for_each_adherence(&types.structure, given, &fits, budget, &mut |map| {
                visit(Arrow::new(host, types, map))
            })
    }

    fn lift(&self, f: &Self::Morphism, through: &Self::Morphism) -> Option<Self::Morphism> {
        if f.codomain != through.codomain {
            return None;
        }
        self.arrow(&f.domain, &through.domain, f.map.lift(&through.map)?)
            .ok()
    }

    fn for_each_lift(
        &self,
        search: &Search<'_, Self::Morphism>,
        [f, through]: [&Self::Morphism; 2],
        visit: Visitor<'_, Self::Morphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        let Search { pattern, host, .. } = *search;
        let meet = [&f.domain, &through.domain, &f.codomain] == [pattern, host, &through.codomain];
        let fits = |item: usize, image: usize| {
            f.map[item] == through.map[image]
                && self.is_below(&pattern.labels[item], &host.labels[image])
        };
        // An item without any image would otherwise fail once for each way to map the items before it.
        let has_image = |item: usize| (0..host.labels.len()).any(|image| fits(item, image));
        if !meet || !(0..pattern.labels.len()).all(has_image) {
            return Ok(ControlFlow::Continue(()));
        }
        let nothing = Function::identity(0);
        let given = match search.given {
            Some([along, matched]) if along.domain != matched.domain => {
                return Ok(ControlFlow::Continue(()));
            }
            Some(given) => given.map(|leg| &leg.map),
            None => [&nothing; 2],
        };
        pattern.structure.for_each_morphism_within(
            &host.structure,
            given,
            search.kind,
            &fits,
            search.budget,
            &mut |map| visit(Arrow::new(pattern, host, map)),
        )
    }
}

impl<L: Labels> Overlaps for Structures<L> {
    fn for_each_overlap(
        &self,
        left: &Self::Morphism,
        right: &Self::Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Self::Morphism>>,
    ) -> ControlFlow<()> {
        let sides = [left, right].map(|leg| (leg.codomain.structure(), &leg.map));
        Structure::for_each_overlap(sides, kind, &mut |legs| match self
            .cover([&left.codomain, &right.codomain], legs)
        {
            Ok(overlap) => visit(overlap),
            // Labels without a join do not overlap.
            Err(_) => ControlFlow::Continue(()),
        })
    }
}

/// The key of `object`, whose items are also told apart by `class`.
fn key<T: Ord + std::fmt::Debug>(object: &Labelled<T>, class: impl Fn(usize) -> usize) -> Vec<u8> {
    let own = |item: usize| (class(item), &object.labels[item]);
    let colours = (0..object.labels.len())
        .map(own)
        .sorted()
        .dedup()
        .collect_vec();
    let mut key = Vec::new();
    write_number(&mut key, colours.len() as u64);
    for colour in &colours {
        let text = format!("{colour:?}");
        write_number(&mut key, text.len() as u64);
        key.extend(text.bytes());
    }
    object.structure.write_key(
        |item| colours.partition_point(|other| *other < own(item)) as u32,
        &mut key,
    );
    key
}

impl<L: Labels> Canonical for Structures<L> {
    fn canonical_key(&self, object: &Self::Object) -> Vec<u8> {
        key(object, |item| object.structure.colours()[item])
    }
}

impl<L: Labels> CanonicalTypings for Structures<L> {
    fn typing_key(&self, typing: &Self::Morphism) -> Vec<u8> {
        key(&typing.domain, |item| typing.map[item])
    }
}
