//! The labels and sorts of a GROOVE grammar, and the hyperedges that stand for its edges.

use std::collections::{BTreeMap, BTreeSet};

use dpo_hypergraph::{EdgeType, Expr, Item, Name, Path, Signature, Value, ValueType, edge};
use itertools::Itertools;

use super::expressions::{self, Escapes, Syntax};
use super::folder::Spot;
use super::values::Algebra;
use crate::text::Parsed;

/// What an edge is to GROOVE.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Binary,
    Flag,
    Type,
}

/// What the types of nodes are translated to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Typing {
    #[default]
    Sorts,
    Labels,
}

impl Kind {
    /// The one label of all such edges, where labels are values.
    fn carrier(self) -> Name {
        match self {
            Self::Binary => "edge:",
            Self::Flag => "flag:",
            Self::Type => "type:",
        }
        .into()
    }

    /// The label of such an edge, where labels are no values. A type differs from a flag of the same name.
    fn spelt(self, label: &Name) -> Name {
        match self {
            Self::Binary | Self::Flag => label.clone(),
            Self::Type => format!("type:{label}").into(),
        }
    }
}

/// The options of a grammar, and all that its graphs and rules name.
#[derive(Default)]
pub(super) struct Vocabulary {
    pub(super) algebra: Algebra,
    pub(super) escapes: Escapes,
    pub(super) checks_dangling: bool,
    /// Whether states are compared by the identities of their nodes.
    pub(super) has_identities: bool,
    /// Whether a field may get the error value of a division by zero. Otherwise that stops the run.
    pub(super) stores_errors: bool,
    pub(super) has_type_graph: bool,
    pub(super) typing: Typing,
    /// Whether each label is the value of its edge, so that a variable can stand for it.
    pub(super) has_label_values: bool,
    pub(super) labels: BTreeSet<(Kind, Name)>,
    pub(super) fields: BTreeSet<Name>,
    /// For each field of the type graph, the sorts that declare it, each with the type of its values there.
    pub(super) field_sorts: BTreeMap<Name, Vec<(Name, ValueType)>>,
    pub(super) sorts: BTreeSet<Name>,
    pub(super) subsorts: Vec<(Name, Name)>,
    pub(super) abstract_sorts: Vec<Name>,
    /// Whether some node of a rule has no type.
    pub(super) has_untyped_patterns: bool,
    /// The sort of the nodes without a type, which lies above all others. It is empty if none is needed.
    pub(super) top: Name,
}

impl Vocabulary {
    /// Reads a constant, of the type `sort` if that is given.
    pub(super) fn constant(
        &self,
        text: &str,
        mut sort: Option<ValueType>,
        spot: &Spot,
    ) -> Parsed<Value> {
        let mut syntax = expressions::parse(text, self.escapes, spot)?;
        while let Syntax::Typed(own, inner) = syntax {
            sort = Some(own);
            syntax = *inner;
        }
        let Syntax::Constant(value) = syntax else {
            return Err(spot.error(format!("`{}` is no constant", text.trim())));
        };
        self.algebra
            .constant(value, sort)
            .map_err(|cause| spot.error(cause))
    }

    /// `sort` and all sorts above it.
    pub(super) fn supersorts<'a>(&'a self, sort: &'a Name) -> Vec<&'a Name> {
        let mut all = vec![sort];
        let mut next = 0;
        while let Some(&own) = all.get(next) {
            for (lower, upper) in &self.subsorts {
                if lower == own && !all.contains(&upper) {
                    all.push(upper);
                }
            }
            next += 1;
        }
        all
    }

    /// The type that the type graph gives to a field of nodes of this sort, if it is just one.
    pub(super) fn field_sort(&self, sort: &Name, field: &str) -> Option<ValueType> {
        let supersorts = self.supersorts(sort);
        let declared = self.field_sorts.get(&Name::from(field))?.iter();
        let inherited = declared.filter(|(owner, _)| supersorts.contains(&owner));
        inherited.map(|own| own.1).all_equal_value().ok()
    }

    /// Chooses the top sort, once all sorts are known.
    pub(super) fn close(&mut self, needs_sorts: bool) {
        if needs_sorts
            || !self.subsorts.is_empty()
            || (self.has_untyped_patterns && !self.sorts.is_empty())
        {
            self.top = "Node".into();
            while self.sorts.contains(&self.top) {
                self.top = format!("{}'", self.top).into();
            }
        }
    }

    /// The hyperedge with this label, which may be a variable only if labels are values.
    pub(super) fn item(&self, kind: Kind, label: Expr, [from, to]: [&Name; 2]) -> Item {
        let targets = Vec::from_iter((kind == Kind::Binary).then(|| to.clone()));
        match label {
            Expr::Value(Value::Text(label)) if !self.has_label_values => {
                edge(kind.spelt(&label), [from.clone()], targets)
            }
            label => edge(kind.carrier(), [from.clone()], targets).with_value(label),
        }
    }

    /// The path of one edge with one of the labels that `admits` lets pass.
    pub(super) fn step(&self, kind: Kind, admits: impl Fn(&Name) -> bool) -> Path {
        let labels = self
            .labels
            .iter()
            .filter(|(own, label)| *own == kind && admits(label));
        let step = |(_, label): &(Kind, Name)| {
            let (label, values) = if self.has_label_values {
                (kind.carrier(), vec![label.clone().into()])
            } else {
                (kind.spelt(label), Vec::new())
            };
            if kind == Kind::Binary {
                Path::Edge(label, values)
            } else {
                Path::Flag(label, values)
            }
        };
        let mut steps: Vec<Path> = labels.map(step).collect();
        if steps.len() == 1 {
            steps.remove(0)
        } else {
            Path::Choice(steps)
        }
    }

    /// The declarations, with those of the `others`, whose values may have any type.
    pub(super) fn signature(&self, others: &[Item]) -> Signature {
        let top = &self.top;
        let any = || Expr::Value(Value::list([]));
        let labels = self
            .labels
            .iter()
            .map(|(kind, label)| self.item(*kind, Expr::Value(label.clone().into()), [top; 2]));
        let carriers = [Kind::Binary, Kind::Flag, Kind::Type]
            .into_iter()
            .filter(|&kind| kind != Kind::Type || self.typing == Typing::Labels)
            .filter(|_| self.has_label_values)
            .map(|kind| self.item(kind, any(), [top; 2]));
        let fields = self
            .fields
            .iter()
            .map(|field| edge(field.clone(), [top.clone()], []).with_value(any()));
        let mut signature = Signature::default();
        for item in labels
            .chain(carriers)
            .chain(fields)
            .chain(others.iter().cloned())
        {
            signature.add_simple(item.name.clone());
            if let Some([sources, targets]) = &item.ends
                && !top.is_empty()
            {
                let ends = EdgeType::new(
                    vec![top.clone(); sources.len()],
                    vec![top.clone(); targets.len()],
                );
                signature.add_edge(
                    item.name,
                    item.values
                        .iter()
                        .fold(ends, |own, _| own.with_value(ValueType::List)),
                );
            }
        }
        if !top.is_empty() {
            signature.add_sort(top.clone());
            for sort in self
                .sorts
                .iter()
                .filter(|sort| self.subsorts.iter().all(|(lower, _)| lower != *sort))
            {
                signature.add_subsort(sort.clone(), top.clone());
            }
            for (lower, upper) in &self.subsorts {
                signature.add_subsort(lower.clone(), upper.clone());
            }
            for sort in &self.abstract_sorts {
                signature.add_abstract(sort.clone());
            }
        }
        signature
    }
}
