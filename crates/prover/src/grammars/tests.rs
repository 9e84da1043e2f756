//! Counterexamples are accepted for their grammar only.

use dpo_formats::{Document, Source};

use super::*;

pub(super) fn grammar(text: &str) -> Grammar {
    match Source::from_text("test.hgr", text).read(None).unwrap() {
        Document::Grammar(grammar) => grammar,
        _ => panic!("{text} is no grammar"),
    }
}

#[test]
fn growth_is_refused_where_the_new_start_cannot_be_deleted() {
    let rule = |more: &str| {
        grammar(&format!(
            "rule r {{ delete m, a(x -> m) create a(x -> n), b(x -> p){more} }}"
        ))
    };
    let [right, wrong] = ["", ", b(n -> p)"].map(rule);
    let Some(GrammarProof::Loop(mut path)) = grammar_termination(&right, &Budget::default())
        .grammar_proof()
        .cloned()
    else {
        panic!()
    };
    let view = View::of(&wrong).unwrap();
    path.truncate(2);
    path[1].1 = wrong.rules()[0].steps(&path[0].1).unwrap()[0]
        .result()
        .clone();
    assert_eq!(
        derivations::loops(&view, &path).err(),
        Some("the derivation is no loop".into())
    );
}

#[test]
fn two_normal_forms_of_garbage_are_refused() {
    let grammar = grammar(
        "rule r { delete a(x) create b(x) } rule s { delete a(x) } condition none { forbid a(x) }",
    );
    let Some(GrammarProof::Peak(paths)) = grammar_confluence(&grammar, &Budget::default())
        .grammar_proof()
        .cloned()
    else {
        panic!()
    };
    assert!(
        derivations::two_normal_forms(
            &View::of(&grammar).unwrap(),
            grammar.conditions().first(),
            &paths
        )
        .is_err()
    );
}
