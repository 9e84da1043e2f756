//! Jungles as hypergraphs, rewritten by the textbook construction.

mod category;
mod jungle;
mod rules;

pub use category::Jungles;
pub use jungle::Jungle;
pub use rules::JungleRules;
