//! Matches and tests as the manual words them, read from the clauses as they are written.

use std::collections::{BTreeMap, BTreeSet};

use dpo_category::MatchKind;
use dpo_hypergraph::{
    Clause, Expr, Fold, Function, Grammar, Hypergraph, Item, Name, Operator, Path, Value,
};
use itertools::Itertools;

/// What the patterns so far have found.
#[derive(Clone, Default)]
pub(super) struct Found {
    pub(super) nodes: BTreeMap<Name, usize>,
    pub(super) values: BTreeMap<Name, Value>,
    /// The images of the edges, in the order of their items.
    pub(super) edges: Vec<usize>,
    /// What the rule or the condition says, if it does.
    pub(super) matching: Option<MatchKind>,
}

#[derive(Clone, Copy)]
pub(super) struct Host<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) graph: &'a Hypergraph,
}

impl Host<'_> {
    fn is_injective(self, found: &Found) -> bool {
        found.matching.unwrap_or(self.grammar.matching()) == MatchKind::Injective
    }

    fn has_sort(self, node: usize, sort: &Name) -> bool {
        sort.is_empty()
            || self
                .grammar
                .signature()
                .is_subsort(&self.graph.sorts()[node], sort)
    }

    fn with_node(self, mut found: Found, name: &Name, image: usize) -> Option<Found> {
        let is_taken = self.is_injective(&found) && found.nodes.values().contains(&image);
        match found.nodes.insert(name.clone(), image) {
            Some(earlier) => (earlier == image).then_some(found),
            None => (!is_taken).then_some(found),
        }
    }

    fn with_edge(
        self,
        mut found: Found,
        item: &Item,
        image: usize,
        nodes: &[usize],
    ) -> Option<Found> {
        let edge = self.graph.edge(image);
        let mut wanted = item
            .values
            .iter()
            .cloned()
            .zip(edge.values.iter().cloned())
            .collect_vec();
        let label = if item.is_wildcard {
            Expr::Name(item.name.clone())
        } else {
            Value::from(item.name.clone()).into()
        };
        wanted.push((label, edge.label.clone().into()));
        let has_shape =
            item.nodes().count() == nodes.len() && item.values.len() == edge.values.len();
        if !has_shape || (self.is_injective(&found) && found.edges.contains(&image)) {
            return None;
        }
        for (written, value) in wanted {
            if let Expr::Name(variable) = &written {
                found
                    .values
                    .entry(variable.clone())
                    .or_insert(value.clone());
            }
            if self.value(&written, &found) != value {
                return None;
            }
        }
        found.edges.push(image);
        let mut ends = item.nodes().zip(nodes);
        ends.try_fold(found, |found, (name, &node)| {
            self.with_node(found, name, node)
        })
    }

    /// The nodes of an edge, in each order in which a pattern may read them.
    fn readings(self, edge: usize) -> Vec<Vec<usize>> {
        let edge = self.graph.edge(edge);
        match *edge.nodes {
            [one, other] if edge.is_symmetric && one != other => {
                vec![vec![one, other], vec![other, one]]
            }
            _ => vec![edge.nodes.to_vec()],
        }
    }

    fn with_item(self, found: &Found, item: &Item) -> Vec<Found> {
        if item.ends.is_none() {
            let nodes =
                (0..self.graph.node_count()).filter(|&node| self.has_sort(node, &item.sort));
            return nodes
                .filter_map(|node| self.with_node(found.clone(), &item.name, node))
                .collect();
        }
        let mut wider = Vec::new();
        for edge in 0..self.graph.edge_count() {
            for nodes in self.readings(edge) {
                wider.extend(self.with_edge(found.clone(), item, edge, &nodes));
            }
        }
        wider
    }

    /// The extensions of `found` to `items` at which the conditions among `clauses` hold.
    pub(super) fn extensions<'i>(
        self,
        found: &Found,
        items: impl IntoIterator<Item = &'i Item>,
        clauses: &[Clause],
    ) -> Vec<Found> {
        let mut start = found.clone();
        for clause in clauses {
            if let Clause::Matching(kind) = clause {
                start.matching = Some(*kind);
            }
        }
        let mut all = vec![start];
        for item in items {
            all = all
                .iter()
                .flat_map(|found| self.with_item(found, item))
                .collect();
        }
        all.retain(|found| clauses.iter().all(|clause| self.holds(clause, found)));
        all
    }

    fn holds(self, clause: &Clause, found: &Found) -> bool {
        match clause {
            Clause::When(test) => self.value(test, found) == Value::Bool(true),
            Clause::Require(items, inner) => !self.extensions(found, items, inner).is_empty(),
            Clause::Forbid(items, inner) => self.extensions(found, items, inner).is_empty(),
            _ => true,
        }
    }

    /// A called condition knows nothing but its arguments.
    fn calls(self, name: &Name, arguments: &[Expr], found: &Found) -> bool {
        let mut conditions = self.grammar.conditions_with_parameters().iter();
        let (_, clauses) = conditions.find(|(own, _)| own == name).unwrap();
        let Clause::Parameters(parameters) = &clauses[0] else {
            unreachable!()
        };
        let mut given = Found::default();
        for (parameter, argument) in parameters.iter().cloned().zip(arguments) {
            match argument {
                Expr::Name(node) if found.nodes.contains_key(node) => {
                    _ = given.nodes.insert(parameter, found.nodes[node])
                }
                value => _ = given.values.insert(parameter, self.value(value, found)),
            }
        }
        !self.extensions(&given, [], clauses).is_empty()
    }

    /// A node counts as its number.
    pub(super) fn value(self, expr: &Expr, found: &Found) -> Value {
        let number = |expr: &Expr, found: &Found| self.value(expr, found).as_int().unwrap();
        match expr {
            Expr::Value(value) => value.clone(),
            Expr::Name(name) => found
                .values
                .get(name)
                .cloned()
                .unwrap_or_else(|| (found.nodes[name] as i64).into()),
            Expr::Not(inner) => (self.value(inner, found) == Value::Bool(false)).into(),
            Expr::Binary(operator, sides) => {
                let [left, right] = sides.each_ref().map(|side| self.value(side, found));
                match operator {
                    Operator::Equal => (left == right).into(),
                    Operator::NotEqual => (left != right).into(),
                    Operator::And => {
                        (left == Value::Bool(true) && right == Value::Bool(true)).into()
                    }
                    Operator::Or => {
                        (left == Value::Bool(true) || right == Value::Bool(true)).into()
                    }
                    Operator::Less => (left.as_int() < right.as_int()).into(),
                    Operator::Greater => (left.as_int() > right.as_int()).into(),
                    Operator::Add => (left.as_int().unwrap() + right.as_int().unwrap()).into(),
                    Operator::Multiply => (left.as_int().unwrap() * right.as_int().unwrap()).into(),
                    Operator::Subtract => (left.as_int().unwrap() - right.as_int().unwrap()).into(),
                    other => unimplemented!("{other:?}"),
                }
            }
            Expr::Call(function, arguments) => {
                self.about_node(*function, number(&arguments[0], found) as usize)
            }
            Expr::Condition(name, arguments) => self.calls(name, arguments, found).into(),
            Expr::Path(path, from, to) => self
                .walk(path, found.nodes[from], false)
                .contains(&found.nodes[to])
                .into(),
            Expr::Fold(Fold::Sum, term, items, inner) => {
                let all = self.extensions(found, items, inner);
                all.iter()
                    .map(|wider| number(term, wider))
                    .sum::<i64>()
                    .into()
            }
            other => unimplemented!("{other:?}"),
        }
    }

    /// The label, the source and the target of each way to pass an edge forwards.
    fn arrows(self) -> Vec<(Name, [usize; 2])> {
        let mut arrows = Vec::new();
        for (index, edge) in self.graph.edges().enumerate() {
            let ends = self
                .readings(index)
                .into_iter()
                .filter_map(|nodes| nodes.try_into().ok());
            arrows.extend(ends.map(|ends| (edge.label.clone(), ends)));
        }
        arrows
    }

    fn about_node(self, function: Function, node: usize) -> Value {
        let degree = |end: usize| {
            let arrows = self.graph.edges().filter(|edge| edge.nodes.len() == 2);
            let ends = arrows.flat_map(|edge| {
                if edge.is_symmetric {
                    edge.nodes
                } else {
                    &edge.nodes[end..=end]
                }
            });
            ends.filter(|&&own| own == node).count() as i64
        };
        match function {
            Function::Outdegree => degree(0).into(),
            Function::Indegree => degree(1).into(),
            Function::Sort => self.graph.sorts()[node].clone().into(),
            other => unimplemented!("{other:?}"),
        }
    }

    /// The nodes that `path` leads to.
    fn walk(self, path: &Path, from: usize, is_reversed: bool) -> BTreeSet<usize> {
        let along = |label: Option<&Name>| {
            let arrows = self
                .arrows()
                .into_iter()
                .filter(|(own, _)| label.is_none_or(|label| own == label));
            let ends = arrows.map(|(_, [one, other])| {
                if is_reversed {
                    [other, one]
                } else {
                    [one, other]
                }
            });
            ends.filter(|ends| ends[0] == from)
                .map(|ends| ends[1])
                .collect()
        };
        let onward = |nodes: &BTreeSet<usize>, part: &Path| -> BTreeSet<usize> {
            nodes
                .iter()
                .flat_map(|&node| self.walk(part, node, is_reversed))
                .collect()
        };
        match path {
            Path::Edge(label, _) => along(Some(label)),
            Path::AnyEdge => along(None),
            Path::Flag(label, _) => {
                let flags = self
                    .graph
                    .edges()
                    .filter(|edge| edge.label == label && edge.nodes == [from]);
                flags.map(|_| from).collect()
            }
            Path::Reverse(inner) => self.walk(inner, from, !is_reversed),
            Path::Sequence(parts) => parts
                .iter()
                .fold([from].into(), |nodes, part| onward(&nodes, part)),
            Path::Choice(parts) => parts
                .iter()
                .flat_map(|part| self.walk(part, from, is_reversed))
                .collect(),
            Path::Repeat(inner) => {
                let mut reached = self.walk(inner, from, is_reversed);
                for _ in 0..self.graph.node_count() {
                    reached.extend(onward(&reached, inner));
                }
                reached
            }
            other => unimplemented!("{other:?}"),
        }
    }
}
