//! The grounds for a pair that the generic theory does not find: an effect of one rule that the other may notice.

use dpo_category::theory::PairKind;
use dpo_hypergraph::view::{Change, Event, Readings, RuleView, Site, Subject, View};
use itertools::{Itertools, iproduct};

use super::Relation;

/// How much the generic theory has found of the pairs of two spans.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Coverage {
    /// A construction failed.
    Unknown,
    /// All but the dependencies on what the first makes.
    WithoutInverse,
    Whole,
}

/// A reason to list the overlaps in which some nodes are shared.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Ground {
    pub(super) kind: PairKind,
    /// Pairs of a node of the first rule's left side and one of the second's.
    pub(super) shared: Vec<[usize; 2]>,
    /// Whether the generic theory has every such overlap in which one step deletes some of the other's match.
    pub(super) needs_survival: bool,
}

/// The role of an effect in a pair.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// The first step takes the second away.
    Disturbing,
    /// The first step makes the second possible.
    Enabling,
    /// The second step would have disturbed the first.
    Sealing,
}

/// The part of a rule that notices an effect.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reader {
    Match,
    Condition,
    /// A simple edge that it creates or deletes, or a merge that spreads.
    Effect,
    Clone,
    /// A block, a path, a degree or an aggregate.
    Other,
}

fn readers(readings: &Readings) -> impl Iterator<Item = (Reader, &Event)> + Clone {
    let lists = [
        (Reader::Match, &readings.of_match),
        (Reader::Condition, &readings.of_conditions),
        (Reader::Effect, &readings.of_effects),
        (Reader::Clone, &readings.of_clones),
        (Reader::Other, &readings.of_probes),
        (Reader::Other, &readings.of_blocks),
    ];
    let lists = lists.into_iter();
    lists.flat_map(|(reader, list)| list.iter().map(move |event| (reader, event)))
}

impl Role {
    fn kind(self, reader: Reader, read: &Change) -> PairKind {
        use PairKind::*;
        let [conflict, enabling, sealing] = match (reader, read) {
            (Reader::Match, Change::Copies) => [CopyUse, PrepareRead, DeliverCopy],
            (Reader::Match, Change::Merges) => [MergeUse, PrepareRead, DeliverMerge],
            (Reader::Match, Change::Creates(Subject::AllEdges)) => {
                [ProduceDangling, ProduceUse, ReadChange]
            }
            (Reader::Match, Change::Creates(_)) => [ProduceDelete, ProduceUse, DeleteRestore],
            (Reader::Match, Change::Deletes(Subject::AllEdges)) => {
                [DeleteUse, RemoveDangling, DeliverDelete]
            }
            (Reader::Match, Change::Deletes(_)) => [DeleteUse, DeleteRestore, DeliverDelete],
            (Reader::Condition, Change::Creates(_)) => {
                [ProduceForbid, ProduceRequire, ForbidProduce]
            }
            (Reader::Condition, Change::Deletes(_)) => [DeleteRequire, DeleteForbid, RequireDelete],
            (Reader::Condition, _) => [MergeCondition, PrepareRead, ReadChange],
            (Reader::Effect, Change::Creates(Subject::Edges(_))) => {
                [ProduceDelete, ProduceUse, DeleteRestore]
            }
            (Reader::Effect, Change::Deletes(Subject::Edges(_))) => {
                [DeleteProduce, DeleteRestore, DeliverDelete]
            }
            (Reader::Effect | Reader::Clone | Reader::Other, _) => {
                [ChangeRead, PrepareRead, ReadChange]
            }
        };
        match self {
            Self::Disturbing => conflict,
            Self::Enabling => enabling,
            Self::Sealing => sealing,
        }
    }

    /// The nodes of the two left sides that are one if these sites of an effect and a reading are.
    fn shared(self, meeting: &[[Site; 2]]) -> Option<Vec<[usize; 2]>> {
        let mut shared = Vec::new();
        for sites in meeting {
            match *sites {
                [Site::Matched(acting), Site::Matched(reading)] if self == Self::Sealing => {
                    shared.push([reading, acting])
                }
                [Site::Matched(acting), Site::Matched(reading)] => shared.push([acting, reading]),
                // Only a later step can match a new node.
                [Site::New, Site::Matched(_)] if self != Self::Enabling => return None,
                _ => {}
            }
        }
        Some(shared.into_iter().sorted().dedup().collect())
    }
}

pub(super) struct Grounds<'a> {
    view: &'a View<'a>,
    /// For each rule, whether it may enable one of a higher priority.
    yields: Vec<bool>,
}

/// Whether the rules' priorities decide which step is made.
pub(super) fn heeds_priorities(view: &View<'_>) -> bool {
    view.grammar.program("main").is_none()
        && !view.rules.iter().map(|rule| rule.priority).all_equal()
}

impl<'a> Grounds<'a> {
    pub(super) fn new(view: &'a View<'a>) -> Self {
        let rules = 0..view.rules.len();
        let is_higher =
            |one: usize, other: usize| view.rules[one].priority > view.rules[other].priority;
        let yields = |own: usize| {
            rules
                .clone()
                .any(|other| is_higher(other, own) && view.may_enable(own, other))
        };
        let yields = rules
            .clone()
            .map(|own| heeds_priorities(view) && yields(own));
        Self {
            view,
            yields: yields.collect(),
        }
    }

    /// Two steps from one graph have one priority, since each has the highest. So a step can take the other's turn only by
    /// enabling a higher rule. And a step of a lower priority could not have come first.
    pub(super) fn of_priorities(&self, rules: [usize; 2], relation: Relation) -> Option<Ground> {
        let [one, other] = rules.map(|rule| self.view.rules[rule].priority);
        let kind = match relation {
            Relation::Conflict if one == other && self.yields[rules[0]] => {
                PairKind::ProducePriority
            }
            Relation::Dependency if one == other && self.yields[rules[1]] => {
                PairKind::PriorityProduce
            }
            Relation::Dependency if one > other && self.view.grammar.program("main").is_none() => {
                PairKind::DeletePriority
            }
            _ => return None,
        };
        Some(Ground {
            kind,
            shared: Vec::new(),
            needs_survival: relation == Relation::Conflict,
        })
    }

    pub(super) fn beyond_spans(
        &self,
        rules: [usize; 2],
        relation: Relation,
        coverage: Coverage,
    ) -> Vec<Ground> {
        let [first, second] = rules.map(|rule| &self.view.rules[rule]);
        let mut grounds = Vec::new();
        if relation == Relation::Conflict {
            grounds.extend(self.in_role(Role::Disturbing, first, &second.readings, coverage));
        } else {
            grounds.extend(self.in_role(Role::Enabling, first, &second.enablers, coverage));
            grounds.extend(self.in_role(Role::Sealing, second, &first.readings, coverage));
        }
        // What the first does beyond its span may clear the way for a step that its span alone would not let follow.
        let is_whole = relation == Relation::Conflict || first.effects.beyond_span.is_empty();
        for ground in &mut grounds {
            ground.needs_survival = is_whole && coverage == Coverage::Whole;
        }
        grounds.into_iter().unique().collect()
    }

    fn in_role(
        &self,
        role: Role,
        actor: &RuleView,
        readings: &Readings,
        coverage: Coverage,
    ) -> Vec<Ground> {
        let trusts_spans = match role {
            Role::Enabling => coverage == Coverage::Whole,
            Role::Disturbing | Role::Sealing => coverage != Coverage::Unknown,
        };
        let of_span = actor
            .effects
            .of_span
            .iter()
            .map(|event| (trusts_spans, event));
        let effects = of_span.chain(actor.effects.beyond_span.iter().map(|event| (false, event)));
        let mut grounds = Vec::new();
        for ((is_of_span, made), (reader, read)) in iproduct!(effects, readers(readings)) {
            let is_merging = is_of_span && role != Role::Enabling && actor.merges();
            let is_needed = match (reader, &read.change) {
                // The generic theory finds what a rule creates by going a step back, which it cannot do through a merge.
                (Reader::Condition, Change::Creates(_) | Change::Merges)
                | (Reader::Match, Change::Creates(Subject::Edges(_))) => !is_of_span || is_merging,
                (Reader::Match | Reader::Condition, _) => !is_of_span,
                // It does not matter whether an edge is first copied, or first deleted or copied at its other end.
                (Reader::Clone, _) => !matches!(
                    made.change,
                    Change::Creates(Subject::AllEdges) | Change::Deletes(Subject::AllEdges)
                ),
                (Reader::Effect | Reader::Other, _) => true,
            };
            if !is_needed {
                continue;
            }
            let kind = match role.kind(reader, &read.change) {
                PairKind::ProduceForbid if is_merging => PairKind::MergeCondition,
                kind => kind,
            };
            let meetings = made.meetings(read, self.view.grammar.signature());
            grounds.extend(
                meetings
                    .iter()
                    .filter_map(|meeting| role.shared(meeting))
                    .map(|shared| Ground {
                        kind,
                        shared,
                        needs_survival: false,
                    }),
            );
        }
        grounds
    }
}
