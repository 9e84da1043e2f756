//! The matches of a pattern after a step, case by case: each item is an old one that survives, or one that the step makes.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::crossing::Crossing;
use super::effects::{Effects, Occasion, Origin};
use super::parts::Rewriter;
use super::track::Track;
use super::{Edge, EdgeId, Node, Pattern, Sentence, Term};
use crate::graphs::Role;
use crate::{Gap, Name};

/// The most cases into which one pattern is split.
const MOST_CASES: usize = 2000;

/// Where an edge of the graph after a step comes from.
#[derive(Clone, Debug)]
pub(super) enum EdgeOrigin {
    /// If the step clones, it has the ends of this copy too, in each order that they match in.
    Old(EdgeId, Vec<Vec<Origin>>),
    /// The edge of the rule that was made on this occasion.
    Made(EdgeId, Occasion),
}

/// Where the items and values of a sentence about the graph after a step come from. Those not listed are old.
#[derive(Clone, Default)]
pub(super) struct Origins {
    pub(super) nodes: FxHashMap<usize, Origin>,
    pub(super) edges: FxHashMap<EdgeId, EdgeOrigin>,
    pub(super) values: FxHashMap<usize, Term>,
}

impl Origins {
    pub(super) fn node(&self, node: &Node) -> Origin {
        let listed = self.nodes.get(&node.id).cloned();
        listed.unwrap_or_else(|| Origin::Old(node.clone()))
    }

    pub(super) fn edge(&self, edge: EdgeId) -> EdgeOrigin {
        let listed = self.edges.get(&edge).cloned();
        listed.unwrap_or(EdgeOrigin::Old(edge, Vec::new()))
    }
}

/// Some of the matches of a pattern after a step, as the matches of a pattern before it.
#[derive(Clone)]
pub(super) struct Case {
    pub(super) pattern: Pattern,
    pub(super) origins: Origins,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A match may be in several cases, and in one several times.
    Existence,
    /// Each match is in one case, once.
    Counting,
}

/// Edges of the graph after a step: one for each match of a pattern before it.
struct Source {
    pattern: Pattern,
    origin: EdgeOrigin,
    ends: Vec<Origin>,
    values: Vec<Term>,
}

impl Track<'_> {
    /// Whether the step may delete or create an edge with this label.
    pub(super) fn changes(&self, label: &Name) -> bool {
        self.deletes(label) || self.creators(label).next().is_some()
    }

    pub(super) fn deletes(&self, label: &Name) -> bool {
        let mut deleted = self.step.effects.iter().flat_map(|own| &own.deleted_edges);
        self.tears(label) || deleted.any(|edge| edge.label == *label)
    }

    fn creators(&self, label: &Name) -> impl Iterator<Item = &Effects> {
        let creates =
            move |own: &&Effects| own.new_edges.iter().any(|new| new.edge.label == *label);
        self.step.effects.iter().filter(creates)
    }

    /// The matches that `pattern` has after the step, where the items around it have these origins.
    pub(super) fn cases(
        &self,
        pattern: &Pattern,
        around: &Origins,
        purpose: Purpose,
    ) -> Result<Vec<Case>, Gap> {
        let pattern = &match purpose {
            Purpose::Existence => pattern.clone(),
            Purpose::Counting => self.countable(pattern)?,
        };
        let mut cases = vec![Case {
            pattern: Pattern::default(),
            origins: around.clone(),
        }];
        let mut unbound = Pattern {
            nodes: pattern.nodes.clone(),
            variables: pattern.variables.clone(),
            ..Pattern::default()
        };
        for edge in &pattern.edges {
            let further = cases
                .iter()
                .flat_map(|case| self.with_edge(case, edge, &unbound, purpose));
            cases = bounded(further)?;
            unbound.nodes.retain(|node| !edge.ends.contains(node));
            (unbound.variables).retain(|own| !edge.values.contains(&Term::Variable(own.clone())));
        }
        for node in &unbound.nodes {
            cases = bounded(
                cases
                    .iter()
                    .flat_map(|case| self.with_node(case, node, purpose)),
            )?;
        }
        let tests = Sentence::All(pattern.tests.clone());
        for Case { pattern, origins } in &mut cases {
            pattern.require(
                Crossing {
                    track: self,
                    origins,
                }
                .sentence(&tests),
            );
        }
        bounded(cases.into_iter())
    }

    /// A pattern with as many matches, in which each edge can be counted by its sources.
    fn countable(&self, pattern: &Pattern) -> Result<Pattern, Gap> {
        let mut countable = pattern.clone();
        countable.edges.clear();
        for edge in &pattern.edges {
            let role = self.logic.roles().of(&edge.label);
            let telling = if matches!(role, Role::Body | Role::Value) {
                &edge.ends[..1]
            } else {
                &edge.ends
            };
            let is_merged = telling.iter().any(|end| self.merges(&end.sort));
            let may_repeat = role != Role::Plain
                && (is_merged || self.creators(&edge.label).any(|own| !own.happens_once()));
            let is_own = |value: &Term| matches!(value, Term::Variable(own) if pattern.variables.contains(own));
            if may_repeat && !edge.values.iter().any(is_own) {
                // There is at most one such edge, so to count it is to test for it.
                countable.require(Sentence::exists(Pattern {
                    edges: vec![edge.clone()],
                    ..Pattern::default()
                }));
            } else if may_repeat || (is_merged && edge.is_symmetric) {
                return Err(Gap::CountOfMerged);
            } else {
                countable.edges.push(edge.clone());
            }
        }
        Ok(countable)
    }

    fn with_node(&self, case: &Case, node: &Node, purpose: Purpose) -> Vec<Case> {
        let logic = self.logic;
        let old = logic.supply.node_like(node);
        let alone = Pattern {
            nodes: vec![old.clone()],
            ..Pattern::default()
        };
        let mut sources = vec![(alone, Origin::Old(old))];
        for effects in &self.step.effects {
            for (index, new) in effects.new_nodes.iter().enumerate() {
                if logic
                    .roles()
                    .subsorts
                    .is_within(&new.node().sort, &node.sort)
                {
                    let mut copy = effects.copy(logic);
                    sources.push((copy.pattern, copy.new_nodes.swap_remove(index)));
                }
            }
        }
        let cases = sources.into_iter().map(|(pattern, origin)| {
            let mut case = case.clone();
            case.pattern.extend(pattern);
            case.pattern.require(!self.is_gone(&origin));
            if purpose == Purpose::Counting && self.may_specialise(&node.sort) {
                case.pattern
                    .require(Sentence::unknown(self.step.gap(Gap::CountOfMerged)));
            } else if purpose == Purpose::Counting {
                case.pattern.require(self.represents(&origin));
            }
            case.origins.nodes.insert(node.id, origin);
            case
        });
        cases.collect()
    }

    fn with_edge(
        &self,
        case: &Case,
        edge: &Edge,
        unbound: &Pattern,
        purpose: Purpose,
    ) -> Vec<Case> {
        let sources = self.sources(edge).into_iter().enumerate();
        let cases = sources.map(|(index, source)| {
            let is_new = matches!(source.origin, EdgeOrigin::Made(..));
            let mut case = self.attached(case.clone(), edge, source, unbound);
            let is_simple = self.logic.roles().of(&edge.label) != Role::Plain;
            if purpose == Purpose::Counting && is_new && is_simple {
                // A simple edge that is there already is not made again.
                for earlier in self.sources(edge).into_iter().take(index) {
                    let blank = Case {
                        pattern: Pattern::default(),
                        origins: case.origins.clone(),
                    };
                    let again = self.attached(blank, edge, earlier, &Pattern::default());
                    case.pattern.require(!Sentence::exists(again.pattern));
                }
            }
            case
        });
        cases.collect()
    }

    /// `case`, where `edge` comes from `source`. That settles those of its ends and values that are `unbound`.
    fn attached(&self, mut case: Case, edge: &Edge, source: Source, unbound: &Pattern) -> Case {
        let Case { pattern, origins } = &mut case;
        pattern.extend(source.pattern);
        origins.edges.insert(edge.id, source.origin);
        for (place, (end, origin)) in edge.ends.iter().zip(source.ends).enumerate() {
            if unbound.nodes.contains(end) && !edge.ends[..place].contains(end) {
                pattern.require(self.is(&origin, &end.sort));
                origins.nodes.insert(end.id, origin);
            } else {
                pattern.require(self.same(&origins.node(end), &origin));
            }
        }
        for (place, (wanted, value)) in edge.values.iter().zip(source.values).enumerate() {
            match wanted {
                Term::Variable(variable)
                    if unbound.variables.contains(variable)
                        && !edge.values[..place].contains(wanted) =>
                {
                    origins.values.insert(variable.id, value);
                }
                _ => {
                    let wanted = Crossing {
                        track: self,
                        origins,
                    }
                    .term(wanted);
                    pattern.require(Sentence::equal(&value, &wanted));
                }
            }
        }
        case
    }

    /// Where the edges come from that may match `edge`: first the old ones.
    fn sources(&self, edge: &Edge) -> Vec<Source> {
        let old = self.old_edges(edge).into_iter();
        let mut sources = old.flat_map(|own| self.copies(own)).collect_vec();
        for effects in self.creators(&edge.label) {
            for index in effects
                .new_edges
                .iter()
                .positions(|new| new.edge.has_form_of(edge))
            {
                sources.push(self.new_edges(effects, index));
                if edge.is_symmetric {
                    let mut turned = self.new_edges(effects, index);
                    turned.ends.reverse();
                    turned
                        .pattern
                        .require(!self.logic.same_origin(&turned.ends[0], &turned.ends[1]));
                    sources.push(turned);
                }
            }
        }
        sources
    }

    /// Patterns of one edge each, for the old edges that may end as a match of `edge`.
    fn old_edges(&self, edge: &Edge) -> Vec<Pattern> {
        let logic = self.logic;
        if edge.ends.iter().any(|end| self.may_specialise(&end.sort)) {
            return logic.all_edges(|shape| shape.has_form_of(edge));
        }
        let nodes = edge
            .ends
            .iter()
            .map(|end| logic.supply.node_like(end))
            .collect_vec();
        let variables = edge.values.iter().enumerate().map(|(place, value)| {
            let name = match value {
                Term::Variable(variable) => variable.name.clone(),
                _ => Name::default(),
            };
            logic.variable(&name, logic.type_at(edge, place))
        });
        let variables = variables.collect_vec();
        let values = variables.iter().cloned().map(Term::Variable).collect();
        vec![Pattern {
            edges: vec![logic.edge(&edge.label, values, edge.sources, nodes.clone())],
            nodes,
            variables,
            tests: Vec::new(),
        }]
    }

    /// What remains of the one edge of `pattern`: itself, and a copy for each way to put twins for its ends.
    fn copies(&self, mut pattern: Pattern) -> Vec<Source> {
        let Self { logic, step, .. } = *self;
        let edge = pattern.edges[0].clone();
        pattern.require(!logic.is_deleted(step, &edge));
        if self.tears(&edge.label) {
            for end in &edge.ends {
                pattern.require(!self.is_gone(&Origin::Old(end.clone())));
            }
        }
        let is_matched = Sentence::any(
            step.pattern
                .edges
                .iter()
                .map(|own| logic.same_edge(&edge, own)),
        );
        let choices = edge.ends.iter().map(|end| {
            let twins = step.twins.iter().map(|twin| {
                let is_copied =
                    Sentence::all([logic.same_node(end, &twin.original), !is_matched.clone()]);
                (
                    Origin::Made(twin.node.clone(), Occasion::default()),
                    is_copied,
                )
            });
            let twins = twins.filter(|(_, is_copied)| !is_copied.is_false());
            [(Origin::Old(end.clone()), Sentence::TRUE)]
                .into_iter()
                .chain(twins)
                .collect_vec()
        });
        let sources = choices
            .multi_cartesian_product()
            .take(MOST_CASES + 1)
            .map(|choice| {
                let (ends, tests): (Vec<Origin>, Vec<Sentence>) = choice.into_iter().unzip();
                let turned = edge
                    .is_symmetric
                    .then(|| ends.iter().rev().cloned().collect());
                let orders = [ends.clone()]
                    .into_iter()
                    .chain(turned)
                    .filter(|_| !step.twins.is_empty());
                Source {
                    pattern: pattern.clone().such_that(Sentence::all(tests)),
                    origin: EdgeOrigin::Old(edge.id, orders.collect()),
                    values: edge.values.clone(),
                    ends,
                }
            });
        sources.collect()
    }

    /// The edges that `effects` makes by its new edge with this index.
    fn new_edges(&self, effects: &Effects, index: usize) -> Source {
        let mut copy = effects.copy(self.logic);
        let new = copy.new_edges.swap_remove(index);
        let origin = EdgeOrigin::Made(new.edge.id, copy.occasion());
        let mut pattern = copy.pattern;
        for end in &new.ends {
            pattern.require(!self.loses(end));
        }
        Source {
            pattern,
            origin,
            ends: new.ends,
            values: new.edge.values,
        }
    }
}

/// The cases that may have a match, unless they are too many.
fn bounded(cases: impl Iterator<Item = Case>) -> Result<Vec<Case>, Gap> {
    let mut kept = Vec::new();
    for (tried, case) in cases.enumerate() {
        if tried == MOST_CASES {
            return Err(Gap::TooLarge);
        }
        kept.extend((!case.pattern.is_void()).then_some(case));
    }
    Ok(kept)
}
