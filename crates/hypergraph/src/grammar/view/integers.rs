//! The view of a grammar as it would be if it said that its numbers are integers. A proof for that view is no proof
//! for the grammar, but tells its author what to add.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::translate::variables_in;
use super::{Place, View};
use crate::grammar::lowered::{Formula, RuleEdge, Variable};
use crate::{Name, ValueType, Variant};

/// A way to say that some values are integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amendment {
    /// Their places are declared `int`.
    Declarations,
    /// Each variable at those places is tested by `is(n, int)`.
    Tests,
}

#[derive(Clone, Debug)]
pub(super) struct Supposition {
    amendment: Amendment,
    places: BTreeSet<Place>,
}

/// The places at which `rule` matches `variable`.
fn places_of(rule: &Variant, variable: Variable) -> impl Iterator<Item = Place> {
    let is_created = |edge: &RuleEdge| rule.levels().any(|level| level.new_edges.contains(edge));
    let matched = rule.edges.numbers().filter(move |edge| !is_created(edge));
    matched
        .flat_map(|edge| variables_in(std::slice::from_ref(&rule.edges[edge])))
        .filter(move |&(_, _, own)| own == variable)
        .map(|(edge, place, _)| (edge.label.clone(), place))
}

impl View<'_> {
    /// The view of the grammar with this amendment, for the values of unknown type that it computes with or orders.
    /// `None` if there are none.
    pub fn amended(&self, amendment: Amendment) -> Option<Self> {
        let mut places = self.places_of_numbers();
        places.retain(|(label, place)| self.value_type(label, *place) == ValueType::List);
        if amendment == Amendment::Declarations {
            places.retain(|place| !self.has_other_constant(place));
        }
        if places.is_empty() {
            return None;
        }
        Self::supposing(self.grammar, Some(Supposition { amendment, places })).ok()
    }

    /// The places of those values, and the places that they are copied from.
    fn places_of_numbers(&self) -> BTreeSet<Place> {
        let views = self.rules.iter().chain(&self.conditions);
        let mut places = BTreeSet::new();
        for (rule, view) in self.schemas().zip(views) {
            places.extend(view.numbers.iter().flat_map(|&own| places_of(rule, own)));
        }
        loop {
            let known = places.len();
            for rule in self.schemas() {
                let created = rule
                    .levels()
                    .map(|level| &rule.edges[level.new_edges.clone()]);
                for (edge, place, variable) in created.flat_map(variables_in) {
                    if places.contains(&(edge.label.clone(), place)) {
                        places.extend(places_of(rule, variable));
                    }
                }
            }
            if places.len() == known {
                return places;
            }
        }
    }

    /// Whether a rule has a constant there that the declaration `int` would refuse.
    fn has_other_constant(&self, (label, place): &Place) -> bool {
        let edges = self.schemas().flat_map(|rule| &rule.edges);
        edges
            .filter(|edge| edge.label == *label)
            .filter_map(|edge| edge.values.get(*place))
            .any(|value| matches!(value, Formula::Constant(own) if own.as_int().is_none()))
    }

    fn supposes(&self, amendment: Amendment, label: &Name, place: usize) -> bool {
        self.supposition.as_ref().is_some_and(|own| {
            own.amendment == amendment && own.places.contains(&(label.clone(), place))
        })
    }

    pub(super) fn supposes_test(&self, label: &Name, place: usize) -> bool {
        self.supposes(Amendment::Tests, label, place)
    }

    pub(super) fn supposes_declaration(&self, label: &Name, place: usize) -> bool {
        self.supposes(Amendment::Declarations, label, place)
    }

    /// The labels and places whose values an [amended](Self::amended) view takes for integers.
    pub fn supposed_integers(&self) -> impl Iterator<Item = &(Name, usize)> {
        self.supposition.iter().flat_map(|own| &own.places)
    }

    /// What an [amended](Self::amended) view adds to the grammar, as an instruction.
    pub fn amendment(&self) -> Option<String> {
        let supposition = self.supposition.as_ref()?;
        Some(match supposition.amendment {
            Amendment::Declarations => {
                let labels = supposition.places.iter().map(|(label, _)| label).dedup();
                let declarations = labels.map(|label| self.supposed_declaration(label));
                format!("declare {}", declarations.format(" and "))
            }
            Amendment::Tests => {
                let rules = self.rules.iter().chain(&self.conditions);
                let clauses = rules.filter(|rule| !rule.supposed.is_empty()).map(|rule| {
                    let tests = rule.supposed.iter().unique();
                    let tests = tests.map(|name| format!("is({name}, int)")).join(" and ");
                    format!("`when {tests}` to {}", rule.name)
                });
                format!("add {}", clauses.format(", "))
            }
        })
    }

    /// Such as `` `pair[int, _]` ``.
    fn supposed_declaration(&self, label: &Name) -> String {
        let edges = self.schemas().flat_map(|rule| &rule.edges);
        let counts = edges.filter(|edge| edge.label == *label);
        let count = counts.map(|edge| edge.values.len()).max().unwrap_or(0);
        let types = (0..count).map(|place| match self.value_type(label, place) {
            ValueType::List => "_".to_owned(),
            known => known.to_string(),
        });
        format!("`{label}[{}]`", types.format(", "))
    }
}
