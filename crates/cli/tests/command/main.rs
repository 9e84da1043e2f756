//! Tests of the built command. They need a POSIX shell.
#![cfg(unix)]

mod corpora;
mod grammars;
mod limits;
mod manual;
mod pictures;
mod shell;
mod terms;
