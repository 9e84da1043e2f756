//! Explorations by several real processes, on the loopback address.
#![cfg(feature = "cluster")]

use std::net::TcpListener;
use std::time::Duration;

use dpo_category::cluster::{self, Cluster};
use dpo_category::explore::Options;
use dpo_hypergraph::engine::Engine;
use dpo_hypergraph::{Grammar, Hypergraph};
use dpo_laws::{Choices, property};
use itertools::Itertools;
use serde_json::Value;

use crate::shell::{Output, Shell};

const ENDLESS: &str = "graph start { n[0, 0]() } rule a { delete n[i, j]() create n[i + 1, j]() } rule b { delete n[i, j]() create n[i, j + 1]() }";

fn free_addresses(count: usize) -> Vec<String> {
    let listeners = (0..count)
        .map(|_| TcpListener::bind("127.0.0.1:0").unwrap())
        .collect_vec();
    listeners
        .iter()
        .map(|listener| listener.local_addr().unwrap().to_string())
        .collect()
}

/// Starts one process for each line, which ends in its flags.
fn together(shell: &Shell, lines: &[&str]) -> Vec<Output> {
    std::fs::write(shell.path("hosts"), free_addresses(lines.len()).join("\n")).unwrap();
    std::thread::scope(|scope| {
        let start = |(index, line): (usize, &&str)| {
            let line = format!("{line} --hosts hosts --process {index}");
            scope.spawn(move || shell.run(&line))
        };
        lines
            .iter()
            .enumerate()
            .map(start)
            .collect_vec()
            .into_iter()
            .map(|thread| thread.join().unwrap())
            .collect()
    })
}

fn assert_like_embedded(shell: &Shell, line: &str, processes: usize, fields: &[&str]) {
    let wanted = shell.json(line);
    let outputs = together(shell, &vec![format!("{line} --json").as_str(); processes]);
    assert!(
        outputs.iter().all(|output| output.status == 0),
        "{}",
        outputs[0].err
    );
    assert!(outputs[1..].iter().all(|output| output.out.is_empty()));
    let found: Value = serde_json::from_str(&outputs[0].out).unwrap();
    fields
        .iter()
        .for_each(|&field| assert_eq!(found[field], wanted[field], "{field} of {line}"));
    assert_eq!(
        found["derivation"].as_array().map(Vec::len),
        wanted["derivation"].as_array().map(Vec::len)
    );
}

/// A grammar with finitely many states: no rule makes a node, and edges form sets.
fn random_grammar(choices: &mut Choices) -> String {
    let mut item = || {
        choices
            .pick(["e(a -> b)", "e(b -> a)", "m(a)", "m(b)", "e(a -> a)"])
            .unwrap()
    };
    let rules = (0..3)
        .map(|rule| {
            format!(
                "rule r{rule} {{ keep a, b delete {} create {}, {} }}",
                item(),
                item(),
                item()
            )
        })
        .join("\n");
    let program = choices
        .pick([
            "",
            "program main = (r0 | r1; r2); r1; r2",
            "program main = try (r0; r1) then r2 else r0",
        ])
        .unwrap();
    format!(
        "simple e, m\nmatching injective graph start {{ e(x -> y), m(y), z }}\n{rules}\n{program}"
    )
}

#[test]
fn any_number_of_processes_gives_the_embedded_counts() {
    property(12, |choices| {
        let shell = Shell::new().with("g.hgr", &random_grammar(choices));
        let line = choices
            .pick(["dpo explore g.hgr", "dpo explore g.hgr --distinct"])
            .unwrap();
        (1..=3).for_each(|processes| {
            assert_like_embedded(
                &shell,
                line,
                processes,
                &["stop", "states", "transitions", "final", "failed"],
            )
        });
        true
    });
}

#[test]
fn every_kind_of_grammar_and_goal_works() {
    let shell = Shell::new();
    for model in [
        "vending.gps",
        "depths.gp2 --graph docs/examples/diamond.host",
        "mutex.hgr --invariant exclusive",
    ] {
        assert_like_embedded(
            &shell,
            &format!("dpo explore docs/examples/{model}"),
            2,
            &["states", "transitions", "final", "answer"],
        );
    }
    for goal in [
        "flowcharts.hgr --find countdown",
        "mutex-broken.hgr --invariant exclusive --save found",
    ] {
        assert_like_embedded(
            &shell,
            &format!("dpo explore docs/examples/{goal}"),
            3,
            &["stop", "answer"],
        );
    }
    assert_eq!(
        shell.json("dpo replay docs/examples/mutex-broken.hgr found")["steps"],
        4
    );
    shell.fails(
        "dpo explore docs/examples/mutex.hgr --hosts hosts --process 0 --finals",
        2,
        "--finals",
    );
    shell.fails(
        "echo here > bad; dpo explore docs/examples/mutex.hgr --hosts bad --process 0",
        2,
        "bad:1:1: `here` is not of the form",
    );
}

#[test]
fn a_different_lost_or_full_process_ends_all_without_a_count_that_looks_complete() {
    let shell = Shell::new().with("g.hgr", ENDLESS);
    let plain = "dpo explore g.hgr --threads 1";
    for output in together(
        &shell,
        &[plain, plain, "dpo explore docs/examples/mutex.hgr"],
    ) {
        assert!(
            output.status == 1
                && output.out.is_empty()
                && output.err.contains("has another grammar"),
            "{}",
            output.err
        );
    }
    let killed = together(
        &shell,
        &[plain, "timeout -s KILL 2 dpo explore g.hgr --threads 1"],
    );
    assert!(
        killed[0].status == 1 && killed[0].out.is_empty() && killed[0].err.contains("was lost"),
        "{}",
        killed[0].err
    );
    assert_eq!(killed[0].err.lines().count(), 1);
    let full = together(
        &shell,
        &[
            "dpo explore g.hgr --json",
            "dpo explore g.hgr --max-memory 1M",
        ],
    );
    assert!(
        full.iter().all(|output| output.status != 0) && !full[0].out.contains("done"),
        "{}",
        full[0].err
    );
}

#[test]
fn a_missing_process_is_named() {
    let grammar = Grammar::builder().build().unwrap();
    let engine = Engine::new(&grammar);
    let states = engine.states(&Hypergraph::default(), None, &Default::default());
    for (own, missing) in [(0, 1), (1, 0)] {
        let cluster =
            Cluster::new(free_addresses(2), own, b"").with_patience(Duration::from_millis(200));
        let error = cluster::explore(&states, &Options::default(), &cluster)
            .unwrap_err()
            .to_string();
        assert!(
            error.starts_with(&format!("process {missing} ")) && error.contains("is missing"),
            "{error}"
        );
    }
}
