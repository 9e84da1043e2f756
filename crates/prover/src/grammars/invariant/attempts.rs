//! Deciding a question: the searches for a proof and for a counterexample take turns, with growing effort.

use std::collections::BTreeSet;

use dpo_category::Budget;
use dpo_hypergraph::{ValueType, Variant};
use itertools::Itertools;

use super::breaches::{Breach, Judge};
use super::search::{Outcome, Problem, search};
use crate::effort::Effort;
use crate::grammars::check::invariant::{
    Assertion, Gap, Inference, Kind, Logic, Obligation, Preservation, Quantity, Question, Standing,
    Statement, Vocabulary,
};
use crate::grammars::check::values::Fact;

/// The work of one search at the least effort.
const WORK: usize = 400_000;
/// The most nodes of the models that are tried, at each effort.
const SIZES: [&[usize]; 3] = [&[2, 4], &[3, 5], &[4, 7]];

pub(super) enum Decided<'a> {
    Proved(Preservation),
    Broken(Breach),
    Open(Doubt<'a>),
}

/// A rule that is not known to preserve an assertion, or to break it.
pub(super) struct Doubt<'a> {
    pub(super) rule: &'a Variant,
    pub(super) goal: Assertion<'a>,
    pub(super) gaps: BTreeSet<Gap>,
}

/// Which graphs a search for a model may give. The plainer a counterexample is, the easier it reads.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Plainness {
    /// Each edge is like one that the grammar mentions, and an undeclared value is an integer.
    Integers,
    /// Or a real.
    Numbers,
    Any,
}

/// One rule and one assertion.
pub(super) struct Case<'a> {
    obligation: Obligation,
    vocabulary: &'a Vocabulary<'a>,
    budget: &'a Budget,
}

/// That each value without a declared type has one of these.
fn undeclared_are(types: &[ValueType], logic: &Logic, vocabulary: &Vocabulary<'_>) -> Statement {
    logic.all(vocabulary.shapes.iter().enumerate().map(|(index, shape)| {
        let edge = logic.variable(Kind::Edge(index));
        let places = shape
            .values
            .iter()
            .positions(|known| *known == ValueType::List);
        let values = places.map(|place| logic.term(Quantity::Value(edge, place), ValueType::List));
        let fit = values.map(|value| {
            logic.any(
                types
                    .iter()
                    .map(|own| logic.fact(&Fact::has_type(&value, *own))),
            )
        });
        logic.for_all(&[edge], logic.all(fit))
    }))
}

impl<'a> Case<'a> {
    pub(super) fn new(
        question: &'a Question<'a>,
        rule: &Variant,
        goal: Assertion<'_>,
        budget: &'a Budget,
    ) -> Self {
        Self {
            obligation: Obligation::read(question, rule, goal),
            vocabulary: &question.vocabulary,
            budget,
        }
    }

    /// The case in which `goal` is a clause of the precondition of `rule`, and so is asked of the graph before the step.
    pub(super) fn of_precondition(
        question: &'a Question<'a>,
        rule: &Variant,
        goal: Assertion<'_>,
        budget: &'a Budget,
    ) -> Self {
        Self {
            obligation: Obligation::read_without_step(question, rule, goal),
            vocabulary: &question.vocabulary,
            budget,
        }
    }

    /// How many statements it has.
    pub(super) fn size(&self) -> usize {
        self.obligation.logic.statement_count()
    }

    /// A step of `rule` that `judge` confirms, if the least effort finds one.
    pub(super) fn easy_breach(&self, rule: &Variant, judge: &Judge<'_>) -> Option<Breach> {
        self.attempt(rule, judge, Effort::LEAST, &SIZES[0][..1])?
            .err()
    }

    fn search(&self, logic: Logic, roots: &[Statement], effort: Effort) -> Outcome {
        let problem = Problem {
            logic,
            roots: roots.to_vec(),
            nodes: Vec::new(),
        };
        search(problem, self.vocabulary, effort.scale(WORK), self.budget)
    }

    /// Unfolding walks never ends, so it is left out at first.
    pub(super) fn refute(&self, effort: Effort) -> Outcome {
        let Obligation {
            logic,
            breaks,
            induction,
            unfolding,
            ..
        } = &self.obligation;
        let plain = self.search(logic.clone(), &[*breaks, *induction], effort);
        if matches!(plain, Outcome::Refuted(_))
            || effort == Effort::LEAST
            || *unfolding == Statement::TRUE
        {
            return plain;
        }
        self.search(logic.clone(), &[*breaks, *induction, *unfolding], effort)
    }

    /// Whether there are values without a declared type, and the search finds a proof where those are integers.
    pub(super) fn holds_for_integers(&self) -> bool {
        let Obligation {
            logic,
            breaks,
            induction,
            ..
        } = self.obligation.clone();
        let are_integers = undeclared_are(&[ValueType::Int], &logic, self.vocabulary);
        are_integers != Statement::TRUE
            && matches!(
                self.search(logic, &[breaks, induction, are_integers], Effort::LEAST),
                Outcome::Refuted(_)
            )
    }

    /// A model with at most so many nodes. `None` if such a search is the same as a plainer one.
    fn small_model(&self, nodes: usize, plainness: Plainness, effort: Effort) -> Option<Outcome> {
        let Obligation {
            logic,
            breaks,
            short_walks,
            ..
        } = self.obligation.clone();
        let shapes = &self.vocabulary.shapes;
        let has_undeclared = shapes
            .iter()
            .any(|shape| shape.values.contains(&ValueType::List));
        let strangers = shapes
            .iter()
            .positions(|shape| shape.standing != Standing::Exact);
        let has_strangers = logic.any(
            strangers
                .map(|shape| logic.exists(&[logic.variable(Kind::Edge(shape))], Statement::TRUE)),
        );
        let limits = match plainness {
            Plainness::Integers => vec![
                !has_strangers,
                undeclared_are(&[ValueType::Int], &logic, self.vocabulary),
            ],
            Plainness::Numbers if has_undeclared => {
                vec![
                    !has_strangers,
                    undeclared_are(&[ValueType::Int, ValueType::Real], &logic, self.vocabulary),
                ]
            }
            Plainness::Any if has_undeclared || has_strangers != Statement::FALSE => Vec::new(),
            Plainness::Numbers | Plainness::Any => return None,
        };
        let domain = (0..nodes).map(|_| logic.variable(Kind::Node)).collect_vec();
        domain.iter().for_each(|&node| logic.fix(node));
        let node = logic.variable(Kind::Node);
        let is_small = logic.for_all(
            &[node],
            logic.any(domain.iter().map(|&own| logic.same(node, own))),
        );
        let problem = Problem {
            logic,
            roots: [limits, vec![breaks, short_walks, is_small]].concat(),
            nodes: domain,
        };
        Some(search(
            problem,
            self.vocabulary,
            effort.scale(WORK),
            self.budget,
        ))
    }

    /// A proof, or a step of `rule` that `judge` confirms.
    fn attempt(
        &self,
        rule: &Variant,
        judge: &Judge<'_>,
        effort: Effort,
        sizes: &[usize],
    ) -> Option<Result<Vec<Inference>, Breach>> {
        let mut last_resort = None;
        match self.refute(effort) {
            Outcome::Refuted(inferences) => return Some(Ok(inferences)),
            Outcome::Model { graph, is_plain } => match judge.breach(rule, &graph) {
                Some(breach) if is_plain => return Some(Err(breach)),
                other => last_resort = other.filter(|_| !sizes.is_empty()),
            },
            Outcome::Undecided => {}
        }
        let searches = [Plainness::Integers, Plainness::Numbers, Plainness::Any]
            .into_iter()
            .cartesian_product(sizes);
        let mut outcomes =
            searches.filter_map(|(plainness, &nodes)| self.small_model(nodes, plainness, effort));
        let found = outcomes.find_map(|outcome| match outcome {
            Outcome::Model { graph, .. } => judge.breach(rule, &graph),
            Outcome::Refuted(_) | Outcome::Undecided => None,
        });
        found.or(last_resort).map(Err)
    }
}

/// The answer to `question`, with so many levels of effort. A proof is not checked yet.
pub(super) fn decide<'a>(
    question: &'a Question<'a>,
    judge: &Judge<'_>,
    levels: usize,
    budget: &'a Budget,
) -> Decided<'a> {
    let cases = question.cases().collect_vec();
    let mut proofs = vec![None; cases.len()];
    // One hard case must not hold up an easy counterexample to another, so the first pass tries no small models.
    let passes = [(Effort::LEAST, &[][..])]
        .into_iter()
        .chain(Effort::levels(budget).zip(SIZES).take(levels));
    for (effort, sizes) in passes {
        let open = cases
            .iter()
            .zip(&mut proofs)
            .filter(|(_, proof)| proof.is_none());
        for (&(rule, goal), proof) in open.take_while(|_| budget.check().is_ok()) {
            match Case::new(question, rule, goal, budget).attempt(rule, judge, effort, sizes) {
                Some(Ok(inferences)) => *proof = Some(inferences),
                Some(Err(breach)) => return Decided::Broken(judge.shrunk(rule, breach)),
                None => {}
            }
        }
    }
    let Some(open) = proofs.iter().position(Option::is_none) else {
        return Decided::Proved(Preservation(proofs.into_iter().flatten().collect()));
    };
    let (rule, goal) = cases[open];
    Decided::Open(Doubt {
        rule,
        goal,
        gaps: Obligation::read(question, rule, goal).gaps,
    })
}
