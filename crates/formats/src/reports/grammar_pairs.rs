//! The critical pairs of a grammar, as entries of a listing.

use dpo_category::theory::CriticalPair;
use dpo_category::{Morphism as _, Step};
use dpo_hypergraph::{Encode, Grammar, Morphism};
use dpo_presheaf::{Encoding, Presheaves, SchemaGrammar};
use itertools::Itertools;

use super::Entry;
use super::model::drawn;
use crate::draw::Picture;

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

impl<'a> Entry<'a> {
    /// `graph` is the graph of the pair, with names for its values.
    pub fn of_hypergraphs(
        grammar: &'a Grammar,
        pair: CriticalPair<Morphism>,
        graph: &str,
        joins: Option<bool>,
    ) -> Self {
        let name = |node: usize| pair.steps[0].host().node_name(node).into();
        let names = pair.rules.map(|rule| grammar.rules()[rule].name());
        Self {
            rules: pair.rules,
            kind: pair.kind.to_string(),
            description: format!("{graph} at {}", images(&pair.steps, name)),
            joins,
            picture: Box::new(move || Some(Picture::pair(&pair.steps, names))),
        }
    }

    /// The pair is shown without its values. `category` is that of the schema.
    pub fn of_schema(
        grammar: &'a SchemaGrammar,
        category: &Presheaves,
        pair: CriticalPair<Morphism>,
        joins: Option<bool>,
    ) -> Self {
        let encoding = Encoding::bare(grammar.schema());
        let bare = |morphism: &Morphism| {
            let decoded = grammar.decode_morphism(category, morphism);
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
                let drawn = steps.each_ref().map(|step| drawn(&encoding, step));
                Some(Picture::pair(
                    &drawn,
                    pair.rules.map(|rule| &*grammar.rules()[rule].0),
                ))
            }),
        }
    }
}
