//! From programs with names to compiled ones.

use dpo_category::program::{self, Control, ControlError};
use rustc_hash::FxHashMap;

use super::Program;
use super::resolve::Fault;
use crate::Name;

/// What each name of a rule or a program stands for.
type Callees<'a> = FxHashMap<&'a Name, program::Program>;

/// Compiles `main`, or else all rules as long as possible. An error comes with the name of its program.
pub(super) fn compile(
    programs: &[(Name, Program)],
    rules: &[Name],
) -> Result<Control, (Name, Fault)> {
    let mut callees = Callees::default();
    callees.extend(rules.iter().zip((0..).map(program::Program::Rule)));
    callees.extend(
        programs
            .iter()
            .map(|(name, _)| name)
            .zip((0..).map(program::Program::Call)),
    );
    let procedures = programs
        .iter()
        .map(|(name, body)| resolve(body, &callees).map_err(|fault| (name.clone(), fault)));
    let procedures = procedures.collect::<Result<Vec<_>, _>>()?;
    let main = match programs.iter().position(|(name, _)| &**name == "main") {
        Some(index) => program::Program::Call(index),
        None => program::Program::all_rules(rules.len()),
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
        _ => (Name::default(), (Name::default(), error.to_string())),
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
        Program::Call(name) => callees.get(name).cloned().ok_or_else(|| {
            let hint = name.suggest(callees.keys());
            (
                name.clone(),
                format!("there is no rule or program `{name}`{hint}"),
            )
        })?,
        Program::Sequence(parts) => program::Program::Sequence(each(parts)?),
        Program::Choice(parts) => program::Program::Choice(each(parts)?),
        Program::Loop(body) => resolve(body, callees)?.repeated(),
        Program::Try(parts) => program::Program::Try(three(parts)?),
        Program::If(parts) => program::Program::If(three(parts)?),
    })
}
