//! The system's allocator, except that running out of memory is reported as a limit.
//!
//! Stable Rust aborts when an allocation fails, and has no hook but the allocator itself.
#![expect(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

/// What to print and to exit with. It is prepared early, since nothing can be allocated then.
pub(crate) struct LastWords {
    /// Printed unless the command has printed something.
    pub(crate) output: String,
    pub(crate) diagnostic: String,
    pub(crate) status: i32,
}

static LAST_WORDS: OnceLock<LastWords> = OnceLock::new();

/// Set once something has gone to standard output.
pub(crate) static HAS_PRINTED: AtomicBool = AtomicBool::new(false);

pub(crate) fn prepare(words: LastWords) {
    // This allocates the stream's buffer.
    let _ = std::io::stdout().flush();
    LAST_WORDS.get_or_init(|| words);
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if crate::memory::address_space().is_some() {
        // Each further arena of glibc reserves 64 MiB of addresses.
        // SAFETY: it only sets a parameter, and no other thread has started.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

#[inline]
fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        give_up();
    }
    memory
}

#[cold]
fn give_up() {
    let Some(words) = LAST_WORDS.get() else {
        return;
    };
    if !HAS_PRINTED.swap(true, Ordering::SeqCst) {
        let _ = std::io::stdout().write_all(words.output.as_bytes());
    }
    let _ = std::io::stderr().write_all(words.diagnostic.as_bytes());
    std::process::exit(words.status)
}

struct Reporting;

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

// SAFETY: each method passes its arguments on to `System`, whose contract is the same, and returns
// its result unchanged or ends the process.
unsafe impl GlobalAlloc for Reporting {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}
