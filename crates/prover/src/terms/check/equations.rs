//! Checking completions, and the validity of equations.

use dpo_category::Budget;
use dpo_jungle::{System, Term, TermGraph};

use super::orders::{Decrease, is_sound, orients};
use super::trees::{self, Rule, Tree};
use super::{Checked, confluence, ensure, in_time};
use crate::terms::proof::{Completion, Lemmas, Monotonicity, Order, Status, Validity};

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
    let axioms = trees::rules(equations);
    let rules = trees::rules(&completion.system);
    is_sound(&completion.order, rules.iter(), Monotonicity::Strict)?;
    ensure(
        rules
            .iter()
            .all(|rule| orients(&completion.order, rule, Decrease::Strict)),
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
    follow(axioms, &completion.lemmas, &rules, budget)
}

/// Checks the lemmas, and that each of `claims` is one of them or an axiom.
fn follow(axioms: Vec<Rule>, lemmas: &Lemmas, claims: &[Rule], budget: &Budget) -> Checked {
    let mut known = axioms;
    for lemma in lemmas {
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
        claims.iter().all(|rule| known.contains(rule)),
        "a rule does not follow from the equations",
    )
}

/// Checks that the equations of `completion`, used wherever they decrease, decide the ground consequences of `axioms`, and
/// that `goal` is none.
fn refutes(axioms: Vec<Rule>, completion: &Completion, goal: &Rule, budget: &Budget) -> Checked {
    let order = &completion.order;
    let equations = trees::rules(&completion.system);
    is_sound(
        order,
        equations.iter().chain(&axioms).chain([goal]),
        Monotonicity::Strict,
    )?;
    let is_total = match order {
        Order::Path(table) => table.values().all(|entry| {
            entry.1 != Status::Multiset && matches!(entry.2, crate::terms::proof::Filter::Keep(_))
        }),
        other => matches!(other, Order::KnuthBendix(..)),
    };
    ensure(
        is_total && completion.system.signature().sorts().len() <= 1,
        "the order is not total on ground terms",
    )?;
    let decreases =
        |from: &Tree, to: &Tree| orients(order, &[from.clone(), to.clone()], Decrease::Strict);
    let mut directions = equations.clone();
    for [left, right] in equations
        .iter()
        .filter(|[left, right]| !decreases(left, right))
    {
        let variables = |side: &Tree| std::collections::BTreeSet::from_iter(side.variables());
        ensure(
            variables(left) == variables(right) && left.symbol().and(right.symbol()).is_some(),
            "an equation has a variable on one side only",
        )?;
        directions.push([right.clone(), left.clone()]);
    }
    let normal_form = |term: &Tree| {
        let steps = |part: &Tree| {
            directions
                .iter()
                .filter_map(|rule| part.rewrite(rule))
                .filter(|result| decreases(part, result))
                .collect()
        };
        std::iter::successors(Some(term.clone()), |last| last.replacements(&steps).pop()).last()
    };
    let joins = |[one, other]: &Rule| {
        let forms = normal_form(one).zip(normal_form(other));
        forms.is_some_and(|(one, other)| {
            one == other || directions.iter().any(|rule| one.steps_to(&other, rule))
        })
    };
    for (outer, inner) in itertools::iproduct!(&directions, &directions) {
        in_time(budget)?;
        let idle = |rule: &Rule| [rule[0].clone(), rule[0].clone()];
        let all = itertools::izip!(
            trees::overlaps(outer, inner),
            trees::overlaps(outer, &idle(inner)),
            trees::overlaps(&idle(outer), inner)
        );
        for ((results, _), (outer_step, _), (inner_step, _)) in all {
            let is_uphill = decreases(&outer_step[0], &outer_step[1])
                || decreases(&inner_step[1], &inner_step[0]);
            ensure(
                is_uphill || joins(&results),
                "a critical pair is not joined",
            )?;
        }
    }
    ensure(axioms.iter().all(joins), "an equation is not joined")?;
    ensure(
        normal_form(&goal[0]) != normal_form(&goal[1]),
        "the normal forms are equal",
    )?;
    follow(axioms, &completion.lemmas, &equations, budget)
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
        Validity::Derived(lemmas) => follow(
            trees::rules(system),
            lemmas,
            &[sides.each_ref().map(trees::tree)],
            budget,
        ),
        Validity::Saturated(completion, _) => {
            let symbols = system.signature().symbols().len();
            let goal = sides.each_ref().map(|side| {
                trees::tree(side)
                    .map(&|variable| Tree::App(symbols + variable as usize, Vec::new()))
            });
            refutes(trees::rules(system), completion, &goal, budget)
        }
        Validity::Completed(completed, forms) => completion(system, completed, budget)
            .and_then(|()| evaluates_to(&completed.system, sides, forms.each_ref(), budget)),
    }
}
