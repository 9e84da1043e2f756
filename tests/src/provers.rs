//! Verdicts against the papers and against bounded exhaustive search.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet, VecDeque};
use std::fmt::Debug;
use std::hash::Hash;

use dpo_category::Budget;

use dpo_jungle::{Relation, System, Term, TermGraph, TermRule};
use dpo_laws::{Choices, property};
use dpo_prover::proof::Proof;
use dpo_prover::{
    Answer, CompletionError, Model, Orientation, Verdict, complete, confluence,
    innermost_termination, relative_termination, termination, validity,
};
use itertools::{Itertools, iproduct};

use crate::support::random_systems::{self, Kind};
use crate::support::{case, case_system, on, system, term};

/// More steps of search than any example needs.
pub(crate) const AMPLE: u64 = 100_000_000;
/// What a prover gets for a random system.
const WORK: u64 = 2000;

/// A prover that runs out of steps answers MAYBE.
pub(crate) fn within(steps: u64) -> Budget {
    Budget::default().with_work(steps)
}

/// The checker must never have had to reject what the search found.
pub(crate) fn answer(verdict: Verdict) -> Answer {
    Tally::default().add(&verdict)
}

/// The answers of one prover during a property.
#[derive(Default)]
pub(crate) struct Tally(RefCell<Vec<Answer>>);

impl Tally {
    pub(crate) fn add(&self, verdict: &Verdict) -> Answer {
        let text = &verdict.explanation;
        assert!(!text.contains("checker"), "{text}");
        self.0.borrow_mut().push(verdict.answer);
        verdict.answer
    }

    /// At least so many of a hundred answers are YES or NO.
    #[track_caller]
    pub(crate) fn assert_mostly_decided(&self, percent: usize) {
        let answers = self.0.borrow();
        let open = answers.iter().filter(|&&own| own == Answer::Maybe).count();
        assert!(
            100 * open <= (100 - percent) * answers.len(),
            "{open} of {} answers are MAYBE",
            answers.len()
        );
    }

    /// MAYBE is never wrong, so a property must also demand so many times YES, and so many times NO.
    #[track_caller]
    pub(crate) fn assert_decided(&self, [yes, no]: [usize; 2]) {
        let answers = self.0.borrow();
        let count = |wanted: Answer| answers.iter().filter(|&&own| own == wanted).count();
        let found = [Answer::Yes, Answer::No].map(count);
        assert!(
            found[0] >= yes && found[1] >= no,
            "only {found:?} of {} answers are YES and NO",
            answers.len()
        );
    }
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
                    &within(if required { AMPLE } else { WORK }),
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

/// The successors of a term, unless it is too large to go on from.
fn term_steps(system: &System) -> impl Fn(&Term) -> Option<Vec<Term>> {
    |term| (term.size() < 40).then(|| system.steps(term).map(|step| step.2).collect())
}

/// The same for collapsed trees.
fn graph_steps(system: &System) -> impl Fn(&TermGraph) -> Option<Vec<TermGraph>> {
    let rules = system.graph_rules().unwrap();
    move |graph| {
        (graph.nodes().len() < 20).then(|| graph.successors(&rules, Relation::Collapsing).collect())
    }
}

/// Whether the states within a few steps of `ends` include a common one.
fn meet<T: Clone + Eq + Hash>(ends: [&T; 2], next: impl Fn(&T) -> Option<Vec<T>>) -> bool {
    let [ones, others] = ends.map(|end| {
        let mut seen = HashSet::new();
        let mut pending = VecDeque::from([end.clone()]);
        while let Some(state) = pending.pop_front().filter(|_| seen.len() < 60) {
            if !seen.contains(&state) {
                pending.extend(next(&state).into_iter().flatten());
                seen.insert(state);
            }
        }
        seen
    });
    !ones.is_disjoint(&others)
}

/// From the start of a loop, search must not find that all derivations end.
fn assert_endless<T: Clone + Eq + Hash + Debug>(start: &T, next: impl Fn(&T) -> Option<Vec<T>>) {
    let ends = search(start.clone(), next).is_some_and(|[ends, _]| ends);
    assert!(!ends, "no loop from {start:?}");
}

/// Search must find neither that the start of a peak is confluent, nor that its ends meet.
fn assert_apart<T: Clone + Eq + Hash + Debug>(
    sides: &[Vec<T>; 2],
    next: impl Fn(&T) -> Option<Vec<T>>,
) {
    let converges = search(sides[0][0].clone(), &next).is_some_and(|[_, converges]| converges);
    let ends = sides.each_ref().map(|side| side.last().unwrap());
    assert!(!converges && !meet(ends, &next), "no peak: {sides:?}");
}

/// Tries to refute a NO from its own counterexample.
fn challenge_no(system: &System, verdict: &Verdict) {
    match verdict.proof().filter(|_| verdict.answer == Answer::No) {
        None => assert_ne!(verdict.answer, Answer::No, "a NO has no proof"),
        Some(Proof::Loop(terms)) => assert_endless(&terms[0], term_steps(system)),
        Some(Proof::Endless(.., start)) => assert_endless(start, term_steps(system)),
        Some(Proof::InnermostLoop(terms)) => assert_endless(&terms[0], innermost_steps(system)),
        Some(Proof::RelativeLoop(weak, terms)) => {
            assert_endless(&terms[0], term_steps(system));
            let is_strict = |(from, to): (&Term, &Term)| {
                let mut steps = system.steps(from);
                steps.any(|step| step.2 == *to && !weak.contains(&step.1))
            };
            assert!(terms.iter().tuple_windows().any(is_strict));
        }
        Some(Proof::GraphLoop(graphs)) => assert_endless(&graphs[0], graph_steps(system)),
        Some(Proof::Peak(peak)) => assert_apart(&peak.sides, term_steps(system)),
        Some(Proof::GraphPeak(sides)) => assert_apart(sides, graph_steps(system)),
        Some(Proof::Equation(sides, _)) => assert!(!meet(sides.each_ref(), term_steps(system))),
        Some(other) => panic!("{other:?} is no counterexample"),
    }
}

/// `tallies` are those of termination and of confluence.
fn assert_consistent(model: Model, tallies: &[Tally; 2], choices: &mut Choices) -> bool {
    let system = random_systems::system(4, Kind::default(), choices);
    let (on_terms, on_graphs) = (term_steps(&system), graph_steps(&system));
    let outcomes = starts(&system, choices)
        .into_iter()
        .filter_map(|start| match model {
            Model::Term => search(start, &on_terms),
            _ => search(TermGraph::tree(&start), &on_graphs),
        });
    let holds = outcomes.fold([true; 2], |all, one| [all[0] && one[0], all[1] && one[1]]);
    let verdicts =
        [termination, confluence].map(|prove| prove(&system, model, &within(WORK)).unwrap());
    let answers = [0, 1].map(|index| tallies[index].add(&verdicts[index]));
    on(&random_systems::show(&system), || {
        for index in 0..2 {
            assert!(holds[index] || answers[index] != Answer::Yes, "{answers:?}");
            challenge_no(&system, &verdicts[index]);
        }
    });
    if model == Model::Graph {
        // Corollary 6.7, and the confluence of terms that the confluence of graphs implies.
        let terms = [termination, confluence]
            .map(|prove| answer(prove(&system, Model::Term, &within(WORK)).unwrap()));
        assert!(
            [terms[0], answers[0]] != [Answer::Yes, Answer::No]
                && [answers[1], terms[1]] != [Answer::Yes, Answer::No]
        );
    }
    holds != [true; 2]
}

#[test]
fn verdicts_on_terms_agree_with_bounded_search() {
    let tallies = Default::default();
    property(250, |choices| {
        assert_consistent(Model::Term, &tallies, choices)
    });
    tallies
        .iter()
        .for_each(|tally| tally.assert_decided([80, 20]));
}

#[test]
fn verdicts_on_graphs_agree_with_bounded_search() {
    let tallies = Default::default();
    property(150, |choices| {
        assert_consistent(Model::Graph, &tallies, choices)
    });
    tallies
        .iter()
        .for_each(|tally| tally.assert_decided([40, 10]));
}

#[test]
fn verdicts_on_equations_agree_with_bounded_search() {
    let tally = Tally::default();
    property(100, |choices| {
        let system = random_systems::system(3, Kind::default(), choices);
        let starts = starts(&system, choices);
        let one = choices.pick(&starts).unwrap();
        let reducts = system.steps(one).map(|step| step.2).collect_vec();
        let near = choices.pick(&reducts).filter(|_| choices.one_in(2));
        let sides = [one, near.unwrap_or(choices.pick(&starts).unwrap())];
        let verdict = validity(&system, sides, &within(WORK)).unwrap();
        on(&random_systems::show(&system), || {
            challenge_no(&system, &verdict);
            // In a convergent system, equal terms have a common reduct.
            let is_convergent = [termination, confluence].iter().all(|prove| {
                answer(prove(&system, Model::Term, &within(WORK)).unwrap()) == Answer::Yes
            });
            if tally.add(&verdict) == Answer::Yes && is_convergent {
                let [one, other] = sides.map(|side| normal_form(&system, side));
                assert_eq!(one, other);
            }
        });
        true
    });
    tally.assert_decided([20, 20]);
}

/// The system must terminate.
fn normal_form(system: &System, term: &Term) -> Option<Term> {
    std::iter::successors(Some(term.clone()), |term| {
        Some(system.steps(term).last()?.2)
    })
    .last()
}

fn innermost_steps(system: &System) -> impl Fn(&Term) -> Option<Vec<Term>> {
    let is_normal = |term: &Term| system.steps(term).next().is_none();
    move |term| {
        let steps = system.steps(term).filter(|step| {
            term.at(step.0)
                .arguments()
                .all(|argument| is_normal(&argument.to_term()))
        });
        (term.size() < 40).then(|| steps.map(|step| step.2).collect())
    }
}

/// In a ground system whose left sides lead to finitely many terms, search decides termination, so NO is tested too.
#[test]
fn verdicts_on_constants_are_exact() {
    let tally = Tally::default();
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
                tally.add(&prove(&system, model, &within(WORK)).unwrap()),
                wrong,
                "{rules}"
            );
        }
        true
    });
    tally.assert_decided([200, 150]);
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
    .map(|order| complete(&axioms, &order, &within(AMPLE)).unwrap());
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
            answer(validity(&axioms, sides.each_ref(), &within(AMPLE)).unwrap()),
            wanted
        );
    }
}

#[test]
fn completion_names_the_equation_that_it_cannot_orient() {
    let error = complete(
        &system("f(x, y) -> f(y, x)"),
        &Orientation::default(),
        &within(AMPLE),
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
        let completed = match complete(&equations, &Orientation::default(), &within(WORK)) {
            Ok(completed) => completed,
            Err(CompletionError::Rejected(cause)) => panic!("{cause}"),
            Err(_) => return false,
        };
        let next = |term: &Term| Some(completed.steps(term).map(|step| step.2).collect_vec());
        let normal = |term: &Term| normal_form(&completed, term);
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
    let tallies: [Tally; 3] = Default::default();
    property(150, |choices| {
        let system = random_systems::system(4, Kind::default(), choices);
        let starts = starts(&system, choices);
        let ends = starts
            .iter()
            .filter_map(|start| search(start.clone(), innermost_steps(&system)))
            .all(|found| found[0]);
        let answers = [
            innermost_termination(&system, &within(WORK)),
            relative_termination(&system, &[0], &within(WORK)),
            termination(&system, Model::Term, &within(WORK)),
        ];
        let verdicts = answers.map(Result::unwrap);
        let [inner, relative, full] = [0, 1, 2].map(|index| tallies[index].add(&verdicts[index]));
        let shown = random_systems::show(&system);
        on(&shown, || {
            verdicts
                .iter()
                .for_each(|verdict| challenge_no(&system, verdict))
        });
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
    tallies
        .iter()
        .for_each(|tally| tally.assert_decided([50, 10]));
}

#[test]
fn equations_may_use_commutativity() {
    let mut axioms =
        system("f(x, y) -> f(y, x) f(f(x, y), z) -> f(x, f(y, z)) f(x, e) -> x f(x, i(x)) -> e");
    let sides = ["f(i(y), f(x, y))", "x"].map(|text| term(text, &mut axioms));
    assert_eq!(
        answer(validity(&axioms, sides.each_ref(), &within(AMPLE)).unwrap()),
        Answer::Yes
    );
}
