//! Runs that end in a larger graph around their start, and so can be made again inside that.
//!
//! The items around the new start are its *context*. Each further round adds one more copy of it. The steps can be
//! repeated if no such context keeps one of them from applying, or lets a rule apply that had to fail.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use dpo_category::approaches::Approach;
use dpo_category::explore::{Transition, UNDO};
use dpo_category::program::split_position;
use dpo_category::{Budget, MatchKind, Matching};
use dpo_hypergraph::lowered::{Check, Formula, Guard, Level, Pattern, Polarity, Probe};
use dpo_hypergraph::{Grammar, Hypergraph, Hypergraphs, Morphism, Name, Program, Variant};
use itertools::Itertools;

use super::loops::Loop;
use crate::checked::Checked;
use crate::grammars::runs::{Run, Space};

/// The most steps that are repeated.
const LONGEST_ROUND: usize = 8;
/// So many of the first states are tried as the end.
const MOST_ENDS: usize = 40;
/// The most edges of a graph that is searched for in another.
const MOST_EDGES: usize = 24;
/// How many occurrences of it are tried.
const MOST_OCCURRENCES: usize = 50;

/// What the program of a grammar means for growth.
pub(super) struct Growth<'a> {
    grammar: &'a Grammar,
    /// The rules and conditions whose failure the program may act on. `None` if it hides steps in transactions.
    tested: Option<Vec<&'a Variant>>,
}

/// The parts of a program that may have to fail for a run to return to the same place in it.
fn tests<'a>(grammar: &'a Grammar, command: &'a Program) -> Vec<&'a Program> {
    let loops_in = |body: &'a Program| {
        let commands = grammar.commands_from(body).into_iter();
        commands
            .filter(|own| matches!(own, Program::Loop(_)))
            .collect()
    };
    match command {
        Program::Try(parts) | Program::If(parts) => vec![&parts[0]],
        Program::Enabled(_) => vec![command],
        Program::Loop(body) => loops_in(body),
        Program::Call(name) => match grammar.program(name) {
            Some(body) if grammar.commands_from(body).contains(&command) => loops_in(body),
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

fn tested(grammar: &Grammar) -> Option<Vec<&Variant>> {
    let main = grammar.program("main");
    let commands = main.map_or(Vec::new(), |main| grammar.commands_from(main));
    let is_transaction = |own: &&Program| matches!(own, Program::Atomic(_) | Program::Possible(_));
    if commands.iter().any(is_transaction) {
        return None;
    }
    let tests = commands.into_iter().flat_map(|own| tests(grammar, own));
    let tests = tests.unique_by(|test| std::ptr::from_ref(*test));
    let names = tests
        .flat_map(|test| grammar.commands_from(test))
        .filter_map(|own| match own {
            Program::Call(name) | Program::CallWith(name, _) | Program::Enabled(name) => {
                Some(&**name)
            }
            _ => None,
        });
    let names: BTreeSet<&str> = names.collect();
    let named = grammar.rules().iter().chain(grammar.conditions());
    let named = named.filter(|rule| names.contains(rule.name()));
    Some(named.flat_map(|rule| rule.variants()).collect())
}

fn reads_context(probes: &[&Probe]) -> bool {
    let is_local = |probe: &&Probe| matches!(probe, Probe::Sort(_) | Probe::Is(..));
    !probes.iter().all(is_local)
}

fn labels(graph: &Hypergraph) -> impl Iterator<Item = &Name> {
    graph.edges().map(|edge| edge.label)
}

/// What any number of rounds leave around the start.
struct Context<'a> {
    labels: BTreeSet<&'a Name>,
    has_nodes: bool,
    /// The labels of all graphs of the round.
    occurring: BTreeSet<&'a Name>,
}

impl Context<'_> {
    /// Whether `pattern` has a label that never occurs.
    fn starves(&self, rule: &Variant, pattern: &Pattern) -> bool {
        let mut edges = rule.edges()[pattern.edges.clone()].iter();
        edges.any(|edge| !self.occurring.contains(&edge.label))
    }

    /// Whether `pattern` has the same matches with it as without.
    fn is_hidden_from(&self, rule: &Variant, pattern: &Pattern) -> bool {
        let edges = &rule.edges()[pattern.edges.clone()];
        let is_attached = |node| edges.iter().any(|edge| edge.nodes.contains(&node));
        let is_blind = |check: &Check| match check {
            Check::Guard(guard) => !reads_context(&guard.reads().probes),
            Check::Extension(_, inner) => self.is_hidden_from(rule, inner),
        };
        self.starves(rule, pattern)
            || (edges.iter().all(|edge| !self.labels.contains(&edge.label))
                && (!self.has_nodes || pattern.nodes.clone().all(is_attached))
                && pattern.checks.iter().all(is_blind))
    }

    /// Whether each match of `pattern` is still one with it.
    fn spares(&self, rule: &Variant, pattern: &Pattern) -> bool {
        pattern.checks.iter().all(|check| match check {
            Check::Guard(Guard::Holds(Formula::Probe(Probe::Path(..)))) => true,
            Check::Guard(guard) => !reads_context(&guard.reads().probes),
            Check::Extension(Polarity::Require, inner) => self.spares(rule, inner),
            Check::Extension(Polarity::Forbid, inner) => self.is_hidden_from(rule, inner),
        })
    }

    fn is_hidden_from_blocks(&self, rule: &Variant) -> bool {
        let mut blocks = rule.blocks().iter();
        blocks.all(|block| self.is_hidden_from(rule, &block.pattern))
    }

    /// Whether each step of `rule` is still one, and does the same, if no edge dangles.
    fn allows(&self, rule: &Variant) -> bool {
        let values = rule.edges().iter().flat_map(|edge| &edge.values);
        let keys = rule.levels().flat_map(|level| level.per.iter().flatten());
        self.spares(rule, &rule.top().pattern)
            && self.is_hidden_from_blocks(rule)
            && !values
                .chain(keys)
                .any(|own| reads_context(&own.reads().probes))
    }

    /// Whether `rule` still fails where it did.
    fn enables_nothing_of(&self, rule: &Variant) -> bool {
        let left = &rule.top().pattern;
        self.starves(rule, left)
            || (self.is_hidden_from(rule, left) && self.is_hidden_from_blocks(rule))
    }
}

/// Whether the nodes of `start` that the round deletes occur again as new nodes, without further edges.
fn leaves_nothing_dangling(start: &Hypergraph, end: &Hypergraph, found: &Morphism) -> bool {
    let has = |graph: &Hypergraph, name: &str| {
        (0..graph.node_count()).any(|own| graph.node_name(own) == name)
    };
    let degree = |graph: &Hypergraph, node: usize| {
        let edges = graph.edges();
        edges.filter(|edge| edge.nodes.contains(&node)).count()
    };
    let mut deleted = (0..start.node_count()).filter(|&node| !has(end, &start.node_name(node)));
    deleted.all(|node| {
        let image = found.nodes()[node];
        !has(start, &end.node_name(image)) && degree(end, image) == degree(start, node)
    })
}

impl<'a> Growth<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        Self {
            grammar,
            tested: tested(grammar),
        }
    }

    /// Whether steps of these `rules` through these `graphs` can be made again at some occurrence of the first graph in
    /// the last that is `fit`.
    fn repeats(
        &self,
        graphs: &[&Hypergraph],
        rules: &[usize],
        is_fit: impl Fn(&Morphism) -> bool,
    ) -> bool {
        let (Some(tested), [start, .., end]) = (&self.tested, graphs) else {
            return false;
        };
        let [before, after] = [start, end].map(|graph| labels(graph).counts());
        if before
            .iter()
            .any(|(label, count)| after.get(label).is_none_or(|own| own < count))
            || start.node_count() > end.node_count()
            || end.edge_count() > MOST_EDGES
        {
            return false;
        }
        let added = after
            .iter()
            .filter(|(label, count)| before.get(*label) != Some(count));
        let context = Context {
            labels: added.map(|(label, _)| *label).collect(),
            has_nodes: start.node_count() < end.node_count(),
            occurring: graphs.iter().flat_map(|graph| labels(graph)).collect(),
        };
        let used = rules
            .iter()
            .flat_map(|&rule| self.grammar.rules()[rule].variants());
        let lowest = used.clone().map(Variant::priority).min();
        let higher = self
            .grammar
            .variants()
            .filter(|own| Some(own.priority()) > lowest);
        let mut failing = tested.iter().copied().chain(higher);
        if !(used.clone().all(|rule| context.allows(rule))
            && failing.all(|rule| context.enables_nothing_of(rule)))
        {
            return false;
        }
        let mut tries = 0;
        let mut visit = |found: Morphism| {
            tries += 1;
            match is_fit(&found) {
                false if tries < MOST_OCCURRENCES => ControlFlow::Continue(()),
                true | false => ControlFlow::Break(()),
            }
        };
        let flow = Hypergraphs.for_each_match(start, end, MatchKind::Injective, &mut visit);
        flow.is_break() && tries < MOST_OCCURRENCES
    }

    /// Whether the steps of `run` after `lead_in` can be repeated, if they leave the program where it was.
    pub(super) fn is_endless(&self, run: &Run, lead_in: usize) -> bool {
        let rules: Option<Vec<usize>> = run.steps[lead_in..].iter().map(|step| step.rule).collect();
        let Some(rules) = rules else {
            return false;
        };
        let used = rules
            .iter()
            .flat_map(|&rule| self.grammar.rules()[rule].variants());
        let some_level =
            |test: fn(&Level) -> bool| used.clone().flat_map(Variant::levels).any(test);
        let may_dangle = self.grammar.approach() == Approach::DoublePushout
            && some_level(|level| !level.deleted_nodes.is_empty());
        // A merge could bring the context to a node that is deleted later.
        if may_dangle && some_level(|level| !level.merges.is_empty()) {
            return false;
        }
        let graphs = run.graphs().skip(lead_in).collect_vec();
        self.repeats(&graphs, &rules, |found| {
            !may_dangle || leaves_nothing_dangling(graphs[0], run.end(), found)
        })
    }

    /// A loop that grows along a shortest path of `space`.
    pub(super) fn find(&self, space: &Space<'_>, budget: &Budget) -> Option<Checked<Loop>> {
        self.tested.as_ref()?;
        let ends = space.states.states().len().min(MOST_ENDS);
        let graphs = (0..ends).map(|state| space.graph(state)).collect_vec();
        // Without a `main`, the program's first position only looks different from the others.
        let has_main = self.grammar.program("main").is_some();
        let position =
            |state: u32| has_main.then(|| split_position(space.states.key(state as usize)).0);
        // The graphs of states are cheap, but only a replay tells which nodes are the same.
        let is_promising = |round: &[Transition]| {
            let states = round
                .iter()
                .map(|step| step.source)
                .chain(round.last().map(|step| step.target));
            let states = states.collect_vec();
            let graphs = states
                .iter()
                .map(|&state| &graphs[state as usize])
                .collect_vec();
            let rules = round.iter().map(|step| step.label as usize).collect_vec();
            position(states[0]) == position(states[round.len()])
                && round.iter().all(|step| step.label != UNDO)
                && self.repeats(&graphs, &rules, |_| true)
        };
        for end in (1..ends).take_while(|_| budget.check().is_ok()) {
            let path = space.states.path_to(end);
            let lead_ins = path.len().saturating_sub(LONGEST_ROUND)..path.len();
            let promising = lead_ins
                .filter(|&lead_in| is_promising(&path[lead_in..]))
                .collect_vec();
            if promising.is_empty() {
                continue;
            }
            let run = match space.replay(&path) {
                Ok(run) => run,
                Err(why) => return Some(Err(why)),
            };
            if let Some(lead_in) = promising
                .into_iter()
                .find(|&own| self.is_endless(&run, own))
            {
                return Some(Ok(Loop {
                    run,
                    lead_in,
                    grows: true,
                }));
            }
        }
        None
    }
}
