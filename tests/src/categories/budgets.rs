//! The searches of the approaches heed their budget, also while they find nothing.

use std::cell::Cell;
use std::ops::ControlFlow;

use dpo_category::approaches::{
    Agree, AgreeRule, Classifier, PbpoPlus, PbpoRule, Semantics, SesquiPushout, SinglePushout,
    sesqui_pushout,
};
use dpo_category::finite::{FiniteLabels, Function, Labelled, Labels, Structure, Structures};
use dpo_category::{
    Budget, Category, Condition, Initial, Limit, MatchKind, Matching, Morphism, Product, Pullbacks,
    Rule, Slice, Span,
};

const TRIANGLE: [[usize; 2]; 6] = [[0, 1], [1, 0], [1, 2], [2, 1], [2, 0], [0, 2]];

/// A path with a loop at its end. Each colouring of the path is tried before the loop spoils it.
fn uncolourable() -> Structure {
    Structure::graph(60, (0..60).map(|node| [node, 59.min(node + 1)]))
}

/// No labels, but the budget is stopped once they have been compared a thousand times.
#[derive(Clone, Default)]
struct Fuse {
    budget: Budget,
    comparisons: Cell<usize>,
}

impl Labels for Fuse {
    type Label = ();

    fn join(&self, (): &(), (): &()) -> Option<()> {
        Some(())
    }

    fn meet(&self, (): &(), (): &()) {
        self.comparisons.set(self.comparisons.get() + 1);
        assert!(self.comparisons.get() < 10_000, "the search goes on");
        if self.comparisons.get() == 1000 {
            self.budget.stop(Limit::Interrupted);
        }
    }
}

impl FiniteLabels for Fuse {
    fn all(&self) -> Vec<()> {
        vec![()]
    }
}

fn object(structure: Structure) -> Labelled<()> {
    Structures::plain().unlabelled(structure)
}

/// The rule that matches nothing, and keeps the context if it has these types.
fn typed_by<C: Pullbacks + Matching + Initial>(
    category: &C,
    types: &C::Object,
) -> PbpoRule<C::Morphism> {
    let typing = category.initial_morphism(types);
    let nothing = category.identity(typing.domain());
    let legs = Span {
        left: nothing.clone(),
        right: nothing,
    };
    PbpoRule::new(
        category,
        legs,
        [typing.clone(), typing],
        category.identity(types),
    )
    .unwrap()
}

fn assert_out_of_work<C: Pullbacks + Matching + Initial>(
    category: &C,
    [types, host]: [&C::Object; 2],
    budget: &Budget,
) {
    let rule = typed_by(category, types);
    let matched = category.initial_morphism(host);
    let flow = rule.for_each_adherence(category, &matched, budget, &mut |_| ControlFlow::Break(()));
    assert_eq!(flow, Err(Limit::Steps.into()));
}

#[test]
fn a_fruitless_search_for_an_adherence_stops() {
    let [types, host] = [Structure::graph(3, TRIANGLE), uncolourable()].map(object);
    // That is enough work to get well into the search.
    let limited = || (Budget::default().with_work(100), Structures::plain());
    let (budget, graphs) = limited();
    assert_out_of_work(&graphs, [&types, &host], &budget);

    let (budget, graphs) = limited();
    let node = object(Structure::graph(1, []));
    let pairs = [(node.clone(), types.clone()), (node, host.clone())];
    assert_out_of_work(
        &Product(Structures::plain(), graphs),
        pairs.each_ref(),
        &budget,
    );

    let (budget, graphs) = limited();
    let terminal = object(Structure::graph(1, [[0, 0]]));
    let typings = [&types, &host].map(|graph| {
        let colours = graph.structure().colours().to_vec();
        Structures::plain()
            .morphism(graph, &terminal, colours)
            .unwrap()
    });
    assert_out_of_work(&Slice::new(graphs, terminal), typings.each_ref(), &budget);
}

#[test]
fn a_fruitless_search_for_a_match_stops_under_each_approach() {
    fn assert_stops<S: Semantics<Object = Labelled<()>>>(
        semantics: &S,
        rule: &S::Rule,
        budget: &Budget,
    ) {
        // A complete graph without loops has room for the path, but not for its loop.
        let pairs = itertools::iproduct!(0..61, 0..61).filter(|(from, to)| from != to);
        let host = object(Structure::graph(61, pairs.map(Into::into)));
        let found = semantics.first_step_within(rule, &host, budget);
        assert_eq!(found.err(), Some(Limit::Interrupted.into()));
    }
    let plain = Structures::plain();
    let same = plain.identity(&object(uncolourable()));
    let legs = Span {
        left: same.clone(),
        right: same.clone(),
    };
    let rule = Rule::new(&plain, same.clone(), same.clone()).unwrap();
    let agree = AgreeRule::new(&plain, legs.clone(), same.clone()).unwrap();
    let pbpo = PbpoRule::new(&plain, legs, [same.clone(), same.clone()], same).unwrap();
    let fused = [(); 5].map(|()| Structures::graphs(Fuse::default()));
    let budget = |index: usize| &fused[index].labels().budget;
    assert_stops(&fused[0], &rule, budget(0));
    assert_stops(&SinglePushout(&fused[1]), &rule, budget(1));
    assert_stops(&SesquiPushout(&fused[2]), &rule, budget(2));
    assert_stops(&Agree(&fused[3]), &agree, budget(3));
    assert_stops(&PbpoPlus(&fused[4]), &pbpo, budget(4));
}

#[test]
fn a_search_of_structures_reports_the_limit_and_not_an_end() {
    let fuse = Fuse::default();
    let fits = |_, _| {
        fuse.meet(&(), &());
        true
    };
    let flow = uncolourable().for_each_morphism_within(
        &Structure::graph(3, TRIANGLE),
        [&Function::identity(0); 2],
        MatchKind::Any,
        &fits,
        &fuse.budget,
        &mut |_| ControlFlow::Continue(()),
    );
    assert_eq!(flow, Err(Limit::Interrupted));
}

#[test]
fn the_step_limit_bounds_a_list_of_steps() {
    let graphs = Structures::plain();
    let rule = typed_by(&graphs, &object(Structure::graph(3, TRIANGLE)));
    let matched = graphs.initial_morphism(&object(Structure::graph(2, [])));
    let count = |most| {
        rule.steps(&graphs, &matched, &Budget::default().with_steps(most))
            .map(|steps| steps.len())
    };
    assert_eq!((count(9), count(8)), (Ok(9), Err(Limit::Steps.into())));
}

#[test]
fn conditions_and_classifying_searches_heed_the_budget() {
    let graphs = Structures::plain();
    let spent = Budget::default();
    spent.stop(Limit::Interrupted);
    let forbidden = graphs.initial_morphism(&object(uncolourable()));
    let nothing = graphs.identity(forbidden.domain());
    let rule = Rule::cloning(nothing.clone(), nothing).unwrap();
    let rule = rule.with_condition(Condition::forbid(forbidden)).unwrap();
    let triangle = object(Structure::graph(3, TRIANGLE));
    let step = sesqui_pushout(&graphs, &rule, &graphs.initial_morphism(&triangle), &spent);
    assert_eq!(step, Err(Limit::Interrupted.into()));

    let typing = graphs.identity(&triangle);
    let slice = Slice::new(graphs, triangle);
    let unit = slice.classifier(&typing, &[], &Budget::default()).unwrap();
    let all = slice.identity(&typing);
    assert_eq!(
        slice.classify(&all, &all, &unit, &spent),
        Err(Limit::Interrupted.into())
    );
}
