//! Place/transition nets in PNML, as the standard has them and as pm4py, ProM, PIPE, TAPAAL and Yasper write them.

mod arcs;
mod dialects;
mod labels;
mod names;
mod net;
mod nodes;
mod pages;

use dpo_hypergraph::Grammar;
use itertools::Itertools;

use self::labels::Counts;
use self::net::Net;
use self::pages::Objects;
use crate::Source;
use crate::text::Parsed;
use crate::text::xml::{self, Element};

pub(crate) fn read(source: &Source) -> Parsed<Grammar> {
    let document = xml::parse(source)?;
    let root = Element::root(source, &document, "pnml")?;
    let element = dialects::only_net(root)?;
    let inert = dialects::inert(root, element)?;
    let objects = Objects::of(element)?;
    let mut counts = Counts::new(root)?;
    let mut net = Net {
        places: nodes::places(&objects.places, &mut counts)?,
        transitions: nodes::transitions(&objects.transitions)?,
    };
    for &arc in &objects.arcs {
        arcs::add(arc, &objects, &mut counts, &mut net)?;
    }
    document.refuse_unused(&inert)?;
    let start = net.marking().map_err(|error| element.error(error))?;
    net.grammar(start).map_err(|error| {
        let mut transitions = net.transitions.iter().zip_eq(&objects.transitions);
        transitions
            .find(|(transition, _)| transition.name == error.declaration)
            .map_or(element, |(_, &culprit)| culprit)
            .error(error)
    })
}
