//! XML, within limits, and with an account of what a reader has used.
//!
//! A reader calls [`parse`], takes what it understands from the [`Element`]s, and ends with
//! [`Document::refuse_unused`]. So every element, attribute and text of a file is used, or listed as [`Inert`], or refused.

mod account;
mod element;

use dpo_hypergraph::Place;
use roxmltree::{Node, ParsingOptions};

pub(crate) use self::account::{Document, Inert};
pub(crate) use self::element::Element;
use super::position::Position;
use super::{Diagnostic, Parsed, Source};

/// The deepest nesting of elements.
const DEEPEST: usize = 1000;

pub(crate) fn parse(source: &Source) -> Parsed<Document<'_>> {
    if let Some(offset) = source.text().find("<!ENTITY") {
        return Err(source.unsupported(offset, "declarations of XML entities"));
    }
    check_depth(source)?;
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    let body = body(source.text());
    let document = roxmltree::Document::parse_with_options(body, options)
        .map_err(|error| malformed(source, body, &error))
        .inspect(|document| {
            let comments = document.descendants().filter(is_comment);
            comments.for_each(|comment| source.pass_comment(&body[comment.range()]));
        });
    source
        .decoded(document)
        .map(|tree| Document::new(source, tree))
}

/// What follows the declaration, which only decoding needs. The parser would refuse a tab or a line end after `<?xml`.
fn body(text: &str) -> &str {
    let declared = text
        .strip_prefix("<?xml")
        .and_then(|rest| rest.split_once("?>"));
    declared.map_or(text, |(_, body)| body)
}

/// XML's own comments, and the element that TPDB has for them.
fn is_comment(node: &Node<'_, '_>) -> bool {
    node.is_comment() || node.has_tag_name("comment")
}

fn malformed(source: &Source, body: &str, error: &roxmltree::Error) -> Diagnostic {
    let position = error.pos();
    // The parser's message has a place in the body, which need not be that in the file.
    let cause = error.to_string().replace(&format!(" at {position}"), "");
    let place = Place::new(source.name(), position.row as usize, position.col as usize);
    source.error(
        source.text().len() - body.len() + Position::offset_of(&place, body),
        format!("this is not well-formed XML: {cause}"),
    )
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
