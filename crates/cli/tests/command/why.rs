//! `dpo why`, and what a counterexample tells.

use crate::shell::Shell;

const GRAPH: &str = "graph start {
    ordered(irene -> parcel), packed(parcel), old(server), mounts(laptop -> server),
    next(a -> b), next(a -> c), done(b), cash[47](oskar), price[52](oskar -> sofa), idle(bystander)
}";

#[test]
fn each_kind_of_flaw_is_told_by_the_names_of_the_graph() {
    for (rule, told) in [
        (
            "keep ordered(c -> o), packed(o), paid(o)",
            "at c = irene, o = parcel:\n    there is no paid(parcel)\n",
        ),
        (
            "keep ordered(c -> o), paid[_](o), to(o -> t)",
            "there is no paid[_](parcel)\n    there is no to(parcel -> _t)\n",
        ),
        ("delete s, old(s)", "mounts(laptop -> server) would dangle"),
        (
            "keep old(s) forbid mounts(other -> s)",
            "mounts(laptop -> server) is forbidden",
        ),
        (
            "keep next(x -> y), done(y) forbid next(x -> z) { forbid done(z) }",
            "next(a -> c) is forbidden without done(c)",
        ),
        (
            "keep cash[b](c), price[p](c -> i) when b > 0 and b >= p",
            "`b >= p` is false, with b = 47, p = 52\n",
        ),
        (
            "keep cash[b](c), price[b + 1](c -> i)",
            "it compares 52 and 48",
        ),
        (
            "keep cash[b](c) when count(price[_](c -> i)) > 1",
            "it compares 1 and 1",
        ),
        (
            "keep cash[b](c) require price[p](c -> i) { when p < b }",
            "`p < b` is false, with p = 52, b = 47",
        ),
        (
            "keep old(s) exists { delete backup(s) }",
            "there is no backup(server), which is required",
        ),
        (
            "keep cash[b](c) when 1 / (b - 47) > 0",
            "division of 1 by zero",
        ),
        (
            "delete packed(o), packed(o)",
            "two items that must differ would both be packed(parcel)",
        ),
        (
            "delete s, old(s) forall { delete disk(s) }",
            "its blocks would leave an edge dangling",
        ),
        ("keep x: Robot", "there is no _x: Robot"),
        ("keep packed(o)", "r applies, for instance at o = parcel\n"),
    ] {
        let out = Shell::new()
            .with("g.hgr", &format!("{GRAPH} rule r {{ {rule} }}"))
            .out("dpo why g.hgr r");
        assert!(
            out.contains(told) && !out.contains("bystander"),
            "{rule}: {out}"
        );
    }
}

#[test]
fn a_priority_and_a_program_are_told_too() {
    let rules = format!("{GRAPH} rule r {{ keep packed(o) }}");
    for (more, told) in [
        ("rule s priority 1 { keep old(x) }", "so does s"),
        ("program main = skip", "never calls it"),
    ] {
        assert!(
            Shell::new()
                .with("g.hgr", &format!("{rules} {more}"))
                .out("dpo why g.hgr r")
                .contains(told)
        );
    }
    Shell::new()
        .with("g.hgr", &rules)
        .fails("dpo why g.hgr rr", 2, "there is no rule `rr`");
}

#[test]
fn it_speaks_of_elements_over_a_schema_and_works_in_the_shell() {
    let text = "schema { sort town, road arrow from, to: road -> town value size: town -> int }
        graph start { a: town[1], b: town[2], main: road(a, b) }
        rule raze { delete t: town[2] } rule close { delete r: road(x, y) } rule grow { keep t: town[5] }";
    let shell = Shell::new().with("g.hgr", text);
    assert!(
        shell
            .out("dpo why g.hgr raze")
            .contains("main: road(a, b) would dangle")
    );
    assert_eq!(
        shell.json("dpo why g.hgr grow")["misses"][0]["flaws"][0],
        "there is no _t.size = 5"
    );
    assert!(
        shell
            .out("printf 'matches close\\napply 1\\nwhy raze\\n' | dpo repl g.hgr")
            .contains("raze applies")
    );
}

#[test]
fn a_counterexample_tells_each_change_and_what_is_wrong() {
    let line = "dpo explore docs/examples/mutex-broken.hgr --invariant exclusive";
    let found = Shell::new().json(line);
    let last = &found["derivation"][3];
    assert_eq!(
        [&last["deleted"][0], &last["created"][1], &last["match"]],
        ["saw_free(q -> l)", "inside(q)", "p = q, l = l"]
    );
    assert!(found["breaches"][0].as_str().unwrap().contains("inside(q)"));
}
