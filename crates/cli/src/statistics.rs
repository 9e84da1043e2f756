//! What `--stats` shows.

use dpo_hypergraph::Grammar;
use dpo_hypergraph::engine::RuleStatistics;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::session::Session;

impl Session {
    /// Shows the work of each rule on standard error, and adds it to `value`.
    pub(crate) fn show_statistics(
        &self,
        grammar: &Grammar,
        statistics: &[RuleStatistics],
        value: &mut Value,
    ) {
        let names = grammar.rules().iter().map(|rule| rule.name());
        let rules = names.zip(statistics).collect_vec();
        let width = rules
            .iter()
            .map(|(name, _)| name.chars().count())
            .fold("rule".len(), usize::max);
        self.note(format_args!(
            "{:width$} {:>12} {:>16}",
            "rule", "steps", "items tried"
        ));
        for (name, work) in &rules {
            self.note(format_args!(
                "{name:width$} {:>12} {:>16}",
                work.steps, work.candidates
            ));
        }
        let unused = rules
            .iter()
            .filter(|(_, work)| work.steps == 0)
            .map(|&(name, _)| name)
            .collect_vec();
        if !unused.is_empty() {
            self.note(format_args!("never applied: {}", unused.join(", ")));
        }
        let each = rules.iter().map(
            |(name, work)| json!({"rule": name, "steps": work.steps, "effort": work.candidates}),
        );
        value["rules"] = each.collect();
        value["never_applied"] = unused.into();
    }
}
