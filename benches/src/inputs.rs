//! Generated inputs, the same in every run.

use std::io::{BufWriter, Write};

use fastrand::Rng;
use itertools::Itertools;

use crate::Outcome;

pub(crate) fn edges(shape: &str, count: usize, random: &mut Rng) -> Outcome<Vec<(usize, usize)>> {
    Ok(match shape {
        "tree" => (1..=count)
            .map(|node| (random.usize(..node), node))
            .collect(),
        "shuffled-tree" => {
            let mut edges = edges("tree", count, random)?;
            random.shuffle(&mut edges);
            edges
        }
        "star" => (1..=count).map(|node| (0, node)).collect(),
        "path" => (1..=count).map(|node| (node - 1, node)).collect(),
        "hubs" => (2..count / 2 + 2)
            .flat_map(|node| [(0, node), (node, 1)])
            .collect(),
        "series-parallel" => {
            let mut edges = vec![(0, 1)];
            let mut nodes = 2..;
            while edges.len() < count {
                let index = random.usize(..edges.len());
                let (from, to) = edges[index];
                let middle = random.bool().then(|| nodes.next()).flatten();
                edges[index].1 = middle.unwrap_or(to);
                edges.push((middle.unwrap_or(from), to));
            }
            random.shuffle(&mut edges);
            edges
        }
        _ => return Err(format!("there is no shape {shape}").into()),
    })
}

/// Prints a graph of this shape and size: for GP 2 if the shape ends in `.host`.
pub(crate) fn write(shape: &str, size: usize) -> Outcome {
    let mut out = BufWriter::new(std::io::stdout().lock());
    let mut random = Rng::with_seed(1);
    match (shape, shape.strip_suffix(".host")) {
        ("triangle", _) => writeln!(out, "graph start {{ tri[{size}](a, b, c) }}")?,

        ("nodes", _) => writeln!(out, "graph start {{ n{} }}", (0..size).format(", n"))?,
        ("binding", _) => {
            writeln!(out, "graph start {{")?;
            (0..size / 2).try_for_each(|number| writeln!(out, "A(a{number}), B(b{number})"))?;
            writeln!(out, "}}")?;
        }
        // Half are infected, and each has four contacts on average.
        ("epidemic", _) => {
            writeln!(out, "graph start {{")?;
            (0..size).try_for_each(|number| {
                writeln!(
                    out,
                    "{}(p{number})",
                    if number % 2 == 0 { "I" } else { "S" }
                )
            })?;
            for _ in 0..2 * size {
                let [one, other] = [(); 2].map(|()| random.usize(..size));
                writeln!(out, "near(p{one} -> p{other}), near(p{other} -> p{one})")?;
            }
            writeln!(out, "}}")?;
        }
        // Random graphs on 8 nodes: 28 bits, six to a character.
        ("graph6", _) => (0..size).try_for_each(|_| {
            let bits = [63, 63, 63, 63, 60].map(|mask| 63 + (random.u8(..) & mask));
            out.write_all(&[&b"G"[..], &bits, b"\n"].concat())
        })?,
        (_, Some(shape)) => crate::host_graphs::write(shape, size, &mut random, &mut out)?,
        _ => {
            writeln!(out, "graph start {{")?;
            edges(shape, size, &mut random)?
                .into_iter()
                .try_for_each(|(from, to)| writeln!(out, "e(n{from} -> n{to})"))?;
            writeln!(out, "}}")?;
        }
    }
    Ok(out.flush()?)
}
