//! Forty jobs that each pass through three private stages, written in many ways.

use dpo_category::Budget;
use dpo_category::explore::{Options, Stop, explore_reduced};
use dpo_formats::Document;
use dpo_hypergraph::engine::{Engine, Goal};
use itertools::Itertools;

use crate::support::{grammar, on, read};

/// `text` once for each job, with its number for `#`.
fn each(text: &str) -> String {
    (0..40)
        .map(|job| text.replace('#', &job.to_string()))
        .join(" ")
}

/// Rules that take `item` from `a` over `b` and `c` to `done`. They have `more` clauses.
fn stages(name: &str, item: &str, more: &str) -> String {
    let steps = ["a", "b", "c", "done"].into_iter().tuple_windows();
    let rule = |(from, to)| {
        format!("rule {from}_{name} {{ delete {from}{item} create {to}{item} {more} }}")
    };
    steps.map(rule).join("\n")
}

/// Two processes that fight for a lock, and may each give up.
const LOCK: &str = "rule enter { delete idle(p), free() create inside(p) } rule leave { delete inside(p) create idle(p), free() }
    rule quit { delete idle(p) create gone(p) }";
const PROCESSES: &str = "idle(p1), idle(p2), name[1](p1), free()";

struct Model {
    start: String,
    rules: String,
    /// Conditions that hold at the end, and only then.
    ends: Vec<String>,
    /// Conditions that always hold.
    invariants: Vec<&'static str>,
}

impl Model {
    fn new(start: String, rules: String, ends: &[&str]) -> Self {
        Self {
            start,
            rules,
            ends: ends.iter().map(|&own| own.into()).collect(),
            invariants: Vec::new(),
        }
    }

    /// How the exploration ends, and its final states.
    fn explore(&self, beside: [&str; 2], condition: &str, goal: Option<Goal>) -> (Stop, usize) {
        let Self { start, rules, .. } = self;
        let [items, more] = beside;
        let text = format!(
            "{rules}\n{more}\ngraph start {{ {start} {items} }}\ncondition asked {{ {condition} }}"
        );
        on(&text, || {
            let grammar = grammar(&text);
            let options = Options::new(Budget::default().with_states(300));
            let states =
                Engine::new(&grammar).states(grammar.start().unwrap(), goal, &options.budget);
            let space = explore_reduced(&states.reduced(), &options).unwrap();
            assert!(
                !matches!(space.stop(), Stop::Limit(_)),
                "too many states for `{condition}`"
            );
            (space.stop(), space.finals().len())
        })
    }

    fn check(&self) {
        let alone = ["", ""];
        assert_eq!(self.explore(alone, "", None), (Stop::Done, 1));
        for end in &self.ends {
            assert!(matches!(
                self.explore(alone, end, Some(Goal::Satisfies(0))).0,
                Stop::Found(120..)
            ));
        }
        for invariant in &self.invariants {
            assert_eq!(
                self.explore(alone, invariant, Some(Goal::Breaks(0))),
                (Stop::Done, 1)
            );
        }
        if !self.rules.contains("program") {
            let exclusive = "forbid inside(p), inside(q) { when p != q }";
            assert_eq!(
                self.explore([PROCESSES, LOCK], exclusive, Some(Goal::Breaks(0))),
                (Stop::Done, 1)
            );
        }
    }
}

#[test]
fn jobs_that_are_nodes() {
    let start = each("a(j#), id[#](j#),");
    let ends = [
        "forbid a(x) {} forbid b(x) {} forbid c(x)",
        "forbid id[n](x) { forbid done(x) }",
        "when count(done(x)) == 40",
        "when count(done(x), id[n](x)) == 40",
        "when count(done(x)) == count(id[n](x))",
        "when count(a(x)) + count(b(x)) + count(c(x)) == 0",
    ];
    let invariants = vec![
        "forbid a(x), done(x)",
        "when count(c(x)) <= 40",
        "when count(a(x)) + count(b(x)) + count(c(x)) + count(done(x)) == 40",
        "forbid id[n](x) { forbid a(x) {} forbid b(x) {} forbid c(x) {} forbid done(x) }",
    ];
    Model {
        invariants,
        ..Model::new(start.clone(), stages("r", "(x)", ""), &ends)
    }
    .check();
    Model::new(each("a(j#),"), stages("r", "(x)", ""), &ends[2..3]).check();
    for program in [
        "(a_r | b_r | c_r)!",
        "a_r!; b_r!; c_r!",
        "(early | c_r)! program early = a_r | b_r",
    ] {
        Model::new(
            start.clone(),
            stages("r", "(x)", "") + "\nprogram main = " + program,
            &[],
        )
        .check();
    }
}

#[test]
fn jobs_that_are_values_or_tokens() {
    let ends = ["when count(done[n]()) >= 40", &each("require done[#]()")];
    Model::new(each("a[#](),"), stages("r", "[n]()", ""), &ends).check();
    Model::new(
        each("a(),"),
        stages("r", "()", ""),
        &["when count(done()) == 40"],
    )
    .check();
}

#[test]
fn jobs_with_rules_of_their_own() {
    let end = format!("require {}", each("done#(),"));
    Model::new(each("a#(),"), each(&stages("#", "#()", "")), &[&end]).check();
    Model::new(each("a[#](j#),"), each(&stages("#", "[#](x)", "")), &[]).check();
}

#[test]
fn stages_that_count_up() {
    let ends = [
        "when count(stage[3](x)) == 40",
        "forbid stage[n](x) { when n < 3 }",
    ];
    let start = each("stage[0](j#), id[#](j#),") + "last[3](),";
    for test in ["when n < 3", "when n != 3", "keep last[m]() when n < m"] {
        let rule = format!("rule step {{ delete stage[n](x) create stage[n + 1](x) {test} }}");
        Model::new(start.clone(), rule, &ends).check();
    }
    let rule = "rule step { delete job[id, n]() create job[id, n + 1]() when n < 3 }";
    Model::new(
        each("job[#, 0](),"),
        rule.into(),
        &["when count(job[id, 3]()) == 40"],
    )
    .check();
}

#[test]
fn stages_that_are_shared_nodes() {
    let start = each("at(j# -> s0), id[#](j#),")
        + "next(s0 -> s1), next(s1 -> s2), next(s2 -> s3), last(s3),";
    let rule = "rule step { delete at(j -> s) keep next(s -> t) create at(j -> t) }";
    let ends = [
        "forbid at(j -> s) { forbid last(s) }",
        "when count(at(j -> s), last(s)) == 40",
    ];
    let invariants = vec!["forbid at(j -> s), at(j -> t) { when s != t }"];
    Model {
        invariants,
        ..Model::new(start.clone(), rule.into(), &ends)
    }
    .check();
    let leave = "rule finish { delete j, at(j -> s), id[n](j) keep last(s) }";
    for approach in ["", "rewriting spo"] {
        Model::new(
            start.clone(),
            format!("{approach}\n{rule} {leave}"),
            &["forbid at(j -> s)"],
        )
        .check();
    }
}

#[test]
fn jobs_that_are_nets() {
    let transition = |from: &str, to: &str| {
        format!(
            "rule t_{from} {{ delete {from}[m](), {to}[n]() create {from}[m - 1](), {to}[n + 1]() when m >= 1 }}\n"
        )
    };
    let net = |places: [&str; 4]| {
        places
            .iter()
            .tuple_windows()
            .map(|(from, to)| transition(from, to))
            .join("")
    };
    let ends = ["require done[40]()"];
    Model::new(
        "a[40](), b[0](), c[0](), done[0](),".into(),
        net(["a", "b", "c", "done"]),
        &ends,
    )
    .check();
    Model::new(
        each("a#[1](), b#[0](), c#[0](),") + "done[0](),",
        each(&net(["a#", "b#", "c#", "done"])),
        &ends,
    )
    .check();
}

#[test]
fn jobs_with_parts_flags_and_shared_tools() {
    let start = each("a(j#), id[#](j#), part(j# -> k#),") + "tool(), work[0](),";
    let extras = [
        "delete tool() create tool()",
        "delete work[n]() create work[n + 1]()",
        "forall { keep part(x -> y) create touched(y) }",
        "forbid part(x -> y), broken(y) {} create log(x -> entry)",
    ];
    for more in extras {
        Model::new(start.clone(), stages("r", "(x)", more), &[]).check();
    }
    let flags = "rule one { keep a(x) forbid b(x) create b(x) } rule two { keep b(x) forbid c(x) create c(x) }
        rule three { keep c(x) forbid done(x) create done(x) }";
    Model::new(start, flags.into(), &["forbid a(x) { forbid done(x) }"]).check();
}

#[test]
fn jobs_that_a_last_rule_waits_for() {
    let start = each("a[#](),") + "open(), total[0](),";
    let tests = [
        "when count(done[n]() { when n >= 0 }) == 40",
        "forbid a[n]() {} forbid b[n]() {} forbid c[n]()",
    ];
    for test in tests {
        let rules = stages("r", "[n]()", "") + &format!("rule close {{ delete open() {test} }}");
        Model::new(start.clone(), rules, &["forbid open()"]).check();
    }
    let counting = "rule add { delete done[n](), total[k]() create total[k + 1]() } rule close { delete open() keep total[40]() }";
    Model::new(
        start,
        stages("r", "[n]()", "") + counting,
        &["forbid open()"],
    )
    .check();
}

#[test]
fn jobs_that_are_elements_of_a_schema() {
    let jobs = each("j#: Job[#, 0],");
    let text = format!(
        "schema {{ sort Job value id: Job -> int value stage: Job -> int }} graph start {{ {jobs} }}
        rule step {{ keep j: Job[i, n] set j.stage = n + 1 when n < 3 }} condition end {{ when count(j: Job[i, 3]) == 40 }}"
    );
    let Document::SchemaGrammar(grammar) = read("test.hgr", &text) else {
        unreachable!()
    };
    let (grammar, options) = (
        grammar.encoded(),
        Options::new(Budget::default().with_states(300)),
    );
    let states = Engine::new(grammar).states(
        grammar.start().unwrap(),
        Some(Goal::Satisfies(0)),
        &options.budget,
    );
    assert_eq!(
        explore_reduced(&states.reduced(), &options).unwrap().stop(),
        Stop::Found(120)
    );
}
