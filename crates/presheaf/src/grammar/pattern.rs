//! The elements that a left side, a condition or an aggregate adds to those around it.

use dpo_hypergraph::{Clause, Expr, Item};
use itertools::Itertools;

use super::fault::Fault;
use super::scope::Scope;
use super::values::equality;
use crate::named::Clash;

#[derive(Clone)]
pub(super) struct Pattern<'a> {
    pub(super) outer: &'a Scope<'a>,
    /// The elements of `outer`, and then its own.
    pub(super) scope: Scope<'a>,
    /// Its items, each with its element.
    pub(super) items: Vec<(usize, &'a Item)>,
    /// That the outer elements are one which it needs to be.
    pub(super) tests: Vec<Expr>,
}

impl<'a> Pattern<'a> {
    /// The pattern of `items`. `clauses` may tell the sorts of its names.
    pub(super) fn new(
        outer: &'a Scope<'a>,
        items: &[&'a Item],
        clauses: &[Clause],
    ) -> Result<Self, Fault> {
        let mut scope = outer.clone();
        scope.look_ahead(items, clauses);
        let items: Vec<(usize, &Item)> = items
            .iter()
            .map(|&item| scope.add_item(item).map(|element| (element, item)))
            .try_collect()?;
        let stated = items.iter().filter(|(_, item)| item.ends.is_some());
        let stated = stated.map(|&(element, _)| element).collect_vec();
        let first = outer.len();
        let clashes = scope.grow(first, |elements| elements.complete_pattern(first, &stated))?;
        let mut pattern = Self {
            outer,
            scope,
            items,
            tests: Vec::new(),
        };
        pattern.heed(clashes)?;
        Ok(pattern)
    }

    /// Takes note of elements that have become one.
    fn heed(&mut self, clashes: Vec<Clash>) -> Result<(), Fault> {
        for clash in clashes {
            if clash.pair[1] < self.outer.len() {
                let [one, other] = clash
                    .pair
                    .map(|element| Expr::Name(self.outer.names[element].clone()));
                self.tests.push(equality(one, other));
            } else if clash
                .pair
                .iter()
                .all(|element| self.scope.given.contains(element))
            {
                return Err(self.scope.explain(clash));
            }
        }
        Ok(())
    }

    /// Lets it match only where the two elements of `demand` are one.
    pub(super) fn identify(&mut self, demand: Clash) -> Result<(), Fault> {
        let elements = &mut self.scope.presentation;
        elements.identify(demand.pair, demand.pair[0], demand.equation);
        let clashes = elements.take_clashes();
        self.heed(clashes)
    }

    /// Lets it match the images of these open elements too.
    pub(super) fn unfold(&mut self, open: &[usize]) -> Result<(), Fault> {
        let first = self.scope.len();
        let clashes = self.scope.grow(first, |elements| elements.unfold(open))?;
        self.heed(clashes)
    }

    /// The elements that it adds.
    pub(super) fn own(&self) -> impl Iterator<Item = usize> {
        self.scope.presentation.classes_from(self.outer.len())
    }

    /// The elements around it.
    pub(super) fn inherited(&self) -> impl Iterator<Item = usize> {
        let all = self.scope.presentation.classes_from(0);
        all.take_while(|&element| element < self.outer.len())
    }

    /// Whether it is the first to match the images of this outer element.
    pub(super) fn opens_up(&self, element: usize) -> bool {
        self.outer.presentation.is_open(element) && !self.scope.presentation.is_open(element)
    }
}
