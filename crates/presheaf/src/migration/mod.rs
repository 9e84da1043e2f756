//! Moving instances and rules along a morphism of schemas (Spivak 2012).

mod builder;
mod instances;
mod named;
mod rules;

use dpo_category::{Budget, Error, Limit};
use dpo_hypergraph::Value;

pub use builder::{SchemaMorphismBuilder, SchemaMorphismError};

use crate::{Encoding, Presheaves};

/// A translation of one schema, the source, into another, the target. It sends each sort to a sort, each arrow to a path,
/// and each value to a value at the end of a path, so that the equations of the source follow from those of the target.
///
/// Instances, homomorphisms and rules [move along it](Migrate), in both directions.
///
/// ```
/// use dpo_category::Budget;
/// use dpo_presheaf::{Migrate, NamedInstance, Schema, SchemaMorphism, element};
///
/// // Each sort and arrow goes to the one with its name.
/// let [directed, symmetric] = [Schema::directed_graphs(), Schema::symmetric_graphs()];
/// let along = SchemaMorphism::builder(&directed, &symmetric).build()?;
///
/// // Pushing forward gives the edge a reverse, and pulling back forgets that the two belong together.
/// let one_way = NamedInstance::from_items(&directed, [element("", "edge", ["a", "b"])])?;
/// let two_ways = one_way.push_forward(&along, &Budget::default())?.pull_back(&along)?;
/// assert_eq!(two_ways.sizes(), [2, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SchemaMorphism {
    source: Presheaves,
    target: Presheaves,
    /// That of the target, in which instances are completed.
    encoding: Encoding,
    /// For each sort of the source, one of the target.
    sorts: Vec<usize>,
    /// For each arrow of the source, a path of arrows of the target.
    arrows: Vec<Vec<usize>>,
    /// For each value of the source, where the target has it.
    values: Vec<ValuePath>,
    /// For each value of the target, what an element gets if nothing is pushed forward to it.
    defaults: Vec<Option<Value>>,
}

/// Some arrows, and then a value, by their numbers in a schema.
#[derive(Clone, Debug)]
struct ValuePath {
    arrows: Vec<usize>,
    value: usize,
}

impl SchemaMorphism {
    /// The category of the instances of its source.
    pub fn source(&self) -> &Presheaves {
        &self.source
    }

    /// The category of the instances of its target.
    pub fn target(&self) -> &Presheaves {
        &self.target
    }
}

/// What moves along a [`SchemaMorphism`]. Pushing forward is left adjoint to pulling back.
///
/// Both keep pushouts. So both take a double-pushout step to a step of the moved rule, if the moved match is of the
/// rule's kind and satisfies the moved conditions. That is not a given: a rule that forbids a loop never applies once
/// edges are forgotten. For rules that take any match, a condition that is pushed forward holds of a match just if the
/// original holds in the host that is pulled back.
///
/// ```
/// use dpo_category::{Category, Initial, Morphism, Rewriting, Rule, Budget};
/// use dpo_presheaf::{Migrate, Schema, SchemaMorphism};
///
/// // A rule on sets deletes an element. Pushed forward to the edges of graphs, it deletes an edge with both its ends.
/// let along = SchemaMorphism::builder(&Schema::sets(), &Schema::directed_graphs()).sort("element", "edge").build()?;
/// let (sets, graphs) = (along.source(), along.target());
/// let left = sets.initial_morphism(&sets.instance(&[1], vec![])?);
/// let rule = Rule::new(sets, left.clone(), sets.identity(left.domain()))?.push_forward(&along, &Budget::default())?;
///
/// let host = graphs.instance(&[3, 1], vec![vec![0], vec![1]])?;
/// assert_eq!(graphs.first_step(&rule, &host)?.result().sizes(), [1, 0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Migrate: Sized {
    /// From the target to the source (Δ): each sort gets the elements of its image, and each arrow follows its path. It
    /// takes linear time.
    ///
    /// # Errors
    ///
    /// If this is over another schema than the target, or has a condition that is a function.
    fn pull_back(&self, along: &SchemaMorphism) -> Result<Self, MigrationError>;

    /// From the source to the target (Σ): each element gets the image of its sort. The images that it then lacks are fresh
    /// elements, and elements become one where the target demands it.
    ///
    /// # Errors
    ///
    /// If this is over another schema than the source, the result is infinite or does not exist, or at a limit.
    fn push_forward(&self, along: &SchemaMorphism, budget: &Budget)
    -> Result<Self, MigrationError>;
}

/// Why something does not move along a [`SchemaMorphism`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MigrationError {
    /// It is not over the schema at which the move starts.
    #[error("this is no instance of the schema at which the migration starts")]
    OtherSchema,
    /// The fresh images of an element with this sort of the target did not come to an end. Whether they ever would is
    /// undecidable, so the search gives up after 10,000.
    #[error(
        "an element of sort `{0}` would need infinitely many fresh images, or too many to tell"
    )]
    Infinite(String),
    /// Two values are pushed forward to one place.
    #[error("`{value}` of {element} would be both {} and {}", values[0], values[1])]
    TwoValues {
        /// The name of the value in the target.
        value: String,
        /// The element, by its name or its sort.
        element: String,
        /// What arrives there.
        values: Box<[Value; 2]>,
    },
    /// No value is pushed forward to a place, and it has no [default](SchemaMorphismBuilder::default_value).
    #[error("`{value}` of {element} would have no value; give it a default")]
    NoValue {
        /// The name of the value in the target.
        value: String,
        /// The element, by its name or its sort.
        element: String,
    },
    /// The left leg of a rule is injective, but would not be once it is pushed forward.
    #[error("pushed forward, the rule would clone: its left side makes kept elements one")]
    Cloning,
    /// The parts of a rule cannot be moved, or their images make no rule.
    #[error(transparent)]
    Rule(#[from] Error),
    /// The budget ran out.
    #[error(transparent)]
    Limit(#[from] Limit),
}
