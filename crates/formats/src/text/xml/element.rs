//! Reading an element. Whatever is read here counts as used.

use std::fmt::Display;

use itertools::Itertools;
use roxmltree::Node;

use super::Document;
use crate::text::{Diagnostic, Parsed, Source};

/// An element, which knows its file.
///
/// It is used once it is found by its name, or asked for an attribute, its text or its children. That uses nothing inside it.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub(crate) source: &'a Source,
    document: &'a Document<'a>,
    node: Node<'a, 'a>,
}

impl<'a> Element<'a> {
    pub(crate) fn root(source: &'a Source, document: &'a Document<'a>, name: &str) -> Parsed<Self> {
        let root = Self {
            source,
            document,
            node: document.root(),
        };
        if root.name() == name {
            Ok(root.used())
        } else {
            Err(root.error(format!(
                "expected the element `{name}`, found `{}`",
                root.name()
            )))
        }
    }

    fn used(self) -> Self {
        self.document.mark(self.node.range());
        self
    }

    /// Counts it as used with all that is in it. This is for what has no meaning here, though its name does not show that.
    pub(crate) fn pass_over(self) {
        self.document.mark_all(self.node.range());
    }

    pub(crate) fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub(crate) fn offset(self) -> usize {
        self.document.offset(self.node.range())
    }

    pub(crate) fn text(self) -> String {
        let parts = self.used().node.children().filter(Node::is_text);
        parts
            .inspect(|part| self.document.mark(part.range()))
            .filter_map(|part| part.text())
            .collect()
    }

    /// To list the children does not use them, so one that a loop skips is still refused.
    pub(crate) fn children(self) -> impl Iterator<Item = Self> + Clone {
        let children = self.used().node.children().filter(Node::is_element);
        children.map(move |node| Self { node, ..self })
    }

    pub(crate) fn descendants(self) -> impl Iterator<Item = Self> {
        self.node
            .descendants()
            .filter(Node::is_element)
            .map(move |node| Self { node, ..self })
    }

    /// The children with this name. Each is used when the iterator comes to it.
    pub(crate) fn all(self, name: &'a str) -> impl Iterator<Item = Self> + Clone {
        let named = self.children().filter(move |child| child.name() == name);
        named.map(Self::used)
    }

    /// The one child with this name.
    pub(crate) fn child(self, name: &'a str) -> Parsed<Self> {
        self.all(name)
            .exactly_one()
            .map_err(|_| self.error(format!("`{}` needs exactly one `{name}`", self.name())))
    }

    /// The child with this name, if there is one. A second is an error.
    pub(crate) fn optional(self, name: &'a str) -> Parsed<Option<Self>> {
        match self.all(name).nth(1) {
            Some(second) => Err(second.error(format!("`{name}` is given twice"))),
            None => Ok(self.all(name).next()),
        }
    }

    /// Refuses at once every child that has none of these names.
    pub(crate) fn only(self, known: &[&str]) -> Parsed<Self> {
        match self.children().find(|child| !known.contains(&child.name())) {
            Some(child) => Err(self.document.refusal(child.node)),
            None => Ok(self),
        }
    }

    pub(crate) fn get(self, attribute: &str) -> Option<&'a str> {
        let found = self.used().node.attribute_node(attribute)?;
        self.document.mark(found.range());
        Some(found.value())
    }

    pub(crate) fn attribute(self, name: &str) -> Parsed<&'a str> {
        self.get(name)
            .ok_or_else(|| self.error(format!("`{}` lacks the attribute `{name}`", self.name())))
    }

    pub(crate) fn error(self, cause: impl Display) -> Diagnostic {
        self.source.error(self.offset(), cause)
    }

    pub(crate) fn unsupported(self, feature: impl Display) -> Diagnostic {
        self.source.unsupported(self.offset(), feature)
    }

    pub(crate) fn warn(self, cause: impl Display) {
        self.source.warn(self.offset(), cause);
    }
}
