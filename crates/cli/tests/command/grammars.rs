//! `run`, `replay`, `explore`, `convert` and `repl` on grammars.

use crate::shell::{Shell, numbers};

#[test]
fn the_cases_give_their_known_counts() {
    let shell = Shell::new();
    for (name, run, explore) in [
        ("all-graphs", Some([10, 5, 20]), Some([34, 340, 1])),
        ("closure", Some([6, 5, 10]), Some([44, 131, 1])),
        ("contract", Some([3, 1, 0]), Some([4, 6, 1])),
        ("identification", Some([0, 2, 1]), Some([1, 0, 1])),
        ("philosophers", None, Some([11, 28, 1])),
        ("prune", Some([4, 1, 0]), Some([7, 11, 1])),
        ("series-parallel", Some([5, 2, 1]), Some([8, 15, 1])),
        ("sierpinski", Some([265_720, 797_163, 531_441]), None),
    ] {
        let counts = |command: &str, fields| {
            numbers(
                &shell.json(&format!("dpo {command} cases/grammars/{name}.hgr")),
                fields,
            )
        };
        assert_eq!(
            run.map(|_| counts("run", ["steps", "nodes", "edges"])),
            run,
            "{name}"
        );
        assert_eq!(
            explore.map(|_| counts("explore", ["states", "transitions", "final"])),
            explore,
            "{name}"
        );
    }
}

#[test]
fn output_is_the_same_every_time_and_on_any_number_of_threads() {
    let shell = Shell::new().with("seven.hgr", "graph start { a b c d e f g }");
    let explore =
        "dpo explore cases/grammars/all-graphs.hgr --graph seven.hgr --finals --threads $T";
    for line in [
        &format!("{explore} --export s.aut; cat s.aut"),
        &format!("{explore} --export s.json --max-states 500; cat s.json"),
        "dpo pairs cases/grammars/philosophers.hgr --dependencies --threads $T",
        "dpo run cases/grammars/closure.hgr --seed 3 --trace --threads $T 2>&1",
        "dpo confluence cases/systems/groups.ari --threads $T",
        "dpo complete cases/systems/group-axioms.trs --threads $T",
    ] {
        let [one, two, three] = [1, 2, 3].map(|threads| shell.out(&format!("T={threads}; {line}")));
        assert!(one == two && two == three && !one.is_empty(), "{line}");
    }
    assert!(shell.read("s.aut").starts_with("des (0, 21924, 1044)\n"));
}

#[test]
fn a_result_reads_back_through_every_format() {
    let shell = Shell::new();
    shell.out("dpo run docs/examples/shortest-paths.hgr > a.hgr");
    shell.out("dpo convert a.hgr b.json && dpo convert b.json c.graphml && dpo convert c.graphml -o d.dot");
    let again = shell.json("dpo run docs/examples/shortest-paths.hgr --graph - < d.dot");
    assert_eq!(numbers(&again, ["steps", "nodes", "edges"]), [0, 4, 9]);
    assert_eq!(
        shell.json("dpo explore docs/examples/shortest-paths.hgr --find d.dot")["answer"],
        "YES"
    );
}

#[test]
fn a_saved_derivation_replays_and_a_forged_one_does_not() {
    let shell = Shell::new();
    shell.out("dpo run cases/grammars/closure.hgr --seed 5 --save d");
    assert_eq!(
        numbers(
            &shell.json("dpo replay cases/grammars/closure.hgr d"),
            ["steps", "edges"]
        ),
        [6, 10]
    );
    shell.fails(
        "tail -n 1 d > last; cat d last > forged; dpo replay cases/grammars/closure.hgr forged",
        1,
        "step 7 does not apply",
    );
}

#[test]
fn the_exit_status_tells_what_went_wrong() {
    let shell = Shell::new()
        .with(
            "fails.hgr",
            "graph start { } rule r { delete a } program main = r",
        )
        .with(
            "zero.hgr",
            "graph start { v[0]() } rule invert { delete v[n]() create w[1 / n]() }",
        )
        .with("bad.hgr", "rule r {\n  delete e(a ->");
    assert_eq!(shell.json("dpo run fails.hgr")["stop"], "failed");
    shell.fails("dpo run fails.hgr", 1, "failed");
    shell.fails("dpo explore zero.hgr", 1, "`invert`");
    shell.fails("dpo run bad.hgr", 2, "bad.hgr:2:16: expected a node");
    shell.fails("dpo run missing.hgr", 2, "missing.hgr");
    shell.fails(
        "dpo run docs/examples/flowcharts.hgr --graph cuontdown",
        2,
        "`countdown`",
    );
    shell.fails(
        "dpo run docs/examples/arithmetic.trs",
        2,
        "a graph grammar is needed",
    );
    shell.fails("dpo run", 2, "Usage");
}

#[test]
fn a_script_steps_and_undoes() {
    let shell = Shell::new()
        .with("script", "load docs/examples/prune.hgr\nmatches\napply 2\nstep 2\nundo\nundo\ndraw g.svg\nnormalize\n");
    let lines: Vec<usize> = shell
        .out("dpo repl < script")
        .lines()
        .map(|line| line.matches("e(").count() - line.matches("prune(").count())
        .collect();
    assert_eq!(lines[3..], [3, 1, 3, 4, 0]);
    assert!(shell.read("g.svg").starts_with("<svg"));
    shell.fails("echo stpe | dpo repl", 2, "`step`");
}

#[test]
fn traces_have_names_and_statistics_count_blocks_and_transitions() {
    let text = "graph start { at(lisbon), dust(a), dust(b), dust(c) }
        rule clean { delete at(x) create left(x, new) forall { delete dust(y) } }
        rule idle { delete nothing(x) }";
    let shell = Shell::new().with("g.hgr", text);
    shell.fails("dpo run g.hgr --trace", 0, "1: clean(x = lisbon)");
    for command in ["run", "explore"] {
        let found = shell.json(&format!("dpo {command} g.hgr --stats"));
        assert_eq!(
            [&found["rules"][0]["steps"], &found["never_applied"][0]],
            [&1.into(), &serde_json::json!("idle")]
        );
        assert!(found["rules"][0]["effort"].as_u64().unwrap() > 3, "{found}");
    }
}
