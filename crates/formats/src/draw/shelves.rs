//! Vertices without links stand in rows below a layout by stress. Inside it, each would stretch the whole picture.

use itertools::Itertools;

use super::geometry::{Layout, Point};
use super::sketch::{Link, Sketch};
use super::stress;

const GAP: f64 = 14.0;
/// The rows may be this wide even below a narrower graph.
const LEAST_WIDTH: f64 = 360.0;

/// `None` if stress does not suit the vertices that have links.
pub(super) fn arrange(sketch: &Sketch, sizes: &[Point]) -> Option<Layout> {
    let ends = sketch.links.iter().flat_map(|link| link.ends);
    let linked = ends.sorted().dedup().collect_vec();
    if linked.len() == sketch.vertices.len() || linked.len() < stress::LEAST_VERTICES {
        return stress::arrange(sketch, sizes);
    }
    let renumbered = |link: &Link| Link {
        ends: link
            .ends
            .map(|end| linked.partition_point(|&own| own < end)),
        ..link.clone()
    };
    let core = Sketch {
        vertices: linked
            .iter()
            .map(|&own| sketch.vertices[own].clone())
            .collect(),
        links: sketch.links.iter().map(renumbered).collect(),
        ..*sketch
    };
    let mut layout = stress::arrange(&core, &linked.iter().map(|&own| sizes[own]).collect_vec())?;
    let width = layout.size[0].max(LEAST_WIDTH);
    let mut corner = [0.0, layout.size[1] + GAP];
    for (vertex, &size) in sizes.iter().enumerate() {
        if linked.binary_search(&vertex).is_ok() {
            continue;
        }
        if corner[0] > 0.0 && corner[0] + size[0] > width {
            corner = [0.0, layout.size[1] + GAP];
        }
        let centre = [0, 1].map(|axis| corner[axis] + size[axis] / 2.0);
        layout.vertices.insert(vertex, [centre, size]);
        layout.size = [0, 1].map(|axis| layout.size[axis].max(corner[axis] + size[axis]));
        corner[0] += size[0] + GAP;
    }
    Some(layout)
}
