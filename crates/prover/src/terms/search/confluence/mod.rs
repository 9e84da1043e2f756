//! Confluence of term rewriting.

mod closing;
mod equivalent;
mod labelling;
mod peaks;
mod relative;
mod reversible;

use dpo_category::Budget;
use dpo_jungle::analysis::{TermPair, split, term_pairs};
use dpo_jungle::{System, Term, TermRule};
use itertools::Itertools;

use super::termination::Prover;
use super::terms::Reach;
use crate::effort::Effort;
use crate::terms::proof::{Confluence, Join, Peak, Steps};

/// A system with more critical pairs is left to the next level.
const MOST_PAIRS: usize = 2000;
/// No level looks at more reducts of one term.
const MOST_REDUCTS: usize = 20_000;
/// About how many symbols are built on the way to one normal form.
const NORMALIZING_WORK: usize = 20_000;
/// The shortest of so many joins is taken.
const MOST_MEETINGS: usize = 20;

/// A system with its critical pairs, and how hard to look at it.
pub(super) struct Subject<'a> {
    system: &'a System,
    pairs: Vec<TermPair>,
    effort: Effort,
    budget: &'a Budget,
}

pub(super) fn decide(
    system: &System,
    termination: &mut Prover<'_>,
    effort: Effort,
    budget: &Budget,
) -> Option<Result<Confluence, Peak>> {
    let subject = Subject::new(system, effort, budget)?;
    if let Some(proof) = subject
        .development_closed()
        .or_else(|| subject.strongly_closed())
    {
        return Some(Ok(proof));
    }
    subject.peak().map(Err).or_else(|| {
        let direct = subject
            .rule_labelling()
            .or_else(|| subject.knuth_bendix(termination))
            .or_else(|| subject.by_reversible_rules())
            .or_else(|| subject.by_duplication())
            .or_else(|| subject.by_critical_steps());
        direct
            .or_else(|| subject.by_equivalent_system())
            .or_else(|| subject.by_parts())
            .map(Ok)
            .or_else(|| {
                subject
                    .separated_peak()
                    .or_else(|| subject.regular_peak())
                    .map(Err)
            })
    })
}

impl<'a> Subject<'a> {
    pub(super) fn new(system: &'a System, effort: Effort, budget: &'a Budget) -> Option<Self> {
        let most = effort.scale(MOST_PAIRS);
        let pairs: Vec<TermPair> = term_pairs(system, budget).take(most).try_collect().ok()?;
        (pairs.len() < most).then_some(Self {
            system,
            pairs,
            effort,
            budget,
        })
    }

    /// The criteria that look at this system alone.
    fn directly(&self) -> Option<Confluence> {
        let closed = self
            .development_closed()
            .or_else(|| self.strongly_closed())
            .or_else(|| self.rule_labelling())
            .or_else(|| self.by_duplication());
        closed.or_else(|| self.knuth_bendix(&mut Prover::new(self.system, self.budget)))
    }

    fn knuth_bendix(&self, termination: &mut Prover<'_>) -> Option<Confluence> {
        let joins = self
            .pairs
            .iter()
            .map(|pair| self.join(pair.results.each_ref()))
            .collect::<Option<_>>()?;
        Some(Confluence::KnuthBendix(
            termination.attempt(self.effort)?.ok()?,
            joins,
        ))
    }

    fn by_parts(&self) -> Option<Confluence> {
        let symbols = |rule: &TermRule| {
            rule.left
                .symbols()
                .chain(rule.right.symbols())
                .collect_vec()
        };
        let parts = split(
            self.system,
            |one, other| !symbols(one).iter().any(|own| symbols(other).contains(own)),
            self.budget,
        )
        .ok()?;
        let prove = |part: Vec<usize>| {
            let system = self.system.restrict(part.iter().copied());
            let subject = Subject::new(&system, self.effort, self.budget)?;
            Some((
                part,
                subject
                    .directly()
                    .or_else(|| subject.by_equivalent_system())?,
            ))
        };
        (parts.len() > 1 && self.system.signature().sorts().len() <= 1).then(|| {
            parts
                .into_iter()
                .map(prove)
                .collect::<Option<_>>()
                .map(Confluence::Union)
        })?
    }

    /// Some reducts of `term`, about `least` at the lowest effort, labelled by rule.
    fn reducts(&self, term: &Term, least: usize) -> Reach<Term> {
        let largest = 2 * term.size() + 60;
        Reach::new(
            term.clone(),
            self.effort.scale(least).min(MOST_REDUCTS),
            self.budget,
            |term| {
                self.system
                    .steps(term)
                    .map(|(_, rule, result)| (result.size() <= largest).then_some((rule, result)))
                    .collect()
            },
        )
    }

    /// Steps towards a normal form, rightmost innermost, and whether they reach one.
    fn normalize(&self, term: &Term) -> (Steps, bool) {
        let mut steps = vec![term.clone()];
        let mut room = self.effort.scale(NORMALIZING_WORK);
        loop {
            let last = &steps[steps.len() - 1];
            let redex = last
                .root()
                .subterms()
                .enumerate()
                .rev()
                .find_map(|(position, part)| {
                    Some((position, self.system.root_steps(part).next()?.1))
                });
            let Some((position, result)) = redex else {
                return (steps, true);
            };
            let next = last.replace(position, result.root());
            room = room.saturating_sub(next.size() + 30);
            if room == 0
                || next.depth() > 2 * crate::terms::DEEPEST_RULE
                || self.budget.check().is_err()
            {
                return (steps, false);
            }
            steps.push(next);
        }
    }

    /// Steps from two terms to a common reduct.
    pub(super) fn join(&self, sides: [&Term; 2]) -> Option<Join> {
        let meet = |least: usize| {
            let [one, other] = sides.map(|side| self.reducts(side, least));
            let meetings =
                one.states.iter().enumerate().filter_map(|(here, state)| {
                    Some([one.path(here), other.path(other.find(state)?)])
                });
            meetings
                .take(MOST_MEETINGS)
                .min_by_key(|join| join[0].len() + join[1].len())
        };
        let by_normal_forms = || {
            let (one, _) = Some(self.normalize(sides[0])).filter(|(_, normal)| *normal)?;
            Some([one, self.normalize(sides[1]).0])
                .filter(|[one, other]| one.last() == other.last())
        };
        (sides[0] == sides[1])
            .then(|| sides.map(|side| vec![side.clone()]))
            .or_else(|| meet(6))
            .or_else(by_normal_forms)
            .or_else(|| meet(100))
    }

    fn is_left_linear(&self) -> bool {
        self.system.rules().iter().all(|rule| rule.left.is_linear())
    }

    fn is_linear(&self) -> bool {
        self.is_left_linear()
            && self
                .system
                .rules()
                .iter()
                .all(|rule| rule.right.is_linear())
    }
}
