//! A precondition, printed and read again, holds exactly where each step leads to the condition.

use std::cell::Cell;

use dpo_formats::Document;
use dpo_formats::grammars::write_condition;
use dpo_hypergraph::{Grammar, Hypergraph, RuleSchema, Unsupported};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use super::Coverage;
use super::draw::{Feature, Language};
use super::model::Setting;
use super::worlds::WORLDS;
use crate::support::{on, read};

/// So many graphs are tried with each grammar.
const GRAPHS: usize = 16;

/// The clauses of a condition about the `outer` nodes, which may bind the first of `names` and then the others.
fn clauses(language: &Language, outer: &[&str], names: &[&str], choices: &mut Choices) -> String {
    let own = names[0];
    let nodes = [outer, &[own]].concat();
    let [a, b] = [0; 2].map(|_| *choices.pick(&nodes).unwrap());
    let sort = language.sort(choices);
    let items = [
        format!("m({own})"),
        format!("{own}: {sort}"),
        format!("e({a} -> {own})"),
        format!("k({own} -> {a})"),
        format!("e({own} -> {a}), m({b})"),
        format!("m({own}), m({a})"),
        format!("k({a} -> {own}), k({a} -> {own}2)"),
        format!("e({a} -> {own}), e({own} -> {b})"),
        format!("v[1]({own})"),
        format!("v[i{own}]({own})"),
        format!("v[i{own}]({own}), v[i{own}]({own}2)"),
    ];
    let items = choices.pick(items).unwrap();
    let mut inner = match choices.below(4) {
        0 => String::new(),
        1 if items.contains("[i") => {
            format!("when i{own} {} 1", choices.pick(["<", "==", ">="]).unwrap())
        }
        1 => format!("when count(m({a})) + count(k({b} -> t)) > 1"),
        _ => language.test(&nodes, choices),
    };
    if names.len() > 1 && choices.one_in(3) {
        inner += &format!(" {}", clauses(language, &nodes, &names[1..], choices));
    }
    format!(
        "{} {items} {{ {inner} }}",
        choices.pick(["forbid", "forbid", "require"]).unwrap()
    )
}

/// The text of the precondition of the first rule, for the first condition.
fn precondition(text: &str) -> Result<String, Unsupported> {
    let document = read("test.hgr", text);
    let grammar = running(&document);
    let (rule, condition) = (&grammar.rules()[0], &grammar.conditions()[0]);
    let found = match &document {
        Document::SchemaGrammar(over_schema) => over_schema.precondition(rule, condition, &[])?,
        _ => grammar.precondition(rule, condition, &[])?,
    };
    Ok(write_condition("pre", &found.clauses, grammar))
}

fn running(document: &Document) -> &Grammar {
    match document {
        Document::Grammar(grammar) => grammar,
        Document::SchemaGrammar(grammar) => grammar.encoded(),
        _ => panic!("no grammar"),
    }
}

fn holds(condition: &RuleSchema, graph: &Hypergraph) -> bool {
    !condition.steps(graph).unwrap().is_empty()
}

/// What the textbook construction shows of the graphs of one grammar.
#[derive(Default)]
struct Seen {
    safe_step: bool,
    unsafe_step: bool,
}

/// Appends the precondition to `text`, and compares it with all steps from each of its graphs.
fn assert_is_weakest(text: &str) -> Result<Seen, Unsupported> {
    let pre = precondition(text)?;
    let document = read("test.hgr", &format!("{text}\n{pre}"));
    let grammar = running(&document);
    let [wanted, before] = grammar.conditions() else {
        panic!("there are two conditions");
    };
    let mut seen = Seen::default();
    for (name, graph) in grammar.graphs() {
        let variants = grammar.rules()[0].general_variants().iter();
        let Ok(steps) = variants
            .map(|own| own.steps(graph))
            .flatten_ok()
            .collect::<Result<Vec<_>, _>>()
        else {
            continue;
        };
        let is_safe = steps.iter().all(|step| holds(wanted, step.result()));
        assert_eq!(
            holds(before, graph),
            is_safe,
            "in {name} = {graph}, of\n{pre}"
        );
        seen.safe_step |= is_safe && !steps.is_empty();
        seen.unsafe_step |= !is_safe;
    }
    Ok(seen)
}

fn graphs(mut draw: impl FnMut() -> String) -> String {
    (0..GRAPHS)
        .map(|index| draw().replace("start", &format!("g{index}")))
        .join("")
}

/// How many grammars had an exact precondition, and how many had none.
#[derive(Default)]
struct Tally {
    exact: Cell<u64>,
    refused: Cell<u64>,
}

impl Tally {
    fn check(&self, text: &str) -> Seen {
        let seen = on(text, || assert_is_weakest(text));
        let count = if seen.is_ok() {
            &self.exact
        } else {
            &self.refused
        };
        count.set(count.get() + 1);
        seen.unwrap_or_default()
    }

    fn assert_refusals_below(self, percent: u64) {
        let [exact, refused] = [self.exact.get(), self.refused.get()];
        assert!(
            refused * 100 < percent * (exact + refused),
            "{refused} are refused, and {exact} not"
        );
    }
}

fn check_random_language(setting: Setting, features: &[Feature], cases: u64) {
    let (coverage, tally) = (Coverage::default(), Tally::default());

    property(cases, |choices| {
        let language = Language::draw(features, choices);
        let wanted = clauses(&language, &[], &["p", "q", "r"], choices);
        let body = format!(
            "{}condition wanted {{ {wanted} }}\n",
            language.rules(choices)
        );
        let body = body + &graphs(|| language.graph(choices));
        let seen = tally.check(&setting.texts(&language, &body, choices).running);
        if seen.safe_step && seen.unsafe_step {
            coverage.add(&language);
        }
        seen.safe_step || seen.unsafe_step
    });
    tally.assert_refusals_below(15);
    coverage.assert_has(features);
}

#[test]
fn a_precondition_is_exactly_the_weakest() {
    check_random_language(Setting::Hyperedges, &Setting::Hyperedges.features(), 400);
}

#[test]
fn a_precondition_over_a_schema_is_exactly_the_weakest() {
    // Most of these schemas name elements, whose copies spread. One of the worlds clones instead.
    let mut features = Setting::Schema.features();
    features.retain(|own| *own != Feature::Cloning);
    check_random_language(Setting::Schema, &features, 200);
}

#[test]
fn preconditions_heed_supersorts_equations_and_the_lack_of_declarations() {
    let tally = Tally::default();
    property(300, |choices| {
        let world = choices.pick(&WORLDS).unwrap();
        let rule = choices.pick(world.rules).unwrap();
        let approach = choices.pick(["dpo", "spo", "sqpo"]).unwrap();
        let text = format!(
            "rewriting {} matching {} {}\nrule step {{ {} }}\ncondition wanted {{ {} }}\n{}",
            if rule.contains("clone") {
                "sqpo"
            } else {
                approach
            },
            choices.pick(["any", "injective"]).unwrap(),
            world.declarations,
            rule,
            choices.pick(world.conditions).unwrap(),
            graphs(|| world.graph(choices)),
        );
        let seen = tally.check(&text);
        seen.safe_step || seen.unsafe_step
    });
    tally.assert_refusals_below(15);
}
