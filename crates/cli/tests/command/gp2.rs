//! Programs of GP 2. The results are those of its compiler.

use itertools::Itertools;

use crate::shell::Shell;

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
fn an_edge_may_have_any_mark() {
    let shell = Shell::new();
    let run = |name: &str| {
        shell.out(&format!(
            "dpo run cases/gp2/{name}.gp2 --graph cases/gp2/grey.host"
        ))
    };
    assert!(!run("grey-any").contains("grey"));
    assert!(run("grey-test").contains("(0, 1 # red)"));
    let turn = "Main = r r() [ (a, 1) (b, 2) | (e, a, b, empty # any) ] => [ (a, 1) (b, 2) | (e, b, a, 7 # any) ]
        interface = {a, b} where edge(a, b, empty # any)";
    for mark in ["red", "green", "blue", "grey", "dashed"] {
        let host = format!("[ (0, 1) (1, 2) | (0, 0, 1, empty # {mark}) ]");
        assert_eq!(
            result(turn, &host),
            format!("[ (0, 1) (1, 2) | (0, 1, 0, 7 # {mark}) ]")
        );
    }
}

#[test]
fn a_derivation_through_edges_with_the_mark_any_replays() {
    let program = "Main = r r() [ (a, 1 # any) (b, 2) | (e(B), a, b, empty # any) ] => [ (a, 1) (b, 2) | ] interface = {a, b}";
    let host = "[ (0, 1 # green) (1, 2) | (0, 1, 0, empty # dashed) ]";
    let shell = gp2(program, host).with("d", "derivation 1\n`r/16`(_b = 1, _a = 0)\n");
    let graph = shell.out("dpo replay p.gp2 d --graph g.host");
    assert_eq!(graph.split_whitespace().join(" "), "[ (0, 1) (1, 2) | ]");
}

fn result(program: &str, host: &str) -> String {
    let graph = gp2(program, host).out("dpo run p.gp2 --graph g.host");
    graph.split_whitespace().join(" ")
}

#[test]
fn the_length_of_a_list_of_one_string_is_that_of_the_string() {
    let program =
        "Main = r! r(x: list) [ (n, 1 : x) | ] => [ (n, length(x) # red) | ] interface = {n}";
    assert_eq!(
        result(
            program,
            r#"[ (0, 1 : "abc") (1, 1 : "abc" : "d") (2, 1 : 55) (3, 1) | ]"#
        ),
        "[ (0, 3 # red) (1, 2 # red) (2, 1 # red) (3, 0 # red) | ]"
    );
}

#[test]
fn an_edge_that_stays_keeps_its_direction() {
    let program = "Main = r r() [ (a, 1) (b, 2) | (e(B), a, b, empty) ] => [ (a, 1) (b, 2) | (e, a, b, 1) ] interface = {a, b}";
    assert_eq!(
        result(program, "[ (0, 1) (1, 2) | (0, 1, 0, empty) ]"),
        "[ (0, 1) (1, 2) | (0, 1, 0, 1) ]"
    );
}

#[test]
fn ids_signs_and_positions_are_read_as_the_compiler_reads_them() {
    let program =
        "Main = r r(i: int) [ (01, i <-1.5e2, - 2>) | ] => [ (1, i + 1) | ] interface = {1}";
    assert_eq!(
        result(program, "[ (010, - 7) | (0, 10, 10, empty) ]"),
        "[ (10, -6) | (0, 10, 10, empty) ]"
    );
    // What follows a stray `<` is not taken for a position.
    gp2(program, "[ (0, 1 <) (1, 2 <3, 4>) | ]").fails(
        "dpo run p.gp2 --graph g.host",
        2,
        "1:10: expected a coordinate",
    );
}
