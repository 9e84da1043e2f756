//! Search plans: the order in which a rule's items are bound, one plan for each item that a search may start from.

use dpo_category::MatchKind;

use super::vocabulary::{Index, Kind, Vocabulary};
use crate::RuleSchema;
use crate::grammar::formula::{Formula, Guard};
use crate::grammar::schema::{Check, Pattern};

/// Binds a node of the rule.
#[derive(Debug)]
pub(super) struct BindNode {
    pub(super) node: usize,
    /// For a deleted node, the degree that its image must have: the contact condition.
    pub(super) degree: Option<u32>,
    /// Earlier nodes that must have other images: injectivity, or the identification condition.
    pub(super) distinct: Vec<usize>,
}

#[derive(Debug)]
pub(super) struct BindEdge<'a> {
    pub(super) edge: usize,
    pub(super) kind: u32,
    pub(super) distinct: Vec<usize>,
    /// Places whose nodes were bound before this edge, with those nodes.
    pub(super) anchors: Vec<(usize, usize)>,
    /// Places with nodes that this edge binds.
    pub(super) fresh: Vec<(usize, BindNode)>,
    /// Places that repeat one of those.
    pub(super) repeats: Vec<(usize, usize)>,
    /// For each value, its formula, and whether that is a variable which this place binds.
    pub(super) values: Vec<(&'a Formula, bool)>,
    /// The index over the first two anchors.
    pub(super) pair_index: Option<usize>,
    /// An index over a value that is known before this edge, and that value.
    pub(super) value_index: Option<(usize, &'a Formula)>,
}

#[derive(Debug)]
pub(super) enum Operation<'a> {
    Node(u32, BindNode),
    Edge(BindEdge<'a>),
    Guard(&'a Guard),
    Extension(bool, Vec<Self>),
}

/// An item of the left side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Start {
    Node(usize),
    Edge(usize),
}

#[derive(Debug)]
pub(super) struct CompiledRule<'a> {
    pub(super) schema: &'a RuleSchema,
    pub(super) sorts: Vec<u32>,
    pub(super) kinds: Vec<u32>,
    /// The checks that do not depend on the match. The plans leave them out.
    pub(super) gates: Vec<Operation<'a>>,
    /// For each node and then each edge of the left side, the plan whose first operation binds it.
    pub(super) seeded: Vec<Vec<Operation<'a>>>,
    /// The plan that starts anywhere.
    pub(super) whole: Vec<Operation<'a>>,
}

#[derive(Clone, Default)]
struct Bound {
    nodes: Vec<usize>,
    edges: Vec<usize>,
    variables: Vec<usize>,
    has_node: fixedbitset::FixedBitSet,
}

struct Planner<'a, 'b> {
    rule: &'b CompiledRule<'a>,
    vocabulary: &'b mut Vocabulary,
}

impl<'a> CompiledRule<'a> {
    pub(super) fn new(schema: &'a RuleSchema, vocabulary: &mut Vocabulary) -> Self {
        let sorts: Vec<u32> = schema
            .sorts
            .iter()
            .map(|sort| vocabulary.sort(sort))
            .collect();
        let kinds = schema.edges.iter().map(|edge| {
            let sorts = edge.nodes.iter().map(|&node| sorts[node]).collect();
            vocabulary.kind(Kind {
                label: edge.label.clone(),
                sources: edge.sources,
                sorts,
                values: edge.values.len(),
            })
        });
        let kinds = kinds.collect();
        let rule = Self {
            schema,
            sorts,
            kinds,
            gates: Vec::new(),
            seeded: Vec::new(),
            whole: Vec::new(),
        };
        let mut planner = Planner {
            rule: &rule,
            vocabulary,
        };
        let left = &schema.left;
        let (gates, checks): (Vec<&Check>, Vec<&Check>) = left
            .checks
            .iter()
            .partition(|check| planner.is_ready(check, left, &Bound::default()));
        let gates = gates
            .into_iter()
            .map(|check| planner.check(check, &Bound::default()))
            .collect();
        let mut plan = |start| planner.plan(left, checks.clone(), Bound::default(), start);
        let starts = left
            .nodes
            .clone()
            .map(Start::Node)
            .chain(left.edges.clone().map(Start::Edge));
        let (seeded, whole) = (starts.map(|start| plan(Some(start))).collect(), plan(None));
        Self {
            gates,
            seeded,
            whole,
            ..rule
        }
    }

    /// The item whose plan has this index in `seeded`.
    pub(super) fn start(&self, seed: usize) -> Start {
        seed.checked_sub(self.schema.left.nodes.end)
            .map_or(Start::Node(seed), Start::Edge)
    }

    /// How many places of the edges of `pattern` hold `node`.
    pub(super) fn degree(&self, pattern: &Pattern, node: usize) -> u32 {
        self.schema.edges[pattern.edges.clone()]
            .iter()
            .flat_map(|edge| &edge.nodes)
            .filter(|&&own| own == node)
            .count() as u32
    }
}

impl<'a> Planner<'a, '_> {
    fn plan(
        &mut self,
        pattern: &Pattern,
        mut checks: Vec<&'a Check>,
        mut bound: Bound,
        mut start: Option<Start>,
    ) -> Vec<Operation<'a>> {
        let schema = self.rule.schema;
        let (mut plan, mut edges): (_, Vec<usize>) = (Vec::new(), pattern.edges.clone().collect());
        loop {
            // Best is an edge with all nodes bound, then one at a deleted node, whose degree is known to be small.
            let score = |edge: &usize| {
                let nodes = &schema.edges[*edge].nodes;
                let known = || nodes.iter().filter(|&&node| bound.has_node.contains(node));
                let narrow = known().any(|node| schema.deleted_nodes.contains(node));
                (
                    known().count() == nodes.len(),
                    narrow,
                    known().count(),
                    std::cmp::Reverse(*edge),
                )
            };
            let next = start
                .take()
                .or_else(|| edges.iter().copied().max_by_key(score).map(Start::Edge));
            match next.or_else(|| {
                pattern
                    .nodes
                    .clone()
                    .find(|&node| !bound.has_node.contains(node))
                    .map(Start::Node)
            }) {
                Some(Start::Node(node)) => plan.push(Operation::Node(
                    self.rule.sorts[node],
                    self.node(node, &mut bound),
                )),
                Some(Start::Edge(edge)) => {
                    edges.retain(|&other| other != edge);
                    plan.push(Operation::Edge(self.edge(edge, &mut bound)));
                }
                None => break,
            }
            let ready: Vec<&Check> = checks
                .extract_if(.., |check| self.is_ready(check, pattern, &bound))
                .collect();
            plan.extend(ready.into_iter().map(|check| self.check(check, &bound)));
        }
        plan.extend(checks.into_iter().map(|check| self.check(check, &bound)));
        plan
    }

    /// Whether `check` gives the same answer now as after all of `pattern` is bound.
    fn is_ready(&self, check: &Check, pattern: &Pattern, bound: &Bound) -> bool {
        let (mut nodes, mut variables, mut checks) = (Vec::new(), Vec::new(), vec![check]);
        let (rule, injective) = (self.rule, self.rule.schema.kind == MatchKind::Injective);
        while let Some(check) = checks.pop() {
            let extension = match check {
                Check::Guard(guard) => {
                    guard.reads(&mut nodes, &mut variables);
                    continue;
                }
                Check::Extension(_, extension) => extension,
            };
            checks.extend(&extension.checks);
            // An injective extension must avoid the images of all items that its own could be confused with.
            if injective {
                nodes.extend(pattern.nodes.clone().filter(|&n| {
                    extension
                        .nodes
                        .clone()
                        .any(|own| rule.sorts[own] == rule.sorts[n])
                }));
                let rival = |edge: usize| {
                    extension
                        .edges
                        .clone()
                        .any(|own| self.may_coincide(own, edge))
                };
                if pattern
                    .edges
                    .clone()
                    .any(|edge| !bound.edges.contains(&edge) && rival(edge))
                {
                    return false;
                }
            }
            for edge in &rule.schema.edges[extension.edges.clone()] {
                nodes.extend(&edge.nodes);
                variables.extend(edge.values.iter().filter_map(|value| match value {
                    Formula::Variable(variable) => Some(*variable),
                    _ => None,
                }));
            }
        }
        !check.may_fail()
            && nodes
                .iter()
                .all(|node| !pattern.nodes.contains(node) || bound.has_node.contains(*node))
            && variables.iter().all(|variable| {
                !pattern.variables.contains(variable) || bound.variables.contains(variable)
            })
    }

    /// Whether two edges of the rule could have one image although the nodes satisfy the kind of match.
    fn may_coincide(&self, one: usize, other: usize) -> bool {
        let schema = self.rule.schema;
        self.rule.kinds[one] == self.rule.kinds[other]
            && (schema.kind == MatchKind::Any
                || schema.edges[one].nodes == schema.edges[other].nodes)
    }

    fn check(&mut self, check: &'a Check, bound: &Bound) -> Operation<'a> {
        match check {
            Check::Guard(guard) => Operation::Guard(guard),
            Check::Extension(wanted, pattern) => Operation::Extension(
                *wanted,
                self.plan(
                    pattern,
                    pattern.checks.iter().collect(),
                    bound.clone(),
                    None,
                ),
            ),
        }
    }

    /// Whether two items, numbered below `left` if they are in the left side, must have different images.
    fn apart(&self, pair: [usize; 2], left: usize, deleted: &[usize]) -> bool {
        self.rule.schema.kind == MatchKind::Injective
            || (pair.iter().all(|&item| item < left)
                && pair.iter().any(|item| deleted.contains(item)))
    }

    fn node(&self, node: usize, bound: &mut Bound) -> BindNode {
        let (schema, sorts) = (self.rule.schema, &self.rule.sorts);
        let rival = |&other: &usize| {
            sorts[other] == sorts[node]
                && self.apart([node, other], schema.left.nodes.end, &schema.deleted_nodes)
        };
        let distinct = bound.nodes.iter().copied().filter(rival).collect();
        bound.nodes.push(node);
        bound.has_node.grow_and_insert(node);
        let degree = schema
            .deleted_nodes
            .contains(&node)
            .then(|| self.rule.degree(&schema.left, node));
        BindNode {
            node,
            degree,
            distinct,
        }
    }

    fn edge(&mut self, edge: usize, bound: &mut Bound) -> BindEdge<'a> {
        let (schema, kind) = (self.rule.schema, self.rule.kinds[edge]);
        let rival = |&other: &usize| {
            self.may_coincide(edge, other)
                && self.apart([edge, other], schema.left.edges.end, &schema.deleted_edges)
        };
        let distinct = bound.edges.iter().copied().filter(rival).collect();
        bound.edges.push(edge);
        let places = schema.edges[edge].nodes.iter().copied().enumerate();
        let (anchors, open): (Vec<_>, Vec<_>) =
            places.partition(|&(_, node)| bound.has_node.contains(node));
        let (mut fresh, mut repeats) = (Vec::new(), Vec::new());
        for (place, node) in open {
            if bound.has_node.contains(node) {
                repeats.push((place, node))
            } else {
                fresh.push((place, self.node(node, bound)))
            }
        }
        let formulas = &schema.edges[edge].values;
        let unknown = |formula: &Formula, bound: &Bound| match *formula {
            Formula::Variable(variable) => {
                Some(variable).filter(|variable| !bound.variables.contains(variable))
            }
            _ => None,
        };
        let known = formulas
            .iter()
            .position(|formula| unknown(formula, bound).is_none());
        let values = formulas.iter().map(|formula| {
            (
                formula,
                unknown(formula, bound)
                    .map(|new| bound.variables.push(new))
                    .is_some(),
            )
        });
        let values = values.collect();
        let pair_index = (anchors.len() > 1).then(|| {
            self.vocabulary
                .index(kind, Index::Pair(anchors[0].0, anchors[1].0))
        });
        let value_index = known.map(|place| {
            (
                self.vocabulary.index(kind, Index::Value(place)),
                &formulas[place],
            )
        });
        BindEdge {
            edge,
            kind,
            distinct,
            anchors,
            fresh,
            repeats,
            values,
            pair_index,
            value_index,
        }
    }
}
