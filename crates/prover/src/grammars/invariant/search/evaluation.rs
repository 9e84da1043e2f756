//! The truth of statements in a structure. It is unknown where values decide.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::Work;
use super::structure::Structure;
use crate::grammars::check::invariant::{Form, Item, Statement};

pub(super) struct Evaluation<'a> {
    pub(super) structure: &'a Structure<'a>,
    work: &'a Work,
    /// The items that the variables stand for just now, by their names.
    bound: RefCell<Vec<Option<Item>>>,
    /// The truth of quantifiers and conjunctions that mention no variable.
    closed: RefCell<FxHashMap<usize, Option<bool>>>,
}

/// Whether quantifiers are searched, or count as unknown.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Depth {
    Shallow,
    Whole,
}

impl<'a> Evaluation<'a> {
    pub(super) fn new(structure: &'a Structure<'a>, work: &'a Work) -> Self {
        let bound = RefCell::new(vec![None; structure.logic.name_count()]);
        Self {
            structure,
            work,
            bound,
            closed: RefCell::default(),
        }
    }

    pub(super) fn truth(&self, statement: Statement) -> Option<bool> {
        self.evaluate(statement, Depth::Whole)
    }

    /// The tuples of classes with which a statement that items exist is not plainly false.
    pub(super) fn suspects_of(&self, claim: Statement) -> Vec<Vec<Item>> {
        let Form::Exists(variables, body) = &*self.structure.logic.form(claim) else {
            return Vec::new();
        };
        self.tuples(variables, *body)
            .into_iter()
            .map(|(tuple, _)| tuple)
            .collect()
    }

    /// The tuples for `variables` with which `body` is not plainly false, each with its truth.
    pub(super) fn tuples(
        &self,
        variables: &[Item],
        body: Statement,
    ) -> Vec<(Vec<Item>, Option<bool>)> {
        let mut found = Vec::new();
        self.for_each(variables, body, &mut |truth| {
            let tuple = variables
                .iter()
                .filter_map(|&variable| self.class(variable));
            found.push((tuple.collect(), truth));
            false
        });
        found
    }

    /// Binds `variables` in each way with which `body` is not plainly false, until `visit` says that it has seen enough.
    fn for_each(
        &self,
        variables: &[Item],
        body: Statement,
        visit: &mut dyn FnMut(Option<bool>) -> bool,
    ) -> bool {
        if self.evaluate(body, Depth::Shallow) == Some(false) || !self.work.spend(1) {
            return false;
        }
        let Some((variable, later)) = variables.split_first() else {
            let truth = self.truth(body);
            return truth != Some(false) && visit(truth);
        };
        let is_done = self
            .structure
            .of_kind(self.structure.logic.kind(*variable))
            .iter()
            .any(|&item| {
                self.bound.borrow_mut()[variable.name] = Some(item);
                self.for_each(later, body, visit)
            });
        self.bound.borrow_mut()[variable.name] = None;
        is_done
    }

    /// `None` for a variable that is not bound.
    fn class(&self, item: Item) -> Option<Item> {
        let named = match self.bound.borrow()[item.name] {
            Some(bound) => item.end.map_or(bound, |place| bound.end(place)),
            None => self.structure.logic.presence(item).map(|_| item)?,
        };
        Some(self.structure.first(named))
    }

    fn evaluate(&self, statement: Statement, depth: Depth) -> Option<bool> {
        self.work.spend(1).then_some(())?;
        let stored = match &*self.structure.logic.form(statement) {
            Form::Same(one, other) => self.class(*one)? == self.class(*other)?,
            Form::Is(node, sort) => self.structure.is(self.class(*node)?, sort)?,
            Form::Holds(relation, items) => {
                let classes: Option<Vec<Item>> =
                    items.iter().map(|&item| self.class(item)).collect();
                self.structure.holds(relation, &classes?)
            }
            Form::Test(_) => return None,
            Form::All(parts) => self.compound(statement, depth, |depth| self.all(parts, depth))?,
            Form::Exists(variables, body) => {
                self.compound(statement, depth, |depth| match depth {
                    Depth::Shallow => None,
                    Depth::Whole => self.exists(variables, *body),
                })?
            }
        };
        Some(stored != statement.is_negated())
    }

    /// What `evaluate` makes of `statement`. That is remembered if no variable matters.
    fn compound(
        &self,
        statement: Statement,
        depth: Depth,
        evaluate: impl FnOnce(Depth) -> Option<bool>,
    ) -> Option<bool> {
        let logic = self.structure.logic;
        if let Some(&known) = self.closed.borrow().get(&statement.number()) {
            return known;
        }
        if logic
            .mentions(statement)
            .iter()
            .any(|&item| logic.presence(item).is_none())
        {
            return evaluate(depth);
        }
        let truth = evaluate(Depth::Whole);
        self.closed.borrow_mut().insert(statement.number(), truth);
        truth
    }

    fn all(&self, parts: &[Statement], depth: Depth) -> Option<bool> {
        let mut are_all_true = true;
        for &part in parts {
            match self.evaluate(part, depth) {
                Some(false) => return Some(false),
                truth => are_all_true &= truth.is_some(),
            }
        }
        are_all_true.then_some(true)
    }

    fn exists(&self, variables: &[Item], body: Statement) -> Option<bool> {
        let mut best = Some(false);
        self.for_each(variables, body, &mut |truth| {
            best = truth;
            truth == Some(true)
        });
        best
    }
}
