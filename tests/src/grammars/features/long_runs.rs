//! Long runs take shortcuts, which must heed every feature.

use dpo_laws::property;

use super::Coverage;
use super::draw::{Feature, Language};
use super::model::{Model, Setting};
use crate::grammars::long_runs::check_run;
use crate::support::on;

#[test]
fn a_busy_stepper_makes_the_steps_of_the_textbook() {
    let coverage = Coverage::default();
    property(800, |choices| {
        let setting = if choices.one_in(4) {
            Setting::Schema
        } else {
            Setting::Hyperedges
        };
        let language = Language::draw(&setting.features(), choices);
        let mut body = language.rules(choices) + &language.graph(choices);
        if !language.has(Feature::Arguments)
            && !language.has(Feature::Priorities)
            && choices.one_in(2)
        {
            body += "program main = (if ((r0 | r1); (r1 | r0)) then skip); (r0; r1)!; (r1 | r0)!";
        }
        let texts = setting.texts(&language, &body, choices);
        on(&texts.running, || {
            let model = Model::new(&texts);
            let has_stepped = check_run(&model.running, |graph| model.is_small(graph), choices);
            if has_stepped {
                coverage.add(&language);
            }
            has_stepped
        })
    });
    coverage.assert_has(&Setting::Hyperedges.features());
}
