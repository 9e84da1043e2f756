//! What a step reads and what it changes, item by item.
//!
//! Two steps are independent if neither changes what the other reads. A step reads more than its match: a `forbid` reads that
//! certain edges are absent, and a block that it has no further matches. So what is read is given as [watches](Watch): sets
//! of items, none of which may come, or none of which may go. Both [reduction](super::reduction) and
//! [causes](super::causes) rest on this.
//!
//! Every approximation here names more items than needed, and so finds a dependence where there may be none.
//!
//! | File | Holds |
//! | --- | --- |
//! | `items` | Sets of items in a graph, and their forms in a rule |
//! | `integers` | The values that are always integers |
//! | `counters` | The values that rules only count up and down, in any order |
//! | `queries` | What a rule looks for and looks at |
//! | `effects` | What it changes |
//! | `finder` | The images of one edge |
//! | `cover` | The search for the matches of a query, and for what else would give it one |
//! | `settle` | The watches under which a test keeps its value |

mod counters;
mod cover;
mod effects;
mod finder;
mod integers;
mod items;
mod queries;
mod settle;

pub(super) use counters::{Counters, Range, Reading, Shift};
pub(super) use cover::Scout;
pub(super) use effects::{Deed, Effect, Times};
pub(super) use items::{Binding, Change, End, Form, Items, Motive, Watch};
pub(super) use queries::{Look, Query, Sum, Test, Wants};

use counters::Usage;

use super::matching::Shape;
use super::store::Vocabulary;
use crate::grammar::lowered::RuleEdge;

/// One variant of a rule, or a condition, with the kinds of edge that graphs can have.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub(super) shape: &'a Shape,
    pub(super) vocabulary: &'a Vocabulary,
    pub(super) counters: &'a Counters,
    pub(super) usage: &'a Usage,
}

/// What the steps of one variant read and change.
#[derive(Debug)]
pub(super) struct Footprint {
    usage: Usage,
    /// The left side, with all that a step looks at from there.
    pub(super) left: Query,
    pub(super) effects: Vec<Effect>,
}

impl Footprint {
    pub(super) fn of(shape: &Shape, vocabulary: &Vocabulary, counters: &Counters) -> Self {
        let usage = Usage::of(shape, counters);
        let subject = Subject {
            shape,
            vocabulary,
            counters,
            usage: &usage,
        };
        Self {
            left: subject.left_side(),
            effects: subject.effects(),
            usage,
        }
    }

    /// The arguments must be those that it was made with.
    pub(super) fn subject<'a>(
        &'a self,
        shape: &'a Shape,
        vocabulary: &'a Vocabulary,
        counters: &'a Counters,
    ) -> Subject<'a> {
        Subject {
            shape,
            vocabulary,
            counters,
            usage: &self.usage,
        }
    }

    /// Whether `edge` is deleted and created again, perhaps with its counter moved, or is that second edge.
    pub(super) fn renews(&self, edge: RuleEdge) -> bool {
        self.usage.renews(edge)
    }

    /// How it reads the counter of each of its edges.
    pub(super) fn readings(&mut self) -> impl Iterator<Item = (RuleEdge, &mut Reading)> {
        let readings = &mut self.usage.readings;
        readings.numbers().zip(readings.iter_mut())
    }
}

/// For each kind of edge, how many effects can bring one about.
pub(super) fn supply<'a>(
    footprints: impl IntoIterator<Item = &'a Footprint>,
    vocabulary: &Vocabulary,
) -> Vec<usize> {
    let mut supply = vec![0; vocabulary.kinds().len()];
    for effect in footprints.into_iter().flat_map(|own| &own.effects) {
        if let (Form::Edges(edges), Deed::Adds | Deed::Shifts(_)) = (&effect.form, effect.deed) {
            supply[edges.kind.index()] += 1;
        }
    }
    supply
}
