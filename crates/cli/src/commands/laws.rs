//! `dpo laws`.

use std::fmt::Debug;
use std::path::Path;

use dpo_category::Morphism as _;
use dpo_category::finite::{PartialLabels, Structures};
use dpo_formats::Document;
use dpo_formats::draw::Picture;
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism, Signature};
use dpo_jungle::Jungles;
use dpo_laws::{Report, SignatureFeature, Status, check};
use dpo_presheaf::{Presheaves, Schema, SimpleGraph, SimpleGraphs, SimpleMorphism};
use itertools::Itertools;
use serde_json::json;

use super::draw::Medium;
use crate::destination::Destination;
use crate::failure::{Failure, Outcome};
use crate::session::Session;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A file with a schema or a grammar, or one of: hypergraphs, jungles, sets, directed-graphs, symmetric-graphs, reflexive-graphs,
    /// petri-nets, semi-simplicial-sets, simple-graphs, simple-graphs-all-monos, partially-labelled-graphs. Or the graphs
    /// over a signature with some of these, joined by `+`: subsorts, simple-labels, attributes, symmetric-labels
    category: String,
    /// Draw the first counterexample, if it is made of graphs, to this file
    #[arg(long, value_name = "FILE")]
    draw: Option<Destination>,
}

fn simple(morphism: &SimpleMorphism) -> Option<Morphism> {
    let convert = |graph: &SimpleGraph| {
        let mut builder = Hypergraph::builder();
        (0..graph.node_count()).for_each(|node| _ = builder.node(&node.to_string()));
        graph
            .edges()
            .for_each(|(from, to)| _ = builder.add_edge("", [], &[from], &[to]));
        builder.build().ok()
    };
    let nodes = morphism.nodes();
    let target = morphism.codomain();
    let edges = morphism.domain().edges().map(|(from, to)| {
        target
            .edges()
            .position(|edge| edge == (nodes[from], nodes[to]))
    });
    Morphism::new(
        &convert(morphism.domain())?,
        &convert(target)?,
        nodes.images().to_vec(),
        edges.collect::<Option<_>>()?,
    )
    .ok()
}

/// The features in a name such as `subsorts+attributes`.
fn features(name: &str) -> Option<Vec<SignatureFeature>> {
    let feature = |word: &str| SignatureFeature::NAMED.iter().find(|(own, _)| *own == word);
    name.split('+').map(|word| Some(feature(word)?.1)).collect()
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    // An extension that no picture has is refused before the work.
    Medium::of(arguments.draw.as_ref())?;
    let over = |signature: &Signature| {
        let report = check!(signature.category());
        finish(&report, |own| Some(own.clone()), arguments, session)
    };
    if let Some(features) = features(&arguments.category) {
        return over(&SignatureFeature::signature(&features));
    }
    let schema = match arguments.category.as_str() {
        "hypergraphs" => {
            return finish(
                &check!(Hypergraphs),
                |own| Some(own.clone()),
                arguments,
                session,
            );
        }
        "jungles" => {
            return finish(
                &check!(Jungles),
                |own| Some(own.clone()),
                arguments,
                session,
            );
        }
        "partially-labelled-graphs" => {
            let category = Structures::graphs(PartialLabels::default());
            return finish(&check!(category), |_| None, arguments, session);
        }
        "simple-graphs" => {
            return finish(
                &check!(SimpleGraphs::EdgeReflecting),
                simple,
                arguments,
                session,
            );
        }
        "simple-graphs-all-monos" => {
            return finish(
                &check!(SimpleGraphs::AllMonomorphisms),
                simple,
                arguments,
                session,
            );
        }
        name => match Schema::named().find(|(own, _)| *own == name) {
            Some((_, schema)) => schema,
            None => match session.document(Path::new(name))?.0 {
                Document::Schema(schema) => schema,
                Document::SchemaGrammar(grammar) => grammar.schema().clone(),
                Document::Grammar(grammar) => return over(grammar.signature()),
                Document::Instance(instance) => instance.schema().clone(),
                _ => {
                    return Err(crate::files::unfit(
                        Path::new(name),
                        "a schema or a grammar",
                    ));
                }
            },
        },
    };
    finish(
        &check!(Presheaves::new(schema)),
        |_| None,
        arguments,
        session,
    )
}

fn finish<M: Debug>(
    report: &Report<M>,
    convert: fn(&M) -> Option<Morphism>,
    arguments: &Arguments,
    session: &Session,
) -> Outcome {
    let law = |(name, status): &(&str, Status<M>)| match status {
        Status::Passed(cases) => json!({"name": name, "status": "passed", "cases": cases}),
        Status::Failed(failure) => {
            json!({"name": name, "status": "failed", "message": failure.message, "seed": failure.seed})
        }
        Status::Skipped => json!({"name": name, "status": "skipped"}),
        _ => json!({"name": name, "status": "untested"}),
    };
    let left_out = report
        .left_out()
        .iter()
        .map(|(name, why)| json!({"name": name, "reason": why}));
    session.report(
        || json!({"lawful": report.is_lawful(), "laws": report.laws().iter().map(law).collect_vec(), "left_out": left_out.collect_vec()}),
        || report.to_string(),
    )?;
    if let Some(file) = &arguments.draw {
        let diagram = report.failures().next().and_then(|(_, failure)| {
            failure
                .diagram
                .iter()
                .map(|(name, own)| Some((name.clone(), convert(own)?)))
                .collect::<Option<Vec<_>>>()
        });
        match diagram {
            Some(diagram) => session.write(
                file,
                &Medium::of(Some(file))?.render(&Picture::diagram(&diagram))?,
            )?,
            None => session.note("note: there is no counterexample to draw"),
        }
    }
    if report.is_lawful() {
        Ok(())
    } else {
        Err(Failure::Program("not every law passed".into()))
    }
}
