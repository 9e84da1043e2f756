//! Tests of the built command. They need a POSIX shell.
#![cfg(unix)]

mod corpora;
mod faults;
mod grammars;
mod limits;
mod manual;
mod pictures;
mod released;
mod shell;
mod terms;
