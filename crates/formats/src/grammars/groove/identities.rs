//! States under `checkIsomorphism=false`, which are equal only if they have the very same nodes.
//!
//! A node of the start graph has a number. GROOVE gives a rule the same new nodes whenever it applies at the same anchor,
//! or the next ones if the graph has those already. So a new node is known by its rule, that anchor and a count.

use dpo_hypergraph::{Expr, Item, Name, Value, edge};
use itertools::Itertools;

use super::Action;
use super::folder::Folder;
use super::matching::Translator;
use super::pattern::{Claim, Nature, Node, Role};
use crate::grammars::logic::named;
use crate::text::Parsed;

/// The label for the number of a node of the start graph.
pub(super) const IDENTITY: &str = "node:";

fn made_by(node: &Name, creator: Value, count: Expr) -> Item {
    edge("made by:", [node.clone()], [])
        .with_value(creator)
        .with_value(count)
}

fn anchor_node(node: &Name, place: usize, anchor: &Name) -> Item {
    edge("made at:", [node.clone()], [anchor.clone()]).with_value(place as i64)
}

fn anchor_value(node: &Name, place: usize, value: Expr) -> Item {
    edge("made with:", [node.clone()], [])
        .with_value(place as i64)
        .with_value(value)
}

/// An edge with each of the labels that tell nodes apart.
pub(super) fn edges() -> [Item; 4] {
    let node = &Name::default();
    [
        edge(IDENTITY, [""], []).with_value(0),
        made_by(node, 0.into(), 0.into()),
        anchor_node(node, 0, node),
        anchor_value(node, 0, 0.into()),
    ]
}

/// Whether the grammar asks for identities. Those of new nodes would not outlast their anchors, and a merged node would
/// have two.
pub(super) fn are_needed(folder: &Folder<'_>, actions: &[Action]) -> Parsed<bool> {
    let Some((_, spot)) = folder.property("checkIsomorphism") else {
        return Ok(false);
    };
    if folder.flag("checkIsomorphism", true)? {
        return Ok(false);
    }
    let patterns = || actions.iter().map(|action| &action.pattern);
    let mut facts = patterns().flat_map(|pattern| &pattern.facts);
    if facts.any(|fact| matches!(fact.claim, Claim::Same(_)) && fact.role.is_created()) {
        return Err(spot.unsupported("`checkIsomorphism=false` with rules that merge nodes"));
    }
    let nodes = patterns().flat_map(|pattern| &pattern.nodes);
    let mut nodes = nodes.filter(|node| node.nature == Nature::Plain);
    let is_created = |node: &Node| node.role.is_created();
    if nodes.clone().any(is_created) && nodes.any(|node| node.role == Role::Deleted) {
        return Err(
            spot.unsupported("`checkIsomorphism=false` where nodes are both created and deleted")
        );
    }
    Ok(true)
}

impl Translator<'_> {
    /// The edges that tell the new `nodes` of `level` from all others. `anchor` has its nodes and values.
    pub(super) fn origins(
        &self,
        level: usize,
        nodes: &[usize],
        anchor: &[Expr],
    ) -> Parsed<Vec<Item>> {
        let levels = || self.pattern.outwards(level);
        let is_anchor = |node: usize| anchor.contains(&named(self.name(node).clone()));
        let quantified = levels().filter(|&own| own != 0);
        if !quantified
            .flat_map(|own| self.plain_nodes_of(own))
            .all(is_anchor)
        {
            return Err(self.pattern.spot.unsupported(
                "`checkIsomorphism=false` where a quantifier creates nodes and only reads others",
            ));
        }
        let visible = levels()
            .flat_map(|own| self.plain_nodes_of(own))
            .map(|node| self.name(node))
            .collect_vec();
        let anchored = |node: &Name| {
            let edges = anchor.iter().enumerate().map(|(place, part)| match part {
                Expr::Name(name) if visible.contains(&name) => anchor_node(node, place, name),
                value => anchor_value(node, place, value.clone()),
            });
            edges.collect_vec()
        };
        let mut items = Vec::new();
        for &node in nodes {
            let creator = Value::from(Name::from(format!("{} {node}", self.action)));
            let earlier = &Name::from("$earlier");
            let like = [
                vec![made_by(earlier, creator.clone(), named("$count"))],
                anchored(earlier),
            ]
            .concat();
            items.push(made_by(
                self.name(node),
                creator,
                Expr::count(like, Vec::new()),
            ));
            items.extend(anchored(self.name(node)));
        }
        Ok(items)
    }
}
