//! The meaning of a rule schema: the plain rules that are its instances. This is the engine's reference.

use std::borrow::Cow;
use std::ops::ControlFlow;

use dpo_category::finite::Classes;
use dpo_category::{Category, Condition, Matching, Morphism as _, Rule, Step};

use super::formula::Formula;
use super::schema::{Check, EdgePattern, Pattern, Polarity, RuleSchema};
use super::{Cause, ValueError};
use crate::{Hypergraph, Hypergraphs, Morphism, Name, Value};

/// Some of a rule's nodes and edges, by their numbers in the schema.
#[derive(Clone, Default)]
struct Part {
    nodes: Vec<usize>,
    edges: Vec<usize>,
}

impl Part {
    fn with(&self, pattern: &Pattern) -> Self {
        let mut wider = self.clone();
        wider.nodes.extend(pattern.nodes.clone());
        wider.edges.extend(pattern.edges.clone());
        wider
    }
}

/// How the values of an edge of the schema are found.
type Values<'a> = &'a dyn Fn(&EdgePattern) -> Result<Vec<Value>, Cause>;

fn inclusion(from: &Hypergraph, to: &Hypergraph) -> Result<Morphism, Cause> {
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

fn erase(host: &Hypergraph) -> Hypergraph {
    let mut builder = Hypergraph::builder();
    for sort in host.sorts() {
        builder.add_node(sort.clone());
    }
    for edge in host.edges() {
        builder.add_edge(
            edge.label.clone(),
            edge.values.iter().map(|_| Value::Int(0)),
            edge.sources,
            edge.targets,
        );
    }
    builder.finish()
}

impl RuleSchema {
    /// The graph of `part`, with its edges attached to the renamed nodes.
    fn graph(
        &self,
        part: &Part,
        rename: impl Fn(usize) -> usize,
        values: Values<'_>,
    ) -> Result<Hypergraph, Cause> {
        let mut builder = Hypergraph::builder();
        for &node in &part.nodes {
            builder.push_node(&self.node_names[node], self.sorts[node].clone());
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

    fn plain(&self, part: &Part, values: Values<'_>) -> Result<Hypergraph, Cause> {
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
    fn span(&self, values: Values<'_>) -> Result<Rule<Morphism>, Cause> {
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
        let (mut parts, mut whole) = (Vec::new(), true);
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

    /// The plain rule that the schema is, if it has no variables and no `when`.
    pub fn to_rule(&self) -> Option<Rule<Morphism>> {
        self.variables.is_empty().then_some(())?;
        self.with_conditions(&evaluated(&[]))
            .and_then(|(rule, whole)| whole.then_some(rule))
    }

    /// A plain rule on graphs whose values are all 0, which applies wherever the schema does. It keeps the conditions
    /// only if the schema has no values, and then those without `when`.
    pub fn shape(&self) -> Rule<Morphism> {
        let plain = self.edges.iter().all(|edge| edge.values.is_empty());
        let rule = if plain {
            self.with_conditions(&erased).map(|(rule, _)| rule)
        } else {
            self.span(&erased).ok()
        };
        rule.expect("a schema without computation has an instance")
    }

    /// `L ← K → R` for display: each value is what `show` makes of its expression, which it gets by the number of
    /// the edge among those that `keep` and `delete`, and then `create`, list.
    #[doc(hidden)]
    pub fn picture(&self, show: impl Fn(usize) -> Vec<Value>) -> Rule<Morphism> {
        let number = |edge: &EdgePattern| {
            self.edges
                .iter()
                .position(|own| std::ptr::eq(own, edge))
                .unwrap_or(0)
        };
        self.span(&|edge| Ok(show(number(edge))))
            .expect("a schema without computation has an instance")
    }

    /// Binds the variables of `pattern` to the values of the host edges that `found` maps it to, if they agree.
    fn bind(
        &self,
        pattern: &Pattern,
        found: &Morphism,
        host: &Hypergraph,
        values: &[Value],
    ) -> Option<Vec<Value>> {
        let images = &found.edges().images()[found.domain().edge_count() - pattern.edges.len()..];
        let pairs = || {
            pattern
                .edges
                .clone()
                .zip(images)
                .flat_map(|(edge, &image)| {
                    self.edges[edge].values.iter().zip(host.edge(image).values)
                })
        };
        let mut values = values.to_vec();
        for (formula, value) in pairs() {
            if let Formula::Variable(variable) = formula
                && pattern.variables.contains(variable)
            {
                values[*variable] = value.clone();
            }
        }
        pairs()
            .all(|(formula, value)| formula.evaluate(&values).as_ref() == Ok(value))
            .then_some(values)
    }

    /// Whether the checks of `pattern` hold at `found`, a morphism from the erased `part` to the erased `host`.
    fn checks_hold(
        &self,
        part: &Part,
        pattern: &Pattern,
        found: &Morphism,
        host: &Hypergraph,
        values: &[Value],
    ) -> Result<bool, Cause> {
        let mut nodes = vec![0; self.sorts.len()];
        part.nodes
            .iter()
            .zip(found.nodes().images())
            .for_each(|(&node, &image)| nodes[node] = image);
        let mut error = None;
        for check in &pattern.checks {
            let holds = match check {
                Check::Guard(guard) => guard.holds(&nodes, values),
                Check::Extension(polarity, extension) => {
                    let exists = self.extends(part, extension, found, host, values);
                    exists.map(|exists| polarity.is_met_if(exists))
                }
            };
            match holds {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                Err(cause) => _ = error.get_or_insert(cause),
            }
        }
        error.map_or(Ok(true), Err)
    }

    /// Whether `found` extends to `extension`. An extension that holds counts before an error in another.
    fn extends(
        &self,
        part: &Part,
        extension: &Pattern,
        found: &Morphism,
        host: &Hypergraph,
        values: &[Value],
    ) -> Result<bool, Cause> {
        let wider = part.with(extension);
        let along = inclusion(found.domain(), &self.plain(&wider, &erased)?)?;
        let mut exists = Ok(false);
        let _ = Hypergraphs.for_each_extension(&along, found, self.kind, &mut |longer| {
            if let Some(values) = self.bind(extension, &longer, host, values) {
                match self.checks_hold(&wider, extension, &longer, host, &values) {
                    Ok(false) => {}
                    other => exists = other,
                }
            }
            if exists == Ok(true) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        exists
    }

    /// The step at `found`, a morphism from the erased left side to the erased `host`.
    fn step_at(
        &self,
        found: &Morphism,
        host: &Hypergraph,
    ) -> Result<Option<Step<Morphism>>, Cause> {
        let Some(values) = self.bind(
            &self.left,
            found,
            host,
            &vec![Value::Int(0); self.variables.len()],
        ) else {
            return Ok(None);
        };
        if !self.glues(&self.left_leg(&erased)?.1, found)
            || !self.checks_hold(
                &Part::default().with(&self.left),
                &self.left,
                found,
                host,
                &values,
            )?
        {
            return Ok(None);
        }
        let rule = self.span(&evaluated(&values))?;
        let nodes = found.nodes().images().to_vec();
        let edges = found.edges().images().to_vec();
        let matched = Morphism::new(rule.left().codomain(), host, nodes, edges)
            .map_err(|error| error.to_string())?;
        self.construct(&rule, &matched).map(Some)
    }

    /// Every step from `host`, one for each match, by exhaustive search and the textbook construction.
    ///
    /// # Errors
    ///
    /// If a computation fails at some match, or an edge of a step breaks its declaration.
    pub fn steps(&self, host: &Hypergraph) -> Result<Vec<Step<Morphism>>, ValueError> {
        let matches =
            Hypergraphs.morphisms(self.shape().left().codomain(), &erase(host), self.kind);
        let steps = matches
            .iter()
            .filter_map(|found| self.step_at(found, host).transpose());
        steps
            .map(|step| step.map_err(|cause| self.error(cause)))
            .collect()
    }

    /// The step from `host` at these images, if they are a match. `new_name` names each new node.
    pub(crate) fn step_by(
        &self,
        host: &Hypergraph,
        nodes: Vec<usize>,
        edges: Vec<usize>,
        new_name: &dyn Fn(usize) -> Name,
    ) -> Result<Option<Step<Morphism>>, ValueError> {
        let mut named = Cow::Borrowed(self);
        for (index, node) in self.new_nodes.clone().enumerate() {
            named.to_mut().node_names[node] = new_name(index);
        }
        let left = self
            .plain(&Part::default().with(&self.left), &erased)
            .map_err(|cause| self.error(cause))?;
        match Morphism::new(&left, &erase(host), nodes, edges) {
            Ok(found) => named
                .step_at(&found, host)
                .map_err(|cause| self.error(cause)),
            Err(_) => Ok(None),
        }
    }
}
