//! Checking confluence of term rewriting, and its refutation.

use dpo_category::Budget;
use dpo_jungle::{System, TermRule};
use itertools::Itertools;

use super::orders::{Decrease, is_sound, orients};
use super::pairs::usable_rules;
use super::termination::Claim;
use super::trees::{self, CriticalPair, Rule, Tree};
use super::{Checked, ensure, graphs, in_time, partition, termination};
use crate::terms::proof::{Confluence, Join, Monotonicity, Peak};

pub(super) fn diverges(system: &System, peak: &Peak, budget: &Budget) -> Checked {
    let rules = trees::rules(system);
    let [start, one] = trees::derivation(system, &rules, &peak.sides[0])?;
    let [other_start, other] = trees::derivation(system, &rules, &peak.sides[1])?;
    ensure(start == other_start, "the derivations start differently")?;
    let symbols = system.signature().symbols().len();
    // No step instantiates a variable, so each acts as a constant of its own.
    let ends = [&one, &other]
        .map(|end| end.map(&|variable| Tree::App(symbols + variable as usize, Vec::new())));
    if let Some(automaton) = &peak.automaton {
        return super::automata::keeps_apart(automaton, &rules, &ends, budget);
    }
    if let Some(order) = &peak.separation {
        let [first, second] = ends
            .each_ref()
            .map(|end| usable_rules(vec![end], &rules, &|_, _| true));
        let rising = first
            .into_iter()
            .map(|[left, right]| [right.clone(), left.clone()]);
        let weak = rising.chain(second.into_iter().cloned()).collect_vec();
        system.check_plain().map_err(|error| error.to_string())?;
        is_sound(order, weak.iter().chain([&ends]), Monotonicity::Weak)?;
        return ensure(
            orients(order, &ends, Decrease::Strict)
                && weak.iter().all(|rule| orients(order, rule, Decrease::Weak)),
            "the order does not separate the ends",
        );
    }
    if peak.finite {
        let reducts = |term: &Tree| {
            Ok(term
                .replacements(&|part| rules.iter().filter_map(|rule| part.rewrite(rule)).collect()))
        };
        return ensure(
            trees::closure(one, reducts, budget)?
                .is_disjoint(&trees::closure(other, reducts, budget)?),
            "the ends have a common reduct",
        );
    }
    let lefts = rules.iter().map(|rule| &rule[0]).collect_vec();
    let [one, other] = ends.map(|end| end.cap(&lefts));
    ensure(
        !one.is_compatible(&other),
        "the ends may have a common reduct",
    )
}

/// A join whose steps are checked.
struct Replayed {
    starts: Rule,
    ends: Rule,
    terms: [Vec<Tree>; 2],
}

impl Replayed {
    fn meets(&self) -> bool {
        self.ends[0] == self.ends[1]
    }
}

fn replay(system: &System, joins: &[Join], budget: &Budget) -> Checked<Vec<Replayed>> {
    let rules = trees::rules(system);
    let one = |join: &Join| {
        in_time(budget)?;
        let [a, b] = trees::derivation(system, &rules, &join[0])?;
        let [c, d] = trees::derivation(system, &rules, &join[1])?;
        Ok(Replayed {
            starts: trees::standard([&a, &c]),
            ends: [b, d],
            terms: join
                .each_ref()
                .map(|side| side.iter().map(trees::tree).collect()),
        })
    };
    joins.iter().map(one).collect()
}

/// Checks that each critical pair has a join that `closes` it.
fn all_closed(
    system: &System,
    joins: &[Join],
    budget: &Budget,
    closes: impl Fn(&CriticalPair, &Replayed) -> bool,
) -> Checked {
    let joins = replay(system, joins, budget)?;
    trees::critical_pairs(&trees::rules(system), budget)?
        .iter()
        .try_for_each(|pair| {
            in_time(budget).and(ensure(
                joins
                    .iter()
                    .any(|join| join.starts == pair.results && closes(pair, join)),
                "a critical pair is not closed",
            ))
        })
}

/// Whether `from` reaches `to` by contracting a set of its redexes, which may be nested.
fn develops(from: &Tree, to: &Tree, rules: &[Rule]) -> bool {
    let at_root = |[left, right]: &Rule| {
        let (Some(before), Some(after)) = (left.matching(from), right.matching(to)) else {
            return false;
        };
        after
            .iter()
            .all(|(variable, part)| develops(before[variable], part, rules))
    };
    let below = || {
        from.symbol().is_some()
            && from.symbol() == to.symbol()
            && from
                .arguments()
                .iter()
                .zip(to.arguments())
                .all(|(a, b)| develops(a, b, rules))
    };
    from == to || below() || rules.iter().any(at_root)
}

/// Whether the steps are: some below `own`, at most one at most `other`, and some below either.
fn is_decreasing(
    terms: &[Tree],
    [own, other]: [usize; 2],
    rules: &[Rule],
    labels: &[usize],
) -> bool {
    let least = |pair: &[Tree]| {
        rules
            .iter()
            .zip(labels)
            .filter(|(rule, _)| pair[0].steps_to(&pair[1], rule))
            .map(|(_, &label)| label)
            .min()
            .unwrap_or(usize::MAX)
    };
    let mut rest = terms
        .windows(2)
        .map(least)
        .skip_while(|&label| label < own)
        .peekable();
    rest.next_if(|&label| label <= other);
    rest.all(|label| label < own.max(other))
}

fn all_decreasing(system: &System, labels: &[usize], joins: &[Join], budget: &Budget) -> Checked {
    let rules = trees::rules(system);
    ensure(labels.len() == rules.len(), "a rule has no label")?;
    all_closed(system, joins, budget, |pair, join| {
        let [outer, inner] = pair.rules.map(|rule| labels[rule]);
        join.meets()
            && is_decreasing(&join.terms[0], [outer, inner], &rules, labels)
            && is_decreasing(&join.terms[1], [inner, outer], &rules, labels)
    })
}

/// Checks that `extended` has the rules, and then both steps of each critical pair that is not trivial.
fn has_critical_steps(rules: &[Rule], extended: &[Rule]) -> Checked {
    let steps = extended.strip_prefix(rules).ok_or("a rule is missing")?;
    let steps = steps
        .iter()
        .map(|step| trees::standard(step.each_ref()))
        .collect_vec();
    // With a rule that changes nothing, one result of an overlap is its peak.
    let idle = |rule: &Rule| [rule[0].clone(), rule[0].clone()];
    for (outer, inner) in rules.iter().cartesian_product(rules) {
        let all = itertools::izip!(
            trees::overlaps(outer, inner),
            trees::overlaps(outer, &idle(inner)),
            trees::overlaps(&idle(outer), inner)
        );
        for ((results, _), ([result, peak], _), (inner_step, _)) in all {
            let is_listed =
                steps.contains(&trees::standard([&peak, &result])) && steps.contains(&inner_step);
            ensure(
                results[0] == results[1] || is_listed,
                "a step of a critical pair is missing",
            )?;
        }
    }
    Ok(())
}

/// Checks the criterion of Aoto and Toyama 2012 for the `first` rules, which terminate, and the `reversible` others.
///
/// If one of the first duplicates, a step by it turns one reversible step into several parallel ones. These need no
/// critical pairs of their own if an overlap inside a left side holds all its variables.
fn closed_modulo(
    system: &System,
    [first, reversible]: [&[Rule]; 2],
    joins: &[Join],
    budget: &Budget,
) -> Checked {
    let has_reverse = |[left, right]: &Rule| {
        reversible
            .iter()
            .any(|own| trees::standard(own.each_ref()) == trees::standard([right, left]))
    };
    ensure(reversible.iter().all(has_reverse), "a rule has no reverse")?;
    let is_whole = |left: &Tree| {
        let mut overlaps = left.subterms().into_iter().skip(1).filter(|part| {
            part.symbol().is_some() && reversible.iter().any(|own| own[0].is_compatible(part))
        });
        overlaps.all(|part| !part.variables().is_empty() && part.variables() == left.variables())
    };
    ensure(
        first.iter().all(|rule| rule[0].is_linear()),
        "a rule is not left-linear",
    )?;
    ensure(
        first.iter().all(|rule| rule[1].is_linear()) || first.iter().all(|rule| is_whole(&rule[0])),
        "parallel reversible steps may overlap a rule",
    )?;
    let joins = replay(&system.restrict(0..first.len()), joins, budget)?;
    let is_near = |[one, other]: &Rule| {
        one == other || reversible.iter().any(|rule| one.steps_to(other, rule))
    };
    for pair in trees::critical_pairs(&trees::rules(system), budget)? {
        let is_closed = joins
            .iter()
            .any(|join| join.starts == pair.results && is_near(&join.ends));
        ensure(
            is_closed || pair.rules.iter().all(|&rule| rule >= first.len()),
            "a critical pair is not closed",
        )?;
    }
    Ok(())
}

pub(super) fn is_confluent(system: &System, proof: &Confluence, budget: &Budget) -> Checked {
    system.check_plain().map_err(|error| error.to_string())?;
    let rules = trees::rules(system);
    let linear = |sides: usize| {
        ensure(
            rules
                .iter()
                .all(|rule| rule[..sides].iter().all(Tree::is_linear)),
            "a rule is not linear",
        )
    };
    match proof {
        Confluence::KnuthBendix(proof, joins) => termination::terminates(system, proof, budget)
            .and_then(|()| all_closed(system, joins, budget, |_, join| join.meets())),
        Confluence::StronglyClosed(joins) => {
            linear(2)?;
            (0..2).try_for_each(|side| {
                all_closed(system, joins, budget, |_, join| {
                    join.meets() && join.terms[side].len() <= 2
                })
            })
        }
        Confluence::DevelopmentClosed(joins) => {
            linear(1)?;
            all_closed(system, joins, budget, |pair, join| {
                (pair.at_root || join.terms[0].len() == 1)
                    && develops(&join.terms[1][0], &join.ends[0], &rules)
            })
        }
        Confluence::RuleLabelling(labels, joins) => {
            linear(2).and_then(|()| all_decreasing(system, labels, joins, budget))
        }
        Confluence::Duplication(proof, labels, joins) => {
            linear(1)?;
            let weak = rules
                .iter()
                .positions(|rule| rule[1].is_linear())
                .collect_vec();
            termination::ends(system, Claim::Relative(&weak), proof, budget)?;
            all_decreasing(system, labels, joins, budget)
        }
        Confluence::CriticalSteps(extended, proof, joins) => {
            linear(1)?;
            all_closed(system, joins, budget, |_, join| join.meets())?;
            has_critical_steps(&rules, &trees::rules(extended))?;
            ensure(
                extended.signature() == system.signature(),
                "the signature has changed",
            )?;
            termination::ends(
                extended,
                Claim::Relative(&(0..rules.len()).collect_vec()),
                proof,
                budget,
            )
        }
        Confluence::Reversible(count, proof, joins) => {
            let parts = rules
                .split_at_checked(*count)
                .ok_or("there are fewer rules")?;
            termination::terminates(&system.restrict(0..*count), proof, budget)?;
            closed_modulo(system, parts.into(), joins, budget)
        }
        Confluence::Union(parts) => {
            let symbols = |rule: &Rule| &rule[0].symbols() | &rule[1].symbols();
            partition(
                system,
                parts.iter().map(|part| &part.0),
                |one, other| symbols(one).is_disjoint(&symbols(other)),
                budget,
            )?;
            // Toyama's theorem is for one sort.
            ensure(
                system.signature().sorts().len() <= 1,
                "a union is split in a many-sorted signature",
            )?;
            parts.iter().try_for_each(|(part, proof)| {
                is_confluent(&system.restrict(part.iter().copied()), proof, budget)
            })
        }
        Confluence::Equivalent(derivations, joins, inner) => {
            let mut other = System::new(system.signature().clone());
            for terms in derivations {
                trees::derivation(system, &rules, terms)?;
                other
                    .add_rule(TermRule::new(
                        terms[0].clone(),
                        terms[terms.len() - 1].clone(),
                    ))
                    .map_err(|error| error.to_string())?;
            }
            let joins = replay(&other, joins, budget)?;
            let joined = |rule: &Rule| {
                joins
                    .iter()
                    .any(|join| join.starts == trees::standard(rule.each_ref()) && join.meets())
            };
            ensure(
                rules.iter().all(joined),
                "a rule is not joined by the new rules",
            )
            .and_then(|()| is_confluent(&other, inner, budget))
        }
        Confluence::Graphs(proof) => graphs::is_confluent(system, proof, budget),
    }
}
