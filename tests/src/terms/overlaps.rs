//! What is read off many rules at once, against trying each pair and counting.

use dpo_category::Budget;
use dpo_jungle::analysis::{TermPair, term_pairs};
use dpo_jungle::{Signature, Symbol};
use dpo_laws::property;
use itertools::Itertools;

use crate::support::on;
use crate::support::random_systems::{self, Kind};

#[test]
fn the_index_of_left_sides_loses_no_pair() {
    property(150, |choices| {
        let system = random_systems::system(50, Kind::default(), choices);
        let rules = system.rules();
        let mut wanted = Vec::new();
        for (first, outer) in rules.iter().enumerate() {
            for (position, second) in (0..outer.left.size()).cartesian_product(0..rules.len()) {
                if position > 0 || first != second {
                    wanted.extend(TermPair::of(
                        outer,
                        &rules[second],
                        position,
                        [first, second],
                    ));
                }
            }
        }
        let found = term_pairs(&system, &Budget::default()).collect_vec();
        on(&random_systems::show(&system), || assert!(found == wanted));
        rules.len() > 20
    });
}

#[test]
fn linear_and_duplicating_follow_from_the_counts_of_variables() {
    property(300, |choices| {
        let system = random_systems::system(8, Kind::default(), choices);
        for rule in system.rules() {
            let [left, right] = [&rule.left, &rule.right].map(|side| side.variables().counts());
            let grows = right
                .iter()
                .any(|(variable, count)| *count > left[variable]);
            assert_eq!(rule.is_duplicating(), grows);
            assert_eq!(
                rule.left.is_linear(),
                left.values().all(|&count| count == 1)
            );
        }
        system.rules().iter().any(|rule| rule.is_duplicating())
    });
}

#[test]
fn a_symbol_is_found_by_its_whole_name() {
    property(200, |choices| {
        let name = |choices: &mut dpo_laws::Choices| {
            let letters = choices.list(10, |choices| *choices.pick(&["a", "\0", "é"]).unwrap());
            letters.concat()
        };
        let names = choices.list(60, name).into_iter().unique().collect_vec();
        let mut signature = Signature::default();
        for (name, number) in names.iter().zip(0..) {
            assert_eq!(signature.symbol(name), None);
            assert_eq!(signature.add_unsorted(name, 1), Ok(Symbol(number)));
        }
        for (name, number) in names.iter().zip(0..) {
            assert_eq!(signature.symbol(name), Some(Symbol(number)));
            assert_eq!(signature.symbol_name(Symbol(number)), name);
        }
        names.len() > 10
    });
}
