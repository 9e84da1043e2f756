//! The models and graph files of other tools.

use itertools::Itertools;

use crate::shell::{Shell, numbers};

/// A graph of GROOVE: edges `from label to`, and labels on a node as `node label`, between semicolons.
fn gxl(items: &str) -> String {
    let edges = items
        .split(';')
        .map(|item| item.split_whitespace().collect_vec())
        .map(|words| (words[0], words[1], *words.get(2).unwrap_or(&words[0])))
        .collect_vec();
    let nodes = edges
        .iter()
        .flat_map(|edge| [edge.0, edge.2])
        .unique()
        .map(|id| format!("<node id=\"{id}\"/>"))
        .join("");
    let edges = edges.iter().map(|(from, label, to)| format!("<edge from=\"{from}\" to=\"{to}\"><attr name=\"label\"><string>{label}</string></attr></edge>\n"));
    format!("<gxl><graph>{nodes}\n{}</graph></gxl>", edges.format(""))
}

/// A shell with the folder g.gps.
fn folder(files: &[(&str, &str)]) -> Shell {
    let shell = Shell::new();
    std::fs::create_dir(shell.path("g.gps")).unwrap();
    files.iter().fold(shell, |shell, (name, text)| {
        let is_graph = [".gst", ".gpr", ".gty"]
            .iter()
            .any(|extension| name.ends_with(extension));
        shell.with(
            &format!("g.gps/{name}"),
            &if is_graph { gxl(text) } else { (*text).into() },
        )
    })
}

#[test]
fn groove_grammars_have_grooves_counts_also_as_hgr() {
    let two = ("start.gst", "a type:A; b type:A");
    let mark = ("mark.gpr", "x type:A; x cnew:flag:m");
    let pick = ("pick.gpr", "x type:A; x par:0; x cnew:flag:m");
    type Files<'a> = &'a [(&'a str, &'a str)];
    let cases: [(Files, &str, [u64; 3]); 12] = [
        (&[two, mark], "", [3, 3, 1]),
        // A node that is only read is no part of the anchor.
        (
            &[two, ("r.gpr", "x type:A; y type:A; x cnew:flag:m")],
            "",
            [3, 3, 1],
        ),
        // A rule that changes nothing is a loop, and keeps no state from being final.
        (&[two, mark, ("seen.gpr", "x flag:m")], "", [3, 5, 1]),
        (
            &[two, ("all.gpr", "q forallx:; x type:A; x @ q; x del:")],
            "",
            [2, 1, 1],
        ),
        // The other end of an edge at a deleted node is no part of it either.
        (
            &[
                ("start.gst", "a type:A; a e b; a e c"),
                ("r.gpr", "x type:A; x del:; x e y"),
            ],
            "",
            [2, 1, 1],
        ),
        (
            &[
                ("start.gst", "a p b; b q c"),
                (
                    "r.gpr",
                    "x del:?l[^q] y; y new:?l x; y not:?l x; x cnew:flag:m",
                ),
            ],
            "",
            [3, 2, 1],
        ),
        (
            &[
                ("start.gst", "a e b; b e c; a flag:s"),
                ("r.gpr", "x flag:s; x e+ y; y cnew:flag:m"),
            ],
            "",
            [4, 4, 1],
        ),
        // `let:` replaces only a value of the same type.
        (
            &[
                ("start.gst", "a let:n=0; a let:n=0.5"),
                ("r.gpr", "x let:n=1; x cnew:flag:m"),
            ],
            "",
            [2, 1, 1],
        ),
        (&[two, mark, ("c.gcp", "mark*;")], "--program c", [3, 3, 3]),
        // Control undoes nothing, and a state in which it is stuck is not final.
        (
            &[two, mark, ("c.gcp", "try { mark; mark; mark; } else mark;")],
            "--program c",
            [3, 3, 0],
        ),
        (
            &[
                two,
                pick,
                ("drop.gpr", "x del:; x par:0"),
                ("c.gcp", "node n; pick(out n); pick; drop(n);"),
            ],
            "--program c",
            [4, 4, 1],
        ),
        (
            &[two, mark, ("system.properties", "checkIsomorphism=false")],
            "",
            [4, 4, 1],
        ),
    ];
    for (files, flags, wanted) in cases {
        let shell = folder(files);
        shell.out(&format!(
            "dpo convert g.gps g.hgr {flags} && dpo draw g.gps {flags} && dpo check g.gps {flags}"
        ));
        for file in [format!("g.gps {flags}"), "g.hgr".into()] {
            assert_eq!(
                numbers(
                    &shell.json(&format!("dpo explore {file}")),
                    ["states", "transitions", "final"]
                ),
                wanted,
                "{files:?} as {file}"
            );
        }
    }
}

#[test]
fn what_groove_has_beyond_that_is_refused_by_name_and_place() {
    let start = ("start.gst", "a type:A");
    let grow = ("grow.gpr", "x new:");
    folder(&[start, grow, ("c.gcp", "gorw;")]).fails(
        "dpo explore g.gps --program c",
        2,
        "did you mean `grow`",
    );
    folder(&[
        start,
        ("renew.gpr", "x new:; y del:"),
        ("system.properties", "\ncheckIsomorphism = false"),
    ])
    .fails(
        "dpo check g.gps",
        2,
        "system.properties:2:1: not supported: `checkIsomorphism=false`",
    );
    folder(&[start, ("r.gpr", "x type:A; x ask:0")]).fails(
        "dpo run g.gps",
        2,
        "r.gpr:3:1: not supported: values that are asked for",
    );
    folder(&[start]).fails("dpo run g.gps --graph strat", 2, "did you mean `start`");
}

#[test]
fn graph_files_keep_what_they_can_and_warn_of_the_rest() {
    let shell = Shell::new();
    for (file, items, warning) in [
        ("dot-concat.dot", "e(northgate -> b)", ""),
        ("dot-subgraph-caps.dot", "e(a -> b) e(a -> c)", ""),
        ("dot-subgraph-right.dot", "e(a -> b) e(a -> c)", ""),
        ("dot-subgraph-left.dot", "a b e(a -> c) e(b -> c)", ""),
        ("dot-key.dot", "x(a -> b)", ""),
        ("dot-amp.dot", "e(`a&amp;b` -> `a&b`)", ""),
        ("dot-strict.dot", "e(a -> b)", ""),
        ("dot-comment.gv", "e(a -> b)", ""),
        (
            "dot-weight.dot",
            "e[5, 3](a -> b)",
            "in order: weight, capacity",
        ),
        (
            "dot-dir-back.dot",
            "a e(b -> a) e(c -> d) e(d -> c)",
            "turns an edge round",
        ),
        ("dot-ports.dot", "e(a -> b)", "ports"),
        ("dot-html.dot", "e(a -> b)", "labels of nodes"),
        ("dot-undirected.gv --undirected once", "e(a -> b)", ""),
        (
            "dot-undirected.gv --undirected pairs",
            "e(a -> b) e(b -> a)",
            "",
        ),
        ("group.graphml", "a `a::b`", "flattened"),
        ("graphml-default-weight.graphml", "e[4](a -> b)", ""),
        ("graphml-gephi-label.graphml", "road(a -> b)", ""),
        (
            "graphml-yed.graphml",
            "road(n0 -> n1) label[\"Home\"](n0)",
            "yEd",
        ),
        ("graphml-latin2.graphml", "Łódź", ""),
        ("json-node-link.json", "e(0 -> 1)", ""),
    ] {
        let output = shell.run(&format!("dpo convert cases/faults/{file} --to hgr"));
        assert_eq!(
            output.out.split_whitespace().join(" "),
            format!("graph start {{ {items} }}"),
            "{file}"
        );
        assert!(
            output.err.contains(warning) && output.err.is_empty() == warning.is_empty(),
            "{file}: {}",
            output.err
        );
    }
    shell.fails(
        "dpo convert cases/faults/stray-symbols.dot",
        2,
        "1:13: expected a name, found `*`",
    );
    shell.fails(
        "dpo convert cases/faults/trs-vars.trs",
        2,
        "unknown section `VARIABLES`",
    );
    shell.fails(
        "dpo convert cases/faults/trs-start.trs",
        2,
        "not supported: problems of complexity",
    );
    shell.fails(
        "dpo convert cases/faults/trs-srs.srs",
        2,
        "not supported: string rewriting",
    );
}

#[test]
fn graphml_has_only_what_networkx_and_igraph_read() {
    let shell = Shell::new().with(
        "g.hgr",
        "graph start { `one\\ntwo`[2](a -> b), far[7](a), among(a, b -> a) }",
    );
    let text = shell.out("dpo convert g.hgr --to graphml");
    assert!(
        !text.contains("<hyperedge") && !text.contains("for=\"all\""),
        "{text}"
    );
    for part in [
        "one&#10;two",
        "attr.name=\"far\" attr.type=\"long\"",
        "<data key=\"weight\">2<",
        "<data key=\"place\">2<",
    ] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn an_edge_on_one_node_is_a_line_in_it_and_a_node_keeps_its_place() {
    let shell = Shell::new().with(
        "g.hgr",
        "rule r { keep e(a -> b), e(b -> c) delete m(a), e(c -> gone), gone create k(c -> a) }",
    );
    let picture = shell.out("dpo draw g.hgr --rule r");
    assert!(
        !picture.contains("rx=\"0\"")
            && shell
                .out("dpo draw g.hgr --rule r --boxes")
                .contains("rx=\"0\"")
    );
    let heights = picture
        .lines()
        .filter(|line| line.ends_with(">b</text>"))
        .map(|line| line.split('"').nth(3))
        .collect_vec();
    assert!(
        heights.len() == 3 && heights.iter().all_equal(),
        "{picture}"
    );
}

#[test]
fn tikz_stays_within_what_tex_can_set() {
    let shell = Shell::new();
    assert!(
        shell
            .out("dpo draw cases/faults/tikz-greek.hgr --to tikz")
            .is_ascii()
    );
    let chain = shell.out("dpo draw cases/faults/tikz-long-chain.hgr --to tikz");
    assert!(
        chain
            .split(['(', ',', ')'])
            .filter_map(|word| word.parse::<f64>().ok())
            .all(|length| length < 16_000.0)
    );
}
