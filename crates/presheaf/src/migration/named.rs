//! Moving instances with their names and values.

use dpo_category::Budget;
use dpo_hypergraph::Value;
use itertools::Itertools;

use super::instances::{Pushed, follow};
use super::{Migrate, MigrationError, SchemaMorphism};
use crate::{Instance, InstanceBuilder, NamedInstance};

/// An instance, with a column for the names of each sort and one for each value of its schema.
struct Table {
    instance: Instance,
    names: Vec<Vec<Option<String>>>,
    values: Vec<Vec<Value>>,
}

impl Table {
    fn new(named: &NamedInstance) -> Result<Self, MigrationError> {
        let instance = named.to_instance().ok_or(MigrationError::OtherSchema)?;
        let schema = named.schema();
        let mut names = vec![Vec::new(); schema.sorts().len()];
        let mut values = vec![Vec::new(); schema.values().count()];
        let mut elements = named.elements();
        for (sort, &size) in instance.sizes().iter().enumerate() {
            let columns = columns(&instance, sort);
            for element in elements.by_ref().take(size) {
                names[sort].push(element.name);
                for (&column, value) in columns.iter().zip(element.values) {
                    values[column].push(value);
                }
            }
        }
        Ok(Self {
            instance,
            names,
            values,
        })
    }

    fn finish(self) -> NamedInstance {
        let schema = self.instance.schema();
        let mut builder = InstanceBuilder::new(schema);
        let mut numbers: Vec<Vec<usize>> = Vec::new();
        for names in &self.names {
            let names = names.iter().map(|name| name.as_deref().unwrap_or_default());
            numbers.push(names.map(|name| builder.mention(name)).collect());
        }
        for (sort, name) in schema.sorts().iter().enumerate() {
            let columns = columns(&self.instance, sort);
            let arrows = self.instance.leaving(sort).collect_vec();
            for (element, &number) in numbers[sort].iter().enumerate() {
                let values = columns.iter().map(|&own| self.values[own][element].clone());
                let images = arrows
                    .iter()
                    .map(|&(action, to)| numbers[to][action[element]]);
                builder
                    .define(
                        number,
                        name,
                        &values.collect_vec(),
                        Some(&images.collect_vec()),
                    )
                    .expect("the names are distinct, and the values have their types");
            }
        }
        builder.finish().expect("it is an instance")
    }
}

/// The numbers of the values that `sort` has.
fn columns(instance: &Instance, sort: usize) -> Vec<usize> {
    let values = instance.schema().values();
    values.positions(|(_, own, _)| own == sort).collect()
}

/// An element in a sentence.
fn describe(sort: &str, name: Option<&String>) -> String {
    match name {
        Some(name) => format!("`{name}`"),
        None => format!("an element of sort `{sort}`"),
    }
}

impl SchemaMorphism {
    /// What `from` gives each element of `to` as the value with the number `column`, which `sort` has. It fails with an element
    /// that would get two.
    fn arrivals(
        &self,
        from: &Table,
        to: &Pushed,
        column: usize,
        sort: usize,
    ) -> Result<Vec<Option<Value>>, (usize, [Value; 2])> {
        let mut arrivals = vec![None; to.instance.sizes()[sort]];
        for (own, (_, own_sort, _)) in self.source.schema().values().enumerate() {
            let path = &self.values[own];
            if path.value != column {
                continue;
            }
            for (&generator, value) in to.generators[own_sort].iter().zip(&from.values[own]) {
                let element = follow(&to.instance, generator, &path.arrows);
                let first: &Value = arrivals[element].get_or_insert_with(|| value.clone());
                if first != value {
                    return Err((element, [first.clone(), value.clone()]));
                }
            }
        }
        Ok(arrivals)
    }
}

/// Names move with their elements. If several sorts are pulled back from one, the first gets the names. If several elements
/// become one, it has the first name.
impl Migrate for NamedInstance {
    fn pull_back(&self, along: &SchemaMorphism) -> Result<Self, MigrationError> {
        let mut from = Table::new(self)?;
        let instance = from.instance.pull_back(along)?;
        let take_names = |&sort: &usize| from.names[sort].iter_mut().map(Option::take).collect();
        let names = along.sorts.iter().map(take_names).collect();
        let mut values = Vec::new();
        for ((_, sort, _), path) in instance.schema().values().zip(&along.values) {
            let ends =
                (0..instance.sizes()[sort]).map(|own| follow(&from.instance, own, &path.arrows));
            values.push(
                ends.map(|end| from.values[path.value][end].clone())
                    .collect(),
            );
        }
        Ok(Table {
            instance,
            names,
            values,
        }
        .finish())
    }

    fn push_forward(
        &self,
        along: &SchemaMorphism,
        budget: &Budget,
    ) -> Result<Self, MigrationError> {
        let from = Table::new(self)?;
        let pushed = along.push(&from.instance, budget)?;
        let mut names = pushed
            .instance
            .sizes()
            .iter()
            .map(|&size| vec![None; size])
            .collect_vec();
        for (sort, generators) in pushed.generators.iter().enumerate() {
            for (&generator, name) in generators.iter().zip(&from.names[sort]) {
                let own: &mut Option<String> = &mut names[along.sorts[sort]][generator];
                *own = own.take().or_else(|| name.clone());
            }
        }
        let schema = along.target.schema();
        let mut values = Vec::new();
        for (column, (value, sort, _)) in schema.values().enumerate() {
            let element = |own: usize| describe(&schema.sorts()[sort], names[sort][own].as_ref());
            let two_values = |(own, both)| MigrationError::TwoValues {
                value: value.into(),
                element: element(own),
                values: Box::new(both),
            };
            let or_default = |(own, arrival): (usize, Option<Value>)| {
                let found = arrival.or_else(|| along.defaults[column].clone());
                found.ok_or_else(|| MigrationError::NoValue {
                    value: value.into(),
                    element: element(own),
                })
            };
            let arrivals = along
                .arrivals(&from, &pushed, column, sort)
                .map_err(two_values)?;
            values.push(
                arrivals
                    .into_iter()
                    .enumerate()
                    .map(or_default)
                    .try_collect()?,
            );
        }
        let instance = pushed.instance;
        Ok(Table {
            instance,
            names,
            values,
        }
        .finish())
    }
}
