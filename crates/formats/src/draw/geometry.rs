//! Sizes and places.

pub(super) const HEIGHT: f64 = 22.0;

/// The height of a line inside a node.
pub(super) const LINE: f64 = 15.0;

pub(super) type Point = [f64; 2];

/// The width of `text` in the monospaced font of pictures.
pub(super) fn text_width(text: &str) -> f64 {
    crate::text::escape::hide_controls(text)
        .chars()
        .map(|c| if c > '\u{2e7f}' { 13.0 } else { 7.3 })
        .sum()
}

pub(super) struct Layout {
    pub(super) size: Point,
    /// The centre and the size of each vertex.
    pub(super) vertices: Vec<[Point; 2]>,
    /// The waypoints of each link in its own direction, and which of them has its text.
    pub(super) links: Vec<(Vec<Point>, usize)>,
    /// Whether each link leaves and enters its vertices at the top or the bottom.
    pub(super) is_layered: bool,
}

impl Layout {
    /// Drops the empty room at the bottom, which a part of a larger layout has.
    pub(super) fn trim(&mut self) {
        let vertices = self
            .vertices
            .iter()
            .map(|[centre, size]| centre[1] + size[1] / 2.0);
        let waypoints = self.links.iter().flat_map(|(route, _)| route);
        let bottoms = vertices.chain(waypoints.map(|point| point[1] + HEIGHT / 2.0));
        self.size[1] = bottoms.fold(0.0, f64::max).min(self.size[1]);
    }
}
