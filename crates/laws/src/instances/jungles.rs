//! Random jungles.

use dpo_category::figure::Description;
use dpo_category::{Category, Morphism as _};
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism};
use dpo_jungle::{Jungle, Jungles};

use super::hypergraphs::{Palette, extend, restrict};
use crate::fixture::Fixture;
use crate::{Choices, Describe, Generate};

const SYMBOLS: Palette = Palette {
    shapes: &[("a", 1, 0, 0), ("g", 1, 1, 0), ("f", 1, 2, 0)],
    admits: Some(|graph| Jungle::new(graph).is_some()),
};

/// Retries a generator of hypergraph morphisms until it gives one between jungles.
fn retry(jungle: &Hypergraph, mut make: impl FnMut() -> Morphism) -> Morphism {
    (0..8)
        .map(|_| make())
        .find(|f| Jungles.is_morphism(f))
        .unwrap_or_else(|| Jungles.identity(jungle))
}

impl Generate for Jungles {
    fn object(&self, choices: &mut Choices) -> Hypergraph {
        extend(&Hypergraph::default(), 4, &SYMBOLS, choices)
            .codomain()
            .clone()
    }

    fn morphism_from(&self, jungle: &Hypergraph, choices: &mut Choices) -> Morphism {
        retry(jungle, || extend(jungle, 2, &SYMBOLS, choices))
    }

    fn morphism_into(&self, jungle: &Hypergraph, choices: &mut Choices) -> Morphism {
        retry(jungle, || restrict(jungle, choices))
    }

    fn is_morphism(&self, f: &Morphism) -> bool {
        Hypergraphs.is_morphism(f)
            && [f.domain(), f.codomain()]
                .into_iter()
                .all(|end| Jungle::new(end.clone()).is_some())
    }

    fn size(&self, jungle: &Hypergraph) -> usize {
        Hypergraphs.size(jungle)
    }
}

impl Fixture for Jungles {
    type Category = Self;

    fn category() -> Self {
        Self
    }
}

impl Describe for Jungles {
    fn describe(&self, jungle: &Hypergraph) -> Description {
        Hypergraphs.describe(jungle)
    }

    fn images(&self, morphism: &Morphism) -> Vec<usize> {
        Hypergraphs.images(morphism)
    }
}
