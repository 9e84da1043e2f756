//! A variant as spans of graphs: the plain rules that are its instances.

use dpo_category::finite::Classes;
use dpo_category::{Category, Condition, Morphism as _, Rule};
use itertools::Itertools;

use crate::grammar::lowered::{
    Cause, Check, EdgePattern, Formula, Number, Pattern, Per, Polarity, RuleEdge, RuleNode,
    RuleSchema, ValueFault, Variant,
};
use crate::grammar::syntax::{Clause, Expr, Item};
use crate::{Edge, Hypergraph, Hypergraphs, Morphism, Value};

/// Some of a rule's nodes and edges, by their numbers in the schema.
#[derive(Clone, Default)]
pub(crate) struct Part {
    pub(crate) nodes: Vec<RuleNode>,
    pub(crate) edges: Vec<RuleEdge>,
}

impl Part {
    pub(crate) fn with(&self, pattern: &Pattern) -> Self {
        let mut wider = self.clone();
        wider.nodes.extend(pattern.nodes.clone());
        wider.edges.extend(pattern.edges.clone());
        wider
    }
}

/// How the values of an edge of the schema are found.
pub(crate) type Values<'a> = &'a dyn Fn(&EdgePattern) -> Result<Vec<Value>, Cause>;

pub(crate) fn inclusion(from: &Hypergraph, to: &Hypergraph) -> Result<Morphism, Cause> {
    Morphism::new(
        from,
        to,
        (0..from.node_count()).collect(),
        (0..from.edge_count()).collect(),
    )
    .map_err(|error| ValueFault::NoMorphism(error).into())
}

pub(super) fn evaluated(values: &[Value]) -> impl Fn(&EdgePattern) -> Result<Vec<Value>, Cause> {
    |edge| {
        let mut computed = Vec::new();
        edge.compute(values, &mut computed)?;
        Ok(computed)
    }
}

/// Every value replaced by zero, so that only their number counts.
pub(super) fn erased(edge: &EdgePattern) -> Result<Vec<Value>, Cause> {
    Ok(vec![Value::Int(0); edge.values.len()])
}

impl Variant {
    /// `graph` with each value replaced by zero, and each sort by its family.
    pub(super) fn erase(&self, graph: &Hypergraph) -> Hypergraph {
        let mut builder = Hypergraph::builder();
        for sort in graph.sorts() {
            builder.add_node(self.signature.roles.subsorts.family(sort).clone());
        }
        for edge in graph.edges() {
            let values = &vec![Value::Int(0); edge.values.len()];
            builder.copy_edge(Edge { values, ..edge }, |node| node);
        }
        builder.finish()
    }

    /// The [erased](Self::erase) graph of `part`.
    pub(crate) fn outline(&self, part: &Part) -> Result<Hypergraph, Cause> {
        Ok(self.erase(&self.plain(part, &erased)?))
    }

    /// The graph of `part`, with its edges attached to the renamed nodes.
    fn graph(
        &self,
        part: &Part,
        rename: impl Fn(RuleNode) -> RuleNode,
        values: Values<'_>,
    ) -> Result<Hypergraph, Cause> {
        let mut builder = Hypergraph::builder();
        for &node in &part.nodes {
            let is_merged = self
                .top
                .merges
                .iter()
                .any(|&(one, other)| node == one || node == other);
            let sort = if is_merged {
                self.signature.roles.subsorts.family(&self.sorts[node])
            } else {
                &self.sorts[node]
            };
            builder.push_node(&self.node_names[node], sort.clone());
        }
        for edge in part.edges.iter().map(|&edge| &self.edges[edge]) {
            let nodes = edge
                .nodes
                .iter()
                .filter_map(|&node| part.nodes.iter().position(|&own| own == rename(node)));
            edge.add_to(&mut builder, values(edge)?, nodes);
        }
        Ok(builder.finish())
    }

    pub(crate) fn plain(&self, part: &Part, values: Values<'_>) -> Result<Hypergraph, Cause> {
        self.graph(part, |node| node, values)
    }

    /// `L ← K`. The twins and their bodies come last in `K`.
    pub(super) fn left_leg(&self, values: Values<'_>) -> Result<(Part, Morphism), Cause> {
        let kept_nodes = self
            .top
            .pattern
            .nodes
            .clone()
            .filter(|node| !self.top.deleted_nodes.contains(node));
        let kept_edges = self
            .top
            .pattern
            .edges
            .clone()
            .filter(|edge| !self.top.deleted_edges.contains(edge));
        let bodies = self.twins().filter_map(|twin| self.body(twin));
        let original_bodies = self.originals.iter().filter_map(|&node| self.body(node));
        let part = Part {
            nodes: kept_nodes.chain(self.twins()).collect(),
            edges: kept_edges.clone().chain(bodies).collect(),
        };
        let leg = Morphism::new(
            &self.plain(&part, values)?,
            &self.plain(&Part::default().with(&self.top.pattern), values)?,
            part.nodes
                .iter()
                .map(|&node| self.original(node).index())
                .collect(),
            kept_edges
                .chain(original_bodies)
                .map(RuleEdge::index)
                .collect(),
        );
        Ok((part, leg.map_err(ValueFault::NoMorphism)?))
    }

    /// `L ← K → R`, without conditions. The new nodes come last in `R`.
    pub(crate) fn span(&self, values: Values<'_>) -> Result<Rule<Morphism>, Cause> {
        let (interface, left) = self.left_leg(values)?;
        let mut classes = Classes::new(self.sorts.len());
        for &(one, other) in &self.top.merges {
            classes.union(one.index(), other.index());
        }
        let class: Per<RuleNode, RuleNode> = self
            .sorts
            .numbers()
            .map(|node| RuleNode::new(classes.find(node.index())))
            .collect();
        let unmerged = interface
            .nodes
            .iter()
            .copied()
            .filter(|&node| class[node] == node);
        let created = self
            .top
            .new_edges
            .clone()
            .filter(|edge| !interface.edges.contains(edge));
        let part = Part {
            nodes: unmerged.chain(self.top.new_nodes.clone()).collect(),
            edges: interface.edges.iter().copied().chain(created).collect(),
        };
        let nodes = interface
            .nodes
            .iter()
            .map(|&node| part.nodes.partition_point(|&own| own < class[node]));
        let glued = self.graph(&part, |node| class[node], values)?;
        let right = Morphism::new(
            left.domain(),
            &glued,
            nodes.collect(),
            (0..interface.edges.len()).collect(),
        )
        .map_err(ValueFault::NoMorphism)?;
        let rule = Hypergraphs
            .compose(&right, &self.signature.roles.collapse(&glued))
            .and_then(|right| Rule::cloning(left, right));
        Ok(rule?.with_matching(self.kind))
    }

    /// The conditions of `pattern` that involve no `when`, and whether those are all.
    fn conditions(
        &self,
        part: &Part,
        pattern: &Pattern,
        values: Values<'_>,
    ) -> Result<(Condition<Morphism>, bool), Cause> {
        let mut parts = Vec::new();
        let mut whole = true;
        for check in &pattern.checks {
            let Check::Extension(wanted, extension) = check else {
                whole = false;
                continue;
            };
            let wider = part.with(extension);
            let (inner, complete) = self.conditions(&wider, extension, values)?;
            let along = inclusion(&self.plain(part, values)?, &self.plain(&wider, values)?)?;
            let exists = Condition::Exists(along, Box::new(inner));
            whole &= complete;
            parts.extend(complete.then_some(if *wanted == Polarity::Require {
                exists
            } else {
                !exists
            }));
        }
        Ok((Condition::All(parts), whole))
    }

    fn with_conditions(&self, values: Values<'_>) -> Option<(Rule<Morphism>, bool)> {
        let (condition, whole) = self
            .conditions(
                &Part::default().with(&self.top.pattern),
                &self.top.pattern,
                values,
            )
            .ok()?;
        Some((
            self.span(values).ok()?.with_condition(condition).ok()?,
            whole,
        ))
    }

    /// The plain rule that the schema is, if it has no variables, `when`, blocks, subsorts, attributes or priority.
    pub fn to_rule(&self) -> Option<Rule<Morphism>> {
        let roles = &self.signature.roles;
        let is_span = roles.subsorts.is_flat() && roles.attributes.is_empty() && self.priority == 0;
        if !self.variables.is_empty() || self.needs_tree() || !is_span {
            return None;
        }
        self.with_conditions(&evaluated(&[]))
            .and_then(|(rule, whole)| whole.then_some(rule))
    }

    /// A plain rule on graphs whose values are all 0, which applies wherever the schema does. It keeps the conditions
    /// only if the schema has no values, and then those without `when`. It leaves out the blocks.
    pub(crate) fn shape(&self) -> Rule<Morphism> {
        let plain = self.edges.iter().all(|edge| edge.values.is_empty());
        let rule = if plain && !self.has_blocks() {
            self.with_conditions(&erased).map(|(rule, _)| rule)
        } else {
            self.span(&erased).ok()
        };
        rule.expect("a schema without computation has an instance")
    }
}

impl RuleSchema {
    /// The plain rule that it is, if it has no variables, wildcards, `when`, blocks, subsorts, attributes or priority.
    pub fn to_rule(&self) -> Option<Rule<Morphism>> {
        self.general_variants().iter().exactly_one().ok()?.to_rule()
    }

    /// `L ← K → R` for display, as it is written: with `?name` for a wildcard, and for each expression what `show` makes of it.
    pub fn outline(&self, show: impl Fn(&Expr) -> Value) -> Rule<Morphism> {
        let mut matched: Vec<&Item> = Vec::new();
        let mut created: Vec<&Item> = Vec::new();
        for clause in &self.clauses {
            match clause {
                Clause::Keep(items) | Clause::Delete(items) => matched.extend(items),
                Clause::Create(items) => created.extend(items),
                _ => {}
            }
        }
        let written = matched.into_iter().chain(created);
        let written = written.filter(|item| item.ends.is_some());
        let mut variant = self.variants.first().cloned().unwrap_or_default();
        for (edge, item) in variant.edges.iter_mut().zip(written) {
            if item.is_wildcard {
                edge.label = format!("?{}", item.name).into();
                edge.is_symmetric = false;
                edge.sources = item.ends.as_ref().map_or(0, |[sources, _]| sources.len());
            }
            let values = item.values.iter().map(&show);
            edge.values = values.map(Formula::Constant).collect();
        }
        variant
            .span(&|edge| {
                edge.values
                    .iter()
                    .map(|value| value.evaluate(&[]))
                    .collect()
            })
            .expect("constants have values")
    }
}
