//! Families of inputs on which a naive engine is quadratic or factorial. A rule's clauses are tried
//! in every order, and the worst growth counts.

use itertools::Itertools;

use crate::Outcome;
use crate::measure::{Bench, Usage, heading};

const GROWTH: usize = 10;

/// A grammar that grows with a number.
struct Family {
    name: &'static str,
    subcommand: &'static str,
    /// All of the grammar but the graph and the rule `r`.
    rest: &'static str,
    clauses: &'static [&'static str],
    graph: fn(usize) -> String,
    size: usize,
    /// The field of the result to check, and its value.
    result: fn(usize) -> (&'static str, usize),
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).join("\n")
}

/// Each number below `count` once, out of order.
fn mixed(count: usize, line: impl Fn(usize) -> String) -> String {
    lines(count, |index| line(index * 7919 % count))
}

fn chain(size: usize) -> String {
    mixed(size, |node| {
        format!("e(v{node} -> v{}) todo(v{node})", node + 1)
    }) + " next[0](c)"
}

fn star(size: usize) -> String {
    lines(size, |leaf| format!("e(h -> v{leaf})"))
}

fn steps(size: usize) -> (&'static str, usize) {
    ("steps", size)
}

fn no_step(_: usize) -> (&'static str, usize) {
    ("steps", 0)
}

fn one_state(_: usize) -> (&'static str, usize) {
    ("states", 1)
}

const RUN: Family = Family {
    name: "",
    subcommand: "run",
    rest: "",
    clauses: &["delete z()"],
    graph: star,
    size: 10_000,
    result: steps,
};

const COUNTER: Family = Family {
    name: "A counter beside a condition",
    clauses: &[
        "delete todo(x)",
        "delete next[k](c) create next[k + 1](c), order[k](x)",
        "forbid e(y -> x), todo(y)",
    ],
    graph: chain,
    ..RUN
};

const LABELLING: Family = Family {
    subcommand: "explore",
    result: one_state,
    ..RUN
};

const FAMILIES: &[Family] = &[
    Family {
        name: "Splitting triangles",
        clauses: &[
            "keep E(ab, a, b)",
            "keep E(bc, b, c)",
            "keep E(ac, a, c)",
            "delete T(ab, bc, ac), fuel() create E(az, a, z), E(bz, b, z), E(cz, c, z), T(ab, bz, az), T(bc, cz, bz), T(ac, cz, az)",
        ],
        graph: |size| {
            "E(ab, a, b) E(bc, b, c) E(ac, a, c) T(ab, bc, ac) ".to_owned()
                + &"fuel() ".repeat(size)
        },
        ..RUN
    },
    COUNTER,
    Family {
        name: "The same, injective",
        rest: "matching injective",
        ..COUNTER
    },
    Family {
        name: "A control node beside a part with no match",
        rest: "matching injective rule tick { delete next[k](c), todo(x) create next[k + 1](c) } program main = (r | tick)!",
        clauses: &[
            "keep next[k](c)",
            "delete e(x -> y)",
            "forbid e(z -> x)",
            "require e(y -> x)",
        ],
        graph: chain,
        ..RUN
    },
    Family {
        name: "Equal values through `when`",
        clauses: &[
            "delete next[k](c) create next[k + 1](c)",
            "delete item[j](v)",
            "when j == k",
            "when j >= 0",
        ],
        graph: |size| mixed(size, |item| format!("item[{item}](v{item})")) + " next[0](c)",
        ..RUN
    },
    Family {
        name: "A condition that refuses all",
        rest: "matching injective",
        clauses: &[
            "keep e(c -> a), e(c -> b)",
            "keep e(c -> d), e(c -> g)",
            "delete f(c -> p)",
            "forbid m(p -> q)",
        ],
        graph: |size| {
            star(size) + &lines(size, |leaf| format!(" f(h -> w{leaf}) m(w{leaf} -> end)"))
        },
        result: no_step,
        ..RUN
    },
    Family {
        name: "Two separate edges on a star",
        rest: "matching injective",
        clauses: &["delete e(a -> b)", "delete e(c -> d)"],
        result: no_step,
        ..RUN
    },
    Family {
        name: "One token too few",
        clauses: &[
            "delete t(x), t(x), t(x), t(x), t(x), t(x), t(x)",
            "keep place(x)",
            "delete t(x), t(x), t(x), t(x), t(x), t(x), t(x)",
        ],
        graph: |size| {
            lines(size / 10, |place| {
                format!("place(p{place}) ") + &format!("t(p{place}) ").repeat(13)
            })
        },
        result: no_step,
        ..RUN
    },
    Family {
        name: "Counting like neighbours",
        subcommand: "explore",
        rest: "matching injective",
        clauses: &["keep e(c -> a)", "keep e(c -> b)", "keep e(c -> d)"],
        result: |size| ("transitions", size * (size - 1) * (size - 2)),
        ..RUN
    },
    Family {
        name: "Labelling a binary tree",
        graph: |size| lines(size, |node| format!("e(v{} -> v{})", node / 2, node + 1)),
        ..LABELLING
    },
    Family {
        name: "Labelling rings on a hub",
        graph: |size| {
            let ring = |ring: usize| {
                let length = 3 + ring % 4;
                lines(length, |at| {
                    format!(
                        "e(r{ring}_{at} -> r{ring}_{}) h(hub -> r{ring}_{at})",
                        (at + 1) % length
                    )
                })
            };
            lines(size / 4, ring)
        },
        ..LABELLING
    },
];

fn measure(bench: &Bench, family: &Family, clauses: &[&&str], size: usize) -> Outcome<Usage> {
    let grammar = bench.path("rules.hgr");
    std::fs::write(
        &grammar,
        format!(
            "rule r {{ {} }} {}",
            clauses.iter().format(" "),
            family.rest
        ),
    )?;
    let (field, wanted) = (family.result)(size);
    let mut command = bench.dpo(family.subcommand, &grammar, 1);
    command
        .args(["--json", "--timeout", "60", "--graph"])
        .arg(bench.path(&format!("{size}.hgr")));
    bench.measure(&mut command, || Ok(bench.json()?[field] == wanted))
}

fn row(name: &str, orders: usize, small: Usage, large: Usage) {
    println!(
        "| {name} | {orders} | {:.3} s | {:.3} s | {:.1} |",
        small.cpu,
        large.cpu,
        large.cpu / small.cpu
    );
}

/// A system that grows with a number, and what to ask of it.
fn terms(
    bench: &Bench,
    name: &str,
    size: usize,
    arguments: &[&str],
    system: fn(usize) -> String,
) -> Outcome {
    let measure = |size: usize| {
        let file = bench.path("system.trs");
        std::fs::write(&file, system(size))?;
        let mut command = bench.dpo(arguments[0], &file, 1);
        command.args(&arguments[1..]).arg("--json");
        bench.measure(&mut command, || {
            let found = bench.json()?;
            Ok(found["orthogonal"] == true || found["results"][0]["term"] == "t")
        })
    };
    row(name, 1, measure(size)?, measure(GROWTH * size)?);
    Ok(())
}

pub(crate) fn table(bench: &Bench) -> Outcome {
    heading(&[
        "Family",
        "Orders",
        "Small",
        "Ten times as large",
        "Times the time, at worst",
    ]);
    for family in FAMILIES {
        let sizes = [family.size, GROWTH * family.size];
        for size in sizes {
            std::fs::write(
                bench.path(&format!("{size}.hgr")),
                format!("graph start {{ {} }}", (family.graph)(size)),
            )?;
        }
        let mut all = Vec::new();
        for clauses in family.clauses.iter().permutations(family.clauses.len()) {
            all.push([
                measure(bench, family, &clauses, sizes[0])?,
                measure(bench, family, &clauses, sizes[1])?,
            ]);
        }
        let growth = |[small, large]: &&[Usage; 2]| large.cpu / small.cpu;
        let worst = all
            .iter()
            .max_by(|one, other| growth(one).total_cmp(&growth(other)));
        let &[small, large] = worst.ok_or("no order")?;
        row(family.name, all.len(), small, large);
    }
    terms(
        bench,
        "Checking a table of term rules",
        20_000,
        &["check"],
        |size| {
            format!(
                "(RULES {})",
                lines(size, |rule| format!("next(c{rule}) -> c{}", rule + 1))
            )
        },
    )?;
    terms(bench, "A wide left side", 900, &["eval", "go"], |size| {
        format!(
            "(RULES go -> f({0}) f({0}) -> t)",
            vec!["a"; size].join(",")
        )
    })?;
    terms(
        bench,
        "A shared condition, outermost",
        10_000,
        &["eval", "go", "--strategy", "outermost"],
        |size| {
            let rules = "ev(0) -> t  ev(s(x)) -> f | ev(x) == t  ev(s(x)) -> t | ev(x) == f";
            format!(
                "(CONDITIONTYPE JOIN) (VAR x) (RULES {rules} go -> ev({}0{}))",
                "s(".repeat(size),
                ")".repeat(size)
            )
        },
    )
}
