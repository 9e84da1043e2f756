//! Lists of nodes that need no type annotation.

use crate::Name;

/// A list of the names of nodes: an array of up to twelve, a slice or a vector. `[]` needs no type.
pub trait Nodes {
    /// The names, in order.
    fn names(self) -> Vec<Name>;
}

impl Nodes for [&str; 0] {
    fn names(self) -> Vec<Name> {
        Vec::new()
    }
}

macro_rules! arrays {
    ($($length:literal)*) => {$(
        impl<N: Into<Name>> Nodes for [N; $length] {
            fn names(self) -> Vec<Name> {
                Vec::from(self).names()
            }
        }
    )*};
}

arrays!(1 2 3 4 5 6 7 8 9 10 11 12);

impl<N: Into<Name>> Nodes for Vec<N> {
    fn names(self) -> Vec<Name> {
        self.into_iter().map(Into::into).collect()
    }
}

impl<N: Into<Name> + Clone> Nodes for &[N] {
    fn names(self) -> Vec<Name> {
        self.to_vec().names()
    }
}
