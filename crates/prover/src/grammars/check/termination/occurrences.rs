//! The patterns that surely occur in a [`Scene`].
//!
//! What the scene does not show becomes a truth value of its own, which stands for how it really is. So a fact from here
//! implies a match, and where there is no match its negation holds.

use std::cell::Cell;
use std::collections::BTreeMap;

use dpo_category::MatchKind;
use dpo_hypergraph::lowered::{
    Check, EdgePattern, Formula, Level, Number, Pattern, Polarity, Probe, RuleEdge, RuleNode,
    Variable,
};
use dpo_hypergraph::{ValueType, Variant};

use super::super::values::{Fact, Surroundings, Term};
use super::scene::{Item, Scene, may_agree, orders};

/// How many images are tried in the search for one pattern.
const MOST_TRIES: usize = 500;

/// Where some items of a rule are in a scene, and the values of its variables.
#[derive(Clone)]
pub(super) struct Binding<'s, 'a> {
    scene: &'s Scene<'a>,
    rule: &'a Variant,
    /// Whether the rule is that of the scene, and what is not listed stands for itself.
    is_own: bool,
    images: BTreeMap<Item, Item>,
    variables: BTreeMap<Variable, Term>,
    /// What the images need in order to be a match.
    needs: Vec<Fact>,
}

impl<'s, 'a> Binding<'s, 'a> {
    /// Nothing of `rule` is bound yet.
    pub(super) fn empty(scene: &'s Scene<'a>, rule: &'a Variant) -> Self {
        Self {
            scene,
            rule,
            is_own: false,
            images: BTreeMap::new(),
            variables: BTreeMap::new(),
            needs: Vec::new(),
        }
    }

    /// For the expressions of the scene's own rule.
    pub(super) fn own(scene: &'s Scene<'a>) -> Self {
        Self {
            is_own: true,
            ..Self::empty(scene, scene.rule)
        }
    }

    /// For the patterns directly in `level`, which an injective match keeps apart from what that has matched.
    pub(super) fn within(scene: &'s Scene<'a>, level: &Level) -> Self {
        let nodes = level
            .scope
            .nodes
            .iter()
            .copied()
            .chain(level.pattern.nodes.clone());
        let edges = level
            .scope
            .edges
            .iter()
            .copied()
            .chain(level.pattern.edges.clone());
        let items = nodes.map(Item::Node).chain(edges.map(Item::Edge));
        Self {
            images: items.map(|item| (item, item)).collect(),
            ..Self::own(scene)
        }
    }

    fn node(&self, node: RuleNode) -> RuleNode {
        match self.images.get(&Item::Node(node)) {
            Some(Item::Node(image)) => *image,
            _ => node,
        }
    }

    fn with_image(mut self, item: Item, image: Item) -> Option<Self> {
        for (&earlier, &taken) in &self.images {
            let must_differ = match (earlier, item) {
                (Item::Node(one), Item::Node(other)) => self.rule.keeps_nodes_apart(one, other),
                (Item::Edge(one), Item::Edge(other)) => self.rule.keeps_edges_apart(one, other),
                _ => false,
            };
            if must_differ && !self.scene.are_apart(taken, image) {
                (taken != image).then_some(())?;
                self.needs.push(!self.scene.coincide(taken, image));
            }
        }
        self.images.insert(item, image);
        Some(self)
    }

    fn with_node(self, node: RuleNode, image: RuleNode, pattern: &Pattern) -> Option<Self> {
        if self.images.contains_key(&Item::Node(node)) || !pattern.nodes.contains(&node) {
            return (self.node(node) == image).then_some(self);
        }
        let fits = self.scene.is_within(image, &self.rule.sorts()[node]);
        fits.then(|| self.with_image(Item::Node(node), Item::Node(image)))?
    }

    fn with_edge(
        mut self,
        edge: RuleEdge,
        image: RuleEdge,
        ends: &[RuleNode],
        pattern: &Pattern,
    ) -> Option<Self> {
        let wanted = &self.rule.edges()[edge];
        for (&node, &end) in wanted.nodes.iter().zip(ends) {
            self = self.with_node(node, end, pattern)?;
        }
        self.take_values(wanted, self.scene.values(image), pattern);
        self.with_image(Item::Edge(edge), Item::Edge(image))
    }

    /// Binds the variables of `pattern` that `wanted` is the first to name. Its other values must agree.
    fn take_values(&mut self, wanted: &EdgePattern, values: Vec<Term>, pattern: &Pattern) {
        for (formula, value) in wanted.values.iter().zip(values) {
            match formula {
                Formula::Variable(own)
                    if pattern.variables.contains(own) && !self.variables.contains_key(own) =>
                {
                    self.variables.insert(*own, value);
                }
                _ => {
                    let agrees = Fact::equal(&self.value(formula), &value);
                    self.needs.push(agrees);
                }
            }
        }
    }

    /// The ways to bind the next item of `pattern`. `None` if all are bound.
    fn next_images(&self, pattern: &Pattern) -> Option<Vec<Self>> {
        let is_open = |item: Item| !self.images.contains_key(&item);
        if let Some(edge) = pattern
            .edges
            .clone()
            .find(|&edge| is_open(Item::Edge(edge)))
        {
            let images = self
                .scene
                .edges
                .iter()
                .map(|&image| (image, self.scene.edge(image)));
            let alike = images.filter(|(_, own)| may_agree(&self.rule.edges()[edge], own));
            let ways = alike
                .flat_map(|(image, own)| orders(own).into_iter().map(move |ends| (image, ends)));
            let ways = ways
                .filter_map(|(image, ends)| self.clone().with_edge(edge, image, &ends, pattern));
            return Some(ways.collect());
        }
        let node = pattern
            .nodes
            .clone()
            .find(|&node| is_open(Item::Node(node)))?;
        let images = self.scene.nodes.iter();
        Some(
            images
                .filter_map(|&image| self.clone().with_node(node, image, pattern))
                .collect(),
        )
    }

    /// Whether each extension to `pattern` is one to `own`, of the scene's rule, since they are written alike.
    fn is_like(&self, pattern: &Pattern, own: &Pattern) -> bool {
        let rule = self.scene.rule;
        let is_same_node =
            |(&ours, &theirs): (&RuleNode, &RuleNode)| match pattern.nodes.offset(ours) {
                None => self.node(ours) == theirs && !own.nodes.contains(&theirs),
                offset => offset == own.nodes.offset(theirs),
            };
        let is_same_value = |(ours, theirs): (&Formula, &Formula)| match (ours, theirs) {
            (Formula::Variable(ours), Formula::Variable(theirs))
                if own.variables.contains(theirs) =>
            {
                pattern.variables.offset(*ours) == own.variables.offset(*theirs)
            }
            (Formula::Variable(ours), _) if pattern.variables.contains(ours) => false,
            _ => self.clone().value(ours) == Self::own(self.scene).value(theirs),
        };
        let is_same_edge = |(ours, theirs): (&EdgePattern, &EdgePattern)| {
            may_agree(ours, theirs)
                && ours.nodes.iter().zip(&theirs.nodes).all(is_same_node)
                && ours.values.iter().zip(&theirs.values).all(is_same_value)
        };
        let [ours, theirs] = [(self.rule, pattern), (rule, own)]
            .map(|(rule, pattern)| &rule.edges()[pattern.edges.clone()]);
        own.checks.is_empty()
            && self.rule.sorts()[pattern.nodes.clone()] == rule.sorts()[own.nodes.clone()]
            && ours.len() == theirs.len()
            && ours.iter().zip(theirs).all(is_same_edge)
    }

    /// Whether the scene rules out every extension to `pattern`. An injective `forbid` says nothing of the items that it
    /// extends, so those must be taken here too.
    fn is_absent(&self, pattern: &Pattern) -> bool {
        let is_out_of_reach = |item: &Item| {
            self.rule.matching() != MatchKind::Injective
                || self.images.values().any(|image| image == item)
        };
        let mut absent = self.scene.absent.iter();
        absent.any(|(own, scope)| scope.iter().all(is_out_of_reach) && self.is_like(pattern, own))
    }

    /// A fact under which it extends to a match of `pattern`.
    pub(super) fn extends(&self, pattern: &Pattern) -> Fact {
        self.extends_within(pattern, &Cell::new(MOST_TRIES))
    }

    fn extends_within(&self, pattern: &Pattern, tries: &Cell<usize>) -> Fact {
        let mut pending = vec![Self {
            needs: Vec::new(),
            ..self.clone()
        }];
        let mut ways = Vec::new();
        while let Some(mut partial) = pending.pop().filter(|_| tries.get() > 0) {
            tries.set(tries.get() - 1);
            if let Some(longer) = partial.next_images(pattern) {
                pending.extend(longer);
                continue;
            }
            for check in &pattern.checks {
                let holds = match check {
                    Check::Guard(guard) => partial.fact(guard),
                    Check::Extension(Polarity::Require, inner) => {
                        partial.extends_within(inner, tries)
                    }
                    Check::Extension(Polarity::Forbid, inner) if partial.is_absent(inner) => {
                        Fact::truth(true)
                    }
                    Check::Extension(Polarity::Forbid, _) => self.scene.any_truth(),
                };
                partial.needs.push(holds);
            }
            ways.push(Fact::all(partial.needs));
        }
        Fact::any(ways)
    }

    /// A fact that holds if `edge` of `pattern` has the image `created` in some match, wherever its other items are.
    pub(super) fn may_use(mut self, pattern: &Pattern, edge: RuleEdge, created: RuleEdge) -> Fact {
        self.take_values(
            &self.rule.edges()[edge],
            self.scene.values(created),
            pattern,
        );
        for check in &pattern.checks {
            if let Check::Guard(guard) = check
                && guard.is_pure()
            {
                let holds = self.fact(guard);
                self.needs.push(holds);
            }
        }
        Fact::all(self.needs)
    }
}

impl Surroundings for Binding<'_, '_> {
    fn variable(&mut self, variable: Variable) -> Term {
        let unbound = || {
            let number = if self.is_own {
                variable.index()
            } else {
                self.scene.fresh()
            };
            Term::Unknown(number, ValueType::List)
        };
        match self.variables.get(&variable) {
            Some(value) => value.clone(),
            None if self.is_own => unbound(),
            None => {
                let value = unbound();
                self.variables.entry(variable).or_insert(value).clone()
            }
        }
    }

    fn same_node(&mut self, one: RuleNode, other: RuleNode) -> Fact {
        self.scene
            .coincide(Item::Node(self.node(one)), Item::Node(self.node(other)))
    }

    fn answer(&mut self, probe: &Probe) -> Term {
        let scene = self.scene;
        let any = |known| Term::Unknown(scene.fresh(), known);
        match probe {
            Probe::Is(node, upper) => {
                let sorts = scene.sorts(self.node(*node));
                let within = sorts
                    .iter()
                    .filter(|own| scene.signature.is_subsort(own, upper));
                Term::truth_of(match within.count() {
                    0 => Fact::truth(false),
                    count if count == sorts.len() => Fact::truth(true),
                    _ => scene.any_truth(),
                })
            }
            Probe::Sort(node) => match scene.sorts(self.node(*node)) {
                [only] => Term::Constant(only.clone().into()),
                _ => any(ValueType::Text),
            },
            Probe::Path(path, ends) => {
                let is_found = !self.is_own
                    && scene
                        .relation(&path.0)
                        .contains(&ends.map(|end| self.node(end)));
                Term::truth_of(if is_found {
                    Fact::truth(true)
                } else {
                    scene.any_truth()
                })
            }
            Probe::Indegree(_) | Probe::Outdegree(_) => any(ValueType::Int),
            Probe::Aggregate(_) => any(ValueType::List),
            Probe::Glues | Probe::SameEdge(_) | Probe::Least => Term::truth_of(scene.any_truth()),
        }
    }

    fn image(&mut self, _: RuleNode) -> Term {
        Term::Unknown(self.scene.fresh(), ValueType::Int)
    }
}
