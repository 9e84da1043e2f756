//! Graph constraints: formulas over atoms, each with a premise and conclusions.

use dpo_hypergraph::Clause;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::conditions::Conditions;
use super::formula::Formula;
use super::graphs::Graph;
use super::options::Order;
use super::rule::{self, Condition, Nested};
use super::types::Types;
use crate::text::Parsed;
use crate::text::xml::Element;

const ATOM: &str = "Graphconstraint_Atomic";

#[derive(Default)]
pub(super) struct Constraints<'a> {
    /// The premises of the atoms that a formula names, by their places.
    atoms: FxHashMap<usize, Condition<'a>>,
    pub(super) all: Vec<Constraint<'a>>,
}

pub(super) struct Constraint<'a> {
    pub(super) name: &'a str,
    formula: Formula,
    /// The layers, or the priorities, for whose rules it counts. Without any it counts for all, and at the start.
    pub(super) ranks: Vec<u32>,
    pub(super) element: Element<'a>,
}

impl<'a> Constraints<'a> {
    pub(super) fn read(system: Element<'a>, types: &Types<'a>, order: Order) -> Parsed<Self> {
        let mut constraints = Self::default();
        let holder = system.optional("Constraints")?;
        // Older files have the atoms outside.
        let atoms = system
            .all(ATOM)
            .chain(holder.into_iter().flat_map(|own| own.all(ATOM)));
        let atoms = atoms.collect_vec();
        if let Some(holder) = holder {
            for element in rule::enabled(holder, "Formula")? {
                constraints
                    .all
                    .push(Constraint::read(element, atoms.len(), order)?);
            }
        }
        for (place, atom) in atoms.into_iter().enumerate() {
            // AGG tests an atom only through a formula.
            if constraints.all.iter().any(|own| own.formula.names(place)) {
                constraints.atoms.insert(place, premise(atom, types)?);
            } else {
                atom.pass_over();
            }
        }
        Ok(constraints)
    }

    pub(super) fn graphs(&self) -> impl Iterator<Item = &Graph<'a>> {
        let atoms = self.atoms.iter().sorted_by_key(|(place, _)| **place);
        atoms.flat_map(|(_, premise)| premise.graphs())
    }

    pub(super) fn clauses(
        &self,
        constraint: &Constraint<'a>,
        conditions: &mut Conditions<'_, 'a>,
    ) -> Parsed<Vec<Clause>> {
        let mut atom = |_, place| conditions.of_constraint(&self.atoms[&place]);
        constraint.formula.clauses(&mut atom)
    }
}

impl<'a> Constraint<'a> {
    fn read(element: Element<'a>, atoms: usize, order: Order) -> Parsed<Self> {
        let formula = match element.attribute("f")?.trim() {
            // For AGG no graph meets a formula that is not yet written.
            "" => Formula::Any(Vec::new()),
            text => Formula::read(text, atoms, element)?,
        };
        let [layers, priorities] = [ranks(element, "Layer")?, ranks(element, "Priority")?];
        Ok(Self {
            name: element.get("name").unwrap_or(""),
            formula,
            ranks: if order == Order::Priorities {
                priorities
            } else {
                layers
            },
            element,
        })
    }
}

/// A list such as `[0, 2]`.
fn ranks<'a>(formula: Element<'a>, kind: &'a str) -> Parsed<Vec<u32>> {
    let Some(list) = formula.optional(kind)? else {
        return Ok(Vec::new());
    };
    let text = list.get(kind).unwrap_or("");
    let numbers = text
        .split(['[', ']', ',', ' '])
        .filter(|part| !part.is_empty());
    let numbers = numbers.map(str::parse).try_collect();
    numbers.map_err(|_| list.error(format!("`{text}` is no list of numbers")))
}

/// The premise of an atom, with its conclusions nested in it as alternatives.
fn premise<'a>(atom: Element<'a>, types: &Types<'a>) -> Parsed<Condition<'a>> {
    let graph = rule::pattern(atom.child("Premise")?.child("Graph")?, types)?;
    let mut conditions = Vec::new();
    for conclusion in atom.all("Conclusion") {
        conditions.push(Condition {
            tests: rule::tests(conclusion)?,
            ..Condition::plain(conclusion, &graph, types)?
        });
    }
    Ok(Condition {
        graph,
        mapping: Vec::new(),
        tests: Vec::new(),
        nested: Nested {
            formula: Formula::Any(Formula::atoms(conditions.len())),
            conditions,
        },
    })
}
