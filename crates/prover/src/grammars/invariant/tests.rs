use dpo_formats::grammars::write_clauses;
use dpo_formats::{Document, Source};

use super::*;
use crate::grammars::check::invariant::{Inference, Item, Preservation, Statement};

fn grammar(text: &str) -> Grammar {
    match Source::from_text("test.hgr", text).read(None).unwrap() {
        Document::Grammar(grammar) => grammar,
        Document::SchemaGrammar(grammar) => grammar.encoded().clone(),
        _ => panic!("{text} is no grammar"),
    }
}

/// Each case with its questions and its text.
fn cases() -> impl Iterator<Item = [&'static str; 3]> {
    include_str!("cases.txt")
        .split("\n## ")
        .skip(1)
        .map(|case| {
            let (head, text) = case.split_once('\n').unwrap();
            let (name, questions) = head.split_once(": ").unwrap();
            [name, questions, text]
        })
}

fn text_of(name: &str) -> &'static str {
    cases().find(|case| case[0] == name).unwrap()[2]
}

fn ask(grammar: &Grammar, name: &str, given: &[&str]) -> Invariance {
    grammar_invariant(grammar, name, given, &Budget::default()).unwrap()
}

#[test]
fn the_cases_get_their_answers() {
    for [case, questions, text] in cases() {
        for question in questions.split("; ") {
            let [wanted, name, given @ ..] = &question.split(' ').collect_vec()[..] else {
                panic!("{question} is no question");
            };
            let found = ask(&grammar(text), name, given);
            let offer = if found.strengthening.is_empty() {
                ""
            } else {
                "+"
            };
            let Verdict {
                answer,
                explanation,
                ..
            } = &found.verdict;
            assert_eq!(
                format!("{answer}{offer}"),
                *wanted,
                "{case}, {name}: {explanation}"
            );
            if !offer.is_empty() {
                let opening = format!("condition {name} {{");
                let clauses = write_clauses(&found.strengthening, &grammar(text));
                let pasted = ask(
                    &grammar(&text.replace(&opening, &format!("{opening}\n{clauses}"))),
                    name,
                    given,
                );
                assert_eq!(
                    (pasted.verdict.answer, pasted.holds_at_start),
                    (Answer::Yes, Some(true)),
                    "{case}: {clauses}"
                );
            }
        }
    }
}

fn proof_of(grammar: &Grammar, name: &str) -> Preservation {
    match ask(grammar, name, &[]).verdict.grammar_proof() {
        Some(GrammarProof::Preserved(proof)) => proof.clone(),
        other => panic!("{other:?} is no proof"),
    }
}

fn check(grammar: &Grammar, name: &str, proof: &Preservation) -> Checked {
    let condition = [&grammar.conditions()[grammar.condition_named(name).unwrap()].variants()[0]];
    question_about(grammar, &condition, &condition).check(proof, &Budget::default())
}

/// Conditions that are preserved, each with a change to the grammar after which it is not.
const NEAR_MISSES: [[&str; 4]; 7] = [
    [
        "lock",
        "one_key",
        "delete idle(p), free(l)",
        "delete idle(p) keep free(l)",
    ],
    [
        "owners",
        "owned",
        "sort Person",
        "rewriting spo sort Person",
    ],
    ["bank", "solvent", "m >= 2", "m >= 1"],
    ["bank", "total", "n + 2", "n + 3"],
    ["capacity", "within", "< 3", "< 4"],
    [
        "move-subtree",
        "acyclic",
        "child*(c -> q)",
        "child+(c -> q)",
    ],
    ["subsorts", "dogs_only", "d: Dog", "d: Cat"],
];

#[test]
fn a_proof_is_refused_for_a_grammar_that_breaks_the_condition() {
    for [case, name, right, wrong] in NEAR_MISSES {
        let [sound, faulty] =
            [right, wrong].map(|part| grammar(&text_of(case).replace(right, part)));
        let proof = proof_of(&sound, name);
        assert_eq!(check(&sound, name, &proof), Ok(()), "{case}");
        assert_eq!(ask(&faulty, name, &[]).verdict.answer, Answer::No, "{case}");
        assert!(check(&faulty, name, &proof).is_err(), "{case}");
    }
}

#[test]
fn a_corrupted_proof_is_refused() {
    let bank = grammar(text_of("bank"));
    let proof = proof_of(&bank, "total");
    let refusal = |corrupt: &dyn Fn(&mut Vec<Inference>)| {
        let mut corrupted = proof.clone();
        corrupt(&mut corrupted.0[0]);
        check(&bank, "total", &corrupted).unwrap_err()
    };
    let each = |corrupt: fn(&mut Inference)| {
        refusal(&|inferences| inferences.iter_mut().for_each(corrupt))
    };
    let first =
        |inference: Inference| refusal(&|inferences| inferences.insert(0, inference.clone()));
    let unfinished = "the inferences leave a step that breaks the condition";
    assert_eq!(refusal(&Vec::clear), unfinished);
    assert_eq!(refusal(&|inferences| _ = inferences.pop()), unfinished);
    assert_eq!(
        first(Inference::Lemma(Vec::new())),
        "a lemma does not follow"
    );
    assert_eq!(
        first(Inference::Witness(Statement::numbered(1 << 30))),
        "a statement is unknown"
    );
    assert_eq!(
        first(Inference::Witness(Statement::TRUE)),
        "a statement does not say that items exist"
    );
    assert_eq!(
        first(Inference::Tally {
            total: 1 << 30,
            less: None,
            tuples: Vec::new()
        }),
        "a quantity is no total"
    );
    let with_items = |change: fn(&mut Item)| {
        refusal(&|inferences| {
            for inference in inferences {
                if let Inference::Tally { tuples, .. } = inference {
                    tuples.iter_mut().flatten().for_each(change);
                }
            }
        })
    };
    assert_eq!(with_items(|item| item.name = 0), "an item is no witness");
    assert_eq!(
        with_items(|item| item.end = Some(0)),
        "an item is of the wrong kind"
    );
    assert_eq!(
        with_items(|item| item.end = Some(1)),
        "an edge has no such end"
    );
    let shorten = |inference: &mut Inference| {
        if let Inference::Lemma(statements) = inference {
            statements.truncate(1);
        }
    };
    assert_eq!(each(shorten), "a lemma does not follow");
    assert_eq!(
        check(&bank, "total", &Preservation(proof.0[1..].to_vec())),
        Err("a rule is left out".into())
    );
}

#[test]
fn a_step_that_breaks_nothing_is_not_replayed() {
    let lock = grammar(text_of("lock"));
    let verdict = ask(&lock, "exclusive", &[]).verdict;
    let Some(GrammarProof::Breach(breach)) = verdict.grammar_proof() else {
        panic!("{}", verdict.explanation);
    };
    let replay = |breach: &Breach, conditions: &[usize]| {
        replayed(
            &question_about(&lock, &[], &[]),
            breach,
            conditions,
            &Budget::default(),
        )
        .map(drop)
    };
    assert_eq!(replay(breach, &[0]), Ok(()));
    assert_eq!(
        replay(breach, &[0, 1]),
        Err("the graph before the step breaks a condition".into())
    );
    let by_another_rule = Breach {
        rule: 1,
        ..breach.clone()
    };
    assert_eq!(
        replay(&by_another_rule, &[0]),
        Err("the engine does not make the step".into())
    );
}

#[test]
fn the_preserved_part_of_a_condition_is_found() {
    let grammar = grammar(
        "rule r { delete a(x) create b(x) } rule s { delete b(x) create c(x) } rule t { delete d(x) create e(x) }
         condition all { forbid c(x)  forbid d(x)  forbid b(x)  forbid e(x) }",
    );
    let condition = &grammar.conditions()[0].variants()[0];
    assert_eq!(
        preserved_checks(&grammar, &[condition], &[], &Budget::default()),
        [1, 3]
    );
}

#[test]
fn what_is_not_proved_is_named() {
    let explanation = |text: &str| {
        let verdict = ask(&grammar(text), "c", &[]).verdict;
        assert_eq!(verdict.answer, Answer::Maybe, "{}", verdict.explanation);
        verdict.explanation
    };
    let up = "rule r { delete v[n](x) create v[n + n](x) } condition c { forbid v[n](x) { when n < 0 } }";
    assert!(explanation(up).contains("a proof for integers"));
    let fold = "edge v[int]() rule r { keep v[n]() create v[n]() } condition c { when max(n for v[n]()) < 5 }";
    assert!(explanation(fold).contains("`max`"));
}

#[test]
fn a_spent_budget_gives_no_answer() {
    let found = grammar_invariant(
        &grammar(text_of("lock")),
        "one_key",
        &[],
        &Budget::default().with_work(3),
    );
    assert_eq!(found.unwrap().verdict.answer, Answer::Maybe);
}

#[test]
fn the_preconditions_find_a_breach_by_themselves() {
    let finds = |case: &str, name: &str| {
        let grammar = grammar(text_of(case));
        let condition = &grammar.conditions()[grammar.condition_named(name).unwrap()];
        let only = [&condition.variants()[0]];
        let judge = Judge {
            question: &question_about(&grammar, &only, &only),
            assumed: &only,
            wanted: &only,
        };
        second_opinion(&judge, condition, &Budget::default()).is_some()
    };
    assert!(
        finds("lock", "exclusive") && finds("owners-spo", "owned") && finds("accounts", "solvent")
    );
    assert!(!finds("lock", "one_key"));
}
