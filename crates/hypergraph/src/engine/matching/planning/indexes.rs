//! Which hash indexes the searches for a rule can use.

use dpo_category::finite::Classes;
use itertools::{Itertools, iproduct};

use crate::engine::matching::queries::{Query, Shape, Solution};
use crate::engine::store::{Index, Term, Vocabulary};
use crate::grammar::lowered::{Formula, Guard, Number, RuleEdge, Variable};
use crate::graphs::Role;

/// Each index costs every edge of its kind three words, so a wide edge gets only this many pairs.
const MOST_PAIRS: usize = 3;
const MOST_COMPUTED: usize = 6;

/// Enters the indexes for `query`, whose nodes and variables from outside are known beforehand.
pub(super) fn add_indexes(
    shape: &Shape,
    query: &Query,
    outer: &[Variable],
    vocabulary: &mut Vocabulary,
) {
    let mut variables = outer.to_vec();
    for &edge in &query.edges {
        variables.extend(shape.variant.edges[edge].variables());
    }
    let definitions = query.guards().flat_map(Guard::definitions);
    let defined = definitions.map(|(variable, _)| variable);
    let mentions = variables.iter().copied().chain(defined).counts();
    for &edge in &query.edges {
        for (place, value) in shape.variant.edges[edge].values.iter().enumerate() {
            if !matches!(value, Formula::Variable(variable) if mentions[variable] == 1) {
                vocabulary.add_index(shape.kinds[edge], Index::Value(place));
            }
            for (item, _) in query.known_items(value) {
                vocabulary.add_index(shape.kinds[edge], Index::Item { place, item });
            }
        }
        for terms in computed_keys(shape, query, outer, edge) {
            let index = vocabulary.computed(terms);
            vocabulary.add_index(shape.kinds[edge], index);
        }
        for (one, other) in closing_places(shape, query, edge)
            .into_iter()
            .take(MOST_PAIRS)
        {
            vocabulary.add_index(shape.kinds[edge], Index::Pair(one, other));
        }
    }
    for (_, extension) in query.extensions() {
        add_indexes(shape, extension, &variables, vocabulary);
        add_ways_back(shape, extension, vocabulary);
    }
}

/// If only values tie `nested` to the left side, enters the indexes that lead from a change of its edges to the matches.
pub(super) fn add_ways_back(shape: &Shape, nested: &Query, vocabulary: &mut Vocabulary) {
    let mut nodes = nested
        .edges
        .iter()
        .flat_map(|&edge| &shape.variant.edges[edge].nodes);
    if nodes.all(|node| nested.nodes.contains(node)) {
        for (&from, to) in iproduct!(&nested.edges, shape.variant.top.pattern.edges.clone()) {
            if let Some(correlation) = shape.correlation(from, to, nested) {
                let index = vocabulary.computed(vec![correlation.solution.term]);
                vocabulary.add_index(correlation.kind, index);
            }
        }
    }
}

/// What to keep `edge` under, so that the values of others lead to it: each term that an equation can be solved for, and
/// all terms together that one other edge settles, or the variables from outside.
fn computed_keys(
    shape: &Shape,
    query: &Query,
    outer: &[Variable],
    edge: RuleEdge,
) -> Vec<Vec<Term>> {
    let mut solutions = shape.solutions(query, edge);
    solutions.retain(|solution| !solution.needs().is_empty());
    let indirect = solutions
        .iter()
        .filter(|solution| solution.term.direct_index().is_none());
    let mut keys = indirect.map(|own| vec![own.term.clone()]).collect_vec();
    let cases = shape.known_cases(query, edge, |needs| !needs.is_empty());
    keys.extend(cases.into_iter().flatten().map(|own| vec![own.term]));
    let others = query.edges.iter().filter(|&&other| other != edge);
    let partners = others.map(|&other| shape.variant.edges[other].variables().collect_vec());
    for known in partners.chain([outer.to_vec()]) {
        let is_settled = |own: &&Solution| own.needs().iter().all(|need| known.contains(need));
        let terms = solutions
            .iter()
            .filter(is_settled)
            .map(|own| own.term.clone());
        let terms = terms.dedup().collect_vec();
        if terms.len() > 1 && !keys.contains(&terms) {
            keys.push(terms);
        }
    }
    keys.truncate(MOST_COMPUTED);
    keys
}

/// The pairs of places of `edge` whose nodes a search can both reach in other ways.
fn closing_places(shape: &Shape, query: &Query, edge: RuleEdge) -> Vec<(usize, usize)> {
    let edges = &shape.variant.edges;
    let outside = shape.sorts.len();
    let mut classes = Classes::new(outside + 1);
    for &node in query.edges.iter().flat_map(|&own| &edges[own].nodes) {
        if !query.nodes.contains(&node) {
            classes.union(node.index(), outside);
        }
    }
    for &other in query.edges.iter().filter(|&&other| other != edge) {
        for (&one, &next) in edges[other].nodes.iter().tuple_windows() {
            classes.union(one.index(), next.index());
        }
    }
    let reached = edges[edge]
        .nodes
        .iter()
        .map(|&node| classes.find(node.index()))
        .collect_vec();
    let pairs = (0..reached.len()).tuple_combinations();
    pairs
        .filter(|&(one, other)| reached[one] == reached[other])
        .take(MOST_PAIRS)
        .collect()
}

/// Adds the indexes by which a step sees whether a simple edge that it creates is there already.
pub(super) fn add_simple_indexes(shape: &Shape, vocabulary: &mut Vocabulary) {
    for index in shape
        .variant
        .levels()
        .flat_map(|level| level.new_edges.clone())
    {
        let edge = &shape.variant.edges[index];
        if edge.role == Role::Simple && edge.nodes.len() > 1 {
            vocabulary.add_index(shape.kinds[index], Index::Pair(0, 1));
        }
        if edge.role == Role::Simple && !edge.values.is_empty() {
            vocabulary.add_index(shape.kinds[index], Index::Value(0));
        }
    }
}
