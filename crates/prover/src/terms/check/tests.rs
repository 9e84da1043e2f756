//! The checker must refuse a good proof once it is offered for another system, or a part of it is left out.

use dpo_category::Budget;
use dpo_jungle::{Head, Signature, System, TermBuilder, TermRule};

use crate::terms::proof::{Confluence, Linear, Proof, Termination};
use crate::{Model, terms::search};

/// Rules in prefix notation over `f/2`, `g/1`, `h/1` and `a`, `b`, `c`, with the variables `x`, `y`.
fn system(rules: &str) -> System {
    let mut signature = Signature::default();
    for (name, arity) in [("f", 2), ("g", 1), ("h", 1), ("a", 0), ("b", 0), ("c", 0)] {
        signature.add_unsorted(name, arity).unwrap();
    }
    fn read(text: &mut std::str::Chars, signature: &mut Signature, builder: &mut TermBuilder) {
        let name = text.next().unwrap().to_string();
        let symbol = signature.symbol(&name);
        builder.open(symbol.map_or_else(
            || Head::Variable(signature.add_variable(&name)),
            Head::Symbol,
        ));
        (0..symbol.map_or(0, |symbol| signature.arguments(symbol).len()))
            .for_each(|_| read(text, signature, builder));
        builder.close();
    }
    let mut system = System::new(signature);
    for rule in rules.split(' ') {
        let [left, right] = <[&str; 2]>::from(rule.split_once('>').unwrap()).map(|side| {
            let mut builder = TermBuilder::default();
            read(&mut side.chars(), system.signature_mut(), &mut builder);
            builder.finish().unwrap()
        });
        system.add_rule(TermRule::new(left, right)).unwrap();
    }
    system
}

type Search = fn(&System, Model, &Budget) -> Option<Proof>;

#[test]
fn a_proof_does_not_carry_over_to_a_system_with_the_opposite_answer() {
    let cases: [(Search, Model, &str, &str); 10] = [
        (search::termination, Model::Term, "ggx>ghgx", "ggx>hggx"),
        (search::termination, Model::Term, "fgxy>fxgy", "fgxy>fygx"),
        (search::termination, Model::Term, "gx>hgx", "gx>hx"),
        (
            search::termination,
            Model::Graph,
            "gx>fxx a>b fab>ga",
            "gx>fxx a>b fbb>ga",
        ),
        (
            search::termination,
            Model::Graph,
            "gx>fxx a>b fbb>ga",
            "gx>fxx a>b fab>ga",
        ),
        (
            search::confluence,
            Model::Term,
            "a>b a>c b>c",
            "a>b a>c b>b",
        ),
        (
            search::confluence,
            Model::Term,
            "a>b a>c c>c",
            "a>b a>c c>b",
        ),
        (
            search::confluence,
            Model::Term,
            "fxy>a gx>b c>gc",
            "fxx>a fxgx>b c>gc",
        ),
        (
            search::confluence,
            Model::Graph,
            "gx>fxx a>b fab>ga",
            "gx>fxx a>b fab>gc",
        ),
        (
            search::confluence,
            Model::Graph,
            "gx>fxx a>b fab>c fbb>ga",
            "gx>fxx a>b fab>c fbb>c",
        ),
    ];
    let budget = Budget::default();
    for (search, model, right, wrong) in cases {
        let proof = search(&system(right), model, &budget).expect(right);
        assert_eq!(
            super::proof(&system(right), &proof, &budget),
            Ok(()),
            "{right}"
        );
        assert!(
            super::proof(&system(wrong), &proof, &budget).is_err(),
            "{wrong}"
        );
    }
}

#[test]
fn criteria_need_their_premises() {
    let budget = Budget::default();
    let not_linear = system("fxx>a fxgx>b c>gc");
    for proof in [
        Confluence::DevelopmentClosed(vec![]),
        Confluence::StronglyClosed(vec![]),
        Confluence::KnuthBendix(Default::default(), vec![]),
    ] {
        assert!(super::proof(&not_linear, &Proof::Confluent(proof), &budget).is_err());
    }
}

#[test]
fn each_further_kind_of_proof_is_refused_for_a_system_with_the_opposite_answer() {
    type Kind = fn(&Proof) -> bool;
    type Find = fn(&System, &Budget) -> Option<Proof>;
    let ends: Find = |system, budget| search::termination(system, Model::Term, budget);
    let joins: Find = |system, budget| search::confluence(system, Model::Term, budget);
    let cases: [(Find, Kind, &str, &str); 8] = [
        (
            search::innermost_termination,
            |proof| matches!(proof, Proof::InnermostTerminating(_)),
            "ga>ga a>b",
            "ga>ga c>b",
        ),
        (
            search::innermost_termination,
            |proof| matches!(proof, Proof::InnermostLoop(_)),
            "ga>ga c>b",
            "ga>ga a>b",
        ),
        (
            |system, budget| search::relative_termination(system, &[1], budget),
            |proof| matches!(proof, Proof::RelativeTerminating(..)),
            "gx>hx fxy>fyx",
            "gx>hx hx>gx",
        ),
        (
            ends,
            |proof| matches!(proof, Proof::Endless(..)),
            "fay>fgya fgxy>fxgy",
            "fay>gy fgxy>fxgy",
        ),
        (
            ends,
            |proof| matches!(proof, Proof::Terminating(proof) if proof.is_innermost),
            "fagx>fhgxx hx>a",
            "fagx>fhgxgx hx>a",
        ),
        (
            joins,
            |proof| matches!(proof, Proof::Peak(peak) if peak.automaton.is_some()),
            "a>b a>gb b>ggb",
            "a>b a>gb b>gb",
        ),
        (
            joins,
            |proof| matches!(proof, Proof::Peak(peak) if peak.automaton.is_some()),
            "a>b a>ga b>ggb",
            "a>b a>ga b>gb",
        ),
        (
            joins,
            |proof| matches!(proof, Proof::Confluent(Confluence::Equivalent(_, _, inner)) if matches!(**inner, Confluence::Reversible(..))),
            "fxa>x fxgy>gfxy ffxyz>fxfyz fxy>fyx",
            "fxa>x fxgy>hfxy ffxyz>fxfyz fxy>fyx",
        ),
    ];
    let budget = Budget::default();
    for (find, is_of_kind, right, wrong) in cases {
        let proof = find(&system(right), &budget).expect(right);
        assert!(is_of_kind(&proof), "{right}: {proof:?}");
        assert_eq!(
            super::proof(&system(right), &proof, &budget),
            Ok(()),
            "{right}"
        );
        assert!(
            super::proof(&system(wrong), &proof, &budget).is_err(),
            "{wrong}"
        );
    }
}

#[test]
fn a_corrupt_uncurrying_or_split_is_refused() {
    let budget = Budget::default();
    let curried = system("ffaxy>fxy");
    let uncurrying = search::uncurry(&curried).unwrap();
    assert_eq!(super::uncurrying::simulates(&curried, &uncurrying), Ok(()));
    let rules = uncurrying.system.rules().len();
    for missing in 0..rules {
        let mut corrupt = uncurrying.clone();
        corrupt.system = corrupt
            .system
            .restrict((0..rules).filter(|&rule| rule != missing));
        assert!(super::uncurrying::simulates(&curried, &corrupt).is_err());
    }
    let part = |system: &System, rules: &[usize]| match search::termination(
        &system.restrict(rules.to_vec()),
        Model::Term,
        &budget,
    ) {
        Some(Proof::Terminating(proof)) => (rules.to_vec(), proof),
        other => panic!("{other:?}"),
    };
    for (text, is_accepted) in [
        ("a>b a>c gx>hx", true),
        ("fxy>x fxy>y gx>hx", false),
        ("a>b a>c gb>ga", false),
    ] {
        let system = system(text);
        let proof = Proof::Disjoint([part(&system, &[0, 1]), part(&system, &[2])]);
        assert_eq!(
            super::proof(&system, &proof, &budget).is_ok(),
            is_accepted,
            "{text}"
        );
    }
}

#[test]
fn a_corrupt_interpretation_by_maxima_is_refused() {
    let linear = |factor: u64, constant: i64| {
        vec![Linear {
            factors: vec![factor],
            constant,
        }]
    };
    let [rule] = &super::trees::rules(&system("gx>hgx"))[..] else {
        unreachable!()
    };
    let falls =
        |h: Vec<Linear>| super::maxima::orients(&[(1, linear(1, 1)), (2, h)].into(), rule, 1);
    assert!(falls(linear(1, -1)) && !falls(linear(1, 0)) && !falls(linear(2, -2)));
}

#[test]
fn criteria_with_relative_termination_need_it() {
    let budget = Budget::default();
    let duplicating = system("gx>fxx a>b");
    for proof in [
        Confluence::Duplication(Termination::default(), vec![0, 0], vec![]),
        Confluence::CriticalSteps(Box::new(system("gx>fxx")), Termination::default(), vec![]),
    ] {
        assert!(
            super::proof(
                &system("gx>gfxx a>b"),
                &Proof::Confluent(proof.clone()),
                &budget
            )
            .is_err()
        );
        assert_eq!(
            super::proof(&duplicating, &Proof::Confluent(proof.clone()), &budget).is_ok(),
            matches!(proof, Confluence::Duplication(..))
        );
    }
}
