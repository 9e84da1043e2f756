//! The `forbid` clauses that rule out a given graph, the most general first.

use dpo_category::MatchKind;
use dpo_hypergraph::{
    Clause, Constants, Edge, Expr, Hypergraph, Item, Name, Operator, Value, edge, node,
};
use itertools::{Itertools, iproduct};

use super::breaches::node_names;
use crate::grammars::check::invariant::{Shape, Standing};

/// The most edges of a clause.
const MOST_EDGES: usize = 4;

pub(super) struct Candidates<'a> {
    pub(super) graph: &'a Hypergraph,
    pub(super) matching: MatchKind,
    /// What values are compared with.
    pub(super) constants: &'a [Value],
    /// The grammar's constants, whose names no variable may have.
    pub(super) reserved: &'a Constants,
    /// The edges that may be missing.
    pub(super) shapes: &'a [Shape],
}

/// Some edges of the graph, with a variable for each value.
struct Part {
    items: Vec<Item>,
    nodes: Vec<(Name, Name)>,
    variables: Vec<Name>,
    /// An edge that it has twice, as a pattern for any values.
    doubled: Option<Item>,
}

fn when(left: impl Into<Expr>, operator: Operator, right: impl Into<Expr>) -> Clause {
    Clause::When(Expr::binary(left, operator, right))
}

fn is_connected(edges: &[Edge<'_>]) -> bool {
    let mut reached = edges[0].nodes.to_vec();
    for edge in edges.iter().cycle().take(edges.len() * edges.len()) {
        if edge.nodes.iter().any(|node| reached.contains(node)) {
            reached.extend(edge.nodes);
        }
    }
    edges[1..]
        .iter()
        .all(|edge| edge.nodes.iter().any(|node| reached.contains(node)))
}

impl Candidates<'_> {
    /// Clauses of which many rule out the graph. Some may not fit the declarations.
    pub(super) fn all(&self) -> impl Iterator<Item = Clause> {
        (1..=MOST_EDGES).flat_map(|size| {
            let subsets = self.graph.edges().combinations(size);
            let subsets = subsets.sorted_by_key(|edges| !is_connected(edges));
            let parts = subsets.map(|edges| self.part(&edges)).collect_vec();
            let plain = parts
                .iter()
                .flat_map(|part| self.with_tests(part, vec![Vec::new()]));
            let compared = parts
                .iter()
                .flat_map(|part| self.with_tests(part, self.comparisons(part)));
            // To lack an edge is as much to say as to have one more.
            let smaller = self
                .graph
                .edges()
                .combinations(size - 1)
                .filter(|_| size == 2);
            let lacking = smaller
                .map(|edges| self.part(&edges))
                .flat_map(|part| self.with_tests(&part, self.absences(&part)));
            plain.chain(compared).chain(lacking).collect_vec()
        })
    }

    fn part(&self, edges: &[Edge<'_>]) -> Part {
        let nodes = edges
            .iter()
            .flat_map(|edge| edge.nodes)
            .copied()
            .unique()
            .collect_vec();
        let sorts = nodes
            .iter()
            .map(|&node| self.graph.sorts()[node].clone())
            .collect_vec();
        let names = node_names(&sorts).into_iter().map(Name::from).collect_vec();
        let named = |own: &[usize]| {
            own.iter()
                .filter_map(|node| Some(names[nodes.iter().position(|own| own == node)?].clone()))
                .collect_vec()
        };
        let item = |own: &Edge<'_>, value: &mut dyn FnMut() -> Name| {
            let bare = edge(own.label.clone(), named(own.sources), named(own.targets));
            own.values
                .iter()
                .fold(bare, |item, _| item.with_value(Expr::Name(value())))
        };
        let mut variables = Vec::new();
        let mut free_names = (1..)
            .map(|number| Name::from(format!("value{number}")))
            .filter(|name| self.reserved.iter().all(|(own, _)| own != name));
        let mut new_variable = || {
            variables.extend(free_names.next());
            variables[variables.len() - 1].clone()
        };
        let is_injective = self.matching == MatchKind::Injective;
        let place = |edge: &&Edge<'_>| {
            (
                edge.label.clone(),
                edge.sources.to_vec(),
                edge.targets.to_vec(),
            )
        };
        // Without injective matching only a count tells two parallel edges from one.
        let doubled = edges
            .iter()
            .duplicates_by(place)
            .next()
            .filter(|_| !is_injective);
        let listed = if is_injective {
            edges.iter().collect_vec()
        } else {
            edges.iter().unique_by(place).collect()
        };
        Part {
            items: listed
                .into_iter()
                .map(|own| item(own, &mut new_variable))
                .collect(),
            doubled: doubled.map(|own| item(own, &mut || "_".into())),
            nodes: names.iter().cloned().zip(sorts).collect(),
            variables,
        }
    }

    /// `part` forbidden with each of these tests, first however its nodes fall together, and then where they do not.
    fn with_tests(&self, part: &Part, tests: Vec<Vec<Clause>>) -> Vec<Clause> {
        let pairs = part.nodes.iter().tuple_combinations();
        let alike =
            pairs.filter(|(one, other)| self.matching != MatchKind::Injective && one.1 == other.1);
        let apart = alike
            .map(|(one, other)| {
                when(
                    Expr::Name(one.0.clone()),
                    Operator::NotEqual,
                    Expr::Name(other.0.clone()),
                )
            })
            .collect_vec();
        let single = apart.iter().map(|test| vec![test.clone()]);
        let distinctions = [Vec::new()]
            .into_iter()
            .chain(single)
            .chain((apart.len() > 1).then(|| apart.clone()));
        let twice = part.doubled.iter().map(|own| {
            when(
                Expr::count(vec![own.clone()], Vec::new()),
                Operator::Greater,
                1,
            )
        });
        let twice = twice.collect_vec();
        // Without declarations a sort is not inferred, and with subsorts a more general one is.
        let sorts = part.nodes.iter().filter(|(_, sort)| !sort.is_empty());
        let sorted = sorts
            .map(|(name, sort)| node(name.clone()).of_sort(sort.clone()))
            .chain(part.items.clone())
            .collect_vec();
        let listings = [part.items.clone(), sorted]
            .into_iter()
            .dedup()
            .collect_vec();
        let all = iproduct!(distinctions, tests, listings);
        all.map(|(distinct, tests, items)| {
            Clause::Forbid(items, [distinct, twice.clone(), tests].concat())
        })
        .collect()
    }

    fn comparisons(&self, part: &Part) -> Vec<Vec<Clause>> {
        let variables = part.variables.iter().cloned().map(Expr::Name);
        let with_constants = iproduct!(
            self.constants.iter().cloned().map(Expr::Value),
            variables.clone()
        );
        let operands = with_constants
            .map(|(constant, variable)| (variable, constant))
            .chain(variables.tuple_combinations());
        let operators = [
            Operator::Less,
            Operator::Greater,
            Operator::LessOrEqual,
            Operator::GreaterOrEqual,
            Operator::NotEqual,
            Operator::Equal,
        ];
        iproduct!(operators, operands.collect_vec())
            .map(|(operator, (left, right))| vec![when(left, operator, right)])
            .collect()
    }

    /// That a node of `part` has no edge of some shape at some place.
    fn absences(&self, part: &Part) -> Vec<Vec<Clause>> {
        let shapes = self
            .shapes
            .iter()
            .filter(|shape| shape.standing == Standing::Exact);
        let places = shapes.flat_map(|shape| (0..shape.ends).map(move |place| (shape, place)));
        let absence = |((name, _), (shape, place)): (&(Name, Name), (&Shape, usize))| {
            let end = |own: usize| {
                if own == place {
                    name.clone()
                } else {
                    format!("other{}", own + usize::from(own < place)).into()
                }
            };
            let [sources, targets] = [0..shape.sources, shape.sources..shape.ends]
                .map(|ends| ends.map(end).collect_vec());
            let bare = edge(shape.label.clone(), sources, targets);
            let item = shape
                .values
                .iter()
                .fold(bare, |item, _| item.with_value(Expr::Name("_".into())));
            vec![Clause::Forbid(vec![item], Vec::new())]
        };
        iproduct!(&part.nodes, places).map(absence).collect()
    }
}
