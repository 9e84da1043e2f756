//! The compiled evaluators against a plain term rewriter and against the generic construction.

use dpo_category::{Budget, Limit};
use dpo_jungle::analysis::Properties;
use dpo_jungle::eval::{Evaluator, Options, Strategy};
use dpo_jungle::{Jungle, JungleRules, System, TermGraph};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use super::reference::Reference;
use crate::support::random_systems::{self, Kind};
use crate::support::{case_system, on, steps, system, term, term_graph};

const STRATEGIES: [Strategy; 4] = [
    Strategy::Innermost,
    Strategy::ParallelInnermost,
    Strategy::Outermost,
    Strategy::ParallelOutermost,
];

pub(super) fn evaluate(system: &System, options: Options, start: &TermGraph) -> (TermGraph, u64) {
    let evaluation = Evaluator::new(system, options)
        .unwrap()
        .evaluate(start, &steps(20_000_000))
        .unwrap();
    (evaluation.normal_form().unwrap().clone(), evaluation.steps)
}

fn outcome(system: &mut System, options: Options, text: &str) -> (String, u64) {
    let start = TermGraph::tree(&term(text, system));
    let (result, steps) = evaluate(system, options, &start);
    (result.show(system.signature()).to_string(), steps)
}

pub(super) fn number(value: usize) -> String {
    format!("{}0{}", "s(".repeat(value), ")".repeat(value))
}

/// Gives `check` a random system and start, with the reference's normal form and number of steps.
fn against_reference(
    strategy: Strategy,
    kind: Kind,
    choices: &mut Choices,
    check: impl Fn(&System, &TermGraph, &str, u64) -> bool,
) -> bool {
    let system = random_systems::system(7, kind, choices);
    let start = random_systems::shared(3, choices);
    let input = format!(
        "{} with {strategy:?} and {}",
        start.show_shared(system.signature()),
        random_systems::show(&system)
    );
    let mut reference = Reference::new(&system, strategy);
    let Some(wanted) = reference.normal_form(&start.to_term().unwrap()) else {
        return false;
    };
    on(&input, || {
        check(
            &system,
            &start,
            &wanted.show(system.signature()).to_string(),
            reference.steps,
        )
    }) && reference.steps > 1
}

fn innermost_agrees(options: Options, choices: &mut Choices) -> bool {
    against_reference(
        Strategy::Innermost,
        Kind {
            conditional: true,
            wide: true,
        },
        choices,
        |system, start, wanted, most| {
            let (result, steps) = evaluate(system, options, start);
            assert_eq!(result.show(system.signature()).to_string(), wanted);
            assert!(steps <= most);
            let traced = Evaluator::new(system, options)
                .unwrap()
                .trace(start, &Budget::default(), &mut drop)
                .unwrap();
            assert_eq!(traced.normal_form().unwrap().collapse(), result.collapse());
            true
        },
    )
}

#[test]
fn innermost_evaluation_agrees_with_the_reference_under_every_policy() {
    for options in [
        Options::default(),
        Options::default().fold_always(),
        Options::default().memo(),
    ] {
        property(2000, |choices| innermost_agrees(options, choices));
    }
}

/// Compares machine code and optimized code with the plain interpreter, and tells whether any start took some steps.
fn tiers_agree(system: &System, starts: &[TermGraph], choices: &mut Choices) -> bool {
    let mut tiers = [u32::MAX, 0, 1 << 30]
        .map(|runs| Evaluator::new(system, Options::default().with_warm_up(runs)).unwrap());
    let mut most = 0;
    for start in starts {
        let budget = steps([3, 50, 3000][choices.below(3)]).with_memory(1 << 20);
        let [plain, others @ ..] = tiers
            .each_mut()
            .map(|evaluator| evaluator.evaluate(start, &budget).unwrap());
        for other in others {
            assert_eq!(
                (other.normal_form().map(TermGraph::collapse), other.steps),
                (plain.normal_form().map(TermGraph::collapse), plain.steps),
                "{} in {}",
                start.show_shared(system.signature()),
                random_systems::show(system)
            );
        }
        most = most.max(plain.steps);
    }
    most > 2
}

#[test]
fn machine_code_agrees_with_the_interpreter_up_to_any_limit() {
    property(150, |choices| {
        let system = random_systems::system(
            8,
            Kind {
                conditional: true,
                wide: true,
            },
            choices,
        );
        let starts = [(); 8].map(|()| random_systems::shared(3, choices));
        tiers_agree(&system, &starts, choices)
    });
}

/// A term of the first `functions` binary symbols `f0`, `f1` and so on, of `wrappers` and of `leaves`.
fn circuit(
    depth: usize,
    functions: usize,
    wrappers: &[&str],
    leaves: &[&str],
    choices: &mut Choices,
) -> String {
    if depth == 0 || functions == 0 || choices.one_in(5) {
        return choices.pick(leaves).unwrap().to_string();
    }
    let [left, right] = [(); 2].map(|()| circuit(depth - 1, functions, wrappers, leaves, choices));
    match choices.pick(wrappers).filter(|_| choices.one_in(3)) {
        Some(wrapper) => format!("{wrapper}({left})"),
        None => format!("f{}({left}, {right})", choices.below(functions)),
    }
}

#[test]
fn tables_and_inlining_change_no_result_and_no_count() {
    property(60, |choices| {
        // Without `s`, all constructors are constants.
        let wrappers: &[&str] = if choices.one_in(2) { &["s"] } else { &[] };
        let mut rules = Vec::new();
        for function in 0..4 {
            let lefts = [
                ("a, y", "y"),
                ("x, b", "x"),
                ("x, x", "x"),
                ("s(x), y", "x"),
            ];
            for (left, variable) in &lefts[..3 + wrappers.len()] {
                if choices.one_in(2) {
                    let right = circuit(2, function, wrappers, &["a", "b", variable], choices);
                    rules.push(format!("f{function}({left}) -> {right}"));
                }
            }
            let last = if choices.one_in(4) { "c" } else { "x" };
            let right = circuit(3, function, wrappers, &["a", "c", last, "y"], choices);
            rules.push(format!("f{function}({last}, y) -> {right}"));
        }
        let mut system = system(&rules.join("\n"));
        let starts = [(); 6].map(|()| {
            TermGraph::tree(&term(
                &circuit(2, 4, wrappers, &["a", "b", "c"], choices),
                &mut system,
            ))
        });
        tiers_agree(&system, &starts, choices)
    });
}

#[test]
fn collections_lose_nothing() {
    let mut system = system(
        "twice(0) -> 0  twice(s(x)) -> s(s(twice(x)))  power(0) -> s(0)  power(s(x)) -> twice(power(x))
         down(0) -> nil  down(s(x)) -> cons(pair(x, x), down(x))  length(nil) -> 0  length(cons(pair(x, x), y)) -> s(length(y))",
    );
    let start = format!("length(down(power({})))", number(18));
    let wanted = number(1 << 18);
    let policies = [
        Options::default(),
        Options::default().with_warm_up(u32::MAX),
        Options::default().fold_always(),
        Options::new(Strategy::Outermost),
    ];
    for options in policies {
        assert!(
            outcome(&mut system, options, &start).0 == wanted,
            "{options:?}"
        );
    }
}

/// Schett 2011, Theorems 3.10 and 3.21.
#[test]
fn exact_evaluation_makes_the_steps_of_the_term_rewriter() {
    for strategy in STRATEGIES {
        property(2500, |choices| {
            against_reference(
                strategy,
                Kind::default(),
                choices,
                |system, start, wanted, count| {
                    let (result, steps) = evaluate(system, Options::new(strategy).exact(), start);
                    assert_eq!(
                        (&*result.show(system.signature()).to_string(), steps),
                        (wanted, count)
                    );
                    true
                },
            )
        });
    }
}

#[test]
fn lazy_evaluation_finds_the_normal_form_of_an_orthogonal_system() {
    for strategy in [Strategy::Outermost, Strategy::ParallelOutermost] {
        property(3000, |choices| {
            against_reference(
                strategy,
                Kind::default(),
                choices,
                |system, start, wanted, _| {
                    let orthogonal = Properties::of(system, &Budget::default())
                        .unwrap()
                        .orthogonal;
                    for options in [
                        Options::new(strategy),
                        Options::new(strategy).fold_always(),
                        Options::new(strategy).memo(),
                    ] {
                        let evaluation = Evaluator::new(system, options)
                            .unwrap()
                            .evaluate(start, &steps(300))
                            .unwrap();
                        let result = evaluation
                            .normal_form()
                            .map(|result| result.to_term().unwrap());
                        assert!(
                            result
                                .iter()
                                .all(|result| system.steps(result).next().is_none()),
                            "{options:?}"
                        );
                        assert!(
                            !orthogonal
                                || result.unwrap().show(system.signature()).to_string() == wanted,
                            "{options:?}"
                        );
                    }
                    true
                },
            )
        });
    }
}

#[test]
fn lazy_conditions_end_in_normal_forms() {
    property(3000, |choices| {
        let strategy = STRATEGIES[2 + choices.below(2)];
        against_reference(
            strategy,
            Kind {
                conditional: true,
                wide: false,
            },
            choices,
            |system, start, wanted, _| {
                let budget = steps(2000).with_memory(1 << 20);
                let lazy = Options::new(strategy);
                let [exact, shared @ ..] = [lazy.exact(), lazy, lazy.fold_always(), lazy.memo()]
                    .map(|options| {
                        Evaluator::new(system, options)
                            .unwrap()
                            .evaluate(start, &budget)
                            .unwrap()
                    });
                assert_eq!(
                    exact
                        .normal_form()
                        .unwrap()
                        .show(system.signature())
                        .to_string(),
                    wanted
                );
                for result in shared
                    .iter()
                    .filter_map(|shared| shared.normal_form().ok()?.to_term())
                {
                    assert!(
                        Reference::new(system, strategy)
                            .normal_form(&result)
                            .is_none_or(|again| again == result)
                    );
                }
                true
            },
        )
    });
}

#[test]
fn each_traced_step_is_a_step_of_the_generic_construction() {
    property(600, |choices| {
        let system = random_systems::system(5, Kind::default(), choices);
        let start = random_systems::shared(2, choices);
        let rules = JungleRules::new(&system).unwrap();
        let signature = system.signature();
        let mut trace = Vec::new();
        let evaluator =
            Evaluator::new(&system, Options::new(STRATEGIES[choices.below(4)])).unwrap();
        evaluator
            .trace(&start, &steps(4), &mut |step| trace.push(step))
            .unwrap();
        for (step, next) in trace.iter().tuple_windows() {
            // A repeated variable needs folding first.
            let folded = step
                .graph
                .below(step.graph.root(), &[step.redex])
                .share_below(step.redex);
            let left_linear = system.rules()[step.rule].left.is_linear();
            let (graph, redex) = if left_linear {
                (&step.graph, step.redex)
            } else {
                (&folded, folded.roots()[1])
            };
            let steps = rules.evaluation_steps(&Jungle::closed(graph, signature).unwrap());
            let (_, generic) = steps
                .iter()
                .find(|(rule, own)| {
                    *rule == step.rule && JungleRules::redex(own) == Some(redex as usize)
                })
                .unwrap();
            let (result, root) = Jungle::collect_garbage(generic, graph.root() as usize).unwrap();
            let result = result.to_graph(&[root], signature).unwrap();
            assert!(!left_linear || result.collapses_to(&next.graph).is_some());
            assert!(!left_linear || result.collapse() == next.graph.collapse());
        }
        trace.len() > 1
    });
}

#[test]
fn counting_term_steps_agrees_with_counting_paths_at_every_step() {
    property(10_000, |choices| {
        let system = random_systems::system(
            7,
            Kind {
                conditional: true,
                wide: false,
            },
            choices,
        );
        let start = random_systems::shared(3, choices);
        let plain = Options::new(STRATEGIES[[0, 2, 3][choices.below(3)]]);
        let options = [
            plain,
            plain,
            plain.exact(),
            plain.fold_always(),
            plain.memo(),
        ][choices.below(5)];
        let evaluator = Evaluator::new(&system, options).unwrap();
        let budget = steps(20).with_memory(1 << 14);
        let mut wanted = 0;
        let traced = evaluator.trace(&start, &budget, &mut |step| {
            wanted += step.graph.path_counts::<u64>(step.graph.root()).unwrap()[step.redex as usize]
        });
        let input = format!(
            "{} with {options:?} and {}",
            start.show_shared(system.signature()),
            random_systems::show(&system)
        );
        assert_eq!(
            evaluator.count(&start, &budget).unwrap().1,
            Some(wanted),
            "{input}"
        );
        wanted > traced.unwrap().steps
    });
}

#[test]
fn an_argument_is_evaluated_once() {
    let mut system = system("f(x) -> g(x, x)  a -> b  both -> g(a, a)");
    for strategy in STRATEGIES {
        assert_eq!(
            outcome(&mut system, Options::new(strategy), "f(a)"),
            ("g(b, b)".into(), 2)
        );
        assert_eq!(
            outcome(&mut system, Options::new(strategy), "both"),
            ("g(b, b)".into(), 2)
        );
    }
}

#[test]
fn the_first_rule_wins_and_repeated_variables_compare_terms() {
    let mut system = system("eq(x, x) -> yes  eq(x, y) -> no  id(x) -> x  pair(x) -> c(x, s(a))");
    assert_eq!(
        outcome(
            &mut system,
            Options::default(),
            "eq(pair(a), c(id(a), s(a)))"
        )
        .0,
        "yes"
    );
    assert_eq!(
        outcome(&mut system, Options::default(), "c(eq(x, id(x)), eq(x, y))").0,
        "c(yes, no)"
    );
}

#[test]
fn infinite_lists_work_lazily() {
    let mut system = system(
        "from(x) -> cons(x, from(s(x)))  at(0, cons(x, y)) -> x  at(s(z), cons(x, y)) -> at(z, y)",
    );
    let start = format!("at({}, from(0))", number(2000));
    for strategy in [Strategy::Outermost, Strategy::ParallelOutermost] {
        assert!(outcome(&mut system, Options::new(strategy), &start).0 == number(2000));
    }
    let start = TermGraph::tree(&term(&start, &mut system));
    let evaluation = Evaluator::new(&system, Options::default())
        .unwrap()
        .evaluate(&start, &steps(1000))
        .unwrap();
    assert_eq!(
        (evaluation.normal_form(), evaluation.steps),
        (Err(Limit::Steps), 1000)
    );
}

#[test]
fn fibonacci_is_linear_with_folding() {
    let mut system = case_system("fibonacci.trs");
    for n in [0, 1, 2, 30, 5000] {
        let start = TermGraph::tree(&term(&format!("fib({})", number(n)), &mut system));
        for options in STRATEGIES.into_iter().flat_map(|strategy| {
            [
                Options::new(strategy).fold_always(),
                Options::new(strategy).memo(),
            ]
        }) {
            let (result, steps) = evaluate(&system, options, &start);
            assert!(
                steps <= 2 * n as u64 + 2 && result.nodes().len() <= n + 2,
                "{steps} steps for {n} with {options:?}"
            );
        }
    }
}

#[test]
fn a_term_a_million_deep_parses_evaluates_prints_and_drops() {
    let mut system = system("copy(0) -> 0  copy(s(x)) -> s(copy(x))  same(x, x) -> x");
    let deep = number(1_000_000);
    assert!(
        outcome(
            &mut system,
            Options::default(),
            &format!("same(copy({deep}), {deep})")
        )
        .0 == deep
    );
    assert!(
        outcome(
            &mut system,
            Options::new(Strategy::Outermost),
            &format!("copy(same({deep}, {deep}))")
        )
        .0 == deep
    );
    let graph = term_graph(&deep, system.signature_mut());
    assert!(graph.bisimilar(&graph.collapse()).is_ok());
}
