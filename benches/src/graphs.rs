//! Long runs of grammars: beside smaller ones, beside GP 2, and beside direct loops.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Outcome;
use crate::measure::{Bench, Usage, grammar, heading};

/// Programs compiled by GP 2. Each takes a host graph and writes gp2.output.
#[derive(clap::Args)]
pub(crate) struct Executables {
    /// GP 2's executable that prunes a tree to one node, starting at its root node
    #[arg(long, value_name = "PATH")]
    gp2_prune: Option<PathBuf>,
    /// GP 2's executable for its Sierpinski program
    #[arg(long, value_name = "PATH")]
    gp2_sierpinski: Option<PathBuf>,
    /// GP 2's executable for its transitive closure
    #[arg(long, value_name = "PATH")]
    gp2_closure: Option<PathBuf>,
}

/// Measures a command whose summary must end with these numbers of nodes and edges.
fn summarized(bench: &Bench, command: &mut Command, size: [u64; 2]) -> Outcome<Usage> {
    bench.measure(command, || {
        let numbers: Vec<u64> = bench
            .read("stderr")?
            .split(' ')
            .filter_map(|word| word.parse().ok())
            .collect();
        Ok(numbers.ends_with(&size))
    })
}

fn run(bench: &Bench, name: &str, graph: &Path, size: [u64; 2]) -> Outcome<Usage> {
    summarized(
        bench,
        bench
            .dpo("run", &grammar(name), 1)
            .arg("--graph")
            .arg(graph),
        size,
    )
}

pub(crate) fn scaling(bench: &Bench) -> Outcome {
    heading(&[
        "Grammar",
        "Input",
        "100,000 edges",
        "1,000,000 edges",
        "Times the time",
        "Times the memory",
    ]);
    for (name, shape) in [
        ("prune", "tree"),
        ("prune", "star"),
        ("prune", "hubs"),
        ("series-parallel", "series-parallel"),
        ("series-parallel", "star"),
        ("series-parallel", "hubs"),
    ] {
        let size = |edges: u64| match (name, shape) {
            ("prune", "hubs") => [edges / 2 + 2, edges],
            ("prune", _) => [1, 0],
            (_, "star") => [edges + 1, edges],
            _ => [2, 1],
        };
        let measure = |edges: u64| {
            run(
                bench,
                name,
                &bench.input(shape, edges as usize)?,
                size(edges),
            )
        };
        println!(
            "| {name} | {shape} | {} |",
            measure(100_000)?.growth_to(measure(1_000_000)?)
        );
    }
    Ok(())
}

/// The numbers of nodes and edges of a host graph whose labels hold no parentheses.
fn host_size(path: &Path) -> Outcome<[u64; 2]> {
    let (mut size, mut part, mut depth) = ([0; 2], 0, 0);
    for byte in BufReader::new(File::open(path)?).bytes() {
        match byte? {
            b'(' => (size[part], depth) = (size[part] + u64::from(depth == 0), depth + 1),
            b')' => depth -= 1,
            b'|' => part = 1,
            _ => {}
        }
    }
    Ok(size)
}

pub(crate) fn peers(bench: &Bench, gp2: &Executables) -> Outcome {
    heading(&[
        "Work",
        "dpo",
        "GP 2",
        "Times as fast",
        "Direct loop",
        "Times as slow",
    ]);
    let (triangles, corners) = (3_u64.pow(11), (3_u64.pow(12) + 3) / 2);
    // GP 2's triangles are three edges each, and a further node counts its generations.
    for (name, shape, number, executable, size, host) in [
        ("prune", "tree", 999_999, &gp2.gp2_prune, [1, 0], [1, 0]),
        (
            "prune",
            "shuffled-tree",
            999_999,
            &gp2.gp2_prune,
            [1, 0],
            [1, 0],
        ),
        (
            "sierpinski",
            "triangle",
            11,
            &gp2.gp2_sierpinski,
            [corners, triangles],
            [corners + 1, 3 * triangles],
        ),
        (
            "closure",
            "path",
            99,
            &gp2.gp2_closure,
            [100, 4950],
            [100, 4950],
        ),
    ] {
        let graph = bench.input(shape, number)?;
        let own = run(bench, name, &graph, size)?;
        let direct = summarized(
            bench,
            &mut Bench::job(&format!("direct-{name}"), &graph)?,
            size,
        )?;
        let peer = match executable {
            Some(executable) => {
                let (input, output) = (
                    bench.input(&format!("{shape}.host"), number)?,
                    bench.path("gp2.output"),
                );
                let is_right =
                    || Ok((host_size(&output)? == host, std::fs::remove_file(&output)?).0);
                let peer = bench.measure(
                    Command::new(executable.canonicalize()?).arg(input),
                    is_right,
                )?;
                format!("{peer} | {:.1}", peer.cpu / own.cpu)
            }
            None => "skipped | ".into(),
        };
        println!(
            "| {name}, {shape} | {own} | {peer} | {direct} | {:.1} |",
            own.cpu / direct.cpu
        );
    }
    Ok(())
}
