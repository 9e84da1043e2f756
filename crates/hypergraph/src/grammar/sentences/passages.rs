//! The edges that a step of a path can follow.

use itertools::Itertools;

use super::{Edge, Logic, Node, Sentence, Term, paths};
use crate::{Name, Path};

/// A way to take a step of a path along an edge.
pub(super) struct Passage {
    /// The places at which it enters and leaves the edge.
    pub(super) places: [usize; 2],
    /// That the edge has the right values.
    pub(super) test: Sentence,
}

pub(super) fn passages(step: &Path, edge: &Edge) -> Vec<Passage> {
    let is_binary = edge.ends.len() == 2 && edge.sources == 1;
    let along = match (edge.is_symmetric, is_binary) {
        (true, _) => vec![[0, 1], [1, 0]],
        (false, true) => vec![[0, 1]],
        (false, false) => Vec::new(),
    };
    let (label, values, places) = match step {
        Path::Reverse(inner) => {
            let mut turned = passages(inner, edge);
            turned.iter_mut().for_each(|own| own.places.reverse());
            return turned;
        }
        Path::AnyEdge => (&edge.label, &[][..], along),
        Path::Edge(label, values) => (label, &values[..], along),
        Path::Through(label, values, places) if places.iter().all(|&own| own < edge.ends.len()) => {
            (label, &values[..], vec![*places])
        }
        Path::Flag(label, values) if edge.ends.len() == 1 && edge.sources == 1 => {
            (label, &values[..], vec![[0, 0]])
        }
        _ => return Vec::new(),
    };
    let equal = edge.values.iter().zip(values);
    let test = Sentence::all(
        equal.map(|(own, wanted)| Sentence::equal(own, &Term::Constant(wanted.clone()))),
    );
    if *label != edge.label || values.len() > edge.values.len() || test.is_false() {
        return Vec::new();
    }
    let passage = |places| Passage {
        places,
        test: test.clone(),
    };
    places.into_iter().map(passage).collect()
}

/// The most steps of a path that is written out as patterns.
const MOST_UNFOLDED: usize = 4;

impl Logic<'_> {
    /// That a short path without repetition leads from the one node to the other, said by patterns.
    pub(super) fn unfolded(&self, path: &Path, from: &Node, to: &Node) -> Option<Sentence> {
        let is_short = self.knows_all_shapes() && path.atoms().len() <= MOST_UNFOLDED;
        is_short.then(|| self.follow(&[paths::normal(path)], from, to))?
    }

    /// One of `parts` after the other leads from `at` to `goal`.
    fn follow(&self, parts: &[Path], at: &Node, goal: &Node) -> Option<Sentence> {
        let Some((first, rest)) = parts.split_first() else {
            return Some(self.same_node(at, goal));
        };
        let instead = |parts: &[Path]| self.follow(&[parts, rest].concat(), at, goal);
        let cases: Option<Vec<Sentence>> = match first {
            Path::Repeat(_) => None,
            Path::Sequence(inner) => return instead(inner),
            Path::Sort(sort) => return Some(Sentence::all([self.is(at, sort), instead(&[])?])),
            Path::Choice(inner) => inner.chunks(1).map(instead).collect(),
            step => {
                let mut cases = Vec::new();
                for pattern in self.all_edges(|_| true) {
                    let edge = &pattern.edges[0];
                    for Passage {
                        places: [entry, exit],
                        test,
                    } in passages(step, edge)
                    {
                        let onward = self.follow(rest, &edge.ends[exit], goal)?;
                        let tests =
                            Sentence::all([self.same_node(&edge.ends[entry], at), test, onward]);
                        cases.push(Sentence::exists(pattern.clone().such_that(tests)));
                    }
                }
                Some(cases)
            }
        };
        cases.map(Sentence::any)
    }

    /// Sorts of which each end of a walk of a [normal](paths::normal) path has one, if its start has one of `starts`.
    pub(super) fn ends_of(&self, path: &Path, starts: Vec<Name>) -> Vec<Name> {
        let is_start = |sort: &Name| starts.iter().any(|own| self.sorts_meet(own, sort));
        match path {
            Path::Sequence(parts) => parts.iter().fold(starts, |at, part| self.ends_of(part, at)),
            Path::Choice(parts) => parts
                .iter()
                .flat_map(|part| self.ends_of(part, starts.clone()))
                .unique()
                .collect(),
            Path::Repeat(inner) => {
                let mut reached = Vec::new();
                let mut pending = starts;
                while !pending.is_empty() {
                    pending = self.ends_of(inner, pending);
                    pending.retain(|sort| !reached.contains(sort));
                    reached.extend_from_slice(&pending);
                }
                reached
            }
            Path::Sort(sort) => is_start(sort).then(|| sort.clone()).into_iter().collect(),
            step => {
                let ends = self.shapes().iter().flat_map(|shape| {
                    let ways = passages(step, &self.any_edge(shape).edges[0]).into_iter();
                    ways.map(|way| way.places.map(|place| &shape.sorts[place]))
                });
                ends.filter(|[from, _]| is_start(from))
                    .map(|[_, to]| to.clone())
                    .unique()
                    .collect()
            }
        }
    }
}
