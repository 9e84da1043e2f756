//! Tests of the built command. They need a POSIX shell.
#![cfg(unix)]

mod agg;
mod categories;
mod classes;
mod conversions;
mod corpora;
mod expectations;
mod faults;
mod gp2;
mod grammars;
mod groove_control;
mod groove_rules;
mod hosts;
mod independence;
mod limits;
mod liveness;
mod manual;
mod model_checking;
mod names;
mod nets;
mod one_rule;
mod other_tools;
mod outputs;
mod pairs;
mod pictures;
mod released;
mod repl;
mod reuse;
mod schema_language;
mod schemas;
mod shell;
mod simulation;
mod terms;
mod transactions;
mod undirected;
mod warnings;
