//! Schemas, instances and homomorphisms through serde. What is read is checked as if it were built.

use dpo_category::finite::Function;
use itertools::Itertools;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{
    Element, Homomorphism, Instance, NamedInstance, Presheaves, Schema, SchemaError, ValueType,
};

#[derive(Deserialize, Serialize)]
#[serde(rename = "Schema", deny_unknown_fields)]
struct StoredSchema {
    sorts: Vec<String>,
    /// Each with its name, and the sorts that it leaves and enters.
    arrows: Vec<[String; 3]>,
    equations: Vec<[Vec<String>; 2]>,
    values: Vec<(String, String, ValueType)>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename = "Instance", deny_unknown_fields)]
struct StoredInstance {
    schema: Schema,
    sizes: Vec<usize>,
    actions: Vec<Vec<usize>>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename = "Homomorphism", deny_unknown_fields)]
struct StoredHomomorphism {
    domain: Instance,
    codomain: Instance,
    components: Vec<Vec<usize>>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename = "NamedInstance", deny_unknown_fields)]
struct StoredElements {
    schema: Schema,
    elements: Vec<Element>,
}

fn lists(functions: &[Function]) -> Vec<Vec<usize>> {
    functions
        .iter()
        .map(|function| function.images().to_vec())
        .collect()
}

fn store_schema(schema: &Schema) -> StoredSchema {
    let sort = |sort: usize| schema.sorts()[sort].clone();
    StoredSchema {
        sorts: schema.sorts().to_vec(),
        arrows: schema
            .arrows()
            .iter()
            .map(|(name, from, to)| [name.clone(), sort(*from), sort(*to)])
            .collect(),
        equations: schema
            .equations()
            .map(|paths| paths.map(|path| path.into_iter().map_into().collect()))
            .collect(),
        values: schema
            .values()
            .map(|(name, own, value_type)| (name.into(), sort(own), value_type))
            .collect(),
    }
}

fn load_schema(stored: StoredSchema) -> Result<Schema, SchemaError> {
    let schema = stored
        .sorts
        .iter()
        .try_fold(Schema::default(), |schema, sort| schema.with_sort(sort))?;
    let schema = stored
        .arrows
        .iter()
        .try_fold(schema, |schema, [name, from, to]| {
            schema.with_arrow(name, from, to)
        })?;
    let schema = stored
        .values
        .iter()
        .try_fold(schema, |schema, (name, sort, value_type)| {
            schema.with_value(name, sort, *value_type)
        })?;
    stored.equations.iter().try_fold(schema, |schema, paths| {
        let [left, right] = paths
            .each_ref()
            .map(|path| path.iter().map(String::as_str).collect_vec());
        schema.with_equation(&left, &right)
    })
}

/// Implements both traits through a stored form.
macro_rules! stored {
    ($own:ty, $store:expr, $load:expr) => {
        impl Serialize for $own {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $store(self).serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $own {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $load(Deserialize::deserialize(deserializer)?).map_err(de::Error::custom)
            }
        }
    };
}

stored!(Schema, store_schema, load_schema);
stored!(
    Instance,
    |own: &Instance| StoredInstance {
        schema: own.schema().clone(),
        sizes: own.sizes().to_vec(),
        actions: lists(own.actions())
    },
    |stored: StoredInstance| Presheaves::new(stored.schema).instance(&stored.sizes, stored.actions)
);
stored!(
    Homomorphism,
    |own: &Homomorphism| StoredHomomorphism {
        domain: own.domain.clone(),
        codomain: own.codomain.clone(),
        components: lists(own.components())
    },
    |stored: StoredHomomorphism| Homomorphism::new(
        &stored.domain,
        &stored.codomain,
        stored.components
    )
);
stored!(
    NamedInstance,
    |own: &NamedInstance| StoredElements {
        schema: own.schema().clone(),
        elements: own.elements().collect()
    },
    |stored: StoredElements| NamedInstance::from_items(
        &stored.schema,
        stored.elements.iter().map(Element::to_item)
    )
);
