//! Dependency pairs, and their graph.

use std::cell::Cell;

use dpo_category::Budget;
use dpo_jungle::{Head, Signature, Substitution, Subterm, Symbol, Term, TermRule, Variable};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::search::terms::{Patterns, agree};

pub(super) struct Problem {
    pub(super) rules: Vec<TermRule>,
    pub(super) pairs: Vec<TermRule>,
    /// For each pair, its rule and the position of the call in the right side.
    pub(super) origins: Vec<(usize, usize)>,
    /// The pairs that may follow each.
    pub(super) graph: Vec<Vec<usize>>,
    /// The cyclic components that are left.
    pub(super) components: Vec<Vec<usize>>,
}

/// What a step by `rule` can put in place of its redex. With sorts, a collapsing rule gives only
/// the symbols of its own.
fn results(rule: &TermRule, signature: &Signature) -> Vec<Term> {
    let collapses = rule.right.head().variable().is_some() && signature.sorts().len() > 1;
    let Some(root) = rule.left.head().symbol().filter(|_| collapses) else {
        return vec![rule.right.clone()];
    };
    let alike = signature
        .symbols()
        .filter(|&symbol| signature.result(symbol) == signature.result(root));
    let open = |symbol| {
        Term::apply(
            symbol,
            signature
                .arguments(symbol)
                .iter()
                .map(|_| Term::from(Variable(0))),
        )
    };
    alike.map(open).collect()
}

/// Whether `call` unifies with `cap`, once each variable of that is made a new one.
fn may_become(call: &Term, cap: &Term) -> bool {
    if !agree(cap.root(), call.root()) {
        return false;
    }
    let next = Cell::new(call.variable_bound());
    let linear = || cap.rename(|_| Variable(next.replace(next.get() + 1)));
    call.is_linear() || Substitution::unifier(call.root(), linear().root()).is_some()
}

impl Problem {
    /// `None` if the budget runs out.
    pub(super) fn new(
        rules: Vec<TermRule>,
        signature: &Signature,
        budget: &Budget,
    ) -> Option<Self> {
        let symbols = signature.symbols().len();
        let defined: FxHashSet<Head> = rules.iter().map(|rule| rule.left.head()).collect();
        let mark = |term: Subterm<'_>| {
            Some(Term::apply(
                Symbol(term.head().symbol()?.0 + symbols as u32),
                term.arguments().map(Subterm::to_term),
            ))
        };
        let (mut pairs, mut origins, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (index, rule) in rules.iter().enumerate() {
            budget.check().ok()?;
            for (position, call) in rule.right.root().subterms().enumerate() {
                if defined.contains(&call.head())
                    && !rule.left.root().subterms().skip(1).contains(&call)
                    && seen.insert((&rule.left, call))
                {
                    pairs.push(TermRule::new(mark(rule.left.root())?, mark(call)?));
                    origins.push((index, position));
                }
            }
        }
        let lefts = Patterns::new(rules.iter().map(|rule| &rule.left));
        let results = rules
            .iter()
            .flat_map(|rule| results(rule, signature))
            .collect_vec();
        let rights = Patterns::new(results.iter());
        let heads = Patterns::new(pairs.iter().map(|pair| &pair.left));
        let before: Vec<Term> = pairs
            .iter()
            .map(|pair| {
                budget
                    .check()
                    .ok()
                    .map(|()| rights.cap_arguments(pair.left.root()))
            })
            .collect::<Option<_>>()?;
        let following = |pair: &TermRule| {
            let after = budget
                .check()
                .ok()
                .map(|()| lefts.cap_arguments(pair.right.root()))?;
            Some(
                heads
                    .agreeing(after.root())
                    .filter(|&next| may_become(&pair.right, &before[next]))
                    .collect(),
            )
        };
        let graph = pairs.iter().map(following).collect::<Option<_>>()?;
        let mut problem = Self {
            rules,
            pairs,
            origins,
            graph,
            components: Vec::new(),
        };
        problem.components = problem.cycles(&(0..problem.pairs.len()).collect_vec());
        Some(problem)
    }

    /// The cyclic components among the sorted `pairs`, the smallest last.
    pub(super) fn cycles(&self, pairs: &[usize]) -> Vec<Vec<usize>> {
        let successors = |index: usize| {
            self.graph[pairs[index]]
                .iter()
                .filter_map(|next| pairs.binary_search(next).ok())
        };
        let cyclic = |members: &Vec<usize>| {
            members.len() > 1 || successors(members[0]).contains(&members[0])
        };
        let components = dpo_category::finite::strong_components(pairs.len(), successors)
            .into_iter()
            .filter(cyclic);
        components
            .map(|members| {
                members
                    .into_iter()
                    .map(|index| pairs[index])
                    .sorted()
                    .collect_vec()
            })
            .sorted_by_key(|members| std::cmp::Reverse(members.len()))
            .collect()
    }
}
