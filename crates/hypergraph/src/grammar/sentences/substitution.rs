//! Putting nodes, edges and terms in the place of free ones.

use rustc_hash::FxHashMap;

use super::names::Supply;
use super::parts::Rewriter;
use super::{Edge, EdgeId, Logic, Node, Pattern, Sentence, Term, Variable};

/// What to put in the place of some nodes, edges and variables. [`Logic::substituted`] applies it.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    pub(super) nodes: FxHashMap<usize, Node>,
    pub(super) edges: FxHashMap<EdgeId, EdgeId>,
    pub(super) values: FxHashMap<usize, Term>,
}

impl Substitution {
    /// Puts `image` for `node`. It must stand for a node of the sort of that one.
    pub fn set_node(&mut self, node: &Node, image: Node) {
        self.nodes.insert(node.id, image);
    }

    /// Puts `image` for `edge`.
    pub fn set_edge(&mut self, edge: EdgeId, image: EdgeId) {
        self.edges.insert(edge, image);
    }

    /// Puts `value` for `variable`.
    pub fn set_value(&mut self, variable: &Variable, value: Term) {
        self.values.insert(variable.id, value);
    }

    /// What it puts for `node`.
    pub fn node(&self, node: &Node) -> Node {
        self.nodes.get(&node.id).unwrap_or(node).clone()
    }

    /// What it puts for `edge`.
    pub fn edge(&self, edge: EdgeId) -> EdgeId {
        self.edges.get(&edge).copied().unwrap_or(edge)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.nodes.is_empty() && self.edges.is_empty() && self.values.is_empty()
    }

    pub(super) fn with<'a>(&'a self, supply: &'a Supply) -> Substituting<'a> {
        Substituting { map: self, supply }
    }
}

/// Applies a substitution. All that is bound gets new numbers, so that nothing is captured.
#[derive(Clone, Copy)]
pub(super) struct Substituting<'a> {
    map: &'a Substitution,
    supply: &'a Supply,
}

impl Substituting<'_> {
    pub(super) fn edge(&self, edge: &Edge) -> Edge {
        Edge {
            id: self.map.edge(edge.id),
            label: edge.label.clone(),
            values: edge.values.iter().map(|value| self.term(value)).collect(),
            ends: edge.ends.iter().map(|node| self.map.node(node)).collect(),
            ..*edge
        }
    }

    /// The new pattern, and the substitution for what lies within it.
    pub(super) fn pattern(&self, pattern: &Pattern) -> (Pattern, Substitution) {
        let mut inner = self.map.clone();
        let mut copy = Pattern::default();
        for node in &pattern.nodes {
            let image = self.supply.node_like(node);
            inner.set_node(node, image.clone());
            copy.nodes.push(image);
        }
        for variable in &pattern.variables {
            let image = self.supply.variable_like(variable);
            inner.set_value(variable, Term::Variable(image.clone()));
            copy.variables.push(image);
        }
        for edge in &pattern.edges {
            inner.set_edge(edge.id, EdgeId(self.supply.next()));
        }
        let within = inner.with(self.supply);
        for edge in &pattern.edges {
            let mut edge = within.edge(edge);
            within.name_compound_values(&mut edge, &mut copy);
            copy.edges.push(edge);
        }
        for test in &pattern.tests {
            copy.require(within.sentence(test));
        }
        (copy, inner)
    }

    /// Keeps the values of an edge of `pattern` plain, by a variable and an equation for each other one.
    fn name_compound_values(&self, edge: &mut Edge, pattern: &mut Pattern) {
        for value in edge.values.iter_mut().filter(|value| !value.is_plain()) {
            let variable = Variable {
                id: self.supply.next(),
                name: crate::Name::default(),
                value_type: None,
            };
            let compound = std::mem::replace(value, Term::Variable(variable.clone()));
            pattern.require(Sentence::equal(value, &compound));
            pattern.variables.push(variable);
        }
    }
}

impl Rewriter for Substituting<'_> {
    fn sentence(&self, sentence: &Sentence) -> Sentence {
        let map = self.map;
        match sentence {
            Sentence::Exists(pattern) => Sentence::exists(self.pattern(pattern).0),
            Sentence::SameNode(one, other) if map.node(one) == map.node(other) => Sentence::TRUE,
            Sentence::SameNode(one, other) => Sentence::SameNode(map.node(one), map.node(other)),
            Sentence::SameEdge(one, other) if map.edge(*one) == map.edge(*other) => Sentence::TRUE,
            Sentence::SameEdge(one, other) => Sentence::SameEdge(map.edge(*one), map.edge(*other)),
            Sentence::Is(node, sort) => Sentence::Is(map.node(node), sort.clone()),
            Sentence::Walk(path, ends) => {
                Sentence::Walk(path.clone(), ends.each_ref().map(|end| map.node(end)))
            }
            _ => self.within_sentence(sentence),
        }
    }

    fn term(&self, term: &Term) -> Term {
        match term {
            Term::Variable(variable) => self.map.values.get(&variable.id).unwrap_or(term).clone(),
            Term::Degree(direction, node) => Term::Degree(*direction, self.map.node(node)),
            Term::Sort(node) => Term::Sort(self.map.node(node)),
            Term::Fold(fold, value, pattern) => {
                let (pattern, inner) = self.pattern(pattern);
                Term::fold(*fold, inner.with(self.supply).term(value), pattern)
            }
            _ => self.within_term(term),
        }
    }
}

impl Term {
    /// Whether the two have one value, since they differ only in the numbers of what they bind.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        if self.is_plain() || std::mem::discriminant(self) != std::mem::discriminant(other) {
            return self == other;
        }
        let normal = |term| Substitution::default().with(&Supply::remote()).term(term);
        normal(self) == normal(other) && super::parts::Part::Term(self).vagueness().is_none()
    }
}

impl Sentence {
    /// Whether the two say the same, since they differ only in the numbers of what they bind.
    pub fn is_like(&self, other: &Self) -> bool {
        let normal = |own| {
            Substitution::default()
                .with(&Supply::remote())
                .sentence(own)
        };
        normal(self) == normal(other) && self.vagueness().is_none()
    }
}

impl Logic<'_> {
    /// `sentence` with `substitution` applied to what is free in it. All that it binds gets new numbers.
    pub fn substituted(&self, sentence: &Sentence, substitution: &Substitution) -> Sentence {
        substitution.with(&self.supply).sentence(sentence)
    }

    /// The same for a term.
    pub fn substituted_term(&self, term: &Term, substitution: &Substitution) -> Term {
        substitution.with(&self.supply).term(term)
    }

    /// The same for a pattern. With it comes the substitution that also leads from what it bound to what it binds now.
    pub fn substituted_pattern(
        &self,
        pattern: &Pattern,
        substitution: &Substitution,
    ) -> (Pattern, Substitution) {
        substitution.with(&self.supply).pattern(pattern)
    }

    /// A copy of `pattern` that binds other things, and the substitution that leads to it.
    pub fn copy(&self, pattern: &Pattern) -> (Pattern, Substitution) {
        self.substituted_pattern(pattern, &Substitution::default())
    }
}
