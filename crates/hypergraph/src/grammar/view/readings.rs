//! The changes outside a rule's match that may take its step away, or alter what the step does. Each list may hold too
//! many, and never too few.

use dpo_category::{MatchKind, Morphism as _, Span};
use itertools::Itertools;

use crate::grammar::lowered::{
    Check, Formula, Guard, Number, Pattern, Polarity, Probe, RuleNode, Variant,
};
use crate::grammar::syntax::Path;
use crate::{Edge, Morphism, Name};

/// Some items of a graph.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    /// The nodes of a sort.
    Nodes(Name),
    /// The edges with a label.
    Edges(Name),
    /// All edges.
    AllEdges,
    /// The edges that `indegree` counts.
    Incoming,
    /// Those that `outdegree` counts.
    Outgoing,
}

/// Something that a step does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Change {
    /// It creates one of these items.
    Creates(Subject),
    /// It deletes one.
    Deletes(Subject),
    /// It makes two nodes one.
    Merges,
}

/// A change that a rule may notice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Reading {
    /// The change.
    pub change: Change,
    /// The node of the left side at which it must happen. Without one it may happen anywhere.
    pub at: Option<usize>,
}

/// All changes that a rule may notice.
#[derive(Clone, Debug, Default)]
pub struct Readings {
    /// Through its paths, degrees and aggregates, and its `per`.
    pub of_probes: Vec<Reading>,
    /// Through the patterns of its conditions, and where it compares nodes.
    pub of_conditions: Vec<Reading>,
}

impl Subject {
    /// The nodes at which `edge` is one of these items, if it is one at all.
    fn ends<'a>(&self, edge: Edge<'a>) -> Option<&'a [usize]> {
        let [outgoing, incoming] = edge.counted_ends();
        let is_arrow = !incoming.is_empty();
        match self {
            Self::Nodes(_) => None,
            Self::Edges(label) => (edge.label == label).then_some(edge.nodes),
            Self::AllEdges => Some(edge.nodes),
            Self::Incoming => is_arrow.then_some(incoming),
            Self::Outgoing => is_arrow.then_some(outgoing),
        }
    }

    /// Whether `leg` misses one of these items of its codomain, at the given node or anywhere.
    fn is_missed(&self, leg: &Morphism, at: Option<usize>) -> bool {
        let graph = leg.codomain();
        if let Self::Nodes(sort) = self {
            let mut nodes = leg.nodes().preimages().into_iter().zip(graph.sorts());
            return nodes.any(|(origin, own)| origin.is_none() && own == sort);
        }
        let edges = leg.edges().preimages().into_iter().zip(graph.edges());
        edges
            .filter(|(origin, _)| origin.is_none())
            .filter_map(|(_, edge)| self.ends(edge))
            .any(|ends| at.is_none_or(|node| ends.contains(&node)))
    }
}

impl Change {
    /// Whether the step with this track makes the change, at the given node of its host or anywhere.
    pub fn is_made(&self, track: &Span<Morphism>, at: Option<usize>) -> bool {
        let onward = track.right.nodes();
        let later = at.and_then(|node| Some(onward[track.left.nodes().preimages()[node]?]));
        match self {
            Self::Deletes(subject) => subject.is_missed(&track.left, at),
            // The node is deleted.
            _ if at.is_some() && later.is_none() => false,
            Self::Creates(subject) => subject.is_missed(&track.right, later),
            Self::Merges => {
                let mut merged = onward.images().iter().duplicates();
                merged.any(|&node| later.is_none_or(|wanted| node == wanted))
            }
        }
    }
}

/// Whether the rule's `per` takes one of several matches that may have different results.
pub(super) fn chooses(rule: &Variant) -> bool {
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
}

/// Whose readings are collected.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reader {
    Condition,
    Probe,
    /// The `per`, which looks at all matches of the left side, wherever they are.
    Choice,
}

struct Collector<'a> {
    rule: &'a Variant,
    reader: Reader,
    found: &'a mut Readings,
}

impl Readings {
    pub(super) fn of(rule: &Variant) -> Self {
        let mut found = Self::default();
        let mut collector = Collector {
            rule,
            reader: Reader::Condition,
            found: &mut found,
        };
        collector.checks(&rule.top.pattern, Sense::Help);
        for edge in &rule.edges[rule.top.new_edges.clone()] {
            edge.values.iter().for_each(|own| collector.formula(own));
        }
        if chooses(rule) {
            collector.reader = Reader::Choice;
            collector.choice();
        }
        found
    }
}

impl Collector<'_> {
    /// `node`, if its image is known from the match.
    fn anchor(&self, node: RuleNode) -> Option<usize> {
        (self.reader != Reader::Choice && self.rule.top.pattern.nodes.contains(&node))
            .then_some(node.index())
    }

    fn add(&mut self, change: Change, at: Option<usize>) {
        let list = match self.reader {
            Reader::Condition => &mut self.found.of_conditions,
            Reader::Probe | Reader::Choice => &mut self.found.of_probes,
        };
        let reading = Reading { change, at };
        if !list.contains(&reading) {
            list.push(reading);
        }
    }

    fn items(&mut self, subject: Subject, at: Option<usize>, sense: Sense) {
        if sense != Sense::Help {
            self.add(Change::Creates(subject.clone()), at);
        }
        if sense != Sense::Hinder {
            self.add(Change::Deletes(subject), at);
        }
    }

    fn choice(&mut self) {
        let rule = self.rule;
        self.pattern(&rule.top.pattern, Sense::Either);
        for part in rule.top.per.iter().flatten() {
            self.formula(part);
        }
        // An edge at a deleted node decides whether another match is one.
        if !rule.top.deleted_nodes.is_empty() {
            self.items(Subject::AllEdges, None, Sense::Either);
        }
    }

    fn pattern(&mut self, pattern: &Pattern, sense: Sense) {
        let rule = self.rule;
        let edges = &rule.edges[pattern.edges.clone()];
        for edge in edges {
            let at = edge.nodes.iter().find_map(|&node| self.anchor(node));
            self.items(Subject::Edges(edge.label.clone()), at, sense);
        }
        let attached = edges.iter().flat_map(|edge| &edge.nodes).collect_vec();
        for node in pattern.nodes.clone().filter(|own| !attached.contains(&own)) {
            self.items(Subject::Nodes(rule.sorts[node].clone()), None, sense);
        }
        // A merge makes new occurrences. It takes some away only if they must be injective.
        if sense != Sense::Help || rule.kind == MatchKind::Injective {
            for node in pattern.nodes.clone().chain(attached.into_iter().copied()) {
                self.add(Change::Merges, self.anchor(node));
            }
        }
        self.checks(pattern, sense);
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
                self.add(Change::Merges, self.anchor(*one).or(self.anchor(*other)))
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
            Formula::Node(node) => self.add(Change::Merges, self.anchor(*node)),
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
        if outer == Reader::Condition {
            self.reader = Reader::Probe;
        }
        match probe {
            Probe::Indegree(node) => self.degree(Subject::Incoming, *node),
            Probe::Outdegree(node) => self.degree(Subject::Outgoing, *node),
            Probe::Path(path, _) => self.path(&path.0, sense),
            Probe::Aggregate(index) => {
                let aggregate = &self.rule.aggregates[*index];
                self.pattern(&aggregate.pattern, Sense::Either);
                self.formula(&aggregate.value);
            }
            // Without subsorts no step changes a sort, and without blocks nothing asks whether they glue.
            Probe::Sort(_) | Probe::Is(..) | Probe::Glues => {}
        }
        self.reader = outer;
    }

    fn degree(&mut self, edges: Subject, node: RuleNode) {
        self.items(edges, self.anchor(node), Sense::Either);
        self.add(Change::Merges, self.anchor(node));
    }

    fn path(&mut self, path: &Path, sense: Sense) {
        match path {
            Path::Edge(label, _) | Path::Through(label, ..) | Path::Flag(label, _) => {
                self.items(Subject::Edges(label.clone()), None, sense)
            }
            Path::AnyEdge => self.items(Subject::Incoming, None, sense),
            Path::Sort(_) => {}
            Path::Reverse(inner) | Path::Repeat(inner) => self.path(inner, sense),
            Path::Sequence(parts) | Path::Choice(parts) => {
                parts.iter().for_each(|part| self.path(part, sense))
            }
        }
        // A merge makes new walks, and breaks none.
        if sense != Sense::Help {
            self.add(Change::Merges, None);
        }
    }
}
