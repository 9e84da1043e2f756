//! Seeds, budgets, reports and laws of one's own.

use std::cell::RefCell;
use std::rc::Rc;

use dpo_category::finite::Structures;
use dpo_category::squares::{VanKampen, van_kampen};
use dpo_category::{Budget, Limit};
use dpo_laws::{Generate, Kit, Status, kit};
use dpo_presheaf::SimpleGraphs;
use itertools::Itertools;

use super::own::{Own, Variety};

const SMALL_SPANS: &str = "small spans along M have pushouts";
const KEYS: &str = "keys tell thousands of similar objects apart";

/// `kit` without any law but `wanted`.
fn only<'a, C: Generate>(make: impl Fn() -> Kit<'a, C>, wanted: &str) -> Kit<'a, C> {
    let all = make().cases(0).run();
    let others = all
        .laws()
        .iter()
        .map(|(name, _)| *name)
        .filter(|name| *name != wanted);
    others.fold(make(), Kit::waive)
}

#[test]
fn runs_from_neighbouring_seeds_share_no_case() {
    let drawn = Rc::new(RefCell::new(Vec::new()));
    let graphs = Structures::plain();
    let make = || {
        let drawn = Rc::clone(&drawn);
        Kit::new(&graphs).law("noted", move |trial| {
            drawn
                .borrow_mut()
                .push([(); 2].map(|()| trial.choices().below(1 << 30)));
            Ok(true)
        })
    };
    for seed in 0..10 {
        only(make, "noted").seed(seed).run().assert_lawful();
    }
    assert_eq!(drawn.borrow().iter().unique().count(), 3000);
}

#[test]
fn a_rare_missing_pushout_is_caught_on_every_seed() {
    let graphs = Own::<false>::new(Variety::AcyclicInduced);
    for seed in (0..10).map(|number| number * 100_000) {
        let report = only(|| kit!(&graphs), SMALL_SPANS).seed(seed).run();
        assert_eq!(report.failures().count(), 1, "{report}");
    }
    let closed = Own::<false>::new(Variety::AcyclicClosed);
    only(|| kit!(&closed), SMALL_SPANS).run().assert_lawful();
}

#[test]
fn a_search_that_nothing_could_interrupt_is_dropped_and_counted() {
    let graphs = Own::<false>::new(Variety::Filtering);
    for seed in (0..10).map(|number| number * 100_000) {
        let report = only(|| kit!(&graphs), KEYS).cases(100).seed(seed).run();
        report.assert_lawful();
        assert!(report.too_large(KEYS) > 0 && report.to_string().contains("dropped as too large"));
    }
}

#[test]
fn no_law_stalls_on_a_category_that_filters_its_morphisms() {
    let graphs = Own::<false>::new(Variety::Filtering);
    kit!(&graphs).run().assert_lawful();
    // This seed draws a small pushout with a large cocone.
    only(|| kit!(&graphs), "pushouts are universal")
        .seed(400_000)
        .run()
        .assert_lawful();
}

#[test]
fn a_budget_stops_the_kit_and_nothing_unfinished_passes() {
    let graphs = Structures::plain();
    let begun = RefCell::new(Vec::new());
    let observer = |law: &str| begun.borrow_mut().push(law.to_string());
    let budget = Budget::default().with_steps(450);
    let report = kit!(&graphs).budget(budget).progress(&observer).run();
    assert!(matches!(report.laws()[0].1, Status::Passed(_)));
    assert!(
        report.laws()[1..]
            .iter()
            .all(|(_, status)| matches!(status, Status::Stopped(Limit::Steps)))
    );
    assert!(!report.is_lawful());
    assert_eq!(begun.borrow()[..2], ["identity", "associativity"]);
}

#[test]
fn a_counterexample_names_each_object_once() {
    let graphs = Own::<false>::new(Variety::AcyclicInduced);
    let report = only(|| kit!(&graphs), SMALL_SPANS).run();
    let (_, failure) = report.failures().next().unwrap();
    let text = failure.figure.to_string();
    assert_eq!(text.matches('{').count(), 3, "{text}");
    assert!(text.contains("g: A → C  [0, 0]"), "{text}");
}

#[test]
fn the_report_says_which_class_its_laws_test() {
    let text = kit!(&SimpleGraphs::EdgeReflecting)
        .cases(1)
        .run()
        .to_string();
    assert!(text.contains("verticals in M") && text.contains("M-adhesive"));
}

#[test]
fn a_law_of_ones_own_passes_or_is_shrunk() {
    let graphs = Structures::plain();
    let report = Kit::new(&graphs)
        .law("van Kampen", |trial| {
            let cube = trial.cube()?;
            Ok(van_kampen(trial.category(), &cube)? == VanKampen::Holds)
        })
        .law("every morphism is injective", |trial| {
            Ok(trial.morphism()?.map.is_injective())
        })
        .law("vacuous", |trial| trial.assume(false).map(|()| true))
        .cases(100)
        .run();
    let [(_, passed), (_, Status::Failed(failure)), (_, untested)] =
        report.laws().last_chunk().unwrap()
    else {
        panic!("{report}")
    };
    assert!(
        matches!((passed, untested), (Status::Passed(_), Status::Untested)),
        "{report}"
    );
    assert!(graphs.size(&failure.diagram[0].1.domain) <= 3, "{report}");
}
