//! The files of one grammar, and its constants.
//!
//! A constant is known in the whole grammar, also before its declaration and in included files. So a first pass looks at
//! nothing but `include` and `const`, which it can tell by their first tokens outside all braces.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use dpo_hypergraph::{Constants, Expr, GrammarError, Name, Place, Value};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::RuleReader;
use super::items::Items;
use crate::grammars::lists::{DEEPEST, owned_name};
use crate::text::words::{comments, name};
use crate::text::{Cursor, Parsed};
use crate::{Diagnostic, Source};

/// A file that was given, and all that it includes in the end.
pub(super) struct Files<'a> {
    pub(super) main: &'a Source,
    /// Each by the name of the file and the offset of the `include` that first reaches it.
    included: FxHashMap<(String, usize), Source>,
    pub(super) constants: Constants,
}

/// A file that is being passed through.
struct Open {
    identity: PathBuf,
    name: String,
}

/// The first pass.
struct Survey<'s, 'a> {
    files: &'s mut Files<'a>,
    open: Vec<Open>,
    seen: FxHashSet<PathBuf>,
}

/// Whether `const NAME =` is ahead.
pub(super) fn constant_ahead(cursor: &Cursor<'_>) -> bool {
    let mut ahead = cursor.clone();
    ahead.eat_word("const")
        && (ahead.rest().starts_with('`') || !ahead.peek_word().is_empty())
        && name(&mut ahead, "").is_ok()
        && ahead.eat("=")
}

/// Whether `include "` is ahead.
pub(super) fn inclusion_ahead(cursor: &Cursor<'_>) -> bool {
    let mut ahead = cursor.clone();
    ahead.eat_word("include") && ahead.rest().starts_with('"')
}

/// An expression outside a rule.
pub(super) fn expression(cursor: &mut Cursor<'_>) -> Parsed<Expr> {
    RuleReader::new(cursor, Items::NodesAndEdges).expression()
}

/// What follows `const`.
pub(super) fn constant(cursor: &mut Cursor<'_>) -> Parsed<(Name, Expr)> {
    let start = cursor.clone();
    let name = owned_name(cursor, "a name")?;
    if ["", "_", "true", "false"].contains(&&*name) {
        return Err(start.error(format!("a constant cannot be called `{name}`")));
    }
    cursor.expect("=")?;
    Ok((name, expression(cursor)?))
}

/// What follows `include`.
pub(super) fn inclusion(cursor: &mut Cursor<'_>) -> Parsed<String> {
    let wanted = cursor.quoted('"')?;
    wanted.ok_or_else(|| cursor.expected("the name of a file, in double quotes"))
}

impl<'a> Files<'a> {
    /// Opens what `main` includes, and tells all files the constants.
    pub(super) fn of(main: &'a Source) -> Parsed<Self> {
        let mut files = Self {
            main,
            included: FxHashMap::default(),
            constants: Constants::default(),
        };
        let identity = main
            .path
            .as_deref()
            .and_then(|path| path.canonicalize().ok());
        let open = identity.map(|identity| Open {
            identity,
            name: main.name().into(),
        });
        let mut survey = Survey {
            files: &mut files,
            open: open.into_iter().collect(),
            seen: FxHashSet::default(),
        };
        survey.pass(main)?;
        for source in files.all() {
            source.constants.replace(files.constants.clone());
        }
        Ok(files)
    }

    fn all(&self) -> impl Iterator<Item = &Source> {
        let included = self.included.values();
        let included = included.sorted_by_key(|source| source.name());
        [self.main].into_iter().chain(included)
    }

    /// The file that the `include` at `cursor` stands for, unless an earlier one has reached it.
    pub(super) fn included_at(&self, cursor: &Cursor<'_>) -> Option<&Source> {
        self.included
            .get(&(cursor.source.name().into(), cursor.offset()))
    }

    /// Fails if the main file was given a value for a constant that there is not.
    pub(super) fn check_settings(&self) -> Parsed<()> {
        let mut set = self.main.settings.iter().map(|(name, _)| name);
        let Some(unknown) = set.find(|name| self.constants.get(name).is_none()) else {
            return Ok(());
        };
        let hint = unknown.suggest(self.constants.iter().map(|(name, _)| name));
        let cause = format!("there is no constant `{unknown}` to set{hint}");
        Err(Diagnostic::of_file(self.main.name(), cause))
    }

    /// Reads an expression of literals and constants, in the declaration that begins at `start`.
    pub(super) fn value(&self, cursor: &mut Cursor<'_>, start: &Cursor<'_>) -> Parsed<Value> {
        let place = start.source.place(start.offset());
        let declaration = Name::placed(start.peek_word(), Some(place));
        let value = match &*declaration {
            "at" => self
                .constants
                .evaluate_time(&declaration, expression(cursor)?),
            _ => self.constants.evaluate(&declaration, expression(cursor)?),
        };
        value.map_err(|error| self.located(error))
    }

    fn source_of(&self, place: Option<&Place>) -> &Source {
        let is_there = |source: &&Source| place.is_some_and(|place| place.file() == source.name());
        self.all().find(is_there).unwrap_or(self.main)
    }

    pub(super) fn error(&self, place: Option<&Place>, cause: impl Display) -> Diagnostic {
        let source = self.source_of(place);
        source.error(source.offset(place), cause)
    }

    pub(super) fn located(&self, error: GrammarError) -> Diagnostic {
        self.error(error.place(), &error)
    }

    pub(super) fn warn(&self, warning: &GrammarError) {
        let source = self.source_of(warning.place());
        source.warn(source.offset(warning.place()), warning);
    }

    /// Hands the warnings of the included files, and the files that their schemas name, to the main one.
    pub(super) fn close(self) {
        self.all()
            .skip(1)
            .for_each(|source| self.main.adopt(source));
    }
}

impl Survey<'_, '_> {
    fn pass(&mut self, source: &Source) -> Parsed<()> {
        if !source.text().contains("const") && !source.text().contains("include") {
            return Ok(());
        }
        let mut cursor = Cursor::new(source, comments);
        let mut depth = 0_usize;
        while let Some(next) = cursor.rest().chars().next() {
            match (cursor.peek_word(), next) {
                ("const", _) if depth == 0 && constant_ahead(&cursor) => {
                    self.define(&mut cursor)?
                }
                ("include", _) if depth == 0 && inclusion_ahead(&cursor) => {
                    self.include(&mut cursor)?
                }
                ("", '"' | '`') => _ = cursor.quoted(next)?,
                ("", _) => {
                    depth =
                        (depth + usize::from(next == '{')).saturating_sub(usize::from(next == '}'));
                    cursor.advance(next.len_utf8());
                }
                (word, _) => _ = cursor.advance(word.len()),
            }
        }
        Ok(())
    }

    fn define(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        cursor.eat("const");
        let (name, expression) = constant(cursor)?;
        let source = cursor.source;
        let located = |error: GrammarError| source.error(source.offset(error.place()), error);
        let Files {
            main, constants, ..
        } = self.files;
        let written = constants.evaluate(&name, expression);
        let value = match main.settings.iter().rfind(|(own, _)| *own == name) {
            Some((_, set)) => set.clone(),
            None => written.map_err(located)?,
        };
        constants.define(name, value).map_err(located)
    }

    fn include(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        let start = cursor.clone();
        cursor.eat("include");
        let folder = start.source.path.as_deref().and_then(Path::parent);
        let path = folder.unwrap_or(Path::new("")).join(inclusion(cursor)?);
        let name = path.display().to_string();
        let refusal =
            |cause: &dyn Display| start.error(format!("cannot include `{name}`: {cause}"));
        let identity = path.canonicalize().map_err(|error| refusal(&error))?;
        if let Some(first) = self.open.iter().position(|own| own.identity == identity) {
            let cycle = self.open[first..].iter().chain([&self.open[first]]);
            let cycle = cycle.map(|own| &own.name).join(" includes ");
            return Err(refusal(&format!("the files form a cycle, as {cycle}")));
        }
        if !path.is_file() {
            return Err(refusal(&"it is not a file"));
        }
        if self.open.len() >= DEEPEST {
            return Err(refusal(&format!(
                "files are nested more than {DEEPEST} deep"
            )));
        }
        if !self.seen.insert(identity.clone()) {
            return Ok(());
        }
        self.files.main.include(&path);
        let source = Source::open(&path)?;
        self.open.push(Open { identity, name });
        self.pass(&source)?;
        self.open.pop();
        let at = (start.source.name().into(), start.offset());
        self.files.included.insert(at, source);
        Ok(())
    }
}
