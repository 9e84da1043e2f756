//! Sets of nodes or edges, and the forms in a rule that stand for them.

use smallvec::{SmallVec, smallvec};

use super::{Query, Reading, Subject};
use crate::engine::store::{EdgeSlot, KindId, NodeSlot, SortId, Store};
use crate::grammar::lowered::{Formula, Number, Numbers, RuleEdge, RuleNode};
use crate::{Value, Variant};

/// What is known of a node. `N` is a node of a graph, or of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum End<N> {
    Any,
    /// One that the step itself makes.
    New,
    Is(N),
}

/// The edges of one kind with certain nodes and values. A value that is `None` may be any, and that of a counter always is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Edges<N, V, E> {
    pub(crate) kind: KindId,
    pub(crate) ends: SmallVec<[End<N>; 2]>,
    pub(crate) values: SmallVec<[Option<V>; 1]>,
    /// If it is just one of several parallel edges, that one.
    pub(crate) only: Option<E>,
}

/// Some items of a graph, present or to come.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Items {
    /// Nodes of this family of sorts.
    Nodes(SortId, End<NodeSlot>),
    Edges(Edges<NodeSlot, Value, EdgeSlot>),
}

/// The same in the words of a rule. A binding turns it into [`Items`].
#[derive(Clone, Debug)]
pub(crate) enum Form {
    Nodes(SortId, End<RuleNode>),
    Edges(Edges<RuleNode, Formula, RuleEdge>),
}

/// What may happen to a set of items. An edge also enters or leaves it when its counter moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Change {
    Enter,
    Leave,
}

/// Why a step cares about some items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Motive {
    /// It matches them, or would.
    Pattern,
    /// They would dangle.
    Dangling,
    /// A block, a count, a degree or a path depends on them.
    Probe,
    /// It creates such an edge, of which there is never a second.
    Simple,
    /// It merges or clones their node.
    Copy,
}

/// A change that a step would notice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Watch {
    pub(crate) items: Items,
    pub(crate) reading: Reading,
    pub(crate) change: Change,
    pub(crate) motive: Motive,
    /// Where the items may have any node, it is none of these. Under injective matching they are taken.
    pub(crate) except: SmallVec<[NodeSlot; 4]>,
}

/// The images of some of a rule's nodes and edges, and the values of some of its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Binding {
    pub(crate) nodes: SmallVec<[Option<NodeSlot>; 4]>,
    pub(crate) edges: SmallVec<[Option<EdgeSlot>; 4]>,
    pub(crate) values: SmallVec<[Option<Value>; 2]>,
}

impl Binding {
    pub(crate) fn empty(variant: &Variant) -> Self {
        Self {
            nodes: smallvec![None; variant.sorts.len()],
            edges: smallvec![None; variant.edges.len()],
            values: smallvec![None; variant.variables.len()],
        }
    }

    /// The match of the left side that has these images.
    pub(crate) fn of_match(
        variant: &Variant,
        nodes: &[NodeSlot],
        edges: &[EdgeSlot],
        store: &Store,
    ) -> Self {
        let mut binding = Self::empty(variant);
        for (own, &image) in binding.nodes.iter_mut().zip(nodes) {
            *own = Some(image);
        }
        for (edge, &image) in variant.top.pattern.edges.clone().zip(edges) {
            binding.edges[edge.index()] = Some(image);
            let values = variant.edges[edge].values.iter();
            for (formula, value) in values.zip(store.edge_values(image)) {
                binding.bind_value(formula, value);
            }
        }
        binding
    }

    /// What it says of the items and variables of `query`.
    pub(crate) fn within(mut self, query: &Query) -> Self {
        fn restrict<N: Number, T>(all: &mut [Option<T>], own: &Numbers<N>) {
            for (index, entry) in all.iter_mut().enumerate() {
                entry.take_if(|_| !own.contains(&N::new(index)));
            }
        }
        restrict(&mut self.nodes, &query.nodes);
        restrict(&mut self.edges, &query.edges);
        restrict(&mut self.values, &query.variables);
        self
    }

    pub(crate) fn node(&self, node: RuleNode) -> Option<NodeSlot> {
        self.nodes[node.index()]
    }

    pub(crate) fn edge(&self, edge: RuleEdge) -> Option<EdgeSlot> {
        self.edges[edge.index()]
    }

    /// The value of `formula`, if this settles it and nothing goes wrong.
    pub(super) fn value(&self, formula: &Formula) -> Option<Value> {
        match formula {
            Formula::Constant(value) => Some(value.clone()),
            Formula::Variable(variable) => self.values[variable.index()].clone(),
            _ => {
                let mut variables = formula.variables().into_iter();
                let is_known = variables.all(|variable| self.values[variable.index()].is_some());
                let values = self.values.iter().cloned();
                let values: Vec<Value> = values.map(|own| own.unwrap_or(Value::Int(0))).collect();
                (is_known && formula.is_pure()).then(|| formula.evaluate(&values).ok())?
            }
        }
    }

    /// Makes `formula` have this value, and tells whether it can. Of a computed value nothing is concluded.
    pub(super) fn bind_value(&mut self, formula: &Formula, value: &Value) -> bool {
        match formula {
            Formula::Constant(own) => own == value,
            Formula::Variable(variable) => {
                self.values[variable.index()].get_or_insert_with(|| value.clone()) == value
            }
            _ => true,
        }
    }

    fn end(&self, end: End<RuleNode>) -> End<NodeSlot> {
        match end {
            End::Any => End::Any,
            End::New => End::New,
            End::Is(node) => self.node(node).map_or(End::Any, End::Is),
        }
    }
}

impl Items {
    /// Just this edge, whatever its values.
    pub(super) fn one(edge: EdgeSlot, store: &Store) -> Self {
        Self::Edges(Edges {
            kind: store.kind(edge),
            ends: store.edge_nodes(edge).map(End::Is).collect(),
            values: smallvec![None; store.edge_values(edge).len()],
            only: Some(edge),
        })
    }
}

impl Form {
    /// The items that it stands for under `binding`.
    pub(crate) fn at(&self, binding: &Binding, store: &Store) -> Items {
        let edges = match self {
            Self::Nodes(family, end) => return Items::Nodes(*family, binding.end(*end)),
            Self::Edges(edges) => edges,
        };
        let only = edges.only.and_then(|edge| binding.edge(edge));
        let values = edges.values.iter().enumerate().map(|(place, formula)| {
            let formula = formula.as_ref()?;
            match only {
                Some(edge) => Some(store.edge_values(edge)[place].clone()),
                None => binding.value(formula),
            }
        });
        Items::Edges(Edges {
            kind: edges.kind,
            ends: edges.ends.iter().map(|&end| binding.end(end)).collect(),
            values: values.collect(),
            only,
        })
    }
}

impl Subject<'_> {
    /// Gives `node` this image, and tells whether a match can.
    pub(super) fn bind_node(
        self,
        binding: &mut Binding,
        node: RuleNode,
        image: NodeSlot,
        store: &Store,
    ) -> bool {
        if let Some(own) = binding.node(node) {
            return own == image;
        }
        let variant = &self.shape.variant;
        let subsorts = &variant.signature.roles.subsorts;
        let sort = &self.vocabulary[store.sort(image)];
        let is_rival = |other: RuleNode| {
            binding.node(other) == Some(image) && variant.keeps_nodes_apart(node, other)
        };
        let fits = store.family(image) == self.shape.sorts[node]
            && (subsorts.is_flat() || subsorts.is_within(sort, &variant.sorts[node]))
            && !variant.sorts.numbers().any(is_rival);
        binding.nodes[node.index()] = Some(image);
        fits
    }

    /// Likewise for an edge, apart from its nodes and values.
    pub(super) fn bind_edge(self, binding: &mut Binding, edge: RuleEdge, image: EdgeSlot) -> bool {
        if let Some(own) = binding.edge(edge) {
            return own == image;
        }
        let variant = &self.shape.variant;
        let is_rival = |other: RuleEdge| {
            binding.edge(other) == Some(image) && variant.keeps_edges_apart(edge, other)
        };
        let fits = !variant.edges.numbers().any(is_rival);
        binding.edges[edge.index()] = Some(image);
        fits
    }

    /// The least bindings under which `form` may stand for one of `items`, which are of its kind or family. What they say
    /// of the left side is about the graph before `items` change, so its nodes are never new.
    pub(crate) fn unify(self, form: &Form, items: &Items, store: &Store) -> Vec<Binding> {
        let variant = &self.shape.variant;
        let bind_end = |binding: &mut Binding, own: End<RuleNode>, end| match (own, end) {
            (End::Is(node), End::Is(image)) => self.bind_node(binding, node, image, store),
            (End::Is(node), End::New) => !variant.top.pattern.nodes.contains(&node),
            (End::New, End::Is(_)) => false,
            (End::Any | End::New, _) | (_, End::Any) => true,
        };
        let mut binding = Binding::empty(variant);
        let (own, edges) = match (form, items) {
            (Form::Edges(own), Items::Edges(edges)) => (own, edges),
            (Form::Nodes(_, own), Items::Nodes(_, end)) => {
                return Vec::from_iter(bind_end(&mut binding, *own, *end).then_some(binding));
            }
            _ => return Vec::new(),
        };
        let mut values = own.values.iter().zip(&edges.values);
        let fits = values.all(|pair| match pair {
            (Some(formula), Some(value)) => binding.bind_value(formula, value),
            _ => true,
        });
        let mut only = own.only.zip(edges.only).into_iter();
        if !fits || !only.all(|(edge, image)| self.bind_edge(&mut binding, edge, image)) {
            return Vec::new();
        }
        // A symmetric edge is also read with its places swapped.
        let ways = 0..=usize::from(store.is_symmetric(edges.kind));
        ways.filter_map(|way| {
            let mut binding = binding.clone();
            let mut ends = own.ends.iter().enumerate();
            ends.all(|(place, &end)| bind_end(&mut binding, end, edges.ends[place ^ way]))
                .then_some(binding)
        })
        .collect()
    }

    /// The form of one of its edges. It stands for the image alone if that is bound.
    pub(crate) fn edge_form(self, edge: RuleEdge) -> Form {
        let pattern = &self.shape.variant.edges[edge];
        let kind = self.shape.kinds[edge];
        let counter = self.counters.place(kind);
        let values = pattern.values.iter().enumerate();
        Form::Edges(Edges {
            kind,
            ends: pattern.nodes.iter().map(|&node| self.end(node)).collect(),
            values: values
                .map(|(place, value)| (counter != Some(place)).then(|| value.clone()))
                .collect(),
            only: Some(edge),
        })
    }

    pub(crate) fn node_form(self, node: RuleNode) -> Form {
        Form::Nodes(self.shape.sorts[node], self.end(node))
    }

    pub(super) fn end(self, node: RuleNode) -> End<RuleNode> {
        let variant = &self.shape.variant;
        let mut levels = variant.levels();
        if variant.twins().contains(&node) || levels.any(|own| own.new_nodes.contains(&node)) {
            End::New
        } else {
            End::Is(node)
        }
    }

    /// The form of all edges of a kind.
    pub(super) fn all_edges(self, kind: KindId) -> Edges<RuleNode, Formula, RuleEdge> {
        let own = &self.vocabulary[kind];
        Edges {
            kind,
            ends: smallvec![End::Any; own.sorts.len()],
            values: smallvec![None; own.values],
            only: None,
        }
    }

    /// The forms of all edges at a node of this family, whose kinds are `wanted`.
    pub(super) fn edges_at(
        self,
        family: SortId,
        end: End<RuleNode>,
        wanted: impl Fn(KindId) -> bool,
    ) -> Vec<Form> {
        let mut forms = Vec::new();
        for kind in self.vocabulary.kinds().filter(|&kind| wanted(kind)) {
            for (place, &sort) in self.vocabulary[kind].sorts.iter().enumerate() {
                if sort == family {
                    let mut edges = self.all_edges(kind);
                    edges.ends[place] = end;
                    forms.push(Form::Edges(edges));
                }
            }
        }
        forms
    }
}
