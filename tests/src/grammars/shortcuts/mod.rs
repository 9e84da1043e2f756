//! The engine's shortcuts against the textbook, on graphs that are large enough for it to take them.

mod clashes;
mod counts;
mod equations;
mod following;
mod world;
