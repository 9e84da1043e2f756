//! Steps as the manual words them, read from the clauses as they are written.
//!
//! The engine and the textbook construction both start from the lowered rule, so a fault in the lowering is in both. This
//! shares nothing with it.

use std::collections::{BTreeMap, BTreeSet};

use dpo_category::approaches::Approach;
use dpo_hypergraph::{
    Clause, Hypergraph, Item, Name, Program, Quantifier, RuleSchema, Value, edge, node,
};
use itertools::Itertools;

use super::matches::{Found, Host};

/// A node of the host, or a new one: by its name and the matches that lead to its `create`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Node {
    Old(usize),
    New(Name, Vec<usize>),
}

#[derive(Clone)]
struct Edge {
    label: Name,
    values: Vec<Value>,
    nodes: Vec<Node>,
}

/// All that one step does.
#[derive(Clone, Default)]
struct Change {
    deleted_nodes: Vec<Node>,
    deleted_edges: Vec<usize>,
    new_nodes: BTreeMap<Node, Name>,
    new_edges: Vec<Edge>,
    merges: Vec<[Node; 2]>,
    /// The original and its twin, with the edges that the rule matches and so does not copy.
    clone: Option<([Node; 2], Vec<usize>)>,
    /// The values of each `per`, with the blocks that lead to it.
    key: BTreeSet<(Vec<usize>, Vec<Value>)>,
}

impl Change {
    fn and(mut self, other: Self) -> Self {
        self.deleted_nodes.extend(other.deleted_nodes);
        self.deleted_edges.extend(other.deleted_edges);
        self.new_nodes.extend(other.new_nodes);
        self.new_edges.extend(other.new_edges);
        self.merges.extend(other.merges);
        self.key.extend(other.key);
        self
    }
}

/// Each way to take one of `these` and one of `those`.
fn combined(these: Vec<Change>, those: Vec<Change>) -> Vec<Change> {
    let pairs = these.into_iter().cartesian_product(those);
    pairs.map(|(one, other)| one.and(other)).collect()
}

/// The items of `keep` and `delete`, and whether each is deleted.
fn left_side(clauses: &[Clause]) -> Vec<(&Item, bool)> {
    let mut items = Vec::new();
    for clause in clauses {
        if let Clause::Keep(own) | Clause::Delete(own) = clause {
            items.extend(
                own.iter()
                    .map(|item| (item, matches!(clause, Clause::Delete(_)))),
            );
        }
    }
    items
}

fn has_per(clauses: &[Clause]) -> bool {
    clauses.iter().any(|clause| match clause {
        Clause::Block(_, inner) => has_per(inner),
        other => matches!(other, Clause::Per(_)),
    })
}

impl Host<'_> {
    fn matches(self, clauses: &[Clause], outer: &Found) -> Vec<Found> {
        self.extensions(
            outer,
            left_side(clauses).into_iter().map(|(item, _)| item),
            clauses,
        )
    }

    /// The effects of one level at `found`, without those of its blocks. `trail` tells its match from all others.
    fn own_change(self, clauses: &[Clause], found: &Found, trail: &[usize]) -> Change {
        let named = |name: &Name| match found.nodes.get(name) {
            Some(&image) => Node::Old(image),
            None => Node::New(name.clone(), trail.to_vec()),
        };
        let mut change = Change::default();
        let mut images = found.edges.iter().rev();
        for (item, is_deleted) in left_side(clauses).into_iter().rev() {
            match item.ends.as_ref().and_then(|_| images.next()) {
                Some(&image) if is_deleted => change.deleted_edges.push(image),
                None if is_deleted => change.deleted_nodes.push(named(&item.name)),
                _ => {}
            }
        }
        for clause in clauses {
            match clause {
                Clause::Merge(one, other) => change.merges.push([one, other].map(named)),
                Clause::Per(parts) => {
                    let blocks = trail.iter().step_by(2).copied().collect();
                    let values = parts.iter().map(|part| self.value(part, found)).collect();
                    change.key.insert((blocks, values));
                }
                Clause::Clone(twin, original) => {
                    let sort = self.graph.sorts()[found.nodes[original]].clone();
                    change.new_nodes.insert(named(twin), sort);
                    change.clone = Some(([original, twin].map(named), found.edges.clone()));
                }
                Clause::Create(items) => {
                    let (nodes, edges): (Vec<_>, Vec<_>) =
                        items.iter().partition(|item| item.ends.is_none());
                    change.new_nodes.extend(
                        nodes
                            .iter()
                            .map(|item| (named(&item.name), item.sort.clone())),
                    );
                    change.new_edges.extend(edges.iter().map(|item| {
                        Edge {
                            label: match found.values.get(&item.name) {
                                Some(Value::Text(label)) if item.is_wildcard => (**label).into(),
                                _ => item.name.clone(),
                            },
                            values: item
                                .values
                                .iter()
                                .map(|value| self.value(value, found))
                                .collect(),
                            nodes: item.nodes().map(named).collect(),
                        }
                    }));
                }
                _ => {}
            }
        }
        change
    }

    /// What a level and its blocks can do at `found`; nothing if an `exists`, or every `either`, has no match.
    fn changes(self, clauses: &[Clause], found: &Found, trail: &[usize]) -> Vec<Change> {
        let mut all = vec![self.own_change(clauses, found, trail)];
        let mut alternatives: Option<Vec<Change>> = None;
        for (block, clause) in clauses.iter().enumerate() {
            let Clause::Block(quantifier, inner) = clause else {
                continue;
            };
            let matches = self.matches(inner, found).into_iter().enumerate();
            let each = matches.map(|(index, wider)| {
                self.changes(inner, &wider, &[trail, &[block, index]].concat())
            });
            let mut options: Vec<Change> = match quantifier {
                Quantifier::Forall => each.fold(vec![Change::default()], combined),
                _ => each.flatten().collect(),
            };
            if *quantifier == Quantifier::Optional && options.is_empty() {
                options.push(Change::default());
            }
            match quantifier {
                Quantifier::Either => alternatives.get_or_insert_default().extend(options),
                _ => all = combined(all, options),
            }
        }
        alternatives.into_iter().fold(all, combined)
    }

    /// The identification condition of the approach, which is about the rule's own left side.
    fn may_share_images(self, clauses: &[Clause], found: &Found) -> bool {
        let left = left_side(clauses);
        let is_deleted = |name: &Name| {
            left.iter()
                .any(|(item, gone)| *gone && item.ends.is_none() && item.name == *name)
        };
        let nodes = found
            .nodes
            .iter()
            .map(|(name, &image)| (image, is_deleted(name)));
        let fates = left
            .iter()
            .filter(|(item, _)| item.ends.is_some())
            .map(|(_, gone)| *gone);
        let edges = found.edges.iter().copied().zip(fates);
        let agree = |((one, first), (other, second)): ((usize, bool), (usize, bool))| {
            one != other
                || match self.grammar.approach() {
                    Approach::DoublePushout => !first && !second,
                    Approach::SesquiPushout => first == second,
                    _ => true,
                }
        };
        nodes.tuple_combinations().all(agree) && edges.tuple_combinations().all(agree)
    }

    /// The edges of the host that stay, with the copies that a twin gets.
    fn remaining_edges(self, change: &Change) -> Vec<Edge> {
        let mut edges = Vec::new();
        for (index, own) in self
            .graph
            .edges()
            .enumerate()
            .filter(|(index, _)| !change.deleted_edges.contains(index))
        {
            let copies = |&end: &usize| match &change.clone {
                Some((both, matched)) if both[0] == Node::Old(end) && !matched.contains(&index) => {
                    both.to_vec()
                }
                _ => vec![Node::Old(end)],
            };
            for nodes in own.nodes.iter().map(copies).multi_cartesian_product() {
                // An undirected loop gives one edge between a node and its twin.
                if own.is_symmetric && own.nodes[0] == own.nodes[1] && nodes[0] > nodes[1] {
                    continue;
                }
                edges.push(Edge {
                    label: own.label.clone(),
                    values: own.values.to_vec(),
                    nodes,
                });
            }
        }
        edges
    }

    /// The graph after `change`, unless something would dangle where the approach forbids that.
    fn after(self, change: Change) -> Option<Hypergraph> {
        let signature = self.grammar.signature();
        let mut edges = self.remaining_edges(&change);
        let may_not_dangle = edges
            .iter()
            .filter(|own| !signature.attribute_labels().contains(&own.label));
        let needed = may_not_dangle
            .chain(&change.new_edges)
            .flat_map(|own| &own.nodes);
        let dangles = needed
            .chain(change.merges.iter().flatten())
            .any(|own| change.deleted_nodes.contains(own));
        if dangles && self.grammar.approach() == Approach::DoublePushout {
            return None;
        }
        edges.extend(change.new_edges);

        let mut sorts = change.new_nodes;
        sorts.extend((0..).map(Node::Old).zip(self.graph.sorts().to_vec()));
        let mut classes: Vec<BTreeSet<&Node>> = sorts.keys().map(|own| [own].into()).collect();
        for pair in &change.merges {
            let joined = classes.extract_if(.., |class| pair.iter().any(|own| class.contains(own)));
            let joined = joined.flatten().collect();
            classes.push(joined);
        }
        classes.retain(|class| !change.deleted_nodes.iter().any(|own| class.contains(own)));
        let name = |own: &Node| {
            classes
                .iter()
                .position(|class| class.contains(own))
                .map(|index| format!("n{index}"))
        };

        let mut items = Vec::new();
        for (index, class) in classes.iter().enumerate() {
            let all = || class.iter().map(|&own| &sorts[own]);
            let special = all().find(|sort| all().all(|other| signature.is_subsort(sort, other)));
            items.push(node(format!("n{index}")).of_sort(special.unwrap().clone()));
        }
        for own in edges {
            if let Some(ends) = own.nodes.iter().map(name).collect::<Option<Vec<_>>>() {
                let item = edge(own.label, ends[..1].to_vec(), ends[1..].to_vec());
                items.push(own.values.into_iter().fold(item, Item::with_value));
            }
        }
        Some(
            Hypergraph::from_items(items)
                .unwrap()
                .typed(signature)
                .unwrap(),
        )
    }

    /// The results of `rule`, with this value for its parameter.
    fn results(self, rule: &RuleSchema, argument: Option<Value>) -> Vec<Hypergraph> {
        let given = Found {
            values: argument
                .map(|value| ("p".into(), value))
                .into_iter()
                .collect(),
            ..Found::default()
        };
        let steps = self.steps(rule.clauses(), &given).into_iter();
        steps.filter_map(|(_, change)| self.after(change)).collect()
    }

    /// The matches at which a rule can be applied, each with what it does. With `least` they are only the cheapest.
    fn steps(self, clauses: &[Clause], given: &Found) -> Vec<(Found, Change)> {
        let mut steps = Vec::new();
        for found in self.matches(clauses, given) {
            if self.may_share_images(clauses, &found) {
                let changes = self.changes(clauses, &found, &[]).into_iter();
                let possible = changes.filter(|change| self.after(change.clone()).is_some());
                steps.extend(possible.map(|change| (found.clone(), change)));
            }
        }
        let cost = clauses.iter().find_map(|clause| match clause {
            Clause::Least(cost) => Some(cost),
            _ => None,
        });
        steps
            .into_iter()
            .min_set_by_key(|(found, _)| cost.map(|cost| self.value(cost, found).as_int()))
    }

    /// The sum of the rates of the matches of `rule`.
    pub(super) fn total_rate(self, rule: &RuleSchema) -> f64 {
        let clauses = rule.clauses();
        let rate = clauses.iter().find_map(|clause| match clause {
            Clause::Rate(rate) => Some(rate),
            _ => None,
        });
        let mut keys = BTreeSet::new();
        let mut total = 0;
        for (found, change) in self.steps(clauses, &Found::default()) {
            if !has_per(clauses) || keys.insert(change.key) {
                total += self.value(rate.unwrap(), &found).as_int().unwrap();
            }
        }
        total as f64
    }

    /// Each rule that may be applied next, with each of its results.
    pub(super) fn successors(self) -> Vec<(usize, Hypergraph)> {
        let mut all = Vec::new();
        let mut highest = i64::MIN;
        for (index, rule) in self.grammar.rules().iter().enumerate() {
            let calls = self
                .grammar
                .program("main")
                .into_iter()
                .flat_map(Program::walk);
            let mut arguments = calls
                .filter_map(|call| match call {
                    Program::CallWith(name, arguments) if *name == rule.name() => {
                        Some(arguments[0].clone())
                    }
                    _ => None,
                })
                .collect_vec();
            arguments.extend(arguments.is_empty().then_some(None));
            let priority = rule.clauses().iter().map(|clause| match clause {
                Clause::Priority(priority) => *priority,
                _ => 0,
            });
            let priority = priority.sum();
            for result in arguments
                .into_iter()
                .flat_map(|argument| self.results(rule, argument))
            {
                highest = highest.max(priority);
                all.push((priority, index, result));
            }
        }
        let foremost = all
            .into_iter()
            .filter(|(priority, ..)| *priority == highest);
        foremost.map(|(_, rule, result)| (rule, result)).collect()
    }
}
