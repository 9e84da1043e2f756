//! The state space of all simple graphs, beside nauty and on two threads.

use std::path::Path;
use std::process::Command;

use itertools::Itertools;
use serde_json::json;

use crate::Outcome;
use crate::measure::{Bench, Usage, corpus, grammar, heading, installed};

/// The numbers of simple graphs on 8 and 9 nodes.
const GRAPHS: [u64; 2] = [12_346, 274_668];

/// On average half of the ordered pairs of nodes are not joined.
fn transitions(nodes: u64, states: u64) -> u64 {
    states * nodes * (nodes - 1) / 2
}

fn explore(bench: &Bench, nodes: u64, states: u64, threads: usize) -> Outcome<Usage> {
    let start = bench.input("nodes", nodes as usize)?;
    let wanted = json!({"stop": "done", "states": states, "transitions": transitions(nodes, states), "final": 1});
    let is_right = || Ok(bench.json()? == wanted);
    bench.measure(
        bench
            .dpo("explore", &grammar("all-graphs"), threads)
            .arg("--json")
            .arg("--graph")
            .arg(start),
        is_right,
    )
}

/// Ten philosophers, beside an earlier release.
fn philosophers(bench: &Bench, release: &Path) -> Outcome {
    let Some(folder) = corpus("groove/speed", "Philosophers")? else {
        return Ok(());
    };
    let mut own = bench.dpo("explore", &folder.join("phil.hgr"), 1);
    own.args(["--graph", "ring10", "--json"]);
    let mut earlier = Command::new(release.canonicalize()?);
    earlier.args(own.get_args());
    let earlier = bench.measure(&mut earlier, || Ok(bench.json()?["stop"] == "done"))?;
    let wanted = bench.json()?;
    let own = bench.measure(&mut own, || Ok(bench.json()? == wanted))?;
    println!(
        "| Ten philosophers | {:.3} s | the earlier release, {:.3} s | {:.1} times as fast |",
        own.cpu,
        earlier.cpu,
        earlier.cpu / own.cpu
    );
    Ok(())
}

pub(crate) fn table(bench: &Bench, release: Option<&Path>) -> Outcome {
    heading(&["Work", "Measured", "Beside", "Figure"]);
    if let Some(release) = release {
        philosophers(bench, release)?;
    }
    let own = explore(bench, 8, GRAPHS[0], 1)?;
    let count = transitions(8, GRAPHS[0]) as usize;
    let [one, two] = [1, 2].map(|threads| explore(bench, 9, GRAPHS[1], threads));
    let one = one?;
    let two = two?;
    if let Some(labelg) = installed(&["nauty-labelg", "labelg"]) {
        let is_right = || {
            let text = bench.read("stdout")?;
            Ok(text.lines().count() == count && text.lines().unique().count() as u64 <= GRAPHS[0])
        };
        let peer = bench.measure(
            Command::new(labelg)
                .arg("-q")
                .arg(bench.input("graph6", count)?),
            is_right,
        )?;
        println!(
            "| 8 nodes | {:.3} s | labelg, {:.3} s | {:.1} times its time |",
            own.cpu,
            peer.cpu,
            own.cpu / peer.cpu
        );
    } else {
        println!("| 8 nodes | {:.3} s | labelg, skipped | |", own.cpu);
    }
    let speed = one.wall / two.wall;
    let bytes = one.megabytes.max(two.megabytes) * 1e6 / GRAPHS[1] as f64;
    println!(
        "| 9 nodes, two threads | {:.2} s wall | one thread, {:.2} s wall | {speed:.2} times as fast |",
        two.wall, one.wall
    );
    println!(
        "| 9 nodes, whole process | {:.0} MB | | {bytes:.0} bytes a state |",
        one.megabytes.max(two.megabytes)
    );
    Ok(())
}
