//! Symmetries of a rule: parts of a pattern that can trade places.
//!
//! An arm is a connected part of what is still unbound. Arms that read the same but for their own
//! names are twins. A search binds their heads in the order of one list, and so tries each set of
//! images once instead of in every order.

use crate::engine::matching::queries::Item;
use crate::grammar::lowered::Variable;

#[derive(Debug, Default)]
pub(crate) struct Arm {
    /// The head first. The items and variables of twins correspond by position.
    pub(crate) items: Vec<Item>,
    pub(crate) variables: Vec<Variable>,
}

#[derive(Debug)]
pub(crate) struct Twins {
    pub(crate) arms: Vec<Arm>,
    /// Whether the rule also does the same to each, so that their order cannot change the result.
    pub(crate) act_alike: bool,
}
