//! Bounds on integers that a run inherits from its start, whatever they are. A count up to a limit needs one for the limit.

use std::cell::OnceCell;

use dpo_hypergraph::lowered::RuleEdge;
use dpo_hypergraph::{Name, ValueType};
use itertools::{Itertools, iproduct};

use super::super::values::{Fact, Term};
use super::Remaining;
use super::scene::Scene;

/// A number beyond all the integers of a graph.
fn start_bound() -> Term {
    Term::int(1 << 50) * Term::int(1 << 50)
}

/// The integers at this place of this label, times the sign, never fall below minus the [`start_bound`].
#[derive(Clone, PartialEq, Eq, Hash)]
struct Fence {
    label: Name,
    place: usize,
    sign: i64,
}

impl Fence {
    fn is_heeded(&self, scene: &Scene<'_>, edges: &[RuleEdge]) -> Fact {
        let own = edges
            .iter()
            .filter(|&&edge| scene.edge(edge).label == self.label);
        Fact::all(own.filter_map(|&edge| {
            let value = scene.values(edge).get(self.place)?.clone();
            let is_other = !Fact::has_type(&value, ValueType::Int);
            let distance = start_bound() + Term::int(self.sign) * value;
            Some(Fact::any([
                is_other,
                Fact::at_most(&Term::int(0), &distance),
            ]))
        }))
    }
}

/// The fences that all remaining rules heed. They are found when a rank first needs them.
pub(super) struct Fences<'r, 'a> {
    remaining: Remaining<'r, 'a>,
    heeded: OnceCell<Vec<Fence>>,
}

fn assuming(scene: &Scene<'_>, fences: &[Fence]) -> Fact {
    let heeded = fences
        .iter()
        .map(|fence| fence.is_heeded(scene, &scene.edges));
    scene.facts.clone().and(Fact::all(heeded))
}

impl<'r, 'a> Fences<'r, 'a> {
    pub(super) fn new(remaining: Remaining<'r, 'a>) -> Self {
        Self {
            remaining,
            heeded: OnceCell::new(),
        }
    }

    /// The greatest set of fences of which each step heeds all, if the graph before it does.
    fn find(&self) -> Vec<Fence> {
        let Remaining { all, .. } = self.remaining;
        let edges = self.remaining.rules().flat_map(|rule| rule.variant.edges());
        let places =
            edges.flat_map(|edge| (0..edge.values.len()).map(|place| (&edge.label, place)));
        let places = places
            .filter(|(label, place)| all.is_open(label, *place))
            .unique();
        let fences = iproduct!(places, [1, -1]).map(|((label, place), sign)| Fence {
            label: label.clone(),
            place,
            sign,
        });
        let mut fences = fences.collect_vec();
        loop {
            let before = fences.len();
            for rule in self.remaining.rules() {
                for (id, level) in rule.levels() {
                    let (scene, created) = (rule.scene(id), level.new_edges.clone().collect_vec());
                    let facts = assuming(scene, &fences);
                    fences.retain(|fence| {
                        facts.entails(&fence.is_heeded(scene, &created), all.budget)
                    });
                }
            }
            if fences.len() == before {
                return fences;
            }
        }
    }

    /// Whether the integer `rank` lies above a fixed bound, which is far below what any sum of a start's values can be.
    pub(super) fn is_above_floor(&self, scene: &Scene<'_>, rank: &Term) -> bool {
        let budget = self.remaining.all.budget;
        let is_above = Fact::less(&(Term::int(0) - start_bound() * start_bound()), rank);
        scene.facts.entails(&is_above, budget)
            || assuming(scene, self.heeded.get_or_init(|| self.find())).entails(&is_above, budget)
    }
}
