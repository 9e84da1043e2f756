//! Random grammars whose steps are often independent: jobs that pass through stages, and now and then look at each other.

use dpo_laws::Choices;
use itertools::Itertools;

const STAGES: [&str; 4] = ["a", "b", "c", "d"];

fn pick(options: &[&str], choices: &mut Choices) -> String {
    (*choices.pick(options).unwrap()).to_owned()
}

/// Fills in a stage for each `$`, a counter for each `@`, and a small number for each `#`.
fn filled(text: &str, choices: &mut Choices) -> String {
    let fill = |letter: char| match letter {
        '$' => pick(&STAGES, choices),
        '@' => pick(&["p", "q"], choices),
        '#' => choices.below(3).to_string(),
        other => other.to_string(),
    };
    text.chars().map(fill).collect()
}

/// Clauses for which the theory is exact under every approach.
const PLAIN: [&str; 9] = [
    "",
    "keep $(x)",
    "keep e(x -> y)",
    "keep e(y -> x), $(y)",
    "delete e(x -> y) create f(y -> x)",
    "create $(new), e(x -> new)",
    "keep y create f(x -> y)",
    "delete f(x -> gone), gone",
    "delete gone, $(gone)",
];

const FORBIDS: [&str; 4] = [
    "forbid $(x) {}",
    "forbid $(o) {}",
    "forbid f(x -> o) {}",
    "forbid f(o -> x) {}",
];

const OTHERS: [&str; 38] = [
    "keep p[3]()",
    "when count(d(o)) == 2",
    "forbid v[m](o) { when m > # }",
    "create v[\"text\"](x)",
    "delete t() ",
    "create t()",
    "delete t() create t()",
    "delete $(other)",
    "delete @[n]() create @[n + 1]() when n < 3",
    "delete @[n]() create @[n + 1]()",
    "delete @[n]() create @[n - 1]() when n >= 1",
    "delete @[n]() create @[n - 2]() when n > #",
    "delete @[n]() create @[#]()",
    "keep @[n]() when n <= #",
    "keep @[#]()",
    "keep @[n]() create v[6 / n](x)",
    "forbid @[n]() { when n > # }",
    "delete v[m](x) create v[m + 1](x) when m < 2",
    "keep v[m](x) when 2 / m > 0",
    "require v[m](o) { when 2 / m > 0 }",
    "keep v[m](x), v[m](y)",
    "require $(o) {}",
    "require e(x -> o), $(o) {}",
    "forbid e(x -> o), $(o) {}",
    "forbid $(o), $(o) {}",
    "forbid e(x -> o) { forbid $(o) }",
    "forbid $(o) { forbid f(o -> u) }",
    "when count($(o)) <= #",
    "when count(f(x -> o)) + count($(o)) != #",
    "when outdegree(x) < 3",
    "keep y when (e | f)+(x -> y)",
    "forall { keep e(x -> z) delete $(z) create d(z) }",
    "forall { delete f(z -> x) }",
    "optional { delete $(z) }",
    "exists { keep e(x -> z) create f(z -> x) }",
    "either { delete t() } either { create f(x -> x) }",
    "delete e(x -> y) merge x = y",
    "keep y per { x }",
];

const GOALS: [&str; 22] = [
    "when count(d(x), v[m](x), e(x -> y)) == #",
    "when count(v[m](x) { when m >= 1 }) == #",
    "forbid $(x) {}",
    "require $(x) {}",
    "forbid $(x), $(x) {}",
    "require $(x), $(y), e(x -> y) {}",
    "forbid $(x), $(y) { when x != y }",
    "forbid $(x) { forbid $(x) }",
    "forbid e(x -> y) { require $(x) forbid $(y) }",
    "require $(x) { forbid f(x -> y) }",
    "require x { forbid $(x) {} forbid $(x) }",
    "when count($(x)) == #",
    "when count(d(x)) == 3",
    "when count($(x)) != #",
    "when count($(x)) + count($(x)) <= count($(x)) + #",
    "when count(a(x)) + count(b(x)) + count(c(x)) + count(d(x)) == 3",
    "when count(e(x -> y), $(y)) == # or count(t()) > #",
    "require @[#]() {}",
    "require p[3]() {}",
    "forbid @[n]() { when n > # }",
    "require p[n](), q[n]() {}",
    "require v[#](x), $(x) {}",
];

const HEADS: [&str; 8] = [
    "",
    "",
    "",
    "matching injective",
    "rewriting spo",
    "rewriting sqpo",
    "simple d, f",
    "attribute v, d symmetric f",
];

const PROGRAMS: [&str; 8] = [
    "(some | r2 | r3)! program some = r0 | r1",
    "(some or r2)!; (some | r3; r2)! program some = r0 | r1",
    "(r0 | r1)!; (r2 | r3 | r0)!",
    "r0; (r0 | r1 | r2 | r3)!",
    "((r0 | r1)!; r2)!; r3",
    "(try r3 else (r0 | r1 | r2))!",
    "try ((r0 | r1)!; r2) else (r0 | r3)!",
    "(if goal? then break else (r0 | r1 | r2 | r3))!",
];

/// A step from one stage to a later one, or rarely back.
fn stage(choices: &mut Choices) -> String {
    let from = choices.below(3);
    let to = if choices.one_in(10) {
        choices.below(4)
    } else {
        from + 1
    };
    format!("delete {}(x) create {}(x)", STAGES[from], STAGES[to])
}

fn start(choices: &mut Choices) -> String {
    let jobs = (0..3).map(|job| format!("{}(j{job})", pick(&["a", "a", "a", "b", "c"], choices)));
    let jobs = jobs.collect_vec().join(", ");
    let more = choices.list(5, |own| {
        pick(
            &[
                "e(j# -> j#)",
                "e(j# -> j#)",
                "f(j# -> k#)",
                "v[#](j#)",
                "$(k#)",
                "t()",
            ],
            own,
        )
    });
    filled(
        &format!(
            "graph start {{ {jobs}, p[#](), q[#](), {} }}\n",
            more.join(", ")
        ),
        choices,
    )
}

/// A grammar with two conditions, and any features.
pub(super) fn any(choices: &mut Choices) -> String {
    let is_ranked = choices.one_in(8);
    let mut text = pick(&HEADS, choices) + "\n" + &start(choices);
    for rule in 0..4 + choices.below(2) {
        let priority = if is_ranked && choices.one_in(3) {
            "priority 1"
        } else {
            ""
        };
        let more = match choices.below(8) {
            0 | 1 => String::new(),
            2 => pick(&PLAIN, choices),
            3 => pick(&FORBIDS, choices),
            _ => pick(&OTHERS, choices),
        };
        let own = if more.contains('@') && !more.contains("(x)") && choices.one_in(3) {
            String::new()
        } else {
            stage(choices)
        };
        text += &filled(
            &format!("rule r{rule} {priority} {{ {own} {more} }}\n"),
            choices,
        );
    }
    if !is_ranked && choices.one_in(6) {
        text += &format!("program main = {}\n", pick(&PROGRAMS, choices));
    }
    text += &filled(
        &format!("condition other {{ {} }}\n", pick(&GOALS, choices)),
        choices,
    );
    let tests = (0..1 + choices.below(2))
        .map(|_| pick(&GOALS, choices))
        .join(" ");
    text + &filled(&format!("condition goal {{ {tests} }}\n"), choices)
}

/// A grammar for which the theory is exact.
pub(super) fn exact(choices: &mut Choices) -> String {
    let head = pick(
        &[
            "",
            "",
            "matching injective",
            "rewriting spo",
            "rewriting sqpo",
        ],
        choices,
    );
    // Where edges go with their nodes, either of two steps may remove a forbidden one.
    let may_forbid = !head.contains("rewriting") && choices.one_in(2);
    let mut text = head + "\n" + &start(choices);
    for rule in 0..5 {
        let forbid = if may_forbid && choices.one_in(3) {
            pick(&FORBIDS, choices)
        } else {
            String::new()
        };
        let clauses = format!("{} {} {forbid}", stage(choices), pick(&PLAIN, choices));
        text += &filled(&format!("rule r{rule} {{ {clauses} }}\n"), choices);
    }
    text
}
