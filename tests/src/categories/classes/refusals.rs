//! A refusal, a limit or a broken construction is never turned into an answer.

use dpo_category::finite::Structures;
use dpo_category::{Budget, Limit};
use dpo_laws::classes::Adhesivity::{Adhesive, MAdhesive};
use dpo_laws::classes::{Diagram, Doubt, Flaw, Standing};
use dpo_laws::{Kit, kit};
use dpo_presheaf::SimpleGraphs;

use super::own::{Own, Variety};
use super::{CASES, answers, assert_answers, refutation};
use crate::categories::faulty::Fault;

#[test]
fn a_refused_pushout_that_may_exist_leaves_the_class_open() {
    let classes = kit!(&Own::<false>::new(Variety::Reluctant))
        .cases(CASES)
        .classify();
    assert_answers(&classes, "???yy");
    let finding = classes.finding(Adhesive);
    assert!(
        matches!(finding.standing, Standing::Open(Doubt::Refusals)) && finding.tally.refused > 0
    );
    assert!(classes.theorems().all(|theorem| theorem.class != Adhesive));
}

#[test]
fn a_refused_pushout_is_found_in_a_full_list() {
    let classes = kit!(&Own::<true>::new(Variety::Reluctant))
        .cases(CASES)
        .classify();
    assert_eq!(refutation(&classes, Adhesive).0, Flaw::PushoutIsNoPullback);
    assert!(classes.searched_pushouts() > 0);
    assert!(!answers(&classes)[1..].contains('n'), "{classes}");
}

#[test]
fn a_span_with_cocones_may_have_no_pushout() {
    let graphs = Own::<true>::new(Variety::ThreeNodes);
    Kit::new(&graphs)
        .with_pushouts()
        .cases(100)
        .run()
        .assert_lawful();
    let classes = kit!(&graphs).cases(CASES).classify();
    let (
        Flaw::NoPushout {
            listed_up_to: Some(4),
        },
        Diagram::Span(_),
    ) = refutation(&classes, Adhesive)
    else {
        panic!("{classes}")
    };
    assert_ne!(classes.finding(MAdhesive).holds(), Some(false));
}

#[test]
fn a_limit_leaves_open_what_is_not_refuted() {
    let graphs = SimpleGraphs::EdgeReflecting;
    let within = |steps| {
        kit!(&graphs)
            .cases(CASES)
            .budget(Budget::default().with_steps(steps))
    };
    assert_answers(&within(5).classify(), "?????");
    let classes = within(600).classify();
    assert_eq!(classes.limit(), Some(Limit::Steps));
    assert!(
        answers(&classes).starts_with('n') && answers(&classes).ends_with("???"),
        "{classes}"
    );
    assert_eq!(classes.theorems().count(), 0);
}

#[test]
fn nothing_tried_is_no_pass() {
    assert_answers(&kit!(&Structures::plain()).cases(0).classify(), "?????");
}

#[test]
fn broken_constructions_refute_no_class() {
    for fault in [
        Fault::PushoutHasASpareNode,
        Fault::PullbackLacksEdges,
        Fault::PullbackPanics,
    ] {
        let is_broken =
            |standing: &Standing<_>| matches!(standing, Standing::Open(Doubt::Broken(_)));
        let classes = kit!(&fault).cases(100).classify();
        assert!(
            is_broken(&classes.finding(Adhesive).standing),
            "{fault:?}: {classes}"
        );
        // Without the laws, it is the check of the counterexample that notices.
        let classes = Kit::new(&fault).cases(CASES).classify();
        assert!(
            is_broken(&classes.finding(Adhesive).standing),
            "{fault:?}: {classes}"
        );
    }
}

#[test]
fn matches_that_do_not_compose_refute_only_their_class() {
    assert_answers(
        &kit!(&Fault::MatchesAddOneNode).cases(CASES).classify(),
        "yyyyn",
    );
}
