//! Small graphs from which a counterexample may start. A user could write each of them.
//!
//! They are made of left sides, with what those require and with matches for their blocks. Left sides are glued to
//! themselves and to each other, which closes paths into rings. Further edges stand for the context that a step may
//! leave dangling, delete or copy.

use dpo_category::Canonical;
use dpo_hypergraph::lowered::{
    Check, Formula, Guard, Level, Number, Pattern, Polarity, Probe, RuleEdge, RuleNode,
};
use dpo_hypergraph::view::View;
use dpo_hypergraph::{Grammar, Hypergraph, Hypergraphs, Name, Path, Value, Variant};
use itertools::{Itertools, iproduct};

use super::Sampler;
use super::dice::Dice;
use super::draft::{Draft, DraftEdge, Sorts};

/// The most items of a graph of the grammar that is tried.
const LARGEST_GRAPH: usize = 1000;

/// A source of start graphs. It is deterministic, and each call goes on where the last one stopped.
pub(crate) struct Starts<'a> {
    grammar: &'a Grammar,
    rules: Vec<&'a Variant>,
    among: Option<&'a Variant>,
    sampler: Sampler,
    dice: Dice,
}

/// Where the nodes of a rule are in a draft, and the values of its variables.
#[derive(Clone)]
struct Placement<'a> {
    rule: &'a Variant,
    nodes: Vec<usize>,
    values: Vec<Value>,
}

impl<'a> Placement<'a> {
    fn new(rule: &'a Variant) -> Self {
        Self {
            rule,
            nodes: vec![0; rule.sorts().len()],
            values: Sampler::blank(rule),
        }
    }

    fn node(&self, node: RuleNode) -> usize {
        self.nodes[node.index()]
    }
}

/// How many matches each block gets.
#[derive(Clone, Copy)]
enum Blocks {
    None,
    Once,
    AtRandom,
}

/// Each graph once, up to isomorphism.
fn distinct(graphs: impl Iterator<Item = Hypergraph>) -> impl Iterator<Item = Hypergraph> {
    graphs.unique_by(|graph| Hypergraphs.canonical_key(graph))
}

impl<'a> Starts<'a> {
    /// With the index of a condition, each graph has what that requires. It may still break what that forbids.
    pub(crate) fn new(grammar: &'a Grammar, among: Option<usize>) -> Self {
        Self {
            grammar,
            rules: grammar.running_variants(),
            among: among.and_then(|index| grammar.conditions()[index].variants().first()),
            sampler: Sampler::new(grammar),
            dice: Dice::new(),
        }
    }

    /// The grammar's own graphs, the smallest first.
    pub(crate) fn own_graphs(&self) -> Vec<Hypergraph> {
        let size = |graph: &Hypergraph| graph.edge_count() + graph.node_count();
        let graphs = self.grammar.graphs().iter().map(|(_, graph)| graph.clone());
        let small = graphs.filter(|graph| size(graph) <= LARGEST_GRAPH);
        small.sorted_by_key(size).collect()
    }

    /// The left side of each of `rules`: bare, with a match for each block, and that with its nodes made one.
    pub(crate) fn left_sides(&mut self, rules: &[&Variant]) -> impl Iterator<Item = Hypergraph> {
        let shapes = [
            (Blocks::None, false),
            (Blocks::Once, false),
            (Blocks::Once, true),
        ];
        let graphs = iproduct!(shapes, rules).filter_map(|((blocks, is_collapsed), rule)| {
            let mut draft = self.begin();
            self.add_rule(&mut draft, rule, blocks);
            if is_collapsed {
                draft.collapse();
            }
            self.finish(draft, Sorts::AsWritten)
        });
        distinct(graphs)
    }

    /// At most `count` graphs that are glued from a few left sides, of which the first is one of `rules`.
    pub(crate) fn glued(
        &mut self,
        rules: &[&Variant],
        count: usize,
    ) -> impl Iterator<Item = Hypergraph> {
        distinct((0..count).filter_map(move |_| {
            let mut draft = self.begin();
            for part in 0..=self.dice.below(3) {
                let is_free = part > 0 && self.dice.one_in(3);
                let rule = *self.dice.pick(if is_free { &self.rules } else { rules })?;
                self.add_rule(&mut draft, rule, Blocks::AtRandom);
            }
            self.glue(&mut draft);
            while self.dice.one_in(3) {
                self.add_context(&mut draft);
            }
            self.finish(draft, Sorts::AnyBelow)
        }))
    }

    /// At most `count` graphs that hold `blank`, a graph of the view, with values in its open places. Their sorts may be
    /// more special. The later ones have some context: further edges, or a left side.
    pub(crate) fn around(
        &mut self,
        view: &View<'_>,
        blank: &Hypergraph,
        count: usize,
    ) -> impl Iterator<Item = Hypergraph> {
        distinct((0..count).filter_map(move |round| {
            let mut draft = Draft::new(self.grammar.signature());
            blank
                .sorts()
                .iter()
                .for_each(|sort| _ = draft.add_node(sort));
            for edge in blank.edges() {
                let values = edge.values.iter().enumerate().map(|(place, value)| {
                    if view.is_open(edge.label, place) {
                        self.sampler.value(view.value_type(edge.label, place))
                    } else {
                        value.clone()
                    }
                });
                draft.add_edge(DraftEdge {
                    label: edge.label.clone(),
                    values: values.collect(),
                    sources: edge.sources.len(),
                    nodes: edge.nodes.to_vec(),
                });
            }
            if let Some(condition) = self.among {
                self.add_attached(&mut draft, condition);
            }
            if 3 * round > count {
                for _ in 0..=self.dice.below(2) {
                    match self.dice.pick(&self.rules).copied() {
                        Some(rule) if self.dice.one_in(3) => self.add_attached(&mut draft, rule),
                        _ => self.add_context(&mut draft),
                    }
                }
            }
            self.finish(
                draft,
                if round == 0 {
                    Sorts::AsWritten
                } else {
                    Sorts::AnyBelow
                },
            )
        }))
    }

    fn begin(&mut self) -> Draft<'a> {
        let mut draft = Draft::new(self.grammar.signature());
        if let Some(condition) = self.among {
            self.add_rule(&mut draft, condition, Blocks::None);
        }
        draft
    }

    fn finish(&mut self, draft: Draft<'_>, sorts: Sorts) -> Option<Hypergraph> {
        draft.finish(sorts, &mut self.sampler, &mut self.dice)
    }

    fn glue(&mut self, draft: &mut Draft<'_>) {
        if self.dice.one_in(8) {
            draft.collapse();
        }
        for _ in 0..self.dice.below(4) {
            draft.glue_edges(&mut self.dice);
        }
        for _ in 0..self.dice.below(4) {
            draft.glue_nodes(&mut self.dice);
        }
        if self.dice.one_in(3) {
            draft.drop_parallel_edges();
        }
    }

    /// Adds the left side of `rule`, and returns its nodes.
    fn add_rule(&mut self, draft: &mut Draft<'_>, rule: &Variant, blocks: Blocks) -> Vec<usize> {
        let placed = self.add_level(draft, &Placement::new(rule), rule.top(), blocks);
        let nodes = rule.top().pattern.nodes.clone();
        nodes.map(|node| placed.node(node)).collect()
    }

    /// The same, where most of its nodes are made one with others.
    fn add_attached(&mut self, draft: &mut Draft<'_>, rule: &Variant) {
        for node in self.add_rule(draft, rule, Blocks::AtRandom) {
            if !self.dice.one_in(3) {
                draft.attach(node, &mut self.dice);
            }
        }
    }

    fn add_level<'r>(
        &mut self,
        draft: &mut Draft<'_>,
        outer: &Placement<'r>,
        level: &Level,
        blocks: Blocks,
    ) -> Placement<'r> {
        let placed = self.add_pattern(draft, outer, &level.pattern);
        for child in &level.children {
            let (matches, inner) = match blocks {
                Blocks::None => (0, blocks),
                Blocks::Once => (1, blocks),
                // Two matches at each depth would be exponentially many.
                Blocks::AtRandom if self.dice.one_in(3) => (2, Blocks::Once),
                Blocks::AtRandom => (self.dice.below(2), blocks),
            };
            for _ in 0..matches {
                self.add_level(draft, &placed, &outer.rule.blocks()[child.block], inner);
            }
        }
        placed
    }

    /// Adds a match of `pattern`, with all that it requires.
    fn add_pattern<'r>(
        &mut self,
        draft: &mut Draft<'_>,
        outer: &Placement<'r>,
        pattern: &Pattern,
    ) -> Placement<'r> {
        let rule = outer.rule;
        let mut placed = outer.clone();
        self.sampler.satisfy(rule, pattern, &mut placed.values);
        for node in pattern.nodes.clone() {
            placed.nodes[node.index()] = draft.add_node(&rule.sorts()[node]);
        }
        for edge in pattern.edges.clone() {
            draft.add_edge(placed_edge(&placed, edge));
        }
        for check in &pattern.checks {
            match check {
                Check::Extension(Polarity::Require, inner) => {
                    self.add_pattern(draft, &placed, inner);
                }
                Check::Guard(Guard::SameNode(one, other)) => {
                    draft.identify(placed.node(*one), placed.node(*other));
                }
                Check::Guard(Guard::Holds(Formula::Probe(Probe::Is(node, wanted)))) => {
                    let signature = self.grammar.signature();
                    draft.narrow(placed.node(*node), |sort| {
                        signature.is_subsort(sort, wanted)
                    });
                }
                Check::Guard(Guard::Holds(Formula::Probe(Probe::Path(path, ends)))) => {
                    self.add_walk(draft, &path.0, ends.map(|node| placed.node(node)));
                }
                Check::Guard(_) | Check::Extension(Polarity::Forbid, _) => {}
            }
        }
        placed
    }

    /// Adds a short walk of `path`, as far as that is made of labels.
    fn add_walk(&mut self, draft: &mut Draft<'_>, path: &Path, [from, to]: [usize; 2]) {
        match path {
            Path::Edge(label, values) => draft.add_edge(self.step(label, values, vec![from, to])),
            Path::Flag(label, values) => {
                draft.add_edge(self.step(label, values, vec![from]));
                draft.identify(from, to);
            }
            Path::Reverse(inner) => self.add_walk(draft, inner, [to, from]),
            Path::Repeat(inner) => self.add_walk(draft, inner, [from, to]),
            Path::Choice(parts) => {
                if let Some(part) = self.dice.pick(parts) {
                    self.add_walk(draft, part, [from, to]);
                }
            }
            Path::Sequence(parts) => {
                let mut reached = from;
                for part in parts {
                    let next = draft.add_node(&Name::default());
                    self.add_walk(draft, part, [reached, next]);
                    reached = next;
                }
                draft.identify(to, reached);
            }
            _ => _ = draft.identify(from, to),
        }
    }

    /// An edge from the first of `nodes`, with these values and as many more as its label needs.
    fn step(&mut self, label: &Name, values: &[Value], nodes: Vec<usize>) -> DraftEdge {
        let mut declared = self.grammar.signature().edges();
        let declared = declared.find(|(own, _)| *own == label);
        let types = declared.map_or(&[][..], |(_, own)| own.values());
        let more = types.iter().skip(values.len());
        let more = more.map(|&wanted| self.sampler.value(wanted));
        DraftEdge {
            label: label.clone(),
            values: values.iter().cloned().chain(more).collect(),
            sources: 1,
            nodes,
        }
    }

    /// Adds an edge like one that some rule matches, forbids or creates, mostly at nodes that are there.
    fn add_context(&mut self, draft: &mut Draft<'_>) {
        let Some(&rule) = self.dice.pick(&self.rules) else {
            return;
        };
        let Some(&edge) = self.dice.pick(&rule.edges().numbers().collect_vec()) else {
            return;
        };
        let mut placed = Placement::new(rule);
        self.sampler
            .satisfy(rule, &rule.top().pattern, &mut placed.values);
        for &node in rule.edges()[edge].nodes.iter().unique() {
            placed.nodes[node.index()] = draft.add_node(&rule.sorts()[node]);
            if !self.dice.one_in(4) {
                draft.attach(placed.node(node), &mut self.dice);
            }
        }
        draft.add_edge(placed_edge(&placed, edge));
    }
}

fn placed_edge(placed: &Placement<'_>, edge: RuleEdge) -> DraftEdge {
    let edge = &placed.rule.edges()[edge];
    let value = |formula: &Formula| formula.value_at(&placed.values).unwrap_or(Value::Int(0));
    DraftEdge {
        label: edge.label.clone(),
        values: edge.values.iter().map(value).collect(),
        sources: edge.sources,
        nodes: edge.nodes.iter().map(|&node| placed.node(node)).collect(),
    }
}
