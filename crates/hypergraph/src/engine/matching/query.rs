//! Patterns with their conditions, and what each condition depends on.

use std::sync::Arc;

use dpo_category::MatchKind;
use dpo_category::finite::Classes;
use itertools::Itertools;

use super::Item;
use super::nested::Nested;
use crate::Variant;
use crate::engine::store::{Kind, KindId, PortSet, SortId, Vocabulary};
use crate::grammar::lowered::{Check, Formula, Guard, Pattern, Polarity, Probe};

/// A rule with its sorts and kinds interned.
#[derive(Debug)]
pub(crate) struct Shape {
    pub(crate) schema: Variant,
    /// The family of each node's sort, and that sort itself.
    pub(crate) sorts: Vec<SortId>,
    pub(crate) exact_sorts: Vec<SortId>,
    pub(crate) kinds: Vec<KindId>,
    /// For each block, by the index of its level less one, and for each aggregate.
    pub(super) blocks: Vec<Nested>,
    pub(crate) aggregates: Vec<Nested>,
}

/// Items to find, and what must then hold.
#[derive(Debug, Default)]
pub(crate) struct Query {
    pub(crate) nodes: Vec<usize>,
    pub(crate) edges: Vec<usize>,
    pub(crate) conditions: Vec<Condition>,
}

#[derive(Clone, Debug)]
pub(crate) enum Test {
    Guard(Arc<Guard>),
    Extension(Polarity, Arc<Query>),
}

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub(crate) test: Test,
    /// The items and variables from outside that it names.
    pub(super) items: Vec<Item>,
    pub(super) variables: Vec<usize>,
    /// The further nodes from outside whose images its own nodes must avoid.
    pub(super) rivals: Vec<usize>,
    may_fail: bool,
}

impl Condition {
    /// Whether it has one answer for all matches, which is never an error.
    pub(super) fn is_gate(&self) -> bool {
        self.items.is_empty()
            && self.variables.is_empty()
            && self.rivals.is_empty()
            && !self.may_fail
    }
}

impl Shape {
    pub(super) fn new(schema: &Variant, vocabulary: &mut Vocabulary) -> Self {
        let exact_sorts = schema
            .sorts
            .iter()
            .map(|sort| vocabulary.add_sort(sort))
            .collect_vec();
        let sorts = exact_sorts
            .iter()
            .map(|&sort| vocabulary.family(sort))
            .collect_vec();
        let kinds = schema.edges.iter().map(|edge| {
            vocabulary.add_kind(Kind {
                label: edge.label.clone(),
                sources: edge.sources,
                sorts: edge.nodes.iter().map(|&node| sorts[node]).collect(),
                values: edge.values.len(),
            })
        });
        let mut shape = Self {
            kinds: kinds.collect(),
            schema: schema.clone(),
            sorts,
            exact_sorts,
            blocks: Vec::new(),
            aggregates: Vec::new(),
        };
        shape.blocks = schema
            .blocks
            .iter()
            .map(|level| Nested::new(&shape, &level.pattern, &level.scope, vocabulary))
            .collect();
        shape.aggregates = schema
            .aggregates
            .iter()
            .map(|own| Nested::new(&shape, &own.pattern, &own.scope, vocabulary))
            .collect();
        shape
    }

    /// The ports that the image of `node` has, if these edges are matched.
    pub(super) fn port_set(
        &self,
        node: usize,
        edges: &[usize],
        vocabulary: &Vocabulary,
    ) -> PortSet {
        let mut ports = PortSet::default();
        for (edge, place) in self.places_of(node, edges) {
            ports.insert(vocabulary.first_port(self.kinds[edge]) + place);
        }
        ports
    }

    /// The places of `edges` that hold `node`, each with its edge.
    pub(crate) fn places_of<'a>(
        &'a self,
        node: usize,
        edges: &'a [usize],
    ) -> impl Iterator<Item = (usize, usize)> + 'a {
        edges.iter().flat_map(move |&edge| {
            let places = self.schema.edges[edge]
                .nodes
                .iter()
                .positions(move |&own| own == node);
            places.map(move |place| (edge, place))
        })
    }

    /// The kind and the place of each edge that the left side has at `node`.
    pub(crate) fn ports_of(&self, node: usize) -> Vec<(KindId, usize)> {
        let edges = self.schema.top.pattern.edges.clone().collect_vec();
        let places = self.places_of(node, &edges);
        places
            .map(|(edge, place)| (self.kinds[edge], place))
            .collect()
    }

    /// Whether the connected `query` is one node or one edge, and each of its sort or kind is a match.
    pub(crate) fn is_plain(&self, query: &Query) -> bool {
        let edge_is_plain = |&edge: &usize| {
            let pattern = &self.schema.edges[edge];
            pattern.nodes.iter().all_unique()
                && pattern.variables().unique().count() == pattern.values.len()
        };
        query.edges.len() <= 1
            && query.conditions.is_empty()
            && query.edges.iter().all(edge_is_plain)
            && !query
                .nodes
                .iter()
                .any(|&node| self.schema.must_not_dangle(node))
    }

    /// The degree, without attributes, that the image of `node` must have so that no edge dangles, if that matters.
    pub(crate) fn wanted_degree(&self, node: usize) -> Option<u32> {
        let schema = &self.schema;
        let firm = schema.edges[schema.top.pattern.edges.clone()]
            .iter()
            .filter(|edge| !schema.roles.attributes.contains(&edge.label));
        schema.must_not_dangle(node).then(|| {
            firm.flat_map(|edge| &edge.nodes)
                .filter(|&&own| own == node)
                .count() as u32
        })
    }

    /// Whether the search must see to it that two items have different images.
    pub(crate) fn are_rivals(&self, one: Item, other: Item) -> bool {
        let schema = &self.schema;
        match (one, other) {
            (Item::Node(one), Item::Node(other)) => {
                self.sorts[one] == self.sorts[other] && schema.keeps_nodes_apart(one, other)
            }
            (Item::Edge(one), Item::Edge(other)) => {
                // Where nodes are kept apart, edges on different nodes are apart already.
                let may_coincide = schema.kind == MatchKind::Any
                    || schema.edges[one].nodes == schema.edges[other].nodes;
                self.kinds[one] == self.kinds[other]
                    && may_coincide
                    && schema.keeps_edges_apart(one, other)
            }
            _ => false,
        }
    }

    /// The query of `pattern`, which lies inside patterns with the items `outer`.
    pub(super) fn query(&self, pattern: &Pattern, outer: &[Item]) -> Query {
        let mut query = Query {
            nodes: pattern.nodes.clone().collect(),
            edges: pattern.edges.clone().collect(),
            conditions: Vec::new(),
        };
        let scope = outer.iter().copied().chain(query.items()).collect_vec();
        let conditions = pattern
            .checks
            .iter()
            .map(|check| self.condition(check, &scope));
        query.conditions = conditions.collect();
        query
    }

    pub(super) fn condition(&self, check: &Check, scope: &[Item]) -> Condition {
        let mut nodes = Vec::new();
        let mut variables = Vec::new();
        let mut items = Vec::new();
        let mut rivals = Vec::new();
        let test = match check {
            Check::Guard(guard) => {
                let reads = guard.reads();
                // A nested search starts only when all around it is bound.
                if reads
                    .probes
                    .iter()
                    .any(|probe| matches!(probe, Probe::Aggregate(_) | Probe::Glues))
                {
                    items.extend(scope);
                }
                nodes = reads.nodes;
                variables = reads.variables;
                Test::Guard(Arc::new(guard.clone()))
            }
            Check::Extension(polarity, pattern) => {
                let query = self.query(pattern, scope);
                for edge in &self.schema.edges[pattern.edges.clone()] {
                    nodes.extend(&edge.nodes);
                    variables.extend(edge.variables());
                }
                for &other in scope {
                    match other {
                        _ if !query.items().any(|own| self.are_rivals(own, other)) => {}
                        Item::Node(node) => rivals.push(node),
                        Item::Edge(_) => items.push(other),
                    }
                }
                for inner in &query.conditions {
                    items.extend(&inner.items);
                    variables.extend(&inner.variables);
                    rivals.extend(&inner.rivals);
                }
                variables.retain(|variable| !pattern.variables.contains(variable));
                Test::Extension(*polarity, Arc::new(query))
            }
        };
        items.extend(nodes.into_iter().map(Item::Node));
        items.retain(|item| scope.contains(item));
        rivals.retain(|&node| {
            scope.contains(&Item::Node(node)) && !items.contains(&Item::Node(node))
        });
        Condition {
            test,
            items: items.into_iter().unique().collect(),
            variables: variables.into_iter().unique().collect(),
            rivals: rivals.into_iter().unique().collect(),
            may_fail: check.may_fail(),
        }
    }

    /// The edges of `query` that have `variable` among their values.
    pub(crate) fn edges_with<'a>(
        &'a self,
        variable: usize,
        query: &'a Query,
    ) -> impl Iterator<Item = usize> + 'a {
        let has = move |edge: &usize| {
            self.schema.edges[*edge]
                .variables()
                .any(|own| own == variable)
        };
        query.edges.iter().copied().filter(has)
    }

    /// The items of `query` that `condition` names, and the edges that can bind its variables.
    fn items_under(&self, condition: &Condition, query: &Query) -> Vec<Item> {
        let edges = condition
            .variables
            .iter()
            .flat_map(|&variable| self.edges_with(variable, query));
        condition
            .items
            .iter()
            .copied()
            .chain(edges.map(Item::Edge))
            .collect()
    }

    /// The connected parts of the query of a left side, each with the conditions on it alone.
    /// Equal values connect, since a search can look them up.
    pub(crate) fn parts(&self, query: &Query) -> Vec<Query> {
        let number = |item: Item| match item {
            Item::Node(node) => node,
            Item::Edge(edge) => query.nodes.len() + edge,
        };
        let mut classes = Classes::new(query.nodes.len() + query.edges.len());
        let mut join = |items: Vec<Item>| {
            for (one, other) in items.into_iter().tuple_windows() {
                classes.union(number(one), number(other));
            }
        };
        for &edge in &query.edges {
            let nodes = self.schema.edges[edge]
                .nodes
                .iter()
                .copied()
                .map(Item::Node);
            join(nodes.chain([Item::Edge(edge)]).collect());
        }
        for variable in self.schema.top.pattern.variables.clone() {
            join(self.edges_with(variable, query).map(Item::Edge).collect());
        }
        for condition in &query.conditions {
            if matches!(&condition.test, Test::Guard(guard) if guard.definitions().next().is_some())
            {
                join(self.items_under(condition, query));
            }
        }
        let class_of = (0..query.nodes.len() + query.edges.len())
            .map(|item| classes.find(item))
            .collect_vec();
        let part = |class: usize| {
            let is_inside = |item: Item| class_of[number(item)] == class;
            let is_own = |condition: &&Condition| {
                let items = self.items_under(condition, query);
                !items.is_empty() && items.into_iter().all(is_inside)
            };
            Query {
                nodes: query
                    .nodes
                    .iter()
                    .copied()
                    .filter(|&node| is_inside(Item::Node(node)))
                    .collect(),
                edges: query
                    .edges
                    .iter()
                    .copied()
                    .filter(|&edge| is_inside(Item::Edge(edge)))
                    .collect(),
                conditions: query.conditions.iter().filter(is_own).cloned().collect(),
            }
        };
        class_of.iter().copied().unique().map(part).collect()
    }
}

impl Query {
    /// The items of the variable `list` that a `when` equates with something: each position, with the other side.
    pub(super) fn known_items<'a>(
        &'a self,
        list: &'a Formula,
    ) -> impl Iterator<Item = (usize, &'a Formula)> {
        let equations = self
            .conditions
            .iter()
            .filter_map(|condition| match &condition.test {
                Test::Guard(guard) => guard.equation(),
                Test::Extension(..) => None,
            });
        let sides = equations.flat_map(|[left, right]| [(left, right), (right, left)]);
        sides.filter_map(move |(one, other)| {
            let (variable, item) = one.as_item()?;
            (*list == Formula::Variable(variable) && other.is_pure()).then_some((item, other))
        })
    }

    /// The nodes, then the edges.
    pub(crate) fn items(&self) -> impl Iterator<Item = Item> + Clone {
        let nodes = self.nodes.iter().copied().map(Item::Node);
        nodes.chain(self.edges.iter().copied().map(Item::Edge))
    }

    /// How many of its conditions test values or nodes, and search for nothing.
    pub(crate) fn guard_count(&self) -> usize {
        self.conditions.len() - self.extensions().count()
    }

    /// What its own guards ask about the graph.
    pub(crate) fn probes(&self) -> impl Iterator<Item = &Probe> {
        self.conditions
            .iter()
            .flat_map(|condition| match &condition.test {
                Test::Guard(guard) => guard.reads().probes,
                Test::Extension(..) => Vec::new(),
            })
    }

    /// The queries of its conditions.
    pub(crate) fn extensions(&self) -> impl Iterator<Item = (Polarity, &Query)> {
        self.conditions
            .iter()
            .filter_map(|condition| match &condition.test {
                Test::Guard(_) => None,
                Test::Extension(polarity, query) => Some((*polarity, &**query)),
            })
    }
}
