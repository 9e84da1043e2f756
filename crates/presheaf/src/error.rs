//! Why a schema, an instance or a homomorphism cannot be made.

/// Why something is not a schema, an instance or a homomorphism.
///
/// ```
/// use dpo_presheaf::{Schema, SchemaError};
///
/// let error = Schema::sets().with_arrow("next", "element", "cell").unwrap_err();
/// assert_eq!(error, SchemaError::UnknownSort("cell".into()));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SchemaError {
    /// Two sorts have this name.
    #[error("the sort `{0}` is declared twice")]
    SortTwice(String),
    /// Two arrows have this name.
    #[error("the arrow `{0}` is declared twice")]
    ArrowTwice(String),
    /// Two values, or a value and a sort, have this name of the form `sort.value`.
    #[error("`{0}` is declared twice")]
    ValueTwice(String),
    /// No sort has this name.
    #[error("there is no sort `{0}`")]
    UnknownSort(String),
    /// No arrow has this name.
    #[error("there is no arrow `{0}`")]
    UnknownArrow(String),
    /// The sides of an equation are not parallel paths.
    #[error("the two sides are not paths between the same two sorts")]
    NotParallel,
    /// There is not one size for each sort.
    #[error("{wanted} sizes are needed, not {found}")]
    Sizes {
        /// The number of sorts.
        wanted: usize,
        /// The number of sizes.
        found: usize,
    },
    /// There is not one function for each arrow of an instance, or for each sort of a homomorphism.
    #[error("{wanted} functions are needed, not {found}")]
    Functions {
        /// The number of arrows or sorts.
        wanted: usize,
        /// The number of functions.
        found: usize,
    },
    /// A list of images is no function between its sets.
    #[error("`{name}` needs {from} images, each below {to}")]
    NotAFunction {
        /// The arrow or the sort that it is for.
        name: String,
        /// The size of its domain.
        from: usize,
        /// The size of its codomain.
        to: usize,
    },
    /// An instance breaks an equation.
    #[error("the equation `{equation}` fails at {start} {element}: its paths end at {end} {} and at {end} {}", images[0], images[1])]
    BrokenEquation {
        /// The number of the equation.
        number: usize,
        /// The equation, as it is written.
        equation: String,
        /// The sort at which its paths start.
        start: String,
        /// The element at which they start.
        element: usize,
        /// The sort at which they end.
        end: String,
        /// The elements at which they end.
        images: [usize; 2],
    },
    /// An element that is to be identified does not exist.
    #[error("an element to identify does not exist")]
    UnknownElement,
    /// The ends of a homomorphism have different schemas.
    #[error("the two instances have different schemas")]
    OtherSchema,
    /// A homomorphism does not preserve the arrow with this name.
    #[error("the arrow `{0}` is not preserved")]
    NotPreserved(String),
    /// A construction failed.
    #[error(transparent)]
    Construction(#[from] dpo_category::Error),
}
