//! The encoding as hypergraphs.

use dpo_category::{Condition, Error, Matching, Morphism, Refusal, Rewriting, Rule};
use dpo_hypergraph::engine::Stepper;
use dpo_hypergraph::{Encode, Grammar, Hypergraph, Hypergraphs};

use crate::Generate;
use crate::case::{Case, Class, Stop, Verdict, all, failed, require};

/// So many results of the engine are compared.
const MOST_COMPARED: usize = 12;

/// The result of each step of the engine.
fn results(
    grammar: Grammar,
    host: &Hypergraph,
) -> Result<Vec<Hypergraph>, Box<dyn std::error::Error>> {
    let rules = grammar.rules().len();
    let mut stepper = Stepper::new(grammar, host)?;
    let matches: Vec<_> = (0..rules)
        .flat_map(|rule| stepper.matches(rule))
        .collect::<Result<_, _>>()?;
    let mut results = Vec::new();
    for found in matches {
        stepper.apply(&found)?;
        results.push(stepper.graph());
        stepper.undo();
    }
    Ok(results)
}

/// A refused rule drops the case. If even the rule that changes nothing in `object` is refused, the engine is out of reach.
fn refusal<C: Encode>(category: &C, object: &C::Object, why: String) -> Stop {
    let identity = category.identity(object);
    let idle = Rule::new(category, identity.clone(), identity);
    match idle.and_then(|idle| category.encode_rule(&idle)) {
        Ok(_) => Stop::Discard,
        Err(_) => Stop::OutOfReach(why),
    }
}

pub(crate) fn steps_agree<C: Generate + Rewriting + Encode>(case: &mut Case<'_, C>) -> Verdict {
    let category = case.category;
    let object = category.object(case.choices);
    let left = case.onto("left leg", &object, Class::M)?;
    let right = case.out_of("right leg", left.domain(), Class::Any)?;
    let mut rule = Rule::new(category, left, right)?.with_matching(case.kind());
    if case.choices.one_in(3) {
        rule = rule.with_condition(Condition::forbid(case.out_of(
            "negative condition",
            &object,
            Class::Any,
        )?))?;
    }
    let host = case.match_from("host", &object)?.codomain().clone();
    let decode = |graph: &Hypergraph| {
        category
            .decode(graph)
            .ok_or_else(|| failed("this graph does not decode", graph))
    };
    case.require_isomorphic(
        [&decode(&category.encode(&host))?, &host],
        "the host does not decode to itself",
    )?;

    let mut wanted = Vec::new();
    for matched in all(|visit| category.for_each_match(&object, &host, rule.matching(), visit))? {
        match category.apply(&rule, &matched) {
            Ok(step) => wanted.push(step.result().clone()),
            // Where the pushout does not exist there is no step, and the engine must make none.
            Err(Refusal::Construction(Error::NoPushout(_))) => {}
            Err(Refusal::Construction(error)) => return Err(error.into()),
            Err(_) => {}
        }
    }
    let grammar = match Grammar::encoding(category, [("rule", &rule)]) {
        Err(Error::Undefined(why)) => return Err(refusal(category, &object, why)),
        Err(Error::InRule { cause, .. }) if matches!(*cause, Error::Undefined(_)) => {
            return Err(refusal(category, &object, cause.to_string()));
        }
        other => other?
            .build()
            .map_err(|why| failed("the encoded rule is refused", why))?,
    };
    let found =
        results(grammar, &category.encode(&host)).map_err(|why| failed("the engine fails", why))?;
    let steps = wanted.len();
    require(
        found.len() == steps,
        &format!(
            "with {:?} matches the category makes {steps} steps, but the engine {}",
            rule.matching(),
            found.len()
        ),
    )?;
    for graph in found.iter().take(MOST_COMPARED) {
        let result = decode(graph)?;
        // The engine goes on from its own graph, so only this makes the next step right too.
        require(
            Hypergraphs
                .isomorphism(graph, &category.encode(&result))
                .is_some(),
            &format!("the engine's result {graph} is not the encoding of what it decodes to"),
        )?;
        let same = wanted
            .iter()
            .position(|own| case.are_isomorphic(own, &result));
        wanted.swap_remove(same.ok_or_else(|| {
            failed(
                "the engine has a result that the category has not",
                format!("{result:?}"),
            )
        })?);
    }
    Ok(steps > 0 && (!case.is_iso(rule.left()) || !case.is_iso(rule.right())))
}
