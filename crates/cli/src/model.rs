//! A grammar with or without a schema. The engine sees hypergraphs, and the user sees what the file has.

use std::path::Path;

use dpo_category::Step;
use dpo_formats::draw::Picture;
use dpo_formats::grammars::gp2;
use dpo_formats::graphs::{self, Syntax};
use dpo_formats::{Document, Format, Source};
use dpo_hypergraph::engine::Stepper;
use dpo_hypergraph::{Grammar, Hypergraph, Morphism, Name};
use dpo_presheaf::{Encoding, NamedInstance, Schema, SchemaGrammar};
use itertools::Itertools;
use serde_json::{Map, Value, json};

use crate::failure::{Failure, Outcome};
use crate::files::unfit;
use crate::session::{Session, count};

#[derive(Clone)]
pub(crate) enum Model {
    Hypergraphs(Grammar),
    /// A program of GP 2, whose graphs are read and written as host graphs.
    Gp2(Grammar),
    Schema(SchemaGrammar),
}

/// How large a graph is, in words and as fields of JSON.
pub(crate) struct Size {
    pub(crate) text: String,
    pub(crate) fields: Map<String, Value>,
}

impl Size {
    pub(crate) fn of_graph(nodes: usize, edges: usize) -> Self {
        Self {
            text: format!("{}, {}", count(nodes, "node"), count(edges, "edge")),
            fields: Map::from_iter([
                ("nodes".into(), nodes.into()),
                ("edges".into(), edges.into()),
            ]),
        }
    }

    /// `nodes` counts all elements, and `edges` the arrows between them.
    pub(crate) fn of_instance(schema: &Schema, sizes: &[usize]) -> Self {
        let total = sizes.iter().sum();
        let each = || schema.sorts().iter().zip(sizes);
        let mut fields = Self::of_graph(
            total,
            schema.arrows().iter().map(|arrow| sizes[arrow.1]).sum(),
        )
        .fields;
        fields.insert(
            "elements".into(),
            each().map(|(sort, &size)| (sort.clone(), size)).collect(),
        );
        let text = format!(
            "{} ({})",
            count(total, "element"),
            each()
                .map(|(sort, size)| format!("{size} {sort}"))
                .format(", ")
        );
        Self { text, fields }
    }

    /// The JSON object with the fields of `first`, and then these.
    pub(crate) fn after(&self, mut first: Value) -> Value {
        if let Value::Object(fields) = &mut first {
            fields.extend(self.fields.clone());
        }
        first
    }

    pub(crate) fn named(&self, name: &str) -> Value {
        self.after(json!({"name": name}))
    }
}

/// A step between encoded instances, as it is drawn.
pub(crate) fn drawn(encoding: &Encoding, step: &Step<Morphism>) -> Step<Morphism> {
    step.map(|morphism| {
        encoding
            .picture(morphism)
            .expect("a step leads from instances to instances")
    })
}

impl Session {
    /// The grammar in a file, and the graph that `graphs` names or else its own start graph.
    pub(crate) fn model(&self, path: &Path, graphs: &[String]) -> Outcome<(Model, Hypergraph)> {
        let source = self.open(path)?;
        let mut graphs = graphs.to_vec();
        let document = self.read(&source, &mut graphs)?;
        let mut model =
            Model::of(document, &source, self).map_err(|_| unfit(path, "a graph grammar"))?;
        let start = model.start(graphs.first().map(String::as_str), self)?;
        Ok((model, start))
    }
}

impl Model {
    /// The grammar that `document` is, or else the document.
    pub(crate) fn of(
        document: Document,
        source: &Source,
        session: &Session,
    ) -> Result<Self, Box<Document>> {
        match document {
            Document::Grammar(grammar) if session.format_of(source) == Some(Format::Gp2) => {
                Ok(Self::Gp2(grammar))
            }
            Document::Grammar(grammar) => Ok(Self::Hypergraphs(grammar)),
            Document::SchemaGrammar(grammar) => Ok(Self::Schema(grammar)),
            other => Err(Box::new(other)),
        }
    }

    /// What the engine runs.
    pub(crate) fn grammar(&self) -> &Grammar {
        match self {
            Self::Hypergraphs(grammar) | Self::Gp2(grammar) => grammar,
            Self::Schema(grammar) => grammar.encoded(),
        }
    }

    /// The graph with this name, or in the file with this name; without a name, the start graph. The
    /// encoding may change so that its elements keep their names.
    pub(crate) fn start(&mut self, name: Option<&str>, session: &Session) -> Outcome<Hypergraph> {
        if let (Self::Schema(grammar), Some(name)) = (&mut *self, name)
            && grammar.encoded().graph(name).is_none()
            && is_file(name)
        {
            let instance = read_instance(grammar, name, session)?;
            *grammar = grammar.keeping_names(&instance).map_err(Failure::input)?;
            return encode(grammar, &instance);
        }
        self.graph(name, session)
    }

    /// The same in the present encoding.
    pub(crate) fn graph(&self, name: Option<&str>, session: &Session) -> Outcome<Hypergraph> {
        let grammar = self.grammar();
        let names = || grammar.graphs().iter().map(|(name, _)| name);
        let Some(name) = name else {
            let others = if grammar.graphs().is_empty() {
                "the grammar has no graph".into()
            } else {
                format!(
                    "none of the graphs {} is named `start`",
                    names().format(", ")
                )
            };
            return grammar
                .start()
                .cloned()
                .ok_or_else(|| Failure::input(format!("{others}; give one with --graph")));
        };
        match (grammar.graph(name), self) {
            (Some(graph), _) => Ok(graph.clone()),
            (None, _) if !is_file(name) => Err(Failure::input(format!(
                "`{name}` is neither a graph of the grammar nor a file{}",
                Name::from(name).suggest(names())
            ))),
            (None, Self::Schema(grammar)) => {
                encode(grammar, &read_instance(grammar, name, session)?)
            }
            (None, Self::Gp2(_)) => session.parse(&session.open(Path::new(name))?, gp2::read_host),
            (None, Self::Hypergraphs(_)) => session
                .parse(&session.open(Path::new(name))?, |source| {
                    source.read_graph(None, grammar.signature())
                }),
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
    pub(crate) fn result(&self, graph: &Hypergraph) -> String {
        self.host(graph)
            .unwrap_or_else(|| self.write(graph, Syntax::Hgr))
    }

    /// `graph` on one line.
    pub(crate) fn line(&self, graph: &Hypergraph) -> String {
        if let Some(host) = self.host(graph) {
            return host.lines().map(str::trim).join(" ");
        }
        self.instance(graph)
            .map_or_else(|| graph.to_string(), |instance| instance.to_string())
    }

    pub(crate) fn write(&self, graph: &Hypergraph, syntax: Syntax) -> String {
        match self.instance(graph) {
            Some(instance) => graphs::write_instance(&instance, syntax),
            None => graphs::write(graph, syntax),
        }
    }

    /// The same as [`result`](Self::result), without the schema that stands a blank line above it.
    pub(crate) fn declaration(&self, graph: &Hypergraph) -> String {
        let text = self.result(graph);
        match text.split_once("\n\n") {
            Some((_, declaration)) if matches!(self, Self::Schema(_)) => declaration.into(),
            _ => text,
        }
    }

    pub(crate) fn picture(&self, graph: &Hypergraph) -> Picture {
        Picture::graph(
            &self
                .instance(graph)
                .map_or_else(|| graph.clone(), |instance| instance.picture()),
        )
    }

    pub(crate) fn step_picture(&self, step: &Step<Morphism>) -> Picture {
        match self {
            Self::Hypergraphs(_) | Self::Gp2(_) => Picture::step(step),
            Self::Schema(grammar) => Picture::step(&drawn(grammar.encoding(), step)),
        }
    }

    pub(crate) fn rule_picture(&self, name: &str) -> Option<Picture> {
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

    pub(crate) fn size(&self, stepper: &Stepper) -> Size {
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

pub(crate) fn is_file(name: &str) -> bool {
    name == "-" || Path::new(name).exists()
}

fn read_instance(grammar: &SchemaGrammar, name: &str, session: &Session) -> Outcome<NamedInstance> {
    session.parse(&session.open(Path::new(name))?, |source| {
        source.read_instance(None, grammar.schema())
    })
}

fn encode(grammar: &SchemaGrammar, instance: &NamedInstance) -> Outcome<Hypergraph> {
    grammar
        .encoding()
        .encode(instance)
        .ok_or_else(|| Failure::input("this instance has another schema than the grammar"))
}
