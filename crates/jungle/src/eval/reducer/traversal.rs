//! The search for the next redex: one depth-first walk that survives each step.
//!
//! After an outermost step the walk returns only to the outermost ancestor that had looked at the rewritten node. A
//! parallel strategy moves on instead, and starts a new round below the constructors at the top. A condition is
//! evaluated on the same stack, under a node that holds its two sides.

use dpo_category::{Budget, Limit};

use super::cells::{Cells, NOBODY};
use super::conditions::Sides;
use super::matcher::Bindings;
use crate::eval::decision::Decisions;
use crate::eval::{Evaluation, Options, Sharing, Strategy, Traced};
use crate::graphs::Arguments;
use crate::{Head, Node, System, TermGraph};

/// The budget is looked at once in so many visits.
const CHECK_EVERY: u64 = 1 << 12;

struct Frame<'a> {
    node: Node,
    /// The next argument to visit.
    next: usize,
    /// The first rule still to try here; `NOBODY` once all have failed.
    first_rule: usize,
    /// Under exact sharing: the node that this one is a copy of, and the steps made before the copy.
    original: (Node, u64),
    /// Whether something below was rewritten in this round.
    changed: bool,
    /// Under exact sharing: the outermost frame, up to this one, whose condition failed on copies of its arguments.
    doubter: usize,
    /// Whether more than one path may lead here.
    shared: bool,
    sides: Sides<'a>,
}

/// A rule that matches, while its conditions are checked.
struct Trial {
    rule: usize,
    bindings: Bindings,
    condition: usize,
    /// The depth of the frame that holds the two sides.
    floor: usize,
    /// The outermost frame below the floor that must try its rules again.
    disturbed: usize,
}

pub(in crate::eval) struct Reducer<'a, 'b> {
    system: &'a System,
    decisions: &'a Decisions,
    options: Options,
    budget: &'a Budget,
    observer: Option<&'b mut dyn FnMut(Traced)>,
    cells: Cells,
    /// Holds the roots.
    top: Node,
    frames: Vec<Frame<'a>>,
    trials: Vec<Trial>,
    round: u64,
    steps: u64,
    recalls: u64,
    visits: u64,
}

impl<'a, 'b> Reducer<'a, 'b> {
    pub(in crate::eval) fn new(
        system: &'a System,
        decisions: &'a Decisions,
        options: Options,
        budget: &'a Budget,
        observer: Option<&'b mut dyn FnMut(Traced)>,
    ) -> Self {
        let cells = Cells::new(options);
        let frames = Vec::new();
        let trials = Vec::new();
        Self {
            system,
            decisions,
            options,
            budget,
            observer,
            cells,
            top: 0,
            frames,
            trials,
            round: 0,
            steps: 0,
            recalls: 0,
            visits: 0,
        }
    }

    /// Spares the observer most steps whose redex has only one path to it. The graph must be acyclic.
    pub(in crate::eval) fn watching_shared_redexes(mut self) -> Self {
        // Folding can share the constructors that rounds have passed.
        self.cells.marks_sharing = !(self.is_parallel() && self.options.folds());
        self
    }

    pub(in crate::eval) fn evaluate(mut self, graph: &TermGraph) -> Evaluation {
        self.top = self.cells.load(graph);
        let result = self.rounds(graph.is_cyclic()).map(|()| {
            let result = self.cells.to_graph(&self.cells[self.top].arguments.clone());
            if self.options.folds() {
                result.collapse()
            } else {
                result
            }
        });
        Evaluation {
            steps: self.steps,
            result,
        }
    }

    fn is_outermost(&self) -> bool {
        matches!(
            self.options.strategy,
            Strategy::Outermost | Strategy::ParallelOutermost
        )
    }

    /// Conditions are always evaluated one redex at a time.
    fn is_parallel(&self) -> bool {
        self.trials.is_empty()
            && matches!(
                self.options.strategy,
                Strategy::ParallelInnermost | Strategy::ParallelOutermost
            )
    }

    fn rounds(&mut self, cyclic: bool) -> Result<(), Limit> {
        let mut start = self.top;
        loop {
            let before = self.steps + self.recalls;
            self.round += 1;
            if self.is_parallel() && self.options.sharing != Sharing::Exact && !cyclic {
                start = self.below_constructors(start);
            }
            self.push(start, start);
            self.walk()?;
            if self.steps + self.recalls == before || !(cyclic || self.is_parallel()) {
                return Ok(());
            }
            // On a cycle, a node that was found normal can still be affected by a step above it.
            self.cells.pass += u64::from(cyclic);
        }
    }

    /// A node that holds the topmost unfinished nodes with defined symbols below the holder `start`.
    fn below_constructors(&mut self, start: Node) -> Node {
        let mut pending = self.cells[start]
            .arguments
            .iter()
            .rev()
            .copied()
            .collect::<Vec<_>>();
        let mut frontier = Arguments::new();
        while let Some(node) = pending.pop() {
            let node = self.cells.find(node);
            if self.cells.is_normal(node) {
                continue;
            }
            if !self.system.rules_for(self.cells[node].head).is_empty() {
                frontier.push(node);
            } else if !std::mem::replace(&mut self.cells[node].passed, true) {
                let first = pending.len();
                pending.extend(self.cells[node].arguments.iter().rev());
                if self.cells[node].shared {
                    pending[first..]
                        .iter()
                        .for_each(|&below| self.cells.share(below));
                }
            }
        }
        self.cells.add(Head::BlackHole, frontier)
    }

    fn push(&mut self, node: Node, original: Node) {
        self.cells[node].open = true;
        let is_below = self.cells[node].head != Head::BlackHole;
        let shared = self.cells[node].shared
            || (is_below && self.frames.last().is_some_and(|parent| parent.shared));
        let doubter = self
            .frames
            .last()
            .filter(|_| node != original)
            .map_or(NOBODY, |parent| parent.doubter);
        self.frames.push(Frame {
            node,
            next: 0,
            first_rule: 0,
            original: (original, self.steps),
            changed: false,
            doubter,
            shared,
            sides: Sides::default(),
        });
    }

    fn truncate(&mut self, depth: usize) {
        for frame in self.frames.drain(depth..) {
            self.cells[frame.node].open = false;
            self.cells[frame.original.0].copied_at = None;
        }
    }

    fn walk(&mut self) -> Result<(), Limit> {
        while let Some(frame) = self.frames.last() {
            let finished = frame.next == self.cells[frame.node].arguments.len();
            if frame.first_rule != NOBODY && (self.is_outermost() || (finished && !frame.changed)) {
                self.try_rules()?;
            } else if finished {
                self.leave()?;
            } else {
                self.descend();
            }
            self.visits += 1;
            if self.visits.is_multiple_of(CHECK_EVERY) {
                self.budget.report(
                    self.steps,
                    0,
                    self.cells.bytes() + size_of_val(&*self.frames),
                )?;
            }
            if self.cells.wants_collection() && !self.frames.is_empty() {
                let frames = self
                    .frames
                    .iter()
                    .flat_map(|frame| frame.sides.nodes().chain([frame.node, frame.original.0]));
                let trials = self
                    .trials
                    .iter()
                    .flat_map(|trial| trial.bindings.iter().map(|binding| binding.1));
                self.cells
                    .collect(frames.chain(trials).chain([self.top]).collect());
            }
        }
        Ok(())
    }

    fn descend(&mut self) {
        let parallel = self.is_parallel();
        let depth = self.frames.len() - 1;
        let Frame {
            node: parent,
            next: index,
            ..
        } = self.frames[depth];
        self.frames[depth].next += 1;
        let named = self.cells[parent].arguments[index];
        let original = self.cells.find(named);
        if parallel
            && [named, original]
                .iter()
                .any(|&node| self.cells[node].changed == self.round)
        {
            self.frames[depth].changed = true;
            return;
        }
        let mut child = original;
        // To meet a node again below its own copy, with no step since, is to go round a cycle.
        let now = Some(self.steps as u32);
        let is_open = self.cells[child].open || self.cells[child].copied_at == now;
        if !self.cells.is_normal(child) && !is_open {
            if self.options.sharing == Sharing::Exact {
                self.cells[original].copied_at = now;
                child = self.cells.add(
                    self.cells[original].head,
                    self.cells[original].arguments.clone(),
                );
                self.cells[child].watcher = self.cells[original].watcher;
            }
            self.push(child, original);
        }
        self.cells[parent].arguments[index] = child;
    }

    fn leave(&mut self) -> Result<(), Limit> {
        let depth = self.frames.len() - 1;
        let Frame {
            node,
            original: (original, steps),
            changed,
            ..
        } = self.frames[depth];
        self.truncate(depth);
        if let Some(trial) = self.trials.pop_if(|trial| trial.floor == depth) {
            return self.judge(trial, node);
        }
        if changed {
            self.cells[node].changed = self.round;
            self.frames
                .last_mut()
                .into_iter()
                .for_each(|parent| parent.changed = true);
        } else {
            self.cells[node].normal = self.cells.pass;
            // A copy in which nothing happened shows that the original is normal, so they can be shared again.
            if original != node && steps == self.steps {
                self.cells[original].normal = self.cells.pass;
                self.cells[node].forward = original;
            }
        }
        Ok(())
    }

    fn try_rules(&mut self) -> Result<(), Limit> {
        let depth = self.frames.len() - 1;
        let Frame {
            node, first_rule, ..
        } = self.frames[depth];
        if self.options.folds()
            && self.cells[node].head != Head::BlackHole
            && self.cells.fold(node, node) != node
        {
            // A remembered result is another term, so whatever looked at the node must look again.
            let recalled = self.options.sharing == Sharing::Memo;
            self.recalls += u64::from(recalled);
            self.revisit(if recalled {
                self.cells[node].watcher
            } else {
                NOBODY
            });
            return Ok(());
        }
        let watcher = if self.is_outermost() { depth } else { NOBODY };
        let Some((rule, bindings)) =
            self.cells
                .find_rule(self.decisions, node, first_rule, watcher)
        else {
            self.frames[depth].first_rule = NOBODY;
            return Ok(());
        };
        self.advance(Trial {
            rule,
            bindings,
            condition: 0,
            floor: depth + 1,
            disturbed: NOBODY,
        })
    }

    /// Starts the next condition of `trial`, or makes its step if there is none.
    fn advance(&mut self, trial: Trial) -> Result<(), Limit> {
        let redex = self.frames[trial.floor - 1].node;
        let bodies = &self.decisions.bodies[trial.rule];
        let Some(sides) = bodies[1..].chunks(2).nth(trial.condition) else {
            return self.rewrite(&trial);
        };
        let known = &self.frames[trial.floor - 1].sides;
        let sides = sides.iter().map(|side| {
            known
                .find(side, &trial.bindings, &mut self.cells)
                .unwrap_or_else(
                    || match self.cells.instantiate(side, &trial.bindings, redex) {
                        Ok((head, arguments)) => self.cells.add(head, arguments),
                        Err(bound) => bound,
                    },
                )
        });
        let sides = sides.collect();
        let holder = self.cells.add(Head::BlackHole, sides);
        self.push(holder, holder);
        self.trials.push(trial);
        Ok(())
    }

    /// Compares the two normal forms in `holder`.
    fn judge(&mut self, trial: Trial, holder: Node) -> Result<(), Limit> {
        // Under exact sharing every step of every condition counts.
        if self.options.sharing != Sharing::Exact {
            let sides = &self.decisions.bodies[trial.rule][1 + 2 * trial.condition..];
            for (side, normal_form) in sides.iter().zip(self.cells[holder].arguments.clone()) {
                if side
                    .nodes()
                    .any(|node| !self.system.rules_for(side.head(node)).is_empty())
                {
                    self.frames[trial.floor - 1].sides.insert(
                        side,
                        &trial.bindings,
                        normal_form,
                        &mut self.cells,
                    );
                }
            }
        }
        let equal = self.cells.equal(
            self.cells[holder].arguments[0],
            self.cells[holder].arguments[1],
            NOBODY,
        );
        if equal == self.system.rules()[trial.rule].conditions[trial.condition].equal {
            return self.advance(Trial {
                condition: trial.condition + 1,
                ..trial
            });
        }
        let retries = self.is_outermost() && self.options.sharing == Sharing::Exact;
        let depth = trial.floor - 1;
        let frame = &mut self.frames[depth];
        frame.first_rule = trial.rule + 1;
        frame.doubter = frame.doubter.min(if retries { depth } else { NOBODY });
        self.return_to(trial.disturbed);
        Ok(())
    }

    fn rewrite(&mut self, trial: &Trial) -> Result<(), Limit> {
        if self.steps >= self.budget.max_steps() {
            return Err(Limit::Steps);
        }
        let node = self.frames[trial.floor - 1].node;
        if let Some(observer) = &mut self.observer
            && (!self.cells.marks_sharing || self.frames[trial.floor - 1].shared)
        {
            let within = self
                .trials
                .last()
                .map(|outer| &self.frames[outer.floor + 1]);
            let root = within.map_or(self.cells[self.top].arguments[0], |frame| frame.node);
            let both = self.cells.to_graph(&[root, node]);
            observer(Traced {
                graph: both.below(both.root(), &[]),
                redex: both.roots()[1],
                rule: trial.rule,
                depth: self.trials.len(),
            });
            self.budget.check()?;
        }
        self.steps += 1;
        self.frames[trial.floor - 1].sides.clear();
        let parts = match self.cells.instantiate(
            &self.decisions.bodies[trial.rule][0],
            &trial.bindings,
            node,
        ) {
            Ok(parts) => Some(parts),
            Err(target) if target == node => Some((Head::BlackHole, Arguments::new())),
            Err(target) if self.options.sharing == Sharing::Exact => Some((
                self.cells[target].head,
                self.cells[target].arguments.clone(),
            )),
            Err(target) => {
                self.cells[node].forward = target;
                self.cells[target].shared |= self.cells[node].shared;
                None
            }
        };
        if let Some(parts) = parts {
            (self.cells[node].head, self.cells[node].arguments) = parts;
        }
        if self.is_parallel() {
            self.frames[trial.floor - 1].changed = true;
            return self.leave();
        }
        let watcher = std::mem::replace(&mut self.cells[node].watcher, NOBODY);
        self.revisit(
            watcher
                .min(trial.disturbed)
                .min(self.frames[trial.floor - 1].doubter),
        );
        Ok(())
    }

    /// Starts over with the node of the last frame, which has changed or was forwarded; or with the frame `watcher`.
    fn revisit(&mut self, watcher: usize) {
        let depth = self.frames.len() - 1;
        let node = self.frames[depth].node;
        let target = self.cells.find(node);
        if target == node {
            self.frames[depth].next = 0;
            self.frames[depth].first_rule = 0;
        } else {
            self.cells[target].watcher = self.cells[target].watcher.min(self.cells[node].watcher);
            self.truncate(depth);
            self.frames[depth - 1].next -= 1;
        }
        self.return_to(watcher);
    }

    /// Makes the frame at `depth` try its rules again; if a condition is being checked above it, once that is done; and
    /// under a parallel strategy, in the next round.
    fn return_to(&mut self, depth: usize) {
        let parallel = self.is_parallel();
        match self.trials.last_mut() {
            Some(trial) if depth <= trial.floor => {
                // Under exact sharing a condition rewrites copies, which nothing outside it sees.
                if self.options.sharing != Sharing::Exact {
                    trial.disturbed = trial.disturbed.min(depth);
                }
                // Frames inside the condition may have watched the same node.
                let inner = trial.floor + 1;
                self.restart(inner);
            }
            None if parallel => self
                .frames
                .iter_mut()
                .skip(depth)
                .next_back()
                .into_iter()
                .for_each(|frame| frame.changed = true),
            _ => self.restart(depth),
        }
    }

    fn restart(&mut self, depth: usize) {
        if depth < self.frames.len() {
            self.truncate(depth + 1);
            self.frames[depth].next = 0;
            self.frames[depth].first_rule = 0;
        }
    }
}
