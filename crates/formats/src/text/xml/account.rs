//! Which parts of a document a reader has used, and the refusal of the others.

use std::cell::RefCell;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use roxmltree::{Attribute, Node};

use crate::text::{Diagnostic, Parsed, Source};

/// The namespaces of `xml:lang` and `xsi:schemaLocation`, which speak of the file and not of its content.
const ABOUT_THE_FILE: [&str; 2] = [
    roxmltree::NS_XML_URI,
    "http://www.w3.org/2001/XMLSchema-instance",
];

/// Parts of a format that carry no meaning for us, such as layout.
#[derive(Clone, Copy)]
pub(crate) struct Inert {
    /// The names of the elements that may have them. Without a name, every element may.
    pub(crate) within: &'static [&'static str],
    /// These are passed over with all that is in them.
    pub(crate) children: &'static [&'static str],
    pub(crate) attributes: &'static [&'static str],
}

/// A parsed file.
pub(crate) struct Document<'a> {
    source: &'a Source,
    tree: roxmltree::Document<'a>,
    /// Where the used elements, attributes and texts start. No two start at the same offset.
    used: RefCell<FixedBitSet>,
}

impl<'a> Document<'a> {
    pub(super) fn new(source: &'a Source, tree: roxmltree::Document<'a>) -> Self {
        let used = FixedBitSet::with_capacity(tree.input_text().len()).into();
        Self { source, tree, used }
    }

    pub(super) fn root(&self) -> Node<'_, 'a> {
        self.tree.root_element()
    }

    /// Where a part starts in the source, whose declaration the tree lacks.
    pub(super) fn offset(&self, part: Range<usize>) -> usize {
        self.source.text().len() - self.tree.input_text().len() + part.start
    }

    pub(super) fn mark(&self, part: Range<usize>) {
        self.used.borrow_mut().insert(part.start);
    }

    pub(super) fn mark_all(&self, part: Range<usize>) {
        self.used.borrow_mut().insert_range(part);
    }

    fn is_used(&self, part: Range<usize>) -> bool {
        self.used.borrow().contains(part.start)
    }

    /// Refuses the first element, attribute or text that is neither used nor `inert`.
    pub(crate) fn refuse_unused(&self, inert: &[Inert]) -> Parsed<()> {
        for node in self.root().descendants() {
            let is_blank = || node.text().is_none_or(|text| text.trim().is_empty());
            if node.is_element() {
                self.check_element(node, inert)?;
            } else if node.is_text() && !self.is_used(node.range()) && !is_blank() {
                let feature = format!("text in `{}`", parent_name(node));
                return Err(self.source.unsupported(self.offset(node.range()), feature));
            }
        }
        Ok(())
    }

    fn check_element(&self, element: Node<'_, '_>, inert: &[Inert]) -> Parsed<()> {
        let name = element.tag_name().name();
        if within(inert, parent_name(element)).any(|parts| parts.children.contains(&name)) {
            self.mark_all(element.range());
        }
        if !self.is_used(element.range()) {
            return Err(self.refusal(element));
        }
        let is_accounted = |attribute: &Attribute<'_, '_>| {
            self.is_used(attribute.range())
                || ABOUT_THE_FILE.contains(&attribute.namespace().unwrap_or(""))
                || within(inert, name).any(|parts| parts.attributes.contains(&attribute.name()))
        };
        match element.attributes().find(|found| !is_accounted(found)) {
            Some(attribute) => Err(self.source.unsupported(
                self.offset(attribute.range()),
                format!("the attribute `{}` of `{name}`", attribute.name()),
            )),
            None => Ok(()),
        }
    }

    pub(super) fn refusal(&self, element: Node<'_, '_>) -> Diagnostic {
        let name = element.tag_name().name();
        let feature = format!("the element `{name}` in `{}`", parent_name(element));
        self.source
            .unsupported(self.offset(element.range()), feature)
    }
}

fn parent_name<'a>(node: Node<'_, 'a>) -> &'a str {
    node.parent().map_or("", |parent| parent.tag_name().name())
}

fn within<'a>(inert: &'a [Inert], element: &'a str) -> impl Iterator<Item = &'a Inert> {
    let applies = move |parts: &&Inert| parts.within.is_empty() || parts.within.contains(&element);
    inert.iter().filter(applies)
}

#[cfg(test)]
mod tests {
    use super::super::{Element, parse};
    use super::*;

    const LAYOUT: [Inert; 1] = [Inert {
        within: &["item"],
        children: &["shape"],
        attributes: &["x"],
    }];

    fn read(source: &Source) -> Parsed<()> {
        let document = parse(source)?;
        for child in Element::root(source, &document, "list")?.children() {
            match child.name() {
                "item" => {
                    child.get("id");
                    child.optional("name")?.map(Element::text);
                }
                "remark" => child.pass_over(),
                _ => {}
            }
        }
        document.refuse_unused(&LAYOUT)
    }

    fn refusal(content: &str) -> Option<(usize, String)> {
        let text = format!("<?xml version='1.0'?><list xml:lang='en'>\n{content}</list>");
        let error = read(&Source::from_text("list.xml", text)).err()?;
        Some((error.column, error.cause.replace("not supported: ", "")))
    }

    #[test]
    fn what_is_used_or_inert_is_accepted() {
        let item = "<item id='a' x='1'><name>a<!-- b --><![CDATA[c]]></name><shape y='2'><z/>t</shape></item>";
        assert_eq!(refusal(item), None);
        assert_eq!(refusal("<remark by='me'>so <b>what</b></remark>"), None);
    }

    #[test]
    fn all_else_is_refused_by_name_at_its_place() {
        for (content, column, cause) in [
            ("<item weight='2'/>", 7, "the attribute `weight` of `item`"),
            (
                "<item><name x='1'/></item>",
                13,
                "the attribute `x` of `name`",
            ),
            ("<item/><shape/>", 8, "the element `shape` in `list`"),
            ("<remark/><other/>", 10, "the element `other` in `list`"),
            ("<item>3</item>", 7, "text in `item`"),
            ("<item><name/><name/></item>", 14, "`name` is given twice"),
        ] {
            assert_eq!(refusal(content), Some((column, cause.into())));
        }
    }
}
