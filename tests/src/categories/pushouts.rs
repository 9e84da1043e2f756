//! Plump 1993, chapter 3.

use dpo_category::theory::{
    Dependence, church_rosser, parallel_independence, sequential_independence,
};
use dpo_category::{
    Category, Complements, Cospan, Matching, Morphism as _, Pushouts, Refusal, Rewriting,
};
use dpo_hypergraph::{Hypergraphs, Morphism, Violation};
use dpo_laws::{Generate, property};
use itertools::Itertools;

use crate::support::{assert_isomorphic, grammar, graph};

fn then(first: &Morphism, second: &Morphism) -> Morphism {
    Hypergraphs.compose(first, second).unwrap()
}

fn is_pushout(span: [&Morphism; 2], left: &Morphism, right: &Morphism) -> bool {
    let glued = Hypergraphs.pushout(span[0], span[1]).unwrap();
    let cocone = Cospan {
        left: left.clone(),
        right: right.clone(),
    };
    Hypergraphs
        .pushout_mediator(&glued, &cocone)
        .is_ok_and(|mediator| Hypergraphs.inverse(&mediator).is_some())
}

#[test]
fn lemma_3_5_the_complement_exists_under_the_gluing_condition() {
    property(1000, |choices| {
        let left = Hypergraphs.morphism_into(&Hypergraphs.object(choices), choices);
        let matched = Hypergraphs.morphism_from(left.codomain(), choices);
        if !Hypergraphs.is_in_m(&left) {
            return false;
        }
        let parts = [Morphism::nodes, Morphism::edges];
        let deleted = parts.map(|part| {
            part(&left)
                .preimages()
                .iter()
                .positions(Option::is_none)
                .map(|item| part(&matched)[item])
                .collect_vec()
        });
        let once = |side: usize| {
            deleted[side].iter().all(|item| {
                parts[side](&matched)
                    .images()
                    .iter()
                    .filter(|own| *own == item)
                    .count()
                    == 1
            })
        };
        let mut outside = matched
            .codomain()
            .edges()
            .enumerate()
            .filter(|(edge, _)| !matched.edges().images().contains(edge));
        let glues = once(0)
            && once(1)
            && outside.all(|(_, edge)| edge.nodes.iter().all(|node| !deleted[0].contains(node)));
        let complement = Hypergraphs.complement(&left, &matched);
        assert_eq!(complement.is_ok(), glues);
        let Ok(complement) = complement else {
            return false;
        };
        assert!(is_pushout(
            [&left, &complement.interface],
            &matched,
            &complement.inclusion
        ));
        deleted.iter().any(|items| !items.is_empty())
    });
}

#[test]
fn lemma_3_6_pushout_properties() {
    property(500, |choices| {
        let apex = Hypergraphs.object(choices);
        let [b, c] = [0, 1].map(|_| Hypergraphs.morphism_from(&apex, choices));
        let Cospan { left: g, right: f } = Hypergraphs.pushout(&b, &c).unwrap();
        let mirrored = Hypergraphs.pushout(&c, &b).unwrap();
        assert!(is_pushout([&b, &c], &mirrored.right, &mirrored.left));
        for part in [Morphism::nodes, Morphism::edges] {
            for item in 0..part(&g).preimages().len() {
                let [from_b, from_c, from_a] =
                    [&g, &f, &then(&b, &g)].map(|leg| part(leg).images().contains(&item));
                assert!(from_b || from_c);
                assert_eq!(from_b && from_c, from_a);
            }
            assert!(!part(&b).is_injective() || part(&f).is_injective());
            assert!(!part(&b).is_surjective() || part(&f).is_surjective());
        }
        apex.node_count() > 0
    });
}

#[test]
fn lemma_3_7_composed_pushouts() {
    property(500, |choices| {
        let apex = Hypergraphs.object(choices);
        let [top, side] = [0, 1].map(|_| Hypergraphs.morphism_from(&apex, choices));
        let onward = Hypergraphs.morphism_from(top.codomain(), choices);
        // Each square is a pushout, or only commutes.
        let mut square = |one: &Morphism, other: &Morphism| {
            let glued = Hypergraphs.pushout(one, other).unwrap();
            let more = if choices.one_in(2) {
                Hypergraphs.morphism_from(glued.apex(), choices)
            } else {
                Hypergraphs.identity(glued.apex())
            };
            let left = then(&glued.left, &more);
            let right = then(&glued.right, &more);
            (is_pushout([one, other], &left, &right), left, right)
        };
        let (first, middle, bottom) = square(&top, &side);
        let (second, end, further) = square(&onward, &middle);
        let whole = is_pushout(
            [&then(&top, &onward), &side],
            &end,
            &then(&bottom, &further),
        );
        assert!(!first || second == whole);
        assert!(first || !(whole && second && Hypergraphs.is_in_m(&onward)));
        whole && apex.node_count() > 0
    });
}

#[test]
fn a_refused_match_says_why() {
    let refusal = |rule: &str, host: &str| {
        let rule = grammar(rule).rules()[0].to_rule().unwrap();
        let matches =
            Hypergraphs.morphisms(rule.left().codomain(), &graph(host), Default::default());
        Hypergraphs.apply(&rule, &matches[0]).unwrap_err()
    };
    assert!(matches!(
        refusal("rule r { delete a }", "m(a)"),
        Refusal::Gluing(Violation::Dangling { node: 0, edge: 0 })
    ));
    assert!(matches!(
        refusal("rule r { delete a keep b }", "a"),
        Refusal::Gluing(Violation::IdentifiedNodes(..))
    ));
    assert!(matches!(
        refusal("rule r { delete m(a), m(a) }", "m(a)"),
        Refusal::Gluing(Violation::IdentifiedEdges(..))
    ));
    assert!(matches!(
        refusal("matching injective rule r { keep a, b }", "a"),
        Refusal::NotInjective
    ));
    assert!(matches!(
        refusal("rule r { keep a require m(a) forbid m(a) }", "m(a)"),
        Refusal::Condition(1)
    ));
}

#[test]
fn theorem_3_8_independent_steps_commute() {
    let text = "rule eat { delete m(a) } rule copy { keep m(a) create k(a) } rule fuse { keep e(a -> b) merge a = b } rule use { delete k(a) }";
    let [eat, copy, fuse, using] = grammar(text)
        .rules()
        .iter()
        .map(|rule| rule.to_rule().unwrap())
        .collect_array()
        .unwrap();
    let host = graph("m(p), e(p -> q)");
    let [eats, copies, fuses] =
        [&eat, &copy, &fuse].map(|rule| Hypergraphs.first_step(rule, &host).unwrap());
    let diamond = church_rosser(&Hypergraphs, (&eat, &eats), (&fuse, &fuses)).unwrap();
    assert_isomorphic(diamond.left.result(), &graph("e(p -> p)"));
    assert_isomorphic(diamond.right.result(), &graph("e(p -> p)"));
    assert!(matches!(
        parallel_independence(&Hypergraphs, (&copy, &copies), (&eat, &eats)),
        Err(Dependence::Deletes(1))
    ));
    let after_copy = |rule| {
        sequential_independence(
            &Hypergraphs,
            (&copy, &copies),
            (
                rule,
                &Hypergraphs.first_step(rule, copies.result()).unwrap(),
            ),
        )
    };
    assert!(matches!(after_copy(&using), Err(Dependence::Produces)));
    assert_isomorphic(
        after_copy(&fuse).unwrap()[1].result(),
        &graph("m(p), k(p), e(p -> p)"),
    );
}
