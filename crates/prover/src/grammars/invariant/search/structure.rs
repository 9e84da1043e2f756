//! The finite structure that a proposal describes: its items up to equality, their sorts, and the relations between them.

use std::collections::{BTreeMap, VecDeque};

use dpo_hypergraph::{Hypergraph, Name, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Clash;
use super::arithmetic::Values;
use super::relevance::Relevant;
use crate::grammars::check::invariant::{
    Form, Item, Kind, Logic, Relation, Standing, Statement, Vocabulary,
};

pub(super) struct Structure<'a> {
    pub(super) logic: &'a Logic,
    pub(super) vocabulary: &'a Vocabulary<'a>,
    /// For each item, those that a statement makes equal to it.
    links: FxHashMap<Item, Vec<(Item, Statement)>>,
    /// For each item, the oldest that is equal to it.
    firsts: FxHashMap<Item, Item>,
    /// Those, by their kinds.
    classes: BTreeMap<Kind, Vec<Item>>,
    sorts: FxHashMap<Item, Name>,
    /// The statement that says whether a relation holds of some classes. Without one it does not.
    relations: BTreeMap<Relation, FxHashMap<Vec<Item>, Statement>>,
}

impl<'a> Structure<'a> {
    /// The structure in which the relevant atoms hold, or why there is none.
    pub(super) fn of(
        relevant: &Relevant,
        logic: &'a Logic,
        vocabulary: &'a Vocabulary<'a>,
    ) -> Result<Self, Vec<Clash>> {
        let mut structure = Self {
            logic,
            vocabulary,
            links: FxHashMap::default(),
            firsts: FxHashMap::default(),
            classes: BTreeMap::new(),
            sorts: FxHashMap::default(),
            relations: BTreeMap::new(),
        };
        for &atom in relevant.atoms.iter().filter(|atom| !atom.is_negated()) {
            if let Form::Same(one, other) = *logic.form(atom) {
                for (one, other) in structure.with_ends(one).zip(structure.with_ends(other)) {
                    structure.links.entry(one).or_default().push((other, atom));
                    structure.links.entry(other).or_default().push((one, atom));
                }
            }
        }
        for &name in &relevant.names {
            for item in structure.with_ends(Item { name, end: None }) {
                structure.add_class_of(item);
            }
        }
        let mut clashes = structure.add_relations(&relevant.atoms);
        clashes.extend(structure.add_sorts(&relevant.atoms));
        if clashes.is_empty() {
            Ok(structure)
        } else {
            Err(clashes)
        }
    }

    fn with_ends(&self, item: Item) -> impl Iterator<Item = Item> + use<> {
        let ends = 0..self.vocabulary.ends(self.logic.kind(item));
        [item]
            .into_iter()
            .chain(ends.map(move |place| item.end(place)))
    }

    fn add_class_of(&mut self, first: Item) {
        if self.firsts.contains_key(&first) {
            return;
        }
        self.classes
            .entry(self.logic.kind(first))
            .or_default()
            .push(first);
        let mut pending = vec![first];
        while let Some(item) = pending.pop() {
            if self.firsts.insert(item, first).is_none() {
                pending.extend(
                    self.links
                        .get(&item)
                        .into_iter()
                        .flatten()
                        .map(|(next, _)| next),
                );
            }
        }
    }

    fn add_relations(&mut self, atoms: &[Statement]) -> Vec<Clash> {
        let mut clashes = Vec::new();
        for &atom in atoms {
            match &*self.logic.form(atom) {
                Form::Same(one, other)
                    if atom.is_negated() && self.first(*one) == self.first(*other) =>
                {
                    clashes.push([self.why_equal(*one, *other), vec![atom]].concat());
                }
                Form::Holds(relation, items) => {
                    let firsts = self.firsts(items);
                    let earlier = *self
                        .relations
                        .entry(relation.clone())
                        .or_default()
                        .entry(firsts)
                        .or_insert(atom);
                    if earlier.is_negated() != atom.is_negated()
                        && let Form::Holds(_, others) = &*self.logic.form(earlier)
                    {
                        clashes.push(
                            [self.why_each_equal(items, others), vec![atom, earlier]].concat(),
                        );
                    }
                }
                _ => {}
            }
        }
        clashes
    }

    fn add_sorts(&mut self, atoms: &[Statement]) -> Vec<Clash> {
        struct Test {
            atom: Statement,
            node: Item,
            sort: Name,
        }
        let vocabulary = self.vocabulary;
        let passing = |tests: &[Test]| {
            let outcomes = tests
                .iter()
                .map(|test| (test.sort.clone(), !test.atom.is_negated()));
            vocabulary.sort_with(&outcomes.collect_vec())
        };
        let mut all: BTreeMap<Item, Vec<Test>> = self
            .of_kind(Kind::Node)
            .iter()
            .map(|&node| (node, Vec::new()))
            .collect();
        for &atom in atoms {
            if let Form::Is(node, sort) = &*self.logic.form(atom) {
                all.entry(self.first(*node)).or_default().push(Test {
                    atom,
                    node: *node,
                    sort: sort.clone(),
                });
            }
        }
        let mut clashes = Vec::new();
        for (first, mut tests) in all {
            if let Some(sort) = passing(&tests) {
                self.sorts.insert(first, sort);
                continue;
            }
            for index in (0..tests.len()).rev() {
                let spared = tests.remove(index);
                tests.extend(passing(&tests).is_some().then_some(spared));
            }
            let reasons = tests
                .iter()
                .flat_map(|test| [self.why_equal(tests[0].node, test.node), vec![test.atom]]);
            clashes.push(reasons.concat());
        }
        clashes
    }

    pub(super) fn first(&self, item: Item) -> Item {
        self.firsts.get(&item).copied().unwrap_or(item)
    }

    pub(super) fn firsts(&self, items: &[Item]) -> Vec<Item> {
        items.iter().map(|&item| self.first(item)).collect()
    }

    /// One item of each class of this kind.
    pub(super) fn of_kind(&self, kind: Kind) -> &[Item] {
        self.classes.get(&kind).map_or(&[], Vec::as_slice)
    }

    pub(super) fn is(&self, first: Item, sort: &Name) -> Option<bool> {
        Some(
            self.vocabulary
                .signature
                .is_subsort(self.sorts.get(&first)?, sort),
        )
    }

    pub(super) fn holds(&self, relation: &Relation, firsts: &[Item]) -> bool {
        let said = self
            .relations
            .get(relation)
            .and_then(|tuples| tuples.get(firsts));
        said.is_some_and(|statement| !statement.is_negated())
    }

    /// A shortest chain of equations between two items of one class.
    pub(super) fn why_equal(&self, one: Item, other: Item) -> Vec<Statement> {
        let mut ways = FxHashMap::from_iter([(one, Vec::new())]);
        let mut pending = VecDeque::from([one]);
        while let Some(item) = pending.pop_front().filter(|_| !ways.contains_key(&other)) {
            for &(next, reason) in self.links.get(&item).into_iter().flatten() {
                if !ways.contains_key(&next) {
                    ways.insert(next, [&ways[&item][..], &[reason]].concat());
                    pending.push_back(next);
                }
            }
        }
        ways.remove(&other).unwrap_or_default()
    }

    pub(super) fn why_each_equal(&self, ours: &[Item], theirs: &[Item]) -> Vec<Statement> {
        ours.iter()
            .zip(theirs)
            .flat_map(|(&our, &their)| self.why_equal(our, their))
            .collect()
    }

    fn edges(&self) -> impl Iterator<Item = (usize, Item)> {
        let shapes = 0..self.vocabulary.shapes.len();
        shapes.flat_map(|shape| {
            self.of_kind(Kind::Edge(shape))
                .iter()
                .map(move |&edge| (shape, edge))
        })
    }

    pub(super) fn is_plain(&self) -> bool {
        self.edges()
            .all(|(shape, _)| self.vocabulary.shapes[shape].standing == Standing::Exact)
    }

    /// The graph that it stands for, if its values fit into 64 bits and it heeds the declarations.
    pub(super) fn graph(&self, values: &Values) -> Option<Hypergraph> {
        let mut builder = Hypergraph::builder();
        let nodes = self.of_kind(Kind::Node).iter();
        let nodes: FxHashMap<Item, usize> = nodes
            .map(|node| (*node, builder.add_node(self.sorts[node].clone())))
            .collect();
        for (index, edge) in self.edges() {
            let shapes = &self.vocabulary.shapes;
            let shape = &shapes[index];
            let mut ends = (0..shape.ends)
                .map(|place| nodes[&self.first(edge.end(place))])
                .collect_vec();
            let known = shape.values.iter().enumerate();
            let mut own: Vec<Value> = known
                .map(|(place, known)| values.on(edge, place, *known))
                .collect::<Option<_>>()?;
            let mut sources = shape.sources;
            match shape.standing {
                Standing::Exact => {}
                Standing::Rest => {
                    let exact = shapes
                        .iter()
                        .filter(|own| own.label == shape.label && own.standing == Standing::Exact);
                    own.resize(
                        exact.map(|own| own.values.len() + 1).max().unwrap_or(0),
                        Value::Int(0),
                    );
                }
                Standing::End => {
                    ends.insert(sources, builder.add_node(""));
                    sources = 1;
                }
            }
            match ends[..] {
                [one, other] if shape.is_symmetric => {
                    builder.add_symmetric_edge(shape.label.clone(), own, [one, other])
                }
                _ => builder.add_edge(shape.label.clone(), own, &ends[..sources], &ends[sources..]),
            };
        }
        builder.build().ok()?.typed(self.vocabulary.signature).ok()
    }
}
