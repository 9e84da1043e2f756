//! From a settled draft to clauses.

use dpo_category::{MatchKind, Stopped};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::draft::{Draft, Level};
use super::refusal::{Fault, Obstacle, Outcome, inexpressible};
use super::settling::Matching;
use crate::grammar::sentences::{
    Edge, Logic, Node, Part, Pattern, Sentence, Substitution, Variable,
};
use crate::graphs::Role;
use crate::{Clause, Feature, Gap, Item, Name, Quantifier, Unsupported};

/// Writes one level, and the levels in it.
#[derive(Clone)]
pub(super) struct Writer<'a> {
    logic: &'a Logic<'a>,
    matching: Matching,
    /// What is matched here, under the names that it is written with.
    scope: Pattern,
    /// The names of those nodes and variables, and of the new nodes.
    names: FxHashMap<usize, Name>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(logic: &'a Logic<'a>, matching: Matching) -> Self {
        Self {
            logic,
            matching,
            scope: Pattern::default(),
            names: FxHashMap::default(),
        }
    }

    /// The clauses of the rule that makes the steps of `draft`.
    pub(super) fn rule(mut self, draft: &Draft) -> Outcome<Vec<Clause>> {
        let mut top = draft.top.clone();
        self.enter(&top);
        self.scope.require(self.identification(&top));
        top.pattern.tests = self.for_any_parallel(&top).conjuncts();
        let mut clauses = self.level(&top)?;
        for level in &draft.foralls {
            let mut within = self.clone();
            within.enter(level);
            clauses.push(Clause::Block(Quantifier::Forall, within.level(level)?));
        }
        Ok(clauses)
    }

    /// Names what `level` matches and makes. Each variable gets a name, since a case of a condition may come to read it.
    fn enter(&mut self, level: &Level) {
        let pattern = &level.pattern;
        for node in pattern.nodes.iter().chain(&level.new_nodes) {
            let name = self.add_name(node.id, &node.name, "v");
            if pattern.nodes.contains(node) {
                self.scope.nodes.push(Node {
                    name,
                    ..node.clone()
                });
            }
        }
        for variable in &pattern.variables {
            let name = self.add_name(variable.id, &variable.name, "n");
            self.scope.variables.push(Variable {
                name,
                ..variable.clone()
            });
        }
        self.scope.edges.extend_from_slice(&pattern.edges);
    }

    fn add_name(&mut self, id: usize, wanted: &Name, otherwise: &str) -> Name {
        let is_taken = |name: &str| self.names.values().any(|own| **own == *name);
        let name = self.logic.free_name(wanted, otherwise, is_taken);
        self.names.insert(id, name.clone());
        name
    }

    /// What the written rule asks for without a word.
    fn identification(&self, top: &Level) -> Sentence {
        let Self {
            logic, matching, ..
        } = *self;
        let nodes = top.pattern.nodes.iter().tuple_combinations();
        let nodes = nodes
            .filter(|&(one, other)| {
                matching.keeps_apart([one, other].map(|own| top.deleted_nodes.contains(own)))
            })
            .map(|(one, other)| logic.same_node(one, other));
        // Over a schema, a value that only a block sets is written as one that the rule reads.
        let is_written_as_kept = |edge: &Edge| {
            let is_set = |new: &Edge| new.label == edge.label && new.ends == edge.ends;
            logic.roles().of(&edge.label) == Role::Value
                && top.deletes(edge)
                && !top.deleted_nodes.contains(&edge.ends[0])
                && !top.new_edges.iter().any(is_set)
        };
        let edges = top.pattern.edges.iter();
        let edges = edges
            .filter(|own| !is_written_as_kept(own))
            .tuple_combinations()
            .filter(|&(one, other)| matching.keeps_apart([one, other].map(|own| top.deletes(own))))
            .map(|(one, other)| logic.same_edge(one, other));
        !Sentence::any(nodes.chain(edges))
    }

    /// The tests of `top`. Under `matching any` it makes no difference which of several parallel edges is kept. So a test
    /// that tells them apart need only hold of one, and a count can say that.
    fn for_any_parallel(&self, top: &Level) -> Sentence {
        let logic = self.logic;
        let tests = Sentence::All(top.pattern.tests.clone());
        if self.matching.kind == MatchKind::Injective {
            return tests;
        }
        let tests = logic.simplified_at(&self.scope, &tests);
        let mentioned = Part::Sentence(&tests).mentions();
        let mut parallels = Pattern::default();
        let mut map = Substitution::default();
        for edge in top.pattern.edges.iter().filter(|own| !top.deletes(own)) {
            if mentioned.contains(&edge.id.0) && logic.roles().of(&edge.label) == Role::Plain {
                let other = logic.edge(
                    &edge.label,
                    edge.values.clone(),
                    edge.sources,
                    edge.ends.clone(),
                );
                map.set_edge(edge.id, other.id);
                parallels.edges.push(other);
            }
        }
        if parallels.edges.is_empty() {
            return tests;
        }
        // What the rule asks of the kept edge without a word, the other must satisfy too.
        let all = Sentence::all([tests, self.identification(top)]);
        let (about, rest): (Vec<_>, Vec<_>) = all.conjuncts().into_iter().partition(|test| {
            let ids = Part::Sentence(test).mentions();
            top.pattern
                .edges
                .iter()
                .any(|own| ids.contains(&own.id.0) && map.edge(own.id) != own.id)
        });
        parallels.require(logic.substituted(&Sentence::All(about), &map));
        Sentence::all(rest.into_iter().chain([Sentence::exists(parallels)]))
    }

    fn level(&mut self, level: &Level) -> Outcome<Vec<Clause>> {
        let pattern = &level.pattern;
        let refusal = |cause| parallel_edges(cause, pattern);
        let tests = Sentence::All(pattern.tests.clone());
        let conditions = self.logic.clauses(&self.scope, &tests).map_err(refusal)?;
        self.scope.require(tests);

        let (deleted_edges, kept_edges): (Vec<&Edge>, Vec<&Edge>) =
            pattern.edges.iter().partition(|edge| level.deletes(edge));
        let kept_nodes = pattern.nodes.iter().filter(|node| {
            !level.deleted_nodes.contains(node) && !self.logic.follows_from(node, &pattern.edges)
        });
        let deleted_nodes = level.deleted_nodes.iter();
        let new_nodes = level.new_nodes.iter();
        let lists = [
            (
                Clause::Keep as fn(_) -> _,
                self.items(kept_nodes, kept_edges, pattern)?,
            ),
            (
                Clause::Delete,
                self.items(deleted_nodes, deleted_edges, pattern)?,
            ),
            (
                Clause::Create,
                self.items(new_nodes, &level.new_edges, pattern)?,
            ),
        ];
        let lists = lists.into_iter().filter(|(_, items)| !items.is_empty());
        let merges = level.merges.iter();
        let merges = merges.map(|[one, other]| Clause::Merge(self.name(one), self.name(other)));
        let effects = lists.map(|(clause, items)| clause(items)).chain(merges);
        Ok(effects.chain(conditions).collect())
    }

    fn name(&self, node: &Node) -> Name {
        self.names.get(&node.id).unwrap_or(&node.name).clone()
    }

    fn items<'i>(
        &self,
        nodes: impl Iterator<Item = &'i Node>,
        edges: impl IntoIterator<Item = &'i Edge>,
        pattern: &Pattern,
    ) -> Outcome<Vec<Item>> {
        let mut items = Vec::new();
        for node in nodes {
            items.push(crate::node(self.name(node)).of_sort(node.sort.clone()));
        }
        for edge in edges {
            let names = |ends: &[Node]| ends.iter().map(|end| self.name(end)).collect_vec();
            let (sources, targets) = edge.ends.split_at(edge.sources);
            let mut item = crate::edge(edge.label.clone(), names(sources), names(targets));
            for value in &edge.values {
                let value = self.logic.expression(&self.scope, value);
                item.values
                    .push(value.map_err(|cause| parallel_edges(cause, pattern))?);
            }
            items.push(item);
        }
        Ok(items)
    }
}

/// The fault for `cause`, with the label if two edges of `pattern` would have to be told apart.
fn parallel_edges(cause: Unsupported, pattern: &Pattern) -> Stopped<Fault> {
    let tests = pattern.tests.iter().map(Part::Sentence);
    let mentioned = tests.flat_map(Part::mentions).collect_vec();
    match pattern
        .edges
        .iter()
        .find(|edge| mentioned.contains(&edge.id.0))
    {
        Some(edge) if cause.feature == Feature::Inexpressible(Gap::ParallelEdges) => {
            Obstacle::ParallelEdges.at(&edge.label)
        }
        _ => inexpressible(cause),
    }
}
