//! Writing XML into a string.

use itertools::Itertools;
use quick_xml::events::{BytesDecl, BytesEnd, BytesRef, BytesStart, BytesText, Event};

use super::escape::hide_controls;

/// Names and values.
type Attributes<'a> = &'a [(&'a str, &'a str)];

/// XML cannot hold most control characters, so they are [hidden](hide_controls). The caller breaks the lines.
pub(crate) struct XmlWriter(quick_xml::Writer<Vec<u8>>);

fn start<'a>(name: &'a str, attributes: Attributes<'_>) -> BytesStart<'a> {
    let mut start = BytesStart::new(name);
    for &(key, value) in attributes {
        start.push_attribute((key, &*value.split('\n').map(hide_controls).join("\n")));
    }
    start
}

impl XmlWriter {
    pub(crate) fn new() -> Self {
        Self(quick_xml::Writer::new(Vec::new()))
    }

    fn write(&mut self, event: Event<'_>) -> &mut Self {
        self.0.write_event(event).expect("a vector takes all");
        self
    }

    pub(crate) fn declaration(&mut self) -> &mut Self {
        self.write(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))
    }

    /// Starts a new line, at this depth.
    pub(crate) fn line(&mut self, depth: usize) -> &mut Self {
        let blanks = format!("\n{}", "  ".repeat(depth));
        self.write(Event::Text(BytesText::new(&blanks)))
    }

    pub(crate) fn open(&mut self, name: &str, attributes: Attributes<'_>) -> &mut Self {
        self.write(Event::Start(start(name, attributes)))
    }

    pub(crate) fn close(&mut self, name: &str) -> &mut Self {
        self.write(Event::End(BytesEnd::new(name)))
    }

    pub(crate) fn empty(&mut self, name: &str, attributes: Attributes<'_>) -> &mut Self {
        self.write(Event::Empty(start(name, attributes)))
    }

    /// Text as it is to be shown, so a line end is hidden too.
    pub(crate) fn text(&mut self, text: &str) -> &mut Self {
        self.write(Event::Text(BytesText::new(&hide_controls(text))))
    }

    /// Text for other tools to read, which see a line end in a character reference.
    pub(crate) fn data(&mut self, text: &str) -> &mut Self {
        for (index, line) in text.split('\n').enumerate() {
            if index > 0 {
                self.write(Event::GeneralRef(BytesRef::new("#10")));
            }
            self.text(line);
        }
        self
    }

    pub(crate) fn finish(mut self) -> String {
        self.line(0);
        String::from_utf8(self.0.into_inner()).expect("only text was written")
    }
}
