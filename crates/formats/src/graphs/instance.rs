//! Instances of a schema: one that is being read, and JSON.

use std::collections::BTreeMap;

use dpo_hypergraph::Value;
use dpo_presheaf::{InstanceBuilder, NamedInstance, Schema, SchemaError};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::draft::Lookahead;
use super::json_values::{Scalar, distinct_fields, lines, parse, to_json, value};
use super::numbering::{Layout, Listing};
use crate::Source;
use crate::schema::{LARGEST, VALUE_TYPES, value_type};
use crate::text::Parsed;

const VERSION: u32 = 1;

/// An instance being read, which remembers where each element stands.
pub(crate) struct InstanceDraft<'a> {
    source: &'a Source,
    builder: InstanceBuilder,
    lookahead: Lookahead,
    places: Vec<u32>,
}

impl<'a> InstanceDraft<'a> {
    pub(crate) fn new(source: &'a Source, schema: &Schema) -> Self {
        Self {
            source,
            builder: InstanceBuilder::new(schema),
            lookahead: Lookahead::default(),
            places: Vec::new(),
        }
    }

    /// The element with this name, which is added if it is new or has no name.
    pub(crate) fn mention(&mut self, name: &str, offset: usize) -> usize {
        if let Some(words) = self.lookahead.words(self.source, offset) {
            self.builder.prefetch(words);
        }
        let element = self.builder.mention(name);
        if element == self.places.len() {
            self.places.push(offset as u32);
        }
        element
    }

    pub(crate) fn define(
        &mut self,
        element: usize,
        sort: &str,
        values: &[Value],
        images: Option<&[usize]>,
        offset: usize,
    ) -> Parsed<()> {
        self.places[element] = offset as u32;
        self.builder
            .define(element, sort, values, images)
            .map_err(|error| self.source.error(offset, error))
    }

    pub(crate) fn finish(self) -> Parsed<NamedInstance> {
        self.builder.finish().map_err(|error| {
            self.source
                .error(self.places[error.element] as usize, error)
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File<'a> {
    version: Option<u32>,
    #[serde(borrow)]
    schema: Option<&'a RawValue>,
    /// Ids that are numbered first, in this order.
    #[serde(borrow, default)]
    order: Vec<&'a RawValue>,
    #[serde(borrow)]
    elements: Vec<&'a RawValue>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Declarations {
    sorts: Vec<String>,
    #[serde(default)]
    arrows: Vec<Declaration>,
    #[serde(default)]
    equations: Vec<[Vec<String>; 2]>,
    #[serde(default)]
    values: Vec<Declaration>,
}

/// An arrow, or a value with its type as `to`.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Declaration {
    name: String,
    from: String,
    to: String,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, bound(deserialize = "V: Deserialize<'de>"))]
struct Element<V> {
    #[serde(default, skip_serializing_if = "String::is_empty")]
    id: String,
    sort: String,
    #[serde(
        default = "BTreeMap::new",
        deserialize_with = "distinct_fields",
        skip_serializing_if = "BTreeMap::is_empty"
    )]
    values: BTreeMap<String, V>,
    #[serde(
        default,
        deserialize_with = "distinct_fields",
        skip_serializing_if = "BTreeMap::is_empty"
    )]
    images: BTreeMap<String, String>,
}

impl Declarations {
    fn of(schema: &Schema) -> Self {
        let sort = |sort: usize| schema.sorts()[sort].clone();
        let arrows = schema.arrows().iter().map(|(name, from, to)| Declaration {
            name: name.clone(),
            from: sort(*from),
            to: sort(*to),
        });
        let values = schema.values().map(|(name, from, to)| Declaration {
            name: name.into(),
            from: sort(from),
            to: to.to_string(),
        });
        Self {
            sorts: schema.sorts().to_vec(),
            arrows: arrows.collect(),
            equations: schema
                .equations()
                .map(|paths| paths.map(|path| path.into_iter().map(String::from).collect()))
                .collect(),
            values: values.collect(),
        }
    }

    fn to_schema(&self) -> Result<Schema, String> {
        if self.sorts.len() + self.arrows.len() + self.values.len() > LARGEST {
            return Err(format!(
                "a schema may have at most {LARGEST} sorts, arrows and values"
            ));
        }
        let cause = |error: SchemaError| error.to_string();
        let mut schema = Schema::default();
        for sort in &self.sorts {
            schema = schema.with_sort(sort).map_err(cause)?;
        }
        for Declaration { name, from, to } in &self.arrows {
            schema = schema.with_arrow(name, from, to).map_err(cause)?;
        }
        for paths in &self.equations {
            let [left, right] = paths
                .each_ref()
                .map(|path| path.iter().map(String::as_str).collect_vec());
            schema = schema.with_equation(&left, &right).map_err(cause)?;
        }
        for Declaration { name, from, to } in &self.values {
            let to = value_type(to)
                .ok_or_else(|| format!("the value `{name}` must go to {VALUE_TYPES}"))?;
            schema = schema.with_value(name, from, to).map_err(cause)?;
        }
        Ok(schema)
    }

    /// The names of the values, and of the arrows, of each sort.
    fn fields(&self) -> BTreeMap<&str, [Vec<&str>; 2]> {
        let names = |sort: &String| {
            [&self.values, &self.arrows].map(|all| {
                all.iter()
                    .filter(|own| own.from == *sort)
                    .map(|own| own.name.as_str())
                    .collect()
            })
        };
        self.sorts
            .iter()
            .map(|sort| (sort.as_str(), names(sort)))
            .collect()
    }
}

/// The entries of `given` in the order of `names`: all of them, or none.
fn in_order<T>(
    mut given: BTreeMap<String, T>,
    names: &[&str],
    what: &str,
) -> Result<Vec<T>, String> {
    if let Some(name) = given.keys().find(|name| !names.contains(&name.as_str())) {
        return Err(format!("this sort has no {what} `{name}`"));
    }
    let names = if given.is_empty() { &[] } else { names };
    names
        .iter()
        .map(|&name| {
            given
                .remove(name)
                .ok_or_else(|| format!("the {what} `{name}` is missing"))
        })
        .collect()
}

/// Whether a JSON file holds an instance, and not a hypergraph.
pub(crate) fn is_instance(source: &Source) -> bool {
    source.text().contains("\"elements\"") && super::foreign_json::is_own_with(source, "elements")
}

/// Reads an instance of the file's own schema, or else of `outer`.
pub(crate) fn read_instance(source: &Source, outer: Option<&Schema>) -> Parsed<NamedInstance> {
    let (file, _) = parse::<File<'_>>(source, source.text())?;
    if let Some(version) = file.version.filter(|&version| version != VERSION) {
        return Err(source.unsupported(0, format!("version {version} of this format")));
    }
    let schema = match file.schema {
        Some(raw) => {
            let (declarations, offset) = parse::<Declarations>(source, raw.get())?;
            declarations
                .to_schema()
                .map_err(|cause| source.error(offset, cause))?
        }
        None => outer
            .cloned()
            .ok_or_else(|| source.error(0, "missing field `schema`"))?,
    };
    let declarations = Declarations::of(&schema);
    let fields = declarations.fields();
    let mut draft = InstanceDraft::new(source, &schema);
    for raw in file.order {
        let (id, offset) = parse::<String>(source, raw.get())?;
        if id.is_empty() {
            return Err(source.error(offset, "an id in `order` is empty"));
        }
        draft.mention(&id, offset);
    }
    for raw in file.elements {
        let (element, offset) = parse::<Element<&RawValue>>(source, raw.get())?;
        let fault = |cause: String| source.error(offset, cause);
        let [values, arrows] = fields
            .get(element.sort.as_str())
            .ok_or_else(|| fault(format!("the schema has no sort `{}`", element.sort)))?;
        let values: Vec<Value> = in_order(element.values, values, "value")
            .map_err(fault)?
            .into_iter()
            .map(|raw| value(source, raw))
            .try_collect()?;
        let names = in_order(element.images, arrows, "arrow").map_err(fault)?;
        if names.iter().any(String::is_empty) {
            return Err(fault("an image needs a name".into()));
        }
        let own = draft.mention(&element.id, offset);
        let images = names
            .iter()
            .map(|name| draft.mention(name, offset))
            .collect_vec();
        draft.define(
            own,
            &element.sort,
            &values,
            (!images.is_empty()).then_some(&images),
            offset,
        )?;
    }
    draft.finish()
}

pub(super) fn write_json(instance: &NamedInstance) -> String {
    let declarations = Declarations::of(instance.schema());
    let fields = declarations.fields();
    let Listing { ahead, elements } = Listing::of(instance, Layout::Numbered);
    let elements = elements.into_iter().map(|element| {
        let [values, arrows] = fields[&*element.sort]
            .each_ref()
            .map(|names| names.iter().copied().map(String::from));
        Element {
            id: element.name.unwrap_or_default(),
            sort: element.sort.to_string(),
            values: values
                .zip(element.values.iter().map(Scalar::from))
                .collect(),
            images: arrows.zip(element.images).collect(),
        }
    });
    let schema = to_json(&declarations);
    let order = if ahead.is_empty() {
        String::new()
    } else {
        format!("  \"order\": {},\n", to_json(&ahead))
    };
    format!(
        "{{\n  \"version\": {VERSION},\n  \"schema\": {schema},\n{order}  \"elements\": {}\n}}\n",
        lines(elements)
    )
}
