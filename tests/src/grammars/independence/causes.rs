//! The causes of a derivation's steps, against a replay of every order.

use std::collections::HashMap;

use dpo_category::Budget;
use dpo_hypergraph::engine::{Change, Engine, Replay, Stepper, Tie};
use dpo_hypergraph::{Application, Grammar, Hypergraph};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use super::draw;
use crate::support::{grammar, isomorphic, on};

const MOST_STEPS: usize = 5;
/// No block of a derivation that is tried has more matches to choose from.
const MOST_CHOICES: usize = 12;

struct Run<'a> {
    engine: Engine,
    start: &'a Hypergraph,
    steps: Vec<Application>,
    /// For each step, the serial numbers of its new nodes.
    made: Vec<Vec<u64>>,
    result: Hypergraph,
    /// Whether two of its edges, at any times, look alike. A recorded step does not tell those apart.
    has_twins: bool,
}

fn new_nodes(stepper: &Stepper) -> Vec<u64> {
    let serial = |change| match change {
        Change::AddedNode(node) => Some(node.serial()),
        _ => None,
    };
    stepper.changes().filter_map(serial).collect()
}

impl<'a> Run<'a> {
    fn draw(grammar: &Grammar, start: &'a Hypergraph, choices: &mut Choices) -> Self {
        let engine = Engine::new(grammar);
        let mut stepper = engine.stepper(start).unwrap();
        let (mut steps, mut made) = (Vec::new(), Vec::new());
        let mut edges = stepper
            .edges()
            .map(|edge| stepper.edge(edge).unwrap())
            .collect_vec();
        while steps.len() < MOST_STEPS && stepper.edge_count() < 20 {
            let rules = 0..grammar.rules().len();
            let matches = rules.flat_map(|rule| stepper.matches(rule).take(MOST_CHOICES).flatten());
            let Some(found) = choices.pick(matches.collect_vec()) else {
                break;
            };
            if found.to_application().choices.len() > 2 || stepper.apply(&found).is_err() {
                break;
            }
            steps.push(found.to_application());
            made.push(new_nodes(&stepper));
            edges.extend(stepper.changes().filter_map(|change| match change {
                Change::AddedEdge(edge) => Some(edge),
                _ => None,
            }));
        }
        let looks = edges
            .iter()
            .map(|edge| (&edge.label, &edge.values, &edge.sources, &edge.targets));
        Self {
            has_twins: !{ looks }.all_unique(),
            result: stepper.graph(),
            engine,
            start,
            steps,
            made,
        }
    }

    fn replayed(&self, steps: &[Application]) -> Option<Replay> {
        let mut replay = self.engine.replay(self.start).unwrap();
        steps.iter().try_for_each(|step| replay.repeat(step)).ok()?;
        Some(replay)
    }

    /// Whether the steps `rest` can follow `done`, to the same result. `nodes` has the serial numbers that nodes now have.
    fn goes_on(&self, done: &[Application], rest: &[usize], nodes: &HashMap<u64, u64>) -> bool {
        let Some((&next, rest)) = rest.split_first() else {
            return isomorphic(
                &self.replayed(done).unwrap().stepper().graph(),
                &self.result,
            );
        };
        let mut step = self.steps[next].clone();
        let Some(images) = step
            .nodes
            .iter()
            .map(|node| nodes.get(node).copied())
            .collect()
        else {
            return false;
        };
        step.nodes = images;
        // The matches of blocks are numbered by the ages of their nodes, which the order changes.
        let choices = step
            .choices
            .iter()
            .map(|_| 0..2 * MOST_CHOICES)
            .multi_cartesian_product();
        choices.into_iter().any(|choices| {
            step.choices = choices;
            let longer = [done, std::slice::from_ref(&step)].concat();
            let Some(replay) = self.replayed(&longer) else {
                return false;
            };
            let new = new_nodes(replay.stepper());
            let mut matchings = new.iter().copied().permutations(new.len());
            new.len() == self.made[next].len()
                && matchings.any(|images| {
                    let mut nodes = nodes.clone();
                    nodes.extend(self.made[next].iter().copied().zip(images));
                    for change in replay.stepper().changes() {
                        if let Change::Merged { lost, kept } = change {
                            nodes
                                .values_mut()
                                .filter(|own| **own == lost.serial())
                                .for_each(|own| *own = kept.serial());
                        }
                    }
                    self.goes_on(&longer, rest, &nodes)
                })
        })
    }

    fn replays_in(&self, order: &[usize]) -> bool {
        let nodes = (0..self.start.node_count() as u64).map(|node| (node, node));
        self.goes_on(&[], order, &nodes.collect())
    }

    /// Each order of its steps, with the number of pairs that it has against the causes.
    fn orders(&self) -> Vec<(Vec<usize>, usize)> {
        let causes = self
            .engine
            .causes(self.start, &self.steps, &Budget::default())
            .unwrap();
        let steps = self.steps.len();
        let judged = |order: Vec<usize>| {
            let pairs = order.iter().tuple_combinations();
            let wrong = pairs
                .filter(|&(&first, &second)| causes.precedes(second, first))
                .count();
            (order, wrong)
        };
        (0..steps).permutations(steps).map(judged).collect()
    }
}

/// Replays a random derivation in each order that its causes allow, and tells whether those are several.
pub(in crate::grammars) fn check(
    grammar: &Grammar,
    start: &Hypergraph,
    choices: &mut Choices,
) -> bool {
    let run = Run::draw(grammar, start, choices);
    if run.made.iter().map(Vec::len).sum::<usize>() > 5 {
        return false;
    }
    let allowed = run
        .orders()
        .into_iter()
        .filter(|(_, wrong)| *wrong == 0)
        .collect_vec();
    for (order, _) in &allowed {
        assert!(run.replays_in(order), "{order:?} of {:#?}", run.steps);
    }
    allowed.len() > 1
}

#[test]
fn every_order_that_the_causes_allow_has_the_same_result() {
    property(600, |choices| {
        let text = draw::any(choices);
        on(&text, || {
            let grammar = grammar(&text);
            check(&grammar, grammar.start().unwrap(), choices)
        })
    });
}

#[test]
fn where_the_theory_is_exact_no_other_order_replays() {
    property(600, |choices| {
        let text = draw::exact(choices);
        on(&text, || {
            let grammar = grammar(&text);
            let run = Run::draw(&grammar, grammar.start().unwrap(), choices);
            if run.has_twins {
                return false;
            }
            // A step may jump over both the making and the deletion of what it forbids, though it can pass neither.
            let is_near = |wrong: usize| wrong <= 1 || !text.contains("forbid");
            for (order, wrong) in run
                .orders()
                .into_iter()
                .filter(|(_, wrong)| is_near(*wrong))
            {
                assert_eq!(
                    run.replays_in(&order),
                    wrong == 0,
                    "{order:?} of {:#?}",
                    run.steps
                );
            }
            run.steps.len() > 2
        })
    });
}

/// The direct needs of a derivation in which each of `rules` is applied once, in turn.
fn ties(head: &str, start: &str, rules: &[&str]) -> Vec<(usize, usize, Tie)> {
    let rules = rules
        .iter()
        .enumerate()
        .map(|(index, own)| format!("rule r{index} {{ {own} }}"));
    let grammar = grammar(&format!(
        "{head}\ngraph start {{ {start} }}\n{}",
        { rules }.join("\n")
    ));
    let (engine, start) = (Engine::new(&grammar), grammar.start().unwrap());
    let mut stepper = engine.stepper(start).unwrap();
    let step = |rule| {
        let found = stepper.matches(rule).next().unwrap().unwrap();
        stepper.apply(&found).unwrap();
        found.to_application()
    };
    let steps = (0..grammar.rules().len()).map(step).collect_vec();
    let causes = engine.causes(start, &steps, &Budget::default()).unwrap();
    let needs = |later: usize| {
        causes
            .needs(later)
            .iter()
            .map(move |need| (need.step, later, need.reason.tie))
    };
    (0..steps.len()).flat_map(needs).collect()
}

#[test]
fn each_tie_is_named() {
    let cases = [
        (
            "",
            "n",
            ["keep x create m(x)", "keep m(x)"],
            Tie::ProduceUse,
        ),
        ("", "m(n)", ["require m(x)", "delete m(x)"], Tie::UseDelete),
        ("", "m(n)", ["delete m(x)", "delete x"], Tie::DeleteDangle),
        (
            "",
            "m(n)",
            ["delete m(x)", "forbid m(x)"],
            Tie::DeleteForbid,
        ),
        (
            "",
            "n",
            ["forbid m(x)", "keep x create m(x)"],
            Tie::ForbidProduce,
        ),
        (
            "simple m",
            "m(n)",
            ["delete m(x)", "keep x create m(x)"],
            Tie::DeleteProduce,
        ),
        (
            "simple m",
            "m(n)",
            ["keep x create m(x)", "delete m(x)"],
            Tie::ProduceDelete,
        ),
        (
            "",
            "n",
            ["keep x create e(x -> x)", "keep x when outdegree(x) > 0"],
            Tie::ChangeRead,
        ),
        (
            "",
            "n",
            ["forall { delete m(x) }", "keep x create m(x)"],
            Tie::ReadChange,
        ),
        (
            "rewriting sqpo",
            "n",
            ["keep x create m(x)", "keep x clone y = x"],
            Tie::Copy,
        ),
    ];
    for (head, start, rules, tie) in cases {
        assert_eq!(ties(head, start, &rules), [(0, 1, tie)], "{rules:?}");
    }
}

#[test]
fn a_condition_ties_only_the_steps_that_it_depends_on() {
    // Neither new edge alone is forbidden, but both must not come first.
    let rules = ["forbid p(), q()", "create p()", "create q()"];
    assert_eq!(ties("", "", &rules).len(), 1);
    let rules = [
        "keep w(x) create m(x)",
        "keep v(x) forbid e(x -> y), m(y)",
        "keep w(x) create m(x)",
    ];
    assert_eq!(ties("", "v(a), e(a -> b), w(c)", &rules), []);
    // An injective `forbid` does not see the nodes of the match.
    assert_eq!(
        ties(
            "matching injective",
            "v(a)",
            &["keep v(x) forbid m(y)", "keep v(x) create m(x)"]
        ),
        []
    );
    // Either deletion takes the edge along, so both must wait for the step that counts it.
    let rules = [
        "when count(e(x -> y)) == 1",
        "delete x, v(x)",
        "delete y, w(y)",
    ];
    assert_eq!(
        ties("rewriting spo", "e(a -> b), v(a), w(b)", &rules).len(),
        2
    );
}

#[test]
fn what_a_step_would_do_in_another_order_counts_too() {
    // The node outlasts the edge that the first step matched it with.
    assert_eq!(
        ties(
            "rewriting spo",
            "e(a -> b), v(a)",
            &["delete e(x -> y)", "delete x, v(x)"]
        ),
        [(0, 1, Tie::UseDelete)]
    );
    // The last step makes nothing, but would if it came first.
    let rules = ["forbid m(x)", "keep x create m(x)", "keep x create m(x)"];
    assert_eq!(
        ties("simple m", "n", &rules),
        [(0, 1, Tie::ForbidProduce), (0, 2, Tie::ForbidProduce)]
    );
}

#[test]
fn a_long_derivation_has_as_many_needs_as_steps() {
    let grammar = grammar(
        "graph start { m } rule take { keep x forbid busy(x) create busy(x) } rule give { delete busy(x) }",
    );
    let steps = (0..20_000)
        .map(|step| Application::new(step % 2, vec![0], Vec::new()))
        .collect_vec();
    // To tie each step to all that it forbids would need a thousand times the memory.
    let budget = Budget::default().with_memory(16 << 20);
    let causes = Engine::new(&grammar)
        .causes(grammar.start().unwrap(), &steps, &budget)
        .unwrap();
    assert_eq!(causes.height(), steps.len());
}
