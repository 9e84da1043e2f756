//! Where the theory says that approaches coincide, so do their state spaces.

use std::collections::BTreeSet;

use dpo_category::approaches::{
    Agree, AgreeRule, Classifier, PbpoPlus, PbpoRule, Semantics, SesquiPushout, SinglePushout,
};
use dpo_category::explore::{Options, Stop, explore};
use dpo_category::finite::Structures;
use dpo_category::program::{Control, Program, ProgramSystem};
use dpo_category::{Budget, Canonical, MatchKind, Morphism, Rule, Span};
use dpo_laws::{Choices, Generate, property};
use dpo_presheaf::{Presheaves, Schema};

use super::graphs::Graphs;

/// Classifiers grow quickly.
const MOST_ITEMS: usize = 5;

/// The transitions of two steps through `rule`, as the keys of their ends, and their number with repeats.
#[derive(Debug, PartialEq)]
struct Space {
    transitions: BTreeSet<[Vec<u8>; 2]>,
    matches: u64,
}

fn space<S>(semantics: &S, rule: S::Rule, start: &S::Object) -> Space
where
    S: Semantics<Category: Canonical, Object: Send + Sync, Rule: Sync> + Sync,
{
    let twice = Control::new(&Program::Sequence(vec![Program::Rule(0); 2]), &[]).unwrap();
    let rules = [rule];
    let system = ProgramSystem::new(semantics, &rules, &twice, start.clone());
    let space = explore(&system, &Options::default().with_transitions()).unwrap();
    assert_eq!(space.stop(), Stop::Done);
    let key = |state: u32| space.key(state as usize).to_vec();
    let transitions = space.transitions().unwrap().iter();
    Space {
        transitions: transitions
            .map(|own| [key(own.source), key(own.target)])
            .collect(),
        matches: space.transition_count(),
    }
}

/// The rules of AGREE and PBPO+ whose types are classifiers: they leave the context as the sesqui-pushout does.
fn typed<C: Classifier>(
    category: &C,
    rule: &Rule<C::Morphism>,
) -> (AgreeRule<C::Morphism>, PbpoRule<C::Morphism>) {
    let budget = &Budget::default();
    let legs = Span {
        left: rule.left().clone(),
        right: rule.right().clone(),
    };
    let [typing, embedding] = [legs.left.codomain(), legs.left.domain()]
        .map(|side| category.classifier(side, &[], budget).unwrap());
    let types = category
        .classify(&embedding, &legs.left, &typing, budget)
        .unwrap();
    (
        AgreeRule::new(category, legs.clone(), embedding.clone()).unwrap(),
        PbpoRule::new(category, legs, [typing, embedding], types).unwrap(),
    )
}

fn approaches_agree<C: Graphs + Generate>(category: &C, choices: &mut Choices) -> bool {
    let host = category.object(choices);
    let matched = category.morphism_into(&host, choices);
    let left = category.morphism_into(matched.domain(), choices);
    let right = category.morphism_from(left.domain(), choices);
    if category.size(&host).max(category.size(right.codomain())) > MOST_ITEMS {
        return false;
    }
    let rule = Rule::cloning(left, right)
        .unwrap()
        .with_matching(MatchKind::Injective);
    let sesqui = space(&SesquiPushout(category), rule.clone(), &host);

    let (agree, pbpo) = typed(category, &rule);
    assert_eq!(space(&Agree(category), agree, &host), sesqui);
    assert_eq!(space(&PbpoPlus(category), pbpo, &host), sesqui);

    if category.is_in_m(rule.left()) {
        assert_eq!(space(&SinglePushout(category), rule.clone(), &host), sesqui);
        // The double pushout lacks only the steps that would leave something dangling.
        let double = space(category, rule.clone(), &host);
        assert!(double.transitions.is_subset(&sesqui.transitions));
        if category.inverse(rule.left()).is_some() {
            assert_eq!(double, sesqui);
        }
    }
    sesqui.matches > 1 && category.inverse(rule.left()).is_none()
}

#[test]
fn at_injective_matches_the_approaches_have_one_state_space() {
    property(150, |choices| {
        approaches_agree(&Structures::plain(), choices)
    });
    let presheaves = Presheaves::new(Schema::directed_graphs());
    property(150, |choices| approaches_agree(&presheaves, choices));
}
