//! Words that stand alone among the items of a rule.
//!
//! Commas are optional, so a misspelt keyword, a `not` or an `or` could pass for a node. Such a word is a node only if a
//! comma, the end of its line or the end of its clause follows, or if the rule uses that node elsewhere. Before more
//! of the rule, one that looks like a keyword needs the comma.

use dpo_hypergraph::Name;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::files::Files;
use crate::Source;
use crate::text::Parsed;
use crate::text::words::{BLOCKS, CLAUSES};

/// What one rule or condition has said about its nodes so far.
#[derive(Default)]
pub(super) struct BareWords {
    /// The names that are certainly meant as names.
    used: FxHashSet<Name>,
    /// The words after which the line goes on without a comma.
    doubtful: Vec<Name>,
    /// The words that stand alone in a `require` or `forbid`.
    lone: Vec<Name>,
}

impl BareWords {
    pub(super) fn add_used<'a>(&mut self, names: impl IntoIterator<Item = &'a Name>) {
        self.used.extend(names.into_iter().cloned());
    }

    pub(super) fn add_doubtful(&mut self, word: Name) {
        self.doubtful.push(word);
    }

    pub(super) fn add_lone(&mut self, words: Vec<Name>) {
        self.lone.extend(words);
    }

    /// Fails at the first word that is no node. Returns the lone words that the rule does not use otherwise.
    pub(super) fn finish(mut self, source: &Source) -> Parsed<Vec<Name>> {
        let lone: FxHashSet<&Name> = self.lone.iter().collect();
        let is_node = |word: &Name| self.used.contains(word) || lone.contains(word);
        if let Some(word) = self.doubtful.iter().find(|word| !is_node(word)) {
            return Err(source.error(source.offset(word.place()), no_clause(word)));
        }
        self.lone.retain(|word| !self.used.contains(word));
        Ok(self.lone)
    }
}

/// Whether `word` joins conditions in other languages, or has the letters of a long keyword in another order.
pub(super) fn looks_like_a_keyword(word: &str) -> bool {
    let is_scrambled =
        |keyword: &&str| keyword.len() > 4 && keyword.chars().sorted().eq(word.chars().sorted());
    ["not", "or", "and", "unless"].contains(&word) || CLAUSES.iter().any(is_scrambled)
}

fn no_clause(word: &Name) -> String {
    let advice = match &**word {
        "not" | "unless" => "; write `forbid`, nested in braces as in `forbid a(x) { forbid b(x) }`.".into(),
        "or" => "; write a `forbid` for each case, or `forbid { forbid a(x) forbid b(x) }` to require one of them.".into(),
        "and" => "; a comma joins items.".into(),
        "set" => "; only a schema has `set x.value = …`, so delete the edge and create another.".into(),
        "clone" => "; write `clone twin = original`.".into(),
        "matching" => "; `injective` or `any` must follow it.".into(),
        "rewriting" => "; it belongs at the top of the file.".into(),
        block if BLOCKS.contains(&block) => "; a brace must follow it.".into(),
        _ => {
            let hint = word.suggest(CLAUSES.iter().chain(&BLOCKS).chain(&["clone", "least", "matching"]));
            if hint.is_empty() { ".".into() } else { hint }
        }
    };
    format!("`{word}` is not a clause here{advice} If it is a node, put a comma after it")
}

/// Fails if a `require` or `forbid` seems to call one of the `conditions`.
pub(super) fn check_lone<'a>(
    files: &Files<'_>,
    lone: &[Name],
    conditions: impl Iterator<Item = &'a Name>,
) -> Parsed<()> {
    let conditions: FxHashSet<&Name> = conditions.collect();
    match lone.iter().find(|word| conditions.contains(word)) {
        None => Ok(()),
        Some(word) => Err(files.error(
            word.place(),
            format!(
                "`{word}` is a condition, but here it would be a new node. Write `when {word}(…)`, or test it in a program \
                 with `{word}?`. If it is a node, put it between backquotes"
            ),
        )),
    }
}
