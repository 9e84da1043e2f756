//! All ways in which innermost evaluation can go, for terms whose variables stand for normal forms.

use std::collections::BTreeMap;

use dpo_category::Budget;
use itertools::Itertools;

use super::inequalities::{Sum, contradict};
use super::trees::Tree::{App, Var};
use super::trees::{self, Rule, Tree};
use super::{Checked, ensure, in_time};
use crate::terms::proof::{Affine, Sizes};

/// The checker gives up on calls that are unfolded deeper, as those of a recursive function without a summary would be.
const DEEPEST: usize = 24;

/// A call on normal forms, and its result, by their places among the terms of a way.
#[derive(Clone, Copy)]
struct Call {
    term: usize,
    result: usize,
    is_peeled: bool,
    /// The number of unfoldings that it lies in.
    depth: usize,
}

/// One way to evaluate. The arguments of each of its terms are normal forms.
#[derive(Clone, Default)]
pub(super) struct Way<'a> {
    pub(super) terms: Vec<Tree>,
    /// The calls of which nothing is known yet.
    open: Vec<Call>,
    summarised: Vec<(Call, &'a [Affine])>,
    variables: u32,
}

impl Way<'_> {
    /// Adds a term, and gives its place.
    pub(super) fn add(&mut self, term: Tree) -> usize {
        self.terms.push(term);
        self.terms.len() - 1
    }

    pub(super) fn fresh(&mut self) -> Tree {
        self.variables += 1;
        Var(self.variables - 1)
    }

    pub(super) fn renamed(&mut self, rule: &Rule) -> Rule {
        let variables = rule.iter().flat_map(Tree::variables).unique();
        let new: BTreeMap<u32, Tree> = variables.map(|old| (old, self.fresh())).collect();
        rule.each_ref()
            .map(|side| side.map(&|old| new[&old].clone()))
    }

    pub(super) fn unified(mut self, one: &Tree, other: &Tree) -> Option<Self> {
        self.terms = trees::unified(one, other, self.terms)?;
        Some(self)
    }

    /// Adds a call that is unfolded in any case if `is_peeled`. Gives the place of its result.
    pub(super) fn call(&mut self, term: Tree, is_peeled: bool) -> usize {
        let result = self.fresh();
        let [term, result] = [term, result].map(|own| self.add(own));
        self.open.push(Call {
            term,
            result,
            is_peeled,
            depth: 0,
        });
        result
    }
}

/// A way that has no open calls, and what it tells about the sizes of its variables.
pub(super) struct Ending {
    pub(super) terms: Vec<Tree>,
    pub(super) facts: Vec<Sum>,
}

pub(super) struct Evaluation<'a> {
    pub(super) rules: &'a [Rule],
    pub(super) sizes: &'a Sizes,
    pub(super) budget: &'a Budget,
}

impl<'a> Evaluation<'a> {
    pub(super) fn rules_of(&self, symbol: usize) -> impl Iterator<Item = &'a Rule> {
        let rules = self.rules.iter();
        rules.filter(move |rule| rule[0].symbol() == Some(symbol))
    }

    /// The number of arguments of `symbol`. `None` if no rule has it.
    fn arity(&self, symbol: usize) -> Option<usize> {
        let mut parts = self.rules.iter().flatten().flat_map(Tree::subterms);
        let part = parts.find(|part| part.symbol() == Some(symbol))?;
        Some(part.arguments().len())
    }

    fn size(&self, term: &Tree) -> Checked<Sum> {
        let (symbol, arguments) = match term {
            Var(variable) => return Ok(Sum::variable(*variable)),
            App(symbol, arguments) => (symbol, arguments),
        };
        let Some(own) = self.sizes.norm.get(symbol) else {
            return Ok(Sum::default());
        };
        let mut parts = own.factors.iter().zip(arguments);
        parts.try_fold(Sum::constant(own.constant), |sum, (&factor, argument)| {
            sum.plus(factor.into(), &self.size(argument)?)
        })
    }

    /// The value of `function` at the sizes of `terms`.
    pub(super) fn at<'t>(
        &self,
        function: &Affine,
        terms: impl IntoIterator<Item = &'t Tree>,
    ) -> Checked<Sum> {
        let mut parts = function.factors.iter().zip(terms);
        parts.try_fold(Sum::constant(function.constant), |sum, (&factor, term)| {
            sum.plus(factor.into(), &self.size(term)?)
        })
    }

    /// The normal form of `term`, with a variable for the result of each call. `peels` is as in the proof.
    pub(super) fn value(&self, way: &mut Way<'a>, term: &Tree, peels: bool) -> Tree {
        let App(symbol, arguments) = term else {
            return term.clone();
        };
        let values = arguments.iter().map(|own| self.value(way, own, peels));
        let values = values.collect_vec();
        if self.rules_of(*symbol).next().is_none() {
            return App(*symbol, values);
        }
        let is_peeled = peels && values.iter().any(|value| value.symbol().is_some());
        let result = way.call(App(*symbol, values), is_peeled);
        way.terms[result].clone()
    }

    /// The ways on, one for each thing that `call` can do.
    fn branches(&self, way: &Way<'a>, call: Call) -> Checked<Vec<Way<'a>>> {
        let [term, result] = [call.term, call.result].map(|place| &way.terms[place]);
        let symbol = term.symbol().ok_or("a variable is called")?;
        let mut ways = Vec::new();
        if let Some(outcomes) = self.sizes.summaries.get(&symbol)
            && !call.is_peeled
        {
            for outcome in outcomes {
                let mut way = way.clone();
                way.summarised.push((call, &outcome.facts));
                let shape = match outcome.root {
                    Some(root) => {
                        let arity = self.arity(root).ok_or("a summary has an unknown symbol")?;
                        App(root, (0..arity).map(|_| way.fresh()).collect())
                    }
                    None => way.fresh(),
                };
                ways.extend(way.unified(&shape, result));
            }
            return Ok(ways);
        }
        ensure(call.depth < DEEPEST, "a recursive function has no summary")?;
        let both = |term: &Tree, result: &Tree| App(0, vec![term.clone(), result.clone()]);
        for rule in self.rules_of(symbol) {
            let mut way = way.clone();
            let [left, right] = way.renamed(rule);
            let earlier = way.open.len();
            let value = self.value(&mut way, &right, false);
            (way.open[earlier..].iter_mut()).for_each(|inner| inner.depth = call.depth + 1);
            ways.extend(way.unified(&both(&left, &value), &both(term, result)));
        }
        // Or no rule applies, and the call is a normal form.
        let mut stuck = way.clone();
        stuck.add(App(0, vec![term.clone()]));
        ways.extend(stuck.unified(term, result));
        Ok(ways)
    }

    fn is_possible(&self, way: &Way<'a>) -> bool {
        let mut parts = (way.terms.iter()).flat_map(|term| term.subterms().into_iter().skip(1));
        !parts.any(|part| {
            self.rules
                .iter()
                .any(|rule| rule[0].matching(part).is_some())
        })
    }

    /// All ways to complete `start`, but for some that are impossible.
    pub(super) fn endings(&self, start: Way<'a>) -> Checked<Vec<Ending>> {
        let mut endings = Vec::new();
        let mut pending = vec![start];
        while let Some(mut way) = pending.pop() {
            in_time(self.budget)?;
            if !self.is_possible(&way) {
                continue;
            }
            if let Some(call) = way.open.pop() {
                pending.extend(self.branches(&way, call)?);
                continue;
            }
            let mut facts = Vec::new();
            for &(call, known) in &way.summarised {
                let terms = way.terms[call.term].arguments().iter();
                let terms = terms.chain([&way.terms[call.result]]);
                for fact in known {
                    facts.push(self.at(fact, terms.clone())?);
                }
            }
            if !contradict(facts.clone())? {
                let terms = way.terms;
                endings.push(Ending { terms, facts });
            }
        }
        Ok(endings)
    }
}
