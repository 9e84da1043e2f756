//! The classifier, and the tools for questions about squares and cubes.

macro_rules! classified {
    ($($name:ident: $category:expr => $answers:literal,)*) => {$(
        #[test]
        fn $name() {
            assert_answers(&kit!(&$category).cases(CASES).classify(), $answers);
        }
    )*};
}

mod combined;
mod facts;
mod kit;
mod listing;
mod own;
mod refusals;
mod squares;

use dpo_laws::classes::{Adhesivity, Classification, Diagram, Flaw};

/// A tenth of the default effort.
const CASES: u64 = 30;

/// The answers for adhesive, rm-adhesive, rm-quasiadhesive, M-adhesive and M,N-adhesive, as `y`, `n` or `?`.
fn answers<M>(classes: &Classification<M>) -> String {
    let letter = |holds| match holds {
        Some(true) => 'y',
        Some(false) => 'n',
        None => '?',
    };
    classes
        .findings()
        .map(|(_, finding)| letter(finding.holds()))
        .collect()
}

#[track_caller]
fn assert_answers<M: PartialEq>(classes: &Classification<M>, wanted: &str) {
    assert_eq!(answers(classes), wanted, "{classes}");
}

#[track_caller]
fn refutation<M: PartialEq>(classes: &Classification<M>, class: Adhesivity) -> (Flaw, &Diagram<M>) {
    let found = classes.finding(class).counterexample();
    let found = found.unwrap_or_else(|| panic!("{class} is not refuted:\n{classes}"));
    (found.flaw, &found.diagram)
}
