//! The combinators: lawful where they should be, exact about what they do not know, and caught when broken.

mod broken;
mod contexts;
mod counts;
mod descriptions;
mod lawful;
mod pairs;
mod refusals;
pub(super) mod zoo;

#[test]
fn each_example_takes_under_40_lines() {
    let examples = [
        include_str!("../../../../crates/dpo/examples/acyclic.rs"),
        include_str!("../../../../crates/dpo/examples/fuzzy.rs"),
        include_str!("../../../../crates/dpo/examples/hierarchical.rs"),
        include_str!("../../../../crates/dpo/examples/pointed.rs"),
        include_str!("../../../../crates/dpo/examples/undirected.rs"),
    ];
    for example in examples {
        assert!(example.lines().count() < 40, "{example}");
    }
}
