//! Linear ranking functions, one after the other, for transitions between polyhedra (Alias, Darte, Feautrier and Gonnord
//! 2010).

use std::collections::BTreeMap;
use std::ops::Range;

use itertools::Itertools;

use super::cones::{Cone, Vector, dot, shortened};
use crate::terms::proof::Affine;

/// A way from one head to the next.
pub(super) struct Transition {
    pub(super) from: usize,
    pub(super) to: usize,
    /// The polyhedron of the sizes of the variables of both.
    pub(super) sizes: Vec<Vector>,
}

/// Where the constant and the factors of each head lie in a vector of all unknowns.
struct Unknowns {
    places: BTreeMap<usize, Range<usize>>,
    count: usize,
}

impl Unknowns {
    /// What gives the rank before `transition`, at one of its generators.
    fn before(&self, transition: &Transition, generator: &[i64]) -> Vector {
        let mut row = vec![0; self.count];
        let place = self.places[&transition.from].clone();
        row[place.clone()].copy_from_slice(&generator[..place.len()]);
        row
    }

    /// What gives the fall of the rank.
    fn fall(&self, transition: &Transition, generator: &[i64]) -> Vector {
        let mut row = self.before(transition, generator);
        let after = &generator[self.places[&transition.from].len()..];
        let place = self.places[&transition.to].clone();
        for (entry, size) in row[place]
            .iter_mut()
            .zip(generator[..1].iter().chain(after))
        {
            *entry -= size;
        }
        row
    }

    /// Whether a rank that does not rise falls in `transition`, and is bounded there.
    fn removes(&self, rank: &[i64], transition: &Transition) -> bool {
        transition.sizes.iter().all(|generator| match generator[0] {
            0 => dot(rank, &self.before(transition, generator)) >= 0,
            _ => dot(rank, &self.fall(transition, generator)) > 0,
        })
    }

    /// One of the ranks in `cone` that removes `transition`.
    fn rank(&self, cone: &Cone, transition: &Transition) -> Option<Vector> {
        let directions = transition.sizes.iter().filter(|own| own[0] == 0);
        let bounds = directions.map(|own| self.before(transition, own));
        let ranks = cone.clone().within(&bounds.collect_vec())?.generators();
        let sum = (0..self.count).map(|index| ranks.iter().map(|rank| rank[index]).sum());
        let sum = shortened(sum.collect());
        (ranks.into_iter().chain(sum)).find(|rank| self.removes(rank, transition))
    }

    /// The function of each head, raised so far that it is not negative before any of `removed`.
    fn decode(&self, rank: &[i64], removed: &[Transition]) -> BTreeMap<usize, Affine> {
        let lacks = removed.iter().flat_map(|transition| {
            let points = transition.sizes.iter().filter(|own| own[0] > 0);
            points.map(|point| -dot(rank, &self.before(transition, point)).div_euclid(point[0]))
        });
        let lack = lacks.max().unwrap_or(0);
        let function = |place: &Range<usize>| Affine {
            constant: rank[place.start] + lack,
            factors: rank[place.start + 1..place.end].into(),
        };
        let places = self.places.iter();
        places.map(|(&head, own)| (head, function(own))).collect()
    }
}

/// Drops the transitions that lie on no cycle.
fn keep_cyclic(transitions: &mut Vec<Transition>) {
    let count = transitions.iter().map(|own| own.from.max(own.to) + 1).max();
    let successors = |head: usize| {
        let leaving = transitions.iter().filter(move |own| own.from == head);
        leaving.map(|own| own.to)
    };
    let components = dpo_category::finite::strong_components(count.unwrap_or(0), successors);
    let component = |head: usize| components.iter().position(|all| all.contains(&head));
    transitions.retain(|own| component(own.from) == component(own.to));
}

/// Ranks that remove all cycles. `variables` has the number of variables of each head.
pub(super) fn ranks(
    mut transitions: Vec<Transition>,
    variables: &BTreeMap<usize, usize>,
) -> Option<Vec<BTreeMap<usize, Affine>>> {
    let mut unknowns = Unknowns {
        places: BTreeMap::new(),
        count: 0,
    };
    for (&head, count) in variables {
        let start = unknowns.count;
        unknowns.count += count + 1;
        unknowns.places.insert(head, start..unknowns.count);
    }
    let mut ranks = Vec::new();
    keep_cyclic(&mut transitions);
    while !transitions.is_empty() {
        let everything = Cone::everything(unknowns.count)?;
        let falls = transitions.iter().flat_map(|transition| {
            let sizes = transition.sizes.iter();
            sizes.map(|generator| unknowns.fall(transition, generator))
        });
        let cone = everything.within(&falls.unique().collect_vec())?;
        let rank = transitions
            .iter()
            .find_map(|own| unknowns.rank(&cone, own))?;
        let removed: Vec<Transition>;
        (removed, transitions) = transitions
            .into_iter()
            .partition(|own| unknowns.removes(&rank, own));
        ranks.push(unknowns.decode(&rank, &removed));
        keep_cyclic(&mut transitions);
    }
    Some(ranks)
}
