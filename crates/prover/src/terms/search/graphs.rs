//! Termination and confluence of collapsed tree rewriting.

use dpo_category::{Budget, Limit};
use dpo_jungle::analysis::{
    self, are_constructor_sharing, are_crosswise_disjoint, are_non_interfering, split,
};
use dpo_jungle::{
    GraphRule, Head, Node, Relation, Signature, Symbol, System, Term, TermGraph, TermRule, Variable,
};
use itertools::Itertools;

use super::termination::Prover;
use super::terms::Reach;
use crate::effort::Effort;
use crate::terms::proof::{GraphTermination, Top};

/// A left side with more nodes has too many ways to be folded.
const LARGEST_FOLDED: usize = 30;

/// Symbols with more arguments have too many tops, and stay unlabelled.
const WIDEST_TOP: usize = 4;
/// A graph with so many successors counts as not fully expanded.
const MOST_SUCCESSORS: usize = 200;
/// So many terms are tried as the start of a counterexample.
const MOST_STARTS: usize = 50;
/// How many graphs a search for overlaps or joins may make.
const MOST_GRAPHS: usize = 300;

fn reach(
    rules: &[GraphRule],
    start: TermGraph,
    effort: Effort,
    budget: &Budget,
) -> Reach<TermGraph> {
    let largest = 2 * start.nodes().len() + 24;
    Reach::new(start, effort.scale(60).min(5000), budget, |graph| {
        graph
            .successors(rules, Relation::Collapsing)
            .take(MOST_SUCCESSORS)
            .map(|next| (next.nodes().len() <= largest).then_some((0, next)))
            .enumerate()
            .map(|(count, next)| next.filter(|_| count + 1 < MOST_SUCCESSORS))
            .collect()
    })
}

/// A proof, or a loop.
pub(super) fn termination(
    system: &System,
    terms: &mut Prover<'_>,
    effort: Effort,
    budget: &Budget,
) -> Option<Result<GraphTermination, Vec<TermGraph>>> {
    let suspects = match terms.attempt(effort) {
        Some(Ok(proof)) => return Some(Ok(GraphTermination::Terms(proof))),
        other => other.and_then(Result::err).unwrap_or_default(),
    };
    let rules = system.graph_rules().ok()?;
    let starts = suspects
        .iter()
        .chain(system.rules().iter().map(|rule| &rule.left))
        .map(TermGraph::with_shared_variables);
    let found = starts
        .flat_map(|tree| [tree.collapse(), tree])
        .unique()
        .take(effort.scale(MOST_STARTS))
        .find_map(|start| looping(&rules, start, effort, budget));
    found.map(Err).or_else(|| {
        by_parts(system, effort, budget)
            .or_else(|| by_tops(system, &rules, effort, budget))
            .map(Ok)
    })
}

fn looping(
    rules: &[GraphRule],
    start: TermGraph,
    effort: Effort,
    budget: &Budget,
) -> Option<Vec<TermGraph>> {
    let pattern = GraphRule::new(&start, &start).ok()?;
    let distinct = |images: Vec<Node>| {
        start
            .nodes()
            .filter(|&node| start.head(node).symbol().is_some())
            .map(|node| images[node as usize])
            .all_unique()
    };
    let contains = |graph: &TermGraph| {
        graph
            .nodes()
            .any(|node| pattern.matching(graph, node).is_some_and(distinct))
    };
    let reach = reach(rules, start.clone(), effort, budget);
    reach
        .states
        .iter()
        .enumerate()
        .take_while(|_| budget.check().is_ok())
        .find_map(|(state, graph)| {
            Some(
                [
                    reach.path(state),
                    vec![graph.successors(rules, Relation::Plain).find(contains)?],
                ]
                .concat(),
            )
        })
}

fn by_parts(system: &System, effort: Effort, budget: &Budget) -> Option<GraphTermination> {
    [false, true].into_iter().find_map(|constructors| {
        let parts = split(
            system,
            if constructors {
                are_constructor_sharing
            } else {
                are_crosswise_disjoint
            },
            budget,
        )
        .ok()
        .filter(|parts| parts.len() > 1)?;
        let prove = |part: Vec<usize>| {
            let system = system.restrict(part.iter().copied());
            Some((
                part,
                termination(&system, &mut Prover::new(&system, budget), effort, budget)?.ok()?,
            ))
        };
        Some(GraphTermination::Union(
            constructors,
            parts.into_iter().map(prove).collect::<Option<_>>()?,
        ))
    })
}

/// For each of `items`, the place of the first that is equal to it.
fn pattern_of<T: PartialEq>(items: &[T]) -> Vec<usize> {
    items
        .iter()
        .map(|item| items.iter().take_while(|&own| own != item).count())
        .collect()
}

/// The term at `node` over `tops`, in which each variable node is a variable of its own.
fn labelled(graph: &TermGraph, node: Node, tops: &[Top]) -> Option<Term> {
    let Head::Symbol(Symbol(symbol)) = graph.head(node) else {
        return Some(graph.head(node).into());
    };
    let sharing = pattern_of(graph.arguments(node));
    let top = tops
        .iter()
        .position(|top| top.0 == symbol as usize && (top.1.is_empty() || top.1 == sharing))?;
    let arguments: Vec<Term> = graph
        .arguments(node)
        .iter()
        .map(|&below| labelled(graph, below, tops))
        .collect::<Option<_>>()?;
    Some(Term::apply(Symbol(top as u32), arguments))
}

/// The path order on term graphs (Plump 1998), and every other method for terms, on the system over tops.
fn by_tops(
    system: &System,
    rules: &[GraphRule],
    effort: Effort,
    budget: &Budget,
) -> Option<GraphTermination> {
    let old = system.signature();
    let mut signature = Signature::default();
    let mut tops = Vec::<Top>::new();
    old.variables()
        .iter()
        .for_each(|name| _ = signature.add_variable(name));
    for symbol in old.symbols() {
        let name = old.symbol_name(symbol);
        let arity = old.arguments(symbol).len();
        let width = if (2..=WIDEST_TOP).contains(&arity) {
            arity
        } else {
            0
        };
        for sharing in (0..width)
            .map(|index| 0..=index)
            .multi_cartesian_product()
            .filter(|sharing| *sharing == pattern_of(sharing))
        {
            let label = if width == 0 {
                name.into()
            } else {
                format!("{name}[{}]", sharing.iter().map(|first| first + 1).join(""))
            };
            signature
                .add_unsorted(&signature.unused_name(label), arity)
                .ok()?;
            tops.push((symbol.0 as usize, sharing));
        }
    }
    let mut found = Vec::new();
    for rule in rules {
        let step = &mut |shared: TermGraph| {
            let sides = rule.apply(&shared, shared.root()).and_then(|after| {
                Some([
                    labelled(&shared, shared.root(), &tops)?,
                    labelled(&after, after.root(), &tops)?,
                ])
            });
            found.extend(sides.map(|sides| Term::standardize(sides.each_ref())));
            if found.len() < effort.scale(MOST_GRAPHS) {
                Ok(())
            } else {
                Err(Limit::States)
            }
        };
        if rule.left().nodes().len() > LARGEST_FOLDED {
            return None;
        }
        analysis::for_each_quotient(rule.left(), old, budget, step).ok()?;
    }
    for (number, (symbol, sharing)) in tops.iter().enumerate() {
        for (kept, lost) in sharing.iter().unique().tuple_combinations() {
            let coarser = sharing
                .iter()
                .map(|own| if own == lost { kept } else { own })
                .collect_vec();
            let other = tops
                .iter()
                .position(|top| top.0 == *symbol && top.1 == pattern_of(&coarser))?;
            found.push([number, other].map(|top| {
                Term::apply(
                    Symbol(top as u32),
                    (0..sharing.len() as u32).map(|index| Term::from(Variable(index))),
                )
            }));
        }
    }
    let mut over_tops = System::new(signature);
    found
        .into_iter()
        .unique()
        .try_for_each(|[left, right]| over_tops.add_rule(TermRule::new(left, right)))
        .ok()?;
    let mut prover = Prover::new(&over_tops, budget);
    let proof = prover
        .attempt(Effort::LEAST)
        .or_else(|| prover.attempt(effort))?
        .ok()?;
    Some(GraphTermination::Tops(Box::new(over_tops), tops, proof))
}

/// Independent parts in which every critical pair is joinable.
pub(super) fn joinable_parts(
    system: &System,
    effort: Effort,
    budget: &Budget,
) -> Option<Vec<Vec<usize>>> {
    let parts = split(
        system,
        |one, other| are_crosswise_disjoint(one, other) && are_non_interfering(one, other),
        budget,
    )
    .ok()?;
    let limited = budget
        .clone()
        .with_states(effort.scale(MOST_GRAPHS) as u64)
        .with_steps(effort.scale(40).min(400) as u64);
    let joinable = |part: &Vec<usize>| {
        let rules = system.restrict(part.iter().copied()).graph_rules();
        rules.is_ok_and(|rules| {
            analysis::decide_confluence(&rules, system.signature(), &limited) == Ok(None)
        })
    };
    parts.iter().all(joinable).then_some(parts)
}

/// Two derivations from one collapsed tree that cannot be joined.
pub(super) fn peak(
    system: &System,
    effort: Effort,
    budget: &Budget,
) -> Option<[Vec<TermGraph>; 2]> {
    let rules = system.graph_rules().ok()?;
    let of_terms = analysis::term_pairs(system, budget)
        .map_while(Result::ok)
        .map(|pair| TermGraph::with_shared_variables(&pair.peak));
    let of_graphs = analysis::jungle_pairs(
        &rules,
        system.signature(),
        &budget.clone().with_states(effort.scale(MOST_GRAPHS) as u64),
    )
    .unwrap_or_default();
    let starts = of_terms
        .take(effort.scale(MOST_STARTS))
        .chain(of_graphs.into_iter().map(|pair| pair.peak));
    starts
        .unique()
        .take(effort.scale(100))
        .find_map(|start| reach(&rules, start, effort, budget).two_traps())
}
