//! In which order the items of a query are bound.
//!
//! The best order depends on the graph, so a [`Plan`] is a tree of orders. Each of its branches offers one item to bind next,
//! and says where the candidates come from. The [`Step`] of a branch says what a candidate must pass, and leads to the plan
//! for the rest. A branch is planned when a search first takes it, so the tree holds only the orders that graphs have asked for.
//!
//! Nothing here depends on the order of a rule's clauses, except to break ties.
//!
//! A [`CompiledRule`] holds the plans of one rule, and what often spares a search: a quick test of its counters, and its [courses](course).

mod anchors;
mod arms;
mod blame;
mod branches;
mod cloning;
mod course;
mod courses;
mod floors;
mod indexes;
mod known;
mod lookups;
mod matcher;
mod plan;
mod plotting;
mod ranking;
mod rule;
mod steps;
mod trials;
mod twins;

pub(super) use anchors::RARE;
pub(crate) use anchors::{Anchors, Landmarks};
pub(super) use arms::Twins;
pub(super) use blame::Blame;
pub(crate) use cloning::Cloning;
pub(super) use course::{Adjacency, Arrival, Course, Crossing, Flag, Outlet, Stage};
pub(super) use lookups::Wanted;
pub(crate) use matcher::{Matcher, Nested};
pub(super) use plan::{
    FreshNode, Lists, Plan, PlannedTest, Planner, Shortcut, Source, Step, Trial, ValuePattern,
};
pub(crate) use ranking::{Bound, Order, Ranked, Ranking};
pub(crate) use rule::CompiledRule;
