//! XML, within limits.

use roxmltree::{Document, Node, ParsingOptions};

use super::escape::{Quoting, odd_blanks};
use super::{Diagnostic, Parsed, Source};

/// The deepest nesting of elements.
const DEEPEST: usize = 1000;

pub(crate) fn parse(source: &Source) -> Parsed<Document<'_>> {
    if let Some(offset) = source.text().find("<!ENTITY") {
        return Err(source.unsupported(offset, "declarations of XML entities"));
    }
    check_depth(source)?;
    let text = strict(source);
    Document::parse_with_options(
        text,
        ParsingOptions {
            allow_dtd: true,
            ..ParsingOptions::default()
        },
    )
    .map_err(|error| {
        let line = text
            .split_inclusive('\n')
            .take(error.pos().row as usize - 1)
            .map(str::len)
            .sum::<usize>();
        let column = text[line..]
            .chars()
            .take(error.pos().col as usize - 1)
            .map(char::len_utf8)
            .sum::<usize>();
        source.error(
            line + column,
            format!("this is not well-formed XML: {error}"),
        )
    })
}

/// Each piece of markup with its offset, but for comments and CDATA.
fn tags(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut rest = text;
    let pieces = std::iter::from_fn(move || {
        rest = &rest[rest.find('<')?..];
        let closer = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")]
            .into_iter()
            .find(|(opener, _)| rest.starts_with(opener));
        let mut quote = None;
        let outside_quotes = |c: char| {
            quote = if quote == Some(c) {
                None
            } else {
                quote.or(Some(c).filter(|c| "\"'".contains(*c)))
            };
            quote.is_none() && c == '>'
        };
        let (tag, after) = rest.split_at(closer.map_or_else(
            || rest.find(outside_quotes),
            |(_, closer)| rest.find(closer),
        )?);
        Some((text.len() - std::mem::replace(&mut rest, after).len(), tag))
    });
    pieces.filter(|(_, tag)| !tag.starts_with("<!--") && !tag.starts_with("<![CDATA["))
}

/// The parser recurses on nesting, so that is measured first.
fn check_depth(source: &Source) -> Parsed<()> {
    let mut depth = 0_usize;
    for (offset, tag) in tags(source.text()) {
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !tag[1..].starts_with(['!', '?']) && !tag.ends_with('/') {
            depth += 1;
        }
        if depth > DEEPEST {
            return Err(source.error(
                offset,
                format!("elements are nested more than {DEEPEST} deep"),
            ));
        }
    }
    Ok(())
}

/// The parser takes no blank beyond ASCII in a tag, and only a space after `<?xml`.
fn strict(source: &Source) -> &str {
    let text = source.text();
    let first = text
        .strip_prefix("<?xml")
        .and_then(|rest| rest.chars().next())
        .filter(|&c| c.is_whitespace() && c != ' ');
    let in_tags = tags(text).flat_map(|(offset, tag)| {
        odd_blanks(tag, Quoting::Xml).map(move |(at, blank)| (offset + at, blank))
    });
    source.with_spaces_at(
        first
            .map(|blank| ("<?xml".len(), blank))
            .into_iter()
            .chain(in_tags),
    )
}

/// An element, which knows its file.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub(crate) source: &'a Source,
    node: Node<'a, 'a>,
}

impl<'a> Element<'a> {
    pub(crate) fn root(source: &'a Source, document: &'a Document<'a>, name: &str) -> Parsed<Self> {
        let root = Self {
            source,
            node: document.root_element(),
        };
        if root.name() == name {
            Ok(root)
        } else {
            Err(root.error(format!(
                "expected the element `{name}`, found `{}`",
                root.name()
            )))
        }
    }

    pub(crate) fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub(crate) fn offset(self) -> usize {
        self.node.range().start
    }

    pub(crate) fn text(self) -> String {
        self.node
            .children()
            .filter(Node::is_text)
            .filter_map(|part| part.text())
            .collect()
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> + Clone {
        self.node
            .children()
            .filter(Node::is_element)
            .map(move |node| Self { node, ..self })
    }

    pub(crate) fn descendants(self) -> impl Iterator<Item = Self> {
        self.node
            .descendants()
            .filter(Node::is_element)
            .map(move |node| Self { node, ..self })
    }

    pub(crate) fn all(self, name: &'a str) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(move |child| child.name() == name)
    }

    /// The one child with this name.
    pub(crate) fn child(self, name: &'a str) -> Parsed<Self> {
        itertools::Itertools::exactly_one(self.all(name))
            .map_err(|_| self.error(format!("`{}` needs exactly one `{name}`", self.name())))
    }

    /// Refuses every child that has none of these names.
    pub(crate) fn only(self, known: &[&str]) -> Parsed<Self> {
        match self.children().find(|child| !known.contains(&child.name())) {
            Some(child) => Err(child.unsupported(format!(
                "the element `{}` in `{}`",
                child.name(),
                self.name()
            ))),
            None => Ok(self),
        }
    }

    pub(crate) fn get(self, attribute: &str) -> Option<&'a str> {
        self.node.attribute(attribute)
    }

    pub(crate) fn attribute(self, name: &str) -> Parsed<&'a str> {
        self.get(name)
            .ok_or_else(|| self.error(format!("`{}` lacks the attribute `{name}`", self.name())))
    }

    pub(crate) fn error(self, cause: impl std::fmt::Display) -> Diagnostic {
        self.source.error(self.offset(), cause)
    }

    pub(crate) fn unsupported(self, feature: impl std::fmt::Display) -> Diagnostic {
        self.source.unsupported(self.offset(), feature)
    }

    pub(crate) fn warn(self, cause: impl std::fmt::Display) {
        self.source.warn(self.offset(), cause);
    }
}
