//! Exploring other tools' models, and exploring with several processes.

use std::net::TcpListener;
use std::path::Path;
use std::process::Stdio;
use std::time::Instant;

use itertools::Itertools;
use serde_json::Value;

use crate::Outcome;
use crate::measure::{Bench, corpus, grammar, heading};

/// Each model with its start graph and its number of states.
const GROOVE_MODELS: [(&str, &str, u64); 2] = [
    ("append", "append-4-list-8", 31_104),
    ("phil", "ring9", 48_819),
];

pub(crate) fn groove(bench: &Bench) -> Outcome {
    let Some(folder) = corpus("groove", "GROOVE")? else {
        return Ok(());
    };
    heading(&["Start graph", "From .gps", "From .hgr", "Times the time"]);
    for (model, start, states) in GROOVE_MODELS {
        let explore = |extension: &str, start: &str| {
            let mut command = bench.dpo(
                "explore",
                &folder.join(format!("speed/{model}.{extension}")),
                1,
            );
            bench.measure(command.args(["--json", "--graph", start]), || {
                Ok(bench.json()?["states"] == states)
            })
        };
        let translated = explore("gps", start)?;
        let native = explore("hgr", &start.replace('-', "_"))?;
        println!(
            "| {start} | {translated} | {native} | {:.2} |",
            translated.cpu / native.cpu
        );
    }
    Ok(())
}

/// The wall time and the result of an exploration by so many processes of one thread.
fn together(bench: &Bench, model: &Path, start: &Path, processes: usize) -> Outcome<(f64, Value)> {
    let listeners: Vec<TcpListener> = (0..processes)
        .map(|_| TcpListener::bind("127.0.0.1:0"))
        .try_collect()?;
    let addresses: Vec<_> = listeners
        .into_iter()
        .map(|listener| listener.local_addr())
        .try_collect()?;
    std::fs::write(bench.path("hosts"), addresses.iter().join("\n"))?;
    // The key guards nothing here, and the user's own stays untouched.
    std::fs::write(bench.path("key"), "0".repeat(64))?;
    let began = Instant::now();
    let mut children = Vec::new();
    for index in 0..processes {
        let mut command = bench.dpo("explore", model, 1);
        command
            .arg("--graph")
            .arg(start)
            .arg("--hosts")
            .arg(bench.path("hosts"))
            .arg("--key")
            .arg(bench.path("key"));
        children.push(
            command
                .args(["--json", "--process", &index.to_string()])
                .stdout(Stdio::piped())
                .spawn()?,
        );
    }
    let outputs: Vec<_> = children
        .into_iter()
        .map(|child| child.wait_with_output())
        .try_collect()?;
    Ok((
        began.elapsed().as_secs_f64(),
        serde_json::from_slice(&outputs[0].stdout)?,
    ))
}

pub(crate) fn hosts(bench: &Bench) -> Outcome {
    let Some(folder) = corpus("groove", "Hosts")? else {
        return Ok(());
    };
    heading(&[
        "Model",
        "One process",
        "Two",
        "Times as fast",
        "States of each",
        "Their memory, of one process's",
        "Bytes sent a transition",
    ]);
    let models = [
        (
            "All graphs on 9 nodes",
            grammar("all-graphs"),
            bench.input("nodes", 9)?,
        ),
        (
            "Twelve philosophers",
            folder.join("speed/phil.hgr"),
            "ring12".into(),
        ),
    ];
    for (name, model, start) in models {
        let (alone, wanted) = together(bench, &model, &start, 1)?;
        let (shared, found) = together(bench, &model, &start, 2)?;
        if found["stop"] != "done"
            || ["states", "transitions", "final"]
                .iter()
                .any(|&field| found[field] != wanted[field])
        {
            return Err(format!("{found} is not {wanted}").into());
        }
        let number = |value: &Value| value.as_f64().unwrap_or(f64::NAN);
        let each = |field: &str| [0, 1].map(|process| number(&found["processes"][process][field]));
        let memory = number(&wanted["processes"][0]["memory"]);
        println!(
            "| {name} | {alone:.1} s | {shared:.1} s | {:.2} | {} | {:.1} MB of {:.1} | {:.1} |",
            alone / shared,
            each("states").iter().join(" and "),
            each("memory")
                .map(|bytes| bytes / 1e6)
                .iter()
                .format(" and "),
            memory / 1e6,
            each("sent").iter().sum::<f64>() / number(&found["transitions"]),
        );
    }
    Ok(())
}
