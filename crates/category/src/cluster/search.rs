//! The search of one process.

use std::fmt::Display;
use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use twox_hash::XxHash3_64;

use super::mesh::{Mesh, Messages};
use super::wire::{self, Ancestor, Offer, Report};
use super::{Cause, Cluster, ClusterError, Outcome};
use crate::Limit;
use crate::Stopped;
use crate::explore::{Options, StateSpace, Stop, System};

/// A process expands states for about this long in a round, so all finish it together.
const ROUND: Duration = Duration::from_millis(40);
/// The most states that one thread expands between two looks at the clock.
const CHUNK: usize = 32;
/// The budget is checked once in this many transitions.
const CHECK_EVERY: u64 = 64;

/// Explores `system` together with the other processes of `cluster`, each of which makes the same call. Transitions are
/// counted and not kept. A limit on states holds for all together, and may be passed by what one round finds.
///
/// # Errors
///
/// If a process is missing, lost or different, or the system fails in one. Each process then gets an error. A loss
/// also [stops](crate::Budget::stop) the budget, so that a system that heeds it gives up a long expansion.
///
/// # Examples
///
/// ```
/// use dpo_category::cluster::{self, Cluster};
/// use dpo_category::explore::{Emit, Endings, Options, System};
/// use dpo_category::{Budget, Stopped};
///
/// struct Countdown;
/// impl System for Countdown {
///     type State = ();
///     type Scratch = ();
///     type Error = String;
///     fn start(&self) -> (Vec<u8>, ()) {
///         (vec![9], ())
///     }
///     fn successors(&self, key: &[u8], _: &(), _: &mut (), _: &Budget, emit: Emit<'_, ()>)
///         -> Result<Endings, Stopped<String>>
///     {
///         _ = key[0].checked_sub(1).map(|less| emit(0, &[less], (), 1));
///         Ok(Endings::default())
///     }
/// }
///
/// let alone = Cluster::new(vec!["127.0.0.1:0".into()], 0, b"countdown");
/// let outcome = cluster::explore(&Countdown, &Options::default(), &alone)?;
/// assert_eq!(outcome.total(|share| share.states), 10);
/// # Ok::<(), cluster::ClusterError>(())
/// ```
pub fn explore<Y: System<State = (), Error: Display>>(
    system: &Y,
    options: &Options,
    cluster: &Cluster,
) -> Result<Outcome, ClusterError> {
    let mut mesh = Mesh::open(cluster, &options.budget)?;
    let mut search = Search {
        system,
        options,
        cluster,
        owned: StateSpace::new(false),
        report: Report::default(),
        waiting: 0..0,
    };
    search.run(&mut mesh)
}

struct Search<'a, Y> {
    system: &'a Y,
    options: &'a Options,
    cluster: &'a Cluster,
    /// The data of a state is the process that owns its parent.
    owned: StateSpace<u32>,
    report: Report,
    /// The states at the present depth that are not yet expanded.
    waiting: Range<usize>,
}

impl<Y: System<State = (), Error: Display>> Search<'_, Y> {
    fn processes(&self) -> usize {
        self.cluster.addresses.len()
    }

    fn run(&mut self, mesh: &mut Mesh<'_>) -> Result<Outcome, ClusterError> {
        let (start, ()) = self.system.start();
        if owner(&start, self.processes()) == self.cluster.index {
            self.owned.insert(&start, 0, (0, 0));
        }
        self.waiting = 0..self.owned.states().len();
        let (stop, goal) = loop {
            let offers = self.expand_some();
            let reports = self.exchange(mesh, offers)?;
            for (process, report) in reports.iter().enumerate() {
                if let Some(error) = &report.error {
                    return Err(self.cluster.failure(process, Cause::Failed(error.clone())));
                }
            }
            if let Some(goal) = reports
                .iter()
                .enumerate()
                .find_map(|(process, report)| Some((process, report.goal?)))
            {
                break (Stop::Done, Some(goal));
            }
            let total =
                |count: fn(&Report) -> u64| reports.iter().map(count).fold(0, u64::saturating_add);
            let states = total(|report| report.share.states);
            if let Some(limit) = reports.iter().find_map(|report| report.share.limit) {
                break (Stop::Limit(limit), None);
            }
            let is_deeper = total(|report| report.waiting) == 0;
            if is_deeper
                && total(|report| report.offered) == 0
                && states <= self.options.budget.max_states()
            {
                break (Stop::Done, None);
            }
            if is_deeper {
                self.waiting = self.waiting.end..self.owned.states().len();
                self.report.offered = 0;
            }
            let allowed = self.options.budget.report(
                total(|report| report.share.transitions),
                states,
                self.owned.bytes(),
            );
            let is_full = states > self.options.budget.max_states();
            self.report.share.limit = if is_full {
                Some(Limit::States)
            } else {
                self.report.share.limit.or(allowed.err())
            };
        };
        let last = self.exchange(mesh, vec![Vec::new(); self.processes()])?;
        let trail = self.trail(mesh, &start, goal)?;
        Ok(Outcome {
            stop: goal.map_or(stop, |_| Stop::Found(trail.states().len() - 1)),
            shares: last.into_iter().map(|report| report.share).collect(),
            trail,
        })
    }

    /// Sends the report and the offers, enters those that come, and returns every process's report.
    fn exchange(
        &mut self,
        mesh: &mut Mesh<'_>,
        offers: Messages,
    ) -> Result<Vec<Report>, ClusterError> {
        let others = offers
            .iter()
            .enumerate()
            .filter(|&(process, _)| process != self.cluster.index);
        self.report.share.sent += others.map(|(_, bytes)| bytes.len() as u64).sum::<u64>();
        self.report.share.states = self.owned.states().len() as u64;
        self.report.share.memory = self.owned.bytes() as u64;
        self.report.waiting = self.waiting.len() as u64;
        let mut head = Vec::new();
        wire::append(&mut head, &self.report);
        let received = mesh.exchange(
            offers
                .iter()
                .map(|bytes| [&head[..], bytes].concat())
                .collect(),
        )?;
        let mut reports = Vec::new();
        for (sender, message) in (0..).zip(&received) {
            let report = self.enter(sender, message);
            reports.push(
                report.map_err(|_| self.cluster.failure(sender as usize, Cause::Unreadable))?,
            );
        }
        Ok(reports)
    }

    /// Enters the states that a message offers, and returns the report at its head.
    fn enter(&mut self, sender: u32, mut message: &[u8]) -> postcard::Result<Report> {
        let report = wire::take(&mut message)?;
        while !message.is_empty() {
            let Offer { source, label, key } = wire::take(&mut message)?;
            if self.owned.states().len() >= u32::MAX as usize {
                self.report.share.limit = Some(Limit::States);
            } else if self.owned.find(key).is_none() {
                self.owned.insert(key, sender, (source, label));
            }
        }
        Ok(report)
    }

    /// Expands waiting states for one round, and returns the offers for each process.
    fn expand_some(&mut self) -> Messages {
        let began = Instant::now();
        let mut offers = vec![Vec::new(); self.processes()];
        let mut width = 1;
        while !self.waiting.is_empty() && began.elapsed() < ROUND && !has_ended(&self.report) {
            let end = self
                .waiting
                .end
                .min(self.waiting.start + width * rayon::current_num_threads());
            let starts: Vec<usize> = (self.waiting.start..end).step_by(width).collect();
            let chunks = starts
                .into_par_iter()
                .map_init(Y::Scratch::default, |scratch, from| {
                    self.expand(from..end.min(from + width), scratch)
                });
            for (found, report) in chunks.collect::<Vec<_>>() {
                offers
                    .iter_mut()
                    .zip(found)
                    .for_each(|(all, more)| all.extend(more));
                absorb(&mut self.report, report);
            }
            self.waiting.start = end;
            width = CHUNK.min(width * 2);
        }
        offers
    }

    fn expand(&self, sources: Range<usize>, scratch: &mut Y::Scratch) -> (Messages, Report) {
        let mut offers = vec![Vec::new(); self.processes()];
        let mut report = Report::default();
        for source in sources {
            match self.expand_state(source, scratch, &mut offers, &mut report) {
                Ok(()) => {}
                Err(Stopped::Limit(limit)) => report.share.limit = Some(limit),
                Err(Stopped::Failed(error)) => report.error = Some(error.to_string()),
            }
            if has_ended(&report) {
                break;
            }
        }
        (offers, report)
    }

    fn expand_state(
        &self,
        source: usize,
        scratch: &mut Y::Scratch,
        offers: &mut Messages,
        report: &mut Report,
    ) -> Result<(), Stopped<Y::Error>> {
        let budget = &self.options.budget;
        let key = self.owned.key(source);
        if self.system.is_goal(key, &(), scratch)? {
            report.goal = Some(source as u32);
            return Ok(());
        }
        let before = report.offered;
        let mut seen: FxHashSet<(u32, Box<[u8]>)> = FxHashSet::default();
        let endings =
            self.system
                .successors(key, &(), scratch, budget, &mut |label, key, (), count| {
                    let count = if self.options.distinct {
                        seen.insert((label, key.into())).into()
                    } else {
                        count
                    };
                    report.share.transitions = report.share.transitions.saturating_add(count);
                    report.offered += 1;
                    let process = owner(key, offers.len());
                    if process != self.cluster.index || self.owned.find(key).is_none() {
                        let source = source as u32;
                        wire::append(&mut offers[process], &Offer { source, label, key });
                    }
                    if report.offered.is_multiple_of(CHECK_EVERY) && budget.check().is_err() {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                })?;
        // The transitions may have been broken off.
        budget.check()?;
        let endings = endings.settled(report.offered > before);
        report.share.finals += u64::from(endings.is_final());
        report.share.failed += u64::from(endings.fails());
        Ok(())
    }

    /// Follows the parents back from a goal. In each round the owner of one state tells the others of it.
    fn trail(
        &self,
        mesh: &mut Mesh<'_>,
        start: &[u8],
        mut goal: Option<(usize, u32)>,
    ) -> Result<StateSpace<()>, ClusterError> {
        let mut steps = Vec::new();
        while let Some((process, state)) = goal {
            let mut message = Vec::new();
            if process == self.cluster.index {
                wire::append(&mut message, &self.ancestor(state as usize));
            }
            let received = mesh.exchange(vec![message; self.processes()])?;
            let Ancestor { sender, offer } = postcard::from_bytes(&received[process])
                .map_err(|_| self.cluster.failure(process, Cause::Unreadable))?;
            if offer.key == start {
                break;
            }
            steps.push((offer.key.to_vec(), offer.label));
            goal = Some((sender as usize, offer.source));
        }
        let mut trail = StateSpace::new(false);
        trail.insert(start, (), (0, 0));
        for (source, (key, label)) in (0..).zip(steps.iter().rev()) {
            trail.insert(key, (), (source, *label));
        }
        Ok(trail)
    }

    fn ancestor(&self, state: usize) -> Ancestor<'_> {
        let (source, label) = self.owned.parents[state];
        let key = self.owned.key(state);
        Ancestor {
            sender: self.owned.states()[state],
            offer: Offer { source, label, key },
        }
    }
}

/// The hash is the same on every machine, and unrelated to that of the table of states.
fn owner(key: &[u8], processes: usize) -> usize {
    (XxHash3_64::oneshot(key) % processes as u64) as usize
}

fn has_ended(report: &Report) -> bool {
    report.goal.is_some() || report.share.limit.is_some() || report.error.is_some()
}

/// Adds what a later chunk found.
fn absorb(all: &mut Report, more: Report) {
    all.share.transitions = all.share.transitions.saturating_add(more.share.transitions);
    all.share.finals += more.share.finals;
    all.share.failed += more.share.failed;
    all.offered += more.offered;
    if !has_ended(all) {
        all.share.limit = more.share.limit;
        all.goal = more.goal;
        all.error = more.error;
    }
}
