//! `dpo repl`: the loop, and the commands that grammars and systems share.

mod editor;
mod graphs;
mod terms;

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use dpo_category::{Budget, Limit};
use dpo_formats::Document;
use dpo_formats::draw::Picture;
use dpo_formats::reports::{count, printable};
use dpo_hypergraph::Name;
use itertools::Itertools;

use super::draw::Medium;
use crate::destination::Destination;
use crate::ending::lock;
use crate::failure::{Failure, Outcome};
use crate::session::Session;

/// `normalize` gives up after this many steps, unless told otherwise.
const MOST_STEPS: u64 = 1_000_000;

/// Each command with its arguments and what it does.
const COMMANDS: &[[&str; 3]] = &[
    ["load", "FILE", "read a grammar or a rewriting system"],
    ["graph", "NAME-or-FILE", "start from this graph"],
    [
        "term",
        "TERM",
        "start from this term, mu-term or system of equations",
    ],
    [
        "show",
        "[term|shared|mu|DEPTH]",
        "print what is being rewritten",
    ],
    ["rules", "", "list the rules"],
    [
        "matches",
        "[RULE]",
        "list the possible steps, or those of one rule, numbered",
    ],
    ["redexes", "[RULE]", "the same"],
    ["why", "RULE", "tell why a rule of a grammar does not apply"],
    ["apply", "N", "make the step with this number"],
    [
        "step",
        "[N]",
        "make the program's next step, or else the first possible one, N times",
    ],
    [
        "normalize",
        "[MOST]",
        "follow the program to its end, or else make steps as long as possible",
    ],
    [
        "share",
        "[POSITION]",
        "collapse fully below a position such as 1.2",
    ],
    [
        "unshare",
        "[POSITION]",
        "unshare above a position, or everything",
    ],
    [
        "successors",
        "RELATION",
        "list the graphs one step away: plain, collapsing, copying, both or bisimilar",
    ],
    ["flatten", "", "name every node"],
    ["hide", "NAME", "drop the name of an unshared node"],
    [
        "copy",
        "NAME IN",
        "give an occurrence of NAME in the equation of IN an equation of its own",
    ],
    [
        "substitute",
        "NAME IN",
        "replace NAME by its right side in the equation of IN",
    ],
    ["undo", "", "take back the last change"],
    ["draw", "FILE", "write a picture"],
    ["help", "", "list the commands"],
    ["quit", "", "leave"],
];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A grammar or a rewriting system to load first
    file: Option<PathBuf>,
}

/// The possible steps, described.
#[derive(Default)]
struct Listing {
    steps: Vec<String>,
    /// What is left out.
    notes: Vec<String>,
}

/// What is loaded, with what has been made of it. A command that fails changes nothing.
trait Subject {
    /// One for each line.
    fn rules(&self) -> Vec<String>;
    fn show(&self, how: &str) -> Outcome<String>;
    fn draw(&self) -> Outcome<Picture>;
    /// Lists the steps of one rule, or else of all.
    fn list(&mut self, rule: Option<&str>, budget: &Budget) -> Outcome<Listing>;
    /// Makes the step with this number, counting from 1, in the last list since a change, or else in that of all rules.
    fn apply(&mut self, number: usize, budget: &Budget) -> Outcome;
    /// Makes at most this many steps, and tells how many.
    fn step(&mut self, most: u64, budget: &Budget) -> Outcome<u64>;
    fn normalize(&mut self, most: u64, budget: &Budget) -> Outcome<u64>;
    /// Takes back the last change, and tells whether there was one.
    fn undo(&mut self) -> bool;
    /// A command of this kind of subject alone. It tells whether it has changed something.
    fn special(
        &mut self,
        command: &str,
        argument: &str,
        session: &Session,
        budget: &Budget,
    ) -> Outcome<bool>;
}

/// The step with this number, counting from 1.
fn numbered<T>(steps: &[T], number: usize) -> Outcome<&T> {
    let found = number.checked_sub(1).and_then(|index| steps.get(index));
    found.ok_or_else(|| {
        Failure::input(format!(
            "there is no step {number} among the {}",
            steps.len()
        ))
    })
}

fn number(argument: &str, default: Option<u64>) -> Outcome<u64> {
    default
        .filter(|_| argument.is_empty())
        .or_else(|| argument.parse().ok())
        .ok_or_else(|| Failure::input(format!("expected a number, found `{argument}`")))
}

/// A limit, after so many steps.
fn stopped(limit: Limit, steps: u64) -> Failure {
    Failure::Limit(limit, count(steps, "step"))
}

fn nothing_yet() -> Failure {
    Failure::input("there is nothing to rewrite yet; give it with `term` or `graph`")
}

fn execute(
    subject: &mut dyn Subject,
    command: &str,
    argument: &str,
    session: &Session,
    budget: &Budget,
) -> Outcome {
    let has_changed = match command {
        "rules" => {
            let rules = subject.rules();
            return rules
                .iter()
                .try_for_each(|rule| session.println(printable(rule)));
        }
        "show" => return session.println(printable(&subject.show(argument)?)),
        "draw" => {
            let file = match argument {
                "" => Destination::stdout(),
                name => OsString::from(name).into(),
            };
            session.claims().check_output("draw", &file)?;
            return session.write(&file, &Medium::of(Some(&file))?.render(&subject.draw()?)?);
        }
        "matches" | "redexes" => {
            let listing = subject.list(Some(argument).filter(|rule| !rule.is_empty()), budget)?;
            let lines = (1..)
                .zip(listing.steps)
                .map(|(number, step)| format!("{number}: {}", printable(&step)))
                .join("\n");
            session.println(if lines.is_empty() {
                "no step is possible"
            } else {
                &lines
            })?;
            listing.notes.iter().for_each(|note| session.note(note));
            false
        }
        "undo" if subject.undo() => true,
        "undo" => return Err(Failure::input("there is nothing to undo")),
        "apply" => {
            subject.apply(number(argument, None)? as usize, budget)?;
            true
        }
        "step" => {
            let most = number(argument, Some(1))?;
            let made = subject.step(most, budget)?;
            if made < most {
                session.note(format_args!(
                    "no step is possible after {}",
                    count(made, "step")
                ));
            }
            made > 0
        }
        "normalize" => {
            let steps = subject.normalize(number(argument, Some(MOST_STEPS))?, budget)?;
            session.note(count(steps, "step"));
            true
        }
        _ => subject.special(command, argument, session, budget)?,
    };
    if has_changed {
        session.println(printable(&subject.show("")?))
    } else {
        Ok(())
    }
}

fn load(path: &Path, session: &Session) -> Outcome<Box<dyn Subject>> {
    let (document, source) = session.document(path)?;
    match session.model_in(document, &source).map_err(|other| *other) {
        Ok(model) => Ok(Box::new(graphs::Graphs::new(model, session)?)),
        Err(Document::Terms(problem)) => Ok(Box::new(terms::Terms::new(problem))),
        Err(_) => Err(crate::files::unfit(path, "a grammar or a rewriting system")),
    }
}

/// Runs one line, and tells whether to go on.
fn line(
    text: &str,
    shell: &mut Box<dyn Subject>,
    session: &Session,
    budget: &Budget,
) -> Outcome<bool> {
    let (command, argument) = text
        .trim()
        .split_once(char::is_whitespace)
        .map_or((text.trim(), ""), |(command, rest)| (command, rest.trim()));
    let takes_none = COMMANDS.iter().any(|entry| entry[..2] == [command, ""]);
    if takes_none && !argument.is_empty() {
        return Err(Failure::input(format!("`{command}` takes no argument")));
    }
    match command {
        _ if command.is_empty() || command.starts_with('#') => {}
        "quit" | "exit" => return Ok(false),
        "help" => session.println(
            COMMANDS
                .iter()
                .map(|[name, arguments, what]| {
                    format!("{:28} {what}", format!("{name} {arguments}"))
                })
                .format("\n"),
        )?,
        "load" => *shell = load(Path::new(argument), session)?,
        _ if COMMANDS.iter().any(|entry| entry[0] == command) => {
            execute(shell.as_mut(), command, argument, session, budget)?
        }
        _ => {
            return Err(Failure::input(format!(
                "there is no command `{command}`{}",
                Name::from(command).suggest(COMMANDS.iter().map(|entry| entry[0]))
            )));
        }
    }
    Ok(true)
}

/// Runs a line from the terminal, and tells whether to go on. A failure or Ctrl-C ends only this line.
fn typed_line(text: &str, shell: &mut Box<dyn Subject>, session: &Session) -> bool {
    let budget = Budget::default().with_memory(session.memory);
    *lock(&session.shell_command) = Some(budget.clone());
    let outcome = line(text, shell, session, &budget);
    *lock(&session.shell_command) = None;
    match outcome {
        Ok(goes_on) => goes_on,
        Err(Failure::ClosedPipe) => false,
        Err(failure) => {
            session.note_lines(failure.message().unwrap_or_default());
            true
        }
    }
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    if session.json {
        return Err(Failure::input("the shell prints no JSON; leave out --json"));
    }
    let mut shell = match &arguments.file {
        Some(path) => load(path, session)?,
        None => Box::new(terms::Terms::new(Default::default())),
    };
    if std::io::stdin().is_terminal() {
        return editor::interact(|text| typed_line(text, &mut shell, session));
    }
    // A script stops at its first error.
    let script = session.open(Path::new("-"))?;
    let comment = |line: &str| line.trim_start().starts_with('#').then_some(0);
    for (number, text) in (1..).zip(script.lines(comment)?) {
        session.budget.check()?;
        let outcome =
            line(text, &mut shell, session, &session.budget).map_err(|failure| match failure {
                Failure::Input(cause) => Failure::input(format!("<stdin>:{number}:1: {cause}")),
                other => other,
            });
        if !outcome? {
            break;
        }
    }
    Ok(())
}
