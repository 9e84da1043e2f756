//! Innermost termination by the sizes of normal forms, as one proves that a program with counters stops.
//!
//! Each recursive function gets a summary, such as "`lt(x, y)` gives `true` only if `x` is smaller than `y`". With the
//! summaries, each way round a cycle of pairs is a set of linear inequalities between the sizes before and after. A linear
//! function that falls and is bounded then ends the cycle, also where a counter rises towards a bound.

mod clauses;
mod cones;
mod ranking;
mod summaries;

use std::collections::{BTreeMap, BTreeSet};

use dpo_category::Budget;
use dpo_jungle::{Subterm, Term, TermRule};
use itertools::Itertools;

use super::pairs::Problem;
use crate::effort::Effort;
use crate::terms::proof::{Affine, Linear, Outcome, Sizes};
use crate::terms::search::terms::number;
use clauses::{Case, Clause, Norm, Program, Summaries};
use ranking::Transition;

/// The clauses that one norm may take at the least effort.
const FUEL: usize = 4000;
/// A larger component, or one that calls more functions, is not tried.
const MOST_PAIRS: usize = 24;
const MOST_FUNCTIONS: usize = 16;

/// The arguments that count for the size of a constructor. It adds 1 to them, and a constant has size 0.
#[derive(Clone, Copy)]
enum Measure {
    /// The length of a list.
    Last,
    All,
    /// All, and the first of several twice, so that rotating a tree to the right makes it smaller.
    LeftHeavy,
}

impl Measure {
    fn of(self, arity: usize) -> Linear {
        let factor = |index: usize| match self {
            Self::Last => (index + 1 == arity).into(),
            Self::LeftHeavy if index == 0 && arity > 1 => 2,
            _ => 1,
        };
        Linear {
            factors: (0..arity).map(factor).collect(),
            constant: 1,
        }
    }
}

/// Some of `nodes` that every cycle passes through, preferring those of low `cost`.
fn feedback(
    nodes: &[usize],
    has_edge: impl Fn(usize, usize) -> bool,
    cost: impl Fn(usize) -> usize,
) -> Vec<usize> {
    let (mut chosen, mut rest): (Vec<usize>, Vec<usize>) =
        nodes.iter().partition(|&&node| has_edge(node, node));
    loop {
        let successors = |from: usize| {
            let targets = rest.iter().positions(|&to| has_edge(rest[from], to));
            targets.collect_vec().into_iter()
        };
        let components = dpo_category::finite::strong_components(rest.len(), successors);
        let cyclic = components.into_iter().filter(|all| all.len() > 1).flatten();
        let Some(index) = cyclic.min_by_key(|&index| (cost(rest[index]), index)) else {
            return chosen;
        };
        chosen.push(rest.remove(index));
    }
}

fn symbols(term: &Term) -> impl Iterator<Item = usize> {
    term.symbols().map(|symbol| symbol.0 as usize)
}

fn variables(term: &Term) -> Vec<Term> {
    term.variables().unique().map(Term::from).collect()
}

/// A component, and the functions that its pairs call.
struct Subject<'a> {
    problem: &'a Problem,
    component: &'a [usize],
    program: Program<'a>,
    called: Vec<usize>,
    /// Pairs that every cycle passes through. A general left side is likely to come before the tests of its loop.
    heads: Vec<usize>,
}

impl<'a> Subject<'a> {
    fn new(problem: &'a Problem, component: &'a [usize], budget: &'a Budget) -> Option<Self> {
        let mut functions = BTreeMap::<usize, Vec<&TermRule>>::new();
        for rule in &problem.rules {
            let own = functions.entry(number(rule.left.head())).or_default();
            own.push(rule);
        }
        let mut called = BTreeSet::new();
        let mut pending = (component.iter().map(|&pair| &problem.pairs[pair])).collect_vec();
        while let Some(rule) = pending.pop() {
            for symbol in symbols(&rule.right) {
                pending.extend(
                    (functions.get(&symbol).filter(|_| called.insert(symbol)))
                        .into_iter()
                        .flatten(),
                );
            }
        }
        if component.len() > MOST_PAIRS || !(1..=MOST_FUNCTIONS).contains(&called.len()) {
            return None;
        }
        let heads = feedback(
            component,
            |pair, next| problem.graph[pair].contains(&next),
            |pair| problem.pairs[pair].left.symbols().count(),
        );
        Some(Self {
            problem,
            component,
            program: Program {
                functions,
                fuel: 0.into(),
                budget,
            },
            called: called.into_iter().collect(),
            heads,
        })
    }

    /// The functions that need a summary. One that only branches on a test is better unfolded where the test is known.
    fn recursive(&self) -> Vec<usize> {
        let rules = |symbol: usize| self.program.functions[&symbol].iter();
        let is_constant = |part: Subterm<'_>| part.size() == 1 && part.head().symbol().is_some();
        feedback(
            &self.called,
            |caller, callee| rules(caller).any(|rule| symbols(&rule.right).contains(&callee)),
            |symbol| {
                let mut lefts = rules(symbol).map(|rule| rule.left.root());
                lefts.all(|left| left.arguments().any(is_constant)).into()
            },
        )
    }

    /// The constructors with arguments, and their arities.
    fn constructors(&self) -> BTreeMap<usize, usize> {
        let functions = &self.program.functions;
        let rules = self.called.iter().flat_map(|own| &functions[own]).copied();
        let pairs = self.component.iter().map(|&own| &self.problem.pairs[own]);
        let sides = rules.flat_map(|rule| [&rule.left, &rule.right].map(|side| (side, 0)));
        let marked = pairs.flat_map(|pair| [&pair.left, &pair.right].map(|side| (side, 1)));
        let parts =
            (sides.chain(marked)).flat_map(|(side, skip)| side.root().subterms().skip(skip));
        parts
            .map(|part| (number(part.head()), part.arguments().count()))
            .filter(|(symbol, arity)| *arity > 0 && !functions.contains_key(symbol))
            .collect()
    }

    fn norm(&self, measure: Measure) -> Norm {
        let constructors = self.constructors().into_iter();
        let mut norm: Norm = constructors
            .map(|(symbol, arity)| (symbol, measure.of(arity)))
            .collect();
        // The second pass finds a norm for those that call a later one.
        for &symbol in self.called.iter().chain(&self.called) {
            let model = summaries::model(symbol, &self.program.functions[&symbol], &norm);
            norm.extend(model.map(|linear| (symbol, linear)));
        }
        norm
    }

    /// All ways from a head to the next.
    fn transitions(&self, sizes: &Sizes, summaries: &Summaries) -> Option<Vec<Transition>> {
        let mut transitions = Vec::new();
        let mut pending = Vec::new();
        for &head in &self.heads {
            let mut clause = Clause::default();
            let pair = clause.renamed(&self.problem.pairs[head]);
            clause.note_arguments(&pair.left);
            // The last end is the call that is still to be made.
            clause.ends = variables(&pair.left);
            let call = self
                .program
                .value(&mut clause, pair.right.root(), sizes.peels);
            clause.ends.push(call);
            pending.push((head, head, clause));
        }
        while let Some((from, last, mut clause)) = pending.pop() {
            let fuel = &self.program.fuel;
            fuel.set(fuel.get().checked_sub(1)?);
            let call = clause.ends.pop()?;
            let following = self.problem.graph[last].iter();
            for &to in following.filter(|next| self.component.contains(next)) {
                let mut clause = clause.clone();
                let pair = clause.renamed(&self.problem.pairs[to]);
                clause.note_arguments(&pair.left);
                if !self.heads.contains(&to) {
                    let next = self
                        .program
                        .value(&mut clause, pair.right.root(), sizes.peels);
                    clause.ends.push(next);
                    pending.extend(clause.unified(&pair.left, &call).map(|own| (from, to, own)));
                    continue;
                }
                clause.ends.extend(variables(&pair.left));
                let start = Vec::from_iter(clause.unified(&pair.left, &call));
                for way in self.program.resolved(start, summaries)? {
                    let sizes = way.sizes(&sizes.norm)?;
                    transitions.extend((!sizes.is_empty()).then_some(Transition {
                        from,
                        to,
                        sizes,
                    }));
                }
            }
        }
        Some(transitions)
    }

    fn prove(&self, measure: Measure, effort: Effort) -> Option<Sizes> {
        self.program.fuel.set(effort.scale(FUEL));
        let norm = self.norm(measure);
        let summaries = summaries::summaries(&self.program, &self.recursive(), &norm)?;
        let outcomes = |cases: &[Case]| cases.iter().map(|own| outcome(own, &norm)).collect();
        let mut sizes = Sizes {
            summaries: (summaries.iter().map(|(&own, cases)| (own, outcomes(cases)))).collect(),
            norm,
            peels: false,
            heads: self.heads.clone(),
            ranks: Vec::new(),
        };
        let count = |head: usize| variables(&self.problem.pairs[head].left).len();
        let counts = self.heads.iter().map(|&own| (own, count(own))).collect();
        sizes.ranks = [false, true].into_iter().find_map(|peels| {
            sizes.peels = peels;
            ranking::ranks(self.transitions(&sizes, &summaries)?, &counts)
        })?;
        Some(sizes)
    }
}

/// `case`, without what its root says already.
fn outcome(case: &Case, norm: &Norm) -> Outcome {
    let root = case.root.map(|(symbol, _)| symbol.0 as usize);
    let has_no_size = root.is_some_and(|root| !norm.contains_key(&root));
    let mut facts = case.facts.clone();
    for fact in facts.iter_mut().filter(|_| has_no_size) {
        let result = fact.len() - 1;
        fact[result] = 0;
    }
    facts.retain(|fact| fact.iter().any(|&entry| entry < 0));
    let affine = |fact: Vec<i64>| Affine {
        constant: fact[0],
        factors: fact[1..].into(),
    };
    Outcome {
        root,
        facts: facts.into_iter().unique().map(affine).collect(),
    }
}

/// A proof that no innermost chain stays in `component`.
pub(super) fn by_sizes(
    problem: &Problem,
    component: &[usize],
    effort: Effort,
    budget: &Budget,
) -> Option<Sizes> {
    let subject = Subject::new(problem, component, budget).filter(|_| problem.is_innermost)?;
    let is_unary = subject.constructors().values().all(|&arity| arity == 1);
    let measures = [Measure::Last, Measure::All, Measure::LeftHeavy];
    let mut distinct = measures.into_iter().take(if is_unary { 1 } else { 3 });
    distinct.find_map(|measure| subject.prove(measure, effort))
}
