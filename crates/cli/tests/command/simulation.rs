//! `dpo simulate`.

use serde_json::json;

use crate::shell::Shell;

const EPIDEMIC: &str = "dpo simulate docs/examples/epidemic.hgr";

#[test]
fn a_seed_gives_the_same_numbers_on_any_number_of_threads() {
    let shell = Shell::new();
    let run = |flags: &str| {
        shell.out(&format!(
            "{EPIDEMIC} --until 5 --every 0.5 --runs 1500 {flags}"
        ))
    };
    assert_eq!(run("--seed 3 --threads 1"), run("--seed 3 --threads 3"));
    assert_ne!(run("--seed 3"), run("--seed 4"));
}

#[test]
fn the_rows_end_at_the_last_time() {
    let shell = Shell::new();
    for (flags, times) in [
        ("--until 0.4 --every 0.1", json!([0.0, 0.1, 0.2, 0.3, 0.4])),
        ("--until 1 --every 0.75", json!([0.0, 0.75, 1.0])),
        ("--until 0.5", json!([0.0, 0.5])),
        ("--until 0", json!([0.0])),
    ] {
        assert_eq!(shell.json(&format!("{EPIDEMIC} {flags}"))["times"], times);
    }
    for flags in [
        "--until -1",
        "--until inf",
        "--until 1 --every 0",
        "--until 1 --runs 0",
    ] {
        assert_eq!(
            shell.run(&format!("{EPIDEMIC} {flags}")).status,
            2,
            "{flags}"
        );
    }
}

#[test]
fn a_run_is_saved_and_replays_also_after_conversion() {
    let shell = Shell::new();
    shell.out("dpo convert docs/examples/polymers.hgr p.hgr");
    let value = shell.json("dpo simulate p.hgr --until 2 --save run.derivation --final end.hgr");
    assert_eq!(
        value,
        shell.json("dpo simulate docs/examples/polymers.hgr --until 2")
    );
    assert_eq!(
        shell.json("dpo replay p.hgr run.derivation")["steps"],
        value["events"]
    );
    let again = shell.json("dpo simulate p.hgr --until 0 --graph end.hgr");
    assert_eq!(
        again["observables"]["bonds"]["mean"][0],
        value["observables"]["bonds"]["mean"][1]
    );
}

#[test]
fn names_stay_text() {
    let shell = Shell::new().with(
        "a.hgr",
        "graph start { } observe `=1+2` { } observe `<b>, \"c\"` { keep x }",
    );
    assert_eq!(
        shell.out("dpo simulate a.hgr --until 1 --plot a.svg"),
        "time,'=1+2,\"'<b>, \"\"c\"\"\"\n0,1,0\n1,1,0\n"
    );
    assert!(shell.read("a.svg").contains("&lt;b&gt;"));
}

#[test]
fn bad_models_are_refused_and_a_runaway_keeps_its_rows() {
    for (text, message) in [
        ("rule r { create x }", "in rule `r`: it has no rate"),
        ("rule r rate -2 { create x }", "in rule `r`: a rate must be"),
        ("rule r rate 1e999 { create x }", "in the rate of `r`"),
        (
            "rule r rate indegree(x) { keep x }",
            "a rate may use only the values",
        ),
        ("observe o { delete x }", "an observable may hold only"),
    ] {
        Shell::new()
            .with("a.hgr", &format!("graph start {{ }} {text}"))
            .fails("dpo simulate a.hgr --until 1", 2, message);
    }
    let shell = Shell::new().with(
        "a.hgr",
        "graph start { x } rule r rate 1 { keep x create y } observe n { keep x }",
    );
    let stopped = shell.run("dpo simulate a.hgr --until 100 --every 50 --max-memory 100M");
    assert_eq!((stopped.status, &*stopped.out), (3, "time,n\n0,1\n"));
}

#[test]
fn the_manual_shows_the_plot_that_the_command_draws() {
    let shell = Shell::new();
    shell.out(&format!(
        "{EPIDEMIC} --until 12 --every 0.25 --runs 1000 --plot plot.svg"
    ));
    assert!(shell.read("plot.svg") == shell.read("docs/epidemic.svg"));
}

/// The events of a run of `text` to its end.
fn events(text: &str) -> serde_json::Value {
    let shell = Shell::new().with("g.hgr", text);
    shell.json("dpo simulate g.hgr --until 1e7")["events"].clone()
}

#[test]
fn a_rate_divides_exactly() {
    for rate in [
        "1 / 140 * n",
        "n / 1000",
        "if(n * 2 / 2 == n, 1, 0)",
        "min(1 / 3, 1)",
    ] {
        let text = format!(
            "graph start {{ atoms[50]() }}
             rule decay rate {rate} {{ delete atoms[n]() create atoms[n - 1]() when n / 1 > 1 / 2 }}"
        );
        assert_eq!(events(&text), 50, "{rate}");
    }
}

#[test]
fn only_the_rate_of_a_true_match_counts() {
    let graph = "graph start { ion[-2](a), ion[-3](b), ion[0](c), cell[-1](d), far(c, d) }";
    for (rule, wanted) in [
        ("rate -0.5 * q { delete ion[q](x) }", 2),
        ("rate 0.5 * q * (q - 1) { delete ion[q](x) }", 2),
        ("rate q * r { delete ion[q](x) keep cell[r](y) }", 2),
        ("rate 1 / q { keep ion[q](x) delete food(y) }", 0),
        ("rate 1 { keep ion[q](x) delete food(y) when 6 / q < 0 }", 0),
        (
            "rate r / q { delete ion[q](x) keep cell[r](y) forbid far(x, y) }",
            2,
        ),
        (
            "rate -1 / q { delete ion[q](x) keep cell[r](y) forbid far(x, y) }",
            2,
        ),
        (
            "rate -1 * q { delete ion[q](x) exists { keep cell[r](y) create m(y) } }",
            2,
        ),
    ] {
        assert_eq!(events(&format!("{graph} rule r {rule}")), wanted, "{rule}");
    }
    for (rule, message) in [
        ("rate 0.5 * q { delete ion[q](x) when q < -2 }", "is -1.5"),
        (
            "rate q * r * r { delete ion[q](x) keep cell[r](y) }",
            "not negative",
        ),
        (
            "rate -1 / q { delete ion[q](x) keep cell[r](y) }",
            "by zero",
        ),
    ] {
        let shell = Shell::new().with("g.hgr", &format!("{graph} rule r {rule}"));
        shell.fails("dpo simulate g.hgr --until 0.00001", 2, message);
    }
}

#[test]
fn measures_interventions_and_endings_are_reported_and_written() {
    let text = "sort P\n const start = 2\n edge S(P), I(P)\n at start + 1 do seed
        graph start { S(a), S(b), S(c), S(d) }
        rule infect rate 1 { keep I(x) delete S(y) create I(y) }
        rule seed { delete S(x) create I(x) }
        observe margin = count(S(x)) - 2 * count(I(x))
        condition half { when count(I(x)) == 2 }";
    let shell = Shell::new().with("g.hgr", text);
    shell.out("dpo convert g.hgr --to hgr > written.hgr");
    for file in ["g.hgr", "written.hgr"] {
        let line = format!(
            "dpo simulate {file} --until 99 --every 3 --runs 2 --until-condition half --stats"
        );
        let found = shell.json(&line);
        let margin = found["observables"]["margin"]["mean"].as_array().unwrap();
        assert_eq!([&margin[0], &margin[1], &margin[33]], [4.0, 1.0, -2.0]);
        assert!(found["ended"][1].as_f64().unwrap() > 3.0);
        assert_eq!([&found["events"], &found["rules"][1]["steps"]], [2, 2]);
    }
    shell.fails(
        "dpo simulate g.hgr --until 1 --set start=-5",
        2,
        "g.hgr:4:5: a time must be",
    );
    let shell = shell.with("g.hgr", "graph start { } observe o = \"many\"");
    shell.fails("dpo simulate g.hgr --until 1", 1, "must be a number");
}

#[test]
fn a_time_is_divided_exactly() {
    let shell = Shell::new().with(
        "g.hgr",
        "const t = 3 graph start {} rule k { create m() } at t / 2 do k",
    );
    assert!(
        shell
            .out("dpo convert g.hgr --to hgr")
            .contains("at 1.5 do k")
    );
}
