//! The critical pairs of a grammar, as entries of a listing.

use dpo_category::{MatchKind, Morphism as _, Step};
use dpo_formats::draw::Picture;
use dpo_hypergraph::view::View;
use dpo_hypergraph::{Encode, Grammar, Morphism};
use dpo_presheaf::{Encoding, Presheaves, SchemaGrammar};
use dpo_prover::{ListedPair, Selection, grammar_pairs};
use itertools::Itertools;

use super::pairs::{Entry, Listing};
use crate::failure::{Failure, Outcome};
use crate::session::Session;

/// What is asked for.
pub(super) struct Request<'a> {
    pub(super) kind: Option<MatchKind>,
    pub(super) selection: Selection,
    pub(super) session: &'a Session,
}

fn list<'a>(
    grammar: &Grammar,
    request: &Request<'_>,
    entry: impl Fn(ListedPair) -> Entry<'a>,
) -> Outcome<Listing<'a>> {
    let adapted = grammar
        .clone()
        .with_matching(request.kind.unwrap_or(grammar.matching()));
    let view = View::of(&adapted).map_err(|feature| {
        Failure::input(format!("not supported: critical pairs with {feature}; they hold only for double-pushout rewriting (dpo) with plain rules"))
    })?;
    let found =
        grammar_pairs(&view, request.selection, &request.session.budget).map_err(|error| {
            Failure::input(format!(
                "dependencies need rules that can be inverted, so none may `merge`: {error}"
            ))
        })?;
    Ok(Listing {
        rules: grammar
            .rules()
            .iter()
            .map(|rule| rule.name().into())
            .collect(),
        entries: found.pairs.into_iter().map(entry).collect(),
        exact: found.exact,
        limit: found.limit,
    })
}

/// `(a = x) and (b = y)`, for each node of the two matched sides.
fn images(steps: &[Step<Morphism>; 2], name: impl Fn(usize) -> String) -> String {
    let of_step = |step: &Step<Morphism>| {
        let images = step.matched().nodes().images().iter().enumerate();
        format!(
            "({})",
            images
                .map(|(node, &image)| format!(
                    "{} = {}",
                    step.matched().domain().node_name(node),
                    name(image)
                ))
                .format(", ")
        )
    };
    steps.iter().map(of_step).join(" and ")
}

pub(super) fn of_hypergraphs<'a>(
    grammar: &'a Grammar,
    request: &Request<'_>,
) -> Outcome<Listing<'a>> {
    list(grammar, request, |ListedPair { pair, graph, joins }| {
        Entry {
            rules: pair.rules,
            kind: pair.kind.to_string(),
            description: format!(
                "{graph} at {}",
                images(&pair.steps, |node| pair.steps[0]
                    .host()
                    .node_name(node)
                    .into())
            ),
            joins,
            picture: Box::new(move || {
                Some(Picture::pair(
                    &pair.steps,
                    pair.rules.map(|rule| grammar.rules()[rule].name()),
                ))
            }),
        }
    })
}

/// The pairs are shown without their values.
pub(super) fn of_schema<'a>(
    grammar: &'a SchemaGrammar,
    request: &Request<'_>,
) -> Outcome<Listing<'a>> {
    let category = Presheaves::new(grammar.schema().clone());
    list(
        grammar.encoded(),
        request,
        |ListedPair { pair, joins, .. }| {
            let encoding = Encoding::bare(grammar.schema());
            let bare = |morphism: &Morphism| {
                let decoded = grammar.decode_morphism(&category, morphism);
                decoded
                    .and_then(|decoded| category.encode_morphism(&decoded).ok())
                    .expect("a step is made of homomorphisms")
            };
            let steps = pair.steps.each_ref().map(|step| step.map(bare));
            let host = steps[0].host();
            // The bare encoding has the elements sort by sort, and those of one sort in their old order.
            let name = |node: usize| {
                let sorts = pair.steps[0].host().sorts();
                let earlier = sorts[..node]
                    .iter()
                    .filter(|sort| **sort == sorts[node])
                    .count();
                let element = host
                    .sorts()
                    .iter()
                    .positions(|sort| *sort == sorts[node])
                    .nth(earlier);
                element
                    .map(|element| host.node_name(element).into())
                    .unwrap_or_default()
            };
            let instance = encoding
                .decode(host)
                .map(|host| host.to_string())
                .unwrap_or_default();
            Entry {
                rules: pair.rules,
                kind: pair.kind.to_string(),
                description: format!("{instance} at {}", images(&pair.steps, name)),
                joins,
                picture: Box::new(move || {
                    let drawn = steps
                        .each_ref()
                        .map(|step| crate::model::drawn(&encoding, step));
                    Some(Picture::pair(
                        &drawn,
                        pair.rules.map(|rule| &*grammar.rules()[rule].0),
                    ))
                }),
            }
        },
    )
}
