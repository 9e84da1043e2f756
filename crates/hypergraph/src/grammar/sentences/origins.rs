//! The matches of a pattern after a step, case by case: each item is an old one that survives, or one that the step makes.

use rustc_hash::FxHashMap;

use super::crossing::Crossing;
use super::effects::{Occasion, Origin};
use super::parts::Rewriter;
use super::sources::Source;
use super::track::Track;
use super::{Edge, EdgeId, Node, Pattern, Sentence, Term};
use crate::Gap;
use crate::graphs::Role;

/// The most cases that are tried for all patterns of a sentence.
pub(super) const MOST_CASES: usize = 5000;

/// Where an edge of the graph after a step comes from.
#[derive(Clone, Debug)]
pub(crate) enum EdgeOrigin {
    /// If the step clones, it has the ends of this copy too, in each order that they match in.
    Old(EdgeId, Vec<Vec<Origin>>),
    /// The edge of the rule that was made on this occasion.
    Made(EdgeId, Occasion),
}

/// Where the items and values of a sentence about the graph after a step come from. Those not listed are old.
#[derive(Clone, Default)]
pub(crate) struct Origins {
    pub(super) nodes: FxHashMap<usize, Origin>,
    pub(super) edges: FxHashMap<EdgeId, EdgeOrigin>,
    pub(super) values: FxHashMap<usize, Term>,
}

impl Origins {
    pub(crate) fn node(&self, node: &Node) -> Origin {
        let listed = self.nodes.get(&node.id).cloned();
        listed.unwrap_or_else(|| Origin::Old(node.clone()))
    }

    pub(crate) fn edge(&self, edge: EdgeId) -> EdgeOrigin {
        let listed = self.edges.get(&edge).cloned();
        listed.unwrap_or(EdgeOrigin::Old(edge, Vec::new()))
    }
}

/// Some of the matches of a pattern after a step, as the matches of a pattern before it.
#[derive(Clone)]
pub(crate) struct Case {
    pub(crate) pattern: Pattern,
    pub(crate) origins: Origins,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// A match may be in several cases, and in one several times.
    Existence,
    /// Each match is in one case, once.
    Counting,
}

impl Track<'_> {
    /// The matches that `pattern` has after the step, where the items around it have these origins.
    pub(crate) fn cases(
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
            cases = self.bounded(further)?;
            unbound.nodes.retain(|node| !edge.ends.contains(node));
            (unbound.variables).retain(|own| !edge.values.contains(&Term::Variable(own.clone())));
        }
        for node in &unbound.nodes {
            cases = self.bounded(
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
        self.bounded(cases.into_iter())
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

    /// The cases that may have a match, unless they are too many.
    fn bounded(&self, cases: impl Iterator<Item = Case>) -> Result<Vec<Case>, Gap> {
        let mut kept = Vec::new();
        for case in cases {
            if self.tried.replace(self.tried.get() + 1) >= MOST_CASES {
                return Err(Gap::TooLarge);
            }
            kept.extend((!case.pattern.is_void()).then_some(case));
        }
        Ok(kept)
    }
}
