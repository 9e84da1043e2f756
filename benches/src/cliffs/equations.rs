//! Edges that only arithmetic joins.

use super::family::{COUNT, Family, RUN, lines, mixed};

fn wagons(size: usize) -> String {
    mixed(size, |wagon| {
        format!("rear[{wagon}](w{wagon}) front[{wagon}](w{wagon})")
    }) + " total[0]() gap[1]()"
}

const SUCCESSOR: Family = Family {
    name: "A successor through `when`",
    clauses: &[
        "delete rear[i](a) when i + 1 == j",
        "delete front[j](b)",
        COUNT,
    ],
    graph: wagons,
    result: |size| ("/steps", size - 1),
    ..RUN
};

pub(super) const FAMILIES: &[Family] = &[
    SUCCESSOR,
    Family {
        name: "A difference that a third edge gives",
        clauses: &[
            "delete rear[i](a) when j - i == d",
            "delete front[j](b)",
            "keep gap[d]()",
        ],
        ..SUCCESSOR
    },
    Family {
        name: "Neighbours by `abs`",
        clauses: &["keep rear[i](a) when abs(i - j) == 1", "delete front[j](b)"],
        result: RUN.result,
        ..SUCCESSOR
    },
    Family {
        name: "Two coordinates",
        clauses: &["keep cell[x, y](a)", "delete next[x + 1, y](b)"],
        graph: |size| {
            lines(size, |cell| {
                let [x, y] = [cell % size.isqrt(), cell / size.isqrt()];
                format!("cell[{x}, {y}](c{cell}) next[{}, {y}](c{cell})", x + 1)
            })
        },
        ..RUN
    },
    Family {
        name: "A predecessor that is forbidden",
        clauses: &["delete rear[i](a) forbid rear[i - 1](b)", COUNT],
        graph: wagons,
        ..RUN
    },
];
