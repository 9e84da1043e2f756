//! The meaning of a rule schema: the plain rules that are its instances. This is the engine's reference.

use std::borrow::Cow;

use dpo_category::approaches::Approach;
use dpo_category::finite::Classes;
use dpo_category::{Category, Condition, Matching, Morphism as _, Rule, Step};

use super::blocks::Keys;
use super::scene::Place;
use super::schema::{Check, EdgePattern, Pattern, Polarity, Variant};
use super::{Cause, ValueError};
use crate::{Hypergraph, Hypergraphs, Morphism, Name, Value};

/// Some of a rule's nodes and edges, by their numbers in the schema.
#[derive(Clone, Default)]
pub(super) struct Part {
    pub(super) nodes: Vec<usize>,
    pub(super) edges: Vec<usize>,
}

impl Part {
    pub(super) fn with(&self, pattern: &Pattern) -> Self {
        let mut wider = self.clone();
        wider.nodes.extend(pattern.nodes.clone());
        wider.edges.extend(pattern.edges.clone());
        wider
    }
}

/// How the values of an edge of the schema are found.
pub(super) type Values<'a> = &'a dyn Fn(&EdgePattern) -> Result<Vec<Value>, Cause>;

pub(super) fn inclusion(from: &Hypergraph, to: &Hypergraph) -> Result<Morphism, Cause> {
    Morphism::new(
        from,
        to,
        (0..from.node_count()).collect(),
        (0..from.edge_count()).collect(),
    )
    .map_err(|error| error.to_string().into())
}

fn evaluated(values: &[Value]) -> impl Fn(&EdgePattern) -> Result<Vec<Value>, Cause> {
    |edge| {
        let mut computed = Vec::new();
        edge.compute(values, &mut computed)?;
        Ok(computed)
    }
}

/// Every value replaced by zero, so that only their number counts.
fn erased(edge: &EdgePattern) -> Result<Vec<Value>, Cause> {
    Ok(vec![Value::Int(0); edge.values.len()])
}

impl Variant {
    /// `graph` with each value replaced by zero, and each sort by its family.
    fn erase(&self, graph: &Hypergraph) -> Hypergraph {
        let mut builder = Hypergraph::builder();
        for sort in graph.sorts() {
            builder.add_node(self.roles.subsorts.family(sort).clone());
        }
        for edge in graph.edges() {
            builder.add_edge(
                edge.label.clone(),
                edge.values.iter().map(|_| Value::Int(0)),
                edge.sources,
                edge.targets,
            );
        }
        builder.finish()
    }

    /// The [erased](Self::erase) graph of `part`.
    pub(super) fn outline(&self, part: &Part) -> Result<Hypergraph, Cause> {
        Ok(self.erase(&self.plain(part, &erased)?))
    }

    /// The graph of `part`, with its edges attached to the renamed nodes.
    fn graph(
        &self,
        part: &Part,
        rename: impl Fn(usize) -> usize,
        values: Values<'_>,
    ) -> Result<Hypergraph, Cause> {
        let mut builder = Hypergraph::builder();
        for &node in &part.nodes {
            let is_merged = self
                .merges
                .iter()
                .any(|&(one, other)| node == one || node == other);
            let sort = if is_merged {
                self.roles.subsorts.family(&self.sorts[node])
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
            builder.push_edge(edge.label.clone(), values(edge)?, edge.sources, nodes);
        }
        Ok(builder.finish())
    }

    pub(super) fn plain(&self, part: &Part, values: Values<'_>) -> Result<Hypergraph, Cause> {
        self.graph(part, |node| node, values)
    }

    /// `L ← K`. The twins and their bodies come last in `K`.
    fn left_leg(&self, values: Values<'_>) -> Result<(Part, Morphism), Cause> {
        let kept_nodes = self
            .left
            .nodes
            .clone()
            .filter(|node| !self.deleted_nodes.contains(node));
        let kept_edges = self
            .left
            .edges
            .clone()
            .filter(|edge| !self.deleted_edges.contains(edge));
        let bodies = self.twins().filter_map(|twin| self.body(twin));
        let original_bodies = self.originals.iter().filter_map(|&node| self.body(node));
        let part = Part {
            nodes: kept_nodes.chain(self.twins()).collect(),
            edges: kept_edges.clone().chain(bodies).collect(),
        };
        let leg = Morphism::new(
            &self.plain(&part, values)?,
            &self.plain(&Part::default().with(&self.left), values)?,
            part.nodes.iter().map(|&node| self.original(node)).collect(),
            kept_edges.chain(original_bodies).collect(),
        );
        Ok((part, leg.map_err(|error| error.to_string())?))
    }

    /// `L ← K → R`, without conditions. The new nodes come last in `R`.
    pub(super) fn span(&self, values: Values<'_>) -> Result<Rule<Morphism>, Cause> {
        let (interface, left) = self.left_leg(values)?;
        let mut classes = Classes::new(self.sorts.len());
        for &(one, other) in &self.merges {
            classes.union(one, other);
        }
        let class: Vec<usize> = (0..self.sorts.len())
            .map(|node| classes.find(node))
            .collect();
        let unmerged = interface
            .nodes
            .iter()
            .copied()
            .filter(|&node| class[node] == node);
        let created = self
            .new_edges
            .clone()
            .filter(|edge| !interface.edges.contains(edge));
        let part = Part {
            nodes: unmerged.chain(self.new_nodes.clone()).collect(),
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
        .map_err(|error| error.to_string())?;
        let rule = Hypergraphs
            .compose(&right, &self.roles.collapse(&glued))
            .and_then(|right| Rule::cloning(left, right));
        Ok(rule
            .map_err(|error| error.to_string())?
            .with_matching(self.kind))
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
            .conditions(&Part::default().with(&self.left), &self.left, values)
            .ok()?;
        Some((
            self.span(values).ok()?.with_condition(condition).ok()?,
            whole,
        ))
    }

    /// The plain rule that the schema is, if it has no variables, `when`, blocks, subsorts, attributes or priority.
    pub fn to_rule(&self) -> Option<Rule<Morphism>> {
        if !self.variables.is_empty()
            || !self.levels.is_empty()
            || self.feature_beyond_spans().is_some()
        {
            return None;
        }
        self.with_conditions(&evaluated(&[]))
            .and_then(|(rule, whole)| whole.then_some(rule))
    }

    /// A plain rule on graphs whose values are all 0, which applies wherever the schema does. It keeps the conditions
    /// only if the schema has no values, and then those without `when`. It leaves out the blocks.
    pub fn shape(&self) -> Rule<Morphism> {
        let plain = self.edges.iter().all(|edge| edge.values.is_empty());
        let rule = if plain && !self.has_blocks() {
            self.with_conditions(&erased).map(|(rule, _)| rule)
        } else {
            self.span(&erased).ok()
        };
        rule.expect("a schema without computation has an instance")
    }

    /// Whether each step is that of an instance of the schema, and not of a rule put together for it.
    fn has_plain_steps(&self) -> bool {
        self.levels.is_empty()
            && self.roles.subsorts.is_flat()
            && (self.roles.attributes.is_empty() || self.approach != Approach::DoublePushout)
    }

    /// The place of `found`, a morphism from the erased left side to the erased `host`, if the values
    /// agree, the checks hold, and the items may share their images as they do.
    fn place<'a>(
        &'a self,
        found: &Morphism,
        host: &'a Hypergraph,
    ) -> Result<Option<Place<'a>>, Cause> {
        let Some(place) = Place::start(self, found, host) else {
            return Ok(None);
        };
        let glues = if self.has_plain_steps() {
            self.glues(&self.left_leg(&erased)?.1, found)
        } else {
            self.may_glue(&place)
        };
        Ok((glues && place.satisfies(&self.left)?).then_some(place))
    }

    fn plain_step(&self, place: &Place<'_>) -> Result<Step<Morphism>, Cause> {
        let rule = self.span(&evaluated(&place.values))?;
        let nodes = place.nodes[self.left.nodes.clone()].to_vec();
        let edges = place.edges[self.left.edges.clone()].to_vec();
        let matched = Morphism::new(rule.left().codomain(), place.host, nodes, edges)
            .map_err(|error| error.to_string())?;
        self.construct(&rule, &matched)
    }

    /// Every step from `host`, one for each match, by exhaustive search and the textbook construction.
    ///
    /// # Errors
    ///
    /// If a computation fails at some match, or an edge of a step breaks its declaration.
    pub fn steps(&self, host: &Hypergraph) -> Result<Vec<Step<Morphism>>, ValueError> {
        self.steps_beside(host, &mut Keys::default())
    }

    /// The same, beside steps of the same rule with these keys.
    pub(super) fn steps_beside(
        &self,
        host: &Hypergraph,
        keys: &mut Keys,
    ) -> Result<Vec<Step<Morphism>>, ValueError> {
        self.all_steps(host, keys)
            .map_err(|cause| self.error(cause))
    }

    fn all_steps(&self, host: &Hypergraph, keys: &mut Keys) -> Result<Vec<Step<Morphism>>, Cause> {
        let left = self.outline(&Part::default().with(&self.left))?;
        let mut steps = Vec::new();
        for found in Hypergraphs.morphisms(&left, &self.erase(host), self.kind) {
            let Some(place) = self.place(&found, host)? else {
                continue;
            };
            if self.has_plain_steps() {
                steps.push(self.plain_step(&place)?);
                continue;
            }
            for selection in self.tree(0, place)?.selections() {
                if let Some(step) = self.amalgamated_step(&selection, &|_| Name::default())?
                    && (!self.has_keys() || keys.insert(selection.key()))
                {
                    steps.push(step);
                }
            }
        }
        Ok(steps)
    }

    /// The step from `host` at these images of the nodes and of the edges, and with these choices, if
    /// they are a match. `new_name` names each new node.
    pub(crate) fn step_by(
        &self,
        host: &Hypergraph,
        [nodes, edges]: [Vec<usize>; 2],
        choices: &[usize],
        new_name: &dyn Fn(usize) -> Name,
    ) -> Result<Option<Step<Morphism>>, Cause> {
        let left = self.outline(&Part::default().with(&self.left))?;
        let Ok(found) = Morphism::new(&left, &self.erase(host), nodes, edges) else {
            return Ok(None);
        };
        let Some(place) = self.place(&found, host)? else {
            return Ok(None);
        };
        if !self.has_plain_steps() {
            return self.amalgamated_step(&self.tree(0, place)?.select_by(choices), new_name);
        }
        let mut named = Cow::Borrowed(self);
        for (index, node) in self.new_nodes.clone().enumerate() {
            named.to_mut().node_names[node] = new_name(index);
        }
        named.plain_step(&place).map(Some)
    }
}
