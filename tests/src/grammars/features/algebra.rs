//! Composed, parallel and inverse rules, written and read again, against the steps of the rules that they come from.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use dpo_category::{Budget, Step, Stopped};
use dpo_formats::Document;
use dpo_formats::grammars::{write_hgr, write_schema_grammar};
use dpo_hypergraph::algebra::{Inexact, Obstacle, compose, invert, parallel};
use dpo_hypergraph::{
    Grammar, GrammarError, Hypergraph, Hypergraphs, Morphism, RuleSchema, Variant,
};
use dpo_laws::{Choices, property};
use dpo_presheaf::SchemaGrammar;
use itertools::{Itertools, iproduct};

use super::Coverage;
use super::draw::{ALL, Feature, Language, over_schemas};
use crate::support::{grammar, on, read};

const CASES: u64 = 150;

type Keys = BTreeSet<Vec<u8>>;

fn key(graph: &Hypergraph) -> Vec<u8> {
    dpo_category::Canonical::canonical_key(&Hypergraphs, graph)
}

/// Also those that a `per` counts as one, since an exploration follows each that has another result.
fn all_steps(rule: &RuleSchema, graph: &Hypergraph) -> Vec<Step<Morphism>> {
    let variants = rule.general_variants().iter();
    variants.flat_map(|own| own.steps(graph).unwrap()).collect()
}

fn results(rule: &RuleSchema, graph: &Hypergraph) -> Vec<Hypergraph> {
    let steps = all_steps(rule, graph);
    let results = steps.iter().map(|step| step.result().clone());
    results.unique_by(key).collect()
}

/// A grammar as it is read from a text.
struct Read {
    grammar: Grammar,
    over_schema: Option<SchemaGrammar>,
}

impl Read {
    fn from(text: &str) -> Self {
        let (grammar, over_schema) = match read("test.hgr", text) {
            Document::SchemaGrammar(own) => (own.encoded().clone(), Some(own)),
            _ => (grammar(text), None),
        };
        Self {
            grammar,
            over_schema,
        }
    }

    /// The text of what the algebra has made of its rules.
    fn write(&self, result: &Grammar) -> Result<String, GrammarError> {
        Ok(match &self.over_schema {
            Some(own) => write_schema_grammar(&own.decode(result)?),
            None => write_hgr(result),
        })
    }

    /// A graph of `other` as one of its own. Two grammars may encode one schema differently.
    fn adopt(&self, graph: &Hypergraph, other: &Self) -> Hypergraph {
        let Some((own, other)) = self.over_schema.as_ref().zip(other.over_schema.as_ref()) else {
            return graph.clone();
        };
        let instance = other.encoding().decode(graph).unwrap();
        own.encoding().encode(&instance).unwrap()
    }

    /// What one step of any of its rules makes of a graph of `given`.
    fn one_step(&self, given: &Self, graph: &Hypergraph) -> Vec<Hypergraph> {
        let graph = self.adopt(graph, given);
        let all = self
            .grammar
            .rules()
            .iter()
            .flat_map(|rule| results(rule, &graph));
        all.map(|result| given.adopt(&result, self)).collect()
    }
}

fn two_steps([first, second]: [&RuleSchema; 2], graph: &Hypergraph) -> Vec<Hypergraph> {
    let between = results(first, graph);
    between
        .iter()
        .flat_map(|own| results(second, own))
        .collect()
}

fn keys(graphs: &[Hypergraph]) -> Keys {
    graphs.iter().map(key).collect()
}

#[track_caller]
fn assert_within(some: &[Hypergraph], all: &[Hypergraph], what: &str, from: &Hypergraph) {
    let all = keys(all);
    if let Some(stray) = some.iter().find(|own| !all.contains(&key(own))) {
        panic!("from {from}, {what} {stray}");
    }
}

const IDLE: &str = "rule r0 {}\n";

/// With more blocks, or such clauses as cost as much, the composed rules are too many or too large for a quick test.
fn is_small(rules: &str) -> bool {
    let blocks = ["forall", "exists", "optional", "either"];
    let others = ["least", "matching any", "entered", "bare", "twice", "holds"];
    let weight = |rule: &str| {
        let words = blocks.iter().chain(&others);
        let competing = rule.contains("least") && rule.contains('?');
        words.map(|own| rule.matches(own).count()).sum::<usize>() + usize::from(competing)
    };
    rules.lines().all(|rule| weight(rule) <= 1)
}

/// A random grammar, and small graphs to try it on.
struct Sample {
    language: Language,
    text: String,
    given: Read,
    graphs: Vec<Hypergraph>,
}

impl Sample {
    fn draw(left_out: &[Feature], choices: &mut Choices) -> Self {
        let has_schema = left_out.is_empty() && choices.one_in(4);
        let mut features = if has_schema {
            over_schemas()
        } else {
            ALL.into()
        };
        features.retain(|own| !left_out.contains(own));
        let language = Language::draw(&features, choices);
        let declarations = if has_schema {
            language.schema(choices)
        } else {
            language.signature()
        };
        let mut rules = (0..20).map(|_| language.rules(choices));
        let text = declarations
            + &rules
                .find(|own| is_small(own))
                .unwrap_or_else(|| IDLE.into());
        let graphs = (0..6).map(|number| {
            language
                .graph(choices)
                .replace("start", &format!("g{number}"))
        });
        let whole = Read::from(&(text.clone() + &graphs.collect::<String>()));
        let given = Read::from(&text);
        let graphs = whole.grammar.graphs().iter();
        Self {
            graphs: graphs
                .map(|(_, graph)| given.adopt(graph, &whole))
                .collect(),
            language,
            text,
            given,
        }
    }

    fn rule(&self, choices: &mut Choices) -> &RuleSchema {
        choices.pick(self.given.grammar.rules()).unwrap()
    }
}

/// How often there was a result, and why there was none.
#[derive(Default)]
struct Tally {
    coverage: Coverage,
    outcomes: RefCell<BTreeMap<String, usize>>,
}

impl Tally {
    /// Runs `check` on the result as it reads back. It tells whether that saw a step.
    fn judge(
        &self,
        sample: &Sample,
        rules: &[&RuleSchema],
        result: Result<Grammar, Stopped<Inexact>>,
        check: impl FnOnce(&Read) -> bool,
    ) -> bool {
        let outcome = match &result {
            Ok(_) => "exact".into(),
            Err(Stopped::Failed(refusal)) => match &refusal.cause {
                Obstacle::Inexpressible(cause) => format!("{:?}", cause.feature),
                cause => format!("{cause:?}"),
            },
            Err(limit) => panic!("{limit}"),
        };
        *self.outcomes.borrow_mut().entry(outcome).or_default() += 1;
        let Ok(result) = result else { return false };
        let written = on(&format!("{}\n{}", sample.text, write_hgr(&result)), || {
            sample.given.write(&result).unwrap()
        });
        let names = rules.iter().map(|rule| rule.name()).join(" and ");
        let context = format!("{names} of\n{}\nwhich give\n{written}", sample.text);
        let has_step = on(&context, || check(&Read::from(&written)));
        if has_step {
            self.coverage.add(&sample.language);
        }
        has_step
    }

    /// At least so many in a hundred had a result, and each feature was in one that made a step.
    fn assert_covers(self, percent: usize) {
        let outcomes = self.outcomes.into_inner();
        println!("{outcomes:?}");
        assert!(
            outcomes["exact"] * 100 >= percent * outcomes.values().sum::<usize>(),
            "{outcomes:?}"
        );
        self.coverage.assert_has(&ALL);
    }
}

#[test]
fn a_composed_grammar_makes_exactly_the_two_steps() {
    let tally = Tally::default();
    property(CASES, |choices| {
        let sample = Sample::draw(&[], choices);
        let rules = [sample.rule(choices), sample.rule(choices)];
        let both = on(&sample.text, || {
            compose(
                &sample.given.grammar,
                rules[0],
                rules[1],
                &Budget::default(),
            )
        });
        tally.judge(&sample, &rules, both, |both| {
            let made = sample.graphs.iter().filter(|graph| {
                let [found, expected] =
                    [both.one_step(&sample.given, graph), two_steps(rules, graph)];
                assert_within(&found, &expected, "only the composed rules give", graph);
                assert_within(&expected, &found, "only the two steps give", graph);
                !found.is_empty()
            });
            made.count() > 0
        })
    });
    tally.assert_covers(80);
}

/// The step of `rule` after `other`, at what that makes of the match of `step`.
fn after(rule: &Variant, step: &Step<Morphism>, other: &Step<Morphism>) -> Option<Hypergraph> {
    let matched = other.follow(&Hypergraphs, step.matched())?;
    let steps = rule.steps(other.result()).unwrap();
    let late = steps.into_iter().find(|late| *late.matched() == matched)?;
    Some(late.result().clone())
}

/// The results of the pairs of steps that commute.
fn independent_steps([first, second]: [&Variant; 2], graph: &Hypergraph) -> Vec<Hypergraph> {
    let [ones, others] = [first, second].map(|rule| rule.steps(graph).unwrap());
    let both = iproduct!(&ones, &others).filter_map(|(one, other)| {
        let results = [after(second, other, one)?, after(first, one, other)?];
        (key(&results[0]) == key(&results[1])).then(|| results[0].clone())
    });
    both.collect()
}

#[test]
fn a_parallel_grammar_makes_exactly_the_independent_steps() {
    // With these a step's left side is not that of its rule, so the reference cannot follow a match.
    let amalgamated = [
        Feature::Subsorts,
        Feature::Attributes,
        Feature::Blocks,
        Feature::Per,
        Feature::Degrees,
    ];
    let tally = Tally::default();
    property(CASES, |choices| {
        let is_plain = choices.one_in(2);
        let sample = Sample::draw(if is_plain { &amalgamated } else { &[] }, choices);
        let rules = [sample.rule(choices), sample.rule(choices)];
        let both = on(&sample.text, || {
            parallel(
                &sample.given.grammar,
                rules[0],
                rules[1],
                &Budget::default(),
            )
        });
        tally.judge(&sample, &rules, both, |both| {
            let made = sample.graphs.iter().filter(|graph| {
                let found = both.one_step(&sample.given, graph);
                for order in [rules, [rules[1], rules[0]]] {
                    assert_within(
                        &found,
                        &two_steps(order, graph),
                        "one order does not give",
                        graph,
                    );
                }
                if is_plain {
                    let pairs = iproduct!(rules[0].general_variants(), rules[1].general_variants());
                    let expected = pairs
                        .flat_map(|pair| independent_steps(pair.into(), graph))
                        .collect_vec();
                    assert_within(&found, &expected, "only the parallel rules give", graph);
                    assert_within(&expected, &found, "only the two steps give", graph);
                }
                !found.is_empty()
            });
            made.count() > 0
        })
    });
    tally.assert_covers(80);
}

#[test]
fn an_inverse_makes_exactly_the_steps_backwards() {
    let tally = Tally::default();
    property(CASES * 2, |choices| {
        let sample = Sample::draw(&[], choices);
        let rule = sample.rule(choices);
        let inverse = on(&sample.text, || {
            invert(&sample.given.grammar, rule, &Budget::default())
        });
        tally.judge(
            &sample,
            &[rule],
            inverse.map(|own| own.grammar),
            |inverse| {
                let mut later = Vec::new();
                for graph in &sample.graphs {
                    for result in results(rule, graph) {
                        let back = inverse.one_step(&sample.given, &result);
                        assert_within(
                            std::slice::from_ref(graph),
                            &back,
                            "the inverse misses",
                            &result,
                        );
                        later.push(result);
                    }
                }
                for graph in sample.graphs.iter().chain(later.iter().take(6)) {
                    for earlier in inverse.one_step(&sample.given, graph) {
                        let again = results(rule, &earlier);
                        assert_within(
                            std::slice::from_ref(graph),
                            &again,
                            "the rule does not give",
                            &earlier,
                        );
                    }
                }
                !later.is_empty()
            },
        )
    });
    tally.assert_covers(65);
}
