//! What a family is, and the graphs that several have.

use itertools::Itertools;

/// A grammar that grows with a number.
pub(super) struct Family {
    pub(super) name: &'static str,
    pub(super) command: &'static [&'static str],
    /// All of the grammar but the graph and the rule `r`.
    pub(super) rest: &'static str,
    /// What stands between the name of `r` and its clauses.
    pub(super) rate: &'static str,
    pub(super) clauses: &'static [&'static str],
    pub(super) graph: fn(usize) -> String,
    pub(super) size: usize,
    /// A pointer to the field of the result to check, and its value.
    pub(super) result: fn(usize) -> (&'static str, usize),
}

pub(super) fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).join("\n")
}

/// Each number below `count` once, out of order.
pub(super) fn mixed(count: usize, line: impl Fn(usize) -> String) -> String {
    lines(count, |index| line(index * 7919 % count))
}

pub(super) fn star(size: usize) -> String {
    lines(size, |leaf| format!("e(h -> v{leaf})"))
}

/// A clause for a counter, which is in every match and changes with each step.
pub(super) const COUNT: &str = "delete total[s]() create total[s + 1]()";

/// Batteries, each with two wires to a lamp of its own.
pub(super) fn kits(size: usize) -> String {
    mixed(size, |kit| {
        format!("battery(b{kit}) wire(b{kit} -> s{kit}) ")
    }) + &lines(size, |kit| format!("wire(s{kit} -> l{kit}) dark(l{kit})"))
        + " total[0]()"
}

/// A path of marked nodes, and one more at its end.
pub(super) fn marked_path(size: usize) -> String {
    mixed(size, |node| {
        format!("e(v{node} -> v{}) m(v{node})", node + 1)
    }) + " total[0]() next[0](c) root(v0)"
}

pub(super) const RUN: Family = Family {
    name: "",
    command: &["run"],
    rest: "",
    rate: "",
    clauses: &["delete z()"],
    graph: star,
    size: 10_000,
    result: |size| ("/steps", size),
};
