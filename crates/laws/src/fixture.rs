//! Types that stand for categories.

use crate::Generate;
use dpo_category::Product;
use dpo_category::finite::{FiniteLabels, Structures};

/// A type that stands for one category, since QuickCheck passes only types to a generator. Implement it
/// for your category, or for an empty type if the category is built from a schema or a type graph.
pub trait Fixture: 'static {
    /// The type of the category.
    type Category: Generate;

    /// The category.
    fn category() -> Self::Category;
}

impl<A: Fixture, B: Fixture> Fixture for Product<A, B> {
    type Category = Product<A::Category, B::Category>;

    fn category() -> Self::Category {
        Product(A::category(), B::category())
    }
}

/// Directed graphs with these labels.
impl<L: FiniteLabels + Default + 'static> Fixture for Structures<L> {
    type Category = Self;

    fn category() -> Self {
        Self::graphs(L::default())
    }
}
