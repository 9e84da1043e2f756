//! What a step may do to a graph, in its match and around it. Each list may hold too many, and never too few.

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;

use super::View;
use super::events::{Change, End, Event, Location, Site, Subject};
use crate::Name;
use crate::grammar::lowered::{EdgePattern, Level, RuleEdge, RuleNode, Variant};
use crate::graphs::Role;

/// A way in which a step may do more, or less, than the double pushouts of its levels would in a multigraph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SideEffect {
    /// A deleted node takes all its edges with it, and over a schema the elements that point to it.
    DeletesDangling,
    /// A deleted node takes its attributes with it.
    DeletesAttributes,
    /// An item that a level keeps is deleted, since it shares its image with a deleted one. What is created at it, or
    /// merged with it, goes too.
    DeletesKept,
    /// A twin gets copies of the unmatched edges of its original, and over a schema of the elements that point to it.
    CopiesEdges,
    /// A merge spreads to images that the rule does not match.
    SpreadsMerges,
    /// A merge makes two simple edges one.
    FusesEdges,
    /// A merge gives a node a more special sort.
    SpecialisesSorts,
    /// A simple edge that it creates is there already, or is created twice.
    FindsCreated,
}

/// All changes that a step of a rule may make.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    /// Those that its span makes in any graph that holds the changed item: also to the edges of a node that it deletes.
    pub of_span: Vec<Event>,
    /// Those of its blocks, the copies that its clones make, and the changes that spread from its match.
    pub beyond_span: Vec<Event>,
}

pub(super) fn side_effects(rule: &Variant) -> Vec<SideEffect> {
    let roles = &rule.signature.roles;
    let some_level = |test: &dyn Fn(&Level) -> bool| rule.levels().any(test);
    let deletes_nodes = some_level(&|level| !level.deleted_nodes.is_empty());
    let deletes = deletes_nodes || some_level(&|level| !level.deleted_edges.is_empty());
    let merges = some_level(&|level| !level.merges.is_empty());
    let creates_simple = some_level(&|level| {
        let mut created = rule.edges[level.new_edges.clone()].iter();
        created.any(|edge| edge.role == Role::Simple)
    });
    let is_double = rule.approach == Approach::DoublePushout;
    let shares = rule.approach == Approach::SinglePushout && rule.kind == MatchKind::Any;
    let has_simple = rule.signature.simple_labels().next().is_some();
    let all = [
        (SideEffect::DeletesDangling, deletes_nodes && !is_double),
        (
            SideEffect::DeletesAttributes,
            deletes_nodes && !roles.attributes.is_empty(),
        ),
        (
            SideEffect::DeletesKept,
            deletes && (shares || rule.has_blocks()),
        ),
        (SideEffect::CopiesEdges, !rule.originals.is_empty()),
        (SideEffect::SpreadsMerges, rule.merges_spread),
        (SideEffect::FusesEdges, merges && has_simple),
        (
            SideEffect::SpecialisesSorts,
            merges && !roles.subsorts.is_flat(),
        ),
        (SideEffect::FindsCreated, creates_simple),
    ];
    let possible = all.into_iter().filter(|(_, is_possible)| *is_possible);
    possible.map(|(effect, _)| effect).collect()
}

impl Effects {
    pub(super) fn of(view: &View<'_>, rule: &Variant) -> Self {
        let mut effects = Self {
            of_span: of_level(rule, &rule.top),
            beyond_span: Vec::new(),
        };
        for block in &rule.blocks {
            effects.beyond_span.extend(of_level(rule, block));
        }
        effects.add_clones(rule);
        effects.add_spreading(rule);
        effects.add_restored(rule);
        // A pattern that has all the images of its elements also has the node at which a deletion or a copy starts.
        let dependants = of_dependants(rule, &effects);
        if view.has_open_images() || rule.has_blocks() {
            effects.beyond_span.extend(dependants);
        } else {
            effects.of_span.extend(dependants);
        }
        effects
    }

    /// All of them.
    pub fn all(&self) -> impl Iterator<Item = &Event> + Clone {
        self.of_span.iter().chain(&self.beyond_span)
    }

    fn add_clones(&mut self, rule: &Variant) {
        for (twin, &original) in rule.twins().zip(&rule.originals) {
            self.of_span.push(Event::at(Change::Copies, rule, original));
            self.beyond_span.extend(creation(End::of(rule, twin)));
        }
    }

    /// A span has no simple edge twice, so it does not create one that it keeps. A step does, if it has deleted the kept one.
    fn add_restored(&mut self, rule: &Variant) {
        if !side_effects(rule).contains(&SideEffect::DeletesKept) {
            return;
        }
        let top = &rule.top;
        let kept = top
            .pattern
            .edges
            .clone()
            .filter(|edge| !top.deleted_edges.contains(edge));
        let kept = kept.map(|edge| &rule.edges[edge]);
        for edge in &rule.edges[top.new_edges.clone()] {
            let is_alike = |own: &EdgePattern| {
                own.label == edge.label
                    && (!top.merges.is_empty()
                        || own.nodes.iter().all(|node| edge.nodes.contains(node)))
            };
            let is_deleted = |&own: &RuleEdge| rule.edges[own].label == edge.label;
            if edge.role == Role::Simple
                && top.deleted_edges.iter().any(is_deleted)
                && kept.clone().any(is_alike)
            {
                self.beyond_span
                    .push(Event::of_edge(Change::Creates, rule, edge));
            }
        }
    }

    fn add_spreading(&mut self, rule: &Variant) {
        if rule.merges_spread {
            // A value that is set replaces those of all the merged elements.
            let changes = [
                Change::Merges,
                Change::Creates(Subject::AllEdges),
                Change::Deletes(Subject::AllEdges),
            ];
            let anywhere = changes.map(|change| Event::new(change, Location::Anywhere));
            self.beyond_span.extend(anywhere);
        }
        let own = side_effects(rule);
        if own.contains(&SideEffect::DeletesKept) && own.contains(&SideEffect::DeletesDangling) {
            for node in rule.levels().flat_map(merged) {
                self.beyond_span.extend(deletion(rule, End::of(rule, node)));
            }
        }
    }
}

fn merged(level: &Level) -> impl Iterator<Item = RuleNode> {
    let proper = level.merges.iter().filter(|(one, other)| one != other);
    proper.flat_map(|&(one, other)| [one, other])
}

fn of_level(rule: &Variant, level: &Level) -> Vec<Event> {
    let mut events = Vec::new();
    for &node in &level.deleted_nodes {
        events.extend(deletion(rule, End::of(rule, node)));
    }
    for &edge in &level.deleted_edges {
        events.push(Event::of_edge(Change::Deletes, rule, &rule.edges[edge]));
    }
    for node in level.new_nodes.clone() {
        events.push(Event::at(Change::Creates(Subject::Nodes), rule, node));
    }
    for edge in &rule.edges[level.new_edges.clone()] {
        events.push(Event::of_edge(Change::Creates, rule, edge));
    }
    events.extend(merged(level).map(|node| Event::at(Change::Merges, rule, node)));
    events
}

/// The deletion of a node, and of the edges that go with it.
fn deletion(rule: &Variant, node: End) -> Vec<Event> {
    let mut subjects = vec![Subject::Nodes];
    if rule.approach == Approach::DoublePushout {
        let attributes = rule.signature.attribute_labels();
        subjects.extend(attributes.cloned().map(Subject::Edges));
    } else {
        subjects.push(Subject::AllEdges);
    }
    let event = |subject| Event::new(Change::Deletes(subject), Location::At(node.clone()));
    subjects.into_iter().map(event).collect()
}

/// The creation of a twin, and of its edges.
fn creation(twin: End) -> [Event; 2] {
    [Subject::Nodes, Subject::AllEdges]
        .map(|subject| Event::new(Change::Creates(subject), Location::At(twin.clone())))
}

/// What becomes of the elements that point, however indirectly, to a node that is deleted or copied.
fn of_dependants(rule: &Variant, effects: &Effects) -> Vec<Event> {
    let mut events = Vec::new();
    if rule.approach == Approach::DoublePushout {
        return events;
    }
    for event in effects.all() {
        let Location::At(end) = &event.location else {
            continue;
        };
        for sort in dependent_sorts(rule, &end.sort) {
            let element = |site| End {
                site,
                sort: sort.clone(),
            };
            if event.change == Change::Deletes(Subject::Nodes) {
                events.extend(deletion(rule, element(Site::Unmatched)));
            } else if event.change == Change::Copies {
                let original = Location::At(element(Site::Unmatched));
                events.push(Event::new(Change::Copies, original));
                events.extend(creation(element(Site::New)));
            }
        }
    }
    events
}

/// The sorts of the nodes that may point to one of `sort`, however indirectly.
fn dependent_sorts<'a>(rule: &'a Variant, sort: &Name) -> Vec<&'a Name> {
    let mut found: Vec<&Name> = Vec::new();
    loop {
        let is_reached = |image: &Name| image == sort || found.contains(&image);
        let mut elements = rule.signature.roles.elements.iter();
        let further = elements.find(|(own, element)| {
            element.has_nodes && !found.contains(own) && element.images.iter().any(is_reached)
        });
        match further {
            Some((own, _)) => found.push(own),
            None => return found,
        }
    }
}
