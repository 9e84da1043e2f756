//! What follows where one step deletes a node that the other keeps, merges or gives an edge.

use dpo_category::approaches::Approach;
use itertools::Itertools;

use super::draft::{Draft, Level};
use super::refusal::{Obstacle, Outcome};
use super::settling::Settler;
use crate::grammar::sentences::{Edge, Node, Sentence, Substitution};
use crate::graphs::Role;

fn touches(edge: &Edge, nodes: &[Node]) -> bool {
    edge.ends.iter().any(|end| nodes.contains(end))
}

impl Settler<'_> {
    /// Whether `edge` goes with a deleted end. Otherwise it dangles, and there is no step.
    fn is_torn(&self, edge: &Edge) -> bool {
        self.logic.grammar().approach() != Approach::DoublePushout
            || self.logic.roles().attributes.contains(&edge.label)
    }

    /// Deletes all that is merged with a deleted node, and the edges that go with those. What is new and deleted is not made.
    pub(super) fn let_deletion_win(&self, draft: &mut Draft) {
        self.spread(&mut draft.top, &[]);
        let Draft { top, foralls } = draft;
        for level in foralls {
            self.spread(level, &top.deleted_nodes);
            level
                .deleted_nodes
                .retain(|node| !top.deleted_nodes.contains(node));
            level
                .deleted_edges
                .retain(|edge| !top.deleted_edges.contains(edge));
        }
    }

    fn spread(&self, level: &mut Level, around: &[Node]) {
        level.merges.retain(|[one, other]| one != other);
        let deleted = std::mem::take(&mut level.deleted_nodes).into_iter();
        level.deleted_nodes = deleted.unique_by(|node| node.id).collect();
        let mut dead = [around, &level.deleted_nodes].concat();
        while let Some(node) = self.next_to_go(level, &dead) {
            dead.push(node.clone());
            level.deleted_nodes.push(node);
        }
        level.merges.retain(|[one, _]| !dead.contains(one));
        level
            .new_edges
            .retain(|edge| !(touches(edge, &dead) && self.is_torn(edge)));
        for edge in &level.pattern.edges {
            if touches(edge, &level.deleted_nodes) && self.is_torn(edge) && !level.deletes(edge) {
                level.deleted_edges.push(edge.id);
            }
        }
    }

    /// A further node that goes with the `dead`: one that is merged with them, or an element that points to them.
    fn next_to_go(&self, level: &Level, dead: &[Node]) -> Option<Node> {
        let merged = level
            .merges
            .iter()
            .filter(|pair| pair.iter().any(|own| dead.contains(own)));
        let edges = level.pattern.edges.iter().chain(&level.new_edges);
        let bodies = edges.filter(|edge| {
            self.logic.roles().of(&edge.label) == Role::Body
                && self.is_torn(edge)
                && touches(edge, dead)
        });
        let mut nodes = merged.flatten().chain(bodies.map(|body| &body.ends[0]));
        nodes.find(|node| !dead.contains(node)).cloned()
    }

    /// The last word on a draft whose items are all settled: nothing if it leaves an edge dangling.
    pub(super) fn without_dangling(&self, mut draft: Draft) -> Outcome<Option<Draft>> {
        let top = &draft.top;
        let stays = |level: &Level, edge: &Edge| {
            touches(edge, &level.deleted_nodes) && !level.deletes(edge)
        };
        for level in draft.levels() {
            if let Some(edge) = level.pattern.edges.iter().find(|edge| stays(level, edge)) {
                let mut others = draft.foralls.iter().flat_map(Level::own_deleted_edges);
                if !std::ptr::eq(level, top) || others.any(|other| other.has_form_of(edge)) {
                    return Err(Obstacle::MeetInForall.at(&edge.label));
                }
                return Ok(None);
            }
        }
        if (top.new_edges.iter()).any(|edge| touches(edge, &top.deleted_nodes)) {
            return Ok(None);
        }
        let dead = top.deleted_nodes.clone();
        let dangles = |level: &mut Level| {
            let dead = [&dead[..], &level.deleted_nodes].concat();
            level.new_edges.iter().any(|edge| touches(edge, &dead))
        };
        for level in draft.foralls.extract_if(.., dangles) {
            let has_match = level.somewhere(self.logic, Sentence::TRUE);
            draft.top.pattern.require(!has_match);
        }
        self.drop_passing_nodes(&mut draft)?;
        let has_match = Sentence::exists(draft.top.pattern.clone());
        Ok((!self.logic.simplified(&has_match).is_false()).then_some(draft))
    }

    /// Leaves out the new nodes that are deleted again, or that end as another node.
    fn drop_passing_nodes(&self, draft: &mut Draft) -> Outcome<()> {
        for level in draft.levels_mut() {
            let passing = level
                .new_nodes
                .extract_if(.., |node| level.deleted_nodes.contains(node));
            let passing: Vec<Node> = passing.collect();
            level.deleted_nodes.retain(|node| !passing.contains(node));
        }
        while let Some([alias, node]) = self.alias_in(&draft.top) {
            let mut map = Substitution::default();
            map.set_node(&alias, node);
            draft.top.new_nodes.retain(|own| *own != alias);
            draft.substitute(self.logic, &map);
            draft.top.merges.retain(|[one, other]| one != other);
        }
        // A block cannot name a new node, or an edge of the rule around it, in its `delete`.
        let top = &draft.top;
        for level in &draft.foralls {
            let is_matched = |node: &&Node| {
                top.pattern.nodes.contains(node) || level.pattern.nodes.contains(node)
            };
            if let Some(node) = level.deleted_nodes.iter().find(|node| !is_matched(node)) {
                return Err(Obstacle::MeetInForall.at(&node.name));
            }
            if let Some(edge) = top.pattern.edges.iter().find(|edge| level.deletes(edge)) {
                return Err(Obstacle::MeetInForall.at(&edge.label));
            }
        }
        Ok(())
    }

    /// A new node, and one that it is merged with and whose sort is no more general.
    fn alias_in(&self, level: &Level) -> Option<[Node; 2]> {
        let subsorts = &self.logic.roles().subsorts;
        let merges = level.merges.iter();
        let mut pairs = merges.flat_map(|[one, other]| [[other, one], [one, other]]);
        let pair = pairs.find(|[alias, node]| {
            level.new_nodes.contains(alias) && subsorts.is_within(&node.sort, &alias.sort)
        });
        pair.map(|pair| pair.map(Node::clone))
    }
}
