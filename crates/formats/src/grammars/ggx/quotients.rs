//! The ways in which a match may identify the objects of a left side.
//!
//! A match is an injective match of exactly one quotient. So a rule can be split into injective ones where
//! `matching any` would not give AGG's steps.

use dpo_hypergraph::Name;

use super::graphs::Object;
use super::options::{Options, Switch};
use super::rule::Rule;
use super::types::Types;
use crate::text::Parsed;

/// The most rules that one may become.
const MOST: usize = 4096;

/// Each object of a left side, as a match sees it.
pub(super) type Quotient = Vec<Member>;

#[derive(Clone)]
pub(super) struct Member {
    /// The place of the first object that has the same image.
    pub(super) first: usize,
    /// For that first one, the type that the image must have.
    pub(super) type_name: Name,
}

impl Member {
    fn alone(place: usize, object: &Object<'_>) -> Self {
        Self {
            first: place,
            type_name: object.type_name.clone(),
        }
    }
}

/// The one that identifies nothing.
pub(super) fn discrete(rule: &Rule<'_>) -> Quotient {
    let objects = rule.left.objects.iter().enumerate();
    objects
        .map(|(place, object)| Member::alone(place, object))
        .collect()
}

/// All that AGG admits. The discrete one is the first.
pub(super) fn all(rule: &Rule<'_>, types: &Types<'_>, options: &Options) -> Parsed<Vec<Quotient>> {
    let mut quotients = vec![Quotient::new()];
    for (place, object) in rule.left.objects.iter().enumerate() {
        let mut longer = Vec::new();
        for quotient in quotients {
            longer.push([&quotient[..], &[Member::alone(place, object)]].concat());
            for first in (0..place).filter(|&first| quotient[first].first == first) {
                let fates_agree = rule.mapping[first].is_some() == rule.mapping[place].is_some();
                if fates_agree || !options.has(Switch::Identification) {
                    longer.extend(joined(&quotient, first, rule, types)?);
                }
            }
            if longer.len() > MOST {
                return Err(rule.element.unsupported(format!(
                    "a rule whose matches can identify its nodes and edges in more than {MOST} ways"
                )));
            }
        }
        quotients = longer;
    }
    Ok(quotients)
}

/// `quotient`, with the next object of the left side in the class of `first`, if they can have one image.
fn joined(
    quotient: &Quotient,
    first: usize,
    rule: &Rule<'_>,
    types: &Types<'_>,
) -> Parsed<Option<Quotient>> {
    let next = &rule.left.objects[quotient.len()];
    let known = &quotient[first].type_name;
    let type_name = match (rule.left.objects[first].ends, next.ends) {
        (None, None) => meet(known, next, types)?,
        (Some(own), Some(theirs)) if *known == next.type_name => {
            let are_one = |one: usize, other: usize| quotient[one].first == quotient[other].first;
            types
                .ends_agree(known, own, theirs, are_one)
                .then(|| known.clone())
        }
        _ => None,
    };
    Ok(type_name.map(|type_name| {
        let mut longer = quotient.clone();
        longer[first].type_name = type_name.clone();
        longer.push(Member { first, type_name });
        longer
    }))
}

/// The most general sort within `sort` and that of `node`.
fn meet(sort: &Name, node: &Object<'_>, types: &Types<'_>) -> Parsed<Option<Name>> {
    let common = types.common(sort, &node.type_name);
    let is_greatest = |upper: &Name| common.iter().all(|lower| types.is_within(lower, upper));
    match common.iter().copied().find(|upper| is_greatest(upper)) {
        None if !common.is_empty() => Err(node.element.unsupported(format!(
            "identifying nodes of the types `{sort}` and `{}`, which have several common subtypes",
            node.type_name
        ))),
        greatest => Ok(greatest.cloned()),
    }
}

/// Whether AGG lets two objects share an image where `matching any` would not, or would then make another step.
pub(super) fn are_needed(rule: &Rule<'_>, types: &Types<'_>, options: &Options) -> bool {
    let left = &rule.left.objects;
    let is_assigned = |place: usize| {
        let image = rule.mapping[place].map(|image| &rule.right.objects[image]);
        image.is_some_and(|image| image.fields.iter().any(|field| field.stated.is_some()))
    };
    let differs = |one: usize, other: usize| match (rule.mapping[one], rule.mapping[other]) {
        (None, None) => true,
        (Some(image), Some(theirs)) => {
            // To identify edges is to delete one.
            is_assigned(one) || is_assigned(other) || (image == theirs && !left[one].is_node())
        }
        _ => options.has(Switch::Dangling) && !options.has(Switch::Identification),
    };
    let may_coincide = |one: &Object<'_>, other: &Object<'_>| match (
        rule.left.sorts_at(one),
        rule.left.sorts_at(other),
    ) {
        (None, None) => types.overlap(&one.type_name, &other.type_name),
        (Some(own), Some(theirs)) => {
            let overlap = |one, other| types.overlap(one, other);
            one.type_name == other.type_name
                && types.ends_agree(&one.type_name, own, theirs, overlap)
        }
        _ => false,
    };
    (0..left.len()).any(|one| {
        (0..one).any(|other| differs(one, other) && may_coincide(&left[one], &left[other]))
    })
}
