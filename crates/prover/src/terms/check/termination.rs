//! Checking termination of term rewriting, and loops.

use std::collections::BTreeSet;

use dpo_category::Budget;
use dpo_jungle::{Signature, Symbol, System, Term};

use super::evaluation::Evaluation;
use super::orders::{Decrease, is_sound, orients, regards};
use super::overlay::is_joining_overlay;
use super::pairs::{Setting, usable_rules};
use super::sizes::Component;
use super::trees::{self, Rule, Tree};
use super::{Checked, ensure, in_time};
use crate::terms::proof::{Method, Monotonicity, PairStep, Termination};

pub(super) fn loops(system: &System, terms: &[Term]) -> Checked {
    let [first, last] = trees::derivation(system, &trees::rules(system), terms)?;
    ensure(
        terms.len() > 1
            && last
                .subterms()
                .iter()
                .any(|part| first.matching(part).is_some()),
        "the derivation is no loop",
    )
}

/// Which derivations are claimed to be finite.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim<'a> {
    All,
    Innermost,
    /// All, if the steps by these rules do not count.
    Relative(&'a [usize]),
}

fn is_proper([left, right]: &Rule) -> bool {
    left.symbol().is_some()
        && right
            .variables()
            .iter()
            .all(|own| left.variables().contains(own))
}

pub(super) fn loops_relative(system: &System, weak: &[usize], terms: &[Term]) -> Checked {
    loops(system, terms)?;
    let is_strict = |pair: &[Term]| {
        let mut rules = trees::rules(system).into_iter().enumerate();
        rules.any(|(index, rule)| {
            !weak.contains(&index) && trees::tree(&pair[0]).steps_to(&trees::tree(&pair[1]), &rule)
        })
    };
    ensure(
        terms.windows(2).any(is_strict),
        "the loop has only relative steps",
    )
}

/// The loop stays innermost if no instance of a part of a redex, or of what the loop substitutes, is a redex.
pub(super) fn loops_innermost(system: &System, terms: &[Term], budget: &Budget) -> Checked {
    loops(system, terms)?;
    let rules = trees::rules(system);
    ensure(rules.iter().all(is_proper), "a rule is improper")?;
    if is_joining_overlay(&rules, budget)? {
        return Ok(());
    }
    let is_rigid = |term: &Tree| {
        term.subterms().iter().all(|part| {
            part.symbol().is_none() || !rules.iter().any(|rule| rule[0].is_compatible(part))
        })
    };
    let steps = |part: &Tree| {
        rules
            .iter()
            .filter(|_| part.arguments().iter().all(is_rigid))
            .filter_map(|rule| part.rewrite(rule))
            .collect()
    };
    let all: Vec<Tree> = terms.iter().map(trees::tree).collect();
    let repeats = all[all.len() - 1]
        .subterms()
        .iter()
        .filter_map(|part| all[0].matching(part))
        .any(|values| values.values().all(|value| is_rigid(value)));
    ensure(
        repeats
            && all
                .windows(2)
                .all(|pair| pair[0].replacements(&steps).contains(&pair[1])),
        "the loop may not stay innermost",
    )
}

pub(super) fn terminates(system: &System, proof: &Termination, budget: &Budget) -> Checked {
    ends(system, Claim::All, proof, budget)
}

pub(super) fn terminate_apart(
    system: &System,
    parts: &[(Vec<usize>, Termination); 2],
    budget: &Budget,
) -> Checked {
    let symbols = |rule: &Rule| &rule[0].symbols() | &rule[1].symbols();
    super::partition(
        system,
        parts.iter().map(|part| &part.0),
        |one, other| symbols(one).is_disjoint(&symbols(other)),
        budget,
    )?;
    let [first, second] = parts
        .each_ref()
        .map(|part| system.restrict(part.0.iter().copied()));
    let is_tame = |[_, right]: &Rule| right.symbol().is_some() && right.is_linear();
    ensure(
        trees::rules(&first).iter().all(is_tame) && system.signature().sorts().len() <= 1,
        "the first part collapses or duplicates",
    )?;
    terminates(&first, &parts[0].1, budget).and(terminates(&second, &parts[1].1, budget))
}

pub(super) fn ends(
    system: &System,
    claim: Claim<'_>,
    proof: &Termination,
    budget: &Budget,
) -> Checked {
    let mut rules: Vec<(usize, Rule)> = trees::rules(system).into_iter().enumerate().collect();
    for (order, removed) in &proof.removals {
        is_sound(
            order,
            rules.iter().map(|(_, rule)| rule),
            Monotonicity::Strict,
        )?;
        ensure(
            rules
                .iter()
                .all(|(index, rule)| orients(order, rule, Decrease::needed(*index, removed))),
            "a rule is not oriented",
        )?;
        rules.retain(|(index, _)| !removed.contains(index));
    }
    if matches!(claim, Claim::Relative(weak) if rules.iter().all(|(index, _)| weak.contains(index)))
    {
        return Ok(());
    }
    let rules: Vec<Rule> = rules.into_iter().map(|(_, rule)| rule).collect();
    ensure(
        rules.iter().all(is_proper),
        "a rule has a variable as its left side or an extra one on its right",
    )?;
    ensure(
        !proof.is_innermost || claim == Claim::Innermost || is_joining_overlay(&rules, budget)?,
        "innermost steps do not suffice",
    )?;
    let pairs: Vec<Rule> = proof
        .pairs
        .iter()
        .map(|pair| [trees::tree(&pair.left), trees::tree(&pair.right)])
        .collect();
    let added = |step: &PairStep| {
        if let Method::Replace(_, added) = &step.method {
            added.len()
        } else {
            0
        }
    };
    let first = pairs
        .len()
        .checked_sub(proof.steps.iter().map(added).sum())
        .ok_or("a pair is not listed")?;
    let marks = system.signature().symbols().len();
    let listed: BTreeSet<&Rule> = pairs[..first].iter().collect();
    let defined: BTreeSet<usize> = rules.iter().filter_map(|rule| rule[0].symbol()).collect();
    let marked = |term: &Tree| {
        Tree::App(
            term.symbol().unwrap_or(0) + marks,
            term.arguments().to_vec(),
        )
    };
    for [left, right] in &rules {
        let inside = left.subterms().split_off(1);
        let mut calls = right.subterms().into_iter().filter(|part| {
            part.symbol()
                .is_some_and(|symbol| defined.contains(&symbol))
                && !inside.contains(part)
        });
        in_time(budget).and(ensure(
            calls.all(|call| listed.contains(&[marked(left), marked(call)])),
            "a dependency pair is missing",
        ))?;
    }
    let results: Vec<Tree> = rules
        .iter()
        .flat_map(|rule| results(rule, system.signature()))
        .collect();
    let setting = Setting {
        rules: &rules,
        lefts: rules.iter().map(|rule| &rule[0]).collect(),
        is_innermost: proof.is_innermost,
        results: results.iter().collect(),
    };
    let successors =
        |pair: &Rule| in_time(budget).map(|()| setting.following(pair, &pairs, 0..first));
    let mut graph = pairs[..first]
        .iter()
        .map(successors)
        .collect::<Checked<Vec<_>>>()?;
    let mut alive = vec![true; first];
    for step in &proof.steps {
        in_time(budget)?;
        let inside = |members: &Vec<usize>| {
            members.iter().all(|pair| step.component.contains(pair))
                || !members.iter().any(|pair| step.removed.contains(pair))
        };
        ensure(
            cycles(&graph, &alive).iter().all(inside),
            "a step does not treat a whole component",
        )?;
        ensure(
            step.removed
                .iter()
                .all(|pair| step.component.contains(pair))
                && step.component.iter().all(|&pair| pair < graph.len()),
            "a step names other pairs",
        )?;
        if let Method::Replace(..) = step.method {
            replace(step, &setting, &pairs, &mut graph, budget)?;
            alive.resize(graph.len(), true);
        } else if let Method::Sizes(sizes) = &step.method {
            ensure(proof.is_innermost, "sizes need innermost steps")?;
            let evaluation = Evaluation {
                rules: &rules,
                sizes,
                budget,
            };
            evaluation.ends(&Component {
                pairs: &pairs,
                graph: &graph,
                members: &step.component,
            })?;
        } else {
            decreases(step, &pairs, &rules)?;
        }
        step.removed.iter().for_each(|&pair| alive[pair] = false);
    }
    ensure(
        cycles(&graph, &alive).is_empty(),
        "the dependency graph still has a cycle",
    )
}

/// Checks a step that replaces a pair. The new pairs take its place in the graph.
fn replace(
    step: &PairStep,
    setting: &Setting<'_>,
    pairs: &[Rule],
    graph: &mut Vec<Vec<usize>>,
    budget: &Budget,
) -> Checked {
    let (Method::Replace(kind, added), &[old]) = (&step.method, &step.removed[..]) else {
        return Err("a step replaces several pairs".into());
    };
    let new = graph.len()..graph.len() + added.len();
    ensure(
        new.clone().eq(added.iter().copied()),
        "the new pairs are out of order",
    )?;
    let members = || step.component.iter().copied();
    let before: Vec<usize> = members()
        .filter(|&pair| graph[pair].contains(&old))
        .collect();
    let after: Vec<usize> = members().filter(|pair| graph[old].contains(pair)).collect();
    let neighbours = [&before, &after].map(|all| all.iter().map(|&pair| &pairs[pair]).collect());
    setting.replaces(*kind, &pairs[old], neighbours, &pairs[new.clone()], budget)?;
    for &pair in &before {
        graph[pair].extend(setting.following(&pairs[pair], pairs, new.clone()));
    }
    let candidates = after
        .iter()
        .copied()
        .chain(new.clone().filter(|_| after.contains(&old)));
    graph.extend(new.map(|pair| setting.following(&pairs[pair], pairs, candidates.clone())));
    Ok(())
}

/// Patterns for all that a step by `rule` can give. A variable gives only terms of its own sort.
fn results([left, right]: &Rule, signature: &Signature) -> Vec<Tree> {
    let (Tree::App(root, _), Tree::Var(_), 2..) = (left, right, signature.sorts().len()) else {
        return vec![right.clone()];
    };
    let sort = signature.result(Symbol(*root as u32));
    let of_sort = signature
        .symbols()
        .filter(|&symbol| signature.result(symbol) == sort);
    let pattern = |symbol: Symbol| {
        Tree::App(
            symbol.0 as usize,
            vec![Tree::Var(0); signature.arguments(symbol).len()],
        )
    };
    of_sort.map(pattern).collect()
}

pub(super) fn cycles(graph: &[Vec<usize>], alive: &[bool]) -> Vec<Vec<usize>> {
    let successors = |pair: usize| {
        graph[pair]
            .iter()
            .copied()
            .filter(move |&next| alive[pair] && alive[next])
    };
    let mut components = dpo_category::finite::strong_components(graph.len(), successors);
    components.retain(|members| successors(members[0]).any(|next| members.contains(&next)));
    components
}

fn decreases(step: &PairStep, pairs: &[Rule], rules: &[Rule]) -> Checked {
    let mut component = step
        .component
        .iter()
        .map(|&index| (&pairs[index], Decrease::needed(index, &step.removed)));
    let fine = match &step.method {
        Method::Subterm(projection) => component.all(|(pair, decrease)| {
            let [left, right] = pair.each_ref().map(|side| {
                side.arguments().get(
                    projection
                        .iter()
                        .find(|entry| Some(entry.0) == side.symbol())?
                        .1,
                )
            });
            left.zip(right).is_some_and(|(left, right)| {
                left.subterms().contains(&right) && (decrease == Decrease::Weak || left != right)
            })
        }),
        Method::Replace(..) | Method::Sizes(_) => false,
        Method::Order(order) => {
            let usable = usable_rules(
                component.clone().map(|(pair, _)| &pair[1]).collect(),
                rules,
                &|symbol, index| regards(order, symbol, index),
            );
            is_sound(
                order,
                component
                    .clone()
                    .map(|(pair, _)| pair)
                    .chain(usable.iter().copied()),
                Monotonicity::Weak,
            )?;
            component.all(|(pair, decrease)| orients(order, pair, decrease))
                && usable
                    .iter()
                    .all(|rule| orients(order, rule, Decrease::Weak))
        }
    };
    ensure(fine, "a dependency pair or a usable rule is not oriented")
}
