//! Formulas, nets and checkpoints.

use serde_json::json;

use crate::shell::{Shell, numbers};

const COUNTER: &str = "counter n graph start { n[0]() } rule up { delete n[k]() create n[k + 1]() } rule reset { delete n[k]() create n[0]() when k == 5 }";

#[test]
fn verdicts_come_in_the_order_of_the_command_line() {
    let shell = Shell::new().with(
        "all.formulas",
        "# Safety\nctl AG exclusive\nltl exclusive U\n  count(inside) == 2\n",
    );
    let value = shell.json("dpo explore docs/examples/mutex.hgr --ltl 'G false' --formulas all.formulas --ctl='E(true U count(Process) == count(waiting))'");
    assert_eq!(value["verdicts"], json!([false, true, false, true]));
    assert_eq!(numbers(&value, ["states", "transitions"]), [7, 18]);
}

#[test]
fn a_deadlock_has_no_next_state_in_ctl_and_repeats_in_ltl() {
    let shell = Shell::new().with("a.hgr", "graph start { m(a) }");
    let value = shell.json("dpo explore a.hgr --ctl 'EX true' --ctl 'AX false' --ctl 'EG count(m) = 1' --ltl 'X X count(m) > 0' --ltl 'X false'");
    assert_eq!(value["verdicts"], json!([false, true, true, true, false]));
}

#[test]
fn ltl_refutes_in_an_infinite_space_and_a_limit_gives_no_verdict() {
    let shell = Shell::new().with("c.hgr", COUNTER);
    let value = shell.json("dpo explore c.hgr --ltl 'G count(n) < 3' --ltl 'F count(n) > 9' --save c.derivation --html c.html");
    assert_eq!(value["verdicts"], json!([false, false]));
    assert_eq!(value["counterexamples"][1]["loop"], 0);
    assert!(
        shell
            .out("dpo replay c.hgr c.derivation")
            .contains("n[3]()")
    );
    assert!(
        shell
            .read("c.html")
            .contains("steps 1 to 6 repeat for ever")
    );
    let stopped = shell.run("dpo explore c.hgr --max-states 50 --ltl 'G count(n) < 99' --ctl 'AG count(n) < 99' --ctl 'EF count(n) > 9' --json");
    assert!(
        stopped.status == 3 && stopped.out.contains(r#""verdicts":[null,null,true]"#),
        "{}",
        stopped.out
    );
}

#[test]
fn a_mistake_in_a_formula_gets_its_place_and_a_suggestion() {
    let deep = format!("--ltl '{}true'", "not ".repeat(300));
    for (flags, message) in [
        (
            "--ctl 'AG exclusiv'",
            "<formula>:1:4: there is no condition `exclusiv`; did you mean `exclusive`?",
        ),
        ("--ctl 'G exclusive'", "CTL's operators are"),
        ("--ltl 'AG exclusive'", "LTL's operators are"),
        ("--ltl 'F enter'", "did you mean `enabled(enter)`?"),
        (
            "--ltl 'F count(insid) > 0'",
            "1:9: there is no label or sort `insid`; did you mean `inside`?",
        ),
        ("--ltl 'exclusive && true'", "write `and`"),
        ("--ltl 'F count(inside)'", "a comparison"),
        ("--ltl true --fair entr", "did you mean `enter`?"),
        ("--ltl true --invariant exclusive", "cannot be used with"),
        (&deep, "nested more than 200 deep"),
    ] {
        Shell::new().fails(
            &format!("dpo explore docs/examples/mutex.hgr {flags}"),
            2,
            message,
        );
    }
}

#[test]
fn a_checkpoint_goes_on_to_the_same_result_and_fits_nothing_else() {
    let shell = Shell::new();
    let explore = "dpo explore docs/examples/philosophers.hgr --ltl 'F false' --finals";
    shell.fails(
        &format!("{explore} --max-states 5 --checkpoint saved"),
        3,
        "stopped",
    );
    shell.fails(&format!("{explore} --checkpoint saved"), 2, "saved exists");
    assert_eq!(
        shell.out(&format!("{explore} --resume saved --checkpoint saved")),
        shell.out(explore)
    );
    shell.fails(
        "dpo explore docs/examples/mutex.hgr --resume saved",
        2,
        "another grammar",
    );
    shell.fails(
        &format!("head -c 60 saved > cut; {explore} --resume cut"),
        2,
        "cut: the checkpoint is damaged",
    );
    shell.fails(
        &format!("echo dpo checkpoint 2 > new; {explore} --resume new"),
        2,
        "has version 2",
    );
}

#[test]
fn ctrl_c_saves_the_exploration() {
    let shell = Shell::new().with("c.hgr", COUNTER);
    let mut child = shell
        .command("exec dpo explore c.hgr --checkpoint saved --checkpoint-every 1000 >stopped 2>&1")
        .spawn()
        .unwrap();
    shell.out(&format!(
        "while [ ! -e saved ]; do sleep 0.05; done; sleep 0.3; kill -INT {}",
        child.id()
    ));
    assert_eq!(child.wait().unwrap().code(), Some(3));
    let resumed = shell.run("dpo explore c.hgr --resume saved --max-states 1");
    assert_eq!(
        resumed.out.lines().next(),
        shell.read("stopped").lines().next()
    );
}

const QUEUE: &str = "graph start { queue[0]() }
    rule push { delete queue[n]() create queue[n + 1]() }
    rule spill { keep queue[3]() create lost() forbid lost() }
    condition sound { forbid lost() }";

#[test]
fn the_states_found_decide_what_they_can_at_a_limit() {
    let shell = Shell::new().with("g.hgr", QUEUE);
    let formulas =
        "--ctl 'AG sound' --ctl 'EF not sound' --ltl 'G sound' --ctl 'AG count(queue) == 1'";
    for limit in ["--max-states 7", "--max-states 6", "--max-memory 40M"] {
        let found = shell.json(&format!("dpo explore g.hgr {formulas} {limit}"));
        assert_eq!(
            found["verdicts"],
            json!([false, true, false, null]),
            "{limit}"
        );
    }
}

#[test]
fn a_formula_stops_the_search_at_the_same_state_after_a_break() {
    let shell = Shell::new().with(
        "g.hgr",
        "graph start { a[0](), b[0]() }
         rule left { delete a[i]() create a[i + 1]() }
         rule right { delete b[i]() create b[i + 1]() }
         condition away { forbid a[24](), b[23]() }",
    );
    let explore = "dpo explore g.hgr --ltl 'G away'";
    let unbroken = shell.json(explore);
    assert_eq!(unbroken["verdicts"], json!([false]));
    for states in [700, 1100, 1500, 9000] {
        shell.run(&format!(
            "{explore} --max-states {states} --checkpoint {states}"
        ));
        assert_eq!(
            shell.json(&format!("{explore} --resume {states}")),
            unbroken,
            "{states}"
        );
    }
}

#[test]
fn what_is_printed_and_saved_is_the_run_that_was_found() {
    let shell = Shell::new().with(
        "g.hgr",
        "graph start { waiting(), desk(near), quiet(near), desk(far), desk(hall), noisy(hall) }
         rule seat { delete waiting() exists { keep desk(x) create taken(x) } }
         rule work { keep quiet(x) delete taken(x) create finished(x) }
         rule moan { keep noisy(x) delete taken(x) create upset(x) }
         condition done { require finished(x) }",
    );
    for question in ["--find done", "--ltl 'G not done'", "--ctl 'AG not done'"] {
        let text = shell.out(&format!("dpo explore g.hgr {question} --save d"));
        assert!(
            text.contains("taken(near)") && !text.contains("taken(hall)"),
            "{text}"
        );
        assert!(shell.out("dpo replay g.hgr d").contains("finished(near)"));
    }
}

#[test]
fn a_loop_says_if_it_closes_only_up_to_renaming() {
    for (ring, is_renamed) in [
        ("next(a -> b), next(b -> a)", true),
        ("next(a -> a)", false),
    ] {
        let text = format!(
            "graph start {{ {ring}, token(a) }} rule pass {{ keep next(x -> y) delete token(x) create token(y) }}"
        );
        let shell = Shell::new().with("g.hgr", &text);
        let explore = "dpo explore g.hgr --ltl 'F count(token) == 0'";
        assert_eq!(shell.out(explore).contains("renaming"), is_renamed);
        assert_eq!(
            shell.json(explore)["counterexamples"][0]["renamed"],
            is_renamed
        );
    }
}
