//! Grammars of AGG.
//!
//! [`model`] reads the file, and [`translation`] makes a grammar of that. Whatever the file has beyond the
//! model and [`INERT`] is refused.

mod conditions;
mod constraints;
mod control;
mod declarations;
mod effects;
mod formula;
mod graphs;
mod java;
mod model;
mod multiplicities;
mod options;
mod quotients;
mod rule;
mod scope;
mod sequences;
mod translation;
mod type_graph;
mod types;
mod values;

use dpo_category::MatchKind;
use dpo_hypergraph::{Grammar, Name};
use rustc_hash::FxHashSet;

use self::declarations::Unset;
use self::model::Model;
use self::types::Types;
use crate::text::Parsed;
use crate::text::xml::{self, Element, Inert};
use crate::{Source, Undirected};

const fn inert(
    within: &'static [&'static str],
    children: &'static [&'static str],
    attributes: &'static [&'static str],
) -> Inert {
    Inert {
        within,
        children,
        attributes,
    }
}

/// What never changes which steps AGG can make.
const INERT: &[Inert] = &[
    inert(&[], &[], &["ID", "name", "comment"]),
    inert(&["Document", "java"], &[], &["version", "class"]),
    // A saved match only picks one of the possible steps.
    inert(&["GraphTransformationSystem"], &["Layout", "Matches"], &[]),
    inert(
        &["NodeType", "EdgeType", "Type"],
        &["Animation"],
        &["animated", "abstract"],
    ),
    inert(&["AttrType"], &[], &["visible"]),
    inert(
        &["Graph"],
        &[],
        &[
            "kind",
            "info",
            "age",
            "straightenArcs",
            "staticNodePosition",
            "undoEnabled",
        ],
    ),
    // The grammar says whether edges are directed, and only the type graph has multiplicities.
    inert(
        &["Node", "Edge"],
        &["NodeLayout", "EdgeLayout", "additionalLayout"],
        &[
            "visible",
            "directed",
            "sourcemin",
            "sourcemax",
            "targetmin",
            "targetmax",
        ],
    ),
    inert(&["Attribute"], &[], &["variable"]),
    inert(
        &["Rule"],
        &["Input"],
        &["animated", "waitBeforeApply", "parallelByFirst"],
    ),
    // Directly in a rule, a nested condition may repeat the rule's formula.
    inert(&["NestedAC"], &[], &["formula"]),
    inert(&["Layer", "Priority"], &[], &["Size"]),
    // These serve the analysis of a sequence, unless it asks for them.
    inert(&["Sequence"], &["Graph", "ObjectFlow"], &[]),
];

/// What the translation of rules and conditions depends on.
struct Context<'c, 'a> {
    types: &'c Types<'a>,
    unset: &'c Unset<'a>,
    /// The matches of the translated grammar.
    kind: MatchKind,
}

/// Older files say `label`.
fn name_of(element: Element<'_>) -> Parsed<&str> {
    element
        .get("label")
        .filter(|_| element.get("name").is_none())
        .map_or_else(|| element.attribute("name"), Ok)
}

fn flag(element: Element<'_>, attribute: &str) -> Parsed<Option<bool>> {
    match element.get(attribute) {
        None | Some("") => Ok(None),
        Some("true") => Ok(Some(true)),
        Some("false") => Ok(Some(false)),
        Some(other) => {
            Err(element.error(format!("`{attribute}` is `{other}`, not `true` or `false`")))
        }
    }
}

/// `wanted`, or `fallback` if that is empty, with a number after it if it is taken.
fn unique(taken: &mut FxHashSet<Name>, wanted: &str, fallback: &str) -> Name {
    let base = if wanted.is_empty() { fallback } else { wanted };
    let mut name = Name::from(base);
    let mut number = 1;
    while !taken.insert(name.clone()) {
        number += 1;
        name = format!("{base}_{number}").into();
    }
    name
}

pub(crate) fn read(source: &Source) -> Parsed<Grammar> {
    let document = xml::parse(source)?;
    let system =
        Element::root(source, &document, "Document")?.child("GraphTransformationSystem")?;
    if flag(system, "parallel")? == Some(false) {
        return Err(system.unsupported("graphs without parallel edges"));
    }
    let mut types = Types::read(system.child("Types")?)?;
    if flag(system, "directed")? == Some(false) {
        if source.undirected != Undirected::Symmetric {
            return Err(
                system.unsupported("reading the edges of an undirected grammar as directed ones")
            );
        }
        types.make_symmetric();
    }
    let grammar = translation::grammar(&Model::read(system, &types)?)?;
    document.refuse_unused(INERT).map(|()| grammar)
}
