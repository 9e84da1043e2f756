//! Pointed graphs: the coslice of graphs under one node.

use dpo::category::explore::{Options, RuleSystem, explore};
use dpo::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let graphs = Structures::plain();
    let pointed = Coslice::new(graphs.clone(), graphs.set(1));
    check!(pointed).assert_lawful();

    // An object is a morphism from the one node, here always to node 0.
    let graph = |nodes, edges: &[[usize; 2]]| {
        let graph = graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
        graphs.morphism(pointed.interface(), &graph, vec![0])
    };

    // The rule cuts an edge that leaves the point.
    let [ends, edge] = [graph(2, &[])?, graph(2, &[[0, 1]])?];
    let left = graphs.morphism(ends.codomain(), edge.codomain(), vec![0, 1])?;
    let left = pointed.morphism(&ends, &edge, left)?;
    let rules = [Rule::new(&pointed, left, pointed.identity(&ends))?];

    // Two edges of the three can go, in either order.
    let start = graph(3, &[[0, 1], [0, 2], [1, 2]])?;
    let system = RuleSystem::new(&pointed, &rules, start);
    let space = explore(&system, &Options::default())?;
    println!("{} states", space.states().len());
    assert_eq!(space.states().len(), 4);
    Ok(())
}
