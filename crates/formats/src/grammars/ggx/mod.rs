//! Grammars of AGG.

mod conditions;
mod graphs;
mod java;
mod rules;
mod scope;
mod types;

use std::collections::BTreeMap;

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use dpo_hypergraph::{Grammar, Name, Program};
use rustc_hash::FxHashSet;

use self::types::Types;
use super::lists::DEEPEST;
use crate::text::Parsed;
use crate::text::xml::{self, Element};
use crate::{Source, Undirected};

/// Older files say `label`.
fn name_of<'a>(element: Element<'a>) -> Parsed<&'a str> {
    element
        .get("label")
        .filter(|_| element.get("name").is_none())
        .map_or_else(|| element.attribute("name"), Ok)
}

fn is_enabled(element: &Element<'_>) -> bool {
    element.get("enabled") != Some("false")
}

fn tag<'a>(parent: Element<'a>, name: &str) -> Option<&'a str> {
    parent
        .all("TaggedValue")
        .find(|tagged| tagged.get("Tag") == Some(name))?
        .get("TagValue")
}

/// `wanted`, or `fallback` if that is empty, with a number after it if it is taken.
fn unique(taken: &mut FxHashSet<Name>, wanted: &str, fallback: &str) -> Name {
    let base = if wanted.is_empty() { fallback } else { wanted };
    let numbered = (1..).map(|number| {
        Name::from(if number == 1 {
            base.to_owned()
        } else {
            format!("{base}_{number}")
        })
    });
    numbered
        .into_iter()
        .find(|name| taken.insert(name.clone()))
        .unwrap_or_default()
}

/// Layers run one after another, each as long as possible. With priorities, each step takes the least that applies, but 0 comes last.
fn control(system: Element<'_>, rules: &[(Name, Element<'_>)]) -> Parsed<Option<Program>> {
    let on = |option: &str| tag(system, option) == Some("true");
    let key = match (on("layered"), on("priority")) {
        (false, false) => return Ok(None),
        (true, _) => "layer",
        (false, true) => "priority",
    };
    let mut levels: BTreeMap<i64, Vec<Program>> = BTreeMap::new();
    for (name, rule) in rules {
        if rule.get("trigger") == Some("true") {
            return Err(rule.unsupported("trigger rules"));
        }
        let level = tag(*rule, key)
            .unwrap_or("0")
            .trim()
            .parse()
            .map_err(|_| rule.error(format!("the {key} is not an integer")))?;
        let level = if key == "priority" && level == 0 {
            i64::MAX
        } else {
            level
        };
        levels
            .entry(level)
            .or_default()
            .push(Program::Call(name.clone()));
    }
    let levels = levels.into_values().map(Program::Choice);
    let repeat = |body: Program| Program::Loop(Box::new(body));
    if key == "priority" {
        if levels.len() > DEEPEST / 4 {
            return Err(
                system.unsupported(format!("more than {} different priorities", DEEPEST / 4))
            );
        }
        return Ok(levels
            .rev()
            .reduce(|lower, level| {
                Program::Try(Box::new([level, Program::Sequence(Vec::new()), lower]))
            })
            .map(repeat));
    }
    let layers = Program::Sequence(levels.map(repeat).collect());
    Ok(Some(if on("layeredLoop") || on("loopOverLayer") {
        repeat(layers)
    } else {
        layers
    }))
}

pub(crate) fn read(source: &Source) -> Parsed<Grammar> {
    let document = xml::parse(source)?;
    let system =
        Element::root(source, &document, "Document")?.child("GraphTransformationSystem")?;
    system.only(&[
        "TaggedValue",
        "Types",
        "Graph",
        "Constraints",
        "Rule",
        "RuleSequences",
        "Matches",
    ])?;
    let on = |option: &str| tag(system, option) == Some("true");
    let is_undirected = system.get("directed") == Some("false");
    let refusals = [
        (
            is_undirected && source.undirected != Undirected::Symmetric,
            "reading the edges of an undirected grammar as directed ones",
        ),
        (
            system.get("parallel") == Some("false"),
            "graphs without parallel edges",
        ),
        (
            on("dangling") && !on("identification") && !on("injective"),
            "rewriting with the dangling condition but without the identification condition",
        ),
    ];
    refusals
        .iter()
        .filter(|entry| entry.0)
        .try_for_each(|entry| Err(system.unsupported(entry.1)))?;
    system
        .all("Constraints")
        .filter(|all| all.children().next().is_some())
        .for_each(|all| all.warn("graph constraints are passed over"));
    system
        .all("RuleSequences")
        .for_each(|all| all.warn("rule sequences are passed over"));

    system
        .all("Matches")
        .for_each(|all| all.warn("saved matches are passed over"));
    let approach = match (on("dangling"), on("identification")) {
        (true, _) => Approach::DoublePushout,
        (false, true) => Approach::SesquiPushout,
        (false, false) => Approach::SinglePushout,
    };
    let mut builder = Grammar::builder().rewriting(approach);
    let mut types = Types::read(system.child("Types")?)?;
    if is_undirected {
        types.make_symmetric();
    }
    for graph in system.child("Types")?.all("Graph") {
        graphs::objects(graph, &mut types)?;
    }
    let mut taken = FxHashSet::default();
    for graph in system.all("Graph") {
        let name = if taken.is_empty() {
            "start"
        } else {
            name_of(graph).unwrap_or("")
        };
        builder = builder.graph(
            unique(&mut taken, name, "graph"),
            graphs::host(graph, &mut types)?,
        );
    }
    let mut taken = ["main".into()].into_iter().collect();
    let mut rules = Vec::new();
    for rule in system.all("Rule").filter(is_enabled) {
        if name_of(rule)?.starts_with("2rule_") {
            rule.warn("second-order rules are passed over");
            continue;
        }
        let name = unique(&mut taken, name_of(rule)?, "rule");
        builder = builder.rule(name.clone(), rules::clauses(rule, &mut types, on("NACs"))?);
        rules.push((name, rule));
    }
    if let Some(main) = control(system, &rules)? {
        builder = builder.program("main", main);
    }
    let built = builder
        .signature(types.signature)
        .matching(if on("injective") {
            MatchKind::Injective
        } else {
            MatchKind::Any
        })
        .build();
    built.map_err(|error| {
        rules
            .iter()
            .find(|(name, _)| *name == error.declaration)
            .map_or(system, |(_, rule)| *rule)
            .error(error)
    })
}
