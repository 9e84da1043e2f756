//! The changes that may take a rule's step away, or alter what the step does. Each list may hold too many, and never
//! too few.

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use itertools::Itertools;

use super::View;
use super::events::{Change, End, Event, Location, Site, Subject};
use super::sorts::has_sort;
use crate::grammar::lowered::{
    Check, Formula, Guard, Level, Pattern, Polarity, Probe, RuleNode, Variant,
};
use crate::grammar::syntax::Path;
use crate::graphs::Role;

/// All changes that a rule may notice.
#[derive(Clone, Debug, Default)]
pub struct Readings {
    /// Through its left side and the gluing condition, and the simple edges without open places that its span deletes or
    /// creates.
    pub of_match: Vec<Event>,
    /// Through the patterns of its conditions, and where it compares nodes.
    pub of_conditions: Vec<Event>,
    /// Through its paths, degrees and aggregates.
    pub of_probes: Vec<Event>,
    /// Through the patterns of its blocks, and the edges that these must leave nowhere dangling.
    pub of_blocks: Vec<Event>,
    /// Through its other simple edges, which may be there already, and through merges that spread.
    pub of_effects: Vec<Event>,
    /// Through the edges that its clones copy.
    pub of_clones: Vec<Event>,
    /// Through its `per`. These change which steps count as one, and any of those may be made.
    pub of_choice: Vec<Event>,
}

/// Whether the rule's `per` takes one of several matches that may have different results.
pub(super) fn chooses(rule: &Variant) -> bool {
    if rule.has_blocks() || rule.earlier_siblings > 0 {
        return rule.has_keys();
    }
    let Some(key) = &rule.top.per else {
        return false;
    };
    let nodes = rule.top.pattern.nodes.clone().map(Formula::Node);
    let variables = rule.top.pattern.variables.clone().map(Formula::Variable);
    // Matches that agree on all of these differ only in parallel edges with equal values.
    !nodes.chain(variables).all(|part| key.contains(&part))
}

/// What more occurrences of something do for a rule.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sense {
    Help,
    Hinder,
    Either,
}

impl Sense {
    fn opposite(self) -> Self {
        match self {
            Self::Help => Self::Hinder,
            Self::Hinder => Self::Help,
            Self::Either => Self::Either,
        }
    }

    /// The changes to those occurrences that do harm.
    fn harms(self) -> &'static [fn(Subject) -> Change] {
        match self {
            Self::Help => &[Change::Deletes],
            Self::Hinder => &[Change::Creates],
            Self::Either => &[Change::Creates, Change::Deletes],
        }
    }
}

/// Whose readings are collected.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reader {
    Match,
    Condition,
    Probe,
    Block,
    Effect,
    Clone,
    /// The `per`, which looks at all matches of the left side, wherever they are.
    Choice,
}

struct Collector<'a> {
    view: &'a View<'a>,
    rule: &'a Variant,
    reader: Reader,
    found: Readings,
}

impl Readings {
    /// The changes that may take a step away, or alter it.
    pub(super) fn disturbing(view: &View<'_>, rule: &Variant) -> Self {
        Self::of(view, rule, Sense::Help)
    }

    /// The changes that may make a step possible, or alter it. They are those that disturb the absence of a step.
    pub(super) fn enabling(view: &View<'_>, rule: &Variant) -> Self {
        Self::of(view, rule, Sense::Hinder)
    }

    fn of(view: &View<'_>, rule: &Variant, sense: Sense) -> Self {
        let mut collector = Collector {
            view,
            rule,
            reader: Reader::Match,
            found: Self::default(),
        };
        collector.left_side(sense);
        collector.reader = Reader::Condition;
        collector.checks(&rule.top.pattern, sense);
        collector.created_values(&rule.top);
        collector.blocks();
        collector.effects();
        collector.clones();
        collector.choice();
        collector.found
    }

    /// All but those [of the `per`](Self::of_choice).
    pub fn all(&self) -> impl Iterator<Item = &Event> + Clone {
        let lists = [
            &self.of_match,
            &self.of_conditions,
            &self.of_probes,
            &self.of_blocks,
            &self.of_effects,
            &self.of_clones,
        ];
        lists.into_iter().flatten()
    }
}

impl Collector<'_> {
    fn add(&mut self, mut event: Event) {
        let list = match self.reader {
            Reader::Match => &mut self.found.of_match,
            Reader::Condition => &mut self.found.of_conditions,
            Reader::Probe => &mut self.found.of_probes,
            Reader::Block => &mut self.found.of_blocks,
            Reader::Effect => &mut self.found.of_effects,
            Reader::Clone => &mut self.found.of_clones,
            Reader::Choice => {
                event.location = Location::Anywhere;
                &mut self.found.of_choice
            }
        };
        if !list.contains(&event) {
            list.push(event);
        }
    }

    fn at(&mut self, change: Change, node: RuleNode) {
        self.add(Event::at(change, self.rule, node));
    }

    fn anywhere(&mut self, change: Change) {
        self.add(Event::new(change, Location::Anywhere));
    }

    fn edges_at(&mut self, edges: &Subject, node: RuleNode, sense: Sense) {
        for change in sense.harms() {
            self.at(change(edges.clone()), node);
        }
    }

    fn left_side(&mut self, sense: Sense) {
        let rule = self.rule;
        self.items(&rule.top.pattern, sense);
        for node in rule.top.pattern.nodes.clone() {
            for change in sense.harms() {
                self.at(change(Subject::Nodes), node);
            }
            self.at(Change::Copies, node);
            self.at(Change::Merges, node);
        }
        self.dangling(&rule.top, sense);
    }

    /// The edges at the nodes that `level` deletes, where they decide whether there is a step.
    fn dangling(&mut self, level: &Level, sense: Sense) {
        if self.rule.approach == Approach::DoublePushout {
            for &node in &level.deleted_nodes {
                self.edges_at(&Subject::AllEdges, node, sense.opposite());
                self.at(Change::Merges, node);
            }
        }
    }

    fn created_values(&mut self, level: &Level) {
        for edge in &self.rule.edges[level.new_edges.clone()] {
            edge.values.iter().for_each(|own| self.formula(own));
        }
    }

    fn blocks(&mut self) {
        let rule = self.rule;
        self.reader = Reader::Block;
        for block in &rule.blocks {
            self.pattern(&block.pattern, Sense::Either);
            self.created_values(block);
            self.dangling(block, Sense::Either);
        }
        if rule.approach == Approach::DoublePushout {
            // A block may delete some of these edges at a node that the rule deletes, and leave others dangling.
            let deleted = rule.blocks.iter().flat_map(|block| &block.deleted_edges);
            for &edge in deleted {
                let edges = Subject::Edges(rule.edges[edge].label.clone());
                for &node in &rule.top.deleted_nodes {
                    self.edges_at(&edges, node, Sense::Either);
                    self.at(Change::Merges, node);
                }
            }
        }
    }

    /// To create a simple edge and to delete it do not commute, even where both steps still apply.
    fn effects(&mut self) {
        let rule = self.rule;
        for (index, level) in rule.levels().enumerate() {
            let deleted = level.deleted_edges.iter().map(|&own| (own, Sense::Hinder));
            let created = level.new_edges.clone().map(|own| (own, Sense::Help));
            for (edge, sense) in deleted.chain(created) {
                let edge = &rule.edges[edge];
                let is_old = |&node: &RuleNode| End::of(rule, node).site != Site::New;
                let may_be_there = edge.nodes.iter().all(is_old) || self.merges();
                if edge.role != Role::Simple || !may_be_there {
                    continue;
                }
                let is_shown = index == 0 && !self.view.has_open_places(&edge.label);
                self.reader = if is_shown {
                    Reader::Match
                } else {
                    Reader::Effect
                };
                self.add(Event::of_edge(sense.harms()[0], rule, edge));
                if sense == Sense::Hinder {
                    // A merge may make it one with an edge that is to stay.
                    self.reader = Reader::Effect;
                    edge.nodes
                        .iter()
                        .for_each(|&node| self.at(Change::Merges, node));
                }
            }
        }
        self.reader = Reader::Effect;
        if rule.merges_spread {
            self.anywhere(Change::Merges);
            self.anywhere(Change::Creates(Subject::AllEdges));
            self.anywhere(Change::Deletes(Subject::AllEdges));
        }
    }

    fn merges(&self) -> bool {
        self.rule.levels().any(|level| !level.merges.is_empty())
    }

    fn clones(&mut self) {
        self.reader = Reader::Clone;
        for &node in &self.rule.originals {
            self.edges_at(&Subject::AllEdges, node, Sense::Either);
            self.at(Change::Merges, node);
        }
    }

    fn choice(&mut self) {
        let rule = self.rule;
        if !chooses(rule) {
            return;
        }
        self.reader = Reader::Choice;
        for level in rule.levels() {
            self.pattern(&level.pattern, Sense::Either);
            for part in level.per.iter().flatten() {
                self.formula(part);
            }
            self.dangling(level, Sense::Either);
        }
    }

    fn pattern(&mut self, pattern: &Pattern, sense: Sense) {
        self.items(pattern, sense);
        self.checks(pattern, sense);
    }

    fn items(&mut self, pattern: &Pattern, sense: Sense) {
        let rule = self.rule;
        let edges = &rule.edges[pattern.edges.clone()];
        let attached = edges.iter().flat_map(|edge| &edge.nodes).collect_vec();
        for &change in sense.harms() {
            for edge in edges {
                self.add(Event::of_edge(change, rule, edge));
            }
            for node in pattern.nodes.clone().filter(|own| !attached.contains(&own)) {
                self.at(change(Subject::Nodes), node);
            }
        }
        // A merge makes new occurrences. It takes some away only if they must be injective.
        if sense != Sense::Help || rule.kind == MatchKind::Injective {
            for node in pattern.nodes.clone().chain(attached.into_iter().copied()) {
                self.at(Change::Merges, node);
            }
        }
    }

    fn checks(&mut self, pattern: &Pattern, sense: Sense) {
        for check in &pattern.checks {
            match check {
                Check::Guard(guard) => self.guard(guard, sense),
                Check::Extension(Polarity::Require, inner) => self.pattern(inner, sense),
                Check::Extension(Polarity::Forbid, inner) => self.pattern(inner, sense.opposite()),
            }
        }
    }

    fn guard(&mut self, guard: &Guard, sense: Sense) {
        match guard {
            Guard::Holds(Formula::Probe(probe)) => self.probe(probe, sense),
            Guard::Holds(formula) | Guard::HasType(formula, _) => self.formula(formula),
            Guard::Compare(_, operands) => operands.iter().for_each(|own| self.formula(own)),
            Guard::SameNode(..) if sense == Sense::Help => {}
            Guard::SameNode(one, other) => {
                // Both take part in the merge, so the one that says more will do.
                let is_matched = self.rule.top.pattern.nodes.contains(one);
                self.at(Change::Merges, if is_matched { *one } else { *other });
            }
            Guard::Not(inner) => self.guard(inner, sense.opposite()),
            Guard::All(parts) | Guard::Any(parts) => {
                parts.iter().for_each(|part| self.guard(part, sense))
            }
        }
    }

    fn formula(&mut self, formula: &Formula) {
        match formula {
            Formula::Constant(_) | Formula::Variable(_) => {}
            Formula::Node(node) => self.at(Change::Merges, *node),
            Formula::Arithmetic(_, operands) => operands.iter().for_each(|own| self.formula(own)),
            Formula::Call(_, arguments) => arguments.iter().for_each(|own| self.formula(own)),
            Formula::If(test, branches) => {
                self.guard(test, Sense::Either);
                branches.iter().for_each(|own| self.formula(own));
            }
            Formula::Probe(probe) => self.probe(probe, Sense::Either),
        }
    }

    fn probe(&mut self, probe: &Probe, sense: Sense) {
        let outer = self.reader;
        if outer != Reader::Choice {
            self.reader = Reader::Probe;
        }
        match probe {
            Probe::Indegree(node) => self.degree(&Subject::Incoming, *node),
            Probe::Outdegree(node) => self.degree(&Subject::Outgoing, *node),
            Probe::Path(path, _) => self.path(&path.0, sense),
            Probe::Aggregate(index) => {
                let aggregate = &self.rule.aggregates[*index];
                self.pattern(&aggregate.pattern, Sense::Either);
                self.formula(&aggregate.value);
            }
            Probe::Is(node, sort) if has_sort(self.rule, *node, sort) => {}
            // Only a merge changes a sort, and only among subsorts.
            Probe::Sort(node) | Probe::Is(node, _) => {
                if !self.rule.signature.roles.subsorts.is_flat() {
                    self.at(Change::Merges, *node);
                }
            }
            // A merge makes two edges one only if they are simple, and then it merges their nodes.
            Probe::SameEdge([edge, _]) => {
                for &node in &self.rule.edges[*edge].nodes {
                    self.at(Change::Merges, node);
                }
            }
            Probe::Least => self
                .rule
                .contenders()
                .iter()
                .for_each(|own| self.contender(own)),
            // Only the engine asks this.
            Probe::Glues => {}
        }
        self.reader = outer;
    }

    /// All that decides where `contender` applies and what that costs, anywhere in the graph.
    fn contender(&mut self, contender: &Variant) {
        let mut other = Collector {
            view: self.view,
            rule: contender,
            reader: Reader::Match,
            found: Readings::default(),
        };
        other.left_side(Sense::Either);
        other.checks(&contender.top.pattern, Sense::Either);
        other.blocks();
        contender
            .cost()
            .into_iter()
            .for_each(|cost| other.formula(cost));
        if contender.merges_spread {
            other.effects();
        }
        for event in other.found.all() {
            let mut event = event.clone();
            event.location = Location::Anywhere;
            self.add(event);
        }
    }

    fn degree(&mut self, edges: &Subject, node: RuleNode) {
        self.edges_at(edges, node, Sense::Either);
        if self.rule.signature.simple_labels().next().is_some() {
            // To merge two neighbours may make two edges one.
            self.anywhere(Change::Merges);
        } else {
            self.at(Change::Merges, node);
        }
    }

    fn path(&mut self, path: &Path, sense: Sense) {
        match path {
            Path::Edge(label, values)
            | Path::Through(label, values, _)
            | Path::Flag(label, values) => {
                for change in sense.harms() {
                    let edges = change(Subject::Edges(label.clone()));
                    let mut event = Event::new(edges, Location::Anywhere);
                    event.values.extend(values.iter().cloned().map(Some));
                    self.add(event);
                }
            }
            Path::AnyEdge => {
                for change in sense.harms() {
                    self.anywhere(change(Subject::Incoming));
                }
            }
            Path::Sort(_) => {}
            Path::Reverse(inner) | Path::Repeat(inner) => self.path(inner, sense),
            Path::Sequence(parts) | Path::Choice(parts) => {
                parts.iter().for_each(|part| self.path(part, sense))
            }
        }
        // A merge makes new walks, and breaks none.
        if sense != Sense::Help {
            self.anywhere(Change::Merges);
        }
    }
}
