//! Checking that the sizes of normal forms let no innermost chain stay in a component.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::evaluation::{Ending, Evaluation, Way};
use super::inequalities::{Sum, imply};
use super::trees::{Rule, Tree};
use super::{Checked, ensure, in_time};
use crate::terms::proof::{Affine, Outcome};

/// A way from one head to the next.
struct Transition {
    heads: [usize; 2],
    /// The places of the terms whose arguments are the variables of each head.
    places: [usize; 2],
    ending: Ending,
}

/// The pairs, the graph, and one of its components.
pub(super) struct Component<'a> {
    pub(super) pairs: &'a [Rule],
    pub(super) graph: &'a [Vec<usize>],
    pub(super) members: &'a [usize],
}

/// Drops the transitions from whose end no others lead back.
fn keep_cyclic(transitions: &mut Vec<Transition>, pairs: usize) {
    let successors = |pair: usize| {
        let leaving = transitions.iter().filter(move |own| own.heads[0] == pair);
        leaving.map(|own| own.heads[1])
    };
    let components = dpo_category::finite::strong_components(pairs, successors);
    transitions.retain(|own| {
        let has_both = |all: &Vec<usize>| own.heads.iter().all(|head| all.contains(head));
        components.iter().any(has_both)
    });
}

impl<'a> Evaluation<'a> {
    /// Checks that the `outcomes` cover a call, if the summaries cover all calls that it makes. Then they all hold, by
    /// induction on the length of an evaluation.
    fn summary_holds(&self, symbol: usize, outcomes: &[Outcome]) -> Checked {
        let rule = self
            .rules_of(symbol)
            .next()
            .ok_or("a function has no rule")?;
        let mut way = Way::default();
        let arguments = rule[0].arguments().iter().map(|_| way.fresh()).collect();
        let call = Tree::App(symbol, arguments);
        let place = way.add(call.clone());
        let result = way.call(call, true);
        for Ending { terms, facts } in self.endings(way)? {
            let values = terms[place].arguments().iter().chain([&terms[result]]);
            let follows = |fact: &Affine| {
                let claim = self.at(fact, values.clone());
                claim.and_then(|claim| imply(&facts, &claim, 0)) == Ok(true)
            };
            let covers = |outcome: &Outcome| {
                (outcome.root.is_none() || outcome.root == terms[result].symbol())
                    && outcome.facts.iter().all(follows)
            };
            in_time(self.budget)?;
            ensure(outcomes.iter().any(covers), "a summary misses a result")?;
        }
        Ok(())
    }

    /// Adds a copy of `pair` to `way`. Gives the copy, and the place of its variables.
    fn enter(way: &mut Way<'a>, pair: &Rule) -> (Rule, usize) {
        let pair = way.renamed(pair);
        way.add(pair[0].clone());
        let variables = pair[0].variables().into_iter().unique().map(Tree::Var);
        let place = way.add(Tree::App(0, variables.collect()));
        (pair, place)
    }

    /// Adds the call of a pair, with its arguments evaluated, and gives its place.
    fn leave(&self, way: &mut Way<'a>, call: &Tree) -> Checked<usize> {
        let symbol = call.symbol().ok_or("a pair calls a variable")?;
        let arguments = call.arguments().iter();
        let values = arguments.map(|own| self.value(way, own, self.sizes.peels));
        let call = Tree::App(symbol, values.collect());
        Ok(way.add(call))
    }

    fn transitions(&self, head: usize, component: &Component<'_>) -> Checked<Vec<Transition>> {
        let mut transitions = Vec::new();
        let mut way = Way::default();
        let ([_, call], start) = Self::enter(&mut way, &component.pairs[head]);
        let call = self.leave(&mut way, &call)?;
        let mut pending = vec![(head, way, call)];
        while let Some((last, way, call)) = pending.pop() {
            in_time(self.budget)?;
            let following = component.graph[last].iter();
            for &next in following.filter(|next| component.members.contains(next)) {
                let mut way = way.clone();
                let made = way.terms[call].clone();
                let ([left, right], end) = Self::enter(&mut way, &component.pairs[next]);
                if !self.sizes.heads.contains(&next) {
                    let call = self.leave(&mut way, &right)?;
                    pending.extend(way.unified(&left, &made).map(|way| (next, way, call)));
                } else if let Some(way) = way.unified(&left, &made) {
                    transitions.extend(self.endings(way)?.into_iter().map(|ending| Transition {
                        heads: [head, next],
                        places: [start, end],
                        ending,
                    }));
                }
            }
        }
        Ok(transitions)
    }

    /// Checks that `rank` does not rise in `transition`, and tells whether it falls from 0 or more.
    fn removes(&self, rank: &BTreeMap<usize, Affine>, transition: &Transition) -> Checked<bool> {
        let Ending { terms, facts } = &transition.ending;
        let value = |side: usize| -> Checked<Sum> {
            let function = rank
                .get(&transition.heads[side])
                .ok_or("a head has no rank")?;
            self.at(function, terms[transition.places[side]].arguments())
        };
        let before = value(0)?;
        let fall = before.clone().plus(-1, &value(1)?)?;
        in_time(self.budget)?;
        ensure(imply(facts, &fall, 0)?, "a rank may rise")?;
        Ok(imply(facts, &fall, 1)? && imply(facts, &before, 0)?)
    }

    /// Checks that no innermost chain stays in `component`.
    pub(super) fn ends(&self, component: &Component<'_>) -> Checked {
        let sizes = self.sizes;
        ensure(
            sizes.norm.values().all(|own| own.constant >= 0),
            "a size is negative",
        )?;
        let mut others = vec![false; component.graph.len()];
        for member in component.members {
            others[*member] = !sizes.heads.contains(member);
        }
        ensure(
            super::termination::cycles(component.graph, &others).is_empty(),
            "a cycle has no head",
        )?;
        for (&symbol, outcomes) in &sizes.summaries {
            self.summary_holds(symbol, outcomes)?;
        }
        let mut transitions = Vec::new();
        for &head in (component.members.iter()).filter(|own| sizes.heads.contains(own)) {
            transitions.extend(self.transitions(head, component)?);
        }
        keep_cyclic(&mut transitions, component.graph.len());
        for rank in &sizes.ranks {
            for transition in std::mem::take(&mut transitions) {
                if !self.removes(rank, &transition)? {
                    transitions.push(transition);
                }
            }
            keep_cyclic(&mut transitions, component.graph.len());
        }
        ensure(transitions.is_empty(), "no rank ends a cycle")
    }
}
