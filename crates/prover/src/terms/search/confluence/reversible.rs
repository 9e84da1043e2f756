//! Terminating rules beside reversible ones, such as commutativity, and their completion (Aoto and Toyama 2012).

use dpo_jungle::analysis::TermPair;
use dpo_jungle::{Substitution, System, Term};
use itertools::{Itertools, iproduct};

use super::Subject;
use super::equivalent::MOST_RULES;
use crate::effort::Effort;
use crate::terms::proof::{Confluence, Join, Steps};
use crate::terms::search::termination::Prover;

/// The most rules that are added.
const MOST_ADDED: usize = 12;
/// So many reducts of a term are searched for a join.
const REDUCTS: usize = 40;
/// So many results of reversible steps are tried.
const VARIANTS: usize = 30;

fn last(steps: &Steps) -> &Term {
    &steps[steps.len() - 1]
}

fn ends(steps: &Steps) -> [Term; 2] {
    Term::standardize([&steps[0], last(steps)])
}

/// `steps` by the rules of `system`, each of which is one of `derivations`, as a derivation by the given rules.
fn expanded(steps: &[Term], system: &System, derivations: &[Steps]) -> Option<Steps> {
    let mut all = vec![steps.first()?.clone()];
    for (from, to) in steps.iter().tuple_windows() {
        let (position, rule, _) = system.steps(from).find(|step| step.2 == *to)?;
        let values = Substitution::matching(derivations[rule][0].root(), from.at(position))?;
        all.extend(
            derivations[rule][1..]
                .iter()
                .map(|term| from.replace(position, values.apply(term.root()).root())),
        );
    }
    Some(all)
}

/// Derivations as rules: the directed ones, and then the reversible ones.
struct Parts<'a> {
    derivations: &'a [Steps],
    all: Subject<'a>,
    directed: Subject<'a>,
    reversible: Subject<'a>,
}

impl Parts<'_> {
    fn close(&self, pair: &TermPair) -> Option<Join> {
        let [one, other] = pair
            .results
            .each_ref()
            .map(|side| self.directed.reducts(side, REDUCTS));
        one.states.iter().enumerate().find_map(|(here, state)| {
            let there = other.find(state).or_else(|| {
                self.reversible
                    .system
                    .steps(state)
                    .find_map(|step| other.find(&step.2))
            })?;
            Some([one.path(here), other.path(there)])
        })
    }

    /// `steps`, on to a normal form, and then to the variant whose variables are most in the order of the start.
    fn polished(&self, steps: &[Term]) -> Option<Steps> {
        let (normal, true) = self.directed.normalize(steps.last()?) else {
            return None;
        };
        let variants = self.reversible.reducts(last(&normal), VARIANTS);
        let disorder = |term: &Term| {
            let places = term
                .variables()
                .map(|variable| steps[0].variables().position(|own| own == variable))
                .collect_vec();
            places
                .iter()
                .tuple_combinations()
                .filter(|(one, other)| one > other)
                .count()
        };
        let best = variants
            .states
            .iter()
            .position_min_by_key(|term| disorder(term))?;
        expanded(
            &[steps, &normal[1..], &variants.path(best)[1..]].concat(),
            self.all.system,
            self.derivations,
        )
    }

    /// The rule that takes the reversible step of `pair` back, and then makes its other step.
    fn missing_rule(&self, pair: &TermPair) -> Option<Steps> {
        let side = pair
            .rules
            .iter()
            .position(|&rule| rule >= self.directed.system.rules().len())?;
        let start = &pair.results[side];
        if !start.is_linear() || self.directed.system.steps(start).next().is_some() {
            return None;
        }
        self.polished(&[
            start.clone(),
            pair.peak.clone(),
            pair.results[1 - side].clone(),
        ])
    }
}

impl Subject<'_> {
    fn beside<'b>(&'b self, system: &'b System) -> Subject<'b> {
        Subject {
            system,
            pairs: Vec::new(),
            effort: Effort::LEAST,
            budget: self.budget,
        }
    }

    /// The directed rules, and the reversible ones with their reverses.
    fn split_reversible(&self) -> [Vec<Steps>; 2] {
        let [mut directed, mut reversible] = [Vec::new(), Vec::new()];
        for rule in self.system.rules() {
            let forward = vec![rule.left.clone(), rule.right.clone()];
            let reach = self.reducts(&rule.right, REDUCTS);
            match reach.find(&rule.left) {
                Some(_) if rule.left == rule.right => {}
                Some(back) => reversible.extend([forward, reach.path(back)]),
                None => directed.push(forward),
            }
        }
        [directed, reversible.into_iter().unique_by(ends).collect()]
    }

    /// Whether the criterion allows that some directed rule duplicates.
    fn allows_duplication([directed, reversible]: [&System; 2]) -> bool {
        iproduct!(directed.rules(), reversible.rules()).all(|(rule, other)| {
            let parts = rule.left.root().subterms().skip(1);
            let mut overlaps = parts.filter(|&part| {
                part.head().symbol().is_some()
                    && crate::terms::search::terms::agree(part, other.left.root())
            });
            overlaps.all(|part| {
                part.to_term().variables().eq(rule.left.variables())
                    && rule.left.variables().next().is_some()
            })
        })
    }

    pub(super) fn by_reversible_rules(&self) -> Option<Confluence> {
        if !self.is_left_linear() || self.system.rules().len() > MOST_RULES {
            return None;
        }
        let [mut directed, reversible] = self.split_reversible();
        for round in (0..=MOST_ADDED).take_while(|_| !reversible.is_empty()) {
            let derivations = [&directed[..], &reversible].concat();
            let [all, first, second] = [
                self.system_of(&derivations)?,
                self.system_of(&directed)?,
                self.system_of(&reversible)?,
            ];
            all.check_plain().ok()?;
            let parts = Parts {
                derivations: &derivations,
                all: Subject::new(&all, Effort::LEAST, self.budget)?,
                directed: self.beside(&first),
                reversible: self.beside(&second),
            };
            if round == 0 {
                directed = first
                    .rules()
                    .iter()
                    .map(|rule| parts.polished(&[rule.left.clone(), rule.right.clone()]))
                    .collect::<Option<_>>()?;
                continue;
            }
            let pairs = parts
                .all
                .pairs
                .iter()
                .filter(|pair| pair.rules.iter().any(|&rule| rule < directed.len()));
            let (joins, open): (Vec<Join>, Vec<&TermPair>) = pairs
                .map(|pair| parts.close(pair).ok_or(pair))
                .partition_result();
            if !open.is_empty() {
                directed.push(
                    open.into_iter()
                        .filter_map(|pair| parts.missing_rule(pair))
                        .min_by_key(|steps| steps[0].size())?,
                );
                continue;
            }
            if !parts.directed.is_linear() && !Self::allows_duplication([&first, &second]) {
                return None;
            }
            let termination = Prover::new(&first, self.budget)
                .attempt(self.effort)?
                .ok()?;
            let given = self
                .system
                .rules()
                .iter()
                .map(|rule| parts.all.join([&rule.left, &rule.right]))
                .collect::<Option<_>>()?;
            let inner = Confluence::Reversible(directed.len(), termination, joins);
            return Some(Confluence::Equivalent(
                derivations.clone(),
                given,
                Box::new(inner),
            ));
        }
        None
    }
}
