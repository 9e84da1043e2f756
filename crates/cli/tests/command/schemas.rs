//! Each command on grammars over a schema, and under the other approaches.

use serde_json::json;

use crate::shell::{Shell, numbers};

const WEIGHTED: &str = "schema { sort node, edge arrow source, target: edge -> node value size: node -> int value name: edge -> string }\n";

fn result(rest: &str) -> String {
    let shell = Shell::new().with("g.hgr", &format!("{WEIGHTED}{rest}"));
    let printed = shell.out("dpo run g.hgr --save d > out && dpo replay g.hgr d | cmp - out && echo show | dpo repl out");
    printed.trim().into()
}

#[test]
fn a_run_counts_the_elements_of_each_sort() {
    let found = Shell::new().json("dpo run docs/examples/mesh.hgr");
    assert_eq!(
        found["elements"].to_string(),
        json!({"node": 16, "edge": 42, "triangle": 27}).to_string()
    );
}

#[test]
fn set_changes_a_value_and_keeps_what_points_to_the_element() {
    let rest = r#"graph start { a: node[1], b: node[5], edge["x"](a, b) } rule r { keep x: node[n] when n < 3 set x.size = n + 1 }"#;
    assert_eq!(result(rest), r#"{a: node[3], b: node[5], edge["x"](a, b)}"#);
}

#[test]
fn only_equal_values_merge_unless_they_are_set() {
    let start =
        r#"graph start { a: node[1], b: node[1], c: node[2], edge["x"](a, b), edge["y"](b, c) }"#;
    assert_eq!(
        result(&format!(
            "{start} rule r {{ delete edge(x, y) merge x = y }}"
        )),
        r#"{a: node[1], c: node[2], edge["y"](a, c)}"#
    );
    let sum =
        "rule r { keep x: node[m], y: node[n] delete edge(x, y) merge x = y set y.size = m + n }";
    assert_eq!(result(&format!("{start} {sum}")), "{a: node[4]}");
}

#[test]
fn merging_elements_merges_their_images() {
    let rest = r#"matching injective graph start { a: node[0], b: node[0], c: node[0], d: node[0], e: edge["x"](a, b), edge["x"](c, d) }
        rule r { keep e: edge, f: edge merge e = f }"#;
    assert_eq!(
        result(rest),
        r#"{a: node[0], b: node[0], e: edge["x"](a, b)}"#
    );
}

#[test]
fn a_condition_may_read_the_values_and_images_of_matched_elements() {
    let start = r#"matching injective graph start { a: node[1], b: node[2], edge["x"](a, b), edge["y"](b, a) }"#;
    for rule in [
        "delete e: edge forbid e: edge(s, t), s: node[2]",
        "delete edge(s, t) keep s: node[n] require s: node[m] { when m == 1 }",
    ] {
        assert_eq!(
            result(&format!("{start} rule r {{ {rule} }}")).replace("n3: ", ""),
            r#"{a: node[1], b: node[2], edge["y"](b, a)}"#
        );
    }
}

#[test]
fn what_is_created_glues_fresh_images() {
    let text = r#"schema "semi-simplicial-sets" graph start { edge(a, b), edge(b, c), edge(a, c), edge(c, d) }
        rule fill { keep x: edge, y: edge, z: edge create triangle(x, y, z) forbid triangle(x, y, z) }"#;
    assert_eq!(
        Shell::new().with("g.hgr", text).json("dpo run g.hgr")["elements"]["triangle"],
        1
    );
}

#[test]
fn bad_elements_get_errors_with_their_place() {
    let mesh = "schema \"semi-simplicial-sets\"\n";
    let successor = "schema { sort state arrow next: state -> state }\n";
    for (schema, rest, message) in [
        (
            mesh,
            "graph g { e: edge(a, b),\n t: triangle(e, e, e) }",
            ":3:2: the equation `first.target = second.source` fails at `t`",
        ),
        (
            mesh,
            "rule r { keep e: edge(a, b) create triangle(e, e, e) }",
            ":2:36: in `r`: the equation `first.target = second.source` fails at this triangle",
        ),
        (
            mesh,
            "graph g { edge(a) }",
            "the arrows of `edge` are (source, target)",
        ),
        (
            mesh,
            "graph g { e: edge(e, a) }",
            "`e` has the sort `edge`, but here it needs the sort `node`",
        ),
        (
            mesh,
            "graph g { e: edge(a, b), e: edge(b, b) }",
            "`e` is given two different images",
        ),
        (mesh, "graph g { a }", "`a` has no sort"),
        (mesh, "rule r { keep edeg(a, b) }", "did you mean `edge`?"),
        (
            mesh,
            "rule r { keep e: edge(a, b) delete a }",
            "`e` is kept, but points to a deleted element",
        ),
        (
            mesh,
            "rule r { delete a: node create edge(a, b) }",
            "`a` is deleted",
        ),
        (
            mesh,
            "rule r { keep a: node clone b = a }",
            "`clone` needs `rewriting sqpo`",
        ),
        (mesh, "sort A", "has no `sort` declarations"),
        (successor, "rule r { create s }", "infinitely many"),
        (successor, "graph g { s }", "infinitely many"),
        (WEIGHTED, "graph g { a: node }", "`a` needs its values"),
        (
            WEIGHTED,
            "graph g { a: node[\"x\"] }",
            "the value `size` has the type int, not string",
        ),
        (
            WEIGHTED,
            "rule r { keep edge[s](a, b) set a.size = s }",
            "the value `size` has the type int, not string",
        ),
        (
            WEIGHTED,
            "rule r { keep a: node set a.sise = 1 }",
            "did you mean `size`?",
        ),
        (WEIGHTED, "rule r { create a: node }", "needs its values"),
        (
            "",
            "rule r { keep a set a.size = 1 }",
            "`set` needs a schema",
        ),
        (
            "",
            "graph g { a } schema \"sets\"",
            "a schema must come before",
        ),
        ("", "schema \"set\"", "did you mean `sets`?"),
    ] {
        Shell::new()
            .with("g.hgr", &format!("{schema}{rest}"))
            .fails("dpo check g.hgr", 2, message);
    }
}

#[test]
fn grammars_and_instances_convert_without_loss() {
    for name in ["mesh", "net", "interaction", "division"] {
        let shell = Shell::new();
        shell.out(&format!(
            "dpo convert docs/examples/{name}.hgr a.hgr && dpo convert a.hgr | cmp - a.hgr"
        ));
        shell.out("dpo convert a.hgr a.json && dpo convert a.json b.hgr && dpo convert b.hgr --to json | cmp - a.json");
        let found = shell.json("dpo explore a.hgr --graph a.json --find b.hgr");
        assert_eq!(numbers(&found, ["states"]), [1]);
        let pictures = shell.out("dpo draw a.hgr --to dot && dpo draw a.hgr --step 1 --to dot && dpo draw a.json --to dot");
        assert!(!pictures.contains("shape=box, label=\"cell"), "{pictures}");
    }
}

#[test]
fn elements_of_another_file_keep_their_names() {
    let shell = Shell::new().with("one.hgr", "graph start { mine: token(nowhere) }");
    assert!(
        shell
            .out("dpo run docs/examples/net.hgr --graph one.hgr")
            .contains("mine: token(nowhere)")
    );
    shell.fails(
        "dpo run docs/examples/net.hgr --graph docs/examples/mesh.hgr",
        2,
        "the schema is declared differently",
    );
    shell.fails(
        "dpo run docs/examples/prune.hgr --graph docs/examples/mesh.hgr",
        2,
        "this file has a schema",
    );
}

#[test]
fn critical_pairs_are_instances() {
    let shell = Shell::new().with(
        "g.hgr",
        "matching injective schema \"symmetric-graphs\" rule cut { delete e: edge }",
    );
    let found = shell.json("dpo pairs g.hgr");
    assert_eq!(found["exact"], true);
    // Both steps take one edge, in the same direction or in opposite ones.
    assert_eq!(found["pairs"].as_array().unwrap().len(), 2, "{found}");
    assert!(shell.out("dpo draw g.hgr --pair 1").contains("reverse"));
}

#[test]
fn the_provers_take_single_pushouts() {
    let shell = Shell::new().with("g.hgr", "rewriting spo rule r { delete a }");
    for command in ["termination", "confluence"] {
        assert_eq!(shell.json(&format!("dpo {command} g.hgr"))["answer"], "YES");
    }
}

#[test]
fn the_new_words_are_still_names() {
    let text = "sort simple, rewriting, schema, spo graph start { clone: simple, set: spo } rule r { keep clone: simple delete set set: spo }";
    let shell = Shell::new().with("g.hgr", text);
    assert_eq!(
        numbers(&shell.json("dpo run g.hgr"), ["steps", "nodes"]),
        [1, 1]
    );
}

#[test]
fn a_derivation_says_which_edges_share_an_image() {
    let text =
        "rewriting spo graph start { m(a), m(a) } rule r { delete m(x), m(x) } program main = r";
    let shell = Shell::new()
        .with("g.hgr", text)
        .with("one", "derivation 2 r(x = 0) {1 = 0}")
        .with("two", "derivation 1 r(x = 0)");
    assert_eq!(shell.json("dpo replay g.hgr one")["edges"], 1);
    assert_eq!(shell.json("dpo replay g.hgr two")["edges"], 0);
}
