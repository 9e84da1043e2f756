//! Verdicts against the papers and against bounded exhaustive search.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::time::Duration;

use dpo_category::Budget;
use dpo_category::explore::{Options, explore};
use dpo_hypergraph::engine::Engine;
use dpo_jungle::{Relation, System, Term, TermGraph, TermRule};
use dpo_laws::{Choices, property};
use dpo_prover::{
    Answer, CompletionError, Model, Orientation, Verdict, complete, confluence, grammar_confluence,
    grammar_termination, termination, validity,
};
use itertools::{Itertools, iproduct};

use crate::support::random_systems::{self, Kind};
use crate::support::{case, case_system, grammar, graph, random_grammars, system, term};

/// Running out of time gives MAYBE, which the random tests accept.
fn within(milliseconds: u64) -> Budget {
    Budget::default().with_time(Duration::from_millis(milliseconds))
}

/// The checker must never have had to reject what the search found.
fn answer(verdict: Verdict) -> Answer {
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
    let (mut pending, mut steps) = (vec![start], HashMap::new());
    while let Some(state) = pending.pop() {
        if !steps.contains_key(&state) {
            let successors = next(&state).filter(|_| steps.len() < 60)?;
            pending.extend(successors.clone());
            steps.insert(state, successors);
        }
    }
    let beyond = |state: &T| {
        let (mut pending, mut seen) = (steps[state].iter().collect_vec(), HashSet::new());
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

#[test]
fn verdicts_on_grammars_agree_with_exploration() {
    property(200, |choices| {
        let text = random_grammars::grammar_with(choices.one_in(2), "", "", choices);
        let text = match choices.below(3) {
            0 => format!(
                "{} program main = ({})!",
                text.replace("create", "forbid"),
                random_grammars::program(1, choices)
            ),
            more => text.lines().take(2 + more).join("\n"),
        };
        let grammar = grammar(&text);
        let answers = [grammar_termination, grammar_confluence]
            .map(|prove| answer(prove(&grammar, &within(40))));
        let (engine, options) = (
            Engine::new(&grammar),
            Options::new(Budget::default().with_states(40)).with_transitions(),
        );
        for _ in 0..if answers.contains(&Answer::Yes) {
            10
        } else {
            0
        } {
            let start = graph(&random_grammars::items(4, choices));
            let Some(found) = explore(&engine.states(&start, None, &options.budget), &options)
                .unwrap()
                .properties()
            else {
                continue;
            };
            assert!(
                (found.terminating || answers[0] != Answer::Yes)
                    && (found.confluent || answers[1] != Answer::Yes),
                "{answers:?} from {start} for {text}"
            );
        }
        answers.contains(&Answer::Yes)
    });
}

#[test]
fn grammars_get_their_answers() {
    let answers = |text: &str| {
        [grammar_termination, grammar_confluence]
            .map(|prove| answer(prove(&grammar(text), &within(60_000))))
    };
    assert_eq!(
        answers("rule r { delete a(x) create b(x), b(x) } rule s { delete b(x) }"),
        [Answer::Yes, Answer::Yes]
    );
    assert_eq!(
        answers("rule r { delete a(x) create b(x) } rule s { delete a(x) create c(x) }"),
        [Answer::Yes, Answer::No]
    );
    assert_eq!(
        answers("rule r { delete e(x -> y) create e(y -> x) }")[0],
        Answer::No
    );
    for (main, wanted) in [
        ("(if r then skip)!", Answer::Maybe),
        ("((r; fail) | skip)!", Answer::Maybe),
        ("(r!; r!)!", Answer::Yes),
        ("(if r then r else fail)!", Answer::Yes),
    ] {
        assert_eq!(
            answers(&format!("rule r {{ delete a(x) }} program main = {main}"))[0],
            wanted,
            "{main}"
        );
    }
    // Both results are isomorphic, but not strongly: a context tells the two nodes apart.
    assert_eq!(
        answers("rule r { delete e(x -> y) create m(x) } rule s { delete e(x -> y) create m(y) }")
            [1],
        Answer::No
    );
    assert_eq!(
        answers("rule r { keep x create m(x) forbid m(y) }")[1],
        Answer::No
    );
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
