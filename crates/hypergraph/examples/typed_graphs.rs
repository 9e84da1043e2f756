//! A grammar on graphs that a slice types: every client gets a server, though all nodes and edges look alike.

use dpo_category::{Budget, Condition, Derivation, Rule, Slice};
use dpo_hypergraph::{GraphError, Hypergraph, Hypergraphs, Morphism};

const CLIENT: usize = 0;
const SERVER: usize = 1;

fn graph(nodes: usize, edges: &[(usize, usize)]) -> Result<Hypergraph, GraphError> {
    let mut builder = Hypergraph::builder();
    (0..nodes).for_each(|_| _ = builder.add_node(""));
    edges
        .iter()
        .for_each(|&(from, to)| _ = builder.add_edge("e", [], &[from], &[to]));
    builder.build()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The type graph allows only edges from a client to a server. An object is a morphism into it.
    let networks = Slice::new(Hypergraphs, graph(2, &[(CLIENT, SERVER)])?);
    let typed = |types: &[usize], edges: &[(usize, usize)]| {
        Morphism::new(
            &graph(types.len(), edges)?,
            networks.types(),
            types.to_vec(),
            vec![0; edges.len()],
        )
    };
    assert!(typed(&[CLIENT, CLIENT], &[(0, 1)]).is_err());

    // Each morphism of the rule leaves a client and a server that are not yet joined.
    let into = |larger: Morphism| -> Result<_, Box<dyn std::error::Error>> {
        Ok(networks.inherit(
            &larger,
            Morphism::new(
                &graph(2, &[])?,
                dpo_category::Morphism::domain(&larger),
                vec![0, 1],
                vec![],
            )?,
        )?)
    };
    let apart = into(typed(&[CLIENT, SERVER], &[])?)?;
    let joined = into(typed(&[CLIENT, SERVER], &[(0, 1)])?)?;
    let served_elsewhere = into(typed(&[CLIENT, SERVER, SERVER], &[(0, 2)])?)?;
    let connect =
        Rule::new(&networks, apart, joined)?.with_condition(Condition::forbid(served_elsewhere))?;

    let mut run = Derivation::new(typed(&[CLIENT, SERVER, CLIENT, SERVER, CLIENT], &[(0, 3)])?);
    run.normalize(&networks, &[connect], &Budget::default())?;
    println!("{}", dpo_category::Morphism::domain(run.result()));
    assert_eq!(run.steps().len(), 2);
    Ok(())
}
