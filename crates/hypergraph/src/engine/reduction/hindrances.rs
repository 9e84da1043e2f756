//! The features whose steps are judged only roughly. They cost reduction, and never an answer.

use std::fmt;

use dpo_category::{Budget, Limit};

use super::Reduced;
use crate::{Name, Variant};

/// Why steps that are independent may still be taken in every order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hindrance {
    /// The program is more than one loop over rules. Only the steps within such a loop are put off.
    Program,
    /// A step that may give a rule of higher priority a match is independent of none.
    Priorities,
    /// This rule, and perhaps others, merges or clones nodes. That counts as changing every edge near them.
    Copying(Name),
    /// This rule or condition, and perhaps others, has a path. That counts as reading all edges with its labels.
    Path(Name),
}

impl fmt::Display for Hindrance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Program => f.write_str(
                "steps are put off only where the program repeats some rules, as in `(a | b)!`",
            ),
            Self::Priorities => f.write_str(
                "nothing is put off for a step that may enable a rule of higher priority",
            ),
            Self::Copying(rule) => write!(
                f,
                "to merge or clone nodes, as `{rule}` does, counts as changing every edge near them"
            ),
            Self::Path(rule) => write!(
                f,
                "a path, as in `{rule}`, counts as reading every edge with its labels"
            ),
        }
    }
}

impl Reduced<'_> {
    /// The features of the grammar that it judges only roughly.
    pub fn hindrances(&self) -> Vec<Hindrance> {
        let grammar = &self.states.compiled.grammar;
        let control = &grammar.control;
        let round = control.round(&control.start_position(), &Budget::default(), &mut |_| {
            Ok::<_, Limit>(true)
        });
        let is_one_loop = grammar.program("main").is_none() || matches!(round, Ok(Some(_)));
        let mut priorities = grammar.rules().iter().map(|rule| rule.priority());
        let first = priorities.next();
        let copies = |own: &Variant| {
            !own.originals.is_empty() || own.levels().any(|level| !level.merges.is_empty())
        };
        let mut actors =
            (0..self.cast.actors.len()).filter(|&actor| self.cast.is_in_play(actor, self.states));
        let with_path = actors.find_map(|actor| {
            let variant = &self.cast.subject(actor, self.states).shape.variant;
            (!variant.path_atoms.is_empty()).then(|| variant.name.clone())
        });
        let all = [
            (!is_one_loop).then_some(Hindrance::Program),
            priorities
                .any(|own| Some(own) != first)
                .then_some(Hindrance::Priorities),
            grammar
                .variants()
                .find(|own| copies(own))
                .map(|own| Hindrance::Copying(own.name.clone())),
            with_path.map(Hindrance::Path),
        ];
        all.into_iter().flatten().collect()
    }
}
