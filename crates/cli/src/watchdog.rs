//! The main thread: it shows progress, and ends the process if the work does not heed a limit by itself.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use dpo_category::{Limit, Progress};

use crate::failure::Failure;
use crate::session::{Session, count};

const TICK: Duration = Duration::from_millis(10);
/// How long the work has to stop by itself and report.
const GRACE: Duration = Duration::from_millis(600);
const QUIET_START: Duration = Duration::from_millis(500);

/// Half of the memory that the system and the control group leave, and at most 4 GiB.
pub(crate) fn default_memory() -> usize {
    let read = |path: &str| std::fs::read_to_string(path).unwrap_or_default();
    let available = read("/proc/meminfo").lines().find_map(|line| {
        line.strip_prefix("MemAvailable:")?
            .trim()
            .strip_suffix(" kB")?
            .parse::<u64>()
            .ok()
    });
    let groups = [
        "/sys/fs/cgroup/memory.max",
        "/sys/fs/cgroup/memory/memory.limit_in_bytes",
    ]
    .map(|path| read(path).trim().parse::<u64>().ok());
    let address_space = read("/proc/self/limits").lines().find_map(|line| {
        line.strip_prefix("Max address space")?
            .split_whitespace()
            .next()?
            .parse::<u64>()
            .ok()
    });
    // Vectors reserve up to twice what they use, and stacks reserve more.
    let limits = groups.into_iter().chain([
        available.map(|kibibytes| kibibytes << 10),
        address_space.map(|bytes| bytes / 3),
    ]);
    usize::try_from(limits.flatten().fold(8 << 30, u64::min) / 2).unwrap_or(usize::MAX / 2)
}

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
    let (start, mut stopped_at) = (Instant::now(), None);
    loop {
        std::thread::sleep(TICK);
        if has_crashed() {
            session.exit(Err(Failure::Program(
                "this is a fault in dpo; please report it".into(),
            )));
        }
        let (used, progress) = (
            memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem),
            session
                .progress
                .lock()
                .map_or_else(|_| Progress::default(), |now| *now),
        );
        if used > session.memory {
            session.budget.stop(Limit::Memory);
        }
        if start.elapsed() > QUIET_START
            && interruptible
            && !session.has_printed.load(Ordering::SeqCst)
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
        let since = *stopped_at.get_or_insert_with(|| {
            session
                .deadline
                .filter(|_| limit == Limit::Time)
                .unwrap_or_else(Instant::now)
        });
        if since.elapsed() > GRACE
            || used
                > session
                    .memory
                    .saturating_add(session.memory / 4 + (16 << 20))
        {
            give_up(session, limit, describe(progress));
        }
    }
}

fn give_up(session: &Session, limit: Limit, progress: String) -> ! {
    if !session.has_printed.swap(true, Ordering::SeqCst) {
        if session.proves {
            session.exit(crate::commands::prove::announce(
                session,
                "MAYBE",
                &format!("No proof was found before {limit}.\n"),
            ));
        }
        let _ = session.report(
            || serde_json::json!({"stop": "limit", "limit": limit.to_string()}),
            String::new,
        );
    }
    session.exit(Err(Failure::Limit(limit, progress)))
}
