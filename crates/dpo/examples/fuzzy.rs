//! Fuzzy graphs: each item belongs to its graph to some degree, which a morphism may raise.

use dpo::prelude::*;

struct Percent;

impl Labels for Percent {
    type Label = u8;

    fn join(&self, one: &u8, other: &u8) -> Option<u8> {
        Some(*one.max(other))
    }

    fn meet(&self, one: &u8, other: &u8) -> u8 {
        *one.min(other)
    }
}

impl FiniteLabels for Percent {
    fn all(&self) -> Vec<u8> {
        vec![0, 50, 100]
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let graphs = Structures::graphs(Percent);
    check!(graphs).assert_lawful();

    // A pattern's degree is a lower bound.
    let likely = graphs.object_of(Structure::graph(1, []), vec![50])?;
    let host = graphs.object_of(Structure::graph(3, []), vec![0, 50, 100])?;
    println!("{}", graphs.describe(&host));
    assert_eq!(graphs.morphisms(&likely, &host, MatchKind::Any).len(), 2);
    Ok(())
}
