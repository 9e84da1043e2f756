//! GROOVE's control programs, as programs of a grammar with the same states and transitions.
//!
//! | Stage | Gives |
//! | --- | --- |
//! | `syntax`, `names`, `arguments`, `compile` | A term for each procedure, and one for the main program |
//! | `terms`, `automaton` | The locations of each, merged as GROOVE merges them |
//! | `frames`, `unfolding`, `recipes`, `reach` | Locations with call stacks, and what a state tries at each |
//! | `programs`, `rules` | The programs for the frames, and the rules that they call |

mod arguments;
mod automaton;
mod calls;
mod commands;
mod compile;
mod frames;
mod goals;
mod names;
mod programs;
mod reach;
mod recipes;
mod rules;
mod symbols;
mod syntax;
mod terms;
mod unfolding;

use std::collections::BTreeMap;
use std::rc::Rc;

use dpo_hypergraph::{Item, Name, Program};
use itertools::Itertools;

use self::automaton::Automaton;
use self::compile::Compiled;
use self::frames::{Application, Change};
use self::names::{File, Namespace};
use self::programs::Writer;
use self::rules::{Rule, Rules};
use self::syntax::{Kind, Sort};
use self::unfolding::Unfolder;
use super::Action;
use super::folder::Spot;
use super::labels::Vocabulary;
use super::policies::Breaches;
use crate::Source;
use crate::text::Parsed;

/// The active control programs.
pub(super) struct Control<'a> {
    actions: &'a [Action],
    compiled: Compiled,
    has_main: bool,
    /// Where an error of the programs as a whole is shown: at the main program, another, or else the folder.
    file: Spot,
}

/// What the control adds to a grammar.
pub(super) struct Translation {
    /// There are none where priorities say it all.
    pub(super) programs: Vec<(Name, Program)>,
    pub(super) rules: BTreeMap<Name, Rule>,
    /// An edge with each label that holds variables or calls.
    pub(super) edges: Vec<Item>,
}

impl<'a> Control<'a> {
    pub(super) fn read(
        sources: &[Rc<Source>],
        actions: &'a [Action],
        vocabulary: &Vocabulary,
        folder: &Source,
    ) -> Parsed<Self> {
        let files: Vec<File> = sources.iter().map(File::read).try_collect()?;
        let mut mains = files
            .iter()
            .filter(|file| !file.module.statements.is_empty());
        let main = mains.next();
        if let Some(second) = mains.next() {
            return Err(second
                .spot(0)
                .error("another active program has statements too"));
        }
        let in_folder = Spot {
            source: Rc::new(Source::from_text(folder.name(), "")),
            offset: 0,
        };
        Ok(Self {
            actions,
            compiled: compile::compile(&Namespace::new(&files, actions)?, main, vocabulary)?,
            has_main: main.is_some(),
            file: main
                .or(files.first())
                .map_or(in_folder, |file| file.spot(0)),
        })
    }

    /// Whether its rules match nodes of any type.
    pub(super) fn needs_top_sort(&self) -> bool {
        self.compiled
            .symbols
            .variables
            .iter()
            .any(|own| own.sort == Sort::Node)
    }

    pub(super) fn translate(
        mut self,
        vocabulary: &Vocabulary,
        breaches: &Breaches,
    ) -> Parsed<Translation> {
        let (actions, file) = (self.actions, &self.file);
        let has_properties = !actions.iter().all(Action::is_transformer);
        let has_recipes = self
            .compiled
            .symbols
            .procedures
            .iter()
            .any(|own| own.kind == Kind::Recipe);
        if !self.has_main && !has_properties && !has_recipes && breaches.conditions.is_empty() {
            let mut rules = Rules::new(actions, vocabulary, &self.compiled.symbols);
            for (action, own) in actions.iter().enumerate() {
                let inputs = vec![None; own.pattern.parameters.len()];
                rules.application(&Application {
                    action,
                    inputs,
                    change: Change::default(),
                })?;
            }
            return Ok(Translation::new(Vec::new(), rules));
        }
        let automaton = Automaton::new(&mut self.compiled, has_properties)
            .map_err(|limit| file.error(limit))?;
        let symbols = &self.compiled.symbols;
        let frames = Unfolder {
            automaton: &automaton,
            has_remove_policy: breaches.has_remove_policy,
            symbols,
            actions,
            file,
        }
        .frames()?;
        let rules = Rules::new(actions, vocabulary, symbols);
        let (programs, rules) = Writer::new(&frames, actions, breaches, rules, file).programs()?;
        Ok(Translation::new(programs, rules))
    }
}

impl Translation {
    fn new(programs: Vec<(Name, Program)>, rules: Rules<'_>) -> Self {
        Self {
            programs,
            rules: rules.all,
            edges: rules.edges.into_values().collect(),
        }
    }
}
