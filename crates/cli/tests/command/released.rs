//! Files that release fc7b28e wrote, in version 1 of each format.

use crate::shell::Shell;

#[test]
fn a_released_grammar_and_its_graphs_open_whole() {
    let shell = Shell::new();
    assert_eq!(
        shell.out("dpo convert cases/released/grammar.hgr"),
        shell.read("cases/released/grammar.hgr")
    );
    let start = shell.out("dpo convert cases/released/grammar.hgr --graph start");
    for format in ["json", "graphml", "dot"] {
        assert_eq!(
            shell.out(&format!("dpo convert cases/released/graph.{format}")),
            start,
            "{format}"
        );
    }
}

#[test]
fn a_released_derivation_replays_to_its_result() {
    let shell = Shell::new();
    shell.out("dpo replay cases/released/grammar.hgr cases/released/run.derivation > replayed.hgr");
    let same = shell
        .with("none.hgr", "matching any")
        .json("dpo explore none.hgr --graph replayed.hgr --find cases/released/result.hgr");
    assert_eq!(same["answer"], "YES");
}

#[test]
fn a_transition_system_is_written_as_it_was() {
    let shell = Shell::new();
    for format in ["json", "dot", "aut"] {
        shell.out(&format!(
            "dpo explore cases/released/grammar.hgr --export states.{format}"
        ));
        let [now, then] =
            ["", "cases/released/"].map(|folder| shell.read(&format!("{folder}states.{format}")));
        assert_eq!(now, then);
    }
}
