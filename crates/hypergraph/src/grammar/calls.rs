//! Which rules the programs of a grammar can call.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Grammar;
use crate::grammar::lowered::Variant;
use crate::grammar::syntax::Program;

impl Grammar {
    /// The program with this name.
    pub fn program(&self, name: &str) -> Option<&Program> {
        let mut programs = self.programs().iter();
        programs.find(|(own, _)| *own == name).map(|(_, body)| body)
    }

    /// Every part of `start`, and of the programs that it calls.
    pub fn commands_from<'a>(&'a self, start: &'a Program) -> Vec<&'a Program> {
        let mut called = BTreeSet::new();
        let mut found = Vec::new();
        let mut pending = vec![start];
        while let Some(command) = pending.pop() {
            found.push(command);
            pending.extend(command.parts().iter().rev());
            if let Program::Call(name) = command
                && called.insert(name)
            {
                pending.extend(self.program(name));
            }
        }
        found
    }

    /// The variants that `command` tries, if it is a call of a rule in one of the grammar's programs.
    pub fn variants_called_by(&self, command: &Program) -> Option<&[Variant]> {
        let (name, arguments) = match command {
            Program::Call(name) => (name, None),
            Program::CallWith(name, arguments) => (name, Some(&arguments[..])),
            _ => return None,
        };
        let rule = self.rules().iter().find(|rule| *name == rule.name())?;
        rule.called_with(arguments)
    }

    /// Variants that cover every step of a run. A rule that `main` calls only with arguments has just those.
    ///
    /// ```
    /// use dpo_hypergraph::{Clause, Expr, Grammar, Program, edge};
    ///
    /// let atom = edge("atom", ["x"], []).with_value(Expr::from("k"));
    /// let decay = Grammar::builder().rule("decay", [Clause::Parameters(vec!["k".into()]), Clause::Delete(vec![atom])]);
    /// let call = Program::CallWith("decay".into(), vec![Some(1.into())]);
    /// assert_eq!(decay.clone().program("demo", call.clone()).build()?.running_variants()[0].name(), "decay");
    /// assert_eq!(decay.program("main", call).build()?.running_variants()[0].name(), "decay(1)");
    /// # Ok::<(), dpo_hypergraph::GrammarError>(())
    /// ```
    pub fn running_variants(&self) -> Vec<&Variant> {
        let commands = self
            .program("main")
            .map_or(Vec::new(), |main| self.commands_from(main));
        let called = commands
            .iter()
            .filter_map(|command| self.variants_called_by(command))
            .flatten()
            .unique_by(|variant| variant.id)
            .into_group_map_by(|variant| variant.rule());
        let mut running = Vec::new();
        for (index, rule) in self.rules().iter().enumerate() {
            let is_free =
                |own: &&Variant| rule.free_variants().iter().any(|free| free.id == own.id);
            match called.get(&index) {
                None => running.extend(rule.free_variants()),
                Some(called) if called.iter().any(is_free) => {
                    running.extend(rule.general_variants())
                }
                Some(called) => running.extend(called),
            }
        }
        running
    }
}
