//! One random grammar twice: as it runs, perhaps over a schema, and with hyperedges for the reference.

use std::collections::BTreeSet;

use dpo_formats::Document;
use dpo_formats::grammars::{write_hgr, write_schema_grammar};
use dpo_hypergraph::engine::Stepper;
use dpo_hypergraph::{Grammar, Hypergraph, Item, edge, node};
use dpo_laws::Choices;
use dpo_presheaf::{Element, Encoding, SchemaGrammar};

use super::draw::{ALL, Feature, Language, over_schemas};
use super::matches::Host;
use crate::grammars::programs::key;
use crate::support::{grammar, read};

/// With more matches of one rule, nested blocks take too long to list.
const MOST_MATCHES: usize = 30;

pub(super) type Successors = BTreeSet<(usize, Vec<u8>)>;

/// How the grammar that runs declares its graphs.
#[derive(Clone, Copy)]
pub(super) enum Setting {
    Hyperedges,
    Schema,
}

impl Setting {
    pub(super) fn features(self) -> Vec<Feature> {
        match self {
            Self::Hyperedges => ALL.into(),
            Self::Schema => over_schemas(),
        }
    }

    /// The rules and graphs of `body`, with the declarations that they need.
    pub(super) fn texts(self, language: &Language, body: &str, choices: &mut Choices) -> Texts {
        let declarations = match self {
            Self::Hyperedges => language.signature(),
            Self::Schema => language.schema(choices),
        };
        Texts {
            running: declarations + body,
            plain: language.signature() + body,
        }
    }
}

pub(super) struct Texts {
    pub(super) running: String,
    plain: String,
}

impl Texts {
    /// The same with hyperedges, whose only sort and whose labels are not declared.
    pub(super) fn undeclared(&self) -> Self {
        let lines = self.plain.lines().filter(|line| !line.starts_with("sort "));
        let text = lines
            .map(|line| format!("{line}\n"))
            .collect::<String>()
            .replace(": Animal", "");
        Self {
            running: text.clone(),
            plain: text,
        }
    }

    pub(super) fn replacing(&self, old: &str, new: &str) -> Self {
        Self {
            running: self.running.replace(old, new),
            plain: self.plain.replace(old, new),
        }
    }

    pub(super) fn with(&self, more: &str) -> Self {
        Self {
            running: self.running.clone() + more,
            plain: self.plain.clone() + more,
        }
    }
}

pub(super) struct Model {
    /// What the engine and the provers get. All graphs here are its graphs, unless they are called plain.
    pub(super) running: Grammar,
    encoding: Option<Encoding>,
    plain: Grammar,
}

fn schema_grammar(text: &str) -> Option<SchemaGrammar> {
    match read("test.hgr", text) {
        Document::SchemaGrammar(grammar) => Some(grammar),
        _ => None,
    }
}

/// The node or the hyperedge that an element stands for.
fn plain_item(element: Element) -> Item {
    match element.images.split_first() {
        None => node(element.name.unwrap()).of_sort(element.sort),
        Some((source, targets)) => {
            let bare = edge(
                element.sort,
                [source.as_str()],
                targets.iter().map(String::as_str).collect::<Vec<_>>(),
            );
            element.values.into_iter().fold(bare, Item::with_value)
        }
    }
}

impl Model {
    /// The grammar that runs has been written and read again.
    pub(super) fn new(texts: &Texts) -> Self {
        let plain = grammar(&texts.plain);
        let Some(own) = schema_grammar(&texts.running) else {
            return Self {
                running: grammar(&write_hgr(&plain)),
                encoding: None,
                plain,
            };
        };
        let own = schema_grammar(&write_schema_grammar(&own)).unwrap();
        Self {
            running: own.encoded().clone(),
            encoding: Some(own.encoding().clone()),
            plain,
        }
    }

    pub(super) fn start(&self) -> &Hypergraph {
        self.running.graph("start").unwrap()
    }

    /// `graph` with hyperedges. Over a schema, it must be an instance.
    pub(super) fn plain(&self, graph: &Hypergraph) -> Hypergraph {
        let Some(encoding) = &self.encoding else {
            return graph.clone();
        };
        let instance = encoding
            .decode(graph)
            .filter(|own| own.to_instance().is_some());
        let instance = instance.unwrap_or_else(|| panic!("{graph} is no instance"));
        Hypergraph::from_items(instance.elements().map(plain_item)).unwrap()
    }

    /// The same for isomorphic graphs, in either setting.
    pub(super) fn key(&self, graph: &Hypergraph) -> Vec<u8> {
        key(&self.plain(graph))
    }

    /// What the manual makes of `graph` in one step: the key of each result, with its rule.
    pub(super) fn by_the_manual(&self, graph: &Hypergraph) -> Successors {
        let host = Host {
            grammar: &self.plain,
            graph: &self.plain(graph),
        };
        let successors = host.successors().into_iter();
        successors.map(|(rule, next)| (rule, key(&next))).collect()
    }

    /// The total rate of each rule in `graph`, by the manual.
    pub(super) fn rates(&self, graph: &Hypergraph) -> Vec<f64> {
        let host = Host {
            grammar: &self.plain,
            graph: &self.plain(graph),
        };
        self.plain
            .rules()
            .iter()
            .map(|rule| host.total_rate(rule))
            .collect()
    }

    /// Whether the reference can list the steps from `graph` quickly.
    pub(super) fn is_small(&self, graph: &Hypergraph) -> bool {
        let graph = self.plain(graph);
        let stepper = Stepper::new(self.plain.clone(), &graph).unwrap();
        let is_few = |rule| stepper.matches(rule).nth(MOST_MATCHES).is_none();
        graph.edge_count() < 9 && (0..self.plain.rules().len()).all(is_few)
    }
}
