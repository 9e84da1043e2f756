//! Explorations by several real processes, on the loopback address.
#![cfg(feature = "cluster")]

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use dpo_category::cluster::{self, Cluster, Key};
use dpo_category::explore::Options;
use dpo_hypergraph::engine::Engine;
use dpo_hypergraph::{Grammar, Hypergraph};
use dpo_laws::{Choices, property};
use itertools::Itertools;
use serde_json::Value;

use crate::shell::{Output, Shell};

const ENDLESS: &str = "graph start { n[0, 0]() } rule a { delete n[i, j]() create n[i + 1, j]() } rule b { delete n[i, j]() create n[i, j + 1]() }";

const MUTEX: &str = "dpo explore docs/examples/mutex.hgr --hosts hosts";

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
    for output in &outputs[1..] {
        assert!(
            output.out.is_empty() && !output.err.contains("not written"),
            "{output:?}"
        );
    }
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
            "dpo explore g.hgr --max-states 50",
        ],
    );
    assert!(
        full.iter().all(|output| output.status == 3) && !full[0].out.contains("done"),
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
        let cluster = Cluster::new(free_addresses(2), own, b"")
            .with_key(Key::from_bytes([1; 32]))
            .with_patience(Duration::from_millis(200));
        let error = cluster::explore(&states, &Options::default(), &cluster)
            .unwrap_err()
            .to_string();
        assert!(
            error.starts_with(&format!("process {missing} ")) && error.contains("is missing"),
            "{error}"
        );
    }
}

/// Connects to a process that is about to listen.
fn call(address: &str) -> TcpStream {
    let attempt = |_| {
        let socket = TcpStream::connect(address);
        socket
            .map_err(|_| std::thread::sleep(Duration::from_millis(10)))
            .ok()
    };
    (0..3000).find_map(attempt).expect("the process listens")
}

/// What a process answers to `bytes` before it drops the caller.
fn answer_to(address: &str, bytes: &[u8]) -> Vec<u8> {
    let mut socket = call(address);
    socket.write_all(bytes).unwrap();
    let mut answer = Vec::new();
    // Where bytes are left unread, the connection is reset and not closed.
    let _ = socket.read_to_end(&mut answer);
    answer
}

/// Starts process 0 of two, calls `meanwhile` with its address, and then starts process 1. The run must succeed.
fn assert_undisturbed<T>(shell: &Shell, meanwhile: impl FnOnce(&str) -> T) {
    let addresses = free_addresses(2);
    std::fs::write(shell.path("hosts"), addresses.join("\n")).unwrap();
    std::thread::scope(|scope| {
        let first = scope.spawn(|| shell.json(&format!("{MUTEX} --process 0")));
        let _open_callers = meanwhile(&addresses[0]);
        shell.out(&format!("{MUTEX} --process 1"));
        assert_eq!(first.join().unwrap()["states"], 7);
    });
}

#[test]
fn strangers_learn_nothing_and_hold_nobody_up() {
    assert_undisturbed(&Shell::new(), |address| {
        assert_eq!(answer_to(address, b"GET / HTTP/1.1\r\n\r\n"), b"");
        let blank = answer_to(address, &[&b"dpo call"[..], &[9; 48]].concat());
        assert_eq!(blank, [&b"dpo here"[..], &[0; 48]].concat());
        assert_eq!(answer_to(address, &blank), b"");
        let mut silent = (0..200).map(|_| call(address)).collect_vec();
        silent[199].write_all(b"dpo call").unwrap();
        silent
    });
}

#[test]
fn a_recorded_call_does_not_join() {
    let shell = Shell::new();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let hosts = [
        listener.local_addr().unwrap().to_string(),
        free_addresses(1).remove(0),
    ];
    std::fs::write(shell.path("hosts"), hosts.join("\n")).unwrap();
    let mut recorded = [0; 56];
    std::thread::scope(|scope| {
        scope.spawn(|| shell.fails(&format!("{MUTEX} --process 1"), 1, "has another key"));
        let (mut socket, _) = listener.accept().unwrap();
        socket.read_exact(&mut recorded).unwrap();
        socket
            .write_all(&[b"dpo here", &recorded[8..]].concat())
            .unwrap();
    });
    assert_undisturbed(&shell, |address| {
        let forged = [&recorded[..], &[0, 20], &[1; 20]].concat();
        // The handshake is answered, but the greeting is not.
        assert_eq!(answer_to(address, &forged).len(), 56);
    });
}

#[test]
fn a_process_with_another_key_is_told_so_and_ends_alone() {
    let shell = Shell::new().with("other", &"5".repeat(64));
    assert_undisturbed(&shell, |address| {
        shell.fails(
            &format!("{MUTEX} --process 1 --key other"),
            1,
            &format!("process 0 ({address}) has another key"),
        )
    });
}

#[test]
fn the_first_run_makes_a_private_key_and_later_runs_keep_it() {
    let shell = Shell::new();
    let line = "dpo explore docs/examples/mutex.hgr";
    let first = together(&shell, &[line; 3]);
    assert!(first.iter().all(|output| output.status == 0), "{first:?}");
    let note = first
        .iter()
        .find_map(|output| output.err.strip_prefix("note: "));
    let (path, _) = note.unwrap().split_once(" is a new key").unwrap();
    assert!(std::path::Path::new(path).starts_with(shell.path("")));
    assert_eq!(
        shell.path(path).metadata().unwrap().permissions().mode() & 0o777,
        0o600
    );

    let key = shell.read(path);
    let shell = shell.with(
        "copy",
        &format!("\u{feff}{}\r\n", key.trim().to_uppercase()),
    );
    for output in together(&shell, &[line, &format!("{line} --key copy")]) {
        assert_eq!((output.status, output.err.as_str()), (0, ""));
    }
    shell.fails(
        &format!("{MUTEX} --process 0 --save {path}"),
        2,
        "would overwrite the input",
    );
    assert_eq!(shell.read(path), key);
}

#[test]
fn a_key_file_that_is_missing_or_malformed_is_an_error() {
    let shell = Shell::new()
        .with("hosts", &free_addresses(2).join("\n"))
        .with("short", "c0ffee\n");
    let line = format!("{MUTEX} --process 0 --key");
    shell.fails(
        &format!("{line} short"),
        2,
        "short:1:7: a key file holds 64",
    );
    shell.fails(&format!("{line} absent"), 2, "absent");
    assert!(!shell.path("absent").exists());
}

#[test]
fn a_deep_and_narrow_space_is_explored_level_by_level() {
    let model = "graph start { c[0]() } rule r { delete c[k]() create c[k + 1]() when k < 1000 }";
    let shell = Shell::new().with("g.hgr", model);
    assert_like_embedded(&shell, "dpo explore g.hgr", 2, &["stop", "states", "final"]);
}

#[test]
fn a_busy_process_ends_when_another_is_lost() {
    let nodes = (0..60)
        .map(|number| format!("n[{number}](v{number})"))
        .join(", ");
    let model = format!(
        "graph start {{ {nodes} }}
        rule slow {{ keep n[a](p), n[b](q), n[c](r), n[d](s), n[e](t), n[f](u), n[g](v) when a + b + c + d + e + f + g < 0 }}"
    );
    let shell = Shell::new().with("g.hgr", &model);
    // Whichever process owns the start state, it is the survivor once.
    for survivor in [0, 1] {
        let mut lines = ["timeout -s KILL 2 dpo explore g.hgr"; 2];
        lines[survivor] = "dpo explore g.hgr";
        let output = together(&shell, &lines).remove(survivor);
        assert!(
            output.status == 1 && output.err.contains("was lost"),
            "{output:?}"
        );
    }
}

#[test]
fn processes_agree_on_transactions() {
    let line = "dpo explore cases/groove/recipe-alone.gps";
    assert_like_embedded(&Shell::new(), line, 2, &["states", "transitions", "final"]);
}
