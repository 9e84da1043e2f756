//! Files that release fc7b28e wrote, in version 1 of each format.

use super::assert_exports;
use crate::shell::Shell;

#[test]
fn a_released_grammar_and_its_graphs_open_whole() {
    let shell = Shell::new();
    assert_eq!(
        shell.out("dpo convert cases/released/fc7b28e/grammar.hgr"),
        shell.read("cases/released/fc7b28e/grammar.hgr")
    );
    let start = shell.out("dpo convert cases/released/fc7b28e/grammar.hgr --graph start");
    for format in ["json", "graphml", "dot"] {
        assert_eq!(
            shell.out(&format!(
                "dpo convert cases/released/fc7b28e/graph.{format}"
            )),
            start,
            "{format}"
        );
    }
}

#[test]
fn a_released_derivation_replays_to_its_result() {
    let shell = Shell::new();
    shell.out("dpo replay cases/released/fc7b28e/grammar.hgr cases/released/fc7b28e/run.derivation > replayed.hgr");
    let same = shell
        .with("none.hgr", "matching any")
        .json("dpo explore none.hgr --graph replayed.hgr --find cases/released/fc7b28e/result.hgr");
    assert_eq!(same["answer"], "YES");
}

#[test]
fn a_transition_system_is_written_as_it_was_up_to_isomorphism() {
    assert_exports("fc7b28e", "grammar.hgr", 4);
}
