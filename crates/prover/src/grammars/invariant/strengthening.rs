//! Further `forbid` clauses with which a condition is preserved.
//!
//! A step that breaks a true condition starts from a graph that no run reaches. So some part of that graph is in no
//! reachable one, and can be forbidden. The search then asks which step breaks the new clause, and so goes backwards, for
//! a bounded number of steps (compare Dyck and Giese 2017). A sample of reachable graphs tells which part to take. The
//! sample only guides: what is offered has been proved.

use dpo_category::{Budget, Canonical};
use dpo_hypergraph::{Clause, Hypergraph, Hypergraphs, Value, Variant};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::attempts::{Decided, decide};
use super::breaches::{Judge, engine_accepts, results, satisfies};
use super::candidates::Candidates;
use super::preconditions::Lowered;
use super::{assertions, question_about};
use crate::grammars::check::invariant::Question;

/// The most clauses that are tried together.
const MOST_CLAUSES: usize = 40;
/// The most graphs in the sample.
const SAMPLE: usize = 150;
/// The most items of such a graph.
const LARGEST_SAMPLE: usize = 60;
/// The most candidates that are tried for one graph.
const MOST_CANDIDATES: usize = 1500;
/// The most edges of that graph.
const LARGEST_BREACH: usize = 16;

pub(super) enum Strengthening {
    /// With these clauses every step preserves the condition, and the start graph satisfies them.
    Found(Vec<Clause>),
    /// The rules lead from the start graph to one that breaks the condition.
    Hopeless,
    NotFound,
}

pub(super) struct Strengthener<'a> {
    pub(super) question: &'a Question<'a>,
    pub(super) condition: &'a Variant,
    pub(super) given: &'a [&'a Variant],
    pub(super) start: &'a Hypergraph,
    pub(super) constants: &'a [Value],
    pub(super) budget: &'a Budget,
}

impl Strengthener<'_> {
    pub(super) fn run(&self) -> Strengthening {
        let sample = self.sample();
        if sample
            .iter()
            .any(|graph| satisfies(graph, self.condition) == Some(false))
        {
            return Strengthening::Hopeless;
        }
        let found = self.clauses(&sample).map(|clauses| self.needed(clauses));
        found
            .filter(|clauses| self.is_verified(clauses))
            .map_or(Strengthening::NotFound, Strengthening::Found)
    }

    /// The first graphs that the rules reach from the start, in any order, as long as the given conditions hold.
    fn sample(&self) -> Vec<Hypergraph> {
        let is_small =
            |graph: &Hypergraph| graph.node_count() + graph.edge_count() <= LARGEST_SAMPLE;
        let mut graphs = Vec::from_iter(Some(self.start.clone()).filter(is_small));
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(graph) = graphs
            .get(next)
            .cloned()
            .filter(|_| graphs.len() < SAMPLE && self.budget.check().is_ok())
        {
            next += 1;
            if self
                .given
                .iter()
                .all(|own| satisfies(&graph, own) == Some(true))
            {
                let all = self
                    .question
                    .rules
                    .iter()
                    .flat_map(|rule| results(self.question, rule, &graph));
                graphs.extend(
                    all.filter(|own| is_small(own) && seen.insert(Hypergraphs.canonical_key(own))),
                );
            }
        }
        graphs
    }

    fn lowered(&self, clauses: &[Clause]) -> Option<Lowered> {
        Lowered::new(clauses, self.question.grammar)
    }

    fn clauses(&self, sample: &[Hypergraph]) -> Option<Vec<Clause>> {
        let mut clauses = Vec::new();
        // So many assertions are preserved. They stay so when more is assumed.
        let mut settled = 0;
        while clauses.len() <= MOST_CLAUSES && !sample.is_empty() {
            let further = self.lowered(&clauses)?;
            let wanted = [self.condition, further.condition()];
            let assumed = [&wanted, self.given].concat();
            let Some(&goal) = assertions(&wanted).get(settled) else {
                return Some(clauses);
            };
            let question = Question::new(self.question.grammar, assertions(&assumed), vec![goal]);
            let judge = Judge {
                question: &question,
                assumed: &assumed,
                wanted: &wanted,
            };
            match decide(&question, &judge, 2, self.budget) {
                Decided::Proved(_) => settled += 1,
                Decided::Broken(breach) => {
                    clauses.push(self.clause_against(&breach.before, sample)?)
                }
                Decided::Open(_) => return None,
            }
        }
        None
    }

    /// A clause that `graph` breaks, and no graph of the sample.
    fn clause_against(&self, graph: &Hypergraph, sample: &[Hypergraph]) -> Option<Clause> {
        let candidates = Candidates {
            graph: Some(graph).filter(|graph| graph.edge_count() <= LARGEST_BREACH)?,
            matching: self.question.grammar.matching(),
            constants: self.constants,
            reserved: self.question.grammar.constants(),
            shapes: &self.question.vocabulary.shapes,
        };
        let separates = |clause: &Clause| {
            let lowered = self.lowered(std::slice::from_ref(clause));
            lowered.as_ref().map(Lowered::condition).is_some_and(|own| {
                satisfies(graph, own) == Some(false)
                    && sample.iter().all(|good| satisfies(good, own) == Some(true))
            })
        };
        let mut tried = candidates
            .all()
            .take(MOST_CANDIDATES)
            .take_while(|_| self.budget.check().is_ok());
        tried.find(separates)
    }

    /// What `conclude` makes of the question whether the condition is preserved together with `clauses`.
    fn with_answer(
        &self,
        clauses: &[Clause],
        levels: usize,
        conclude: impl Fn(&Question<'_>, Decided<'_>) -> bool,
    ) -> bool {
        let further = self.lowered(clauses);
        further
            .as_ref()
            .map(Lowered::condition)
            .is_some_and(|further| {
                let wanted = [self.condition, further];
                let assumed = [&wanted, self.given].concat();
                let question = question_about(self.question.grammar, &assumed, &wanted);
                let judge = Judge {
                    question: &question,
                    assumed: &assumed,
                    wanted: &wanted,
                };
                conclude(&question, decide(&question, &judge, levels, self.budget))
            })
    }

    /// `clauses` without those that the others make needless.
    fn needed(&self, mut clauses: Vec<Clause>) -> Vec<Clause> {
        for index in (0..clauses.len()).rev() {
            let fewer = clauses.iter().enumerate().filter(|(own, _)| *own != index);
            let fewer = fewer.map(|(_, clause)| clause.clone()).collect_vec();
            if self.with_answer(&fewer, 1, |_, decided| {
                matches!(decided, Decided::Proved(_))
            }) {
                clauses = fewer;
            }
        }
        clauses
    }

    fn is_verified(&self, clauses: &[Clause]) -> bool {
        let holds_at_start = |further: Lowered| {
            engine_accepts(further.grammar(), self.start, &[0], self.budget) == Ok(vec![true])
        };
        self.lowered(clauses).is_some_and(holds_at_start)
            && self.with_answer(clauses, 2, |question, decided| match decided {
                Decided::Proved(proof) => question.check(&proof, self.budget).is_ok(),
                Decided::Broken(_) | Decided::Open(_) => false,
            })
    }
}
