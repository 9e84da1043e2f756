//! Verdicts against the papers and against bounded exhaustive search.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::time::Duration;

use dpo_category::Budget;

use dpo_jungle::{Relation, System, Term, TermGraph, TermRule};
use dpo_laws::{Choices, property};
use dpo_prover::{
    Answer, CompletionError, Model, Orientation, Verdict, complete, confluence,
    innermost_termination, relative_termination, termination, validity,
};
use itertools::{Itertools, iproduct};

use crate::support::random_systems::{self, Kind};
use crate::support::{case, case_system, system, term};

/// Running out of time gives MAYBE, which the random tests accept.
pub(crate) fn within(milliseconds: u64) -> Budget {
    Budget::default().with_time(Duration::from_millis(milliseconds))
}

/// The checker must never have had to reject what the search found.
pub(crate) fn answer(verdict: Verdict) -> Answer {
    assert!(
        !verdict.explanation.contains("checker"),
        "{}",
        verdict.explanation
    );
    verdict.answer
}

#[test]
fn the_papers_examples_get_their_answers() {
    for row in case("systems/expected.tsv").lines().skip(1) {
        let (name, cells) = row.split_once('\t').unwrap();
        for ((model, prove), wanted) in
            iproduct!([Model::Term, Model::Graph], [termination, confluence]).zip(cells.split('\t'))
        {
            let required = wanted == wanted.to_uppercase();
            let found = answer(
                prove(
                    &case_system(name),
                    model,
                    &within(if required { 60_000 } else { 200 }),
                )
                .unwrap(),
            );
            assert!(
                found.to_string() == wanted.to_uppercase() || (!required && found == Answer::Maybe),
                "{name}, {model:?}: {found}"
            );
        }
    }
}

/// If little is reachable from `start`: whether that part is terminating, and whether it is confluent.
fn search<T: Clone + Eq + Hash>(
    start: T,
    next: impl Fn(&T) -> Option<Vec<T>>,
) -> Option<[bool; 2]> {
    let mut pending = vec![start];
    let mut steps = HashMap::new();
    while let Some(state) = pending.pop() {
        if !steps.contains_key(&state) {
            let successors = next(&state).filter(|_| steps.len() < 60)?;
            pending.extend(successors.clone());
            steps.insert(state, successors);
        }
    }
    let beyond = |state: &T| {
        let mut pending = steps[state].iter().collect_vec();
        let mut seen = HashSet::new();
        while let Some(state) = pending.pop() {
            pending.extend(
                seen.insert(state)
                    .then(|| &steps[state])
                    .into_iter()
                    .flatten(),
            );
        }
        seen
    };
    let all = steps
        .keys()
        .map(|state| (state, beyond(state)))
        .collect_vec();
    let confluent = all.iter().any(|(sink, _)| {
        all.iter()
            .all(|(state, later)| state == sink || later.contains(sink))
    });
    Some([
        all.iter().all(|(state, later)| !later.contains(state)),
        confluent,
    ])
}

/// The start terms: small ones, and the left sides with those put in, at variables and at other places.
fn starts(system: &System, choices: &mut Choices) -> Vec<Term> {
    let small = (0..6)
        .map(|_| random_systems::term(2, choices))
        .chain(system.rules().iter().map(|rule| rule.left.clone()))
        .collect_vec();
    let mut vary = |left: &Term| {
        left.replace(
            choices.below(left.size()),
            choices.pick(&small).unwrap().root(),
        )
    };
    (0..4)
        .flat_map(|_| system.rules())
        .map(|rule| vary(&rule.left))
        .chain(small.clone())
        .collect()
}

fn assert_consistent(model: Model, choices: &mut Choices) -> bool {
    let system = random_systems::system(4, Kind::default(), choices);
    let rules = system.graph_rules().unwrap();
    let outcomes = starts(&system, choices)
        .into_iter()
        .filter_map(|start| match model {
            Model::Term => search(start, |term| {
                (term.size() < 40).then(|| system.steps(term).map(|step| step.2).collect())
            }),
            _ => search(TermGraph::tree(&start), |graph| {
                (graph.nodes().len() < 20)
                    .then(|| graph.successors(&rules, Relation::Collapsing).collect())
            }),
        });
    let holds = outcomes.fold([true; 2], |all, one| [all[0] && one[0], all[1] && one[1]]);
    let answers =
        [termination, confluence].map(|prove| answer(prove(&system, model, &within(40)).unwrap()));
    assert!(
        (0..2).all(|index| holds[index] || answers[index] != Answer::Yes),
        "{answers:?} for {}",
        random_systems::show(&system)
    );
    if model == Model::Graph {
        // Corollary 6.7, and the confluence of terms that the confluence of graphs implies.
        let terms = [termination, confluence]
            .map(|prove| answer(prove(&system, Model::Term, &within(40)).unwrap()));
        assert!(
            [terms[0], answers[0]] != [Answer::Yes, Answer::No]
                && [answers[1], terms[1]] != [Answer::Yes, Answer::No]
        );
    }
    holds != [true; 2] && answers.contains(&Answer::No)
}

#[test]
fn verdicts_on_terms_agree_with_bounded_search() {
    property(250, |choices| assert_consistent(Model::Term, choices));
}

#[test]
fn verdicts_on_graphs_agree_with_bounded_search() {
    property(150, |choices| assert_consistent(Model::Graph, choices));
}

/// In a ground system whose left sides lead to finitely many terms, search decides termination, so NO is tested too.
#[test]
fn verdicts_on_constants_are_exact() {
    property(150, |choices| {
        let rules = (0..1 + choices.below(6))
            .map(|_| format!("c{} -> c{}", choices.below(5), choices.below(5)))
            .join(" ");
        let system = system(&rules);
        let outcomes = system
            .rules()
            .iter()
            .map(|rule| {
                search(rule.left.clone(), |term| {
                    Some(system.steps(term).map(|step| step.2).collect())
                })
                .unwrap()
            })
            .collect_vec();
        for (model, (index, prove)) in iproduct!(
            [Model::Term, Model::Graph],
            [termination, confluence].into_iter().enumerate()
        ) {
            let wrong = if outcomes.iter().all(|outcome| outcome[index]) {
                Answer::No
            } else {
                Answer::Yes
            };
            assert_ne!(
                answer(prove(&system, model, &within(40)).unwrap()),
                wrong,
                "{rules}"
            );
        }
        true
    });
}

fn standard(system: &System) -> Vec<String> {
    let show = |[left, right]: [Term; 2]| {
        TermRule::new(left, right)
            .show(system.signature())
            .to_string()
    };
    system
        .rules()
        .iter()
        .map(|rule| show(Term::standardize([&rule.left, &rule.right])))
        .sorted()
        .collect()
}

#[test]
fn the_group_axioms_complete_to_ten_rules() {
    let mut axioms = case_system("group-axioms.trs");
    let precedence = ["i", "m", "e"].map(|name| axioms.signature().symbol(name).unwrap());
    let [given, found] = [
        Orientation::path_order(precedence.into()),
        Orientation::default(),
    ]
    .map(|order| complete(&axioms, &order, &within(60_000)).unwrap());
    assert_eq!(
        (given.rules().len(), standard(&given)),
        (10, standard(&found))
    );
    assert!(standard(&given).contains(&"i(m(x, y)) -> m(i(y), i(x))".into()));
    for (sides, wanted) in [
        (["i(i(x))", "x"], Answer::Yes),
        (["m(x, y)", "m(y, x)"], Answer::No),
    ] {
        let sides = sides.map(|text| term(text, &mut axioms));
        assert_eq!(
            answer(validity(&axioms, sides.each_ref(), &within(60_000)).unwrap()),
            wanted
        );
    }
}

#[test]
fn completion_names_the_equation_that_it_cannot_orient() {
    let error = complete(
        &system("f(x, y) -> f(y, x)"),
        &Orientation::default(),
        &within(60_000),
    )
    .unwrap_err();
    assert!(
        matches!(&error, CompletionError::Unorientable(equation) if equation.contains("f(x, y)") && equation.contains("f(y, x)")),
        "{error}"
    );
}

#[test]
fn completed_systems_are_convergent_and_join_their_equations() {
    property(60, |choices| {
        let equations = random_systems::system(3, Kind::default(), choices);
        let completed = match complete(&equations, &Orientation::default(), &within(100)) {
            Ok(completed) => completed,
            Err(CompletionError::Rejected(cause)) => panic!("{cause}"),
            Err(_) => return false,
        };
        let next = |term: &Term| Some(completed.steps(term).map(|step| step.2).collect_vec());
        let normal = |term: &Term| {
            std::iter::successors(Some(term.clone()), |term| next(term)?.pop()).last()
        };
        assert!(
            equations
                .rules()
                .iter()
                .all(|rule| normal(&rule.left) == normal(&rule.right))
        );
        assert!(
            starts(&equations, choices)
                .into_iter()
                .filter_map(|start| search(start, next))
                .all(|found| found == [true; 2])
        );
        true
    });
}

#[test]
fn innermost_and_relative_verdicts_agree_with_bounded_search() {
    property(150, |choices| {
        let system = random_systems::system(4, Kind::default(), choices);
        let is_normal = |term: &Term| system.steps(term).next().is_none();
        let innermost = |term: &Term| {
            let steps = system.steps(term).filter(|step| {
                term.at(step.0)
                    .arguments()
                    .all(|argument| is_normal(&argument.to_term()))
            });
            (term.size() < 40).then(|| steps.map(|step| step.2).collect())
        };
        let starts = starts(&system, choices);
        let ends = starts
            .iter()
            .filter_map(|start| search(start.clone(), innermost))
            .all(|found| found[0]);
        let answers = [
            innermost_termination(&system, &within(40)),
            relative_termination(&system, &[0], &within(40)),
            termination(&system, Model::Term, &within(40)),
        ];
        let [inner, relative, full] = answers.map(|verdict| answer(verdict.unwrap()));
        let shown = random_systems::show(&system);
        assert!(ends || inner != Answer::Yes, "{shown}");
        assert!(
            full != Answer::Yes || (inner != Answer::No && relative != Answer::No),
            "{shown}"
        );
        // A cycle with a step of a strict rule refutes relative termination.
        for start in starts.iter().filter(|_| relative == Answer::Yes) {
            let mut layer = system
                .steps(start)
                .filter(|step| step.1 != 0)
                .map(|step| step.2)
                .collect_vec();
            for _ in 0..4 {
                assert!(!layer.contains(start), "{shown}");
                layer = layer
                    .iter()
                    .flat_map(|term| system.steps(term).map(|step| step.2))
                    .take(50)
                    .collect();
            }
        }
        !ends
    });
}

#[test]
fn equations_may_use_commutativity() {
    let mut axioms =
        system("f(x, y) -> f(y, x) f(f(x, y), z) -> f(x, f(y, z)) f(x, e) -> x f(x, i(x)) -> e");
    let sides = ["f(i(y), f(x, y))", "x"].map(|text| term(text, &mut axioms));
    assert_eq!(
        answer(validity(&axioms, sides.each_ref(), &within(60_000)).unwrap()),
        Answer::Yes
    );
}
