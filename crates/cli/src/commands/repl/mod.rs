//! `dpo repl`: the loop, and the commands that grammars and systems share.

mod editor;
mod graphs;
mod terms;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use dpo_category::Budget;
use dpo_formats::Document;
use dpo_formats::draw::Picture;
use dpo_hypergraph::Name;
use itertools::Itertools;

use crate::failure::{Failure, Outcome};
use crate::session::{Session, count};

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
    ["matches", "", "list the possible steps, numbered"],
    ["redexes", "", "the same"],
    ["apply", "N", "make the step with this number"],
    ["step", "[N]", "make the first possible step, N times"],
    ["normalize", "[MOST]", "make steps as long as possible"],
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

/// What is loaded. `State` is what `undo` returns to.
trait Subject {
    type State: Clone;

    fn rules(&self) -> String;
    fn show(&self, state: &Self::State, how: &str) -> Outcome<String>;
    fn draw(&self, state: &Self::State) -> Picture;
    /// The possible steps, each described, with a way to make it.
    fn steps<'a>(&'a self, state: &'a Self::State) -> Outcome<Vec<Choice<'a, Self::State>>>;
    fn normalize(&self, state: &Self::State, budget: &Budget) -> Outcome<(u64, Self::State)>;
    /// A command of this kind of subject alone, which gives a new state or prints something.
    fn special(
        &mut self,
        command: &str,
        argument: &str,
        state: Option<&Self::State>,
        session: &Session,
    ) -> Outcome<Option<Self::State>>;
}

type Choice<'a, S> = (String, Box<dyn Fn() -> Option<S> + 'a>);
type Shell<'a> = Box<dyn FnMut(&str, &str) -> Outcome + 'a>;

fn number(argument: &str, default: Option<u64>) -> Outcome<u64> {
    default
        .filter(|_| argument.is_empty())
        .or_else(|| argument.parse().ok())
        .ok_or_else(|| Failure::input(format!("expected a number, found `{argument}`")))
}

fn nothing_yet() -> Failure {
    Failure::input("there is nothing to rewrite yet; give it with `term` or `graph`")
}

fn execute<S: Subject>(
    subject: &mut S,
    history: &mut Vec<S::State>,
    command: &str,
    argument: &str,
    session: &Session,
) -> Outcome {
    let present = history.last().ok_or_else(nothing_yet);
    let next = match command {
        "rules" => return session.print(subject.rules()),
        "show" => return session.println(subject.show(present?, argument)?),
        "draw" => {
            return super::draw::save(
                &subject.draw(present?),
                Some(Path::new(argument)).filter(|_| !argument.is_empty()),
                None,
                session,
            );
        }
        "matches" | "redexes" => {
            let lines = subject
                .steps(present?)?
                .iter()
                .enumerate()
                .map(|(index, choice)| format!("{}: {}", index + 1, choice.0))
                .join("\n");
            return session.println(if lines.is_empty() {
                "no step is possible"
            } else {
                &lines
            });
        }
        "undo" if history.len() < 2 => return Err(Failure::input("there is nothing to undo")),
        "undo" => history.pop().and(history.pop()),
        "apply" => {
            let (choices, index) = (subject.steps(present?)?, number(argument, None)? as usize);
            let made = index
                .checked_sub(1)
                .and_then(|index| (choices.get(index)?.1)());
            Some(made.ok_or_else(|| {
                Failure::input(format!(
                    "there is no step {index} among the {}",
                    choices.len()
                ))
            })?)
        }
        "step" => {
            let (mut state, most, mut made) = (present?.clone(), number(argument, Some(1))?, 0);
            while made < most {
                session.budget.check()?;
                let Some(next) = subject.steps(&state)?.first().and_then(|choice| choice.1())
                else {
                    break;
                };
                (state, made) = (next, made + 1);
            }
            if made < most {
                session.note(format_args!(
                    "no step is possible after {}",
                    count(made, "step")
                ));
            }
            (made > 0).then_some(state)
        }
        "normalize" => {
            let (steps, state) = subject.normalize(
                present?,
                &session.limited(Some(number(argument, Some(MOST_STEPS))?), None),
            )?;
            session.note(count(steps, "step"));
            Some(state)
        }
        _ => subject.special(command, argument, history.last(), session)?,
    };
    let shown = next.as_ref().map(|state| subject.show(state, ""));
    history.extend(next);
    shown.map_or(Ok(()), |shown| session.println(shown?))
}

fn shell<'a, S: Subject + 'a>(
    mut subject: S,
    start: Option<S::State>,
    session: &'a Session,
) -> Shell<'a> {
    let mut history = Vec::from_iter(start);
    Box::new(move |command, argument| {
        execute(&mut subject, &mut history, command, argument, session)
    })
}

fn load<'a>(path: &Path, session: &'a Session) -> Outcome<Shell<'a>> {
    match session.document(path)?.0 {
        Document::Grammar(grammar) => {
            let start = grammar.start().cloned();
            Ok(shell(graphs::Graphs(grammar), start, session))
        }
        Document::Terms(problem) => {
            let start = problem
                .terms
                .first()
                .map(|term| dpo_jungle::TermGraph::tree(term).into());
            Ok(shell(terms::Terms::new(problem), start, session))
        }
        _ => Err(crate::files::unfit(path, "a grammar or a rewriting system")),
    }
}

/// Runs one line, and tells whether to go on.
fn line<'a>(text: &str, shell: &mut Shell<'a>, session: &'a Session) -> Outcome<bool> {
    let (command, argument) = text
        .trim()
        .split_once(char::is_whitespace)
        .map_or((text.trim(), ""), |(command, rest)| (command, rest.trim()));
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
        _ if COMMANDS.iter().any(|entry| entry[0] == command) => shell(command, argument)?,
        _ => {
            return Err(Failure::input(format!(
                "there is no command `{command}`{}",
                Name::from(command).suggest(COMMANDS.iter().map(|entry| entry[0]))
            )));
        }
    }
    Ok(true)
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let mut shell = match &arguments.file {
        Some(path) => load(path, session)?,
        None => shell(terms::Terms::new(Default::default()), None, session),
    };
    if std::io::stdin().is_terminal() {
        return editor::interact(|text| match line(text, &mut shell, session) {
            Err(Failure::ClosedPipe) => false,
            outcome => outcome.unwrap_or_else(|failure| {
                session.note(failure.message().unwrap_or_default());
                true
            }),
        });
    }
    // A script stops at its first error.
    for (number, text) in (1..).zip(crate::files::open(Path::new("-"))?.text().lines()) {
        let outcome = line(text, &mut shell, session).map_err(|failure| match failure {
            Failure::Input(cause) => Failure::input(format!("<stdin>:{number}:1: {cause}")),
            other => other,
        });
        if !outcome? {
            break;
        }
    }
    Ok(())
}
