//! Unfailing completion (Bachmair, Dershowitz and Plaisted). An equation that cannot be oriented stays, and rewrites
//! wherever its instance decreases. The variables of the goal are constants.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dpo_category::Budget;
use dpo_jungle::{Head, Substitution, Subterm, Symbol, System, Term, TermRule, Variable};
use itertools::Itertools;

use super::Orientation;
use super::orders::is_greater;
use super::run::{Chain, LARGEST_TERM, needed};
use crate::effort::Effort;
use crate::terms::proof::{Completion, Order, Validity};
use crate::terms::search::termination::{apart, unify};

/// The work of one run.
const WORK: usize = 300_000;

#[derive(Clone)]
struct Fact {
    sides: [Term; 2],
    /// Whether the first side is always the greater.
    is_oriented: bool,
    lemma: usize,
}

impl Fact {
    fn directions(&self) -> impl Iterator<Item = [&Term; 2]> {
        let [one, other] = &self.sides;
        [[one, other], [other, one]]
            .into_iter()
            .take(if self.is_oriented { 1 } else { 2 })
    }

    fn rewrite(&self, term: Subterm<'_>, order: &Order) -> Option<Term> {
        self.directions()
            .filter(|[left, _]| left.head() == term.head() || left.size() == 1)
            .find_map(|[left, right]| {
                let result = term.rewrite(left, right)?;
                let is_closed = || {
                    right
                        .variables()
                        .all(|variable| left.variables().contains(&variable))
                };
                (self.is_oriented || (is_closed() && is_greater(order, term, result.root())))
                    .then_some(result)
            })
    }

    /// Whether the two terms are an instance of it, in some context.
    fn subsumes(&self, one: Subterm<'_>, other: Subterm<'_>) -> bool {
        let pair = |one: &Term, other: &Term| Term::apply(Symbol(0), [one, other]);
        let whole = pair(&one.to_term(), &other.to_term());
        let below = one
            .arguments()
            .zip(other.arguments())
            .filter(|(one, other)| one != other)
            .exactly_one();
        self.directions().any(|[left, right]| {
            Substitution::matching(pair(left, right).root(), whole.root()).is_some()
        }) || (one.head() == other.head()
            && below.is_ok_and(|(one, other)| self.subsumes(one, other)))
    }
}

struct Run<'a> {
    order: &'a Order,
    budget: &'a Budget,
    work: usize,
    facts: Vec<Fact>,
    lemmas: Vec<Chain>,
    queue: BinaryHeap<Reverse<(usize, Chain)>>,
}

impl Run<'_> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.work = self.work.checked_sub(work)?;
        self.budget.check().ok()
    }

    /// Rewrites the last term of `chain` to normal form.
    fn normalize_last(&mut self, chain: &mut Chain) -> Option<()> {
        loop {
            let term = chain.sides()[1];
            self.spend(term.size() * (1 + self.facts.len() / 4))?;
            let step = term
                .root()
                .subterms()
                .enumerate()
                .rev()
                .cartesian_product(&self.facts)
                .find_map(|((position, part), fact)| {
                    Some((
                        term.replace(position, fact.rewrite(part, self.order)?.root()),
                        fact.lemma,
                    ))
                });
            let Some((next, lemma)) = step else {
                return Some(());
            };
            if next.size() > LARGEST_TERM {
                return None;
            }
            chain.terms.push(next);
            chain.uses.push(lemma);
        }
    }

    fn normalize(&mut self, chain: &mut Chain) -> Option<()> {
        for _ in 0..2 {
            self.normalize_last(chain)?;
            chain.terms.reverse();
        }
        Some(())
    }

    fn is_redundant(&self, chain: &Chain) -> bool {
        let [one, other] = chain.sides();
        one == other
            || self
                .facts
                .iter()
                .any(|fact| !fact.is_oriented && fact.subsumes(one.root(), other.root()))
    }

    fn offer(&mut self, terms: Vec<Term>, uses: Vec<usize>) -> Option<()> {
        let mut chain = Chain { terms, uses };
        self.normalize(&mut chain)?;
        if !self.is_redundant(&chain) {
            self.queue.push(Reverse((
                chain.sides().iter().map(|side| side.size()).sum(),
                chain,
            )));
        }
        Some(())
    }

    fn add(&mut self, mut chain: Chain) -> Option<()> {
        if is_greater(self.order, chain.sides()[1].root(), chain.sides()[0].root()) {
            chain.terms.reverse();
        }
        chain.standardize();
        let sides = chain.sides().map(Term::clone);
        let new = Fact {
            is_oriented: is_greater(self.order, sides[0].root(), sides[1].root()),
            sides,
            lemma: self.lemmas.len(),
        };
        self.lemmas.push(chain);
        let order = self.order;
        let is_reducible = |old: &mut Fact| {
            old.sides
                .iter()
                .flat_map(|side| side.root().subterms())
                .any(|part| new.rewrite(part, order).is_some())
        };
        let reducible = self.facts.extract_if(.., is_reducible).collect_vec();
        self.facts.push(new.clone());
        reducible
            .into_iter()
            .try_for_each(|old| self.offer(old.sides.into(), vec![old.lemma]))?;
        self.facts.clone().iter().try_for_each(|old| {
            self.overlap(&new, old)
                .and_then(|()| self.overlap(old, &new))
        })
    }

    fn overlap(&mut self, outer: &Fact, inner: &Fact) -> Option<()> {
        let inner_directions = inner
            .directions()
            .map(|sides| sides.map(apart))
            .collect_vec();
        for ([left, right], [from, to]) in outer.directions().cartesian_product(&inner_directions) {
            self.spend(left.size())?;
            for (position, part) in left
                .root()
                .subterms()
                .enumerate()
                .filter(|(_, part)| part.head().symbol().is_some())
            {
                let Some(unifier) = unify(part, from.root()) else {
                    continue;
                };
                let [one, peak, other] = [right, left, &left.replace(position, to.root())]
                    .map(|term| unifier.apply(term.root()));
                if !is_greater(self.order, one.root(), peak.root())
                    && !is_greater(self.order, other.root(), peak.root())
                {
                    self.offer(vec![one, peak, other], vec![outer.lemma, inner.lemma])?;
                }
            }
        }
        Some(())
    }

    /// Saturates until the `goal` is joined, or nothing is left to do. Gives the chain between its sides, if they join, and
    /// else their normal forms.
    fn saturate(&mut self, goal: &[Term; 2]) -> Option<Result<Chain, [Term; 2]>> {
        let mut ends = goal.clone().map(|side| Chain {
            terms: vec![side],
            uses: Vec::new(),
        });
        loop {
            ends.iter_mut()
                .try_for_each(|end| self.normalize_last(end))?;
            let [one, other] = &ends;
            let forms = [one.sides()[1], other.sides()[1]];
            let link = self
                .facts
                .iter()
                .find(|fact| fact.subsumes(forms[0].root(), forms[1].root()));
            if forms[0] == forms[1] || link.is_some() {
                let terms = one
                    .terms
                    .iter()
                    .chain(other.terms.iter().rev())
                    .dedup()
                    .cloned()
                    .collect();
                return Some(Ok(Chain {
                    terms,
                    uses: one
                        .uses
                        .iter()
                        .chain(&other.uses)
                        .copied()
                        .chain(link.map(|fact| fact.lemma))
                        .collect(),
                }));
            }
            loop {
                let Some(Reverse((_, mut chain))) = self.queue.pop() else {
                    return Some(Err(forms.map(Term::clone)));
                };
                self.normalize(&mut chain)?;
                if !self.is_redundant(&chain) {
                    self.add(chain)?;
                    break;
                }
            }
        }
    }
}

pub(crate) fn decide(
    equations: &System,
    sides: [&Term; 2],
    effort: Effort,
    budget: &Budget,
) -> Option<Validity> {
    let mut signature = equations.signature().clone();
    if signature.sorts().len() > 1 {
        return None;
    }
    let first_constant = signature.symbols().len() as u32;
    for variable in (0..sides[0].variable_bound().max(sides[1].variable_bound())).map(Variable) {
        let name = signature.unused_name(signature.name(Head::Variable(variable)).into());
        signature.add_unsorted(&name, 0).ok()?;
    }
    let freeze = |head: Head| {
        head.variable().map_or(head, |variable| {
            Head::Symbol(Symbol(first_constant + variable.0))
        })
    };
    let thaw = |head: Head| {
        head.symbol()
            .and_then(|symbol| symbol.0.checked_sub(first_constant))
            .map_or(head, |index| Head::Variable(Variable(index)))
    };
    let goal = sides.map(|side| side.map_heads(freeze));
    (0..4).find_map(|attempt| {
        let order = Orientation::default().order(&signature, attempt).ok()?;
        let mut run = Run {
            order: &order,
            budget,
            work: effort.scale(WORK),
            facts: Vec::new(),
            lemmas: Vec::new(),
            queue: BinaryHeap::new(),
        };
        equations.rules().iter().try_for_each(|rule| {
            run.offer(vec![rule.left.clone(), rule.right.clone()], Vec::new())
        })?;
        match run.saturate(&goal)? {
            Ok(chain) => {
                let mut lemmas = needed(run.lemmas, chain.uses);
                lemmas.push(
                    chain
                        .terms
                        .iter()
                        .map(|term| term.map_heads(thaw))
                        .collect(),
                );
                Some(Validity::Derived(lemmas))
            }
            Err(forms) => {
                let mut system = System::new(signature.clone());
                for Fact {
                    sides: [left, right],
                    is_oriented,
                    ..
                } in &run.facts
                {
                    let variables = |side: &Term| side.variables().sorted().dedup().collect_vec();
                    if !is_oriented
                        && (variables(left) != variables(right)
                            || left.size() == 1
                            || right.size() == 1)
                    {
                        return None;
                    }
                    system
                        .add_rule(TermRule::new(left.clone(), right.clone()))
                        .ok()?;
                }
                let lemmas = needed(run.lemmas, run.facts.iter().map(|fact| fact.lemma));
                Some(Validity::Saturated(
                    Box::new(Completion {
                        system,
                        order,
                        lemmas,
                    }),
                    forms,
                ))
            }
        }
    })
}
