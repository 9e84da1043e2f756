//! The shell on a grammar. Single steps ignore the program; `normalize` follows it.

use dpo_category::{Budget, Morphism as _};
use dpo_formats::draw::Picture;
use dpo_hypergraph::engine::{self, Engine, RunOptions};
use dpo_hypergraph::{Grammar, Hypergraph};
use itertools::Itertools;

use super::{Choice, Subject};
use crate::failure::{Failure, Outcome};
use crate::session::{Session, count};

pub(super) struct Graphs(pub(super) Grammar);

impl Subject for Graphs {
    type State = Hypergraph;

    fn rules(&self) -> String {
        self.0
            .rules()
            .iter()
            .map(|rule| format!("{}\n", rule.name()))
            .collect()
    }

    fn show(&self, graph: &Hypergraph, _: &str) -> Outcome<String> {
        Ok(graph.to_string())
    }

    fn draw(&self, graph: &Hypergraph) -> Picture {
        Picture::graph(graph)
    }

    fn steps<'a>(&'a self, graph: &'a Hypergraph) -> Outcome<Vec<Choice<'a, Hypergraph>>> {
        let mut choices: Vec<Choice<'a, Hypergraph>> = Vec::new();
        for rule in self.0.rules() {
            for step in rule.steps(graph)? {
                let (left, images) = (step.matched().domain(), step.matched().nodes().images());
                let nodes = images
                    .iter()
                    .enumerate()
                    .map(|(node, &image)| {
                        format!("{} = {}", left.node_name(node), graph.node_name(image))
                    })
                    .join(", ");
                choices.push((
                    format!("{}({nodes})", rule.name()),
                    Box::new(move || Some(step.result().clone())),
                ));
            }
        }
        Ok(choices)
    }

    fn normalize(&self, graph: &Hypergraph, budget: &Budget) -> Outcome<(u64, Hypergraph)> {
        let run = Engine::new(&self.0).run(graph, RunOptions::new(budget.clone()))?;
        match run.outcome {
            engine::Outcome::Done => Ok((run.steps, run.graph())),
            engine::Outcome::Limit(limit) => Err(Failure::Limit(limit, count(run.steps, "step"))),
            _ => Err(Failure::Program(format!(
                "the program failed after {}",
                count(run.steps, "step")
            ))),
        }
    }

    fn special(
        &mut self,
        command: &str,
        argument: &str,
        _: Option<&Hypergraph>,
        session: &Session,
    ) -> Outcome<Option<Hypergraph>> {
        if command != "graph" {
            return Err(Failure::input(format!(
                "`{command}` is for term graphs, but a grammar is loaded"
            )));
        }
        session
            .graph(&self.0, Some(argument).filter(|name| !name.is_empty()))
            .map(Some)
    }
}
