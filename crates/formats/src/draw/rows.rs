//! One layout for the panels of a row, so that an item keeps its place from one to the next.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::geometry::{Layout, Point, text_width};
use super::sketch::{Link, Sketch, Vertex, stem};
use super::{TooLarge, layout};

/// Numbers the items of all panels. Equal items of different panels share a number, and those of one do not.
struct Numbering<K>(FxHashMap<(K, usize), usize>);

impl<K: Clone + Eq + Hash> Numbering<K> {
    fn of_panel(&mut self, keys: impl Iterator<Item = K>) -> Vec<usize> {
        let mut seen: FxHashMap<K, usize> = FxHashMap::default();
        let number = |key: K| {
            let copy = seen.entry(key.clone()).or_default();
            *copy += 1;
            let next = self.0.len();
            *self.0.entry((key, *copy)).or_insert(next)
        };
        keys.map(number).collect()
    }
}

/// The room around the graph inside a vertex, which lies below the vertex's text.
pub(super) const MARGIN: f64 = 8.0;

pub(super) fn alone(sketch: &Sketch) -> Result<Layout, TooLarge> {
    let size = |vertex: &Vertex| {
        let [width, height] = vertex.size();
        let Some(inside) = &vertex.inside else {
            return Ok([width, height]);
        };
        let inner = alone(inside)?.size;
        Ok([
            width.max(inner[0] + 2.0 * MARGIN),
            height + inner[1] + MARGIN,
        ])
    };
    let sizes: Result<Vec<Point>, TooLarge> = sketch.vertices.iter().map(size).collect();
    layout::arrange(sketch, &sizes?)
}

pub(super) fn together(sketches: &[&Sketch]) -> Result<Vec<Layout>, TooLarge> {
    as_one(sketches).or_else(|_| sketches.iter().map(|sketch| alone(sketch)).collect())
}

/// Each sketch's part of the layout of their union.
pub(super) fn as_one(sketches: &[&Sketch]) -> Result<Vec<Layout>, TooLarge> {
    let mut union = Sketch {
        is_network: true,
        ..Sketch::default()
    };
    let mut sizes: Vec<Point> = Vec::new();
    let mut vertices = Numbering(FxHashMap::default());
    let mut links = Numbering(FxHashMap::default());
    let mut numbers = Vec::new();
    for sketch in sketches {
        let own = vertices.of_panel(sketch.vertices.iter().map(|vertex| &vertex.key));
        for (vertex, &number) in sketch.vertices.iter().zip(&own) {
            if number == sizes.len() {
                union.vertices.push(vertex.clone());
                sizes.push([0.0; 2]);
            }
            sizes[number] = [0, 1].map(|axis| sizes[number][axis].max(vertex.size()[axis]));
        }
        let ends = |link: &Link| link.ends.map(|end| own[end]);
        let routes = links.of_panel(
            sketch
                .links
                .iter()
                .map(|link| (ends(link), stem(&link.text), link.arrow)),
        );
        for (link, &number) in sketch.links.iter().zip(&routes) {
            if number == union.links.len() {
                union.links.push(Link {
                    ends: ends(link),
                    ..link.clone()
                });
            } else if text_width(&link.text) > text_width(&union.links[number].text) {
                union.links[number].text.clone_from(&link.text);
            }
        }
        numbers.push((own, routes));
    }
    let whole = layout::arrange(&union, &sizes)?;
    let part = |(sketch, (own, routes)): (&&Sketch, (Vec<usize>, Vec<usize>))| Layout {
        vertices: sketch
            .vertices
            .iter()
            .zip(own)
            .map(|(vertex, number)| [whole.vertices[number][0], vertex.size()])
            .collect(),
        links: routes
            .into_iter()
            .map(|number| whole.links[number].clone())
            .collect(),
        ..whole
    };
    Ok(sketches.iter().zip(numbers).map(part).collect())
}
