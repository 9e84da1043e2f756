//! GROOVE's control programs, policies and state spaces. All counts are those of GROOVE 7.5.3.

use itertools::Itertools;

use crate::groove_rules::{counts, for_each_case};
use crate::shell::Shell;

#[test]
fn programs_and_policies_mean_what_they_mean_in_groove() {
    for_each_case("control.txt", |sentence, shell, wanted| {
        assert_eq!(
            counts(&shell, "g.gps").iter().join(" "),
            wanted,
            "{sentence}"
        );
    });
}

#[test]
fn their_runs_replay() {
    for_each_case("control.txt", |sentence, shell, _| {
        let run = shell.run("dpo run g.gps --seed 1 --save run.derivation");
        assert!(run.status <= 1, "{sentence} {run:?}");
        shell.out("dpo replay g.gps run.derivation");
    });
}

#[test]
fn what_is_wrong_or_not_translated_is_refused_by_name() {
    for_each_case("refused-control.txt", |_, shell, message| {
        shell.fails("dpo explore g.gps", 2, message);
    });
}

#[test]
fn saved_grammars_have_grooves_counts() {
    let shell = Shell::new();
    for (name, wanted) in [
        ("qualified-name", [2, 2, 0]),
        ("same-call", [2, 2, 1]),
        ("recipe", [3, 3, 1]),
        ("recipe-fails", [2, 2, 1]),
        ("recipe-alone", [6, 8, 3]),
        ("recipe-out", [3, 3, 1]),
        ("recipe-constraint", [3, 3, 1]),
        ("function", [5, 5, 1]),
        ("function-stack", [4, 6, 1]),
        ("function-recursive", [5, 6, 1]),
        ("function-imported", [5, 6, 1]),
        ("atomic", [5, 5, 1]),
        ("atomic-fails", [2, 2, 1]),
        ("repeated-offer", [3, 4, 1]),
        ("deadlock-policy", [3, 3, 0]),
        ("type-policy", [2, 2, 1]),
        ("action-policy", [5, 5, 1]),
        ("containment", [3, 3, 1]),
        ("no-isomorphism", [5, 5, 1]),
    ] {
        assert_eq!(
            counts(&shell, &format!("cases/groove/{name}.gps")),
            wanted,
            "{name}"
        );
    }
}
