//! The rest of a program, as part of a state.
//!
//! A guarded part (a test, a round of a loop, a branch of a choice) remembers the graph that it began with for as long
//! as it may still have to return to it.

use dpo_category::finite::{read_number, write_number};

use super::search::Halt;
use crate::grammar::control::{Command, Control};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Frame {
    Run(usize),
    /// A choice, without the branches that have failed.
    Choose(usize, Vec<usize>),
    /// The end of a guarded part of this command, with the branches tried if it is a choice, and the saved graph.
    Guard(usize, Vec<usize>, Vec<u8>),
}

/// A stack of frames, the next one last.
pub(super) type Continuation = Vec<Frame>;

pub(super) fn write(frames: &[Frame], key: &mut Vec<u8>) {
    for frame in frames {
        let (tag, command, tried, saved): (_, _, &[usize], &[u8]) = match frame {
            Frame::Run(command) => (1, command, &[], &[]),
            Frame::Choose(command, tried) => (2, command, tried, &[]),
            Frame::Guard(command, tried, saved) => (3, command, tried, saved),
        };
        write_number(key, (command << 2 | tag) as u64);
        if tag > 1 {
            [tried.len(), saved.len()]
                .iter()
                .chain(tried)
                .for_each(|&number| write_number(key, number as u64));
            key.extend_from_slice(saved);
        }
    }
    key.push(0);
}

pub(super) fn read(key: &mut &[u8]) -> Continuation {
    let mut frames = Vec::new();
    while let word @ 1.. = read_number(key) as usize {
        if word & 3 == 1 {
            frames.push(Frame::Run(word >> 2));
            continue;
        }
        let (count, length) = (read_number(key), read_number(key) as usize);
        let tried = (0..count).map(|_| read_number(key) as usize).collect();
        let saved = key.split_off(..length).unwrap_or_default().to_vec();
        frames.push(if word & 3 == 2 {
            Frame::Choose(word >> 2, tried)
        } else {
            Frame::Guard(word >> 2, tried, saved)
        });
    }
    frames
}

/// What a program can do next.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Move {
    Apply(usize, Continuation),
    /// Returns to a saved graph.
    Undo(Vec<u8>, Continuation),
}

/// Whether a command can succeed, and whether it can fail, before it makes a step.
#[derive(Clone, Copy, Default)]
pub(super) struct Exits {
    pub(super) pass: bool,
    pub(super) fail: bool,
}

pub(super) struct Mover<'a> {
    pub(super) control: &'a Control,
    /// The key of the present graph.
    pub(super) graph: &'a [u8],
    pub(super) applies: &'a mut dyn FnMut(usize) -> Result<bool, Halt>,
    pub(super) moves: Vec<Move>,
}

impl Control {
    /// What follows a guarded part of `command` that has passed or failed.
    fn after(&self, command: usize, tried: &[usize], passed: bool) -> Option<Frame> {
        match self.commands[command] {
            Command::Branch { pass, fail, .. } => {
                Some(Frame::Run(if passed { pass } else { fail }))
            }
            Command::Loop(_) => passed.then_some(Frame::Run(command)),
            _ => (!passed).then(|| Frame::Choose(command, tried.to_vec())),
        }
    }

    fn undoes(&self, command: usize) -> bool {
        matches!(self.commands[command], Command::Branch { undo: true, .. })
    }

    /// One form for continuations that differ only in bookkeeping. Guards that nothing above can fail into are dropped.
    pub(super) fn normalize(&self, frames: &[Frame]) -> Continuation {
        let (mut pending, mut result, mut may_fail) = (frames.to_vec(), Vec::new(), false);
        while let Some(frame) = pending.pop() {
            match frame {
                Frame::Run(command) => match self.commands[command] {
                    Command::Skip => {}
                    Command::Jump(to) if result.is_empty() => pending.push(Frame::Run(to)),
                    Command::Then(first, rest) if result.is_empty() => {
                        pending.extend([Frame::Run(rest), Frame::Run(first)])
                    }
                    _ => {
                        may_fail |= self.traits[command].fails;
                        result.push(frame);
                    }
                },
                Frame::Guard(command, tried, _) if !may_fail && !self.undoes(command) => {
                    pending.extend(self.after(command, &tried, true));
                }
                Frame::Guard(command, ..) | Frame::Choose(command, _) => {
                    may_fail = self.traits[command].fails;
                    result.push(frame);
                }
            }
        }
        result.reverse();
        result
    }
}

impl Mover<'_> {
    /// Collects the moves of a whole continuation, and tells how it can end without one.
    pub(super) fn resume(&mut self, mut frames: Continuation) -> Result<Exits, Halt> {
        let mut exits = Exits {
            pass: true,
            fail: false,
        };
        while let Some(frame) = frames.pop() {
            exits = match frame {
                Frame::Guard(command, tried, saved) => {
                    for (possible, passed) in [
                        (exits.fail, false),
                        (exits.pass && self.control.undoes(command), true),
                    ] {
                        if possible {
                            let rest: Continuation = frames
                                .iter()
                                .cloned()
                                .chain(self.control.after(command, &tried, passed))
                                .collect();
                            self.moves
                                .push(Move::Undo(saved.clone(), self.control.normalize(&rest)));
                        }
                    }
                    frames.extend(self.control.after(command, &tried, true));
                    Exits {
                        pass: exits.pass && !self.control.undoes(command),
                        fail: false,
                    }
                }
                _ if !exits.pass => exits,
                Frame::Run(command) => exits.then(self.enter(command, &[], &mut frames)?),
                Frame::Choose(command, tried) => {
                    exits.then(self.enter(command, &tried, &mut frames)?)
                }
            };
        }
        Ok(exits)
    }

    fn enter(
        &mut self,
        command: usize,
        tried: &[usize],
        frames: &mut Continuation,
    ) -> Result<Exits, Halt> {
        Ok(match self.control.commands[command] {
            Command::Skip => Exits {
                pass: true,
                fail: false,
            },
            Command::Jump(to) => self.enter(to, &[], frames)?,
            Command::Rule(rule) => {
                let applies = (self.applies)(rule)?;
                if applies {
                    self.moves
                        .push(Move::Apply(rule, self.control.normalize(frames)));
                }
                Exits {
                    pass: false,
                    fail: !applies,
                }
            }
            Command::Then(first, rest) => {
                let exits = self.under(Frame::Run(rest), first, frames)?;
                if exits.pass {
                    exits.then(self.enter(rest, &[], frames)?)
                } else {
                    exits
                }
            }
            Command::Choice(ref parts) => {
                let mut all = Exits {
                    pass: false,
                    fail: true,
                };
                for (index, &part) in parts
                    .iter()
                    .enumerate()
                    .filter(|(index, _)| !tried.contains(index))
                {
                    let mut tried = [tried, &[index]].concat();
                    tried.sort_unstable();
                    let exits = self.guarded(command, tried, part, frames)?;
                    all = Exits {
                        pass: all.pass || exits.pass,
                        fail: all.fail && exits.fail,
                    };
                }
                all
            }
            Command::Loop(body) => {
                let exits = self.guarded(command, Vec::new(), body, frames)?;
                Exits {
                    pass: exits.pass || exits.fail,
                    fail: false,
                }
            }
            Command::Branch {
                test, pass, fail, ..
            } => {
                let (tested, mut all) = (
                    self.guarded(command, Vec::new(), test, frames)?,
                    Exits::default(),
                );
                for (_, branch) in [(tested.pass, pass), (tested.fail, fail)]
                    .into_iter()
                    .filter(|(taken, _)| *taken)
                {
                    let exits = self.enter(branch, &[], frames)?;
                    all = Exits {
                        pass: all.pass || exits.pass,
                        fail: all.fail || exits.fail,
                    };
                }
                all
            }
        })
    }

    fn guarded(
        &mut self,
        command: usize,
        tried: Vec<usize>,
        part: usize,
        frames: &mut Continuation,
    ) -> Result<Exits, Halt> {
        self.under(
            Frame::Guard(command, tried, self.graph.to_vec()),
            part,
            frames,
        )
    }

    fn under(
        &mut self,
        frame: Frame,
        part: usize,
        frames: &mut Continuation,
    ) -> Result<Exits, Halt> {
        frames.push(frame);
        let exits = self.enter(part, &[], frames);
        frames.pop();
        exits
    }
}

impl Exits {
    fn then(self, next: Self) -> Self {
        Self {
            pass: next.pass,
            fail: self.fail || next.fail,
        }
    }
}
