//! `dpo precondition`.

use crate::shell::Shell;

const SHUTTLES: &str = "sort Shuttle, Track
    edge at(Shuttle -> Track), next(Track -> Track)
    graph start { at(s -> a), at(t -> c), next(a -> b), next(b -> c) }
    rule move { keep next(a -> b) delete at(s -> a) create at(s -> b) forbid at(o -> b) }
    rule dash { keep next(a -> b), next(b -> c) delete at(s -> a) create at(s -> c) forbid at(o -> b) }
    condition apart { forbid at(s -> a), at(t -> a) { when s != t } }
";

/// The clauses that are printed, on one line.
fn clauses(text: &str, arguments: &str) -> String {
    let printed = Shell::new()
        .with("g.hgr", text)
        .out(&format!("dpo precondition g.hgr {arguments}"));
    let words: Vec<&str> = printed.split_whitespace().collect();
    assert_eq!(words[..3], ["condition", "pre", "{"]);
    words[3..words.len() - 1].join(" ")
}

#[test]
fn what_the_given_conditions_rule_out_is_left_out() {
    assert_eq!(clauses(SHUTTLES, "move apart --given apart"), "");
    assert_eq!(
        clauses(SHUTTLES, "dash apart --given apart"),
        "forbid next(a -> b), next(b -> c), at(s -> a), at(t -> c) { when s != t forbid at(o -> b) }"
    );
}

#[test]
fn values_cross_the_rule_and_a_name_of_a_constant_is_avoided() {
    let timer = "const n = 7 sort Timer edge left[int](Timer)
        rule tick { delete left[k](t) create left[k - 1](t) when k != 0 }
        condition natural { forbid left[k](t) { when k < 0 } }";
    assert_eq!(
        clauses(timer, "tick natural"),
        "forbid left[k](t) { when k != 0 when k < 1 }"
    );
    let twins = "const n = 7 rule pair { delete v[1 + 1](x) create v[3](x) }
        condition small { forbid v[count(m(y))](x) }";
    assert!(!clauses(twins, "pair small").contains("[n]"));
}

#[test]
fn the_condition_can_be_appended_to_its_file() {
    let shell = Shell::new().with("g.hgr", SHUTTLES);
    shell.out("dpo precondition g.hgr dash apart --name safe -o safe.hgr");
    assert_eq!(
        shell.json("dpo precondition g.hgr dash apart --name safe")["text"],
        shell.read("safe.hgr")
    );
    let report = shell.out("cat g.hgr safe.hgr | dpo explore - --invariant safe");
    assert!(report.contains("safe is broken after 0 steps"), "{report}");
}

#[test]
fn unknown_names_and_inexpressible_conditions_are_refused() {
    let cut = "rule cut { delete e(x -> y) }\ncondition acyclic { forbid e+(x -> x) }";
    let shell = Shell::new().with("g.hgr", SHUTTLES).with("cut.hgr", cut);
    shell.fails(
        "dpo precondition g.hgr mvoe apart",
        2,
        "there is no rule `mvoe`",
    );
    shell.fails(
        "dpo precondition g.hgr move apar",
        2,
        "there is no condition `apar`",
    );
    shell.fails(
        "dpo precondition cut.hgr cut acyclic",
        2,
        "a path that must avoid a deleted edge, as with `cut` at cut.hgr:1:6",
    );
}

#[test]
fn an_attribute_that_the_file_does_not_show_goes_with_its_node() {
    let text = "attribute tag rule drop { delete x, old(x) create done() }
        condition early { forbid done() }
        condition fed { forbid m(y) { when indegree(y) == 0 } }";
    let shell = Shell::new()
        .with("g.hgr", text)
        .with("start.hgr", "graph start { old(a), tag(a -> b) }");
    let printed = shell.out("dpo precondition g.hgr drop early | tee pre.hgr");
    assert!(printed.contains("An edge is seen to dangle"), "{printed}");
    let report = shell.out("cat g.hgr pre.hgr start.hgr | dpo explore - --invariant pre");
    assert!(report.contains("pre is broken after 0 steps"), "{report}");
    shell.fails("dpo precondition g.hgr drop fed", 2, "undeclared labels");
}

#[test]
fn no_printed_variable_is_a_constant_or_a_blank() {
    let dotted = "rule r { delete v[`n._`](x) create w[`n._`](x) } condition c { forbid w[k](x) { when k > 3 } }";
    assert!(clauses(dotted, "r c").contains("v[n](x) { when n > 3 }"));
    let text = "const value1 = 7 edge order[int](), stock[int]() graph start { order[3]() }
        rule deliver { delete order[k]() create stock[k]() }
        condition natural { forbid stock[k]() { when k < 0 }";
    let shell = Shell::new().with("open.hgr", text);
    let found = shell.json("{ cat open.hgr; echo '}'; } | dpo invariant - natural");
    let further = found["strengthening"].as_str().unwrap();
    let shell = shell.with("g.hgr", &format!("{text}\n{further}}}"));
    assert!(shell.out("dpo invariant g.hgr natural").starts_with("YES"));
}

#[test]
fn a_node_may_have_the_name_of_the_printed_condition() {
    let text = "rule r { keep pre create k() } condition c { forbid k() }\n";
    let shell = Shell::new().with("g.hgr", text);
    let printed = shell.out("dpo precondition g.hgr r c | tee pre.hgr");
    assert!(printed.contains("forbid `pre`"), "{printed}");
    shell.out("cat g.hgr pre.hgr | dpo check -");
}

#[test]
fn a_step_that_per_counts_with_another_can_break_an_invariant() {
    let text = "rewriting spo rule r { keep x delete gone, e(x -> gone) per { x } }
        condition c { forbid a, e(a -> b) { forbid e(b -> t) { forbid k(t -> a) } } }";
    let report = Shell::new()
        .with("g.hgr", text)
        .run("dpo invariant g.hgr c");
    assert!(report.out.starts_with("NO"), "{}", report.out);
}
