//! The critical pairs of a grammar, as entries of a listing.

use dpo_category::theory::CriticalPair;
use dpo_category::{Morphism as _, Step};
use dpo_hypergraph::view::Joinability;
use dpo_hypergraph::{Encode, Grammar, Morphism};
use dpo_presheaf::{Encoding, Presheaves, SchemaGrammar};
use itertools::Itertools;

use super::Entry;
use super::model::drawn;
use crate::draw::Picture;

/// `graph at (a = x) and (b = y)`, for each node of the two matched sides.
fn description(steps: &[Step<Morphism>; 2], graph: &str) -> String {
    let of_step = |step: &Step<Morphism>| {
        let images = step.matched().nodes().images().iter().enumerate();
        let images = images.map(|(node, &image)| {
            let name = step.matched().domain().node_name(node);
            format!("{name} = {}", step.host().node_name(image))
        });
        format!("({})", images.format(", "))
    };
    format!("{graph} at {}", steps.iter().map(of_step).format(" and "))
}

impl<'a> Entry<'a> {
    /// A pair of two rules of `grammar`. `graph` shows the graph of the pair, with names for its values.
    pub fn of_hypergraphs(
        grammar: &'a Grammar,
        pair: CriticalPair<Morphism>,
        graph: &str,
        joins: Joinability,
    ) -> Self {
        let names = pair.rules.map(|rule| grammar.rules()[rule].name());
        Self {
            rules: pair.rules,
            kind: pair.kind.to_string(),
            description: description(&pair.steps, graph),
            joins,
            shows_cause: true,
            picture: Box::new(move || Some(Picture::pair(&pair.steps, names))),
        }
    }

    /// The same, saying which arguments and labels its two rules have.
    #[must_use]
    pub fn of_variants(mut self, [first, second]: [&str; 2]) -> Self {
        self.description += &format!(", as {first} and {second}");
        self
    }

    /// The same over a schema, where the picture has no values. `category` is that of the schema.
    pub fn of_schema(
        grammar: &'a SchemaGrammar,
        category: &Presheaves,
        pair: CriticalPair<Morphism>,
        graph: &str,
        joins: Joinability,
    ) -> Self {
        let category = category.clone();
        let names = pair.rules.map(|rule| &*grammar.rules()[rule].0);
        Entry {
            rules: pair.rules,
            kind: pair.kind.to_string(),
            description: description(&pair.steps, graph),
            joins,
            shows_cause: true,
            picture: Box::new(move || {
                // An overlap with open images is no instance, so it is drawn as it is encoded.
                let steps = match pair
                    .steps
                    .each_ref()
                    .map(|step| of_instances(grammar, &category, step))
                {
                    [Some(one), Some(other)] => [one, other],
                    _ => pair.steps.clone(),
                };
                Some(Picture::pair(&steps, names))
            }),
        }
    }
}

/// `step` as it is drawn, if all its graphs are instances.
fn of_instances(
    grammar: &SchemaGrammar,
    category: &Presheaves,
    step: &Step<Morphism>,
) -> Option<Step<Morphism>> {
    let bare = |morphism: &Morphism| {
        let decoded = grammar.encoding().decode_morphism(category, morphism)?;
        category.encode_morphism(&decoded).ok()
    };
    let [rule, track] = [step.rule(), step.track()];
    let legs = [&rule.left, &rule.right, &track.left, &track.right];
    let all = legs
        .into_iter()
        .chain([step.matched(), step.interface(), step.comatch()]);
    all.map(bare).collect::<Option<Vec<_>>>()?;
    let step = step.map(|morphism| bare(morphism).expect("it was decoded before"));
    Some(drawn(&Encoding::bare(grammar.schema()), &step))
}
