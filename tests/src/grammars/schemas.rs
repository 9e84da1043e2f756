//! Grammars over random schemas on the engine, against the textbook's steps on presheaves.

mod blocks;
mod open_images;

use std::collections::{BTreeSet, VecDeque};

use dpo_category::approaches::{Approach, Obstacle, sesqui_pushout, single_pushout};
use dpo_category::explore::{Options, Stop, explore};
use dpo_category::{
    Budget, Canonical, Category, Condition, MatchKind, Matching, Morphism, Refusal, Rewriting, Rule,
};
use dpo_hypergraph::engine::{Engine, View};
use dpo_hypergraph::{Clause, GrammarError, Hypergraph, Item, Name};
use dpo_laws::{Choices, Generate, property};
use dpo_presheaf::{
    Homomorphism, Instance, NamedInstance, Presheaves, Schema, SchemaGrammar, element,
};
use itertools::Itertools;

use crate::support::on;

type Element = (usize, usize);

fn random_schema(choices: &mut Choices) -> Schema {
    if choices.one_in(4) {
        return choices.pick(Schema::named()).unwrap().1;
    }
    let sorts = &["p", "q", "r"][..1 + choices.below(3)];
    let arrows = &["f", "g", "h", "k"][..1 + choices.below(4)];
    let mut schema = sorts.iter().fold(Schema::default(), |schema, sort| {
        schema.with_sort(sort).unwrap()
    });
    for arrow in arrows {
        schema = schema
            .with_arrow(
                arrow,
                choices.pick(sorts).unwrap(),
                choices.pick(sorts).unwrap(),
            )
            .unwrap();
    }
    for _ in 0..choices.below(12) {
        let [left, right] =
            [3, 2].map(|most| choices.list(most, |choices| *choices.pick(arrows).unwrap()));
        schema = schema
            .clone()
            .with_equation(&left, &right)
            .unwrap_or(schema);
    }
    schema
}

fn elements(instance: &Instance) -> Vec<Element> {
    instance
        .sizes()
        .iter()
        .enumerate()
        .flat_map(|(sort, &size)| (0..size).map(move |own| (sort, own)))
        .collect()
}

fn images(instance: &Instance, (sort, own): Element) -> Vec<Element> {
    let arrows = instance.schema().arrows().iter().zip(instance.actions());
    arrows
        .filter(|(arrow, _)| arrow.1 == sort)
        .map(|(arrow, action)| (arrow.2, action[own]))
        .collect()
}

fn reaches(instance: &Instance, from: Element, to: Element) -> bool {
    let mut reached = vec![from];
    let mut next = 0;
    while let Some(&own) = reached.get(next) {
        reached = reached
            .into_iter()
            .chain(images(instance, own))
            .unique()
            .collect();
        next += 1;
    }
    reached.contains(&to)
}

/// The morphism onto `instance` from it with a second copy of `chosen`, and of all on a cycle with it.
fn with_twins(category: &Presheaves, instance: &Instance, chosen: Element) -> Homomorphism {
    let mut origins = instance
        .sizes()
        .iter()
        .map(|&size| (0..size).collect_vec())
        .collect_vec();
    for own in elements(instance)
        .into_iter()
        .filter(|&own| reaches(instance, own, chosen) && reaches(instance, chosen, own))
    {
        origins[own.0].push(own.1);
    }
    let actions = instance
        .schema()
        .arrows()
        .iter()
        .zip(instance.actions())
        .map(|(&(_, from, to), action)| {
            let image = |(copy, &origin): (usize, &usize)| {
                let last = origins[to]
                    .iter()
                    .rposition(|&own| own == action[origin])
                    .unwrap();
                if copy < instance.sizes()[from] {
                    action[origin]
                } else {
                    last
                }
            };
            origins[from].iter().enumerate().map(image).collect()
        });
    let larger = category
        .instance(
            &origins.iter().map(Vec::len).collect_vec(),
            actions.collect(),
        )
        .unwrap();
    Homomorphism::new(&larger, instance, origins).unwrap()
}

fn image(morphism: &Homomorphism, (sort, own): Element) -> Element {
    (sort, morphism.components()[sort][own])
}

fn origin(morphism: &Homomorphism, (sort, own): Element) -> Option<Element> {
    Some((sort, morphism.components()[sort].preimages()[own]?))
}

fn item(instance: &Instance, own: Element, name: &dyn Fn(Element) -> String) -> Item {
    let names = images(instance, own).into_iter().map(name).collect_vec();
    element(
        name(own).as_str(),
        instance.schema().sorts()[own.0].as_str(),
        names.iter().map(String::as_str),
    )
}

/// The elements that `morphism` adds.
fn added(morphism: &Homomorphism, old_name: &dyn Fn(Element) -> String) -> Vec<Item> {
    let name = |own: Element| origin(morphism, own).map_or(format!("new{own:?}"), old_name);
    let new = elements(morphism.codomain())
        .into_iter()
        .filter(|&own| origin(morphism, own).is_none());
    new.map(|own| item(morphism.codomain(), own, &name))
        .collect()
}

fn clauses(rule: &Rule<Homomorphism>, forbidden: Option<&Homomorphism>) -> Vec<Clause> {
    let [left, right] = [rule.left(), rule.right()];
    let matched = |own: Element| format!("x{own:?}");
    let is_twin = |own: Element| origin(left, image(left, own)) != Some(own);
    let kept = |own: Element| {
        if is_twin(own) {
            format!("twin{own:?}")
        } else {
            matched(image(left, own))
        }
    };
    let mut clauses = vec![Clause::Create(added(right, &kept))];
    for own in elements(left.codomain()) {
        let items = vec![item(left.codomain(), own, &matched)];
        clauses.push(if origin(left, own).is_some() {
            Clause::Keep(items)
        } else {
            Clause::Delete(items)
        });
    }
    for own in elements(left.domain()) {
        let name = Name::from(kept(own));
        let first = origin(right, image(right, own)).unwrap();
        clauses.extend(
            is_twin(own).then(|| Clause::Clone(name.clone(), matched(image(left, own)).into())),
        );
        clauses.extend((first != own).then(|| Clause::Merge(name, kept(first).into())));
    }
    clauses
        .extend(forbidden.map(|extension| Clause::Forbid(added(extension, &matched), Vec::new())));
    clauses
}

#[derive(Clone)]
struct Case {
    category: Presheaves,
    approach: Approach,
    rule: Rule<Homomorphism>,
    host: Instance,
    grammar: SchemaGrammar,
}

impl Case {
    fn new(choices: &mut Choices) -> Option<Self> {
        let category = Presheaves::new(random_schema(choices));
        let approach = choices.pick([
            Approach::DoublePushout,
            Approach::SinglePushout,
            Approach::SesquiPushout,
            Approach::SesquiPushout,
        ])?;
        let kind = choices.pick([MatchKind::Any, MatchKind::Injective])?;
        let pattern = category.object(choices);
        let mut left = (0..8)
            .map(|_| category.morphism_into(&pattern, choices))
            .find(|left| category.is_in_m(left))?;
        if let Some(chosen) = choices
            .pick(elements(left.domain()))
            .filter(|_| approach == Approach::SesquiPushout && !choices.one_in(4))
        {
            left = category
                .compose(&with_twins(&category, left.domain(), chosen), &left)
                .unwrap();
        }
        let right = category.morphism_from(left.domain(), choices);
        let forbidden = Some(category.morphism_from(&pattern, choices))
            .filter(|wider| category.is_in_m(wider) && choices.one_in(4));
        let mut rule = Rule::cloning(left, right).unwrap().with_matching(kind);
        let written = clauses(&rule, forbidden.as_ref());
        if let Some(extension) = forbidden {
            rule = rule.with_condition(Condition::forbid(extension)).unwrap();
        }
        let host = (0..1 + choices.below(3)).fold(pattern, |host, _| {
            category.morphism_from(&host, choices).codomain().clone()
        });
        // Without names, elements that nothing points to have no nodes.
        let has_names = choices.one_in(3);
        let is_image = |sort: usize| {
            category
                .schema()
                .arrows()
                .iter()
                .any(|arrow| arrow.2 == sort)
        };
        let name = |own: Element| {
            if has_names || is_image(own.0) {
                format!("g{own:?}")
            } else {
                String::new()
            }
        };
        let start = NamedInstance::from_items(
            category.schema(),
            elements(&host)
                .into_iter()
                .map(|own| item(&host, own, &name)),
        )
        .unwrap();
        let builder = SchemaGrammar::builder(category.schema())
            .rewriting(approach)
            .matching(kind);
        let grammar = builder
            .rule("r", written)
            .graph("start", start)
            .build()
            .unwrap();
        (category.size(rule.left().codomain()) <= 6).then_some(Self {
            category,
            approach,
            rule,
            host,
            grammar,
        })
    }

    /// The result of each of the textbook's steps. `None` if there are too many, or one is too large.
    fn results(&self, host: &Instance) -> Option<Vec<Instance>> {
        let category = &self.category;
        if category.size(host) > 12 {
            return None;
        }
        let matches = category.morphisms(self.rule.left().codomain(), host, self.rule.matching());
        if matches.len() > 60 {
            return None;
        }
        let mut results = Vec::new();
        for matched in matches {
            let step = match self.approach {
                Approach::DoublePushout => category.apply(&self.rule, &matched).ok(),
                Approach::SinglePushout => single_pushout(category, &self.rule, &matched)
                    .ok()
                    .map(|done| done.step),
                _ => match sesqui_pushout(
                    category,
                    &self.rule,
                    &matched,
                    &Budget::default().with_memory(1 << 14),
                ) {
                    Err(Refusal::Gluing(Obstacle::Infinite(_) | Obstacle::Limit(_))) => {
                        return None;
                    }
                    step => step.ok(),
                },
            };
            results.extend(step.map(|step| step.result().clone()));
        }
        Some(results)
    }

    fn key(&self, graph: &Hypergraph) -> Vec<u8> {
        self.category.canonical_key(
            &self
                .grammar
                .encoding()
                .decode(graph)
                .unwrap()
                .to_instance()
                .unwrap(),
        )
    }

    /// The same with other clauses for its rule.
    fn rewritten(&self, clauses: Vec<Clause>) -> Result<Self, GrammarError> {
        let grammar = SchemaGrammar::builder(self.category.schema())
            .rewriting(self.approach)
            .matching(self.rule.matching())
            .rule("r", clauses)
            .graph("start", self.grammar.graphs()[0].1.clone())
            .build()?;
        Ok(Self {
            grammar,
            ..self.clone()
        })
    }

    /// The key of the result of each of the engine's steps, in order. The first few are replayed too.
    fn keys_on_the_engine(&self) -> Vec<Vec<u8>> {
        let start = self.grammar.encoded().start().unwrap();
        let engine = Engine::new(self.grammar.encoded());
        let mut stepper = engine.stepper(start).unwrap();
        let matches = stepper.matches(0).map(Result::unwrap).collect_vec();
        let mut found = Vec::new();
        for (index, matched) in matches.into_iter().enumerate() {
            stepper.apply(&matched).unwrap();
            found.push(self.key(&stepper.graph()));
            if index < 3 {
                let mut replay = engine.replay(start).unwrap();
                replay.step(&matched.to_application(), View::Local).unwrap();
                assert_eq!(found.last(), Some(&self.key(&replay.stepper().graph())));
            }
            stepper.undo();
        }
        assert_eq!(
            self.key(&stepper.graph()),
            self.category.canonical_key(&self.host)
        );
        found.sort();
        found
    }

    fn keys(&self, results: &[Instance]) -> Vec<Vec<u8>> {
        let keys = results
            .iter()
            .map(|result| self.category.canonical_key(result));
        keys.sorted().collect()
    }

    fn text(&self) -> String {
        dpo_formats::grammars::write_schema_grammar(&self.grammar)
    }
}

#[test]
fn the_engine_makes_the_textbooks_steps() {
    property(5000, |choices| {
        let Some(case) = Case::new(choices) else {
            return false;
        };
        let Some(results) = case.results(&case.host) else {
            return false;
        };
        on(&case.text(), || {
            let found = case.keys_on_the_engine();
            assert_eq!(found.len(), results.len());
            assert!(found == case.keys(&results));
        });
        !results.is_empty()
    });
}

#[test]
fn whole_state_spaces_are_the_textbooks() {
    property(1500, |choices| {
        let Some(case) = Case::new(choices) else {
            return false;
        };
        let mut keys = BTreeSet::from([case.category.canonical_key(&case.host)]);
        let mut pending = VecDeque::from([case.host.clone()]);
        let mut wanted = Vec::new();
        while let Some(host) = pending.pop_front() {
            let Some(results) = case.results(&host).filter(|_| keys.len() < 20) else {
                return false;
            };
            for result in results {
                wanted.push([&host, &result].map(|state| case.category.canonical_key(state)));
                pending.extend(
                    keys.insert(case.category.canonical_key(&result))
                        .then_some(result),
                );
            }
        }
        on(&case.text(), || {
            let engine = Engine::new(case.grammar.encoded());
            let options = Options::new(Budget::default().with_states(30)).with_transitions();
            let states = engine.states(
                case.grammar.encoded().start().unwrap(),
                None,
                &options.budget,
            );
            let space = explore(&states, &options).unwrap();
            assert_eq!(
                (space.stop(), space.states().len()),
                (Stop::Done, keys.len())
            );
            let key = |state: u32| case.key(&states.graph(space.key(state as usize)));
            let found = space
                .transitions()
                .unwrap()
                .iter()
                .map(|step| [step.source, step.target].map(key));
            assert!(found.sorted().eq(wanted.into_iter().sorted()));
        });
        keys.len() > 1
    });
}

#[test]
fn a_written_grammar_reads_back() {
    property(300, |choices| {
        let Some(case) = Case::new(choices) else {
            return false;
        };
        let dpo_formats::Document::SchemaGrammar(again) =
            crate::support::read("test.hgr", &case.text())
        else {
            panic!("no schema")
        };
        assert_eq!(again.rules(), case.grammar.rules());
        let start = again.graphs()[0].1.to_instance().unwrap();
        assert!(case.category.isomorphism(&start, &case.host).is_some());
        true
    });
}
