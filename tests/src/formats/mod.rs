mod encodings;
mod errors;
mod graph_files;
mod numbers;
mod readers;
mod round_trips;
mod term_files;
mod words;

use dpo_formats::grammars::write_hgr;
use dpo_formats::graphs::{self, Syntax};
use dpo_formats::{Diagnostic, Document, Source};
use itertools::Itertools;

/// The name and the text of a file of each format.
fn samples() -> Vec<(String, String)> {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/cases/formats"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    files
        .sorted()
        .map(|path| {
            let name = path.file_name().unwrap().to_str().unwrap();
            let text = std::fs::read_to_string(&path).unwrap();
            // The files of GP 2 are in ASCII, so that its compiler opens them too.
            if name.ends_with(".gp2") || name.ends_with(".host") {
                return (name.into(), text.replace("\"e\"", "\"é\""));
            }
            (name.into(), text)
        })
        .collect()
}

/// All that a file holds, as text.
fn content(name: &str, bytes: &[u8]) -> Result<String, Diagnostic> {
    Ok(match Source::from_reader(name, bytes)?.check(None)? {
        Document::Grammar(grammar) => write_hgr(&grammar),
        Document::Graph(graph) => graphs::write(&graph, Syntax::Hgr),
        Document::Terms(problem) => {
            let signature = problem.system.signature();
            let rules = problem
                .system
                .rules()
                .iter()
                .map(|rule| rule.show(signature).to_string());
            let graph_rules = problem.graph_rules.iter().map(|rule| {
                format!(
                    "{} -> {}",
                    rule.left().show(signature),
                    rule.right().show(signature)
                )
            });
            rules
                .chain(graph_rules)
                .chain(
                    problem
                        .terms
                        .iter()
                        .map(|term| term.show(signature).to_string()),
                )
                .join("\n")
        }
        other => format!("{other:?}"),
    })
}
