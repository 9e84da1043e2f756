//! The labels and sorts of a GROOVE grammar, and the hyperedges that stand for its edges.

use std::collections::{BTreeMap, BTreeSet};

use dpo_hypergraph::{EdgeType, Expr, Item, Name, Path, Signature, Value, ValueType, edge};

use super::values::Algebra;

/// What an edge is to GROOVE.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Binary,
    Flag,
}

impl Kind {
    /// The one label of all such edges, where labels are values.
    fn carrier(self) -> Name {
        match self {
            Self::Binary => "edge:",
            Self::Flag => "flag:",
        }
        .into()
    }
}

/// The options of a grammar, and all that its graphs and rules name.
#[derive(Default)]
pub(super) struct Vocabulary {
    pub(super) algebra: Algebra,
    pub(super) checks_dangling: bool,
    /// Whether each label is the value of its edge, so that a variable can stand for it.
    pub(super) has_label_values: bool,
    pub(super) labels: BTreeSet<(Kind, Name)>,
    /// Each field, with the types that it is known to have.
    pub(super) fields: BTreeMap<Name, Vec<ValueType>>,
    pub(super) sorts: BTreeSet<Name>,
    pub(super) subsorts: Vec<(Name, Name)>,
    pub(super) abstract_sorts: Vec<Name>,
    /// Whether some node of a rule has no type.
    pub(super) has_untyped_patterns: bool,
    /// The sort of the nodes without a type, which lies above all others. It is empty if none is needed.
    pub(super) top: Name,
}

impl Vocabulary {
    pub(super) fn add_field(&mut self, field: &Name, sort: Option<ValueType>) {
        let sorts = self.fields.entry(field.clone()).or_default();
        sorts.extend(sort.filter(|sort| !sorts.contains(sort)));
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
                edge(label, [from.clone()], targets)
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
                (label.clone(), Vec::new())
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
        let carriers = [Kind::Binary, Kind::Flag]
            .into_iter()
            .filter(|_| self.has_label_values)
            .map(|kind| self.item(kind, any(), [top; 2]));
        let fields = self
            .fields
            .keys()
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
