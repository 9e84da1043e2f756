//! A grammar with or without a schema. The engine sees hypergraphs, and the user sees what the file has.

use dpo_category::Step;
use dpo_hypergraph::engine::Stepper;
use dpo_hypergraph::{Grammar, Hypergraph, Morphism};
use dpo_presheaf::{Encoding, NamedInstance, SchemaGrammar};
use itertools::Itertools;

use super::Size;
use crate::draw::Picture;
use crate::grammars::gp2;
use crate::graphs::{self, Layout, Syntax, hgr};

#[derive(Clone)]
pub enum Model {
    Hypergraphs(Grammar),
    /// A program of GP 2, whose graphs are read and written as host graphs.
    Gp2(Grammar),
    Schema(SchemaGrammar),
}

/// A step between encoded instances, as it is drawn.
pub(super) fn drawn(encoding: &Encoding, step: &Step<Morphism>) -> Step<Morphism> {
    step.map(|morphism| {
        encoding
            .picture(morphism)
            .expect("a step leads from instances to instances")
    })
}

/// The rule that a transition is labelled with.
pub fn rule_name(grammar: &Grammar, label: u32) -> String {
    grammar
        .rules()
        .get(label as usize)
        .map_or("(undo)", |rule| rule.name())
        .into()
}

impl Model {
    /// What the engine runs.
    pub fn grammar(&self) -> &Grammar {
        match self {
            Self::Hypergraphs(grammar) | Self::Gp2(grammar) => grammar,
            Self::Schema(grammar) => grammar.encoded(),
        }
    }

    fn instance(&self, graph: &Hypergraph) -> Option<NamedInstance> {
        let Self::Schema(grammar) = self else {
            return None;
        };
        Some(
            grammar
                .encoding()
                .decode(graph)
                .expect("a step leads from instances to instances"),
        )
    }

    fn host(&self, graph: &Hypergraph) -> Option<String> {
        if let Self::Gp2(_) = self {
            gp2::write_host(graph)
        } else {
            None
        }
    }

    /// `graph` as a file that `--graph` reads back.
    pub fn result(&self, graph: &Hypergraph) -> String {
        self.host(graph)
            .unwrap_or_else(|| match self.instance(graph) {
                Some(instance) => hgr::write_with_schema(&instance, Layout::Compact),
                None => hgr::write_graph("start", graph, Layout::Compact),
            })
    }

    /// `graph` on one line.
    pub fn line(&self, graph: &Hypergraph) -> String {
        if let Some(host) = self.host(graph) {
            return host.lines().map(str::trim).join(" ");
        }
        self.instance(graph)
            .map_or_else(|| graph.to_string(), |instance| instance.to_string())
    }

    pub fn write(&self, graph: &Hypergraph, syntax: Syntax) -> String {
        match self.instance(graph) {
            Some(instance) => graphs::write_instance(&instance, syntax),
            None => graphs::write(graph, syntax),
        }
    }

    /// The same as [`result`](Self::result), without the schema that stands a blank line above it.
    pub fn declaration(&self, graph: &Hypergraph) -> String {
        let text = self.result(graph);
        match text.split_once("\n\n") {
            Some((_, declaration)) if matches!(self, Self::Schema(_)) => declaration.into(),
            _ => text,
        }
    }

    pub fn picture(&self, graph: &Hypergraph) -> Picture {
        Picture::graph(
            &self
                .instance(graph)
                .map_or_else(|| graph.clone(), |instance| instance.picture()),
        )
    }

    pub fn step_picture(&self, step: &Step<Morphism>) -> Picture {
        match self {
            Self::Hypergraphs(_) | Self::Gp2(_) => Picture::step(step),
            Self::Schema(grammar) => Picture::step(&drawn(grammar.encoding(), step)),
        }
    }

    pub fn rule_picture(&self, name: &str) -> Option<Picture> {
        let (index, rule) = self
            .grammar()
            .rules()
            .iter()
            .find_position(|rule| rule.name() == name)?;
        match self {
            Self::Hypergraphs(_) | Self::Gp2(_) => Some(Picture::schema(rule)),
            Self::Schema(grammar) => Picture::schema_rule(grammar, index),
        }
    }

    pub fn size(&self, stepper: &Stepper) -> Size {
        match self {
            Self::Hypergraphs(_) => Size::of_graph(stepper.node_count(), stepper.edge_count()),
            // Each node has one edge for its label, and a root one more.
            Self::Gp2(_) => Size::of_graph(
                stepper.node_count(),
                stepper.edge_count() - stepper.node_count() - stepper.count_edges("root"),
            ),
            Self::Schema(grammar) => {
                Size::of_instance(grammar.schema(), &grammar.encoding().sizes(stepper))
            }
        }
    }
}
