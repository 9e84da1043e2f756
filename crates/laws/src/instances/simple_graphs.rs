//! Random simple graphs.

use dpo_category::Morphism;
use dpo_category::figure::Description;
use dpo_category::finite::{Classes, Function, Structure, Structures};
use dpo_presheaf::{SimpleGraph, SimpleGraphs, SimpleMorphism};
use itertools::{Itertools, iproduct};

use crate::generate::some_items;
use crate::{Choices, Describe, Enumerate, Generate, Objects};

fn grow(
    nodes: usize,
    edges: impl Iterator<Item = (usize, usize)>,
    most: usize,
    choices: &mut Choices,
) -> SimpleGraph {
    let added = choices.list(most.min(nodes * nodes), |choices| {
        (choices.below(nodes), choices.below(nodes))
    });
    SimpleGraph::new(nodes, edges.chain(added)).expect("the edges lie among the nodes")
}

impl Generate for SimpleGraphs {
    fn object(&self, choices: &mut Choices) -> SimpleGraph {
        grow(choices.below(4), std::iter::empty(), 3, choices)
    }

    fn morphism_from(&self, graph: &SimpleGraph, choices: &mut Choices) -> SimpleMorphism {
        let old = graph.node_count();
        let size = graph.node_count() + choices.below(2);
        let mut classes = Classes::new(size);
        choices.list(size.min(1), |choices| {
            classes.union(choices.below(size), choices.below(size))
        });
        let map = Function::subset(size, |node| node < old)
            .then(&classes.quotient())
            .expect("the functions meet");
        let larger = grow(
            *map.codomain(),
            graph.edges().map(|(from, to)| (map[from], map[to])),
            2,
            choices,
        );
        SimpleMorphism::new(graph, &larger, map).expect("every edge has an image")
    }

    fn morphism_into(&self, graph: &SimpleGraph, choices: &mut Choices) -> SimpleMorphism {
        let nodes = some_items(graph.node_count(), choices.one_in(3), choices);
        let thin = choices.one_in(3);
        let edges = iproduct!(0..nodes.len(), 0..nodes.len()).filter(|&(from, to)| {
            graph.edges().contains(&(nodes[from], nodes[to])) && !(thin && choices.below(2) == 0)
        });
        let part =
            SimpleGraph::new(nodes.len(), edges).zip(Function::new(nodes, graph.node_count()));
        part.and_then(|(part, map)| SimpleMorphism::new(&part, graph, map))
            .expect("every edge has an image")
    }

    fn is_morphism(&self, f: &SimpleMorphism) -> bool {
        SimpleMorphism::new(f.domain(), f.codomain(), f.nodes().clone()).is_some()
    }

    fn size(&self, graph: &SimpleGraph) -> usize {
        graph.node_count() + graph.edges().count()
    }
}

impl Enumerate for SimpleGraphs {
    fn objects(&self, size: usize) -> Objects<'_, SimpleGraph> {
        let with_nodes = move |nodes: usize| {
            let choices = iproduct!(0..nodes, 0..nodes).combinations(size - nodes);
            choices.filter_map(move |edges| SimpleGraph::new(nodes, edges))
        };
        Box::new((0..=size).flat_map(with_nodes))
    }
}

impl Describe for SimpleGraphs {
    fn describe(&self, graph: &SimpleGraph) -> Description {
        let graphs = Structures::plain();
        let edges = graph.edges().map(<[usize; 2]>::from);
        graphs.describe(&graphs.unlabelled(Structure::graph(graph.node_count(), edges)))
    }

    fn images(&self, morphism: &SimpleMorphism) -> Vec<usize> {
        let nodes = morphism.nodes();
        let codomain = morphism.codomain();
        let edges = morphism.domain().edges().map(|(from, to)| {
            let earlier = codomain
                .edges()
                .take_while(|&edge| edge < (nodes[from], nodes[to]));
            codomain.node_count() + earlier.count()
        });
        nodes.images().iter().copied().chain(edges).collect()
    }
}
