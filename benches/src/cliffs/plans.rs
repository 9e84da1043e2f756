//! Left sides whose parts must be searched in the right order, and graphs with many symmetries.

use super::family::{Family, RUN, lines, mixed, star};

fn chain(size: usize) -> String {
    mixed(size, |node| {
        format!("e(v{node} -> v{}) todo(v{node})", node + 1)
    }) + " next[0](c)"
}

fn no_step(_: usize) -> (&'static str, usize) {
    ("/steps", 0)
}

fn one_state(_: usize) -> (&'static str, usize) {
    ("/states", 1)
}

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
    command: &["explore"],
    result: one_state,
    ..RUN
};

pub(super) const FAMILIES: &[Family] = &[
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
        command: &["explore"],
        rest: "matching injective",
        clauses: &["keep e(c -> a)", "keep e(c -> b)", "keep e(c -> d)"],
        result: |size| ("/transitions", size * (size - 1) * (size - 2)),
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
