//! Fairness for each match, against a grammar that has a name for each node and a fair rule for each match.

use std::cell::Cell;

use dpo_category::explore::Options;
use dpo_category::logic::{Checker, Counterexample, Verdict};
use dpo_formats::Source;
use dpo_formats::grammars::Formulas;
use dpo_hypergraph::engine::{Engine, Trace};
use dpo_hypergraph::{Grammar, Hypergraph};
use dpo_laws::{Choices, property};
use itertools::{Itertools, iproduct};

use crate::support::{grammar, on};

const NODES: [&str; 3] = ["n0", "n1", "n2"];
const FORMULAS: &str = "ltl F count(a) == 0\nltl G F count(c) > 0\nltl F G count(b) < 2\nctl EG count(a) > 0\nctl AG AF count(b) != 1";

/// Each of the nodes `x` and `y` goes from one flag to another.
fn body(choices: &mut Choices) -> String {
    let [p, q, r, s] = [(); 4].map(|()| ["a", "b", "c"][choices.below(3)]);
    let link = ["", "", "keep next(x -> y)"][choices.below(3)];
    format!("delete {p}(x), {q}(y) create {r}(x), {s}(y) {link}")
}

fn verdicts(grammar: &Grammar, fair: impl Fn(Checker) -> Checker) -> Vec<(Verdict, Option<Trace>)> {
    let (start, options) = (grammar.start().unwrap(), Options::default());
    let states = Engine::new(grammar).states(start, None, &options.budget);
    let mut all = Formulas::new(grammar, &states);
    all.read(&Source::from_text("f", FORMULAS), None).unwrap();
    let mut checker = fair(Checker::new(all.formulas().to_vec()));
    let space = checker
        .explore(&states, &states.labelling(all.atoms()), &options)
        .unwrap();
    let trace = |verdict: &Verdict| match verdict {
        Verdict::Fails(found) => Some(
            states
                .trace_matches(start, &space, found.steps(), found.matches())
                .unwrap(),
        ),
        _ => None,
    };
    checker
        .verdicts()
        .iter()
        .map(|own| (own.clone(), trace(own)))
        .collect()
}

/// Each match of rule 0 at the start of the loop is taken in it, or goes.
fn assert_fair(grammar: &Grammar, found: &Counterexample, trace: &Trace) {
    let Some(start) = found.loop_start() else {
        return;
    };
    let matches = |graph: &Hypergraph| {
        let steps = grammar.rules()[0].steps(graph).unwrap();
        steps
            .iter()
            .map(|step| step.matched().nodes().images().to_vec())
            .collect_vec()
    };
    for nodes in matches(&trace.graphs()[start]) {
        let goes = trace.graphs()[start..]
            .iter()
            .any(|graph| !matches(graph).contains(&nodes));
        let mut taken = trace.applications()[start..]
            .iter()
            .filter(|step| step.rule == 0);
        assert!(
            goes || taken.any(|step| step
                .nodes
                .iter()
                .map(|&node| node as usize)
                .eq(nodes.clone()))
        );
    }
}

#[test]
fn fair_matches_are_fair_rules_between_named_nodes() {
    let differences = Cell::new(0);
    property(150, |choices| {
        let bodies = [(); 3].map(|()| body(choices));
        let flags = NODES.map(|node| format!("{}({node})", ["a", "a", "b", "c"][choices.below(4)]));
        let graph = format!(
            "{}, next(n0 -> n1), next(n1 -> n2), next(n2 -> n0)",
            flags.join(", ")
        );
        let rules = bodies
            .iter()
            .enumerate()
            .map(|(index, body)| format!("rule r{index} {{ {body} }}"))
            .join("\n");
        let labels = "rule unused { delete a(x), b(x), c(x) }";
        let text = format!("graph start {{ {graph} }}\n{rules}\n{labels}");
        let each = iproduct!(NODES, NODES)
            .map(|(x, y)| format!("rule {x}{y} {{ keep {x}(x), {y}(y) {} }}", bodies[0]));
        let named = format!(
            "graph start {{ {graph}, n0(n0), n1(n1), n2(n2) }}\n{}\n{rules}\n{labels}",
            each.format("\n")
        );
        on(&text, || {
            let own = grammar(&text);
            let found = verdicts(&own, |checker| checker.with_fair_matches(0));
            let wanted = verdicts(&grammar(&named), |checker| {
                (0..9).fold(checker, |checker, rule| checker.with_fairness(vec![rule]))
            });
            let by_rule = verdicts(&own, |checker| checker.with_fairness(vec![0]));
            let truths = |all: &[(Verdict, Option<Trace>)]| {
                all.iter().map(|own| own.0 == Verdict::Holds).collect_vec()
            };
            assert_eq!(truths(&found), truths(&wanted));
            differences.update(|count| count + usize::from(truths(&found) != truths(&by_rule)));
            for (verdict, trace) in &found {
                if let (Verdict::Fails(path), Some(trace)) = (verdict, trace) {
                    assert_fair(&own, path, trace);
                }
            }
            true
        })
    });
    assert!(differences.get() > 0);
}
