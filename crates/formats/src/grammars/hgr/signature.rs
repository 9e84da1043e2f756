//! The declarations of sorts and labels.

use std::collections::BTreeSet;

use dpo_hypergraph::{EdgeType, Name, Signature};

use super::files::Files;
use super::keywords::{declaration_ahead, has_argument};
use crate::grammars::lists::{bracketed, named_ends, owned_name};
use crate::text::{Cursor, Parsed};

/// The keywords of these declarations.
pub(super) const KEYWORDS: [&str; 7] = [
    "sort",
    "edge",
    "simple",
    "symmetric",
    "attribute",
    "abstract",
    "counter",
];

#[derive(Default)]
pub(super) struct SignatureReader {
    pub(super) signature: Signature,
    /// The sorts that edge declarations use. They may be declared later.
    used_sorts: Vec<Name>,
    declared_sorts: Vec<Name>,
    /// The simple and the symmetric labels, the attributes and the counters.
    special_labels: Vec<Name>,
}

/// Fails at the first of `used` that is not among `declared`.
fn check_declared<'a>(
    files: &Files<'_>,
    what: &str,
    used: &[Name],
    declared: impl Iterator<Item = &'a Name>,
) -> Parsed<()> {
    let declared: BTreeSet<&Name> = declared.collect();
    match used.iter().find(|name| !declared.contains(name)) {
        None => Ok(()),
        Some(name) => Err(files.error(
            name.place(),
            format!(
                "the {what} `{name}` is not declared{}",
                name.suggest(declared)
            ),
        )),
    }
}

impl SignatureReader {
    /// Fails if a declaration uses a sort or a label that none declares.
    pub(super) fn check(&self, files: &Files<'_>) -> Parsed<()> {
        check_declared(files, "sort", &self.used_sorts, self.declared_sorts.iter())?;
        if self.signature.is_untyped() {
            return Ok(());
        }
        let labels = self.signature.edges().map(|(label, _)| label);
        check_declared(files, "label", &self.special_labels, labels)
    }

    /// The graphs of this file are for a grammar with the signature `outer`, so they have its symmetric labels too.
    pub(super) fn share_symmetric_labels(
        &mut self,
        files: &Files<'_>,
        outer: &Signature,
    ) -> Parsed<()> {
        if let Some(label) = self
            .signature
            .symmetric_labels()
            .find(|label| outer.is_directed(label))
        {
            let cause = format!(
                "the label `{label}` is directed in the grammar; declare it `symmetric` in both files, or in neither"
            );
            return Err(files.error(label.place(), cause));
        }
        for label in outer.symmetric_labels() {
            self.signature.add_symmetric(label.clone());
        }
        Ok(())
    }

    /// What follows one of the [`KEYWORDS`].
    pub(super) fn list(&mut self, cursor: &mut Cursor<'_>, keyword: &str) -> Parsed<()> {
        if declaration_ahead(cursor) && has_argument(cursor) {
            return Err(cursor.error(format!(
                "`{}` starts a declaration of its own, so `{keyword}` has no name before it",
                cursor.peek_word()
            )));
        }
        loop {
            let name = owned_name(cursor, "a name")?;
            match keyword {
                "edge" => self.edge_type(cursor, name)?,
                "sort" => self.sort(cursor, name)?,
                "abstract" => {
                    self.signature.add_abstract(name.clone());
                    self.declared_sorts.push(name);
                }
                _ => self.special_label(keyword, name),
            }
            let goes_on = if cursor.eat(",") {
                !(declaration_ahead(cursor) && has_argument(cursor))
            } else {
                ["sort", "edge"].contains(&keyword)
                    && !cursor.is_done()
                    && !declaration_ahead(cursor)
            };
            if !goes_on {
                return Ok(());
            }
        }
    }

    fn special_label(&mut self, keyword: &str, label: Name) {
        match keyword {
            "simple" => self.signature.add_simple(label.clone()),
            "symmetric" => self.signature.add_symmetric(label.clone()),
            "attribute" => self.signature.add_attribute(label.clone()),
            _ => self.signature.add_counter(label.clone()),
        }
        self.special_labels.push(label);
    }

    /// A sort, and the chain of sorts above it.
    fn sort(&mut self, cursor: &mut Cursor<'_>, mut sort: Name) -> Parsed<()> {
        self.signature.add_sort(sort.clone());
        self.declared_sorts.push(sort.clone());
        while cursor.eat("<") {
            let start = cursor.clone();
            let upper = owned_name(cursor, "a sort")?;
            if self.signature.would_be_circular(&sort, &upper) {
                return Err(start.error(format!("the sort `{sort}` would lie below itself")));
            }
            self.signature.add_subsort(sort, upper.clone());
            self.declared_sorts.push(upper.clone());
            sort = upper;
        }
        Ok(())
    }

    fn edge_type(&mut self, cursor: &mut Cursor<'_>, label: Name) -> Parsed<()> {
        let mut values = Vec::new();
        bracketed(cursor, |cursor| {
            values.push(
                crate::schema::value_type(cursor.peek_word())
                    .ok_or_else(|| cursor.expected(crate::schema::VALUE_TYPES))?,
            );
            cursor.advance(cursor.peek_word().len());
            Ok(())
        })?;
        let [sources, targets] = named_ends(cursor)?;
        self.used_sorts
            .extend(sources.iter().chain(&targets).cloned());
        let typed = values
            .into_iter()
            .fold(EdgeType::new(sources, targets), EdgeType::with_value);
        self.signature.add_edge(label, typed);
        Ok(())
    }
}
