//! Writing a picture.

use super::scene::Scene;
use super::{Picture, TooLarge};

impl Picture {
    /// The picture as SVG.
    pub fn svg(&self) -> Result<String, TooLarge> {
        Ok(super::svg::write(&Scene::of(self)?))
    }

    /// The picture as a `tikzpicture`, with the same layout.
    pub fn tikz(&self) -> Result<String, TooLarge> {
        Ok(super::tikz::write(&Scene::of(self)?))
    }

    /// The picture as DOT, for Graphviz to lay out.
    pub fn dot(&self) -> String {
        super::dot::write(self)
    }
}
