//! Runs of rules with paths, with conditions that link their parts, and with blocks.

use super::family::{COUNT, Family, RUN, kits, marked_path, mixed};

pub(super) const FAMILIES: &[Family] = &[
    Family {
        name: "A path down a growing tree",
        clauses: &[
            "keep root(r), child+(r -> f)",
            "delete new(f) create child(f -> g)",
            COUNT,
        ],
        graph: |size| {
            mixed(size, |file| {
                format!("child(r -> d{file}) child(d{file} -> f{file}) new(f{file})")
            }) + " root(r) total[0]()"
        },
        ..RUN
    },
    Family {
        name: "A path along a chain",
        clauses: &["keep root(r), e*(r -> x)", "delete m(x)", COUNT],
        graph: marked_path,
        ..RUN
    },
    Family {
        name: "A path between two parts",
        clauses: &[
            "keep battery(b), wire+(b -> l)",
            "delete dark(l), wire(z -> l)",
            COUNT,
        ],
        graph: kits,
        ..RUN
    },
    Family {
        name: "A path that is never there",
        rest: "rule grow { delete battery(b) create wire(n -> b) } program main = (r | grow)!",
        clauses: &["keep wire+(x -> x)", "delete dark(x)"],
        graph: kits,
        ..RUN
    },
    Family {
        name: "A required link between two parts",
        clauses: &[
            "delete battery(b) require wire(b -> m), wire(m -> l)",
            "delete dark(l)",
            COUNT,
        ],
        graph: kits,
        ..RUN
    },
    Family {
        name: "A block that lets a node go",
        clauses: &[
            "delete x, m(x) forall { delete e(x -> y) } forall { delete root(x) }",
            "delete next[k](c) create next[k + 1](c)",
        ],
        graph: marked_path,
        ..RUN
    },
    Family {
        name: "The same, at a hub",
        clauses: &["delete x forall { delete e(x -> y) }"],
        graph: |size| mixed(size, |spoke| format!("e(a{spoke} -> h) e(h -> b{spoke})")),
        result: |size| ("/steps", 2 * size + 1),
        ..RUN
    },
];
