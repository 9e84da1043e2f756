//! Loops written for one job each. They read the file that `dpo` reads, trust it, and print their result.

use std::io::{BufWriter, Write};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::Outcome;

/// Returns the numbers of nodes and edges of the result.
type Job = fn(&[usize], &mut dyn Write) -> Outcome<[usize; 2]>;

pub(crate) fn run(job: &str, path: &str) -> Outcome {
    let job: Job = match job {
        "prune" => prune,
        "sierpinski" => sierpinski,
        "closure" => closure,
        _ => return Err(format!("there is no job {job}").into()),
    };
    let text = std::fs::read(path)?;
    let words = text
        .split(|byte| !byte.is_ascii_digit())
        .filter(|word| !word.is_empty());
    let numbers = words.map(|word| {
        word.iter()
            .fold(0, |number, digit| 10 * number + usize::from(digit - b'0'))
    });
    let mut out = BufWriter::new(std::io::stdout().lock());
    let [nodes, edges] = job(&numbers.collect_vec(), &mut out)?;
    eprintln!("{nodes} nodes, {edges} edges");
    Ok(out.flush()?)
}

fn prune(ends: &[usize], out: &mut dyn Write) -> Outcome<[usize; 2]> {
    let count = ends.iter().max().map_or(0, |most| most + 1);
    let mut parents = vec![None; count];
    let mut children = vec![0_u32; count];
    let mut pruned = 0;
    for (&parent, &child) in ends.iter().tuples() {
        parents[child] = Some(parent as u32);
        children[parent] += 1;
    }
    for mut node in 0..count {
        while let Some(parent) = parents[node].take_if(|_| children[node] == 0) {
            node = parent as usize;
            pruned += 1;
            children[node] -= 1;
        }
    }
    writeln!(out, "graph start {{ n0 }}")?;
    Ok([count - pruned, ends.len() / 2 - pruned])
}

fn sierpinski(generation: &[usize], out: &mut dyn Write) -> Outcome<[usize; 2]> {
    let mut pending = vec![(generation[0], [0, 1, 2])];
    let mut nodes = 3;
    let mut edges = 0;
    while let Some((depth, [a, b, c])) = pending.pop() {
        if depth == 0 {
            writeln!(out, "tri[0](n{a}, n{b}, n{c})")?;
            edges += 1;
        } else {
            let [x, y, z] = [nodes, nodes + 1, nodes + 2];
            pending.extend([[a, x, z], [x, b, y], [z, y, c]].map(|corners| (depth - 1, corners)));
            nodes += 3;
        }
    }
    Ok([nodes, edges])
}

fn closure(ends: &[usize], out: &mut dyn Write) -> Outcome<[usize; 2]> {
    let mut successors = vec![Vec::new(); ends.iter().max().map_or(0, |most| most + 1)];
    let mut pending: Vec<(usize, usize)> = ends.iter().copied().tuples().collect();
    pending
        .iter()
        .for_each(|&(from, to)| successors[from].push(to));
    let mut edges = FxHashSet::default();
    while let Some((from, to)) = pending.pop() {
        if edges.insert((from, to)) {
            writeln!(out, "e(n{from} -> n{to})")?;
            pending.extend(
                successors[to]
                    .iter()
                    .filter(|&&next| next != from)
                    .map(|&next| (from, next)),
            );
        }
    }
    Ok([successors.len(), edges.len()])
}
