//! Which items the steps of a rule may look at or change. Each list may hold too many, and never too few.

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use dpo_hypergraph::lowered::{
    Check, EdgePattern, Formula, Guard, Level, Number, Pattern, Polarity, Probe, Role, RuleNode,
};
use dpo_hypergraph::{Grammar, Path, Quantifier, Variant};

use super::accesses::{Access, End};
use super::{Changes, Images, Kind, Sorts};

/// The items that the steps of a rule depend on and change.
#[derive(Clone, Debug, Default)]
pub(crate) struct Footprint {
    /// The left side.
    pub(super) matched: Vec<Access>,
    pub(super) deleted: Images,
    /// Without one of these a test may fail, or a value change.
    pub(super) needed: Vec<Access>,
    /// With one more of these a test may fail, a value change, or an edge be at a deleted node.
    pub(super) feared: Vec<Access>,
    /// The simple edges that it creates. They may be there already, so it matters whether they are deleted before or after.
    pub(super) absorbed: Vec<Access>,
    pub(super) top: Changes,
    pub(super) blocks: Changes,
    /// What decides the effects of the blocks.
    pub(super) read_by_blocks: Vec<Access>,
    /// The nodes of the left side that do, if nothing else of the match does.
    pub(super) given_to_blocks: Option<Vec<usize>>,
    /// Whether one match can give several steps.
    pub(super) has_choices: bool,
}

/// What more items do for a rule.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sense {
    Help,
    Hinder,
    Either,
    /// They change what a block does.
    Block,
}

impl Sense {
    fn opposite(self) -> Self {
        match self {
            Self::Help => Self::Hinder,
            Self::Hinder => Self::Help,
            Self::Either | Self::Block => self,
        }
    }

    fn both_ways(self) -> Self {
        if self == Self::Block {
            self
        } else {
            Self::Either
        }
    }
}

struct Collector<'a> {
    grammar: &'a Grammar,
    rule: &'a Variant,
    found: Footprint,
}

impl Collector<'_> {
    fn end(&self, node: RuleNode) -> End {
        if self.rule.top().pattern.nodes.contains(&node) {
            End::At(node.index())
        } else if self.rule.levels().any(|own| own.new_nodes.contains(&node)) {
            End::New
        } else {
            End::Any
        }
    }

    fn node(&self, node: RuleNode) -> Access {
        let sorts = Sorts::within(self.grammar.signature(), &self.rule.sorts()[node]);
        Access::Node(sorts, self.end(node))
    }

    fn edge(&self, edge: &EdgePattern) -> Access {
        let ends = edge.nodes.iter().map(|&node| self.end(node));
        Access::Edge(Kind::of(edge).into(), ends.collect())
    }

    fn read(&mut self, access: Access, sense: Sense) {
        match sense {
            Sense::Help => self.found.needed.push(access),
            Sense::Hinder => self.found.feared.push(access),
            Sense::Either => {
                self.found.needed.push(access.clone());
                self.found.feared.push(access);
            }
            Sense::Block => self.found.read_by_blocks.push(access),
        }
    }

    fn pattern(&mut self, pattern: &Pattern, sense: Sense) {
        let edges = &self.rule.edges()[pattern.edges.clone()];
        for edge in edges {
            self.read(self.edge(edge), sense);
        }
        // Any other node comes and goes with an edge.
        for node in pattern.nodes.clone() {
            if !edges.iter().any(|edge| edge.nodes.contains(&node)) {
                self.read(self.node(node), sense);
            }
        }
        for check in &pattern.checks {
            self.check(check, sense);
        }
    }

    fn check(&mut self, check: &Check, sense: Sense) {
        match check {
            Check::Guard(guard) => self.guard(guard, sense),
            Check::Extension(Polarity::Require, inner) => self.pattern(inner, sense),
            Check::Extension(Polarity::Forbid, inner) => self.pattern(inner, sense.opposite()),
        }
    }

    fn guard(&mut self, guard: &Guard, sense: Sense) {
        match guard {
            Guard::Holds(Formula::Probe(probe)) => self.probe(probe, sense),
            Guard::Not(inner) => self.guard(inner, sense.opposite()),
            Guard::All(parts) | Guard::Any(parts) => {
                parts.iter().for_each(|part| self.guard(part, sense));
            }
            Guard::Holds(_) | Guard::SameNode(..) | Guard::HasType(..) | Guard::Compare(..) => {
                for probe in guard.reads().probes {
                    self.probe(probe, sense.both_ways());
                }
            }
        }
    }

    fn formula(&mut self, formula: &Formula, sense: Sense) {
        for probe in formula.reads().probes {
            self.probe(probe, sense.both_ways());
        }
    }

    fn probe(&mut self, probe: &Probe, sense: Sense) {
        match probe {
            Probe::Indegree(node) | Probe::Outdegree(node) => {
                self.read(Access::Around(None, self.end(*node)), sense.both_ways());
            }
            Probe::Path(path, _) => self.path(&path.0, sense),
            Probe::Aggregate(index) => {
                let aggregate = &self.rule.aggregates()[*index];
                self.pattern(&aggregate.pattern, sense.both_ways());
                self.formula(&aggregate.value, sense);
            }
            // Only a merge changes a sort.
            Probe::Sort(_) | Probe::Is(..) => {}
            Probe::Glues | Probe::SameEdge(_) | Probe::Least => {
                self.read(Access::Anything, sense.both_ways())
            }
        }
    }

    fn path(&mut self, path: &Path, sense: Sense) {
        match path {
            Path::Edge(label, _) | Path::Through(label, ..) | Path::Flag(label, _) => {
                self.read(Access::Around(Some(label.clone()), End::Any), sense);
            }
            Path::Sort(_) => {}
            Path::Reverse(inner) | Path::Repeat(inner) => self.path(inner, sense),
            Path::Sequence(parts) | Path::Choice(parts) => {
                parts.iter().for_each(|part| self.path(part, sense));
            }
            _ => self.read(Access::Around(None, End::Any), sense),
        }
    }

    /// What goes with a deleted node.
    fn torn_with(&self, node: RuleNode) -> Vec<Access> {
        let signature = self.grammar.signature();
        let around = |label| Access::Around(label, self.end(node));
        if self.grammar.approach() == Approach::DoublePushout {
            let attributes = signature.attribute_labels().cloned();
            attributes.map(Some).map(around).collect()
        } else if signature.has_dependent_elements() {
            vec![Access::Anything]
        } else {
            vec![around(None)]
        }
    }

    /// What `level` changes. It also notes what that depends on.
    fn effects(&mut self, level: &Level, sense: Sense) -> Changes {
        let rule = self.rule;
        let mut changes = Changes {
            reshapes: !level.merges.is_empty() || !rule.twins().is_empty(),
            ..Changes::default()
        };
        for &node in &level.deleted_nodes {
            changes.removed.push(self.node(node));
            changes.removed.extend(self.torn_with(node));
            self.read(Access::Around(None, self.end(node)), Sense::Hinder);
        }
        for &edge in &level.deleted_edges {
            changes.removed.push(self.edge(&rule.edges()[edge]));
        }
        (changes.added).extend(level.new_nodes.clone().map(|node| self.node(node)));
        for edge in &rule.edges()[level.new_edges.clone()] {
            changes.added.push(self.edge(edge));
            if edge.role != Role::Plain {
                self.found.absorbed.push(self.edge(edge));
            }
            edge.values.iter().for_each(|own| self.formula(own, sense));
        }
        changes
    }

    fn left_side(&mut self) {
        let rule = self.rule;
        let top = rule.top();
        let edges = &rule.edges()[top.pattern.edges.clone()];
        let nodes = top.pattern.nodes.clone().map(|node| self.node(node));
        self.found.matched = nodes
            .chain(edges.iter().map(|own| self.edge(own)))
            .collect();
        self.found.deleted = Images {
            nodes: top.deleted_nodes.iter().map(|own| own.index()).collect(),
            edges: top.deleted_edges.iter().map(|own| own.index()).collect(),
        };
        for check in &top.pattern.checks {
            self.check(check, Sense::Help);
        }
        // An element with open images goes with what they lead to.
        for node in top.pattern.nodes.clone() {
            let sort = &rule.sorts()[node];
            let is_body = |edge: &EdgePattern| edge.role == Role::Body && edge.nodes[0] == node;
            if self.grammar.signature().role(sort) == Role::Body && !edges.iter().any(is_body) {
                let body = Access::Around(Some(sort.clone()), self.end(node));
                let may_tear = self.grammar.approach() != Approach::DoublePushout;
                self.found.needed.extend(may_tear.then_some(body));
            }
        }
    }

    /// Whether the block with this index only deletes all edges of some kind. It does not matter who deletes one first.
    fn is_sweep(&self, index: usize) -> bool {
        let block = &self.rule.blocks()[index];
        let pattern = &block.pattern;
        let mut children = self.rule.top().children.iter();
        let is_end = |node| (self.rule.edges()[pattern.edges.start].nodes).contains(&node);
        children.any(|child| child.block == index && child.quantifier == Quantifier::Forall)
            && pattern.edges.len() == 1
            && pattern
                .edges
                .clone()
                .eq(block.deleted_edges.iter().copied())
            && pattern.nodes.clone().all(is_end)
            && pattern.checks.iter().all(is_on_values)
            && block.children.is_empty()
            && block.deleted_nodes.is_empty()
            && block.new_nodes.is_empty()
            && block.new_edges.is_empty()
    }

    fn blocks(&mut self) {
        for (index, block) in self.rule.blocks().iter().enumerate() {
            let sense = if self.is_sweep(index) {
                Sense::Hinder
            } else {
                Sense::Block
            };
            self.pattern(&block.pattern, sense);
            let changes = self.effects(block, Sense::Block);
            self.found.blocks.added.extend(changes.added);
            self.found.blocks.removed.extend(changes.removed);
            self.found.blocks.reshapes |= changes.reshapes;
        }
    }

    fn given_to_blocks(&self) -> Option<Vec<usize>> {
        let rule = self.rule;
        let top = rule.top();
        let mut nodes = Vec::new();
        let mut variables = Vec::new();
        for block in rule.blocks() {
            let is_own = |edge| block.pattern.edges.contains(edge);
            if !block.deleted_nodes.is_empty() || !block.deleted_edges.iter().all(is_own) {
                return None;
            }
            for edge in block.pattern.edges.clone().chain(block.new_edges.clone()) {
                let edge = &rule.edges()[edge];
                nodes.extend(&edge.nodes);
                for value in &edge.values {
                    variables.extend(value.is_pure().then(|| value.reads().variables)?);
                }
            }
            for check in &block.pattern.checks {
                match check {
                    Check::Guard(guard) if is_on_values(check) => {
                        variables.extend(guard.reads().variables);
                    }
                    _ => return None,
                }
            }
        }
        let is_given =
            |node: &RuleNode| rule.matching() == MatchKind::Injective || nodes.contains(node);
        let given = top
            .pattern
            .nodes
            .clone()
            .filter(is_given)
            .map(Number::index);
        let is_more = nodes.iter().any(|node| top.new_nodes.contains(node))
            || variables
                .iter()
                .any(|own| top.pattern.variables.contains(own));
        (!is_more).then(|| given.collect())
    }
}

fn is_on_values(check: &Check) -> bool {
    matches!(check, Check::Guard(guard) if guard.reads().nodes.is_empty() && guard.reads().probes.is_empty())
}

impl Footprint {
    pub(crate) fn of(grammar: &Grammar, rule: &Variant) -> Self {
        let mut collector = Collector {
            grammar,
            rule,
            found: Self::default(),
        };
        collector.left_side();
        collector.found.top = collector.effects(rule.top(), Sense::Either);
        collector.blocks();
        let mut children = rule.levels().flat_map(|level| &level.children);
        Self {
            given_to_blocks: collector.given_to_blocks(),
            has_choices: children.any(|child| child.quantifier != Quantifier::Forall),
            ..collector.found
        }
    }
}
