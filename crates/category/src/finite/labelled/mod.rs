//! A ready category: structures whose items have labels from an order of your own.

mod category;
mod copying;
mod maps;
mod names;
mod objects;
mod partial;
mod search;

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;

pub use category::Violation;
pub use names::{BadSorts, Sort};
pub use objects::IllFormed;
pub use partial::PartialLabels;

use super::{Function, Structure};
use crate::{Arrow, Error};

/// A partial order of labels. A morphism may raise a label, and gluing joins labels.
pub trait Labels {
    /// A label. Its `Ord` is any total order, and its `Debug` tells all labels apart.
    type Label: Clone + fmt::Debug + Ord;

    /// The least label above both, if any is above both.
    fn join(&self, one: &Self::Label, other: &Self::Label) -> Option<Self::Label>;

    /// The greatest label below both.
    fn meet(&self, one: &Self::Label, other: &Self::Label) -> Self::Label;

    /// Whether every two labels have a join, so that gluing [never fails](crate::Pushouts::has_all_pushouts).
    fn has_all_joins(&self) -> bool {
        false
    }

    /// Whether a rule may take labels away. If so, a match must be injective and keep every label
    /// as it is. If not, the left leg of a rule must keep them.
    fn relabels(&self) -> bool {
        false
    }
}

/// Finitely many labels. The law kit draws from them, and the engine's encoding numbers them.
pub trait FiniteLabels: Labels {
    /// Every label, the simplest first.
    fn all(&self) -> Vec<Self::Label>;
}

impl FiniteLabels for () {
    fn all(&self) -> Vec<()> {
        vec![()]
    }
}

/// No labels.
impl Labels for () {
    type Label = ();

    fn join(&self, (): &(), (): &()) -> Option<()> {
        Some(())
    }

    fn meet(&self, (): &(), (): &()) {}

    fn has_all_joins(&self) -> bool {
        true
    }
}

/// A [`Structure`] with a label on each item. Cheap to clone.
#[derive(Clone, PartialEq, Eq)]
pub struct Labelled<T> {
    structure: Arc<Structure>,
    labels: Arc<[T]>,
}

impl<T> Labelled<T> {
    /// The structure with these labels. `None` if their number is wrong, a link leads to no item, or two items of one
    /// colour link to different colours. [`Structures::object_of`] says why.
    pub fn new(structure: Structure, labels: Vec<T>) -> Option<Self> {
        let fits = labels.len() == structure.len() && objects::has_types(&structure);
        fits.then(|| Self::unchecked(structure, labels))
    }

    fn unchecked(structure: Structure, labels: Vec<T>) -> Self {
        Self {
            structure: Arc::new(structure),
            labels: labels.into(),
        }
    }

    /// Its items and links.
    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    /// The label of each item.
    pub fn labels(&self) -> &[T] {
        &self.labels
    }
}

impl<T: fmt::Debug> fmt::Debug for Labelled<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items = self.labels.iter().enumerate().map(|(item, label)| {
            match format!("{label:?}").as_str() {
                "()" => self.structure.show(item),
                label => format!("{} {label}", self.structure.show(item)),
            }
        });
        write!(f, "{{{}}}", items.format(", "))
    }
}

/// A morphism of [`Structures`]: one function for all items.
pub type LabelledMap<T> = Arrow<Labelled<T>, Function>;

/// The category of the [`Labelled`] structures with labels from `L`. It has every trait that
/// double-pushout rewriting can use, and the law kit tests an order of labels through it.
///
/// ```
/// use dpo_category::finite::{Labelled, Labels, Structure, Structures};
/// use dpo_category::{MatchKind, Matching};
///
/// /// A pattern's number is a lower bound.
/// struct AtLeast;
///
/// impl Labels for AtLeast {
///     type Label = u8;
///
///     fn join(&self, one: &u8, other: &u8) -> Option<u8> {
///         Some(*one.max(other))
///     }
///     fn meet(&self, one: &u8, other: &u8) -> u8 {
///         *one.min(other)
///     }
/// }
///
/// let pattern = Labelled::new(Structure::graph(1, []), vec![5]).unwrap();
/// let host = Labelled::new(Structure::graph(3, []), vec![4, 5, 6]).unwrap();
/// assert_eq!(Structures::graphs(AtLeast).morphisms(&pattern, &host, MatchKind::Any).len(), 2);
/// ```
#[derive(Clone, Debug)]
pub struct Structures<L> {
    types: Structure,
    sorts: Arc<[Sort]>,
    labels: L,
}

impl Structures<()> {
    /// Directed graphs without labels.
    pub fn plain() -> Self {
        Self::graphs(())
    }

    /// `structure` as an object.
    ///
    /// # Panics
    ///
    /// If it is none. For a structure that comes from input, use [`object_of`](Self::object_of).
    #[track_caller]
    pub fn unlabelled(&self, structure: Structure) -> Labelled<()> {
        let labels = vec![(); structure.len()];
        match self.object_of(structure, labels) {
            Ok(object) => object,
            Err(error) => panic!("the structure is no object: {error}"),
        }
    }
}

impl<L: Labels> Structures<L> {
    /// The structures in which an item of colour `c` links to items of the colours `links[c]`.
    /// `None` if one of those is beyond the list. [`named`](Self::named) gives sorts and links names.
    pub fn new(links: &[&[usize]], labels: L) -> Option<Self> {
        if links.concat().iter().any(|&colour| colour >= links.len()) {
            return None;
        }
        let mut types = Structure::default();
        for (colour, links) in links.iter().enumerate() {
            types.push(colour, links.iter().copied());
        }
        Some(Self {
            sorts: names::numbered_sorts(&types),
            types,
            labels,
        })
    }

    /// Directed graphs, as [`Structure::graph`] makes them. The sorts are `node` and `edge`, and the links `source`
    /// and `target`.
    pub fn graphs(labels: L) -> Self {
        Self {
            types: Structure::graph(1, [[0, 0]]),
            sorts: names::graph_sorts(),
            labels,
        }
    }

    /// An item for each colour, with links to the colours that such an item links to.
    pub fn types(&self) -> &Structure {
        &self.types
    }

    /// Its order of labels.
    pub fn labels(&self) -> &L {
        &self.labels
    }

    /// Whether a morphism may take `lower` to `upper`.
    pub fn is_below(&self, lower: &L::Label, upper: &L::Label) -> bool {
        self.labels.meet(lower, upper) == *lower
    }

    fn arrow(
        &self,
        domain: &Labelled<L::Label>,
        codomain: &Labelled<L::Label>,
        map: Function,
    ) -> Result<LabelledMap<L::Label>, Error> {
        let mut pairs = domain.labels.iter().zip(map.images());
        if !domain.structure.is_morphism(&map, &codomain.structure)
            || !pairs.all(|(label, &image)| self.is_below(label, &codomain.labels[image]))
        {
            return Err(Error::NoMediator);
        }
        Ok(Arrow::new(domain, codomain, map))
    }
}
