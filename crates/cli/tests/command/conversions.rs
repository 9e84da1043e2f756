//! What `convert` writes reads back, and means the same.

use crate::shell::Shell;

#[test]
fn a_derivation_replays_after_every_conversion() {
    let shell = Shell::new().with(
        "g.hgr",
        "graph start { e(a -> b), c, m(b), d: Town, m(f) } rule r { delete m(x) }",
    );
    shell.out("dpo run g.hgr --save d && dpo convert g.hgr h.hgr");
    shell.fails("dpo replay h.hgr d", 0, "2 steps checked");
    for format in ["hgr", "json", "dot", "graphml"] {
        shell.out(&format!(
            "dpo convert g.hgr --graph start one.{format} && dpo convert one.{format} two.hgr"
        ));
        shell.fails("dpo replay g.hgr d --graph two.hgr", 0, "2 steps checked");
    }
}

#[test]
fn the_elements_of_a_schema_keep_their_numbers() {
    for graph in [
        "q: cell[1](p), s: tag(q), p: cell[2](p), t: tag(p)",
        "a, b, c, a: cell[1](c), b: cell[2](b), c: cell[3](a), tag(c), tag(a)",
        "a: cell[1](a), b: cell[2](a), flag(b), tag(a), flag(a), tag(b)",
    ] {
        let grammar = format!(
            "schema {{ sort tag, flag, cell arrow on: tag -> cell arrow at: flag -> cell
                      arrow next: cell -> cell value v: cell -> int }}
             graph start {{ {graph} }}
             rule untag {{ keep x: cell(x) delete t: tag(x) }}
             rule unflag {{ keep x: cell(x) delete f: flag(x) }}"
        );
        let shell = Shell::new().with("g.hgr", &grammar);
        shell.out("dpo run g.hgr --save d && dpo convert g.hgr h.hgr && dpo run h.hgr --save e");
        assert_eq!(shell.read("d"), shell.read("e"), "{graph}");
        for file in ["i.hgr", "i.json"] {
            shell.out(&format!(
                "dpo convert g.hgr --graph start {file} && dpo run g.hgr --graph {file} --save e"
            ));
            assert_eq!(shell.read("d"), shell.read("e"), "{graph} in {file}");
        }
    }
}

#[test]
fn a_graph_is_chosen_only_in_a_grammar() {
    let shell = Shell::new().with("g.dot", "digraph { a }");
    for command in ["convert", "draw"] {
        shell.fails(
            &format!("dpo {command} g.dot --graph other"),
            2,
            "--graph needs a grammar",
        );
    }
}
