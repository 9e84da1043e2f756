//! The edges that a measure looks at.

use dpo_category::Budget;
use dpo_hypergraph::lowered::{
    Check, EdgePattern, Formula, LevelId, Polarity, Role, RuleEdge, RuleNode,
};
use dpo_hypergraph::{Name, Signature, Value};
use itertools::Itertools;

use super::super::values::{Fact, Term};
use super::rules::{Rule, Rules};
use super::scene::Scene;

/// What is asked of one value of an edge.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum ValueTest {
    Any,
    Is(Value),
    IsNot(Value),
}

/// The edges with this label and shape whose values pass these tests.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Kind {
    pub(crate) label: Name,
    pub(crate) values: Vec<ValueTest>,
    pub(crate) sources: usize,
    pub(crate) nodes: usize,
}

/// Whether an element of the sort `from` has one of the sort `to` among its images, however indirectly.
pub(super) fn points_to(signature: &Signature, from: &Name, to: &Name) -> bool {
    let images = |sort: &Name| signature.elements(sort).map_or(&[][..], |own| own.images());
    let mut reached = images(from).iter().unique().collect_vec();
    let mut next = 0;
    while let Some(&sort) = reached.get(next) {
        for image in images(sort) {
            if !reached.contains(&image) {
                reached.push(image);
            }
        }
        next += 1;
    }
    reached.contains(&to)
}

impl Kind {
    /// That of `edge`, with a test for each of its constants at a place that is not `open`.
    pub(crate) fn of(edge: &EdgePattern, is_open: impl Fn(usize) -> bool) -> Self {
        let test = |(place, value): (usize, &Formula)| match value {
            Formula::Constant(value) if !is_open(place) => ValueTest::Is(value.clone()),
            _ => ValueTest::Any,
        };
        Self {
            label: edge.label.clone(),
            values: edge.values.iter().enumerate().map(test).collect(),
            sources: edge.sources,
            nodes: edge.nodes.len(),
        }
    }

    fn has_shape_of(&self, edge: &EdgePattern) -> bool {
        self.label == edge.label
            && (self.sources, self.nodes, self.values.len())
                == (edge.sources, edge.nodes.len(), edge.values.len())
    }

    fn holds(&self, scene: &Scene<'_>, edge: RuleEdge) -> Fact {
        if !self.has_shape_of(scene.edge(edge)) {
            return Fact::truth(false);
        }
        let tests = self.values.iter().zip(scene.values(edge));
        Fact::all(tests.map(|(test, value)| match test {
            ValueTest::Any => Fact::truth(true),
            ValueTest::Is(own) => Fact::equal(&value, &Term::Constant(own.clone())),
            ValueTest::IsNot(own) => !Fact::equal(&value, &Term::Constant(own.clone())),
        }))
    }

    pub(super) fn surely_holds(&self, scene: &Scene<'_>, edge: RuleEdge, budget: &Budget) -> bool {
        let holds = self.holds(scene, edge);
        holds
            .as_truth()
            .unwrap_or_else(|| scene.facts.entails(&holds, budget))
    }

    pub(super) fn may_hold(&self, scene: &Scene<'_>, edge: RuleEdge, budget: &Budget) -> bool {
        let holds = self.holds(scene, edge);
        holds
            .as_truth()
            .unwrap_or_else(|| !scene.facts.entails(&!holds, budget))
    }

    /// Whether `rule` forbids every edge of this kind at `node`, but for those that it matches.
    fn is_forbidden_at(&self, rule: &Rule<'_>, node: RuleNode) -> bool {
        rule.variant.top().pattern.checks.iter().any(|check| {
            let Check::Extension(Polarity::Forbid, inner) = check else {
                return false;
            };
            let [edge] = &rule.variant.edges()[inner.edges.clone()] else {
                return false;
            };
            let is_bare = inner.nodes.is_empty() && inner.checks.is_empty();
            is_bare
                && self.has_shape_of(edge)
                && edge.nodes == [node]
                && inner.variables.len() == edge.values.len()
        })
    }

    /// Whether a clone of `rule` may copy edges of this kind. It copies all that is at its node and not matched.
    pub(super) fn may_be_copied(&self, rule: &Rule<'_>) -> bool {
        let signature = rule.grammar.signature();
        let may_be_at = |sort: &Name| {
            if signature.has_schema() {
                return signature.role(&self.label) != Role::Plain
                    || points_to(signature, &self.label, sort);
            }
            let declared = signature.edges().filter(|(label, _)| **label == self.label);
            let mut wanted =
                declared.flat_map(|(_, own)| own.sources().iter().chain(own.targets()));
            self.nodes > 0
                && (signature.is_untyped() || wanted.any(|own| signature.is_subsort(sort, own)))
        };
        rule.variant.twins().any(|twin| {
            let original = rule.variant.original(twin);
            rule.scene(LevelId::Top)
                .sorts(original)
                .iter()
                .any(may_be_at)
                && (signature.has_schema() || !self.is_forbidden_at(rule, original))
        })
    }
}

impl Rules<'_> {
    /// The kind of `edge` that tests only the places at which all rules have constants. Two such kinds share no edge.
    pub(crate) fn blank_kind(&self, edge: &EdgePattern) -> Kind {
        Kind::of(edge, |place| self.is_open(&edge.label, place))
    }
}
