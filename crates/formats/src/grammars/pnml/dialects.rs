//! Which kinds of net are read, and what the tools write that changes no step.

use super::labels::flag;
use crate::text::Parsed;
use crate::text::xml::{Element, Inert};

/// How the types of place/transition nets end.
const NET_TYPES: [&str; 6] = [
    "ptnet",
    "ptnetb",
    "pnmlcoremodel",
    "basicpnml.rng",
    "p/t net",
    "epnml-1.1",
];
const COLOURED_TYPES: [&str; 3] = ["symmetricnet", "highlevelnet", "pt-hlpng"];
const COLOURED_LABELS: [&str; 3] = ["hlinitialMarking", "hlinscription", "declaration"];

const INERT: [Inert; 9] = [
    // The standard leaves the meaning of a net to what is outside `toolspecific`.
    Inert {
        within: &[],
        children: &["name", "graphics", "toolspecific", "description"],
        attributes: &["id", "name"],
    },
    // TAPAAL's questions, the bound for answering them, and the constants that no arc uses. The version is that of XMI.
    Inert {
        within: &["pnml"],
        children: &["query", "k-bound", "constant"],
        attributes: &["version"],
    },
    // What Tina shows beside a node's name.
    Inert {
        within: &["place", "transition"],
        children: &["label"],
        attributes: &[],
    },
    // Where a run of pm4py or ProM should end, and data that no transition uses.
    Inert {
        within: &["net", "page", "place"],
        children: &["finalmarkings", "finalMarking", "variables"],
        attributes: &[],
    },
    // PIPE's notes, the looks of its tokens, its named rates and its sets of states.
    Inert {
        within: &["net", "page"],
        children: &["labels", "token", "tokenclass", "definition", "stategroup"],
        attributes: &[],
    },
    // How fast a transition fires, whether a log shows it, and who decides on it in a game.
    Inert {
        within: &["transition"],
        children: &["orientation", "rate", "infiniteServer"],
        attributes: &["angle", "infiniteServer", "invisible", "player"],
    },
    Inert {
        within: &["arc"],
        children: &["arcpath", "tagged"],
        attributes: &["tagged", "transportID"],
    },
    Inert {
        within: &["place", "transition", "arc"],
        children: &[],
        attributes: &[
            "displayName",
            "markingOffsetX",
            "markingOffsetY",
            "nameOffsetX",
            "nameOffsetY",
            "positionX",
            "positionY",
        ],
    },
    // The other labels of a net show whether it has times, and a game has the same steps as its net.
    Inert {
        within: &["feature"],
        children: &[],
        attributes: &["isTimed", "isGame"],
    },
];

/// TAPAAL saves a plain net also as a coloured one with one colour, and with what a stochastic one would need.
const INERT_IN_TAPAAL: [Inert; 4] = [
    Inert {
        within: &["pnml", "net"],
        children: &["declaration"],
        attributes: &[],
    },
    Inert {
        within: &["place"],
        children: &["type", "hlinitialMarking"],
        attributes: &[],
    },
    Inert {
        within: &["arc"],
        children: &["hlinscription"],
        attributes: &[],
    },
    Inert {
        within: &["transition"],
        children: &[],
        attributes: &["distribution", "firingMode", "value", "weight"],
    },
];

/// The one net of the file, apart from those that TAPAAL has switched off.
pub(super) fn only_net(root: Element<'_>) -> Parsed<Element<'_>> {
    let mut found = None;
    for net in root.all("net") {
        if flag(net, "active")? == Some(false) {
            net.pass_over();
        } else if found.replace(net).is_some() {
            return Err(net.unsupported("several nets in one file"));
        }
    }
    let net = found.ok_or_else(|| root.error("the file holds no net"))?;
    let kind = net.get("type").unwrap_or("ptnet").trim().to_lowercase();
    if COLOURED_TYPES.iter().any(|word| kind.contains(word)) {
        Err(net.unsupported("coloured nets"))
    } else if NET_TYPES
        .iter()
        .any(|word| kind.trim_end_matches('/').ends_with(word))
    {
        Ok(net)
    } else {
        Err(net.unsupported(format!("nets of the type `{kind}`")))
    }
}

/// What has no meaning in `net`. Fails if the file has colours or random delays.
pub(super) fn inert(root: Element<'_>, net: Element<'_>) -> Parsed<Vec<Inert>> {
    if let Some(feature) = root.optional("feature")? {
        if flag(feature, "isStochastic")? == Some(true) {
            return Err(feature.unsupported("TAPAAL's stochastic nets"));
        }
        match flag(feature, "isColored")? {
            Some(true) => return Err(feature.unsupported("coloured nets")),
            Some(false) => return Ok([&INERT[..], &INERT_IN_TAPAAL].concat()),
            None => {}
        }
    }
    let is_coloured = |label: &Element<'_>| COLOURED_LABELS.contains(&label.name());
    let holders = net
        .descendants()
        .filter(|holder| ["net", "page", "place", "arc"].contains(&holder.name()));
    match holders
        .filter_map(|holder| holder.children().find(is_coloured))
        .next()
    {
        Some(label) => Err(label.unsupported("coloured nets")),
        None => Ok(INERT.to_vec()),
    }
}
