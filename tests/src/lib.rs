//! Tests across the library crates, through their public API alone. The command's tests are in crates/cli/tests.
