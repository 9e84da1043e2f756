//! Checking termination of term rewriting, and loops.

use std::cell::Cell;
use std::collections::BTreeSet;

use dpo_category::Budget;
use dpo_jungle::{Signature, Symbol, System, Term};

use super::orders::{is_sound, orients, regards};
use super::trees::{self, Rule, Tree};
use super::{Checked, ensure, in_time};
use crate::proof::{Method, Order, PairStep, Termination};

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

pub(super) fn terminates(system: &System, proof: &Termination, budget: &Budget) -> Checked {
    let mut rules: Vec<(usize, Rule)> = trees::rules(system).into_iter().enumerate().collect();
    let proper = |[left, right]: &Rule| {
        left.symbol().is_some()
            && right
                .variables()
                .iter()
                .all(|own| left.variables().contains(own))
    };
    ensure(
        rules.iter().all(|(_, rule)| proper(rule)),
        "a rule has a variable as its left side or an extra one on its right",
    )?;
    for (order, removed) in &proof.removals {
        is_sound(order, rules.iter().map(|(_, rule)| rule), true)?;
        ensure(
            rules
                .iter()
                .all(|(index, rule)| orients(order, rule, removed.contains(index))),
            "a rule is not oriented",
        )?;
        rules.retain(|(index, _)| !removed.contains(index));
    }
    let rules: Vec<Rule> = rules.into_iter().map(|(_, rule)| rule).collect();
    let pairs: Vec<Rule> = proof
        .pairs
        .iter()
        .map(|pair| [trees::tree(&pair.left), trees::tree(&pair.right)])
        .collect();
    let (marks, listed) = (
        system.signature().symbols().len(),
        pairs.iter().collect::<BTreeSet<_>>(),
    );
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
    let graph = dependency_graph(&pairs, &rules, system.signature(), budget)?;
    let mut alive = vec![true; pairs.len()];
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
        decreases(step, &pairs, &rules)?;
        step.removed.iter().for_each(|&pair| alive[pair] = false);
    }
    ensure(
        cycles(&graph, &alive).is_empty(),
        "the dependency graph still has a cycle",
    )
}

/// One pair can follow another only if the call, rewritten below its root, can become an instance of the next left side.
fn dependency_graph(
    pairs: &[Rule],
    rules: &[Rule],
    signature: &Signature,
    budget: &Budget,
) -> Checked<Vec<Vec<usize>>> {
    let lefts: Vec<&Tree> = rules.iter().map(|rule| &rule[0]).collect();
    let results: Vec<Tree> = rules
        .iter()
        .flat_map(|rule| results(rule, signature))
        .collect();
    let results: Vec<&Tree> = results.iter().collect();
    let origins = pairs
        .iter()
        .map(|pair| in_time(budget).map(|()| pair[0].cap_below(&results)))
        .collect::<Checked<Vec<Tree>>>()?;
    let successors = |[_, call]: &Rule| {
        let reducts = call.cap_below(&lefts);
        let may_follow = |&next: &usize| {
            reducts.is_compatible(&pairs[next][0]) && has_instance(call, &origins[next])
        };
        in_time(budget).map(|()| (0..pairs.len()).filter(may_follow).collect())
    };
    pairs.iter().map(successors).collect()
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

/// Whether an instance of `term` fits `cap`, each of whose variables stands for anything.
fn has_instance(term: &Tree, cap: &Tree) -> bool {
    if !cap.is_compatible(term) {
        return false;
    }
    let last = Cell::new(term.variables().into_iter().max().unwrap_or(0));
    let fresh = |_| {
        last.set(last.get() + 1);
        Tree::Var(last.get())
    };
    term.is_linear() || trees::unified(term, &cap.map(&fresh), Vec::new()).is_some()
}

fn cycles(graph: &[Vec<usize>], alive: &[bool]) -> Vec<Vec<usize>> {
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
        .map(|&index| (&pairs[index], step.removed.contains(&index)));
    let fine = match &step.method {
        Method::Subterm(projection) => component.all(|(pair, strict)| {
            let [left, right] = pair.each_ref().map(|side| {
                side.arguments().get(
                    projection
                        .iter()
                        .find(|entry| Some(entry.0) == side.symbol())?
                        .1,
                )
            });
            left.zip(right).is_some_and(|(left, right)| {
                left.subterms()[usize::from(strict)..].contains(&right)
            })
        }),
        Method::Order(order) => {
            let usable = usable_rules(
                component.clone().map(|(pair, _)| &pair[1]).collect(),
                rules,
                order,
            );
            is_sound(
                order,
                component
                    .clone()
                    .map(|(pair, _)| pair)
                    .chain(usable.iter().copied()),
                false,
            )?;
            component.all(|(pair, strict)| orients(order, pair, strict))
                && usable.iter().all(|rule| orients(order, rule, false))
        }
    };
    ensure(fine, "a dependency pair or a usable rule is not oriented")
}

/// The rules that can apply in the parts of `pending` that the order regards, and so on in their right sides.
fn usable_rules<'a>(
    mut pending: Vec<&'a Tree>,
    rules: &'a [Rule],
    order: &Order,
) -> BTreeSet<&'a Rule> {
    let (mut usable, lefts) = (
        BTreeSet::new(),
        rules.iter().map(|rule| &rule[0]).collect::<Vec<_>>(),
    );
    while let Some(term) = pending.pop() {
        let Tree::App(symbol, arguments) = term else {
            continue;
        };
        pending.extend(
            arguments
                .iter()
                .enumerate()
                .filter(|(index, _)| regards(order, *symbol, *index))
                .map(|(_, argument)| argument),
        );
        let top = term.cap_below(&lefts);
        pending.extend(
            rules
                .iter()
                .filter(|rule| rule[0].is_compatible(&top) && usable.insert(*rule))
                .map(|rule| &rule[1]),
        );
    }
    usable
}
