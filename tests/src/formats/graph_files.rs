//! Every part of another tool's graph file is read, or has no meaning, or is refused by name.

use dpo_formats::graphs::{self, Syntax};
use dpo_formats::{Document, Source};
use itertools::Itertools;

use super::errors::assert_refused;
use crate::support::{assert_isomorphic, case, grammar, graph, read};

/// `items` may have the symmetric label `e` if they start with `~`.
#[track_caller]
fn assert_means(name: &str, text: &str, items: &str) {
    let Document::Graph(found) = read(name, text) else {
        panic!("{text} holds no graph")
    };
    let wanted = match items.strip_prefix('~') {
        Some(items) => grammar(&format!("symmetric e graph start {{ {items} }}"))
            .start()
            .unwrap()
            .clone(),
        None => graph(items),
    };
    assert_isomorphic(&found, &wanted);
}

/// A graph with the marked node `a` and the node `b`.
fn graphml(keys: &str, items: &str) -> String {
    let nodes = "<node id='a'><data key='m'>1</data></node><node id='b'/>";
    format!(
        "<graphml><key id='m' for='node' attr.type='int'/>{keys}<graph edgedefault='directed'>{nodes}{items}</graph></graphml>"
    )
}

#[test]
fn graphml_is_read_with_its_types_and_defaults() {
    let weight = |class: &str| {
        format!(
            "<key id='w' for='edge' attr.name='weight' attr.type='{class}'><default>7</default></key>"
        )
    };
    let edge =
        |text: &str| format!("<edge source='a' target='b'><data key='w'>{text}</data></edge>");
    for (keys, items, wanted) in [
        (weight("integer"), edge("3"), "m[1](a), e[3](a -> b)"),
        (weight("Double"), edge(" 3 "), "m[1](a), e[3.0](a -> b)"),
        (weight("double"), edge("NaN"), "m[1](a), e(a -> b)"),
        (
            weight("long"),
            "<edge source='a' target='b'/>".into(),
            "m[1](a), e[7](a -> b)",
        ),
        (
            String::new(),
            "<edge source='a' target='b' directed='0'/>".into(),
            "~m[1](a), e(a, b)",
        ),
        (
            String::new(),
            "<edge source='a' target='b' directed=' False '/>".into(),
            "~m[1](a), e(a, b)",
        ),
        (
            "<key id='m' for='edge' attr.type='string'/>".into(),
            "<edge id='e0' source='a' target='b' label='KNOWS'><data key='m'>x</data></edge>"
                .into(),
            "m[1](a), KNOWS[\"x\"](a -> b)",
        ),
    ] {
        assert_means("g.graphml", &graphml(&keys, &items), wanted);
    }
}

#[test]
fn what_graphml_does_not_have_is_refused_by_name() {
    let defaults = (0..1001)
        .map(|id| format!("<key id='k{id}'><default/></key>"))
        .join("");
    for (keys, items, cause) in [
        (
            "",
            "<edge source='a' target='b' weight='3'/>",
            "the attribute `weight` of `edge`",
        ),
        (
            "",
            "<edge source='a' target='b' directed='no'/>",
            "not `no`",
        ),
        (
            "",
            "<edge source='a' target='b'><endpoint node='a'/></edge>",
            "the element `endpoint` in `edge`",
        ),
        (
            "",
            "<hyperedge><endpoint node='a' type='to'/></hyperedge>",
            "not `to`",
        ),
        (
            "",
            "<node id='c'><locator/></node>",
            "the element `locator` in `node`",
        ),
        (
            "",
            "<node id='c'><graph edgedefault='mixed'/></node>",
            "not `mixed`",
        ),
        (
            "",
            "<node id='c'><data key='m'>1</data><data key='m'>2</data></node>",
            "given twice",
        ),
        (
            "<key id='d' attr.type='date'/>",
            "<node id='c'><data key='d'>1</data></node>",
            "the type `date`",
        ),
        (
            "<key id='m' for='node' attr.type='string'/>",
            "",
            "declared twice",
        ),
        ("<key id='d' for='nodes'/>", "", "`nodes`"),
        ("<node id='c'/>", "", "the element `node` in `graphml`"),
        ("<graph/>", "", "several graphs"),
        (&defaults, "", "at most 1000"),
    ] {
        assert_refused("g.graphml", &graphml(keys, items), cause);
    }
}

#[test]
fn each_form_of_json_gives_its_graph() {
    for (name, items) in [
        ("cytoscape.json", "age[3](a), e[1.5](a -> b)"),
        ("adjacency.json", "~age[3](a), e(a, b), e(a, b)"),
        ("tree.json", "age[3](a), e(a -> b), e(b -> c), e(a -> d)"),
    ] {
        assert_means(name, &case(&format!("formats/{name}")), items);
    }
    for (text, items) in [
        (
            r#"{"data": [], "directed": false, "multigraph": false, "elements": {"edges": [{"data": {"source": 1, "target": 2}}],
                "nodes": [{"data": {"id": "1", "value": 1, "name": "1"}}, {"data": {"id": "2", "value": 2, "name": "Bo"}}]}}"#,
            r#"~e(a, b), name["Bo"](b)"#,
        ),
        (
            r#"[{"data": {"source": "a", "target": "a"}}, {"data": {"id": "a", "value": 2, "SUID": 7}}, {"data": {"id": "b"}, "removed": true}]"#,
            "e(a -> a), value[2](a)",
        ),
        (
            r#"{"nodes": [{"data": {"id": "a"}, "grabbed": false}, {"data": {"id": "b"}}], "edges": [{"data": {"source": "a", "target": "b"}}]}"#,
            "e(a -> b)",
        ),
        (
            r#"{"directed": true, "nodes": [{"id": "a", "age": NaN}, {"id": "NaN", "age": 31}], "edges": [{"source": "a", "target": "NaN"}]}"#,
            "e(a -> b), age[31](b)",
        ),
        (
            r#"{"multigraph": false, "nodes": [{}, {}], "links": [{"source": 0, "target": 1, "weight": 1}, {"source": 1.0, "target": 0, "weight": 2}]}"#,
            "~e[2](a, b)",
        ),
    ] {
        assert_means("g.json", text, items);
    }
}

#[test]
fn what_json_does_not_have_is_refused_by_name() {
    let deep = format!(
        r#"{{"links": [], "nodes": {}{}}}"#,
        "[".repeat(100_000),
        "]".repeat(100_000)
    );
    for (text, cause) in [
        (
            r#"{"nodes": [], "links": [], "hyperedges": []}"#,
            "the field `hyperedges`",
        ),
        (
            r#"{"nodes": [], "links": [], "edges": []}"#,
            "both `links` and `edges`",
        ),
        (
            r#"{"nodes": [{"id": 1, "id": 2}], "links": []}"#,
            "`id` is given twice",
        ),
        (r#"{"nodes": [{"far": -Infinity}], "links": []}"#, "finite"),
        (
            r#"{"nodes": [], "links": [], "directed": "false"}"#,
            "expected bool",
        ),
        (
            r#"{"nodes": [{}], "adjacency": []}"#,
            "one list for each node",
        ),
        (
            r#"{"elements": {"nodes": [], "links": []}}"#,
            "the field `links`",
        ),
        (
            r#"{"elements": [{"data": {"id": "a"}, "weight": 2}]}"#,
            "the field `weight`",
        ),
        (
            r#"{"schema": {"sorts": ["s"], "values": [{"name": "v", "from": "s", "to": "int"}]}, "elements": [{"sort": "s", "values": {"v": 1, "v": 2}}]}"#,
            "duplicate field `v`",
        ),
        (&deep, "more than 200 deep"),
    ] {
        assert_refused("g.json", text, cause);
    }
}

#[test]
fn a_dot_edge_runs_as_it_is_drawn() {
    for (text, items) in [
        (
            "digraph { a [m=1]; a -> b [dir=back] }",
            "m[1](a), e(b -> a)",
        ),
        (
            "digraph { edge [dir=both]; a -> b -> b }",
            "e(a -> b), e(b -> a), e(b -> b)",
        ),
        (
            "graph { a [m=1]; a -- b [dir=forward] }",
            "m[1](a), e(a -> b)",
        ),
        (
            "strict graph { a:n -- b; b -- a:s [weight=2] }",
            "~e[2](a, b)",
        ),
        ("digraph { a [m=NaN]; b [m=\"NaN\"] }", "a, m[\"NaN\"](b)"),
        (
            "digraph { h [hyperedge=true, label=t]; a [m=1]; a -> h [label=2]; b -> h [label=1] }",
            "m[1](a), t(b, a)",
        ),
    ] {
        assert_means("g.dot", text, items);
    }
    assert_refused("g.dot", "digraph { a -> b [dir=backward] }", "`dir` is");
    let defaults = (0..1001).map(|number| format!("a{number}=1")).join(" ");
    assert_refused(
        "g.dot",
        &format!("digraph {{ node [{defaults}] }}"),
        "at most 1000",
    );
}

#[test]
fn dot_names_are_decoded_unless_two_would_be_alike() {
    let text = r#"digraph { a -> "b&amp;c" -> "d&amp;e" -> "d&e"; h [hyperedge=true]; "b&amp;c" -> h; z }"#;
    let Document::Graph(found) = read("g.dot", text) else {
        panic!("{text} holds no graph")
    };
    let names = (0..found.node_count()).map(|node| found.node_name(node));
    assert_eq!(names.collect_vec(), ["a", "b&c", "d&amp;e", "d&e", "z"]);
    assert_isomorphic(&found, &graph("e(a -> b), e(b -> c), e(c -> d), e(b), z"));
    let place = assert_refused("g.dot", "digraph { a\n -> \"\" }", "is empty or used twice");
    assert_eq!(place, (2, 5));
}

#[test]
fn one_warning_lists_the_attributes_for_drawing() {
    let text = "digraph { a -> b [weight=2, style=bold, color=red]\n node [shape=box] c [URL=x] }";
    let source = Source::from_text("g.dot", text);
    source.read(None).unwrap();
    let warning = source.take_warnings().into_iter().exactly_one().unwrap();
    assert!(
        warning.cause.ends_with(": URL, shape, color, style"),
        "{warning}"
    );
    assert_eq!((warning.line, warning.column), (2, 19));
}

#[test]
fn only_the_layout_of_a_whole_graph_is_passed_over_in_silence() {
    let source = Source::from_text(
        "g.dot",
        "digraph { rankdir=LR; graph [bgcolor=red, year=1999] }",
    );
    source.read(None).unwrap();
    let warning = source.take_warnings().into_iter().exactly_one().unwrap();
    assert!(warning.cause.contains("`year`"), "{warning}");
}

#[test]
fn a_long_string_is_written_in_pieces_that_graphviz_can_scan() {
    let long = graph(&format!("m[\"{}\"](a)", "&\\\"é".repeat(10_000)));
    let text = graphs::write(&long, Syntax::Dot);
    assert!(text.split("\" + \"").all(|piece| piece.len() < 16_384));
    let Document::Graph(again) = read("g.dot", &text) else {
        panic!("no graph")
    };
    assert_isomorphic(&again, &long);
}
