//! The right answer for each kind of fault that a release has had. A timeout only keeps a cliff from
//! hanging the tests; the benchmarks measure the growth.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::shell::{Shell, numbers};

const COUNTS: [&str; 3] = ["states", "transitions", "final"];

fn dpo(subcommand: &str, rest: &str) -> String {
    format!("dpo {subcommand} cases/faults/{rest} --timeout 60")
}

fn json(subcommand: &str, rest: &str) -> Value {
    Shell::new().json(&dpo(subcommand, rest))
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).join("\n")
}

fn successor(number: usize) -> String {
    format!("{}0{}", "s(".repeat(number), ")".repeat(number))
}

#[test]
fn a_program_that_may_end_or_go_on_has_both_results() {
    for (file, labels) in [
        ("idle-branch.hgr", ["b(", "done("]),
        ("optional-step.hgr", ["lamp(", "lit("]),
    ] {
        let found = json("explore", &format!("{file} --finals --properties"));
        assert_eq!(
            (numbers(&found, COUNTS), &found["confluent"]),
            ([2, 1, 2], &json!(false))
        );
        for (state, label) in found["final_states"]
            .as_array()
            .unwrap()
            .iter()
            .zip_eq(labels)
        {
            assert!(state["graph"].as_str().unwrap().contains(label) && state["failed"] == false);
        }
    }
}

#[test]
fn one_graph_at_two_places_of_a_program_is_one_result() {
    let text = "graph start { a() } rule r { delete a() create b() } rule s { delete c() } rule t { delete d() }
                program main = (r; s!) | (r; t!)";
    let found = Shell::new()
        .with("g.hgr", text)
        .json("dpo explore g.hgr --properties");
    assert_eq!(
        (&found["final"], &found["confluent"]),
        (&json!(2), &json!(true))
    );
}

#[test]
fn a_failure_shows_in_the_summary_and_in_every_export() {
    let shell = Shell::new();
    for (format, mark) in [
        ("json", "\"failed\":true"),
        ("dot", "failed"),
        ("aut", "(1, \"(fail)\", 1)"),
    ] {
        let summary = shell.out(&dpo(
            "explore",
            &format!("program-fails.hgr --export out.{format}"),
        ));
        assert!(summary.contains("final: 1\nfailed: 1\n"));
        assert!(
            shell.read(&format!("out.{format}")).contains(mark),
            "{format}"
        );
    }
}

#[test]
fn a_limit_calls_no_state_failed() {
    let line = "dpo explore cases/faults/limit-as-failure.hgr --threads 1 --timeout 0.2 --finals";
    assert!(!Shell::new().fails(line, 3, "time limit").contains("fail"));
}

#[test]
fn declarations_are_kept() {
    Shell::new().fails(
        &dpo("run", "ill-typed-result.hgr"),
        1,
        "in rule `r`: the edge `age[\"ann\"]` does not fit",
    );
    Shell::new().fails(&dpo("explore", "ill-typed-result.hgr"), 1, "in rule `r`");
    assert_eq!(
        json("termination", "string-termination.hgr")["answer"],
        "MAYBE"
    );
    let spins = Shell::new().with(
        "g.hgr",
        "sort P edge name[string](P) rule spin { keep name[s](p) }",
    );
    assert!(spins.out("dpo termination g.hgr").starts_with("NO\n"));
}

#[test]
fn dependencies_take_a_forbid_under_any_matching() {
    let found = json("pairs", "dependencies-forbid.hgr --dependencies");
    let is_wanted = |pair: &Value| {
        pair["kind"] == "produce-use" && pair["first"] == "pack" && pair["second"] == "ship"
    };
    assert!(found["pairs"].as_array().unwrap().iter().any(is_wanted));
    let text = "rule open { keep door(x) create open(x) forbid lock(x) } rule lock { keep door(x) create lock(x) }
                rule free { delete lock(x) } rule late { keep open(x), lock(x) }";
    let found = Shell::new()
        .with("g.hgr", text)
        .json("dpo pairs g.hgr --dependencies");
    let pairs = found["pairs"].as_array().unwrap().iter();
    let pairs = pairs
        .map(|pair| ["first", "second", "kind"].map(|field| pair[field].as_str().unwrap()))
        .collect_vec();
    assert!(
        pairs.contains(&["open", "lock", "forbid-produce"])
            && pairs.contains(&["free", "open", "delete-forbid"])
    );
    assert!(
        !pairs.contains(&["open", "late", "produce-use"]),
        "`open` forbids the lock that `late` needs"
    );
}

#[test]
fn a_new_node_never_takes_the_name_of_a_deleted_one() {
    let shell = Shell::new().with(
        "g.hgr",
        "graph start { a(n0) } rule f { delete x, a(x) create b(y) }",
    );
    let path = shell.out(&dpo("explore", "recycled-name.hgr --find done"));
    assert!(path.contains("=> {b(n1)}   by f\n") && path.contains("=> {c(n2)}   by g\n"));
    assert_eq!(shell.out("dpo run g.hgr"), "graph start {\n  b(n_1)\n}\n");
    assert_eq!(shell.out("echo step | dpo repl g.hgr"), "{b(n_1)}\n");
}

#[test]
fn interchangeable_items_are_not_permuted() {
    let shell = Shell::new();
    assert_eq!(json("run", "tokens-short.hgr")["steps"], 0);
    assert_eq!(
        json(
            "replay",
            "tokens-replay.hgr cases/faults/tokens-replay.derivation"
        )["steps"],
        1
    );
    assert_eq!(
        shell.out(&format!("echo step | {}", dpo("repl", "tokens-replay.hgr"))),
        "{out(p)}\n"
    );
    assert!(
        shell
            .out(&dpo("draw", "tokens-replay.hgr --step 1"))
            .contains("<svg")
    );
    assert_eq!(
        numbers(&json("explore", "many-tokens.hgr"), COUNTS),
        [501, 166_916_500, 1]
    );
    assert_eq!(
        numbers(&json("explore", "many-tokens.hgr --distinct"), COUNTS),
        [501, 500, 1]
    );
    assert_eq!(
        json("explore", "many-tokens.hgr --properties")["confluent"],
        true
    );
}

#[test]
fn interchangeable_neighbours_are_counted() {
    let leaves = |count: usize, name: &str| {
        lines(count, |leaf| {
            format!("{name}{leaf}, e(hub -> {name}{leaf})")
        })
    };
    let text = format!(
        "graph start {{ {} }} rule r {{ delete {} }}",
        leaves(20, "v"),
        leaves(12, "x")
    );
    let found = Shell::new()
        .with("g.hgr", &text)
        .json("dpo explore g.hgr --timeout 60");
    assert_eq!(numbers(&found, COUNTS), [2, (9..=20).product(), 1]);
}

#[test]
fn too_many_matches_are_not_given_as_a_number() {
    let text = format!(
        "graph start {{ {} }} rule r {{ delete {} }}",
        "t() ".repeat(40),
        "t() ".repeat(30)
    );
    let shell = Shell::new().with("g.hgr", &text);
    assert!(
        shell
            .out("dpo explore g.hgr")
            .contains("transitions: at least")
    );
    assert_eq!(shell.json("dpo explore g.hgr")["transitions"], Value::Null);
}

/// The items that the searches of a run tried.
fn effort(text: &str) -> (u64, u64) {
    let found = Shell::new()
        .with("g.hgr", text)
        .json("dpo run g.hgr --stats --max-steps 2000");
    let rules = found["rules"].as_array().unwrap().iter();
    (
        found["steps"].as_u64().unwrap(),
        rules.map(|rule| rule["effort"].as_u64().unwrap()).sum(),
    )
}

#[test]
fn the_search_effort_is_linear() {
    let case = |name: &str| Shell::new().read(&format!("cases/faults/{name}"));
    let mixed = |index: usize| index * 7 % 2000;
    let chain = lines(2000, |index| {
        format!("e(v{0} -> v{1}) todo(v{0})", mixed(index), mixed(index) + 1)
    });
    let items = lines(2000, |index| format!("item[{0}](v{0})", mixed(index)));
    let counter =
        "delete todo(x), next[k](c) create next[k + 1](c), order[k](x) forbid e(y -> x), todo(y)";
    let take = "delete next[k](c), item[j](v) create next[k + 1](c) when j >= 0 when j == k";
    for (text, steps) in [
        (case("clause-order.hgr"), 2000),
        (case("late-forbid.hgr"), 0),
        (
            format!("rule r {{ {counter} }} graph start {{ next[0](c) {chain} }}"),
            2000,
        ),
        (
            format!(
                "matching injective rule r {{ {counter} }} graph start {{ next[0](c) {chain} }}"
            ),
            2000,
        ),
        (
            format!("rule r {{ {take} }} graph start {{ next[0](c) {items} }}"),
            2000,
        ),
    ] {
        let (made, tried) = effort(&text);
        assert!(
            made == steps && tried <= 30 * steps + 300,
            "{made} steps tried {tried} in {}",
            &text[..150]
        );
    }
}

#[test]
fn statistics_name_the_rules_that_never_applied() {
    let shell = Shell::new();
    shell.fails(
        &dpo("run", "program-fails.hgr --stats"),
        1,
        "never applied: g",
    );
    let found = json("run", "program-fails.hgr --stats");
    assert_eq!(
        (&found["rules"][0]["steps"], &found["never_applied"]),
        (&json!(1), &json!(["g"]))
    );
}

#[test]
fn long_derivations_replay_and_draw() {
    let text = format!(
        "graph start {{ {} }} rule f {{ delete a(x) create b(x) }}",
        lines(10_000, |node| format!("a(v{node})"))
    );
    let shell = Shell::new().with("g.hgr", &text);
    let result = shell.out("dpo run g.hgr --save run.derivation --html run.html");
    assert_eq!(
        shell.fails(
            "dpo replay g.hgr run.derivation --timeout 60",
            0,
            "10000 steps checked"
        ),
        result
    );
    assert!(
        shell
            .out("dpo draw g.hgr --step 5000 --to dot --timeout 60")
            .contains("x ↦ v5000")
    );
    assert!(
        shell
            .read("run.html")
            .contains("Step 900: f, near its match")
    );
}

#[test]
fn symmetric_graphs_are_labelled() {
    assert_eq!(json("explore", "rings-on-hub.hgr")["states"], 1);
    let tree = lines(20_000, |node| format!("e(v{} -> v{})", node / 2, node + 1));
    let shell = Shell::new().with("g.hgr", &format!("graph start {{ {tree} }}"));
    assert_eq!(shell.json("dpo explore g.hgr --timeout 60")["states"], 1);
}

#[test]
fn a_cycle_beside_a_redex_changes_no_count() {
    let shell = Shell::new();
    shell.fails(
        &dpo("eval", "cycle.trs 'h(mu r. g(r), a)' --stats"),
        0,
        "1 graph step for 1 term step",
    );
    shell.fails(
        &dpo("eval", "cycle.trs 'mu r. h(r, a)' --stats"),
        0,
        "for infinitely many term steps",
    );
    assert_eq!(
        shell.out(&dpo(
            "eval",
            "cycle.trs 'h(mu r. g(r), a)' --exact --print mu"
        )),
        "h(mu d. g(d), b)\n"
    );
    shell.fails(
        &dpo("eval", "cycle.trs 'mu r. h(r, a)' --exact --max-steps 10"),
        3,
        "step limit was reached after 10",
    );
}

#[test]
fn proofs_survive_large_numbers_and_sorts() {
    for file in ["depth-64.trs", "sorted-terminating.ari"] {
        assert_eq!(json("termination", file)["answer"], "YES", "{file}");
    }
}

#[test]
fn a_limit_while_printing_says_so() {
    let line = dpo(
        "eval",
        &format!(
            "print-limit.trs 'd({}, a)' --print mu --max-memory 100M",
            successor(30)
        ),
    );
    Shell::new().fails(&line, 3, "after all 31 steps, while printing");
}

#[test]
fn a_shared_condition_is_evaluated_once() {
    for strategy in [
        "innermost",
        "outermost",
        "parallel-innermost",
        "parallel-outermost",
    ] {
        let found = json(
            "eval",
            &format!(
                "lazy-condition.trs 'ev({})' --strategy {strategy}",
                successor(60)
            ),
        );
        assert_eq!(
            (&found["results"][0]["term"], &found["results"][0]["steps"]),
            (&json!("t"), &json!(61))
        );
    }
}

#[test]
fn eval_heeds_the_strategy_of_a_file_and_the_provers_refuse_it() {
    let shell = Shell::new().with("lazy.trs", "(RULES f(a) -> c  a -> b) (STRATEGY OUTERMOST)");
    assert_eq!(shell.out(&dpo("eval", "innermost.trs 'f(a)'")), "f(b)\n");
    assert_eq!(shell.out("dpo eval lazy.trs 'f(a)'"), "c\n");
    shell.fails(&dpo("confluence", "innermost.trs"), 2, "strategy INNERMOST");
}

#[test]
fn many_rules_and_wide_left_sides_are_read() {
    let table = lines(30_000, |rule| format!("next(c{rule}) -> c{}", rule + 1));
    let wide = format!("f({})", ["a"; 9000].join(","));
    let shell = Shell::new()
        .with("table.trs", &format!("(RULES {table})"))
        .with("wide.trs", &format!("(RULES {wide} -> b)"));
    assert_eq!(
        shell.json("dpo check table.trs --timeout 60")["orthogonal"],
        true
    );
    assert_eq!(
        shell.out(&format!("dpo eval wide.trs '{wide}' --timeout 60")),
        "b\n"
    );
}

#[test]
fn the_stated_limits_are_the_real_ones() {
    assert!(
        Shell::new()
            .out(&dpo("draw", "states-501.hgr --states"))
            .contains(">500<")
    );
    let nested = |depth: usize| {
        let around = |open: &str, inner: &str, close: &str| {
            open.repeat(depth) + inner + &close.repeat(depth)
        };
        [
            format!("rule r {{ }} program main = {}", around("(", "r", ")")),
            format!("rule r {{ when {} }}", around("(", "1 < 2", ")")),
            format!("rule r {{ {} }}", around("forbid z() { ", "", "}")),
        ]
    };
    for (within, beyond) in nested(200).iter().zip(nested(201)) {
        let shell = Shell::new()
            .with("within.hgr", within)
            .with("beyond.hgr", &beyond);
        shell.out("dpo convert within.hgr");
        shell.fails("dpo convert beyond.hgr", 2, "nested more than 200 deep");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_address_space_is_a_memory_limit() {
    let shell = Shell::new();
    for kibibytes in [150_000, 500_000] {
        for limit in ["", "--max-memory 8G"] {
            let line = format!(
                "ulimit -v {kibibytes}; {} {limit}",
                dpo("run", "grow.hgr --print none")
            );
            shell.fails(&line, 3, "the memory limit was reached");
        }
        let line =
            format!("ulimit -v {kibibytes}; dpo explore docs/examples/mutex.hgr --threads 64");
        assert_eq!(shell.json(&line)["states"], 7);
    }
}

#[test]
fn a_simple_edge_that_is_kept_deleted_and_created_replays() {
    let text = "rewriting spo simple e graph start { e(a -> a) }
        rule r { keep e(a -> a) delete e(a -> a) create e(a -> a) } program main = r";
    let shell = Shell::new().with("g.hgr", text);
    assert!(shell.out("dpo run g.hgr --save d").contains("e(a -> a)"));
    shell.out("dpo replay g.hgr d");
}

#[test]
fn values_that_no_state_has_do_not_hold_up_an_exploration() {
    let text = "graph start { word[1](p), fuel(p) }
        rule double { delete word[s](x), fuel(x) create word[s : s](x) }
        rule check { keep word[s](x), word[t](x), word[u](x), word[v](x) when length(s : t : u : v) == 0 }";
    let report = Shell::new()
        .with("g.hgr", text)
        .json("dpo explore g.hgr --timeout 10");
    assert_eq!(report["states"], 2);
}
