//! Each feature of the language over a schema, against the same model with hyperedges.

use crate::shell::{Shell, numbers};

const APPROACHES: [&str; 3] = ["dpo", "spo", "sqpo"];

/// A schema with a start graph, and the same graph with hyperedges.
struct World {
    elements: &'static str,
    hyperedges: &'static str,
}

const ROADS: World = World {
    elements: r#"schema { sort town, road, toll  arrow from, to: road -> town  arrow at: toll -> town
        value size: town -> int  value length: road -> int }
        graph start { a: town[1], b: town[2], c: town[2], d: town[0],
            road[1](a, b), road[2](b, c), road[1](c, a), road[1](c, d), road[3](d, d), toll(b), toll(b), toll(c) }"#,
    hyperedges: "sort town  edge size[int](town), road[int](town -> town), toll(town)
        graph start { size[1](a), size[2](b), size[2](c), size[0](d),
            road[1](a -> b), road[2](b -> c), road[1](c -> a), road[1](c -> d), road[3](d -> d), toll(b), toll(b), toll(c) }",
};

const LIST: World = World {
    elements: "schema { sort cell, mark  arrow next: cell -> cell  arrow on: mark -> cell  value load: cell -> int }
        graph start { a: cell[2](b), b: cell[1](c), c: cell[0](d), d: cell[1](c), e: cell[0](b), mark(a) }",
    hyperedges: "graph start { next(a -> b), next(b -> c), next(c -> d), next(d -> c), next(e -> b),
        load[2](a), load[1](b), load[0](c), load[1](d), load[0](e), mark(a) }",
};

fn counts(shell: &Shell, file: &str) -> [u64; 3] {
    let found = shell.json(&format!("dpo explore {file}"));
    numbers(&found, ["states", "transitions", "final"])
}

impl World {
    /// Checks that the two sets of rules have equal state spaces, and that each command takes the first.
    #[track_caller]
    fn agree_under(&self, options: &str, elements: &str, hyperedges: &str) {
        let shell = Shell::new()
            .with(
                "s.hgr",
                &format!("{options}\n{}\n{elements}", self.elements),
            )
            .with(
                "h.hgr",
                &format!("{options}\n{}\n{hyperedges}", self.hyperedges),
            );
        let wanted = counts(&shell, "h.hgr");
        assert!(wanted[0] > 1, "{options}: {hyperedges}");
        assert_eq!(counts(&shell, "s.hgr"), wanted, "{options}: {elements}");
        shell.out("dpo convert s.hgr c.hgr && dpo convert c.hgr | cmp - c.hgr");
        assert_eq!(counts(&shell, "c.hgr"), wanted, "{options}: {elements}");
        shell.out("dpo run s.hgr --seed 1 --save d > out && dpo replay s.hgr d | cmp - out && dpo check out");
        shell.out("dpo draw s.hgr --rule r --to dot && dpo draw s.hgr --step 1 --to dot");
    }

    #[track_caller]
    fn agree(&self, elements: &str, hyperedges: &str) {
        for kind in ["any", "injective"] {
            self.agree_under(&format!("matching {kind}"), elements, hyperedges);
        }
    }

    fn with(&self, rules: &str) -> Shell {
        Shell::new().with("g.hgr", &format!("{}\n{rules}", self.elements))
    }
}

#[test]
fn blocks_delete_and_create() {
    ROADS.agree(
        "rule r { keep x: town require toll(x) forall { delete toll(x) } }",
        "rule r { keep x: town require toll(x) forall { delete toll(x) } }",
    );
    ROADS.agree(
        "rule r { delete toll(x) exists { delete road[n](x, y) create road[n](y, x) } }",
        "rule r { delete toll(x) exists { delete road[n](x -> y) create road[n](y -> x) } }",
    );
    ROADS.agree(
        "rule r { delete toll(x) create z: town[0] forall { keep road[n](x, y) create road[n](z, y) optional { delete toll(y) } } }",
        "rule r { delete toll(x) create size[0](z) forall { keep road[n](x -> y) create road[n](z -> y) optional { delete toll(y) } } }",
    );
}

#[test]
fn blocks_delete_elements_under_each_approach() {
    for approach in APPROACHES {
        ROADS.agree_under(
            &format!("rewriting {approach}"),
            "rule r { delete x: town forall { delete road(x, y) } forall { delete road(y, x) } }",
            "rule r { delete x: town, size[_](x) forall { delete road[_](x -> y) } forall { delete road[_](y -> x) } }",
        );
        ROADS.agree_under(
            &format!("rewriting {approach} matching injective"),
            "rule r { keep x: town[n] when n > 0 exists { delete x forall { delete road(x, y) } forall { delete road(y, x) } } }",
            "rule r { keep x: town require size[n](x) { when n > 0 }
                exists { delete x, size[_](x) forall { delete road[_](x -> y) } forall { delete road[_](y -> x) } } }",
        );
    }
}

#[test]
fn blocks_set_values() {
    ROADS.agree(
        "rule r { delete toll(x) forall { keep road(x, y), y: town[n] set y.size = n + 1 } }",
        "rule r { delete toll(x) forall { keep road[_](x -> y) delete size[n](y) create size[n + 1](y) } }",
    );
    ROADS.agree(
        "rule r { keep x: town[n] when n > 0 exists { delete toll(x) set x.size = n - 1 } }",
        "rule r { delete size[n](x), toll(x) create size[n - 1](x) when n > 0 }",
    );
}

#[test]
fn blocks_merge() {
    ROADS.agree_under(
        "matching injective",
        "rule r { delete toll(x) keep x: town[n] set x.size = n + 1 forall { delete road(x, y) merge x = y } }",
        "rule r { delete toll(x), size[n](x) create size[n + 1](x) forall { delete road[_](x -> y), size[_](y) merge x = y } }",
    );
    ROADS.agree_under(
        "matching injective",
        "rule r { delete toll(x) forall { delete road(x, y) merge x = y } }",
        "rule r { delete toll(x) keep size[n](x) forall { delete road[_](x -> y), size[n](y) merge x = y } }",
    );
}

#[test]
fn matches_of_a_block_may_set_one_value_only_alike() {
    let alike = ROADS.with(
        "rule r { forall { keep toll(x), x: town[n] set x.size = n + 10 } } program main = r",
    );
    assert!(
        alike
            .out("dpo run g.hgr --save d && dpo replay g.hgr d")
            .contains("b: town[12]")
    );
    let apart = ROADS.with(
        "rule r { forall { keep road[n](x, y) set x.size = n } keep z: town[2] } program main = r",
    );
    assert!(apart.out("dpo run g.hgr").contains("c: town[1]"));
    let clash =
        ROADS.with("rule r { forall { keep road[n](x, y) set y.size = n } } program main = r");
    for command in ["run", "explore"] {
        let output = clash.run(&format!("dpo {command} g.hgr"));
        assert!(
            output.status != 0 && output.err.contains("both 1 and 3 as `town.size`"),
            "{output:?}"
        );
    }
}

#[test]
fn deletion_in_a_block_spreads_along_arrows() {
    let rule = "rule r { forall { keep mark(x), x: cell(y) delete mark(x) } forall { delete y: cell[1](z) keep z: cell[0] } } program main = r";
    for (approach, cells) in [("spo", 0), ("sqpo", 0), ("dpo", 5)] {
        let shell = LIST.with(&format!("rewriting {approach} {rule}"));
        shell.run("dpo run g.hgr --save d");
        assert_eq!(shell.json("dpo replay g.hgr d")["elements"]["cell"], cells);
    }
}

#[test]
fn per_counts_matches_as_one() {
    ROADS.agree(
        "rule r { keep road(x, y) delete toll(x) per { x } }",
        "rule r { keep road[_](x -> y) delete toll(x) per { x } }",
    );
}

#[test]
fn aggregates_count_elements() {
    ROADS.agree(
        "rule r { delete toll(x) keep x: town[n] set x.size = n + sum(k * m for road[k](x, y), y: town[m] { when y != x }) + count(toll(x)) }",
        "rule r { delete toll(x), size[n](x) create size[n + sum(k * m for road[k](x -> y), size[m](y) { when y != x }) + count(toll(x))](x) }",
    );
    ROADS.agree_under(
        "",
        "rule r { delete toll(x) keep x: town[max(n for y: town[n])] }",
        "rule r { delete toll(x) keep size[max(n for size[n](y))](x) }",
    );
}

#[test]
fn an_aggregate_tells_the_sorts_of_the_names_around_it() {
    let shell = ROADS.with("rule r { keep x create z: town[count(toll(x))] } program main = r");
    assert_eq!(counts(&shell, "g.hgr")[1], 4);
}

#[test]
fn degrees_count_arrows() {
    ROADS.agree_under(
        "",
        r#"rule r { delete t: toll(x) when indegree(x) > 3 and outdegree(t) == 1 and is(x, town) and sort(t) == "toll" }"#,
        "rule r { delete toll(x) when indegree(x) + outdegree(x) + count(toll(x)) > 3 }",
    );
}

#[test]
fn paths_pass_elements_with_two_arrows() {
    for (elements, hyperedges) in [
        ("road+(x -> x)", "road+(x -> x)"),
        ("(-from . to)+(x -> x)", "road+(x -> x)"),
        (
            "(road[1] . [toll] . road)(y -> x)",
            "(road[1] . [toll] . road)(y -> x)",
        ),
        (
            "(-road[1] . [size[2]])(y -> x)",
            "(-road[1] . [size[2]])(y -> x)",
        ),
        ("(? . ? . [: town])(x -> y)", "(? . ? . [: town])(x -> y)"),
    ] {
        let rule = |path: &str| format!("rule r {{ delete road[n](x -> z) require {path} }}");
        ROADS.agree_under("", &rule(elements), &rule(hyperedges));
        // An element that a rule names twice is a node of the encoding, so the path is another there.
        let named = "condition c { require e: road, t: toll { when e == e and t == t } }";
        ROADS.agree_under(
            "",
            &format!("{} {named}", rule(elements)),
            &rule(hyperedges),
        );
    }
}

#[test]
fn paths_follow_arrows() {
    for rule in [
        "rule r { keep mark(x), next+(x -> y) forbid mark(y) create mark(y) }",
        "rule r { keep mark(x), (next . -next)(x -> y) forbid mark(y) create mark(y) }",
        "rule r { keep mark(x), (next* . [load[1]])(x -> y) forbid mark(y) create mark(y) }",
        "rule r { keep mark(x), next(x -> y) forbid mark(y) create mark(y) }",
        "rule r { keep mark(x), y require ?(x -> y) forbid mark(y) create mark(y) }",
    ] {
        LIST.agree_under("", rule, rule);
    }
}

#[test]
fn images_stay_open() {
    for approach in APPROACHES {
        for kind in ["any", "injective"] {
            let options = format!("rewriting {approach} matching {kind}");
            LIST.agree_under(
                &options,
                "rule r { keep x: cell[n] set x.load = n - 1 when n > 0 }",
                "rule r { delete load[n](x) create load[n - 1](x) when n > 0 }",
            );
            LIST.agree_under(
                &options,
                "rule r { delete x: cell[0] forbid y: cell(x) }",
                "rule r { delete x, load[0](x), next(x -> z) forbid next(y -> x) }",
            );
            LIST.agree_under(
                &options,
                "rule r { delete mark(x) require x: cell(y), y: cell[1] create z: cell[5](x) }",
                "rule r { delete mark(x) require next(x -> y), load[1](y) create load[5](z), next(z -> x) }",
            );
        }
    }
}

#[test]
fn an_open_image_may_not_lead_to_what_a_sesqui_pushout_deletes() {
    // `c` and `d` form a ring, so of the cells with the load 1 only `b` has a match.
    let rule = "rule r { delete x: cell[1](y) create mark(y) } program main = r";
    for (approach, transitions) in [("sqpo", 1), ("spo", 2), ("dpo", 0)] {
        let shell = LIST.with(&format!("rewriting {approach} {rule}"));
        assert_eq!(counts(&shell, "g.hgr")[1], transitions, "{approach}");
    }
    let shell =
        LIST.with("rewriting sqpo rule r { keep x: cell[1] clone twin = x } program main = r");
    assert_eq!(counts(&shell, "g.hgr")[1], 1);
    shell.out("dpo run g.hgr --save d");
    assert_eq!(shell.json("dpo replay g.hgr d")["elements"]["cell"], 8);
}

#[test]
fn equations_hold_of_what_is_created_at_open_elements() {
    let schema = "schema { sort cell, list arrow next: cell -> cell arrow owner: cell -> list equation next.owner = owner }
        graph start { a: cell(a, l), b: cell(b, m), c: cell(b, m) }";
    for rule in [
        "keep y: cell, k: list create cell(y, k)",
        "keep y: cell create next(x -> y)",
    ] {
        let shell = Shell::new().with(
            "g.hgr",
            &format!("{schema} rule r {{ {rule} }} program main = r"),
        );
        assert_eq!(counts(&shell, "g.hgr")[1], 3, "{rule}");
        shell.out("dpo run g.hgr | dpo check -");
    }
}

#[test]
fn parameters_and_priorities() {
    ROADS.agree(
        "rule r(k, m) { keep x: town[k] delete road(x, y) set x.size = m } program main = (r(2, 1) | r(_, 3) | r(1, 2))!",
        "rule r(k, m) { delete size[k](x), road[_](x -> y) create size[m](x) } program main = (r(2, 1) | r(_, 3) | r(1, 2))!",
    );
    ROADS.agree(
        "rule r priority 1 { delete toll(x) } rule s { delete road[1](x, y) }",
        "rule r priority 1 { delete toll(x) } rule s { delete road[1](x -> y) }",
    );
    let shell =
        ROADS.with(r#"rule r(k) { keep x: town set x.size = k } program main = r("large")"#);
    let output = shell.run("dpo run g.hgr");
    assert!(
        output.status != 0
            && output
                .err
                .contains("`town.size` needs a value of the type int"),
        "{output:?}"
    );
}

#[test]
fn wildcards_stand_for_sorts() {
    let world = World {
        elements:
            "schema { sort town, road, rail arrow a, b: road -> town arrow c, d: rail -> town }
            graph start { road(p, q), rail(q, r), rail(p, q), road(r, r) }",
        hyperedges: "sort town edge road(town -> town), rail(town -> town)
            graph start { road(p -> q), rail(q -> r), rail(p -> q), road(r -> r) }",
    };
    for rule in [
        "rule r { delete ?(x -> y) }",
        "rule r { delete ?l(x -> y) forbid ?l(y -> z) }",
        r#"rule r { delete ?l(x -> y) create road(y -> x) when l != "road" }"#,
    ] {
        world.agree(rule, rule);
    }
}

#[test]
fn rates_and_observables() {
    let rest = "rule r rate n { keep x: town[n] forall { delete toll(x) } require toll(x) }
        observe taxed { keep x: town when count(toll(x)) > 0 } observe tolls { keep ?(x) }";
    let table = ROADS
        .with(rest)
        .out("dpo simulate g.hgr --until 100 --every 100 --seed 1");
    assert_eq!(
        table.lines().skip(1).collect::<Vec<_>>(),
        ["0,2,3", "100,0,0"]
    );
}

#[test]
fn values_have_every_type() {
    let text = r#"schema { sort box value open: box -> bool value weight: box -> real value items: box -> list }
        graph start { b: box[false, 1.0, []], c: box[true, 0.5, 1 : "two"] }
        rule r { keep x: box[false, w, l] set x.open = w > 0.0, x.weight = w * 2, x.items = l : 7 : true }"#;
    let shell = Shell::new().with("g.hgr", text);
    let result = shell.out("dpo run g.hgr | dpo convert - a.json && dpo convert a.json --to hgr");
    assert!(
        result.contains("b: box[true, 2.0, 7 : true]")
            && result.contains(r#"c: box[true, 0.5, 1 : "two"]"#),
        "{result}"
    );
}

#[test]
fn a_checkpoint_resumes() {
    let shell = LIST.with("rule r { keep x: cell[n], next+(x -> y) when n > 0 set x.load = n - 1 optional { delete mark(y) } per { x } }");
    let whole = counts(&shell, "g.hgr");
    shell.run("dpo explore g.hgr --max-states 4 --checkpoint c");
    assert_eq!(counts(&shell, "g.hgr --resume c"), whole);
}

#[test]
fn open_images_are_kept_as_if_they_were_listed() {
    let cells = "schema { sort cell arrow next: cell -> cell value load: cell -> int }
        graph start { a: cell[2](b), b: cell[1](c), c: cell[0](c), d: cell[0](d) }";
    // `a` leads to `b`. Deleting that takes `a` along, or leaves it dangling.
    for (approach, deletion, elements) in [
        ("dpo", "delete y: cell[1]", 4),
        ("sqpo", "delete y: cell[1]", 4),
        ("spo", "delete y: cell[1]", 2),
        ("dpo", "exists { delete y: cell[1] }", 4),
        ("sqpo", "exists { delete y: cell[1] }", 2),
        ("spo", "exists { delete y: cell[1] }", 2),
    ] {
        for kept in ["x: cell[2]", "x: cell[2](p), p: cell(q), q: cell(q)"] {
            let text = format!("rewriting {approach} {cells} rule r {{ keep {kept} {deletion} }}");
            let said = Shell::new()
                .with("g.hgr", &text)
                .run("dpo run g.hgr --print none")
                .err;
            assert!(
                said.contains(&format!(", {elements} elements")),
                "{text}: {said}"
            );
        }
    }
}

#[test]
fn merged_lists_need_equal_values_unless_those_are_set() {
    let run = |graph: &str, more: &str| {
        let text = format!(
            "schema {{ sort cell, head arrow next: cell -> cell arrow first: head -> cell value load: cell -> int }}
             graph start {{ {graph} }} rule r {{ keep head(x), head(y) when x != y merge x = y {more} }}"
        );
        let shell = Shell::new().with("g.hgr", &text);
        let said = shell.run("dpo run g.hgr --print none --save d").err;
        shell.run("dpo replay g.hgr d");
        said
    };
    let lists = |last: u8| {
        format!(
            "head(a), a: cell[1](b), b: cell[2](c), c: cell[3](c), head(p), p: cell[1](q), q: cell[2](r), r: cell[{last}](r)"
        )
    };
    assert!(run(&lists(3), "").contains("1 step, 5 elements"));
    assert!(run(&lists(4), "").contains("0 steps, 8 elements"));
    // All cells become one, so the value that is set is that of them all.
    let ring = "head(a), a: cell[1](b), b: cell[2](a), head(p), p: cell[1](p)";
    assert!(run(ring, "").contains("0 steps, 5 elements"));
    assert!(run(ring, "set x.load = 7").contains("1 step, 3 elements"));
}

#[test]
fn a_call_gives_a_wildcard_its_label() {
    let schema = "schema { sort town, road, rail arrow from, to: road -> town arrow start, end: rail -> town }";
    for declarations in [
        schema,
        "sort town edge road(town -> town), rail(town -> town)",
    ] {
        let shell = |call: &str| {
            let rest =
                "graph start { road(a -> b), rail(a -> b) } rule close(l) { delete ?l(x -> y) }";
            Shell::new().with(
                "g.hgr",
                &format!("{declarations} {rest} program main = {call}!"),
            )
        };
        let left = shell(r#"close("road")"#).out("dpo run g.hgr");
        assert!(
            left.contains("rail(a") && !left.contains("road(a"),
            "{left}"
        );
        assert!(!shell("close(_)").out("dpo run g.hgr").contains("rail(a"));
        shell("close(3)").fails(
            "dpo run g.hgr",
            2,
            "the argument 3, which it cannot stand for",
        );
        shell(r#"close("path")"#).fails("dpo run g.hgr", 2, "path");
    }
}

#[test]
fn the_provers_take_open_images_and_blocks() {
    for (rule, ends) in [
        ("rule r { delete mark(x) }", "YES"),
        ("rule r { forall { delete mark(x) } }", "NO"),
    ] {
        let shell = LIST.with(rule);
        assert_eq!(shell.json("dpo termination g.hgr")["answer"], ends);
        assert_eq!(shell.json("dpo confluence g.hgr")["answer"], "YES");
    }
}

#[test]
fn warnings_speak_of_elements() {
    let schema = "schema { sort place, token, lock arrow on: token -> place value size: lock -> int } graph start { token(p) }\n";
    for (rule, warning) in [
        (
            "rule r { keep k: lock[n] }",
            ":2:18: in `r`: this rule can never apply to the grammar's graphs: nothing provides an element of sort `lock`\n",
        ),
        (
            "rule r { delete token(here) create token(hre) }",
            ":2:42: in `r`: the new element `hre` is named only once; did you mean `here`?",
        ),
        (
            "rule r { keep token(p) forbid token(p) }",
            ":2:31: in `r`: this rule can never apply: it forbids what its left side has",
        ),
        (
            "rule r(k) { create lock[k] } program other = r(1)",
            "it needs arguments",
        ),
    ] {
        Shell::new()
            .with("g.hgr", &format!("{schema}{rule}"))
            .fails("dpo check g.hgr", 0, warning);
    }
    let fine =
        format!("{schema}rule r {{ delete token(p) create q: place, t: token(p) forbid lock[1] }}");
    assert_eq!(
        Shell::new().with("g.hgr", &fine).run("dpo check g.hgr").err,
        ""
    );
}

#[test]
fn what_has_no_meaning_is_refused_at_its_place() {
    for (rule, message) in [
        (
            "keep x: cell, y: cell set x.next = y",
            ":38: in `r`: `next` is an arrow",
        ),
        ("delete next(x -> y)", ":17: in `r`: `next` is an arrow"),
        ("keep x: cell create next(x -> y)", "`x` exists already"),
        (
            "keep nxet+(x -> y), x: cell, y: cell",
            ":15: in `r`: a path follows arrows, and sorts with two arrows; `nxet` is neither; did you mean `next`?",
        ),
        (
            "keep x: cell, y: mark when next+(x -> y)",
            "never leads from an element of sort `cell` to one of sort `mark`",
        ),
        (
            "keep (next . [load])(x -> y), x: cell, y: cell",
            "a path tests for",
        ),
        ("keep x: cell when is(x, cel)", "did you mean `cell`?"),
        (
            "keep ?l(x, y, z)",
            ":16: in `r`: no sort or arrow of the schema fits",
        ),
        (
            "create z: cell[0](z) forall { keep mark(z) }",
            "the element `z` is new",
        ),
        ("delete x: cell forall { create mark(x) }", "`x` is deleted"),
    ] {
        LIST.with(&format!("rule r {{ {rule} }}"))
            .fails("dpo check g.hgr", 2, message);
    }
    let ring = "schema { sort cell arrow next, prev: cell -> cell equation next.prev = id equation prev.next = id } rule r { delete x }";
    Shell::new().with("g.hgr", ring).fails(
        "dpo check g.hgr",
        2,
        "`x` would take ever more of its images",
    );
}
