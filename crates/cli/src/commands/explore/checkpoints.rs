//! Saving an exploration, and going on with one.

use std::fs::File;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use dpo_category::explore::{Options, Save, StateSpace};
use dpo_formats::checkpoint;
use dpo_hypergraph::engine::States;

use crate::destination::{Destination, Place, handle_of};
use crate::ending;
use crate::failure::{Failure, Outcome};
use crate::session::{Session, seconds};

/// What an ending says of a checkpoint that it could not save once more.
const OUTDATED: &str = "holds an earlier checkpoint";

#[derive(clap::Args)]
#[command(next_help_heading = "Long runs")]
#[group(id = "checkpoints", multiple = true)]
pub(super) struct Arguments {
    /// Save the exploration from time to time, and at its end, a limit or Ctrl-C
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<Destination>,
    /// The time between two checkpoints
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = seconds, requires = "checkpoint")]
    checkpoint_every: Duration,
    /// Go on from a checkpoint that was saved with the same grammar and flags; limits may differ
    #[arg(long, value_name = "FILE")]
    resume: Option<PathBuf>,
}

pub(super) struct Checkpoints<'a> {
    arguments: &'a Arguments,
    session: &'a Session,
    identity: Vec<u8>,
    last: Instant,
    failure: Option<Failure>,
}

impl<'a> Checkpoints<'a> {
    pub(super) fn new(
        arguments: &'a Arguments,
        session: &'a Session,
        identity: impl FnOnce() -> Vec<u8>,
    ) -> Self {
        let is_used = arguments.checkpoint.is_some() || arguments.resume.is_some();
        Self {
            arguments,
            session,
            identity: if is_used { identity() } else { Vec::new() },
            last: Instant::now(),
            failure: None,
        }
    }

    /// Where the exploration starts.
    pub(super) fn start(
        &mut self,
        states: &States,
        options: &Options,
        former_identities: impl FnOnce() -> Vec<Vec<u8>>,
    ) -> Outcome<StateSpace<()>> {
        let space = match &self.arguments.resume {
            None => StateSpace::start(states, options),
            Some(path) => {
                let name = path.display().to_string();
                let unreadable = |error| Failure::input(format!("cannot read {name}: {error}"));
                let open = || File::open(path).map_err(unreadable);
                match checkpoint::read(&name, open()?, &self.identity, states) {
                    Ok(space) => space,
                    Err(refusal) => {
                        let is_former = |identity: &Vec<u8>| {
                            *identity != self.identity
                                && open().is_ok_and(|file| checkpoint::belongs_to(file, identity))
                        };
                        if !former_identities().iter().any(is_former) {
                            return Err(refusal.into());
                        }
                        self.session.note(format_args!(
                            "note: {name} is from a release that read this grammar differently, so the search starts again"
                        ));
                        StateSpace::start(states, options)
                    }
                }
            }
        };
        let Some(file) = &self.arguments.checkpoint else {
            return Ok(space);
        };
        let Place::File(path) = file.place()? else {
            return Err(Failure::input(format!(
                "--checkpoint {file}: an ordinary file is needed"
            )));
        };
        let resumed = self.arguments.resume.as_deref().and_then(handle_of);
        if !path.exists() {
            save_early(&space, &self.identity, file)?;
        } else if resumed.is_some_and(|resumed| file.is(&resumed)) {
            ending::owe(file, OUTDATED);
        } else {
            return Err(Failure::input(format!(
                "{file} exists; go on from it with --resume, or remove it"
            )));
        }
        self.session.must_finish.store(true, Ordering::SeqCst);
        Ok(space)
    }

    /// The watchdog waits for the checkpoint. So that it need not wait for a long step too, another thread then saves it.
    pub(super) fn with_rescue(&self, options: Options) -> Options {
        let Some(file) = self.arguments.checkpoint.clone() else {
            return options;
        };
        let identity = self.identity.clone();
        let must_finish = Arc::clone(&self.session.must_finish);
        options.with_rescue(move |space| {
            // If it fails, the file stays owed, and the ending says so.
            let _ = save(space, &identity, &file);
            must_finish.store(false, Ordering::SeqCst);
        })
    }

    /// Saves if it is time. A failure breaks the exploration off.
    pub(super) fn observe(&mut self, space: &StateSpace<()>) -> ControlFlow<()> {
        if let Some(file) = &self.arguments.checkpoint
            && self.last.elapsed() >= self.arguments.checkpoint_every
        {
            self.failure = save_early(space, &self.identity, file).err();
            self.last = Instant::now();
        }
        if self.failure.is_some() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// Fails if a checkpoint could not be saved, and so broke the exploration off.
    pub(super) fn check(&mut self) -> Outcome {
        self.failure.take().map_or(Ok(()), Err)
    }

    pub(super) fn finish(self, space: &StateSpace<()>) -> Outcome {
        let Some(file) = &self.arguments.checkpoint else {
            return Ok(());
        };
        let saved = save(space, &self.identity, file);
        self.session.must_finish.store(false, Ordering::SeqCst);
        saved
    }
}

fn save(space: &dyn Save, identity: &[u8], file: &Destination) -> Outcome {
    file.fill(|out| checkpoint::write(space, identity, out))
}

/// Saves an exploration that goes on.
fn save_early(space: &dyn Save, identity: &[u8], file: &Destination) -> Outcome {
    save(space, identity, file)?;
    ending::owe(file, OUTDATED);
    Ok(())
}
