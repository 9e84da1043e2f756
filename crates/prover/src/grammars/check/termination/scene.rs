//! What is known of a graph wherever one level of a rule is matched.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use dpo_category::MatchKind;
use dpo_hypergraph::lowered::{
    Check, EdgePattern, Formula, Guard, Level, Number, Pattern, Polarity, Probe, Role, RuleEdge,
    RuleNode,
};
use dpo_hypergraph::{Name, Path, Signature, ValueType, Variant};
use itertools::Itertools;

use super::super::values::{Fact, Surroundings, Term};
use super::occurrences::Binding;
use super::rules::Types;

/// A node or an edge of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Item {
    Node(RuleNode),
    Edge(RuleEdge),
}

/// The way to a pattern through those around it. An injective match keeps two items apart only if the way to one begins
/// that to the other.
type Branch = Vec<usize>;

/// The items that a level, the levels around it and their `require`s match, by their numbers in the rule.
#[derive(Clone)]
pub(super) struct Scene<'a> {
    pub(super) signature: &'a Signature,
    pub(super) rule: &'a Variant,
    pub(super) nodes: Vec<RuleNode>,
    pub(super) edges: Vec<RuleEdge>,
    /// What holds of the values.
    pub(super) facts: Fact,
    /// The paths that tests have found, with their ends.
    pub(super) walks: Vec<(&'a Path, [RuleNode; 2])>,
    /// The patterns that have no match, each with the items that it would extend.
    pub(super) absent: Vec<(&'a Pattern, Vec<Item>)>,
    /// The sorts that each node of the rule may have.
    sorts: Vec<Vec<Name>>,
    branches: BTreeMap<Item, Branch>,
    /// The pairs of nodes that a test tells apart.
    unequal: BTreeSet<[RuleNode; 2]>,
    /// How many unknowns have been given out.
    unknowns: Rc<Cell<usize>>,
}

/// The sorts of the nodes that a pattern's node of this sort matches.
pub(super) fn sorts_below(signature: &Signature, sort: &Name) -> Vec<Name> {
    let below = signature
        .sorts()
        .filter(|own| signature.is_subsort(own, sort));
    let all = below.chain([sort]).unique();
    all.filter(|own| !signature.is_abstract(own))
        .cloned()
        .collect()
}

/// Whether one edge of a graph may be the image of both, if their nodes allow it.
pub(super) fn may_agree(one: &EdgePattern, other: &EdgePattern) -> bool {
    let shape = |edge: &EdgePattern| (edge.sources, edge.nodes.len(), edge.values.len());
    let differ = |pair: (&Formula, &Formula)| matches!(pair, (Formula::Constant(a), Formula::Constant(b)) if a != b);
    one.label == other.label
        && shape(one) == shape(other)
        && !one.values.iter().zip(&other.values).any(differ)
}

/// The ways to read the nodes of an edge: a symmetric one has two.
pub(super) fn orders(edge: &EdgePattern) -> Vec<Vec<RuleNode>> {
    let turned = edge
        .is_symmetric
        .then(|| edge.nodes.iter().rev().copied().collect());
    [edge.nodes.clone()].into_iter().chain(turned).collect()
}

impl<'a> Scene<'a> {
    /// `levels` lead from the top of `rule` to the one in question.
    pub(super) fn new(types: &Types<'a>, rule: &'a Variant, levels: &[&'a Level]) -> Self {
        let signature = types.signature;
        let sorts = rule.sorts().entries().map(|(node, sort)| {
            if rule.levels().any(|level| level.new_nodes.contains(&node)) {
                vec![sort.clone()]
            } else {
                sorts_below(signature, sort)
            }
        });
        let mut scene = Self {
            signature,
            rule,
            nodes: Vec::new(),
            edges: Vec::new(),
            facts: Fact::truth(true),
            walks: Vec::new(),
            absent: Vec::new(),
            sorts: sorts.collect(),
            branches: BTreeMap::new(),
            unequal: BTreeSet::new(),
            unknowns: Rc::new(Cell::new(rule.variables().len())),
        };
        let patterns = scene.add_patterns(levels);
        let checks = patterns
            .iter()
            .flat_map(|pattern| &pattern.checks)
            .collect_vec();
        checks.iter().for_each(|check| scene.note(check));
        scene.narrow_sorts(&checks);
        let mut facts = checks
            .iter()
            .map(|check| scene.local_fact(check))
            .collect_vec();
        for level in levels {
            facts.extend(scene.forbidden_at(level).into_iter().map(|found| !found));
            facts.extend(
                level
                    .new_edges
                    .clone()
                    .map(|edge| scene.typed(edge, |own, place| types.declared(own, place))),
            );
        }
        let matched = scene.edges.iter();
        facts.extend(
            matched.map(|&edge| scene.typed(edge, |own, place| types.of_matched(own, place))),
        );
        scene.facts = Fact::all(facts);
        scene
    }

    /// Adds the items of `levels` and of all that they require, and returns those patterns.
    fn add_patterns(&mut self, levels: &[&'a Level]) -> Vec<&'a Pattern> {
        let own = levels.iter().enumerate();
        let mut patterns = own
            .map(|(depth, level)| (&level.pattern, vec![0; depth]))
            .collect_vec();
        let mut next = 0;
        while let Some((pattern, branch)) = patterns.get(next).cloned() {
            next += 1;
            let nodes = pattern.nodes.clone().map(Item::Node);
            let items = nodes.chain(pattern.edges.clone().map(Item::Edge));
            // What an `exists` requires has the numbers of its block, and the block's match is one way to have it.
            if items.clone().any(|item| self.branches.contains_key(&item)) {
                continue;
            }
            self.nodes.extend(pattern.nodes.clone());
            self.edges.extend(pattern.edges.clone());
            self.branches
                .extend(items.map(|item| (item, branch.clone())));
            for check in &pattern.checks {
                if let Check::Extension(Polarity::Forbid, inner) = check {
                    let scope = self
                        .branches
                        .iter()
                        .filter(|(_, own)| branch.starts_with(own));
                    self.absent
                        .push((inner, scope.map(|(&item, _)| item).collect()));
                }
                if let Check::Extension(Polarity::Require, inner) = check {
                    patterns.push((inner, [&branch[..], &[patterns.len()]].concat()));
                }
            }
        }
        patterns.into_iter().map(|(pattern, _)| pattern).collect()
    }

    fn note(&mut self, check: &'a Check) {
        match check {
            Check::Guard(Guard::Holds(Formula::Probe(Probe::Path(path, ends)))) => {
                self.walks.push((&path.0, *ends));
            }
            Check::Guard(Guard::Not(inner)) => {
                if let Guard::SameNode(one, other) = **inner {
                    self.unequal.extend([[one, other], [other, one]]);
                }
            }
            Check::Guard(_) | Check::Extension(..) => {}
        }
    }

    /// What `check` says if it looks for no further items, and else nothing.
    fn local_fact(&self, check: &Check) -> Fact {
        match check {
            Check::Guard(guard) => Binding::own(self).fact(guard),
            Check::Extension(Polarity::Forbid, inner)
                if inner.nodes.is_empty()
                    && inner.edges.is_empty()
                    && inner
                        .checks
                        .iter()
                        .all(|own| matches!(own, Check::Guard(_))) =>
            {
                !Binding::own(self).extends(inner)
            }
            Check::Extension(..) => Fact::truth(true),
        }
    }

    /// Drops the sorts with which a node fails a test.
    fn narrow_sorts(&mut self, checks: &[&Check]) {
        for node in self.nodes.clone() {
            if self.sorts(node).len() < 2 {
                continue;
            }
            let mut options = self.sorts(node).to_vec();
            options.retain(|sort| {
                self.sorts[node.index()] = vec![sort.clone()];
                checks
                    .iter()
                    .all(|check| self.local_fact(check).as_truth() != Some(false))
            });
            self.sorts[node.index()] = options;
        }
    }

    /// For each `forbid` of `level`, a fact under which the scene breaks it.
    fn forbidden_at(&self, level: &Level) -> Vec<Fact> {
        let forbidden = level.pattern.checks.iter().filter_map(|check| match check {
            Check::Extension(Polarity::Forbid, inner) => {
                Some(Binding::within(self, level).extends(inner))
            }
            Check::Extension(Polarity::Require, _) | Check::Guard(_) => None,
        });
        forbidden.collect()
    }

    fn typed(&self, edge: RuleEdge, known: impl Fn(&EdgePattern, usize) -> ValueType) -> Fact {
        let values = self.values(edge).into_iter().enumerate();
        Fact::all(values.filter_map(|(place, value)| {
            let wanted = known(self.edge(edge), place);
            (wanted != ValueType::List).then(|| Fact::has_type(&value, wanted))
        }))
    }

    pub(super) fn edge(&self, edge: RuleEdge) -> &'a EdgePattern {
        &self.rule.edges()[edge]
    }

    /// The values of an edge that is matched or created here.
    pub(super) fn values(&self, edge: RuleEdge) -> Vec<Term> {
        let values = self.edge(edge).values.iter();
        values
            .map(|value| Binding::own(self).value(value))
            .collect()
    }

    pub(super) fn sorts(&self, node: RuleNode) -> &[Name] {
        &self.sorts[self.rule.original(node).index()]
    }

    /// Whether `node` surely has this sort or one below it.
    pub(super) fn is_within(&self, node: RuleNode, upper: &Name) -> bool {
        let mut sorts = self.sorts(node).iter();
        sorts.all(|sort| self.signature.is_subsort(sort, upper))
    }

    /// A number that nothing else here has.
    pub(super) fn fresh(&self) -> usize {
        self.unknowns.replace(self.unknowns.get() + 1)
    }

    /// A truth value of which nothing is known. Those with even numbers are about pairs of nodes.
    pub(super) fn any_truth(&self) -> Fact {
        Fact::Flag(2 * self.fresh() + 1)
    }

    fn is_injective_on(&self, one: Item, other: Item) -> bool {
        let branches = self.branches.get(&one).zip(self.branches.get(&other));
        self.rule.matching() == MatchKind::Injective
            && branches.is_some_and(|(one, other)| one.starts_with(other) || other.starts_with(one))
    }

    fn is_new(&self, item: Item) -> bool {
        self.rule.levels().any(|level| match item {
            Item::Node(node) => level.new_nodes.contains(&node),
            Item::Edge(edge) => {
                level.new_edges.contains(&edge) && self.edge(edge).role == Role::Plain
            }
        })
    }

    /// Whether two items surely have different images, as long as nothing is merged.
    pub(super) fn are_apart(&self, one: Item, other: Item) -> bool {
        if one == other {
            return false;
        }
        if self.is_injective_on(one, other) || self.is_new(one) || self.is_new(other) {
            return true;
        }
        // Under any other matching, the rule keeps items apart only by the identification condition.
        let is_any = self.rule.matching() != MatchKind::Injective;
        match (one, other) {
            (Item::Node(one), Item::Node(other)) => {
                (is_any && self.rule.keeps_nodes_apart(one, other))
                    || self.unequal.contains(&[one, other])
                    || self
                        .sorts(one)
                        .iter()
                        .all(|sort| !self.sorts(other).contains(sort))
            }
            (Item::Edge(one), Item::Edge(other)) => {
                let has_end_apart = |order: &Vec<RuleNode>| {
                    let mut ends = order.iter().zip(&self.edge(other).nodes);
                    ends.any(|(&ours, &theirs)| {
                        self.are_apart(Item::Node(ours), Item::Node(theirs))
                    })
                };
                (is_any && self.rule.keeps_edges_apart(one, other))
                    || !may_agree(self.edge(one), self.edge(other))
                    || orders(self.edge(one)).iter().all(has_end_apart)
            }
            _ => true,
        }
    }

    /// That two items have one image.
    pub(super) fn coincide(&self, one: Item, other: Item) -> Fact {
        match (one.min(other), one.max(other)) {
            _ if one == other => Fact::truth(true),
            _ if self.are_apart(one, other) => Fact::truth(false),
            (Item::Node(low), Item::Node(high)) => {
                Fact::Flag(2 * (low.index() * self.sorts.len() + high.index()))
            }
            _ => self.any_truth(),
        }
    }
}
