//! The sorts of a rule's names, from what its clauses say anywhere. So the order of clauses does not matter.

use dpo_hypergraph::{Clause, Expr, Item, Name};
use rustc_hash::FxHashMap;

use super::items::{images_of, listed};
use super::paths;
use super::scope::{Context, MOST_ELEMENTS, Word};
use super::values::operands;

/// The first sort that `items` or `clauses` state for each name, the outermost first.
pub(super) fn sorts_of_names(
    context: &Context,
    items: &[&Item],
    clauses: &[Clause],
) -> FxHashMap<Name, usize> {
    let mut hints = Hints {
        context,
        sorts: FxHashMap::default(),
    };
    hints.add(items.iter().copied(), clauses);
    hints.sorts
}

struct Hints<'a> {
    context: &'a Context,
    sorts: FxHashMap<Name, usize>,
}

impl Hints<'_> {
    fn note(&mut self, name: &Name, sort: usize) {
        self.sorts.entry(name.clone()).or_insert(sort);
    }

    fn add<'i>(&mut self, items: impl Iterator<Item = &'i Item>, clauses: &[Clause]) {
        items.for_each(|item| self.add_item(item));
        listed(clauses).for_each(|(_, item)| self.add_item(item));
        // Each round may pass a sort on along one more clause.
        for _ in 0..MOST_ELEMENTS {
            let before = self.sorts.len();
            clauses.iter().for_each(|clause| self.pass_on(clause));
            if self.sorts.len() == before {
                break;
            }
        }
        for clause in clauses {
            if let Clause::Require(items, inner) | Clause::Forbid(items, inner) = clause {
                self.add(items.iter(), inner);
            } else if let Clause::Block(_, inner) = clause {
                self.add([].iter(), inner);
            } else if let Clause::When(value) | Clause::Least(value) | Clause::Set(_, _, value) =
                clause
            {
                self.add_aggregates(value);
            } else if let Clause::Per(key) = clause {
                key.iter().for_each(|part| self.add_aggregates(part));
            }
        }
        for (_, item) in listed(clauses) {
            item.values
                .iter()
                .for_each(|value| self.add_aggregates(value));
        }
    }

    fn add_item(&mut self, item: &Item) {
        let encoding = &self.context.encoding;
        match self.context.word(item) {
            Ok(Word::Sort(sort)) => {
                if !item.is_wildcard {
                    self.note(&item.name, sort);
                }
                for (name, arrow) in images_of(item).zip(encoding.leaving(sort)) {
                    self.note(name, arrow.to);
                }
            }
            Ok(Word::Arrow(arrow)) => {
                for (name, sort) in images_of(item).zip([arrow.from, arrow.to]) {
                    self.note(name, sort);
                }
            }
            Ok(Word::None) | Err(_) => {}
        }
    }

    /// Gives one of two related names a sort that follows from that of the other.
    fn pass_on(&mut self, clause: &Clause) {
        if let Clause::Merge(one, other) | Clause::Clone(one, other) = clause
            && let Some(&sort) = self.sorts.get(one).or(self.sorts.get(other))
        {
            self.note(one, sort);
            self.note(other, sort);
        } else if let Clause::When(Expr::Path(path, from, to)) = clause {
            let known = [from, to].map(|name| self.sorts.get(name).copied());
            let implied = paths::implied_sorts(&self.context.encoding, path, known);
            for (name, sort) in [from, to].into_iter().zip(implied) {
                sort.into_iter().for_each(|sort| self.note(name, sort));
            }
        }
    }

    fn add_aggregates(&mut self, expression: &Expr) {
        if let Expr::Fold(_, _, items, inner) = expression {
            self.add(items.iter(), inner);
        }
        for part in operands(expression) {
            self.add_aggregates(part);
        }
    }
}
