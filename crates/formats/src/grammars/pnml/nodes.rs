//! Reading places and transitions.

use std::collections::BTreeMap;

use dpo_hypergraph::Name;
use itertools::Itertools;

use super::labels::{Counts, Label, Style, agreed, flag};
use super::names;
use super::net::{Place, Transition};
use crate::text::Parsed;
use crate::text::xml::Element;

pub(super) fn places(elements: &[Element<'_>], counts: &mut Counts<'_>) -> Parsed<Vec<Place>> {
    let named = elements.iter().zip(names::of(elements)?);
    named
        .map(|(&element, name)| place(element, name, counts))
        .collect()
}

fn place(element: Element<'_>, name: Name, counts: &mut Counts<'_>) -> Parsed<Place> {
    for invariant in Label::both(element, "invariant")? {
        if invariant.text.replace(' ', "") != "<inf" {
            let feature = format!("timed nets; this has the invariant `{}`", invariant.text);
            return Err(element.unsupported(feature));
        }
    }
    let marking = Label::both(element, "initialMarking")?;
    let tokens = agreed(&marking, "marking", |label| counts.tokens(label))?.unwrap_or(0);
    let bound = Label::both(element, "capacity")?;
    // A capacity of 0 is no bound.
    let capacity = agreed(&bound, "capacity", |label| label.number("a capacity"))?
        .filter(|&capacity| capacity > 0);
    if let Some(capacity) = capacity.filter(|&capacity| tokens > capacity) {
        return Err(element.error(format!(
            "`{name}` starts with {tokens} tokens, but its capacity is {capacity}"
        )));
    }
    Ok(Place {
        name,
        tokens,
        capacity,
    })
}

pub(super) fn transitions(elements: &[Element<'_>]) -> Parsed<Vec<Transition>> {
    elements.iter().copied().try_for_each(check_plain)?;
    let named = names::of(elements)?.into_iter().zip(priorities(elements)?);
    let transitions = named.map(|(name, priority)| Transition {
        name,
        priority,
        flows: BTreeMap::new(),
    });
    Ok(transitions.collect())
}

/// Refuses a transition whose firing depends on more than the marking.
fn check_plain(transition: Element<'_>) -> Parsed<()> {
    let is_guarded = transition
        .get("guard")
        .is_some_and(|guard| !["", "true"].contains(&guard.trim()));
    let is_access = |child: Element<'_>| ["readVariable", "writeVariable"].contains(&child.name());
    if is_guarded || transition.children().any(is_access) {
        return Err(transition.unsupported("nets with data; this has a `guard` or uses a variable"));
    }
    if flag(transition, "urgent")? == Some(true) {
        return Err(transition.unsupported("timed nets; this transition is `urgent`"));
    }
    // Yasper's other type, XOR, uses only one of its inputs and one of its outputs.
    if let Some(kind) = Label::child(transition, "type")?.filter(|kind| kind.text != "AND") {
        return Err(kind
            .element
            .unsupported(format!("transitions of the type `{}`", kind.text)));
    }
    let is_stochastic = |part: &Element<'_>| part.get("tool") == Some("StochasticPetriNet");
    if let Some(part) = transition.all("toolspecific").find(is_stochastic) {
        part.warn("the delays, weights and priorities of StochasticPetriNet are passed over");
    }
    Ok(())
}

/// In PIPE a transition fires only if none of a higher rank is enabled.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Timed,
    Immediate { priority: i64 },
}

/// For each transition, how many ranks there are below its own.
fn priorities(transitions: &[Element<'_>]) -> Parsed<Vec<i64>> {
    let mut ranks = Vec::new();
    let mut foreign = None;
    for &transition in transitions {
        let labels = Label::both(transition, "priority")?;
        let priority = agreed(&labels, "priority", |label| label.number("a priority"))?;
        if labels.iter().any(|label| label.style != Style::Value) {
            foreign.get_or_insert(transition);
        }
        ranks.push(match flag(transition, "timed")? {
            Some(true) => Rank::Timed,
            _ => Rank::Immediate {
                priority: priority.unwrap_or(1),
            },
        });
    }
    let levels = ranks.iter().sorted().dedup().collect_vec();
    match foreign {
        // Tools differ in whether the highest or the lowest comes first.
        Some(transition) if levels.len() > 1 => {
            Err(transition.unsupported("unequal values of `priority`, except as PIPE writes them"))
        }
        _ => Ok(ranks
            .iter()
            .map(|rank| levels.partition_point(|&level| level < rank) as i64)
            .collect()),
    }
}
