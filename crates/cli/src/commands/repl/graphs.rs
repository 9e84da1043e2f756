//! The shell on a grammar. Single steps ignore the program; `normalize` follows it.

use dpo_category::Budget;
use dpo_formats::draw::Picture;
use dpo_formats::reports::{Model, count};
use dpo_hypergraph::engine::{self, Match, Stepper};
use itertools::Itertools;

use super::{Listing, Subject, nothing_yet};
use crate::failure::{Failure, Outcome};
use crate::session::Session;

/// No more matches of one rule are listed.
const MOST_LISTED: usize = 1000;
/// In a graph with at most this many items, `step` takes the match that `matches` lists first.
const SMALL: usize = 200;

/// One start graph, with what the commands have made of it.
struct Stage {
    /// Its encoding may depend on the start graph.
    model: Model,
    stepper: Stepper,
    /// For each command that can be undone, how many actions of the stepper it was.
    commands: Vec<u64>,
}

pub(super) struct Graphs {
    model: Model,
    stages: Vec<Stage>,
    /// The matches that were last listed, until the graph changes.
    listed: Option<Vec<Match>>,
}

/// The first matches of a rule, in the order of their nodes, and whether there are more.
fn sorted_matches(stepper: &Stepper, rule: usize) -> Outcome<(Vec<Match>, bool)> {
    let mut found: Vec<Match> = stepper.matches(rule).take(MOST_LISTED + 1).try_collect()?;
    let has_more = found.len() > MOST_LISTED;
    found.truncate(MOST_LISTED);
    found.sort_by_cached_key(|found| found.to_application().nodes);
    Ok((found, has_more))
}

fn first_match(stepper: &Stepper) -> Outcome<Option<Match>> {
    for rule in 0..stepper.grammar().rules().len() {
        let first = if stepper.node_count() + stepper.edge_count() <= SMALL {
            sorted_matches(stepper, rule)?.0.into_iter().next()
        } else {
            stepper.matches(rule).next().transpose()?
        };
        if first.is_some() {
            return Ok(first);
        }
    }
    Ok(None)
}

impl Graphs {
    pub(super) fn new(model: Model, session: &Session) -> Outcome<Self> {
        let mut graphs = Self {
            model,
            stages: Vec::new(),
            listed: None,
        };
        if graphs.model.grammar().start().is_some() {
            graphs.start_from(None, session)?;
        }
        Ok(graphs)
    }

    fn start_from(&mut self, name: Option<&str>, session: &Session) -> Outcome {
        let mut model = self.model.clone();
        let graph = session.start_graph(&mut model, name)?;
        let mut stepper = Stepper::new(model.grammar().clone(), &graph).map_err(Failure::input)?;
        stepper.set_budget(session.budget.clone());
        self.stages.push(Stage {
            model,
            stepper,
            commands: Vec::new(),
        });
        self.listed = None;
        Ok(())
    }

    fn stage(&self) -> Outcome<&Stage> {
        self.stages.last().ok_or_else(nothing_yet)
    }

    /// Does `work`, which counts its actions, as one command. If it fails, they are taken back.
    fn command<T>(
        &mut self,
        work: impl FnOnce(&mut Stepper, &mut u64) -> Outcome<T>,
    ) -> Outcome<T> {
        let stage = self.stages.last_mut().ok_or_else(nothing_yet)?;
        self.listed = None;
        let mut actions = 0;
        let outcome = work(&mut stage.stepper, &mut actions);
        if outcome.is_err() {
            (0..actions).for_each(|_| _ = stage.stepper.undo());
        } else if actions > 0 {
            stage.commands.push(actions);
        }
        outcome
    }
}

impl Subject for Graphs {
    fn rules(&self) -> String {
        self.model
            .grammar()
            .rules()
            .iter()
            .map(|rule| format!("{}\n", rule.name()))
            .collect()
    }

    fn show(&self, _: &str) -> Outcome<String> {
        let stage = self.stage()?;
        Ok(stage.model.line(&stage.stepper.graph()))
    }

    fn draw(&self) -> Outcome<Picture> {
        let stage = self.stage()?;
        Ok(stage.model.picture(&stage.stepper.graph()))
    }

    fn list(&mut self) -> Outcome<Listing> {
        let stepper = &self.stage()?.stepper;
        let mut listing = Listing::default();
        let mut listed = Vec::new();
        for (index, rule) in stepper.grammar().rules().iter().enumerate() {
            let (matches, has_more) = sorted_matches(stepper, index)?;
            for found in &matches {
                let pairs = rule.node_names().iter().zip(found.nodes());
                let nodes =
                    pairs.map(|(name, &node)| format!("{name} = {}", stepper.node_name(node)));
                listing
                    .steps
                    .push(format!("{}({})", rule.name(), nodes.format(", ")));
            }
            if has_more {
                listing.notes.push(format!(
                    "`{}` has more than the {MOST_LISTED} matches listed",
                    rule.name()
                ));
            }
            listed.extend(matches);
        }
        self.listed = Some(listed);
        Ok(listing)
    }

    fn apply(&mut self, number: usize) -> Outcome {
        if self.listed.is_none() {
            self.list()?;
        }
        let found = super::numbered(self.listed.as_deref().unwrap_or_default(), number)?.clone();
        self.command(|stepper, actions| {
            stepper.apply(&found)?;
            *actions += 1;
            Ok(())
        })
    }

    fn step(&mut self, most: u64, _: &Budget) -> Outcome<u64> {
        self.command(|stepper, made| {
            while *made < most
                && let Some(found) = first_match(stepper)?
            {
                stepper.apply(&found)?;
                *made += 1;
            }
            Ok(*made)
        })
    }

    fn normalize(&mut self, most: u64, session: &Session) -> Outcome<u64> {
        self.command(|stepper, actions| {
            let before = stepper.steps();
            stepper.restart();
            stepper.set_budget(session.limited(Some(most), None));
            let outcome = stepper.run();
            stepper.set_budget(session.budget.clone());
            *actions = 2;
            let steps = stepper.steps() - before;
            match outcome? {
                engine::Outcome::Done => Ok(steps),
                engine::Outcome::Limit(limit) => Err(Failure::Limit(limit, count(steps, "step"))),
                _ => Err(Failure::Program(format!(
                    "the program failed after {}",
                    count(steps, "step")
                ))),
            }
        })
    }

    fn undo(&mut self) -> bool {
        self.listed = None;
        if let Some(stage) = self.stages.last_mut()
            && let Some(actions) = stage.commands.pop()
        {
            return (0..actions).all(|_| stage.stepper.undo());
        }
        self.stages.len() > 1 && self.stages.pop().is_some()
    }

    fn special(&mut self, command: &str, argument: &str, session: &Session) -> Outcome<bool> {
        if command != "graph" {
            return Err(Failure::input(format!(
                "`{command}` is for term graphs, but a grammar is loaded"
            )));
        }
        self.start_from(Some(argument).filter(|name| !name.is_empty()), session)?;
        Ok(true)
    }
}
