//! Proofs are accepted for their grammar, and refused once they or the grammar are changed.

use super::*;
use crate::grammars::GrammarProof;
use crate::grammars::tests::grammar;
use crate::joins::{Argument, Move};

/// The proof for the graphs that satisfy the first condition, if there is one.
fn proof(text: &str) -> Vec<StageProof> {
    let (grammar, budget) = (grammar(text), Budget::default());
    let verdict = match grammar.conditions().first() {
        Some(condition) => grammar_confluence_among(&grammar, condition.name(), &budget).unwrap(),
        None => grammar_confluence(&grammar, &budget),
    };
    let Some(GrammarProof::Joined(joins)) = verdict.grammar_proof() else {
        panic!("{}", verdict.explanation)
    };
    assert_eq!(check(text, &joins.stages), Ok(()));
    joins.stages.clone()
}

/// Takes termination for granted.
fn check(text: &str, proof: &[StageProof]) -> Checked {
    let (grammar, budget) = (grammar(text), Budget::default());
    let among = grammar.conditions().first().map(|_| 0);
    checker(&grammar, among, &budget).check(proof, || Ok(()))
}

/// The proof for `text` is none after one part of it is replaced.
#[track_caller]
fn assert_depends_on(text: &str, [part, other]: [&str; 2]) {
    assert!(text.contains(part));
    assert!(check(&text.replacen(part, other, 1), &proof(text)).is_err());
}

/// Each way to spoil one part of `argument`.
fn spoilt(argument: &Argument) -> Vec<Argument> {
    let mut all = Vec::new();
    match argument {
        Argument::Joins(joins) => {
            for (index, join) in joins.iter().enumerate() {
                let with =
                    |other| Argument::Joins([&joins[..index], other, &joins[index + 1..]].concat());
                let mut others = Vec::new();
                for side in (0..2).filter(|&side| !join.sides[side].is_empty()) {
                    let [mut shorter, mut stray] = [join.clone(), join.clone()];
                    shorter.sides[side].pop();
                    stray.sides[side].push(Move::Identify([0, 99]));
                    others.extend([[shorter], [stray]]);
                }
                all.push(with(&[]));
                all.extend(others.iter().map(|other| with(other)));
            }
        }
        Argument::Cases(question, cases) => {
            let [yes, no] = *cases.clone();
            let with = |cases| Argument::Cases(question.clone(), Box::new(cases));
            all.extend(spoilt(&yes).into_iter().map(|own| with([own, no.clone()])));
            all.extend(spoilt(&no).into_iter().map(|own| with([yes.clone(), own])));
            all.extend([with([no.clone(), yes.clone()]), no]);
        }
        Argument::Witnesses(requirement, cases) => {
            all.push(Argument::Witnesses(*requirement, cases[1..].to_vec()));
            all.push(cases[0].1.clone());
        }
    }
    all
}

#[test]
fn no_part_of_an_argument_can_be_spoilt() {
    let fork = "rule r { delete a(x) create b(x) } rule s { delete a(x) create c(x) }";
    for text in [
        "rule r { delete a[n](x) create b[n](x) } rule s { delete a[n](x) }
         rule t { delete b[n](x) when n > 0 } rule u { delete b[n](x) when n <= 0 }",
        &format!("{fork} rule t {{ delete b(x) create c(x) forbid m(x) }} rule u {{ keep m(x) delete b(x) create c(x) }}"),
        &format!(
            "sort N sort M < N edge a(N), b(N), c(N) {fork}
             rule t {{ keep x: M delete b(x) create c(x) }} rule u {{ delete b(x) create c(x) when not is(x, M) }}"
        ),
        "simple m rule r { delete a(x) create m(x) } rule s { delete a(x) require m(x) }",
    ] {
        let good = proof(text);
        let arguments = &good[0].arguments;
        assert!(arguments.values().any(|own| spoilt(own).len() > 1), "{text}");
        for (steps, argument) in arguments {
            for wrong in spoilt(argument) {
                let mut bad = good.clone();
                bad[0].arguments.insert(steps.clone(), wrong);
                assert!(check(text, &bad).is_err(), "{text}\n{bad:?}");
            }
        }
        assert!(check(text, &[StageProof::default()]).is_err() && check(text, &[]).is_err());
    }
}

#[test]
fn a_proof_is_refused_where_the_context_spoils_it() {
    assert_depends_on(
        "rule r { delete a(x) create b(x) } rule t { delete c(x) create b(x) forbid m(x) } rule s { delete a(x) create c(x) forbid m(x) }",
        ["forbid m", "forbid k"],
    );
    assert_depends_on(
        "rule s { delete x, a(x) create y, b(y) } rule t { delete a(x) create b(x) }",
        ["rule s", "attribute note rule s"],
    );
    assert_depends_on(
        "rewriting spo rule s { delete x, junk(x) } rule t { keep junk(x) create note(x) forbid note(x) }",
        ["spo", "dpo"],
    );
    assert_depends_on(
        "simple k rule r { delete a(x) create m(x) } rule s { delete m(x) create b(x) }",
        ["simple k", "simple m"],
    );
    assert_depends_on(
        "rule r { delete go(x) forall { keep q(y) create m(y) } } rule s { delete p(x) create k(x) }",
        ["create k", "create q"],
    );
}

#[test]
fn a_proof_is_refused_under_another_program() {
    let rules = "rule r { delete a(x) create b(x) } rule s priority 1 { delete a(x) }";
    assert_depends_on(rules, ["priority 1", ""]);
    assert_depends_on(
        "rule r { delete a(x) create b(x) } rule s priority 1 { keep k(x) delete a(y) }",
        ["keep k", "keep b"],
    );
    let rules = rules.replace("priority 1", "");
    assert_depends_on(&format!("{rules} program main = r!; s!"), ["r!;", "r;"]);
}

#[test]
fn a_long_join_needs_termination() {
    let text = "rule r { delete a(x) create b(x) } rule s { delete a(x) } rule t { delete b(x) create c(x) } rule u { delete c(x) }";
    let (grammar, budget) = (grammar(text), Budget::default());
    let refusal = checker(&grammar, None, &budget).check(&proof(text), || Err("unknown".into()));
    assert_eq!(refusal, Err("unknown".into()));
}

#[test]
fn garbage_needs_a_condition_that_every_step_preserves() {
    let text = "rule r { delete a(x) create b(x) } rule s { keep m(x) delete a(x) } rule t { delete p(x) create q(x) }
                condition clean { forbid m(x), a(x) }";
    assert_depends_on(text, ["forbid m(x), a(x)", "forbid k(x)"]);
    assert_depends_on(text, ["create q", "create m"]);
}
