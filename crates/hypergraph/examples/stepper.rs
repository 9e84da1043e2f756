//! A program that embeds the stepper. It plays the environment of a work queue: it adds jobs, picks
//! the match that it likes best, watches the changes, and takes a step back.

use dpo_hypergraph::engine::{Change, Match, Stepper};
use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge};

const ASSIGN: usize = 0;

fn grammar() -> Result<Grammar, Box<dyn std::error::Error>> {
    let idle = edge("idle", ["worker"], []);
    let waiting = edge("waiting", ["job"], []).with_value("priority");
    let clauses = [
        Clause::Delete(vec![idle, waiting]),
        Clause::Create(vec![edge("runs", ["worker"], ["job"])]),
    ];
    Ok(Grammar::builder().rule("assign", clauses).build()?)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let workers = Hypergraph::from_items([edge("idle", ["ann"], []), edge("idle", ["bob"], [])])?;
    let mut stepper = Stepper::new(grammar()?, &workers)?;
    for priority in [2, 9, 5] {
        let job = stepper.add_node("")?;
        stepper.add_edge("waiting", [priority.into()], &[job], &[])?;
    }
    assert_eq!(stepper.match_set(ASSIGN)?.len(), 2 * 3);

    // The rule takes any job. This program prefers the most urgent.
    let most_urgent = |one: &Match, other: &Match| one.values().cmp(other.values());
    while let Some(best) = stepper.match_set(ASSIGN)?.iter().max_by(most_urgent) {
        stepper.apply(&best)?;
        for change in stepper.changes() {
            if let Change::AddedEdge(edge) = change {
                let worker = stepper.node_name(edge.sources[0]);
                let job = stepper.node_name(edge.targets[0]);
                println!("{worker} takes {job}, of priority {}", best.values()[0]);
            }
        }
    }
    println!("{}", stepper.graph());

    stepper.undo();
    assert_eq!(stepper.match_set(ASSIGN)?.len(), 2);
    println!("one step back: {}", stepper.graph());
    Ok(())
}
