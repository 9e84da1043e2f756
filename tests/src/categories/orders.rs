//! Orders of labels for tests.

use dpo_category::Rule;
use dpo_category::finite::{FiniteLabels, Labelled, LabelledMap, Labels, Structure, Structures};

/// These bit sets, by inclusion. The join is the least listed superset, if there is one.
#[derive(Clone, Copy)]
pub(super) struct Bits(pub(super) &'static [u8]);

impl Labels for Bits {
    type Label = u8;

    fn join(&self, one: &u8, other: &u8) -> Option<u8> {
        let both = one | other;
        self.0
            .iter()
            .copied()
            .filter(|own| own & both == both)
            .min()
    }

    fn meet(&self, one: &u8, other: &u8) -> u8 {
        one & other
    }

    fn has_all_joins(&self) -> bool {
        self.0
            .contains(&self.0.iter().fold(0, |all, own| all | own))
    }
}

impl FiniteLabels for Bits {
    fn all(&self) -> Vec<u8> {
        self.0.to_vec()
    }
}

/// A graph of nodes with these labels.
pub(super) fn nodes<T: Clone>(labels: &[T]) -> Labelled<T> {
    Labelled::new(Structure::graph(labels.len(), []), labels.to_vec()).unwrap()
}

/// The rule that raises the label of a node.
pub(super) fn raise<L: Labels<Label = u8>>(
    graphs: &Structures<L>,
    from: u8,
    to: u8,
) -> Rule<LabelledMap<u8>> {
    let leg = |label| {
        graphs
            .morphism(&nodes(&[from]), &nodes(&[label]), vec![0])
            .unwrap()
    };
    Rule::new(graphs, leg(from), leg(to)).unwrap()
}
