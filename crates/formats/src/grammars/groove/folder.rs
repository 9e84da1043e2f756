//! The files of a GROOVE grammar, and its properties.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use dpo_hypergraph::Name;

use crate::text::Parsed;
use crate::{Diagnostic, Source};

/// The deepest nesting of packages, and the most files and packages in all.
const DEEPEST: usize = 20;
const MOST_ENTRIES: usize = 100_000;

/// A place in a file.
#[derive(Clone)]
pub(super) struct Spot {
    pub(super) source: Rc<Source>,
    pub(super) offset: usize,
}

impl Spot {
    pub(super) fn error(&self, cause: impl std::fmt::Display) -> Diagnostic {
        self.source.error(self.offset, cause)
    }

    pub(super) fn unsupported(&self, feature: impl std::fmt::Display) -> Diagnostic {
        self.source.unsupported(self.offset, feature)
    }
}

pub(super) struct Folder<'a> {
    pub(super) source: &'a Source,
    /// By extension and then by name.
    files: BTreeMap<(String, String), PathBuf>,
    properties: BTreeMap<String, (String, Spot)>,
    entries: usize,
}

impl<'a> Folder<'a> {
    pub(super) fn open(source: &'a Source) -> Parsed<Self> {
        let path = source.path.as_deref().filter(|path| path.is_dir());
        let path =
            path.ok_or_else(|| Diagnostic::of_file(source.name(), "a GROOVE grammar is a folder"))?;
        let mut folder = Self {
            source,
            files: BTreeMap::new(),
            properties: BTreeMap::new(),
            entries: 0,
        };
        folder.list(path, &[])?;
        if folder.files.is_empty() {
            return Err(Diagnostic::of_file(
                source.name(),
                "this folder has no file of a GROOVE grammar",
            ));
        }
        if folder.names("properties").any(|name| name == "system") {
            folder.properties = properties(&folder.read("properties", "system")?)?;
        }
        Ok(folder)
    }

    fn list(&mut self, folder: &Path, packages: &[&str]) -> Parsed<()> {
        let fault = |cause: String| Diagnostic::of_file(&folder.display().to_string(), cause);
        for entry in std::fs::read_dir(folder).map_err(|error| fault(error.to_string()))? {
            let path = entry.map_err(|error| fault(error.to_string()))?.path();
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let extension = path.extension().unwrap_or_default().to_string_lossy();
            self.entries += 1;
            if packages.len() > DEEPEST || self.entries > MOST_ENTRIES {
                return Err(fault(format!(
                    "a grammar may have at most {MOST_ENTRIES} files, in packages at most {DEEPEST} deep"
                )));
            }
            if stem.starts_with('.') {
                continue;
            }
            let name = [packages, &[&stem]].concat();
            if path.is_dir() {
                self.list(&path, &name)?;
            } else if ["gpr", "gst", "gty", "gcp", "properties"].contains(&&*extension) {
                self.source.include(&path);
                self.files
                    .insert((extension.into(), name.join(".")), path.clone());
            }
        }
        Ok(())
    }

    pub(super) fn names(&self, extension: &'static str) -> impl Iterator<Item = &str> {
        self.files
            .keys()
            .filter(move |(own, _)| own == extension)
            .map(|(_, name)| name.as_str())
    }

    pub(super) fn read(&self, extension: &'static str, name: &str) -> Parsed<Rc<Source>> {
        let Some(path) = self.files.get(&(extension.into(), name.into())) else {
            let hint = Name::from(name).suggest(self.names(extension));
            return Err(Diagnostic::of_file(
                self.source.name(),
                format!("there is no file `{name}.{extension}`{hint}"),
            ));
        };
        let source = Source::open(path)?;
        self.source.adopt(&source);
        Ok(Rc::new(source))
    }

    /// The value of a property, unless it is empty.
    pub(super) fn property(&self, key: &str) -> Option<(&str, &Spot)> {
        self.properties
            .get(key)
            .map(|(value, spot)| (value.as_str(), spot))
            .filter(|(value, _)| !value.is_empty())
    }

    pub(super) fn words(&self, key: &str) -> Vec<&str> {
        self.property(key)
            .map_or_else(Vec::new, |(value, _)| value.split_whitespace().collect())
    }

    pub(super) fn flag(&self, key: &str, default: bool) -> Parsed<bool> {
        self.property(key).map_or(Ok(default), |(value, spot)| {
            value
                .to_lowercase()
                .parse()
                .map_err(|_| spot.error(format!("`{key}` must be true or false")))
        })
    }

    /// The start graphs that the properties name.
    pub(super) fn start_graphs(&self) -> Vec<&str> {
        let version = self
            .property("grammarVersion")
            .map_or("", |(value, _)| value);
        let is_old = version
            .split('.')
            .map(|part| part.parse().unwrap_or(0))
            .lt([3_u32, 2]);
        match self.words("startGraph") {
            none if none.is_empty() && is_old => {
                self.names("gst").filter(|&name| name == "start").collect()
            }
            names => names,
        }
    }
}

/// The entries of a file in the syntax of Java's properties.
fn properties(source: &Rc<Source>) -> Parsed<BTreeMap<String, (String, Spot)>> {
    let mut entries = BTreeMap::new();
    let mut lines = source.text().lines().map(str::trim_start);
    while let Some(first) = lines.next() {
        if first.starts_with(['#', '!']) {
            source.pass_comment(first);
            continue;
        }
        let mut line = first.to_owned();
        // GROOVE keeps the comment on a grammar in a property, on one line.
        if first.starts_with("remark") {
            source.pass_comment(first);
        }
        while line.chars().rev().take_while(|&c| c == '\\').count() % 2 == 1 {
            line.pop();
            line += lines.next().unwrap_or("");
        }
        let (key, rest) = line.split_at(
            line.find(|c: char| "=:".contains(c) || c.is_whitespace())
                .unwrap_or(line.len()),
        );
        let rest = rest.trim_start();
        let value = unescaped(rest.strip_prefix(['=', ':']).unwrap_or(rest));
        let offset = first.as_ptr().addr() - source.text().as_ptr().addr();
        entries.insert(
            key.into(),
            (
                value.trim().into(),
                Spot {
                    source: Rc::clone(source),
                    offset,
                },
            ),
        );
    }
    source.decoded(Ok(entries))
}

fn unescaped(text: &str) -> String {
    let mut plain = String::new();
    let mut rest = text.chars();
    while let Some(c) = rest.next() {
        plain.extend(match (c == '\\').then(|| rest.next()) {
            None => Some(c),
            Some(Some('u')) => u32::from_str_radix(&rest.by_ref().take(4).collect::<String>(), 16)
                .ok()
                .and_then(char::from_u32),
            Some(Some('n' | 'r' | 't')) => Some(' '),
            Some(escaped) => escaped,
        });
    }
    plain
}
