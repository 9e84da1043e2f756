//! What the tests of each question share.

use dpo_formats::{Document, Source};
use dpo_hypergraph::Grammar;

pub(super) fn grammar(text: &str) -> Grammar {
    match Source::from_text("test.hgr", text).read(None).unwrap() {
        Document::Grammar(grammar) => grammar,
        Document::SchemaGrammar(grammar) => grammar.encoded().clone(),
        _ => panic!("{text} is no grammar"),
    }
}
