//! From programs with names to compiled ones.

use dpo_category::program::{self, Control, ControlError};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::resolve::Fault;
use super::{Program, RuleSchema};
use crate::Name;

/// Each priority nests the program one level deeper.
const MOST_PRIORITIES: usize = 100;

/// What the names in programs stand for.
#[derive(Default)]
struct Callees<'a> {
    calls: FxHashMap<&'a Name, program::Program>,
    /// Conditions are numbered after the rules.
    tests: FxHashMap<&'a Name, usize>,
}

/// The rules of the highest priority that apply, as long as some do.
fn by_priority(rules: &[RuleSchema]) -> Result<program::Program, (Name, Fault)> {
    let ranks = rules
        .iter()
        .map(|rule| rule.priority)
        .sorted()
        .dedup()
        .collect_vec();
    if ranks.len() > MOST_PRIORITIES {
        return Err((
            rules[0].name.clone(),
            (
                Name::default(),
                format!("a grammar may have at most {MOST_PRIORITIES} different priorities"),
            ),
        ));
    }
    let level = |rank: i64| {
        program::Program::Choice(
            rules
                .iter()
                .positions(|rule| rule.priority == rank)
                .map(program::Program::Rule)
                .collect(),
        )
    };
    let step = ranks.into_iter().map(level).reduce(|lower, level| {
        program::Program::Try(Box::new([level, program::Program::skip(), lower]))
    });
    Ok(step.map_or_else(
        || program::Program::all_rules(0),
        program::Program::repeated,
    ))
}

/// Compiles `main`, or else all rules as long as possible. An error comes with the name of its declaration.
pub(super) fn compile(
    programs: &[(Name, Program)],
    rules: &[RuleSchema],
    conditions: &[RuleSchema],
) -> Result<Control, (Name, Fault)> {
    let mut callees = Callees::default();
    let rule_names = rules.iter().map(|rule| &rule.name);
    callees
        .calls
        .extend(rule_names.clone().zip((0..).map(program::Program::Rule)));
    callees.calls.extend(
        programs
            .iter()
            .map(|(name, _)| name)
            .zip((0..).map(program::Program::Call)),
    );
    callees.tests.extend(
        conditions
            .iter()
            .map(|condition| &condition.name)
            .zip(rules.len()..),
    );
    callees.tests.extend(rule_names.zip(0..));
    let procedures = programs
        .iter()
        .map(|(name, body)| resolve(body, &callees).map_err(|fault| (name.clone(), fault)));
    let procedures = procedures.collect::<Result<Vec<_>, _>>()?;
    let main = match programs.iter().position(|(name, _)| &**name == "main") {
        Some(index) => {
            if let Some(rule) = rules.iter().find(|rule| rule.priority != 0) {
                return Err((
                    rule.name.clone(),
                    (
                        "priority".into(),
                        "priorities order the rules only where there is no program `main`".into(),
                    ),
                ));
            }
            program::Program::Call(index)
        }
        None => by_priority(rules)?,
    };
    Control::new(&main, &procedures).map_err(|error| match error {
        ControlError::Unguarded(index) => {
            let name = &programs[index].0;
            (
                name.clone(),
                (
                    name.clone(),
                    format!("`{name}` can call itself before it makes a step"),
                ),
            )
        }
        ControlError::TooLarge(index) => (
            programs[index].0.clone(),
            (Name::default(), error.to_string()),
        ),
        _ => {
            let owner = programs
                .iter()
                .find(|(_, body)| body.mentions(&Program::Break))
                .map(|(name, _)| name.clone());
            (
                owner.unwrap_or_default(),
                ("break".into(), error.to_string()),
            )
        }
    })
}

fn resolve(written: &Program, callees: &Callees<'_>) -> Result<program::Program, Fault> {
    let each = |parts: &[Program]| {
        parts
            .iter()
            .map(|part| resolve(part, callees))
            .collect::<Result<Vec<_>, _>>()
    };
    let three = |[test, pass, fail]: &[Program; 3]| {
        Ok::<_, Fault>(Box::new([
            resolve(test, callees)?,
            resolve(pass, callees)?,
            resolve(fail, callees)?,
        ]))
    };
    Ok(match written {
        Program::Call(name) | Program::CallWith(name, _) => {
            callees.calls.get(name).cloned().ok_or_else(|| {
                let hint = name.suggest(callees.calls.keys());
                (
                    name.clone(),
                    format!("there is no rule or program `{name}`{hint}"),
                )
            })?
        }
        Program::Sequence(parts) => program::Program::Sequence(each(parts)?),
        Program::Choice(parts) => program::Program::Choice(each(parts)?),
        Program::Loop(body) => resolve(body, callees)?.repeated(),
        Program::Try(parts) => program::Program::Try(three(parts)?),
        Program::If(parts) => program::Program::If(three(parts)?),
        Program::Either(parts) => program::Program::Either(each(parts)?),
        Program::Enabled(name) => {
            program::Program::Enabled(*callees.tests.get(name).ok_or_else(|| {
                (
                    name.clone(),
                    format!(
                        "there is no rule or condition `{name}`{}",
                        name.suggest(callees.tests.keys())
                    ),
                )
            })?)
        }
        Program::Break => program::Program::Break,
        Program::Halt => program::Program::Halt,
    })
}
