//! The properties of a grammar and of its graphs: their syntax, and an account of all their keys.

use std::collections::BTreeMap;
use std::rc::Rc;

use dpo_hypergraph::Name;

use super::folder::Spot;
use crate::Source;
use crate::text::Parsed;

/// The keys that GROOVE has for one kind of file.
pub(super) struct Keys {
    /// These are obeyed, or else their value is refused.
    used: &'static [&'static str],
    /// These change no state space.
    inert: &'static [&'static str],
}

pub(super) const OF_A_GRAMMAR: Keys = Keys {
    used: &[
        "actionPolicy",
        "algebraFamily",
        "checkCreatorEdges",
        "checkDangling",
        "checkIsomorphism",
        "controlProgram",
        "deadlockPolicy",
        "grammarVersion",
        "matchInjective",
        "parallelEdges",
        "rhsIsNAC",
        "ruleEnabling",
        "startGraph",
        "storeOutParameters",
        "typeGraph",
        "typePolicy",
        "userOperations",
        "valueOracle",
    ],
    inert: &[
        // Notes, and what GROOVE shows.
        "grooveVersion",
        "location",
        "remark",
        "loopsAsLabels",
        "transitionBrackets",
        "transitionParameters",
        "useStoredNodeIDs",
        // How GROOVE searches, and what it is asked.
        "commonLabels",
        "controlLabels",
        "exploration",
        "explorationStrategy",
        "prolog",
        // This matters only with parallel edges.
        "ignoreRegExp",
        // GROOVE itself has stopped reading these.
        "attributeSupport",
        "enableControl",
        "subtypes",
    ],
};

pub(super) const OF_A_GRAPH: Keys = Keys {
    used: &[
        "actionRole",
        "enabled",
        "injective",
        "matchFilter",
        "priority",
    ],
    inert: &[
        "$version",
        "confluent",
        "printFormat",
        "remark",
        "transitionLabel",
    ],
};

/// The version of the format that a grammar has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Version(pub(super) [u32; 2]);

impl Version {
    /// That of GROOVE 7.5.3.
    pub(super) const RELEASED: Self = Self([3, 11]);

    pub(super) fn of(text: &str) -> Self {
        let mut parts = text.split('.').map(|part| part.parse().unwrap_or(0));
        Self([0; 2].map(|_| parts.next().unwrap_or(0)))
    }
}

impl Keys {
    /// Up to the released version GROOVE lets users add keys of their own, which mean nothing. In a later one a key
    /// that we do not know may mean anything.
    pub(super) fn account_for(&self, key: &str, version: Version, spot: &Spot) -> Parsed<()> {
        if self.used.contains(&key) || self.inert.contains(&key) {
            return Ok(());
        }
        if version > Version::RELEASED {
            return Err(spot.unsupported(format!("the property `{key}`")));
        }
        let hint = Name::from(key).suggest(self.used.iter().copied());
        let cause = format!("the property `{key}` means nothing to GROOVE{hint}");
        spot.source.warn(spot.offset, cause);
        Ok(())
    }
}

/// The entries of a file in the syntax of Java's properties.
pub(super) fn parse(source: &Rc<Source>) -> Parsed<BTreeMap<String, (String, Spot)>> {
    let mut entries = BTreeMap::new();
    let mut lines = source.text().lines().map(str::trim_start);
    while let Some(first) = lines.next() {
        if first.is_empty() || first.starts_with(['#', '!']) {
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
