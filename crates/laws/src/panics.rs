//! Catching the panics of the code under test, so that each is shown once.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
    static PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Notes the place of a guarded panic instead of printing it. All others go to the hook from before.
fn install_hook() {
    let earlier = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if IS_GUARDED.get() {
            PLACE.set(info.location().map(ToString::to_string));
        } else {
            earlier(info);
        }
    }));
}

/// Runs `work`, and gives the place and the message of its panic if there is one.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(install_hook);
    let was_guarded = IS_GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(was_guarded);
    result.map_err(|panic| {
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or_else(|| panic.downcast_ref::<&str>().copied());
        let place = PLACE
            .take()
            .map_or_else(String::new, |place| format!(" at {place}"));
        format!("{PANIC}{place}: {}", text.unwrap_or("no message"))
    })
}

/// How the message of a panic starts.
pub(crate) const PANIC: &str = "panicked";

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_is_told_with_its_place() {
        let message = super::guarded(|| panic!("no {}", 1)).unwrap_err();
        assert!(
            message.contains("panics.rs:") && message.ends_with(": no 1"),
            "{message}"
        );
    }
}
