//! One run of completion in one order: the smallest equation first, with the rules kept interreduced.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dpo_category::Budget;
use dpo_jungle::analysis::TermPair;
use dpo_jungle::{System, Term, TermRule};
use itertools::Itertools;

use super::orders::is_greater;
use crate::terms::proof::{Lemmas, Order};

/// A run that meets a larger term, or this many equations that it cannot orient, is given up.
pub(super) const LARGEST_TERM: usize = 2 * crate::terms::DEEPEST_RULE;
const MOST_POSTPONED: usize = 60;

pub(super) enum Stuck {
    Unorientable([Term; 2]),
    Unfinished,
}

/// Terms of which each is one step from the next, with the lemmas that those steps use. Unless the run records, only the
/// two ends are kept.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Chain {
    pub(super) terms: Vec<Term>,
    pub(super) uses: Vec<usize>,
}

impl Chain {
    /// Numbers its variables in the order in which they appear.
    pub(super) fn standardize(&mut self) {
        let order = self
            .terms
            .iter()
            .flat_map(Term::variables)
            .unique()
            .collect_vec();
        let rename = |variable| {
            dpo_jungle::Variable(order.iter().take_while(|&&own| own != variable).count() as u32)
        };
        self.terms
            .iter_mut()
            .for_each(|term| *term = term.rename(rename));
    }

    pub(super) fn sides(&self) -> [&Term; 2] {
        [&self.terms[0], &self.terms[self.terms.len() - 1]]
    }
}

struct Run<'a> {
    order: &'a Order,
    budget: &'a Budget,
    record: bool,
    work: usize,
    /// Each with the number of its lemma.
    rules: Vec<(TermRule, usize)>,
    lemmas: Vec<Chain>,
    queue: BinaryHeap<Reverse<(usize, usize, Chain)>>,
    count: usize,
    postponed: Vec<Chain>,
}

/// The convergent system, and with `record` the lemmas that its rules rest on.
pub(super) fn complete(
    equations: &System,
    order: &Order,
    work: usize,
    record: bool,
    budget: &Budget,
) -> Result<(System, Lemmas), Stuck> {
    let mut run = Run {
        order,
        budget,
        record,
        work,
        rules: Vec::new(),
        lemmas: Vec::new(),
        queue: BinaryHeap::new(),
        count: 0,
        postponed: Vec::new(),
    };
    equations
        .rules()
        .iter()
        .for_each(|rule| run.push(vec![rule.left.clone(), rule.right.clone()], Vec::new()));
    while let Some(Reverse((_, _, chain))) = run.queue.pop() {
        run.treat(chain)?;
    }
    if let Some(chain) = run.postponed.first() {
        return Err(Stuck::Unorientable(Term::standardize(chain.sides())));
    }
    let mut system = System::new(equations.signature().clone());
    let lemmas = needed(run.lemmas, run.rules.iter().map(|rule| rule.1));
    run.rules
        .into_iter()
        .try_for_each(|(rule, _)| system.add_rule(rule))
        .map_err(|_| Stuck::Unfinished)?;
    Ok((system, lemmas))
}

/// Those of `lemmas` that the `wanted` ones rest on.
pub(super) fn needed(lemmas: Vec<Chain>, wanted: impl IntoIterator<Item = usize>) -> Lemmas {
    let mut is_needed = vec![false; lemmas.len()];
    wanted.into_iter().for_each(|lemma| is_needed[lemma] = true);
    for (number, lemma) in lemmas.iter().enumerate().rev() {
        if is_needed[number] {
            lemma.uses.iter().for_each(|&used| is_needed[used] = true);
        }
    }
    lemmas
        .into_iter()
        .zip(is_needed)
        .filter(|(_, is_needed)| *is_needed)
        .map(|(lemma, _)| lemma.terms)
        .collect()
}

impl Run<'_> {
    fn push(&mut self, terms: Vec<Term>, uses: Vec<usize>) {
        let chain = Chain { terms, uses };
        self.count += 1;
        self.queue.push(Reverse((
            chain.sides().iter().map(|side| side.size()).sum(),
            self.count,
            chain,
        )));
    }

    fn spend(&mut self, work: usize) -> Result<(), Stuck> {
        self.work = self.work.checked_sub(work).ok_or(Stuck::Unfinished)?;
        self.budget.check().map_err(|_| Stuck::Unfinished)
    }

    /// Rewrites the last term of `chain` to normal form, from the right and from the inside out.
    fn normalize(&mut self, chain: &mut Chain) -> Result<(), Stuck> {
        let mut term = chain.sides()[1].clone();
        let mut position = term.size();
        let mut work = 0;
        while position > 0 {
            position -= 1;
            let part = term.at(position);
            let mut fitting = self.rules.iter().filter(|(rule, _)| {
                rule.left.head() == part.head() && rule.left.size() <= part.size()
            });
            work += 1 + self.rules.len() / 8;
            let Some((result, lemma)) = fitting
                .find_map(|(rule, lemma)| Some((part.rewrite(&rule.left, &rule.right)?, *lemma)))
            else {
                continue;
            };
            term = term.replace(position, result.root());
            position += result.size();
            self.spend(std::mem::take(&mut work) + term.size() / 4 + 4)?;
            if term.size() > LARGEST_TERM {
                return Err(Stuck::Unfinished);
            }
            if self.record {
                chain.terms.push(term.clone());
                chain.uses.push(lemma);
            }
        }
        if !self.record {
            chain.terms.splice(1.., [term]);
        }
        self.spend(work)
    }

    fn normalize_both(&mut self, chain: &mut Chain) -> Result<bool, Stuck> {
        for _ in 0..2 {
            self.normalize(chain)?;
            chain.terms.reverse();
        }
        Ok(chain.sides()[0] != chain.sides()[1])
    }

    fn treat(&mut self, mut chain: Chain) -> Result<(), Stuck> {
        if !self.normalize_both(&mut chain)? {
            return Ok(());
        }
        for _ in 0..2 {
            if is_greater(self.order, chain.sides()[0].root(), chain.sides()[1].root()) {
                return self.add_rule(chain);
            }
            chain.terms.reverse();
        }
        let sides = Term::standardize(chain.sides());
        if self
            .postponed
            .iter()
            .all(|other| Term::standardize(other.sides()) != sides)
        {
            self.postponed.push(chain);
        }
        if self.postponed.len() > MOST_POSTPONED {
            Err(Stuck::Unorientable(Term::standardize(
                self.postponed[0].sides(),
            )))
        } else {
            Ok(())
        }
    }

    /// Records `chain` as a lemma, with its variables in standard order, and gives its rule.
    fn lemma(&mut self, mut chain: Chain) -> (TermRule, usize) {
        chain.standardize();
        let rule = TermRule::new(chain.sides()[0].clone(), chain.sides()[1].clone());
        self.lemmas.push(chain);
        (rule, self.lemmas.len() - 1)
    }

    fn add_rule(&mut self, chain: Chain) -> Result<(), Stuck> {
        let (new, lemma) = self.lemma(chain);
        let reduces = |term: &Term| {
            term.root()
                .subterms()
                .any(|part| part.head() == new.left.head() && part.is_instance_of(new.left.root()))
        };
        for (old, lemma) in self
            .rules
            .extract_if(.., |(old, _)| reduces(&old.left))
            .collect_vec()
        {
            self.push(vec![old.left, old.right], vec![lemma]);
        }
        for chain in self
            .postponed
            .extract_if(.., |chain| chain.sides().into_iter().any(reduces))
            .collect_vec()
        {
            self.push(chain.terms, chain.uses);
        }
        self.rules.push((new.clone(), lemma));
        for index in 0..self.rules.len() {
            let (old, used) = self.rules[index].clone();
            if reduces(&old.right) {
                let mut chain = Chain {
                    terms: vec![old.left, old.right],
                    uses: vec![used],
                };
                self.normalize(&mut chain)?;
                self.rules[index] = self.lemma(chain);
            }
        }
        for (old, used) in self.rules.clone() {
            for (outer, inner) in [(&new, &old), (&old, &new)]
                .into_iter()
                .take(if used == lemma { 1 } else { 2 })
            {
                self.spend(outer.left.size() + outer.right.size())?;
                for pair in (0..outer.left.size())
                    .filter_map(|position| TermPair::of(outer, inner, position, [0, 1]))
                {
                    let TermPair {
                        peak,
                        results: [one, other],
                        ..
                    } = pair.map_err(|_| Stuck::Unfinished)?;
                    self.spend(peak.size() + one.size() + other.size())?;
                    let mut chain = Chain {
                        terms: vec![one, peak, other],
                        uses: vec![lemma, used],
                    };
                    if self.normalize_both(&mut chain)? {
                        self.push(chain.terms, chain.uses);
                    }
                }
            }
        }
        Ok(())
    }
}
