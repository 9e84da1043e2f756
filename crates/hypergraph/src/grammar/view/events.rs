//! Small changes to a graph. What a rule may do and what it may notice are both lists of these, so that one rule can
//! bear on another only where the lists meet.

use itertools::Itertools;

use crate::grammar::lowered::{EdgePattern, Formula, Number, RuleNode, Variant};
use crate::{Name, Signature, Value};

/// Some items of a graph.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    /// Nodes.
    Nodes,
    /// The edges with a label.
    Edges(Name),
    /// All edges.
    AllEdges,
    /// The edges that `indegree` counts.
    Incoming,
    /// Those that `outdegree` counts.
    Outgoing,
}

/// Something that a step does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Change {
    /// It creates one of these items.
    Creates(Subject),
    /// It deletes one.
    Deletes(Subject),
    /// It makes a node one with another.
    Merges,
    /// It gives a node a twin.
    Copies,
}

/// Where a node is, as seen from a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    /// At this node of the left side.
    Matched(usize),
    /// Anywhere in the graph, perhaps in the match.
    Unmatched,
    /// The step makes it.
    New,
}

/// A node that takes part in an [`Event`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct End {
    /// Where it is.
    pub site: Site,
    /// It has this sort or, unless it is new, one below.
    pub sort: Name,
}

/// Where an [`Event`] happens.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    /// That is not known.
    Anywhere,
    /// To this node, or to an edge that has it among its nodes.
    At(End),
    /// To an edge with just these nodes.
    Between(Vec<End>),
}

/// A change that a rule may make or notice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Event {
    /// The change.
    pub change: Change,
    /// Where it happens.
    pub location: Location,
    /// The first values of the edge, as far as they are constants.
    pub values: Vec<Option<Value>>,
    /// How many of the nodes of the edge are sources, if it is known to have a direction.
    sources: Option<usize>,
}

/// One way for two events to be the same: the sites of the first and of the second that are then one node.
pub type Meeting = Vec<[Site; 2]>;

impl End {
    pub(super) fn of(rule: &Variant, node: RuleNode) -> Self {
        let is_new = rule.twins().contains(&node)
            || rule.levels().any(|level| level.new_nodes.contains(&node));
        let site = if rule.top.pattern.nodes.contains(&node) {
            Site::Matched(node.index())
        } else if is_new {
            Site::New
        } else {
            Site::Unmatched
        };
        Self {
            site,
            sort: rule.sorts[node].clone(),
        }
    }

    fn may_be(&self, other: &Self, signature: &Signature) -> bool {
        let subsorts = &signature.roles.subsorts;
        match (self.site, other.site) {
            (Site::New, _) => subsorts.is_within(&self.sort, &other.sort),
            (_, Site::New) => subsorts.is_within(&other.sort, &self.sort),
            _ => !subsorts
                .greatest_below(&[&self.sort, &other.sort])
                .is_empty(),
        }
    }
}

impl Subject {
    fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Edges(one), Self::Edges(other)) => one == other,
            _ => (*self == Self::Nodes) == (*other == Self::Nodes),
        }
    }

    /// Those of the nodes of an edge at which it is one of these items. `sources` tells where its targets start.
    fn counted<'a>(&self, ends: &'a [End], sources: Option<usize>) -> &'a [End] {
        match (self, sources) {
            (Self::Incoming | Self::Outgoing, Some(sources)) if sources == ends.len() => &[],
            (Self::Incoming, Some(sources)) => &ends[sources..],
            (Self::Outgoing, Some(sources)) => &ends[..sources],
            _ => ends,
        }
    }
}

impl Change {
    fn subject(&self) -> &Subject {
        match self {
            Self::Creates(subject) | Self::Deletes(subject) => subject,
            Self::Merges | Self::Copies => &Subject::Nodes,
        }
    }

    fn overlaps(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
            && self.subject().overlaps(other.subject())
    }
}

impl Event {
    pub(super) fn new(change: Change, location: Location) -> Self {
        Self {
            change,
            location,
            values: Vec::new(),
            sources: None,
        }
    }

    pub(super) fn at(change: Change, rule: &Variant, node: RuleNode) -> Self {
        Self::new(change, Location::At(End::of(rule, node)))
    }

    pub(super) fn of_edge(
        change: fn(Subject) -> Change,
        rule: &Variant,
        edge: &EdgePattern,
    ) -> Self {
        let constant = |formula: &Formula| match formula {
            Formula::Constant(value) => Some(value.clone()),
            _ => None,
        };
        let ends = edge.nodes.iter().map(|&node| End::of(rule, node));
        Self {
            change: change(Subject::Edges(edge.label.clone())),
            location: Location::Between(ends.collect()),
            values: edge.values.iter().map(constant).collect(),
            sources: (!edge.is_symmetric).then_some(edge.sources),
        }
    }

    /// The ways in which it and `other` may be one change. There are none if they cannot.
    pub fn meetings(&self, other: &Self, signature: &Signature) -> Vec<Meeting> {
        let mut values = self.values.iter().zip(&other.values);
        if !self.change.overlaps(&other.change)
            || values.any(|both| matches!(both, (Some(one), Some(other)) if one != other))
        {
            return Vec::new();
        }
        let subsorts = &signature.roles.subsorts;
        let fits = |[one, other]: &[&End; 2]| match self.change {
            // A merge may give the node another sort.
            Change::Merges => subsorts.family(&one.sort) == subsorts.family(&other.sort),
            _ => one.may_be(other, signature),
        };
        let alignments = self.alignments(other).into_iter();
        alignments
            .filter(|ends| ends.iter().all(fits))
            .map(|ends| ends.iter().map(|both| both.map(|end| end.site)).collect())
            .collect_vec()
    }

    /// The ways to lay its location on that of `other`.
    fn alignments<'a>(&'a self, other: &'a Self) -> Vec<Vec<[&'a End; 2]>> {
        match (&self.location, &other.location) {
            (Location::Between(ends), Location::Anywhere) => {
                let counted = other.change.subject().counted(ends, self.sources);
                let is_counted = !counted.is_empty() || ends.is_empty();
                Vec::from_iter(is_counted.then(Vec::new))
            }
            (Location::Anywhere, _) | (_, Location::Anywhere) => vec![Vec::new()],
            (Location::At(one), Location::At(other)) => match self.change.subject() {
                Subject::Nodes => vec![vec![[one, other]]],
                // The edge may link the two.
                _ => vec![Vec::new()],
            },
            (Location::Between(ends), Location::At(end)) => {
                let counted = other.change.subject().counted(ends, self.sources);
                counted.iter().map(|own| vec![[own, end]]).collect()
            }
            (Location::At(end), Location::Between(ends)) => {
                ends.iter().map(|own| vec![[end, own]]).collect()
            }
            (Location::Between(ones), Location::Between(others)) => {
                if ones.len() != others.len() || self.sources != other.sources {
                    return Vec::new();
                }
                let mut ways = vec![ones.iter().zip(others).map(Into::into).collect()];
                if self.sources.is_none() {
                    ways.push(ones.iter().rev().zip(others).map(Into::into).collect());
                }
                ways
            }
        }
    }
}
