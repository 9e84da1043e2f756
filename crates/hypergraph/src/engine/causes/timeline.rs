//! From the changes and the watchers of each topic to the needs between their steps.

use std::collections::VecDeque;

use dpo_category::theory::Need;
use dpo_category::{Budget, Limit};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Tie;
use super::facts::{Class, Fact, Topic};
use super::history::{Event, History, Manner, View};
use crate::engine::footprint::{Motive, Wants};
use crate::engine::store::{EdgeId, Vocabulary};
use crate::engine::tracking::Direction;

/// Each view with exceptions goes through the events on its own. Where that would take more than so many tries, the
/// exceptions are ignored, which only adds needs.
const MOST_EXCEPTIONS: usize = 1 << 22;

/// A reason, with the index of the event that names its item.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) tie: Tie,
    pub(super) event: usize,
}

/// For each step, earlier ones that it needs. The others follow from those. The most telling reason comes first.
pub(super) fn needs(
    history: &History,
    steps: usize,
    vocabulary: &Vocabulary,
    budget: &Budget,
) -> Result<Vec<Vec<Need<Link>>>, Limit> {
    let mut order = Order {
        events: &history.events,
        needs: vec![Vec::new(); steps],
        count: 0,
        budget,
    };
    let timelines = timelines(history, vocabulary);
    let watchers = history
        .watchers
        .iter()
        .sorted_by_key(|((topic, _), _)| *topic);
    for (topic, own) in &watchers.chunk_by(|((topic, _), _)| *topic) {
        let views = own
            .map(|((_, view), steps)| (view, &steps[..]))
            .collect_vec();
        order.follow_all(&history.topics[topic], &views, &timelines[topic])?;
    }
    let is_about_a_node = |link: Link| history.events[link.event].fact.edge.is_none();
    for own in &mut order.needs {
        own.sort_by_key(|need| (need.reason.tie, is_about_a_node(need.reason)));
    }
    Ok(order.needs)
}

/// Which nodes and values a topic names.
#[derive(PartialEq, Eq, Hash)]
struct Mask {
    nodes: Vec<bool>,
    values: Vec<bool>,
}

impl Mask {
    /// The topic with this mask that `fact` belongs to, read one way or, if it is symmetric, the other.
    fn topic(&self, fact: &Fact, way: usize) -> Topic {
        let nodes = self.nodes.iter().enumerate();
        let values = self.values.iter().zip(&fact.values);
        Topic::Like {
            class: fact.class,
            nodes: nodes
                .map(|(place, is_named)| is_named.then(|| fact.nodes[place ^ way]))
                .collect(),
            values: values
                .map(|(is_named, value)| is_named.then(|| value.clone()))
                .collect(),
        }
    }
}

/// For each topic, the indices of its events.
fn timelines(history: &History, vocabulary: &Vocabulary) -> Vec<Vec<usize>> {
    let mut masks: FxHashMap<Class, FxHashSet<Mask>> = FxHashMap::default();
    for topic in &history.topics {
        if let Topic::Like {
            class,
            nodes,
            values,
        } = topic
        {
            masks.entry(*class).or_default().insert(Mask {
                nodes: nodes.iter().map(Option::is_some).collect(),
                values: values.iter().map(Option::is_some).collect(),
            });
        }
    }
    let mut timelines = vec![Vec::new(); history.topics.len()];
    for (index, Event { fact, .. }) in history.events.iter().enumerate() {
        let is_symmetric = matches!(fact.class, Class::Edge(kind) if vocabulary[kind].is_symmetric);
        let masks = masks.get(&fact.class).into_iter().flatten();
        let topics = masks.cartesian_product(0..=usize::from(is_symmetric));
        let topics = topics.map(|(mask, way)| mask.topic(fact, way));
        for topic in topics.chain(fact.edge.map(Topic::Edge)) {
            if let Some(own) = history.topics.get_index_of(&topic)
                && timelines[own].last() != Some(&index)
            {
                timelines[own].push(index);
            }
        }
    }
    timelines
}

impl View {
    /// The tie by which `event` must stay before a watcher, if it must.
    fn earlier(&self, event: &Event) -> Option<Tie> {
        let tie = match (self.motive, self.wants, event.direction) {
            _ if event.manner == Manner::Virtual => return None,
            // It would come to the same if the watcher made the edge first.
            (Motive::Simple, _, Direction::Added) => return None,
            (Motive::Simple, _, Direction::Removed) => Tie::DeleteProduce,
            (_, Wants::Present, Direction::Removed) | (_, Wants::Absent, Direction::Added) => {
                return None;
            }
            (Motive::Pattern, _, Direction::Added) => Tie::ProduceUse,
            (Motive::Pattern, _, Direction::Removed) => Tie::DeleteForbid,
            (Motive::Dangling, _, Direction::Removed) => Tie::DeleteDangle,
            (Motive::Dangling | Motive::Probe, ..) => Tie::ChangeRead,
            (Motive::Copy, ..) => Tie::Copy,
        };
        Some(if event.manner == Manner::Merge {
            Tie::Copy
        } else {
            tie
        })
    }

    /// The tie by which `event` must stay after one, if it must.
    fn later(&self, event: &Event) -> Option<Tie> {
        let tie = match (self.motive, self.wants, event.direction) {
            (_, Wants::Present, Direction::Added) | (_, Wants::Absent, Direction::Removed) => {
                return None;
            }
            (Motive::Simple, ..) => Tie::ProduceDelete,
            (Motive::Pattern, _, Direction::Removed) => Tie::UseDelete,
            (Motive::Pattern, _, Direction::Added) => Tie::ForbidProduce,
            (Motive::Dangling | Motive::Probe, ..) => Tie::ReadChange,
            (Motive::Copy, ..) => Tie::Copy,
        };
        Some(if event.manner == Manner::Merge {
            Tie::Copy
        } else {
            tie
        })
    }
}

struct Order<'a> {
    events: &'a [Event],
    needs: Vec<Vec<Need<Link>>>,
    count: usize,
    budget: &'a Budget,
}

impl Order<'_> {
    fn add(&mut self, [earlier, later]: [usize; 2], reason: Link) {
        if earlier != later {
            self.count += 1;
            self.needs[later].push(Need {
                step: earlier,
                reason,
            });
        }
    }

    fn check_budget(&self) -> Result<(), Limit> {
        self.budget.report(
            self.needs.len() as u64,
            0,
            self.count * size_of::<Need<Link>>(),
        )
    }

    /// Orders the watchers of a topic and its events.
    fn follow_all(
        &mut self,
        topic: &Topic,
        watchers: &[(&View, &[usize])],
        timeline: &[usize],
    ) -> Result<(), Limit> {
        let named = match topic {
            Topic::Edge(_) => 0,
            Topic::Like { nodes, .. } => nodes.iter().flatten().count(),
        };
        let has_exceptions = watchers.len().saturating_mul(timeline.len()) <= MOST_EXCEPTIONS;
        let mut shared: IndexMap<View, Vec<usize>> = IndexMap::new();
        for &(view, steps) in watchers {
            if view.except.is_empty() || !has_exceptions {
                let view = View {
                    except: Vec::new(),
                    ..*view
                };
                shared.entry(view).or_default().extend(steps);
                continue;
            }
            // The nodes that the topic names are among the exceptions, and no other may be.
            let is_seen = |&event: &usize| {
                let nodes = self.events[event].fact.nodes.iter();
                nodes.filter(|node| view.except.contains(node)).count() == named
            };
            let seen = timeline.iter().copied().filter(is_seen).collect_vec();
            self.follow(view, steps, &seen)?;
        }
        for (view, steps) in shared {
            self.follow(
                &view,
                &steps.into_iter().sorted().dedup().collect_vec(),
                timeline,
            )?;
        }
        Ok(())
    }

    /// The same for the `steps` that have one view.
    ///
    /// To tie each watcher to all events would take quadratic time. But let a watcher be followed by an event, which leads
    /// to an event that is followed by another watcher. Then what precedes the first watcher precedes the second as well.
    fn follow(&mut self, view: &View, steps: &[usize], timeline: &[usize]) -> Result<(), Limit> {
        let mut timeline = timeline.iter().copied().peekable();
        let mut before: VecDeque<Link> = VecDeque::new();
        // The watchers up to `done` are known to precede the latest one. Those up to `passed` will precede the next.
        let (mut done, mut passed) = (0, 0);
        let mut makers: FxHashMap<EdgeId, usize> = FxHashMap::default();
        for next in 0..=steps.len() {
            let watcher = steps.get(next).copied();
            let is_due = |&event: &usize| watcher.is_none_or(|step| self.events[event].step < step);
            for index in timeline.peeking_take_while(is_due).collect_vec() {
                let event = &self.events[index];
                let link = |tie| Link { tie, event: index };
                let later = view.later(event);
                if let Some(tie) = later {
                    for &step in &steps[done..next] {
                        self.add([step, event.step], link(tie));
                    }
                    if event.direction == Direction::Added && event.manner != Manner::Virtual {
                        makers.extend(event.fact.edge.map(|edge| (edge, event.step)));
                    }
                }
                if let Some(tie) = view.earlier(event) {
                    before.push_back(link(tie));
                    // The watchers up to this step precede the event: directly, or through the step that made its edge.
                    let maker = || makers.get(&event.fact.edge?).copied();
                    if let Some(bridge) = later.map(|_| event.step).or_else(maker) {
                        passed = passed.max(steps[..next].partition_point(|&own| own <= bridge));
                    }
                }
                self.check_budget()?;
            }
            let Some(watcher) = watcher else {
                break;
            };
            if let Some(&known) = steps[..passed].last() {
                let implied = before.partition_point(|link| self.events[link.event].step < known);
                before.drain(..implied);
            }
            for &link in &before {
                self.add([self.events[link.event].step, watcher], link);
            }
            self.check_budget()?;
            done = passed;
        }
        Ok(())
    }
}
