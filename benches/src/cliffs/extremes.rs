//! Rules that take the least or the greatest first.

use super::family::{COUNT, Family, RUN, lines, mixed};

fn jobs(size: usize) -> String {
    mixed(size, |job| format!("job[{job}](j{job})")) + " total[0]()"
}

/// A line of towns, each with a dearer road to one far away.
fn towns(size: usize) -> String {
    let roads = |town: usize| {
        let (near, far) = ((town + 1) % size, town * 7919 % size);
        format!(
            "road[{}](t{town} -> t{near}) road[{}](t{town} -> t{far})",
            town * 31 % 1000,
            500 + town % 997
        )
    };
    lines(size, roads) + " offer[0](t0)"
}

const LEAST: Family = Family {
    name: "The least first",
    clauses: &["least d", "delete job[d](x)", COUNT],
    graph: jobs,
    ..RUN
};

pub(super) const FAMILIES: &[Family] = &[
    LEAST,
    Family {
        name: "The least, by `forbid`",
        clauses: &["forbid job[e](y) { when e < d }", "delete job[d](x)", COUNT],
        ..LEAST
    },
    Family {
        name: "The greatest, by `max`",
        clauses: &["when d == max(e for job[e](y))", "delete job[d](x)", COUNT],
        ..LEAST
    },
    Family {
        name: "Dijkstra's algorithm",
        clauses: &[
            "least d delete offer[d](a) create settled(a) forbid settled(a)",
            "forall { keep road[w](a -> b) create offer[d + w](b) }",
        ],
        graph: towns,
        ..RUN
    },
    Family {
        name: "Kruskal's algorithm",
        clauses: &["least w", "delete road[w](a -> b) merge a = b when a != b"],
        graph: towns,
        result: |size| ("/steps", size - 1),
        ..RUN
    },
];
