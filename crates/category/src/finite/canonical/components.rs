//! Finishing a partition part by part.
//!
//! The vertices that have cells of their own are fixed. Without them the structure may fall apart,
//! as a tree does without its root. Each part is then labelled alone, and the parts are ordered by
//! their keys, so that like parts are never permuted.

use itertools::Itertools;

use super::partition::Partition;
use super::relation::Relation;
use super::search::Search;
use crate::finite::Classes;

/// Marks a vertex that the present part does not have.
const ABSENT: u32 = u32::MAX;

/// A connected set of vertices that are not fixed, with the tuples at them.
#[derive(Clone, Default)]
pub(super) struct Part {
    pub(super) vertices: Vec<u32>,
    tuples: Vec<usize>,
}

/// The parts that the structure falls into without its fixed vertices.
pub(super) fn open_parts(relation: &Relation, partition: &Partition) -> Vec<Part> {
    let size = relation.colours.len();
    let open = |tuple: usize| {
        let vertices = relation.vertices(tuple).iter();
        vertices
            .filter(|&&vertex| !partition.is_fixed(vertex))
            .map(|&vertex| vertex as usize)
    };
    let mut classes = Classes::new(size);
    for tuple in 0..relation.tuples.len() {
        for (one, other) in open(tuple).tuple_windows() {
            classes.union(one, other);
        }
    }
    let mut parts: Vec<Part> = Vec::new();
    let mut part_of = vec![0; size];
    for vertex in (0..size).filter(|&vertex| !partition.is_fixed(vertex as u32)) {
        // The least member stands for a class, so it has come before.
        let least = classes.find(vertex);
        if least == vertex {
            part_of[vertex] = parts.len();
            parts.push(Part::default());
        } else {
            part_of[vertex] = part_of[least];
        }
        parts[part_of[vertex]].vertices.push(vertex as u32);
    }
    for tuple in 0..relation.tuples.len() {
        if let Some(vertex) = open(tuple).next() {
            parts[part_of[vertex]].tuples.push(tuple);
        }
    }
    parts
}

/// The vertices of all parts in canonical order. `search` labels one part.
pub(super) fn order_parts(
    whole: &Relation,
    partition: &Partition,
    parts: Vec<Part>,
    search: &mut Search,
) -> Vec<u32> {
    let mut local = vec![ABSENT; whole.colours.len()];
    let mut relation = Relation::default();
    let mut ranks = Vec::new();
    let mut sorted = Vec::new();
    let mut labelled = Vec::with_capacity(parts.len());
    for Part {
        mut vertices,
        tuples,
    } in parts
    {
        for (number, &vertex) in (0..).zip(&vertices) {
            local[vertex as usize] = number;
        }
        relation.clear();
        for tuple in tuples {
            // A fixed neighbour comes along. Its cell tells it from every other vertex.
            for &vertex in whole.vertices(tuple) {
                if local[vertex as usize] == ABSENT {
                    local[vertex as usize] = vertices.len() as u32;
                    vertices.push(vertex);
                }
            }
            relation.push_copy(whole, tuple, |vertex| local[vertex as usize]);
        }
        for &vertex in &vertices {
            relation.colours.push(partition.cell_of[vertex as usize]);
            local[vertex as usize] = ABSENT;
        }
        let order = search.order(&mut relation);
        let mut key = Vec::new();
        relation.write(order, &mut ranks, &mut sorted, &mut key);
        let own = order.iter().map(|&vertex| vertices[vertex as usize]);
        labelled.push((
            key,
            own.filter(|&vertex| !partition.is_fixed(vertex))
                .collect_vec(),
        ));
    }
    labelled.sort_unstable();
    labelled.into_iter().flat_map(|(_, order)| order).collect()
}

#[cfg(test)]
mod tests {
    use crate::finite::Labeller;

    fn key(size: u32, edges: &[[u32; 2]], stride: u32) -> Vec<u8> {
        let mut labeller = Labeller::default();
        for _ in 0..size {
            labeller.add_vertex(0);
        }
        for edge in edges {
            labeller.add_tuple(
                0,
                edge.map(|vertex| (u64::from(vertex) * u64::from(stride) % u64::from(size)) as u32),
            );
        }
        let mut key = Vec::new();
        labeller.write_key(&mut key);
        key
    }

    /// Rings of these lengths, with an edge from each of `hubs` vertices to each of theirs.
    fn rings(hubs: u32, lengths: &[u32]) -> (u32, Vec<[u32; 2]>) {
        let mut size = hubs;
        let mut edges = Vec::new();
        for &length in lengths {
            for place in 0..length {
                edges.push([size + place, size + (place + 1) % length]);
                edges.extend((0..hubs).map(|hub| [hub, size + place]));
            }
            size += length;
        }
        (size, edges)
    }

    #[test]
    fn many_rings_on_hubs_are_told_apart_but_not_permuted() {
        for hubs in 0..3 {
            let (size, edges) = rings(hubs, &[3, 4, 5, 6].repeat(50));
            let (_, others) = rings(
                hubs,
                &[&[3, 4, 5, 6].repeat(49)[..], &[4, 4, 4, 6]].concat(),
            );
            assert_eq!(key(size, &edges, 1), key(size, &edges, 7));
            assert_ne!(key(size, &edges, 1), key(size, &others, 1));
        }
    }

    #[test]
    fn a_tree_with_two_centres_has_one_key() {
        let size = 4094;
        let upward = (1..size).map(|vertex: u32| [vertex, vertex.saturating_sub(2) / 2]);
        let edges: Vec<_> = upward
            .flat_map(|[one, other]| [[one, other], [other, one]])
            .collect();
        assert_eq!(key(size, &edges, 1), key(size, &edges, 1001));
    }
}
