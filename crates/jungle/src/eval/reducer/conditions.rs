//! The sides of conditions that were evaluated at one redex, so that the next rule need not repeat them.

use super::cells::{Cells, bound_to};
use super::matcher::Bindings;
use crate::{Node, TermGraph};

struct Evaluated<'a> {
    side: &'a TermGraph,
    bindings: Bindings,
    normal_form: Node,
}

#[derive(Default)]
pub(super) struct Sides<'a>(Vec<Evaluated<'a>>);

impl<'a> Sides<'a> {
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// The nodes that must outlive a collection.
    pub(super) fn nodes(&self) -> impl Iterator<Item = Node> {
        self.0.iter().flat_map(|known| {
            known
                .bindings
                .iter()
                .map(|binding| binding.1)
                .chain([known.normal_form])
        })
    }

    pub(super) fn insert(
        &mut self,
        side: &'a TermGraph,
        bindings: &Bindings,
        normal_form: Node,
        cells: &mut Cells,
    ) {
        if self.find(side, bindings, cells).is_none() {
            self.0.push(Evaluated {
                side,
                bindings: bindings.clone(),
                normal_form,
            });
        }
    }

    /// The normal form of `side` under `bindings`, if the same term was evaluated.
    pub(super) fn find(
        &self,
        side: &TermGraph,
        bindings: &Bindings,
        cells: &mut Cells,
    ) -> Option<Node> {
        let mut is_same = |known: &Evaluated<'_>| {
            let mut same_node = |node: Node| {
                let own = bound_to(bindings, side.head(node));
                match own.zip(bound_to(&known.bindings, known.side.head(node))) {
                    Some((one, other)) => cells.find(one) == cells.find(other),
                    None => {
                        side.head(node) == known.side.head(node)
                            && side.arguments(node) == known.side.arguments(node)
                    }
                }
            };
            side.nodes().len() == known.side.nodes().len() && side.nodes().all(&mut same_node)
        };
        self.0
            .iter()
            .find(|known| is_same(known))
            .map(|known| known.normal_form)
    }
}
