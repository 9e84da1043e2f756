//! Files that release b044013 wrote. Only calls.hgr and twice.hgr are its inputs instead.

use super::assert_exports;
use crate::shell::{Shell, numbers};

/// A shell whose folder has copies of the files.
fn shell() -> Shell {
    let shell = Shell::new();
    shell.out("cp cases/released/b044013/* .");
    shell
}

#[test]
fn grammars_and_systems_are_written_back_as_they_are() {
    let shell = shell();
    for file in [
        "features.hgr",
        "shared.hgr",
        "program.hgr",
        "mesh.hgr",
        "philosophers.hgr",
        "calls-converted.hgr",
        "system.trs",
        "system.ari",
    ] {
        let (_, format) = file.split_once('.').unwrap();
        let written = shell.out(&format!("dpo convert {file} --to {format}"));
        assert_eq!(written, shell.read(file), "{file}");
    }
}

#[test]
fn graphs_and_instances_open_whole() {
    let shell = shell();
    let items = |source: &str| shell.out(&format!("dpo convert {source} | sort"));
    for file in ["graph.json", "graph.graphml", "graph.dot"] {
        assert_eq!(items(file), items("features.hgr --graph start"), "{file}");
    }
    assert_eq!(
        shell.out("dpo convert instance.json"),
        shell.out("dpo convert mesh.hgr --graph start")
    );
    for (file, size) in [
        ("instance.graphml", [4, 8]),
        ("instance.dot", [4, 8]),
        ("result.host", [3, 10]),
    ] {
        let facts = shell.json(&format!("dpo check {file}"));
        assert_eq!(numbers(&facts, ["nodes", "edges"]), size, "{file}");
    }
}

#[test]
fn derivations_replay_to_their_results() {
    let shell = shell();
    for (grammar, derivation, result) in [
        ("features", "features", "features-result"),
        ("features", "simulated", "simulated"),
        ("shared", "shared", "shared-result"),
        ("mesh", "mesh", "mesh-result"),
        ("calls", "calls", "calls-result"),
        ("calls-converted", "calls", "calls-result"),
    ] {
        shell.out(&format!(
            "dpo replay {grammar}.hgr {derivation}.derivation > replayed.hgr"
        ));
        let found = shell.json(&format!(
            "dpo explore {grammar}.hgr --graph replayed.hgr --find {result}.hgr"
        ));
        assert_eq!(found["derivation"], serde_json::json!([]), "{derivation}");
        let causes = shell.json(&format!("dpo causes {grammar}.hgr {derivation}.derivation"));
        assert!(causes["longest_chain"].as_u64() > Some(0), "{derivation}");
    }
}

#[test]
fn a_transition_system_is_written_as_it_was_up_to_isomorphism() {
    assert_exports("b044013", "program.hgr", 63);
}

const FORMULAS: &str = "features.hgr --ctl 'EF not hungry' --ltl 'G count(stock) > 0'";

#[test]
fn checkpoints_resume_to_the_result_of_an_unbroken_run() {
    let shell = shell();
    for (checkpoint, question, states) in [
        ("plain", "philosophers.hgr", 11),
        ("program", "program.hgr --finals", 63),
        ("export", "program.hgr --export s.aut", 63),
        ("formulas", FORMULAS, 9),
        ("invariant", "features.hgr --invariant hungry", 4),
        ("schema", "mesh.hgr", 10),
        ("calls", "calls.hgr --properties", 11),
        ("twice", "twice.hgr", 12),
        ("unlisted", "unlisted.hgr", 4),
    ] {
        let resumed = shell.json(&format!(
            "dpo explore {question} --resume {checkpoint}.checkpoint"
        ));
        assert_eq!(resumed["states"], states, "{checkpoint}");
        assert_eq!(resumed, shell.json(&format!("dpo explore {question}")));
    }
}

#[test]
fn checkpoints_keep_their_states() {
    let shell = shell();
    for (checkpoint, question, states) in [
        ("plain", "philosophers.hgr", 6),
        ("program", "program.hgr", 12),
        ("formulas", FORMULAS, 5),
        ("schema", "mesh.hgr", 3),
    ] {
        let resumed = shell.json(&format!(
            "dpo explore {question} --resume {checkpoint}.checkpoint --max-states 1"
        ));
        assert_eq!(resumed["states"], states, "{checkpoint}");
    }
}
