//! Input text. This is the one place that decodes bytes and unifies line ends.

use std::cell::{Cell, OnceCell, RefCell};
use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dpo_hypergraph::Place;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::position::Position;
use super::{Diagnostic, Parsed};

/// The largest input, in bytes.
const LARGEST_FILE: u64 = 1 << 30;
/// Further warnings about one source are dropped.
pub(crate) const MOST_WARNINGS: usize = 50;
/// The encoding is told from so many bytes.
const SAMPLE: usize = 400;

/// A decoded text with a name. It collects the warnings that reading it gives.
///
/// Reading takes time linear in the text.
///
/// ```
/// let error = dpo_formats::Source::from_text("g.hgr", "graph start { e(a -> }").read(None).unwrap_err();
/// assert_eq!((error.line, error.column), (1, 22));
/// ```
#[derive(Debug)]
pub struct Source {
    name: Arc<str>,
    text: String,
    /// The place that was last asked for. The next one is usually near it.
    latest: Cell<Position>,
    strict: OnceCell<String>,
    pub(crate) path: Option<PathBuf>,
    pub(crate) reads_pairs: bool,
    warnings: RefCell<Vec<Diagnostic>>,
    included: RefCell<Vec<PathBuf>>,
}

/// UTF-16 without a byte-order mark shows itself by the zero halves of its ASCII characters.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |parity: usize| {
        bytes
            .iter()
            .take(SAMPLE)
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let half = bytes.len().min(SAMPLE) / 4;
    [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|&(_, parity)| zeros(parity) > half && zeros(1 - parity) <= half / 4)
        .map(|found| found.0)
}

/// The encoding that an XML declaration names, if the bytes are not UTF-8: converters leave the declaration as it is.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes
        .strip_prefix(b"<?xml")?
        .split(|&byte| byte == b'>')
        .next()?;
    let label = std::str::from_utf8(declaration)
        .ok()?
        .split_once("encoding")?
        .1
        .split(['"', '\''])
        .nth(1)?;
    let encoding = Encoding::for_label_no_replacement(label.as_bytes())?;
    (encoding.is_ascii_compatible() && encoding != UTF_8 && std::str::from_utf8(bytes).is_err())
        .then_some(encoding)
}

impl Source {
    /// A text that is already in memory. The extension of `name` helps to tell the format.
    pub fn from_text(name: &str, text: impl Into<String>) -> Self {
        let mut text: String = text.into();
        if text.contains('\r') || text.starts_with('\u{feff}') {
            text = text
                .trim_start_matches('\u{feff}')
                .replace("\r\r\n", "\n")
                .replace("\r\n", "\n")
                .replace('\r', "\n");
        }
        // Old DOS editors end a file with Ctrl-Z.
        text.truncate(text.trim_end_matches('\u{1a}').len());
        Self {
            name: name.into(),
            text,
            latest: Cell::new(Position::START),
            strict: OnceCell::new(),
            path: None,
            reads_pairs: false,
            warnings: RefCell::default(),
            included: RefCell::default(),
        }
    }

    /// Decodes UTF-8 or UTF-16, with or without a byte-order mark. XML may declare another encoding.
    /// Anything else is taken as Windows-1252, with a warning.
    pub fn from_reader(name: &str, reader: impl Read) -> Parsed<Self> {
        let mut bytes = Vec::new();
        reader
            .take(LARGEST_FILE + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| Diagnostic::of_file(name, error))?;
        check_size(name, bytes.len() as u64)?;
        let marked = Encoding::for_bom(&bytes)
            .map(|(encoding, _)| encoding)
            .or_else(|| unmarked_utf16(&bytes))
            .or_else(|| declared_encoding(&bytes));
        let source = match (marked, String::from_utf8(bytes)) {
            (None, Ok(text)) => Self::from_text(name, text),
            (marked, text) => {
                let bytes = text.map_or_else(|error| error.into_bytes(), String::into_bytes);
                let (text, encoding, damaged) = marked.unwrap_or(WINDOWS_1252).decode(&bytes);
                let source = Self::from_text(name, text);
                if damaged {
                    return Err(source.error(
                        source.text.find('\u{fffd}').unwrap_or(0),
                        format!("this is not valid {}", encoding.name()),
                    ));
                }
                if marked.is_none() {
                    let place = source.text.find(|c: char| !c.is_ascii()).unwrap_or(0);
                    source.warn(
                        place,
                        format!(
                            "the file is not {}; it is read as Windows-1252",
                            UTF_8.name()
                        ),
                    );
                }
                source
            }
        };
        match source.text.find('\0') {
            Some(place) => Err(source.error(
                place,
                "a NUL byte: this is not a text file in UTF-8, UTF-16 or Windows-1252",
            )),
            None => Ok(source),
        }
    }

    /// Reads and decodes a file. A folder has no text; it can be read as a GROOVE grammar.
    pub fn open(path: &Path) -> Parsed<Self> {
        let name = path.display().to_string();
        if path.is_dir() {
            return Ok(Self {
                path: Some(path.into()),
                ..Self::from_text(&name, "")
            });
        }
        let file = std::fs::File::open(path).map_err(|error| Diagnostic::of_file(&name, error))?;
        check_size(&name, file.metadata().map_or(0, |data| data.len()))?;
        Ok(Self {
            path: Some(path.into()),
            ..Self::from_reader(&name, file)?
        })
    }

    /// The same, reading each undirected edge as a pair of directed ones. By default it is one, with a warning.
    #[must_use]
    pub fn with_edge_pairs(self) -> Self {
        Self {
            reads_pairs: true,
            ..self
        }
    }

    pub(crate) fn is_folder(&self) -> bool {
        self.text.is_empty() && self.path.as_deref().is_some_and(Path::is_dir)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its text, with every line ending in `\n`.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text for a strict parser, with the same offsets: the blanks at `places` have become ASCII spaces.
    pub(crate) fn with_spaces_at(&self, places: impl Iterator<Item = (usize, char)>) -> &str {
        let mut places = places.peekable();
        if places.peek().is_none() {
            return &self.text;
        }
        self.strict.get_or_init(|| {
            places.fold(self.text.clone(), |mut text, (at, blank)| {
                text.replace_range(at..at + blank.len_utf8(), &" ".repeat(blank.len_utf8()));
                text
            })
        })
    }

    /// Removes and returns the warnings so far.
    pub fn take_warnings(&self) -> Vec<Diagnostic> {
        self.warnings.take()
    }

    /// The other files that reading it has found to belong to it: a schema, inclusions, or the files of a folder.
    pub fn included_files(&self) -> Vec<PathBuf> {
        self.included.borrow().clone()
    }

    pub(crate) fn include(&self, path: &Path) {
        self.included.borrow_mut().push(path.into());
    }

    pub(crate) fn place(&self, offset: usize) -> Place {
        let position = self.latest.get().moved_to(offset, &self.text);
        self.latest.set(position);
        Place::new(Arc::clone(&self.name), position.line, position.column)
    }

    /// The offset of a place in this text; 0 without one.
    pub(crate) fn offset(&self, place: Option<&Place>) -> usize {
        place.map_or(0, |place| Position::offset_of(place, &self.text))
    }

    pub(crate) fn error(&self, offset: usize, cause: impl fmt::Display) -> Diagnostic {
        Diagnostic::at(&self.name, &self.text, offset, cause)
    }

    pub(crate) fn unsupported(&self, offset: usize, feature: impl fmt::Display) -> Diagnostic {
        self.error(offset, format!("not supported: {feature}"))
            .of_kind(super::DiagnosticKind::Unsupported)
    }

    pub(crate) fn warn(&self, offset: usize, cause: impl fmt::Display) {
        let mut warnings = self.warnings.borrow_mut();
        let cause = cause.to_string();
        if warnings.len() < MOST_WARNINGS && warnings.iter().all(|earlier| earlier.cause != cause) {
            warnings.push(
                self.error(offset, cause)
                    .of_kind(super::DiagnosticKind::Warning),
            );
        }
    }

    /// Takes over the warnings and the files of an included source.
    pub(crate) fn adopt(&self, other: &Self) {
        let files = other.path.iter().cloned().chain(other.included_files());
        self.included.borrow_mut().extend(files);
        self.warnings.borrow_mut().extend(other.take_warnings());
    }
}

fn check_size(name: &str, size: u64) -> Parsed<()> {
    if size > LARGEST_FILE {
        Err(Diagnostic::of_file(
            name,
            "the input is larger than the limit of 1 GiB",
        ))
    } else {
        Ok(())
    }
}
