//! GROOVE's graph files, and the prefixes of their labels.

use std::collections::BTreeMap;
use std::rc::Rc;

use dpo_hypergraph::ValueType;
use rustc_hash::{FxHashMap, FxHashSet};

use super::folder::Spot;
use super::operations::SORTS;
use crate::Source;
use crate::text::Parsed;
use crate::text::xml::{self, Element, Inert};

/// GROOVE reads none of these. Its edges are directed, and the name and the kind of a graph are those of its file.
const INERT: [Inert; 3] = [
    Inert {
        within: &["graph"],
        children: &["type"],
        attributes: &["id", "role", "edgeids", "edgemode", "hypergraph"],
    },
    Inert {
        within: &["node", "edge"],
        children: &["type"],
        attributes: &["id", "isdirected", "fromorder", "toorder"],
    },
    Inert {
        within: &["attr"],
        children: &[],
        attributes: &["id", "kind"],
    },
];

/// What a graph file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GraphKind {
    Rule,
    Start,
    Type,
}

impl GraphKind {
    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Rule => "gpr",
            Self::Start => "gst",
            Self::Type => "gty",
        }
    }
}

/// What may follow a prefix.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// More prefixes.
    Open,
    /// `=` and an argument before the colon, and more prefixes.
    OpenWithArgument,
    /// Its content, which is all the rest.
    Closed,
    /// Its content, before or after the colon.
    ClosedWithArgument,
}

const ANYWHERE: &[GraphKind] = &[GraphKind::Rule, GraphKind::Start, GraphKind::Type];

/// All prefixes, and where they may stand. The empty one makes the rest literal.
const PREFIXES: [(&[&str], Form, &[GraphKind]); 9] = [
    (
        &[
            "use", "del", "new", "not", "cnew", "forall", "forallx", "exists", "existsx",
        ],
        Form::OpenWithArgument,
        &[GraphKind::Rule],
    ),
    (&["or", "prod", "nested"], Form::Open, &[GraphKind::Rule]),
    (&["arg", "test", "path"], Form::Closed, &[GraphKind::Rule]),
    (
        &["par", "parin", "parout", "ask"],
        Form::ClosedWithArgument,
        &[GraphKind::Rule],
    ),
    (
        &["let", "id"],
        Form::Closed,
        &[GraphKind::Rule, GraphKind::Start],
    ),
    (&["in", "out"], Form::OpenWithArgument, &[GraphKind::Type]),
    (
        &["abs", "sub", "part", "import"],
        Form::Open,
        &[GraphKind::Type],
    ),
    (&["edge"], Form::Closed, &[GraphKind::Type]),
    (
        &["", "rem", "bool", "int", "real", "string", "color"],
        Form::Closed,
        ANYWHERE,
    ),
];

/// An edge. A loop may instead describe its node.
pub(super) struct Arrow {
    pub(super) from: usize,
    pub(super) to: usize,
    /// The open prefixes, each with what follows its `=`.
    pub(super) prefixes: Vec<(String, String)>,
    /// The closed prefix, if there is one.
    pub(super) head: Option<String>,
    pub(super) rest: String,
    pub(super) spot: Spot,
}

impl Arrow {
    fn new(from: usize, to: usize, label: &str, kind: GraphKind, spot: Spot) -> Parsed<Self> {
        let mut arrow = Self {
            from,
            to,
            prefixes: Vec::new(),
            head: None,
            rest: label.into(),
            spot,
        };
        while let Some((prefix, rest)) = arrow.rest.split_once(':') {
            let (word, argument) = prefix.split_once('=').unwrap_or((prefix, ""));
            if !word.chars().all(|c| c.is_ascii_alphabetic())
                || ["type", "flag"].contains(&word)
                || (word.is_empty() && !prefix.is_empty())
            {
                break;
            }
            let form = form_of(word, kind, &arrow.spot)?;
            if word != prefix && matches!(form, Form::Open | Form::Closed) {
                return Err(arrow.spot.error(format!("`{word}:` takes no `=`")));
            }
            if matches!(form, Form::Closed | Form::ClosedWithArgument) {
                arrow.head = Some(word.into());
                arrow.rest = format!("{argument}{rest}");
                break;
            }
            arrow.prefixes.push((word.into(), argument.into()));
            arrow.rest = rest.into();
        }
        // `type:int` is another way to write `int:`.
        let sort = arrow.after("type:").and_then(ValueType::named);
        if let Some(sort) = sort.filter(|sort| SORTS.contains(sort)) {
            arrow.head = Some(sort.to_string());
            arrow.rest.clear();
        }
        Ok(arrow)
    }

    /// The type that its closed prefix names, if it names one.
    pub(super) fn value_type(&self) -> Option<ValueType> {
        self.head().and_then(ValueType::named)
    }

    /// The field and the expression of a `let:`.
    pub(super) fn assignment(&self) -> Parsed<(&str, &str)> {
        let parts = self.rest.split_once('=');
        let parts = parts.map(|(field, value)| (field.trim(), value));
        let parts = parts.filter(|(field, _)| !field.is_empty());
        parts.ok_or_else(|| self.spot.error("`let:` needs a field, `=` and a value"))
    }

    pub(super) fn is_loop(&self) -> bool {
        self.from == self.to
    }

    pub(super) fn head(&self) -> Option<&str> {
        self.head.as_deref()
    }

    /// What follows the `=` of this prefix, if it has the prefix.
    pub(super) fn prefix(&self, word: &str) -> Option<&str> {
        self.prefixes
            .iter()
            .find(|(own, _)| own == word)
            .map(|(_, argument)| argument.as_str())
    }

    /// What follows `type:` or `flag:`.
    pub(super) fn after(&self, kind: &str) -> Option<&str> {
        self.rest.strip_prefix(kind).filter(|_| self.head.is_none())
    }
}

fn form_of(word: &str, kind: GraphKind, spot: &Spot) -> Parsed<Form> {
    match PREFIXES.iter().find(|(words, ..)| words.contains(&word)) {
        Some((_, form, kinds)) if kinds.contains(&kind) => Ok(*form),
        Some(_) => Err(spot.error(format!(
            "a .{} file has no prefix `{word}:`",
            kind.extension()
        ))),
        None => Err(spot.unsupported(format!("the prefix `{word}:`"))),
    }
}

/// A graph without its remarks.
pub(super) struct Graph {
    pub(super) ids: Vec<String>,
    pub(super) arrows: Vec<Arrow>,
    /// The properties of a rule, and of other graphs.
    pub(super) attributes: BTreeMap<String, String>,
    pub(super) spot: Spot,
}

impl Graph {
    pub(super) fn flag(&self, key: &str, default: bool) -> Parsed<bool> {
        match self.attributes.get(key).filter(|value| !value.is_empty()) {
            Some(value) => self.spot.truth(key, value),
            None => Ok(default),
        }
    }
}

/// The label of a node or an edge. Its layout is passed over.
fn label_of(item: Element<'_>) -> Parsed<Option<String>> {
    let mut label = None;
    for attribute in item.all("attr") {
        match attribute.attribute("name")? {
            "layout" => attribute.pass_over(),
            "label" if item.name() == "edge" && label.is_none() => {
                label = Some(attribute.child("string")?.text());
            }
            name => {
                return Err(
                    attribute.unsupported(format!("the `attr` `{name}` of this {}", item.name()))
                );
            }
        }
    }
    Ok(label)
}

fn property_value(attribute: Element<'_>) -> String {
    let mut values = attribute.children();
    let value = values.find(|own| ["string", "bool", "int", "float"].contains(&own.name()));
    value.map_or_else(String::new, |own| own.text().trim().into())
}

pub(super) fn read(source: &Rc<Source>, kind: GraphKind) -> Parsed<Graph> {
    let document = xml::parse(source)?;
    let root = Element::root(source, &document, "gxl")?.child("graph")?;
    let spot = |element: Element<'_>| Spot {
        source: Rc::clone(source),
        offset: element.offset(),
    };
    let mut labelled = Vec::new();
    for edge in root.all("edge") {
        let label = label_of(edge)?.ok_or_else(|| edge.error("this edge has no label"))?;
        labelled.push((
            [edge.attribute("from")?, edge.attribute("to")?],
            label,
            edge,
        ));
    }
    let remarks: FxHashSet<&str> = labelled
        .iter()
        .filter(|([from, to], label, _)| from == to && label == "rem:")
        .map(|(ends, ..)| ends[0])
        .collect();
    let mut graph = Graph {
        ids: Vec::new(),
        arrows: Vec::new(),
        attributes: BTreeMap::new(),
        spot: spot(root),
    };
    let mut numbers = FxHashMap::default();
    for node in root.all("node") {
        let id = node.attribute("id")?;
        label_of(node)?;
        if !remarks.contains(id) {
            if id.is_empty() || numbers.insert(id, graph.ids.len()).is_some() {
                return Err(node.error(format!("the node id `{id}` is empty or used twice")));
            }
            graph.ids.push(id.into());
        }
    }
    for (ends, label, edge) in labelled
        .into_iter()
        .filter(|(ends, ..)| !ends.iter().any(|end| remarks.contains(end)))
    {
        let [from, to] = ends.map(|end| {
            numbers
                .get(end)
                .copied()
                .ok_or_else(|| edge.error(format!("there is no node `{end}`")))
        });
        let arrow = Arrow::new(from?, to?, &label, kind, spot(edge))?;
        if label.is_empty() && !arrow.is_loop() {
            return Err(edge.error("this edge has an empty label"));
        }
        // An empty loop says nothing of its node, and `edge:` only how GROOVE draws it.
        if !label.is_empty() && !matches!(arrow.head(), Some("rem" | "edge")) {
            graph.arrows.push(arrow);
        }
    }
    for attribute in root.all("attr") {
        graph.attributes.insert(
            attribute.attribute("name")?.into(),
            property_value(attribute),
        );
    }
    document.refuse_unused(&INERT)?;
    Ok(graph)
}
