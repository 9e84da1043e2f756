//! Checking completions, and the validity of equations.

use dpo_category::Budget;
use dpo_jungle::{System, Term, TermGraph};

use super::orders::{is_sound, orients};
use super::trees::{self, Rule, Tree};
use super::{Checked, confluence, ensure, in_time};
use crate::proof::{Completion, Validity};

/// The rules must terminate.
fn normal_form(term: &Tree, rules: &[Rule]) -> Tree {
    let mut term = term.clone();
    loop {
        let Tree::App(symbol, arguments) = term else {
            return term;
        };
        term = Tree::App(
            symbol,
            arguments
                .iter()
                .map(|argument| normal_form(argument, rules))
                .collect(),
        );
        let Some(next) = rules.iter().find_map(|rule| term.rewrite(rule)) else {
            return term;
        };
        term = next;
    }
}

pub(crate) fn completion(equations: &System, completion: &Completion, budget: &Budget) -> Checked {
    let (axioms, rules) = (trees::rules(equations), trees::rules(&completion.system));
    is_sound(&completion.order, rules.iter(), true)?;
    ensure(
        rules
            .iter()
            .all(|rule| orients(&completion.order, rule, true)),
        "a rule is not oriented",
    )?;
    for [one, other] in trees::critical_pairs(&rules, budget)?
        .iter()
        .map(|pair| &pair.results)
        .chain(&axioms)
    {
        in_time(budget).and(ensure(
            normal_form(one, &rules) == normal_form(other, &rules),
            "a critical pair or an equation is not joined",
        ))?;
    }
    let mut known = axioms;
    for lemma in &completion.lemmas {
        let chain: Vec<Tree> = lemma.iter().map(trees::tree).collect();
        let follows = |pair: &[Tree]| {
            known
                .iter()
                .rev()
                .any(|own| pair[0].steps_to(&pair[1], own) || pair[1].steps_to(&pair[0], own))
        };
        in_time(budget).and(ensure(
            !chain.is_empty() && chain.windows(2).all(follows),
            "a step follows from no equation",
        ))?;
        known.push([chain[0].clone(), chain[chain.len() - 1].clone()]);
    }
    ensure(
        rules.iter().all(|rule| known.contains(rule)),
        "a rule does not follow from the equations",
    )
}

/// Evaluates again, by plain term graph rewriting where the search used the compiled evaluator.
fn evaluates_to(
    system: &System,
    sides: &[Term; 2],
    forms: [&TermGraph; 2],
    budget: &Budget,
) -> Checked {
    let rules = system.graph_rules().map_err(|error| error.to_string())?;
    sides.iter().zip(forms).try_for_each(|(side, form)| {
        let same =
            dpo_jungle::analysis::decide_validity(&rules, [&TermGraph::tree(side), form], budget)
                .map_err(|limit| limit.to_string())?;
        let normal = *form == form.collapse()
            && form
                .successors(&rules, dpo_jungle::Relation::Plain)
                .next()
                .is_none();
        ensure(same && normal, "a term has another normal form")
    })
}

pub(super) fn validity(
    system: &System,
    sides: &[Term; 2],
    proof: &Validity,
    budget: &Budget,
) -> Checked {
    match proof {
        Validity::Same(form) => evaluates_to(system, sides, [form, form], budget),
        Validity::Joined(join) => {
            let [one, other] = join
                .each_ref()
                .map(|side| trees::derivation(system, &trees::rules(system), side));
            ensure(
                one?[1] == other?[1] && [&join[0][0], &join[1][0]] == sides.each_ref(),
                "the derivations do not join the terms",
            )
        }
        Validity::Different(forms, proof) => {
            ensure(forms[0] != forms[1], "the normal forms are equal")?;
            evaluates_to(system, sides, forms.each_ref(), budget)
                .and_then(|()| confluence::is_confluent(system, proof, budget))
        }
        Validity::Completed(completed, forms) => completion(system, completed, budget)
            .and_then(|()| evaluates_to(&completed.system, sides, forms.each_ref(), budget)),
    }
}
