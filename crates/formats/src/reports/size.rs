//! Numbers of things, in words.

use std::fmt::{self, Display};

use dpo_presheaf::Schema;
use itertools::Itertools;
use serde_json::{Map, Value, json};

/// A number with its noun.
///
/// ```
/// use dpo_formats::reports::count;
///
/// assert_eq!([count(1, "step"), count(2, "step")], ["1 step", "2 steps"]);
/// ```
pub fn count(number: impl Display, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// How large a graph is, in words and as fields of JSON. [`Model::size`](super::Model::size) has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Size {
    text: String,
    fields: Map<String, Value>,
}

impl Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl Size {
    pub(super) fn of_graph(nodes: usize, edges: usize) -> Self {
        Self {
            text: format!("{}, {}", count(nodes, "node"), count(edges, "edge")),
            fields: Map::from_iter([
                ("nodes".into(), nodes.into()),
                ("edges".into(), edges.into()),
            ]),
        }
    }

    /// `nodes` counts all elements, and `edges` the arrows between them.
    pub(super) fn of_instance(schema: &Schema, sizes: &[usize]) -> Self {
        let total = sizes.iter().sum();
        let each = || schema.sorts().iter().zip(sizes);
        let mut fields = Self::of_graph(
            total,
            schema.arrows().iter().map(|arrow| sizes[arrow.1]).sum(),
        )
        .fields;
        fields.insert(
            "elements".into(),
            each().map(|(sort, &size)| (sort.clone(), size)).collect(),
        );
        let text = format!(
            "{} ({})",
            count(total, "element"),
            each()
                .map(|(sort, size)| format!("{size} {sort}"))
                .format(", ")
        );
        Self { text, fields }
    }

    /// The JSON object with the fields of `first`, and then `nodes`, `edges` and, over a schema, `elements`.
    pub fn after(&self, mut first: Value) -> Value {
        if let Value::Object(fields) = &mut first {
            fields.extend(self.fields.clone());
        }
        first
    }

    pub(super) fn named(&self, name: &str) -> Value {
        self.after(json!({"name": name}))
    }
}
