//! Short ways to write inputs, and random ones.

pub(crate) mod random_grammars;
pub(crate) mod random_systems;
pub(crate) mod random_undirected;

use dpo_category::{Budget, Matching};
use dpo_formats::terms::{Problem, Unknown, read_equations, read_term};
use dpo_formats::{Document, Source};
use dpo_hypergraph::engine::{Engine, Run, RunOptions};
use dpo_hypergraph::{Grammar, Hypergraph, Hypergraphs};
use dpo_jungle::{Signature, System, Term, TermGraph};

/// Runs `check`, and adds `input` to its message if it fails.
pub(crate) fn on<T>(input: &str, check: impl FnOnce() -> T) -> T {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(check)).unwrap_or_else(|panic| {
        let message = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        std::panic::resume_unwind(Box::new(format!(
            "{}\non {input}",
            message.unwrap_or_default()
        )))
    })
}

pub(crate) fn read(name: &str, text: &str) -> Document {
    Source::from_text(name, text)
        .read(None)
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub(crate) fn grammar(text: &str) -> Grammar {
    let Document::Grammar(grammar) = read("test.hgr", text) else {
        panic!("no grammar")
    };
    grammar
}

pub(crate) fn graph(items: &str) -> Hypergraph {
    grammar(&format!("graph start {{ {items} }}"))
        .start()
        .unwrap()
        .clone()
}

pub(crate) fn run(grammar: &Grammar) -> Run {
    Engine::new(grammar)
        .run(grammar.start().unwrap(), RunOptions::new(steps(10_000)))
        .unwrap()
}

pub(crate) fn steps(most: u64) -> Budget {
    Budget::default().with_steps(most)
}

pub(crate) fn isomorphic(one: &Hypergraph, other: &Hypergraph) -> bool {
    Hypergraphs.isomorphism(one, other).is_some()
}

#[track_caller]
pub(crate) fn assert_isomorphic(one: &Hypergraph, other: &Hypergraph) {
    assert!(isomorphic(one, other), "{one} is not {other}");
}

/// A file of tests/cases.
pub(crate) fn case(name: &str) -> String {
    std::fs::read_to_string(format!("{}/cases/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub(crate) fn problem(name: &str, text: &str) -> Problem {
    let Document::Terms(problem) = read(name, text) else {
        panic!("no system")
    };
    problem
}

/// The system with these rules over the variables x, y, z.
pub(crate) fn system(rules: &str) -> System {
    problem("test.trs", &format!("(VAR x y z) (RULES {rules})")).system
}

pub(crate) fn case_system(name: &str) -> System {
    problem(name, &case(&format!("systems/{name}"))).system
}

pub(crate) fn term(text: &str, system: &mut System) -> Term {
    read_term(
        &Source::from_text("term", text),
        system.signature_mut(),
        Unknown::Variable,
    )
    .unwrap()
}

/// A name that `signature` does not have is a constant.
pub(crate) fn term_graph(text: &str, signature: &mut Signature) -> TermGraph {
    read_equations(
        &Source::from_text("graph", text),
        signature,
        Unknown::Constant,
    )
    .unwrap()
    .to_graph()
}
