//! The [courses](super::course) of one rule: from its flags, and from its seeds.

use std::sync::OnceLock;

use itertools::Itertools;

use super::anchors::{RARE, flags};
use super::course::Course;
use super::plotting::{plot_from_flag, plot_from_seed};
use super::rule::CompiledRule;
use crate::engine::matching::queries::{Query, Shape};
use crate::engine::store::{KindId, Store};
use crate::grammar::lowered::RuleEdge;

/// The courses of a rule. Each is plotted when it is first needed.
#[derive(Debug)]
pub(super) struct Courses {
    /// For one flag of each kind.
    from_flags: Vec<FromFlag>,
    from_seeds: Vec<OnceLock<Course>>,
}

#[derive(Debug)]
struct FromFlag {
    flag: RuleEdge,
    kind: KindId,
    course: OnceLock<Course>,
}

impl Courses {
    pub(super) fn new(shape: &Shape, query: &Query) -> Self {
        let starts = flags(shape, query).map(|flag| FromFlag {
            flag,
            kind: shape.kinds[flag],
            course: OnceLock::new(),
        });
        Self {
            from_flags: starts.unique_by(|start| start.kind).collect(),
            from_seeds: query.items().map(|_| OnceLock::new()).collect(),
        }
    }
}

impl CompiledRule {
    /// The course to all matches, if the rule has a flag that is rare in `store`.
    #[inline(always)]
    pub(crate) fn course_from_flag(&self, store: &Store) -> Option<&Course> {
        let mut starts = self.courses.from_flags.iter();
        let start = starts.find(|start| store.edges_of(start.kind).len() <= RARE)?;
        Some(
            start
                .course
                .get_or_init(|| plot_from_flag(self, start.flag, store)),
        )
    }

    /// The course to the matches of the [whole](Self::whole) that have a given image of this seed, if that finds them all.
    #[inline]
    pub(crate) fn course_from_seed(&self, seed: usize, store: &Store) -> Option<&Course> {
        let course = self.courses.from_seeds[seed]
            .get_or_init(|| plot_from_seed(self, self.whole.seeds[seed], store));
        course.is_complete.then_some(course)
    }
}
