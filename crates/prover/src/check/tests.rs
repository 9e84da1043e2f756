//! The checker must refuse a good proof once it is offered for another system, or a part of it is left out.

use dpo_category::Budget;
use dpo_jungle::{Head, Signature, System, TermBuilder, TermRule};

use crate::proof::{Confluence, Proof};
use crate::{Model, search};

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
