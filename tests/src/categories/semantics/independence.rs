//! Independent steps under the single and the sesqui-pushout.

use dpo_category::approaches::{NotApplied, Residuals, SesquiPushout, SinglePushout};
use dpo_category::finite::Structures;
use dpo_category::theory::{Dependence, parallel_independence, sequential_independence};
use dpo_category::{Budget, Canonical, Morphism, Rule, Step};
use dpo_hypergraph::Hypergraphs;
use dpo_laws::{Choices, Generate, property};

use super::graphs::{Graphs, plain};
use super::models::{dismantle, divide, retire};

/// A step from `host` through a random rule, whose left leg `fits`. The rule may merge, and the match may identify.
fn some_step<S: Residuals<Category: Generate>>(
    semantics: &S,
    host: &S::Object,
    fits: impl Fn(&S::Morphism) -> bool,
    choices: &mut Choices,
) -> Option<(S::Rule, Step<S::Morphism>)> {
    let category = semantics.category();
    let matched = category.morphism_into(host, choices);
    let left = Some(category.morphism_into(matched.domain(), choices)).filter(fits)?;
    let right = category.morphism_from(left.domain(), choices);
    let rule = Rule::cloning(left, right).unwrap();
    match semantics.step_at(&rule, &matched, &Budget::default()) {
        Ok(step) => Some((rule, step)),
        Err(NotApplied::Refused(_)) => None,
        Err(stopped) => panic!("{stopped}"),
    }
}

/// Local Church-Rosser, and its sequential form. A case counts if both steps change the host.
fn commute<S: Residuals<Category: Generate + Canonical>>(
    semantics: &S,
    fits: impl Fn(&S::Morphism) -> bool,
    choices: &mut Choices,
) -> bool {
    let key = |object: &S::Object| semantics.category().canonical_key(object);
    let host = semantics.category().object(choices);
    let [Some(one), Some(other)] = [(); 2].map(|()| some_step(semantics, &host, &fits, choices))
    else {
        return false;
    };
    let first = (&one.0, &one.1);
    let [other_late, one_late] = match parallel_independence(semantics, first, (&other.0, &other.1))
    {
        Ok(steps) => steps,
        Err(Dependence::Deletes(_) | Dependence::Copies(_)) => return false,
        Err(why) => panic!("both matches survive, but {why}"),
    };
    assert_eq!(key(other_late.result()), key(one_late.result()));

    let [_, last] = sequential_independence(semantics, first, (&other.0, &other_late)).unwrap();
    assert_eq!(key(last.result()), key(other_late.result()));
    key(one.1.result()) != key(&host) && key(other.1.result()) != key(&host)
}

fn steps_commute_in(category: &(impl Graphs + Generate)) {
    let is_linear = |left: &_| category.is_in_m(left);
    property(1500, |choices| {
        commute(&SinglePushout(category), is_linear, choices)
    });
    property(1500, |choices| {
        commute(&SesquiPushout(category), |_| true, choices)
    });
}

#[test]
fn steps_whose_matches_survive_each_other_commute() {
    steps_commute_in(&Structures::plain());
    steps_commute_in(&Hypergraphs);
}

/// Why the steps through these rules at these matches are dependent, if they are.
fn dependence<S: Residuals>(
    semantics: &S,
    rules: [&S::Rule; 2],
    matches: [S::Morphism; 2],
) -> Option<Dependence<S::Violation>> {
    let steps = [0, 1].map(|own| {
        semantics
            .step_at(rules[own], &matches[own], &Budget::default())
            .unwrap()
    });
    parallel_independence(semantics, (rules[0], &steps[0]), (rules[1], &steps[1])).err()
}

#[test]
fn what_hangs_on_a_match_is_in_conflict_too() {
    let graphs = &Structures::plain();
    let host = plain(4, &[[0, 0], [0, 1], [2, 0], [2, 3]]);
    let at_loop = graphs.map(&plain(1, &[[0, 0]]), &host, &[0], &[0]);
    let at_edge = |edge: usize| graphs.map(&plain(2, &[[0, 1]]), &host, &host.edges[edge], &[edge]);
    let cut = &dismantle(graphs).rules[0];

    // Node 2 retires along its edge to 3. Its edge to 0 is not matched, and goes too.
    let single = &SinglePushout(graphs);
    let retire = &retire(graphs).rules[0];
    assert_eq!(
        dependence(single, [retire, cut], [at_edge(3), at_edge(2)]),
        Some(Dependence::Deletes(0))
    );
    assert_eq!(
        dependence(single, [retire, cut], [at_edge(3), at_edge(1)]),
        None
    );

    // Node 0 divides. A match of one of its edges would have two descendants.
    let sesqui = &SesquiPushout(graphs);
    let divide = &divide(graphs).rules[0];
    assert_eq!(
        dependence(sesqui, [cut, divide], [at_edge(1), at_loop.clone()]),
        Some(Dependence::Copies(1))
    );
    assert_eq!(
        dependence(sesqui, [cut, divide], [at_edge(3), at_loop]),
        None
    );
}
