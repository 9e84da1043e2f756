//! Why some statements cannot all hold, by the meaning of equality, sorts and values alone.

use std::collections::BTreeMap;

use dpo_category::Budget;
use itertools::Itertools;

use super::{Form, Item, Leaf, Logic, Quantity, Statement, leaves_of};
use crate::checked::{Checked, ensure};
use crate::grammars::check::invariant::Vocabulary;
use crate::grammars::check::values::{Fact, Term};

/// Classes of items: each points to an earlier one of its class, or to none.
#[derive(Default)]
struct Classes(BTreeMap<Item, Item>);

impl Classes {
    fn first(&self, mut item: Item) -> Item {
        while let Some(&earlier) = self.0.get(&item) {
            item = earlier;
        }
        item
    }

    fn firsts(&self, items: &[Item]) -> Vec<Item> {
        items.iter().map(|&item| self.first(item)).collect()
    }

    fn join(&mut self, one: Item, other: Item) {
        let [one, other] = [one, other].map(|item| self.first(item));
        if one != other {
            self.0.insert(one.max(other), one.min(other));
        }
    }
}

impl Logic {
    /// Fails unless it is shown that `statements`, which are stored, do not all hold.
    pub(crate) fn verify_lemma(
        &self,
        statements: &[Statement],
        vocabulary: &Vocabulary<'_>,
        budget: &Budget,
    ) -> Checked {
        let classes = self.classes(statements, vocabulary);
        let is_impossible = self.items_clash(statements, &classes, vocabulary)
            || self.facts_of(statements, &classes).is_impossible(budget);
        ensure(is_impossible, "a lemma does not follow")
    }

    fn classes(&self, statements: &[Statement], vocabulary: &Vocabulary<'_>) -> Classes {
        let mut classes = Classes::default();
        for &statement in statements.iter().filter(|own| !own.is_negated()) {
            if let Form::Same(one, other) = *self.form(statement) {
                classes.join(one, other);
                for place in 0..vocabulary.ends(self.kind(one)) {
                    classes.join(one.end(place), other.end(place));
                }
            }
        }
        classes
    }

    fn items_clash(
        &self,
        statements: &[Statement],
        classes: &Classes,
        vocabulary: &Vocabulary<'_>,
    ) -> bool {
        let mut relations = BTreeMap::new();
        let mut sorts = BTreeMap::<Item, Vec<_>>::new();
        for &statement in statements {
            let holds = !statement.is_negated();
            match &*self.form(statement) {
                Form::Same(one, other)
                    if !holds && classes.first(*one) == classes.first(*other) =>
                {
                    return true;
                }
                Form::Holds(relation, items) => {
                    if relations.insert((relation.clone(), classes.firsts(items)), holds)
                        == Some(!holds)
                    {
                        return true;
                    }
                }
                Form::Is(node, sort) => sorts
                    .entry(classes.first(*node))
                    .or_default()
                    .push((sort.clone(), holds)),
                Form::Same(..) | Form::Test(_) | Form::All(_) | Form::Exists(..) => {}
            }
        }
        sorts
            .values()
            .any(|tests| vocabulary.sort_with(tests).is_none())
    }

    /// What `statements` say of values, where equal items have equal values.
    fn facts_of(&self, statements: &[Statement], classes: &Classes) -> Fact {
        let mut facts = statements.iter().map(|own| own.flag()).collect_vec();
        let mut firsts = BTreeMap::new();
        for &statement in statements {
            let form = self.form(statement);
            let Form::Test(fact) = &*form else { continue };
            facts.push(if statement.is_negated() {
                !fact.clone()
            } else {
                fact.clone()
            });
            for leaf in leaves_of(fact) {
                let Leaf::Quantity(number, known) = leaf else {
                    continue;
                };
                let at_classes = match &*self.quantity(number) {
                    Quantity::Value(edge, place) => Quantity::Value(classes.first(*edge), *place),
                    Quantity::Open(function, items) => {
                        Quantity::Open(*function, classes.firsts(items))
                    }
                    Quantity::Total(_) => continue,
                };
                let term = Term::Unknown(number, known);
                facts.push(Fact::equal(
                    firsts.entry(at_classes).or_insert(term.clone()),
                    &term,
                ));
            }
        }
        Fact::all(facts)
    }
}
