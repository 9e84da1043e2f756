//! Whether a critical pair joins, under its conditions and values and in every context that allows both its steps.

mod apart;
mod context;
mod peak;
mod search;

use dpo_hypergraph::Morphism;
use dpo_hypergraph::view::View;
use itertools::Itertools;

use crate::checked::{Checked, ensure};
use crate::text::names;
use crate::values::Claim;
pub(crate) use context::builder_with;
pub(crate) use peak::Peak;
pub(crate) use search::{Failure, Goal, argue};

/// A step of a join.
#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub(crate) rule: usize,
    pub(crate) matched: Morphism,
}

/// Why a critical pair does no harm.
#[derive(Clone, Debug)]
pub(crate) enum Argument {
    /// No graph has it.
    Impossible,
    /// The steps from each result to one graph.
    Join([Vec<Move>; 2]),
    /// One argument for the values that satisfy the claim, and one for the others.
    Cases(Claim, Box<[Self; 2]>),
}

impl Argument {
    pub(crate) fn check(&self, peak: &Peak<'_>, facts: &Claim) -> Checked {
        match self {
            Self::Impossible => ensure(facts.is_impossible(), "a pair is not impossible"),
            Self::Cases(claim, cases) => cases[0]
                .check(peak, &facts.and(claim.clone()))
                .and(cases[1].check(peak, &facts.and(!claim.clone()))),
            Self::Join(sides) => {
                let [one, other] = [0, 1].map(|side| {
                    sides[side]
                        .iter()
                        .try_fold(peak.result(side), |position, step| {
                            peak.advance(&position, step, facts)
                        })
                });
                let (Ok(one), Ok(other)) = (one, other) else {
                    return Err("a step of a join may not apply".into());
                };
                ensure(one.meets(&other, facts).is_ok(), "a join is not strong")
            }
        }
    }

    /// The rules of its further steps.
    pub(crate) fn rules(&self) -> Vec<usize> {
        match self {
            Self::Impossible => Vec::new(),
            Self::Join(sides) => sides.iter().flatten().map(|step| step.rule).collect(),
            Self::Cases(_, cases) => cases.iter().flat_map(Self::rules).collect(),
        }
    }

    /// Whether each side needs at most one step.
    pub(crate) fn is_short(&self) -> bool {
        match self {
            Self::Impossible => true,
            Self::Join(sides) => sides.iter().all(|side| side.len() <= 1),
            Self::Cases(_, cases) => cases.iter().all(Self::is_short),
        }
    }

    pub(crate) fn explain(&self, view: &View<'_>, firsts: [usize; 2]) -> String {
        match self {
            Self::Impossible => "it cannot occur".into(),
            Self::Join(sides) => {
                let [one, other] = [0, 1].map(|side| {
                    names(
                        view,
                        &[firsts[side]]
                            .into_iter()
                            .chain(sides[side].iter().map(|step| step.rule))
                            .collect_vec(),
                    )
                });
                format!("by {one} and by {other}")
            }
            Self::Cases(claim, cases) => format!(
                "if {claim}, ({}), and else ({})",
                cases[0].explain(view, firsts),
                cases[1].explain(view, firsts)
            ),
        }
    }
}
