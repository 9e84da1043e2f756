//! Running another program than the one named `main`.

use itertools::Itertools;

use super::syntax::Program;
use super::{Declarations, GrammarError, Wanted};
use crate::Name;

/// What runs instead of the program `main`. [`GrammarBuilder::main`](crate::GrammarBuilder::main) has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Main {
    /// The program with this name.
    Program(Name),
    /// All rules, as long as possible.
    AllRules,
}

/// Makes `main` what runs. The program of that name gets another.
pub(super) fn replace_main<G>(
    declared: &mut Declarations<G>,
    main: Main,
) -> Result<(), GrammarError> {
    let programs = declared.programs.iter().map(|(name, _)| name);
    match &main {
        Main::Program(name) if !programs.clone().contains(name) => {
            return Err(Wanted::Program
                .missed(name, programs)
                .within(&"main".into()));
        }
        Main::Program(name) if *name == "main" => return Ok(()),
        Main::Program(_) | Main::AllRules => {}
    }
    let taken = programs.chain(declared.rules.iter().map(|(name, _)| name));
    let mut fresh = String::from("main'");
    while taken.clone().any(|name| *name == fresh) {
        fresh.push('\'');
    }
    for (name, body) in &mut declared.programs {
        rename_main(name, &fresh);
        rename_calls(body, &fresh);
    }
    for intervention in &mut declared.interventions {
        rename_calls(&mut intervention.program, &fresh);
    }
    if let Main::Program(name) = main {
        declared.programs.push(("main".into(), Program::Call(name)));
    }
    Ok(())
}

fn rename_main(name: &mut Name, fresh: &str) {
    if *name == "main" {
        *name = name.respelt(fresh);
    }
}

fn rename_calls(program: &mut Program, fresh: &str) {
    if let Program::Call(name) = program {
        rename_main(name, fresh);
    }
    for part in program.parts_mut() {
        rename_calls(part, fresh);
    }
}
