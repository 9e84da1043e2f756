//! The main thread: it shows progress, and ends the process if the work does not heed a limit by itself.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use dpo_category::{Limit, Progress};
use dpo_formats::reports::count;

use crate::allocator::HAS_PRINTED;
use crate::failure::Failure;
use crate::session::Session;

const TICK: Duration = Duration::from_millis(10);
/// How long the work has to stop by itself and report.
const GRACE: Duration = Duration::from_millis(600);
/// The work may exceed the memory limit by a quarter and these bytes while it stops.
const SLACK: usize = 16 << 20;
const QUIET_START: Duration = Duration::from_millis(500);

fn describe(progress: Progress) -> String {
    match (progress.states, progress.steps) {
        (0, 0) => String::new(),
        (0, steps) => count(steps, "step"),
        (states, steps) => format!(
            "{} and {}",
            count(states, "state"),
            count(steps, "transition")
        ),
    }
}

/// Never returns: the worker ends the process, or this does. An `interruptible` command is stopped by Ctrl-C.
pub(crate) fn watch(session: &Session, interruptible: bool, has_crashed: impl Fn() -> bool) -> ! {
    if interruptible {
        let budget = session.budget.clone();
        // Without a handler, Ctrl-C still ends the process.
        let _ = ctrlc::set_handler(move || budget.stop(Limit::Interrupted));
    }
    let start = Instant::now();
    let mut stopped_at = None;
    loop {
        std::thread::sleep(TICK);
        if has_crashed() {
            session.exit(Err(Failure::Program(
                "this is a fault in dpo; please report it".into(),
            )));
        }
        let used = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem);
        let progress = session
            .progress
            .lock()
            .map_or_else(|_| Progress::default(), |now| *now);
        if used > session.memory {
            session.budget.stop(Limit::Memory);
        }
        if start.elapsed() > QUIET_START
            && interruptible
            && !HAS_PRINTED.load(Ordering::SeqCst)
            && !session.is_chatty.swap(false, Ordering::Relaxed)
        {
            session.bar.set_message(format!(
                "{} s, {} MB  {}",
                start.elapsed().as_secs(),
                used >> 20,
                describe(progress)
            ));
            session.bar.tick();
        }
        let Err(limit) = session.budget.check() else {
            continue;
        };
        if session.must_finish.load(Ordering::SeqCst) {
            stopped_at = Some(Instant::now());
            continue;
        }
        let since = *stopped_at.get_or_insert_with(|| {
            session
                .deadline
                .filter(|_| limit == Limit::Time)
                .unwrap_or_else(Instant::now)
        });
        let most = session.memory.saturating_add(session.memory / 4 + SLACK);
        if since.elapsed() > GRACE || used > most {
            let phase = session.phase.lock().ok().and_then(|phase| phase.clone());
            give_up(session, limit, phase.unwrap_or_else(|| describe(progress)));
        }
    }
}

fn give_up(session: &Session, limit: Limit, progress: String) -> ! {
    if !HAS_PRINTED.swap(true, Ordering::SeqCst) {
        let words = session.last_words(limit, progress.clone());
        let printed = session.print(words.output);
        if words.status == 0 {
            session.exit(printed);
        }
    }
    session.exit(Err(Failure::Limit(limit, progress)))
}
