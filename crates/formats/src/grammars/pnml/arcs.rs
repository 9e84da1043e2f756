//! Reading arcs.

use super::labels::{Counts, Label, Style, agreed};
use super::net::{Effect, Net};
use super::pages::{Node, Objects};
use crate::text::Parsed;
use crate::text::xml::Element;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Normal,
    Read,
    Inhibitor,
    Reset,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    IntoTransition,
    IntoPlace,
}

/// An arc, with the labels that say how it is meant.
struct Arc<'a> {
    element: Element<'a>,
    /// `arctype`, which pm4py and ProM write.
    arctype: Option<Label<'a>>,
    /// `type`, which the others write.
    types: Vec<Label<'a>>,
    weights: Vec<Label<'a>>,
}

pub(super) fn add(
    element: Element<'_>,
    objects: &Objects<'_>,
    counts: &mut Counts<'_>,
    net: &mut Net,
) -> Parsed<()> {
    let end = |name| objects.node(element.attribute(name)?, element);
    let (place, transition, direction) = match [end("source")?, end("target")?] {
        [Node::Place(place), Node::Transition(own)] => (place, own, Direction::IntoTransition),
        [Node::Transition(own), Node::Place(place)] => (place, own, Direction::IntoPlace),
        _ => return Err(element.error("an arc must join a place and a transition")),
    };
    let effect = Arc::read(element)?.effect(direction, counts)?;
    let flow = net.transitions[transition].flows.entry(place).or_default();
    *flow = flow
        .with(effect)
        .ok_or_else(|| element.error("the weights are too large"))?;
    Ok(())
}

fn kind(label: &Label<'_>) -> Parsed<Kind> {
    match &*label.text.to_lowercase() {
        // Without times, TAPAAL's timed and transport arcs just move tokens.
        "normal" | "ordinary" | "timed" | "transport" => Ok(Kind::Normal),
        "read" | "test" | "biflow" => Ok(Kind::Read),
        "inhibitor" | "tapninhibitor" => Ok(Kind::Inhibitor),
        "reset" => Ok(Kind::Reset),
        _ => Err(label
            .element
            .unsupported(format!("arcs of the type `{}`", label.text))),
    }
}

/// The labels that give the weight of `arc`.
fn weights(arc: Element<'_>) -> Parsed<Vec<Label<'_>>> {
    let mut labels = Vec::from_iter(Label::attribute(arc, "weight"));
    let has_weight = !labels.is_empty();
    for label in Label::both(arc, "inscription")? {
        if label.text.starts_with(['[', '('])
            && label.text.contains(',')
            && label.style != Style::Value
        {
            check_untimed(&label)?;
        } else if !(has_weight && label.style == Style::Attribute && label.text == "1") {
            // Beside its `weight`, TAPAAL writes `inscription="1"` whatever that is.
            labels.push(label);
        }
    }
    Ok(labels)
}

/// Refuses an interval that does not admit tokens of every age. On a transport arc a colon and a number follow it.
fn check_untimed(label: &Label<'_>) -> Parsed<()> {
    let interval = label
        .text
        .split_once(':')
        .map_or(&*label.text, |(interval, _)| interval);
    if interval.replace(' ', "") == "[0,inf)" {
        return Ok(());
    }
    Err(label
        .element
        .unsupported(format!("timed nets; this has the interval `{interval}`")))
}

impl<'a> Arc<'a> {
    fn read(element: Element<'a>) -> Parsed<Self> {
        Ok(Self {
            element,
            arctype: Label::child(element, "arctype")?,
            types: Label::both(element, "type")?,
            weights: weights(element)?,
        })
    }

    fn kind(&self) -> Parsed<Kind> {
        let by_type = agreed(&self.types, "type", kind)?;
        match (self.arctype.as_ref().map(kind).transpose()?, by_type) {
            (Some(one), Some(other)) if one != other => Err(self
                .element
                .error("the `type` and the `arctype` of this arc differ")),
            (one, other) => Ok(one.or(other).unwrap_or(Kind::Normal)),
        }
    }

    fn is_from_pipe(&self) -> bool {
        self.weights.iter().any(|label| label.style == Style::Value)
    }

    /// From version 3 on, PIPE names the colour of a weight.
    fn has_colour(&self) -> bool {
        let is_list = |label: &Label<'_>| label.style == Style::Value && label.text.contains(',');
        self.weights.iter().any(is_list)
    }

    fn is_from_yasper(&self) -> bool {
        self.types.iter().any(|label| label.style == Style::Text)
    }

    fn effect(&self, direction: Direction, counts: &mut Counts<'_>) -> Parsed<Effect> {
        let weight = agreed(&self.weights, "weight", |label| counts.tokens(label))?.unwrap_or(1);
        match (self.kind()?, direction) {
            (Kind::Normal, Direction::IntoPlace) => Ok(Effect::Give(weight)),
            // In PIPE 5 such an arc needs a token, and in earlier versions it does not.
            (Kind::Normal, _) if weight == 0 && self.is_from_pipe() => {
                Err(self.element.unsupported("PIPE's input arcs of weight 0"))
            }
            (Kind::Normal, _) => Ok(Effect::Take(weight)),
            (Kind::Read, _) => Ok(Effect::Need(weight)),
            (_, Direction::IntoPlace) if !self.is_from_yasper() => Err(self
                .element
                .error("an inhibitor or reset arc must run from its place to its transition")),
            (Kind::Inhibitor, _) => self.inhibition(weight),
            (Kind::Reset, _) => Ok(Effect::Reset),
        }
    }

    fn inhibition(&self, weight: i64) -> Parsed<Effect> {
        if self.arctype.is_some() || self.has_colour() {
            if weight > 1 {
                self.element.warn(
                    "as in pm4py and in PIPE from version 3 on, this inhibitor arc needs its place empty, whatever its weight",
                );
            }
            Ok(Effect::AtMost(0))
        } else if weight == 0 {
            Err(self
                .element
                .error("an inhibitor arc needs a weight of 1 or more"))
        } else {
            Ok(Effect::AtMost(weight - 1))
        }
    }
}
