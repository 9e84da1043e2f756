//! The steps of a rule, each for all its matches at once.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::effects::{Effects, NewEdge, Occasion, Origin};
use super::reading::Reader;
use super::{Logic, Node, Pattern, Sentence, Translation};
use crate::grammar::lowered::{Child, Level, RuleNode, RuleSchema, Variant};
use crate::{Feature, Gap, Quantifier, Unsupported};

/// The most ways to choose among the `optional` and `either` blocks of one variant.
const MOST_CHOICES: usize = 256;

/// A variant with one choice among its `optional` and `either` blocks, at a match that is left open.
///
/// Each step of the rule is that of one of these, at one match of its pattern.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step<'g> {
    /// The variant.
    pub variant: &'g Variant,
    /// The left side, with the patterns of the chosen `exists`, `optional` and `either` blocks. Its tests say that the rule
    /// applies: its conditions, injectivity, and the gluing condition. Priorities and programs play no part.
    ///
    /// Unless [all shapes are known](Logic::knows_all_shapes), the dangling condition speaks only of the edges of known shapes.
    pub pattern: Pattern,
    /// The items of `pattern`, and the twins, nodes and edges that those levels make, by their numbers in the variant.
    pub translation: Translation,
    /// First what happens once, and then what happens for each `forall`.
    pub(crate) effects: Vec<Effects>,
    pub(crate) twins: Vec<Twin>,
    /// So many of the last tests are the dangling condition.
    pub(crate) dangling: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Twin {
    pub(super) node: Node,
    pub(crate) original: Node,
}

impl Step<'_> {
    pub(crate) fn gap(&self, gap: Gap) -> Unsupported {
        Feature::Inexpressible(gap).of(&self.variant.name)
    }
}

/// A level whose pattern has been read.
#[derive(Clone)]
struct Place<'a> {
    reader: Reader<'a>,
    /// The twins and new nodes of it and of the levels around it.
    made: BTreeMap<RuleNode, Origin>,
    /// The index of the effects that it adds to.
    effects: usize,
}

impl Place<'_> {
    fn origin(&self, node: RuleNode) -> Origin {
        let made = self.made.get(&node).cloned();
        made.unwrap_or_else(|| Origin::Old(self.reader.node(node)))
    }
}

/// Makes the steps of one variant, level by level.
struct Builder<'a, 'g> {
    logic: &'a Logic<'a>,
    variant: &'g Variant,
}

impl<'a, 'g> Builder<'a, 'g> {
    fn steps(&self) -> Result<Vec<Step<'g>>, Unsupported> {
        let Self { logic, variant } = *self;
        let mut place = Place {
            reader: Reader::new(logic, variant),
            made: BTreeMap::new(),
            effects: 0,
        };
        let mut step = Step {
            variant,
            pattern: place.reader.enter(&variant.top.pattern),
            translation: Translation::default(),
            effects: vec![Effects::default()],
            twins: Vec::new(),
            dangling: 0,
        };
        for twin in variant.twins() {
            let node = self.add_made(twin, &mut place, &mut step);
            let original = place.reader.node(variant.original(twin));
            step.twins.push(Twin { node, original });
        }
        self.level(&variant.top, place, step)
    }

    fn add_made(&self, number: RuleNode, place: &mut Place<'a>, step: &mut Step<'g>) -> Node {
        let Self { logic, variant } = *self;
        let node = logic.node(&variant.node_names[number], &variant.sorts[number]);
        let effects = &mut step.effects[place.effects];
        let origin = Origin::Made(node.clone(), effects.occasion());
        effects.new_nodes.push(origin.clone());
        place.made.insert(number, origin);
        node
    }

    /// Adds the effects of `level`, and of its blocks in each way to choose among them.
    fn level(
        &self,
        level: &Level,
        mut place: Place<'a>,
        mut step: Step<'g>,
    ) -> Result<Vec<Step<'g>>, Unsupported> {
        self.add_effects(level, &mut place, &mut step);
        let (alternatives, others): (Vec<Child>, Vec<Child>) =
            (level.children.iter()).partition(|child| child.quantifier == Quantifier::Either);
        let choices = others.into_iter().map(|child| vec![child]);
        let mut steps = vec![step];
        for choice in choices.chain([alternatives]) {
            if !choice.iter().any(|child| self.has_effects(child)) {
                continue;
            }
            let further = steps
                .into_iter()
                .map(|own| self.choose(&choice, &place, own));
            steps = further.flatten_ok().try_collect()?;
            if steps.len() > MOST_CHOICES {
                return Err(steps[0].gap(Gap::TooLarge));
            }
        }
        Ok(steps)
    }

    /// Whether it is more than a test with a `per`, which changes no result.
    fn has_effects(&self, child: &Child) -> bool {
        let level = &self.variant.blocks[child.block];
        let own = Level {
            children: Vec::new(),
            ..level.clone()
        };
        own.changes_graph() || level.children.iter().any(|child| self.has_effects(child))
    }

    /// Adds one block, or one of several alternatives.
    fn choose(
        &self,
        choice: &[Child],
        around: &Place<'a>,
        step: Step<'g>,
    ) -> Result<Vec<Step<'g>>, Unsupported> {
        let is_made_once = around.effects == 0;
        if choice[0].quantifier == Quantifier::Forall || !is_made_once {
            let mut steps = vec![step];
            for child in choice {
                let further = steps.into_iter().map(|own| self.repeat(child, around, own));
                steps = further.flatten_ok().try_collect()?;
            }
            return Ok(steps);
        }
        let mut steps = Vec::new();
        for child in choice {
            let level = &self.variant.blocks[child.block];
            let (mut place, mut chosen) = (around.clone(), step.clone());
            let pattern = place.reader.enter(&level.pattern);
            if child.quantifier == Quantifier::Optional {
                let mut without = step.clone();
                without
                    .pattern
                    .require(!Sentence::exists(self.logic.copy(&pattern).0));
                steps.push(without);
            }
            chosen.pattern.extend(pattern);
            steps.extend(self.level(level, place, chosen)?);
        }
        Ok(steps)
    }

    /// Adds a block that may be applied at several matches.
    fn repeat(
        &self,
        child: &Child,
        around: &Place<'a>,
        mut step: Step<'g>,
    ) -> Result<Vec<Step<'g>>, Unsupported> {
        let level = &self.variant.blocks[child.block];
        let mut place = around.clone();
        let mut own = place.reader.enter(&level.pattern);
        if child.quantifier != Quantifier::Forall {
            // Each match of the `forall` chooses for itself, and a sentence can bind no such function.
            own.require(Sentence::unknown(step.gap(Gap::ChoiceWithinForall)));
        }
        if own != Pattern::default() {
            let mut pattern = step.effects[around.effects].pattern.clone();
            pattern.extend(own);
            place.effects = step.effects.len();
            step.effects.push(Effects {
                pattern,
                ..Effects::default()
            });
        }
        self.level(level, place, step)
    }

    fn add_effects(&self, level: &Level, place: &mut Place<'a>, step: &mut Step<'g>) {
        for node in level.new_nodes.clone() {
            self.add_made(node, place, step);
        }
        let mut translation = place.reader.scope.clone();
        let effects = &mut step.effects[place.effects];
        let scope = &place.reader.scope;
        let nodes = level.deleted_nodes.iter();
        effects
            .deleted_nodes
            .extend(nodes.map(|node| scope.nodes[node].clone()));
        let edges = level.deleted_edges.iter();
        effects
            .deleted_edges
            .extend(edges.map(|edge| scope.edges[edge].clone()));
        let merges = level.merges.iter();
        effects
            .merges
            .extend(merges.map(|&(one, other)| [one, other].map(|own| place.origin(own))));
        for number in level.new_edges.clone() {
            let lowered = &self.variant.edges[number];
            let ends = lowered
                .nodes
                .iter()
                .map(|&end| place.origin(end))
                .collect_vec();
            let nodes = ends.iter().map(|end| end.node().clone()).collect();
            let values = lowered
                .values
                .iter()
                .map(|own| place.reader.term(own))
                .collect();
            let edge = self
                .logic
                .edge(&lowered.label, values, lowered.sources, nodes);
            translation.edges.insert(number, edge.clone());
            effects.new_edges.push(NewEdge { edge, ends });
        }
        if place.effects == 0 {
            let made = place.made.iter();
            let whole = &mut step.translation;
            whole
                .nodes
                .extend(made.map(|(&number, origin)| (number, origin.node().clone())));
            whole.nodes.extend(translation.nodes);
            whole.edges.extend(translation.edges);
            whole.variables.extend(translation.variables);
        }
    }
}

impl<'g> Logic<'g> {
    /// The steps of `variant`: one for each way to choose among its `optional` and `either` blocks.
    ///
    /// # Errors
    ///
    /// If those ways are too many, or if over a schema a merge or a clone spreads to elements that the rule does not match.
    pub fn steps(&self, variant: &'g Variant) -> Result<Vec<Step<'g>>, Unsupported> {
        if variant.merges_spread || self.copies_spread(variant) {
            return Err(Feature::Inexpressible(Gap::Spreading).of(&variant.name));
        }
        let mut steps = Builder {
            logic: self,
            variant,
        }
        .steps()?;
        for step in &mut steps {
            self.drop_aliases(step);
            self.add_gluing(step);
        }
        Ok(steps)
    }

    /// The steps of `rule`, for all labels that its wildcards stand for and all arguments that running programs give.
    ///
    /// # Errors
    ///
    /// As for [`steps`](Self::steps).
    pub fn steps_of_rule(&self, rule: &'g RuleSchema) -> Result<Vec<Step<'g>>, Unsupported> {
        let variants = rule.general_variants().iter();
        variants
            .map(|own| self.steps(own))
            .flatten_ok()
            .try_collect()
    }

    /// Whether a twin gets copies of more than the edges at its original.
    fn copies_spread(&self, variant: &Variant) -> bool {
        let roles = self.roles();
        let is_image = |sort| {
            let mut all = roles.elements.values();
            all.any(|own| {
                own.images.contains(sort) && (own.has_nodes || !roles.equations.is_empty())
            })
        };
        let mut originals = variant.originals.iter();
        originals.any(|&node| is_image(&variant.sorts[node]))
    }

    /// Where a `forall` merges a new node of its own with another that is no more general, uses that other for it.
    fn drop_aliases(&self, step: &mut Step<'_>) {
        for index in 1..step.effects.len() {
            while let Some((position, [alias, node])) = self.alias_in(&step.effects[index]) {
                let own = &mut step.effects[index];
                own.merges.remove(position);
                own.new_nodes.retain(|new| *new != alias);
                if let Origin::Old(node) = &node {
                    own.renamed.push(node.clone());
                }
                for effects in &mut step.effects {
                    let ends = effects.new_edges.iter_mut().flat_map(|new| &mut new.ends);
                    let all = ends.chain(effects.merges.iter_mut().flatten());
                    all.filter(|own| **own == alias)
                        .for_each(|own| *own = node.clone());
                }
            }
        }
    }

    /// The index of such a merge, with the new node and the other.
    fn alias_in(&self, effects: &Effects) -> Option<(usize, [Origin; 2])> {
        let merges = effects.merges.iter().enumerate();
        let mut both =
            merges.flat_map(|(index, [one, other])| [(index, [one, other]), (index, [other, one])]);
        let (index, pair) = both.find(|(_, [alias, node])| {
            alias != node
                && effects.new_nodes.contains(alias)
                && (self.roles().subsorts).is_within(&node.node().sort, &alias.node().sort)
        })?;
        Some((index, pair.map(Origin::clone)))
    }
}

impl Origin {
    /// Whether the match of the step settles which node it is.
    pub(super) fn is_fixed_by(&self, step: &Step<'_>) -> bool {
        match self {
            Self::Old(node) => step.pattern.nodes.contains(node),
            Self::Made(_, occasion) => *occasion == Occasion::default(),
        }
    }
}
