//! Simulations with paths, choices, clashes and observables of several parts. Each runs until nothing can fire.

use super::family::{COUNT, Family, RUN, kits, lines, mixed};

/// Enzymes and substrates, one of each to a cell. The enzymes have numbers, and one of two colours.
fn cells(size: usize) -> String {
    mixed(size, |cell| {
        let colour = cell % 2;
        format!(
            "enzyme(x{cell}) in(x{cell} -> c{cell}) colour[{colour}](x{cell}) number[{cell}](x{cell}) "
        )
    }) + &lines(size, |cell| {
        format!("substrate(y{cell}) in(y{cell} -> c{cell})")
    }) + " total[0]()"
}

const SIMULATION: Family = Family {
    command: &["simulate", "--until", "100"],
    rate: "rate 1",
    graph: cells,
    result: |size| ("/events", size),
    ..RUN
};

/// Where the result has the last value of the observable.
const SEEN: &str = "/observables/seen/mean/1";

const OBSERVED: Family = Family {
    clauses: &["delete enzyme(x) create guest(x)"],
    ..SIMULATION
};

pub(super) const FAMILIES: &[Family] = &[
    Family {
        name: "Events with a path",
        clauses: &["keep battery(b), wire+(b -> l)", "delete dark(l)", COUNT],
        graph: kits,
        ..SIMULATION
    },
    Family {
        name: "Events with `per`",
        clauses: &[
            "keep in(x -> c), in(y -> c) per { x }",
            "delete enzyme(x)",
            COUNT,
        ],
        ..SIMULATION
    },
    Family {
        name: "Events with `exists`",
        clauses: &[
            "delete enzyme(x) keep in(x -> c) exists { delete in(y -> c), substrate(y) }",
            COUNT,
        ],
        ..SIMULATION
    },
    Family {
        name: "Clashes by a condition",
        clauses: &[
            "delete enzyme(x) require in(x -> c), in(y -> c)",
            "delete substrate(y)",
            COUNT,
        ],
        ..SIMULATION
    },
    Family {
        name: "Clashes of a heavy member",
        rest: "matching injective",
        clauses: &[
            "delete x, drop[m](x) create drop[m + n](z)",
            "delete y, drop[n](y)",
        ],
        rate: "rate m * n",
        graph: |size| lines(size, |drop| format!("drop[1.0](d{drop})")) + " drop[1e12](heavy)",
        ..SIMULATION
    },
    Family {
        name: "Observing pairs that are apart",
        rest: "matching injective observe seen { keep guest(x), substrate(y) forbid in(x -> c), in(y -> c) }",
        result: |size| (SEEN, size * (size - 1)),
        ..OBSERVED
    },
    Family {
        name: "Observing pairs of two colours",
        rest: "observe seen { keep guest(x), colour[i](x), guest(y), colour[j](y) when i != j }",
        result: |size| (SEEN, size * size / 2),
        ..OBSERVED
    },
    Family {
        name: "Observing pairs in order",
        rest: "matching injective observe seen { keep guest(x), number[i](x), number[j](y) when i < j }",
        result: |size| (SEEN, size * (size - 1) / 2),
        ..OBSERVED
    },
];
