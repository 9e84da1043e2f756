//! The options of an AGG grammar.

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;

use crate::text::Parsed;
use crate::text::xml::Element;

/// These choose among runs that are possible anyway, or say what AGG shows and when it pauses.
const INERT: [&str; 14] = [
    "CSP",
    "CSP w/o BJ",
    "randomCSPDomain",
    "determinedCSPDomain",
    "nondeterministically",
    "parallelMatching",
    "checkRuleApplicability",
    "stopInconsistency",
    "showGraphAfterStep",
    "waitAfterStep",
    "selectNewAfterStep",
    "stopLayerAndWait",
    "breakLayer",
    "breakAllLayer",
];

/// An option that is on or off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Switch {
    Injective,
    Dangling,
    Identification,
    NegativeConditions,
    PositiveConditions,
    NestedConditions,
    /// A step to a graph that breaks a constraint is not taken.
    ConsistentOnly,
    /// Constraints are not tested after each step.
    CheckAtEnd,
    Priorities,
    Layers,
    LoopOverLayers,
    ResetGraph,
    Sequence,
    /// A sequence breaks off at a rule that does not apply.
    EachRule,
}

const SWITCHES: [(&str, Switch); 14] = [
    ("injective", Switch::Injective),
    ("dangling", Switch::Dangling),
    ("identification", Switch::Identification),
    ("NACs", Switch::NegativeConditions),
    ("PACs", Switch::PositiveConditions),
    ("GACs", Switch::NestedConditions),
    ("consistency", Switch::ConsistentOnly),
    ("consistencyCheckAfterGraphTrafo", Switch::CheckAtEnd),
    ("priority", Switch::Priorities),
    ("layered", Switch::Layers),
    ("layeredLoop", Switch::LoopOverLayers),
    ("resetGraph", Switch::ResetGraph),
    ("ruleSequence", Switch::Sequence),
    ("eachRuleToApply", Switch::EachRule),
];

/// How much of the type graph counts. Each level includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    #[default]
    Disabled,
    Types,
    Maxima,
    Minima,
}

/// What says which rule comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Free,
    Priorities,
    Layers,
    Sequence,
}

#[derive(Default)]
pub(super) struct Options {
    switches: Vec<Switch>,
    pub(super) level: Level,
}

impl Options {
    pub(super) fn read(system: Element<'_>) -> Parsed<Self> {
        let mut options = Self::default();
        for tagged in system.all("TaggedValue") {
            let tag = tagged.attribute("Tag")?.trim();
            let value = tagged.get("TagValue").unwrap_or("").trim();
            match tag {
                // It lists the packages in which AGG looks for classes.
                "AttrHandler" => tagged.pass_over(),
                "TypeGraphLevel" => options.level = level(value, tagged)?,
                _ if INERT.contains(&tag) || value.eq_ignore_ascii_case("false") => {}
                _ => options.switches.push(switch(tag, value, tagged)?),
            }
        }
        Ok(options)
    }

    pub(super) fn has(&self, switch: Switch) -> bool {
        self.switches.contains(&switch)
    }

    pub(super) fn matching(&self) -> MatchKind {
        if self.has(Switch::Injective) {
            MatchKind::Injective
        } else {
            MatchKind::Any
        }
    }

    pub(super) fn approach(&self) -> Approach {
        match (self.has(Switch::Dangling), self.has(Switch::Identification)) {
            (true, _) => Approach::DoublePushout,
            (false, true) => Approach::SesquiPushout,
            (false, false) => Approach::SinglePushout,
        }
    }

    pub(super) fn order(&self) -> Order {
        let orders = [
            (Switch::Priorities, Order::Priorities),
            (Switch::Layers, Order::Layers),
            (Switch::Sequence, Order::Sequence),
        ];
        let first = orders.into_iter().find(|&(switch, _)| self.has(switch));
        first.map_or(Order::Free, |(_, order)| order)
    }
}

fn switch(tag: &str, value: &str, tagged: Element<'_>) -> Parsed<Switch> {
    let Some((_, switch)) = SWITCHES.into_iter().find(|(name, _)| *name == tag) else {
        return Err(tagged.unsupported(format!("the option `{tag}`")));
    };
    if !value.is_empty() && !value.eq_ignore_ascii_case("true") {
        return Err(tagged.error(format!(
            "the option `{tag}` is `{value}`, not `true` or `false`"
        )));
    }
    Ok(switch)
}

fn level(value: &str, tagged: Element<'_>) -> Parsed<Level> {
    match value.to_uppercase().as_str() {
        "" | "DISABLED" => Ok(Level::Disabled),
        "ENABLED" => Ok(Level::Types),
        "ENABLED_MAX" => Ok(Level::Maxima),
        "ENABLED_MAX_MIN" => Ok(Level::Minima),
        _ => Err(tagged.unsupported(format!("the level `{value}` of the type graph"))),
    }
}
