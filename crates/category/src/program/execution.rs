//! The interpreter: a stack of frames that runs until it needs something from its caller.

use smallvec::SmallVec;

use super::control::{Command, CommandId, Control, OnSuccess};
use super::keyed::Transaction;
use crate::ending::Ending;

/// The interpreter hands back to its caller at least once in this many frames.
const PAUSE_EVERY: u32 = 1 << 12;

/// How the last part ended. Unless it succeeded, frames are skipped up to a guard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Status {
    Succeeded,
    Failed,
    Breaking,
    Halting,
}

/// Branches of a choice, by their places in it, in ascending order.
pub(super) type Branches = SmallVec<[u32; 4]>;

/// A choice that has yet to take a branch.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Choice {
    pub(super) command: CommandId,
    pub(super) tried: Branches,
    /// The branch that has just failed, if that is how it came here.
    pub(super) last: Option<u32>,
}

impl Choice {
    /// One that has tried nothing.
    #[inline]
    pub(super) fn new(command: CommandId) -> Self {
        Self {
            command,
            tried: Branches::new(),
            last: None,
        }
    }

    /// The branches that are left.
    pub(super) fn open(&self, control: &Control) -> impl Iterator<Item = u32> {
        let all = 0..control.branches(self.command).len() as u32;
        all.filter(|branch| self.tried.binary_search(branch).is_err())
    }
}

/// The end of a part that may have to be undone: a test, a round of a loop, or a branch.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Guard<C> {
    /// The command that the part belongs to. Only a choice has `tried` and `last`.
    pub(super) owner: Choice,
    /// The object that the part began with.
    pub(super) saved: C,
    /// The steps that were made before the part.
    pub(super) opened_at: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Frame<C> {
    Run(CommandId),
    Choose(Choice),
    Guard(Guard<C>),
}

/// Whether a part can be undone after it has changed the object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Risk {
    None,
    MayUndo,
}

/// What the interpreter needs from its caller before it can go on.
pub(super) enum Request<C> {
    /// Try the rules of this command. The frames are those that follow a step, which must be counted.
    Apply(CommandId),
    /// Tell whether the rule of this command applies.
    Test(CommandId),
    /// Make a run of the transaction of this command. Its steps must be counted.
    Complete(CommandId, Transaction),
    /// Tell whether the transaction of this command has a run.
    Foresee(CommandId, Transaction),
    /// Pick a branch for [`Execution::take`].
    Choose(Choice),
    /// This checkpoint is no longer needed.
    Keep(C),
    /// Return to this checkpoint.
    Undo(C),
    /// Nothing, but the caller may look at its budget.
    Pause,
    End(Ending),
}

/// A program that is under way. `C` is the [checkpoint](super::Machine::Checkpoint) of the
/// machine that it drives. [`advance`](Self::advance) has an example.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Execution<C> {
    /// The next frame is the last.
    pub(super) frames: Vec<Frame<C>>,
    pub(super) last: Status,
    /// The steps made, undone ones included.
    pub(super) steps: u64,
    recording: Option<Rewind<C>>,
}

/// What it takes to return an [`Execution`] to an earlier point. Its size is that of the change.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rewind<C> {
    /// How many frames were never popped.
    untouched: usize,
    /// The frames above them, in the order that they were popped.
    popped: SmallVec<[Frame<C>; 1]>,
    last: Status,
    steps: u64,
}

impl<C: Clone> Execution<Option<C>> {
    /// The start of the main program of `control`.
    pub fn new(control: &Control) -> Self {
        Self::at(vec![Frame::Run(control.main)], 0)
    }
}

impl<C: Clone> Execution<C> {
    pub(super) fn at(frames: Vec<Frame<C>>, steps: u64) -> Self {
        Self {
            frames,
            last: Status::Succeeded,
            steps,
            recording: None,
        }
    }

    /// The bytes that its stack takes.
    pub fn bytes(&self) -> usize {
        size_of_val(self.frames.as_slice())
    }

    /// Does `work`, and also returns what [`rewind`](Self::rewind) needs to take it back, unless the
    /// program has not moved.
    pub fn reversibly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Option<Rewind<C>>) {
        self.recording = Some(Rewind {
            untouched: self.frames.len(),
            popped: SmallVec::new(),
            last: self.last,
            steps: self.steps,
        });
        let result = work(self);
        let has_moved =
            |rewind: &Rewind<C>| !rewind.popped.is_empty() || rewind.untouched < self.frames.len();
        (result, self.recording.take().filter(has_moved))
    }

    /// Takes back the latest work that is not yet taken back. The machine is the caller's concern.
    pub fn rewind(&mut self, rewind: Rewind<C>) {
        self.frames.truncate(rewind.untouched);
        self.frames.extend(rewind.popped.into_iter().rev());
        self.last = rewind.last;
        self.steps = rewind.steps;
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<Frame<C>> {
        let frame = self.frames.pop()?;
        if let Some(rewind) = &mut self.recording
            && self.frames.len() < rewind.untouched
        {
            rewind.untouched = self.frames.len();
            rewind.popped.push(frame.clone());
        }
        Some(frame)
    }

    /// Runs up to the next request. `save` gives a checkpoint wherever a guarded part begins.
    #[inline]
    pub(super) fn next(
        &mut self,
        control: &Control,
        save: &mut impl FnMut(Risk) -> C,
    ) -> Request<C> {
        // A repetition stays where it is until it is refused.
        if let (Some(&Frame::Run(command)), Status::Succeeded) = (self.frames.last(), self.last)
            && matches!(control.command(command), Command::Repeat(_))
        {
            return Request::Apply(command);
        }
        for _ in 0..PAUSE_EVERY {
            let Some(frame) = self.pop() else {
                return Request::End(match self.last {
                    Status::Succeeded | Status::Breaking => Ending::Success,
                    Status::Failed => Ending::Failure,
                    Status::Halting => Ending::Halt,
                });
            };
            match frame {
                Frame::Guard(guard) => return self.close(control, guard),
                _ if self.last != Status::Succeeded => {}
                Frame::Choose(choice) => {
                    if choice.tried.len() < control.branches(choice.command).len() {
                        return Request::Choose(choice);
                    }
                    self.last = Status::Failed;
                }
                Frame::Run(command) => {
                    if let Some(request) = self.enter(control, command, save) {
                        return request;
                    }
                }
            }
        }
        Request::Pause
    }

    /// Descends into `command`. Returns what it asks for about rules, if it arrives at some.
    #[inline]
    fn enter(
        &mut self,
        control: &Control,
        mut command: CommandId,
        save: &mut impl FnMut(Risk) -> C,
    ) -> Option<Request<C>> {
        loop {
            let owner = Choice::new(command);
            command = match *control.command(command) {
                Command::Rule(_) | Command::AnyRule(_) | Command::Each(_) => {
                    return Some(Request::Apply(command));
                }
                Command::Atomic(body) => {
                    return Some(Request::Complete(command, Transaction(body)));
                }
                Command::Possible(body) => {
                    return Some(Request::Foresee(command, Transaction(body)));
                }
                Command::Enabled(_) => return Some(Request::Test(command)),
                Command::Break => {
                    self.last = Status::Breaking;
                    return None;
                }
                Command::Halt => {
                    self.last = Status::Halting;
                    return None;
                }
                Command::Repeat(_) => {
                    self.frames.push(Frame::Run(command));
                    return Some(Request::Apply(command));
                }
                Command::Skip => return None,
                Command::Choice(_) | Command::Either(_) => {
                    self.frames.push(Frame::Choose(owner));
                    return None;
                }
                Command::Jump(to) => to,
                Command::Then(first, rest) => {
                    self.frames.push(Frame::Run(rest));
                    first
                }
                Command::Loop(part) | Command::Branch { test: part, .. } => {
                    self.open(control, owner, part, save);
                    part
                }
            };
        }
    }

    #[inline]
    fn open(
        &mut self,
        control: &Control,
        owner: Choice,
        part: CommandId,
        save: &mut impl FnMut(Risk) -> C,
    ) {
        self.frames.push(Frame::Guard(Guard {
            saved: save(control.risk(owner.command, part)),
            owner,
            opened_at: self.steps,
        }));
    }

    /// Ends a guarded part, and schedules what follows it.
    #[inline]
    pub(super) fn close(&mut self, control: &Control, guard: Guard<C>) -> Request<C> {
        let is_loop = matches!(control.command(guard.owner.command), Command::Loop(_));
        let ending = match self.last {
            Status::Succeeded => Ending::Success,
            Status::Failed => Ending::Failure,
            Status::Breaking if is_loop => {
                self.last = Status::Succeeded;
                return Request::Keep(guard.saved);
            }
            Status::Breaking | Status::Halting => return Request::Keep(guard.saved),
        };
        self.last = Status::Succeeded;
        let undoes = ending == Ending::Failure || control.always_undoes(guard.owner.command);
        let is_idle_round = is_loop && self.steps == guard.opened_at;
        if !is_idle_round {
            self.frames.extend(control.after(guard.owner, ending));
        }
        if undoes {
            Request::Undo(guard.saved)
        } else {
            Request::Keep(guard.saved)
        }
    }

    /// Answers a request about rules or a transaction: `command` does not apply.
    #[inline]
    pub(super) fn refuse(&mut self, control: &Control, command: CommandId) {
        match control.command(command) {
            Command::Repeat(_) => _ = self.pop(),
            _ => self.last = Status::Failed,
        }
    }

    /// Answers [`Request::Apply`]: `command` is to be tried again.
    pub(super) fn postpone(&mut self, control: &Control, command: CommandId) {
        if !matches!(control.command(command), Command::Repeat(_)) {
            self.frames.push(Frame::Run(command));
        }
    }

    /// Answers [`Request::Choose`] with one of the open branches.
    pub(super) fn take(
        &mut self,
        control: &Control,
        mut choice: Choice,
        branch: u32,
        save: &mut impl FnMut(Risk) -> C,
    ) {
        let place = choice.tried.binary_search(&branch);
        debug_assert!(place.is_err(), "a branch is taken twice");
        choice
            .tried
            .insert(place.unwrap_or_else(|place| place), branch);
        choice.last = Some(branch);
        let part = control.branches(choice.command)[branch as usize];
        if let Command::Choice(_) = control.command(choice.command) {
            self.open(control, choice, part, save);
        }
        self.frames.push(Frame::Run(part));
    }
}

impl Control {
    /// That of a guarded `part` of `owner`.
    #[inline]
    pub(super) fn risk(&self, owner: CommandId, part: CommandId) -> Risk {
        if self.traits(part).fails_late || self.always_undoes(owner) {
            Risk::MayUndo
        } else {
            Risk::None
        }
    }

    /// Whether `command` undoes its test even if that succeeds.
    #[inline]
    pub(super) fn always_undoes(&self, command: CommandId) -> bool {
        matches!(
            self.command(command),
            Command::Branch {
                on_success: OnSuccess::Undo,
                ..
            }
        )
    }

    /// What follows a guarded part of `owner`. A round of a loop is taken to have made a step.
    #[inline]
    pub(super) fn after<C>(&self, owner: Choice, ending: Ending) -> Option<Frame<C>> {
        match (self.command(owner.command), ending) {
            (Command::Branch { pass, .. }, Ending::Success) => Some(Frame::Run(*pass)),
            (Command::Branch { fail, .. }, Ending::Failure) => Some(Frame::Run(*fail)),
            (Command::Loop(_), Ending::Success) => Some(Frame::Run(owner.command)),
            (Command::Choice(_), Ending::Failure) => Some(Frame::Choose(owner)),
            _ => None,
        }
    }
}
