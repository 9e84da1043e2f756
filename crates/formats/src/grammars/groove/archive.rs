//! A grammar in a .zip file. It is unpacked in memory.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use itertools::Itertools;
use zip::ZipArchive;

use super::folder::{self, Content, DEEPEST, MOST_ENTRIES};
use crate::Diagnostic;
use crate::text::Parsed;

/// The most that the files of a grammar may unpack to, in MiB.
const LARGEST: u64 = 64;

pub(super) struct Unpacked {
    /// The name of the grammar's folder.
    pub(super) folder: String,
    /// By extension and then by name.
    pub(super) files: BTreeMap<(String, String), Content>,
}

/// Unpacks the one grammar in the file at `path`, which messages call `name`.
pub(super) fn unpack(path: &Path, name: &str) -> Parsed<Unpacked> {
    let fault = |cause: &dyn Display| Diagnostic::of_file(name, cause);
    let file = File::open(path).map_err(|error| fault(&error))?;
    let mut archive = ZipArchive::new(file).map_err(|error| fault(&error))?;
    if archive.len() > MOST_ENTRIES {
        return Err(folder::too_many(name));
    }
    let mut room = LARGEST << 20;
    let mut found = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|error| fault(&error))?;
        let inner = String::from_utf8_lossy(entry.name_raw()).into_owned();
        let parts = inner
            .split(['/', '\\'])
            .filter(|part| *part != ".")
            .collect_vec();
        // The files may also lie in the archive itself.
        let depth = parts
            .iter()
            .position(|part| part.ends_with(".gps"))
            .map_or(0, |place| place + 1);
        let (root, inside) = parts.split_at(depth);
        let Some(key) = folder::resource(inside) else {
            continue;
        };
        if inside.len() > DEEPEST + 1 {
            return Err(folder::too_many(name));
        }
        // The size that an entry states may be false.
        let mut bytes = Vec::new();
        let size = entry
            .take(room + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| fault(&error))?;
        let too_large = || {
            fault(&format!(
                "a zipped grammar may unpack to at most {LARGEST} MiB"
            ))
        };
        room = room.checked_sub(size as u64).ok_or_else(too_large)?;
        let name = format!("{name}/{inner}");
        found.push((root.join("/"), (key, Content::Unpacked { name, bytes })));
    }
    let (roots, files): (Vec<String>, _) = found.into_iter().unzip();
    if !roots.iter().all_equal() {
        return Err(fault(&"this holds the files of several grammars"));
    }
    let root = roots.first().filter(|root| !root.is_empty());
    let own = root.map_or(path.file_stem(), |root| Path::new(root).file_name());
    let folder = own.unwrap_or_default().to_string_lossy().into();
    Ok(Unpacked { folder, files })
}
