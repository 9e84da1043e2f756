//! The frames at which the transitions of a state may arrive.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::frames::{Cascade, Exit, FrameId, Frames, Offer, Site, Standing, Target};

impl Frames {
    pub(super) fn at(&self, frame: FrameId) -> &Cascade {
        &self.cascades[frame.0]
    }

    /// The sites that `exit` may return to, with their numbers.
    pub(super) fn sites_of(&self, exit: Exit) -> impl Iterator<Item = (usize, &Site)> {
        self.sites
            .iter()
            .enumerate()
            .filter(move |(_, site)| site.exit == exit)
    }

    /// The levels of the frames that `exit` may return to, as seen from the procedure that ends. Those below it are 0.
    pub(super) fn levels_after(&self, exit: Exit) -> BTreeSet<usize> {
        let highest = self.cascades.iter().map(|own| own.level).max().unwrap_or(0);
        let mut levels = BTreeSet::new();
        let mut met = FxHashSet::default();
        let mut pending = vec![(Target::Exit(exit), 0)];
        while let Some((next, left)) = pending.pop() {
            match next {
                _ if !met.insert((next, left)) => {}
                Target::Frame(frame) => {
                    _ = levels.insert(self.at(frame).level.saturating_sub(left))
                }
                Target::Exit(exit) => {
                    let sites = self.sites_of(exit);
                    pending.extend(
                        sites.map(|(_, site)| (site.target, highest.min(left + site.level))),
                    );
                }
            }
        }
        levels
    }

    /// All that a state may try once it has come to `start` without a step.
    fn tried_from(&self, start: Target) -> Vec<&Cascade> {
        let mut all = Vec::new();
        let mut met = FxHashSet::default();
        let mut pending = vec![start];
        while let Some(next) = pending.pop() {
            match next {
                _ if !met.insert(next) => {}
                Target::Exit(exit) => {
                    pending.extend(self.sites_of(exit).map(|(_, site)| site.target))
                }
                Target::Frame(frame) => {
                    for part in self.at(frame).parts() {
                        if let Offer::Return(exit) = part.offer {
                            pending.push(Target::Exit(exit));
                        }
                        all.push(part);
                    }
                }
            }
        }
        all
    }

    /// The frames of the first states outside of all recipes, from a step to `target` on. Such a state may have a frame
    /// inside a recipe, if it leaves that without a step.
    pub(super) fn ends(&self, target: Target) -> BTreeSet<FrameId> {
        let mut ends = BTreeSet::new();
        let mut met = FxHashSet::default();
        let mut pending = vec![target];
        while let Some(next) = pending.pop() {
            match next {
                _ if !met.insert(next) => {}
                Target::Exit(exit) => {
                    pending.extend(self.sites_of(exit).map(|(_, site)| site.target))
                }
                Target::Frame(frame) if self.at(frame).standing != Standing::Inner => {
                    _ = ends.insert(frame)
                }
                Target::Frame(frame) => {
                    for part in self.tried_from(next) {
                        match part.standing {
                            Standing::Inner => {
                                pending.extend(part.steps().iter().map(|step| step.target))
                            }
                            Standing::Steady | Standing::Transient => _ = ends.insert(frame),
                        }
                    }
                }
            }
        }
        ends
    }

    /// The frames that the transitions of a state lead to, once it has returned by `exit` without a step.
    pub(super) fn ends_after(&self, exit: Exit) -> BTreeSet<FrameId> {
        let parts = self.tried_from(Target::Exit(exit)).into_iter();
        let shown = parts.filter(|part| part.standing != Standing::Inner);
        let steps = shown.flat_map(|part| part.properties.iter().chain(part.steps()));
        steps.flat_map(|step| self.ends(step.target)).collect()
    }
}
