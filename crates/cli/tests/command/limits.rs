//! Runaway work, signals, pipes and output files.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use crate::shell::Shell;

fn runaways() -> Shell {
    Shell::new()
        .with("grow.hgr", "graph start { m(a) } rule grow { delete m(a) create e(a -> b), m(b) }")
        .with("count.hgr", "graph start { n[0]() } rule tick rate 1 { delete n[k]() create n[k + 1]() } observe all { keep n[k]() }")
        .with("grow.trs", "(VAR x) (RULES f(x) -> s(f(s(x)))  spin -> spin)")
        .with(
            "ask.rec",
            "REC-SPEC A\nSORTS\nS\nCONS\nb : -> S\nOPNS\na : -> S\nRULES\na -> b if a = b\nEVAL\na\nEND-SPEC\n",
        )
}

#[test]
fn each_limit_stops_a_runaway_with_status_3() {
    let shell = runaways();
    for (line, message) in [
        ("run grow.hgr --max-steps 50", "50 steps"),
        ("run grow.hgr --max-memory 60M --print none", "memory"),
        ("run grow.hgr --timeout 0.2 --print none", "time"),
        ("explore grow.hgr --max-states 20", "20 states"),
        ("explore grow.hgr --timeout 0.2", "time"),
        ("eval grow.trs 'f(0)' --max-steps 9", "9 steps"),
        ("eval grow.trs 'f(0)' --max-memory 60M", "memory"),
        (
            "eval grow.trs 'f(0)' --max-memory 60M --strategy outermost",
            "memory",
        ),
        ("eval grow.trs spin --timeout 0.2", "time"),
        ("eval ask.rec --max-memory 60M", "memory"),
    ] {
        shell.fails(&format!("dpo {line}"), 3, message);
        assert_eq!(
            shell.json(&format!("dpo {line}"))["stop"],
            "limit",
            "{line}"
        );
    }
}

#[test]
fn a_limit_is_no_count_and_has_its_json() {
    let shell = runaways();
    shell.run("dpo run count.hgr --max-steps 9 --save steps");
    for line in [
        "replay count.hgr steps",
        "draw docs/examples/philosophers.hgr --pair 900",
        "draw count.hgr --step 900000000",
        "complete docs/examples/group-axioms.trs",
        "solve docs/examples/arithmetic.trs 'plus(x, y)' z",
    ] {
        let line = format!("dpo {line} --timeout 0");
        shell.fails(&line, 3, "time limit");
        assert_eq!(shell.json(&line)["stop"], "limit", "{line}");
    }
}

#[test]
fn a_limit_leaves_the_result_and_each_file_or_word_of_it() {
    for (line, file, field) in [
        ("explore count.hgr --export s.json", "s.json", "states"),
        ("run count.hgr --save d", "d", "steps"),
        ("run count.hgr --html d.html", "d.html", "steps"),
        ("simulate count.hgr --until 1e15 --save d", "d", "times"),
    ] {
        let shell = runaways();
        let output = shell.run(&format!("dpo {line} --max-memory 40M --json"));
        let result: serde_json::Value = serde_json::from_str(&output.out).unwrap();
        assert!(
            output.status == 3 && !result[field].is_null(),
            "{line}: {output:?}"
        );
        let is_missed = output.err.contains(&format!("{file} was not written"));
        assert_ne!(shell.path(file).exists(), is_missed, "{line}: {output:?}");
        assert!(!shell.out("ls -A").starts_with('.'), "{line}");
    }
}

#[test]
fn a_limit_inside_a_long_step_saves_the_states_before_it() {
    // After 22 doublings, one step makes 900 copies of 4 MB, without a search in between.
    let copies = (0..30)
        .map(|_| "copy[v + string(i)](x)")
        .collect::<Vec<_>>();
    let readers = (0..30)
        .map(|i| format!("reader[{i}](r{i})"))
        .collect::<Vec<_>>();
    let grammar = format!(
        r#"graph start {{ text["a", 0](), {} }}
        rule double {{ delete text[v, k]() create text[v + v, k + 1]() when k < 22 }}
        rule copy {{ delete text[v, 22]() forall {{ keep reader[i](x) create {} }} }}"#,
        readers.join(", "),
        copies.join(", ")
    );
    let shell = Shell::new().with("g.hgr", &grammar);
    shell.fails(
        "dpo explore g.hgr --checkpoint saved --max-memory 200M",
        3,
        "memory limit",
    );
    // The texts of all 23 states have this length together.
    assert!(shell.path("saved").metadata().unwrap().len() >= (1 << 23) - 1);
}

#[test]
fn a_prover_out_of_time_answers_maybe() {
    assert!(
        Shell::new()
            .out("dpo termination cases/systems/groups.ari --timeout 0")
            .starts_with("MAYBE\n")
    );
}

#[test]
fn an_interrupt_reports_how_far_the_work_got() {
    let shell = runaways();
    let mut child = shell
        .command("exec dpo run grow.hgr --trace --print none")
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut trace = BufReader::new(child.stderr.take().unwrap());
    let mut rest = String::new();
    trace.read_line(&mut rest).unwrap();
    shell.out(&format!("kill -INT {}", child.id()));
    trace.read_to_string(&mut rest).unwrap();
    let last = rest.lines().last().unwrap();
    assert!(
        last.contains("interrupt") && last.contains("step"),
        "{last}"
    );
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let output =
        runaways().run("(dpo run grow.hgr --max-steps 50000; echo status $? >&2) | head -n 1");
    assert_eq!(
        (&*output.out, &*output.err),
        ("graph start {\n", "status 0\n")
    );
}

#[test]
fn a_failure_leaves_the_old_output_file() {
    let shell = Shell::new()
        .with("old.json", "precious")
        .with("bad.hgr", "graph start {");
    shell.fails("dpo convert bad.hgr old.json", 2, "bad.hgr:1:14");
    shell.fails(
        "trap '' XFSZ; ulimit -f 0; dpo convert docs/examples/prune.hgr old.json",
        2,
        "cannot write old.json",
    );
    assert_eq!(
        (shell.read("old.json"), shell.out("ls -A")),
        ("precious".into(), "bad.hgr\ncases\ndocs\nold.json\n".into())
    );
    shell.out("ln -s old.json link.json && dpo convert docs/examples/prune.hgr link.json");
    assert!(shell.read("old.json").contains("\"nodes\""));
}
