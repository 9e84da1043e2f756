//! What follows from footprints: which steps commute, and which leave a rule as able or as unable to apply as it was.

use dpo_category::approaches::Approach;
use dpo_hypergraph::Grammar;
use itertools::Itertools;

use super::accesses::{Access, Placed};
use super::{Changes, Edge, Footprint, Fragment, Images};

/// The images of a rule's nodes, if they are known.
type At<'a> = Option<&'a [usize]>;

impl Changes {
    /// Whether they may add one of the first items, or remove one of the second.
    fn affect(&self, at: At<'_>, [by_adding, by_removing]: [&[Access]; 2], theirs: At<'_>) -> bool {
        self.reshapes
            || Placed(&self.added, at).meets(Placed(by_adding, theirs))
            || Placed(&self.removed, at).meets(Placed(by_removing, theirs))
    }

    /// Adds a step of a rule without blocks at these images in `host`.
    pub(crate) fn record(&mut self, rule: &Footprint, host: &Fragment, at: &Images) {
        self.add(&rule.top, host, at);
    }

    /// Whether the tests of `rule` still hold at this match in `first`, if they did before these changes.
    pub(crate) fn spare(&self, rule: &Footprint, first: &Fragment, at: &Images) -> bool {
        let own = first.identity().nodes;
        !self.affect(Some(&own), [&rule.feared, &rule.needed], Some(&at.nodes))
    }

    /// Whether a match of `rule` that was there before these changes may give a step only after them.
    pub(crate) fn may_release(&self, rule: &Footprint) -> bool {
        self.affect(None, [&rule.needed, &rule.feared], None)
            || self.affect(None, [&rule.read_by_blocks; 2], None)
    }

    /// Whether `rule` may have a step after these changes, though it had none before.
    pub(crate) fn may_enable(&self, rule: &Footprint) -> bool {
        self.may_release(rule) || self.affect(None, [&rule.matched, &[]], None)
    }
}

impl Footprint {
    /// Whether `other` may have a step after one of this rule, though it had none before.
    pub(crate) fn may_enable(&self, other: &Self) -> bool {
        self.top.may_enable(other) || self.blocks.may_enable(other)
    }

    /// Whether an edge of `first` would dangle at this match, whatever the blocks delete.
    pub(crate) fn dangles(&self, grammar: &Grammar, first: &Fragment, at: &Images) -> bool {
        let [nodes, edges] = [&self.deleted.nodes, &self.deleted.edges];
        let stays = |(index, edge): (usize, &Edge)| {
            let may_go =
                |own: &Access| matches!(own, Access::Edge(kind, _) if kind.overlaps(&edge.kind));
            nodes.iter().any(|&own| edge.nodes.contains(&at.nodes[own]))
                && !edges.iter().any(|&own| at.edges[own] == index)
                && !self.blocks.removed.iter().any(may_go)
                && !grammar
                    .signature()
                    .attribute_labels()
                    .contains(&edge.kind.label)
        };
        grammar.approach() == Approach::DoublePushout && first.edges.iter().enumerate().any(stays)
    }

    /// Whether its step may change anything for that of `other`, but by deleting a matched item or from block to block.
    fn disturbs(&self, at: At<'_>, other: &Self, theirs: At<'_>) -> bool {
        let bears = |own: &Changes| {
            own.affect(at, [&other.feared, &other.needed], theirs)
                || own.affect(at, [&[], &other.absorbed], theirs)
        };
        bears(&self.top)
            || bears(&self.blocks)
            || self.top.affect(at, [&other.read_by_blocks; 2], theirs)
            || self.blocks.affect(at, [&[], &other.matched], theirs)
    }

    fn blocks_disturb(&self, at: At<'_>, other: &Self, theirs: At<'_>) -> bool {
        self.blocks.affect(at, [&other.read_by_blocks; 2], theirs)
    }

    /// Whether all steps of the two rules commute: each is still there after the other, and both orders give one graph.
    pub(crate) fn always_commute(rules: [&Self; 2]) -> bool {
        [rules, [rules[1], rules[0]]].iter().all(|[one, other]| {
            !one.top.affect(None, [&[], &other.matched], None)
                && !one.disturbs(None, other, None)
                && !one.blocks_disturb(None, other, None)
        })
    }

    /// Whether their steps at these matches do.
    pub(crate) fn commute(rules: [&Self; 2], matches: [&Images; 2]) -> bool {
        let repeats_blocks = std::ptr::eq(rules[0], rules[1]) && rules[0].blocks_agree(matches);
        [[0, 1], [1, 0]].into_iter().all(|[own, other]| {
            let [at, theirs] = [own, other].map(|side| Some(&matches[side].nodes[..]));
            !rules[own].deletes_from(matches[own], matches[other])
                && !rules[own].disturbs(at, rules[other], theirs)
                && (repeats_blocks || !rules[own].blocks_disturb(at, rules[other], theirs))
        })
    }

    fn deletes_from(&self, at: &Images, other: &Images) -> bool {
        let [mut nodes, mut edges] =
            [&self.deleted.nodes, &self.deleted.edges].map(|own| own.iter());
        nodes.any(|&node| other.nodes.contains(&at.nodes[node]))
            || edges.any(|&edge| other.edges.contains(&at.edges[edge]))
    }

    /// Whether the blocks are one operation at both matches, so that either order does that twice.
    fn blocks_agree(&self, [one, other]: [&Images; 2]) -> bool {
        let is_edge = |own: &&Access| matches!(own, Access::Edge(..));
        let edges = self.matched.iter().filter(is_edge).cloned().collect_vec();
        let given = self.given_to_blocks.as_ref();
        !self.has_choices
            && given.is_some_and(|nodes| one.of_nodes(nodes) == other.of_nodes(nodes))
            // An injective match of a block avoids the edges of its own left side.
            && !Placed(&edges, None).meets(Placed(&self.read_by_blocks, None))
    }

    /// Whether an automorphism of the whole graph takes the rule's one step at a match to that at the other.
    pub(crate) fn are_alike(&self, host: &Fragment, [one, other]: [&Images; 2]) -> bool {
        let both = || one.edges.iter().zip(&other.edges);
        let is_swap = |(&ours, &theirs): (&usize, &usize)| {
            ours == theirs || host.edges[ours].is_parallel_to(&host.edges[theirs])
        };
        let mut twos = both().tuple_combinations();
        !self.has_choices
            && one.nodes == other.nodes
            && both().all(is_swap)
            && twos.all(|(first, second)| (first.0 == second.0) == (first.1 == second.1))
    }
}
