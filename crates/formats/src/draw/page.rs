//! Self-contained pages that show one picture at a time.

use std::fmt::Write;

use super::layout::fits;
use super::scene::Scene;
use super::{Picture, TooLarge, rows, svg};
use crate::text::escape::markup;

/// Later pictures are counted but not drawn.
const MOST_PICTURES: usize = 1000;

/// A page under construction: a derivation to step through, or a matrix of pairs to browse.
///
/// ```
/// # use dpo_formats::{Document, Source, draw::*, grammars::*, graphs::*};
/// let source = Source::from_text("g.hgr", "graph start { m(a) } rule clear { delete m(x) }");
/// let Document::Grammar(grammar) = source.read(None)? else { unreachable!() };
/// let mut page = Page::new("Start", &[]);
/// page.add("The start graph", None, || grammar.start().map(Picture::graph));
/// assert!(page.html().contains("The start graph"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    rules: Vec<String>,
    /// For each cell of the matrix, how many pictures it has.
    counts: Vec<usize>,
    figures: String,
    total: usize,
}

impl Page {
    /// A page with a matrix over these rules; with none, a derivation.
    pub fn new(title: &str, rules: &[String]) -> Self {
        Self {
            title: title.into(),
            rules: rules.to_vec(),
            counts: vec![0; rules.len().pow(2)],
            figures: String::new(),
            total: 0,
        }
    }

    /// Whether further pictures would be left out.
    pub fn is_full(&self) -> bool {
        self.total >= MOST_PICTURES
    }

    /// Adds a picture, in this cell of the matrix if there is one. `draw` is not called once the page is full.
    pub fn add(
        &mut self,
        caption: &str,
        cell: Option<[usize; 2]>,
        draw: impl FnOnce() -> Option<Picture>,
    ) {
        self.add_svg(caption, cell, || draw().ok_or(TooLarge)?.svg());
    }

    /// Adds a picture of one graph for each caption. If they fit into one layout, a node has the same place in all.
    pub(crate) fn add_stages(
        &mut self,
        captions: &[String],
        draw: impl Fn(usize) -> Option<Picture>,
    ) {
        let room = MOST_PICTURES.saturating_sub(self.total);
        let pictures: Vec<_> = (0..captions.len().min(room))
            .map(|number| {
                draw(number)
                    .filter(|picture| picture.panels.iter().all(|panel| fits(&panel.sketch)))
            })
            .collect();
        let panels = pictures
            .iter()
            .flatten()
            .flat_map(|picture| &picture.panels);
        let sketches: Vec<_> = panels.map(|panel| &panel.sketch).collect();
        let mut layouts = rows::as_one(&sketches).unwrap_or_default().into_iter();
        for (number, caption) in captions.iter().enumerate() {
            self.add_svg(caption, None, || {
                let picture = pictures[number].as_ref().ok_or(TooLarge)?;
                match layouts.next() {
                    Some(layout) => Ok(svg::write(&Scene::with_layouts(picture, &[layout])?)),
                    None => picture.svg(),
                }
            });
        }
    }

    fn add_svg(
        &mut self,
        caption: &str,
        cell: Option<[usize; 2]>,
        draw: impl FnOnce() -> Result<String, TooLarge>,
    ) {
        let cell = cell
            .filter(|cell| cell.iter().all(|&rule| rule < self.rules.len()))
            .map(|[first, second]| first * self.rules.len() + second);
        cell.into_iter().for_each(|cell| self.counts[cell] += 1);
        if !self.is_full() {
            let body = draw().unwrap_or_else(|error| format!("<p>{error}</p>"));
            let cell = cell.map_or_else(String::new, |cell| cell.to_string());
            let _ = writeln!(
                self.figures,
                "<figure data-cell=\"{cell}\" hidden><figcaption>{}</figcaption>{body}</figure>",
                markup(caption)
            );
        }
        self.total += 1;
    }

    /// The page as HTML.
    pub fn html(&self) -> String {
        let mut matrix = String::new();
        if !self.rules.is_empty() {
            matrix += "<table><caption>The first rule is the row, and the second the column.</caption><tr><th></th>";
            (1..=self.rules.len()).for_each(|number| _ = write!(matrix, "<th>{number}</th>"));
            for (row, name) in self.rules.iter().enumerate() {
                let _ = write!(matrix, "</tr>\n<tr><th>{}. {}</th>", row + 1, markup(name));
                for cell in row * self.rules.len()..(row + 1) * self.rules.len() {
                    let count = self.counts[cell];
                    let _ = if count == 0 {
                        write!(matrix, "<td>·</td>")
                    } else {
                        write!(
                            matrix,
                            "<td><button data-cell=\"{cell}\">{count}</button></td>"
                        )
                    };
                }
            }
            matrix += "</tr></table>";
        }
        let note = if self.is_full() {
            format!("<p>Only the first {MOST_PICTURES} pictures are drawn.</p>")
        } else {
            String::new()
        };
        let title = markup(&self.title);
        let figures = &self.figures;
        format!(
            include_str!("page.html"),
            title = title,
            matrix = matrix,
            note = note,
            figures = figures,
            script = include_str!("page.js")
        )
    }
}
