//! What the names in control programs stand for.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use dpo_hypergraph::Name;
use itertools::Itertools;

use super::calls::Unit;
use super::syntax::{self, Callee, Declaration, Group, Invocation, Kind, Module, Statement};
use crate::Source;
use crate::grammars::groove::Action;
use crate::grammars::groove::folder::Spot;
use crate::text::Parsed;

const MOST_PROCEDURES: usize = 500;

/// An active control program.
pub(super) struct File {
    source: Rc<Source>,
    pub(super) module: Module,
}

impl File {
    pub(super) fn read(source: &Rc<Source>) -> Parsed<Self> {
        Ok(Self {
            source: Rc::clone(source),
            module: syntax::read(source)?,
        })
    }

    pub(super) fn spot(&self, offset: usize) -> Spot {
        Spot {
            source: Rc::clone(&self.source),
            offset,
        }
    }

    /// A name that is declared here, with its package.
    pub(super) fn qualified(&self, name: &str) -> String {
        match self.module.package.as_str() {
            "" => name.into(),
            package => format!("{package}.{name}"),
        }
    }

    fn imports(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.module.imports.iter().map(|(name, _)| name.as_str())
    }
}

pub(super) struct Namespace<'a> {
    pub(super) actions: &'a [Action],
    pub(super) procedures: Vec<(&'a File, &'a Declaration)>,
    units: BTreeMap<String, Unit>,
    /// What some program calls by name.
    called: BTreeSet<Unit>,
    /// What a recipe other than itself calls in the end. It is no action of its own.
    hidden: BTreeSet<Unit>,
}

fn package_of(name: &str) -> &str {
    name.rsplit_once('.').map_or("", |(package, _)| package)
}

fn invocations<'s>(statement: &'s Statement, found: &mut Vec<&'s Invocation>) {
    let parts: &[Statement] = match statement {
        Statement::Call(own) | Statement::Declare(_, _, Some(own)) => return found.push(own),
        Statement::Declare(_, _, None) | Statement::Halt => &[],
        Statement::Block(parts) | Statement::Choice(parts) => parts,
        Statement::Star(body)
        | Statement::Plus(body)
        | Statement::Alap(body)
        | Statement::Atom(body) => std::slice::from_ref(body),
        Statement::Loop(_, parts) | Statement::Do(_, parts) | Statement::Try(parts) => &parts[..],
        Statement::If(parts) => &parts[..],
    };
    parts.iter().for_each(|part| invocations(part, found));
}

/// All that `procedure` calls in the end, where `callees` has what each calls directly.
pub(super) fn reached(procedure: usize, callees: &[BTreeSet<Unit>]) -> BTreeSet<Unit> {
    let mut all = BTreeSet::new();
    let mut pending = vec![procedure];
    while let Some(caller) = pending.pop() {
        for &unit in &callees[caller] {
            if let (true, Unit::Procedure(next)) = (all.insert(unit), unit) {
                pending.push(next);
            }
        }
    }
    all
}

impl<'a> Namespace<'a> {
    pub(super) fn new(files: &'a [File], actions: &'a [Action]) -> Parsed<Self> {
        let rules = actions.iter().enumerate();
        let mut space = Self {
            actions,
            procedures: Vec::new(),
            units: rules
                .map(|(rule, action)| (action.name.clone(), Unit::Rule(rule)))
                .collect(),
            called: BTreeSet::new(),
            hidden: BTreeSet::new(),
        };
        for file in files {
            for declaration in &file.module.procedures {
                space.declare(file, declaration)?;
            }
        }
        for file in files {
            for (name, offset) in &file.module.imports {
                space.find(name, &file.spot(*offset))?;
            }
            let called = space.named_in(&file.module.statements, file)?;
            space.called.extend(called);
        }
        let callees: Vec<BTreeSet<Unit>> = space
            .procedures
            .iter()
            .map(|(file, own)| space.named_in(std::slice::from_ref(&own.body), file))
            .try_collect()?;
        space.called.extend(callees.iter().flatten());
        for recipe in space
            .procedures
            .iter()
            .positions(|(_, own)| own.kind == Kind::Recipe)
        {
            let others = reached(recipe, &callees).into_iter();
            space
                .hidden
                .extend(others.filter(|&unit| unit != Unit::Procedure(recipe)));
        }
        Ok(space)
    }

    fn declare(&mut self, file: &'a File, declaration: &'a Declaration) -> Parsed<()> {
        let spot = file.spot(declaration.offset);
        let name = file.qualified(&declaration.name);
        if self.procedures.len() == MOST_PROCEDURES {
            return Err(spot.error(format!(
                "there may be at most {MOST_PROCEDURES} functions and recipes"
            )));
        }
        if self.units.contains_key(&name) {
            return Err(spot.error(format!(
                "there is another rule, function or recipe `{name}`"
            )));
        }
        self.units
            .insert(name, Unit::Procedure(self.procedures.len()));
        self.procedures.push((file, declaration));
        Ok(())
    }

    fn named_in(&self, statements: &[Statement], file: &File) -> Parsed<BTreeSet<Unit>> {
        let mut found = Vec::new();
        statements
            .iter()
            .for_each(|own| invocations(own, &mut found));
        let named = found.into_iter().filter_map(|own| match &own.callee {
            Callee::Named(name) => Some(self.resolve(name, file, own.offset)),
            Callee::Group(_) => None,
        });
        named.collect()
    }

    /// A name with a dot is read from the top. One without is imported, or else of the file's package.
    pub(super) fn resolve(&self, name: &str, file: &File, offset: usize) -> Parsed<Unit> {
        let imported = file
            .imports()
            .rfind(|own| own.rsplit('.').next() == Some(name));
        let whole = match imported {
            Some(imported) => imported.into(),
            None if name.contains('.') => name.into(),
            None => file.qualified(name),
        };
        self.find(&whole, &file.spot(offset))
    }

    fn find(&self, name: &str, spot: &Spot) -> Parsed<Unit> {
        self.units.get(name).copied().ok_or_else(|| {
            spot.error(format!(
                "there is no active rule, function or recipe `{name}`{}",
                Name::from(name).suggest(self.units.keys())
            ))
        })
    }

    /// That of a transformer or a recipe. Nothing else is a member of a group.
    fn priority(&self, unit: Unit) -> Option<i64> {
        match unit {
            Unit::Rule(rule) => Some(&self.actions[rule])
                .filter(|action| action.is_transformer())
                .map(|action| action.priority),
            Unit::Procedure(procedure) => Some(self.procedures[procedure].1)
                .filter(|own| own.kind == Kind::Recipe)
                .map(|own| own.priority),
        }
    }

    /// The members of `group` as `file` sees it, for each priority from the lowest.
    pub(super) fn members(&self, group: &Group, file: Option<&File>) -> Vec<Vec<Unit>> {
        let is_in_scope = |name: &str| match (group.package.as_str(), group.reaches_below) {
            ("", true) => true,
            (package, true) => name
                .strip_prefix(package)
                .is_some_and(|rest| rest.starts_with('.')),
            ("", false) => file.is_some_and(|file| {
                package_of(name) == file.module.package || file.imports().contains(&name)
            }),
            (package, false) => package_of(name) == package,
        };
        let mut levels: BTreeMap<i64, Vec<Unit>> = BTreeMap::new();
        for (name, unit) in &self.units {
            let is_skipped =
                self.hidden.contains(unit) || (group.skips_called && self.called.contains(unit));
            if let Some(priority) = self.priority(*unit)
                && is_in_scope(name)
                && !is_skipped
            {
                levels.entry(priority).or_default().push(*unit);
            }
        }
        levels.into_values().collect()
    }
}
