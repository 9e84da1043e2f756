//! Which rules the programs of a grammar can call.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Grammar;
use crate::Name;
use crate::grammar::lowered::{RuleSchema, Variant};
use crate::grammar::syntax::{Intervention, Program};

/// Where each name stands among a grammar's rules, or among its programs.
#[derive(Clone, Debug)]
pub(super) struct Directory {
    rules: FxHashMap<Name, usize>,
    programs: FxHashMap<Name, usize>,
}

impl Directory {
    pub(super) fn of(rules: &[RuleSchema], programs: &[(Name, Program)]) -> Self {
        Self {
            rules: rules
                .iter()
                .map(|rule| rule.name.clone())
                .zip(0..)
                .collect(),
            programs: programs
                .iter()
                .map(|(name, _)| name.clone())
                .zip(0..)
                .collect(),
        }
    }
}

impl Grammar {
    /// The program with this name.
    pub fn program(&self, name: &str) -> Option<&Program> {
        let &index = self.directory.programs.get(name)?;
        Some(&self.programs()[index].1)
    }

    /// Every part of `start`, and of the programs that it calls.
    pub fn commands_from<'a>(&'a self, start: &'a Program) -> Vec<&'a Program> {
        start.reach(|name| self.program(name))
    }

    /// The variants that `command` tries, if it is a call of a rule in one of the grammar's programs.
    pub fn variants_called_by(&self, command: &Program) -> Option<&[Variant]> {
        let (name, arguments) = match command {
            Program::Call(name) => (name, None),
            Program::CallWith(name, arguments) => (name, Some(&arguments[..])),
            _ => return None,
        };
        let &rule = self.directory.rules.get(name)?;
        self.rules()[rule].called_with(arguments)
    }

    /// Whether an [intervention](Self::interventions) can apply the rule with this index.
    pub(crate) fn intervenes_with(&self, rule: usize) -> bool {
        let programs = self.interventions().iter().map(Intervention::program);
        let commands = programs.flat_map(|program| self.commands_from(program));
        let mut called = commands
            .filter_map(|command| self.variants_called_by(command))
            .flatten();
        called.any(|variant| variant.rule() == rule)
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
