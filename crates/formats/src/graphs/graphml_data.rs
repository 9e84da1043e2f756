//! GraphML's keys, and the data of nodes and edges.

use std::collections::BTreeMap;

use dpo_hypergraph::{Name, Value};
use rustc_hash::FxHashMap;

use super::attributed::MOST_DEFAULTS;
use super::attributes::Attributes;
use crate::text::Parsed;
use crate::text::escape::restore_controls;
use crate::text::xml::Element;

/// What Gephi stores about the looks of an item.
const GEPHI_DRAWING: [&str; 7] = ["r", "g", "b", "x", "y", "z", "size"];

#[derive(Clone, Copy)]
struct Key<'a> {
    element: Element<'a>,
    name: &'a str,
    /// The kind of item that it is for, or `all`.
    domain: &'a str,
    /// Its `attr.type`.
    class: Option<&'a str>,
    is_from_yed: bool,
}

pub(super) struct Keys<'a> {
    /// Neo4j gives a key of nodes and one of edges the same id.
    by_id: FxHashMap<&'a str, Vec<Key<'a>>>,
    defaults: Vec<(Key<'a>, Element<'a>)>,
    is_from_gephi: bool,
}

/// A Boolean of XML Schema, in any case.
pub(super) fn boolean(text: &str) -> Option<bool> {
    match &*text.trim().to_lowercase() {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

/// The first label that yEd shows in a datum.
fn shown_label(datum: Element<'_>) -> Option<String> {
    let labels = datum
        .descendants()
        .filter(|inner| ["NodeLabel", "EdgeLabel"].contains(&inner.name()));
    labels
        .map(|label| label.text().trim().to_owned())
        .find(|text| !text.is_empty())
}

fn is_same(one: &Value, other: &Value) -> bool {
    one == other || (one.as_number().is_some() && one.as_number() == other.as_number())
}

impl<'a> Key<'a> {
    fn read(element: Element<'a>) -> Parsed<Self> {
        let id = element.attribute("id")?;
        let domain = element.get("for").unwrap_or("all");
        let domains = [
            "all",
            "graphml",
            "graph",
            "node",
            "edge",
            "hyperedge",
            "port",
            "endpoint",
        ];
        if !domains.contains(&domain) {
            return Err(element.error(format!("a key cannot be for `{domain}`")));
        }
        Ok(Self {
            element,
            name: element.get("attr.name").unwrap_or(id),
            domain,
            class: element.get("attr.type"),
            is_from_yed: element.get("yfiles.type").is_some(),
        })
    }

    fn is_for(self, item: Element<'_>) -> bool {
        self.domain == "all" || self.domain == item.name()
    }

    fn attribute(self) -> Name {
        match self.name {
            "Edge Label" => "label".into(),
            name => restore_controls(name).into(),
        }
    }

    /// Whether a datum without text is a value. yEd gives every item an empty description.
    fn may_be_blank(self) -> bool {
        ["label", "values"].contains(&self.name)
            || (self.class == Some("string") && self.name != "description")
    }

    fn value(self, datum: Element<'_>) -> Parsed<Option<Value>> {
        let whole = datum.text();
        let text = whole.trim();
        if text.is_empty() && !self.may_be_blank() {
            return Ok(None);
        }
        let class = self.class.unwrap_or("string").trim().to_lowercase();
        let value = match &*class {
            "int" | "integer" | "long" | "short" => text.parse().ok().map(Value::Int),
            "float" | "double" => text.parse().ok().and_then(Value::real),
            "boolean" | "bool" => boolean(text).map(Value::from),
            "string" => Some(restore_controls(&whole).into()),
            // graph-tool and Gephi each spell lists in a way of their own.
            _ if class.starts_with("vector_") || class.starts_with("list") => {
                datum.warn(format!(
                    "the datum `{}` of the type {class} is read as a string",
                    self.name
                ));
                Some(whole.as_str().into())
            }
            _ => {
                return Err(self
                    .element
                    .unsupported(format!("data of the type `{class}`")));
            }
        };
        // This is how igraph writes that an item has no value.
        if value.is_none() && !text.eq_ignore_ascii_case("nan") {
            let name = self.name;
            return Err(datum.error(format!(
                "the datum `{name}` has no finite value of the type {class}"
            )));
        }
        Ok(value)
    }
}

impl<'a> Keys<'a> {
    pub(super) fn read(root: Element<'a>) -> Parsed<Self> {
        let mut by_id: FxHashMap<&str, Vec<Key<'_>>> = FxHashMap::default();
        let mut defaults = Vec::new();
        for element in root.all("key") {
            let key = Key::read(element)?;
            let id = element.attribute("id")?;
            let namesakes = by_id.entry(id).or_default();
            match namesakes
                .iter()
                .find(|earlier| earlier.domain == key.domain)
            {
                Some(earlier) if (earlier.name, earlier.class) == (key.name, key.class) => {}
                Some(_) => return Err(element.error(format!("the key `{id}` is declared twice"))),
                None => namesakes.push(key),
            }
            if let Some(default) = element.optional("default")? {
                // It means nothing until an item takes it.
                default.pass_over();
                defaults.push((key, default));
            }
            if defaults.len() > MOST_DEFAULTS {
                return Err(
                    element.error(format!("at most {MOST_DEFAULTS} keys may have a default"))
                );
            }
        }
        let is_declared = |name: &&str| by_id.values().flatten().any(|key| key.name == *name);
        let is_from_gephi = ["r", "g", "b"].iter().all(is_declared);
        Ok(Self {
            by_id,
            defaults,
            is_from_gephi,
        })
    }

    fn key(&self, datum: Element<'_>, item: Element<'_>) -> Parsed<Key<'a>> {
        let namesakes = self.by_id.get(datum.attribute("key")?);
        let namesakes = namesakes.ok_or_else(|| datum.error("this key is not declared"))?;
        Ok(*namesakes
            .iter()
            .find(|key| key.is_for(item))
            .unwrap_or(&namesakes[0]))
    }

    /// Whether `datum` holds a value. Otherwise it is passed over, with a warning.
    fn has_value(&self, key: Key<'_>, datum: Element<'_>, item: Element<'_>) -> bool {
        if key.is_from_yed {
            datum.warn("of yEd's graphics only the first label of an item is kept");
        } else if datum.children().next().is_some()
            || key.name == "Edge Id"
            || (self.is_from_gephi && GEPHI_DRAWING.contains(&key.name))
        {
            datum.warn(format!(
                "the {} datum `{}` is passed over",
                item.name(),
                key.name
            ));
        } else {
            return true;
        }
        datum.pass_over();
        false
    }

    /// The data of `item`, with their defaults.
    pub(super) fn attributes(&self, item: Element<'_>) -> Parsed<Attributes> {
        // `None` says that the item has no value, not even the default.
        let mut stated: BTreeMap<Name, Option<Value>> = BTreeMap::new();
        let mut shown = None;
        for datum in item.all("data") {
            let key = self.key(datum, item)?;
            if key.is_from_yed && shown.is_none() {
                shown = shown_label(datum);
            }
            if self.has_value(key, datum, item) {
                let slot = stated.entry(key.attribute()).or_default();
                match (&*slot, key.value(datum)?) {
                    (None, value) => *slot = value,
                    (Some(earlier), Some(value)) if !is_same(earlier, &value) => {
                        return Err(datum.error(format!("the datum `{}` is given twice", key.name)));
                    }
                    _ => {}
                }
            }
        }
        for &(key, default) in self.defaults.iter().filter(|(key, _)| key.is_for(item)) {
            if !stated.contains_key(&key.attribute()) && self.has_value(key, default, item) {
                stated.insert(key.attribute(), key.value(default)?);
            }
        }
        let present = stated
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?)));
        let mut attributes: Attributes = present.collect();
        if let Some(label) = shown.filter(|_| !attributes.has("label")) {
            attributes.insert("label".into(), label.into());
        }
        Ok(attributes)
    }

    /// Passes over the data of a graph, or of the file.
    pub(super) fn pass_over(&self, whole: Element<'_>) -> Parsed<()> {
        for datum in whole.all("data") {
            if !self.key(datum, whole)?.is_from_yed {
                datum.warn("the data of the graph as a whole are passed over");
            }
            datum.pass_over();
        }
        Ok(())
    }
}
