//! "There is none" is kept apart from "not known", and both from bad input.

use dpo::category::combinators::CommaViolation;
use dpo::category::explore::{Options, RuleSystem, explore};
use dpo::category::finite::PartialLabels;
use dpo::category::{Construction, Cospan, Error, Refusal};
use dpo::prelude::*;

use super::zoo::{self, edges, graph, map, node_count};

fn open_question<T>(result: Result<T, Error>) -> Option<Construction> {
    match result {
        Err(Error::NotKnown { construction, .. }) => Some(construction),
        _ => None,
    }
}

#[test]
fn a_pushout_that_leaves_a_subcategory_is_not_known() {
    // The sum of two nodes exists here: it is one node.
    let graphs = zoo::at_most(1);
    let add = map(&graph(0, &[]), &graph(1, &[]), &[]);
    assert_eq!(
        graphs.pushout(&add, &add).unwrap_err().to_string(),
        "it is not known whether there is a pushout: that of the base category is not small"
    );

    let rules = [Rule::new(&graphs, graphs.identity(add.domain()), add).unwrap()];
    let system = RuleSystem::new(&graphs, &rules, graph(0, &[]));
    let space = explore(&system, &Options::default());
    assert_eq!(open_question(space), Some(Construction::Pushout));
}

#[test]
fn a_pushout_that_leaves_a_downward_closed_subcategory_does_not_exist() {
    let [forth, back] =
        [[0, 1], [1, 0]].map(|edge| map(&graph(2, &[]), &graph(2, &[edge]), &[0, 1]));
    assert_eq!(
        zoo::acyclic().pushout(&forth, &back),
        Err(Error::NoPushout("the glued object is not acyclic".into()))
    );
}

#[test]
fn a_pullback_or_complement_that_leaves_a_subcategory_is_not_known() {
    let fold = map(&graph(2, &[]), &graph(1, &[]), &[0, 0]);
    let pairs = zoo::at_most(2).pullback(&fold, &fold);
    assert_eq!(open_question(pairs), Some(Construction::Pullback));

    // To delete two loops of three leaves a single edge.
    let graphs = Subcategory::new(Structures::plain(), "not single", |graph| {
        edges(graph).len() != 1
    });
    let [two, three] = [2, 3].map(|loops| graph(1, &vec![[0, 0]; loops]));
    let left = map(&graph(1, &[]), &two, &[0]);
    let context = graphs.complement(&left, &map(&two, &three, &[0, 1, 2]));
    assert!(matches!(
        context,
        Err(Refusal::Construction(Error::NotKnown {
            construction: Construction::Complement,
            ..
        }))
    ));
}

#[test]
fn a_host_that_is_no_member_is_an_error_and_not_a_dead_end() {
    let graphs = zoo::acyclic();
    let node = graphs.identity(&graph(1, &[]));
    let rule = Rule::new(&graphs, node.clone(), node).unwrap();
    let steps = graphs.try_steps(&rule, &graph(1, &[[0, 0]]));
    assert!(matches!(steps, Err(Error::NotAnObject(why)) if why.ends_with("is not acyclic")));
}

#[test]
fn a_reflection_must_give_a_member() {
    let graphs = zoo::simple().with_reflection(|graph| Structures::plain().identity(graph));
    let add = map(&graph(1, &[]), &graph(1, &[[0, 0]]), &[0]);
    let glued = graphs.pushout(&add, &add);
    assert!(matches!(glued, Err(Error::NotAnObject(_))));

    let graphs = graphs.with_reflection(zoo::simplify);
    let glued = graphs.pushout(&add, &add).unwrap();
    assert_eq!(
        (node_count(glued.apex()), edges(glued.apex()).len()),
        (1, 1)
    );
}

#[test]
fn a_complement_beyond_the_m_of_the_base_is_not_known() {
    /// Lower bounds.
    struct AtLeast;
    impl Labels for AtLeast {
        type Label = u8;
        fn join(&self, one: &u8, other: &u8) -> Option<u8> {
            Some(*one.max(other))
        }
        fn meet(&self, one: &u8, other: &u8) -> u8 {
            *one.min(other)
        }
    }
    let graphs = WithClasses::new(Structures::graphs(AtLeast)).with_m(Structures::is_injective);
    let [low, high] =
        [0, 1].map(|label| Labelled::new(Structure::graph(1, []), vec![label]).unwrap());
    let raise = graphs.base().morphism(&low, &high, vec![0]).unwrap();
    let rule = Rule::new(&graphs, raise, graphs.identity(&low)).unwrap();
    let steps = graphs.try_steps(&rule, &high);
    assert_eq!(open_question(steps), Some(Construction::Complement));
}

#[test]
fn a_pullback_that_the_right_functor_does_not_preserve_is_not_known() {
    let graphs = Comma::new(
        ItemsOf::new(Structures::sets("edge"), "edge").unwrap(),
        Ends::unordered(2),
    );
    let edge = graphs.right().graph(2, &[&[0, 1]]).unwrap();
    let ring = graphs.right().graph(1, &[&[0]]).unwrap();
    let fold = &graphs.morphisms(&edge, &ring, MatchKind::Any)[0];
    let pairs = graphs.pullback(fold, fold);
    assert_eq!(open_question(pairs), Some(Construction::Pullback));
}

#[test]
fn a_link_may_not_dangle() {
    let graphs = zoo::with_ends(Ends::unordered(2));
    let node = graphs.right().graph(1, &[]).unwrap();
    let host = graphs.right().graph(3, &[&[0, 1]]).unwrap();
    let delete = graphs.initial_morphism(&node);
    let matches = graphs.morphisms(&node, &host, MatchKind::Any);
    let refusals: Vec<_> = matches
        .iter()
        .map(|matched| graphs.check_gluing(&delete, matched).err())
        .collect();
    let dangling = Some(Refusal::Gluing(CommaViolation::Dangling));
    assert_eq!(refusals, [dangling.clone(), dangling, None]);
}

#[test]
fn parts_that_do_not_fit_make_no_object_and_no_morphism() {
    let ends = Ends::unordered(2);
    let why = |edge: &[usize]| ends.graph(3, &[edge]).unwrap_err().to_string();
    assert_eq!(why(&[0, 3]), "edge 0 ends in node 3, but there are 3 nodes");
    assert_eq!(why(&[]), "edge 0 has 0 ends, but must have from 1 to 2");
    assert_eq!(
        why(&[0, 1, 2]),
        "edge 0 has 3 ends, but must have from 1 to 2"
    );

    let [one, two] = [graph(1, &[]), graph(2, &[])];
    let [first, second] = [0, 1].map(|node| map(&one, &two, &[node]));
    let same = map(&two, &two, &[0, 1]);
    assert!(
        zoo::pointed()
            .morphism(&first, &first, same.clone())
            .is_ok()
    );
    assert!(
        zoo::pointed()
            .morphism(&first, &second, same.clone())
            .is_err()
    );
    assert!(zoo::pointed().inherit(&same, same.clone()).is_err());
    let legs = Cospan {
        left: first.clone(),
        right: same.clone(),
    };
    assert_eq!(zoo::circuits().cospan(&legs), Err(Error::Mismatch));

    let functions = zoo::functions();
    assert!(
        functions
            .linked(two.clone(), two.clone(), first.clone())
            .is_err()
    );
    let [first, second] = [first, second].map(Linked::from);
    let square = |to| functions.morphism(&first, to, map(&one, &one, &[0]), same.clone());
    assert!(square(&first).is_ok() && square(&second).is_err());

    let labelled = Structures::graphs(PartialLabels::default());
    assert_eq!(
        ItemsOf::new(labelled, "vertex").unwrap_err().to_string(),
        "there is no sort `vertex`"
    );
}
