//! How the readers scale from 4 MB, the size of the largest public problem, to ten times that.

use std::fs::File;
use std::io::{BufWriter, Write};

use crate::Outcome;
use crate::measure::{Bench, Usage, heading};

/// For each format: the start of a file, a part to repeat with `#` numbered, and the end. The others are compared with the first.
const TEMPLATES: &[(&str, [&str; 3])] = &[
    ("hgr", ["graph start {\n", "road[#](town# -> port#)\n", "}"]),
    ("host", ["[\n", "(#, \"town\":#)\n", "| ]"]),
    (
        "json",
        [
            "{\"edges\": [], \"nodes\": [\n",
            "{\"id\": \"town#\", \"sort\": \"Town\"},\n",
            "{\"id\": \"last\"}]}",
        ],
    ),
    (
        "dot",
        ["digraph {\n", "town# -> port# [label=\"road\"];\n", "}"],
    ),
    (
        "graphml",
        [
            "<graphml><graph edgedefault=\"directed\">\n",
            "<node id=\"n#\"/><edge source=\"n#\" target=\"n0\"/>\n",
            "</graph></graphml>",
        ],
    ),
    (
        "ggx",
        [
            "<Document><GraphTransformationSystem><TaggedValue Tag=\"dangling\" TagValue=\"true\"/>\
             <TaggedValue Tag=\"injective\" TagValue=\"true\"/><Types><NodeType ID=\"T\" name=\"Town\"/></Types><Graph>\n",
            "<Node ID=\"I#\" type=\"T\"/>\n",
            "</Graph></GraphTransformationSystem></Document>",
        ],
    ),
    (
        "rec",
        [
            "REC-SPEC Large\nSORTS\nS\nCONS\na : -> S\npair : S S -> S\nEVAL\n",
            "pair(pair(a, pair(a, a)), pair(pair(a, a), pair(a, pair(a, a))))\n",
            "END-SPEC",
        ],
    ),
    (
        "trs",
        ["(VAR x y) (RULES\n", "f#(s(x), y) -> c(f#(x, y), y)\n", ")"],
    ),
    (
        "ari",
        [
            "(format TRS) (fun s 1) (fun c 2)\n",
            "(fun f# 2) (rule (f# (s x) y) (c (f# x y) y))\n",
            "",
        ],
    ),
    (
        "xtc",
        [
            "<problem><trs><rules>\n",
            "<rule><lhs><funapp><name>f#</name><arg><var>x</var></arg></funapp></lhs><rhs><var>x</var></rhs></rule>\n",
            "</rules></trs></problem>",
        ],
    ),
];

fn check(
    bench: &Bench,
    format: &str,
    [start, part, end]: [&str; 3],
    bytes: usize,
) -> Outcome<Usage> {
    let path = bench.path(&format!("large.{format}"));
    let mut file = BufWriter::new(File::create(&path)?);
    let mut written = 0;
    file.write_all(start.as_bytes())?;
    for text in (0..).map(|number: u32| part.replace('#', &number.to_string())) {
        file.write_all(text.as_bytes())?;
        written += text.len();
        if written >= bytes {
            break;
        }
    }
    file.write_all(end.as_bytes()).and_then(|()| file.flush())?;
    bench.measure(&mut bench.dpo("check", &path, 1), || {
        Ok(bench.read("stderr")?.is_empty())
    })
}

pub(crate) fn table(bench: &Bench) -> Outcome {
    heading(&[
        "Format",
        "4 MB",
        "40 MB",
        "Times the time",
        "Times the memory",
        "Times the time of hgr",
        "Times its memory",
    ]);
    let mut first = None;
    for &(format, template) in TEMPLATES {
        let small = check(bench, format, template, 4_000_000)?;
        let large = check(bench, format, template, 40_000_000)?;
        let hgr = *first.get_or_insert(large);
        println!(
            "| {format} | {} | {:.1} | {:.1} |",
            small.growth_to(large),
            large.cpu / hgr.cpu,
            large.megabytes / hgr.megabytes
        );
    }
    Ok(())
}
