//! How the size of a function's result depends on those of its arguments, by iteration on polyhedra with widening (Cousot
//! and Halbwachs 1978). Results with different roots are kept apart, so a test tells something for each of its answers.

use std::collections::BTreeMap;

use dpo_jungle::{Symbol, Term, TermRule};
use itertools::Itertools;

use super::clauses::{Case, Clause, Norm, Program, Summaries, add_size};
use super::cones::{Cone, Vector, dot};
use crate::terms::proof::Linear;

/// A case is widened after it has grown so often, and loses all its facts after the second number.
const EXACT_ROUNDS: usize = 3;
const MOST_ROUNDS: usize = 10;
/// A wider polyhedron has too many comparisons to try them all.
const WIDEST_THRESHOLD: usize = 10;
/// A function with more arguments has size 0 where it is stuck.
const MOST_MODELLED: usize = 3;

type Root = Option<(Symbol, usize)>;

/// A norm for a function that none of its rules changes, and that depends on an argument.
pub(super) fn model(symbol: usize, rules: &[&TermRule], norm: &Norm) -> Option<Linear> {
    let arity = rules[0].left.root().arguments().count();
    let all = (0..arity).map(|_| 0..=2).multi_cartesian_product();
    let mut norm = norm.clone();
    all.take_while(|_| arity <= MOST_MODELLED)
        .skip(1)
        .cartesian_product(0..=1)
        .map(|(factors, constant)| Linear { factors, constant })
        .find(|linear| {
            norm.insert(symbol, linear.clone());
            rules.iter().all(|rule| {
                let mut sum = BTreeMap::new();
                add_size(&mut sum, 1, rule.left.root(), &norm);
                add_size(&mut sum, -1, rule.right.root(), &norm);
                sum.values().all(|&entry| entry == 0)
            })
        })
}

fn holds(fact: &[i64], generators: &[Vector]) -> bool {
    generators.iter().all(|own| dot(fact, own) >= 0)
}

/// The inequalities of the least polyhedron around `generators`, but for those that hold of all sizes.
fn hull(generators: &[Vector]) -> Option<Vec<Vector>> {
    let dual = Cone::everything(generators.first()?.len())?.within(generators)?;
    let mut facts = dual.generators();
    facts.retain(|fact| fact.iter().any(|&entry| entry < 0));
    Some(facts)
}

/// Comparisons of up to three sizes, which widening keeps while they hold.
fn thresholds(dimension: usize) -> Vec<Vector> {
    let mut all = (-1..=1).map(|constant| vec![constant]).collect_vec();
    for _ in 1..dimension {
        let longer = all.iter().cartesian_product(-1..=1);
        all = longer
            .map(|(fact, factor)| [&fact[..], &[factor]].concat())
            .filter(|fact| fact[1..].iter().filter(|&&own| own != 0).count() <= 3)
            .collect();
    }
    all
}

/// The facts of a polyhedron around that of `facts`, and around `more`.
fn grown(facts: &[Vector], more: &[Vector], round: usize) -> Option<Vec<Vector>> {
    let dimension = more.first()?.len();
    let generators = |facts: &[Vector]| Some(Cone::orthant(dimension)?.within(facts)?.generators());
    let all = [&generators(facts)?[..], more].concat();
    if round < EXACT_ROUNDS {
        return hull(&all);
    }
    let mut kept = facts.to_vec();
    if dimension <= WIDEST_THRESHOLD {
        kept.extend(thresholds(dimension));
    }
    kept.retain(|fact| round < MOST_ROUNDS && holds(fact, &all));
    hull(&generators(&kept)?)
}

/// The sizes of the arguments and the result after one unfolding of a call, by the root of the result.
fn outcomes(
    program: &Program<'_>,
    symbol: usize,
    norm: &Norm,
    summaries: &Summaries,
) -> Option<BTreeMap<Root, Vec<Vector>>> {
    let arity = program.functions[&symbol][0]
        .left
        .root()
        .arguments()
        .count();
    let mut start = Clause::default();
    let both = start.open(Symbol(symbol as u32), arity + 1);
    start.ends = both.root().arguments().map(|own| own.to_term()).collect();
    let call = Term::apply(Symbol(symbol as u32), &start.ends[..arity]);
    let unfolded = program.unfolded(&start, &call, &start.ends[arity]);
    let mut outcomes = BTreeMap::<Root, Vec<Vector>>::new();
    for clause in program.resolved(unfolded, summaries)? {
        let result = clause.ends[arity].root();
        // One case says all about a function that has a norm of its own.
        let root = (result.head().symbol())
            .filter(|_| !norm.contains_key(&symbol))
            .map(|root| (root, result.arguments().count()));
        outcomes
            .entry(root)
            .or_default()
            .extend(clause.sizes(norm)?);
    }
    outcomes.retain(|_, generators| !generators.is_empty());
    Some(outcomes)
}

/// Cases for `symbols` that cover all their calls.
pub(super) fn summaries(
    program: &Program<'_>,
    symbols: &[usize],
    norm: &Norm,
) -> Option<Summaries> {
    let mut summaries: Summaries = symbols.iter().map(|&own| (own, Vec::new())).collect();
    let mut rounds = BTreeMap::<(usize, Root), usize>::new();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &symbol in symbols {
            for (root, generators) in outcomes(program, symbol, norm, &summaries)? {
                let cases = summaries.get_mut(&symbol)?;
                match cases.iter_mut().find(|case| case.root == root) {
                    Some(case) if case.facts.iter().all(|own| holds(own, &generators)) => continue,
                    Some(case) => {
                        let round = rounds.entry((symbol, root)).or_default();
                        *round += 1;
                        case.facts = grown(&case.facts, &generators, *round).unwrap_or_default();
                    }
                    None => cases.push(Case {
                        root,
                        facts: hull(&generators).unwrap_or_default(),
                    }),
                }
                has_grown = true;
            }
        }
    }
    Some(summaries)
}
