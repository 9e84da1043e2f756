//! State spaces and programs, against counts on paper and against a search on lists of edges.

use std::collections::BTreeSet;

use dpo_category::approaches::{Agree, PbpoPlus, Semantics, SesquiPushout, SinglePushout};
use dpo_category::explore::{Options, RuleSystem, StateSpace, Stop, explore};
use dpo_category::finite::Structures;
use dpo_category::program::{Control, Ending, Program, ProgramSystem};
use dpo_category::{Budget, Canonical, Derivation, Limit, Stopped};
use dpo_hypergraph::Hypergraphs;
use dpo_laws::{Choices, property};
use dpo_presheaf::{Presheaves, Schema};

use super::graphs::{Graphs, Plain, plain};
use super::models::{Model, dismantle, divide, peel, retire, retire_apart, separate, shield};

/// An approach in a category of graphs.
trait OnGraphs: Semantics<Category: Graphs, Object: Send + Sync, Rule: Sync> + Sync {}

impl<S: Semantics<Category: Graphs, Object: Send + Sync, Rule: Sync> + Sync> OnGraphs for S {}

#[derive(Debug, PartialEq)]
struct Size {
    states: usize,
    transitions: u64,
    finals: usize,
}

fn size(states: usize, transitions: u64, finals: usize) -> Size {
    Size {
        states,
        transitions,
        finals,
    }
}

fn measure<T>(space: &StateSpace<T>) -> Size {
    assert_eq!(space.stop(), Stop::Done);
    size(
        space.states().len(),
        space.transition_count(),
        space.finals().len(),
    )
}

/// Any rule of `model`, twice.
fn two_steps<R>(model: &Model<R>) -> Program {
    let any = Program::Choice((0..model.rules.len()).map(Program::Rule).collect());
    Program::Sequence(vec![any.clone(), any])
}

/// The state spaces of the rules alone, and of the program that makes two steps at a time as long as it can.
fn explored<S: OnGraphs>(semantics: &S, model: &Model<S::Rule>, start: &Plain) -> [Size; 2] {
    let start = semantics.category().graph(start);
    let options = Options::default();
    let free = RuleSystem::new(semantics, &model.rules, start.clone());
    let control = Control::new(&two_steps(model).repeated(), &[]).unwrap();
    let controlled = ProgramSystem::new(semantics, &model.rules, &control, start);
    [
        measure(&explore(&free, &options).unwrap()),
        measure(&explore(&controlled, &options).unwrap()),
    ]
}

fn counts_on_paper(category: &impl Graphs) {
    let path = plain(3, &[[0, 1], [1, 2]]);
    let lasso = plain(2, &[[0, 1], [1, 1]]);
    let triangle = plain(3, &[[0, 1], [1, 2], [2, 0]]);

    // Free: the path has 2 steps, an edge with a node 2, an edge 1, and 3, 2, 1 and 0 nodes as many.
    // Rounds begin at the path, 3 nodes, an edge and 1 node. The last is undone, to a state of its own.
    assert_eq!(
        explored(category, &dismantle(category), &path),
        [
            size(7, 11, 1),
            size(4 + 4 + 1, (2 + 2) + (3 + 2) + (1 + 2) + (1 + 1), 1)
        ]
    );
    // Free: the lasso gives a loop or a node, and the loop gives nothing.
    // The round through the node is undone, and that through the loop ends the run.
    assert_eq!(
        explored(&SinglePushout(category), &retire(category), &lasso),
        [size(4, 3, 2), size(5, 4, 2)]
    );
    // Only the tail can go, so the one round is undone.
    assert_eq!(
        explored(&SesquiPushout(category), &retire_apart(category), &lasso),
        [size(2, 1, 1), size(3, 2, 1)]
    );
    // Either of two loops gives two nodes with a loop each. Those divide in either order.
    // The second round has one step, and is undone.
    assert_eq!(
        explored(
            &SesquiPushout(category),
            &divide(category),
            &plain(1, &[[0, 0]; 2])
        ),
        [size(4, 2 + 2 + 1, 1), size(5, 2 + 2 + 1 + 1, 1)]
    );
    // Free: 3, 2, 1 or 0 edges are left, and each of the 3 nodes always matches.
    // No round fails, but one might. So its middle is a pair of graphs: 3 → 2, 2 → 2, 2 → 1, 1 → 1, 1 → 0 or 0 → 0.
    assert_eq!(
        explored(&Agree(category), &shield(category), &triangle),
        [size(4, 4 * 3, 0), size(4 + 6, 10 * 3, 0)]
    );
    // Free: 3, 1 or 0 edges are left, and there are always 8 adherences.
    // The middle of a round is 3 → 3, 3 → 1, 1 → 1, 1 → 0 or 0 → 0.
    assert_eq!(
        explored(&PbpoPlus(category), &separate(category), &triangle),
        [size(3, 3 * 8, 0), size(3 + 5, 8 * 8, 0)]
    );
    // The path goes from its start. The round that takes the third node is undone.
    assert_eq!(
        explored(&PbpoPlus(category), &peel(category), &path),
        [size(4, 3, 1), size(5, 4, 1)]
    );
}

#[test]
fn each_approach_has_the_counts_on_paper() {
    counts_on_paper(&Structures::plain());
    counts_on_paper(&Hypergraphs);
    counts_on_paper(&Presheaves::new(Schema::directed_graphs()));
}

fn search<T: Clone + Ord>(start: T, next: impl Fn(&T) -> Vec<T>) -> Size {
    let mut seen = BTreeSet::from([start.clone()]);
    let mut waiting = vec![start];
    let mut found = size(0, 0, 0);
    while let Some(state) = waiting.pop() {
        let targets = next(&state);
        found.states += 1;
        found.transitions += targets.len() as u64;
        found.finals += usize::from(targets.is_empty());
        waiting.extend(
            targets
                .into_iter()
                .filter(|target| seen.insert(target.clone())),
        );
    }
    found
}

/// Where the program of [`explored`] stands.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Round {
    Begins(Plain),
    Middle { began: Plain, present: Plain },
    Undone(Plain),
}

/// What [`explored`] should give.
fn searched<R>(model: &Model<R>, start: &Plain) -> [Size; 2] {
    let results = |graph: &Plain| -> Vec<Plain> {
        (model.results)(graph)
            .iter()
            .map(Plain::canonical)
            .collect()
    };
    let in_rounds = |round: &Round| match round {
        Round::Begins(began) => {
            let middle = |present| Round::Middle {
                began: began.clone(),
                present,
            };
            results(began).into_iter().map(middle).collect()
        }
        Round::Middle { began, present } => match results(present) {
            none if none.is_empty() => vec![Round::Undone(began.clone())],
            some => some.into_iter().map(Round::Begins).collect(),
        },
        Round::Undone(_) => Vec::new(),
    };
    [
        search(start.canonical(), results),
        search(Round::Begins(start.canonical()), in_rounds),
    ]
}

/// A run of two steps takes a path of the model, and fails only where that ends.
fn check_run<S: OnGraphs>(semantics: &S, model: &Model<S::Rule>, start: &Plain) {
    let category = semantics.category();
    let control = Control::new(&two_steps(model), &[]).unwrap();
    let mut derivation = Derivation::new(category.graph(start));
    let ending = control.run(semantics, &model.rules, &mut derivation, &Budget::default());
    let mut present = start.clone();
    for (_, step) in derivation.steps() {
        let key = category.canonical_key(step.result());
        let is_result = |graph: &Plain| category.canonical_key(&category.graph(graph)) == key;
        present = (model.results)(&present)
            .into_iter()
            .find(is_result)
            .unwrap();
    }
    if derivation.steps().len() == 2 {
        assert_eq!(ending, Ok(Ending::Success));
    } else {
        assert_eq!(
            (ending, (model.results)(&present)),
            (Ok(Ending::Failure), vec![])
        );
    }
}

fn check<S: OnGraphs>(semantics: &S, model: &Model<S::Rule>, start: &Plain) -> bool {
    let found = explored(semantics, model, start);
    assert_eq!(found, searched(model, start), "from {start:?}");
    check_run(semantics, model, start);
    found[0].states > 2
}

fn check_one_model(category: &impl Graphs, choices: &mut Choices) -> bool {
    let nodes = 1 + choices.below(3);
    let edges = choices.list(4, |choices| [(); 2].map(|()| choices.below(nodes)));
    let start = &plain(nodes, &edges);
    match choices.below(7) {
        0 => check(category, &dismantle(category), start),
        1 => check(&SinglePushout(category), &retire(category), start),
        2 => check(&SesquiPushout(category), &retire_apart(category), start),
        // Each loop doubles the nodes, and the reference tries all their orders.
        3 => check(
            &SesquiPushout(category),
            &divide(category),
            &plain(nodes, &edges[..edges.len().min(2)]),
        ),
        4 => check(&Agree(category), &shield(category), start),
        5 => check(&PbpoPlus(category), &separate(category), start),
        _ => check(&PbpoPlus(category), &peel(category), start),
    }
}

#[test]
fn each_approach_agrees_with_a_search_on_lists_of_edges() {
    property(100, |choices| {
        check_one_model(&Structures::plain(), choices)
    });
    property(100, |choices| check_one_model(&Hypergraphs, choices));
    let presheaves = Presheaves::new(Schema::directed_graphs());
    property(100, |choices| check_one_model(&presheaves, choices));
}

fn check_limits<S: OnGraphs>(semantics: &S, model: &Model<S::Rule>) {
    let host = semantics.category().graph(&plain(3, &[[0, 1], [0, 2]]));
    let rule = &model.rules[0];
    let few = Budget::default().with_steps(1);
    assert_eq!(
        semantics.steps_within(rule, &host, &few),
        Err(Stopped::Limit(Limit::Steps))
    );

    let stopped = Budget::default();
    stopped.stop(Limit::Interrupted);
    assert_eq!(
        semantics.first_step_within(rule, &host, &stopped),
        Err(Stopped::Limit(Limit::Interrupted))
    );
    let system = RuleSystem::new(semantics, &model.rules, host);
    let space = explore(&system, &Options::new(stopped)).unwrap();
    assert_eq!(
        (space.stop(), space.finals()),
        (Stop::Limit(Limit::Interrupted), &[][..])
    );
}

#[test]
fn a_limit_is_no_short_list_under_any_approach() {
    let graphs = &Structures::plain();
    check_limits(graphs, &dismantle(graphs));
    check_limits(&SinglePushout(graphs), &retire(graphs));
    check_limits(&SesquiPushout(graphs), &retire_apart(graphs));
    check_limits(&Agree(graphs), &shield(graphs));
    check_limits(&PbpoPlus(graphs), &separate(graphs));
}
