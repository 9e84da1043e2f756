//! The search for an argument: breadth first from both results, and by cases where values or the context decide.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

use dpo_category::Budget;

use super::claims::{Inquiry, Lead};
use super::positions::{Doubt, Position};
use super::{Argument, Join, Peak, Question, Step};
use crate::fragments::{Images, Reach, Snag};
use crate::values::Claim;

/// How deep cases on values are nested, and how deep those on the context.
const DEEPEST: usize = 6;
/// How many cases one peak may have in all, for each graph that is allowed on a side.
const CASES_PER_STATE: usize = 12;
/// The most matches of one rule that are tried in one position.
const MOST_MATCHES: usize = 200;
/// The most places for the items of one `require`.
const MOST_WITNESSES: usize = 100;
/// No step is made from a position with more items.
const LARGEST: usize = 150;

/// A case of a peak in which no join was found.
pub(crate) struct Failure<'a> {
    pub(crate) peak: Peak<'a>,
    /// What is known of its values in that case.
    pub(super) facts: Claim,
    /// The graphs that its results lead to, if all were found and no step was in doubt.
    pub(super) reached: Option<Vec<Position>>,
}

/// Why one search for a join has failed.
#[derive(Default)]
struct Doubts {
    /// A claim on which a step depends.
    guard: Option<Claim>,
    /// One under which two graphs or two edges would be the same.
    coincidence: Option<Claim>,
    is_unsure: bool,
}

/// The positions that one search has reached on each side.
struct Frontier<'a> {
    inquiry: &'a Inquiry<'a>,
    seen: [Vec<Position>; 2],
    /// The side and the index of those that are still to be expanded.
    waiting: VecDeque<[usize; 2]>,
    doubts: Doubts,
}

impl Doubts {
    fn add(&mut self, doubt: Doubt) -> Option<Claim> {
        self.is_unsure |= !matches!(doubt, Doubt::Never);
        match doubt {
            Doubt::Values(claim) => Some(claim),
            Doubt::Never | Doubt::Context => None,
        }
    }
}

impl Frontier<'_> {
    /// Adds a position, and returns the join if the other side has it too.
    fn reach(&mut self, side: usize, mut position: Position) -> Option<Join> {
        let inquiry = self.inquiry;
        if let Some(claim) = inquiry.tidy(&mut position) {
            self.doubts.coincidence.get_or_insert(claim);
            self.doubts.is_unsure = true;
        }
        if (self.seen[side].iter()).any(|old| inquiry.isomorphism([old, &position]).is_ok()) {
            return None;
        }
        for other in &self.seen[1 - side] {
            let ends = if side == 0 {
                [&position, other]
            } else {
                [other, &position]
            };
            match inquiry.isomorphism(ends) {
                Ok(isomorphism) => {
                    let sides = ends.map(|end| end.moves.clone());
                    return Some(Join { sides, isomorphism });
                }
                Err(doubt) => {
                    let claim = self.doubts.add(doubt);
                    self.doubts.coincidence = self.doubts.coincidence.take().or(claim);
                }
            }
        }
        self.waiting.push_back([side, self.seen[side].len()]);
        self.seen[side].push(position);
        None
    }

    fn step(&mut self, [side, index]: [usize; 2], step: &Step, layer: usize) -> Option<Join> {
        match self.inquiry.advance(&self.seen[side][index], step, layer) {
            Ok(next) => self.reach(side, next),
            Err(doubt) => {
                let claim = self.doubts.add(doubt);
                self.doubts.guard = self.doubts.guard.take().or(claim);
                None
            }
        }
    }

    /// Makes each step of the peak after the other, which joins most peaks.
    fn swap(&mut self) -> Option<Join> {
        let peak = self.inquiry.peak;
        let layer = peak.setting.layers.len().checked_sub(1)?;
        (0..2).find_map(|side| {
            let Step { rule, at } = &peak.steps[1 - side];
            let start = &self.seen[side][0];
            let shape = peak.rules.all[*rule].shape();
            let at = start
                .follow(at)
                .filter(|at| shape.is_placed(&start.graph, at))?;
            self.step([side, 0], &Step { rule: *rule, at }, layer)
        })
    }

    /// Makes all steps from one position, until a side has `most` positions.
    fn expand(&mut self, from @ [side, index]: [usize; 2], most: usize) -> Option<Join> {
        let peak = self.inquiry.peak;
        let graph = self.seen[side][index].graph.clone();
        if graph.nodes.len() + graph.edges.len() > LARGEST {
            self.doubts.is_unsure = true;
            return None;
        }
        for (layer, rules) in peak.setting.layers.iter().enumerate() {
            for &rule in rules {
                let shape = peak.rules.all[rule].shape();
                let all = shape.placements(&graph, &Images::default(), Reach::Inside, MOST_MATCHES);
                self.doubts.is_unsure |= all.is_none();
                for at in all.into_iter().flatten() {
                    if self.seen[side].len() >= most {
                        self.doubts.is_unsure = true;
                        return None;
                    }
                    if let Some(join) = self.step(from, &Step { rule, at }, layer) {
                        return Some(join);
                    }
                }
            }
        }
        None
    }
}

struct Search<'a> {
    /// The most graphs on each side.
    states: usize,
    /// How many more cases may be searched.
    cases: Cell<usize>,
    budget: &'a Budget,
}

/// A failure, and what it may help to know.
type Setback<'a> = (Box<Failure<'a>>, Option<Lead>);

impl Search<'_> {
    fn join(&self, frontier: &mut Frontier<'_>, results: &[Position; 2]) -> Option<Join> {
        let met = (0..2).find_map(|side| frontier.reach(side, results[side].clone()));
        if let Some(join) = met.or_else(|| frontier.swap()) {
            return Some(join);
        }
        while let Some(from) = frontier.waiting.pop_front() {
            if self.budget.check().is_err() {
                frontier.doubts.is_unsure = true;
                return None;
            }
            if let Some(join) = frontier.expand(from, self.states) {
                return Some(join);
            }
        }
        None
    }

    /// Joins of which one does for any values that satisfy `facts`.
    fn for_values<'a>(
        &self,
        peak: &Peak<'a>,
        facts: &Claim,
        depth: usize,
    ) -> Result<Vec<Join>, Setback<'a>> {
        if facts.is_impossible() {
            return Ok(Vec::new());
        }
        let inquiry = Inquiry {
            peak,
            facts,
            leads: RefCell::default(),
        };
        let setback = |reached| {
            let (peak, facts) = (peak.clone(), facts.clone());
            let lead = inquiry.leads.borrow().first().cloned();
            (
                Box::new(Failure {
                    peak,
                    facts,
                    reached,
                }),
                lead,
            )
        };
        let Some(left) = self.cases.get().checked_sub(1) else {
            return Err(setback(None));
        };
        self.cases.set(left);
        let results = match [0, 1].map(|side| peak.result(side)) {
            [Ok(one), Ok(other)] => [one, other],
            [Err(Snag::Error), _] | [_, Err(Snag::Error)] => return Ok(Vec::new()),
            [Err(Snag::Sort(node)), _] | [_, Err(Snag::Sort(node))] => {
                inquiry.ask_for_sort(&peak.graph, node);
                return Err(setback(None));
            }
            _ => return Err(setback(None)),
        };
        let mut frontier = Frontier {
            inquiry: &inquiry,
            seen: Default::default(),
            waiting: VecDeque::new(),
            doubts: Doubts::default(),
        };
        if let Some(join) = self.join(&mut frontier, &results) {
            return Ok(vec![join]);
        }
        let Frontier { seen, doubts, .. } = frontier;
        // A guard is more likely to matter than a coincidence of values.
        match doubts.guard.or(doubts.coincidence) {
            Some(claim) if depth < DEEPEST => {
                let case = |claim| {
                    let joins = self.for_values(peak, &facts.and(claim), depth + 1);
                    // A case that fails may be one that no values have.
                    joins.map_err(|(failure, lead)| (failure.unsure(), lead))
                };
                Ok([case(!claim.clone())?, case(claim)?].concat())
            }
            _ => Err(setback((!doubts.is_unsure).then(|| seen.concat()))),
        }
    }

    fn argue<'a>(&self, peak: &Peak<'a>, depth: usize) -> Result<Argument, Box<Failure<'a>>> {
        let (failure, lead) = match self.for_values(peak, &peak.facts(), 0) {
            Ok(joins) => return Ok(Argument::Joins(joins)),
            Err((failure, _)) if depth == DEEPEST || self.budget.check().is_err() => {
                return Err(failure);
            }
            Err(setback) => setback,
        };
        if let Some(requirement) = peak.open_requirement()
            && let Some(witnesses) = peak.witnesses(requirement, MOST_WITNESSES)
        {
            let case = |case: &Peak<'a>| self.argue(case, depth + 1).map_err(Failure::unsure);
            let cases = witnesses.into_iter().map(|(at, own)| Ok((at, case(&own)?)));
            return match cases.collect() {
                Ok(cases) => Ok(Argument::Witnesses(requirement, cases)),
                Err(_) if failure.reached.is_some() => Err(failure),
                Err(deeper) => Err(deeper),
            };
        }
        let question = peak.question(&lead.ok_or(failure)?);
        // Cases on sorts come to an end by themselves.
        let depth = depth + usize::from(matches!(question, Question::Items(_)));
        let case = |case: &Peak<'a>| self.argue(case, depth).map_err(Failure::unsure);
        let [yes, no] = peak.cases(&question);
        let otherwise = case(&no)?;
        Ok(Argument::Cases(
            question,
            Box::new([case(&yes)?, otherwise]),
        ))
    }
}

impl Failure<'_> {
    fn unsure(mut self: Box<Self>) -> Box<Self> {
        self.reached = None;
        self
    }
}

impl<'a> Peak<'a> {
    /// Why it joins in every context. The search looks at no more than `states` graphs on each side of a case.
    pub(crate) fn argue(
        &self,
        states: usize,
        budget: &Budget,
    ) -> Result<Argument, Box<Failure<'a>>> {
        let search = Search {
            states,
            cases: Cell::new(CASES_PER_STATE * states),
            budget,
        };
        search.argue(self, 0)
    }
}
