//! The files of a GROOVE grammar, and its properties.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use dpo_hypergraph::Name;

use super::archive;
use super::gxl::{self, Graph, GraphKind};
use super::properties::{self, Version};
use crate::text::Parsed;
use crate::{Diagnostic, Source};

/// The deepest nesting of packages, and the most files and packages in all.
pub(super) const DEEPEST: usize = 20;
pub(super) const MOST_ENTRIES: usize = 100_000;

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

    /// Reads `value`, which the property `key` has here.
    pub(super) fn truth(&self, key: &str, value: &str) -> Parsed<bool> {
        let truth = value.to_lowercase().parse();
        truth.map_err(|_| self.error(format!("`{key}` must be true or false")))
    }
}

/// Where the content of a file is.
pub(super) enum Content {
    OnDisk(PathBuf),
    Unpacked { name: String, bytes: Vec<u8> },
}

/// The extension and the name of the file at `path` in a grammar, unless it is hidden or no part of a grammar.
pub(super) fn resource(path: &[&str]) -> Option<(String, String)> {
    let joined = path.join(".");
    let (name, extension) = joined.rsplit_once('.')?;
    let is_known = ["gpr", "gst", "gty", "gcp", "properties"].contains(&extension);
    let is_hidden = path.iter().any(|part| part.starts_with('.'));
    (is_known && !is_hidden && path.last()?.contains('.')).then(|| (extension.into(), name.into()))
}

pub(super) fn too_many(name: &str) -> Diagnostic {
    let limit = format!(
        "a grammar may have at most {MOST_ENTRIES} files, in packages at most {DEEPEST} deep"
    );
    Diagnostic::of_file(name, limit)
}

pub(super) struct Folder<'a> {
    pub(super) source: &'a Source,
    /// By extension and then by name.
    files: BTreeMap<(String, String), Content>,
    properties: BTreeMap<String, (String, Spot)>,
    entries: usize,
}

impl<'a> Folder<'a> {
    pub(super) fn open(source: &'a Source) -> Parsed<Self> {
        let fault = |cause: &str| Diagnostic::of_file(source.name(), cause);
        let path = source.path.as_deref().filter(|_| source.is_folder());
        let path =
            path.ok_or_else(|| fault("a GROOVE grammar is a folder, or a .zip file of one"))?;
        let mut folder = Self {
            source,
            files: BTreeMap::new(),
            properties: BTreeMap::new(),
            entries: 0,
        };
        let name = if path.is_dir() {
            folder.list(path, &[])?;
            let path = path.canonicalize().unwrap_or_else(|_| path.into());
            path.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into()
        } else {
            let unpacked = archive::unpack(path, source.name())?;
            folder.files = unpacked.files;
            unpacked.folder
        };
        if folder.files.is_empty() {
            return Err(fault("this folder has no file of a GROOVE grammar"));
        }
        folder.read_properties(name.strip_suffix(".gps").unwrap_or(&name))?;
        Ok(folder)
    }

    fn list(&mut self, folder: &Path, packages: &[&str]) -> Parsed<()> {
        let place = folder.display().to_string();
        let fault = |error: std::io::Error| Diagnostic::of_file(&place, error);
        for entry in std::fs::read_dir(folder).map_err(fault)? {
            let path = entry.map_err(fault)?.path();
            let own = path.file_name().unwrap_or_default().to_string_lossy();
            self.entries += 1;
            if packages.len() > DEEPEST || self.entries > MOST_ENTRIES {
                return Err(too_many(&place));
            }
            let parts = [packages, &[&own]].concat();
            if path.is_dir() {
                if !own.starts_with('.') {
                    self.list(&path, &parts)?;
                }
            } else if let Some(key) = resource(&parts) {
                self.source.include(&path);
                self.files.insert(key, Content::OnDisk(path.clone()));
            }
        }
        Ok(())
    }

    /// Reads `system.properties`, or else the file that has the name of the grammar.
    fn read_properties(&mut self, grammar: &str) -> Parsed<()> {
        let exists = |name: &&str| self.names("properties").any(|own| own == *name);
        let Some(name) = ["system", grammar].into_iter().find(exists) else {
            return Ok(());
        };
        let file = self.read("properties", name)?;
        self.properties = properties::parse(&file)?;
        for (key, (_, spot)) in &self.properties {
            properties::OF_A_GRAMMAR.account_for(key, self.version(), spot)?;
        }
        self.source.adopt(&file);
        Ok(())
    }

    pub(super) fn names(&self, extension: &'static str) -> impl Iterator<Item = &str> {
        self.files
            .keys()
            .filter(move |(own, _)| own == extension)
            .map(|(_, name)| name.as_str())
    }

    pub(super) fn read(&self, extension: &'static str, name: &str) -> Parsed<Rc<Source>> {
        let Some(content) = self.files.get(&(extension.into(), name.into())) else {
            let hint = Name::from(name).suggest(self.names(extension));
            return Err(Diagnostic::of_file(
                self.source.name(),
                format!("there is no file `{name}.{extension}`{hint}"),
            ));
        };
        let source = match content {
            Content::OnDisk(path) => Source::open(path)?,
            Content::Unpacked { name, bytes } => Source::from_reader(name, &bytes[..])?,
        };
        self.source.adopt(&source);
        Ok(Rc::new(source))
    }

    pub(super) fn graph(&self, kind: GraphKind, name: &str) -> Parsed<Graph> {
        let file = self.read(kind.extension(), name)?;
        let graph = gxl::read(&file, kind)?;
        for key in graph.attributes.keys() {
            properties::OF_A_GRAPH.account_for(key, self.version(), &graph.spot)?;
        }
        if name
            .split_once('.')
            .is_some_and(|(first, _)| first.parse::<u32>().is_ok())
            && kind == GraphKind::Rule
        {
            return Err(graph.spot.unsupported("a priority in the name of a file"));
        }
        self.source.adopt(&file);
        Ok(graph)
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
        self.property(key)
            .map_or(Ok(default), |(value, spot)| spot.truth(key, value))
    }

    pub(super) fn version(&self) -> Version {
        let stated = self.property("grammarVersion");
        stated.map_or_else(Version::default, |(text, _)| Version::of(text))
    }

    /// The start graphs that the properties name.
    pub(super) fn start_graphs(&self) -> Vec<&str> {
        let is_old = self.version() < Version([3, 2]);
        match self.words("startGraph") {
            none if none.is_empty() && is_old => {
                self.names("gst").filter(|&name| name == "start").collect()
            }
            names => names,
        }
    }
}
