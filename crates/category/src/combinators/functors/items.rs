//! The functor that keeps the items of one sort.

use super::{Functor, Origin, Origins, PreservesColimits};
use crate::Arrow;
use crate::finite::{BadSorts, Function, Labelled, LabelledMap, Labels, Structures};

/// The functor that takes a structure to the set of its items of one sort, such as a graph to its nodes.
///
/// ```
/// use dpo_category::combinators::{Functor, ItemsOf};
/// use dpo_category::finite::{Structure, Structures};
///
/// let graphs = Structures::plain();
/// let path = graphs.unlabelled(Structure::graph(3, [[0, 1], [1, 2]]));
/// let edges = ItemsOf::new(graphs, "edge")?;
/// assert_eq!(edges.object(&path), edges.target().set(2));
/// # Ok::<(), dpo_category::finite::BadSorts>(())
/// ```
#[derive(Clone, Debug)]
pub struct ItemsOf<L> {
    structures: Structures<L>,
    sets: Structures<()>,
    colour: usize,
}

impl<L: Labels> ItemsOf<L> {
    /// The functor for the sort with this name.
    ///
    /// # Errors
    ///
    /// If there is no such sort.
    pub fn new(structures: Structures<L>, sort: &str) -> Result<Self, BadSorts> {
        Ok(Self {
            colour: structures.colour_of(sort)?,
            sets: Structures::sets(sort),
            structures,
        })
    }

    fn inclusion(&self, object: &Labelled<L::Label>) -> Function {
        let colours = object.structure().colours();
        Function::subset(colours.len(), |item| colours[item] == self.colour)
    }
}

impl<L: Labels> Functor for ItemsOf<L> {
    type Source = Structures<L>;
    type Target = Structures<()>;

    fn source(&self) -> &Structures<L> {
        &self.structures
    }

    fn target(&self) -> &Structures<()> {
        &self.sets
    }

    fn morphism(&self, f: &LabelledMap<L::Label>) -> LabelledMap<()> {
        let [from, to] = [&f.domain, &f.codomain].map(|end| self.inclusion(end));
        let onward = from.then(&f.map).ok();
        let map = onward.and_then(|onward| onward.lift(&to));
        Arrow {
            domain: self.sets.set(from.images().len()),
            codomain: self.sets.set(to.images().len()),
            map: map.expect("a morphism keeps sorts"),
        }
    }
}

impl<L: Labels> PreservesColimits for ItemsOf<L> {}

impl<L: Labels> Origins for ItemsOf<L> {
    fn origins(&self, object: &Labelled<L::Label>) -> Vec<Vec<Origin>> {
        let inclusion = self.inclusion(object);
        let items = inclusion.images().iter().copied();
        items.map(Origin::copy_of).collect()
    }
}
