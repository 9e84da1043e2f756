//! Rules of each approach, each with what it does to a list of edges.

use dpo_category::approaches::{AgreeRule, PbpoRule};
use dpo_category::{Morphism, Rule, Span};

use super::graphs::{Graphs, Plain, plain};

pub(super) struct Model<R> {
    pub(super) rules: Vec<R>,
    /// One result for each match of each rule.
    pub(super) results: fn(&Plain) -> Vec<Plain>,
}

fn nothing() -> Plain {
    plain(0, &[])
}

fn node() -> Plain {
    plain(1, &[])
}

fn edge() -> Plain {
    plain(2, &[[0, 1]])
}

/// The rule with this left leg that adds nothing.
fn shrinking<C: Graphs>(category: &C, left: C::Morphism) -> Rule<C::Morphism> {
    let right = category.identity(left.domain());
    Rule::cloning(left, right).unwrap()
}

/// Double pushout: delete an edge, or a node that has none.
pub(super) fn dismantle<C: Graphs>(category: &C) -> Model<Rule<C::Morphism>> {
    let cut = category.map(&plain(2, &[]), &edge(), &[0, 1], &[]);
    let remove = category.map(&nothing(), &node(), &[], &[]);
    Model {
        rules: vec![shrinking(category, cut), shrinking(category, remove)],
        results: |graph| {
            let cuts = (0..graph.edges.len()).map(|edge| graph.without_edge(edge));
            let bare = (0..graph.nodes).filter(|node| !graph.edges.as_flattened().contains(node));
            cuts.chain(bare.map(|node| graph.without_node(node)))
                .collect()
        },
    }
}

/// Single pushout: delete the source of an edge, and keep its target. At a loop, deletion wins.
pub(super) fn retire<C: Graphs>(category: &C) -> Model<Rule<C::Morphism>> {
    Model {
        rules: vec![shrinking(
            category,
            category.map(&node(), &edge(), &[1], &[]),
        )],
        results: |graph| {
            graph
                .edges
                .iter()
                .map(|&[from, _]| graph.without_node(from))
                .collect()
        },
    }
}

/// Sesqui-pushout: the rule of [`retire`], which a loop refuses.
pub(super) fn retire_apart<C: Graphs>(category: &C) -> Model<Rule<C::Morphism>> {
    Model {
        rules: retire(category).rules,
        results: |graph| {
            let proper = graph.edges.iter().filter(|[from, to]| from != to);
            proper.map(|&[from, _]| graph.without_node(from)).collect()
        },
    }
}

/// Sesqui-pushout: use up a loop to clone its node.
pub(super) fn divide<C: Graphs>(category: &C) -> Model<Rule<C::Morphism>> {
    let left = category.map(&plain(2, &[]), &plain(1, &[[0, 0]]), &[0, 0], &[]);
    Model {
        rules: vec![shrinking(category, left)],
        results: |graph| {
            let loops = graph
                .edges
                .iter()
                .enumerate()
                .filter(|(_, [from, to])| from == to);
            loops
                .map(|(edge, &[node, _])| graph.without_edge(edge).with_twin(node))
                .collect()
        },
    }
}

/// AGREE: a node loses the edges that enter it.
pub(super) fn shield<C: Graphs>(category: &C) -> Model<AgreeRule<C::Morphism>> {
    let keep = category.map(&node(), &node(), &[0], &[]);
    let legs = Span {
        left: keep.clone(),
        right: keep,
    };
    let allowed = category.map(&node(), &plain(2, &[[0, 1], [1, 1]]), &[0], &[]);
    Model {
        rules: vec![AgreeRule::new(category, legs, allowed).unwrap()],
        results: |graph| {
            let shielded = |node| graph.with_edges_where(|[_, to]| to != node);
            (0..graph.nodes).map(shielded).collect()
        },
    }
}

/// PBPO+: match nothing, give each node one of two types, and delete the edges between the types.
pub(super) fn separate<C: Graphs>(category: &C) -> Model<PbpoRule<C::Morphism>> {
    let types = plain(2, &[[0, 0], [1, 1], [0, 1], [1, 0]]);
    let kept = plain(2, &[[0, 0], [1, 1]]);
    let into = |graph: &Plain| category.map(&nothing(), graph, &[], &[]);
    let legs = Span {
        left: into(&nothing()),
        right: into(&nothing()),
    };
    let copies = category.map(&kept, &types, &[0, 1], &[0, 1]);
    Model {
        rules: vec![PbpoRule::new(category, legs, [into(&types), into(&kept)], copies).unwrap()],
        results: |graph| {
            let split =
                |set: usize| graph.with_edges_where(|[from, to]| set >> from & 1 == set >> to & 1);
            (0..1 << graph.nodes).map(split).collect()
        },
    }
}

/// PBPO+: delete a node that no edge enters. The types have no edge into the matched node.
pub(super) fn peel<C: Graphs>(category: &C) -> Model<PbpoRule<C::Morphism>> {
    let types = plain(2, &[[0, 1], [1, 1]]);
    let kept = plain(1, &[[0, 0]]);
    let into = |graph: &Plain| category.map(&nothing(), graph, &[], &[]);
    let legs = Span {
        left: into(&node()),
        right: into(&nothing()),
    };
    let typings = [category.map(&node(), &types, &[0], &[]), into(&kept)];
    let copies = category.map(&kept, &types, &[1], &[1]);
    Model {
        rules: vec![PbpoRule::new(category, legs, typings, copies).unwrap()],
        results: |graph| {
            let is_source = |node: &usize| graph.edges.iter().all(|[_, to]| to != node);
            (0..graph.nodes)
                .filter(is_source)
                .map(|node| graph.without_node(node))
                .collect()
        },
    }
}
