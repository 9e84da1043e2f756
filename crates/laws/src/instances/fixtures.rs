//! Types that stand for the categories of the ready schemas.

use dpo_presheaf::{Presheaves, Schema, SimpleGraphs};

use crate::fixture::Fixture;

macro_rules! fixtures {
    ($($name:ident: $schema:ident,)*) => {$(
        #[doc = concat!("Stands for the instances of [`Schema::", stringify!($schema), "`].")]
        #[derive(Clone, Copy, Debug)]
        pub struct $name;

        impl Fixture for $name {
            type Category = Presheaves;

            fn category() -> Presheaves {
                Presheaves::new(Schema::$schema())
            }
        }
    )*};
}

fixtures! {
    Sets: sets,
    DirectedGraphs: directed_graphs,
    SymmetricGraphs: symmetric_graphs,
    ReflexiveGraphs: reflexive_graphs,
    PetriNets: petri_nets,
    SemiSimplicialSets: semi_simplicial_sets,
}

/// With the edge-reflecting monomorphisms as M.
impl Fixture for SimpleGraphs {
    type Category = Self;

    fn category() -> Self {
        Self::EdgeReflecting
    }
}
