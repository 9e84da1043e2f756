//! Line editing, with history and completion.

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{Context, Editor};

use super::COMMANDS;
use crate::failure::{Failure, Outcome};

/// Completes the first word to a command, and any other to a file.
struct Helper(FilenameCompleter);

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        position: usize,
        context: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line[..position].contains(' ') {
            return self.0.complete(line, position, context);
        }
        let names = COMMANDS
            .iter()
            .map(|entry| entry[0])
            .filter(|name| name.starts_with(&line[..position]));
        Ok((
            0,
            names
                .map(|name| Pair {
                    display: name.into(),
                    replacement: name.into(),
                })
                .collect(),
        ))
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Helper {}
impl rustyline::validate::Validator for Helper {}
impl rustyline::Helper for Helper {}

/// Hands each line to `execute`, until that returns false or the input ends.
pub(super) fn interact(mut execute: impl FnMut(&str) -> bool) -> Outcome {
    let broken =
        |error: ReadlineError| Failure::Program(format!("cannot use the terminal: {error}"));
    let mut editor: Editor<Helper, DefaultHistory> = Editor::new().map_err(broken)?;
    editor.set_helper(Some(Helper(FilenameCompleter::new())));
    // History is a convenience: the shell works without a file for it.
    let history = std::env::home_dir().map(|home| home.join(".dpo_history"));
    history
        .iter()
        .for_each(|path| _ = editor.load_history(path));
    loop {
        match editor.readline("dpo> ") {
            Ok(line) => {
                let _ = editor.add_history_entry(&line);
                history
                    .iter()
                    .for_each(|path| _ = editor.append_history(path));
                if !execute(&line) {
                    return Ok(());
                }
            }
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(broken(error)),
        }
    }
}
