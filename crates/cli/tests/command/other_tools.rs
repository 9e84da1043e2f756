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

fn gp2(program: &str, host: &str) -> Shell {
    Shell::new().with("p.gp2", program).with("g.host", host)
}

#[test]
fn gp2_programs_give_host_graphs() {
    let relabel = |variables: &str, from: &str, to: &str, condition: &str| {
        format!(
            "Main = r\nr({variables}) [ (n, {from}) | ] => [ (n, {to}) | ] interface = {{n}} {condition}"
        )
    };
    let cases = [
        (relabel("a, b: atom; x: list", "a : x : b", "b : length(x) : a", ""), "[ (1, 1) (2, 1 : 2 : 3 : \"z\") | ]", "[ (1, 1) (2, \"z\" : 2 : 1) | ]"),
        (relabel("c: char; s: string", "\"a\" . s . c", "c . s", ""), "[ (1, \"b\") (2, \"abcd\") | ]", "[ (1, \"b\") (2, \"dbc\") | ]"),
        (relabel("x: list", "x # any", "indeg(n) : outdeg(n) # any", "where not int(x)"), "[ (1, 5 # red) (2(R), empty # blue) | (0, 2, 2, empty) (1, 1, 2, 3) ]", "[ (1, 5 # red) (2(R), 2 : 1 # blue) | (0, 2, 2, empty) (1, 1, 2, 3) ]"),
        // A node that is no root in the rule may be one in the graph.
        ("Main = r! r() [ (n, 1) | ] => [ | ] interface = {}".into(), "[ (1(R), 1) (2, 1) | (0, 2, 2, empty) ]", "[ (2, 1) | (0, 2, 2, empty) ]"),
        // A bidirectional edge keeps its direction, and `edge` sees the matched edges too.
        ("Main = r r() [ (a, 1) (b, 2) | (e(B), a, b, empty) ] => [ (a, 1) (b, 2) | (e(B), a, b, 7 # red) ] interface = {a, b} where edge(b, a)".into(), "[ (1, 1) (2, 2) | (0, 2, 1, empty) ]", "[ (1, 1) (2, 2) | (0, 2, 1, 7 # red) ]"),
        ("Main = (P; Stop)! P = [ up(i: int) [ (n, i) | ] => [ (n, i + 1) | ] interface = {n} ] up Stop = if up then break up() [ (n, 3) | ] => [ (n, 3) | ] interface = {n}".into(), "[ (1, 0) | ]", "[ (1, 3) | ]"),
    ];
    for (program, host, wanted) in cases {
        assert_eq!(
            gp2(&program, host)
                .out("dpo run p.gp2 --graph g.host")
                .split_whitespace()
                .join(" "),
            wanted,
            "{program}"
        );
    }
    gp2(&relabel("", "1", "2", ""), "[ (1, 2) | ]").fails(
        "dpo run p.gp2 --graph g.host",
        1,
        "the program failed",
    );
    gp2(&relabel("x: list", "x", "x + 1", ""), "[ | ]").fails(
        "dpo check p.gp2",
        2,
        "p.gp2:2:30: an integer is needed here",
    );
}

#[test]
fn either_branch_of_a_gp2_or_may_be_taken_even_if_it_fails() {
    let shell = gp2(
        "Main = if (r or fail) then r else skip r() [ (n, 1) | ] => [ (n, 2) | ] interface = {n}",
        "[ (0, 1) | ]",
    );
    let found = shell.json("dpo explore p.gp2 --graph g.host --finals");
    let results = found["final_states"]
        .as_array()
        .unwrap()
        .iter()
        .map(|state| {
            state["graph"]
                .as_str()
                .unwrap()
                .split_whitespace()
                .join(" ")
        });
    assert_eq!(
        results.sorted().collect_vec(),
        ["[ (0, 1) | ]", "[ (0, 2) | ]"]
    );
}

#[test]
fn agg_rules_compute_and_follow_their_order() {
    let shell = Shell::new();
    for (file, sort) in [
        ("priority-zero", ": C"),
        ("layered-loop", ": C"),
        ("saved-match", ": B"),
    ] {
        assert!(
            shell
                .out(&format!("dpo run cases/faults/agg-{file}.ggx"))
                .contains(sort),
            "{file}"
        );
    }
    let result = shell.out("dpo run cases/grammars/accounts.ggx");
    for line in [
        "balance[4](rich)",
        "owner[\"ann+3+3\"](rich)",
        "balance[50](frozen)",
        "balance[40](lonely)",
    ] {
        assert!(result.contains(line), "{result}");
    }
    assert!(!result.contains("empty"), "{result}");
    shell.fails(
        "sed 's/b - fee/new Random().nextInt()/' cases/grammars/accounts.ggx | dpo check -",
        2,
        "not supported: this Java",
    );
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
