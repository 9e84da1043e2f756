//! Each combinator, broken on purpose: by a false claim about its parts, or by a method that forgets what it adds.

use std::ops::ControlFlow;

use dpo::category::combinators::{Origin, Origins, PreservesColimits};
use dpo::category::{Error, Limit, Search, Visitor};
use dpo::laws::Report;
use dpo::prelude::*;

use super::zoo::{self, Graph, Graphs, Map, graph, node_count};

const SEEDS: u64 = 3;

/// `$law` fails on each seed. The other laws are waived, since an earlier failure would skip it.
macro_rules! caught {
    ($($name:ident: $category:expr => $law:literal,)*) => {$(
        #[test]
        fn $name() {
            let category = $category;
            let all = kit!(&category).cases(0).run();
            for seed in 0..SEEDS {
                let others = all.laws().iter().map(|(name, _)| *name).filter(|name| *name != $law);
                let kit = others.fold(kit!(&category), |kit, other| kit.waive(other));
                assert_caught(&kit.seed(seed * 1_000_000).run());
            }
        }
    )*};
}

fn assert_caught<M: dpo::category::Morphism>(report: &Report<M>) {
    let failures: Vec<_> = report.failures().collect();
    assert_eq!(failures.len(), 1, "{report}");
    assert!(!failures[0].1.message.starts_with("panicked"), "{report}");
}

/// A category with another key.
struct WithKey<C: Category>(C, fn(&C, &C::Object) -> Vec<u8>);

impl<C: Category> Category for WithKey<C> {
    type Object = C::Object;
    type Morphism = C::Morphism;

    fn identity(&self, object: &C::Object) -> C::Morphism {
        self.0.identity(object)
    }

    fn compose(&self, f: &C::Morphism, g: &C::Morphism) -> Result<C::Morphism, Error> {
        self.0.compose(f, g)
    }

    fn is_in_m(&self, f: &C::Morphism) -> bool {
        self.0.is_in_m(f)
    }
}

impl<C: Matching> Matching for WithKey<C> {
    fn for_each_morphism(
        &self,
        pattern: &C::Object,
        host: &C::Object,
        visit: Visitor<'_, C::Morphism>,
    ) -> ControlFlow<()> {
        self.0.for_each_morphism(pattern, host, visit)
    }
}

impl<C: Category> Canonical for WithKey<C> {
    fn canonical_key(&self, object: &C::Object) -> Vec<u8> {
        (self.1)(&self.0, object)
    }
}

impl<C: Generate> Generate for WithKey<C> {
    fn object(&self, choices: &mut Choices) -> C::Object {
        self.0.object(choices)
    }

    fn morphism_from(&self, object: &C::Object, choices: &mut Choices) -> C::Morphism {
        self.0.morphism_from(object, choices)
    }

    fn morphism_into(&self, object: &C::Object, choices: &mut Choices) -> C::Morphism {
        self.0.morphism_into(object, choices)
    }

    fn is_morphism(&self, f: &C::Morphism) -> bool {
        self.0.is_morphism(f)
    }

    fn size(&self, object: &C::Object) -> usize {
        self.0.size(object)
    }
}

/// Pairs, which are said to preserve colimits, and whose origins have no order.
struct Pairs(Ends);

impl Functor for Pairs {
    type Source = Graphs;
    type Target = Graphs;

    fn source(&self) -> &Graphs {
        self.0.source()
    }

    fn target(&self) -> &Graphs {
        self.0.target()
    }

    fn morphism(&self, f: &Map) -> Map {
        self.0.morphism(f)
    }

    fn for_each_candidate(
        &self,
        search: &Search<'_, Map>,
        links: [&Map; 2],
        visit: Visitor<'_, Map>,
    ) -> Result<ControlFlow<()>, Limit> {
        self.0.for_each_candidate(search, links, visit)
    }
}

impl PreservesColimits for Pairs {}

impl Origins for Pairs {
    fn origins(&self, nodes: &Graph) -> Vec<Vec<Origin>> {
        let mut origins = self.0.origins(nodes);
        for origin in origins.iter_mut().flatten() {
            origin.place = 0;
        }
        origins
    }
}

fn pairs() -> Pairs {
    Pairs(Ends::ordered(2..=2))
}

/// Takes every graph to one loop, though it may have better quotients.
fn collapse(from: &Graph) -> Map {
    zoo::map(from, &graph(1, &[[0, 0]]), from.structure().colours())
}

fn adds_one_node_at_most(graphs: &Graphs, f: &Map) -> bool {
    graphs.is_injective(f) && node_count(&f.codomain) <= node_count(&f.domain) + 1
}

fn key_without_output(circuits: &Cospans<Graphs>, object: &Map) -> Vec<u8> {
    zoo::pointed().canonical_key(&circuits.legs(object).unwrap().left)
}

caught! {
    a_subcategory_without_pushouts_along_m: zoo::acyclic() => "M is stable under pushout",
    a_subcategory_that_does_not_know_its_pushouts_along_m: zoo::at_most(3) => "M is stable under pushout",
    a_subcategory_that_is_not_downward_closed: zoo::simple().downward_closed() => "pushouts are universal",
    a_subcategory_that_is_not_closed_under_pushouts: zoo::simple().closed_under_pushouts() => "pushouts commute",
    a_subcategory_that_is_not_closed_under_subobjects:
        Subcategory::new(Structures::plain(), "even", |graph| node_count(graph).is_multiple_of(2))
            .closed_under_subobjects() => "every cospan has exactly one overlap",
    a_reflection_that_merges_too_much: zoo::at_most(2).with_reflection(collapse) => "pushouts are universal",
    a_class_m_that_does_not_compose:
        WithClasses::new(Structures::plain()).with_m(adds_one_node_at_most) => "M is a class of monomorphisms",
    a_class_m_that_is_too_large: WithClasses::new(Structures::plain()).with_m(|_, _| true) => "M is a class of monomorphisms",
    a_class_n_that_does_not_compose: WithClasses::new(Structures::plain()).with_n(adds_one_node_at_most) => "matches compose",
    a_coslice_whose_key_forgets_the_point:
        WithKey(zoo::pointed(), |pointed, object| pointed.base().canonical_key(&object.codomain))
            => "canonical forms agree with isomorphism",
    cospans_whose_key_forgets_the_output:
        WithKey(zoo::circuits(), key_without_output) => "canonical forms agree with isomorphism",
    arrows_whose_key_forgets_the_arrow:
        WithKey(zoo::functions(), |_, arrow| [&arrow.left, &arrow.right].map(|set| set.labels().len() as u8).into())
            => "canonical forms agree with isomorphism",
    a_comma_category_whose_left_functor_preserves_no_pushouts:
        Comma::new(pairs(), Identity(Structures::sets("colour"))) => "pushouts commute",
    a_comma_category_whose_origins_lose_their_order: zoo::with_ends(pairs()) => "canonical forms agree with isomorphism",
}
