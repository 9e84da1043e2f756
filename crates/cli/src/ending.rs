//! What the process still owes its user, however it ends.
//!
//! The work, the watchdog or the allocator may be the one to end it. Each then prints the result that is held here, and
//! names the files that were not written. Nothing is allocated for that.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use dpo_formats::reports::printable;

use crate::destination::Destination;
use crate::screen::{Notation, screened};

struct OwedFile {
    destination: Destination,
    /// The line that says what has become of it.
    note: String,
}

static FILES: Mutex<Vec<OwedFile>> = Mutex::new(Vec::new());
static RESULT: Mutex<Option<String>> = Mutex::new(None);
static EXIT: Mutex<()> = Mutex::new(());
static HAS_PRINTED: AtomicBool = AtomicBool::new(false);

/// Each of these values is whole at any time, so a panic leaves it usable.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While the guard lives, no other thread ends the process, begins to print or replaces a file.
pub(crate) fn postpone() -> MutexGuard<'static, ()> {
    lock(&EXIT)
}

/// Notes that something goes to standard output, and tells whether it is the first.
pub(crate) fn start_printing() -> bool {
    !HAS_PRINTED.swap(true, Ordering::SeqCst)
}

pub(crate) fn has_printed() -> bool {
    HAS_PRINTED.load(Ordering::SeqCst)
}

/// Until the file is [settled](settle), an ending says its name and `fate`.
pub(crate) fn owe(destination: &Destination, fate: &str) {
    let file = OwedFile {
        destination: destination.clone(),
        note: format!("note: {} {fate}\n", printable(&destination.to_string())),
    };
    settle(destination);
    lock(&FILES).push(file);
}

pub(crate) fn settle(destination: &Destination) {
    lock(&FILES).retain(|file| file.destination != *destination);
}

pub(crate) fn owes_files() -> bool {
    !lock(&FILES).is_empty()
}

/// Until it is taken, an ending prints `result`.
pub(crate) fn hold_result(result: String, notation: Notation) {
    *lock(&RESULT) = Some(screened(result, notation));
}

pub(crate) fn has_result() -> bool {
    lock(&RESULT).is_some()
}

pub(crate) fn take_result() -> Option<String> {
    // The allocator calls this, perhaps on a thread that has the lock.
    RESULT.try_lock().ok()?.take()
}

pub(crate) fn name_owed_files() {
    for file in FILES.try_lock().iter().flat_map(|files| files.iter()) {
        let _ = std::io::stderr().write_all(file.note.as_bytes());
    }
}
