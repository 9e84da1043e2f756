//! What a single step costs through the stepper, beside a step inside a run. Both are timed in this
//! process, without the loading of the graph.

use std::time::Instant;

use dpo_category::program::Advance;
use dpo_hypergraph::engine::Stepper;
use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge, node};

use crate::Outcome;
use crate::measure::{Bench, heading};

/// A small graph is rewritten until about this many steps are made.
const STEPS: usize = 200_000;

fn grammar(name: &str) -> Outcome<Grammar> {
    let clauses = match name {
        "prune" => vec![Clause::Delete(vec![
            node("leaf"),
            edge("e", ["parent"], ["leaf"]),
        ])],
        _ => vec![
            Clause::Delete(vec![edge("e", ["a"], ["b"])]),
            Clause::Create(vec![
                edge("half", ["a"], ["middle"]),
                edge("half", ["middle"], ["b"]),
            ]),
        ],
    };
    Ok(Grammar::builder().rule(name, clauses).build()?)
}

fn tree(nodes: usize) -> Outcome<Hypergraph> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut builder = Hypergraph::builder();
    builder.add_node("");
    for child in 1..nodes {
        builder.add_node("");
        builder.add_edge("e", [], &[random.usize(..child)], &[child]);
    }
    Ok(builder.build()?)
}

fn run(stepper: &mut Stepper) -> Outcome {
    stepper.keep_history(false);
    stepper.run()?;
    Ok(())
}

fn advance(stepper: &mut Stepper) -> Outcome {
    while let Advance::Applied(_) = stepper.advance()? {}
    Ok(())
}

fn match_and_apply(stepper: &mut Stepper) -> Outcome {
    loop {
        let Some(found) = stepper.matches(0).next() else {
            return Ok(());
        };
        stepper.apply(&found?)?;
    }
}

/// The least time for a step, in nanoseconds.
fn time(
    bench: &Bench,
    grammar: &Grammar,
    start: &Hypergraph,
    work: fn(&mut Stepper) -> Outcome,
) -> Outcome<f64> {
    let mut least = f64::INFINITY;
    for _ in 0..bench.runs() * STEPS.div_ceil(start.node_count()) {
        let mut stepper = Stepper::new(grammar.clone(), start)?;
        let begun = Instant::now();
        work(&mut stepper)?;
        least = least.min(begun.elapsed().as_secs_f64());
        if stepper.steps() != start.edge_count() as u64 {
            return Err("the run is not complete".into());
        }
    }
    Ok(1e9 * least / start.edge_count() as f64)
}

pub(crate) fn table(bench: &Bench) -> Outcome {
    heading(&[
        "Rule",
        "Nodes",
        "Inside a run",
        "`advance`",
        "`matches` and `apply`",
    ]);
    for name in ["prune", "subdivide"] {
        for nodes in [1000, 1_000_000] {
            let grammar = grammar(name)?;
            let start = tree(nodes)?;
            let inside = time(bench, &grammar, &start, run)?;
            let beside = |work| {
                Ok::<_, Box<dyn std::error::Error>>(time(bench, &grammar, &start, work)? / inside)
            };
            let advancing = beside(advance)?;
            let applying = beside(match_and_apply)?;
            println!(
                "| {name} | {nodes} | {inside:.0} ns | {advancing:.1} times | {applying:.1} times |"
            );
        }
    }
    Ok(())
}
