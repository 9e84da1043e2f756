//! The files of a REC specification, cut into sections, with inclusions followed.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::Source;
use crate::text::{Cursor, Parsed};

/// The deepest nesting of inclusions.
const DEEPEST: usize = 64;

pub(super) const SECTIONS: [&str; 6] = ["SORTS", "CONS", "OPNS", "VARS", "RULES", "EVAL"];

/// A part of a file within one section. File 0 is the main one.
pub(super) struct Segment {
    pub(super) file: usize,
    pub(super) section: usize,
    pub(super) range: std::ops::Range<usize>,
}

#[derive(Default)]
pub(super) struct Files {
    /// By file number less one.
    pub(super) included: Vec<Option<Source>>,
    pub(super) segments: Vec<Segment>,
    seen: Vec<PathBuf>,
    open: Vec<PathBuf>,
    section: Option<usize>,
}

pub(super) fn comments(text: &str) -> usize {
    Cursor::line_comment(text, "#") + Cursor::line_comment(text, "%")
}

/// Whether a comment was surely meant as an inclusion.
fn is_unquoted_inclusion(line: &str) -> bool {
    if !line.starts_with("#include") {
        return false;
    }
    let words = line.split_whitespace().collect_vec();
    matches!(words[..], ["#include", name] if name.contains(".rec"))
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

/// The file with this name, in any case, beside `source` or in the library folder next to its own.
fn find(source: &Source, name: &str) -> Option<PathBuf> {
    let folder = source
        .path
        .as_deref()
        .and_then(Path::parent)
        .filter(|folder| *folder != Path::new(""))
        .unwrap_or(Path::new("."));
    [folder.to_path_buf(), folder.join("../REC-LIB")]
        .into_iter()
        .find_map(|folder| {
            let any_case = || {
                folder
                    .read_dir()
                    .ok()?
                    .flatten()
                    .filter(|entry| entry.file_name().eq_ignore_ascii_case(name))
                    .map(|entry| entry.path())
                    .min()
            };
            Some(folder.join(name))
                .filter(|path| path.is_file())
                .or_else(any_case)
        })
}

impl Files {
    pub(super) fn gather(main: &Source) -> Parsed<Self> {
        let mut files = Self {
            open: main.path.as_deref().map(identity).into_iter().collect(),
            ..Self::default()
        };
        files.scan(main, 0)?;
        Ok(files)
    }

    fn scan(&mut self, source: &Source, file: usize) -> Parsed<()> {
        let mut end = 0;
        let mut begun = false;
        let mut ended = false;
        for line in source.text().split_inclusive('\n') {
            end += line.len();
            let line = line.trim_start();
            let offset = end - line.len();
            let marks = ['#', '%'].map(|mark| line.find(mark).unwrap_or(line.len()));
            let (content, comment) = line.split_at(marks[0].min(marks[1]));
            source.pass_comment(comment);
            let content = content.trim_end();
            let word = content.split(char::is_whitespace).next().unwrap_or("");
            if let Some(name) = line
                .strip_prefix("#include")
                .map(str::trim_start)
                .filter(|rest| rest.starts_with(['"', '“']))
            {
                self.include(
                    source,
                    offset,
                    name.split(['"', '“', '”']).nth(1).unwrap_or(""),
                )?;
            } else if is_unquoted_inclusion(line) {
                return Err(source.error(offset, "the name of an included file needs quotes"));
            } else if ended && !content.is_empty() {
                return Err(source.error(offset, "only comments may follow END-SPEC"));
            } else if word == "REC-SPEC" {
                if std::mem::replace(&mut begun, true) {
                    return Err(source.unsupported(offset, "several specifications in one file"));
                }
                for name in content
                    .split_once(':')
                    .map_or("", |(_, names)| names)
                    .split_whitespace()
                {
                    self.include(source, offset, &format!("{}.rec", name.to_lowercase()))?;
                }
                self.section = None;
            } else if content == "META" {
                return Err(source.unsupported(offset, "META blocks, which are embedded scripts"));
            } else if content == "END-SPEC" {
                self.section = None;
                ended = true;
            } else if let Some(section) = SECTIONS.iter().position(|&name| name == word) {
                self.section = Some(section);
                self.segments.push(Segment {
                    file,
                    section,
                    range: offset + word.len()..end,
                });
            } else if !content.is_empty() {
                let section = self.section.ok_or_else(|| {
                    source.error(
                        offset,
                        format!("expected a section: {}", SECTIONS.join(", ")),
                    )
                })?;
                match self.segments.last_mut() {
                    Some(last) if (last.file, last.section) == (file, section) => {
                        last.range.end = end
                    }
                    _ => self.segments.push(Segment {
                        file,
                        section,
                        range: offset..end,
                    }),
                }
            }
        }
        if file == 0 && !ended && source.text().contains("REC-SPEC") {
            source.warn(
                source.text().trim_end().len(),
                "END-SPEC is missing; is the file cut short?",
            );
        }
        Ok(())
    }

    fn include(&mut self, source: &Source, offset: usize, name: &str) -> Parsed<()> {
        let path = find(source, name).ok_or_else(|| {
            source.error(
                offset,
                format!("the included file {name} is neither beside this one nor in ../REC-LIB"),
            )
        })?;
        let id = identity(&path);
        if self.open.contains(&id) {
            return Err(source.error(
                offset,
                format!("the inclusions form a cycle through {name}"),
            ));
        }
        if self.open.len() > DEEPEST {
            return Err(source.error(
                offset,
                format!("inclusions are nested more than {DEEPEST} deep"),
            ));
        }
        if !self.seen.contains(&id) {
            let included = Source::open(&path)?;
            let index = self.included.len();
            self.seen.push(id.clone());
            self.open.push(id);
            self.included.push(None);
            included.decoded(self.scan(&included, index + 1))?;
            source.adopt(&included);
            self.included[index] = Some(included);
            self.open.pop();
        }
        Ok(())
    }
}
