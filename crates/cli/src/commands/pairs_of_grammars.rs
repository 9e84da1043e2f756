//! The critical pairs of a grammar, as entries of a listing.

use dpo_category::approaches::Approach;
use dpo_category::theory::{self, CriticalPair};
use dpo_category::{MatchKind, Morphism as _, Overlaps, Rewriting, Rule, Step};
use dpo_formats::draw::Picture;
use dpo_hypergraph::{Encode, Grammar, Hypergraphs, Morphism, RuleSchema};
use dpo_presheaf::{Encoding, Presheaves, SchemaGrammar};
use itertools::Itertools;

use super::pairs::{Entry, Listing};
use crate::failure::{Failure, Outcome};
use crate::session::Session;

/// What is asked for.
pub(super) struct Request<'a> {
    pub(super) kind: Option<MatchKind>,
    pub(super) dependencies: bool,
    pub(super) session: &'a Session,
}

/// The plain rules that stand for a grammar's, and whether they say the same.
fn plain_rules(
    grammar: &Grammar,
    has_values: bool,
    request: &Request<'_>,
) -> Outcome<(Vec<Rule<Morphism>>, bool)> {
    if grammar.approach() != Approach::DoublePushout {
        return Err(Failure::input(format!(
            "not supported: critical pairs hold only for double-pushout rewriting (dpo), but this grammar has `rewriting {}`",
            grammar.approach()
        )));
    }
    if let Some(label) = grammar.signature().simple_labels().next() {
        return Err(Failure::input(format!(
            "not supported: critical pairs with simple labels, such as `{label}`"
        )));
    }
    if let Some(feature) = grammar.feature_beyond_spans() {
        return Err(Failure::input(format!(
            "not supported: critical pairs with {feature}"
        )));
    }
    let adapted = grammar
        .clone()
        .with_matching(request.kind.unwrap_or(grammar.matching()));
    let exact: Option<Vec<_>> = adapted.rules().iter().map(RuleSchema::to_rule).collect();
    Ok(match exact.filter(|_| !has_values) {
        Some(rules) => (rules, true),
        None => (
            adapted.rules().iter().map(RuleSchema::shape).collect(),
            false,
        ),
    })
}

fn search<'a, C>(
    grammar: &Grammar,
    category: &C,
    (rules, is_plain): (Vec<Rule<C::Morphism>>, bool),
    request: &Request<'_>,
    entry: impl Fn(CriticalPair<C::Morphism>) -> Entry<'a>,
) -> Outcome<Listing<'a>>
where
    C: Rewriting<Morphism: Send + Sync> + Overlaps + Sync,
{
    let session = request.session;
    let mut found = theory::conflicts(category, &rules, &session.budget);
    if request.dependencies {
        let cause = |error| {
            Failure::input(format!(
                "dependencies need rules that can be inverted, so none may `merge`: {error}"
            ))
        };
        found.pairs.extend(
            theory::dependencies(category, &rules, &session.budget)
                .map_err(cause)?
                .pairs,
        );
    }
    if !is_plain {
        session.note("note: values and `when` are left out, so some of these pairs may be impossible, and conflicts through them are not listed");
    } else if !found.exact {
        session.note("note: conflicts through `require`, through nested conditions, or through a merge that breaks a `forbid` are not listed");
    }
    Ok(Listing {
        rules: grammar
            .rules()
            .iter()
            .map(|rule| rule.name().into())
            .collect(),
        exact: is_plain && found.exact,
        entries: found.pairs.into_iter().map(entry).collect(),
        limit: session.budget.check().err(),
    })
}

/// `a = x` for each node of the left side that has a name.
fn images(step: &Step<Morphism>, name: impl Fn(usize) -> Option<String>) -> String {
    let images = step.matched().nodes().images().iter().enumerate();
    images
        .filter_map(|(node, &image)| {
            Some(format!(
                "{} = {}",
                name(node)?,
                step.host().node_name(image)
            ))
        })
        .join(", ")
}

pub(super) fn of_hypergraphs<'a>(
    grammar: &'a Grammar,
    request: &Request<'_>,
) -> Outcome<Listing<'a>> {
    search(
        grammar,
        &Hypergraphs,
        plain_rules(grammar, false, request)?,
        request,
        |pair| {
            let CriticalPair {
                rules, steps, kind, ..
            } = pair;
            let [one, other] = steps.each_ref().map(|step| {
                images(step, |node| {
                    Some(step.matched().domain().node_name(node).into())
                })
            });
            Entry {
                rules,
                kind: kind.to_string(),
                description: format!("{} at ({one}) and ({other})", steps[0].host()),
                picture: Box::new(move || {
                    Some(Picture::pair(
                        &steps,
                        rules.map(|rule| grammar.rules()[rule].name()),
                    ))
                }),
            }
        },
    )
}

/// The overlaps are taken among instances, so that each satisfies the equations.
pub(super) fn of_schema<'a>(
    grammar: &'a SchemaGrammar,
    request: &Request<'_>,
) -> Outcome<Listing<'a>> {
    let schema = grammar.schema();
    let category = Presheaves::new(schema.clone());
    let (encoded, is_plain) =
        plain_rules(grammar.encoded(), schema.values().next().is_some(), request)?;
    let decoded = encoded
        .iter()
        .map(|rule| grammar.decode_rule(&category, rule));
    let (plain, names): (Vec<_>, Vec<_>) =
        decoded.collect::<Result<_, _>>().map_err(Failure::input)?;
    search(
        grammar.encoded(),
        &category,
        (plain.clone(), is_plain),
        request,
        |pair| {
            let CriticalPair {
                rules, steps, kind, ..
            } = pair;
            let encoding = Encoding::bare(schema);
            // A dependency may start from the right side of a rule, whose elements have other numbers.
            let is_left = [0, 1]
                .map(|side| steps[side].matched().domain() == plain[rules[side]].left().codomain());
            let steps = steps.map(|step| {
                step.map(|morphism| {
                    category
                        .encode_morphism(morphism)
                        .expect("a step is made of homomorphisms")
                })
            });
            let [one, other] = [0, 1].map(|side| {
                let names: &Vec<Option<String>> = &names[rules[side]];
                images(&steps[side], |node| {
                    names.get(node).filter(|_| is_left[side])?.clone()
                })
            });
            let host = encoding
                .decode(steps[0].host())
                .map(|host| host.to_string())
                .unwrap_or_default();
            Entry {
                rules,
                kind: kind.to_string(),
                description: format!("{host} at ({one}) and ({other})"),
                picture: Box::new(move || {
                    let drawn = steps
                        .each_ref()
                        .map(|step| crate::model::drawn(&encoding, step));
                    Some(Picture::pair(
                        &drawn,
                        rules.map(|rule| &*grammar.rules()[rule].0),
                    ))
                }),
            }
        },
    )
}
