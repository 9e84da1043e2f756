//! The partial order of a derivation's steps.

use dpo_category::theory::{Causes, Need};
use dpo_hypergraph::engine::{Reason, Tie};
use dpo_hypergraph::{Application, Grammar};
use serde_json::{Value, json};

use super::{count, printable};
use crate::draw::Picture;
use crate::grammars::show_item;

/// Which steps of a derivation need which, and why. Steps are numbered from 1.
///
/// ```
/// use dpo_category::Budget;
/// use dpo_formats::grammars::read_derivation;
/// use dpo_formats::reports::Causality;
/// use dpo_formats::{Document, Source};
/// use dpo_hypergraph::engine::Engine;
///
/// let source = Source::from_text("g.hgr", "graph start { a } rule mark { keep x create m(x) } rule clear { delete m(x) }");
/// let Document::Grammar(grammar) = source.read(None)? else { unreachable!() };
/// let steps = read_derivation(&Source::from_text("d", "derivation 1\nmark(x = 0)\nclear(x = 0)\n"), &grammar)?;
/// let causes = Engine::new(&grammar).causes(grammar.start().unwrap(), &steps, &Budget::default())?;
///
/// let report = Causality::new(&grammar, &steps, &causes);
/// assert!(report.text().contains("needs 1 mark, which makes m(a)"));
/// assert_eq!(report.json()["steps"][1]["needs"][0]["kind"], "produce-use");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Causality<'a> {
    /// For each step its rule, with arguments and labels.
    rules: Vec<&'a str>,
    causes: &'a Causes<Reason>,
}

/// The name of a tie, and what the earlier step does, in words before and after the item.
fn words(tie: Tie) -> [&'static str; 3] {
    match tie {
        Tie::ProduceUse => ["produce-use", "makes", ""],
        Tie::UseDelete => ["use-delete", "needs", " before this step deletes it"],
        Tie::DeleteDangle => ["delete-dangle", "deletes", " so that it does not dangle"],
        Tie::DeleteForbid => ["delete-forbid", "deletes the forbidden", ""],
        Tie::ForbidProduce => ["forbid-produce", "forbids", " before this step makes it"],
        Tie::DeleteProduce => [
            "delete-produce",
            "deletes",
            " before this step makes it again",
        ],
        Tie::ProduceDelete => ["produce-delete", "makes", " before this step deletes it"],
        Tie::ChangeRead => ["change-read", "changes", " before this step looks for it"],
        Tie::ReadChange => ["read-change", "looks for", " before this step changes it"],
        _ => [
            "copy",
            "has to do with",
            ", at a node that is merged or cloned",
        ],
    }
}

impl<'a> Causality<'a> {
    /// The report on `causes`, which are those of `applications`.
    pub fn new(
        grammar: &'a Grammar,
        applications: &[Application],
        causes: &'a Causes<Reason>,
    ) -> Self {
        let name = |step: usize| {
            let variant = applications
                .get(step)
                .and_then(|own| grammar.variant_of(own));
            variant.map_or("?", |own| own.name())
        };
        Self {
            rules: (0..causes.steps()).map(name).collect(),
            causes,
        }
    }

    fn title(&self, step: usize) -> String {
        format!("{} {}", step + 1, self.rules[step])
    }

    /// A line for each step, and below it one for each step that it needs directly.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for step in 0..self.causes.steps() {
            text += &format!("{}\n", printable(&self.title(step)));
            for Need { step, reason } in self.causes.needs(step) {
                let [_, before, after] = words(reason.tie);
                let line = format!(
                    "needs {}, which {before} {}{after}",
                    self.title(*step),
                    show_item(&reason.item)
                );
                text += &format!("  {}\n", printable(&line));
            }
        }
        let [steps, height] = [self.causes.steps(), self.causes.height()];
        text + &format!("{}; the longest chain has {height}\n", count(steps, "step"))
    }

    /// An object with `longest_chain` and `steps`. Each has `step`, `rule` and `needs`, and each need `step`, `kind` and `item`.
    pub fn json(&self) -> Value {
        let need = |Need { step, reason }: &Need<Reason>| json!({"step": step + 1, "kind": words(reason.tie)[0], "item": show_item(&reason.item)});
        let step = |step: usize| {
            let needs: Value = self.causes.needs(step).iter().map(need).collect();
            json!({"step": step + 1, "rule": self.rules[step], "needs": needs})
        };
        let steps: Value = (0..self.causes.steps()).map(step).collect();
        json!({"stop": "done", "longest_chain": self.causes.height(), "steps": steps})
    }

    /// The order from the top down. An arrow has its item, and its kind unless that is produce-use.
    pub fn picture(&self) -> Picture {
        Picture::order(self.causes, &|step| self.title(step), &|reason| {
            let item = show_item(&reason.item);
            match reason.tie {
                Tie::ProduceUse => item,
                other => format!("{}: {item}", words(other)[0]),
            }
        })
    }
}
