//! Files with undirected edges.

use crate::shell::{Shell, numbers};

const SPREAD: &str =
    "rule spread { keep e(x -> y), seen[1](x) forbid seen[1](y) create seen[1](y) }";
const ROADS: &str = "graph { a [seen=1]; a -- b; c -- b; d -- c }";

fn shell() -> Shell {
    Shell::new()
        .with("spread.hgr", SPREAD)
        .with("roads.dot", ROADS)
}

#[test]
fn each_format_has_them_without_a_warning() {
    let graphml = |graph: &str, edge: &str| {
        format!(
            r#"<graphml><graph edgedefault="{graph}"><node id="a"/><node id="b"/><edge source="b" target="a" {edge}/></graph></graphml>"#
        )
    };
    let nodes = r#""nodes": [{"id": "a"}, {"id": "b"}]"#;
    for text in [
        "graph { a; b -- a }".into(),
        "digraph { a; b -> a [dir=none] }".into(),
        graphml("undirected", ""),
        graphml("directed", r#"directed="false""#),
        graphml("directed", r#"directed="0""#),
        format!(r#"{{"directed": false, {nodes}, "links": [{{"source": "b", "target": "a"}}]}}"#),
        format!(
            r#"{{{nodes}, "edges": [{{"label": "e", "sources": ["b", "a"], "symmetric": true}}]}}"#
        ),
    ] {
        let shell = Shell::new().with("g", &text);
        let output = shell.run("dpo convert g");
        assert_eq!(
            output.out, "symmetric e\n\ngraph start {\n  e(a, b)\n}\n",
            "{text}"
        );
        assert_eq!(output.err, "", "{text}");
        let pairs = shell.out("dpo convert g --undirected pairs");
        assert!(pairs.contains("e(b -> a)\n  e(a -> b)"), "{pairs}");
    }
}

#[test]
fn they_are_written_back_without_a_direction() {
    let shell = shell();
    let dot = shell.out("dpo convert roads.dot --to dot");
    assert!(dot.starts_with("graph {") && !dot.contains("->"), "{dot}");
    let graphml = shell.out("dpo convert roads.dot --to graphml");
    assert!(graphml.contains(r#"edgedefault="undirected""#), "{graphml}");
    let result = shell.out("dpo run spread.hgr --graph roads.dot");
    assert!(result.starts_with("symmetric e\n"), "{result}");
}

#[test]
fn a_rule_follows_them_both_ways_from_every_format() {
    let shell = shell();
    for format in ["gv", "graphml", "json", "hgr"] {
        shell.out(&format!("dpo convert roads.dot roads.{format}"));
        let run = shell.json(&format!(
            "dpo run spread.hgr --graph roads.{format} --save d"
        ));
        assert_eq!(run["steps"], 3, "{format}");
        assert_eq!(
            shell.json("dpo replay spread.hgr d --graph roads.dot")["steps"],
            3
        );
    }
    for (way, counts) in [("once", [1, 5]), ("pairs", [3, 10])] {
        let run = shell.json(&format!(
            "dpo run spread.hgr --graph roads.dot --undirected {way}"
        ));
        assert_eq!(numbers(&run, ["steps", "edges"]), counts);
    }
}

#[test]
fn a_label_that_must_be_directed_is_refused_with_the_choices() {
    let typed = format!("sort T edge e(T -> T) edge seen[int](T) {SPREAD}");
    let shell = shell()
        .with("typed.hgr", &typed)
        .with("both.hgr", &format!("symmetric e {typed}"))
        .with("unary.hgr", "rule r { delete e(x) }")
        .with("arrows.dot", "digraph { a [seen=1]; a -> b }")
        .with("mixed.dot", "digraph { a -> b\nb -> c [dir=none] }");
    for part in [
        "roads.dot:1:21",
        "symmetric e",
        "--undirected once",
        "--undirected pairs",
    ] {
        shell.fails("dpo run typed.hgr --graph roads.dot", 2, part);
    }
    assert_eq!(shell.json("dpo run both.hgr --graph roads.dot")["edges"], 7);
    shell.out("dpo convert roads.dot roads.hgr");
    shell.fails(
        "dpo run typed.hgr --graph roads.hgr",
        2,
        "directed in the grammar",
    );
    shell.fails(
        "dpo run unary.hgr --graph roads.dot",
        2,
        "--undirected once",
    );
    shell.fails(
        "dpo explore spread.hgr --graph arrows.dot --find roads.dot",
        2,
        "symmetric e",
    );
    shell.fails(
        "dpo convert mixed.dot",
        2,
        "mixed.dot:1:11: this `e` is no undirected edge",
    );
}

#[test]
fn an_undirected_grammar_of_agg_matches_both_ways() {
    // The rule keeps an edge that the start graph states the other way round. Its right side may do so too.
    let grammar = |directed: bool, kept: &str| {
        format!(
            r#"<Document><GraphTransformationSystem directed="{directed}">
            <TaggedValue Tag="injective" TagValue="true"/><TaggedValue Tag="dangling" TagValue="true"/>
            <Types><NodeType ID="A" name="A"/><NodeType ID="B" name="B"/><EdgeType ID="E" name="road"/></Types>
            <Graph><Node ID="a" type="A"/><Node ID="b" type="B"/><Edge ID="e" type="E" source="b" target="a"/></Graph>
            <Rule name="r">
              <Graph kind="LHS"><Node ID="x" type="A"/><Node ID="y" type="B"/><Edge ID="f" type="E" source="x" target="y"/></Graph>
              <Graph kind="RHS"><Node ID="X" type="A"/><Node ID="Y" type="B"/><Edge ID="F" type="E" {kept}/></Graph>
              <Morphism><Mapping orig="x" image="X"/><Mapping orig="y" image="Y"/><Mapping orig="f" image="F"/></Morphism>
            </Rule></GraphTransformationSystem></Document>"#
        )
    };
    let shell = Shell::new()
        .with("directed.ggx", &grammar(true, r#"source="X" target="Y""#))
        .with(
            "undirected.ggx",
            &grammar(false, r#"source="Y" target="X""#),
        );
    assert_eq!(shell.json("dpo explore directed.ggx")["transitions"], 0);
    assert_eq!(shell.json("dpo explore undirected.ggx")["transitions"], 1);
    assert!(
        shell
            .out("dpo convert undirected.ggx")
            .contains("symmetric road")
    );
}

#[test]
fn a_picture_has_a_line_without_an_arrowhead() {
    let shell = Shell::new().with(
        "g.hgr",
        "symmetric b graph start { b(x, y), b(y, y), e(y -> z) }",
    );
    for (medium, arrowhead) in [
        ("svg", "<polygon"),
        ("tikz", "-- cycle"),
        ("dot", "arrowhead=normal"),
    ] {
        let picture = shell.out(&format!("dpo draw g.hgr --to {medium}"));
        assert_eq!(picture.matches(arrowhead).count(), 1, "{picture}");
        assert!(
            !picture.contains("shape=box") && !picture.contains(r#"rx="0""#),
            "{picture}"
        );
    }
}
