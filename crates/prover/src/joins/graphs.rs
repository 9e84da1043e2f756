//! Peaks as graphs: to be shown, or to be tried as the start of a counterexample.

use dpo_hypergraph::view::{Slot, View};
use dpo_hypergraph::{Hypergraph, Name, Value, ValueType};
use itertools::Itertools;

use super::claims::Scene;
use super::{Failure, Peak};
use crate::fragments::{Fragment, Kind, Sorts};
use crate::text::one_line;
use crate::values::{Claim, Decision, Model, Sum, with_constants};

/// The fragment that `graph` is, whose open places are blank and whose sorts are the most general ones.
pub(super) fn fragment(view: &View<'_>, graph: &Hypergraph) -> Fragment {
    let signature = view.grammar.signature();
    let mut fragment = Fragment::default();
    for sort in graph.sorts() {
        fragment.add_node(Sorts::within(signature, sort));
    }
    for edge in graph.edges() {
        let constant = |(place, value): (usize, &Value)| {
            (!view.is_open(edge.label, place)).then(|| value.clone())
        };
        let kind = Kind {
            label: edge.label.clone(),
            role: signature.role(edge.label),
            sources: edge.sources.len(),
            is_symmetric: edge.is_symmetric,
            constants: edge.values.iter().enumerate().map(constant).collect(),
        };
        fragment.add_edge(kind.into(), edge.nodes.to_vec());
    }
    fragment
}

/// `fragment` with these sorts, and these values where it has no constants.
fn hypergraph(
    fragment: &Fragment,
    sort: impl Fn(&Sorts) -> Name,
    value: impl Fn(Slot) -> Option<Value>,
) -> Option<Hypergraph> {
    let mut builder = Hypergraph::builder();
    for node in &fragment.nodes {
        builder.add_node(sort(&node.sorts));
    }
    for (index, edge) in fragment.edges.iter().enumerate() {
        let places = edge.kind.constants.iter().enumerate();
        let values = places.map(|(place, own)| own.clone().or_else(|| value((index, place))));
        let values: Vec<Value> = values.collect::<Option<_>>()?;
        let (sources, targets) = edge.nodes.split_at(edge.kind.sources);
        let label = edge.kind.label.clone();
        match *sources {
            [one, other] if edge.kind.is_symmetric => {
                builder.add_symmetric_edge(label, values, [one, other])
            }
            _ => builder.add_edge(label, values, sources, targets),
        };
    }
    builder.build().ok()
}

fn show(scene: Scene<'_>) -> String {
    let view = scene.view;
    let signature = view.grammar.signature();
    let sort = |sorts: &Sorts| {
        let mut declared = sorts.only().into_iter().chain(signature.sorts());
        let named =
            declared.find(|&own| sorts.only().is_some() || Sorts::within(signature, own) == *sorts);
        named
            .cloned()
            .unwrap_or_else(|| sorts.names().iter().join(" or ").into())
    };
    let value = |slot @ (edge, place): Slot| match &scene.graph.edges[edge].kind.constants[place] {
        Some(constant) => constant.to_string(),
        None => scene
            .value(slot)
            .map_or("?".into(), |sum| with_constants(view, sum.to_string())),
    };
    let blank = hypergraph(scene.graph, sort, |_| Some(Value::Int(0)));
    one_line(view.show_with(&blank.unwrap_or_default(), value))
}

impl Peak<'_> {
    /// Its graph, on one line.
    pub(crate) fn show(&self) -> String {
        show(Scene::of(self.rules.view, &self.graph))
    }

    /// Its graph, and the result of each step as far as that is known.
    pub(crate) fn show_steps(&self) -> String {
        let [one, other] = [0, 1].map(|side| {
            let result = self.result(side);
            let graph = result.map_or("…".into(), |own| show(self.scene(&own)));
            let rule = &self.rules.view.rules[self.steps[side].rule];
            format!("  => {graph}   by {}", one_line(&rule.name))
        });
        format!("  {}\n{one}\nand\n{other}", self.show())
    }
}

impl Failure<'_> {
    /// Graphs with the peak in the case that failed: with values that differ where they can, and with any that will do.
    pub(crate) fn examples(&self) -> Vec<Hypergraph> {
        let graph = &self.peak.graph;
        let view = self.peak.rules.view;
        let scene = Scene::of(view, graph);
        let open = graph.edges.iter().enumerate().flat_map(|(index, edge)| {
            let places = edge.kind.constants.iter().positions(Option::is_none);
            places.filter_map(move |place| scene.value((index, place)))
        });
        let open = open.collect_vec();
        // Errors end the runs that would tell, and most come from 0 or from values that are no integers.
        let integers = open.iter().map(|own| Claim::has_type(own, ValueType::Int));
        let positive = open.iter().map(|own| !Claim::equal(own, &Sum::default()));
        let different = open.iter().tuple_combinations();
        let different = different.map(|(one, other)| !Claim::equal(one, other));
        let mut wished = self.facts.clone();
        for wish in integers.chain(positive).chain(different).take(MOST_WISHES) {
            let more = wished.and(wish);
            if !more.is_impossible() {
                wished = more;
            }
        }
        let most_sorts = graph.nodes.iter().map(|own| own.sorts.names().len()).max();
        let mut examples = Vec::new();
        for claim in [&wished, &self.facts] {
            let Decision::Possible(model) = claim.decide(&view.constants) else {
                continue;
            };
            let choices = 0..most_sorts.unwrap_or(1).min(MOST_SORTS);
            examples.extend(choices.filter_map(|choice| example(scene, &model, choice)));
        }
        examples.dedup();
        examples
    }
}

/// How many wishes for the values of an example are tried, and how many sorts for each node.
const MOST_WISHES: usize = 30;
const MOST_SORTS: usize = 3;

fn example(scene: Scene<'_>, model: &Model, choice: usize) -> Option<Hypergraph> {
    let sort = |sorts: &Sorts| {
        let mut all = sorts.names().iter().cycle();
        all.nth(choice).cloned().unwrap_or_default()
    };
    hypergraph(scene.graph, sort, |slot| model.value(&scene.value(slot)?))
}
