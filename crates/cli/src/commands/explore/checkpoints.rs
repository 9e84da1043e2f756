//! Saving an exploration, and going on with one.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use dpo_category::explore::{Options, StateSpace};
use dpo_formats::checkpoint;
use dpo_hypergraph::engine::States;

use crate::failure::{Failure, Outcome};
use crate::session::{Session, seconds};

#[derive(clap::Args)]
#[command(next_help_heading = "Long runs")]
#[group(id = "checkpoints", multiple = true)]
pub(super) struct Arguments {
    /// Save the exploration from time to time, and when it ends for any reason
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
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

    /// Where the exploration starts. It is saved at once, so that a file that cannot be written costs no work.
    pub(super) fn start(
        &mut self,
        states: &States<'_>,
        options: &Options,
    ) -> Outcome<StateSpace<()>> {
        let space = match &self.arguments.resume {
            None => StateSpace::start(states, options),
            Some(path) => {
                let name = path.display().to_string();
                let file = std::fs::File::open(path)
                    .map_err(|error| Failure::input(format!("cannot read {name}: {error}")))?;
                checkpoint::read(&name, file, &self.identity, states)?
            }
        };
        if let Some(path) = &self.arguments.checkpoint {
            if !path.exists() {
                self.save(&space)?;
            } else if self
                .arguments
                .resume
                .as_ref()
                .and_then(|own| own.canonicalize().ok())
                != path.canonicalize().ok()
            {
                return Err(Failure::input(format!(
                    "{} exists; go on from it with --resume, or remove it",
                    path.display()
                )));
            }
            self.session.must_finish.store(true, Ordering::SeqCst);
        }
        Ok(space)
    }

    /// Saves if it is time. A failure breaks the exploration off.
    pub(super) fn observe(&mut self, space: &StateSpace<()>) -> ControlFlow<()> {
        if self.last.elapsed() >= self.arguments.checkpoint_every {
            self.failure = self.save(space).err();
        }
        if self.failure.is_some() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    pub(super) fn finish(mut self, space: &StateSpace<()>) -> Outcome {
        let saved = self.failure.take().map_or_else(|| self.save(space), Err);
        self.session.must_finish.store(false, Ordering::SeqCst);
        saved
    }

    fn save(&mut self, space: &StateSpace<()>) -> Outcome {
        if let Some(path) = &self.arguments.checkpoint {
            crate::files::write_with(path, |file| checkpoint::write(space, &self.identity, file))?;
        }
        self.last = Instant::now();
        Ok(())
    }
}
