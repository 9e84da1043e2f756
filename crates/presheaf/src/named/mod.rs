//! Instances whose elements have names and values, and their encoding as hypergraphs.

mod builder;
mod encoding;
mod instance;
mod pictures;
mod positions;
mod presentation;

pub use builder::{InstanceBuilder, InstanceError, InstanceErrorKind};
pub use encoding::Encoding;
pub(crate) use encoding::Field;
pub use instance::{Element, NamedInstance, element};
pub(crate) use presentation::{Clash, Presentation};
