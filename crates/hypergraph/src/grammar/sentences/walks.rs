//! Walks after a step: old walks that avoid what is deleted, joined by new edges and by merged nodes.

use std::cell::Cell;

use dpo_category::approaches::Approach;
use itertools::Itertools;

use super::effects::Origin;
use super::passages::{Passage, passages};
use super::paths::{self, STAY, Split, may_stay, repeated_steps, splits};
use super::track::Track;
use super::{Edge, Sentence};
use crate::{Gap, Name, Path};

/// The most old walks of which one walk after a step is put together, in all its cases.
const MOST_PIECES: usize = 400;

/// A place where a walk after the step leaves one old walk for the next.
struct Joint {
    /// The path up to it.
    before: Path,
    from: Origin,
    test: Sentence,
    /// The node and the path with which it goes on.
    onward: Onward,
}

#[derive(Clone, PartialEq, Eq)]
struct Onward {
    node: Origin,
    path: Path,
}

/// The walks to one node.
struct Walks<'a> {
    track: &'a Track<'a>,
    merged: Vec<[Origin; 2]>,
    goal: &'a Origin,
    /// Whether each old walk between surviving nodes has a counterpart after the step.
    are_kept: bool,
    pieces: Cell<usize>,
}

impl Walks<'_> {
    /// A shortest walk does not come back to where it has `been`.
    fn from(&self, start: &Onward, been: &[Onward]) -> Sentence {
        self.pieces.set(self.pieces.get() + 1);
        if self.pieces.get() > MOST_PIECES {
            return Sentence::unknown(self.track.step.gap(Gap::TooLarge));
        }
        let been = [been, std::slice::from_ref(start)].concat();
        let mut cases = vec![self.old(&start.path, &start.node, self.goal)];
        for joint in self.joints(&start.path) {
            let arrives = self.old(&joint.before, &start.node, &joint.from);
            if !arrives.is_false() && !been.contains(&joint.onward) {
                cases.push(Sentence::all([
                    arrives,
                    joint.test,
                    self.from(&joint.onward, &been),
                ]));
            }
        }
        Sentence::any(cases)
    }

    fn joints(&self, path: &Path) -> Vec<Joint> {
        let track = self.track;
        let splits = splits(path);
        let mut joints = Vec::new();
        for (split, new) in splits
            .iter()
            .cartesian_product(&track.step.effects[0].new_edges)
        {
            for Passage { places, test } in passages(&split.step, &new.edge) {
                let is_made = new.ends.iter().map(|end| !track.loses(end));
                joints.push(Joint {
                    before: split.before.clone(),
                    from: new.ends[places[0]].clone(),
                    test: Sentence::all(is_made.chain([test])),
                    onward: Onward {
                        node: new.ends[places[1]].clone(),
                        path: split.after.clone(),
                    },
                });
            }
        }
        let cuts = splits.into_iter().map(
            |Split {
                 before,
                 step,
                 after,
             }| [paths::sequence([before, step]), after],
        );
        for [before, after] in [[STAY, path.clone()]].into_iter().chain(cuts) {
            for [one, other] in &self.merged {
                joints.extend([[one, other], [other, one]].map(|[from, to]| Joint {
                    before: before.clone(),
                    from: from.clone(),
                    test: !track.loses(from),
                    onward: Onward {
                        node: to.clone(),
                        path: after.clone(),
                    },
                }));
            }
        }
        joints
    }

    /// A walk along old edges that stay.
    fn old(&self, path: &Path, from: &Origin, to: &Origin) -> Sentence {
        let Track { logic, step, .. } = *self.track;
        let sort = &from.node().sort;
        let stays = may_stay(path, &|wanted| {
            logic.roles().subsorts.is_within(sort, wanted)
        });
        let stays = Sentence::all([stays.into(), logic.same_origin(from, to)]);
        let (Origin::Old(from), Origin::Old(to), false) = (from, to, *path == STAY) else {
            return stays;
        };
        if logic.knows_all_shapes()
            && !logic
                .ends_of(path, vec![from.sort.clone()])
                .iter()
                .any(|own| logic.sorts_meet(own, &to.sort))
        {
            return Sentence::FALSE;
        }
        let walk = Sentence::Walk(path.clone(), [from.clone(), to.clone()]);
        if self.are_kept || !self.track.may_cut(path) {
            return walk;
        }
        Sentence::vague(stays, walk, step.gap(Gap::WalkAroundDeleted))
    }
}

impl Track<'_> {
    /// After the step, `path` leads from the one node to the other.
    pub(super) fn walk(&self, path: &Path, from: &Origin, to: &Origin) -> Sentence {
        let path = paths::normal(path);
        let steps = splits(&path)
            .into_iter()
            .map(|split| split.step)
            .collect_vec();
        let repeated = self.step.effects[1..].iter().flat_map(|own| &own.new_edges);
        let has_repeated_joints = (repeated.cartesian_product(&steps))
            .any(|(new, step)| !passages(step, &new.edge).is_empty());
        let merged = self.merged_pairs();
        let Some(merged) = merged.filter(|_| !has_repeated_joints && self.step.twins.is_empty())
        else {
            return Sentence::unknown(self.step.gap(Gap::WalkThroughMany));
        };
        let walks = Walks {
            track: self,
            merged,
            goal: to,
            are_kept: self.bridges(&path),
            pieces: Cell::new(0),
        };
        walks.from(
            &Onward {
                node: from.clone(),
                path,
            },
            &[],
        )
    }

    /// Whether the step may delete an edge that a walk of `path` uses.
    fn may_cut(&self, path: &Path) -> bool {
        splits(path).iter().any(|split| {
            let mut deleted = self.step.effects.iter().flat_map(|own| &own.deleted_edges);
            self.may_tear(&split.step)
                || deleted.any(|edge| !passages(&split.step, edge).is_empty())
        })
    }

    fn may_tear(&self, step: &Path) -> bool {
        match step {
            Path::Reverse(inner) => self.may_tear(inner),
            Path::Edge(label, _) | Path::Through(label, ..) | Path::Flag(label, _) => {
                self.tears(label)
            }
            Path::AnyEdge => {
                let mut attributes = self.logic.roles().attributes.iter();
                self.tears(&Name::default()) || attributes.any(|label| self.tears(label))
            }
            _ => false,
        }
    }

    /// Whether `path` repeats some steps, and new edges lead wherever deleted ones led between surviving nodes.
    /// Then a walk need not avoid the deleted edges: it can go round them.
    fn bridges(&self, path: &Path) -> bool {
        let Some(steps) = repeated_steps(path) else {
            return false;
        };
        let (once, repeated) = (&self.step.effects[0], &self.step.effects[1..]);
        let ways = |edge: &Edge| {
            steps
                .iter()
                .flat_map(|step| passages(step, edge))
                .collect_vec()
        };
        let is_dpo = self.step.variant.approach == Approach::DoublePushout;
        // Then each edge at a deleted node is listed, and no deleted node is also a kept one.
        let are_listed = self.deleted_sorts().next().is_none()
            || (is_dpo
                && !self.step.variant.has_blocks()
                && !steps.iter().any(|own| self.may_tear(own)));
        let mut further = repeated.iter().flat_map(|own| &own.deleted_edges);
        if !are_listed || further.any(|edge| !ways(edge).is_empty()) {
            return false;
        }
        let mut old = Vec::new();
        for edge in &once.deleted_edges {
            let end = |place: usize| Origin::Old(edge.ends[place].clone());
            old.extend(ways(edge).into_iter().map(|way| way.places.map(end)));
        }
        let mut new = Vec::new();
        for made in &once.new_edges {
            let certain = ways(&made.edge)
                .into_iter()
                .filter(|way| way.test.is_true());
            new.extend(certain.map(|way| way.places.map(|place| made.ends[place].clone())));
        }
        let is_deleted = |node: &Origin| once.deleted_nodes.contains(node.node());
        let mut starts = old
            .iter()
            .map(|[from, _]| from)
            .filter(|from| !is_deleted(from));
        starts.all(|start| {
            let bridged = reached(&new, start, |_| true);
            let mut ends = reached(&old, start, is_deleted).into_iter();
            ends.all(|end| is_deleted(end) || bridged.contains(&end))
        })
    }
}

/// Where one or more of `arrows` lead from `start`, by way of nodes that they `may_pass`.
fn reached<'a>(
    arrows: &'a [[Origin; 2]],
    start: &'a Origin,
    may_pass: impl Fn(&Origin) -> bool,
) -> Vec<&'a Origin> {
    let mut reached = Vec::new();
    let mut pending = vec![start];
    while let Some(node) = pending.pop() {
        for [from, to] in arrows {
            if from == node && !reached.contains(&to) {
                reached.push(to);
                pending.extend(may_pass(to).then_some(to));
            }
        }
    }
    reached
}
