//! `dpo convert`.

use std::path::PathBuf;

use clap::ValueEnum;
use dpo_formats::graphs::{self, Syntax};
use dpo_formats::reports::Model;
use dpo_formats::{Document, Format, Source, grammars, terms};

use crate::destination::Destination;
use crate::failure::{Failure, Outcome};
use crate::session::Session;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Target {
    Hgr,
    Json,
    Graphml,
    #[value(alias = "gv")]
    Dot,
    Ari,
    Trs,
}

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A grammar, a graph or a rewriting system, or - for standard input
    file: PathBuf,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<Destination>,
    /// The same as --output
    #[arg(value_name = "OUTPUT", conflicts_with = "output")]
    destination: Option<Destination>,
    /// The format to write [default: by the extension of the output; else hgr or ari]
    #[arg(long, value_enum)]
    to: Option<Target>,
    /// Write only this graph of a grammar. For a GROOVE folder, the start graphs that count instead of its own
    #[arg(long, value_name = "NAME")]
    graph: Vec<String>,
}

/// `text`, unless a reader would refuse it: one format's limits are not another's.
pub(super) fn readable(text: String, format: Format) -> Outcome<String> {
    let written = Source::from_text("<output>", text.as_str());
    match written.read(Some(format)) {
        Ok(_) => Ok(text),
        Err(refusal) => Err(Failure::input(format!(
            "nothing is written, since it would not read back: {}",
            refusal.cause
        ))),
    }
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let output = arguments.output.as_ref().or(arguments.destination.as_ref());
    let by_extension = output
        .and_then(Destination::extension)
        .filter(|_| arguments.to.is_none())
        .map(|extension| {
            Target::from_str(&extension, true).map_err(|_| {
                Failure::input(format!(
                    "there is no writer for .{extension}; name a format with --to"
                ))
            })
        });
    let target = arguments.to.or(by_extension.transpose()?);
    let syntax = match target {
        None | Some(Target::Hgr) => Some(Syntax::Hgr),
        Some(Target::Json) => Some(Syntax::Json),
        Some(Target::Graphml) => Some(Syntax::Graphml),
        Some(Target::Dot) => Some(Syntax::Dot),
        Some(Target::Ari | Target::Trs) => None,
    };
    let source = session.open(&arguments.file)?;
    let mut graphs = arguments.graph.clone();
    let document = session.read(&source, &mut graphs)?;
    let graph = graphs.first().map(String::as_str);
    if graph.is_some() && !matches!(document, Document::Grammar(_) | Document::SchemaGrammar(_)) {
        return Err(Failure::input("--graph needs a grammar"));
    }
    let format = match target {
        None if matches!(document, Document::Terms(_)) => Format::Ari,
        None | Some(Target::Hgr) => Format::Hgr,
        Some(Target::Json) => Format::Json,
        Some(Target::Graphml) => Format::Graphml,
        Some(Target::Dot) => Format::Dot,
        Some(Target::Ari) => Format::Ari,
        Some(Target::Trs) => Format::Trs,
    };
    if matches!(document, Document::SchemaGrammar(_) | Document::Instance(_))
        && matches!(syntax, Some(Syntax::Graphml | Syntax::Dot))
    {
        session.note("warning: this format holds no schema, so elements are written as nodes and arrows as edges");
    }
    let text = match (
        session.model_in(document, &source).map_err(|other| *other),
        syntax,
    ) {
        (Ok(Model::Hypergraphs(grammar) | Model::Gp2(grammar)), Some(Syntax::Hgr))
            if graph.is_none() =>
        {
            grammars::write_hgr(&grammar)
        }
        (Ok(Model::Schema(grammar)), Some(Syntax::Hgr)) if graph.is_none() => {
            grammars::write_schema_grammar(&grammar)
        }
        (Ok(mut model), Some(syntax)) => {
            let grammar = model.grammar();
            if graph.is_none() && (!grammar.rules().is_empty() || grammar.graphs().len() > 1) {
                session.note(
                    "warning: this format holds one graph, so only the start graph is written",
                );
            }
            let graph = session.start_graph(&mut model, graph)?;
            model.write(&graph, syntax)
        }
        (Err(Document::Graph(graph)), Some(syntax)) => graphs::write(&graph, syntax),
        (Err(Document::Instance(instance)), Some(syntax)) => {
            graphs::write_instance(&instance, syntax)
        }
        (Err(Document::Terms(problem)), _) if target.is_none() || syntax.is_none() => {
            crate::files::term_rules(&problem)?;
            if !problem.terms.is_empty() {
                session.note("warning: this format holds no terms to evaluate, so only the rules are written");
            }
            let write = if target == Some(Target::Trs) {
                terms::write_trs
            } else {
                terms::write_ari
            };
            write(&problem.system)
                .map_err(|error| problem.locate_rule(&source, error.rule(), &error))?
        }
        _ => {
            return Err(Failure::input(
                "grammars and graphs convert to hgr, json, graphml and dot, and rewriting systems to ari and trs",
            ));
        }
    };
    session.write_result(output, readable(text, format)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_reads_back_is_let_through() {
        let nested = |depth| {
            format!(
                "program main = {}skip{}",
                "(".repeat(depth),
                ")".repeat(depth)
            )
        };
        assert_eq!(readable(nested(3), Format::Hgr).unwrap(), nested(3));
        let refusal = readable(nested(201), Format::Hgr).unwrap_err();
        assert!(refusal.message().unwrap().contains("would not read back"));
    }
}
