//! The search for a graph that satisfies some statements, or for inferences that show that there is none.
//!
//! A SAT solver proposes truth values. Those that matter describe a finite [structure](structure). If they contradict the
//! meaning of equality, sorts or values, a lemma rules them out. If the structure breaks a universal statement, that gets
//! an instance, and if it lacks an item that is said to exist, that gets a witness. When nothing is left to repair, the
//! structure is a model. This is model-based instantiation (Ge and de Moura 2009). Witnesses are made oldest first, so
//! no refutation is missed for an endless chain of them.

mod arithmetic;
mod evaluation;
mod relevance;
mod structure;
mod totals;
mod translation;

use std::cell::Cell;
use std::collections::BTreeMap;

use dpo_category::Budget;
use dpo_hypergraph::Hypergraph;
use itertools::Itertools;

use crate::grammars::check::invariant::{
    Clauses, Form, Inference, Item, Kind, Logic, Satisfiable, Statement, Vocabulary,
};
use arithmetic::{Arithmetic, Solution};
use evaluation::Evaluation;
use relevance::{Drawn, Relevant};
use structure::Structure;

/// The work that stands for making and adding one statement.
const STATEMENT: usize = 10;
/// The most witnesses that are made at once.
const MOST_WITNESSES: usize = 12;

pub(super) enum Outcome {
    Refuted(Vec<Inference>),
    /// `is_plain` tells whether each of its edges is like one that the grammar mentions.
    Model {
        graph: Hypergraph,
        is_plain: bool,
    },
    Undecided,
}

/// The work that is left.
struct Work(Cell<usize>);

impl Work {
    /// Whether there was so much.
    fn spend(&self, amount: usize) -> bool {
        self.0.set(self.0.get().saturating_sub(amount));
        self.0.get() > 0
    }
}

/// Statements that cannot all hold.
type Clash = Vec<Statement>;

/// What a proposal needs next.
enum Repair {
    Draw(Vec<Inference>),
    Finish(Outcome),
}

impl Repair {
    fn lemmas(clashes: Vec<Clash>) -> Self {
        Self::Draw(clashes.into_iter().map(Inference::Lemma).collect())
    }
}

struct Search<'a> {
    logic: Logic,
    vocabulary: &'a Vocabulary<'a>,
    roots: &'a [Statement],
    nodes: Vec<Item>,
    clauses: Clauses,
    inferences: Vec<Inference>,
    drawn: Drawn,
    arithmetic: Arithmetic,
    /// For the name of a witness, how long the chain of witnesses is that has led to it.
    generations: BTreeMap<usize, usize>,
    work: Work,
}

/// Statements that are to hold together.
pub(super) struct Problem {
    pub(super) logic: Logic,
    pub(super) roots: Vec<Statement>,
    /// If there are any, the roots say that each node is one of these. A refutation is then no proof.
    pub(super) nodes: Vec<Item>,
}

/// A model of `problem`, or its refutation.
pub(super) fn search(
    problem: Problem,
    vocabulary: &Vocabulary<'_>,
    work: usize,
    budget: &Budget,
) -> Outcome {
    let Problem {
        logic,
        roots,
        nodes,
    } = problem;
    let roots = &roots[..];
    let mut search = Search {
        logic,
        vocabulary,
        roots,
        nodes,
        clauses: Clauses::new(budget),
        inferences: Vec::new(),
        drawn: Drawn::default(),
        arithmetic: Arithmetic::default(),
        generations: BTreeMap::new(),
        work: Work(Cell::new(work)),
    };
    for &root in roots {
        search.clauses.assert(root, &search.logic);
    }
    loop {
        match search.clauses.solve() {
            Satisfiable::No => return Outcome::Refuted(search.inferences),
            Satisfiable::Yes
                if budget.check().is_ok()
                    && search.work.spend(search.logic.statement_count() / 8) => {}
            Satisfiable::Yes | Satisfiable::OutOfBudget => return Outcome::Undecided,
        }
        match search.repair() {
            Repair::Draw(inferences) => {
                for inference in inferences {
                    search.draw(inference);
                }
            }
            Repair::Finish(outcome) => return outcome,
        }
    }
}

impl Search<'_> {
    fn draw(&mut self, inference: Inference) {
        let (names, statements) = (self.logic.name_count(), self.logic.statement_count());
        if !self.work.spend(1) {
            return;
        }
        let by_cases = self.by_cases(&inference).map(Ok);
        let conclusion =
            by_cases.unwrap_or_else(|| self.logic.conclusion(&inference, self.vocabulary));
        let conclusion = conclusion.expect("the search draws only inferences that fit");
        let new_names = names..self.logic.name_count();
        if let Inference::Witness(_) = inference {
            let generation = self.generation(&inference) + 1;
            self.generations
                .extend(new_names.clone().map(|name| (name, generation)));
        }
        self.clauses.assert(conclusion, &self.logic);
        self.drawn.note(
            &inference,
            conclusion,
            new_names.map(|name| Item { name, end: None }),
        );
        self.inferences.push(inference);
        self.work
            .spend(STATEMENT * (self.logic.statement_count() - statements));
    }

    /// Where all nodes are listed, a node that is said to exist needs no witness: it is one of them.
    fn by_cases(&self, inference: &Inference) -> Option<Statement> {
        let logic = &self.logic;
        let Inference::Witness(claim) = *inference else {
            return None;
        };
        let Form::Exists(variables, body) = &*logic.form(claim) else {
            return None;
        };
        let is_listed = !self.nodes.is_empty()
            && matches!(variables[..], [only] if logic.kind(only) == Kind::Node);
        let cases = self
            .nodes
            .iter()
            .map(|&node| logic.substitution(variables, &[node]).statement(*body));
        is_listed.then(|| logic.implies(claim, logic.any(cases)))
    }

    /// That of the youngest item that `inference` is about.
    fn generation(&self, inference: &Inference) -> usize {
        let mentions = match *inference {
            Inference::Witness(claim) | Inference::Instance(claim, _) => self.logic.mentions(claim),
            Inference::Tally { total, .. } => self.logic.mentions_of_quantity(total),
            Inference::Lemma(_) => return 0,
        };
        let generations = mentions
            .iter()
            .filter_map(|item| self.generations.get(&item.name));
        generations.copied().max().unwrap_or(0)
    }

    /// The cheapest repairs come first, and those that add items last.
    fn repair(&self) -> Repair {
        let relevant = Relevant::of(self);
        let structure = match Structure::of(&relevant, &self.logic, self.vocabulary) {
            Ok(structure) => structure,
            Err(clashes) => {
                return Repair::lemmas(clashes);
            }
        };
        let evaluation = Evaluation::new(&structure, &self.work);
        let instances = self.missing_instances(&relevant, &evaluation);
        if !instances.is_empty() {
            return Repair::Draw(instances);
        }
        let values = match self.arithmetic.solve(&relevant, &structure, &self.work) {
            Solution::Found(values) => values,
            Solution::Clashes(clashes) => return Repair::lemmas(clashes),
            Solution::OutOfWork => return Repair::Finish(Outcome::Undecided),
        };
        let tallies = totals::missing_tallies(&relevant, &evaluation, &values);
        if !tallies.urgent.is_empty() {
            return Repair::Draw(tallies.urgent);
        }
        let growth = self.growth(&relevant, &evaluation, tallies.growing);
        if !growth.is_empty() {
            return Repair::Draw(growth);
        }
        let model = structure.graph(&values).filter(|_| self.work.spend(1));
        Repair::Finish(model.map_or(Outcome::Undecided, |graph| Outcome::Model {
            graph,
            is_plain: structure.is_plain(),
        }))
    }

    fn missing_instances(
        &self,
        relevant: &Relevant,
        evaluation: &Evaluation<'_>,
    ) -> Vec<Inference> {
        let mut instances = Vec::new();
        for (&claim, tried) in &relevant.denied {
            let tried = tried
                .iter()
                .map(|items| evaluation.structure.firsts(items))
                .collect_vec();
            let suspects = evaluation.suspects_of(claim).into_iter();
            instances.extend(
                suspects
                    .filter(|items| !tried.contains(items))
                    .map(|items| Inference::Instance(claim, items)),
            );
        }
        instances
    }

    /// The oldest of the witnesses that the structure lacks, and of the `tallies` that call for more items.
    fn growth(
        &self,
        relevant: &Relevant,
        evaluation: &Evaluation<'_>,
        tallies: Vec<Inference>,
    ) -> Vec<Inference> {
        let claims = relevant.unwitnessed.iter().copied();
        let (met, lacking): (Vec<_>, Vec<_>) =
            claims.partition(|&claim| evaluation.truth(claim) == Some(true));
        let wanted = lacking.into_iter().map(Inference::Witness).chain(tallies);
        let oldest = wanted.min_set_by_key(|own| self.generation(own));
        // A claim may be met only by the loose end of a chain that grows for ever. So it gets a witness in its turn.
        let turn = oldest.first().map_or(0, |own| self.generation(own));
        let overdue = met
            .into_iter()
            .map(Inference::Witness)
            .filter(|own| self.generation(own) < turn);
        let due = overdue
            .chain(oldest)
            .min_set_by_key(|own| self.generation(own));
        due.into_iter().take(MOST_WITNESSES).collect()
    }
}
