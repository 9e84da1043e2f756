//! Instances whose elements have names and values, and their encoding as hypergraphs.

mod builder;
mod encoding;
mod instance;
mod misfit;
mod open_images;
mod paths;
mod pictures;
mod positions;
mod presentation;

pub use builder::{InstanceBuilder, InstanceError};
pub use encoding::Encoding;
pub(crate) use encoding::{Arrow, Field};
pub use instance::{Element, NamedInstance, element};
pub use misfit::{Flaw, Mention, Misfit};
pub(crate) use paths::Equality;
pub(crate) use presentation::{Clash, Endless, Presentation};
