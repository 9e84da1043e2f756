//! Monomorphisms and images, from kernel pairs and cokernel pairs.

use crate::{Cospan, Error, Matching, Morphism, Pullbacks, Pushouts, Span};

/// A morphism `A → B` as `A → I → B`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Factorisation<M> {
    /// `A → I`.
    pub onto: M,
    /// `I → B`.
    pub inclusion: M,
}

fn twice<M: Morphism>(morphism: &M) -> [M; 2] {
    [morphism.clone(), morphism.clone()]
}

/// Whether no two morphisms become equal when `morphism` follows them. This does not depend on the category's M.
///
/// # Errors
///
/// If the category refuses to pull it back along itself.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{squares::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// assert!(!is_monomorphism(&graphs, &graphs.morphism(&graph(2, &[]), &graph(1, &[]), vec![0, 0])?)?);
/// # Ok::<(), Error>(())
/// ```
pub fn is_monomorphism<C: Pullbacks>(category: &C, morphism: &C::Morphism) -> Result<bool, Error> {
    let kernel = category.pullback(morphism, morphism)?;
    Ok(kernel.left == kernel.right)
}

/// Whether `morphism` is the equaliser of two morphisms. This does not depend on the category's M.
///
/// # Errors
///
/// Those of [`image`].
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{squares::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// assert!(is_regular_monomorphism(&graphs, &graphs.morphism(&graph(2, &[]), &graph(2, &[[0, 1]]), vec![0, 1])?)?);
/// # Ok::<(), Error>(())
/// ```
pub fn is_regular_monomorphism<C: Pushouts + Pullbacks + Matching>(
    category: &C,
    morphism: &C::Morphism,
) -> Result<bool, Error> {
    Ok(category.inverse(&image(category, morphism)?.onto).is_some())
}

/// Factors `morphism` through the least regular subobject that holds it. In simple graphs that is an induced subgraph,
/// and with labels it has those of the codomain.
///
/// # Errors
///
/// If the category refuses to push it out along itself, or to pull the result back.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{squares::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// let folded = graphs.morphism(&graph(2, &[]), &graph(2, &[[0, 1]]), vec![1, 1])?;
/// assert_eq!(image(&graphs, &folded)?.inclusion.domain(), &graph(1, &[]));
/// # Ok::<(), Error>(())
/// ```
pub fn image<C: Pushouts + Pullbacks>(
    category: &C,
    morphism: &C::Morphism,
) -> Result<Factorisation<C::Morphism>, Error> {
    let cokernel = category.pushout(morphism, morphism)?;
    // The two legs have a common retraction, so their pullback is their equaliser.
    let equaliser = category.pullback(&cokernel.left, &cokernel.right)?;
    let [left, right] = twice(morphism);
    Ok(Factorisation {
        onto: category.pullback_mediator(&equaliser, &Span { left, right })?,
        inclusion: equaliser.left,
    })
}

/// Factors `morphism` through the quotient that identifies what it identifies. In simple graphs that has only the
/// edges that are hit. For graphs and other presheaves it is the [`image`].
///
/// # Errors
///
/// If the category refuses to pull it back along itself, or to push the result out.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{squares::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// let folded = graphs.morphism(&graph(2, &[]), &graph(2, &[[0, 1]]), vec![1, 1])?;
/// assert_eq!(coimage(&graphs, &folded)?.onto.codomain(), &graph(1, &[]));
/// # Ok::<(), Error>(())
/// ```
pub fn coimage<C: Pushouts + Pullbacks>(
    category: &C,
    morphism: &C::Morphism,
) -> Result<Factorisation<C::Morphism>, Error> {
    let kernel = category.pullback(morphism, morphism)?;
    // The two legs have a common section, so their pushout is their coequaliser.
    let coequaliser = category.pushout(&kernel.left, &kernel.right)?;
    let [left, right] = twice(morphism);
    Ok(Factorisation {
        inclusion: category.pushout_mediator(&coequaliser, &Cospan { left, right })?,
        onto: coequaliser.left,
    })
}
