//! Over a schema, an element with two arrows into one sort is what people call an edge, and can be drawn as one.

use dpo_presheaf::Schema;
use itertools::Itertools;

use super::Picture;
use super::sketch::{Link, Sketch, Vertex};

/// A sort that is drawn as an edge.
struct EdgeSort<'a> {
    name: &'a str,
    /// The arrows to its tail and to its head.
    ends: [&'a str; 2],
}

/// The sorts with exactly two arrows into other sorts, both into the same one. An edge needs vertices at its ends, so
/// an edge between edges is none.
fn edge_sorts(schema: &Schema) -> Vec<EdgeSort<'_>> {
    let arrows = |sort: usize| {
        let leaving = schema
            .arrows()
            .iter()
            .filter(|(_, from, to)| *from == sort && *to != sort);
        leaving
            .collect_tuple()
            .filter(|(tail, head)| tail.2 == head.2)
    };
    let sorts = schema.sorts().iter().enumerate();
    let found = sorts.filter_map(|(sort, name)| {
        let (tail, head) = arrows(sort)?;
        arrows(tail.2).is_none().then_some(EdgeSort {
            name,
            ends: [&tail.0, &head.0],
        })
    });
    found.collect()
}

/// The name of the element that `vertex` shows.
fn name(vertex: &Vertex) -> &str {
    let name = vertex.text.strip_suffix(&format!(": {}", vertex.sort));
    name.unwrap_or(&vertex.text)
}

impl Sketch {
    /// For each vertex that can become a link, its ends. One that lacks an image, as in a pattern, cannot.
    fn ends_of(&self, sort: &EdgeSort<'_>) -> Vec<Option<[usize; 2]>> {
        let leaving = self.links.iter().into_group_map_by(|link| link.ends[0]);
        let ends = |(index, vertex): (usize, &Vertex)| {
            let links = leaving.get(&index).filter(|_| vertex.sort == sort.name)?;
            let [tail, head] = sort
                .ends
                .map(|arrow| links.iter().find(|link| link.text == arrow));
            Some([tail?.ends[1], head?.ends[1]])
        };
        self.vertices.iter().enumerate().map(ends).collect()
    }

    fn fold(&mut self, sort: &EdgeSort<'_>) {
        for inside in self.vertices.iter_mut().flat_map(|own| &mut own.inside) {
            inside.fold(sort);
        }
        let ends = self.ends_of(sort);
        let mut links = Vec::new();
        for link in std::mem::take(&mut self.links) {
            let [from, to] = link.ends;
            if ends[from].is_none() && ends[to].is_none() {
                links.push(link);
            } else if ends[from].is_none() || !sort.ends.contains(&link.text.as_str()) {
                let line = format!("{} = {}", link.text, name(&self.vertices[to]));
                self.vertices[from].lines.push((line, link.tone));
            }
        }
        let mut numbers = Vec::new();
        for (vertex, ends) in std::mem::take(&mut self.vertices).into_iter().zip(ends) {
            numbers.push(self.vertices.len());
            match ends {
                Some(ends) => links.push(as_link(&vertex, ends)),
                None => self.vertices.push(vertex),
            }
        }
        for link in &mut links {
            link.ends = link.ends.map(|end| numbers[end]);
        }
        self.links = links;
    }
}

fn as_link(vertex: &Vertex, ends: [usize; 2]) -> Link {
    let lines = vertex.lines.iter().map(|(line, _)| line);
    let text = std::iter::once(&vertex.text).chain(lines).join(", ");
    Link {
        ends,
        text,
        arrow: true,
        tone: vertex.tone,
    }
}

impl Picture {
    /// The same picture of instances of `schema`, with an arrow for each element whose sort has just two arrows into
    /// another one. What points to such an element names it in a line of text. `None` if `schema` has no such sort.
    pub fn with_edges(mut self, schema: &Schema) -> Option<Self> {
        let sorts = edge_sorts(schema);
        for panel in &mut self.panels {
            sorts.iter().for_each(|sort| panel.sketch.fold(sort));
        }
        (!sorts.is_empty()).then_some(self)
    }
}
