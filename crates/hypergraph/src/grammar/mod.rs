//! Grammars. The folders follow the way of a rule, and each imports only those before it.
//!
//! | Folder | Holds |
//! | --- | --- |
//! | `syntax` | Rules and programs as they are written |
//! | `lowered` | The one form that all that follows reads: a tree of levels |
//! | `resolve` | The way from the first to the second, and its errors |
//! | `textbook` | The steps of a lowered rule, by the constructions of the category |
//! | `view` | The lowered rules as the provers see them |
//! | `sentences` | Nested conditions with values, and their weakest preconditions |
//! | `algebra` | Composed, parallel and inverse rules, as syntax again |
//! | `encode` | From the rules of another category to syntax |

pub mod algebra;
mod application;
mod assembly;
mod builder;
mod calls;
mod encode;
pub mod lowered;
mod main_program;
mod named;
mod resolve;
pub mod sentences;
mod shapes;
pub(crate) mod syntax;
mod textbook;
mod unsupported;
pub mod view;
mod warnings;

pub use application::{Application, ReplayError};
pub use assembly::Grammar;
pub use builder::{Basis, Declarations, GrammarBuilder, OverSignature};
pub use encode::Encode;
pub use lowered::{RateFault, RuleSchema, ValueError, ValueErrorKind, ValueFault, Variant};
pub use main_program::Main;
pub use named::NoSuchCondition;
pub use resolve::{
    Constants, Container, Counted, Doubt, EncodingError, GrammarError, ItemKind, Missing, Mistake,
    Wanted,
};
pub use syntax::{
    Case, Clause, Expectation, Expected, Expr, Fold, Function, Intervention, Item, Nodes, Operator,
    Path, Program, Quantifier, edge, node,
};
pub use unsupported::{Feature, Gap, Unsupported};
