//! From the results of the algebra of rules, which speak of the encoding, back to rules about elements.

use dpo_hypergraph::{Basis, Clause, Grammar, GrammarError, Item, Name, RuleSchema};
use itertools::Itertools;

use super::SchemaGrammar;
use crate::Encoding;

impl SchemaGrammar {
    /// The grammar over this schema that `result` encodes. That is what the [algebra](dpo_hypergraph::algebra) has made of
    /// rules of the [encoded](Self::encoded) grammar.
    ///
    /// ```
    /// use dpo_category::Budget;
    /// use dpo_hypergraph::{Clause, algebra};
    /// use dpo_presheaf::{Schema, SchemaGrammar, element};
    ///
    /// let road = element("", "edge", ["a", "b"]);
    /// let grammar = SchemaGrammar::builder(&Schema::directed_graphs()).rule("close", [Clause::Delete(vec![road.clone()])]).build()?;
    /// let encoded = grammar.encoded();
    /// let inverse = algebra::invert(encoded, &encoded.rules()[0], &Budget::default())?;
    /// let (_, clauses) = &grammar.decode(&inverse.grammar)?.rules()[0].clone();
    /// assert!(clauses.contains(&Clause::Create(vec![road])));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If no rule about elements has the effects of one of its rules.
    pub fn decode(&self, result: &Grammar) -> Result<Self, GrammarError> {
        let encoding = self.encoding();
        let has = |all: &[RuleSchema], name: &Name| all.iter().any(|own| *name == own.name());
        let decoded =
            |rule: &RuleSchema| (rule.name().into(), encoding.decode_level(rule.clauses()));
        let mut declared = *self.declared.clone();
        declared.rules = result.rules().iter().map(decoded).collect();
        let is_called = |name: &Name| {
            result
                .conditions_with_parameters()
                .iter()
                .any(|(own, _)| own == name)
        };
        declared
            .conditions
            .retain(|(name, _)| has(result.conditions(), name) || is_called(name));
        declared
            .observables
            .retain(|(name, _)| has(result.observables(), name));
        declared
            .graphs
            .retain(|(name, _)| result.graph(name).is_some());
        declared.programs = result.programs().to_vec();
        declared.interventions = result.interventions().to_vec();
        declared.constants = result.constants().clone();
        declared.expectations = result.expectations().to_vec();
        encoding.clone().grammar(declared)
    }
}

/// The items of the clauses of one level.
#[derive(Default)]
struct Sides {
    kept: Vec<Item>,
    deleted: Vec<Item>,
    created: Vec<Item>,
}

impl Encoding {
    fn decode_level(&self, clauses: &[Clause]) -> Vec<Clause> {
        let mut sides = Sides::default();
        let mut rest = Vec::new();
        for clause in clauses {
            match clause {
                Clause::Keep(items) => sides.kept.extend_from_slice(items),
                Clause::Delete(items) => sides.deleted.extend_from_slice(items),
                Clause::Create(items) => sides
                    .created
                    .extend(items.iter().map(|own| self.with_decoded_values(own))),
                Clause::Block(quantifier, inner) => {
                    rest.push(Clause::Block(*quantifier, self.decode_level(inner)))
                }
                other => rest.extend(self.decode_conditions(std::slice::from_ref(other))),
            }
        }
        let assignments = self.take_assignments(&mut sides);
        let lists = [
            (Clause::Keep as fn(_) -> _, self.elements(&sides.kept)),
            (Clause::Delete, self.listed_elements(&sides.deleted)),
            (Clause::Create, self.listed_elements(&sides.created)),
        ];
        let lists = lists.into_iter().filter(|(_, items)| !items.is_empty());
        let lists = lists.map(|(clause, items)| clause(items));
        lists.chain(assignments).chain(rest).collect()
    }

    fn with_decoded_values(&self, item: &Item) -> Item {
        let mut decoded = item.clone();
        decoded.values = item.values.iter().map(|own| self.expression(own)).collect();
        decoded
    }

    /// The elements that `items` describe. A node of its own stays an item, also where it is an image.
    fn listed_elements(&self, items: &[Item]) -> Vec<Item> {
        let mut elements = self.elements(items);
        let is_lacking =
            |item: &&Item| item.ends.is_none() && elements.iter().all(|own| own.name != item.name);
        let lacking = items.iter().filter(is_lacking).cloned().collect_vec();
        elements.splice(0..0, lacking);
        elements
    }

    /// If `item` is the edge of a value, its element and the name of that value.
    fn value_of<'a>(&'a self, item: &'a Item) -> Option<(&'a Name, &'a Name)> {
        let [sources, _] = item.ends.as_ref()?;
        let (sort, field) = self.label(&item.name)?;
        Some((sources.first()?, &self.sorts[sort].fields[field?].name))
    }

    /// Where the edge of a value is replaced and its element stays, the element is kept and the value is set.
    fn take_assignments(&self, sides: &mut Sides) -> Vec<Clause> {
        let stays = |item: &Item, listed: &[Item]| {
            let is_listed = |name| {
                listed
                    .iter()
                    .any(|own| own.ends.is_none() && own.name == name)
            };
            self.value_of(item)
                .is_some_and(|(element, _)| !is_listed(element.clone()))
        };
        let [deleted, created] = [sides.deleted.clone(), sides.created.clone()];
        let read = sides.deleted.extract_if(.., |item| stays(item, &deleted));
        sides.kept.extend(read);
        let written = sides.created.extract_if(.., |item| stays(item, &created));
        let assignments = written.filter_map(|item| {
            let (element, value) = self.value_of(&item)?;
            Some(Clause::Set(
                element.clone(),
                value.clone(),
                item.values.first()?.clone(),
            ))
        });
        assignments.collect()
    }
}
