//! Finding the grammar and the graphs that a command is given.

use std::convert::Infallible;
use std::path::Path;

use dpo_formats::grammars::gp2;
use dpo_formats::reports::Model;
use dpo_formats::{Document, Format, Source, composed};
use dpo_hypergraph::{Grammar, GrammarError, Hypergraph, Name, RuleSchema};
use dpo_presheaf::{NamedInstance, SchemaGrammar};
use itertools::Itertools;

use crate::failure::{Failure, Outcome};
use crate::files::unfit;
use crate::session::Session;

impl Session {
    /// The grammar in a file, and the graph that `graphs` names or else its own start graph.
    pub(crate) fn model(&self, path: &Path, graphs: &[String]) -> Outcome<(Model, Hypergraph)> {
        self.model_from(&self.open(path)?, path, graphs)
    }

    /// The same, where `source` is the opened file.
    pub(crate) fn model_from(
        &self,
        source: &Source,
        path: &Path,
        graphs: &[String],
    ) -> Outcome<(Model, Hypergraph)> {
        let mut graphs = graphs.to_vec();
        let document = self.read(source, &mut graphs)?;
        let mut model = self
            .model_in(document, source)
            .map_err(|_| unfit(path, "a graph grammar"))?;
        let start = self.start_graph(&mut model, graphs.first().map(String::as_str))?;
        self.check_node_table()?;
        let paths = model.grammar().check_paths(&start);
        paths.map_err(|error| Failure::input(placed(&error)))?;
        Ok((model, start))
    }

    /// The grammar in a file, for work that needs no start graph.
    pub(crate) fn grammar(&self, path: &Path) -> Outcome<Model> {
        let source = self.open(path)?;
        let model = self.model_in(self.read(&source, &mut Vec::new())?, &source);
        model.map_err(|_| unfit(path, "a graph grammar"))
    }

    /// Warns of what looks wrong in the conditions or observables that a run from `start` will use.
    pub(crate) fn warn_about<'a>(
        &self,
        tests: impl IntoIterator<Item = &'a RuleSchema>,
        model: &Model,
        start: &Hypergraph,
    ) {
        for warning in model.grammar().warnings_about(tests, start) {
            self.note(format_args!("warning: {}", placed(&warning)));
        }
    }

    /// The grammar that `document` is, or else the document.
    pub(crate) fn model_in(
        &self,
        document: Document,
        source: &Source,
    ) -> Result<Model, Box<Document>> {
        match document {
            Document::Grammar(grammar) if self.format_of(source) == Some(Format::Gp2) => {
                Ok(Model::Gp2(grammar))
            }
            Document::Grammar(grammar) => Ok(Model::Hypergraphs(grammar)),
            Document::SchemaGrammar(grammar) => Ok(Model::Schema(grammar)),
            other => Err(Box::new(other)),
        }
    }

    /// The graph with this name, or in the file with this name; without a name, the start graph. The grammar
    /// adapts to a file: its undirected labels become symmetric, and the elements of an instance keep their names.
    pub(crate) fn start_graph(&self, model: &mut Model, name: Option<&str>) -> Outcome<Hypergraph> {
        let file =
            name.filter(|&name| named_graph(model.grammar(), name).is_none() && is_file(name));
        match (model, file) {
            (Model::Schema(grammar), Some(file)) => {
                let instance = read_instance(grammar, file, self)?;
                *grammar = grammar.keeping_names(&instance).map_err(Failure::input)?;
                encode(grammar, &instance)
            }
            (Model::Hypergraphs(grammar), Some(file)) => self
                .parse(&self.open(Path::new(file))?, |source| {
                    source.read_start(None, grammar)
                }),
            (model, _) => self.graph(model, name),
        }
    }

    /// The same for the grammar as it is.
    pub(crate) fn graph(&self, model: &Model, name: Option<&str>) -> Outcome<Hypergraph> {
        let grammar = model.grammar();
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
        match (named_graph(grammar, name), model) {
            (Some(graph), _) => Ok(graph.clone()),
            (None, _) if !is_file(name) => Err(Failure::input(format!(
                "`{name}` is neither a graph of the grammar nor a file{}",
                Name::from(name).suggest(names())
            ))),
            (None, Model::Schema(grammar)) => encode(grammar, &read_instance(grammar, name, self)?),
            (None, Model::Gp2(_)) => self.parse(&self.open(Path::new(name))?, gp2::read_host),
            (None, _) => self.parse(&self.open(Path::new(name))?, |source| {
                source.read_goal(None, grammar)
            }),
        }
    }
}

/// A name among the arguments, as a reader would make it.
pub(crate) fn name_argument(text: &str) -> Result<String, Infallible> {
    Ok(composed(text).into())
}

/// The index of the condition that an argument names.
pub(crate) fn condition(grammar: &Grammar, name: &str) -> Outcome<usize> {
    grammar.condition_named(name).map_err(Failure::input)
}

/// The index of the rule that an argument names.
pub(crate) fn rule(grammar: &Grammar, name: &str) -> Outcome<usize> {
    let names = || grammar.rules().iter().map(RuleSchema::name);
    names().position(|own| own == name).ok_or_else(|| {
        let hint = Name::from(name).suggest(names());
        Failure::input(format!("there is no rule `{name}`{hint}"))
    })
}

fn placed(error: &GrammarError) -> String {
    match error.place() {
        Some(place) => format!("{place}: {error}"),
        None => error.to_string(),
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

/// The grammar's graph that an argument names, however its accents were typed.
pub(crate) fn named_graph<'a>(grammar: &'a Grammar, name: &str) -> Option<&'a Hypergraph> {
    grammar.graph(&composed(name))
}
