//! Reduced explorations and the causes of steps, where any features meet.

use dpo_hypergraph::{Grammar, Hypergraph};
use dpo_laws::{Choices, property};

use super::Coverage;
use super::draw::Language;
use super::model::{Model, Setting};
use crate::grammars::independence::{causes, reduction};
use crate::support::on;

/// Runs `check` on start graphs of two parts, so that some steps are far apart. It tells whether some were independent.
fn check_with(setting: Setting, check: fn(&Grammar, &Hypergraph, &mut Choices) -> bool) {
    let coverage = Coverage::default();
    property(500, |choices| {
        let language = Language::draw(&setting.features(), choices);
        let [one, other] = [0; 2].map(|_| language.graph(choices));
        let other = ["0", "1", "2"].iter().fold(other, |text, own| {
            text.replace(&format!("n{own}"), &format!("o{own}"))
        });
        let start = one.replace('}', ",") + &other.replace("graph start {", "");
        let goal = format!(
            "condition goal {{ require m(x) {{ {} }} }}\n",
            language.test(&["x"], choices)
        );
        let body = language.rules(choices) + &start + &goal;
        let texts = setting.texts(&language, &body, choices);
        on(&texts.running, || {
            let model = Model::new(&texts);
            let counts = check(&model.running, model.start(), choices);
            if counts {
                coverage.add(&language);
            }
            counts
        })
    });
    coverage.assert_has(&setting.features());
}

#[test]
fn reduction_keeps_its_promises_with_hyperedges() {
    check_with(Setting::Hyperedges, reduction::check);
}

#[test]
fn reduction_keeps_its_promises_over_a_schema() {
    check_with(Setting::Schema, reduction::check);
}

#[test]
fn causes_are_enough_with_hyperedges() {
    check_with(Setting::Hyperedges, causes::check);
}

#[test]
fn causes_are_enough_over_a_schema() {
    check_with(Setting::Schema, causes::check);
}
