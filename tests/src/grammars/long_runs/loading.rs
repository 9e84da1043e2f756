//! Large graphs, which are read by a short cut, are reordered in the store, and share their usual values there.

use dpo_formats::Source;
use dpo_hypergraph::engine::{Outcome, Stepper};
use dpo_hypergraph::{Edge, Hypergraph, Signature, Value};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use crate::support::grammar;

const NODES: usize = 20_000;

/// Its links are short, or form a tree in the order of its nodes, or are anywhere.
fn large(shape: usize, random: &mut Choices) -> Hypergraph {
    let mut builder = Hypergraph::builder();
    (0..NODES + 3).for_each(|_| _ = builder.add_node(""));
    for node in 1..NODES {
        let other = [node - 1, random.below(node), random.below(NODES)][shape];
        // The first edge has the value 0, which so becomes the usual one.
        let value = Value::Int(random.below(node.min(3)) as i64);
        builder.add_edge("e", [value.clone()], &[other], &[node]);
        let ends = [node, other, random.below(NODES)];
        builder.add_edge("h", [value, "same".into()], &ends[..random.below(4)], &[]);
    }
    builder.build().unwrap()
}

/// Each edge, with `change` applied to the values of those that are labelled `e`.
fn edges(graph: &Hypergraph, change: fn(i64) -> i64) -> Vec<(String, Vec<usize>, Vec<Value>)> {
    let edges = graph.edges().map(|edge| {
        let values = match (&**edge.label, edge.values) {
            ("e", &[Value::Int(number)]) => vec![change(number).into()],
            (_, values) => values.to_vec(),
        };
        (edge.label.to_string(), edge.nodes.to_vec(), values)
    });
    edges.sorted().collect()
}

#[test]
fn a_step_changes_only_its_own_values() {
    let rules = grammar(
        "rule zero { delete e[0](x -> y) create e[10](x -> y) }
         rule one { delete e[1](x -> y) create passing(x -> y) }
         rule back { delete passing(x -> y) create e[11](x -> y) }
         rule two { delete e[2](x -> y) create e[12](x -> y) }
         program main = zero!; one!; back!; if two! then skip",
    );
    for shape in 0..3 {
        let graph = large(shape, &mut Choices::from_seed(shape as u64));
        let mut stepper = Stepper::new(rules.clone(), &graph).unwrap();
        assert_eq!(stepper.node_count(), graph.node_count());
        assert!(edges(&stepper.graph(), |own| own) == edges(&graph, |own| own));
        stepper.keep_history(false);
        stepper.advance().unwrap();
        let is_changed = |edge: &Edge<'_>| edge.values == [Value::Int(10)];
        assert_eq!(stepper.graph().edges().filter(is_changed).count(), 1);
        assert_eq!(stepper.run().unwrap(), Outcome::Done);
        assert!(
            edges(&stepper.graph(), |own| own)
                == edges(&graph, |own| if own < 2 { own + 10 } else { own })
        );
    }
}

#[test]
fn blanks_do_not_change_how_edges_are_read() {
    let pieces = ["a", "b1", "é", "`c d`", "x'", "n0"];
    property(300, |choices| {
        let count = choices.pick([3, 10, 300]).unwrap();
        let mut text = String::new();
        for _ in 0..count {
            let name = |choices: &mut Choices| {
                let known = if choices.one_in(20) { pieces.len() } else { 2 };
                pieces[choices.below(known)]
            };
            text += name(choices);
            text += "(";
            for place in 0..choices.below(4) {
                let is_odd = count < 300 && choices.one_in(8);
                let marks = if is_odd {
                    [" -> ", " "]
                } else {
                    [", ", [" -> ", ", "][usize::from(place > 1)]]
                };
                text += if place > 0 {
                    choices.pick(marks).unwrap()
                } else {
                    ""
                };
                text += name(choices);
            }
            text += choices.pick([")\n", "), ", ") # e(a)\n"]).unwrap();
        }
        let read = |text: &str| {
            let source = Source::from_text("g.hgr", format!("graph start {{ {text} }}"));
            let graph = source.read_graph(None, &Signature::default());
            graph
                .map(|graph| format!("{graph:?}"))
                .map_err(|error| (error.line, error.cause))
        };
        let plain = read(&text);
        assert_eq!(plain, read(&text.replace('(', "( ")), "{text}");
        plain.is_ok()
    });
}
