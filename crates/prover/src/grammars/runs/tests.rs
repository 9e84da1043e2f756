//! Start graphs reach the rules, and runs heed the program.

use dpo_category::Budget;
use dpo_hypergraph::Hypergraph;
use itertools::Itertools;

use super::{Runner, Starts};
use crate::grammars::tests::grammar;

#[test]
fn some_left_side_lets_its_rule_apply() {
    for text in [
        "rule r { delete c[n, n + 7](x) when n > 40 and n % 2 == 1 }",
        "rule r { delete c[v](x) when v > 0 and v < 1 }",
        "rule r { delete a(x) require e(x -> y) { require b(y) } }",
        "rule r { delete a(x), b(y) when (e . -f)+(x -> y) }",
        "sort B < A abstract A edge a(A) rule r { delete a(x) }",
        "symmetric e rule r { keep x exists { delete e(x, y) } }",
        "schema { sort cell arrow next: cell -> cell value load: cell -> int }
         rule r { keep x: cell[n] set x.load = n - 1 when n > 2 }",
    ] {
        let grammar = grammar(text);
        let rules = grammar.running_variants();
        let mut starts = Starts::new(&grammar, None);
        let applies = |start: Hypergraph| !rules[0].steps(&start).unwrap().is_empty();
        assert!(starts.left_sides(&rules).any(applies), "{text}");
    }
}

#[test]
fn glued_graphs_have_the_sorts_that_no_rule_names() {
    let grammar = grammar(
        "sort Both < Cat sort Both < Dog edge a(Cat), b(Dog) rule r { delete a(x) } rule s { delete b(x) }",
    );
    let rules = grammar.running_variants();
    let has_both = |graph: Hypergraph| graph.sorts() == ["Both"] && graph.edge_count() == 2;
    assert!(Starts::new(&grammar, None).glued(&rules, 100).any(has_both));
}

#[test]
fn a_run_shows_what_the_program_takes_back() {
    let grammar = grammar(
        "graph start { a(x) } rule r { delete a(x) } condition none { forbid a(x) } program main = if r then r",
    );
    let (start, budget) = (grammar.start().unwrap(), Budget::default());
    let explore = |among| Runner::new(&grammar, among).explore(start.clone(), 10, &budget);
    assert!(explore(Some(0)).is_none());
    let space = explore(None).unwrap();
    let run = space.replay(&space.states.path_to(3)).unwrap();
    let names = run.steps.iter().map(|step| &step.name).collect_vec();
    assert_eq!(names, ["r", "(undo)", "r"]);
}
