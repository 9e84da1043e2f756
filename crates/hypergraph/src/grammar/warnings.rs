//! Things in a grammar that are legal but probably not meant.

use dpo_category::{Category, Condition, Morphism as _};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::shapes::{Shape, Shapes, in_graph};
use super::{Grammar, GrammarError};
use crate::grammar::lowered::{Check, Polarity, RuleSchema, Variant};
use crate::grammar::resolve::{Doubt, Fault, Missing, Mistake};
use crate::grammar::syntax::{Clause, Item, Path};
use crate::{Hint, Hypergraph, Hypergraphs, Name};

/// A condition with more possible images in its left side is not examined.
const LARGEST_SEARCH: f64 = 1e6;

/// Only so many warnings get a suggestion, since each takes a pass over all names.
const MOST_HINTED: usize = 50;

impl Grammar {
    /// Rules that can never apply, and names that look misspelt: a new node that is named only once, or a label
    /// that a condition asks for and nothing provides. The first fifty may suggest another name.
    ///
    /// ```
    /// use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge};
    ///
    /// let grammar = Grammar::builder()
    ///     .graph("start", Hypergraph::from_items([edge("inside", ["p"], [])])?)
    ///     .condition("empty", [Clause::Forbid(vec![edge("insde", ["x"], [])], Vec::new())])
    ///     .build()?;
    /// assert_eq!(grammar.warnings()[0].subject, "insde");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn warnings(&self) -> Vec<GrammarError> {
        let graphs = || self.graphs().iter().map(|(_, graph)| graph);
        let has_graphs = graphs().next().is_some();
        let reachable = self.reachable(graphs().flat_map(in_graph).collect());
        let provided = self.provided(graphs());
        let mut warnings = Vec::new();
        for rule in self.rules() {
            let mut faults = Vec::from_iter(self.idle_without_arguments(rule));
            faults.extend(rule.variants().iter().take(1).flat_map(lone_nodes));
            let never = |variant: &Variant| {
                self_forbidding(variant)
                    .or_else(|| unmet_need(variant, &reachable).filter(|_| has_graphs))
            };
            // One variant that can apply is enough.
            let reasons: Option<Vec<Fault>> = rule.general_variants().iter().map(never).collect();
            match reasons.map(|reasons| reasons.into_iter().next()) {
                Some(Some(reason)) => faults.push(reason),
                Some(None) if rule.needs_arguments() => {}
                Some(None) => faults.push(Doubt::NoLabelPasses.at(&rule.name)),
                None if has_graphs => faults.extend(self.unprovided(rule, &provided)),
                None => {}
            }
            warnings.extend(faults.into_iter().map(|own| own.within(&rule.name)));
        }
        for test in self.conditions().iter().chain(self.observables()) {
            warnings.extend(self.doubts(test, has_graphs.then_some(&provided)));
        }
        add_hints(&mut warnings, &reachable, &provided);
        warnings
    }

    /// The [warnings](Self::warnings) about some of its conditions and observables, for a run from `start`.
    pub fn warnings_about<'a>(
        &self,
        tests: impl IntoIterator<Item = &'a RuleSchema>,
        start: &Hypergraph,
    ) -> Vec<GrammarError> {
        let mut provided = None;
        let mut warnings = Vec::new();
        for test in tests {
            let provided = provided.get_or_insert_with(|| self.provided([start]));
            warnings.extend(self.doubts(test, Some(provided)));
        }
        if let Some(provided) = &provided {
            add_hints(&mut warnings, provided, provided);
        }
        warnings
    }

    fn doubts(&self, test: &RuleSchema, provided: Option<&Shapes<'_>>) -> Vec<GrammarError> {
        let unprovided = provided.map_or(Vec::new(), |provided| self.unprovided(test, provided));
        let faults = unprovided.into_iter().chain(self.observed_counter(test));
        faults.map(|own| own.within(&test.name)).collect()
    }

    /// The shapes in `graphs`, and those that any rule creates.
    fn provided<'a>(&'a self, graphs: impl IntoIterator<Item = &'a Hypergraph>) -> Shapes<'a> {
        let created = self.variants().flat_map(Variant::created_shapes);
        graphs
            .into_iter()
            .flat_map(in_graph)
            .chain(created)
            .collect()
    }

    /// `shapes`, and those that rules can create from them.
    fn reachable<'a>(&'a self, mut shapes: Shapes<'a>) -> Shapes<'a> {
        // A variant sleeps on the first shape that it lacks, with the needs that come after that.
        let mut sleeping: FxHashMap<Shape<'a>, Vec<_>> = FxHashMap::default();
        let mut awake = self.variants().map(|own| (own, needs(own))).collect_vec();
        while let Some((variant, mut needs)) = awake.pop() {
            if let Some(lacking) = needs.find(|&shape| !shapes.contains(shape)) {
                sleeping.entry(lacking).or_default().push((variant, needs));
                continue;
            }
            for shape in variant.created_shapes().filter(|&own| shapes.insert(own)) {
                awake.extend(sleeping.remove(&shape).into_iter().flatten());
            }
        }
        shapes
    }

    /// The sorts and labels that `rule` looks for in vain. Declared ones are spelt rightly, and so left out.
    fn unprovided(&self, rule: &RuleSchema, provided: &Shapes<'_>) -> Vec<Fault> {
        let Some(variant) = rule.variants().first() else {
            return Vec::new();
        };
        if !self.signature().is_untyped() || !variant.signature.roles.elements.is_empty() {
            return Vec::new();
        }
        let items = variant
            .with_tallies()
            .flat_map(Variant::all_shapes)
            .filter(|shape| !shape.name().is_empty() && !provided.contains(*shape))
            .map(|shape| (shape.name(), shape.is_edge()));
        let atoms = variant.with_tallies().flat_map(|own| &own.path_atoms);
        let steps = atoms.filter_map(|atom| match atom {
            Path::Edge(label, _) | Path::Flag(label, _) if !provided.serve(label, atom) => {
                Some((label, true))
            }
            _ => None,
        });
        let faults = items
            .chain(steps)
            .unique()
            .map(|(name, is_edge)| Doubt::Unprovided(missing(is_edge)).at(name));
        faults.collect()
    }

    /// A formula counts a counter as its value, and so a reader expects of an observable.
    fn observed_counter(&self, test: &RuleSchema) -> Option<Fault> {
        let variant = test.variants().first()?;
        let [edge] = &variant.edges[variant.top.pattern.edges.clone()] else {
            return None;
        };
        let label = &edge.label;
        let is_counter = self.signature().counter_labels().contains(label);
        let is_tested = !variant.top.pattern.checks.is_empty() || edge.variables().next().is_none();
        (is_counter && !is_tested).then(|| Doubt::CounterObserved.at(label))
    }

    fn idle_without_arguments(&self, rule: &RuleSchema) -> Option<Fault> {
        let is_timed = || {
            rule.variants()
                .iter()
                .any(|own| self.intervenes_with(own.rule()))
        };
        (rule.needs_arguments() && rule.general_variants().is_empty() && !is_timed())
            .then(|| Doubt::NeverCalled.at(&rule.name))
    }
}

impl Doubt {
    fn at(self, subject: &Name) -> Fault {
        Mistake::Doubtful(self).at(subject)
    }
}

fn missing(is_edge: bool) -> Missing {
    let hint = Hint::default();
    Missing { is_edge, hint }
}

fn add_hints<'a>(warnings: &mut [GrammarError], reachable: &Shapes<'a>, provided: &Shapes<'a>) {
    for warning in warnings.iter_mut().take(MOST_HINTED) {
        let (missing, known) = match &mut *warning.cause {
            Mistake::Doubtful(Doubt::Unreachable(missing)) => (missing, reachable),
            Mistake::Doubtful(Doubt::Unprovided(missing)) => (missing, provided),
            _ => continue,
        };
        missing.hint = Hint::among(&warning.subject, known.names());
    }
}

/// The shapes without which `variant` has no match.
fn needs(variant: &Variant) -> impl Iterator<Item = Shape<'_>> {
    let required = variant
        .top
        .pattern
        .checks
        .iter()
        .filter_map(|check| match check {
            Check::Extension(Polarity::Require, pattern) => Some(pattern),
            _ => None,
        });
    [&variant.top.pattern]
        .into_iter()
        .chain(required)
        .flat_map(|pattern| variant.shapes(pattern.nodes.clone(), pattern.edges.clone()))
}

fn unmet_need(variant: &Variant, reachable: &Shapes<'_>) -> Option<Fault> {
    if !variant.signature.roles.subsorts.is_flat() {
        return None;
    }
    let shape = needs(variant).find(|&shape| !reachable.contains(shape))?;
    let item = missing(shape.is_edge());
    Some(Doubt::Unreachable(item).at(shape.name()))
}

fn self_forbidding(variant: &Variant) -> Option<Fault> {
    let size = (variant.top.pattern.nodes.len() + variant.top.pattern.edges.len()) as f64;
    let is_small_and_plain = |check: &Check| match check {
        Check::Extension(Polarity::Forbid, pattern) => {
            let items = pattern.nodes.len() + pattern.edges.len();
            pattern.checks.is_empty() && size.powi(items as i32) <= LARGEST_SEARCH
        }
        _ => false,
    };
    if !variant.top.pattern.checks.iter().all(is_small_and_plain) {
        return None;
    }
    let rule = variant.shape();
    let identity = Hypergraphs.identity(rule.left().codomain());
    let fails = |condition: &Condition<_>| !condition.holds(&Hypergraphs, &identity, variant.kind);
    let failing = rule.conditions().iter().position(fails)?;
    let forbidden = variant.clauses.iter().filter_map(|clause| match clause {
        Clause::Forbid(items, _) => Some(items.first().map(|item| &item.name)),
        _ => None,
    });
    let subject = forbidden.collect_vec().get(failing).copied().flatten();
    Some(Doubt::ForbidsItself.at(subject.unwrap_or(&variant.name)))
}

/// The new nodes that are named only once.
fn lone_nodes(variant: &Variant) -> Vec<Fault> {
    if variant.has_blocks() {
        return Vec::new();
    }
    let created = variant.clauses.iter().flat_map(|clause| match clause {
        Clause::Create(items) => &items[..],
        _ => &[],
    });
    let mentions = created.flat_map(Item::nodes).counts();
    let lone = variant.node_names[variant.top.new_nodes.clone()]
        .iter()
        .filter(|name| mentions.get(name) == Some(&1));
    let faults = lone.map(|name| Doubt::LoneNode(Hint::among(name, &variant.node_names)).at(name));
    faults.collect()
}
