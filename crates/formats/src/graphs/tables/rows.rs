//! From a text to its rows of cells.

use csv::{ReaderBuilder, StringRecord};

use super::cells::{Fractions, has_commas, may_have_thousands};
use crate::Source;
use crate::text::Parsed;

/// No text has this character. A row of just it is read after the text, and is lost if a quote is never closed.
const LAST_ROW: &str = "\0";

pub(super) struct Row {
    pub(super) cells: StringRecord,
    pub(super) offset: usize,
}

pub(super) struct Table {
    pub(super) header: Row,
    /// None is empty.
    pub(super) rows: Vec<Row>,
    pub(super) fractions: Fractions,
}

/// The sign between cells, and where the table starts. A first line may name it, as `sep=;` does.
fn delimiter(text: &str) -> (u8, usize) {
    if let [b's', b'e', b'p', b'=', sign, b'\n', ..] = *text.as_bytes() {
        return (sign, "sep=;\n".len());
    }
    let header = text
        .lines()
        .find(|line| !line.trim().is_empty())
        .unwrap_or_default();
    let outside_quotes: String = header.split('"').step_by(2).collect();
    let signs = [b'\t', b';', b','].into_iter();
    let commonest = signs.max_by_key(|&sign| outside_quotes.matches(char::from(sign)).count());
    (commonest.unwrap_or(b','), 0)
}

impl Table {
    pub(super) fn read(source: &Source) -> Parsed<Self> {
        let (delimiter, start) = delimiter(source.text());
        let text = format!("{}\n{LAST_ROW}", &source.text()[start..]);
        let mut builder = ReaderBuilder::new();
        builder
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true);
        let mut rows = Vec::new();
        for record in builder.from_reader(text.as_bytes()).into_records() {
            let cells = record.map_err(|error| source.error(0, error))?;
            // The position is the end of the row before.
            let after = cells
                .position()
                .map_or(0, |position| position.byte() as usize);
            let offset = start + text.len() - text[after..].trim_start_matches('\n').len();
            if cells.iter().any(|cell| !cell.trim().is_empty()) {
                rows.push(Row { cells, offset });
            }
        }
        if let Some(row) = rows.pop().filter(|row| row.cells != [LAST_ROW][..]) {
            return Err(source.error(row.offset, "a quote in this row is never closed"));
        }
        if rows.is_empty() {
            return Err(source.error(0, "the table has no header"));
        }
        let header = rows.remove(0);
        // Spreadsheets separate cells by `;` exactly where they have decimal commas.
        let shows_comma = |cell: &str| match delimiter {
            b',' => false,
            b';' => has_commas(cell),
            _ => has_commas(cell) && !may_have_thousands(cell, ','),
        };
        let fractions = if rows.iter().flat_map(|row| &row.cells).any(shows_comma) {
            Fractions::AfterComma
        } else {
            Fractions::AfterPoint
        };
        Ok(Self {
            header,
            rows,
            fractions,
        })
    }
}
