//! Rules over a schema beside the same rules on hypergraphs, and what cloning and deleting in context cost.

use itertools::Itertools;

use crate::Outcome;
use crate::measure::{Bench, Usage, heading};

/// A grammar, and the number of steps of its run.
type Job = (String, usize);

const MESH: &str = "schema { sort node, edge, triangle arrow source, target: edge -> node arrow first, second, long: triangle -> edge
    equation first.source = long.source equation first.target = second.source equation second.target = long.target
    value depth: triangle -> int }";

fn start(count: usize, items: impl Fn(usize) -> String) -> String {
    format!("graph start {{\n{}\n}}", (0..count).map(items).format("\n"))
}

/// Each of the triangles at the start becomes 7 + 6 * 364 elements.
fn split(elements: usize) -> [Job; 2] {
    let count = elements / 2191;
    let over_schema = format!(
        "{MESH} {} rule split {{ keep ab: edge(a, b), bc: edge(b, c), ac: edge(a, c) delete triangle[n](ab, bc, ac) when n < 6
         create az: edge(a, z), bz: edge(b, z), cz: edge(c, z)
         create triangle[n + 1](ab, bz, az), triangle[n + 1](bc, cz, bz), triangle[n + 1](ac, cz, az) }}",
        start(count, |_| "triangle[0]".into())
    );
    let plain = format!(
        "{} rule split {{ keep e(a -> b), e(b -> c), e(a -> c) delete t[n](a, b, c) when n < 6
         create e(a -> z), e(b -> z), e(c -> z), t[n + 1](a, b, z), t[n + 1](b, c, z), t[n + 1](a, c, z) }}",
        start(count, |i| format!("e(a{i} -> b{i}), e(b{i} -> c{i}), e(a{i} -> c{i}), t[0](a{i}, b{i}, c{i})"))
    );
    [over_schema, plain].map(|text| (text, 364 * count))
}

/// A chain of quadrangles, each of ten elements.
fn flip(elements: usize) -> [Job; 2] {
    let count = elements / 10;
    let corners = |i: usize| [0, 1, 2, 3].map(|corner| format!("v{}", 3 * i + corner));
    let over_schema = format!(
        "schema \"semi-simplicial-sets\" {} rule flip {{ keep ab: edge(a, b), bc: edge(b, c), cd: edge(c, d), ad: edge(a, d)
         delete ac: edge(a, c), triangle(ab, bc, ac), triangle(ac, cd, ad)
         create bd: edge(b, d), triangle(ab, bd, ad), triangle(bc, cd, bd) }}",
        start(count, |i| {
            let [a, b, c, d] = corners(i);
            let [ab, bc, cd, ad, ac] = [0, 1, 2, 3, 4].map(|side| format!("e{}", 5 * i + side));
            format!("{ab}: edge({a}, {b}), {bc}: edge({b}, {c}), {cd}: edge({c}, {d}), {ad}: edge({a}, {d}), {ac}: edge({a}, {c}), triangle({ab}, {bc}, {ac}), triangle({ac}, {cd}, {ad})")
        })
    );
    let plain = format!(
        "{} rule flip {{ keep e(a -> b), e(b -> c), e(c -> d), e(a -> d) delete e(a -> c), t(a, b, c), t(a, c, d)
         create e(b -> d), t(a, b, d), t(b, c, d) }}",
        start(count, |i| {
            let [a, b, c, d] = corners(i);
            format!("e({a} -> {b}), e({b} -> {c}), e({c} -> {d}), e({a} -> {d}), e({a} -> {c}), t({a}, {b}, {c}), t({a}, {c}, {d})")
        })
    );
    [over_schema, plain].map(|text| (text, count))
}

/// One token runs along a chain of transitions. The text is the same with and without the schema.
fn tokens(elements: usize) -> [Job; 2] {
    let count = elements / 4;
    let net = start(count, |i| {
        format!(
            "input(p{i}, t{i}), output(p{}, t{i}){}",
            i + 1,
            if i == 0 { ", token(p0)" } else { "" }
        )
    });
    let plain = format!(
        "{net} rule fire {{ keep input(from, t), output(to, t) delete token(from) create token(to) }}"
    );
    [format!("schema \"petri-nets\" {plain}"), plain].map(|text| (text, count))
}

/// A path in which every other node is marked. `change` is what becomes of those.
fn in_context(elements: usize, change: &str) -> Job {
    let count = elements / 5;
    let path = start(count, |i| {
        format!("e(a{i} -> b{i}), e(b{i} -> a{}), mark(b{i})", i + 1)
    });
    (
        format!("rewriting sqpo {path} rule r {{ delete mark(x) {change} }}"),
        count,
    )
}

fn measure(bench: &Bench, (text, steps): Job) -> Outcome<Usage> {
    let file = bench.path("job.hgr");
    std::fs::write(&file, text)?;
    bench.measure(bench.dpo("run", &file, 1).arg("--json"), || {
        Ok(bench.json()?["steps"] == steps)
    })
}

pub(crate) fn table(bench: &Bench) -> Outcome {
    heading(&[
        "A million elements",
        "Over a schema",
        "On hypergraphs",
        "Times the time",
        "Times the memory",
        "Times the time for a tenth",
    ]);
    for (name, jobs) in [
        ("Splitting triangles", split as fn(usize) -> [Job; 2]),
        ("Flipping edges", flip),
        ("The token game", tokens),
    ] {
        let [tenth, _] = jobs(100_000);
        let tenth = measure(bench, tenth)?;
        let [own, plain] = jobs(1_000_000).map(|job| measure(bench, job));
        let [own, plain] = [own?, plain?];
        println!(
            "| {name} | {own} | {plain} | {:.2} | {:.2} | {:.1} |",
            own.cpu / plain.cpu,
            own.megabytes / plain.megabytes,
            own.cpu / tenth.cpu
        );
    }
    heading(&[
        "Each marked node",
        "100,000 items",
        "1,000,000 items",
        "Times the time",
        "Times the memory",
    ]);
    for (name, change) in [
        ("is cloned", "clone y = x"),
        ("is deleted with its edges", "delete x"),
    ] {
        let small = measure(bench, in_context(100_000, change))?;
        println!(
            "| {name} | {} |",
            small.growth_to(measure(bench, in_context(1_000_000, change))?)
        );
    }
    Ok(())
}
