//! Initial pushouts (Ehrig, Ehrig, Prange and Taentzer 2006, Definition 6.1).

use super::Square;
use crate::{Complements, Cospan, Error, Pushouts, Refusal, Span};

/// The least pushout that has a given morphism as a side.
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{squares::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// // The rest of a path is attached to its first edge at one node.
/// let first = graphs.morphism(&graph(2, &[[0, 1]]), &graph(3, &[[0, 1], [1, 2]]), vec![0, 1, 3])?;
/// let square = graphs.initial_pushout(&first)?;
/// assert_eq!(square.span.apex(), &graph(1, &[]));
/// assert_eq!(square.cospan.right.domain(), &graph(2, &[[0, 1]]));
/// # Ok::<(), Error>(())
/// ```
pub trait InitialPushouts: Pushouts + Complements {
    /// The least `B → L` in M with which `matched: L → G` satisfies the gluing condition. It holds the items that
    /// `matched` identifies or changes, and those that the rest of `G` is attached to.
    ///
    /// # Errors
    ///
    /// If there is no least one.
    fn gluing_points(&self, matched: &Self::Morphism) -> Result<Self::Morphism, Error>;

    /// The pushout `L ← B → C`, `L → G ← C` over `matched: L → G` with the least boundary `B` and context `C`.
    ///
    /// # Errors
    ///
    /// If there is none.
    fn initial_pushout(&self, matched: &Self::Morphism) -> Result<Square<Self::Morphism>, Error> {
        let boundary = self.gluing_points(matched)?;
        let context = self
            .complement(&boundary, matched)
            .map_err(|refusal| match refusal {
                Refusal::Construction(error) => error,
                other => Error::Undefined(other.to_string()),
            })?;
        Ok(Square {
            span: Span {
                left: boundary,
                right: context.interface,
            },
            cospan: Cospan {
                left: matched.clone(),
                right: context.inclusion,
            },
        })
    }
}
